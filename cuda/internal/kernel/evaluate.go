package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

type placed struct {
	*node
	at int // from the evaluator's start
}

// evaluator writes the code that works out a graph's nodes at and around some consecutive positions.
type evaluator struct {
	*block
	start     ptx.Int
	positions int
	fieldAt   func(field, at int) ptx.Float
	t         ptx.Float
	// lasting holds what is the same at every stage, and values what is known at this one.
	lasting, values map[placed]ptx.Float
	pieces          map[placed]ptx.Pointer
}

// restart forgets all but what is lasting, and takes new fields and a new time.
func (e *evaluator) restart(fieldAt func(field, at int) ptx.Float, t ptx.Float) {
	e.fieldAt, e.t, e.values, e.pieces = fieldAt, t, map[placed]ptx.Float{}, map[placed]ptx.Pointer{}
}

// valueAt returns a node at one position.
func (b *block) valueAt(n *node, position ptx.Int, fieldAt func(field, at int) ptx.Float, t ptx.Float) ptx.Float {
	e := &evaluator{block: b, start: position, positions: 1}
	e.restart(fieldAt, t)
	return e.value(n, 0)
}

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
		return e.fieldAt(n.index, at)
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
	if at >= 0 && at < e.positions {
		places = places[:0]
		for i := range e.positions {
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
