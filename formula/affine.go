package formula

import (
	"math"
	"slices"
)

// Curved splits f into rest(x) + slope·x + a constant, where the last two are the terms of f's outermost sum that
// are typed as a straight line. The gap between a law and its chord depends on the rest alone, and is found from it
// without the rounding error of the other terms, however large they are.
func (f *Formula) Curved() (rest *Formula, slope float64) {
	curved := *f
	if f.table != nil {
		// The value nearest to zero is the constant, if all are of one sign.
		base := min(max(0, slices.Min(f.table.Y)), slices.Max(f.table.Y))
		if base == 0 {
			return f, 0
		}
		table := *f.table
		table.Y = slices.Clone(table.Y)
		for i := range table.Y {
			table.Y[i] -= base
		}
		curved.table = &table
		return &curved, 0
	}
	parts := f.root.split()
	if parts.rest == f.root {
		return f, 0
	}
	curved.root = parts.rest
	return &curved, parts.slope
}

// terms is an expression as rest + slope·x + constant. The rest is 0 for a straight line.
type terms struct {
	rest            *Expr
	slope, constant float64
}

var zero = Number(0)

func (e *Expr) split() terms {
	var a, b terms
	switch {
	case e.op == Variable:
		return terms{rest: zero, slope: 1}
	case e.op == Const:
		return terms{rest: zero, constant: e.value}
	case e.op == Add || e.op == Sub:
		a, b = e.a.split(), e.b.split()
	case e.op == Mul && e.a.op == Const:
		a, b = terms{e.a, e.a.value, e.a.value}, e.b.split()
	case (e.op == Mul || e.op == Div) && e.b.op == Const:
		a, b = e.a.split(), terms{e.b, e.b.value, e.b.value}
	default:
		return terms{rest: e}
	}
	if a.rest == e.a && b.rest == e.b {
		return terms{rest: e}
	}
	return terms{Binary(e.op, a.rest, b.rest), e.op.Apply(a.slope, b.slope), e.op.Apply(a.constant, b.constant)}
}

// Origins returns the places that f is written about, in rising order: the zeros of its straight
// parts, such as 5000 for tanh(2*(x - 5000)), or the two ends of a table.
func (f *Formula) Origins() (origins []float64) {
	if f.table != nil {
		return []float64{f.table.X[0], f.table.X[len(f.table.X)-1]}
	}
	var visit func(e *Expr)
	visit = func(e *Expr) {
		if e == nil {
			return
		}
		if parts := e.split(); !parts.rest.Is(0) {
			visit(e.a)
			visit(e.b)
		} else if origin := 0 - parts.constant/parts.slope; finite(origin) {
			origins = append(origins, origin)
		}
	}
	visit(f.root)
	slices.Sort(origins)
	return slices.Compact(origins)
}

// Rounding estimates the rounding error of At(x) by running error analysis (Higham, Accuracy and Stability of
// Numerical Algorithms, section 3.3). It sees digits that cancel inside f, as those of log(1 + 1e-9*x) do.
func (f *Formula) Rounding(x float64) float64 {
	if f.table != nil {
		return unitRoundoff * math.Abs(f.table.At(x))
	}
	_, rounding := f.root.rounded(x)
	return rounding
}

const unitRoundoff = 0x1p-53

func (e *Expr) rounded(x float64) (value, rounding float64) {
	if e.a == nil {
		return e.At([]float64{x}), 0
	}
	// An operand's error is magnified by this before it is passed through the operation, or it would round away.
	const magnify = 1 << 10
	var b, bError float64
	a, aError := e.a.rounded(x)
	if e.b != nil {
		b, bError = e.b.rounded(x)
	}
	apply := func(a, b float64) float64 {
		if e.op == Call {
			return e.function.At(a)
		}
		return e.op.Apply(a, b)
	}
	value = apply(a, b)
	if e.op == Step || e.op == Floor {
		return value, 0 // a jump that is moved a little is no error in the value
	}
	rounding = unitRoundoff * math.Abs(value)
	for _, moved := range [...][2]float64{{magnify * aError, 0}, {0, magnify * bError}} {
		if moved != [2]float64{} {
			if change := math.Abs(apply(a+moved[0], b+moved[1]) - value); finite(change) {
				rounding += change / magnify
			}
		}
	}
	return value, rounding
}

// AccurateOn returns f, but with no [Formula.Rational] form if that would lose digits
// on the states from lo to hi, as (x − 1)^3 multiplied out does very near 1.
func (f *Formula) AccurateOn(lo, hi float64) *Formula {
	// mostLoss is the share of f's change over the states that the rounding of the expanded form may be.
	const mostLoss = 1e-12
	num, den, ok := f.Rational()
	if !ok {
		return f
	}
	least, greatest := f.SlopeRange(lo, hi)
	for _, x := range [...]float64{lo, hi} {
		_, numTerms := num.withTerms(x)
		denValue, denTerms := den.withTerms(x)
		rounding := unitRoundoff * (numTerms + math.Abs(f.At(x))*denTerms) / math.Abs(denValue)
		if rounding > max(mostLoss*(greatest-least)*(hi-lo), 16*f.Rounding(x)) {
			typed := *f
			typed.asTyped = true
			return &typed
		}
	}
	return f
}

// withTerms returns the value of p, and the sum of the sizes of its terms.
func (p Polynomial) withTerms(x float64) (value, terms float64) {
	for _, c := range slices.Backward(p) {
		value, terms = value*x+c, terms*math.Abs(x)+math.Abs(c)
	}
	return value, terms
}
