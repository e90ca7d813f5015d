package kernel

import (
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/scheme"
)

// systemRadius returns the half width of an operator's matrix. A periodic mesh is numbered 0, n−1, 1, n−2, …,
// which makes its cyclic matrix banded too. The rows next to an end with its own rule are as wide as its window.
func (d *design) systemRadius(op *operator) int {
	if d.periodic() {
		return 2 * op.radius
	}
	if d.ends != nil {
		return d.ends.window
	}
	return op.radius
}

// systemWidth returns the words in a row of the system: its band, and its right-hand side.
func (d *design) systemWidth(op *operator) int { return 2*d.systemRadius(op) + 2 }

// system is a banded matrix with a right-hand side, in global memory.
type system struct {
	*block
	rows   ptx.Pointer
	radius int
	// inner is the half width of the rows between the windows of any ends.
	inner int
}

func (s system) row(i ptx.Int) ptx.Pointer { return s.rows.Record(i, 2*s.radius+2).At(s.radius) }
func (s system) rightSide() int            { return s.radius + 1 }

func (s system) fold(node ptx.Int) ptx.Int {
	if !s.periodic() {
		return node
	}
	return node.Plus(node).Min(s.nodes.Minus(node).TimesPlus(s.Int(2), s.Int(-1)))
}

// extent returns how many rows and columns a pivot reaches.
func (s system) extent(pivot ptx.Int) ptx.Int {
	radius := s.Int(s.radius)
	if s.ends == nil {
		return radius
	}
	return ptx.Select(pivot.Within(radius, s.nodes.Minus(radius)), s.Int(s.inner), radius)
}

// eliminate replaces a field's explicit rates by its time derivative, under an operator that varies or is lopsided.
// One block does it for the whole mesh, a pivot at a time, so it gains only from many meshes side by side.
func (b *block) eliminate(field int) {
	op, entries, slope := b.operators[field], b.scratch(field), b.slope(b.stage, field)
	s, zero := system{b, b.field(entries, len(op.row)), b.systemRadius(op), op.radius}, b.Int(0)
	b.eachNode(zero, b.nodes, func(node ptx.Int) {
		own := s.fold(node)
		row := s.row(own)
		for k := -s.radius; k <= s.radius; k++ {
			row.At(k).Store(b.Float(0))
		}
		row.At(s.rightSide()).Store(slope.Index(node).Load())
		b.Times(b.Int(len(op.row)), func(k ptx.Int) {
			position := node.Plus(k).Minus(b.Int(op.radius))
			source, weight := b.source(position), entries.Array(k, b.nodes).Index(node).Load()
			if b.boundary == scheme.Fixed {
				weight = ptx.Select(source.Equals(position), weight, b.Float(0))
			}
			entry := row.Index(s.fold(source).Minus(own))
			entry.Store(entry.Load().Plus(weight))
		})
	})
	if b.barrier("assembled"); b.ends != nil {
		b.wholeMeshCloser().closeRows(s, field)
	}
	s.solve()
	b.eachNode(zero, b.nodes, func(node ptx.Int) {
		row := s.row(s.fold(node))
		slope.Index(node).Store(row.At(s.rightSide()).Load().Over(row.Load()))
	})
}

// solve is Gaussian elimination, which leaves a diagonal matrix in effect. It needs no pivoting, since a well-posed
// operator is definite. The threads share the entries that each pivot changes.
func (s system) solve() {
	zero, one, rightSide := s.Int(0), s.Int(1), s.Int(s.rightSide())
	subtract := func(from, factor, pivot, source ptx.Pointer) {
		from.Store(factor.Load().Over(pivot.Load()).Negated().TimesPlus(source.Load(), from.Load()))
	}
	s.Times(s.nodes, func(i ptx.Int) {
		pivot, extent := s.row(i), s.extent(i)
		below, columns := s.nodes.Minus(i).Minus(one).Min(extent), extent.Plus(one)
		s.eachNode(zero, below.Times(columns), func(entry ptx.Int) {
			down, across := entry.Over(columns).Plus(one), ptx.Modulo(entry, columns).Plus(one)
			row, isRightSide := s.row(i.Plus(down)), across.Equals(columns)
			own, source := ptx.Select(isRightSide, rightSide, across.Minus(down)), ptx.Select(isRightSide, rightSide, across)
			subtract(row.Index(own), row.Record(down, -1), pivot, pivot.Index(source))
		})
		s.barrier("pivot")
	})
	s.Times(s.nodes, func(step ptx.Int) {
		i := s.nodes.Minus(one).Minus(step)
		pivot := s.row(i)
		s.eachNode(one, i.Min(s.extent(i)).Plus(one), func(up ptx.Int) {
			row := s.row(i.Minus(up))
			subtract(row.At(s.rightSide()), row.Index(up), pivot, pivot.At(s.rightSide()))
		})
		s.barrier("substitution")
	})
}
