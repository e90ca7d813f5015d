package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

type cubic struct {
	*model.Model
	scalar
}

func (m cubic) tail(w Wave, value float64) balance {
	return balance{gap: m.gap(w, value), viscous: m.Parts().Eps, capillary: math.Abs(m.Parts().Beta), power: 2}
}

func (m cubic) diffusionLength(_, t float64) float64 {
	return math.Sqrt(m.Parts().Eps*t) + math.Cbrt(math.Abs(m.Parts().Beta)*t)
}

// rippleRange is the same for all ripples, which run at 3βk² and die at the rate εk².
// Without viscosity no domain holds them.
func (m cubic) rippleRange(_, _ float64) float64 {
	terms := m.Parts()
	if terms.Eps == 0 {
		return 0
	}
	return rippleFolds * 3 * math.Abs(terms.Beta) / terms.Eps
}

func (m cubic) anchor(Wave) (side travel.Known, leeway float64) {
	if m.Parts().Beta < 0 {
		return travel.Right, 0
	}
	return travel.Left, 0
}
