package kernels

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// implicitOperator is the banded matrix that acts on a field's time derivative, as LU factors.
//
// Nodes are numbered 0, n-1, 1, n-2, …, which makes the cyclic matrix banded too.
type implicitOperator struct {
	problem     *Problem
	terms       []model.OperatorTerm
	nodes, band int
	entries     []float64
	folded      []float64
	current     bool // the factors hold for every state
}

func (a *implicitOperator) fold(node int) int {
	return min(2*node, 2*(a.nodes-1-node)+1)
}

func (a *implicitOperator) at(row, column int) *float64 {
	return &a.entries[row*(2*a.band+1)+a.band+column-row]
}

// newImplicitOperator returns nil for the identity.
func newImplicitOperator(p *Problem, terms []model.OperatorTerm) *implicitOperator {
	if terms == nil {
		return nil
	}
	a := &implicitOperator{problem: p, terms: terms, nodes: p.Nodes(), folded: make([]float64, p.Nodes())}
	for _, term := range terms {
		a.band = max(a.band, 2*(p.Scheme.Stencil(term.Outer).Reach()+p.Scheme.Stencil(term.Inner).Reach()))
	}
	a.entries = make([]float64, a.nodes*(2*a.band+1))
	return a
}

// update assembles and factors the matrix. evaluate gives a coefficient with place i at index i + pad.
func (a *implicitOperator) update(evaluate func(coefficient *formula.Expr) []float64, pad int) {
	if a.current {
		return
	}
	clear(a.entries)
	p := a.problem
	for _, term := range a.terms {
		outer, inner := p.Scheme.Stencil(term.Outer), p.Scheme.Stencil(term.Inner)
		coefficient, scale := evaluate(term.Coefficient), math.Pow(p.H, float64(term.Outer.Derivative+term.Inner.Derivative))
		for i := range a.nodes {
			for k, outerWeight := range outer.Weights {
				between := i + outer.First + k
				for l, innerWeight := range inner.Weights {
					if node, ok := p.Boundary.Source(between+inner.First+l, a.nodes); ok {
						*a.at(a.fold(i), a.fold(node)) += outerWeight * coefficient[between+pad] * innerWeight / scale
					}
				}
			}
		}
	}
	a.factor()
	a.current = !slices.ContainsFunc(a.terms, func(t model.OperatorTerm) bool { return t.Coefficient.Op() != formula.Const })
}

// factor is Gaussian elimination. It needs no pivoting, since a well-posed operator is definite.
func (a *implicitOperator) factor() {
	for pivot := range a.nodes {
		last := min(pivot+a.band, a.nodes-1)
		for row := pivot + 1; row <= last; row++ {
			*a.at(row, pivot) /= *a.at(pivot, pivot)
			for column := pivot + 1; column <= last; column++ {
				*a.at(row, column) -= *a.at(row, pivot) * *a.at(pivot, column)
			}
		}
	}
}

// solve replaces v by the solution of A·x = v.
func (a *implicitOperator) solve(v []float64) {
	x := a.folded
	for node, value := range v {
		x[a.fold(node)] = value
	}
	for row := range x {
		for column := max(row-a.band, 0); column < row; column++ {
			x[row] -= *a.at(row, column) * x[column]
		}
	}
	for row := a.nodes - 1; row >= 0; row-- {
		for column := min(row+a.band, a.nodes-1); column > row; column-- {
			x[row] -= *a.at(row, column) * x[column]
		}
		x[row] /= *a.at(row, row)
	}
	for node := range v {
		v[node] = x[a.fold(node)]
	}
}
