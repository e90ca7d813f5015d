package march

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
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

// retake saves a run whose state only changed too fast for its stride, or locates the blow-up. The run can go on if it returns nil.
func (r *run) retake(ctx context.Context, backend kernels.Backend) error {
	err := r.retakeAt(ctx, backend, 2)
	if _, failed := errors.AsType[*BlowUp](err); failed && r.Dt == 0 {
		return r.retakeAt(ctx, backend, 16)
	}
	return err
}

// retakeAt repeats the run from the last state read, and takes the fatal stride a step at a time, since
// by its end NaN has spread far from the source. An automatic step is chosen anew each time, and cut into parts.
func (r *run) retakeAt(ctx context.Context, backend kernels.Backend, parts int64) (err error) {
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
		stride := r.plan(&next, dt, r.takesLongStrides(bounds[0], dt))
		if next.Steps >= r.clock.Steps {
			break
		}
		if err := advance(stride); err != nil {
			return err
		}
		clock = next
	}

	healthy := emptyLike(p.State)
	for steps := parts * (r.clock.Steps - clock.Steps); ; steps-- {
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
			dt /= float64(parts)
		}
		single := Job{Problem: p, End: r.clock.T, Span: dt}
		if err := advance(single.plan(&clock, dt, false)); err != nil {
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

// stall returns the error of a run that crawls.
func (r *run) stall(dt float64) error {
	state, err := r.read()
	if err != nil {
		return err
	}
	node := roughest(state, state)
	if _, pole := r.Problem.Model.Floor(); pole {
		node = slices.Index(state[0], slices.Min(state[0]))
	}
	return &BlowUp{T: r.clock.T, Node: node, Cause: fmt.Sprintf("the stable step fell from %.2g to %.2g, which leaves %.2g steps to go; %s",
		r.longestDt, dt, (r.End-r.clock.T)/dt, r.cause(state[0], state[0], node))}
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
	if stable := StableStep(p); r.Dt > stable {
		return fmt.Sprintf("the step %g is too long; a stable one is %.3g", r.Dt, roundDown(stable))
	}
	if cause := boundaryCause(p, healthy); cause != "" {
		return cause
	}
	if floor, pole := p.Model.Floor(); pole {
		// The automatic step creeps up to the pole, and never crosses it.
		if least := min(slices.Min(healthy), slices.Min(failed)); least > floor && least-floor < 1e-3*(slices.Min(p.State[0])-floor) {
			return fmt.Sprintf("%s = %.6g has reached the pole of the pressure; %s", p.Model.Fields()[0], least, r.rangeCure())
		}
	}
	for _, values := range [][]float64{healthy, failed} {
		for _, v := range values[max(node-p.Scheme.Order, 0):min(node+p.Scheme.Order+1, len(values))] {
			if err := p.Model.CheckRange(v); err != nil && math.Abs(v) < 1e30 {
				return err.Error() + "; " + r.rangeCure()
			}
		}
	}
	if r.Dt > 0 {
		return fmt.Sprintf("the step %g suited the data but not what followed, or the mesh is too coarse; try the automatic step", r.Dt)
	}
	return "the mesh is probably too coarse for the viscosity; use more nodes or a larger eps"
}

// boundaryCause blames the ends, if a wave has reached one and they are of a kind that feeds the solution.
func boundaryCause(p kernels.Problem, values []float64) string {
	shift := max(math.Abs(values[0]-p.Left[0]), math.Abs(values[len(values)-1]-p.Right[0]))
	if p.Ends != nil || shift <= 0.1*(slices.Max(p.State[0])-slices.Min(p.State[0])) {
		return ""
	}
	switch {
	case p.Boundary == scheme.Outflow && p.Model.Discrete().Rates[0].Operator != nil:
		return "a wave reached the outflow boundary, which can feed energy into an equation with u_xxt; " +
			"use the fixed boundary or a wider domain"
	case p.Boundary == scheme.Fixed && compressible(p.Model) && p.Left[1] > p.Right[1]:
		return "the waves reached the fixed ends, which keep their velocities and so crush the fluid; " +
			"use a wider domain or an earlier t-end"
	}
	return ""
}

// compressible reports whether a model has a volume, which a velocity can push to its floor.
func compressible(m *model.Model) bool {
	floor, _ := m.Floor()
	return len(m.Fields()) == 2 && !math.IsInf(floor, -1)
}

// rangeCure says how to stay in range. Capillarity makes a sharp step overshoot by a share of its height, on any mesh.
func (r *run) rangeCure() string {
	p := r.Problem
	if length := math.Sqrt(p.Model.Parts().Beta); compressible(p.Model) && length > p.H && r.clock.T < 1000*p.H*p.H/length {
		return fmt.Sprintf("capillarity makes a steep step overshoot, so smooth the data, as with a width of %.2g", length)
	}
	return "a finer mesh or smoother data may keep it in range"
}

// roundDown keeps three digits, so that the step that is printed is stable too.
func roundDown(x float64) float64 {
	unit := math.Pow(10, math.Floor(math.Log10(x))-2)
	return math.Floor(x/unit) * unit
}
