package kernel

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The operations of a node, besides those of a formula.Program. Const is a parameter, and Variable a field, x or t.
const (
	opSum    formula.Op = -1 - iota // of its terms
	opLocate                        // the number of the piece of table index that holds a
	opEntry                         // column index of the piece that a located
)

// node is a quantity at each place of the mesh. It holds no number: those are parameters, which a kernel reads.
type node struct {
	id    int
	op    formula.Op
	a, b  *node
	index int
	terms []term
	// level is the number of exchanges between threads that it waits for.
	level int
	// variables holds the fields, x and t on which it depends.
	variables formula.Variables
}

// term is ±factor·value. The value is that of a node at an offset, less that at another if it is a difference.
type term struct {
	negative      bool
	factor, value *node // the factor may be nil
	at, less      int
	difference    bool
}

func (t term) looksAside() bool { return t.difference || t.at != 0 }

// graph is a model's [model.Discrete] for one scheme, with shared parts found and stencils merged.
// Problems that differ only in their numbers have the same signature, and so the same kernel.
type graph struct {
	nodes      []*node
	parameters []float64
	tables     []*Table
	signature  strings.Builder
	err        error

	discrete  model.Discrete
	scheme    scheme.Scheme
	h         float64
	uses      [formula.MaxVariables]int
	known     map[string]*node
	converted map[*formula.Expr]*node
	constants map[uint64]*node
}

func newGraph(d model.Discrete, s scheme.Scheme, h float64) *graph {
	g := &graph{
		discrete: d, scheme: s, h: h,
		known: map[string]*node{}, converted: map[*formula.Expr]*node{}, constants: map[uint64]*node{},
	}
	for _, step := range d.Differences {
		g.countUses(step.Operand)
	}
	for _, rate := range d.Rates {
		g.countUses(rate.Explicit)
		for _, t := range rate.Operator {
			g.countUses(t.Coefficient)
		}
	}
	return g
}

func (g *graph) countUses(e *formula.Expr) {
	if e == nil || !holdsDifference(e) {
		return
	}
	if e.Op() == formula.Variable {
		g.uses[e.Index()]++
	}
	a, b := e.Operands()
	g.countUses(a)
	g.countUses(b)
}

func holdsDifference(e *formula.Expr) bool { return e.Variables()>>model.FirstDifference != 0 }

// add returns the graph's node that equals n.
func (g *graph) add(n node) *node {
	key := fmt.Appendf(nil, "%d %d", n.op, n.index)
	depend := func(on *node, levels int) {
		if on != nil {
			key = fmt.Appendf(key, " %d", on.id)
			n.level, n.variables = max(n.level, on.level+levels), n.variables|on.variables
		}
	}
	depend(n.a, 0)
	depend(n.b, 0)
	for _, t := range n.terms {
		key = fmt.Appendf(key, ",%t %t %d %d", t.negative, t.difference, t.at, t.less)
		if depend(t.factor, 0); t.looksAside() {
			depend(t.value, 1)
		} else {
			depend(t.value, 0)
		}
	}
	if g.known[string(key)] == nil {
		n.id = len(g.nodes)
		g.nodes, g.known[string(key)] = append(g.nodes, &n), &n
		g.signature.Write(append(key, ';'))
	}
	return g.known[string(key)]
}

func (g *graph) parameter(value float64) *node {
	g.parameters = append(g.parameters, value)
	return g.add(node{op: formula.Const, index: len(g.parameters) - 1})
}

// constant is a parameter that equal numbers share, so that a part which is typed twice is worked out once.
func (g *graph) constant(value float64) *node {
	bits := math.Float64bits(value)
	if g.constants[bits] == nil {
		g.constants[bits] = g.parameter(value)
	}
	return g.constants[bits]
}

func (g *graph) binary(op formula.Op, a, b *node) *node { return g.add(node{op: op, a: a, b: b}) }

func (g *graph) sum(terms ...term) *node {
	if len(terms) == 1 && terms[0] == (term{value: terms[0].value}) {
		return terms[0].value
	}
	// With a plain term first, every product is a multiply-add.
	if i := slices.IndexFunc(terms, func(t term) bool { return t.factor == nil }); i > 0 {
		terms = slices.Concat(terms[i:i+1], terms[:i], terms[i+1:])
	}
	return g.add(node{op: opSum, terms: terms})
}

