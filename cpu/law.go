package cpu

import (
	"slices"

	"github.com/nonclassical/kinetic/internal/formula"
)

// lawEvaluator returns a function that appends the calls which evaluate the
// model's law on an array, ghost rows included, and returns the array of results.
func (p *plan) lawEvaluator() func(in int) int {
	law := p.problem.Model.Parts().Law
	num, den, isRational := law.Rational()
	if law.Table() == nil && !isRational {
		return p.programEvaluator(law.Program())
	}
	out := p.newArray()
	return func(in int) int {
		switch degree := (max(len(num), len(den)) - 1) | 1; {
		case !isRational:
			p.evaluateTable(law.Table(), out, in)
		case len(den) == 1:
			p.overGhostsToo(p.set.polynomial[degree], p.constants(padded(num, degree)...), out, in)
		default:
			degree = max(degree, 3)
			p.overGhostsToo(p.set.ratio[degree], p.constants(slices.Concat(padded(num, degree), padded(den, degree))...), out, in)
		}
		return out
	}
}

// maxHinges is the number of breaks beyond which searching a table node by node beats summing vectors.
const maxHinges = 48

// evaluateTable sums the first piece and a hinge for each break.
func (p *plan) evaluateTable(t *formula.Table, out, in int) {
	breaks := t.Breaks()
	if len(breaks) > maxHinges {
		lanes := p.lanes
		p.overGhostsToo(kernel{run: func(arena []float64, args *arguments) {
			for i, x := range arena[args[3]:][:args[0]*lanes] {
				arena[args[2]+i] = t.At(x)
			}
		}}, 0, out, in)
		return
	}
	const perPass = 3
	hinges := func(first int) []float64 {
		constants := make([]float64, 2*perPass)
		for i := first; i < min(first+perPass, len(breaks)); i++ {
			constants[2*(i-first)], constants[2*(i-first)+1] = breaks[i], t.Slopes[i+1]-t.Slopes[i]
		}
		return constants
	}
	line := []float64{t.Y[0] - t.Slopes[0]*t.X[0], t.Slopes[0]}
	p.overGhostsToo(p.set.firstHinges, p.constants(slices.Concat(line, hinges(0))...), out, in)
	for first := perPass; first < len(breaks); first += perPass {
		p.overGhostsToo(p.set.moreHinges, p.constants(hinges(first)...), out, in, out)
	}
}

// programEvaluator makes each instruction one pass, with an array for each register.
func (p *plan) programEvaluator(program formula.Program) func(in int) int {
	registers := append(fieldSet{0}, p.newFields(program.Registers-1)...)
	passes := map[formula.Op]kernel{
		formula.Add: p.set.add, formula.Sub: p.set.subtract, formula.Mul: p.set.multiply, formula.Div: p.set.divide,
		formula.Min: p.set.minimum, formula.Max: p.set.maximum, formula.Abs: p.set.abs, formula.Sqrt: p.set.sqrt,
		formula.Exp: p.set.exp, formula.Log: p.set.log, formula.Sin: p.set.sin, formula.Cos: p.set.cos, formula.Tanh: p.set.tanh,
	}
	return func(in int) int {
		registers[0] = in
		// A constant is written out only if the instruction that reads it cannot take it as it is.
		pending := map[int]float64{}
		array := func(register int) int {
			if value, ok := pending[register]; ok {
				p.overGhostsToo(p.set.fill, p.constants(value), registers[register])
				delete(pending, register)
			}
			return registers[register]
		}
		for _, ins := range program.Code {
			if ins.Op == formula.Const {
				pending[ins.Dst] = ins.Value
				continue
			}
			if k, constants, operand := p.withConstant(ins, pending); k.run != nil {
				p.overGhostsToo(k, p.constants(constants...), registers[ins.Dst], array(operand))
			} else {
				p.overGhostsToo(passes[ins.Op], 0, registers[ins.Dst], array(ins.A), array(ins.B))
			}
			delete(pending, ins.Dst)
		}
		return array(program.Result)
	}
}

// withConstant returns the kernel, if there is one, for an instruction with a constant operand.
func (p *plan) withConstant(ins formula.Instruction, pending map[int]float64) (k kernel, constants []float64, operand int) {
	c, onLeft := pending[ins.A]
	operand = ins.B
	if !onLeft {
		var onRight bool
		if c, onRight = pending[ins.B]; !onRight {
			return kernel{}, nil, 0
		}
		operand = ins.A
	}
	affine := p.set.polynomial[1]
	switch {
	case ins.Op == formula.Add:
		return affine, []float64{c, 1}, operand
	case ins.Op == formula.Sub && onLeft:
		return affine, []float64{c, -1}, operand
	case ins.Op == formula.Sub:
		return affine, []float64{-c, 1}, operand
	case ins.Op == formula.Mul:
		return affine, []float64{0, c}, operand
	case ins.Op == formula.Div && onLeft:
		return p.set.reciprocal, []float64{c}, operand
	case ins.Op == formula.Div:
		return affine, []float64{0, 1 / c}, operand
	}
	return kernel{}, nil, 0
}
