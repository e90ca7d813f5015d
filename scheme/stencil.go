package scheme

import (
	"math"
	"sync"
)

// Stencils holds the weights at offsets 0 to Radius for h = 1, padded with zeros
// to one length. D1 and D3 are odd in the offset and D2 is even.
// The slices are shared and must not be written to.
type Stencils struct {
	D1, D2, D3 []float64
	// Symbols samples the Fourier symbols over θ in [0, π].
	Symbols []Symbol
}

// Symbol says how the stencils act on one Fourier mode: D1 as iK1, D2 as -K2, D3 as -iK3.
type Symbol struct{ K1, K2, K3 float64 }

const symbolIntervals = 96

var allStencils = func() map[Scheme]func() Stencils {
	all := make(map[Scheme]func() Stencils)
	for _, order := range Orders {
		for _, wide := range []bool{false, true} {
			s := Scheme{Order: order, Wide: wide}
			all[s] = sync.OnceValue(s.buildStencils)
		}
	}
	return all
}()

// Stencils returns the weights of a valid scheme.
func (s Scheme) Stencils() Stencils {
	return allStencils[Scheme{Order: s.Order, Wide: s.Wide}]()
}

func (s Scheme) buildStencils() Stencils {
	weights := func(derivative int) []float64 {
		whole, half := s.Stencil(Difference{Derivative: derivative}), make([]float64, s.Radius()+1)
		copy(half, whole.Weights[-whole.First:])
		return half
	}
	st := Stencils{D1: weights(1), D2: weights(2), D3: weights(3)}
	for i := 0; i <= symbolIntervals; i++ {
		var symbol Symbol
		for k := 1; k <= s.Radius(); k++ {
			sin, cos := math.Sincos(math.Pi * float64(i*k) / symbolIntervals)
			symbol.K1 += 2 * st.D1[k] * sin
			symbol.K2 += 2 * st.D2[k] * (1 - cos)
			symbol.K3 -= 2 * st.D3[k] * sin
		}
		st.Symbols = append(st.Symbols, symbol)
	}
	return st
}
