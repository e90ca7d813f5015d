package cpu

import (
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Expressions reach the kernels in three steps. Here they become a graph in which equal parts are one node
// (value numbering). In passes.go kernels are chosen to cover the graph, and in program.go they get their arrays.

type nodeKind int

const (
	inputNode    nodeKind = iota // an array that each stage names
	positionNode                 // x
	uniformNode                  // a function of t alone
	sumNode
	productNode
	powerNode
	stencilNode
	shiftNode  // its operand, some rows further on
	kernelNode // a pointwise kernel of its operands
)

// node is a value at every place of the mesh.
type node struct {
	kind     nodeKind
	operands []*node
	// index is an input's slot, a position's place, a power's exponent, or the rows of a shift.
	index        int
	sum          combination
	difference   scheme.Difference
	uniform      *formula.Expr
	kernel       kernel
	timesAnother kernel // if set, it also multiplies the result by one more array
	constants    []float64

	static bool // it depends on x alone
}

// combination is constant + Σ weight·node, not yet worked out. Kernels take
// their operands in this form, so adding or multiplying by a constant costs no pass.
type combination struct {
	constant float64
	terms    []term
}

type term struct {
	weight float64
	*node
}

func (n *node) alone() combination { return combination{terms: []term{{1, n}}} }

func (c combination) times(factor float64) combination {
	scaled := combination{terms: slices.Clone(c.terms)}
	if c.constant != 0 || len(c.terms) == 0 {
		scaled.constant = factor * c.constant
	}
	for i := range scaled.terms {
		scaled.terms[i].weight *= factor
	}
	return scaled
}

func (c combination) plus(other combination) combination {
	sum := combination{c.constant + other.constant, slices.Clone(c.terms)}
	for _, t := range other.terms {
		if i := slices.IndexFunc(sum.terms, func(s term) bool { return s.node == t.node }); i >= 0 {
			sum.terms[i].weight += t.weight
		} else {
			sum.terms = append(sum.terms, t)
		}
	}
	return sum
}

func (n *node) asPower() (base *node, exponent int) {
	if n.kind == powerNode {
		return n.operands[0], n.index
	}
	return n, 1
}

// asPolynomial returns c as a polynomial in one node, or nil.
func (c combination) asPolynomial() (base *node, coefficients []float64) {
	coefficients = []float64{c.constant}
	for _, t := range c.terms {
		own, exponent := t.asPower()
		if base != nil && own != base {
			return nil, nil
		}
		base, coefficients = own, padded(coefficients, max(exponent, len(coefficients)-1))
		coefficients[exponent] += t.weight
	}
	return base, coefficients
}

// padded returns a polynomial's coefficients up to a degree that is at least its own.
func padded(coefficients []float64, degree int) []float64 {
	all := make([]float64, degree+1)
	copy(all, coefficients)
	return all
}

type graph struct {
	set         *kernelSet
	differences []model.Differenced
	nodes       map[string]*node
	known       map[*formula.Expr]combination
}

func newGraph(set *kernelSet, differences []model.Differenced) *graph {
	return &graph{set, differences, map[string]*node{}, map[*formula.Expr]combination{}}
}

// intern returns the one node that equals n. The label tells apart what its other fields do not.
func (g *graph) intern(label string, n node) *node {
	key := fmt.Appendf(nil, "%s %d %d %v %v", label, n.kind, n.index, n.difference, n.constants)
	n.static = n.kind == positionNode || len(n.operands) > 0
	for _, operand := range n.operands {
		key, n.static = fmt.Appendf(key, " %p", operand), n.static && operand.static
	}
	if g.nodes[string(key)] == nil {
		g.nodes[string(key)] = &n
	}
	return g.nodes[string(key)]
}

func (g *graph) input(slot int) *node { return g.intern("", node{kind: inputNode, index: slot}) }

func (g *graph) apply(label string, k kernel, constants []float64, operands ...*node) combination {
	return g.intern(label, node{kind: kernelNode, kernel: k, constants: constants, operands: operands}).alone()
}

// whole returns the node that has c's value.
func (g *graph) whole(c combination) *node {
	if len(c.terms) == 1 && c.constant == 0 && c.terms[0].weight == 1 {
		return c.terms[0].node
	}
	n := node{kind: sumNode, sum: c, constants: []float64{c.constant}}
	for _, t := range c.terms {
		n.operands, n.constants = append(n.operands, t.node), append(n.constants, t.weight)
	}
	return g.intern("", n)
}

// multiple returns c as a multiple of one node.
func (g *graph) multiple(c combination) term {
	if len(c.terms) == 1 && c.constant == 0 {
		return c.terms[0]
	}
	return term{1, g.whole(c)}
}

// affine returns c as constants[0] + constants[1]·n.
func (g *graph) affine(c combination) (constants []float64, n *node) {
	if len(c.terms) == 1 {
		return []float64{c.constant, c.terms[0].weight}, c.terms[0].node
	}
	return []float64{0, 1}, g.whole(c)
}

// of returns the value of an expression in a [model.Discrete]'s variables. Field f is the input in slot f.
func (g *graph) of(e *formula.Expr) combination {
	c, found := g.known[e]
	if !found {
		c = g.translate(e)
		g.known[e] = c
	}
	return c
}

func (g *graph) translate(e *formula.Expr) combination {
	a, b := e.Operands()
	switch op := e.Op(); {
	case op == formula.Const:
		return combination{constant: e.Value()}
	case e.Variables() == 1<<model.T:
		return g.intern(e.Key(), node{kind: uniformNode, uniform: e}).alone()
	case op == formula.Variable:
		return g.variable(e.Index())
	case op == formula.Add:
		return g.of(a).plus(g.of(b))
	case op == formula.Sub:
		return g.of(a).plus(g.of(b).times(-1))
	case op == formula.Mul:
		return g.product(g.of(a), g.of(b))
	case op == formula.Call:
		return g.call(e)
	case op > formula.Call || op == formula.Div && b.Op() == formula.Power:
		if lowered := e.Lowered(); lowered != e {
			return g.of(lowered)
		} else if op == formula.Power {
			return g.power(g.of(a), int(b.Value()))
		}
	}
	switch {
	case e.Op() == formula.Div:
		return g.quotient(g.of(a), g.of(b))
	case b != nil:
		return g.binary(e.Op(), g.whole(g.of(a)), g.whole(g.of(b)))
	}
	return g.unary(e.Op(), g.of(a))
}

func (g *graph) variable(index int) combination {
	switch {
	case index < model.MaxFields:
		return g.input(index).alone()
	case index == model.X:
		return g.intern("", node{kind: positionNode, index: int(scheme.Nodes)}).alone()
	case index == model.XFace:
		return g.intern("", node{kind: positionNode, index: int(scheme.Faces)}).alone()
	}
	d := g.differences[index-model.FirstDifference]
	operand := g.of(d.Operand)
	var c combination
	if d.Derivative == 0 {
		c.constant = operand.constant
	}
	if operand.constant = 0; len(operand.terms) == 0 {
		return c
	}
	t := g.multiple(operand)
	stencil := g.intern("", node{kind: stencilNode, difference: d.Difference, operands: []*node{t.node}})
	c.terms = []term{{t.weight, stencil}}
	return c
}

// shifted returns the value of c some rows further on.
func (g *graph) shifted(c combination, rows int) combination {
	if len(c.terms) == 0 || rows == 0 {
		return c
	}
	t := g.multiple(c)
	return g.intern("", node{kind: shiftNode, index: rows, operands: []*node{t.node}}).alone().times(t.weight)
}

// product never multiplies a bracket out, which could lose every digit.
func (g *graph) product(a, b combination) combination {
	switch {
	case len(a.terms) == 0:
		return b.times(a.constant)
	case len(b.terms) == 0:
		return a.times(b.constant)
	}
	x, y := g.multiple(a), g.multiple(b)
	if weight := math.Abs(x.weight * y.weight); weight < 1e-200 || weight > 1e200 {
		// The weights might leave the range of float64 where the values do not.
		x, y = term{1, g.whole(a)}, term{1, g.whole(b)}
	}
	n := node{kind: productNode, operands: []*node{x.node, y.node}}
	base, i := x.asPower()
	if other, j := y.asPower(); other == base && i+j <= formula.MaxDegree {
		n = node{kind: powerNode, index: i + j, operands: []*node{base}}
	}
	return g.intern("", n).alone().times(x.weight * y.weight)
}

// power squares repeatedly.
func (g *graph) power(c combination, exponent int) combination {
	switch {
	case exponent < 0:
		return g.quotient(combination{constant: 1}, g.power(c, -exponent))
	case exponent == 1:
		return c
	case exponent%2 == 1:
		return g.product(g.power(c, exponent-1), c)
	}
	half := g.power(c, exponent/2)
	return g.product(half, half)
}

func (g *graph) quotient(a, b combination) combination {
	if len(b.terms) == 0 {
		return a.times(1 / b.constant)
	}
	above, num := a.asPolynomial()
	switch base, den := b.asPolynomial(); {
	case base != nil && (above == base || len(a.terms) == 0 && len(den) > 2):
		return g.ratio(num, den, base)
	case len(a.terms) == 0:
		constants, n := g.affine(b)
		return g.apply("reciprocal", g.set.reciprocal, constants, n).times(a.constant)
	}
	x := g.multiple(a)
	return g.apply("divide", g.set.divide, nil, x.node, g.whole(b)).times(x.weight)
}

func (g *graph) ratio(num, den []float64, x *node) combination {
	degree := max(len(num), len(den)) - 1
	return g.apply("ratio", g.set.ratio[degree], slices.Concat(padded(num, degree), padded(den, degree)), x)
}

func (g *graph) unary(op formula.Op, a combination) combination {
	k := map[formula.Op]kernel{
		formula.Abs: g.set.abs, formula.Sqrt: g.set.sqrt, formula.Exp: g.set.exp, formula.Log: g.set.log,
		formula.Sin: g.set.sin, formula.Cos: g.set.cos, formula.Tanh: g.set.tanh, formula.Step: g.set.step,
	}[op]
	if k.run == nil {
		return g.binary(op, g.whole(a), g.whole(a))
	}
	constants, n := g.affine(a)
	result := g.apply(fmt.Sprint(op), k, constants, n)
	if op == formula.Exp {
		result.terms[0].timesAnother = g.set.expTimes
	}
	return result
}

func (g *graph) binary(op formula.Op, a, b *node) combination {
	k := map[formula.Op]kernel{formula.Min: g.set.minimum, formula.Max: g.set.maximum, formula.Mask: g.set.mask}[op]
	if k.run == nil {
		k = g.valueByValue(op.Apply)
	}
	return g.apply(fmt.Sprint(op), k, nil, a, b)
}

// valueByValue returns a pass for an operation that has no vector kernel.
func (g *graph) valueByValue(apply func(a, b float64) float64) kernel {
	lanes := g.set.lanes
	return kernel{run: func(arena []float64, args *arguments) {
		for i, a := range arena[args[3]:][:args[0]*lanes] {
			arena[args[2]+i] = apply(a, arena[args[4]+i])
		}
	}}
}
