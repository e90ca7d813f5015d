package physics

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// gauss holds the nodes and weights of an eight-point Gauss-Legendre rule from 0 to 1.
var gauss = func() (rule struct{ nodes, weights [8]float64 }) {
	quad.Legendre{}.FixedLocations(rule.nodes[:], rule.weights[:], 0, 1)
	return rule
}()

// SoundIntegral returns the integral of the speed of sound from a to b, by which a fan changes the velocity.
func (l Law) SoundIntegral(a, b float64) float64 {
	if table := l.Flux.Table(); table != nil {
		from, hi, sum := min(a, b), max(a, b), 0.0
		for _, corner := range table.Breaks() {
			if corner > from && corner < hi {
				from, sum = corner, sum+(corner-from)*l.Sound((from+corner)/2)
			}
		}
		return math.Copysign(sum+(hi-from)*l.Sound((from+hi)/2), b-a)
	}
	// Halving stops at this share of the whole. The depth is for sound that vanishes at an end, like a square root.
	const share, depth = 1e-11, 24
	whole := l.gaussSound(a, b)
	return l.refineSound(a, b, whole, share*math.Abs(whole), depth)
}

func (l Law) gaussSound(a, b float64) (sum float64) {
	for i, node := range gauss.nodes {
		sum += gauss.weights[i] * l.Sound(a+node*(b-a))
	}
	return sum * (b - a)
}

func (l Law) refineSound(a, b, whole, tolerance float64, depth int) float64 {
	middle := (a + b) / 2
	first, second := l.gaussSound(a, middle), l.gaussSound(middle, b)
	if depth == 0 || !(math.Abs(first+second-whole) > tolerance) {
		return first + second
	}
	return l.refineSound(a, middle, first, tolerance, depth-1) + l.refineSound(middle, b, second, tolerance, depth-1)
}
