package formula

import "math"

// MaxRegisters bounds Program.Registers for any expression within MaxSize.
const MaxRegisters = 16

// Instruction sets register Dst to Op(A, B), or to Value if Op is Const.
// Dst may be one of the operands, and B equals A for an operation of one operand.
type Instruction struct {
	Op        Op
	Dst, A, B int
	Value     float64
	Function  Function // of a Call
}

// Program is an expression as straight-line code. Register 0 holds the variable and is never written.
type Program struct {
	Code      []Instruction
	Registers int
	Result    int // the register that ends with the value
}

// Program compiles an expression. It must not be called on a table.
func (f *Formula) Program() Program {
	p := Program{Registers: 1}
	p.Result = p.compile(f.root, 1)
	return p
}

func (p *Program) emit(op Op, dst, a, b int) int {
	p.Code = append(p.Code, Instruction{Op: op, Dst: dst, A: a, B: b})
	p.Registers = max(p.Registers, dst+1)
	return dst
}

func (p *Program) load(dst int, value float64) int {
	p.emit(Const, dst, 0, 0)
	p.Code[len(p.Code)-1].Value = value
	return dst
}

// compile returns the register that holds e: 0 or free. It writes only to registers from free up.
func (p *Program) compile(e *Expr, free int) int {
	if exponent, ok := e.wholePower(); ok {
		return p.multiplyOut(p.compile(e.a, free), exponent, free)
	}
	switch {
	case e.op == Variable:
		return 0
	case e.op == Const:
		return p.load(free, e.value)
	case e.op == cosh:
		a := p.compile(e.a, free)
		p.emit(Exp, free, a, a)
		p.emit(Div, free+1, p.load(free+1, 1), free)
		p.emit(Add, free, free, free+1)
		return p.emit(Mul, free, free, p.load(free+1, 0.5))
	case e.rewritten() != e:
		return p.compile(e.rewritten(), free)
	case e.b == nil:
		a := p.compile(e.a, free)
		p.emit(e.op, free, a, a)
		p.Code[len(p.Code)-1].Function = e.function
		return free
	case e.b.size > e.a.size:
		// The larger side goes first, which keeps the registers to the logarithm of the size.
		b := p.compile(e.b, free)
		return p.emit(e.op, free, p.compile(e.a, free+1), b)
	}
	a := p.compile(e.a, free)
	return p.emit(e.op, free, a, p.compile(e.b, free+1))
}

// Lowered returns e in terms of variables, whole powers and the operations that a Program may hold.
func (e *Expr) Lowered() *Expr {
	if lower := e.rewritten(); lower != e {
		return lower.Lowered()
	}
	return e.Map((*Expr).Lowered)
}

// rewritten replaces the outermost operation if backends lack it, and otherwise returns e.
func (e *Expr) rewritten() *Expr {
	switch f, _ := e.function.(*Formula); {
	case f != nil && f.root != nil:
		return e.Inlined()
	case e.isRealPower():
		return Unary(Exp, e.b.Times(Unary(Log, e.a)))
	case e.op == Div && e.b.isRealPower() && e.b.b.op == Const:
		// Negating the exponent spares a division.
		return e.a.Times(e.b.a.Raised(-e.b.b.value))
	case e.op == cosh:
		growing := Unary(Exp, e.a)
		return growing.Plus(Number(1).Over(growing)).Scaled(0.5)
	case e.op == erf:
		return Number(1).Minus(Unary(Erfc, e.a))
	}
	return e
}

// multiplyOut raises register base to a power other than 0 and 1, by repeated squaring.
func (p *Program) multiplyOut(base, exponent, free int) int {
	if exponent < 0 {
		if exponent < -1 {
			base = p.multiplyOut(base, -exponent, free)
		}
		return p.emit(Div, free, p.load(free+1, 1), base)
	}
	var partial func(exponent, dst int) int
	partial = func(exponent, dst int) int {
		switch {
		case exponent == 1:
			return base
		case exponent%2 == 1:
			return p.emit(Mul, dst, partial(exponent-1, free+1), base)
		}
		half := partial(exponent/2, free+1)
		return p.emit(Mul, dst, half, half)
	}
	return partial(exponent, free)
}

// maxWholePower is the largest exponent that is worked out by multiplying.
const maxWholePower = 1024

// wholePower returns the exponent of a power that multiplying can work out.
func (e *Expr) wholePower() (exponent int, ok bool) {
	if e.op != Power || e.b.op != Const || e.b.value != math.Trunc(e.b.value) || math.Abs(e.b.value) > maxWholePower {
		return 0, false
	}
	return int(e.b.value), true
}

func (e *Expr) isRealPower() bool {
	_, whole := e.wholePower()
	return e.op == Power && !whole
}
