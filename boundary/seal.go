package boundary

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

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
	terms []LeakTerm
	lines []line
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

// line is a copy of a field's last nodes and their ghost values, with position 0 at the place origin.
type line struct{ field, origin, ghosts, nodes int }

// weightedSum is factor·Σ weight·value, where the factor is a place in the work.
type weightedSum struct {
	factor int
	terms  []weightedValue
}

type weightedValue struct {
	at     int
	weight float64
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
		s.addSum(factor, s.compile(e, span{first, len(weights)}), weights)
		s.noteTerm(factor, e, first, weights)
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

// noteTerm keeps factor·Σ weights·e for [Edge.Describe].
func (s *seal) noteTerm(factor, e *formula.Expr, first int, weights []float64) {
	term := LeakTerm{Operand: e, First: first, Weights: slices.Clone(weights)}
	if factor.Op() == formula.Const {
		floats.Scale(factor.Value(), term.Weights)
	} else {
		term.Operand = factor.Times(e)
	}
	if s.edge.end.Side == Right {
		term.First = -first - len(weights)
		slices.Reverse(term.Weights)
	}
	s.terms = append(s.terms, term)
}

// addSum adds factor·Σ weights·values. Terms with constant factors share one sum, in which each value occurs once.
func (s *seal) addSum(factor *formula.Expr, values int, weights []float64) {
	scale := 1.0
	if factor.Op() == formula.Const {
		scale, factor = factor.Value(), formula.Number(1)
	}
	at := s.compile(factor, span{0, 1})
	i := slices.IndexFunc(s.sums, func(sum weightedSum) bool { return sum.factor == at })
	if i < 0 {
		i, s.sums = len(s.sums), append(s.sums, weightedSum{factor: at})
	}
	sum := &s.sums[i]
	for j, weight := range weights {
		if k := slices.IndexFunc(sum.terms, func(t weightedValue) bool { return t.at == values+j }); k >= 0 {
			sum.terms[k].weight += scale * weight
		} else {
			sum.terms = append(sum.terms, weightedValue{values + j, scale * weight})
		}
	}
}

// compile appends the instructions that work out an expression over a span, and returns the place of its first value.
func (s *seal) compile(e *formula.Expr, over span) int {
	c, key := s.edge.closure, spanKey{e.Key(), over}
	if at, known := s.known[key]; known {
		return at
	}
	if e.Op() == formula.Variable && e.Index() < c.fields {
		return s.onLine(e.Index(), over)
	}
	if e.Op() == formula.Call {
		if inlined := e.Inlined(); inlined.Op() != formula.Call {
			return s.compile(inlined, over)
		}
	}
	in := instruction{op: e.Op(), out: c.reserve(over.count + chunkSize)}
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
		in.op, in.a = formula.Mul, s.compile(a, over)
		if in.b = in.a; b.Is(3) {
			in.op = cube
		}
	case b != nil:
		in.a, in.b = s.compile(a, over), s.compile(b, over)
	case a != nil:
		in.a = s.compile(a, over)
		if in.b = in.a; e.Op() == formula.Call {
			in.function = e.Function()
		}
	case e.Index() == model.X:
		return preset(func(i float64) float64 { return s.edge.end.X + (i+0.5)*c.h })
	case e.Index() == model.XFace:
		return preset(func(i float64) float64 { return s.edge.end.X + (i+1)*c.h })
	case e.Index() >= model.FirstDifference:
		d := c.model.Discrete().Differences[e.Index()-model.FirstDifference]
		in.derivative = d.Derivative
		in.weights, in.middle = scaled(c.scheme.Stencil(d.Difference), d.Derivative, c.h)
		in.a = s.compile(d.Operand, span{over.first - in.middle, over.count + len(in.weights) - 1})
		in.b = in.a
	}
	for j := 0; j < over.count; j += chunkSize {
		part := in
		part.out, part.a, part.b, part.count = in.out+j, in.a+j, in.b+j, min(chunkSize, over.count-j)
		s.code = append(s.code, part)
	}
	return in.out
}

// onLine returns the place of a field's first value in a span, and sees that its line is read that far.
func (s *seal) onLine(field int, over span) int {
	i := slices.IndexFunc(s.lines, func(l line) bool { return l.field == field })
	if i < 0 {
		half := s.edge.Window + 2*s.edge.Reach + chunkSize
		i, s.lines = len(s.lines), append(s.lines, line{field: field, origin: s.edge.closure.reserve(2*half) + half})
	}
	l, ghosts, nodes := &s.lines[i], -over.first, over.first+over.count
	if s.edge.end.Side == Right {
		ghosts, nodes = nodes, ghosts
	}
	l.ghosts, l.nodes = max(l.ghosts, ghosts), max(l.nodes, nodes)
	return l.origin + over.first
}

func scaled(stencil scheme.Stencil, derivative int, h float64) (weights []float64, middle int) {
	for _, weight := range stencil.Weights {
		weights = append(weights, weight/math.Pow(h, float64(derivative)))
	}
	return weights, -stencil.First
}

func (s *seal) measure(work []float64, stage int, state *View) {
	for i := range s.lines {
		s.read(work, &s.lines[i], state)
	}
	run(s.code, work, s.edge.closure.times.clock+stage)
	leak := 0.0
	for _, sum := range s.sums {
		total := 0.0
		for _, term := range sum.terms {
			total += term.weight * work[term.at]
		}
		leak += work[sum.factor] * total
	}
	work[s.leak] = leak
}

// read fills a line. Beyond the window the state reads as constant.
func (s *seal) read(work []float64, l *line, state *View) {
	e, values := s.edge, state.Data[state.Starts[l.field]:]
	at, step := l.origin-l.ghosts, 1
	if e.end.Side == Right {
		at, step = l.origin-1+l.ghosts, -1
	}
	ghosts := work[e.Ghost(l.field, 0):][:l.ghosts]
	for k := len(ghosts) - 1; k >= 0; k-- {
		work[at] = ghosts[k]
		at += step
	}
	for _, place := range state.Places[:min(l.nodes, e.Window)] {
		work[at] = values[place]
		at += step
	}
	for range l.nodes - e.Window {
		work[at] = work[at-step]
		at += step
	}
}
