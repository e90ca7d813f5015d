// Package roots finds the zeros of a function of one variable: by a scan for changes of sign, which
// are then bisected, by Brent's method within a bracket, or all at once for a polynomial.
package roots

import (
	"math"

	"github.com/nonclassical/kinetic/internal/base/bisect"
)

// Grid returns the ends of so many equal intervals from a to b.
func Grid(a, b float64, intervals int) []float64 {
	points := make([]float64, intervals+1)
	for i := range points {
		points[i] = a + (b-a)*float64(i)/float64(intervals)
	}
	points[intervals] = b
	return points
}

// First returns where f first changes sign along some points, which may rise or fall, and the number of points
// before that. It returns NaN if there is no such place. A point at which f is zero or NaN is passed over.
func First(points []float64, f func(float64) float64) (zero float64, passed int) {
	var sign, signed float64 // of the last value that had a sign, and its place
	for i, x := range points {
		value := f(x)
		if value*sign < 0 {
			return between(signed, x, sign, f), i
		}
		if value > 0 || value < 0 {
			sign, signed = math.Copysign(1, value), x
		}
	}
	return math.NaN(), len(points)
}

// between bisects a change of sign. Rounding can make f zero over an interval, whose middle is best.
func between(a, b, signAtA float64, f func(float64) float64) float64 {
	before := bisect.Edge(a, b, func(x float64) bool { return f(x)*signAtA > 0 })
	if f(math.Nextafter(before, b))*signAtA < 0 {
		return before
	}
	return (before + bisect.Edge(b, before, func(x float64) bool { return f(x)*signAtA < 0 })) / 2
}

// All returns every place where f changes sign along some points, in their order, as First finds them.
func All(points []float64, f func(float64) float64) (zeros []float64) {
	for {
		zero, passed := First(points, f)
		if passed == len(points) {
			return zeros
		}
		zeros, points = append(zeros, zero), points[passed:]
	}
}

// Brent returns a zero of a continuous f to within a tolerance, given values of opposite signs at a and b.
// It takes secant and inverse quadratic steps, and bisects where they gain too little
// (Brent, Algorithms for Minimization without Derivatives, 1973, chapter 4). A NaN from f ends the search there.
func Brent(a, b, atA, atB, tolerance float64, f func(float64) float64) float64 {
	// b is the best guess, a the one before, and c lies across the zero from b.
	c, atC := a, atA
	step, stepBefore := b-a, b-a
	for {
		if math.Abs(atC) < math.Abs(atB) {
			a, b, c, atA, atB, atC = b, c, b, atB, atC, atB
		}
		least, half := 0x1p-52*math.Abs(b)+tolerance/2+math.SmallestNonzeroFloat64, (c-b)/2
		if !(math.Abs(half) > least && math.Abs(atB) > 0) {
			return b
		}
		guess := atB * (a - b) / (atB - atA)
		if a != c && atA != atC {
			guess = (guess*atC - atA*atB*(c-b)/(atB-atC)) / (atC - atA)
		}
		if share := guess / half; share >= 0 && share < 1.5 && math.Abs(guess) < math.Abs(stepBefore)/2 &&
			math.Abs(stepBefore) >= least {
			step, stepBefore = guess, step
		} else {
			step, stepBefore = half, half
		}
		a, atA = b, atB
		b += math.Copysign(max(math.Abs(step), least), half)
		if atB = f(b); (atB > 0) == (atC > 0) {
			c, atC = a, atA
			step, stepBefore = b-a, b-a
		}
	}
}
