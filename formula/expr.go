package formula

import (
	"fmt"
	"math/bits"
	"strconv"
)

// Op is an operation of an expression or of a Program.
type Op int

// The operations that a Program may hold. Those from Add to Max, and Mask, take two operands.
const (
	Const Op = iota
	Add
	Sub
	Mul
	Div
	Min
	Max
	Abs
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tanh
	Step // 1 if the operand is positive, and 0 if it is not
	Floor
	Atan
	Erfc
	Mask // the second operand if the first is not 0, and otherwise 0, even if the second is NaN
	Call // a Function, which is evaluated value by value

	// Only an expression holds the rest. See [Expr.Lowered].
	Variable
	Power
	DerivativeX // ∂/∂x of the operand. Only an equation holds it, and it has no value
	DerivativeT // ∂/∂t, likewise
	cosh
	erf
)

// MaxVariables is the number of variables that an expression can tell apart.
const MaxVariables = 64

// Variables is a set of variables, with bit i for variable i.
type Variables uint64

// Has reports whether the set holds a variable.
func (v Variables) Has(index int) bool { return v&(1<<index) != 0 }

// All lists the set in increasing order.
func (v Variables) All() []int {
	var all []int
	for ; v != 0; v &= v - 1 {
		all = append(all, bits.TrailingZeros64(uint64(v)))
	}
	return all
}

// Function is a function of one variable that an expression can call, such as a table.
type Function interface {
	At(x float64) float64
	Jet(x float64) Jet
	// derivative returns the function's derivative at an argument.
	derivative(argument *Expr) *Expr
}

// Expr is an immutable expression in numbered variables. Building one works out
// its constant parts, and drops sums with 0 and products with 0 or 1.
type Expr struct {
	op        Op
	a, b      *Expr
	value     float64
	index     int
	function  Function
	variables Variables
	size      int // operations, counting a shared part each time that it is used
}

// Number returns a constant.
func Number(value float64) *Expr { return &Expr{op: Const, value: value, size: 1} }

// Var returns the variable with an index below MaxVariables.
func Var(index int) *Expr { return &Expr{op: Variable, index: index, variables: 1 << index, size: 1} }

// Op returns the outermost operation.
func (e *Expr) Op() Op { return e.op }

// Operands returns the operands of the outermost operation. Those that it lacks are nil.
func (e *Expr) Operands() (a, b *Expr) { return e.a, e.b }

// Value returns the value of a Const.
func (e *Expr) Value() float64 { return e.value }

// Index returns the number of a Variable.
func (e *Expr) Index() int { return e.index }

// Function returns what a Call calls.
func (e *Expr) Function() Function { return e.function }

// Variables returns the variables that e holds.
func (e *Expr) Variables() Variables { return e.variables }

// Size returns the number of operations that evaluating e takes.
func (e *Expr) Size() int { return e.size }

// Is reports whether e is the given constant.
func (e *Expr) Is(value float64) bool { return e.op == Const && e.value == value }

// Plus returns e + other.
func (e *Expr) Plus(other *Expr) *Expr { return Binary(Add, e, other) }

// Minus returns e − other.
func (e *Expr) Minus(other *Expr) *Expr { return Binary(Sub, e, other) }

// Times returns e · other.
func (e *Expr) Times(other *Expr) *Expr { return Binary(Mul, e, other) }

// Over returns e / other.
func (e *Expr) Over(other *Expr) *Expr { return Binary(Div, e, other) }

// Scaled returns factor · e.
func (e *Expr) Scaled(factor float64) *Expr { return Binary(Mul, Number(factor), e) }

// Raised returns e to a constant power.
func (e *Expr) Raised(exponent float64) *Expr { return Binary(Power, e, Number(exponent)) }

// sizeCap keeps a size from overflowing where parts are shared many times over.
const sizeCap = 1 << 30

// Unary returns an operation of one operand, other than Call.
func Unary(op Op, a *Expr) *Expr {
	switch {
	case a.op == Const && (op == DerivativeX || op == DerivativeT):
		return Number(0)
	case a.op == Const:
		return Number(op.Apply(a.value, 0))
	}
	return &Expr{op: op, a: a, variables: a.variables, size: min(1+a.size, sizeCap)}
}

// Binary returns an operation of two operands.
func Binary(op Op, a, b *Expr) *Expr {
	switch {
	case a.op == Const && b.op == Const:
		return Number(op.Apply(a.value, b.value))
	case op == Add && a.Is(0), op == Mul && a.Is(1), op == Mask && a.op == Const && a.value != 0:
		return b
	case (op == Add || op == Sub) && b.Is(0), (op == Mul || op == Div || op == Power) && b.Is(1):
		return a
	case (op == Mul || op == Div || op == Mask) && a.Is(0), (op == Mul || op == Mask) && b.Is(0):
		return Number(0)
	case op == Power && b.Is(0):
		return Number(1)
	case op == Sub && a.Is(0):
		return b.Scaled(-1)
	case op == Mul && a.op == Const && b.op == Mul && b.a.op == Const && finite(a.value*b.a.value):
		return b.b.Scaled(a.value * b.a.value)
	}
	return &Expr{op: op, a: a, b: b, variables: a.variables | b.variables, size: min(1+a.size+b.size, sizeCap)}
}

// Of returns f(argument).
func Of(f Function, argument *Expr) *Expr {
	if argument.op == Const {
		return Number(f.At(argument.value))
	}
	return &Expr{op: Call, a: argument, function: f, variables: argument.variables, size: min(1+argument.size, sizeCap)}
}

// Map returns e's outermost operation on new operands, which change gives for the old ones.
func (e *Expr) Map(change func(operand *Expr) *Expr) *Expr {
	if e.a == nil {
		return e
	}
	a := change(e.a)
	switch {
	case e.b != nil:
		if b := change(e.b); a != e.a || b != e.b {
			return Binary(e.op, a, b)
		}
	case a != e.a && e.op == Call:
		return Of(e.function, a)
	case a != e.a:
		return Unary(e.op, a)
	}
	return e
}

// Substitute replaces each variable by what value returns for it, unless that is nil.
func (e *Expr) Substitute(value func(index int) *Expr) *Expr {
	if e.op == Variable {
		if replaced := value(e.index); replaced != nil {
			return replaced
		}
	}
	return e.Map(func(operand *Expr) *Expr { return operand.Substitute(value) })
}

// Without returns e with a set of variables at 0.
func (e *Expr) Without(zero Variables) *Expr {
	if e.variables&zero == 0 {
		return e
	}
	return e.Substitute(func(index int) *Expr {
		if zero.Has(index) {
			return Number(0)
		}
		return nil
	})
}

// Holds reports whether an operation occurs anywhere in e.
func (e *Expr) Holds(op Op) bool {
	return e != nil && (e.op == op || e.a.Holds(op) || e.b.Holds(op))
}

// Key returns a text that two expressions share only if they are the same operations on the same operands.
func (e *Expr) Key() string { return string(e.appendKey(nil)) }

func (e *Expr) appendKey(key []byte) []byte {
	switch e.op {
	case Const:
		return strconv.AppendFloat(key, e.value, 'g', -1, 64)
	case Variable:
		return strconv.AppendInt(append(key, '$'), int64(e.index), 10)
	case Call:
		key = fmt.Appendf(key, "%p", e.function)
	}
	key = e.a.appendKey(append(strconv.AppendInt(key, int64(e.op), 10), '('))
	if e.b != nil {
		key = e.b.appendKey(append(key, ','))
	}
	return append(key, ')')
}
