package cpu

import (
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/formula"
)

// lawEvaluator returns a function that appends the calls which evaluate the
// model's law on an array, ghost rows included, and returns the array of results.
func (p *plan) lawEvaluator() func(in int) int {
	g := newGraph(p.set, nil)
	law := p.compile([]output{{value: g.of(formula.Of(p.problem.Model.Parts().Law, formula.Var(0))), slot: 1}})
	out := p.newArray()
	return func(in int) int {
		law.emit([]int{in, out}, -p.reach, p.rows+2*p.reach, 0)
		return out
	}
}

// maxHinges is the number of breaks beyond which searching a table node by node beats summing vectors.
const maxHinges = 48

// call returns the value of a law, a table or a quadrature.
func (g *graph) call(e *formula.Expr) combination {
	argument, _ := e.Operands()
	function := e.Function()
	f, isFormula := function.(*formula.Formula)
	if isFormula && f.Table() == nil {
		num, den, isRational := f.Rational()
		if !isRational {
			return g.of(e.Inlined())
		}
		x := g.whole(g.of(argument))
		if len(den) > 1 {
			return g.ratio(num, den, x)
		}
		sum := combination{constant: num[0]}
		for i, coefficient := range num[1:] {
			if coefficient != 0 {
				sum = sum.plus(g.power(x.alone(), i+1).times(coefficient))
			}
		}
		return sum
	}
	x := g.whole(g.of(argument))
	if isFormula && len(f.Table().Breaks()) <= maxHinges {
		return g.table(f.Table(), x)
	}
	at := func(a, _ float64) float64 { return function.At(a) }
	return g.apply(fmt.Sprintf("%p", function), g.valueByValue(at), nil, x, x)
}

// table sums the first piece and a hinge for each break.
func (g *graph) table(t *formula.Table, x *node) combination {
	const perPass = 3
	breaks := t.Breaks()
	hinges := func(first int) []float64 {
		constants := make([]float64, 2*perPass)
		for i := first; i < min(first+perPass, len(breaks)); i++ {
			constants[2*(i-first)], constants[2*(i-first)+1] = breaks[i], t.Slopes[i+1]-t.Slopes[i]
		}
		return constants
	}
	line := []float64{t.Y[0] - t.Slopes[0]*t.X[0], t.Slopes[0]}
	sum := g.apply("firstHinges", g.set.firstHinges, slices.Concat(line, hinges(0)), x)
	for first := perPass; first < len(breaks); first += perPass {
		sum = g.apply("moreHinges", g.set.moreHinges, hinges(first), x, g.whole(sum))
	}
	return sum
}
