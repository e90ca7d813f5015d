package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/base/roots"
	"github.com/nonclassical/kinetic/model"
)

// jet is a value with its derivatives in x, and last the wave's speed: all that a regularisation depends on.
type jet [model.MaxWaveOrder + 2]float64

const speedSlot = model.MaxWaveOrder + 1

// term is a compiled function of a jet.
type term func(*jet) float64

func compileTerm(e *formula.Expr) term {
	return compile(e.Inlined(), func(variable int) func(*jet) float64 {
		slot := speedSlot
		for k := range speedSlot {
			if variable == model.Jet(0, k) {
				slot = k
			}
		}
		return func(j *jet) float64 { return j[slot] }
	})
}

// equation is the travelling-wave equation of a law, gap(u) + R(u, u′, …; s) = 0,
// with what the search needs to know of its terms. Only its memory changes once it is built.
type equation struct {
	*model.Law
	flux  *curvedLaw
	floor float64 // the value that states stay above, or −Inf

	// R is lead·(the highest derivative) + lower if it is quasilinear. In general,
	// lead is R's partial derivative in the highest derivative, and lower is R without that.
	whole, lead, lower term
	linear             [model.MaxWaveOrder + 1]term // R's partial derivatives in a constant state
	quasilinear        bool
	// uniform says that R is linear, with coefficients that depend on the speed alone.
	uniform bool
	// uniformLead says that the leading coefficient in a constant state is free of that state.
	uniformLead bool

	// barriers are the states, in rising order, at which R vanishes or has no value. No smooth profile crosses one.
	barriers []float64
	// singular holds the other states at which the leading coefficient vanishes at every speed.
	singular []float64

	memory *memory
}

func newEquation(law *model.Law) *equation {
	r, top := law.Regularisation, model.Jet(0, law.Order)
	e := &equation{Law: law, uniform: true, memory: &memory{}}
	e.floor, _ = law.Model.Floor()
	curved, tilt := law.Flux.Curved()
	e.flux = newCurvedLaw(curved, tilt, e.floor)
	if law.Order == 0 {
		return e
	}
	var derivatives formula.Variables
	for k := 1; k <= law.Order; k++ {
		derivatives |= 1 << model.Jet(0, k)
	}
	for k := 1; k <= law.Order; k++ {
		partial := r.Partial(model.Jet(0, k))
		e.linear[k] = compileTerm(partial.Without(derivatives))
		e.uniform = e.uniform && partial.Variables()&(derivatives|1) == 0
	}
	lead := r.Partial(top)
	e.whole, e.lead, e.lower = compileTerm(r), compileTerm(lead), compileTerm(r.Without(1<<top))
	e.quasilinear = !lead.Variables().Has(top)
	if e.uniformLead = !lead.Without(derivatives).Variables().Has(0); !e.uniformLead {
		e.findBarriers(lead.Without(derivatives))
	}
	return e
}

// genericSpeeds are two at which no coefficient vanishes by chance.
var genericSpeeds = [2]float64{0.7390851332151607, 1.3247179572447460}

// findBarriers looks at the zeros, the extrema and the ends of the leading coefficient.
func (e *equation) findBarriers(lead *formula.Expr) {
	f := lead.Substitute(func(variable int) *formula.Expr {
		if variable == model.Speed {
			return formula.Number(genericSpeeds[0])
		}
		return nil
	}).Formula("the leading coefficient")
	land := newSurvey(newCurvedLaw(f, 0, e.floor), max(e.floor, 0), e.floor)
	acts := func(u float64) bool { return math.Abs(f.At(u)) > 0 }
	places := slices.Concat(f.Origins(), []float64{0}, land.poles, roots.All(land.u, f.At), roots.All(land.u, f.Slope))
	for i := 1; i < len(land.u); i++ {
		if a, b := land.u[i-1], land.u[i]; acts(a) != acts(b) {
			if acts(a) {
				a, b = b, a
			}
			places = append(places, bisect.Edge(a, b, func(u float64) bool { return !acts(u) }))
		}
	}
	// The places that the coefficient is written about come first, since they are exact.
	for _, u := range places {
		const apart = 1e-7 // of a state: a double zero is located no better
		near := func(v float64) bool { return math.Abs(u-v) <= apart*math.Abs(v)+1e-25 }
		if u <= e.floor || slices.ContainsFunc(e.barriers, near) || slices.ContainsFunc(e.singular, near) {
			continue
		}
		step := 1e-2 * max(math.Abs(u), land.extent)
		if step == 0 {
			step = 1e-2
		}
		vanishes := func(k int) bool {
			return !slices.ContainsFunc(genericSpeeds[:], func(speed float64) bool {
				size := func(u float64) float64 { return math.Abs(e.linear[k](&jet{0: u, speedSlot: speed})) }
				const negligible = 1e-9 // of the coefficient a step away, or its inverse for a pole
				here, below, above := size(u), size(u-step), size(u+step)
				return here > negligible*max(below, above) && negligible*here < min(below, above)
			})
		}
		switch {
		case !vanishes(e.Order):
		case vanishes(1):
			e.barriers = append(e.barriers, u)
		default:
			e.singular = append(e.singular, u)
		}
	}
	slices.Sort(e.barriers)
}

// speed is the inverse of Law.Slope, up to its sign for a p-system. It is
// never −0, whose sign would give a standing wave the wrong direction.
func (e *equation) speed(slope float64) float64 {
	if e.System {
		return math.Abs(math.Sqrt(-slope))
	}
	return slope
}

