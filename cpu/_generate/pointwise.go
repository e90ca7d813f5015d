package main

import "math"

// Pointwise kernels evaluate a flux or pressure that no stage kernel fuses.
// Their arrays are out, a, b. A function of one operand is applied to c₀ + c₁·a.

func pointwiseKernels() []kernel {
	var all []kernel
	add := func(field string, index int, body func(r *row, a *value) *value) {
		all = append(all, kernel{field: field, index: index, body: func(r *row) {
			out := r.array("out")
			r.store(out, body(r, r.at(r.array("a"), 0)))
			if r.target != portable {
				r.interleave(r.target.registers / 8)
			}
		}})
	}
	second := func(r *row) *value { return r.at(r.array("b"), 0) }
	for _, k := range []struct {
		field string
		op    op
	}{{"multiply", opMul}, {"divide", opDiv}, {"minimum", opMin}, {"maximum", opMax}} {
		add(k.field, -1, func(r *row, a *value) *value {
			b := second(r)
			result := r.apply(k.op, a, b)
			if (k.op == opMin || k.op == opMax) && r.target != portable {
				// The instructions drop a NaN, which would hide a law that is undefined.
				return r.apply(opOr, result, r.immediate(opCompare, unordered, a, b))
			}
			return result
		})
	}
	for _, k := range []struct {
		field, function string
		vector          func(*row, *value) *value
	}{
		{"abs", "Abs", abs}, {"sqrt", "Sqrt", func(r *row, a *value) *value { return r.apply(opSqrt, a) }},
		{"exp", "Exp", exp}, {"log", "Log", logarithm}, {"tanh", "Tanh", tanh},
		{"sin", "Sin", func(r *row, a *value) *value { return sine(r, a, 0) }},
		{"cos", "Cos", func(r *row, a *value) *value { return sine(r, a, 0.5) }},
	} {
		add(k.field, -1, func(r *row, a *value) *value {
			a = r.horner(a, r.constantList(2))
			if r.target == portable {
				return r.record(&value{op: opCall, name: "math." + k.function, args: []*value{a}})
			}
			return k.vector(r, a)
		})
	}
	add("reciprocal", -1, func(r *row, a *value) *value { return r.div(r.number(1), r.horner(a, r.constantList(2))) })
	add("sum", -1, func(r *row, a *value) *value {
		first := r.horner(a, r.constantList(2))
		return r.fma(second(r), r.constant(), first)
	})
	for degree := 1; degree <= 7; degree++ {
		add("polynomial", degree, func(r *row, a *value) *value { return r.horner(a, r.constantList(degree+1)) })
		add("ratio", degree, func(r *row, a *value) *value {
			return r.div(r.horner(a, r.constantList(degree+1)), r.horner(a, r.constantList(degree+1)))
		})
	}
	add("firstHinges", -1, func(r *row, a *value) *value { return hinges(r, a, r.horner(a, r.constantList(2))) })
	add("moreHinges", -1, func(r *row, a *value) *value { return hinges(r, a, second(r)) })
	return append(all, kernel{field: "fill", index: -1, body: func(r *row) { r.store(r.array("out"), r.constant()) }})
}

// hinges adds three terms bend·max(x - place, 0) to sum.
func hinges(r *row, x, sum *value) *value {
	for range 3 {
		place, bend := r.constant(), r.constant()
		sum = r.fma(r.apply(opMax, r.number(0), r.sub(x, place)), bend, sum)
	}
	return sum
}

// Predicates of VCMPPD.
const (
	equal     = 0
	unordered = 3
	notLess   = 5 // true for NaN
	less      = 1
)

const (
	signBit = 1 << 63
	// Adding rounder leaves the nearest whole number in the low bits.
	rounder = 0x1.8p52
)

func abs(r *row, x *value) *value { return r.apply(opAndNot, r.pattern(signBit), x) }

func (r *row) nearest(x *value, factor float64) *value {
	return r.sub(r.fma(x, r.number(factor), r.number(rounder)), r.number(rounder))
}

func powerOfTwo(r *row, k *value) *value {
	return r.immediate(opShiftLeft, 52, r.add(k, r.number(rounder+1023)))
}

// series returns the literals term(0), term(1), ….
func series(r *row, count int, term func(n int) float64) []*value {
	list := make([]*value, count)
	for n := range list {
		list[n] = r.number(term(n))
	}
	return list
}

