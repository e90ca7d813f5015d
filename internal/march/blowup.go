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

// retake repeats the run from the last state read, and takes the fatal stride a step at a time, since
// by its end NaN has spread far from the source. An automatic step is halved and chosen anew each time,
// which saves a run whose state only changed too fast for the stride. The run can go on if it returns nil.
func (r *run) retake(ctx context.Context, backend kernels.Backend) (err error) {
	p := r.asLastRead()
	batch, err := backend.Load([]kernels.Problem{p})
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, batch.Close()) }()

	clock, bounds := r.lastRead, []model.Bounds{model.Measure(p.Model, p.H, p.State)}
	advance := func(stride kernels.Stride) error {
		return errors.Join(ctx.Err(), batch.Advance([]kernels.Stride{stride}), batch.Bounds(bounds))
	}
	for {
		dt, _ := r.stepFor(bounds[0])
		next := clock
		stride := r.plan(&next, dt)
		if next.Steps >= r.clock.Steps {
			break
		}
		if err := advance(stride); err != nil {
			return err
		}
		clock = next
	}

	healthy := emptyLike(p.State)
	for steps := 2 * (r.clock.Steps - clock.Steps); ; steps-- {
		dt, ok := r.stepFor(bounds[0])
		if !ok {
			break
		}
		if err := batch.Read(0, healthy); err != nil {
			return err
		}
		if steps == 0 || clock.T >= r.clock.T {
			r.state, r.clock, r.lastRead = healthy, clock, clock
			return nil
		}
		if r.Dt == 0 {
			dt /= 2
		}
		single := Job{Problem: p, End: r.clock.T, Span: dt}
		if err := advance(single.plan(&clock, dt)); err != nil {
			return err
		}
	}
	failed := emptyLike(p.State)
	if err := batch.Read(0, failed); err != nil {
		return err
	}
	node := roughest(healthy, failed)
	return &BlowUp{T: clock.T, Node: node, Cause: r.cause(healthy[0], failed[0], node)}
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

func (r *run) cause(healthy, failed []float64, node int) string {
	p := r.Problem
	if stable := p.Model.Step(p.Scheme, p.H, model.Measure(p.Model, p.H, p.State)); r.Dt > stable {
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
