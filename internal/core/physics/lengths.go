package physics

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/tail"
	"github.com/nonclassical/kinetic/scheme"
)

// linear returns the wave equation, linearised about a value. Its coefficients are taken just above the law's floor,
// so that a film's dry bed has a tail too short for any mesh, rather than none.
func (l Law) linear(value, speed float64) tail.Equation {
	const wet = 1e-9
	floor, _ := l.Model.Floor()
	e := tail.Equation(l.Linearised(max(value, floor+wet), speed))
	e[0] = l.Flux.Slope(value) - l.Slope(speed)
	return e
}

// inertia returns the coefficient of the k-th derivative in x under a scalar law's time derivative, as β of βu_xxt.
func (l Law) inertia(value float64, k int) float64 {
	return math.Abs(l.linear(value, 1)[k] - l.linear(value, 0)[k])
}

// viscosity returns the coefficient of the second derivative in the equation. It is negative if it amplifies ripples.
func (l Law) viscosity(value float64) float64 {
	if l.System {
		return l.linear(value, 1)[1]
	}
	return -l.linear(value, l.Flux.Slope(value))[1]
}

// Regularised reports whether the law has higher derivatives, and they amplify no ripple between two values.
// Otherwise its fronts, if any, are those of an instability, as in the Kuramoto-Sivashinsky equation.
func (l Law) Regularised(a, b float64) bool {
	for _, value := range (Wave{Left: []float64{a}, Right: []float64{b}}).levels() {
		if l.viscosity(value) < 0 {
			return false
		}
	}
	return l.Order > 0
}

// HasWidths reports whether every shock between two values has a width. None has without higher derivatives, and a
// slow one has next to none if they are all under the time derivative, as in the BBM equation.
func (l Law) HasWidths(a, b float64) bool {
	onlyInertia := l.Undamped(Wave{Left: []float64{a}, Right: []float64{b}}) && !l.System &&
		l.linear(a, 0)[l.Order] == 0 && l.linear(b, 0)[l.Order] == 0 && l.inertia(b, l.Order)+l.inertia(a, l.Order) > 0
	return l.Order > 0 && !onlyInertia
}

// MostViscous returns the value between two at which the viscosity is greatest, which is hi if it is constant.
func (l Law) MostViscous(lo, hi float64) float64 {
	most := hi
	for _, value := range (Wave{Left: []float64{lo}, Right: []float64{hi}}).levels() {
		if l.viscosity(value) > l.viscosity(most) {
			most = value
		}
	}
	return most
}

// Undamped reports whether a wave has dispersion and nothing that dissipates, so that it cannot be a steady shock.
func (l Law) Undamped(w Wave) bool {
	for _, value := range w.levels() {
		if e := l.linear(value, 1); e[1] != 0 || e[3] != 0 {
			return false
		}
	}
	return l.Capillary()
}

// balance holds the sizes of the terms of a [tail.Equation]: gap = viscous·k + capillary·k^power. Its root k is the
// sharpness of a shock at a value, which unlike the equation's own rates means something inside the shock too.
type balance struct {
	gap, viscous, capillary float64
	power                   int
}

func (l Law) balance(w Wave, value float64) balance {
	s, power := w.Speed(), max(l.Order, 2)
	e := l.linear(value, s)
	b := balance{gap: math.Abs(e[0]), viscous: math.Abs(e[1]), capillary: math.Abs(e[power]), power: power}
	left, right := l.linear(w.Left[0], s)[power], l.linear(w.Right[0], s)[power]
	least, most := min(math.Abs(left), math.Abs(right)), max(math.Abs(left), math.Abs(right))
	switch {
	case power == 3 && least > 0:
		// Where one side has much the smaller mobility, its ripple hardly moves the states, so a coarser mesh will do.
		allowance := 1 + 0.4*min(max(math.Cbrt(most/least)-2.5, 0)/3, 1)
		b.capillary *= allowance * allowance * allowance
	case power == 2 && l.canBeSingular(w):
		// The profile is sharpest where it has least capillarity, which is none if that changes sign.
		if b.capillary = least; left*right < 0 {
			b.capillary = 0
		}
	}
	return b
}

