package cpu

import (
	"math"
	"slices"
)

// pairedStencil is a difference as the stencil kernels take it.
type pairedStencil struct {
	derivative int
	constants  []constant // its weights, from the middle outwards
	pairs      int
	reads      []read // right and left of its middle
	// fused, if set, forms the operand as it goes, and then has constants and reads of its own.
	fused kernel
}

func (st pairedStencil) odd() bool { return st.derivative%2 == 1 }

func (s *selector) paired(t term, stepped bool) pairedStencil {
	stencil, derivative := s.problem.Scheme.Stencil(t.difference), t.difference.Derivative
	first, weights := stencil.First, slices.Clone(stencil.Weights)
	around := func(n *node, shift int) read {
		r := s.value(n)
		r.shift, r.above, r.below = r.shift+shift, r.above-stencil.First, r.below+stencil.First+len(stencil.Weights)-1
		return r
	}
	if derivative > 0 && derivative%2 == 0 {
		// It is the change from row to row in the stencil of its partial sums.
		for k := len(weights) - 2; k >= 0; k-- {
			weights[k] += weights[k+1]
		}
		first, weights = first+1, weights[1:]
	}
	st, in := pairedStencil{derivative: derivative, pairs: len(weights) / 2}, t.operands[0]
	scale := t.weight / math.Pow(s.problem.H, float64(derivative))
	fuses := t.difference.From == t.difference.To && s.uses[in] == 1 && s.set.addEvenOfSum[st.pairs].run != nil
	var extra []constant
	switch {
	case fuses && st.odd() && in.kind == productNode:
		st.fused, st.reads = s.set.addOddOfProduct[st.pairs], []read{around(in.operands[0], 0), around(in.operands[1], 0)}
	case fuses && !st.odd() && in.kind == sumNode && in.sum.isTwoInputs():
		a, b := in.sum.terms[0], in.sum.terms[1]
		if math.Abs(b.weight) > math.Abs(a.weight) {
			a, b = b, a
		}
		st.fused, st.reads = s.set.addEvenOfSum[st.pairs], []read{around(a.node, 0), around(b.node, 0)}
		scale, extra = scale*a.weight, constants(false, b.weight/a.weight)
	default:
		st.reads = []read{around(in, first+len(weights)-st.pairs), around(in, first+st.pairs-1)}
	}
	for _, weight := range weights[len(weights)-st.pairs:] {
		st.constants = append(st.constants, constant{scale * weight, stepped})
	}
	st.constants = append(st.constants, extra...)
	return st
}

func (c combination) isTwoInputs() bool {
	other := func(t term) bool { return t.kind != inputNode || t.weight == 0 }
	return len(c.terms) == 2 && !slices.ContainsFunc(c.terms, other)
}

// addStencils returns sum + Σ terms, where sum may be empty. It takes two stencils in a pass where it can.
func (s *selector) addStencils(terms []term, sum read, stepped bool) read {
	var stencils []pairedStencil
	for _, t := range terms {
		stencils = append(stencils, s.paired(t, stepped))
	}
	slices.SortStableFunc(stencils, func(a, b pairedStencil) int { return b.derivative%2 - a.derivative%2 })
	for len(stencils) > 0 {
		a, base := stencils[0], []read{sum}
		if stencils = stencils[1:]; sum.pass == nil {
			base[0].pass = &pass{home: inZeros}
		}
		partner := slices.IndexFunc(stencils, func(b pairedStencil) bool { return b.pairs == a.pairs && b.fused.run == nil })
		k := s.set.addOdd[a.pairs]
		switch {
		case a.fused.run != nil:
			k = a.fused
		case a.derivative == 0:
			k, base = s.set.interpolate[a.pairs], nil
		case !a.odd():
			k = s.set.addEven[a.pairs]
		case partner >= 0 && s.set.addOddOdd[a.pairs].run != nil:
			b := stencils[partner]
			if k = s.set.addEvenOdd[a.pairs]; b.odd() {
				k = s.set.addOddOdd[a.pairs]
			}
			a.constants, a.reads = slices.Concat(b.constants, a.constants), slices.Concat(b.reads, a.reads)
			stencils = slices.Delete(stencils, partner, partner+1)
		case sum.pass == nil && s.set.odd[a.pairs].run != nil:
			k, base = s.set.odd[a.pairs], nil
		}
		sum = s.pass(k, a.constants, slices.Concat(base, a.reads)...)
	}
	return sum
}
