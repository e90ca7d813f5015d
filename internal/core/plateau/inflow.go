package plateau

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// inflowOuter holds the state that runs into the shock, and lets the other be whatever the shock sends out.
// It serves where characteristics pass right through the shock: in a scalar law, or a p-system's supersonic shock.
type inflowOuter struct {
	law     *model.Law
	curved  *formula.Formula // the flux without its straight terms
	given   float64
	tangent float64
	plateau int // the side that is measured
	// unaimed is set if the input is the state that the shock sends out, and no wave says which state would send it.
	// The runs then hold the one whose classical shock does, and can only show whether that shock forms.
	unaimed bool
}

var errNoTangent = errors.New("the law has no tangent state by which to tell the kind of this shock")

func sideOf(known travel.Known) int {
	if known == travel.Right {
		return right
	}
	return left
}

// newInflowOuter returns the outer solution with a state held on one side, and no tangent yet.
func newInflowOuter(m *model.Model, side int, state float64) inflowOuter {
	o := inflowOuter{law: lawOf(m), given: state, plateau: 1 - side}
	o.curved, _ = o.law.Flux.Curved()
	return o
}

// classicalOuter returns that of the strongest classical shock which has a state on one side. The state is
// held if it runs into the shock to its tangent state, and otherwise is itself the tangent state of the one held.
func classicalOuter(m *model.Model, side int, state float64) (inflowOuter, error) {
	o := newInflowOuter(m, side, state)
	if o.tangent = travel.Tangent(m, state); math.IsNaN(o.tangent) {
		return o, fmt.Errorf("%w: no chord from this state is tangent to the flux", ErrNoShock)
	}
	if o.outflow(state, o.tangent) >= 0 {
		return o, nil
	}
	_, _, sonic := travel.Bounds(m, state)
	if math.IsNaN(sonic) {
		return o, fmt.Errorf("%w: a shock would send this state out, and its tangent does not meet the flux again",
			ErrNoShock)
	}
	o.given, o.tangent, o.plateau, o.unaimed = sonic, state, side, true
	return o, nil
}

// ClassicalShock returns a scalar law's strongest classical shock that has a state on the known side, if it has one.
func ClassicalShock(m *model.Model, known travel.Known, state float64) (Shock, bool) {
	o, err := classicalOuter(m, sideOf(known), state)
	return o.shockTo(o.tangent), err == nil
}

// ForState returns the problem that measures a kinetic function at a state on the known side.
// The guide is a wave near the one to look for. For a scalar law it may be nil.
func ForState(m *model.Model, known travel.Known, state float64, guide *travel.Wave) (*Problem, error) {
	side := sideOf(known)
	if lawOf(m).System {
		return forSystemState(m, side, guide)
	}
	o, start, indirect := newInflowOuter(m, side, state), math.NaN(), false
	if guide != nil {
		ends := [2]float64{guide.Left, guide.Right}
		if indirect = o.outflow(state, ends[o.plateau]) < 0; indirect {
			// The state asked for is the one that the shock sends out, so it must be measured.
			o.given, o.plateau = ends[o.plateau], side
		}
		start = ends[o.plateau]
		o.tangent = o.tangentBefore(start)
	}
	if guide == nil || math.IsNaN(o.tangent) {
		var err error
		if o, err = classicalOuter(m, side, state); err != nil {
			if guide != nil {
				return nil, errNoTangent
			}
			return nil, err
		}
		start, indirect = o.pastTangent(), false
	}
	p := o.problem(start)
	p.Indirect, p.inputSide = indirect, side
	// A weak shock crosses thousands of windows while it settles, unless the frame moves with it.
	// Some speed is left, since a shock at rest on the grid would feed the sawtooth. Both are in units of the spread.
	const fast, slow = 10, 5
	if speed, spread := p.data.speed(m), p.scales.spread; math.Abs(speed) > fast*spread {
		if moving, ok := o.law.InFrame(speed-math.Copysign(slow*spread, speed), 1/spread); ok {
			o.law = lawOf(moving)
			p.comoving = o.problem(start)
		}
	}
	return p, nil
}

