package model

import (
	"slices"

	"github.com/nonclassical/kinetic/formula"
)

// Balance is a field's equation in the form Flux_x + Rest = 0. Both are expressions in the fields, X, T and
// Jet(Rate, 0), with derivatives in x as formula.DerivativeX; [InJets] carries those out. Both are linear in the
// rate. Rest holds the rate itself, the sources, and the products that are no derivative of anything.
type Balance struct{ Flux, Rest *formula.Expr }

func (b Balance) whole() *formula.Expr { return dx(b.Flux).Plus(b.Rest) }

func (b Balance) conserves() bool {
	return b.Rest.Op() == formula.Variable && rateVariable.Has(b.Rest.Index())
}

// normalised divides by the rate's coefficient, if that is a constant.
func (b Balance) normalised() Balance {
	operator, _ := rateOperator(b.Rest)
	c := operator.plain()
	if len(operator) != 1 || c.Op() != formula.Const {
		return b
	}
	rest := b.Rest.Without(rateVariable).Scaled(1 / c.Value())
	return Balance{b.Flux.Scaled(1 / c.Value()), formula.Var(Jet(Rate, 0)).Plus(rest)}
}

// asTyped takes into the flux only the terms that were typed as derivatives.
func asTyped(whole *formula.Expr) (flux *formula.Expr, rest []summand) {
	flux = formula.Number(0)
	for _, s := range summands(whole) {
		if inner, _ := s.part.Operands(); s.part.Op() == formula.DerivativeX {
			flux = flux.Plus(s.factor.Times(inner))
		} else {
			rest = append(rest, s)
		}
	}
	return flux, rest
}

// conservationForm also takes into the flux the products that are derivatives: all together
// as in 2u_x·u_xx + u·u_xxx, or else those with the same number of derivatives, or else one by one.
func conservationForm(whole *formula.Expr) Balance {
	flux, others := asTyped(whole)
	var rates, sources, products []summand
	for _, s := range others {
		switch {
		case s.part.Holds(formula.DerivativeX):
			products = append(products, s)
		case s.part.Variables()&rateVariable != 0:
			rates = append(rates, s)
		default:
			sources = append(sources, s)
		}
	}
	// A source can be part of a derivative, as in a(x)·u_x + a′(x)·u.
	if potential, left, ok := integrateByParts(sum(slices.Concat(products, sources))); ok && len(products) > 0 &&
		left.Variables()&(fieldVariables|rateVariable) == 0 {
		return Balance{flux.Plus(potential), sum(rates).Plus(left)}
	}
	rest := sum(slices.Concat(rates, sources))
	absorb := func(terms ...summand) bool {
		potential, left, ok := integrateByParts(sum(terms))
		if ok = ok && left.Is(0); ok {
			flux = flux.Plus(potential)
		}
		return ok
	}
	if len(products) == 0 || absorb(products...) {
		return Balance{flux, rest}
	}
	for _, like := range groupBy(products, func(s summand) int { return weight(s.part) }) {
		if len(like) > 1 && absorb(like...) {
			continue
		}
		for _, s := range like {
			if !absorb(s) {
				rest = rest.Plus(s.expr())
			}
		}
	}
	return Balance{flux, rest}
}

// weight counts the x-derivatives in a product.
func weight(e *formula.Expr) int {
	a, b := e.Operands()
	switch op := e.Op(); {
	case a == nil:
		return 0
	case op == formula.DerivativeX:
		return weight(a) + 1
	case b == nil:
		return weight(a)
	case op == formula.Mul:
		return weight(a) + weight(b)
	case op == formula.Power && b.Op() == formula.Const:
		return weight(a) * int(b.Value())
	}
	return max(weight(a), weight(b))
}

// integrateByParts writes e as potential_x + left, where left has no x-derivative, if it can. Each round takes the
// highest derivative, in which a total derivative is linear, and integrates its coefficient in the next lower one.
func integrateByParts(e *formula.Expr) (potential, left *formula.Expr, ok bool) {
	// A total derivative is done in one round for each order of each field. Anything else goes round in circles.
	const maxRounds = 12
	p, ok := expandInJets(e)
	potential = formula.Number(0)
	for round := 0; ok && round < maxRounds; round++ {
		p = p.reduced()
		highest, lower := highestDerivative(p.expr().Variables())
		if highest < 0 {
			return fromJets(potential), p.expr(), true
		}
		var (
			piece  *formula.Expr
			change polynomial
		)
		if piece, ok = p.antiderivative(highest, lower); !ok {
			break
		}
		potential = potential.Plus(piece)
		change, ok = expand(totalDerivative(piece))
		// The terms in the highest derivative cancel by construction, though perhaps not to the eye.
		p = slices.DeleteFunc(slices.Concat(p, change.scaled(-1)), func(m monomial) bool {
			return m.expr().Variables().Has(highest)
		})
	}
	return nil, nil, false
}

// highestDerivative returns the variable of the highest x-derivative in a set and the one below it, or −1.
func highestDerivative(variables formula.Variables) (highest, lower int) {
	highest, top := -1, 0
	for _, v := range variables.All() {
		if field, order, _ := jetOf(v); order > top {
			highest, lower, top = v, Jet(field, order-1), order
		}
	}
	return highest, lower
}

// antiderivative integrates the coefficient of one variable in another. It is false unless p is
// linear in the first, and the second can be separated from all others.
func (p polynomial) antiderivative(linearIn, over int) (*formula.Expr, bool) {
	type separated struct{ inner, outer monomial }
	var parts []separated
	_, top, _ := jetOf(linearIn)
	for _, m := range p {
		own, coefficient := m.split(func(f factor) bool { return f.atom.Variables().Has(linearIn) })
		if len(own.factors) == 0 {
			continue
		}
		inner, outer := coefficient.split(func(f factor) bool { return f.atom.Variables().Has(over) })
		next, _ := highestDerivative(coefficient.expr().Variables())
		if _, order, _ := jetOf(next); own.expr().Op() != formula.Variable || order == top ||
			inner.expr().Variables()&^(1<<over) != 0 {
			return nil, false
		}
		inner.coefficient, outer.coefficient = outer.coefficient, 1
		parts = append(parts, separated{inner, outer})
	}
	total := formula.Number(0)
	for _, like := range groupBy(parts, func(s separated) string { return s.outer.key() }) {
		var integrand polynomial
		for _, s := range like {
			integrand = append(integrand, s.inner)
		}
		total = total.Plus(like[0].outer.expr().Times(integrand.expr().Antiderivative(over)))
	}
	return total, true
}
