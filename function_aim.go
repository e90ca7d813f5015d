package kinetic

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/internal/core/plateau"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

// maxAims is the number of Riemann problems that may be solved to hit one input. The secant method needs two to four.
const maxAims = 6

// measure solves the Riemann problem that gives the PDE's point at the input.
func (r *functionRun) measure(ctx context.Context, engine march.Engine) (plateau.Result, error) {
	// Refined runs tend to the model's wave, so data that is made for a speed needs no correction.
	source, ok := r.source.(aimedSource)
	if ok && r.problem.Indirect && r.waves != nil && (r.h > 0 || r.problem.Speed == nil) {
		return r.aim(ctx, engine, source)
	}
	result, err := r.run(ctx, engine, r.problem, r.tolerance())
	if err == nil && r.problem.Speed != nil && result.Kind != plateau.Unresolved {
		result = r.problem.AtSpeed(result)
	}
	return result, err
}

func (r *functionRun) run(
	ctx context.Context, engine march.Engine, problem *plateau.Problem, tol float64,
) (plateau.Result, error) {
	if r.h > 0 {
		return problem.Pinned(ctx, engine, r.scheme, r.h, tol)
	}
	// The moving mesh gets the work that even ones would take, if that is clearly more than it usually needs.
	// Its values must lie near a wave of the model, so it is no use where there is none.
	const margin = 3
	var spent int64
	if cost := problem.Cost(r.scheme, 0, tol); r.mayMove && r.waves != nil && cost > margin*problem.MovingCost(tol) {
		result, err := problem.OnMovingMesh(ctx, tol, cost)
		if err != nil || result.Kind != plateau.Unresolved {
			return result, err
		}
		spent = result.NodeSteps
	}
	result, err := problem.Refine(ctx, engine, r.scheme, tol)
	result.NodeSteps += spent
	return result, err
}

// aim finds the point at an input that a run cannot hold fixed: a speed, or the state that the shock sends out.
// It corrects the data by the secant method until the run itself shows the input. The model's
// waves only supply a family of data: each is named by its own input, the target.
func (r *functionRun) aim(ctx context.Context, engine march.Engine, source aimedSource) (plateau.Result, error) {
	guide := r.waves[0]
	steepness, ok := r.steepness(guide, source.inputScale(guide))
	if !ok {
		return plateau.Result{Reason: "the model's waves end at this input, so the runs cannot be aimed at it"}, nil
	}
	// An error in the state that is read becomes this much larger in the one that is held.
	leverage := steepness
	if r.problem.Speed != nil {
		leverage = 1 // both states are read
	} else if r.problem.ReadsBothStates() {
		leverage++
	}
	var (
		problem, target    = r.problem, r.input
		gain               = 1.0 // the change in the run's input for a unit change in the target
		lastTarget, missed float64
		work               int64
	)
	for aims := 1; ; aims++ {
		result, err := r.run(ctx, engine, problem, r.tolerance()/(2*leverage))
		work += result.NodeSteps
		if result.NodeSteps = work; err != nil || result.Kind == plateau.Unresolved {
			return result, err
		}
		if result.Kind == plateau.Classical {
			return result.Withdrawn("the runs could not be aimed at this input: the last made a classical shock"), nil
		}
		reading := source.inputOf(result.Shock)
		miss := reading - r.input
		// A change that could be the readings' own error says nothing of the gain.
		if aims > 1 && steepness*math.Abs(miss-missed) > 4*leverage*result.Estimate {
			gain = (miss - missed) / (target - lastTarget)
		}
		shortfall := steepness * math.Abs(miss/gain)
		// A state that the first run holds is still the wave's, and must not be given as the PDE's.
		measured := aims > 1 || problem.Speed != nil || problem.ReadsBothStates()
		if measured && shortfall <= max(r.tolerance()/2, result.Estimate) {
			return problem.Hit(result, r.input, steepness/math.Abs(gain), shortfall), nil
		}
		lastTarget, missed, target = target, miss, target-miss/gain
		if guide, ok = r.waveNear(guide, target); ok {
			problem, err = r.source.problem(target, &guide)
			ok = err == nil && problem.Indirect
		}
		if !ok || aims == maxAims {
			return result.Withdrawn(fmt.Sprintf(
				"the runs could not be aimed at this input: the last made the shock %.6g → %.6g, whose input is %.6g",
				result.Shock[0][0], result.Shock[1][0], reading)), nil
		}
	}
}

// steepness returns how much the states of a wave change for a unit change in its input.
func (r *functionRun) steepness(w travel.Wave, scale float64) (steepness float64, ok bool) {
	// The step is far above a wave's error, and far below the length of a branch.
	step := 1e-5 * scale
	for _, input := range [...]float64{r.input + step, r.input - step} {
		if near, ok := r.waveNear(w, input); ok {
			return near.Distance(w.Left, w.Right) / step, true
		}
	}
	return 0, false
}

// waveNear returns the wave at an input that continues the branch of w.
func (r *functionRun) waveNear(w travel.Wave, input float64) (near travel.Wave, ok bool) {
	waves, _ := r.source.waves(input)
	waves = slices.DeleteFunc(waves, func(v travel.Wave) bool {
		return v.Turns != w.Turns || (v.Left < v.Right) != (w.Left < w.Right)
	})
	if len(waves) == 0 {
		return w, false
	}
	return nearestWave(waves, w.Left, w.Right), true
}

func nearestWave(waves []travel.Wave, left, right float64) travel.Wave {
	return slices.MinFunc(waves, func(a, b travel.Wave) int {
		return cmp.Compare(a.Distance(left, right), b.Distance(left, right))
	})
}
