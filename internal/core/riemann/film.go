package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

type film struct {
	*model.Model
	model.Terms
	scalar
}

// mobility is u³, kept above zero so that a dry bed has a tail too short for any mesh, rather than none.
func mobility(height float64) float64 { return math.Pow(max(height, 1e-9), 3) }

func (m film) tail(w Wave, height float64) balance {
	// Where one side is much the thinner, its ripple hardly moves the states, so a coarser mesh will do.
	contrast := math.Cbrt(mobility(max(w.Left[0], w.Right[0])) / mobility(min(w.Left[0], w.Right[0])))
	allowance := 1 + 0.4*min(max(contrast-2.5, 0)/3, 1)
	allowance *= allowance * allowance
	return balance{gap: m.gap(w, height), viscous: m.Eps * mobility(height),
		capillary: allowance * m.Beta * mobility(height), power: 3}
}

func (m film) diffusionLength(height, t float64) float64 {
	return math.Sqrt(m.Eps*mobility(height)*t) + math.Pow(m.Beta*mobility(height)*t, 0.25)
}

func (film) rippleRange(_, _ float64) float64 { return 0 }

// anchor has leeway because, near the middle state, the film has both a classical shock and a double one.
func (film) anchor(Wave) (side travel.Known, leeway float64) { return travel.Right, 0.4 }
