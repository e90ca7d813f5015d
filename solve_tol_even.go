package kinetic

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/adaptive"
	"github.com/nonclassical/kinetic/internal/core/march"
)

const (
	// evenOrder is that of the stencils on an even mesh. The highest is the cheapest where ripples fill the domain.
	evenOrder = 10
	// evenGrowth is the factor in nodes from one even mesh to the next.
	evenGrowth = 1.5
	// mostEvenValues bounds the memory of the even meshes that are compared, and the size of their checkpoints.
	mostEvenValues = 1 << 22
)

// evenSearch holds the runs on even meshes that have finished. The one under way is in the checkpoint's own fields.
type evenSearch struct {
	// Meshes counts those that were tried, and Steps and Work are the steps and node-steps planned for the last.
	Meshes      int
	Steps, Work float64
	// Last is the finest run, with Late and Ends for reading its waves.
	Last *Result
	Late []Snapshot
	Ends [2][]float64
	// Distances holds that of each run from the one before it.
	Distances []float64
}

// estimate does not trust the error to fall more than tenfold on one mesh, since a jump in the data, or a fixed end,
// makes it fall unevenly.
func (e *evenSearch) estimate() float64 {
	if n := len(e.Distances); n > 1 {
		return max(adaptive.Estimate(e.Distances), e.Distances[n-2]/10)
	}
	return math.Inf(1)
}

// workLeft returns the node-steps of the mesh that would meet a tolerance, given those of the next one,
// if the error goes on falling as it did, and at least by half each time.
func (e *evenSearch) workLeft(next, tol float64) float64 {
	n := len(e.Distances)
	if n < 2 {
		return next
	}
	meshes := math.Ceil(math.Log(e.estimate()/tol) / math.Log(max(e.Distances[n-2]/e.Distances[n-1], 2)))
	return next * math.Pow(next/e.Work, max(meshes-1, 0))
}

// evenSetup returns the problem on the even mesh of a number, counted from 0, or nil if that is too large.
func (r *tolRun) evenSetup(number int) *setup {
	// The default mesh at this order is good to about usualTol.
	const usualTol = 1e-3
	p := r.Problem
	p.Tol, p.Order, p.Wide = 0, evenOrder, true
	nodes := r.evenNodes * math.Pow(usualTol/r.Tol, 1.0/evenOrder) * math.Pow(evenGrowth, float64(number-1))
	if !(nodes*float64(len(r.ends[0])*(len(r.Snapshots)+1)) <= mostEvenValues) {
		return nil
	}
	if p.Nodes = max(int(nodes), fewestDefaultNodes/2); len(p.Values) > 0 {
		p.Values = accuracy.Resample(p.Values, p.Nodes, p.Boundary == Periodic)
	}
	// The problem is known to be sound, so all that can be refused is the size.
	s, err := p.prepareWith(func(*setup) error { return nil })
	if err != nil {
		return nil
	}
	return s
}

// evenCost estimates the node-steps in which even meshes would meet the tolerance: those of the third, and half as
// many again for the two before it. It is +Inf if they are of no use.
func (r *tolRun) evenCost() float64 {
	// Less than least, a tenth of a second, is not worth saving.
	// After a jump the error falls only as the square of the spacing, which takes several more meshes.
	const least, afterJump = 3e7, 10
	s := r.evenSetup(2)
	// Where nothing gives a shock a width, an even mesh would make its own, and only the moving one says so.
	if law, hasWaves := r.waveLaw(); s == nil || hasWaves && law.Order == 0 {
		return math.Inf(1)
	}
	cost := max(1.5*float64(s.Nodes)*s.steps, least)
	if r.inlet != nil || r.isRiemann() && r.Width < s.spacing() || !r.isRiemann() && !finite(r.outline.detail) {
		cost *= afterJump
	}
	return cost
}

