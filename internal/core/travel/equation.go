package travel

import (
	"math"

	"github.com/nonclassical/kinetic/model"
)

// equation is what the search needs to know about a model's travelling-wave equation.
type equation interface {
	argument() Known
	// reversible reports whether each wave has a mirror image that runs the other way.
	reversible() bool
	// speed and slope convert between a shock's speed, up to its sign if reversible, and its chord's full slope.
	speed(slope float64) float64
	slope(speed float64) float64
	// floor is the value that states stay above, or -Inf.
	floor() float64

	// admits reports whether the ends of a chord are of the types that a wave can join.
	admits(c chord) bool
	// orbit returns the only orbit that could join the ends of an admitted chord.
	orbit(c chord, land *survey) orbit

	// obstacle says why no chord is admitted.
	obstacle() string
	// verdict says what follows if no orbit joins the ends of an admitted chord.
	verdict() string
	withoutCapillarity() error
}

// orbit leaves one end of a chord, aimed at the other.
type orbit interface {
	// shoot follows the orbit until its fate is sure. It records the way if pen is not nil.
	shoot(pen *Curve) shot
	// lengths returns the shortest and the longest length that the two ends give a profile.
	lengths() (shortest, longest float64)
	// shortfall is the energy that the orbit would lack to reach its target even without damping, or 0 if it has none.
	shortfall() float64
	// inertia is below 1 if the orbit is overdamped halfway between its ends.
	inertia() float64
	// profile returns the whole of an orbit that connects, from left to right.
	profile() (Curve, error)
	separatrices(turns int, frame frame) []Curve
}

// shot is the fate of an orbit. A wave lies where passes changes along a family of chords.
type shot struct {
	passes    int  // how often the orbit went past its target
	close     bool // its fate was decided at the target, and not at some other equilibrium
	undecided bool
	// nearness grows as the orbit comes nearer to a wave. The film leaves it at zero.
	nearness float64
}

func equationOf(m *model.Model) equation {
	switch m.Shape() {
	case model.Lubrication:
		return film{scalar{m.Parts()}}
	case model.CamassaHolm:
		return camassaHolm{scalar{m.Parts()}}
	case model.ViscousCapillary:
		view, _ := model.AsFluid(m)
		return fluid{view}
	}
	return cubic{scalar{m.Parts()}}
}

const onlyClassical = "so the shocks are classical"

// scalar holds what the three scalar equations share.
type scalar struct{ model.Terms }

func (scalar) argument() Known             { return Left }
func (scalar) reversible() bool            { return false }
func (scalar) speed(slope float64) float64 { return slope }
func (scalar) slope(speed float64) float64 { return speed }
func (scalar) floor() float64              { return math.Inf(-1) }
func (scalar) verdict() string             { return onlyClassical }

func (scalar) withoutCapillarity() error {
	return noWave("viscosity alone makes only classical shocks, and alpha is 0")
}

// chord is a candidate shock: the line through two points of the law.
type chord struct {
	law                       curvedLaw
	left, right, speed, slope float64
	base                      float64 // the law at left
	// leftExcess and rightExcess are the law's slope less the chord's, or 0 if rounding hides the sign.
	leftExcess, rightExcess float64
	noise                   float64 // the rounding error of gap
}

const roundoff = 0x1p-52

// newChord leaves the speed to the caller. At a kink it takes the slope on the chord's side.
func newChord(law curvedLaw, left, right float64) chord {
	l, r := law.Jet(math.Nextafter(left, right)), law.Jet(math.Nextafter(right, left))
	c := chord{law: law, left: left, right: right, base: law.At(left)}
	c.slope = (law.At(right) - c.base) / (right - left)
	c.noise = law.noise(left, l) + law.noise(right, r)
	if math.Abs(c.fullSlope())*c.jump() < 4*c.noise {
		c.slope = -law.tilt // so that the fluid's families of chords reach the standing one
	}
	excess := func(slope float64) float64 {
		if difference := slope - c.slope; math.Abs(difference)*c.jump() > 64*c.noise {
			return difference
		}
		return 0
	}
	c.leftExcess, c.rightExcess = excess(l.Slope), excess(r.Slope)
	return c
}

func (c *chord) fullSlope() float64 { return c.slope + c.law.tilt }

func (c *chord) jump() float64 { return math.Abs(c.right - c.left) }

// traits has a bit for each comparison that admitting a chord depends on.
func (c chord) traits() (set uint) {
	slope := c.fullSlope()
	for i, holds := range [...]bool{c.leftExcess > 0, c.rightExcess > 0, slope > 0, c.left > slope, c.right > slope} {
		if holds {
			set |= 1 << i
		}
	}
	return set
}

// differs reports whether telling two chords apart is still within a shot's accuracy.
// The speed counts for itself: near zero, the fluid's changes much faster than its states.
func (c *chord) differs(d *chord) bool {
	return math.Abs(c.left-d.left)+math.Abs(c.right-d.right) > 1e-11*c.jump() || math.Abs(c.speed-d.speed) > 1e-9*math.Abs(c.speed)
}

// gap is the law less the chord. Its zeros are the equilibria of the travelling-wave equation.
func (c *chord) gap(u float64) float64 { return c.law.At(u) - c.base - c.slope*(u-c.left) }

func (c *chord) gapSlope(u float64) float64 { return c.law.Slope(u) - c.slope }

// undercompressive reports whether the excess has the given sign at both ends.
func (c *chord) undercompressive(sign float64) bool {
	return sign*c.leftExcess > 0 && sign*c.rightExcess > 0
}

// stiffness is the size of the gap's slope along the chord.
func (c *chord) stiffness() float64 {
	return max(math.Abs(c.leftExcess), math.Abs(c.rightExcess), math.Abs(c.gapSlope((c.left+c.right)/2)))
}

// tolerance is the error to ask of one step, as a share of a size. Only a tiny size loosens it.
func (c *chord) tolerance(size float64) float64 {
	return max(1e-11, c.blur()/size)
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

// heading fixes the direction in which an orbit is followed. Its coordinate is
// x, or -x if mirrored, and its force rises through zero at both ends.
type heading struct {
	chord
	from, to             float64
	fromExcess, toExcess float64 // the force's slope at the ends
	toward               float64 // the sign of to - from
	sign                 float64 // force = sign·gap
	mirrored             bool
}

func newHeading(c chord, mirrored bool) heading {
	h := heading{chord: c, from: c.left, to: c.right, sign: math.Copysign(1, c.leftExcess), mirrored: mirrored}
	h.fromExcess, h.toExcess = math.Abs(c.leftExcess), math.Abs(c.rightExcess)
	if mirrored {
		h.from, h.to, h.fromExcess, h.toExcess = h.to, h.from, h.toExcess, h.fromExcess
	}
	h.toward = math.Copysign(1, h.to-h.from)
	return h
}

func (h *heading) force(u float64) float64 { return h.sign * h.gap(u) }
