package model

import (
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// MaxDifferences limits the length of a [Discrete]'s Differences.
const MaxDifferences = formula.MaxVariables - FirstDifference

// Discrete is a model by the method of lines: what a backend computes, at any order.
//
// Its expressions are taken point by point. They hold the fields and X, which live at the nodes, XFace, T, and the
// values of differences. The boundary rule extends the fields, and every value beyond an end follows from them.
type Discrete struct {
	// Differences[i] gives the variable FirstDifference+i, and needs only those before it.
	Differences []Differenced
	Rates       []DiscreteRate // for each field
}

// Differenced is a difference of an expression, which is taken at the difference's From.
type Differenced struct {
	scheme.Difference
	Operand *formula.Expr
}

// DiscreteRate gives a field's time derivative w at the nodes: Operator(w) = Explicit.
type DiscreteRate struct {
	Explicit *formula.Expr
	// Operator is a sum, or nil for the identity. The boundary rule extends w too, which is 0 beyond a fixed end.
	Operator []OperatorTerm
}

// OperatorTerm is Outer(Coefficient·Inner(w)). A constant coefficient has no Outer.
type OperatorTerm struct {
	Outer, Inner scheme.Difference
	Coefficient  *formula.Expr // taken at Inner.To
}

// Reach returns how many nodes away a node's explicit rates and the coefficients of its operators look.
func (d Discrete) Reach(s scheme.Scheme) int {
	reaches := make([]int, len(d.Differences))
	reachOf := func(e *formula.Expr) (reach int) {
		for _, v := range e.Variables().All() {
			if v >= FirstDifference {
				reach = max(reach, reaches[v-FirstDifference])
			}
		}
		return reach
	}
	for i, step := range d.Differences {
		reaches[i] = reachOf(step.Operand) + s.Stencil(step.Difference).Reach()
	}
	reach := 0
	for _, rate := range d.Rates {
		reach = max(reach, reachOf(rate.Explicit))
		for _, term := range rate.Operator {
			reach = max(reach, s.Stencil(term.Outer).Reach()+max(reachOf(term.Coefficient), s.Stencil(term.Inner).Reach()))
		}
	}
	return reach
}

// discretiser differences each bracket as a whole, which is what conserves mass.
//
// If it staggers, a bracket whose highest derivative is odd is taken at the faces. Taken at the
// nodes, (b(u)·u_x)_x would not see the mesh's sawtooth, which would then never decay.
type discretiser struct {
	Discrete
	staggers bool
	known    map[differenceKey]int
}

type differenceKey struct {
	scheme.Difference
	operand string
}

func discretise(balances []Balance, staggers bool) (Discrete, error) {
	d := discretiser{staggers: staggers, known: map[differenceKey]int{}}
	for _, b := range balances {
		explicit := d.at(b.whole().Without(rateVariable).Scaled(-1), scheme.Nodes)
		operator, _ := rateOperator(b.whole())
		if len(operator) == 1 {
			d.Rates = append(d.Rates, DiscreteRate{Explicit: explicit.Over(d.at(operator.plain(), scheme.Nodes))})
			continue
		}
		rate := DiscreteRate{Explicit: explicit}
		for _, term := range operator {
			between := scheme.Nodes
			if term.outer > 0 && term.inner%2 == 1 {
				between = scheme.Faces
			}
			rate.Operator = append(rate.Operator, OperatorTerm{
				Outer:       scheme.Difference{Derivative: term.outer, From: between},
				Inner:       scheme.Difference{Derivative: term.inner, To: between},
				Coefficient: d.at(term.coefficient, between),
			})
		}
		d.Rates = append(d.Rates, rate)
	}
	if len(d.Differences) > MaxDifferences {
		return Discrete{}, fmt.Errorf("the equations take more than %d different derivatives", MaxDifferences)
	}
	return d.Discrete, nil
}

// at returns an expression as it is evaluated at the nodes or at the faces.
func (d *discretiser) at(e *formula.Expr, place scheme.Place) *formula.Expr {
	switch inner, _ := e.Operands(); {
	case e.Op() == formula.DerivativeX:
		return d.derivative(inner, place)
	case e.Op() != formula.Variable:
		return e.Map(func(operand *formula.Expr) *formula.Expr { return d.at(operand, place) })
	case place == scheme.Nodes || e.Index() == T:
		return e
	case e.Index() == X:
		return formula.Var(XFace)
	}
	return d.difference(scheme.Difference{To: scheme.Faces}, e)
}

// derivative returns ∂e/∂x, with one difference for all the terms that share it.
func (d *discretiser) derivative(e *formula.Expr, place scheme.Place) *formula.Expr {
	type differenced struct {
		scheme.Difference
		summand
	}
	var (
		terms   []differenced
		collect func(factor, e *formula.Expr, derivative int)
	)
	collect = func(factor, e *formula.Expr, derivative int) {
		for _, s := range summands(e) {
			s.factor = factor.Times(s.factor)
			inner, _ := s.part.Operands()
			if s.part.Op() == formula.DerivativeX {
				collect(s.factor, inner, derivative+1)
				continue
			}
			if uniform(s.part) {
				continue
			}
			for _, part := range byParity(s.part) {
				difference := scheme.Difference{Derivative: derivative, To: place}
				if d.staggers && isOdd(part) {
					difference.From = scheme.Faces
				}
				terms = append(terms, differenced{difference, summand{s.factor, part}})
			}
		}
	}
	collect(formula.Number(1), e, 1)
	total := formula.Number(0)
	for _, like := range groupBy(terms, func(t differenced) scheme.Difference { return t.Difference }) {
		// A lone term keeps its factor outside, so that u_x is taken once however it is used.
		whole := like[0].summand
		if len(like) > 1 {
			whole = summand{formula.Number(1), formula.Number(0)}
			for _, term := range like {
				whole.part = whole.part.Plus(term.expr())
			}
		}
		// The factor is the same at every x, but may hold a derivative of something that is.
		factor := d.at(whole.factor, place)
		total = total.Plus(factor.Times(d.difference(like[0].Difference, d.at(whole.part, like[0].From))))
	}
	return total
}

func isOdd(e *formula.Expr) bool { return order(e, fieldVariables)%2 == 1 }

// byParity splits c·(a + b) in two if only one of a and b has an odd highest derivative.
func byParity(e *formula.Expr) []*formula.Expr {
	c, bracket := e.Operands()
	if e.Op() != formula.Mul {
		return []*formula.Expr{e}
	}
	if c.Holds(formula.DerivativeX) {
		c, bracket = bracket, c
	}
	groups := groupBy(summands(bracket), func(s summand) bool { return isOdd(s.part) })
	if c.Holds(formula.DerivativeX) || len(groups) < 2 {
		return []*formula.Expr{e}
	}
	return []*formula.Expr{c.Times(sum(groups[0])), c.Times(sum(groups[1]))}
}

func (d *discretiser) difference(difference scheme.Difference, operand *formula.Expr) *formula.Expr {
	key := differenceKey{difference, operand.Key()}
	i, found := d.known[key]
	if !found {
		i, d.known[key] = len(d.Differences), len(d.Differences)
		d.Differences = append(d.Differences, Differenced{difference, operand})
	}
	// One that is beyond the limit is never used.
	return formula.Var(FirstDifference + min(i, MaxDifferences-1))
}

// mode is one way in which a small disturbance of a field changes a field's equation: through a chain
// of differences, times a coefficient in jets. Frozen, the modes give the Fourier symbol.
type mode struct {
	row, column int
	// implicit says that it acts on the time derivative, on the left side. The plain u_t has the coefficient 1.
	implicit    bool
	chain       []scheme.Difference
	coefficient *formula.Expr
}

func (m mode) order() (order int) {
	for _, d := range m.chain {
		order += d.Derivative
	}
	return order
}

func (d Discrete) linearise() ([]mode, error) {
	// maxModes bounds the work of choosing a step. Equations from the literature have a few dozen at most.
	const maxModes = 1024
	var (
		modes []mode
		walk  func(m mode, e *formula.Expr)
	)
	walk = func(m mode, e *formula.Expr) {
		for _, v := range (e.Variables() & (fieldVariables | ^formula.Variables(1<<FirstDifference-1))).All() {
			next := m
			next.coefficient = m.coefficient.Times(d.inJets(e.Partial(v)))
			switch {
			case next.coefficient.Is(0) || len(modes) > maxModes:
			case v < MaxFields:
				next.column = v
				modes = append(modes, next)
			default:
				step := d.Differences[v-FirstDifference]
				next.chain = append(slices.Clip(m.chain), step.Difference)
				walk(next, step.Operand)
			}
		}
	}
	for row, rate := range d.Rates {
		plain := formula.Number(1)
		if i := slices.IndexFunc(rate.Operator, OperatorTerm.isPlain); i >= 0 {
			plain = d.inJets(rate.Operator[i].Coefficient)
		}
		for _, term := range rate.Operator {
			if !term.isPlain() {
				chain := []scheme.Difference{term.Outer, term.Inner}
				modes = append(modes, mode{row, row, true, chain, d.inJets(term.Coefficient).Over(plain)})
			}
		}
		walk(mode{row: row, coefficient: formula.Number(1).Over(plain)}, rate.Explicit)
	}
	if len(modes) > maxModes {
		return nil, fmt.Errorf("the equations couple their derivatives in more than %d ways", maxModes)
	}
	return modes, nil
}

func (t OperatorTerm) isPlain() bool { return t.Outer.Derivative+t.Inner.Derivative == 0 }

// inJets writes a coefficient in terms of the fields and their derivatives. That of a bracket counts as 0.
func (d Discrete) inJets(e *formula.Expr) *formula.Expr {
	return e.Substitute(func(v int) *formula.Expr {
		switch {
		case v == XFace:
			return formula.Var(X)
		case v < FirstDifference:
			return nil
		}
		step := d.Differences[v-FirstDifference]
		if step.Operand.Op() == formula.Variable && step.Operand.Index() < MaxFields {
			return formula.Var(Jet(step.Operand.Index(), step.Derivative))
		}
		return formula.Number(0)
	})
}
