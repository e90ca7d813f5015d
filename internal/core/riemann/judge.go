package riemann

import (
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/physics"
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

// Judge returns the verdict on a wave that was read from a run with spacing h.
func Judge(m *model.Model, s scheme.Scheme, h float64, w Wave) Verdict {
	p := physics.Of(m)
	// Without capillarity a stationary jump is a true discontinuity, which any mesh holds.
	if w.Kind == physics.Rarefaction || w.Kind == physics.Stationary && !p.Capillary() {
		return Verdict{Spacing: h}
	}
	coarsest := p.CoarsestSpacing(s, w)
	v := Verdict{Spacing: min(h, physics.Comfort*coarsest)}
	if h > coarsest {
		v.Fault = TooSharp
	}
	if w.Kind == physics.Classical {
		if !p.Capillary() && hull.Crosses(p.Flux, p.Orientation(w.Left, w.Right), w.Left[0], w.Right[0],
			0.05*w.Strength()) {
			v.Fault = Spurious
		}
		return v
	}

	nearest, miss, err := p.Counterpart(w)
	if _, none := errors.AsType[*travel.NoWaveError](err); none {
		v.Fault = Spurious
	}
	if err != nil || miss <= physics.AccurateShare {
		return v
	}
	v.Nearest = &nearest
	// The mesh has to resolve the model's wave, whatever the scheme made of it.
	coarsest = p.CoarsestSpacing(s, physics.Travelled(nearest))
	v.Fault, v.Spacing = Inaccurate, min(h, physics.Comfort*coarsest)
	switch {
	case miss > physics.SimilarShare:
		v.Fault = Spurious
	case h < physics.Comfort*coarsest:
		v.Fault = Unsettled
	case h < 2*coarsest:
		// The error is at least of the third derivative's order.
		v.Spacing = min(v.Spacing, h*math.Pow(physics.AccurateShare/miss/2, 1/float64(s.Order-2)))
	}
	return v
}

// Sharpens reports whether a solution has a phase boundary with only viscosity to widen it. Its width
// then goes with its speed, which falls as the mesh is refined, so one run cannot tell what mesh it needs.
func Sharpens(m *model.Model, state [][]float64) bool {
	p := physics.Of(m)
	values := standardFields(p, state)[0]
	return !p.Capillary() && p.Elliptic(slices.Min(values), slices.Max(values))
}

// Roughness returns the size of a state's ripples of about four nodes, as a share of its range. A
// mesh that resolves a solution leaves almost none. The grid sawtooth does not count.
func Roughness(state [][]float64, threads bulk.Threads) float64 {
	// This is the stencil of sin⁴θ·sin²(θ/2), whose peak is near 37.
	const width, peak = 11, 37
	roughest := 0.0
	for _, values := range state {
		lo, hi := threads.Extremes(values)
		size := max(hi-lo, 1e-8*max(-lo, hi), 1e-100)
		most := threads.Max(len(values)-width+1, func(from, to int) (most float64) {
			for i := from; i < to; i++ {
				u := values[i : i+width]
				sum := 12*u[5] - (u[0] + u[10]) + 2*(u[1]+u[9]-u[4]-u[6]) + 3*(u[2]+u[8]) - 8*(u[3]+u[7])
				if sum > most || -sum > most {
					most = math.Abs(sum)
				}
			}
			return most
		})
		roughest = max(roughest, most/(peak*size))
	}
	return roughest
}
