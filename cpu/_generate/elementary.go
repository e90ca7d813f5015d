package main

import (
	"math"
	"math/big"
)

// Predicates of VCMPPD.
const (
	equal     = 0
	unordered = 3
	notLess   = 5 // true for NaN
	less      = 1
)

// compare returns all ones where a predicate holds of a and b, and zero elsewhere. NEON has only equal and less.
func (r *row) compare(predicate int, a, b *value) *value {
	if r.target != neon || predicate == equal || predicate == less {
		return r.immediate(opCompare, predicate, a, b)
	}
	ones := r.pattern(math.MaxUint64)
	if predicate == notLess {
		return r.apply(opXor, r.compare(less, a, b), ones)
	}
	return r.apply(opXor, r.apply(opAnd, r.compare(equal, a, a), r.compare(equal, b, b)), ones)
}

const (
	signBit = 1 << 63
	// Adding rounder leaves the nearest whole number in the low bits.
	rounder      = 0x1.8p52
	exponentBias = 1023
)

func abs(r *row, x *value) *value { return r.apply(opAndNot, r.pattern(signBit), x) }

// series returns count coefficients that stand for the power series term(0), term(1), … on an interval.
// Each later term is traded for a Chebyshev polynomial, which leaves far less error than cutting it off.
func series(r *row, count int, from, to float64, term func(n int) float64) []*value {
	const extra = 6
	exact := func(x float64) *big.Rat { return new(big.Rat).SetFloat64(x) }
	coefficients := make([]*big.Rat, count+extra)
	for n := range coefficients {
		coefficients[n] = exact(term(n))
	}
	chebyshev := monicChebyshev(len(coefficients), exact((from+to)/2), exact((to-from)/2))
	for n := len(coefficients) - 1; n >= count; n-- {
		for k, c := range chebyshev[n][:n] {
			coefficients[k].Sub(coefficients[k], new(big.Rat).Mul(c, coefficients[n]))
		}
	}
	list := make([]*value, count)
	for n := range list {
		c, _ := coefficients[n].Float64()
		list[n] = r.number(c)
	}
	return list
}

// monicChebyshev returns the coefficients of the first Chebyshev polynomials on centre ± radius, each led by a 1.
func monicChebyshev(count int, centre, radius *big.Rat) [][]*big.Rat {
	all := [][]*big.Rat{{big.NewRat(1, 1)}, {new(big.Rat).Neg(centre), big.NewRat(1, 1)}}
	square := new(big.Rat).Mul(radius, radius)
	for n := 2; n < count; n++ {
		next, weight := []*big.Rat{new(big.Rat)}, new(big.Rat).Mul(square, big.NewRat(1, int64(min(2*(n-1), 4))))
		for k, c := range all[n-1] {
			next = append(next, new(big.Rat).Set(c))
			next[k].Sub(next[k], new(big.Rat).Mul(centre, c))
		}
		for k, c := range all[n-2] {
			next[k].Sub(next[k], new(big.Rat).Mul(weight, c))
		}
		all = append(all, next)
	}
	return all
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

// splitExp returns k, rest and slope with exp(x) = 2^k·(1 + rest·slope/factor), and k + rounder + bias.
func splitExp(r *row, x *value, factor, bias float64) (k, rest, slope, biased *value) {
	biased = r.fma(x, r.number(math.Log2E), r.number(rounder+bias))
	k = r.sub(biased, r.number(rounder+bias))
	rest = r.fma(k, r.number(-ln2Low), r.fma(k, r.number(-ln2High), x))
	terms := series(r, 11, -math.Ln2/2, math.Ln2/2, func(n int) float64 { return factor / factorial(n+1) })
	return k, rest, r.splitHorner(rest, terms), biased
}

// exp is 0 below about 3e-308, where subnormal numbers are about to be flushed anyway.
func exp(r *row, x *value) *value {
	x = r.apply(opMin, r.number(710), r.apply(opMax, r.number(-708.5), x))
	if r.target == avx512 {
		k, rest, slope, _ := splitExp(r, x, 1, 0)
		return r.apply(opScale, r.fma(slope, rest, r.number(1)), k)
	}
	// An exponent can hold 2^(k-1) for every k that is left, and gives 0 for the least.
	_, rest, slope, biased := splitExp(r, x, 2, exponentBias-1)
	return r.mul(r.fma(slope, rest, r.number(2)), r.immediate(opShiftLeft, 52, biased))
}

func tanh(r *row, x *value) *value {
	_, rest, slope, biased := splitExp(r, r.apply(opMin, r.number(40), abs(r, r.add(x, x))), 1, exponentBias)
	p, scale := r.mul(slope, rest), r.immediate(opShiftLeft, 52, biased)
	expm1 := r.fma(p, scale, r.sub(scale, r.number(1)))
	return r.apply(opOr, r.div(expm1, r.add(expm1, r.number(2))), r.apply(opAnd, x, r.pattern(signBit)))
}

// logOfParts returns log(2^k·m) for m from 2/3 to 3/2, from the series of artanh((m-1)/(m+1)).
func logOfParts(r *row, k, m *value) *value {
	s := r.div(r.sub(m, r.number(1)), r.add(m, r.number(1)))
	sum := r.mul(r.splitHorner(r.mul(s, s), series(r, 8, 0, 1.0/25, func(n int) float64 { return 2 / float64(2*n+1) })), s)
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

	// The exponent carries the special cases, since nothing waits for it until the end.
	k = r.add(k, r.apply(opAnd, x, r.compare(notLess, x, r.number(math.Inf(1)))))
	k = r.add(k, r.apply(opAnd, r.number(math.Inf(-1)), r.compare(equal, x, r.number(0))))
	return logOfParts(r, r.apply(opOr, k, r.compare(less, x, r.number(0))), m)
}

// sine returns sin(x + phase·π), from the series about the nearest zero.
func sine(r *row, x *value, phase float64) *value {
	rounded := r.add(r.fma(x, r.number(1/math.Pi), r.number(phase)), r.number(rounder))
	turns := r.sub(r.sub(rounded, r.number(rounder)), r.number(phase))
	rest := r.fma(turns, r.number(-piLow), r.fma(turns, r.number(-piHigh), x))
	terms := series(r, 9, 0, math.Pi*math.Pi/4, func(n int) float64 { return float64(1-n%2*2) / factorial(2*n+1) })
	return r.apply(opXor, r.mul(r.splitHorner(r.mul(rest, rest), terms), rest), r.immediate(opShiftLeft, 63, rounded))
}
