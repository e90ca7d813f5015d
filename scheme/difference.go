package scheme

import (
	"math"
	"math/big"
	"sync"
)

// Place says where on the mesh a quantity lives. Face i lies halfway between the nodes i and i+1.
type Place int

// The places.
const (
	Nodes Place = iota
	Faces
)

// MaxDerivative is the highest derivative that a Difference takes.
const MaxDerivative = 5

// Difference is a centred finite difference, which is staggered if its two places differ.
// Derivative 0 interpolates, so the zero value is the identity.
type Difference struct {
	Derivative int
	From, To   Place
}

// Stencil holds the weights of a difference for h = 1: out[i] = Σ Weights[k]·in[i+First+k].
// They are odd or even about their middle, as the derivative is. The slices must not be written to.
type Stencil struct {
	First   int
	Weights []float64
	// Gains holds the modulus of its Fourier symbol, at the angles of [Stencils.Symbols].
	Gains []float64
}

// Reach returns how many places away the stencil looks, on its farther side.
func (st Stencil) Reach() int { return max(-st.First, st.First+len(st.Weights)-1) }

// radius is half the number of points, the middle one apart. The lowest derivatives have the scheme's order.
// The others have two orders less, on no more points than that needs, unless the scheme is wide.
func (s Scheme) radius(d Difference) int {
	lowest := 2
	if d.From != d.To {
		lowest = 1
	}
	switch {
	case d.Derivative == 0 && d.From == d.To:
		return 0
	case d.Derivative <= lowest:
		return s.Order / 2
	}
	return s.Radius() + (d.Derivative-lowest-1)/2
}

type stencilKey struct {
	Difference
	radius int
}

var stencilCache sync.Map // of Stencil by stencilKey

// Stencil returns the weights of a difference in a valid scheme.
func (s Scheme) Stencil(d Difference) Stencil {
	key := stencilKey{d, s.radius(d)}
	cached, found := stencilCache.Load(key)
	if !found {
		cached, _ = stencilCache.LoadOrStore(key, key.build())
	}
	return cached.(Stencil)
}

func (key stencilKey) build() Stencil {
	// Offsets are counted in half spacings, so that those of faces are whole too.
	first, last, shift := -key.radius, key.radius, int(key.From-key.To)
	if shift > 0 {
		last--
	} else if shift < 0 {
		first++
	}
	var offsets []int64
	for i := first; i <= last; i++ {
		offsets = append(offsets, int64(2*i+shift))
	}
	st := Stencil{First: first}
	for _, offset := range offsets {
		weight, _ := lagrangeWeight(key.Derivative, offsets, offset).Float64()
		st.Weights = append(st.Weights, math.Ldexp(weight, key.Derivative))
	}
	for i := 0; i <= symbolIntervals; i++ {
		var even, odd float64
		for k, offset := range offsets {
			sin, cos := math.Sincos(math.Pi * float64(i) * float64(offset) / (2 * symbolIntervals))
			even, odd = even+st.Weights[k]*cos, odd+st.Weights[k]*sin
		}
		st.Gains = append(st.Gains, math.Hypot(even, odd))
	}
	return st
}

// lagrangeWeight differentiates, at 0, the Lagrange polynomial that is 1 at one of the points.
func lagrangeWeight(derivative int, points []int64, own int64) *big.Rat {
	// Only the coefficients up to the derivative's are needed.
	coefficients := make([]big.Rat, derivative+1)
	coefficients[0].SetInt(new(big.Int).MulRange(1, int64(derivative)))
	for _, point := range points {
		if point == own {
			continue
		}
		for power := derivative; power >= 0; power-- {
			c := &coefficients[power]
			if c.Mul(c, big.NewRat(-point, 1)); power > 0 {
				c.Add(c, &coefficients[power-1])
			}
			c.Quo(c, big.NewRat(own-point, 1))
		}
	}
	return &coefficients[derivative]
}
