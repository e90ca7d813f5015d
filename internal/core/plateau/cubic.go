package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

type cubic struct{ model.Terms }

func (m cubic) width(_, _, spread float64) float64 {
	return decayWidth(math.Abs(m.Beta), m.Eps, spread)
}

// firstNodes keeps what a moving shock radiates at the scale of the grid, which dies slowly, near the tolerance.
func (cubic) firstNodes(_ Shock, folds float64) float64 { return folds / 4.6 }

func (m cubic) diffusivity(_, length float64) float64 { return m.Eps + math.Abs(m.Beta)/length }

func (m cubic) order(s scheme.Scheme) int { return thirdDerivativeOrder(m.Terms, s) }

func (cubic) galilean() {}