// canBeSingular reports whether dispersion in t and in x may cancel within a shock, as β(u − s) does in Camassa-Holm.
func (l Law) canBeSingular(w Wave) bool {
	both := func(value float64) bool { return l.inertia(value, 2) != 0 && l.linear(value, 0)[2] != 0 }
	return !l.System && (both(w.Left[0]) || both(w.Right[0]))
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

// shortest returns the least of a length over a shock. A value at which the regularisation vanishes does not count,
// unless all do: the profile has a corner there, as the front of a porous medium has, and no tail.
func (l Law) shortest(w Wave, length func(balance) float64) float64 {
	least, regular := math.Inf(1), false
	for _, value := range w.levels() {
		if b := l.balance(w, value); b.viscous != 0 || b.capillary != 0 || b.gap == 0 {
			least, regular = min(least, length(b)), true
		}
	}
	if !regular || l.Order == 0 {
		return 0
	}
	return least
}

// Width returns the shortest length in a shock's profile.
func (l Law) Width(w Wave) float64 {
	return l.shortest(w, func(b balance) float64 { return b.length(1, 1) })
}

// WidthAt returns the width that a shock would have if its viscosity and capillarity were everywhere those at a value.
func (l Law) WidthAt(w Wave, value float64) float64 {
	b := l.balance(w, value)
	for _, level := range w.levels() {
		b.gap = max(b.gap, l.balance(w, level).gap)
	}
	return b.length(1, 1)
}

// DecayLength returns the distance over which a shock's tail falls by a factor e towards the state on one side.
// Only a classical shock's can oscillate.
func (l Law) DecayLength(w Wave, side float64) float64 {
	return l.balance(w, side).decay(w.Kind == Classical)
}

// OscillatingTail returns the decay length of a wave's oscillating tail, or zero if it has none that viscosity damps.
func (l Law) OscillatingTail(w Wave) (length float64) {
	for _, value := range []float64{w.Left[0], w.Right[0]} {
		if b := l.balance(w, value); w.Kind == Classical && b.viscous > 0 && b.decay(true) > 2*b.decay(false) {
			length = max(length, b.decay(true))
		}
	}
	return length
}

// Comfort is the share of the coarsest spacing that resolves a shock with room to spare.
const Comfort = 0.5

// CoarsestSpacing returns the largest spacing that resolves a shock. Viscosity alone
// needs a cell Péclet number of 2, and capillarity a wavenumber that the stencil gets right.
func (l Law) CoarsestSpacing(s scheme.Scheme, w Wave) float64 {
	const peclet = 2
	order := s.Order
	if s.Wide {
		order += 2
	}
	// At these wavenumbers the cubic model's kinetic function is off by about 2% of its distance from -u.
	faithful := map[int]float64{4: 0.55, 6: 0.95, 8: 1.2, 10: 1.35, 12: 1.45}[order]
	return l.shortest(w, func(b balance) float64 { return max(b.length(peclet, 0), b.length(1, faithful)) })
}

// DiffusionLength returns the distance over which a weak disturbance of a value spreads in a time.
// A term c·∂ᵏ⁺¹w of the equation spreads it over (ct)^(1/(k+1)), and one c·∂ᵏw_t at once over c^(1/k).
func (l Law) DiffusionLength(value, t float64) (length float64) {
	e := l.linear(value, l.Characteristic(value, 1))
	if l.System {
		// Sound shares the viscosity between two families. Its dispersion becomes that of a beam where there is none.
		speed := 2*l.Sound(value) + math.Sqrt(math.Sqrt(math.Abs(e[2]))/t) + math.SmallestNonzeroFloat64
		for k := 2; k <= l.Order; k++ {
			length += root(e[k]*t/speed, k+1)
		}
		return root(l.viscosity(value)*t/2, 2) + length
	}
	for k := 1; k <= l.Order; k++ {
		length = length + root(e[k]*t, k+1) + root(l.inertia(value, k), k)
	}
	return length
}

func root(x float64, degree int) float64 {
	if degree == 3 {
		return math.Cbrt(math.Abs(x))
	}
	return math.Pow(math.Abs(x), 1/float64(degree))
}

// RippleFolds is how many times ripples must fall by a factor e before they may reach an end.
const RippleFolds = 3

// RippleRange returns how far the short ripples of a sharp start get from a value in a time,
// if that can be much more than by diffusion.
func (l Law) RippleRange(value, t float64) float64 {
	viscosity, dispersion, inertia := l.viscosity(value), math.Abs(l.linear(value, 0)[2]), l.inertia(value, 2)
	switch {
	case l.System || l.Order != 2:
		return 0
	case inertia > 0:
		// Short ripples run at dispersion/inertia, or twice that backwards on the grid, and die at viscosity/inertia.
		return 2 * dispersion / inertia * min(t, RippleFolds*inertia/viscosity)
	case viscosity == 0:
		return 0 // no domain holds them
	}
	// They run at 3βk² and die at the rate εk², so all get equally far.
	return RippleFolds * 3 * dispersion / viscosity
}
