package travel

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
)

// compile turns an expression into nested closures, which run several times faster than a walk of its tree.
// variable returns the closure that reads a variable from the argument.
func compile[T any](e *formula.Expr, variable func(index int) func(T) float64) func(T) float64 {
	first, second := e.Operands()
	op := e.Op()
	switch {
	case op == formula.Const:
		value := e.Value()
		return func(T) float64 { return value }
	case op == formula.Variable:
		return variable(e.Index())
	case second != nil && second.Op() == formula.Const:
		return withConstant(op, compile(first, variable), second.Value())
	case first.Op() == formula.Const && (op == formula.Add || op == formula.Mul):
		return withConstant(op, compile(second, variable), first.Value())
	case first.Op() == formula.Const && op == formula.Sub:
		c, b := first.Value(), compile(second, variable)
		return func(x T) float64 { return c - b(x) }
	case first.Op() == formula.Const && op == formula.Div:
		c, b := first.Value(), compile(second, variable)
		return func(x T) float64 { return c / b(x) }
	}
	a := compile(first, variable)
	if op == formula.Call {
		f := e.Function()
		return func(x T) float64 { return f.At(a(x)) }
	} else if second == nil {
		return func(x T) float64 { return op.Apply(a(x), 0) }
	}
	b := compile(second, variable)
	switch op {
	case formula.Add:
		return func(x T) float64 { return a(x) + b(x) }
	case formula.Sub:
		return func(x T) float64 { return a(x) - b(x) }
	case formula.Mul:
		return func(x T) float64 { return a(x) * b(x) }
	case formula.Div:
		return func(x T) float64 { return a(x) / b(x) }
	}
	return func(x T) float64 { return op.Apply(a(x), b(x)) }
}

// withConstant compiles an operation whose second operand is a constant.
func withConstant[T any](op formula.Op, a func(T) float64, c float64) func(T) float64 {
	// Up to here a product of factors, or of them and a root, rounds no worse than math.Pow, and is far quicker.
	const largestPower = 8
	switch {
	case op == formula.Add:
		return func(x T) float64 { return a(x) + c }
	case op == formula.Sub:
		return func(x T) float64 { return a(x) - c }
	case op == formula.Mul:
		return func(x T) float64 { return a(x) * c }
	case op != formula.Power || math.Abs(c) > largestPower || 2*c != math.Trunc(2*c):
		return func(x T) float64 { return op.Apply(a(x), c) }
	case c == 2:
		return func(x T) float64 { base := a(x); return base * base }
	case c == 3:
		return func(x T) float64 { base := a(x); return base * base * base }
	}
	factors, root := int(math.Abs(c)), c != math.Trunc(c)
	return func(x T) float64 {
		base, power := a(x), 1.0
		if root {
			power = math.Sqrt(base)
		}
		for range factors {
			power *= base
		}
		if c < 0 {
			return 1 / power
		}
		return power
	}
}

// compileFunction compiles a function of one variable.
func compileFunction(e *formula.Expr) func(float64) float64 {
	return compile(e, func(int) func(float64) float64 {
		return func(x float64) float64 { return x }
	})
}
