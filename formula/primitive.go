package formula

import (
	"math"
	"sort"
	"sync"
	"sync/atomic"
)

// Antiderivative returns a primitive of e, which holds only the given variable. It is in closed
// form for sums of polynomials, and of powers, exp, sin and cos of a line; otherwise it comes from quadrature.
func (e *Expr) Antiderivative(index int) *Expr {
	if closed := e.closedAntiderivative(index); closed != nil {
		return closed
	}
	return Of(newQuadrature(e.Formula("")), Var(index))
}

func (e *Expr) closedAntiderivative(index int) *Expr {
	switch {
	case e.op == Const:
		return e.Times(Var(index))
	case e.op == Variable:
		return e.Raised(2).Scaled(0.5)
	case e.op == Add || e.op == Sub:
		if a, b := e.a.closedAntiderivative(index), e.b.closedAntiderivative(index); a != nil && b != nil {
			return Binary(e.op, a, b)
		}
	case e.op == Mul && e.a.op == Const:
		if b := e.b.closedAntiderivative(index); b != nil {
			return e.a.Times(b)
		}
	case e.b == nil || e.op == Power && e.b.op == Const:
		if slope, outer := e.a.Partial(index), e.outerAntiderivative(); outer != nil && slope.op == Const && !slope.Is(0) &&
			!e.a.Holds(Step) && !e.a.Holds(Floor) {
			return outer.Scaled(1 / slope.value)
		}
	}
	r := e.rational()
	if r.num == nil || len(r.den) != 1 {
		return nil
	}
	sum := Number(0)
	for degree, coefficient := range r.num {
		sum = sum.Plus(Var(index).Raised(float64(degree + 1)).Scaled(coefficient / float64(degree+1)))
	}
	return sum
}

// outerAntiderivative returns G(a) for e = G′(a), or nil.
func (e *Expr) outerAntiderivative() *Expr {
	switch {
	case e.op == Power && e.b.Is(-1):
		return Unary(Log, Unary(Abs, e.a))
	case e.op == Power:
		return e.a.Raised(e.b.value + 1).Scaled(1 / (e.b.value + 1))
	case e.op == Sqrt:
		return e.a.Raised(1.5).Scaled(1 / 1.5)
	case e.op == Abs:
		return e.a.Times(e).Scaled(0.5)
	case e.op == Exp:
		return e
	case e.op == Sin:
		return Unary(Cos, e.a).Scaled(-1)
	case e.op == Cos:
		return Unary(Sin, e.a)
	}
	return nil
}

// quadrature is ∫ f from an anchor. It keeps the integral up to each knot of a mesh that it extends as far as
// it is asked to, and on which one Gauss rule is exact to rounding. The knots do not depend on the order of the calls.
type quadrature struct {
	integrand *Formula
	anchor    float64
	extending sync.Mutex
	sides     [2]atomic.Pointer[[]knot] // above and below the anchor, outwards
}

type knot struct{ distance, integral float64 }

func newQuadrature(integrand *Formula) *quadrature {
	q := &quadrature{integrand: integrand}
	// Laws are most often defined on (0, 1) or for positive values.
	for _, q.anchor = range []float64{0.5, 1, 2, -0.5, 10, -10, 0} {
		if finite(integrand.At(q.anchor)) {
			break
		}
	}
	for side := range q.sides {
		q.sides[side].Store(&[]knot{{}})
	}
	return q
}

func (q *quadrature) At(x float64) float64 {
	side, direction, distance := 0, 1.0, math.Abs(x-q.anchor)
	if x < q.anchor {
		side, direction = 1, -1
	}
	// No state is this large unless its run has blown up.
	const farthest = 1e30
	if !(distance < farthest) {
		return math.NaN()
	}
	knots := *q.sides[side].Load()
	if knots[len(knots)-1].distance <= distance {
		knots = q.extend(side, direction, distance)
	}
	last := knots[sort.Search(len(knots), func(i int) bool { return knots[i].distance > distance })-1]
	return last.integral + q.integrand.gauss(q.anchor+direction*last.distance, x)
}

func (q *quadrature) extend(side int, direction, distance float64) []knot {
	q.extending.Lock()
	defer q.extending.Unlock()
	knots := *q.sides[side].Load()
	// The halvings close in on a kink, and the limit on knots ends the work on an integrand that never gets smooth.
	const firstLength, maxHalvings, maxKnots, tolerance = 0.25, 40, 1 << 16, 1e-14
	onwards := func(a float64) float64 { return math.Abs(q.integrand.gauss(a, a+direction*firstLength)) }
	var cover func(to float64, halvings int)
	cover = func(to float64, halvings int) {
		last := knots[len(knots)-1]
		a, b := q.anchor+direction*last.distance, q.anchor+direction*to
		whole, left, right := q.integrand.gauss(a, b), q.integrand.gauss(a, (a+b)/2), q.integrand.gauss((a+b)/2, b)
		converged := math.Abs(left+right-whole) <= tolerance*(math.Abs(last.integral)+math.Abs(left)+math.Abs(right))
		switch {
		// Where the integrand starts from 0 as a power such as √u, no piece is accurate relative to itself.
		case converged, halvings == 0 && math.Abs(left+right-whole) <= tolerance*onwards(a):
			knots = append(knots, knot{to, last.integral + whole})
		case halvings == 0 || len(knots) > maxKnots || math.IsNaN(last.integral):
			knots = append(knots, knot{to, math.NaN()})
		default:
			cover((last.distance+to)/2, halvings-1)
			cover(to, halvings-1)
		}
	}
	for reach := knots[len(knots)-1].distance; reach <= distance; {
		reach = max(2*reach, firstLength)
		cover(reach, maxHalvings)
	}
	q.sides[side].Store(&knots)
	return knots
}

func (q *quadrature) Jet(x float64) Jet {
	f := q.integrand.Jet(x)
	return Jet{q.At(x), f.Value, f.Slope}
}

func (q *quadrature) derivative(argument *Expr) *Expr { return Of(q.integrand, argument).Inlined() }
