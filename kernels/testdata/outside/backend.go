// Package outside is a Backend written from Kinetic's public packages alone, as another project would write one.
// It evaluates a model's differences point by point, and solves for u_t with a dense matrix.
package outside

import (
	"errors"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

type backend struct{}

func (backend) Name() string { return "outside" }
func (backend) Close() error { return nil }

func (backend) Load(problems []kernels.Problem) (kernels.Batch, error) {
	loaded := batch(slices.Clone(problems))
	for i := range loaded {
		if err := loaded[i].Validate(); err != nil {
			return nil, err
		}
		if loaded[i].Ends != nil {
			return nil, errors.ErrUnsupported
		}
		loaded[i].State = advanced(loaded[i].State, 0, nil, nil)
	}
	return loaded, nil
}

type batch []kernels.Problem

func (batch) Close() error { return nil }

func (b batch) Advance(strides []kernels.Stride) error {
	if err := kernels.CheckStrides(strides, len(b)); err != nil {
		return err
	}
	for i := range b {
		p, tableau := &b[i], b[i].Scheme.Tableau()
		for s := strides[i]; s.Steps > 0; s = s.After(1) {
			var slopes [][][]float64
			for stage, weights := range tableau.A {
				slopes = append(slopes, rates(p, advanced(p.State, s.Dt, weights, slopes), s.T+tableau.Abscissa(stage)*s.Dt))
			}
			p.State = advanced(p.State, s.Dt, tableau.B, slopes)
		}
	}
	return nil
}

func (b batch) Bounds(bounds []model.Bounds) error {
	if len(bounds) != len(b) {
		return errors.New("there is not one bound for each problem")
	}
	for i, p := range b {
		bounds[i] = model.Measure(p.Model, p.H, p.State)
	}
	return nil
}

func (b batch) Read(problem int, fields [][]float64) error {
	if problem < 0 || problem >= len(b) {
		return errors.New("there is no such problem")
	}
	if err := kernels.CheckShape(fields, len(b[problem].State), b[problem].Nodes()); err != nil {
		return err
	}
	for f := range fields {
		copy(fields[f], b[problem].State[f])
	}
	return nil
}

func advanced(state [][]float64, dt float64, weights []float64, slopes [][][]float64) (out [][]float64) {
	for f, values := range state {
		out = append(out, slices.Clone(values))
		for i := range values {
			sum := 0.0
			for s, weight := range weights {
				sum += weight * slopes[s][f][i]
			}
			out[f][i] += dt * sum
		}
	}
	return out
}

func rates(p *kernels.Problem, state [][]float64, t float64) (out [][]float64) {
	d, n := p.Model.Discrete(), p.Nodes()
	pad := d.Reach(p.Scheme)
	points := make([][formula.MaxVariables]float64, n+2*pad)
	for j := range points {
		at := &points[j]
		at[model.X], at[model.XFace], at[model.T] = p.X(j-pad, scheme.Nodes), p.X(j-pad, scheme.Faces), t
		for f := range state {
			left, right := p.Ghosts(f)
			if node, ok := p.Boundary.Source(j-pad, n); ok {
				at[f] = state[f][node]
			} else if at[f] = right; j < pad {
				at[f] = left
			}
		}
	}
	evaluate := func(e *formula.Expr) (values []float64) {
		for j := range points {
			values = append(values, e.At(points[j][:]))
		}
		return values
	}
	for i, difference := range d.Differences {
		in, stencil := evaluate(difference.Operand), p.Scheme.Stencil(difference.Difference)
		for j := -stencil.First; j+stencil.First+len(stencil.Weights) <= len(in); j++ {
			sum := 0.0
			for k, weight := range stencil.Weights {
				sum += weight * (in[j+stencil.First+k] - in[j])
			}
			if sum /= math.Pow(p.H, float64(difference.Derivative)); difference.Derivative == 0 {
				sum += in[j]
			}
			points[j][model.FirstDifference+i] = sum
		}
	}
	for _, rate := range d.Rates {
		w := evaluate(rate.Explicit)[pad:][:n]
		if rate.Operator != nil {
			matrix := mat.NewDense(n, n, nil)
			for _, term := range rate.Operator {
				addTerm(matrix, p, term, evaluate(term.Coefficient), pad)
			}
			if x := mat.NewVecDense(n, w); x.SolveVec(matrix, x) != nil {
				w[0] = math.NaN()
			}
		}
		out = append(out, w)
	}
	return out
}

func addTerm(matrix *mat.Dense, p *kernels.Problem, term model.OperatorTerm, coefficient []float64, pad int) {
	outer, inner := p.Scheme.Stencil(term.Outer), p.Scheme.Stencil(term.Inner)
	scale := math.Pow(p.H, float64(term.Outer.Derivative+term.Inner.Derivative))
	for row := range p.Nodes() {
		for k, a := range outer.Weights {
			for l, b := range inner.Weights {
				between := row + outer.First + k
				if column, ok := p.Boundary.Source(between+inner.First+l, p.Nodes()); ok {
					matrix.Set(row, column, matrix.At(row, column)+a*coefficient[between+pad]*b/scale)
				}
			}
		}
	}
}
