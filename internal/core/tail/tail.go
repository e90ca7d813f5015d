// Package tail is the linear theory of a travelling wave near one of its end states.
//
// There the wave differs from the state by a sum of modes exp(λ·(x − st)), whose
// rates λ are the roots of the characteristic polynomial of the linearised wave equation.
package tail

import (
	"math"
	"math/cmplx"

	"github.com/nonclassical/kinetic/internal/base/roots"
	"github.com/nonclassical/kinetic/model"
)

// Equation holds c of the linearised wave equation Σ c[k]·w⁽ᵏ⁾ = 0. c[0] is the slope of the
// flux less that of the shock's chord, and the rest come from the regularisation.
type Equation [model.MaxWaveOrder + 1]float64

// At linearises the equation of a wave of the given speed about a value of the law's first field.
func At(law *model.Law, value, speed float64) Equation {
	e := Equation(law.Linearised(value, speed))
	e[0] = law.Flux.Slope(value) - law.Slope(speed)
	return e
}

// Rates returns the λ of the modes, with their real parts rising. It has none where the regularisation vanishes.
func (e Equation) Rates() []complex128 { return roots.Polynomial(e[:]...) }

// Side says which end of a wave a state is. It is the sign of the real part of the modes that die away there.
type Side float64

// The two ends.
const (
	Left  Side = 1
	Right Side = -1
)

// Slowest returns the λ of the mode that dies away last at that end, and so is the tail that one sees.
// An undamped ripple counts. It is false if no mode dies away there.
func (e Equation) Slowest(side Side) (rate complex128, ok bool) {
	for _, r := range e.Rates() {
		if real(r)*float64(side) >= 0 && (!ok || math.Abs(real(r)) < math.Abs(real(rate))) {
			rate, ok = r, true
		}
	}
	return rate, ok
}

// Decay returns the distance over which the tail at that end falls by a factor e. It is infinite for
// a sonic state or an undamped ripple, and 0 if there is no tail, as where the regularisation vanishes.
func (e Equation) Decay(side Side) float64 {
	if rate, ok := e.Slowest(side); ok {
		return 1 / math.Abs(real(rate))
	}
	return 0
}

// Shortest returns 1/|λ| of the fastest mode: the shortest length that a mesh must resolve
// near the state. It is 0 where the regularisation vanishes. For tanh(x/w) it is about w/2.
func (e Equation) Shortest() float64 {
	fastest := 0.0
	rates := e.Rates()
	for _, rate := range rates {
		fastest = max(fastest, cmplx.Abs(rate))
	}
	if len(rates) == 0 {
		return 0
	}
	return 1 / fastest
}
