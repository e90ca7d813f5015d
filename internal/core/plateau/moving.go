package plateau

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/adaptive"
	"github.com/nonclassical/kinetic/internal/core/tail"
	"github.com/nonclassical/kinetic/scheme"
)

// MovingCost estimates the node-steps of [Problem.OnMovingMesh], or is +Inf if that does not apply.
func (p *Problem) MovingCost(tol float64) float64 {
	if o, ok := p.outer.(inflowOuter); !ok || p.law.System || o.unaimed || p.law.Flux.Table() != nil {
		return math.Inf(1)
	}
	return adaptive.UsualCost(tol / p.expected.jump())
}

// OnMovingMesh solves p on a mesh that follows the shock, where a thin layer or a slow tail costs little. It works
// only if the data is near an undercompressive shock. The result is unresolved if that is not so, or if it takes more
// than a budget of node-steps; it then holds only the work. Only a cancelled context is an error.
func (p *Problem) OnMovingMesh(ctx context.Context, tol, budget float64) (Result, error) {
	const (
		// offset, of the way to the tangent state, is how far the data is moved from the expected plateau, so that a
		// reading cannot be the data's own value. The reading may be up to farthest from what was expected.
		offset, farthest = 0.02, 0.1
		// The wave from the data runs this many times as far as the shock's tail reaches, and then longer times that.
		firstRange, longer, tries = 30, 16, 2
	)
	o := p.outer.(inflowOuter)
	jump := p.expected.jump()
	tol = min(tol, loosestShare*jump)
	expected, speed := p.data[o.plateau][0], p.data.speed(p.law.Model)
	excess := expected - o.tangent
	f := follower{side: o.plateau, speed: speed, escape: o.outflow(expected, expected), jump: jump}
	problem := &adaptive.Problem{Model: p.law.Model, Tolerance: tol / 2 / jump}
	if still, ok := p.law.InFrame(speed, 1); ok {
		problem.Model, f.speed = still, 0
	}
	data, width := o.shockTo(expected-offset*excess), p.scales.widths[o.plateau]
	problem.Initial = func(_ int, x float64) float64 {
		// Each side is written from its own state, so that a thin layer keeps its digits.
		side := min(max(int(math.Copysign(1, x)), left), right)
		return data[side][0] + (data[1-side][0]-data[side][0])/(1+math.Exp(2*math.Abs(x)/width))
	}
	var reach [2]float64
	for side, end := range [2]tail.Side{tail.Left, tail.Right} {
		problem.Ends[side] = adaptive.End{Rule: scheme.Fixed, State: data[side][:1]}
		reach[side] = p.folds(tol) * max(width, tail.At(p.law, p.data[side][0], speed).Decay(end))
	}
	result := Result{Backend: adaptive.Name, expected: p.expected}
	for try, length := 0, firstRange*reach[o.plateau]; try < tries && f.escape > 0; try, length = try+1, longer*length {
		end := length / f.escape
		problem.Stops = []float64{end / 2, end}
		problem.Budget = max(int64(budget-float64(result.NodeSteps))/adaptive.CellStepCost, 1)
		margins := [2]float64{length/4 + 2*reach[left], length/4 + 2*reach[right]}
		margins[o.plateau] += length
		f.domain = [2]float64{min(f.speed*end, 0) - margins[left], max(f.speed*end, 0) + margins[right]}
		problem.Domain, problem.Distance = f.domain, f.distance
		var progress adaptive.Checkpoint
		solution, err := adaptive.Solve(ctx, problem, &progress, nil)
		result.NodeSteps += progress.Work * adaptive.CellStepCost
		if _, failed := errors.AsType[*adaptive.Failure](err); failed || err == nil && solution.Shortfall != "" {
			break
		} else if err != nil {
			return Result{}, err
		}
		readings := f.read(solution.Stops)
		value, estimate := readings[len(readings)-1], jump*solution.Estimate+slices.Max(readings)-slices.Min(readings)
		if !(math.Abs(value-expected) < farthest*math.Abs(excess)) {
			break
		}
		if estimate <= tol {
			result.Kind, result.Shock, result.Estimate = Undercompressive, o.shockTo(value), estimate
			result.H = slices.Min(solution.Stops[1].Widths)
			break
		}
	}
	return result, nil
}

// follower reads the plateau between a shock and the wave that runs away from it.
type follower struct {
	side          int
	speed, escape float64 // of the shock, and of that wave relative to it
	jump          float64
	domain        [2]float64
}

// read returns the plateau's value at several places, at each of some times. They differ if it has not settled.
func (f follower) read(profiles []*adaptive.Profile) (readings []float64) {
	for _, profile := range profiles {
		var points []float64
		for _, share := range []float64{0.4, 0.3, 0.1, 0.2} {
			points = append(points, (f.speed+outward[f.side]*share*f.escape)*profile.T)
		}
		readings = append(readings, profile.Curve(f.domain).Sample(points)[0]...)
	}
	return readings
}

func (f follower) distance(coarse, fine []*adaptive.Profile) (worst float64) {
	better := f.read(fine)
	for i, reading := range f.read(coarse) {
		worst = max(worst, math.Abs(reading-better[i]))
	}
	return worst / f.jump
}