// forSupersonic returns the problem of a p-system's shock that is faster than sound on both sides, as a guide is.
func forSupersonic(m *model.Model, guide *travel.Wave) (*Problem, error) {
	ends, front := [2]float64{guide.Left, guide.Right}, frontOf(guide.Speed)
	o := newInflowOuter(m, front, ends[front])
	if o.tangent = o.tangentBefore(ends[o.plateau]); math.IsNaN(o.tangent) {
		return nil, errNoTangent
	}
	return o.problem(ends[o.plateau]), nil
}

func (o inflowOuter) problem(start float64) *Problem {
	p := &Problem{law: o.law, outer: o, data: o.shockTo(start), marker: (o.given + 2*o.tangent) / 3}
	p.expect(p.data)
	return p
}

func (o inflowOuter) shockTo(value float64) (s Shock) {
	s[o.plateau][0], s[1-o.plateau][0] = value, o.given
	if o.law.System {
		// By Rankine-Hugoniot, for a shock that runs into the given state at rest.
		speed := -outward[o.plateau] * math.Sqrt(-hull.ChordSlope(o.law.Flux, o.given, value))
		s[o.plateau][1] = -speed * (value - o.given)
	}
	return s
}

// passes reports whether characteristics would run through a shock to the given value.
func (o inflowOuter) passes(value float64) bool {
	return o.law.Model.CheckRange(value) == nil && o.outflow(value, value) > 0 && o.outflow(o.given, value) > 0
}

// outflow returns the speed, towards the plateau's side, of the characteristic
// at a state, as seen from the shock to a value. For a p-system only its sign is right.
func (o inflowOuter) outflow(state, value float64) float64 {
	excess := o.curved.Slope(state) - hull.ChordSlope(o.curved, o.given, value)
	if o.law.System {
		return excess
	}
	return outward[o.plateau] * excess
}

// tangentBefore returns the nearest tangent state on the way back from an
// undercompressive one, since a flux with many bends has several. It is NaN if there is none.
func (o inflowOuter) tangentBefore(value float64) float64 {
	if !o.passes(value) {
		return math.NaN()
	}
	return firstWhere(value, o.given, func(u float64) bool { return !o.passes(u) })
}

// pastTangent returns a state well on the undercompressive side. For a cubic
// flux it is the one that dissipates nothing, if the physical range allows.
func (o inflowOuter) pastTangent() float64 {
	step := (o.tangent - o.given) / 3
	for range 20 {
		if o.passes(o.tangent+step) && o.law.Model.CheckRange(o.tangent+2*step) == nil {
			break
		}
		step /= 2
	}
	return o.tangent + step
}

func (o inflowOuter) excess(read Shock) (excess [2]float64) {
	excess[o.plateau] = (read[o.plateau][0] - o.tangent) * math.Copysign(1, o.tangent-o.given)
	excess[1-o.plateau] = math.Inf(1)
	return excess
}

// beyond stops at the tangent state, where a fan would be attached to the shock.
func (o inflowOuter) beyond(read Shock) Shock {
	if o.excess(read)[o.plateau] < 0 {
		return o.shockTo(o.tangent)
	}
	return o.shockTo(read[o.plateau][0])
}

func (o inflowOuter) withPlateau(read Shock, estimate float64) Result {
	if o.unaimed {
		return Result{Reason: "a shock would send this state out, and there is no travelling wave to aim at it by"}
	}
	return Result{Kind: Undercompressive, Shock: o.shockTo(read[o.plateau][0]), Estimate: estimate}
}

// withoutPlateau has no error: once the runs have shown the kind, the flux alone fixes the states.
func (o inflowOuter) withoutPlateau(Shock) Result {
	return Result{Kind: Classical, Shock: o.shockTo(o.tangent), Reason: noPlateau}
}
