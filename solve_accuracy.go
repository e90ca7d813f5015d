package kinetic

import (
	"context"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/base/memory"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
)

// leastStepShare is the share of the stable step below which the automatic step is not shortened.
const leastStepShare = 1.0 / 64

// checkBytes, for each node and field, covers the states that the check compares and a run on the finer mesh.
const checkBytes = 160

// judgeAccuracy warns if the final profile may be wrong by more than the tolerance.
// If the automatic step is to blame, it instead returns the share of the stable step with which to run again.
func (r *solveRun) judgeAccuracy(ctx context.Context, engine march.Engine, result *Result) (again float64, err error) {
	if x, unseen := r.unseenData(); unseen {
		r.warnOfUnseenData(result, x)
		return 0, nil
	}
	run := accuracy.Run{
		Engine: engine, Threads: r.threads, Job: r.job(nil), Final: result.State,
		Samples: r.samples, DataRange: r.fieldRanges(),
		Shocks: r.shockZones(result.Waves), Data: r.startOn, Watch: r.watchCheck(result.State),
	}
	if result.Resolved && run.Jagged() {
		result.Resolved = false
		result.warn(WarnUnderResolved, "the run is under-resolved: the profile jumps from one node to the next; %s",
			r.refinement(result, r.spacing()/4))
		return 0, nil
	}
	need := bytesNeeded(r.Nodes, len(result.State), len(r.Snapshots), r.bytesPerValue()+checkBytes)
	if limit := memory.Available(); need > limit.Bytes {
		result.Resolved = false
		result.warn(WarnUnderResolved,
			"the run's accuracy was not checked, since that takes %s more memory, and %v; use fewer nodes",
			memory.Size(bytesNeeded(r.Nodes, len(result.State), 0, checkBytes)), limit)
		return 0, nil
	}
	stepIsOpen := r.Dt == 0 && r.stepShare > leastStepShare
	if !result.Resolved {
		// What was blamed on the mesh may be the step's doing, which more nodes need not cure.
		if !stepIsOpen || result.Steps < fewestStepsToBlame {
			return 0, nil
		}
		if local, err := run.Local(ctx); err != nil || !local.TimeInDoubt() || local.Time < local.Space {
			return 0, err
		}
	}
	estimate, err := run.Screen(ctx, stepIsOpen)
	if err != nil {
		return 0, err
	}
	if estimate.TimeInDoubt() && stepIsOpen {
		// The estimate may be far too large, so the step is not cut by much at once.
		const deepestCut = 0.3
		return r.stepShare * max(r.stepCure(estimate.Time), deepestCut), nil
	}
	allowed := accuracy.Tolerance
	if estimate.TimeInDoubt() && result.Resolved {
		if estimate.Time, err = run.TimeError(ctx); err != nil {
			return 0, err
		}
		if allowed -= estimate.Time; !(allowed >= 0) {
			result.Resolved = false
			result.warn(WarnStep,
				"the step %.3g is stable but not accurate: with half of it the profile %s; try a dt of %g, or a higher rk",
				result.Dt, change(estimate.Time), twoDigits(result.Dt*r.stepCure(estimate.Time), math.Floor))
		}
	}
	if !result.Resolved {
		return 0, nil
	}
	roughStart, err := run.StartInDoubt(ctx)
	if err != nil || !roughStart && !estimate.SpaceInDoubt() {
		return 0, err
	}
	if !roughStart {
		if cleared, err := run.ClearedByCoarser(ctx, estimate); cleared || err != nil {
			return 0, err
		}
	}
	spaceError, err := run.SpaceError(ctx, roughStart)
	if err == nil && !(spaceError <= max(allowed, accuracy.Tolerance-accuracy.Aim)) {
		r.warnOfMeshError(result, spaceError, roughStart)
	}
	return 0, err
}

// fewestStepsToBlame is the length of run below which looking for a second fault would cost as much as the run.
const fewestStepsToBlame = 20

// stepCure returns the factor on the step that brings an error in time down to the aim, at the method's order.
// An error of the size of the solution has stopped growing, so no more is read into it.
func (r *solveRun) stepCure(timeError float64) float64 {
	const leastCut = 0.8
	return min(math.Pow(accuracy.Aim/min(timeError, 4), 1/float64(r.RK)), leastCut)
}

func (r *solveRun) warnOfMeshError(result *Result, spaceError float64, roughStart bool) {
	// The third derivative has the lowest order, and a mesh that is too coarse falls short even of that.
	const order = 3
	factor := max(math.Pow(min(spaceError, 1)/accuracy.Aim, 1.0/order), accuracy.Refinement)
	var cure string
	switch {
	case roughStart:
		// Four cells are the least over which the nodes follow a tanh closely.
		cure = fmt.Sprintf("it depends on how the mesh breaks up the jump in the data, which more nodes may not cure; "+
			"smooth the jump, as with a width of %g", twoDigits(4*r.spacing(), math.Ceil))
	case len(r.Values) > 0:
		cure = r.refinement(result, r.spacing()/factor) + ", so give the data at that many"
	default:
		cure = r.refinement(result, r.spacing()/factor)
	}
	result.Resolved = false
	result.warn(WarnUnderResolved, "the run is under-resolved: on a finer mesh the profile %s; %s",
		change(spaceError), cure)
}

