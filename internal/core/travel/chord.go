package travel

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
)

// chord is a candidate shock: the line through two points of the law.
type chord struct {
	law                       *curvedLaw
	left, right, speed, slope float64
	base                      float64 // the law at left
	// leftExcess and rightExcess are the law's slope less the chord's, or 0 if rounding hides the sign.
	leftExcess, rightExcess float64
	noise                   float64 // the rounding error of gap
}

const roundoff = 0x1p-52

// newChord leaves the speed to the caller. At a kink it takes the slope on the chord's side.
func newChord(law *curvedLaw, left, right float64) chord {
	end := func(u, other float64) chordEnd {
		value, slope := law.at(u), law.slope(math.Nextafter(u, other))
		return chordEnd{u, value, slope, law.noise(u, formula.Jet{Value: value, Slope: slope})}
	}
	var c chord
	c.join(law, end(left, right), end(right, left))
	return c
}

// chordEnd is a state with the law's value, slope and rounding error there.
type chordEnd struct{ u, value, slope, noise float64 }

func (c *chord) join(law *curvedLaw, left, right chordEnd) {
	c.law, c.left, c.right, c.base = law, left.u, right.u, left.value
	c.slope, c.noise = (right.value-left.value)/(right.u-left.u), left.noise+right.noise
	if math.Abs(c.fullSlope())*c.jump() < 4*c.noise {
		c.slope = -law.tilt // so that the fluid's families of chords reach the standing one
	}
	excess := func(slope float64) float64 {
		if difference := slope - c.slope; math.Abs(difference)*c.jump() > 64*c.noise {
			return difference
		}
		return 0
	}
	c.leftExcess, c.rightExcess = excess(left.slope), excess(right.slope)
}

func (c *chord) fullSlope() float64 { return c.slope + c.law.tilt }

func (c *chord) jump() float64 { return math.Abs(c.right - c.left) }

// differs reports whether telling two chords apart is still within a shot's accuracy.
// The speed counts for itself: near zero, the fluid's changes much faster than its states.
func (c *chord) differs(d *chord) bool {
	return math.Abs(c.left-d.left)+math.Abs(c.right-d.right) > stepTolerance*c.jump() ||
		math.Abs(c.speed-d.speed) > 1e-9*math.Abs(c.speed)
}

// gap is the law less the chord. Its zeros are the equilibria of the travelling-wave equation.
func (c *chord) gap(u float64) float64 { return c.law.at(u) - c.base - c.slope*(u-c.left) }

func (c *chord) gapSlope(u float64) float64 { return c.law.slope(u) - c.slope }

// undercompressive reports whether the characteristics run through the shock: the excess has one sign at both ends.
func (c *chord) undercompressive() bool {
	return c.leftExcess > 0 && c.rightExcess > 0 || c.leftExcess < 0 && c.rightExcess < 0
}

// stiffness is the size of the gap's slope along the chord.
func (c *chord) stiffness() float64 {
	return max(math.Abs(c.leftExcess), math.Abs(c.rightExcess), math.Abs(c.gapSlope((c.left+c.right)/2)))
}

// blur is the distance between states that the law's rounding error can hide.
func (c *chord) blur() float64 { return 16 * (c.noise/c.stiffness() + roundoff*math.Abs(c.left)) }

// alone reports whether an end of the chord is the only equilibrium from there to u.
func (c *chord) alone(end, u float64) bool {
	const samples = 16
	sign := c.leftExcess
	if end == c.right {
		sign = c.rightExcess
	}
	for i := 1.0; i <= samples; i++ {
		offset := (u - end) * i / samples
		if gap := c.gap(end + offset); gap*offset*sign < 0 && math.Abs(gap) > 16*c.noise {
			return false
		}
	}
	return true
}
