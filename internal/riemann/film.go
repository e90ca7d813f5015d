package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/travel"
)

type film struct {
	model.Film
	scalar
}

// mobility is u³, kept above zero so that a dry bed has a tail too short for any mesh, rather than none.
func mobility(height float64) float64 { return math.Pow(max(height, 1e-9), 3) }

func (m film) tail(w Wave, height float64) balance {
	// The sharpest ripple lies on the thin side, where it hardly moves the states, so a coarser mesh will do.
	const allowance = 1.4 * 1.4 * 1.4
	return balance{gap: m.gap(w, height), viscous: m.Eps * mobility(height), capillary: allowance * m.Beta * mobility(height), power: 3}
}

func (m film) blur(height, t float64) float64 {
	return math.Sqrt(m.Eps*mobility(height)*t) + math.Pow(m.Beta*mobility(height)*t, 0.25)
}

// anchor has leeway because, near the middle state, the film has both a classical shock and a double one.
func (film) anchor(Wave) (side travel.Known, leeway float64) { return travel.Right, 0.4 }
