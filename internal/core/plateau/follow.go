package plateau

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	// budget is the work allowed for one point, in node-steps of the cheapest kind: some seconds
	// of one core. It counts work and not time, so that a result is the same on every machine.
	budget = 5e9
	// legOverhead is what starting and reading a leg costs, in node-steps.
	legOverhead = 2e4

	// maxNodes is a window on which the budget would allow only a few thousand steps.
	maxNodes = 1 << 20
	// leastSide is in nodes. It leaves the sponge wider than any stencil's radius, and 25 nodes to read.
	leastSide = 50
	// A leg is one run between two centrings of the window, and a flush the time that a characteristic takes to cross
	// it. legsEachFlush gives enough readings to see a trend, and keeps the padding to a fraction of the window.
	legsEachFlush = 4
)

// unreadable is the reason that a run gave no reading. Any other error is a fault, and not the problem's.
type unreadable string

func (u unreadable) Error() string { return string(u) }

const (
	errTooCostly = unreadable("it needs more work than is allowed for one point")
	errNoWidth   = unreadable("the regularisation vanishes at this state, so the shock has no width for a mesh to resolve")
	errLost      = unreadable("the shock did not hold together")
)

// run follows one problem's shock on a sequence of meshes.
type run struct {
	Problem
	// model is the law's, with its flux made safe for ripples.
	model  *model.Model
	engine march.Engine
	scheme scheme.Scheme
	// refining is set if the meshes are fine enough to show the model's shock, and not only the scheme's.
	refining bool

	window  window
	room    [2]float64 // the length that each side has been found to need
	read    Shock      // the plateaus as last read
	far     Shock      // the states beyond the window
	pace    float64    // the shock's speed over the last leg
	steps   int64      // on this mesh
	budget  float64    // what is left of it
	work    int64
	backend string
}

func (p *Problem) dataRange() formula.Range {
	a, b := p.data[left][0], p.data[right][0]
	return formula.Range{Lo: min(a, b), Hi: max(a, b)}
}

// budgetFor returns the node-steps allowed for one point: fewer, the more each of them takes.
func (p *Problem) budgetFor(s scheme.Scheme) float64 {
	// These are rough costs of a node-step, over that of one field with a polynomial flux and four stages.
	const (
		irrationalFlux = 3
		// varyingOperator is for an operator on u_t that depends on the state, and so is factorised at every stage.
		varyingOperator = 100
	)
	m, data := p.law.Model, p.dataRange()
	price := float64(len(m.Fields())*len(s.Tableau().B)) / 4
	if _, _, ok := p.law.Flux.AccurateOn(data.Lo, data.Hi).Rational(); !ok {
		price *= irrationalFlux
	}
	varies := func(term model.OperatorTerm) bool { return term.Coefficient.Op() != formula.Const }
	for _, rate := range m.Discrete().Rates {
		if slices.ContainsFunc(rate.Operator, varies) {
			price *= varyingOperator
		}
	}
	return budget / price
}

func (p *Problem) newRun(engine march.Engine, s scheme.Scheme) *run {
	data := p.dataRange()
	safe := model.ContinueLawWhereUndefined(p.law.Model.WithLaw(p.law.Flux.AccurateOn(data.Lo, data.Hi)), data)
	return &run{Problem: *p, model: safe, engine: engine, scheme: s, budget: p.budgetFor(s)}
}

// reading is what a window shows after a leg.
type reading struct {
	Shock
	// defect bounds how far each side may be off because it is not flat.
	defect [2]float64
	// age counts flushes: the times that news of the shock takes to cross the zones.
	age float64
}

// start sets the Riemann data on a mesh, with room for tails to fall to the target.
func (r *run) start(h, target float64) error {
	for side, width := range r.scales.widths {
		r.room[side] = max(r.room[side], (width*r.folds(target)/2+2*r.scales.bulge)/zoneStart)
	}
	reach := r.reach(h)
	if !(r.scales.core > 0) {
		return errNoWidth
	}
	if !((reach[left]+reach[right])/h < maxNodes) {
		return errTooCostly
	}
	r.window = openWindow(r.data, len(r.model.Fields()), h, max(r.scales.core+r.scales.bulge, h), reach)
	r.read, r.far, r.steps = r.data, r.data, 0
	if r.pace = 0; !r.rough {
		r.pace = r.expected.speed(r.model)
	}
	return nil
}

// reach returns the length of each side of a window with spacing h.
func (r *run) reach(h float64) [2]float64 {
	return [2]float64{max(r.room[left], leastSide*h), max(r.room[right], leastSide*h)}
}

