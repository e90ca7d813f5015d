package formula

import (
	"math"
	"slices"
)

// MaxDegree is the highest degree that Rational reports.
const MaxDegree = 7

// Polynomial holds coefficients from the constant term up.
type Polynomial []float64

// Rational returns f as num/den, where den is {1} for a polynomial. It declines
// a degree above MaxDegree, and a form such as (u-1000)^3 that would lose digits
// when multiplied out.
func (f *Formula) Rational() (num, den Polynomial, ok bool) {
	if f.root == nil || f.asTyped {
		return nil, nil, false
	}
	r := f.root.rational()
	if r.num == nil || r.den == nil {
		return nil, nil, false
	}
	return r.num, r.den, !slices.ContainsFunc(slices.Concat(r.num, r.den), func(c float64) bool { return !finite(c) })
}

// IsPolynomial reports whether f is the polynomial with these coefficients, from the constant term up.
func (f *Formula) IsPolynomial(coefficients ...float64) bool {
	num, den, ok := f.Rational()
	return ok && len(den) == 1 && slices.Equal(num, coefficients)
}

// ratio has a nil part once the expansion has been declined.
type ratio struct{ num, den Polynomial }

func (e *Expr) rational() ratio {
	one := Polynomial{1}
	if exponent, ok := e.wholePower(); ok {
		base, r := e.a.rational(), ratio{one, one}
		if exponent < 0 {
			base, exponent = ratio{base.den, base.num}, -exponent
		}
		for range exponent {
			r = newRatio(r.num.times(base.num), r.den.times(base.den))
		}
		return r
	}
	switch e.op {
	case Variable:
		return ratio{Polynomial{0, 1}, one}
	case Const:
		return ratio{Polynomial{e.value}, one}
	case Add, Sub, Mul, Div:
		return combine(e.op, e.a.rational(), e.b.rational())
	default:
		return ratio{}
	}
}

func combine(op Op, a, b ratio) ratio {
	switch op {
	case Mul:
		return newRatio(a.num.times(b.num), a.den.times(b.den))
	case Div:
		return newRatio(a.num.times(b.den), a.den.times(b.num))
	case Sub:
		return combine(Add, a, ratio{b.num.times(Polynomial{-1}), b.den})
	default:
		return newRatio(a.num.times(b.den).plus(b.num.times(a.den)), a.den.times(b.den))
	}
}

func newRatio(num, den Polynomial) ratio {
	if len(den) == 1 {
		return ratio{num.times(Polynomial{1 / den[0]}), Polynomial{1}}
	}
	return ratio{num, den}
}

func (p Polynomial) plus(q Polynomial) Polynomial {
	if p == nil || q == nil {
		return nil
	}
	sum := make(Polynomial, max(len(p), len(q)))
	copy(sum, p)
	for i, c := range q {
		sum[i] += c
	}
	return sum.trimmed()
}

func (p Polynomial) times(q Polynomial) Polynomial {
	if p == nil || q == nil || len(p)+len(q)-2 > MaxDegree {
		return nil
	}
	if p.terms() > 1 && q.terms() > 1 && max(p.rootScale(), q.rootScale()) > 2 {
		return nil
	}
	product := make(Polynomial, len(p)+len(q)-1)
	for i, a := range p {
		for j, b := range q {
			product[i+j] += a * b
		}
	}
	return product.trimmed()
}

func (p Polynomial) trimmed() Polynomial {
	for len(p) > 1 && p[len(p)-1] == 0 {
		p = p[:len(p)-1]
	}
	return p
}

func (p Polynomial) terms() int {
	count := 0
	for _, c := range p {
		if c != 0 {
			count++
		}
	}
	return count
}

// rootScale is about the size of the largest root, where the terms of an expansion cancel.
func (p Polynomial) rootScale() float64 {
	degree, scale := len(p)-1, 0.0
	for i, c := range p[:degree] {
		drop := float64(degree - i)
		scale = max(scale, math.Pow(math.Abs(c/p[degree]), 1/drop)*drop/float64(degree))
	}
	return scale
}
