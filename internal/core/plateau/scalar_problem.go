package plateau

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// scalarOuter holds the state that runs into the shock, and lets the other be whatever the shock sends out.
type scalarOuter struct {
	model   *model.Model
	curved  *model.Model // with the straight terms of the flux left out
	given   float64
	tangent float64
	plateau int // the side that is measured
	// reversed is set if the given state had to change sides to run into the shock.
	reversed bool
}

// ForState returns the problem that measures a scalar model's kinetic function at a state.
// The guide, which may be nil, is a wave near the one to look for.
func ForState(m *model.Model, state float64, guide *travel.Wave) (*Problem, error) {
	curved, _ := m.Parts().Law.Curved()
	o := scalarOuter{model: m, curved: m.WithLaw(curved), given: state, plateau: right}
	if travel.Argument(m) == travel.Right {
		o.plateau = left
	}
	start, indirect := math.NaN(), false
	if guide != nil {
		ends := [2]float64{guide.Left, guide.Right}
		if indirect = o.outflow(state, ends[o.plateau]) < 0; indirect {
			// The state asked for is the one that the shock sends out, so it must be measured.
			o.given, o.plateau = ends[o.plateau], 1-o.plateau
		}
		start = ends[o.plateau]
		o.tangent = o.tangentBefore(start)
	}
	if guide == nil || math.IsNaN(o.tangent) {
		if o.tangent = travel.Tangent(m, o.given); math.IsNaN(o.tangent) {
			return nil, fmt.Errorf("%w: no chord from this state is tangent to the flux", ErrNoShock)
		}
		if o.outflow(o.given, o.tangent) < 0 {
			o.plateau, o.reversed = 1-o.plateau, true
		}
		start = o.pastTangent()
	}
	p := o.problem(start)
	p.Indirect = indirect
	// A weak shock crosses thousands of windows while it settles, unless the frame moves with it.
	// Some speed is left, since a shock at rest on the grid would feed the sawtooth.
	const fast, slow = 10, 5
	speed, spread := o.chord(start), p.spread(p.data)
	if _, ok := p.regularisation.(galilean); ok && math.Abs(speed) > fast*spread {
		terms, scale := m.Parts(), 1/spread
		law := terms.Law.Tilted(speed-math.Copysign(slow*spread, speed), scale)
		o.model = m.WithLaw(law).With(scale*terms.Eps, scale*terms.Beta)
		p.comoving = o.problem(start)
	}
	return p, nil
}

func (o scalarOuter) problem(start float64) *Problem {
	return &Problem{
		model: o.model, regularisation: regularisationOf(o.model), outer: o,
		data: o.shockTo(start), expected: o.shockTo(start), marker: (o.given + 2*o.tangent) / 3,
	}
}

func (o scalarOuter) shockTo(value float64) (s Shock) {
	s[o.plateau][0], s[1-o.plateau][0] = value, o.given
	return s
}

func (o scalarOuter) chord(value float64) float64 { return o.shockTo(value).speed(o.model) }

// passes reports whether characteristics would run through a shock to the given value.
func (o scalarOuter) passes(value float64) bool {
	return o.model.CheckRange(value) == nil && o.outflow(value, value) > 0 && o.outflow(o.given, value) > 0
}

// outflow returns the speed, towards the plateau's side, of the characteristic
// at a state, as seen from the shock to a value.
func (o scalarOuter) outflow(state, value float64) float64 {
	return outward[o.plateau] * (o.curved.Parts().Law.Slope(state) - o.shockTo(value).speed(o.curved))
}

// tangentBefore returns the nearest tangent state on the way back from an
// undercompressive one, since a flux with many bends has several. It is NaN if there is none.
func (o scalarOuter) tangentBefore(value float64) float64 {
	if !o.passes(value) {
		return math.NaN()
	}
	return firstWhere(value, o.given, func(u float64) bool { return !o.passes(u) })
}

// pastTangent returns a state well on the undercompressive side. For a cubic
// flux it is the one that dissipates nothing, if the physical range allows.
func (o scalarOuter) pastTangent() float64 {
	step := (o.tangent - o.given) / 3
	for range 20 {
		if o.passes(o.tangent+step) && o.model.CheckRange(o.tangent+2*step) == nil {
			break
		}
		step /= 2
	}
	return o.tangent + step
}

func (o scalarOuter) gap(value, speed float64) float64 {
	return o.model.Parts().Law.Slope(value) - speed
}

func (o scalarOuter) excess(read Shock) (excess [2]float64) {
	excess[o.plateau] = (read[o.plateau][0] - o.tangent) * math.Copysign(1, o.tangent-o.given)
	excess[1-o.plateau] = math.Inf(1)
	return excess
}

// beyond stops at the tangent state, where a fan would be attached to the shock.
func (o scalarOuter) beyond(read Shock) Shock {
	if o.excess(read)[o.plateau] < 0 {
		return o.shockTo(o.tangent)
	}
	return o.shockTo(read[o.plateau][0])
}

func (o scalarOuter) withPlateau(read Shock, estimate float64) Result {
	if o.reversed {
		return Result{Reason: "this state is the one that a shock would send out, and there is no travelling wave to aim at it by"}
	}
	return Result{Kind: Undercompressive, Shock: o.shockTo(read[o.plateau][0]), Estimate: estimate}
}

// withoutPlateau has no error: once the runs have shown the kind, the flux alone fixes the states.
func (o scalarOuter) withoutPlateau(Shock) Result {
	shock := o.shockTo(o.tangent)
	if o.reversed {
		shock[left], shock[right] = shock[right], shock[left]
	}
	return Result{Kind: Classical, Shock: shock, Reason: noPlateau}
}
