package model

import "github.com/nonclassical/kinetic/formula"

// The variables of a model's expressions. Those from 0 to MaxFields−1 are the fields.
const (
	X = MaxFields + iota
	T
	// XFace is x at a face, in a [Discrete].
	XFace
	// Speed is that of a travelling wave, in a [Law].
	Speed
	// FirstDifference is the value of the first of a [Discrete]'s Differences, and the others follow it.
	FirstDifference
)

// Rate stands, in a field's own equation, for its time derivative. It is the last field of [Jet].
const Rate = MaxFields

// jetOrders is the number of x-derivatives that have a variable: enough for one more than a term may hold.
const jetOrders = 7

// Jet returns the variable for an x-derivative of a field, or of Rate. Order 0 is the field itself.
func Jet(field, order int) int {
	if order == 0 && field < Rate {
		return field
	}
	return FirstDifference + field*jetOrders + order
}

// jetOf is the inverse of Jet. It is false for X, T and Speed.
func jetOf(variable int) (field, order int, ok bool) {
	if variable < FirstDifference {
		return variable, 0, variable < MaxFields
	}
	return (variable - FirstDifference) / jetOrders, (variable - FirstDifference) % jetOrders, true
}

const (
	fieldVariables formula.Variables = 1<<MaxFields - 1
	rateVariable   formula.Variables = 1 << (FirstDifference + Rate*jetOrders)
	// jetVariables holds every derivative, in x or in t.
	jetVariables formula.Variables = (1<<((Rate+1)*jetOrders) - 1) << FirstDifference
)

func dx(e *formula.Expr) *formula.Expr { return formula.Unary(formula.DerivativeX, e) }

// totalDerivative returns ∂/∂x of an expression in jets.
func totalDerivative(e *formula.Expr) *formula.Expr {
	return e.Derive(func(part *formula.Expr) *formula.Expr {
		if part.Op() != formula.Variable {
			return nil
		}
		if field, order, ok := jetOf(part.Index()); ok {
			return formula.Var(Jet(field, order+1))
		} else if part.Index() == X {
			return formula.Number(1)
		}
		return formula.Number(0)
	})
}

// InJets carries out the derivatives in an expression by the chain rule, which leaves one in the variables of
// [Jet], X and T. It is false if that takes more than formula.MaxSize operations.
func InJets(e *formula.Expr) (jets *formula.Expr, ok bool) {
	ok = true
	var expand func(e *formula.Expr) *formula.Expr
	expand = func(e *formula.Expr) *formula.Expr {
		if e.Op() != formula.DerivativeX {
			return e.Map(expand)
		}
		inner, _ := e.Operands()
		if inner = expand(inner); inner.Size() > formula.MaxSize {
			ok = false
			return formula.Number(0)
		}
		return totalDerivative(inner)
	}
	jets = expand(e)
	return jets, ok && jets.Size() <= formula.MaxSize
}

// fromJets writes each derivative's variable as a derivative again.
func fromJets(e *formula.Expr) *formula.Expr {
	return e.Substitute(func(variable int) *formula.Expr {
		field, order, ok := jetOf(variable)
		if !ok {
			return nil
		}
		derivative := formula.Var(Jet(field, 0))
		for range order {
			derivative = dx(derivative)
		}
		return derivative
	})
}

// atRest returns the value of an expression in a constant state, where every derivative is 0.
func atRest(e *formula.Expr) *formula.Expr {
	if e.Op() == formula.DerivativeX || e.Op() == formula.Variable && rateVariable.Has(e.Index()) {
		return formula.Number(0)
	}
	return e.Map(atRest)
}

// order returns the most x-derivatives that act on one of a set of variables, or −1 if e holds none of them.
func order(e *formula.Expr, of formula.Variables) int {
	if e == nil || e.Variables()&of == 0 {
		return -1
	}
	a, b := e.Operands()
	if e.Op() == formula.DerivativeX {
		return order(a, of) + 1
	}
	return max(order(a, of), order(b, of), 0)
}

// uniform reports whether an expression is the same at every x, so that it passes through a derivative.
func uniform(e *formula.Expr) bool { return e.Variables()&^(1<<T) == 0 }

// summand is factor·part, with a uniform factor.
type summand struct{ factor, part *formula.Expr }

func (s summand) expr() *formula.Expr { return s.factor.Times(s.part) }

// summands splits an expression at its sums, and takes out uniform factors.
// A part without derivatives stays whole, so that a flux is evaluated as it was typed.
func summands(e *formula.Expr) []summand {
	var (
		all  []summand
		walk func(factor, e *formula.Expr)
	)
	walk = func(factor, e *formula.Expr) {
		a, b := e.Operands()
		splits := e.Holds(formula.DerivativeX) || e.Variables()&rateVariable != 0
		switch op := e.Op(); {
		case e.Is(0):
		case op == formula.Add && splits:
			walk(factor, a)
			walk(factor, b)
		case op == formula.Sub && splits:
			walk(factor, a)
			walk(factor.Scaled(-1), b)
		case op == formula.Mul && uniform(a):
			walk(factor.Times(a), b)
		case op == formula.Mul && uniform(b):
			walk(factor.Times(b), a)
		case op == formula.Div && uniform(b):
			walk(factor.Over(b), a)
		default:
			all = append(all, summand{factor, e})
		}
	}
	walk(formula.Number(1), e)
	return all
}

func sum(terms []summand) *formula.Expr {
	total := formula.Number(0)
	for _, s := range terms {
		total = total.Plus(s.expr())
	}
	return total
}
