package main

import (
	"cmp"
	"maps"
	"math"
	"slices"
)

// placement says which lines and constants stay in registers through the loop.
// A line takes a ring of slots, and the loop is unrolled until every ring has
// come round, so nothing is ever moved. Other lines are read from their array
// again or kept on the stack, and other constants are memory operands.
type placement struct {
	*row
	period    int
	lineRegs  map[*line]int // the first of its registers
	fixedRegs map[*value]int
	used      int
}

// slots returns the size of a line's ring, which divides the period.
func (p *placement) slots(l *line) int {
	size := l.depth + 1
	for p.period%size != 0 {
		size++
	}
	return size
}

// invariant reports whether v is the same in every row.
func invariant(v *value) bool {
	return v.op == opConstant || v.op == opLiteral || v.op == opLoad && v.array.stride == 0
}

// place gives out registers greedily, for as long as the row still has enough temporaries.
func place(r *row) *placement {
	p := &placement{row: r, period: 1, lineRegs: map[*line]int{}, fixedRegs: map[*value]int{}}
	for _, l := range r.lines {
		p.period = max(p.period, l.depth+1)
	}
	try := func(count int, assign func(q *placement)) {
		q := *p
		q.lineRegs, q.fixedRegs = maps.Clone(p.lineRegs), maps.Clone(p.fixedRegs)
		assign(&q)
		if q.used += count; q.used <= r.target.registers && fits(&q) {
			*p = q
		}
	}
	reads := map[*value]int{}
	for _, v := range r.values {
		for _, arg := range v.args {
			reads[arg]++
		}
	}
	// A line in registers saves a load for each read, and a store too if it is computed.
	worth := func(l *line) float64 {
		if l.sums {
			return math.Inf(1)
		}
		saved := 0.0
		if l.source.op != opLoad {
			saved = 2
		}
		for _, v := range r.values {
			if v.line == l {
				saved += float64(reads[v])
			}
		}
		return saved / float64(p.slots(l))
	}
	lines := slices.Clone(r.lines)
	slices.SortStableFunc(lines, func(a, b *line) int { return cmp.Compare(worth(b), worth(a)) })
	for _, l := range lines {
		if worth(l) >= 1 {
			try(p.slots(l), func(q *placement) { q.lineRegs[l] = p.used })
		}
		if _, placed := p.lineRegs[l]; l.sums && !placed {
			panic("there are too few registers for a line of sums")
		}
	}
	fixed := slices.DeleteFunc(slices.Concat(r.constants, r.values), func(v *value) bool { return !invariant(v) })
	slices.SortStableFunc(fixed, func(a, b *value) int { return reads[b] - reads[a] })
	for _, v := range fixed {
		try(1, func(q *placement) { q.fixedRegs[v] = p.used })
	}
	return p
}