// scaled returns c·n as a term.
func (g *graph) scaled(c float64, n *node) term {
	switch {
	case math.Abs(c) != 1:
		return term{factor: g.constant(c), value: n}
	case n.op == formula.Mul:
		return term{negative: c < 0, factor: n.a, value: n.b}
	}
	return term{negative: c < 0, value: n}
}

func (g *graph) convert(e *formula.Expr) *node {
	if g.converted[e] == nil {
		g.converted[e] = g.convertNew(e)
	}
	return g.converted[e]
}

func (g *graph) convertNew(e *formula.Expr) *node {
	a, b := e.Operands()
	switch op := e.Op(); {
	case op == formula.Const:
		return g.constant(e.Value())
	case op == formula.Variable && !holdsDifference(e):
		return g.add(node{op: op, index: e.Index(), variables: e.Variables()})
	case op == formula.Variable:
		return g.sum(g.stencil([]scaledDifference{{1, g.discrete.Differences[e.Index()-model.FirstDifference]}})...)
	case holdsDifference(e) && (op == formula.Add || op == formula.Sub || op == formula.Mul):
		return g.combination([]multiple{{1, e}})
	case op == formula.Add:
		return g.sum(g.scaled(1, g.convert(a)), g.scaled(1, g.convert(b)))
	case op == formula.Sub:
		return g.sum(g.scaled(1, g.convert(a)), g.scaled(-1, g.convert(b)))
	case op == formula.Mul && a.Is(-1):
		return g.sum(g.scaled(-1, g.convert(b)))
	case op == formula.Call:
		return g.call(e)
	case op > formula.Call || op == formula.Div && b.Op() == formula.Power:
		if lower := e.Lowered(); lower != e {
			return g.convert(lower)
		} else if op == formula.Power {
			return g.power(g.convert(a), int(b.Value()))
		}
	}
	if b == nil {
		return g.add(node{op: e.Op(), a: g.convert(a)})
	}
	return g.binary(e.Op(), g.convert(a), g.convert(b))
}

func (g *graph) power(base *node, exponent int) *node {
	switch {
	case exponent < 0:
		return g.binary(formula.Div, g.constant(1), g.power(base, -exponent))
	case exponent == 1:
		return base
	case exponent%2 == 1:
		return g.binary(formula.Mul, g.power(base, exponent-1), base)
	}
	half := g.power(base, exponent/2)
	return g.binary(formula.Mul, half, half)
}

// horner evaluates a polynomial, whose coefficients go from the constant term up.
func (g *graph) horner(p formula.Polynomial, x *node) *node {
	value := g.parameter(p[len(p)-1])
	for _, c := range slices.Backward(p[:len(p)-1]) {
		if c == 0 {
			value = g.binary(formula.Mul, value, x)
		} else {
			value = g.sum(term{value: g.parameter(c)}, term{factor: value, value: x})
		}
	}
	return value
}

// walk visits each node on which some nodes depend, themselves included, once.
func walk(roots []*node, visit func(*node)) {
	seen := map[*node]bool{nil: true}
	var enter func(n *node)
	enter = func(n *node) {
		if seen[n] {
			return
		}
		seen[n] = true
		enter(n.a)
		enter(n.b)
		for _, t := range n.terms {
			enter(t.factor)
			enter(t.value)
		}
		visit(n)
	}
	for _, root := range roots {
		enter(root)
	}
}

// Instructions in float64 that the compiler or elementary.go spend on an operation, roughly.
const divisionCost, functionCost, searchCost = 10, 30, 30

// cost counts the float64 instructions that some nodes take at one place.
func cost(roots ...*node) (instructions int) {
	walk(roots, func(n *node) {
		switch _, function := functions[n.op]; {
		case n.op == formula.Const || n.op == formula.Variable:
		case function:
			instructions += functionCost
		case n.op == formula.Div || n.op == formula.Sqrt:
			instructions += divisionCost
		case n.op == opLocate:
			instructions += searchCost
		case n.op != opSum:
			instructions++
		}
		for i, t := range n.terms {
			if i > 0 || t.factor != nil {
				instructions++
			}
			// The differences of adjacent places are shared along a run.
			if t.difference && t.at-t.less > 1 {
				instructions++
			}
		}
	})
	return instructions
}
