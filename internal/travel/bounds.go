package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/bisect"
	"github.com/nonclassical/kinetic/internal/model"
)

// Tangent returns the nearest state at which a chord from the given one is tangent to the law, or NaN.
func Tangent(m model.Model, state float64) float64 {
	tangent, _ := nearestTangent(m, state)
	return tangent
}

// Bounds returns Tangent, and the first states beyond it where the shock dissipates no entropy
// and where the chord is tangent at the given end. Each is NaN if there is none.
func Bounds(m model.Model, state float64) (tangent, zeroDissipation, sonic float64) {
	terms := m.Parts()
	tangent, beyond := nearestTangent(m, state)
	zeroDissipation, _ = firstZero(beyond, func(u float64) float64 { return terms.AreaUnderChord(state, u) })
	sonic, _ = firstZero(beyond, func(u float64) float64 { return newChord(terms.Law, state, u).leftExcess })
	return tangent, zeroDissipation, sonic
}

// nearestTangent is Tangent, with the samples of the law from there outwards.
func nearestTangent(m model.Model, state float64) (tangent float64, beyond []float64) {
	law := m.Parts().Law
	land := newSurvey(law, state, equationOf(m).floor(), state)
	split, _ := slices.BinarySearch(land.u, state)
	below := slices.Clone(land.u[:split])
	slices.Reverse(below)
	tangent = math.NaN()
	for _, outward := range [][]float64{below, land.u[split:]} {
		found, passed := firstZero(outward, func(u float64) float64 { return newChord(law, state, u).rightExcess })
		// Rounding must not decide a tie, which goes to the state above.
		if math.IsNaN(found) || !land.unbroken(state, found) || math.Abs(found-state) > (1+1e-9)*math.Abs(tangent-state) {
			continue
		}
		tangent, beyond = found, append([]float64{found}, outward[passed:]...)
	}
	return tangent, beyond
}

// firstZero returns where f first changes sign, or NaN, and the number of points before that.
func firstZero(points []float64, f func(float64) float64) (zero float64, passed int) {
	var sign, signed float64 // of the last value that was not zero, and its place
	for i, u := range points {
		value := f(u)
		if value*sign < 0 {
			// Rounding makes f zero over an interval, whose middle is best.
			before := bisect.Edge(signed, u, func(u float64) bool { return f(u)*sign > 0 })
			after := bisect.Edge(u, signed, func(u float64) bool { return f(u)*sign < 0 })
			return (before + after) / 2, i
		}
		if value != 0 {
			sign, signed = math.Copysign(1, value), u
		}
	}
	return math.NaN(), len(points)
}
