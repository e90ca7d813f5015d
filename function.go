package kinetic

import (
	"cmp"
	"context"
	"errors"
	"runtime"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/nonclassical/kinetic/internal/core/plateau"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

var errNoMeasuredShock = errors.New("the runs gave no undercompressive shock to look for a wave near")

// Function returns the points of a kinetic function: for each input in turn, the PDE's
// point for each order, and then the travelling wave's for each branch. A point that
// cannot be read is no error; it is unresolved. The points do not depend on the thread count.
func (s *Solver) Function(ctx context.Context, request FunctionRequest) ([]Point, error) {
	plan, err := request.plan()
	if err != nil {
		return nil, err
	}
	plan.mayMove = plan.mayMove && !s.onGPU
	advance := progressCounter(request.Progress, len(plan.inputs)*max(len(plan.schemes), 1))

	places := make([]*functionPlace, len(plan.inputs))
	err = forEach(ctx, len(places), min(s.engine.Width(), runtime.GOMAXPROCS(0)), func(_ context.Context, i int) error {
		if places[i] = plan.place(plan.inputs[i]); len(plan.schemes) == 0 {
			advance()
		}
		return nil
	})
	if err != nil {
		return nil, err
	}

	var runs []*functionRun
	for _, place := range places {
		runs = append(runs, place.runs...)
	}
	slices.SortStableFunc(runs, func(a, b *functionRun) int { return cmp.Compare(b.cost, a.cost) })
	nodeSteps := 0.0
	for _, run := range runs {
		nodeSteps += run.cost
	}
	engine := s.engineFor(len(runs), nodeSteps)
	err = forEach(ctx, len(runs), engine.Width(), func(ctx context.Context, i int) error {
		defer advance()
		return runs[i].solve(ctx, engine)
	})
	if err != nil {
		return nil, err
	}

	var points []Point
	for _, place := range places {
		points = append(points, place.points()...)
	}
	for i := range points {
		plan.law.judgePoint(&points[i])
	}
	return points, nil
}

// Cost checks the request, and returns a rough estimate of its work in node-steps.
func (r FunctionRequest) Cost() (nodeSteps float64, err error) {
	plan, err := r.plan()
	if err != nil {
		return 0, err
	}
	// Finding a travelling wave takes about as long as this many.
	const waveCost = 1e6
	for _, input := range plan.inputs {
		nodeSteps += waveCost
		if problem, err := plan.source.problem(input, nil); err == nil {
			for _, s := range plan.schemes {
				nodeSteps += problem.Cost(s, plan.h, plan.tolerance())
			}
		}
	}
	return nodeSteps, nil
}

// Volumes returns the specific volumes that go with Jumps, with the solver's choice for any that was not given.
func (r FunctionRequest) Volumes() (tauLeft, tauRight float64, err error) {
	plan, err := r.plan()
	if err != nil {
		return 0, 0, err
	}
	source, ok := plan.source.(jumpSource)
	if !ok {
		return 0, 0, badInput("jumps", "is needed, since only its Riemann problems have volumes")
	}
	return source.tauLeft, source.tauRight, nil
}

func isNoWave(err error) bool {
	_, none := errors.AsType[*travel.NoWaveError](err)
	return none
}

func (p *functionPlan) tolerance() float64 { return cmp.Or(p.tol, defaultTol) }

// forEach starts work for 0 to count-1 in order, on at most width goroutines, until one fails.
func forEach(ctx context.Context, count, width int, work func(ctx context.Context, i int) error) error {
	group, groupCtx := errgroup.WithContext(ctx)
	group.SetLimit(width)
	for i := 0; i < count && groupCtx.Err() == nil; i++ {
		group.Go(func() error { return work(groupCtx, i) })
	}
	return cmp.Or(group.Wait(), ctx.Err())
}

func progressCounter(report func(done, total int), total int) (advance func()) {
	var (
		lock sync.Mutex
		done int
	)
	return func() {
		lock.Lock()
		defer lock.Unlock()
		if done++; report != nil {
			report(done, total)
		}
	}
}

// functionPlace is the work at one input.
type functionPlace struct {
	*functionPlan
	input   float64
	waves   []travel.Wave
	waveErr error
	problem *plateau.Problem // nil, with the reason in noShock, if there is nothing to run
	noShock error
	runs    []*functionRun
}

func (p *functionPlan) place(input float64) *functionPlace {
	place := &functionPlace{functionPlan: p, input: input}
	if place.waves, place.waveErr = p.source.waves(input); len(p.schemes) == 0 {
		return place
	}
	var guide *travel.Wave
	if len(place.waves) > 0 && !place.waves[0].Limit {
		guide = &place.waves[0]
	}
	place.problem, place.noShock = p.source.problem(input, guide)
	// A look at the law that found no shock to run is no finding where the search for a wave could not tell.
	// Nor would a run see more of a law than its rounding leaves.
	if errors.Is(place.noShock, plateau.ErrNoShock) && place.waveErr != nil && !isNoWave(place.waveErr) ||
		errors.Is(place.waveErr, travel.ErrRounding) {
		place.problem, place.noShock = nil, place.waveErr
	}
	for _, s := range p.schemes {
		run := &functionRun{functionPlace: place, scheme: s}
		if place.problem != nil {
			run.cost = place.problem.Cost(s, p.h, p.tolerance())
		}
		place.runs = append(place.runs, run)
	}
	return place
}

func (p *functionPlace) points() (points []Point) {
	for _, run := range p.runs {
		points = append(points, run.point)
	}
	if p.method == MethodPDE {
		return points
	}
	waves, err := p.waves, p.waveErr
	if waves == nil && err == nil {
		waves, err = p.waveNearRuns()
	}
	if err != nil {
		point := p.source.blank(p.input)
		point.Reason = err.Error()
		if none, ok := errors.AsType[*travel.NoWaveError](err); ok {
			point = p.source.classical(p.input)
			point.Reason = none.Reason
		}
		point.Method = MethodWave
		return append(points, point)
	}
	for _, w := range waves {
		ends := newTravellingWave(p.model, w)
		point := unknownPoint(p.input).withShock(p.model, PointUndercompressive, ends.Left, ends.Right)
		point.Method, point.Speed, point.Branch = MethodWave, w.Speed, w.Turns
		point.ErrorEstimate, point.Warning = ends.ErrorEstimate, ends.Warning
		point.Resolved = !isBlurred(w) || ends.ErrorEstimate <= p.tolerance()
		points = append(points, point)
	}
	return points
}

// waveNearRuns returns the model's wave that is nearest to the shock of the last run that found one.
func (p *functionPlace) waveNearRuns() ([]travel.Wave, error) {
	err := errNoMeasuredShock
	for _, run := range slices.Backward(p.runs) {
		switch run.point.Kind {
		case PointUndercompressive:
			return []travel.Wave{run.nearest}, run.nearestErr
		case PointClassical:
			// A pinned mesh may have lost a shock that the model has.
			if p.h == 0 || !p.disperses {
				err = &travel.NoWaveError{Reason: "the shock of this Riemann problem is classical"}
			}
		}
	}
	return nil, err
}