// mirrorSymmetric reports whether each wave has a mirror image that runs the other way, as those of a
// fluid have. It compares R at a few generic jets, since the terms may be written in any way.
func (e *equation) mirrorSymmetric() bool {
	for _, u := range [...]float64{-1.7, 0.4, 2.9} {
		image := jet{u, -0.31, 0.43, -0.59, 0.67, -genericSpeeds[0]}
		here := e.whole(&jet{u, 0.31, 0.43, 0.59, 0.67, genericSpeeds[0]})
		if math.Abs(e.whole(&image)-here) > 1e-12*math.Abs(here) {
			return false
		}
	}
	return e.System
}

// leading returns the coefficient of the highest derivative in a constant state.
func (e *equation) leading(u, speed float64) float64 {
	return e.linear[e.Order](&jet{0: u, speedSlot: speed})
}

// leadingAtEnds is leading at both ends of a chord. It works in a jet of the caller's, since it is called very often.
func (e *equation) leadingAtEnds(c *chord, at *jet) (left, right float64) {
	at[0], at[speedSlot] = c.left, c.speed
	if left = e.linear[e.Order](at); e.uniformLead {
		return left, left
	}
	at[0] = c.right
	return left, e.linear[e.Order](at)
}

// room returns the distance from the states between lo and hi to the floor or the nearest barrier.
// It is not positive if they hold one.
func (e *equation) room(lo, hi float64) float64 {
	room := lo - e.floor
	for _, u := range e.barriers {
		room = min(room, max(lo-u, u-hi))
	}
	return room
}

func (e *equation) nearestBarrier(u float64) float64 { return slices.MinFunc(e.barriers, nearerTo(u)) }

// changesType reports whether the leading coefficient vanishes where the viscosity does not, as Camassa-Holm's does.
func (e *equation) changesType() bool {
	ratio := func(u float64) float64 { return e.leading(u, genericSpeeds[0]) / e.leading(u, genericSpeeds[1]) }
	// A coefficient that is no product of functions of the state and of the speed has zeros that move with the speed.
	return e.singular != nil || math.Abs(ratio(0.4)/ratio(2.9)-1) > 1e-9
}

// barrierMargin is the share of a jump by which its ends keep clear of a barrier. Nearer, their own rounding
// error would be over a millionth of the distance.
const barrierMargin = 1e-10

// clear reports whether a chord keeps off the floor and the barriers.
func (e *equation) clear(c *chord) bool {
	lo, hi := min(c.left, c.right), max(c.left, c.right)
	return lo > e.floor && (e.barriers == nil || e.room(lo, hi) > barrierMargin*c.jump())
}

// traits has a bit for each comparison that admitting a chord depends on.
func (e *equation) traits(c *chord, at *jet) (set uint) {
	traits := [...]bool{c.leftExcess > 0, c.rightExcess > 0, c.fullSlope() > 0, e.clear(c), false, false}
	if !e.uniformLead && c.undercompressive() {
		left, right := e.leadingAtEnds(c, at)
		traits[4], traits[5] = left > 0, right > 0
	}
	for i, holds := range traits {
		if holds {
			set |= 1 << i
		}
	}
	return set
}

// admits reports whether the ends of a chord are of the types that an undercompressive wave can join.
func (e *equation) admits(c *chord, at *jet) bool {
	if math.IsNaN(c.speed) || !c.undercompressive() || !e.clear(c) {
		return false
	}
	left, right := e.leadingAtEnds(c, at)
	if e.Order > 2 {
		return left*right > 0
	}
	// An end is a saddle if the leading coefficient and the gap's slope differ in sign.
	sign := math.Copysign(1, c.leftExcess)
	if leftSaddle, rightSaddle := sign*left < 0, sign*right < 0; leftSaddle == rightSaddle {
		return leftSaddle
	}
	// The other is then a source. An orbit from it must be damped on its way to the saddle,
	// and be pushed on where the leading coefficient vanishes.
	toward, ahead := c.right-c.left, 1.0
	if sign*left < 0 {
		toward, ahead = -toward, -1
	}
	at[0] = roots.Brent(c.left, c.right, left, right, 0, func(u float64) float64 {
		at[0] = u
		return e.linear[2](at)
	})
	if push := sign * c.gap(at[0]); !(math.Copysign(1, toward)*push > 16*c.noise) {
		return false
	}
	if damping := -sign * e.linear[1](at); damping != 0 {
		return ahead*damping > 0
	}
	return e.oscillator(*c, nil).crosses()
}

// orbit returns the only orbit that could join the ends of an admitted chord.
func (e *equation) orbit(c chord, land *survey) orbit {
	if e.Order == 2 {
		return e.oscillator(c, land)
	}
	return e.thirdOrder(c, land)
}

// orbit leaves one end of a chord along its unstable manifold, aimed at the other.
type orbit interface {
	// shoot follows the orbit until its fate is sure.
	shoot() shot
	// startsAtItsEnd reports whether the orbit truly comes from the end that it is taken to leave.
	startsAtItsEnd() bool
	// glance is a quicker shot, good only if it does not come close to the target.
	glance() shot
	// lengths returns the shortest and the longest length that the two ends give a profile.
	lengths() (shortest, longest float64)
	// profile returns the whole of an orbit that connects, from left to right.
	profile() (Curve, error)
	separatrices(turns int, frame frame) []Curve
}

// shot is the fate of an orbit. A wave lies where passes changes along a family of chords.
type shot struct {
	passes    int  // how often the orbit went past its target
	close     bool // its fate was decided at the target, and not at some other equilibrium
	undecided bool
	// doubt says why there may be a wave here that the fate does not show.
	doubt string
	// nearness grows as the orbit comes nearer to a wave. A third-order equation leaves it at zero.
	nearness float64
	// miss is the size of the splitting function, which near a wave is proportional to the distance from it.
	miss float64
	flow *flow // as it ended
}
