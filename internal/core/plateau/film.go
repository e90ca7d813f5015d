package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

type film struct{ model.Terms }

func (m film) width(value, _, spread float64) float64 {
	mobility := math.Abs(value * value * value)
	return 3*math.Cbrt(m.Beta*mobility/spread) + 2*m.Eps*mobility/spread
}

// firstNodes is less if the thin end is behind the shock: ahead, it has a dip that is thinner still.
func (film) firstNodes(s Shock, folds float64) float64 {
	if s[left][0] < s[right][0] {
		return folds / 9
	}
	return folds / 5
}

func (m film) diffusivity(value, length float64) float64 {
	return math.Abs(value*value*value) * (m.Eps + 2*m.Beta/(length*length))
}

func (m film) order(s scheme.Scheme) int { return thirdDerivativeOrder(m.Terms, s) }

func (film) galilean() {}
