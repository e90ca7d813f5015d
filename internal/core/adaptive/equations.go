package adaptive

import (
	"errors"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// jet is an x-derivative of a field, or of model.Rate.
type jet struct{ field, order int }

func (j jet) variable() int { return model.Jet(j.field, j.order) }

// term is an expression in jets, with its partial derivatives. Its variables hold the Taylor coefficients q of a
// [grid], and not the derivatives themselves.
type term struct {
	jets            []jet
	value, partials *program
	values, slopes  [][]float64 // their results: one row, and a row for each jet
}

var factorials = [...]float64{1, 1, 2, 6, 24, 120, 720, 5040}

// newTerm returns nil for an expression that is 0.
func newTerm(e *formula.Expr) (*term, error) {
	e, ok := model.InJets(e)
	if !ok {
		return nil, errors.New("the equation is too large once its derivatives are carried out")
	}
	if e.Is(0) {
		return nil, nil
	}
	t, scaled := &term{}, map[int]*formula.Expr{}
	for field := range model.Rate + 1 {
		for order := range scheme.MaxDerivative + 1 {
			if j := (jet{field, order}); e.Variables().Has(j.variable()) {
				t.jets = append(t.jets, j)
				scaled[j.variable()] = formula.Var(j.variable()).Scaled(factorials[order+1])
			}
		}
	}
	e = e.Substitute(func(variable int) *formula.Expr { return scaled[variable] })
	var partials []*formula.Expr
	for _, j := range t.jets {
		partials = append(partials, e.Partial(j.variable()))
	}
	t.value, t.partials = compile(e), compile(partials...)
	return t, nil
}

func (t *term) evaluate(in *inputs, from, to int) []float64 {
	t.values = resizeRows(t.values, 1, to)
	t.value.run(in, from, to, t.values)
	return t.values[0]
}

func (t *term) differentiate(in *inputs, from, to int) {
	t.slopes = resizeRows(t.slopes, len(t.jets), to)
	t.partials.run(in, from, to, t.slopes)
}

// equation is a field's balance, as u_t + flux_x + rest = 0. Either term may be nil.
type equation struct {
	flux, rest *term
	// holdsRate says that a term holds u_t.
	holdsRate bool
}

// equations is what the scheme needs of a model and of its conditions.
type equations struct {
	fields []equation
	// conditions holds those of each end, for each field.
	conditions [2][][]*term
	// terms is the number of Taylor coefficients that are needed at each face.
	terms int
	// order is that of the highest derivative in x.
	order int
	// mostConditions is the most that one field has at one end.
	mostConditions int

	// kinked says that the law is a table.
	kinked bool

	hasRest, holdsX, holdsT bool
}

func newEquations(m *model.Model, ends [2]End) (*equations, error) {
	eq := &equations{terms: 1}
	if law, _ := m.Law(); law != nil {
		eq.kinked = law.Flux.Table() != nil
	}
	var err error
	add := func(e *formula.Expr, derivatives int, own *equation) *term {
		t, failure := newTerm(e)
		eq.holdsX, eq.holdsT = eq.holdsX || e.Variables().Has(model.X), eq.holdsT || e.Variables().Has(model.T)
		if err = errors.Join(err, failure); t == nil {
			return nil
		}
		for _, j := range t.jets {
			eq.terms, eq.order = max(eq.terms, j.order+1), max(eq.order, j.order+derivatives)
			if j.field == model.Rate {
				// On a moving mesh u_t takes one more derivative in x.
				own.holdsRate, eq.terms = true, max(eq.terms, j.order+2)
			}
		}
		return t
	}
	eq.fields = make([]equation, len(m.Balances()))
	for f, b := range m.Balances() {
		own := &eq.fields[f]
		own.flux, own.rest = add(b.Flux, 1, own), add(lessRate(b.Rest), 0, own)
		eq.hasRest = eq.hasRest || own.rest != nil
	}
	for side, end := range ends {
		eq.conditions[side] = make([][]*term, len(eq.fields))
		for f, conditions := range end.Conditions {
			for _, condition := range conditions {
				eq.conditions[side][f] = append(eq.conditions[side][f], add(condition, 0, &eq.fields[f]))
			}
			eq.mostConditions = max(eq.mostConditions, len(conditions))
		}
	}
	if eq.hasRest {
		eq.terms = 2 * eq.stencilReach()
	}
	return eq, err
}

// stencilReach widens the stencil for a fifth derivative, which would otherwise be of low order.
func (eq *equations) stencilReach() int {
	if eq.order == scheme.MaxDerivative || eq.mostConditions >= usualReach {
		return maxReach
	}
	return usualReach
}

// lessRate returns e − u_t, without u_t if that cancels.
func lessRate(e *formula.Expr) *formula.Expr {
	rate := formula.Var(model.Jet(model.Rate, 0))
	if jets, ok := model.InJets(e); ok && jets.Partial(rate.Index()).Is(1) {
		return jets.Without(rate.Variables())
	}
	return e.Minus(rate)
}
