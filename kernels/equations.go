package kernels

import (
	"fmt"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/scheme"
)

// equations evaluates a problem's semi-discrete right-hand side. The boundary
// rule extends the fields, and every quantity at a ghost node follows from them.
type equations struct {
	problem  *Problem
	stencils scheme.Stencils
	radius   int
	// Padded arrays hold node i at index i + 2·radius, which leaves room for nested stencils.
	fields     [model.MaxFields][]float64
	law, inner []float64
	implicit   *implicitOperator
}

func newEquations(p *Problem) (*equations, error) {
	e := &equations{problem: p, stencils: p.Scheme.Stencils(), radius: p.Scheme.Radius()}
	padded := func() []float64 { return make([]float64, p.Nodes()+4*e.radius) }
	for f := range p.State {
		e.fields[f] = padded()
	}
	e.law, e.inner = padded(), padded()
	switch m := p.Model.(type) {
	case model.Cubic, model.Film, model.Fluid:
		return e, nil
	case model.CamassaHolm:
		var err error
		e.implicit, err = newImplicitOperator(p, m.Beta)
		return e, err
	}
	return nil, fmt.Errorf("the scalar backend has no equations for %s", p.Model.Name())
}

// rates sets out to the time derivative of state.
func (e *equations) rates(out, state [][]float64) {
	for f := range state {
		e.extend(f, state[f])
	}
	terms := e.problem.Model.Parts()
	for j, value := range e.fields[0] {
		e.law[j] = terms.Law.At(value)
	}
	eps, beta, pad := terms.Eps, terms.Beta, 2*e.radius
	switch e.problem.Model.(type) {
	case model.Cubic:
		u, flux := e.fields[0], e.law
		for i := range out[0] {
			j := i + pad
			out[0][i] = -e.d1(flux, j) + eps*e.d2(u, j) + beta*e.d3(u, j)
		}
	case model.Film:
		u, flux, g := e.fields[0], e.law, e.inner
		for j := e.radius; j < len(u)-e.radius; j++ {
			g[j] = flux[j] - u[j]*u[j]*u[j]*(eps*e.d1(u, j)-beta*e.d3(u, j))
		}
		for i := range out[0] {
			out[0][i] = -e.d1(g, i+pad)
		}
	case model.CamassaHolm:
		u, flux, uD2u := e.fields[0], e.law, e.inner
		for j := e.radius; j < len(u)-e.radius; j++ {
			uD2u[j] = u[j] * e.d2(u, j)
		}
		for i := range out[0] {
			j := i + pad
			out[0][i] = -e.d1(flux, j) + eps*e.d2(u, j) + beta*(e.d1(u, j)*e.d2(u, j)+e.d1(uD2u, j))
		}
		e.implicit.solve(out[0])
	case model.Fluid:
		tau, u, pressure := e.fields[0], e.fields[1], e.law
		for i := range out[0] {
			j := i + pad
			out[0][i] = e.d1(u, j)
			out[1][i] = -e.d1(pressure, j) + eps*e.d2(u, j) - beta*e.d3(tau, j)
		}
	}
}

func (e *equations) extend(field int, values []float64) {
	p, pad := e.problem, 2*e.radius
	for j := range e.fields[field] {
		switch node, ok := p.Boundary.Source(j-pad, len(values)); {
		case ok:
			e.fields[field][j] = values[node]
		case j < pad:
			e.fields[field][j] = p.Left[field]
		default:
			e.fields[field][j] = p.Right[field]
		}
	}
}

func (e *equations) d1(v []float64, j int) float64 {
	return odd(e.stencils.D1, v, j) / e.problem.H
}

func (e *equations) d2(v []float64, j int) float64 {
	sum := 0.0
	for k := 1; k <= e.radius; k++ {
		sum += e.stencils.D2[k] * ((v[j+k] - v[j]) + (v[j-k] - v[j]))
	}
	return sum / (e.problem.H * e.problem.H)
}

func (e *equations) d3(v []float64, j int) float64 {
	h := e.problem.H
	return odd(e.stencils.D3, v, j) / (h * h * h)
}

func odd(weights, v []float64, j int) float64 {
	sum := 0.0
	for k := 1; k < len(weights); k++ {
		sum += weights[k] * (v[j+k] - v[j-k])
	}
	return sum
}
