package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/tail"
)

const (
	// stepTolerance is the error of a step, as a share of the jump. Some tens of steps then leave a wave good to 1e-10.
	stepTolerance = 1e-11
	// glanceTolerance is that of a glance, which only has to tell on which side an orbit misses by far.
	glanceTolerance = 1e-6
)

const singularDoubt = "the coefficient of its highest derivative vanishes between the end states"

// heading fixes the direction in which an orbit is followed. Its coordinate is x, or −x if mirrored. In it the
// equation is −sign·R = force, where force = sign·gap rises through zero at both ends. It is for one goroutine.
type heading struct {
	chord
	eq                   *equation
	from, to             float64
	fromExcess, toExcess float64 // the force's slope at the ends
	toward               float64 // the sign of to − from
	sign                 float64
	mirrored             bool
	direction            float64 // −1 if mirrored, and otherwise 1
	rough                bool    // the orbit is followed for a glance
	at                   jet     // the argument of the equation's terms
}

func newHeading(e *equation, c chord, mirrored bool) heading {
	h := heading{chord: c, eq: e, from: c.left, to: c.right, sign: math.Copysign(1, c.leftExcess), mirrored: mirrored}
	h.fromExcess, h.toExcess, h.direction = math.Abs(c.leftExcess), math.Abs(c.rightExcess), 1
	if mirrored {
		h.from, h.to, h.fromExcess, h.toExcess, h.direction = h.to, h.from, h.toExcess, h.fromExcess, -1
	}
	h.toward, h.at[speedSlot] = math.Copysign(1, h.to-h.from), c.speed
	return h
}

func (h *heading) force(u float64) float64 { return h.sign * h.gap(u) }

// term evaluates a part of R, with the sign that it has in the heading's equation.
func (h *heading) term(t term, y point) float64 {
	h.at[0], h.at[1], h.at[2] = y.u, h.direction*y.v, y.w
	return -h.sign * t(&h.at)
}

// highest solves the equation for its highest derivative.
func (h *heading) highest(y point) float64 {
	h.at[0], h.at[1], h.at[2] = y.u, h.direction*y.v, y.w
	gap := h.gap(y.u)
	value := -(gap + h.eq.lower(&h.at)) / h.eq.lead(&h.at)
	if !h.eq.quasilinear {
		value = h.solve(gap, value)
	}
	if h.eq.Order%2 == 1 {
		return h.direction * value
	}
	return value
}

// solve is Newton's method for an equation that is not linear in its highest derivative. It returns NaN if it fails.
func (h *heading) solve(gap, guess float64) float64 {
	const (
		maxIterations = 100
		settled       = 1e-9 // a relative step, whose square is lost in rounding
	)
	top := &h.at[h.eq.Order]
	defer func() { *top = 0 }()
	*top = guess
	for range maxIterations {
		step := (gap + h.eq.whole(&h.at)) / h.eq.lead(&h.at)
		if *top -= step; !(math.Abs(step) > settled*math.Abs(*top)) {
			return *top
		}
	}
	return math.NaN()
}

// linearised returns the heading's equation near a state where the force has the given slope.
func (h *heading) linearised(u, forceSlope float64) tail.Equation {
	c, factor := tail.Equation{-forceSlope}, 1.0
	for k := 1; k <= h.eq.Order; k++ {
		factor *= h.direction
		c[k] = factor * h.term(h.eq.linear[k], point{u: u})
	}
	return c
}

// leadZeros counts the places along the chord where the leading coefficient vanishes.
func (h *heading) leadZeros() (zeros int) {
	if h.eq.uniformLead {
		return 0
	}
	const samples = 16
	lead := func(i float64) float64 {
		return h.term(h.eq.linear[h.eq.Order], point{u: h.from + (h.to-h.from)*i/samples})
	}
	for i, before := 1.0, lead(0); i <= samples; i++ {
		now := lead(i)
		if (now > 0) != (before > 0) {
			zeros++
		}
		before = now
	}
	if slices.ContainsFunc(h.eq.singular, func(u float64) bool { return (u-h.from)*(u-h.to) < 0 }) {
		return max(zeros, 1)
	}
	return zeros
}

// size is the change in u that must be resolved. A pole or a barrier can make it much less than the jump.
func (h *heading) size() float64 {
	return min(h.jump(), h.eq.room(min(h.left, h.right), max(h.left, h.right)))
}

// finest is the tolerance of a step if the law has no rounding error.
func (h *heading) finest() float64 {
	if h.rough {
		return glanceTolerance
	}
	return stepTolerance
}

// tolerance is the error to ask of one step, as a share of a size. Only a tiny size loosens it.
func (h *heading) tolerance(size float64) float64 { return max(h.finest(), h.blur()/size) }

// newFlow starts an orbit whose values vary by about the heading's size over a distance 1/frequency.
func (h *heading) newFlow(rate func(point) point, start point, frequency float64) *flow {
	size, method := h.size(), shotPair()
	if h.rough {
		method = glancePair()
	}
	return &flow{
		rate: rate, y: start, tolerance: h.tolerance(size), method: method, step: 0.25 / frequency,
		scale: point{size, size * frequency, size * frequency * frequency},
	}
}
