package kernels

import "errors"

// implicitOperator is I - β·D2, factored. It acts on du/dt, whose ghost values
// follow the boundary rule and are zero at a fixed boundary.
//
// Nodes are numbered 0, n-1, 1, n-2, …, which makes the cyclic matrix banded too.
type implicitOperator struct {
	nodes, band int
	entries     []float64
	folded      []float64
}

func (a *implicitOperator) fold(node int) int {
	return min(2*node, 2*(a.nodes-1-node)+1)
}

func (a *implicitOperator) at(row, column int) *float64 {
	return &a.entries[row*(2*a.band+1)+a.band+column-row]
}

func newImplicitOperator(p *Problem, beta float64) (*implicitOperator, error) {
	n, radius, d2 := p.Nodes(), p.Scheme.Order/2, p.Scheme.Stencils().D2
	a := &implicitOperator{nodes: n, band: 2 * radius, folded: make([]float64, n)}
	a.entries = make([]float64, n*(2*a.band+1))
	for i := range n {
		*a.at(a.fold(i), a.fold(i)) = 1
		for k := -radius; k <= radius; k++ {
			if node, ok := p.Boundary.Source(i+k, n); ok {
				*a.at(a.fold(i), a.fold(node)) -= beta * d2[max(k, -k)] / (p.H * p.H)
			}
		}
	}
	for pivot := range n {
		if !(*a.at(pivot, pivot) > 0) {
			return nil, errors.New("the Camassa-Holm operator I - αε²D₂ is not positive")
		}
		last := min(pivot+a.band, n-1)
		for row := pivot + 1; row <= last; row++ {
			*a.at(row, pivot) /= *a.at(pivot, pivot)
			for column := pivot + 1; column <= last; column++ {
				*a.at(row, column) -= *a.at(row, pivot) * *a.at(pivot, column)
			}
		}
	}
	return a, nil
}

// solve replaces v by the solution of (I - β·D2)x = v.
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
