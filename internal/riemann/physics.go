package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/scheme"
	"github.com/nonclassical/kinetic/internal/travel"
)

// Kind says what a wave is.
type Kind string

// The kinds of wave.
const (
	Rarefaction      Kind = "rarefaction"
	Classical        Kind = "classical"
	Undercompressive Kind = "undercompressive"
	Stationary       Kind = "stationary"
)

// Wave is one wave of a solution.
type Wave struct {
	Kind        Kind
	Left, Right []float64
	// Speeds and Positions are those of its two edges, which are one for a shock.
	Speeds, Positions [2]float64
	// Seen is the speed at which it was seen to move: a shock's middle, or the mean of a fan's edges.
	Seen float64
}

// Speed returns the mean of the wave's Speeds.
func (w Wave) Speed() float64 { return (w.Speeds[0] + w.Speeds[1]) / 2 }

func (w Wave) strength() float64 { return math.Abs(w.Right[0] - w.Left[0]) }

// physics is what reading needs to know of a model. A value is one of the first field,
// and slack holds the uncertainty of each field.
type physics interface {
	model.Model

	// classical returns the waves of one family that join two states in the limit of viscosity alone, or nil.
	classical(left, right, slack []float64) []Wave
	// jump returns the one shock that joins two states, if they meet Rankine-Hugoniot.
	jump(left, right, slack []float64) (Wave, bool)
	// characteristic returns the speed at a value of the family that a wave of the given speed belongs to.
	characteristic(value, speed float64) float64
	// forecast returns what is expected of a Riemann problem, given the physics that embeds this one.
	forecast(p physics, left, right []float64) forecast

	// tail returns the balance that shapes a shock of the given speed where it meets a value.
	tail(w Wave, value float64) balance
	// blur returns the distance over which a weak disturbance of a value spreads in a time.
	blur(value, t float64) float64
	// anchor returns the side of a classical shock from which its profile is shot, and the share of
	// an undercompressive jump by which it may pass that jump's middle state and still exist.
	anchor(w Wave) (side travel.Known, leeway float64)
}

func physicsOf(m model.Model) physics {
	switch m := m.(type) {
	case model.Film:
		return film{m, scalar{m.Law}}
	case model.CamassaHolm:
		return camassaHolm{m, scalar{m.Law}}
	case model.Fluid:
		return fluid{m}
	}
	return cubic{m, scalar{m.Parts().Law}}
}

// balance is gap = viscous·k + capillary·k^power, whose root k is the sharpness of a shock's tail.
type balance struct {
	gap, viscous, capillary float64
	power                   int
}

// length returns the ℓ at which the balance holds, if its two terms see the wavenumbers viscous/ℓ and capillary/ℓ.
func (b balance) length(viscous, capillary float64) float64 {
	if b.gap == 0 {
		return math.Inf(1)
	}
	// This root of ℓ = v + c·ℓ^(1-power) is exact if either term is zero, and close between.
	v, c := b.viscous*viscous/b.gap, capillary*math.Pow(b.capillary/b.gap, 1/float64(b.power))
	return v/2 + math.Hypot(v/2, c)
}

// width returns the length of the sharper tail of a shock.
func width(p physics, w Wave) float64 {
	return min(p.tail(w, w.Left[0]).length(1, 1), p.tail(w, w.Right[0]).length(1, 1))
}

// coarsestSpacing returns the largest spacing that resolves a shock. Viscosity alone
// needs a cell Péclet number of 2, and capillarity a wavenumber that the stencil gets right.
func coarsestSpacing(p physics, s scheme.Scheme, w Wave) float64 {
	const peclet = 2
	order := s.Order
	if s.Wide {
		order += 2
	}
	// At these wavenumbers the cubic model's kinetic function is off by about 2% of its distance from -u.
	faithful := map[int]float64{4: 0.55, 6: 0.95, 8: 1.2, 10: 1.35, 12: 1.45}[order]
	return min(p.tail(w, w.Left[0]).length(peclet, faithful), p.tail(w, w.Right[0]).length(peclet, faithful))
}

// gaps returns how much faster than a shock the characteristics on its two sides are.
func gaps(p physics, w Wave) (left, right float64) {
	s := w.Speed()
	return p.characteristic(w.Left[0], s) - s, p.characteristic(w.Right[0], s) - s
}

// shockKind names a moving shock by what its characteristics do.
func shockKind(leftGap, rightGap float64) Kind {
	if leftGap >= 0 && rightGap <= 0 {
		return Classical
	}
	return Undercompressive
}

// rival returns the undercompressive wave that the model has in place of a classical shock, if any.
func rival(p physics, w Wave) (travel.Wave, bool) {
	terms := p.Parts()
	law := terms.Law
	if w.Kind != Classical || terms.Beta == 0 || !bends(law, w.Left[0], w.Right[0]) {
		return travel.Wave{}, false
	}
	side, leeway := p.anchor(w)
	from, to := w.Left[0], w.Right[0]
	if side == travel.Right {
		from, to = to, from
	}
	// If the search cannot tell, the shock stands on the evidence of the run.
	candidates, _ := travel.Find(p.With(terms.Eps, terms.Beta), side, from)
	for _, c := range candidates {
		far := c.Left + c.Right - from
		if c.Turns > 0 || (far-to)*(to-from) <= 0 {
			continue
		}
		// The shock is past the middle state if the law there is on the other side of the wave's chord than at the start.
		slope, near := chordSlope(law, from, far), to-leeway*(far-from)
		if (chordSlope(law, from, near)-slope)*(law.Slope(from)-slope) < 0 {
			return c, true
		}
	}
	return travel.Wave{}, false
}
