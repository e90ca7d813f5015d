package kernel

import (
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// multiple is a number times an expression.
type multiple struct {
	c float64
	e *formula.Expr
}

type scaledDifference struct {
	c float64
	model.Differenced
}

// grouped collects values by key, in the order in which the keys first come.
type grouped[K comparable, V any] struct {
	keys   []K
	values map[K][]V
}

func (g *grouped[K, V]) add(key K, value V) {
	if g.values == nil {
		g.values = map[K][]V{}
	}
	if g.values[key] == nil {
		g.keys = append(g.keys, key)
	}
	g.values[key] = append(g.values[key], value)
}

// combination returns a sum that holds differences. It takes out common factors, and gives the differences of one
// operand one stencil with their coefficients in its weights, so that εD₂u + βD₃u costs little more than D₂u.
func (g *graph) combination(parts []multiple) *node {
	type source struct {
		operand  *node
		from, to scheme.Place
	}
	var (
		terms       []term
		factors     grouped[*node, multiple]
		differences grouped[source, scaledDifference]
		collect     func(c float64, e *formula.Expr)
	)
	collect = func(c float64, e *formula.Expr) {
		a, b := e.Operands()
		if e.Op() == formula.Mul && holdsDifference(a) {
			a, b = b, a
		}
		switch op := e.Op(); {
		case !holdsDifference(e):
			terms = append(terms, g.scaled(c, g.convert(e)))
		case op == formula.Add:
			collect(c, a)
			collect(c, b)
		case op == formula.Sub:
			collect(c, a)
			collect(-c, b)
		case op == formula.Mul && a.Op() == formula.Const:
			collect(c*a.Value(), b)
		case op == formula.Mul && !holdsDifference(a):
			for a.Op() == formula.Mul {
				number, rest := a.Operands()
				if number.Op() != formula.Const {
					break
				}
				c, a = c*number.Value(), rest
			}
			factors.add(g.convert(a), multiple{c, b})
		case op == formula.Mul:
			factors.add(g.convert(a), multiple{c, b})
		case op == formula.Variable && g.uses[e.Index()] == 1 && g.differenced(e).Derivative > 0:
			d := g.differenced(e)
			differences.add(source{g.convert(d.Operand), d.From, d.To}, scaledDifference{c, d})
		default:
			terms = append(terms, g.scaled(c, g.convert(e)))
		}
	}
	for _, part := range parts {
		collect(part.c, part.e)
	}
	for _, factor := range factors.keys {
		terms = append(terms, term{factor: factor, value: g.combination(factors.values[factor])})
	}
	for _, key := range differences.keys {
		terms = append(terms, g.stencil(differences.values[key])...)
	}
	return g.sum(terms...)
}

func (g *graph) differenced(variable *formula.Expr) model.Differenced {
	return g.discrete.Differences[variable.Index()-model.FirstDifference]
}

// stencil returns the terms of a sum of differences of one operand, between the same places.
// It weighs differences of the values, so that a constant state stays exactly constant.
func (g *graph) stencil(parts []scaledDifference) (terms []term) {
	operand, first, last := g.convert(parts[0].Operand), 0, 0
	weights, odd, even := map[int]float64{}, true, true
	for _, part := range parts {
		st := g.scheme.Stencil(part.Difference)
		first, last = min(first, st.First), max(last, st.First+len(st.Weights)-1)
		for k, w := range st.Weights {
			weights[st.First+k] += part.c * w / math.Pow(g.h, float64(part.Derivative))
		}
		odd, even = odd && part.Derivative%2 == 1, even && part.Derivative%2 == 0 && part.Derivative > 0
	}
	weigh := func(w *node, negative bool, at, less int) {
		terms = append(terms, term{negative: negative, factor: w, value: operand, at: at, less: less, difference: true})
	}
	// An interpolation stands alone.
	if parts[0].Derivative == 0 {
		terms = append(terms, term{value: operand})
	}
	// Places lo and hi are mirror images. All but an odd stencil weigh the steps from each place to the next.
	var below, above float64
	for lo, hi := first, last; lo < hi; lo, hi = lo+1, hi-1 {
		below, above = below+weights[lo], above+weights[hi]
		switch {
		case odd:
			weigh(g.weight(weights[hi], parts), false, hi, lo)
		case even && lo+1 == hi:
		case even:
			w := g.weight(above, parts)
			weigh(w, false, hi, hi-1)
			weigh(w, true, lo+1, lo)
		case lo+1 == hi && hi > 0:
			weigh(g.parameter(above), false, hi, lo)
		case lo+1 == hi:
			weigh(g.parameter(below), true, hi, lo)
		default:
			weigh(g.parameter(above), false, hi, hi-1)
			weigh(g.parameter(below), true, lo+1, lo)
		}
	}
	return terms
}

// weight is a parameter. Those of a bare difference, which may be taken of several operands, are shared.
func (g *graph) weight(w float64, parts []scaledDifference) *node {
	if len(parts) == 1 && parts[0].c == 1 {
		return g.constant(w)
	}
	return g.parameter(w)
}

// operator is the banded matrix that acts on a field's time derivative.
type operator struct {
	radius int
	// band holds a constant and symmetric row, with its sum in the middle. It is solved by recurrences.
	band []float64
	// row holds the entries of any other, which is solved by elimination.
	row []*node
}

func (g *graph) operator(terms []model.OperatorTerm) *operator {
	if terms == nil {
		return nil
	}
	op, symmetric := &operator{}, true
	for _, t := range terms {
		outer, inner := g.scheme.Stencil(t.Outer), g.scheme.Stencil(t.Inner)
		op.radius = max(op.radius, -outer.First-inner.First)
		symmetric = symmetric && t.Coefficient.Op() == formula.Const && t.Inner.Derivative%2 == 0 && t.Outer.Derivative == 0
	}
	if symmetric && op.radius > 0 && op.radius <= maxBand {
		op.band = make([]float64, 2*op.radius+1)
		g.eachEntry(terms, func(t model.OperatorTerm, column, _ int, w float64) {
			op.band[op.radius+column] += w * t.Coefficient.Value()
		})
		// The sum of a row is known exactly, and a large second derivative would swamp it.
		op.band[op.radius] = 0
		if i := slices.IndexFunc(terms, func(t model.OperatorTerm) bool { return t.Inner.Derivative == 0 }); i >= 0 {
			op.band[op.radius] = terms[i].Coefficient.Value()
		}
		fmt.Fprintf(&g.signature, "recurrences %d;", op.radius)
		return op
	}
	entries := make([][]term, 2*op.radius+1)
	g.eachEntry(terms, func(t model.OperatorTerm, column, between int, w float64) {
		entry := term{factor: g.constant(w), value: g.convert(t.Coefficient), at: between}
		if entry.value.op == formula.Const {
			entry.at = 0
		}
		entries[op.radius+column] = append(entries[op.radius+column], entry)
	})
	for _, entry := range entries {
		op.row = append(op.row, g.sum(entry...))
		fmt.Fprintf(&g.signature, "entry %d;", op.row[len(op.row)-1].id)
	}
	return op
}

// eachEntry visits the products of an outer and an inner weight, with the offsets of the column and the coefficient.
func (g *graph) eachEntry(
	terms []model.OperatorTerm, visit func(t model.OperatorTerm, column, between int, w float64),
) {
	for _, t := range terms {
		outer, inner := g.scheme.Stencil(t.Outer), g.scheme.Stencil(t.Inner)
		scale := math.Pow(g.h, float64(t.Outer.Derivative+t.Inner.Derivative))
		for k, outerWeight := range outer.Weights {
			for l, innerWeight := range inner.Weights {
				visit(t, outer.First+k+inner.First+l, outer.First+k, outerWeight*innerWeight/scale)
			}
		}
	}
}
