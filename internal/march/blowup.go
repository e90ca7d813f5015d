package march

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/kernels"
)

// BlowUp reports a state that stopped being finite, or that crossed the pole of a pressure law.
type BlowUp struct {
	T     float64
	Node  int
	Cause string // the likely one
}

func (b *BlowUp) Error() string {
	return fmt.Sprintf("the solution blew up at t = %.6g, at node %d: %s", b.T, b.Node, b.Cause)
}

// locateBlowUp repeats the run from the last state read, and takes the fatal
// stride a step at a time, since by its end NaN has spread far from the source.
func (r *run) locateBlowUp(ctx context.Context, backend kernels.Backend) (err error) {
	p := r.Problem
	if r.state != nil {
		p.State = r.state
	}
	start := model.Measure(p.Model, p.H, p.State)
	batch, err := backend.Load([]kernels.Problem{p})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, batch.Close()) }()

	clock, bounds := r.lastRead, []model.Bounds{start}
	healthy, failed := emptyLike(p.State), p.State
	for f := range healthy {
		copy(healthy[f], p.State[f])
	}
	advance := func(stride kernels.Stride) error {
		return errors.Join(ctx.Err(), batch.Advance([]kernels.Stride{stride}), batch.Bounds(bounds))
	}
	for clock.Steps < r.clock.Steps {
		dt, _ := r.stepFor(bounds[0])
		next := clock
		stride := r.plan(&next, dt)
		if next.Steps < r.clock.Steps {
			if err := advance(stride); err != nil {
				return err
			}
			clock = next
			continue
		}
		for ok := true; ok && clock.Steps < next.Steps; _, ok = r.stepFor(bounds[0]) {
			if err := errors.Join(batch.Read(0, healthy), advance(kernels.Stride{Dt: stride.Dt, Steps: 1})); err != nil {
				return err
			}
			clock = Clock{T: clock.T + stride.Dt, Steps: clock.Steps + 1}
		}
		failed = emptyLike(p.State)
		if err := batch.Read(0, failed); err != nil {
			return err
		}
		break
	}
	node := roughest(healthy, failed)
	return &BlowUp{T: clock.T, Node: node, Cause: r.cause(start, healthy[0], failed[0], node)}
}

// roughest returns the node where the last healthy state bends most, among those that then failed.
func roughest(healthy, failed [][]float64) int {
	best, bestBend, bestFailed := 0, -1.0, false
	for f, v := range healthy {
		for i := range v {
			bend := math.Abs(v[max(i-1, 0)] - 2*v[i] + v[min(i+1, len(v)-1)])
			didFail := math.IsNaN(failed[f][i]) || math.IsInf(failed[f][i], 0)
			if didFail && !bestFailed || didFail == bestFailed && bend > bestBend {
				best, bestBend, bestFailed = i, bend, didFail
			}
		}
	}
	return best
}

func (r *run) cause(start model.Bounds, healthy, failed []float64, node int) string {
	p := r.Problem
	if stable := p.Model.Step(p.Scheme, p.H, start); r.Dt > stable {
		return fmt.Sprintf("the step %g is too long; a stable one is %.3g", r.Dt, roundDown(stable))
	}
	for _, values := range [][]float64{healthy, failed} {
		for _, v := range values[max(node-p.Scheme.Order, 0):min(node+p.Scheme.Order+1, len(values))] {
			if err := p.Model.CheckRange(v); err != nil && math.Abs(v) < 1e30 {
				return err.Error() + "; a finer mesh or smoother data may keep it in range"
			}
		}
	}
	if r.Dt > 0 {
		return fmt.Sprintf("the step %g suited the data but not what followed, or the mesh is too coarse; try the automatic step", r.Dt)
	}
	return "the mesh is probably too coarse for the viscosity; use more nodes or a larger eps"
}

// roundDown keeps three digits, so that the step that is printed is stable too.
func roundDown(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-2)
	return math.Floor(x/unit) * unit
}