// flushTime is how long the slower side takes to carry, or to diffuse, a change across its zone.
func (r *run) flushTime() float64 {
	speed, longest := r.far.speed(r.model), 0.0
	for side, reach := range r.window.reach {
		length := zoneEnd * reach
		carrier, inner := r.escape(r.far, side, speed)
		if inner > 0 && !r.ReadsBothStates() {
			carrier = inner // both leave a supersonic shock, and the slower one counts
		}
		rate := math.Abs(carrier) + 3*r.diffusivity(r.far[side], speed, length)/length
		longest = max(longest, length/rate)
	}
	return longest
}

// planLeg returns the duration of the next leg, and the padding that keeps waves off the ends meanwhile.
func (r *run) planLeg(flush float64) (duration float64, pad [2]float64) {
	duration = flush / legsEachFlush
	for side, reach := range r.window.reach {
		fastest, _ := r.escape(r.far, side, 0)
		pad[side] = max(fastest, outward[side]*r.pace, 0)
		duration = min(duration, reach/pad[side])
	}
	return duration, [2]float64{pad[left] * duration, pad[right] * duration}
}

// flushCost returns the node-steps that one flush takes, if the window had the given spacing.
func (r *run) flushCost(h float64) float64 {
	flush := r.flushTime()
	_, pad := r.planLeg(flush)
	nodes := (r.window.reach[left] + r.window.reach[right] + pad[left] + pad[right]) / h
	step := r.model.Step(r.scheme, h, model.Measure(r.model, r.window.h, r.window.fields))
	return nodes * flush / (r.stepShare(h) * step)
}

// stepShare returns the share of the stable step to take, so that the step falls at least as fast as the spacing.
// Under u_xxt the stable step can stay the same from mesh to mesh, and refinement would not show the error in time.
func (r *run) stepShare(h float64) float64 {
	core, a, b := r.scales.core, r.expected[left][0], r.expected[right][0]
	if !(h < core) || !hasMixedDerivative(r.model) {
		return 1
	}
	bounds := model.Bounds{Finite: true}
	bounds.Min[0], bounds.Max[0] = min(a, b), max(a, b)
	return min(h/core*r.model.Step(r.scheme, core, bounds)/r.model.Step(r.scheme, h, bounds), 1)
}

// leg advances the window for part of a flush, and reads it. The reading's age is that part.
func (r *run) leg(ctx context.Context) (reading, error) {
	flush := r.flushTime()
	duration, pad := r.planLeg(flush)
	if !(duration > 0 && (r.window.reach[left]+r.window.reach[right])/r.window.h < maxNodes) {
		return reading{}, errTooCostly
	}
	w := r.window.reframed(r.far, pad)
	state, err := r.march(ctx, w, duration)
	if err != nil {
		return reading{}, err
	}
	from := w.shock
	w.fields, w.shock = state, from+r.pace*duration/w.h
	if !w.locate(r.marker, math.Copysign(1, r.data[right][0]-r.data[left][0])) {
		return reading{}, errLost
	}
	r.window, r.pace = w, (w.shock-from)*w.h/duration

	zones := [2]zone{w.read(left), w.read(right)}
	r.read = Shock{zones[left].mean, zones[right].mean}
	if (r.read[left][0]-r.marker)*(r.read[right][0]-r.marker) >= 0 {
		return reading{}, errLost
	}
	r.far = r.beyond(r.read)
	now := reading{Shock: r.read, age: duration / flush}
	for side, z := range zones {
		// Ripples carry flux, which shifts the mean that lies under them.
		bias := z.variance * math.Abs(r.law.Flux.Jet(z.mean[0]).Curvature/gap(r.law, z.mean[0], r.far.speed(r.model)))
		now.defect[side] = 2*math.Abs(z.tilt) + math.Abs(z.mean[0]-r.far[side][0])
		if bias > 0 {
			now.defect[side] += min(bias, math.Sqrt(z.variance))
		}
	}
	return now, nil
}

func (r *run) march(ctx context.Context, w window, duration float64) ([][]float64, error) {
	nodes, first := int64(len(w.fields[0])), r.steps
	outcome, backend := r.engine.Run(ctx, march.Job{
		Problem: kernels.Problem{
			Model: r.model, Scheme: r.scheme, Boundary: scheme.Fixed, H: w.h,
			State: w.fields, Left: r.far[left], Right: r.far[right],
		},
		Start: march.Clock{Steps: first},
		End:   duration,
		Share: r.stepShare(w.h),
		Watch: func(p march.Pause) error {
			if float64(nodes*(p.Steps-first)) > r.budget {
				return errTooCostly
			}
			return nil
		},
	})
	work := nodes * (outcome.Steps - first)
	r.steps, r.backend = outcome.Steps, backend
	r.work += work
	r.budget -= float64(work) + legOverhead
	if blowUp, ok := errors.AsType[*march.BlowUp](outcome.Err); ok {
		return nil, unreadable(fmt.Sprintf("the run blew up (%s)", blowUp.Cause))
	}
	return outcome.State, outcome.Err
}
