package kernels

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// grid is a function of the node, which may lie beyond the ends.
type grid func(i int) float64

// byHand states the four schemes of the paper directly, as a check of how models are differenced.
type byHand struct {
	scheme.Stencils
	h float64
}

func (b byHand) apply(weights []float64, sign, derivative float64, v grid) grid {
	return func(i int) float64 {
		sum := weights[0] * v(i)
		for k := 1; k < len(weights); k++ {
			sum += weights[k] * (v(i+k) + sign*v(i-k))
		}
		return sum / math.Pow(b.h, derivative)
	}
}

func (b byHand) d1(v grid) grid { return b.apply(b.D1, -1, 1, v) }
func (b byHand) d2(v grid) grid { return b.apply(b.D2, 1, 2, v) }
func (b byHand) d3(v grid) grid { return b.apply(b.D3, -1, 3, v) }

// residuals returns, for each field, how far the rates at a node are from meeting the scheme.
func (b byHand) residuals(m *model.Model, fields, rates []grid, i int) []float64 {
	eps, beta, u := m.Parts().Eps, m.Parts().Beta, fields[0]
	f := func(i int) float64 { return m.Parts().Law.At(u(i)) }
	switch m.Shape() {
	case model.Lubrication:
		flux := func(i int) float64 { return f(i) - math.Pow(u(i), 3)*(eps*b.d1(u)(i)-beta*b.d3(u)(i)) }
		return []float64{rates[0](i) + b.d1(flux)(i)}
	case model.CamassaHolm:
		uD2u := func(i int) float64 { return u(i) * b.d2(u)(i) }
		products := b.d1(u)(i)*b.d2(u)(i) + b.d1(uD2u)(i)
		return []float64{rates[0](i) - beta*b.d2(rates[0])(i) + b.d1(f)(i) - eps*b.d2(u)(i) - beta*products}
	case model.ViscousCapillary:
		velocity := fields[1]
		return []float64{
			rates[0](i) - b.d1(velocity)(i),
			rates[1](i) + b.d1(f)(i) - eps*b.d2(velocity)(i) + beta*b.d3(u)(i),
		}
	}
	return []float64{rates[0](i) + b.d1(f)(i) - eps*b.d2(u)(i) - beta*b.d3(u)(i)}
}

func extended(p *Problem, values []float64, left, right float64) grid {
	return func(i int) float64 {
		if node, ok := p.Boundary.Source(i, len(values)); ok {
			return values[node]
		} else if i < 0 {
			return left
		}
		return right
	}
}

func TestTheReferenceTakesThePapersSchemes(t *testing.T) {
	const nodes = 17
	random := rand.New(rand.NewPCG(1, 2))
	law := formula.Must("u^3 - exp(u)", "u", nil)
	for _, shape := range []model.Shape{model.ViscousDispersive, model.Lubrication, model.CamassaHolm, model.ViscousCapillary} {
		m := shape.Model(law, 0.4, 0.3)
		for i := range 2 * len(scheme.Orders) * len(scheme.Boundaries) {
			p := &Problem{
				Model: m, Scheme: scheme.Scheme{Order: scheme.Orders[i/2%4], RK: 4, Wide: i%2 == 1},
				Boundary: scheme.Boundaries[i/8], H: 0.7, Left: [2]float64{0.1, 0.2}, Right: [2]float64{0.3, 0.4},
			}
			var (
				out           [][]float64
				fields, rates []grid
			)
			for f := range m.Fields() {
				p.State, out = append(p.State, make([]float64, nodes)), append(out, make([]float64, nodes))
				for node := range nodes {
					p.State[f][node] = random.Float64()
				}
				fields = append(fields, extended(p, p.State[f], p.Left[f], p.Right[f]))
				rates = append(rates, extended(p, out[f], 0, 0))
			}
			newEquations(p).rates(out, p.State, 0, 0)
			for node := range nodes {
				for _, residual := range (byHand{p.Scheme.Stencils(), p.H}).residuals(m, fields, rates, node) {
					if !(math.Abs(residual) < 1e-13) {
						t.Fatalf("shape %d, %v, %v: the residual at node %d is %g", shape, p.Scheme, p.Boundary, node, residual)
					}
				}
			}
		}
	}
}
