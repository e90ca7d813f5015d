package boundary

import (
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// withImplied returns the end with a compatibility condition for each field whose own has gone to another, as when
// w and w_x clamp a bar. If w_t = v_x and w = g(t), then v_x = g′(t). Without that, only a fit of low degree is stable.
// An end with fewer conditions than fields gets none: a wave leaves there, and must be extrapolated freely.
func (e *End) withImplied(m *model.Model) *End {
	if e.Rule != Given || len(e.Conditions) < len(e.State) {
		return e
	}
	more := *e
	for f := range e.State {
		if slices.ContainsFunc(e.Conditions, func(c Condition) bool { return c.Order(f) >= 0 }) {
			continue
		}
		var lowest *Condition
		for _, c := range e.Conditions {
			if implied, ok := e.differentiated(m, &c, f); ok && (lowest == nil || implied.Order(f) < lowest.Order(f)) {
				lowest = &implied
			}
		}
		if lowest != nil {
			more.Conditions, more.implied = append(slices.Clip(more.Conditions), *lowest), more.implied+1
		}
	}
	return &more
}

// differentiated returns the time derivative of a condition on one field, with that field's rate from its equation.
// It is false unless the result is a condition on one derivative of the field to.
func (e *End) differentiated(m *model.Model, c *Condition, to int) (implied Condition, ok bool) {
	field, order, single := c.Single()
	rates := m.Discrete().Rates
	if !single || rates[field].Operator != nil || rates[to].Operator != nil {
		return implied, false
	}
	b := m.Balances()[field]
	whole := formula.Unary(formula.DerivativeX, b.Flux).Plus(b.Rest)
	for range order {
		whole = formula.Unary(formula.DerivativeX, whole)
	}
	if depth(whole) >= scheme.MaxDerivative {
		return implied, false
	}
	if whole, ok = model.InJets(whole); !ok {
		return implied, false
	}
	implied, err := linearCondition(whole.Substitute(func(v int) *formula.Expr {
		switch v {
		case model.X:
			return formula.Number(e.X)
		case model.Jet(model.Rate, order):
			return c.Value.Partial(model.T)
		}
		return nil
	}), m.Fields())
	field, _, single = implied.Single()
	return implied, err == nil && single && field == to && e.checkValues(m, &implied) == nil
}
