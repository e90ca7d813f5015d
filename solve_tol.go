package kinetic

import (
	"bytes"
	"context"
	"encoding/gob"
	"errors"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/nonclassical/kinetic/internal/core/adaptive"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/internal/core/riemann"
)

// ToleranceError reports a run with a tolerance that could not reach its final time.
type ToleranceError struct {
	T, X  float64
	Cause string
}

func (e *ToleranceError) Error() string {
	return fmt.Sprintf("the tolerance cannot be met: at t = %.6g, near x = %.6g, %s", e.T, e.X, e.Cause)
}

// The phases of a run with a tolerance. Which mesh is the cheaper shows only as they go, so the moving one gets
// about the work that the even one would take, and the even one is tried only if that was not enough.
// If even meshes then turn out far more costly than was expected, as where a wave breaks, both get a second turn.
const (
	phaseTrial = iota
	phaseEven
	phaseMoving
)

// search is how far a run with a tolerance has come. A checkpoint holds it in the encoding of package gob.
type search struct {
	Phase, Turn int
	Moving      adaptive.Checkpoint
	Even        evenSearch
}

// turns holds the work that each mesh may take in each turn, as multiples of what even meshes were expected to take.
var turns = [...]struct{ moving, even float64 }{{0.5, 4}, {4, 64}}

// tolRun is a run with a tolerance.
type tolRun struct {
	solveRun
	search search
	engine march.Engine
}

func (s *Solver) newTolRun(given *setup, chosen []Choice, monitor Monitor) (*tolRun, error) {
	if s.onGPU {
		return nil, badInput("tol", "does not run on a GPU; leave the backend open, or choose one of the processor's")
	}
	// A resumed run knows only the complete problem, so every run starts from that.
	setup, err := given.complete().prepareWith(func(*setup) error { return nil })
	if err != nil {
		return nil, err
	}
	r := &tolRun{solveRun: solveRun{setup: setup, monitor: monitor, lastCheckpoint: time.Now()}, engine: s.engine}
	r.chosen = slices.DeleteFunc(slices.Clone(chosen), func(c Choice) bool { return c.Setting == "nodes" })
	r.ends = [2][]float64{setup.endState(0), setup.endState(1)}
	if auto, ok := s.engine.(*autoEngine); ok {
		r.engine = auto.host
	}
	return r, nil
}

func (s *Solver) solveToTol(ctx context.Context, setup *setup, chosen []Choice, monitor Monitor) (*Result, error) {
	r, err := s.newTolRun(setup, chosen, monitor)
	if err != nil {
		return nil, err
	}
	return r.solve(ctx, nil)
}

func (s *Solver) resumeToTol(ctx context.Context, setup *setup, from *Checkpoint, monitor Monitor) (*Result, error) {
	r, err := s.newTolRun(setup, from.Chosen, monitor)
	if err != nil {
		return nil, err
	}
	err = gob.NewDecoder(bytes.NewReader(from.Search)).Decode(&r.search)
	if err != nil || r.search.Turn < 0 || r.search.Turn >= len(turns) {
		return nil, badInput("resume", "the checkpoint holds no run with a tolerance that this version can read")
	}
	return r.solve(ctx, from)
}

// solve goes through the phases. The checkpoint, unless it is nil, holds the run on an even mesh if one is under way.
func (r *tolRun) solve(ctx context.Context, from *Checkpoint) (*Result, error) {
	evenCost := r.evenCost()
	for r.search.Phase != phaseMoving {
		turn := turns[r.search.Turn]
		if r.search.Phase == phaseTrial {
			budget := turn.moving * evenCost / adaptive.CellStepCost
			if budget >= adaptive.DefaultBudget/2 && r.search.Turn == 0 {
				r.search.Phase = phaseMoving
				break
			}
			if result, costly, err := r.solveMoving(ctx, int64(min(budget, adaptive.DefaultBudget/2))); !costly {
				return result, err
			}
			r.search.Phase, r.search.Moving, from = phaseEven, adaptive.Checkpoint{}, nil
		}
		if result, err := r.solveEven(ctx, from, turn.even*evenCost); err != nil || result != nil {
			return result, err
		}
		if r.search.Phase = phaseMoving; r.search.Turn+1 < len(turns) {
			r.search.Phase, r.search.Turn = phaseTrial, r.search.Turn+1
		}
	}
	result, costly, err := r.solveMoving(ctx, 0)
	if costly && len(r.search.Even.Distances) > 1 && (result == nil || r.search.Even.estimate() < result.ErrorEstimate) {
		shortfall := "finer runs would take too many steps"
		if unmet, ok := errors.AsType[*ToleranceError](err); ok {
			shortfall = unmet.Cause
		}
		return r.evenResult(shortfall), nil
	}
	return result, err
}

