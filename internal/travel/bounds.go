package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
)

// Bounds returns the nearest state at which a chord from the given one is tangent to the law,
// and the first beyond it where the shock dissipates no entropy. Either is NaN if there is none.
func Bounds(m model.Model, state float64) (tangent, zeroDissipation float64) {
	tangent, zeroDissipation, _ = AllBounds(m, state)
	return tangent, zeroDissipation
}

// AllBounds is Bounds, with the state still further on at which the chord is tangent at the given end.
func AllBounds(m model.Model, state float64) (tangent, zeroDissipation, sonic float64) {
	law := m.Parts().Law
	land := newSurvey(law, state, equationOf(m).floor(), state)
	split, _ := slices.BinarySearch(land.u, state)
	below := slices.Clone(land.u[:split])
	slices.Reverse(below)
	tangent, zeroDissipation, sonic = math.NaN(), math.NaN(), math.NaN()
	for _, outward := range [][]float64{below, land.u[split:]} {
		found, passed := firstZero(outward, func(u float64) float64 { return newChord(law, state, u).rightExcess })
		if math.IsNaN(found) || !land.unbroken(state, found) || math.Abs(found-state) >= math.Abs(tangent-state) {
			continue
		}
		tangent = found
		beyond := append([]float64{found}, outward[passed:]...)
		sonic, _ = firstZero(beyond, func(u float64) float64 { return newChord(law, state, u).leftExcess })
		zeroDissipation, _ = firstZero(beyond, func(u float64) float64 {
			return (u-state)*(law.At(state)+law.At(u))/2 - law.Integral(state, u)
		})
	}
	return tangent, zeroDissipation, sonic
}

// firstZero returns where f first changes sign, or NaN, and the number of points before that.
func firstZero(points []float64, f func(float64) float64) (zero float64, passed int) {
	sign := 0.0
	for i, u := range points {
		value := f(u)
		if value*sign < 0 {
			return edge(u, points[i-1], func(u float64) bool { return f(u)*sign < 0 }), i
		}
		if value != 0 {
			sign = math.Copysign(1, value)
		}
	}
	return math.NaN(), len(points)
}
