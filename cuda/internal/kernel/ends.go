package kernel

import (
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/boundary"
)

// usualWindow holds the widest fit of any end. Kernels leave room for it, so that they do not depend on which fit is stable.
const usualWindow = 24

var sides = []boundary.Side{boundary.Left, boundary.Right}

// ends is all of a [boundary.Closure] that a kernel's text depends on. Both ends have room for as much as either needs.
type ends struct {
	fields, window, reach, conditions int
	guarded                           bool
	filters                           [2]*boundary.Filter
	// samples is the number that a step takes of each condition's value, or 0 if none changes in time.
	samples int
	rough   float64
	values  [2][]*node   // of each end's conditions, if there are samples
	leaks   [2][][]*node // the operands of each field's leak
	// corrections is the number of parts in each field's response. One that is eliminated has none.
	corrections []int

	numbersLayout
	workLayout
}

// newEnds returns nil for a problem with one boundary rule.
func (d *design) newEnds(closure *boundary.Closure) *ends {
	if closure == nil {
		return nil
	}
	e := &ends{fields: len(d.rates), window: usualWindow, corrections: make([]int, len(d.rates))}
	for f, op := range d.operators {
		if op == nil && closure.Couples(f) {
			e.corrections[f] = 1
		} else if op != nil && op.band != nil {
			e.corrections[f] = op.radius
		}
	}
	steady := true
	var descriptions [2]boundary.Description
	for side, edge := range closure.Edges {
		descriptions[side] = edge.Describe()
		e.window, e.reach = max(e.window, edge.Window), edge.Reach
		for _, c := range descriptions[side].Conditions {
			steady = steady && c.Value.Variables() == 0
		}
	}
	for side, end := range descriptions {
		e.conditions, e.filters[side] = max(e.conditions, len(end.Conditions)), end.Filter
		for i := 0; i < len(end.Conditions) && !steady; i++ {
			e.samples, e.rough = end.Schedule.Degree+1, end.Schedule.Rough
			e.values[side] = append(e.values[side], d.convert(end.Conditions[i].Value))
		}
		e.leaks[side] = make([][]*node, e.fields)
		for f, field := range end.Fields {
			e.guarded = e.guarded || field.Guard != nil
			for _, term := range field.Leak {
				e.leaks[side][f] = append(e.leaks[side][f], d.convert(term.Operand))
			}
		}
	}
	e.layOutNumbers(len(d.tableau.B))
	e.layOutWork()
	e.sign(d.graph)
	return e
}

func (e *ends) sign(g *graph) {
	fmt.Fprint(&g.signature, "ends", e.window, e.reach, e.conditions, e.guarded, e.samples, e.corrections)
	for side, filter := range e.filters {
		if filter != nil {
			fmt.Fprint(&g.signature, "filter", filter.Difference, filter.Places)
		}
		for _, list := range slices.Concat(e.leaks[side], e.values[side:side+1]) {
			for _, n := range list {
				fmt.Fprint(&g.signature, " ", n.id)
			}
			g.signature.WriteByte(';')
		}
	}
}

// expressions returns the nodes that the ends work out. There are none without ends.
func (e *ends) expressions() []*node {
	if e == nil {
		return nil
	}
	return slices.Concat(slices.Concat(e.leaks[0], e.leaks[1], e.values[:])...)
}

// responds reports whether there are ends that correct any slopes after the solve.
func (e *ends) responds() bool { return e != nil && e.mostCorrections() > 0 }

func (e *ends) mostCorrections() int { return slices.Max(e.corrections) }

// leakPlaces is the most places over which a leak sums. The first is that of the outermost ghost node.
func (e *ends) leakPlaces() int { return e.window + 2*e.reach }

func (e *ends) mostLeakTerms() (terms int) {
	for _, operands := range slices.Concat(e.leaks[0], e.leaks[1]) {
		terms = max(terms, len(operands))
	}
	return terms
}

// array is where some items of one size start, in words from the start of what holds them.
type array struct{ at, itemWords int }

func (a array) item(i int) int { return a.at + i*a.itemWords }

// layout hands out consecutive arrays.
type layout struct{ words int }

func (l *layout) array(items, itemWords int) array {
	a := array{l.words, itemWords}
	l.words += items * itemWords
	return a
}

// workLayout is what the threads at one end show each other: in shared memory, or in global memory between launches.
type workLayout struct {
	workWords int
	// lines holds, for each field, its ghost values from the outermost in, and then its window.
	lines array
	// windows holds each field's window of slopes, or of the state while that is filtered.
	windows   array
	leakTerms array // by field and place
	residuals array // by field and correction
	sampled   array // by condition and sample
}

func (e *ends) layOutWork() {
	var work layout
	e.lines, e.windows = work.array(e.fields, e.reach+e.window), work.array(e.fields, e.window)
	e.leakTerms = work.array(e.fields, min(e.mostLeakTerms(), 1)*e.leakPlaces())
	e.residuals, e.sampled = work.array(e.fields, e.mostCorrections()), work.array(e.conditions, e.samples)
	e.workWords = work.words
}
