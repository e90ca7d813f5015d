package model

import (
	"slices"

	"github.com/nonclassical/kinetic/formula"
)

// rateTerm is ∂ₓ^outer(coefficient·∂ₓ^inner u_t).
type rateTerm struct {
	outer, inner int
	coefficient  *formula.Expr
}

// operator is the part of an equation that holds the field's time derivative.
type operator []rateTerm

// plain returns the coefficient of u_t itself.
func (o operator) plain() *formula.Expr {
	for _, term := range o {
		if term.outer+term.inner == 0 {
			return term.coefficient
		}
	}
	return formula.Number(0)
}

// rateOperator returns the terms of e in the rate, each kind once. It is false if e is not linear in the rate.
func rateOperator(e *formula.Expr) (merged operator, linear bool) {
	terms, linear := rateTerms(e)
	for _, like := range groupBy(terms, func(t rateTerm) [2]int { return [2]int{t.outer, t.inner} }) {
		for _, term := range like[1:] {
			like[0].coefficient = like[0].coefficient.Plus(term.coefficient)
		}
		if !like[0].coefficient.Is(0) {
			merged = append(merged, like[0])
		}
	}
	return merged, linear
}

func rateTerms(e *formula.Expr) (terms operator, linear bool) {
	if e.Variables()&rateVariable == 0 {
		return nil, true
	}
	a, b := e.Operands()
	switch op := e.Op(); op {
	case formula.Variable:
		return operator{{coefficient: formula.Number(1)}}, true
	case formula.Add, formula.Sub:
		if op == formula.Sub {
			b = b.Scaled(-1)
		}
		first, linearA := rateTerms(a)
		second, linearB := rateTerms(b)
		return slices.Concat(first, second), linearA && linearB
	case formula.Mul, formula.Div:
		if op == formula.Div {
			b = formula.Number(1).Over(b)
		}
		if b.Variables()&rateVariable != 0 {
			a, b = b, a
		}
		inner, linear := rateTerms(a)
		for _, term := range inner {
			terms = append(terms, term.times(b)...)
		}
		return terms, linear && b.Variables()&rateVariable == 0
	case formula.DerivativeX:
		terms, linear = rateTerms(a)
		for i, term := range terms {
			if uniform(term.coefficient) {
				terms[i].inner++
			} else {
				terms[i].outer++
			}
		}
		return terms, linear
	}
	return nil, false
}

// times brings a factor inside the outer derivatives, by c·g_x = (c·g)_x − c_x·g.
func (t rateTerm) times(c *formula.Expr) operator {
	if t.outer == 0 || uniform(c) {
		return operator{{t.outer, t.inner, c.Times(t.coefficient)}}
	}
	t.outer--
	terms := t.times(c)
	for i := range terms {
		terms[i].outer++
	}
	return append(terms, t.times(dx(c).Scaled(-1))...)
}
