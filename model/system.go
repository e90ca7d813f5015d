package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// maxRateOrder is the most x-derivatives that may act on a time derivative, as in u_xxt.
const maxRateOrder = 2

// system is a definition as it was read: for each field, terms that sum to zero.
type system struct {
	fields []string
	terms  [][]formula.Term
	// sequence lists the equations so that each holds only its own time derivative and those of earlier ones.
	sequence []int
}

// Names lists the fields of some equations in their order, and their other names but x, t and the usual functions.
// A name in params is no field, even in a bracket that has a subscript t.
func Names(equations []string, params map[string]float64) (fields, others []string, err error) {
	if fields, _, err = findFields(Definition{Equations: equations, Params: params}); err != nil {
		return nil, nil, err
	}
	scope := formula.Scope{Variables: append([]string{"x", "t"}, fields...)}
	for _, text := range equations {
		for _, name := range scope.Unknowns(text) {
			if !slices.Contains(others, name.Text) {
				others = append(others, name.Text)
			}
		}
	}
	return fields, others, nil
}

// findFields gives each equation the one name with a time derivative that no other equation has taken.
func findFields(d Definition) (fields []string, sequence []int, err error) {
	count := len(d.Equations)
	if count == 0 || count > MaxFields {
		return nil, nil, fmt.Errorf("a system has from 1 to %d equations, not %d", MaxFields, count)
	}
	scope := formula.Scope{Variables: []string{"x", "t"}, Params: d.Params, Functions: d.Functions}
	evolving := make([][]string, count)
	for i, text := range d.Equations {
		for _, name := range scope.Unknowns(text) {
			if name.Evolves && !slices.Contains(evolving[i], name.Text) {
				evolving[i] = append(evolving[i], name.Text)
			}
		}
	}
	fields = make([]string, count)
	open := func(i int) []string {
		return slices.DeleteFunc(slices.Clone(evolving[i]), func(name string) bool { return slices.Contains(fields, name) })
	}
	for range count {
		for i := range fields {
			if names := open(i); fields[i] == "" && len(names) == 1 {
				fields[i], sequence = names[0], append(sequence, i)
			}
		}
	}
	i := slices.Index(fields, "")
	if i < 0 {
		return fields, sequence, nil
	}
	if err := syntaxError(scope, d.Equations[i]); err != nil {
		return nil, nil, inEquation(i, count, err)
	}
	switch names := open(i); {
	case len(names) > 1:
		err = fmt.Errorf("it has the time derivatives of %s; give each field an equation of its own, "+
			"and each parameter a value", strings.Join(names, " and "))
	case len(evolving[i]) > 0:
		err = fmt.Errorf("%s has an equation already; each one needs the time derivative of a new field", evolving[i][0])
	default:
		err = errors.New("there is no time derivative of a field, such as u_t; a field cannot be a parameter too")
	}
	return nil, nil, inEquation(i, count, err)
}

// syntaxError reads an equation with every unknown name as a variable.
func syntaxError(scope formula.Scope, text string) error {
	for _, name := range scope.Unknowns(text) {
		if !slices.Contains(scope.Variables, name.Text) && len(scope.Variables) < formula.MaxVariables {
			scope.Variables = append(scope.Variables, name.Text)
		}
	}
	_, err := scope.ParseEquation(text)
	return err
}

func inEquation(i, count int, err error) error {
	if count == 1 {
		return err
	}
	return fmt.Errorf("in equation %d, %w", i+1, err)
}

func readSystem(d Definition) (system, error) {
	fields, sequence, err := findFields(d)
	if err != nil {
		return system{}, err
	}
	variables := make([]string, T+1)
	copy(variables, fields)
	variables[X], variables[T] = "x", "t"
	scope := formula.Scope{Variables: variables, Params: d.Params, Functions: d.Functions}
	sys := system{fields: fields, sequence: sequence}
	for i, text := range d.Equations {
		terms, err := scope.ParseEquation(text)
		if err != nil {
			return system{}, inEquation(i, len(fields), err)
		}
		sys.terms = append(sys.terms, terms)
	}
	return sys, nil
}

// balances puts each equation in conservation form, as far as it goes.
func (sys system) balances() ([]Balance, error) {
	balances := make([]Balance, len(sys.fields))
	// rates holds each field's time derivative in terms of the state, once that is known.
	rates := make([]*formula.Expr, len(sys.fields))
	for _, i := range sys.sequence {
		rates[i] = formula.Var(Jet(Rate, 0))
		whole := formula.Number(0)
		for _, term := range sys.terms[i] {
			e, err := sys.withRates(term.Expr, rates)
			if err == nil {
				err = checkSupported(e)
			}
			if err != nil {
				return nil, inEquation(i, len(rates), fmt.Errorf("the term %s %w", term.Text, err))
			}
			whole = whole.Plus(e)
		}
		balances[i] = conservationForm(whole).normalised()
		operator, _ := rateOperator(balances[i].whole())
		if operator.plain().Is(0) {
			return nil, inEquation(i, len(rates), fmt.Errorf("there is no term in %s_t itself", sys.fields[i]))
		}
		if rates[i] = nil; len(operator) == 1 {
			rates[i] = balances[i].whole().Without(rateVariable).Scaled(-1).Over(operator.plain())
		}
	}
	return balances, nil
}

// withRates carries out the time derivatives in a term. Its error goes on from the term's name.
func (sys system) withRates(term *formula.Expr, rates []*formula.Expr) (*formula.Expr, error) {
	var (
		err              error
		resolve, inwards func(e *formula.Expr) *formula.Expr
	)
	inwards = func(e *formula.Expr) *formula.Expr {
		inner, _ := e.Operands()
		switch {
		case e.Op() == formula.DerivativeX:
			return dx(inner.Derive(inwards))
		case e.Op() == formula.DerivativeT:
			err = errors.New("has a second time derivative; write a system, as in u_t = v and v_t = u_xx")
		case e.Op() != formula.Variable:
			return nil
		case e.Index() == T:
			return formula.Number(1)
		case e.Index() == X:
		case rates[e.Index()] == nil:
			err = fmt.Errorf("holds %s_t, which only a solve can give; it may stand only in its own equation",
				sys.fields[e.Index()])
		default:
			return rates[e.Index()]
		}
		return formula.Number(0)
	}
	resolve = func(e *formula.Expr) *formula.Expr {
		if inner, _ := e.Operands(); e.Op() == formula.DerivativeT {
			return inner.Derive(inwards)
		}
		return e.Map(resolve)
	}
	resolved := resolve(term)
	return resolved, err
}

func checkSupported(term *formula.Expr) error {
	if term.Size() > formula.MaxSize {
		return fmt.Errorf("takes more than %d operations", formula.MaxSize)
	}
	if highest := order(term, ^formula.Variables(0)); highest > scheme.MaxDerivative {
		return fmt.Errorf("has a derivative of order %d in x, and the limit is %d", highest, scheme.MaxDerivative)
	}
	if order(term, rateVariable) > maxRateOrder {
		return fmt.Errorf("has more than %d derivatives in x on a time derivative; the limit is u_xxt", maxRateOrder)
	}
	if _, linear := rateOperator(term); !linear {
		return errors.New("is not linear in the time derivative")
	}
	return nil
}
