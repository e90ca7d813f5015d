package boundary

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// endCorrections are added to the weights of the last nodes in the midpoint rule, which raises it from second order
// to sixth. They are the Euler-Maclaurin terms −u′/24 + 7u‴/5760, from the polynomial through those nodes.
var endCorrections = func() (weights [5]float64) {
	for j := range weights {
		derivatives := lagrangeDerivatives([]float64{0.5, 1.5, 2.5, 3.5, 4.5}, j)
		weights[j] = -derivatives[1]/24 + 7*derivatives[3]/5760
	}
	return weights
}()

// correctsMass reports whether a field's mass takes the corrections at this end.
// The plain sum is of fourth order where the slope is 0, and is what the other rules conserve.
func (e *End) correctsMass(field int) bool {
	return e.fitted() && !slices.ContainsFunc(e.Conditions, func(c Condition) bool {
		f, order, single := c.Single()
		return single && f == field && order == 1 && c.Value.Is(0)
	})
}

// node returns a field's j-th value from the end.
func (e *End) node(values []float64, j int) float64 {
	if e.Side == Right {
		j = len(values) - 1 - j
	}
	return values[j]
}

// Mass returns the integral of a field on an even mesh: the one that walls keep to rounding.
func (p *Pair) Mass(field int, values []float64, h float64) (mass float64) {
	for _, v := range values {
		mass += v
	}
	for _, e := range p.ends {
		for j := 0; j < len(endCorrections) && e.correctsMass(field); j++ {
			mass += endCorrections[j] * e.node(values, j)
		}
	}
	return mass * h
}

// Inflow returns the rate at which each field enters through the end of an even mesh: its flux, from the polynomial
// through the last nodes. A term of the flux in u_t is left out.
func (e *End) Inflow(m *model.Model, h float64, state [][]float64, t float64) []float64 {
	// Six nodes give the fourth derivative, which is the highest that a flux holds.
	points := []float64{0.5, 1.5, 2.5, 3.5, 4.5, 5.5}[:min(6, len(state[0]))]
	var at [formula.MaxVariables]float64
	at[model.X], at[model.T] = e.X, t
	for j := range points {
		for k, weight := range lagrangeDerivatives(points, j) {
			for f, values := range state {
				at[model.Jet(f, k)] += weight * (e.node(values, j) - e.node(values, 0)) /
					math.Pow(h*e.inwards(), float64(k))
			}
		}
	}
	for f, values := range state {
		if at[f] += e.node(values, 0); e.Rule == Fixed {
			at[f] = e.State[f]
		}
	}
	for _, c := range e.Conditions {
		if f, order, single := c.Single(); single {
			at[model.Jet(f, order)] = c.At(t)
		}
	}
	inflow := make([]float64, len(state))
	for f, b := range m.Balances() {
		if flux, ok := model.InJets(b.Flux); ok && !slices.Contains(e.Sealed, f) && finite(flux.At(at[:])) {
			inflow[f] = e.inwards() * flux.At(at[:])
		}
	}
	return inflow
}
