package cpu

import (
	"slices"

	"github.com/nonclassical/kinetic/formula"
)

// lawEvaluator returns a function that appends the calls which evaluate the
// model's law on an array, ghost rows included, and returns the array of results.
func (p *plan) lawEvaluator() func(in int) int {
	law := p.problem.Model.Parts().Law
	num, den, isRational := law.Rational()
	if law.Table() == nil && !isRational {
		return p.programEvaluator(law.Program())
	}
	out := p.newArray()
	return func(in int) int {
		switch degree := max(len(num), len(den), 2) - 1; {
		case !isRational:
			p.evaluateTable(law.Table(), out, in)
		case len(den) == 1:
			p.overGhostsToo(p.set.polynomial[degree], p.constants(padded(num, degree)...), out, in)
		default:
			p.overGhostsToo(p.set.ratio[degree], p.constants(slices.Concat(padded(num, degree), padded(den, degree))...), out, in)
		}
		return out
	}
}

// maxHinges is the number of breaks beyond which searching a table node by node beats summing vectors.
const maxHinges = 48

// evaluateTable sums the first piece and a hinge for each break.
func (p *plan) evaluateTable(t *formula.Table, out, in int) {
	breaks := t.Breaks()
	if len(breaks) > maxHinges {
		lanes := p.lanes
		p.overGhostsToo(kernel{run: func(arena []float64, args *arguments) {
			for i, x := range arena[args[3]:][:args[0]*lanes] {
				arena[args[2]+i] = t.At(x)
			}
		}}, 0, out, in)
		return
	}
	const perPass = 3
	hinges := func(first int) []float64 {
		constants := make([]float64, 2*perPass)
		for i := first; i < min(first+perPass, len(breaks)); i++ {
			constants[2*(i-first)], constants[2*(i-first)+1] = breaks[i], t.Slopes[i+1]-t.Slopes[i]
		}
		return constants
	}
	line := []float64{t.Y[0] - t.Slopes[0]*t.X[0], t.Slopes[0]}
	p.overGhostsToo(p.set.firstHinges, p.constants(slices.Concat(line, hinges(0))...), out, in)
	for first := perPass; first < len(breaks); first += perPass {
		p.overGhostsToo(p.set.moreHinges, p.constants(hinges(first)...), out, in, out)
	}
}

// padded returns a polynomial's coefficients up to a degree that is at least its own.
func padded(coefficients formula.Polynomial, degree int) []float64 {
	all := make([]float64, degree+1)
	copy(all, coefficients)
	return all
}
