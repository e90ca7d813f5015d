package travel

import (
	"errors"
	"math"
	"slices"
)

func (o *oscillator) backFromCrossing() *flow {
	f := o.flow(o.besideCrossing(o.from, 1e-4))
	f.step = -f.step
	return f
}

// startsAtItsEnd follows an orbit that crosses back to its first turn, to see that the source catches it.
func (o *oscillator) startsAtItsEnd() bool {
	if !o.crosses() {
		return true
	}
	f := o.backFromCrossing()
	for range maxSteps {
		if !f.advance() {
			return false
		}
		arrived := math.Abs(f.y.u-o.from) < 1e-3*math.Abs(o.crossing-o.from) && math.Abs(f.y.v) < 1e-3*f.scale.v
		if arrived || f.y.v*o.toward <= 0 {
			return o.alone(o.from, f.y.u)
		}
	}
	return false
}

func (o *oscillator) lengths() (shortest, longest float64) {
	_, entering := o.eigenvalues(o.to, o.toExcess)
	leaving, slower := o.eigenvalues(o.from, o.fromExcess)
	if o.crosses() {
		leaving = slower // both modes leave a source
	}
	fromMass := math.Abs(o.mass(o.from))
	shortest = math.Sqrt(8 * o.toMass / o.toExcess)
	// Near a zero of the mass that moves with the speed, the viscosity sets the length.
	if fromMass >= o.toMass || !o.eq.changesType() {
		shortest = min(shortest, math.Sqrt(8*fromMass/o.fromExcess))
	}
	return shortest, 1 / min(leaving, -entering)
}

func (o *oscillator) profile() (Curve, error) {
	var c Curve
	f := o.flow(o.start(1e-5))
	if o.crosses() {
		if o.undamped {
			return Curve{}, errors.New("without viscosity the ripple behind this wave never dies away")
		}
		back := o.backFromCrossing()
		back.x = (back.y.u - f.y.u) / f.y.v
		back.record(&c)
		// A weakly damped ripple is cut short, since no plot could show its crests.
		for steps := 0; steps < maxSteps/10 && o.remoteness(back, o.from) > 1e-4 && back.advance(); {
			steps++
		}
		c.reverse()
	}
	first := len(c.X)
	if !o.roll(f.record(&c)).close {
		return Curve{}, errLost
	}
	last, least := first, math.Inf(1)
	for i := first; i < len(c.X); i++ {
		f.y = point{u: c.Value[i], v: c.Slope[i]}
		if r := o.remoteness(f, o.to); r < least {
			last, least = i, r
		}
	}
	c = Curve{c.X[:last+1], c.Value[:last+1], c.Slope[:last+1]}
	return o.unmirror(c), nil
}

func (o *oscillator) remoteness(f *flow, end float64) float64 {
	return math.Abs(f.y.u-end)/o.jump() + math.Abs(f.y.v)/f.scale.v
}

func (o *oscillator) separatrices(turns int, frame frame) []Curve {
	var curves []Curve
	// A saddle has four, of which the wave is one.
	around := func(saddle, forceSlope float64, wave [2]float64) {
		leaving, entering := o.eigenvalues(saddle, forceSlope)
		branches := [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}
		for _, branch := range slices.DeleteFunc(branches, func(b [2]float64) bool { return b == wave }) {
			direction, offset, eigenvalue := branch[0], 1e-3*o.size()*branch[1], leaving
			if direction < 0 {
				eigenvalue = entering
			}
			f := o.flow(point{u: saddle + offset, v: eigenvalue * offset})
			f.step *= direction
			curves = append(curves, o.unmirror(frame.follow(f)))
		}
	}
	if !o.crosses() {
		around(o.from, o.fromExcess, [2]float64{1, o.toward})
	}
	around(o.to, o.toExcess, [2]float64{-1, o.toward * float64(2*(turns%2)-1)})
	return curves
}
