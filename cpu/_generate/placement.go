package main

import "slices"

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

// place tries every choice of lines, of which a row has few, and keeps the one that touches memory least.
func place(r *row) *placement {
	var best *placement
	for chosen := range 1 << len(r.lines) {
		if p := placeLines(r, chosen); p != nil && (best == nil || p.traffic() < best.traffic()) {
			best = p
		}
	}
	if best == nil {
		panic("there are too few registers for a row")
	}
	return best
}

// placeLines gives registers to the lines whose bits are set, and then to constants for as long as
// the row still has enough temporaries. It returns nil if those lines will not do.
func placeLines(r *row, chosen int) *placement {
	p := &placement{row: r, period: 1, lineRegs: map[*line]int{}, fixedRegs: map[*value]int{}}
	for _, l := range r.lines {
		p.period = max(p.period, l.depth+1)
	}
	for i, l := range r.lines {
		if chosen>>i&1 == 1 {
			p.lineRegs[l] = p.used
			p.used += p.slots(l)
		} else if l.sums {
			return nil
		}
	}
	if !fits(p) {
		return nil
	}
	reads := r.reads()
	fixed := slices.DeleteFunc(slices.Concat(r.constants, r.values), func(v *value) bool { return !invariant(v) })
	slices.SortStableFunc(fixed, func(a, b *value) int { return reads[b] - reads[a] })
	for _, v := range fixed {
		if r.isLoadedAddend(v) && reads[v] == 0 {
			continue
		}
		p.fixedRegs[v] = p.used
		if p.used++; !fits(p) {
			delete(p.fixedRegs, v)
			p.used--
		}
	}
	return p
}

// loadsAddend reports whether v is an FMA that loads a constant to add. NEON's FMA overwrites
// what it adds to, and a load takes no arithmetic unit, as a copy from a register may.
func (r *row) loadsAddend(v *value) bool {
	return r.target == neon && v.op == opFMA && slices.Contains(r.constants, v.args[2])
}

func (r *row) isLoadedAddend(constant *value) bool {
	return slices.ContainsFunc(r.values, func(v *value) bool { return r.loadsAddend(v) && v.args[2] == constant })
}

// reads counts, for each value, the reads that a register can serve.
func (r *row) reads() map[*value]int {
	reads := map[*value]int{}
	for _, v := range r.values {
		for _, arg := range v.args {
			reads[arg]++
		}
		if r.loadsAddend(v) {
			reads[v.args[2]]--
		}
	}
	return reads
}

// traffic counts the loads and stores in a row that more registers would have saved. A store costs two loads.
func (p *placement) traffic() (count int) {
	for _, l := range p.lines {
		if _, ok := p.lineRegs[l]; !ok && l.source.op != opLoad {
			count += 2
		}
	}
	for v, reads := range p.reads() {
		_, isFixed := p.fixedRegs[v]
		_, inRing := p.lineRegs[v.line]
		if invariant(v) && !isFixed || v.op == opPast && !inRing {
			count += reads
		}
	}
	return count
}
