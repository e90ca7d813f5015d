// Package model turns equations, typed as in a paper, into a [Model]: one value from which everything else follows.
//
// [New] reads the equations and puts them in conservation form as far as they go ([Balance]). From that come the
// differences that a backend takes ([Discrete]), the stable step, the check that the problem is well posed, and,
// for a scalar conservation law or a p-system, the equation of its travelling waves ([Law]).
package model

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

// MaxFields is the largest number of unknowns that a model has.
const MaxFields = 4

// Definition is a model as it is written down.
type Definition struct {
	Name string
	// Equations holds one for each field, such as "u_t + (u^3)_x = eps*u_xx". The fields come in this order.
	Equations []string
	Params    map[string]float64
	// Functions are those that the equations call besides the usual ones, such as a flux f.
	Functions map[string]*formula.Formula
	// Positive says that the first field must stay above 0, as a specific volume does.
	Positive bool
	// RightState says that its kinetic function is one of the right state, whatever its terms suggest.
	RightState bool
}

// Model is a system of evolution equations in x and t. It is immutable. A state lists the value of each field.
type Model struct {
	definition Definition
	fields     []string
	balances   []Balance

	discrete Discrete
	modes    []mode
	shape    Shape
	parts    Terms

	law    *Law
	notLaw error
	floor  floor
	extent extent
}

// New analyses a definition. An error names the term that is ill-posed, or beyond what is supported.
func New(d Definition) (*Model, error) {
	sys, err := readSystem(d)
	if err != nil {
		return nil, err
	}
	if shape, terms := d.writtenShape(); shape != General {
		return shape.build(d, sys.fields, terms)
	}
	m, err := sys.model(d)
	if err == nil && m.hasConstantCoefficients() {
		err = m.checkPosedness(make([]float64, len(m.fields)), 0, 0)
	}
	if err != nil {
		return nil, err
	}
	return m, nil
}

func (sys system) model(d Definition) (*Model, error) {
	balances, err := sys.balances()
	if err != nil {
		return nil, err
	}
	return fromBalances(d, sys.fields, balances)
}

func fromBalances(d Definition, fields []string, balances []Balance) (*Model, error) {
	m := &Model{definition: d, fields: fields, balances: balances, parts: Terms{Eps: d.Params["eps"]}}
	return m, m.analyse()
}

// analyse works out all that follows from the balances.
func (m *Model) analyse() (err error) {
	differenced := m.balances
	if m.law, m.notLaw = m.findLaw(); m.law != nil && m.law.Model == m {
		if m.parts.Law = m.law.Flux; m.shape == General {
			if m.findShape(); m.shape != General {
				differenced = m.shape.balances(m.parts)
			}
		}
		if m.findFloor(); m.shape != General {
			differenced = m.shape.differenced(m.parts, differenced)
		}
	}
	if m.discrete, err = discretise(differenced, m.shape == General); err != nil {
		return err
	}
	m.modes, err = m.discrete.linearise()
	return err
}

// Name returns the name of the definition, or "the equation".
func (m *Model) Name() string { return cmp.Or(m.definition.Name, "the equation") }

// Definition returns what the model was made from. Its slices and maps must not be written to.
func (m *Model) Definition() Definition { return m.definition }

// Fields returns the names of the unknowns.
func (m *Model) Fields() []string { return slices.Clone(m.fields) }

// Balances returns the equation of each field. They must not be written to.
func (m *Model) Balances() []Balance { return m.balances }

// Discrete returns the equations as they are differenced in x. They must not be written to.
func (m *Model) Discrete() Discrete { return m.discrete }

// Conserves reports whether a field's equation is a conservation law, so that only the ends change its mass.
func (m *Model) Conserves(field int) bool { return m.balances[field].conserves() }

// Autonomous reports whether the equations are free of x and t.
func (m *Model) Autonomous() bool { return !m.holds(X) && !m.holds(T) }

func (m *Model) holds(variable int) bool {
	return slices.ContainsFunc(m.balances, func(b Balance) bool {
		return (b.Flux.Variables() | b.Rest.Variables()).Has(variable)
	})
}

// CheckScheme explains why the model cannot use a scheme, or returns nil.
func (m *Model) CheckScheme(s scheme.Scheme) error {
	if err := s.Validate(); err != nil {
		return err
	}
	if least := shapes[m.shape].leastOrder; s.Order < least {
		return fmt.Errorf("the thin film needs order 6, 8 or 10: at order %d the scheme's own error is as large as "+
			"its fourth derivative", s.Order)
	}
	return nil
}
