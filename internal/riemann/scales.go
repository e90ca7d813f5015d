package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/scheme"
)

// Scales is what is known of a Riemann problem's waves before it is solved.
type Scales struct {
	Spacing          float64 // resolves the shocks
	Time             float64 // separates the waves
	Slowest, Fastest float64 // bound their speeds
	Margin           float64 // how far their tails reach beyond that
}

// Estimate returns the scales of the Riemann problem between two states.
func Estimate(m model.Model, _ scheme.Scheme, left, right []float64) Scales {
	t := m.Parts()
	slowest, fastest := t.Law.SlopeRange(min(left[0], right[0]), max(left[0], right[0]))
	if len(left) == 2 {
		fastest = math.Sqrt(max(-slowest, fastest))
		slowest = -fastest
	}
	spread := max(fastest-slowest, 1e-3)
	width := max(t.Eps/spread, math.Sqrt(math.Abs(t.Beta)/spread))
	if _, film := m.(model.Film); film {
		width = math.Cbrt(t.Beta / spread * math.Pow(max(left[0], right[0]), 3))
	}
	return Scales{Spacing: width / 2, Time: 400 * width / spread, Slowest: slowest, Fastest: fastest, Margin: 100 * width}
}
