package boundary

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// seal measures what the interior scheme would let through a wall, which is then taken back from the last node.
// The rates of a conservation law telescope, so that is their sum over a half line, and needs only a few nodes.
//
// It is a small program on the work. Its positions rise with x: the mesh starts at 0, or ends at −1.
type seal struct {
	edge  *Edge
	code  []instruction
	sums  []weightedSum
	known map[spanKey]int
	leak  int // the place of the result
}

type span struct{ first, count int }

type spanKey struct {
	expr string
	span
}

// instruction sets count places from out on. It is an operation, a difference, or the reading of a variable.
type instruction struct {
	expr      *formula.Expr
	out, a, b int
	span
	weights []float64 // of a difference of a, or nil
	middle  int       // the weight of the place itself
}

// weightedSum is factor·Σ weights·values.
type weightedSum struct {
	factor, values int
	weights        []float64
}

func newSeal(e *Edge, field int) *seal {
	s := &seal{edge: e, known: map[spanKey]int{}, leak: e.closure.reserve(1)}
	s.collect(field, formula.Number(1), e.closure.model.Discrete().Rates[field].Explicit)
	s.known = nil
	return s
}

// collect adds the sum of factor·e over the half line.
func (s *seal) collect(field int, factor, e *formula.Expr) {
	c := s.edge.closure
	add := func(e *formula.Expr, first int, weights []float64) {
		values := s.compile(e, span{first, len(weights)})
		s.sums = append(s.sums, weightedSum{s.compile(factor, span{0, 1}), values, weights})
	}
	// inwards adds a sum whose weights start at the end.
	inwards := func(weights []float64) {
		if s.edge.end.Side == Left {
			add(e, 0, weights)
			return
		}
		reversed := make([]float64, len(weights))
		for j, weight := range weights {
			reversed[len(weights)-1-j] = weight
		}
		add(e, -len(weights), reversed)
	}
	switch a, b := e.Operands(); {
	case e.Variables()>>model.FirstDifference == 0:
		// A source adds to the corrected mass, and not to the plain sum.
		if s.edge.end.correctsMass(field) {
			factor = factor.Scaled(-1)
			inwards(endCorrections[:])
		}
	case e.Op() == formula.Add:
		s.collect(field, factor, a)
		s.collect(field, factor, b)
	case e.Op() == formula.Sub:
		s.collect(field, factor, a)
		s.collect(field, factor.Scaled(-1), b)
	case e.Op() == formula.Mul && uniform(a):
		s.collect(field, factor.Times(a), b)
	case e.Op() == formula.Mul && uniform(b):
		s.collect(field, factor.Times(b), a)
	case e.Op() == formula.Div && uniform(b):
		s.collect(field, factor.Over(b), a)
	case e.Op() == formula.Variable:
		d := c.model.Discrete().Differences[e.Index()-model.FirstDifference]
		stencil, partial := c.scheme.Stencil(d.Difference), 0.0
		weights := make([]float64, len(stencil.Weights)-1)
		for k := range weights {
			partial += stencil.Weights[k]
			weights[k] = s.edge.end.inwards() * partial / math.Pow(c.h, float64(d.Derivative))
		}
		add(d.Operand, stencil.First, weights)
	default:
		// A product such as u_x·u_xx telescopes too. Beyond the window the state reads as constant, which adds nothing.
		ones := make([]float64, s.edge.Window+s.edge.Reach)
		for j := range ones {
			ones[j] = 1
		}
		inwards(ones)
	}
}

