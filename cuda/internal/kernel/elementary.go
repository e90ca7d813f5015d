package kernel

import (
	"math"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
)

// The elementary functions, to a few units in the last place. PTX has none in double precision.

type function struct {
	name  string
	write func(b *ptx.Body, x ptx.Float) ptx.Float
}

var functions = map[formula.Op]function{
	formula.Exp:  {"exponential", exp},
	formula.Log:  {"logarithm", log},
	formula.Sin:  {"sine", func(b *ptx.Body, x ptx.Float) ptx.Float { return turnedSin(b, x, 0) }},
	formula.Cos:  {"cosine", func(b *ptx.Body, x ptx.Float) ptx.Float { return turnedSin(b, x, 1) }},
	formula.Tanh: {"hyperbolic_tangent", tanh},
	formula.Atan: {"arctangent", atan},
	formula.Erfc: {"complementary_error", erfc},
}

// What the nearest float64 leaves of ln 2, and what two leave of π/2.
const (
	ln2Rest                = 0x1.abc9e3b39803fp-56
	halfPiRest, halfPiLast = 0x1.1a62633145c07p-54, -0x1.f1976b7ed8fbcp-110
)

// apply writes an operation of a formula.Program, other than a sum.
func apply(b *ptx.Body, op formula.Op, x, y ptx.Float) ptx.Float {
	zero := b.Float(0)
	switch op {
	case formula.Mul:
		return x.Times(y)
	case formula.Div:
		return x.Over(y)
	case formula.Min: // As in Go, a NaN wins.
		return ptx.Select(ptx.Or(x.Less(y), ptx.IsNaN(x)), x, y)
	case formula.Max:
		return ptx.Select(ptx.Or(y.Less(x), ptx.IsNaN(x)), x, y)
	case formula.Abs:
		return ptx.Abs(x)
	case formula.Sqrt:
		return ptx.Sqrt(x)
	case formula.Step:
		return ptx.Select(zero.Less(x), b.Float(1), ptx.Select(ptx.IsNaN(x), x, zero))
	case formula.Floor:
		return ptx.Floor(x)
	case formula.Mask:
		return ptx.Select(x.Equals(zero), zero, y)
	}
	return b.Call(functions[op].name, x, functions[op].write)
}

func powerOfTwo(b *ptx.Body, k ptx.Long) ptx.Float {
	return ptx.FromBits(ptx.Shift(k.Plus(b.Long(1023)), 52))
}

// series sums coefficient(i)·x^i over i < terms.
func series(b *ptx.Body, x ptx.Float, terms int, coefficient func(i int) float64) ptx.Float {
	sum := b.Float(coefficient(terms - 1))
	for i := terms - 2; i >= 0; i-- {
		sum = sum.TimesPlus(x, b.Float(coefficient(i)))
	}
	return sum
}

// taylor sums x^i/(first + i·step)! over i < terms.
func taylor(b *ptx.Body, x ptx.Float, first, step, terms int) ptx.Float {
	return series(b, x, terms, func(i int) float64 { return 1 / math.Gamma(float64(first+i*step+1)) })
}

// gregory sums 2·x^i/(2i + 3) over i < terms.
func gregory(b *ptx.Body, x ptx.Float, terms int) ptx.Float {
	return series(b, x, terms, func(i int) float64 { return 2 / float64(2*i+3) })
}

// splitExp writes e^x as 2^k·(1 + m).
func splitExp(b *ptx.Body, x ptx.Float) (k ptx.Long, m ptx.Float) {
	whole := ptx.Round(x.Times(b.Float(1 / math.Ln2)))
	r := whole.TimesPlus(b.Float(-ln2Rest), whole.TimesPlus(b.Float(-math.Ln2), x))
	return ptx.ToLong(whole), r.Times(r).TimesPlus(taylor(b, r, 2, 1, 12), r)
}

// clamped keeps x within ±limit. It turns a NaN into a number, so the caller ends with orNaN.
func clamped(b *ptx.Body, x ptx.Float, limit float64) ptx.Float {
	return x.Max(b.Float(-limit)).Min(b.Float(limit))
}

func orNaN(x, value ptx.Float) ptx.Float { return ptx.Select(ptx.IsNaN(x), x, value) }

func withSignOf(b *ptx.Body, x, size ptx.Float) ptx.Float {
	return ptx.Select(x.Less(b.Float(0)), size.Negated(), size)
}

func exp(b *ptx.Body, x ptx.Float) ptx.Float {
	k, m := splitExp(b, clamped(b, x, 750))
	half := ptx.Shift(k, -1) // 2^k alone may be out of range
	return orNaN(x, m.Plus(b.Float(1)).Times(powerOfTwo(b, half)).Times(powerOfTwo(b, k.Minus(half))))
}