// frameTimes returns when the moving mesh is looked at: for the waves and the ends, and more often for a history.
func (r *tolRun) frameTimes() (times []float64) {
	for k := range historyIntervals + 1 {
		if r.History || k%(historyIntervals/riemann.LateIntervals) == 0 {
			times = append(times, r.TEnd*(float64(k)/historyIntervals))
		}
	}
	return times
}

// solveMoving also reports whether the tolerance was missed for want of work.
func (r *tolRun) solveMoving(ctx context.Context, budget int64) (result *Result, costly bool, err error) {
	problem := &adaptive.Problem{
		Model: r.model, Domain: r.Domain, Ends: r.adaptiveEnds(), Initial: r.dataAt,
		Frames: r.frameTimes(), Tolerance: r.Tol, Budget: budget,
	}
	problem.Stops = slices.Compact(append(slices.Clone(r.Snapshots), r.TEnd))
	problem.Stops = slices.DeleteFunc(problem.Stops, func(t float64) bool { return t == 0 })
	unseenAt, unseen := r.unseenOn(probeNodes/2, 4*searchPoints)
	if problem.Detail = len(slices.Concat(r.Values...)) / len(r.ends[0]); unseen {
		problem.Detail, _ = r.nodesToSeeData()
		unseen = problem.Detail == 0 || problem.Detail > adaptive.MostDetail
	}
	progress := &r.search.Moving
	if err := progress.Check(problem); err != nil {
		return nil, false, badInput("resume", "%v", err)
	}
	save := func() error { return r.saveSearch(&Checkpoint{T: progress.Run.T, Steps: progress.Run.Steps}) }
	solution, err := adaptive.Solve(ctx, problem, progress, func() error {
		if r.monitor.Progress != nil {
			r.monitor.Progress(Progress{T: progress.Run.T, TEnd: r.TEnd, Steps: progress.Run.Steps})
		}
		if r.checkpointIsDue() {
			return save()
		}
		return nil
	})
	switch failure, failed := errors.AsType[*adaptive.Failure](err); {
	case failed && failure.Kind == adaptive.BadData:
		return nil, false, badInput("initial", "is not finite near x = %.6g", failure.X)
	case failed:
		return nil, failure.Kind == adaptive.TooCostly, &ToleranceError{T: failure.T, X: failure.X, Cause: failure.Reason}
	case err != nil && errors.Is(err, ctx.Err()) && r.monitor.Checkpoint != nil:
		return nil, false, errors.Join(err, save())
	case err != nil:
		return nil, false, err
	case solution.Costly && budget > 0:
		return nil, true, nil
	case unseen:
		solution.Estimate = math.Inf(1)
		solution.Shortfall = fmt.Sprintf("the initial data has detail near x = %.4g that is too fine to find", unseenAt)
	}
	return r.movingResult(solution), solution.Costly, nil
}

// saveSearch gives the monitor a checkpoint, to which it adds the search.
func (r *tolRun) saveSearch(c *Checkpoint) error {
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(&r.search); err != nil {
		return err
	}
	c.Problem, c.Chosen, c.Search = r.complete(), r.chosen, encoded.Bytes()
	err := r.monitor.Checkpoint(c)
	r.lastCheckpoint = time.Now()
	return err
}

// judgeTol says whether a result has met the tolerance, after its waves were read.
func (r *tolRun) judgeTol(result *Result, estimate float64, shortfall string) {
	result.Problem, result.Chosen, result.ErrorEstimate = r.complete(), r.chosen, estimate
	if estimate <= r.Tol {
		return
	}
	result.Resolved = false
	size := "is not known"
	if finite(estimate) {
		size = fmt.Sprintf("may be %.2g", estimate)
	}
	result.warn(WarnTolerance, "the tolerance %g is not met, and the error %s: %s", r.Tol, size, shortfall)
}

// judgeSettling warns of each shock that is not the model's, in a run whose mesh is not to blame.
func (r *solveRun) judgeSettling(result *Result, waves []riemann.Wave) {
	for _, w := range waves {
		if v := riemann.Judge(r.model, r.scheme(), 0, w); v.Fault != riemann.Sound {
			nearest := ""
			if v.Nearest != nil {
				nearest = fmt.Sprintf(" (the model's nearest is from %.5g to %.5g)", v.Nearest.Left, v.Nearest.Right)
			}
			result.warn(WarnUnread, "the %s shock from %s = %.5g to %.5g has not settled%s; try a later t-end",
				w.Kind, r.waveField(), w.Left[0], w.Right[0], nearest)
		}
	}
}
