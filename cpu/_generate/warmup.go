package main

import (
	"slices"
)

// fillsItself reports whether the kernel fills its lines ahead of its loop, with only the operations
// that this takes. That saves much on a short lane.
func (r *row) fillsItself() bool {
	return r.target != portable && r.warmUp > 0
}

// callerWarmUp is the number of rows early that the caller must start.
func (r *row) callerWarmUp() int {
	if r.fillsItself() || r.keepsRowsBefore {
		return 0
	}
	return r.warmUp
}

// neededAt returns the values of a row before the first on which a stored value depends.
func (r *row) neededAt(rowIndex int) []*value {
	first := map[*value]int{}
	var need func(v *value, from int)
	need = func(v *value, from int) {
		if known, ok := first[v]; ok && known <= from {
			return
		}
		first[v] = from
		for _, arg := range v.args {
			need(arg, from)
		}
		if v.op == opPast && v.line.sums {
			// It is the sum that the row before left, one row younger.
			need(r.values[slices.IndexFunc(r.values, func(sum *value) bool {
				return sum.op != opPast && sum.line == v.line && sum.age == v.offset-1
			})], from-1)
		} else if v.op == opPast {
			need(v.line.source, from-v.offset)
		}
	}
	for _, v := range r.values {
		if v.op == opStore {
			need(v, 0)
		}
	}
	return slices.DeleteFunc(slices.Clone(r.values), func(v *value) bool {
		from, ok := first[v]
		return !ok || from > rowIndex
	})
}