func tanh(b *ptx.Body, x ptx.Float) ptx.Float {
	k, m := splitExp(b, ptx.Abs(clamped(b, x, 20)).Times(b.Float(2)))
	scale := powerOfTwo(b, k)
	expMinusOne := m.TimesPlus(scale, scale.Minus(b.Float(1)))
	return orNaN(x, withSignOf(b, x, expMinusOne).Over(expMinusOne.Plus(b.Float(2))))
}

func log(b *ptx.Body, x ptx.Float) ptx.Float {
	zero, one := b.Float(0), b.Float(1)
	scaling := ptx.Select(x.Less(b.Float(0x1p-1022)), b.Long(54), b.Long(0))
	bits := ptx.Bits(x.Times(powerOfTwo(b, scaling)))
	// x = 2^k·m with m in [√½, √2), and log m = 2·atanh(s).
	k := ptx.Shift(bits.Minus(b.Long(int64(math.Float64bits(math.Sqrt2/2)))), -52)
	m := ptx.FromBits(bits.Minus(ptx.Shift(k, 52)))
	s, whole := m.Minus(one).Over(m.Plus(one)), ptx.ToFloat(k.Minus(scaling))
	square := s.Times(s)
	small := gregory(b, square, 11).TimesPlus(square.Times(s), whole.Times(b.Float(ln2Rest)))
	value := ptx.Select(x.AtMost(b.Float(math.MaxFloat64)), whole.TimesPlus(b.Float(math.Ln2), s.Plus(s).Plus(small)), x)
	return ptx.Select(zero.Less(x), value, ptx.Select(x.Equals(zero), b.Float(math.Inf(-1)), b.Float(math.NaN())))
}

// turnedSin returns sin(x + quarters·π/2), or NaN where x is too large to be reduced accurately.
func turnedSin(b *ptx.Body, x ptx.Float, quarters int64) ptx.Float {
	whole, r := ptx.Round(x.Times(b.Float(2/math.Pi))), x
	for _, part := range []float64{math.Pi / 2, halfPiRest, halfPiLast} {
		r = whole.TimesPlus(b.Float(-part), r)
	}
	quadrant, z := ptx.ToLong(whole).Plus(b.Long(quarters)), r.Times(r).Negated()
	cos, sin := z.TimesPlus(taylor(b, z, 2, 2, 9), b.Float(1)), r.Times(z).TimesPlus(taylor(b, z, 3, 2, 8), r)
	value := ptx.Select(ptx.HasBit(quadrant, 0), cos, sin)
	value = ptx.Select(ptx.HasBit(quadrant, 1), value.Negated(), value)
	return ptx.Select(ptx.Abs(x).Less(b.Float(0x1p45)), value, b.Float(math.NaN()))
}

func atan(b *ptx.Body, x ptx.Float) ptx.Float {
	one, size := b.Float(1), ptx.Abs(x)
	inverted := one.Less(size)
	ratio := ptx.Select(inverted, one.Over(size), size)
	// Halving the angle leaves |t| ≤ tan(π/8), where Gregory's series needs 21 terms.
	t := ratio.Over(one.Plus(ptx.Sqrt(ratio.TimesPlus(ratio, one))))
	z := t.Times(t).Negated()
	angle := gregory(b, z, 20).TimesPlus(z.Times(t), t.Plus(t))
	return withSignOf(b, x, ptx.Select(inverted, b.Float(math.Pi/2).Minus(angle.Minus(b.Float(halfPiRest))), angle))
}

// erfc is the midpoint rule of step ½ on (x/π) e^(−x²) ∫ e^(−t²)/(t² + x²) dt, with the residue of the pole
// at t = ix (Hunter and Regan, Math. Comp. 26, 1972). Its error is about e^(−4π²), and no terms cancel.
func erfc(b *ptx.Body, x ptx.Float) ptx.Float {
	const points = 13
	zero, one, two, a := b.Float(0), b.Float(1), b.Float(2), ptx.Abs(clamped(b, x, 28))
	square, sum := a.Times(a), zero
	for k := points - 1; k >= 0; k-- {
		t := 0.5*float64(k) + 0.25
		sum = sum.Plus(b.Float(math.Exp(-t * t)).Over(square.Plus(b.Float(t * t))))
	}
	residue := two.Over(one.Plus(exp(b, a.Times(b.Float(4*math.Pi)))))
	// The last factor puts back what rounding took from the square.
	gaussian := exp(b, square.Negated()).Times(one.Minus(a.TimesPlus(a, square.Negated())))
	value := a.Times(sum).Over(b.Float(math.Pi)).TimesPlus(gaussian, ptx.Select(a.Less(b.Float(2*math.Pi)), residue, zero))
	return orNaN(x, ptx.Select(x.Less(zero), two.Minus(value), value))
}
