package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

type fluid struct{ model.Terms }

// width has a floor, since without capillarity a shock narrows to nothing as it comes to rest.
func (m fluid) width(_, speed, spread float64) float64 {
	return decayWidth(m.Beta, m.Eps*max(math.Abs(speed), 0.1*math.Sqrt(spread)), spread)
}

func (fluid) firstNodes(_ Shock, folds float64) float64 { return max(folds, 10) / 4 }

func (m fluid) diffusivity(_, _ float64) float64 { return m.Eps / 2 }

func (m fluid) order(s scheme.Scheme) int { return thirdDerivativeOrder(m.Terms, s) }
