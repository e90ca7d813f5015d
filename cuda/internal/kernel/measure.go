package kernel

import (
	"math"
	"slices"
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

const measureThreads = 64

type quantity int

const (
	notFinite quantity = iota
	greatest
	negated
	strain
	steepest
)

// measure is a quantity whose greatest value [model.Bounds] needs.
type measure struct {
	quantity     quantity
	field, order int
}

func measuresOf(m *model.Model) []measure {
	// A sawtooth has a difference of every order, so its bounds show which of them the model needs.
	sawtooth := []float64{1, 2, 1, 2, 1, 2, 1}
	needed := model.Measure(m, 1, slices.Repeat([][]float64{sawtooth}, len(m.Fields())))
	measures := []measure{{quantity: notFinite}}
	if _, pole := m.Floor(); pole {
		measures = append(measures, measure{quantity: strain})
	}
	for f := range m.Fields() {
		measures = append(measures, measure{greatest, f, 0}, measure{negated, f, 0})
		for k := 1; k <= scheme.MaxDerivative; k++ {
			if needed.Steepest[f][k-1] != 0 {
				measures = append(measures, measure{steepest, f, k})
			}
		}
	}
	return measures
}

// Measure is the launch that finds the extremes of each tile, in the state that the stride left.
func (p *Plan) Measure() Launch {
	return Launch{Kernel: "measure", Threads: measureThreads, SharedBytes: ptx.Word * measureThreads * len(p.measures)}
}

// ExtremeWords returns the size of what Measure writes.
func (p *Plan) ExtremeWords() int { return p.Tiles * len(p.measures) }

// Bounds joins the extremes of the tiles.
func (p *Plan) Bounds(extremes []uint64) (b model.Bounds) {
	for i, m := range p.measures {
		most := math.Float64frombits(extremes[i])
		for at := i; at < len(extremes); at += len(p.measures) {
			most = max(most, math.Float64frombits(extremes[at]))
		}
		switch m.quantity {
		case notFinite:
			b.Finite = most <= 0
		case greatest:
			b.Max[m.field] = most
		case negated:
			b.Min[m.field] = -most
		case strain:
			b.Strain = max(most, 0) / p.h
		case steepest:
			b.Steepest[m.field][m.order-1] = max(most, 0) / math.Pow(p.h, float64(m.order))
		}
	}
	return b
}

func (d *design) writeMeasure(m *ptx.Module) {
	d.kernel(m, "measure", ptx.Bounds{Threads: measureThreads, Blocks: 1}, func(b *block) {
		fused, count := b.fusedSteps(), len(d.measures)
		state := b.stateAfter(b.steps().Plus(fused).Minus(b.Int(1)).Over(fused))
		most := make(carry, count)
		for i := range most {
			most[i] = b.Float(math.Inf(-1)).Copy()
		}
		b.eachNode(b.begin(), b.end(), func(node ptx.Int) {
			for i, what := range d.measures {
				b.offer(what, state, node, func(value ptx.Float) { most[i].Set(most[i].Max(value)) })
			}
		})
		most.write(b.cells.Record(b.thread, count))
		b.barrier("measure")
		b.If(b.thread.Less(b.Int(count)), func() {
			column := b.cells.Index(b.thread)
			best := column.Load()
			b.Times(b.Int(measureThreads), func(i ptx.Int) { best.Set(best.Max(column.Record(i, count).Load())) })
			extremes := member(b.stride, unsafe.Offsetof(Stride{}.Extremes)).Follow()
			extremes.Record(b.tileIndex(), count).Index(b.thread).Store(best)
		})
	})
}

// offer gives a quantity's value at a node, if it has one there. It rounds as [model.Measure] does.
func (b *block) offer(what measure, state ptx.Pointer, node ptx.Int, take func(ptx.Float)) {
	values := b.field(state, what.field).Index(node)
	switch what.quantity {
	case notFinite:
		for f := range b.rates {
			size := ptx.Abs(b.field(state, f).Index(node).Load())
			take(ptx.Select(size.AtMost(b.Float(math.MaxFloat64)), b.Float(0), b.Float(1)))
		}
	case greatest:
		take(values.Load())
	case negated:
		take(values.Load().Negated())
	case strain:
		room, u := values.Load().Minus(member(b.record, unsafe.Offsetof(header{}.Pole)).Load()), b.field(state, 1).Index(node)
		b.If(ptx.And(node.Plus(b.Int(1)).Less(b.nodes), b.Float(0).Less(room)), func() {
			take(ptx.Abs(u.At(1).Load().Minus(u.Load())).Over(room))
		})
	case steepest:
		b.If(b.Int(what.order).AtMost(node), func() {
			differences := make([]ptx.Float, what.order+1)
			for k := range differences {
				differences[k] = values.At(-k).Load()
			}
			for left := what.order; left > 0; left-- {
				for k := range left {
					differences[k] = differences[k].Minus(differences[k+1])
				}
			}
			take(ptx.Abs(differences[0]))
		})
	}
}
