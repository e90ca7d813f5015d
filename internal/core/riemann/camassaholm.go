package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

type camassaHolm struct {
	*model.Model
	model.Terms
	scalar
}

// tail takes the capillarity β(u - s) where the profile has least of it, which is none if it crosses u = s.
func (m camassaHolm) tail(w Wave, value float64) balance {
	lo, hi := min(w.Left[0], w.Right[0]), max(w.Left[0], w.Right[0])
	return balance{gap: m.gap(w, value), viscous: m.Eps, capillary: m.Beta * max(lo-w.Speed(), w.Speed()-hi, 0),
		power: 2}
}

func (m camassaHolm) diffusionLength(value, t float64) float64 {
	return math.Sqrt(m.Eps*t) + math.Cbrt(m.Beta*math.Abs(m.flux.Slope(value)-value)*t) + math.Sqrt(m.Beta)
}

// rippleRange follows ripples that run at about u, or twice that backwards on the grid, and die at the rate ε/β.
func (m camassaHolm) rippleRange(value, t float64) float64 {
	if m.Beta == 0 {
		return 0
	}
	return 2 * math.Abs(value) * min(t, rippleFolds*m.Beta/m.Eps)
}

func (camassaHolm) anchor(Wave) (side travel.Known, leeway float64) { return travel.Left, 0 }
