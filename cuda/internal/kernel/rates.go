package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

type placed struct {
	*node
	at int // from the start of the thread's run
}

// evaluator writes the code that works out a graph's nodes at a thread's positions.
type evaluator struct {
	*frame
	neighbours map[int]ptx.Pointer // by offset from the start of the run
	// lasting holds what is the same at every stage, and values what is known at this one.
	lasting, values map[placed]ptx.Float
	pieces          map[placed]ptx.Pointer
	fields          []run
	t               ptx.Float
}

// newEvaluator writes all that is worked out before the first stage.
func newEvaluator(f *frame) *evaluator {
	e := &evaluator{frame: f, neighbours: map[int]ptx.Pointer{}, values: map[placed]ptx.Float{}}
	e.pieces = map[placed]ptx.Pointer{}
	for _, x := range f.exchanges {
		for _, n := range x.nodes {
			e.eachNeighbour(x.spans[n], func(at int) {
				if _, known := e.neighbours[at]; !known {
					e.neighbours[at] = f.place(at)
				}
			})
		}
	}
	const coordinates formula.Variables = 1<<model.X | 1<<model.XFace
	walk(f.outputs(), func(n *node) {
		if n.level == 0 && n.variables&^coordinates == 0 && n.op != opLocate {
			f.each(func(i int) ptx.Float { return e.value(n, i) })
		}
	})
	e.lasting = e.values
	return e
}

func (e *evaluator) eachNeighbour(s span, visit func(at int)) {
	for at := s.least; at < e.run+s.greatest; at++ {
		if at < 0 || at >= e.run {
			visit(at)
		}
	}
}

// startStage begins a stage, and makes its exchanges. The whole block runs it together.
func (e *evaluator) startStage(fields []run, t ptx.Float) {
	e.fields, e.t, e.values, e.pieces = fields, t, map[placed]ptx.Float{}, map[placed]ptx.Pointer{}
	for _, x := range e.exchanges {
		var shown run
		for _, n := range x.nodes {
			shown = append(shown, e.of(n)...)
		}
		bank := [2]int{0, len(shown)}
		if after := e.unsafeWords[1]; overlap(bank, e.unsafeWords) && after+len(shown) <= e.threadWords {
			bank = [2]int{after, after + len(shown)}
		}
		e.claim(bank)
		for i, value := range shown {
			e.own.At(bank[0] + i).Store(value)
		}
		e.barrier("exchange")
		for i, n := range x.nodes {
			e.eachNeighbour(x.spans[n], func(at int) {
				e.values[placed{n, at}] = e.neighbours[at].At(bank[0] + i*e.run).Load()
			})
		}
		e.unsafeWords = bank
	}
}

// of returns a node at the thread's own positions.
func (e *evaluator) of(n *node) run { return e.each(func(i int) ptx.Float { return e.value(n, i) }) }

func (e *evaluator) value(n *node, at int) ptx.Float {
	if n.variables&^(1<<model.T) == 0 {
		at = 0
	}
	key := placed{n, at}
	value, known := e.lasting[key]
	if !known {
		value, known = e.values[key]
	}
	if !known {
		value = e.compute(n, at)
		e.values[key] = value
	}
	return value
}

func (e *evaluator) compute(n *node, at int) ptx.Float {
	switch {
	case n.op == formula.Const:
		return e.record.At(headerWords + n.index).Load()
	case n.op == formula.Variable && n.index < model.MaxFields:
		return e.fields[n.index][at]
	case n.op == formula.Variable && n.index == model.T:
		return e.t
	case n.op == formula.Variable:
		return e.x(at, n.index == model.XFace)
	case n.op == opSum:
		return e.sumOf(n.terms, at)
	case n.op == opEntry:
		return e.piece(n.a, at).At(n.index).Load()
	case n.b == nil:
		return apply(e.Body, n.op, e.value(n.a, at), ptx.Float{})
	}
	return apply(e.Body, n.op, e.value(n.a, at), e.value(n.b, at))
}

// x rounds as [kernels.Problem.X] does.
func (e *evaluator) x(at int, atFace bool) ptx.Float {
	position, shift := e.start.Plus(e.Int(at)), 0.5
	if e.periodic() {
		position = e.source(position)
	}
	if atFace {
		shift = 1
	}
	h, origin := member(e.record, unsafe.Offsetof(header{}.H)), member(e.record, unsafe.Offsetof(header{}.Origin))
	return origin.Load().Plus(ptx.ToFloat(position).Plus(e.Float(shift)).Times(h.Load()))
}

func (e *evaluator) sumOf(terms []term, at int) (sum ptx.Float) {
	for i, t := range terms {
		value := e.value(t.value, at+t.at)
		if t.difference {
			// The compiler finds the differences that neighbouring nodes share.
			value = value.Minus(e.value(t.value, at+t.less))
		}
		if t.negative {
			value = value.Negated()
		}
		switch {
		case i == 0 && t.factor == nil:
			sum = value
		case i == 0:
			sum = value.Times(e.value(t.factor, at))
		case t.factor == nil:
			sum = sum.Plus(value)
		default:
			sum = value.TimesPlus(e.value(t.factor, at), sum)
		}
	}
	return sum
}

// piece bisects for the last piece that starts below an argument. Every thread takes as many halvings.
func (e *evaluator) piece(locate *node, at int) ptx.Pointer {
	key := placed{locate, at}
	if _, known := e.pieces[key]; known {
		return e.pieces[key]
	}
	// The thread's own positions are searched together, so that their loads overlap.
	places := []int{at}
	if at >= 0 && at < e.run {
		places = places[:0]
		for i := range e.run {
			places = append(places, i)
		}
	}
	table := e.record.At(e.tablesAt() + locate.index).Follow()
	left, pieces, two := table.LoadInt(), table.At(1), e.Int(2)
	arguments, found := make(run, len(places)), make([]ptx.Int, len(places))
	for i, place := range places {
		arguments[i], found[i] = e.value(locate.a, place), e.Int(0).Copy()
	}
	e.While(func() ptx.Bool { return two.AtMost(left) }, func() {
		half := left.Over(two)
		for i, x := range arguments {
			middle := found[i].Plus(half)
			found[i].Set(ptx.Select(pieces.Record(middle, pieceWords).At(pieceStart).Load().Less(x), middle, found[i]))
		}
		left.Set(left.Minus(half))
	})
	for i, place := range places {
		e.pieces[placed{locate, place}] = pieces.Record(found[i], pieceWords)
	}
	return e.pieces[key]
}