// solveEven refines an even mesh until the tolerance is met. It returns nil if that takes too many node-steps.
func (r *tolRun) solveEven(ctx context.Context, from *Checkpoint, allowed float64) (*Result, error) {
	search, most := &r.search.Even, min(allowed, adaptive.CellStepCost*adaptive.DefaultBudget)
	for ; search.estimate() > r.Tol; search.Meshes, from = search.Meshes+1, nil {
		setup := r.evenSetup(search.Meshes)
		if setup == nil || adaptive.Stagnant(search.Distances) {
			return nil, nil
		}
		// Under u_xxt the stable step does not shrink with the spacing. The step must, or all runs share its error.
		steps := max(setup.steps, evenGrowth*max(search.Steps, historyIntervals))
		work := float64(setup.Nodes) * steps
		if search.workLeft(work, r.Tol) > most {
			return nil, nil
		}
		run, result, err := r.marchEven(ctx, setup, setup.steps/steps, from)
		search.Steps, search.Work = steps, work
		if _, blewUp := errors.AsType[*BlowUpError](err); blewUp {
			search.Last, search.Distances = nil, nil
			continue
		} else if err != nil {
			return nil, err
		}
		if _, unseen := setup.unseenData(); unseen {
			continue
		}
		if search.Last != nil {
			search.Distances = append(search.Distances, r.evenDistance(search.Last, result))
		}
		result.Problem = Problem{}
		search.Last, search.Late, search.Ends = result, run.late, run.ends
	}
	return r.evenResult(""), nil
}

func (r *tolRun) marchEven(
	ctx context.Context, setup *setup, stepShare float64, from *Checkpoint,
) (*solveRun, *Result, error) {
	monitor := r.monitor
	if monitor.Checkpoint != nil {
		monitor.Checkpoint = r.saveSearch
	}
	var (
		run   = &solveRun{setup: setup, monitor: monitor, stepShare: stepShare, lastCheckpoint: r.lastCheckpoint}
		state [][]float64
		err   error
	)
	if from != nil {
		if err = from.check(setup); err == nil {
			run, state = from.run(setup, monitor), from.State
		}
	} else {
		state, err = run.begin()
	}
	if err != nil {
		return nil, nil, err
	}
	result, err := run.march(ctx, r.engine, state)
	return run, result, err
}

// evenDistance returns the largest distance between two runs, over the fields, the snapshots and the final state.
func (r *tolRun) evenDistance(coarse, fine *Result) (worst float64) {
	lengths := slices.Repeat([]float64{1}, len(fine.State[0]))
	compare := func(state, better [][]float64) {
		for f, values := range accuracy.Resample(state, len(lengths), r.Boundary == Periodic) {
			lowest, highest := slices.Min(better[f]), slices.Max(better[f])
			scale := adaptive.Scale(highest-lowest, min(lowest, r.outline.bounds.Min[f]), max(highest, r.outline.bounds.Max[f]))
			worst = max(worst, adaptive.Distance(lengths, values, better[f], scale))
		}
	}
	for i, snapshot := range fine.Snapshots {
		if snapshot.T > 0 {
			compare(coarse.Snapshots[i].State, snapshot.State)
		}
	}
	compare(coarse.State, fine.State)
	return worst
}

// evenResult reads the waves of the finest even mesh, and puts it on the output's.
func (r *tolRun) evenResult(shortfall string) *Result {
	search := &r.search.Even
	result := search.Last
	r.late, r.ends, r.clock = search.Late, search.Ends, march.Clock{T: r.TEnd}
	r.readWaves(result)
	r.judgeTol(result, search.estimate(), shortfall)
	r.judgeLawRange(result)
	onOutput := func(state [][]float64) [][]float64 {
		if r.outputNodes == 0 {
			return state
		}
		return accuracy.Resample(state, r.outputNodes, r.Boundary == Periodic)
	}
	result.State = onOutput(result.State)
	result.X = r.outputMesh(len(result.State[0]))
	for i, snapshot := range result.Snapshots {
		result.Snapshots[i] = Snapshot{T: snapshot.T, X: result.X, State: onOutput(snapshot.State)}
	}
	return result
}
