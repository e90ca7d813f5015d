package cpu

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// endless is the tail of a solve that may couple the whole mesh, which is then one tile.
const endless = 1 << 40

// solveTail returns the distance over which the inverse of I + first·D₁ - second·D₂ falls below rounding error.
func solveTail(h, first, second float64) int {
	// The smooth part decays over √second, and the parts at the scale of the mesh by more than e a node.
	const digits = 40 // in units of e
	// Under D₁ the sawtooth decays more slowly than the smooth part, by its group velocity: 4.1 at order 10.
	const sawtooth = 4.1
	return int(min(digits*(1+(sawtooth*math.Abs(first)+math.Sqrt(math.Abs(second)))/h), endless))
}

// constantOperator returns the coefficients of w, w_x and w_xx, if those are constant and are all that there is.
func constantOperator(terms []model.OperatorTerm) (coefficients [3]float64, ok bool) {
	for _, t := range terms {
		if t.Coefficient.Op() != formula.Const || t.Outer != (scheme.Difference{}) || t.Inner.Derivative > 2 {
			return coefficients, false
		}
		coefficients[t.Inner.Derivative] += t.Coefficient.Value()
	}
	return coefficients, coefficients[0] != 0
}

// generalForm serves any model, from its [model.Discrete].
func generalForm(p kernels.Problem) form {
	d := p.Model.Discrete()
	f := form{reach: max(d.Reach(p.Scheme), 1), stages: generalStages}
	for _, rate := range d.Rates {
		if c, ok := constantOperator(rate.Operator); ok {
			f.tail = max(f.tail, solveTail(p.H, c[1]/c[0], c[2]/c[0]))
		} else if rate.Operator != nil {
			f.tail = endless
		}
	}
	return f
}

func generalStages(p *plan) (stages, error) {
	d := p.problem.Model.Discrete()
	g, fields := newGraph(p.set, d.Differences), len(d.Rates)
	// The slots hold the fields' inputs, bases and outputs, then RK4's y1 and y2, and then the arrays of the solves.
	const in, base, out, y1, y2, extra = 0, 1, 2, 3, 4, 5
	var (
		outputs, closing []output
		arrays           []int
		solves           []func(out, base fieldSet, fraction float64)
	)
	store := func(value combination, array int) {
		outputs, arrays = append(outputs, output{value: value, slot: extra*fields + len(arrays)}), append(arrays, array)
	}
	for f, rate := range d.Rates {
		if input := func(set int) *node { return g.input(set*fields + f) }; rate.Operator == nil {
			o := output{value: g.of(rate.Explicit), slot: out*fields + f, base: input(base)}
			outputs = append(outputs, o)
			o.base = g.whole(g.apply("closingBase", p.set.closingBase, nil, input(base), input(y1), input(y2), input(in)))
			closing = append(closing, o)
			continue
		}
		x := p.newArray()
		store(g.of(rate.Explicit), x)
		solve, err := p.solverOf(g, f, store)
		if err != nil {
			return stages{}, err
		}
		solves = append(solves, func(out, base fieldSet, fraction float64) { solve(out[f], base[f], x, fraction) })
	}
	usual := p.compile(outputs)
	s := stages{stage: func(out, base, in fieldSet, fraction float64) {
		usual.emit(slices.Concat(in, base, out, make(fieldSet, 2*fields), arrays), 0, p.rows, fraction)
		for _, solve := range solves {
			solve(out, base, fraction)
		}
	}}
	if solves == nil {
		s.close = func(u, y1, y2, y3 fieldSet, fraction float64) {
			p.compile(closing).emit(slices.Concat(y3, u, u, y1, y2), 0, p.rows, fraction)
		}
	}
	return s, nil
}

// solverOf returns the solver for an operator. It has store work out the diagonals of one that varies.
func (p *plan) solverOf(g *graph, field int, store func(combination, int)) (solver, error) {
	terms := p.problem.Model.Discrete().Rates[field].Operator
	diagonals := p.diagonals(g, terms)
	if _, ok := constantOperator(terms); ok {
		var band []float64
		for _, diagonal := range diagonals {
			band = append(band, diagonal.constant)
		}
		return p.constantSolver(band)
	}
	arrays := p.newFields(len(diagonals))
	for i, diagonal := range diagonals {
		store(diagonal, arrays[i])
	}
	if p.ends != nil {
		return p.ends.varyingSolver(field, arrays), nil
	}
	if inLanes := p.spikeSolver(arrays); inLanes != nil {
		return inLanes, nil
	}
	return p.varyingSolver(arrays), nil
}

// diagonals returns those of an operator's matrix, from left to right.
func (p *plan) diagonals(g *graph, terms []model.OperatorTerm) []combination {
	s, radius := p.problem.Scheme, 0
	for _, t := range terms {
		outer, inner := s.Stencil(t.Outer), s.Stencil(t.Inner)
		radius = max(radius, -outer.First-inner.First)
	}
	diagonals := make([]combination, 2*radius+1)
	for _, t := range terms {
		outer, inner := s.Stencil(t.Outer), s.Stencil(t.Inner)
		scale := math.Pow(p.problem.H, float64(t.Outer.Derivative+t.Inner.Derivative))
		for k, outerWeight := range outer.Weights {
			coefficient := g.shifted(g.of(t.Coefficient), outer.First+k)
			for l, innerWeight := range inner.Weights {
				if i := radius + outer.First + k + inner.First + l; outerWeight*innerWeight != 0 {
					diagonals[i] = diagonals[i].plus(coefficient.times(outerWeight * innerWeight / scale))
				}
			}
		}
	}
	return diagonals
}
