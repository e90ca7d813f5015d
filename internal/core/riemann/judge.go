package riemann

import (
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Fault is what is wrong with a shock.
type Fault int

// The faults.
const (
	Sound      Fault = iota
	Unsettled        // its states are off those of the model's wave, though the mesh is fine
	TooSharp         // the mesh does not resolve its profile
	Inaccurate       // the mesh puts its states off those of the model's wave
	Spurious         // the model has no wave like it
)

// Verdict compares a shock that a run made with the model.
type Verdict struct {
	Fault Fault
	// Spacing would settle the fault. It is the run's own if the fault is not the mesh's.
	Spacing float64
	// Nearest is the model's closest wave, if the shock is not classical and the model has one.
	Nearest *travel.Wave
}

// Shares of a jump by which its states may be off the model's: to count as right, and to count as the same wave.
const (
	accurateShare = 2e-3
	similarShare  = 0.08
)

// Comfort is the share of the coarsest spacing that resolves a shock with room to spare.
const Comfort = 0.5

// Judge returns the verdict on a wave that was read from a run with spacing h.
func Judge(m *model.Model, s scheme.Scheme, h float64, w Wave) Verdict {
	p, terms := physicsOf(m), m.Parts()
	// Without capillarity a stationary jump is a true discontinuity, which any mesh holds.
	if w.Kind == Rarefaction || w.Kind == Stationary && terms.Beta == 0 {
		return Verdict{Spacing: h}
	}
	coarsest := coarsestSpacing(p, s, w)
	v := Verdict{Spacing: min(h, Comfort*coarsest)}
	if h > coarsest {
		v.Fault = TooSharp
	}
	if w.Kind == Classical {
		if terms.Beta == 0 && crosses(terms.Law, p.orientation(w.Left, w.Right), w.Left[0], w.Right[0],
			0.05*w.strength()) {
			v.Fault = Spurious
		}
		return v
	}

	nearest, miss, err := counterpart(p, w)
	if _, none := errors.AsType[*travel.NoWaveError](err); none {
		v.Fault = Spurious
	}
	if err != nil || miss <= accurateShare {
		return v
	}
	v.Nearest = &nearest
	// The mesh has to resolve the model's wave, whatever the scheme made of it.
	coarsest = coarsestSpacing(p, s, travelled(nearest))
	v.Fault, v.Spacing = Inaccurate, min(h, Comfort*coarsest)
	switch {
	case miss > similarShare:
		v.Fault = Spurious
	case h < Comfort*coarsest:
		v.Fault = Unsettled
	case h < 2*coarsest:
		// The error is at least of the third derivative's order.
		v.Spacing = min(v.Spacing, h*math.Pow(accurateShare/miss/2, 1/float64(s.Order-2)))
	}
	return v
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