// compile appends the instructions that work out an expression over a span, and returns the place of its first value.
func (s *seal) compile(e *formula.Expr, over span) int {
	c, key := s.edge.closure, spanKey{e.Key(), over}
	if at, known := s.known[key]; known {
		return at
	}
	if e.Op() == formula.Call {
		if inlined := e.Inlined(); inlined.Op() != formula.Call {
			return s.compile(inlined, over)
		}
	}
	in := instruction{expr: e, out: c.reserve(over.count), span: over}
	s.known[key] = in.out
	preset := func(value func(position float64) float64) int {
		for j := range over.count {
			c.presets = append(c.presets, preset{in.out + j, value(float64(over.first + j))})
		}
		return in.out
	}
	switch a, b := e.Operands(); {
	case e.Op() == formula.Const:
		return preset(func(float64) float64 { return e.Value() })
	case e.Op() == formula.Power && (b.Is(2) || b.Is(3)):
		lower := a
		if b.Is(3) {
			lower = a.Raised(2)
		}
		in.expr, in.a, in.b = formula.Var(0).Times(formula.Var(1)), s.compile(lower, over), s.compile(a, over)
	case b != nil:
		in.a, in.b = s.compile(a, over), s.compile(b, over)
	case a != nil:
		in.a = s.compile(a, over)
		in.b = in.a
	case e.Index() == model.X:
		return preset(func(i float64) float64 { return s.edge.end.X + (i+0.5)*c.h })
	case e.Index() == model.XFace:
		return preset(func(i float64) float64 { return s.edge.end.X + (i+1)*c.h })
	case e.Index() >= model.FirstDifference:
		d := c.model.Discrete().Differences[e.Index()-model.FirstDifference]
		in.weights, in.middle = scaled(c.scheme.Stencil(d.Difference), d.Derivative, c.h)
		in.a = s.compile(d.Operand, span{over.first - in.middle, over.count + len(in.weights) - 1})
		in.b = min(d.Derivative, 1)
	}
	s.code = append(s.code, in)
	return in.out
}

func scaled(stencil scheme.Stencil, derivative int, h float64) (weights []float64, middle int) {
	for _, weight := range stencil.Weights {
		weights = append(weights, weight/math.Pow(h, float64(derivative)))
	}
	return weights, -stencil.First
}

func (s *seal) measure(work []float64, stage int, state *View) {
	for i := range s.code {
		switch in := &s.code[i]; {
		case in.weights != nil:
			in.difference(work)
		case in.expr.Op() == formula.Variable:
			s.read(work, in, stage, state)
		default:
			in.operate(work)
		}
	}
	leak := 0.0
	for _, term := range s.sums {
		sum := 0.0
		for j, value := range work[term.values:][:len(term.weights)] {
			sum += term.weights[j] * value
		}
		leak += work[term.factor] * sum
	}
	work[s.leak] = leak
}

func (s *seal) read(work []float64, in *instruction, stage int, state *View) {
	e, out, field := s.edge, work[in.out:][:in.count], in.expr.Index()
	if field == model.T {
		for j := range out {
			out[j] = work[e.closure.times.clock+stage]
		}
		return
	}
	values, ghosts := state.Data[state.Starts[field]:], work[e.Ghost(field, 0):]
	node, step := in.first, 1
	if e.end.Side == Right {
		node, step = -1-in.first, -1
	}
	for j := range out {
		if node < 0 {
			out[j] = ghosts[-1-node]
		} else {
			out[j] = values[state.Places[min(node, e.Window-1)]]
		}
		node += step
	}
}

// difference takes the values relative to the middle one, as the reference does. Its b is 0 if it interpolates.
func (in *instruction) difference(work []float64) {
	for j := range work[in.out:][:in.count] {
		values := work[in.a+j:][:len(in.weights)]
		middle, sum := values[in.middle], 0.0
		for k, weight := range in.weights {
			sum += weight * (values[k] - middle)
		}
		if in.b == 0 {
			sum += middle
		}
		work[in.out+j] = sum
	}
}

func (in *instruction) operate(work []float64) {
	out := work[in.out:][:in.count]
	a, b := work[in.a:][:len(out)], work[in.b:][:len(out)]
	switch op := in.expr.Op(); op {
	case formula.Add:
		for j := range out {
			out[j] = a[j] + b[j]
		}
	case formula.Sub:
		for j := range out {
			out[j] = a[j] - b[j]
		}
	case formula.Mul:
		for j := range out {
			out[j] = a[j] * b[j]
		}
	case formula.Call:
		for j := range out {
			out[j] = in.expr.Function().At(a[j])
		}
	default:
		for j := range out {
			out[j] = op.Apply(a[j], b[j])
		}
	}
}
