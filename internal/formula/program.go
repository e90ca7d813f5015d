package formula

// MaxRegisters bounds Program.Registers for any expression within MaxLength.
const MaxRegisters = 16

// Instruction sets register Dst to Op(A, B), or to Value if Op is Const.
// Dst may be one of the operands, and B equals A for an operation of one operand.
type Instruction struct {
	Op        Op
	Dst, A, B int
	Value     float64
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

// compile returns the register that holds n: 0 or free. It writes only to registers from free up.
func (p *Program) compile(n *node, free int) int {
	if exponent, ok := n.wholePower(); ok {
		return p.multiplyOut(p.compile(n.a, free), exponent, free)
	}
	switch {
	case n.op == variable:
		return 0
	case n.op == Const:
		return p.load(free, n.value)
	case n.op == power:
		return p.compile(&node{op: Exp, a: &node{op: Mul, a: n.b, b: &node{op: Log, a: n.a}}}, free)
	case n.op == Div && n.b.isFractionalPower():
		// Negating the exponent spares a division.
		return p.compile(&node{op: Mul, a: n.a, b: &node{op: power, a: n.b.a, b: constant(-n.b.b.value)}}, free)
	case n.op == cosh:
		a := p.compile(n.a, free)
		p.emit(Exp, free, a, a)
		p.emit(Div, free+1, p.load(free+1, 1), free)
		p.emit(Add, free, free, free+1)
		return p.emit(Mul, free, free, p.load(free+1, 0.5))
	case n.b == nil:
		a := p.compile(n.a, free)
		return p.emit(n.op, free, a, a)
	case n.b.size() > n.a.size():
		// The larger side goes first, which keeps the registers to the logarithm of the size.
		b := p.compile(n.b, free)
		return p.emit(n.op, free, p.compile(n.a, free+1), b)
	}
	a := p.compile(n.a, free)
	return p.emit(n.op, free, a, p.compile(n.b, free+1))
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

func (n *node) isFractionalPower() bool {
	_, whole := n.wholePower()
	return n.op == power && n.b.op == Const && !whole
}

func (n *node) size() int {
	if n == nil {
		return 0
	}
	return 1 + n.a.size() + n.b.size()
}
