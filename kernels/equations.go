package kernels

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// equations evaluates a model's [model.Discrete] on a problem's mesh, one operation at a time.
type equations struct {
	problem  *Problem
	discrete model.Discrete
	// Arrays hold node i, or face i, at index i + pad. A value that needs more than the padding is never read.
	pad       int
	variables [formula.MaxVariables][]float64
	results   map[*formula.Expr][]float64
	operators []*implicitOperator // for each field, or nil
	ends      *closedEnds         // or nil
}

func newEquations(p *Problem) *equations {
	d := p.Model.Discrete()
	e := &equations{problem: p, discrete: d, pad: d.Reach(p.Scheme), results: map[*formula.Expr][]float64{}}
	for v := range model.FirstDifference + len(d.Differences) {
		e.variables[v] = e.newArray()
	}
	for j := range e.variables[model.X] {
		e.variables[model.X][j], e.variables[model.XFace][j] = p.X(j-e.pad, scheme.Nodes), p.X(j-e.pad, scheme.Faces)
	}
	if e.ends = newClosedEnds(p); e.ends != nil {
		return e
	}
	for _, rate := range d.Rates {
		e.operators = append(e.operators, newImplicitOperator(p, rate.Operator))
	}
	return e
}

func (e *equations) newArray() []float64 { return make([]float64, e.problem.Nodes()+2*e.pad) }

// differentiate works out every variable for a state, at a stage of a step and its time.
func (e *equations) differentiate(state [][]float64, stage int, t float64) {
	for f := range state {
		e.extend(f, state[f])
	}
	if e.ends != nil {
		e.extendEnds(state, stage)
	}
	for j := range e.variables[model.T] {
		e.variables[model.T][j] = t
	}
	for i, d := range e.discrete.Differences {
		e.difference(e.variables[model.FirstDifference+i], e.evaluate(d.Operand), d.Difference)
	}
}

// rates sets out to the time derivative of a state.
func (e *equations) rates(out, state [][]float64, stage int, t float64) {
	e.differentiate(state, stage, t)
	for f, rate := range e.discrete.Rates {
		copy(out[f], e.evaluate(rate.Explicit)[e.pad:])
		if e.ends != nil {
			e.solveWithEnds(f, stage, out[f])
		} else if operator := e.operators[f]; operator != nil {
			operator.update(e.evaluate, e.pad)
			operator.solve(out[f])
		}
	}
}

func (e *equations) extend(field int, values []float64) {
	left, right := e.problem.Ghosts(field)
	for j := range e.variables[field] {
		switch node, ok := e.problem.Boundary.Source(j-e.pad, len(values)); {
		case ok:
			e.variables[field][j] = values[node]
		case j < e.pad:
			e.variables[field][j] = left
		default:
			e.variables[field][j] = right
		}
	}
}

// evaluate returns an expression's value at each place, in an array that is its own until the next call.
func (e *equations) evaluate(expr *formula.Expr) []float64 {
	op := expr.Op()
	if op == formula.Variable {
		return e.variables[expr.Index()]
	}
	out, known := e.results[expr]
	if !known {
		out = e.newArray()
		e.results[expr] = out
		for j := range out {
			out[j] = expr.Value()
		}
	}
	switch a, b := expr.Operands(); {
	case op == formula.Const:
	case op == formula.Call:
		for j, x := range e.evaluate(a) {
			out[j] = expr.Function().At(x)
		}
	case b == nil:
		for j, x := range e.evaluate(a) {
			out[j] = op.Apply(x, 0)
		}
	default:
		second := e.evaluate(b)
		for j, x := range e.evaluate(a) {
			out[j] = op.Apply(x, second[j])
		}
	}
	return out
}

// difference takes the values relative to one of them, so that a constant has no derivative, even by rounding.
func (e *equations) difference(out, in []float64, d scheme.Difference) {
	stencil, scale := e.problem.Scheme.Stencil(d), math.Pow(e.problem.H, float64(d.Derivative))
	for j := -stencil.First; j+stencil.First+len(stencil.Weights) <= len(in); j++ {
		sum := 0.0
		for k, weight := range stencil.Weights {
			sum += weight * (in[j+stencil.First+k] - in[j])
		}
		if out[j] = sum / scale; d.Derivative == 0 {
			out[j] += in[j]
		}
	}
}
