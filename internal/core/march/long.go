package march

import (
	"cmp"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// largeMesh is the number of nodes from which a state no longer stays in the
// caches, so that a pause costs as much as two or three steps.
const largeMesh = 1 << 20

// takesLongStrides reports whether strides should grow to their full length at once, whatever the Span.
// They do on a large mesh, if the step is given or would hardly fall if the state grew much wider and steeper.
func (j *Job) takesLongStrides(bounds model.Bounds, dt float64) bool {
	const (
		wider   = 0.25 // of the range, on each side
		steeper = 2
		// hardly is the share of the step that must remain. The automatic step has that much to spare.
		hardly = 0.9
	)
	if j.Problem.Nodes() < largeMesh {
		return false
	}
	if j.Dt > 0 {
		return true
	}
	bounds.Strain *= steeper
	for f := range j.Problem.State {
		margin := wider * (bounds.Max[f] - bounds.Min[f])
		bounds.Min[f], bounds.Max[f] = bounds.Min[f]-margin, bounds.Max[f]+margin
		for k := range bounds.Steepest[f] {
			bounds.Steepest[f][k] *= steeper
		}
	}
	if floor, pole := j.Problem.Model.Floor(); pole && bounds.Min[0] <= floor {
		return false
	}
	return cmp.Or(j.Share, 1)*j.Problem.Step(bounds) >= hardly*dt
}

// nextPart returns the rest of the stride, or its part up to the next glance.
// The parts share one step, so glances do not change the result.
func (r *run) nextPart() kernels.Stride {
	part := r.rest
	if r.Glance != nil && r.Span > 0 {
		part.Steps = int(min(float64(part.Steps), max(r.Span/part.Dt, 1)))
	}
	if part.Steps == r.rest.Steps {
		r.rest = kernels.Stride{}
	} else {
		r.rest = r.rest.After(part.Steps)
	}
	return part
}

// glance shows the state inside a stride. A blow-up is left for the stride's end to find.
func (r *run) glance(bounds model.Bounds) kernels.Stride {
	if _, healthy := (&run{Job: r.Job}).stepFor(bounds); !healthy {
		return r.nextPart()
	}
	clock := Clock{T: r.rest.T, Steps: r.clock.Steps - int64(r.rest.Steps)}
	read := func() ([][]float64, error) {
		if r.glanced == nil {
			r.glanced = emptyLike(r.Problem.State)
		}
		return r.glanced, r.batch.Read(r.slot, r.glanced)
	}
	if err := r.Glance(Pause{Clock: clock, Dt: r.dt, Bounds: bounds, Read: read}); err != nil {
		r.ended = true
		r.report(r.index, Outcome{Clock: clock, Dt: r.dt, Err: err})
		return kernels.Stride{}
	}
	return r.nextPart()
}
