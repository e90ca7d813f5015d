package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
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
	Parts() model.Terms
	WithLaw(*formula.Formula) *model.Model

	// orientation returns the sign that makes the law the scalar flux of the family that could join two states.
	orientation(left, right []float64) float64
	// slope returns the slope of that flux that goes with a speed.
	slope(speed float64) float64
	// join returns the waves that pieces of that flux stand for, or nil if they do not lead from left to right.
	join(left, right []float64, pieces []piece, slack []float64) []Wave
	// jump returns the one shock that joins two states, if they meet Rankine-Hugoniot.
	jump(left, right, slack []float64) (Wave, bool)
	// characteristic returns the speed at a value of the family that a wave of the given speed belongs to.
	characteristic(value, speed float64) float64
	// forecast returns what is expected of a Riemann problem, given the physics that embeds this one.
	forecast(p physics, left, right []float64) forecast

	// tail returns the balance that shapes a shock of the given speed where it meets a value.
	tail(w Wave, value float64) balance
	// diffusionLength returns the distance over which a weak disturbance of a value spreads in a time.
	diffusionLength(value, t float64) float64
	// rippleRange returns how far the short ripples of a sharp start get from a value in a time,
	// if that can be much more than by diffusion.
	rippleRange(value, t float64) float64
	// anchor returns the side of a shock that decides its profile. A classical shock exists up to the speed
	// of the undercompressive one from that side, and for the share leeway of the way on to the tangent's.
	anchor(w Wave) (side travel.Known, leeway float64)
}

func physicsOf(m *model.Model) physics {
	switch m.Shape() {
	case model.Lubrication:
		return film{m, m.Parts(), scalar{m.Parts().Law}}
	case model.CamassaHolm:
		return camassaHolm{m, m.Parts(), scalar{m.Parts().Law}}
	case model.ViscousCapillary:
		view, _ := model.AsFluid(m)
		return fluid{view}
	}
	return cubic{m, scalar{m.Parts().Law}}
}

// classical returns the waves of one family that join two states in the limit of viscosity alone, or nil.
func classical(p physics, left, right, slack []float64) []Wave {
	return p.join(left, right, envelope(p.Parts().Law, p.orientation(left, right), left[0], right[0], slack[0]), slack)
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

// decay returns the distance over which a tail dies away, which is many wavelengths if it rings.
func (b balance) decay(rings bool) float64 {
	length := b.length(1, 1)
	switch {
	case !rings || b.capillary == 0:
		return length
	case b.power == 2:
		return max(length, 2*b.capillary/b.viscous)
	}
	return 2 * length
}

// levels returns values across a wave, its ends included. A shock with two sonic sides is sharp only between them.
func (w Wave) levels() (values [7]float64) {
	for i := range values {
		values[i] = w.level(float64(i) / float64(len(values)-1))
	}
	return values
}

func (w Wave) level(share float64) float64 { return w.Left[0] + share*(w.Right[0]-w.Left[0]) }

// width returns the shortest length in a shock's profile.
func width(p physics, w Wave) float64 {
	shortest := math.Inf(1)
	for _, value := range w.levels() {
		shortest = min(shortest, p.tail(w, value).length(1, 1))
	}
	return shortest
}

// widthAt returns the width that a shock would have if its viscosity and capillarity were everywhere those at a value.
func widthAt(p physics, w Wave, value float64) float64 {
	b := p.tail(w, value)
	for _, level := range w.levels() {
		b.gap = max(b.gap, p.tail(w, level).gap)
	}
	return b.length(1, 1)
}

// decayLength returns the distance over which a shock's tail falls by a factor e towards the state on one side.
// Only a classical shock's can oscillate.
func decayLength(p physics, w Wave, side float64) float64 {
	return p.tail(w, side).decay(w.Kind == Classical)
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
	spacing := math.Inf(1)
	for _, value := range w.levels() {
		tail := p.tail(w, value)
		spacing = min(spacing, max(tail.length(peclet, 0), tail.length(1, faithful)))
	}
	return spacing
}

// gaps returns how much faster than a shock the characteristics on its two sides are.
func gaps(p physics, w Wave) (left, right float64) {
	s := w.Speed()
	return p.characteristic(w.Left[0], s) - s, p.characteristic(w.Right[0], s) - s
}

// topGap returns the most by which a characteristic in a wave differs from its speed.
func topGap(p physics, w Wave) (gap float64) {
	for _, value := range w.levels() {
		gap = max(gap, math.Abs(p.characteristic(value, w.Speed())-w.Speed()))
	}
	return gap
}

// shockKind names a moving shock by what its characteristics do.
func shockKind(leftGap, rightGap float64) Kind {
	if leftGap >= 0 && rightGap <= 0 {
		return Classical
	}
	return Undercompressive
}
