package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// beginStep samples the conditions that change in time, and filters the state.
func (c *closer) beginStep(state []run, t ptx.Float) {
	for _, side := range sides {
		if c.ends.samples > 0 {
			c.sample(side, t)
		}
		// On a short mesh the windows overlap, so one filter must follow the other.
		if filter := c.ends.filters[side]; filter != nil {
			c.If(c.holds(side), func() { c.filter(side, filter, state) })
		}
	}
}

// sample gives a thread to each time of the step. The barrier before the ghost values guards what it writes.
func (c *closer) sample(side boundary.Side, start ptx.Float) {
	e, ends := c.knownEdge(side), c.ends
	c.eachAtSide(side, c.Int(0), c.Int(ends.samples), func(j ptx.Int) {
		t := start.Plus(c.dt().Times(ptx.ToFloat(j).Over(c.Float(float64(ends.samples - 1)))))
		late := member(e.numbers, unsafe.Offsetof(endHead{}.Until)).Load().Less(t)
		for i := range ends.conditions {
			value := c.Float(0)
			if i < len(ends.values[side]) {
				value = c.valueAt(ends.values[side][i], c.Int(0), nil, t)
				value = ptx.Select(ptx.And(late, ptx.IsNaN(value)), e.finalValue(i), value)
			}
			e.work.At(ends.sampled.item(i)).Index(j).Store(value)
		}
	})
}

func (e edge) finalValue(condition int) ptx.Float {
	return member(e.numbers.At(e.ends.conditionItems.item(condition)), unsafe.Offsetof(conditionHead{}.Value)).Load()
}

// conditionValue returns a condition's value at a stage.
func (e edge) conditionValue(condition int, stage ptx.Int) ptx.Float {
	if e.ends.samples == 0 {
		return e.finalValue(condition)
	}
	weights, samples := e.ends.stageItems.of(e.numbers, stage), e.work.At(e.ends.sampled.item(condition))
	return samples.Load().Plus(e.weighChanges(samples, weights.At(1), weights.Load()))
}

// conditionRates returns the rates of the conditions at a stage, or none if they are all steady.
func (e edge) conditionRates(stage ptx.Int) (rates []ptx.Float) {
	for i := 0; i < e.ends.conditions && e.ends.samples > 0; i++ {
		weights := e.ends.stageItems.of(e.numbers, stage).At(e.ends.samples)
		rates = append(rates, e.weighChanges(e.work.At(e.ends.sampled.item(i)), weights, e.Float(1)).Over(e.dt()))
	}
	return rates
}

// weighChanges follows a [boundary.Schedule]. Where the samples are rough, it takes a share of their whole change.
func (e edge) weighChanges(samples, weights ptx.Pointer, share ptx.Float) ptx.Float {
	degree, first, binomial := e.ends.samples-1, samples.Load(), 1.0
	sum, largest, highest, change := e.Float(0), e.Float(0), e.Float(0), e.Float(0)
	for j := 1; j <= degree; j++ {
		binomial *= -float64(degree+1-j) / float64(j)
		change = samples.At(j).Load().Minus(first)
		largest, highest = largest.Max(ptx.Abs(change)), change.TimesPlus(e.Float(binomial), highest)
		sum = change.TimesPlus(weights.At(j-1).Load(), sum)
	}
	return ptx.Select(largest.Times(e.Float(e.ends.rough)).Less(ptx.Abs(highest)), change.Times(share), sum)
}

func (c *closer) filter(side boundary.Side, filter *boundary.Filter, state []run) {
	e, windows := c.knownEdge(side), c.ends.windows
	c.show(side, state, windows)
	c.Barrier("unfiltered")
	c.eachAtSide(side, c.Int(0), c.Int(len(state)), func(field ptx.Int) {
		share := c.dt().Times(member(e.numbers, unsafe.Offsetof(endHead{}.FilterRate)).Load()).Min(c.Float(1))
		c.Times(c.Int(filter.Places), func(first ptx.Int) {
			values, ripple := windows.of(e.work, field).Index(first), c.Float(0)
			for k, weight := range filter.Difference {
				ripple = values.At(k).Load().Minus(values.Load()).TimesPlus(c.Float(weight), ripple)
			}
			taken := share.Times(ripple)
			for k, weight := range filter.Difference {
				values.At(k).Store(taken.TimesPlus(c.Float(-weight), values.At(k).Load()))
			}
		})
	})
	c.Barrier("filtered")
	c.eachInWindow(side, false, func(i int, moved func(ptx.Pointer) ptx.Pointer) {
		for f, r := range state {
			r[i].Set(moved(e.work).At(windows.item(f)).Load())
		}
	})
}

// storeFiltered gives a staged plan's state what the filters made of it, which the first stage has left on the lines.
// That waits for the stage's last launch, in which no block reads another's nodes.
func (c *closer) storeFiltered() {
	for _, side := range sides {
		if c.ends.filters[side] == nil {
			continue
		}
		e := c.knownEdge(side)
		c.eachNode(c.begin(), ptx.Select(c.stage.Equals(c.Int(0)), c.end(), c.Int(0)), func(node ptx.Int) {
			c.If(e.distance(node).Less(c.Int(c.ends.window)), func() {
				for f := range c.ends.fields {
					c.field(c.buffer(c.Int(0)), f).Index(node).Store(e.line(c.Int(f)).Index(e.distance(node)).Load())
				}
			})
		})
	}
}
