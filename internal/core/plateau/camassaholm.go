package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

type camassaHolm struct{ model.Terms }

// width takes u − s as the coefficient of dispersion, as it is in the frame of the shock.
func (m camassaHolm) width(value, speed, spread float64) float64 {
	return decayWidth(m.Beta*math.Abs(value-speed), m.Eps, spread)
}

func (camassaHolm) firstNodes(_ Shock, folds float64) float64 { return folds / 7 }

func (m camassaHolm) diffusivity(_, _ float64) float64 { return m.Eps }

// order is held down by the error in time, since the step goes with h.
func (camassaHolm) order(s scheme.Scheme) int { return min(s.Order, s.RK) }
