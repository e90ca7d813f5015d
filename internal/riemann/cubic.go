package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/travel"
)

type cubic struct {
	model.Model
	scalar
}

func (m cubic) tail(w Wave, value float64) balance {
	return balance{gap: m.gap(w, value), viscous: m.Parts().Eps, capillary: math.Abs(m.Parts().Beta), power: 2}
}

func (m cubic) blur(_, t float64) float64 {
	return math.Sqrt(m.Parts().Eps*t) + math.Cbrt(math.Abs(m.Parts().Beta)*t)
}

func (m cubic) anchor(Wave) (side travel.Known, leeway float64) {
	if m.Parts().Beta < 0 {
		return travel.Right, 0
	}
	return travel.Left, 0
}
