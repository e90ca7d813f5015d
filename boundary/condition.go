// Package boundary says what holds at each end of the domain, and closes an even mesh there.
//
// An [End] is independent of any mesh: [New] reads its conditions, works out what a wall means for the equations,
// and checks that the end has as many conditions as they need. A [Closure] imposes two ends on an even mesh.
package boundary

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"strings"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Condition is Σ Weights[field][k]·∂ₓᵏ field = Value(t), at the very end of the domain.
type Condition struct {
	Weights [model.MaxFields][scheme.MaxDerivative]float64
	Value   *formula.Expr // in model.T alone
}

// At returns the condition's value at a time.
func (c *Condition) At(t float64) float64 {
	var variables [model.T + 1]float64
	variables[model.T] = t
	return c.Value.At(variables[:])
}

// Order returns the highest derivative of a field in the condition, or −1 if the field is not in it.
func (c *Condition) Order(field int) int {
	order := len(c.Weights[field]) - 1
	for order >= 0 && c.Weights[field][order] == 0 {
		order--
	}
	return order
}

// Single reports whether the condition gives one derivative of one field. Its weight is then 1.
func (c *Condition) Single() (field, order int, ok bool) {
	count := 0
	for f, weights := range c.Weights {
		for k, weight := range weights {
			if weight != 0 {
				field, order, count = f, k, count+1
			}
		}
	}
	return field, order, count == 1
}

func vanishing(field, order int) Condition {
	c := Condition{Value: formula.Number(0)}
	c.Weights[field][order] = 1
	return c
}

// parseCondition reads a condition such as "u - 0.1*u_x = sin(t)".
func (s Site) parseCondition(m *model.Model, text string) (Condition, error) {
	fields := m.Fields()
	if strings.Count(text, "=") != 1 {
		return Condition{}, fmt.Errorf("needs one = sign, as in %s = 1 or %[1]s_x = 0", fields[0])
	}
	variables := make([]string, model.T+1)
	copy(variables, fields)
	variables[model.X], variables[model.T] = "x", "t"
	params := map[string]float64{}
	maps.Copy(params, s.Params)
	maps.Copy(params, m.Definition().Params)
	terms, err := formula.Scope{Variables: variables, Params: params}.ParseEquation(text)
	if err != nil {
		return Condition{}, fmt.Errorf("cannot be read: %w", err)
	}
	whole := formula.Number(0)
	for _, term := range terms {
		whole = whole.Plus(term.Expr)
	}
	if whole.Holds(formula.DerivativeT) {
		return Condition{}, errors.New("has a time derivative; give the value itself as an expression in t")
	}
	tooHigh := fmt.Errorf("has a derivative beyond the limit, which is of order %d", scheme.MaxDerivative-1)
	if depth(whole) >= scheme.MaxDerivative {
		return Condition{}, tooHigh
	}
	whole, ok := model.InJets(whole)
	if !ok {
		return Condition{}, errors.New("is too long")
	}
	whole = whole.Substitute(func(v int) *formula.Expr {
		if v == model.X {
			return formula.Number(s.X)
		}
		return nil
	})
	return linearCondition(whole, fields)
}

// depth returns how many x-derivatives are nested in an expression.
func depth(e *formula.Expr) int {
	if e == nil || !e.Holds(formula.DerivativeX) {
		return 0
	}
	a, b := e.Operands()
	if e.Op() == formula.DerivativeX {
		return depth(a) + 1
	}
	return max(depth(a), depth(b))
}

// linearCondition splits whole = 0, which is in jets, into weights and a value.
func linearCondition(whole *formula.Expr, fields []string) (Condition, error) {
	var (
		c       Condition
		largest float64
	)
	notLinear := fmt.Errorf("must be linear in the fields, with constant factors, as in %s - 2*%[1]s_x = sin(t)",
		fields[0])
	if !isAffine(whole) {
		return c, notLinear
	}
	for f := range fields {
		for k := range c.Weights[f] {
			weight := whole.Partial(model.Jet(f, k))
			if weight.Op() != formula.Const || !finite(weight.Value()) {
				return c, notLinear
			}
			if c.Weights[f][k] = weight.Value(); math.Abs(weight.Value()) > math.Abs(largest) {
				largest = weight.Value()
			}
		}
	}
	if largest == 0 {
		return c, fmt.Errorf("says nothing of %s", strings.Join(fields, " or "))
	}
	for f := range fields {
		for k := range c.Weights[f] {
			c.Weights[f][k] /= largest
		}
	}
	c.Value = whole.Without(^formula.Variables(1 << model.T)).Over(formula.Number(-largest))
	return c, nil
}

// uniform reports whether an expression is the same at every x.
func uniform(e *formula.Expr) bool { return e.Variables()&^(1<<model.T) == 0 }

// isAffine looks at the operations themselves, since a step's derivative is constant too.
func isAffine(e *formula.Expr) bool {
	if uniform(e) || e.Op() == formula.Variable {
		return true
	}
	switch a, b := e.Operands(); e.Op() {
	case formula.Add, formula.Sub:
		return isAffine(a) && isAffine(b)
	case formula.Mul:
		return uniform(a) && isAffine(b) || uniform(b) && isAffine(a)
	case formula.Div:
		return uniform(b) && isAffine(a)
	}
	return false
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }

// independent reports whether no condition follows from, or contradicts, the others. It is Gaussian elimination.
func independent(conditions []Condition) bool {
	const rounding = 1e-12 // of a condition's largest weight, which is 1
	rows := make([][]float64, len(conditions))
	for i, c := range conditions {
		for _, weights := range c.Weights {
			rows[i] = append(rows[i], weights[:]...)
		}
	}
	for i, row := range rows {
		pivot := 0
		for j := range row {
			if math.Abs(row[j]) > math.Abs(row[pivot]) {
				pivot = j
			}
		}
		if math.Abs(row[pivot]) < rounding {
			return false
		}
		for _, later := range rows[i+1:] {
			factor := later[pivot] / row[pivot]
			for j := range later {
				later[j] -= factor * row[j]
			}
		}
	}
	return true
}