func change(share float64) string {
	if !finite(share) {
		return "blows up"
	}
	return fmt.Sprintf("changes by about %g%% of its range", twoDigits(100*share, math.Ceil))
}

func (r *solveRun) warnOfUnseenData(result *Result, x float64) {
	cure := "no mesh of a practical size would see it; smooth the data or narrow the domain"
	if nodes, found := r.nodesToSeeData(); found {
		result.NodesToResolve = max(result.NodesToResolve, nodes)
		cure = fmt.Sprintf("about %d nodes would see it", nodes)
	}
	result.Resolved = false
	result.warn(WarnUnderResolved,
		"the run is under-resolved: the initial data has detail near x = %.4g that falls between the nodes; %s",
		math.Round(x/r.spacing()*1e3)*r.spacing()/1e3+0, cure) // adding 0 turns −0 into 0
}

// shockZones gives each shock the nodes up to the middle of the plateau or the fan on each side.
func (r *solveRun) shockZones(waves []Wave) (zones []accuracy.Shock) {
	between := func(left, right Wave) int {
		x := (left.Positions[1] + right.Positions[0]) / 2
		for _, w := range []Wave{left, right} {
			if w.Kind == WaveRarefaction {
				x = (w.Positions[0] + w.Positions[1]) / 2
			}
		}
		return min(max(int((x-r.Domain[0])/r.spacing()), 0), r.Nodes)
	}
	for i, w := range waves {
		zone := accuracy.Shock{To: r.Nodes}
		if i > 0 {
			zone.From = between(waves[i-1], w)
		}
		if i+1 < len(waves) {
			zone.To = between(w, waves[i+1])
		}
		if w.Kind != WaveRarefaction && zone.From < zone.To {
			zones = append(zones, zone)
		}
	}
	return zones
}

func (s *setup) fieldRanges() []float64 {
	ranges := make([]float64, len(s.model.Fields()))
	for f := range ranges {
		ranges[f] = s.outline.bounds.Max[f] - s.outline.bounds.Min[f]
	}
	return ranges
}

// dataOn returns the initial data on a mesh of the same domain.
func (s *setup) dataOn(nodes int) ([][]float64, error) {
	if len(s.Values) > 0 && nodes != s.Nodes {
		return accuracy.Resample(s.Values, nodes, s.Boundary == Periodic), nil
	}
	mesh := s.Problem
	mesh.Nodes = nodes
	return s.initial.sample(&mesh, s.model, s.threads)
}

// unseenData returns where an expression has detail that the mesh misses, if it has any.
func (s *setup) unseenData() (x float64, found bool) { return s.unseenOn(s.Nodes, s.pointsToCheck()) }

// pointsToCheck is the number of points at which a run can afford to look at its data. One costs about 100 node-steps.
func (s *setup) pointsToCheck() int {
	const workPerPoint, fewest, most = 2000, 1 << 12, 1 << 18
	return int(min(max(float64(s.Nodes)*s.steps/workPerPoint, fewest), most))
}

func (s *setup) unseenOn(nodes, points int) (x float64, found bool) {
	if len(s.Initial) == 0 {
		return 0, false
	}
	state, err := s.dataOn(nodes)
	if err != nil {
		return 0, false
	}
	mesh := s.Problem
	mesh.Nodes = nodes
	for f, values := range state {
		if x, found := s.initial.field(&mesh, f, values).Unseen(points); found {
			return x, true
		}
	}
	return 0, false
}

// searchPoints is the number of points at which an expression is looked at when a mesh is chosen for it.
const searchPoints = 1 << 14

// nodesToSeeData returns a mesh, finer than the problem's, that misses nothing of its data.
func (s *setup) nodesToSeeData() (nodes int, found bool) {
	const growth, mostNodes = 1.5, 1 << 20
	// Meshes are tried until two in a row see the data, since one may do so by the luck of where its nodes fall.
	for tried := s.Nodes; tried < mostNodes; {
		tried = int(twoDigits(growth*float64(tried), math.Ceil))
		switch _, unseen := s.unseenOn(tried, max(searchPoints, s.pointsToCheck())); {
		case unseen:
			nodes = 0
		case nodes > 0:
			return nodes, true
		default:
			nodes = tried
		}
	}
	return 0, false
}

// seeData refines a default mesh that misses detail of the data, unless the run would then take minutes.
func (s *setup) seeData() {
	const mostWork = 3e10 // node-steps
	if _, unseen := s.unseenOn(s.Nodes, searchPoints); !unseen {
		return
	}
	nodes, found := s.nodesToSeeData()
	if !found {
		return
	}
	state, err := s.dataOn(nodes)
	if err != nil {
		return
	}
	h := (s.Domain[1] - s.Domain[0]) / float64(nodes)
	finer := kernels.Problem{Model: s.model, Scheme: s.scheme(), Origin: s.Domain[0], H: h, State: state}
	if float64(nodes)*s.TEnd/march.StableStep(finer) <= mostWork {
		s.Nodes = nodes
	}
}
