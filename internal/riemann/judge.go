package riemann

import (
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/scheme"
	"github.com/nonclassical/kinetic/internal/travel"
)

// Fault is what is wrong with a shock.
type Fault int

// The faults, from the least to the worst.
const (
	Sound      Fault = iota
	TooSharp         // the mesh does not resolve its profile
	Inaccurate       // its states are off those of the model's wave
	Spurious         // the model has no wave like it
)

// Verdict compares a shock that a run made with the model.
type Verdict struct {
	Fault Fault
	// Spacing would settle the fault. It is not below the run's if the fault is not the mesh's.
	Spacing float64
	// Nearest is the model's closest wave, if the shock is not classical and the model has one.
	Nearest *travel.Wave
}

// Shares of a jump by which its states may be off the model's: to count as right, and to count as the same wave.
const (
	accurateShare = 2e-3
	similarShare  = 0.08
)

// Judge returns the verdict on a wave that was read from a run with spacing h.
func Judge(m model.Model, s scheme.Scheme, h float64, w Wave) Verdict {
	// Without capillarity a stationary jump is a true discontinuity, which any mesh holds.
	if w.Kind == Rarefaction || w.Kind == Stationary && m.Parts().Beta == 0 {
		return Verdict{Spacing: h}
	}
	const comfort = 0.6
	coarsest := coarsestSpacing(physicsOf(m), s, w)
	v := Verdict{Spacing: min(h, comfort*coarsest)}
	if h > coarsest {
		v.Fault = TooSharp
	}
	if w.Kind == Classical {
		if m.Parts().Beta == 0 && crossesLaw(m, w) {
			v.Fault = Spurious
		}
		return v
	}

	nearest, err := travel.Nearest(m, w.Left[0], w.Right[0], w.Speed())
	var none *travel.NoWaveError
	if errors.As(err, &none) {
		v.Fault = Spurious
	}
	if err != nil {
		return v
	}
	v.Nearest = &nearest
	switch miss := nearest.Distance(w.Left[0], w.Right[0]) / w.strength(); {
	case miss > similarShare:
		v.Fault = Spurious
	case miss > accurateShare:
		v.Fault = Inaccurate
		if h > comfort*coarsest/2 && h < 2*coarsest {
			// The error is at least of the third derivative's order.
			v.Spacing = min(v.Spacing, h*math.Pow(accurateShare/miss/2, 1/float64(s.Order-2)))
		}
	}
	return v
}

// crossesLaw reports whether a shock's chord cuts the graph of the law, which viscosity alone forbids.
func crossesLaw(m model.Model, w Wave) bool {
	slack := slices.Repeat([]float64{5 * weakShare * w.strength()}, len(w.Left))
	return len(physicsOf(m).classical(w.Left, w.Right, slack)) != 1
}

// Roughness returns the size of a state's ripples of about four nodes, as a share of its range. A
// mesh that resolves a solution leaves almost none. The grid sawtooth does not count.
func Roughness(state [][]float64) float64 {
	// This is the stencil of sin⁴θ·sin²(θ/2), scaled to a peak near 1.
	weights := [...]float64{-1, 2, 3, -8, -2, 12, -2, -8, 3, 2, -1}
	const peak = 37
	roughest := 0.0
	for _, values := range state {
		lo, hi := slices.Min(values), slices.Max(values)
		size := max(hi-lo, 1e-8*max(-lo, hi), 1e-100)
		for i := 0; i+len(weights) <= len(values); i++ {
			sum := 0.0
			for k, weight := range weights {
				sum += weight * values[i+k]
			}
			roughest = max(roughest, math.Abs(sum)/(peak*size))
		}
	}
	return roughest
}