func factorial(n int) float64 {
	if n == 0 {
		return 1
	}
	return float64(n) * factorial(n-1)
}

// The constants as the nearest float64 and what that leaves.
const (
	ln2High = 0x1.62e42fefa39efp-1
	ln2Low  = math.Ln2 - ln2High
	piHigh  = 0x1.921fb54442d18p+1
	piLow   = math.Pi - piHigh
)

// splitExp returns k and p with exp(x) = 2^k·(1 + p).
func splitExp(r *row, x *value) (k, p *value) {
	k = r.nearest(x, math.Log2E)
	rest := r.fma(k, r.number(-ln2Low), r.fma(k, r.number(-ln2High), x))
	return k, r.mul(r.splitHorner(rest, series(r, 13, func(n int) float64 { return 1 / factorial(n+1) })), rest)
}

func exp(r *row, x *value) *value {
	k, p := splitExp(r, r.apply(opMin, r.number(710), r.apply(opMax, r.number(-746), x)))
	if r.target == avx512 {
		return r.apply(opScale, r.add(p, r.number(1)), k)
	}
	// Two factors reach exponents that one cannot hold.
	half := r.nearest(k, 0.5)
	first := powerOfTwo(r, half)
	return r.mul(r.fma(p, first, first), powerOfTwo(r, r.sub(k, half)))
}

func tanh(r *row, x *value) *value {
	k, p := splitExp(r, r.apply(opMin, r.number(40), abs(r, r.add(x, x))))
	scale := powerOfTwo(r, k)
	expm1 := r.fma(p, scale, r.sub(scale, r.number(1)))
	return r.apply(opOr, r.div(expm1, r.add(expm1, r.number(2))), r.apply(opAnd, x, r.pattern(signBit)))
}

// logOfParts returns log(2^k·m) for m near 1, from the series of artanh((m-1)/(m+1)).
func logOfParts(r *row, k, m *value) *value {
	s := r.div(r.sub(m, r.number(1)), r.add(m, r.number(1)))
	sum := r.mul(r.splitHorner(r.mul(s, s), series(r, 11, func(n int) float64 { return 2 / float64(2*n+1) })), s)
	return r.fma(k, r.number(ln2High), r.fma(k, r.number(ln2Low), sum))
}

func logarithm(r *row, x *value) *value {
	if r.target == avx512 {
		// These instructions see to zero, infinity and negative numbers.
		const aboutOneOrNaN = 0b1111
		m := r.immediate(opMantissa, aboutOneOrNaN, x)
		return logOfParts(r, r.sub(r.apply(opExponent, x), r.apply(opExponent, m)), m)
	}
	rootHalf := math.Float64bits(math.Sqrt2 / 2)
	shifted := r.apply(opAddInt, x, r.pattern(math.Float64bits(1)-rootHalf))
	k := r.sub(r.apply(opOr, r.immediate(opShiftRight, 52, shifted), r.number(0x1p52)), r.number(0x1p52+1023))
	m := r.apply(opAddInt, r.apply(opAnd, shifted, r.pattern(1<<52-1)), r.pattern(rootHalf))
	result := logOfParts(r, k, m)

	result = r.choose(r.immediate(opCompare, notLess, x, r.number(math.Inf(1))), x, result)
	result = r.choose(r.immediate(opCompare, equal, x, r.number(0)), r.number(math.Inf(-1)), result)
	return r.apply(opOr, result, r.immediate(opCompare, less, x, r.number(0)))
}

// sine returns sin(x + phase·π), from the series about the nearest zero.
func sine(r *row, x *value, phase float64) *value {
	rounded := r.add(r.fma(x, r.number(1/math.Pi), r.number(phase)), r.number(rounder))
	turns := r.sub(r.sub(rounded, r.number(rounder)), r.number(phase))
	rest := r.fma(turns, r.number(-piLow), r.fma(turns, r.number(-piHigh), x))
	terms := series(r, 12, func(n int) float64 { return float64(1-n%2*2) / factorial(2*n+1) })
	return r.apply(opXor, r.mul(r.splitHorner(r.mul(rest, rest), terms), rest), r.immediate(opShiftLeft, 63, rounded))
}
