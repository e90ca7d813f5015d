package adaptive

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
)

// batch is the number of points that a program takes at once, so that its registers stay in the first cache.
const batch = 128

// inputs holds the values of each variable at a row of points.
type inputs [formula.MaxVariables][]float64

type instruction struct {
	op       formula.Op
	a, b     int // registers; for a Variable, a is its index
	value    float64
	function formula.Function
}

// program evaluates several expressions at many points, and each common part once. Instruction i fills register i.
type program struct {
	code      []instruction
	results   []int
	registers [][]float64
}

func compile(expressions ...*formula.Expr) *program {
	c := compiler{byPart: map[*formula.Expr]int{}, byInstruction: map[instruction]int{}}
	p := &program{}
	for _, e := range expressions {
		p.results = append(p.results, c.compile(e.Lowered()))
	}
	p.code, p.registers = c.code, make([][]float64, len(c.code))
	for i, in := range p.code {
		p.registers[i] = make([]float64, batch)
		fill(p.registers[i], in.value)
	}
	return p
}

type compiler struct {
	code          []instruction
	byPart        map[*formula.Expr]int
	byInstruction map[instruction]int
}

func (c *compiler) emit(in instruction) int {
	register, known := c.byInstruction[in]
	if !known {
		register = len(c.code)
		c.code, c.byInstruction[in] = append(c.code, in), register
	}
	return register
}

func (c *compiler) compile(e *formula.Expr) int {
	register, known := c.byPart[e]
	if known {
		return register
	}
	switch a, b := e.Operands(); {
	case e.Op() == formula.Const:
		register = c.emit(instruction{op: formula.Const, value: e.Value()})
	case e.Op() == formula.Variable:
		register = c.emit(instruction{op: formula.Variable, a: e.Index()})
	case e.Op() == formula.Power:
		register = c.power(c.compile(a), int(b.Value()))
	case b == nil:
		register = c.emit(instruction{op: e.Op(), a: c.compile(a), b: c.compile(a), function: e.Function()})
	default:
		register = c.emit(instruction{op: e.Op(), a: c.compile(a), b: c.compile(b)})
	}
	c.byPart[e] = register
	return register
}

// power raises a register to a whole power other than 0, by repeated squaring.
func (c *compiler) power(base, exponent int) int {
	switch {
	case exponent < 0:
		return c.emit(instruction{op: formula.Div, a: c.compile(formula.Number(1)), b: c.power(base, -exponent)})
	case exponent == 1:
		return base
	case exponent%2 == 1:
		return c.emit(instruction{op: formula.Mul, a: c.power(base, exponent-1), b: base})
	}
	half := c.power(base, exponent/2)
	return c.emit(instruction{op: formula.Mul, a: half, b: half})
}

// run sets out[e][i] to the value of expression e at point i, for i in [from, to).
func (p *program) run(in *inputs, from, to int, out [][]float64) {
	for ; from < to; from += batch {
		count := min(batch, to-from)
		for i := range p.code {
			switch step := &p.code[i]; step.op {
			case formula.Const:
			case formula.Variable:
				p.registers[i] = in[step.a][from : from+count]
			default:
				step.apply(p.registers[i][:count], p.registers[step.a], p.registers[step.b])
			}
		}
		for e, register := range p.results {
			copy(out[e][from:from+count], p.registers[register])
		}
	}
}

func (in *instruction) apply(out, a, b []float64) {
	a, b = a[:len(out)], b[:len(out)]
	switch in.op {
	case formula.Add:
		for i := range out {
			out[i] = a[i] + b[i]
		}
	case formula.Sub:
		for i := range out {
			out[i] = a[i] - b[i]
		}
	case formula.Mul:
		for i := range out {
			out[i] = a[i] * b[i]
		}
	case formula.Div:
		for i := range out {
			out[i] = a[i] / b[i]
		}
	case formula.Call:
		for i := range out {
			out[i] = in.function.At(a[i])
		}
	default:
		for i := range out {
			out[i] = in.op.Apply(a[i], b[i])
		}
	}
}

func fill(values []float64, value float64) {
	for i := range values {
		values[i] = value
	}
}

// resize returns n elements of no particular value. It allocates only when a mesh is larger than any before it.
func resize[T any](s []T, n int) []T {
	if cap(s) < n {
		return make([]T, n, 2*n)
	}
	return s[:n]
}

// copyTo returns a copy of some values, in a buffer if they fit.
func copyTo(buffer, values []float64) []float64 {
	buffer = resize(buffer, len(values))
	copy(buffer, values)
	return buffer
}

// resizeRows is resize for a table.
func resizeRows[T any](table [][]T, rows, n int) [][]T {
	for cap(table) < rows {
		table = append(table[:cap(table)], nil)
	}
	table = table[:rows]
	for i := range table {
		table[i] = resize(table[i], n)
	}
	return table
}

func finite(x float64) bool { return math.Abs(x) <= math.MaxFloat64 }
