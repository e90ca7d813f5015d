package kernel

import (
	"math"
	"unsafe"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// The numbers of the ends lie in the problem's record: the left end's, the right end's, and then the columns of their
// corrections. Each type here starts an item, and the arrays of a numbersLayout follow it.

type endHead struct {
	Window            int64
	Until, FilterRate float64
}

type conditionHead struct {
	Value   float64                  // at Until
	Weights [model.MaxFields]float64 // of the last nodes, in its defect
}

type fieldHead struct {
	Constant, Last            float64
	Nodes                     int64 // of each field, that the ghost values read
	Spread, Floor, FloorShare float64
	Sealed, LeakFrom, LeakTo  int64
}

// defectHead is what a condition's defect means to a field. Its weight in each ghost value follows.
type defectHead struct{ IsGiven, Lever float64 }

// correctionHead has a column of Length words and a 0, at Column words from the start of the ends' numbers.
type correctionHead struct {
	Nodes, Column, Length int64
	Leak                  float64
}

type numbersLayout struct {
	endWords int
	// These are in an end. A stage has its abscissa, the weights of its value, and those of its rate.
	conditionItems, stageItems, fieldItems array
	// These are in a field.
	defectItems     array
	nodeWeights     array // by field and node, and then by ghost node
	leakWeights     array // by term and place
	massCorrections array
	correctionItems array
	// These are in a correction.
	rateWeights, slopeWeights array
}

func (e *ends) layOutNumbers(stages int) {
	correction := layout{words(unsafe.Sizeof(correctionHead{}))}
	e.rateWeights, e.slopeWeights = correction.array(e.conditions, 1), correction.array(e.window, 1)

	field := layout{words(unsafe.Sizeof(fieldHead{}))}
	e.defectItems = field.array(e.conditions, words(unsafe.Sizeof(defectHead{}))+e.reach)
	e.nodeWeights = field.array(e.fields*e.window, e.reach)
	e.leakWeights, e.massCorrections = field.array(e.mostLeakTerms(), e.leakPlaces()), field.array(e.window, 1)
	e.correctionItems = field.array(e.mostCorrections(), correction.words)

	end := layout{words(unsafe.Sizeof(endHead{}))}
	e.conditionItems = end.array(e.conditions, words(unsafe.Sizeof(conditionHead{})))
	e.stageItems, e.fieldItems = end.array(stages, max(2*e.samples-1, 0)), end.array(e.fields, field.words)
	e.endWords = end.words
}

// The two functions below write over the words that they are given.

func putHead[T recorded](to []uint64, head T, following ...float64) {
	appendFloats(appendWords(to[:0], &head), following...)
}

func putFloats(to []uint64, values ...float64) { appendFloats(to[:0], values...) }

// numbers returns the ends' part of a valid problem's record.
func (e *ends) numbers(p *kernels.Problem) []uint64 {
	closure, _ := p.Closure()
	numbers, tableau := make([]uint64, 2*e.endWords), p.Scheme.Tableau()
	for side, edge := range closure.Edges {
		d, end := edge.Describe(), numbers[side*e.endWords:]
		head := endHead{Window: int64(edge.Window), Until: d.Until}
		if d.Filter != nil {
			head.FilterRate = d.Filter.Rate
		}
		putHead(end, head)
		for i, c := range d.Conditions {
			head := conditionHead{Value: c.At(d.Until)}
			for f := range head.Weights {
				head.Weights[f] = c.Weights[f][0]
			}
			putHead(end[e.conditionItems.item(i):], head)
		}
		for stage := 0; stage < len(tableau.B) && e.samples > 0; stage++ {
			item := end[e.stageItems.item(stage):]
			putFloats(item, tableau.Abscissa(stage))
			putFloats(item[1:], d.Schedule.Values[stage]...)
			putFloats(item[e.samples:], d.Schedule.Rates[stage]...)
		}
		for f, field := range d.Fields {
			e.putField(end[e.fieldItems.item(f):], field)
		}
	}
	for f, count := range e.corrections {
		if count > 0 {
			numbers = e.appendResponse(numbers, f, closure.NewResponse(f, closure.NewBand(f, p.Nodes(), constantCoefficient)))
		}
	}
	return numbers
}

func constantCoefficient(c *formula.Expr) func(int) float64 {
	return func(int) float64 { return c.Value() }
}

func (e *ends) putField(to []uint64, d boundary.FieldDescription) {
	// A guard with this spread never acts.
	guard := boundary.Guard{Spread: math.Inf(1), Floor: math.Inf(-1), Given: -1, Lever: make([]float64, len(d.Defects))}
	if d.Guard != nil {
		guard = *d.Guard
	}
	head := fieldHead{
		Constant: d.Constant, Last: d.Last, Spread: guard.Spread, Floor: guard.Floor, FloorShare: guard.FloorShare,
	}
	for i, weights := range d.Defects {
		defect := defectHead{Lever: guard.Lever[i]}
		if i == guard.Given {
			defect.IsGiven = 1
		}
		putHead(to[e.defectItems.item(i):], defect, weights...)
	}
	for source, nodes := range d.Nodes {
		head.Nodes = max(head.Nodes, int64(len(nodes)))
		for j, weights := range nodes {
			putFloats(to[e.nodeWeights.item(source*e.window+j):], weights...)
		}
	}
	for i, term := range d.Leak {
		head.LeakFrom = min(head.LeakFrom, int64(term.First))
		head.LeakTo = max(head.LeakTo, int64(term.First+len(term.Weights)))
		putFloats(to[e.leakWeights.item(i)+e.reach+term.First:], term.Weights...)
	}
	if d.Sealed {
		head.Sealed = 1
	}
	putFloats(to[e.massCorrections.at:], d.MassCorrections...)
	putHead(to, head)
}

func (e *ends) appendResponse(numbers []uint64, field int, r *boundary.Response) []uint64 {
	for _, side := range sides {
		for i, c := range r.Describe(side) {
			item := numbers[int(side)*e.endWords+e.fieldItems.item(field)+e.correctionItems.item(i):]
			putHead(item, correctionHead{
				Nodes: int64(len(c.Nodes)), Column: int64(len(numbers)), Length: int64(len(c.Column)), Leak: c.Leak,
			})
			putFloats(item[e.rateWeights.at:], c.Rates...)
			putFloats(item[e.slopeWeights.at:], c.Nodes...)
			numbers = append(appendFloats(numbers, c.Column...), 0)
		}
	}
	return numbers
}
