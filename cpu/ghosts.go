package cpu

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/scheme"
)

// move copies one value within an arena.
type move struct{ to, from int }

func (p *plan) addMoves(moves []move) {
	if len(moves) == 0 {
		return
	}
	p.add(kernel{run: func(arena []float64, _ *arguments) {
		for _, m := range moves {
			arena[m.to] = arena[m.from]
		}
	}}, 0, 0)
}

func (p *plan) prepareGhosts(fields int) {
	ones := math.Float64frombits(math.MaxUint64)
	masks := make([]float64, 4*p.lanes)
	for lane := range p.short {
		masks[lane], masks[3*p.lanes+lane+1] = ones, ones
	}
	if p.problem.Boundary != scheme.Periodic {
		masks[p.lanes], masks[3*p.lanes-1] = ones, ones
	}
	p.masks = p.constants(masks...)
	for f := range fields {
		left, right := p.problem.Ghosts(f)
		p.edges = append(p.edges, [2]int{p.constantRow(left), p.constantRow(right)})
	}
}

func (p *plan) constantRow(value float64) int {
	return p.constants(slices.Repeat([]float64{value}, p.lanes)...)
}

func (p *plan) fillGhosts(fields fieldSet) {
	for f, array := range fields {
		p.copyGhosts(array, array-p.reach*p.lanes, array+p.rows*p.lanes, p.reach, p.edges[f])
	}
	p.ends.extend(fields)
}

// copyGhosts writes the count rows that lie above each lane of an array to one place, and those below it to another.
func (p *plan) copyGhosts(array, above, below, count int, edges [2]int) {
	if p.lanes == 1 || p.rows < count+2 {
		// The kernel looks no further than the next lane.
		p.addMoves(p.ghostMoves(array, above, below, count, edges))
		return
	}
	if p.problem.Boundary == scheme.Outflow {
		edges = [2]int{array, array + (p.rows-1)*p.lanes}
	}
	p.add(p.set.ghosts, count, 0, array, array+(p.rows-count)*p.lanes, above, below, edges[0], edges[1], p.masks)
}

// ghostMoves is copyGhosts value by value.
func (p *plan) ghostMoves(array, above, below, count int, edges [2]int) []move {
	moves := make([]move, 0, 2*count*p.lanes)
	for side, block := range [2]struct{ to, firstRow int }{{above, -count}, {below, p.rows}} {
		for i := range count * p.lanes {
			position := p.start(i%p.lanes) + block.firstRow + i/p.lanes
			from := edges[side]
			if node, ok := p.problem.Boundary.Source(position, p.nodes); ok {
				from = array + p.place(node)
			}
			moves = append(moves, move{block.to + i, from})
		}
	}
	return moves
}
