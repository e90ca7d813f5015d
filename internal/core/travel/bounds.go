package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/roots"
	"github.com/nonclassical/kinetic/model"
)

// Tangent returns the nearest state at which a chord from the given one is tangent to the law, or NaN.
func Tangent(m *model.Model, state float64) float64 {
	tangent, _ := nearestTangent(m, state)
	return tangent
}

// Bounds returns Tangent, and the first states beyond it where the shock dissipates no entropy
// and where the chord is tangent at the given end. Each is NaN if there is none.
func Bounds(m *model.Model, state float64) (tangent, zeroDissipation, sonic float64) {
	eq := equationOf(m)
	law := eq.flux
	tangent, beyond := nearestTangent(m, state)
	zeroDissipation, _ = roots.First(beyond, func(u float64) float64 { return eq.Model.AreaUnderChord(state, u) })
	sonic, _ = roots.First(beyond, func(u float64) float64 { return newChord(law, state, u).leftExcess })
	return tangent, zeroDissipation, sonic
}

// Blur returns how far the law's rounding error may move the end of a chord that the law alone fixes, as a tangent.
func Blur(m *model.Model, left, right float64) float64 {
	c := newChord(equationOf(m).flux, left, right)
	// A tangent is found from slopes that are taken as equal within 64 times the noise, and blur allows for 16.
	return 4 * c.blur()
}

// Samples returns rising states that are close enough to show the law's features, out
// to far beyond those features and the places where a characteristic has the given speed.
// If poles cut the law, they are those above the last.
func Samples(m *model.Model, speed float64) []float64 {
	land := newSearch(equationOf(m), Speed, speed).land
	first := slices.IndexFunc(land.u, func(u float64) bool { return land.unbroken(u, land.u[len(land.u)-1]) })
	return land.u[max(first, 0):]
}

// nearestTangent is Tangent, with the samples of the law from there outwards.
func nearestTangent(m *model.Model, state float64) (tangent float64, beyond []float64) {
	eq := equationOf(m)
	law := eq.flux
	land := newSurvey(law, state, eq.floor)
	split, _ := slices.BinarySearch(land.u, state)
	below := slices.Clone(land.u[:split])
	slices.Reverse(below)
	tangent = math.NaN()
	for _, outward := range [][]float64{below, land.u[split:]} {
		found, passed := roots.First(outward, func(u float64) float64 { return newChord(law, state, u).rightExcess })
		// Rounding must not decide a tie, which goes to the state above.
		if math.IsNaN(found) || !land.unbroken(state, found) ||
			math.Abs(found-state) > (1+1e-9)*math.Abs(tangent-state) {
			continue
		}
		tangent, beyond = found, append([]float64{found}, outward[passed:]...)
	}
	return tangent, beyond
}
