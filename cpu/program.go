package cpu

import "github.com/nonclassical/kinetic/formula"

// term is offset + scale·array, not yet worked out. It is a constant if scale is zero.
// Most kernels take an operand in this form, so adding or multiplying by a constant costs no pass.
type term struct {
	offset, scale float64
	array         int
}

// programEvaluator turns a program into pointwise passes, with an array for each register.
func (p *plan) programEvaluator(program formula.Program) func(in int) int {
	arrays := append(fieldSet{0}, p.newFields(program.Registers-1)...)
	return func(in int) int {
		arrays[0] = in
		terms := make([]term, len(arrays))
		terms[0] = term{scale: 1, array: in}
		plain := func(register int) int {
			t := terms[register]
			if t.offset != 0 || t.scale != 1 {
				terms[register] = p.workOut(t, arrays[register])
			}
			return terms[register].array
		}
		for _, ins := range program.Code {
			t := p.instruction(ins, terms[ins.A], terms[ins.B], arrays[ins.Dst], plain)
			if t.scale != 0 && t.array != in && t.array != arrays[ins.Dst] {
				// Another register's array may be written before this term is read.
				t = p.workOut(t, arrays[ins.Dst])
			}
			terms[ins.Dst] = t
		}
		return plain(program.Result)
	}
}

func (p *plan) workOut(t term, out int) term {
	if t.scale == 0 {
		p.overGhostsToo(p.set.fill, p.constants(t.offset), out)
	} else {
		p.overGhostsToo(p.set.polynomial[1], p.constants(t.offset, t.scale), out, t.array)
	}
	return term{scale: 1, array: out}
}

func (t term) times(factor float64) term { return term{factor * t.offset, factor * t.scale, t.array} }

// instruction returns the result of ins on a and b, after appending a pass into out if one is needed.
// plain works a register out, and returns its array.
func (p *plan) instruction(ins formula.Instruction, a, b term, out int, plain func(register int) int) term {
	result := term{scale: 1, array: out}
	switch op := ins.Op; {
	case op == formula.Const:
		return term{offset: ins.Value}
	case a.scale == 0 && b.scale == 0 && op != formula.Call:
		return term{offset: op.Apply(a.offset, b.offset)}
	case op == formula.Add:
		return p.addTerms(a, b, out)
	case op == formula.Sub:
		return p.addTerms(a, b.times(-1), out)
	case op == formula.Mul && a.scale == 0:
		return b.times(a.offset)
	case op == formula.Mul && b.scale == 0:
		return a.times(b.offset)
	case op == formula.Div && b.scale == 0:
		return a.times(1 / b.offset)
	case op == formula.Div && a.scale == 0:
		p.overGhostsToo(p.set.reciprocal, p.constants(b.offset, b.scale), out, b.array)
		return result.times(a.offset)
	case op >= formula.Step:
		p.overGhostsToo(p.valueByValue(ins), 0, out, plain(ins.A), plain(ins.B))
	case op <= formula.Max:
		binary := [...]kernel{formula.Mul: p.set.multiply, formula.Div: p.set.divide, formula.Min: p.set.minimum, formula.Max: p.set.maximum}
		p.overGhostsToo(binary[op], 0, out, plain(ins.A), plain(ins.B))
	default:
		unary := [...]kernel{
			formula.Abs: p.set.abs, formula.Sqrt: p.set.sqrt, formula.Exp: p.set.exp, formula.Log: p.set.log,
			formula.Sin: p.set.sin, formula.Cos: p.set.cos, formula.Tanh: p.set.tanh,
		}
		p.overGhostsToo(unary[op], p.constants(a.offset, a.scale), out, a.array)
	}
	return result
}

// valueByValue returns a pass for an operation that has no vector kernel.
func (p *plan) valueByValue(ins formula.Instruction) kernel {
	lanes, apply := p.lanes, ins.Op.Apply
	if ins.Op == formula.Call {
		apply = func(a, _ float64) float64 { return ins.Function.At(a) }
	}
	return kernel{run: func(arena []float64, args *arguments) {
		for i, a := range arena[args[3]:][:args[0]*lanes] {
			arena[args[2]+i] = apply(a, arena[args[4]+i])
		}
	}}
}

func (p *plan) addTerms(a, b term, out int) term {
	switch offset := a.offset + b.offset; {
	case a.scale == 0:
		return term{offset, b.scale, b.array}
	case b.scale == 0:
		return term{offset, a.scale, a.array}
	default:
		p.overGhostsToo(p.set.sum, p.constants(offset, a.scale, b.scale), out, a.array, b.array)
		return term{scale: 1, array: out}
	}
}
