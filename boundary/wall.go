package boundary

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// makeWall works out what a wall means. If the equations look the same in a mirror, it reflects. Otherwise
// each field's flux is 0, and so are its lowest derivatives if the end needs more conditions than that.
func (e *End) makeWall(m *model.Model) error {
	_, need := e.needs(m)
	fields := m.Fields()
	if e.Parity = e.mirrorParity(m); e.Parity != nil {
		e.mirror = m.Autonomous() && e.symmetric(m, e.Parity, true)
		for order := range scheme.MaxDerivative {
			for f, parity := range e.Parity {
				if (parity < 0) == (order%2 == 0) && len(e.Conditions) < need {
					e.Conditions = append(e.Conditions, vanishing(f, order))
				}
				if order == 0 && parity > 0 && hasFlux(m.Balances()[f]) {
					e.Sealed = append(e.Sealed, f)
				}
			}
		}
		return nil
	}
	for f, b := range m.Balances() {
		if !hasFlux(b) {
			return fmt.Errorf("a wall needs equations that look the same in a mirror, or that are in conservation "+
				"form, and that of %s is neither; give the end its conditions instead", fields[f])
		}
		if !b.Flux.Is(0) {
			e.Sealed = append(e.Sealed, f)
		}
	}
	if need < len(e.Sealed) {
		return fmt.Errorf("a wall cannot stop what flows to the %s end: that takes %d condition(s), and %s "+
			"allows %d there; it needs viscosity", e.Side, len(e.Sealed), m.Name(), need)
	}
	own := make([]int, len(fields))
	for _, term := range m.Frozen(e.State, e.X, 0) {
		own[term.Column] = max(own[term.Column], term.Order)
	}
	for order := 1; order < scheme.MaxDerivative; order++ {
		for f := range fields {
			// A field's flux already holds the derivative below its highest.
			if len(e.Conditions)+len(e.Sealed) < need && order < own[f]-1 {
				e.Conditions = append(e.Conditions, vanishing(f, order))
			}
		}
	}
	return nil
}

// hasFlux reports whether an equation is u_t + Flux_x = a source without derivatives.
func hasFlux(b model.Balance) bool {
	return !b.Rest.Holds(formula.DerivativeX) && b.Rest.Partial(model.Jet(model.Rate, 0)).Is(1)
}

// mirrorParity returns the signs that the fields take in a mirror that leaves the equations as they are, or nil.
// The first field keeps its sign, since it is the mass; failing that, as when a velocity is typed first, another does.
func (e *End) mirrorParity(m *model.Model) []float64 {
	n := len(e.State)
	for _, firstIsOdd := range []int{0, 1} {
		for odd := firstIsOdd; odd < 1<<n-1; odd += 2 {
			parity := make([]float64, n)
			for f := range parity {
				parity[f] = float64(1 - 2*(odd>>f&1))
			}
			if e.symmetric(m, parity, false) {
				return parity
			}
		}
	}
	return nil
}

// symmetric tries the equations at unrelated values of the fields and their derivatives. Coefficients in x are
// frozen at the end, and a source such as gravity may be left out, since neither changes what a wall means.
func (e *End) symmetric(m *model.Model, parity []float64, withSources bool) bool {
	const trials, rounding = 6, 1e-10
	tried := false
	for row, b := range m.Balances() {
		frozen := func(part *formula.Expr) *formula.Expr {
			return part.Substitute(func(v int) *formula.Expr {
				if v == model.X {
					return formula.Number(e.X)
				}
				return nil
			})
		}
		whole, ok := model.InJets(formula.Unary(formula.DerivativeX, frozen(b.Flux)).Plus(frozen(b.Rest)))
		if !ok {
			return false
		}
		draws := 0.0
		draw := func() float64 { draws++; return math.Mod(draws*draws*math.Phi, 1) }
		for range trials {
			var at, image, rest [formula.MaxVariables]float64
			at[model.T] = e.Until * draw()
			image[model.T], rest[model.T] = at[model.T], at[model.T]
			for f := range model.Rate + 1 {
				sign, centre, spread := parity[row], 0.0, 1.0
				if f < len(parity) {
					if sign = parity[f]; sign > 0 {
						centre, spread = e.State[f], 0.1*max(math.Abs(e.State[f]), e.Max[f]-e.Min[f], 1e-3)
					}
					rest[f] = centre
				}
				for order := range scheme.MaxDerivative + 1 {
					v := model.Jet(f, order)
					at[v] = centre + spread*draw()
					image[v], sign, centre = sign*at[v], -sign, 0
				}
			}
			a, mirrored := whole.At(at[:]), whole.At(image[:])
			if source := whole.At(rest[:]); parity[row] < 0 && !withSources {
				a, mirrored = a-source, mirrored-source
			}
			if math.Abs(mirrored-parity[row]*a) > rounding*math.Abs(a) || finite(a) != finite(mirrored) {
				return false
			}
			tried = tried || finite(a)
		}
	}
	return tried
}
