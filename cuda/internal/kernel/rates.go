package kernel

import (
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// exchanger works out a graph's nodes on a thread's run, and trades with other threads what the stencils need.
type exchanger struct {
	*frame
	evaluator  *evaluator
	neighbours map[int]ptx.Pointer // by offset from the start of the run
}

// newExchanger writes all that is worked out before the first stage.
func newExchanger(f *frame) *exchanger {
	e := &exchanger{frame: f, neighbours: map[int]ptx.Pointer{}}
	e.evaluator = &evaluator{block: f.block, start: f.start, positions: f.run}
	e.evaluator.restart(nil, ptx.Float{})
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
			e.of(n)
		}
	})
	e.evaluator.lasting = e.evaluator.values
	return e
}

func (e *exchanger) eachNeighbour(s span, visit func(at int)) {
	for at := s.least; at < e.run+s.greatest; at++ {
		if at < 0 || at >= e.run {
			visit(at)
		}
	}
}

// startStage begins a stage, and makes its exchanges. The whole block runs it together.
func (e *exchanger) startStage(fields []run, t ptx.Float) {
	e.evaluator.restart(func(field, at int) ptx.Float { return fields[field][at] }, t)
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
				e.evaluator.values[placed{n, at}] = e.neighbours[at].At(bank[0] + i*e.run).Load()
			})
		}
		e.unsafeWords = bank
	}
}

// of returns a node at the thread's own positions.
func (e *exchanger) of(n *node) run {
	return e.each(func(i int) ptx.Float { return e.evaluator.value(n, i) })
}
