package boundary

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/model"
)

// Filter damps ripples on the scale of the mesh next to a fitted end, for equations that damp nothing themselves.
// There a reflection that gains ever so little would add up. It is artificial dissipation of the form −ΔᵀΔ
// (Mattsson, Svärd and Nordström, J. Sci. Comput. 21, 2004), with Δ as small as the fit's error.
type Filter struct {
	Difference []float64 // of length 1
	Places     int       // the first nodes from the end, at each of which in turn the difference starts
	Rate       float64   // at which it acts, which is that of the fastest ripple
}

// newFilter returns nil if the end needs none. That of a wall would change the mass.
func newFilter(e *Edge, state []float64) *Filter {
	c, b := e.closure, model.Bounds{Finite: true}
	copy(b.Min[:], state)
	copy(b.Max[:], state)
	step := c.model.Step(c.scheme, c.h, b)
	if len(e.end.Sealed) > 0 || !e.undamped(state) || !finite(step) {
		return nil
	}
	order := designs[0].degree + e.end.highestOrder() + 1
	f := &Filter{Difference: []float64{1}, Places: 7, Rate: 1 / step}
	for k := 1; k <= order; k++ {
		f.Difference = append(f.Difference, -f.Difference[k-1]*float64(order+1-k)/float64(k))
	}
	length := 0.0
	for _, weight := range f.Difference {
		length = math.Hypot(length, weight)
	}
	for k := range f.Difference {
		f.Difference[k] /= length
	}
	return f
}

// undamped reports whether a ripple of six nodes loses little in each of its periods.
func (e *Edge) undamped(state []float64) bool {
	const little = 0.01 // in a radian
	rates := e.closure.model.Dispersion(state, e.end.X, 0, 1/e.closure.h)
	return slices.ContainsFunc(rates, func(rate complex128) bool {
		return math.Abs(real(rate)) < little*math.Abs(imag(rate))
	})
}

func (f *Filter) nodes() int { return len(f.Difference) + f.Places - 1 }

// Filters reports whether [Edge.Filter] does anything at either end.
func (c *Closure) Filters() bool {
	return slices.ContainsFunc(c.Edges[:], func(e *Edge) bool { return e.filter != nil })
}

// Filter changes the state before a step. Each place in turn takes off a share of a projection, so no ripple gains.
func (e *Edge) Filter(state *View, dt float64) {
	if e.filter == nil {
		return
	}
	share := min(dt*e.filter.Rate, 1)
	for _, start := range state.Starts {
		values := state.Data[start:]
		for first := range e.filter.Places {
			places, ripple := state.Places[first:][:len(e.filter.Difference)], 0.0
			for k, weight := range e.filter.Difference {
				ripple += weight * (values[places[k]] - values[places[0]])
			}
			for k, weight := range e.filter.Difference {
				values[places[k]] -= share * ripple * weight
			}
		}
	}
}
