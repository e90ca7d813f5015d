package cpu

import "github.com/nonclassical/kinetic/scheme"

// varyingBand solves with a matrix that changes at every stage, node by node, where spikeBand cannot.
// On a periodic mesh it takes the nodes in the order 0, n-1, 1, n-2, …, in which the matrix is banded too.
type varyingBand struct {
	layout
	boundary  scheme.Boundary
	diagonals []int   // their arrays
	places    []int32 // of each node
	width     int     // of the band on each side, in that order
	// upper holds, for each row, its entries right of the diagonal and then its right side, all over its pivot.
	upper, row int
}

func (p *plan) varyingSolver(diagonals []int) solver {
	b := &varyingBand{layout: p.layout, boundary: p.problem.Boundary, diagonals: diagonals, width: len(diagonals) / 2}
	if b.boundary == scheme.Periodic {
		b.width *= 2
	}
	b.places = make([]int32, p.nodes)
	for node := range b.places {
		b.places[node] = int32(p.place(node))
	}
	b.upper, b.row = p.reserve(p.nodes*(b.width+1)), p.reserve(2*b.width+1)
	return func(out, base, x int, fraction float64) {
		p.add(kernel{run: b.solve}, 0, 0, x)
		p.copySharedNodes(x)
		p.overRows(p.set.combine[1], p.stepConstants(fraction), base, out, x)
	}
}

func (b *varyingBand) rowOf(node int) int {
	if b.boundary == scheme.Periodic {
		return min(2*node, 2*(b.nodes-1-node)+1)
	}
	return node
}

func (b *varyingBand) nodeOf(row int) int {
	switch {
	case b.boundary != scheme.Periodic:
		return row
	case row%2 == 0:
		return row / 2
	}
	return b.nodes - 1 - row/2
}

func (b *varyingBand) solve(arena []float64, args *arguments) {
	w, x := b.width, arena[args[2]:]
	upper, row := arena[b.upper:], arena[b.row:][:2*w+1]
	for i := range b.nodes {
		node := b.nodeOf(i)
		place := int(b.places[node])
		clear(row)
		for k, diagonal := range b.diagonals {
			if column, ok := b.boundary.Source(node+k-len(b.diagonals)/2, b.nodes); ok {
				row[w+b.rowOf(column)-i] += arena[diagonal+place]
			}
		}
		right := x[place]
		for k := min(w, i); k >= 1; k-- {
			above, entry, rest := upper[(i-k)*(w+1):][:w+1], row[w-k], row[w-k+1:][:w]
			for j := range rest {
				rest[j] -= entry * above[j]
			}
			right -= entry * above[w]
		}
		own, inverse := upper[i*(w+1):][:w+1], 1/row[w]
		for j, entry := range row[w+1:] {
			own[j] = entry * inverse
		}
		own[w] = right * inverse
	}
	for i := b.nodes - 1; i >= 0; i-- {
		own := upper[i*(w+1):][:w+1]
		sum := own[w]
		for k := min(w, b.nodes-1-i); k >= 1; k-- {
			sum -= own[k-1] * upper[(i+k)*(w+1)+w]
		}
		own[w], x[b.places[b.nodeOf(i)]] = sum, sum
	}
}
