package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// respond imposes the ends on slopes that were solved for with 0 beyond them: see [boundary.Correction].
func (c *closer) respond(slopes []run, stage ptx.Int) {
	if !c.ends.responds() {
		return
	}
	responding := make([]run, len(slopes))
	for f, count := range c.ends.corrections {
		if count > 0 {
			responding[f] = slopes[f]
		}
	}
	c.atEnds(func() {
		for _, side := range sides {
			c.show(side, responding, c.ends.windows)
		}
		c.measureResiduals(stage)
		c.Barrier("residuals")
		c.If(ptx.Not(c.frame.isGhost), func() {
			for f, r := range responding {
				c.correct(f, c.frame.start, r)
			}
		})
	})
}

// measureStoredSlopes is the first half of respond for a staged plan.
func (c *closer) measureStoredSlopes() {
	c.atEnds(func() {
		c.eachTask(c.ends.window, func(e edge, j ptx.Int) {
			node := e.distance(j.Min(c.nodes.Minus(c.Int(1))))
			for f, count := range c.ends.corrections {
				if count > 0 {
					e.work.At(c.ends.windows.item(f)).Index(j).Store(c.slope(c.stage, f).Index(node).Load())
				}
			}
		})
		c.measureResiduals(c.stage)
	})
}

// correctStoredSlopes is the second half. Each thread has the nodes that it then takes to the next stage.
func (c *closer) correctStoredSlopes() {
	c.eachNode(c.begin(), c.end(), func(node ptx.Int) {
		for f, count := range c.ends.corrections {
			if count > 0 {
				at := c.slope(c.stage, f).Index(node)
				slope := at.Load()
				c.correct(f, node, run{slope})
				at.Store(slope)
			}
		}
	})
}

func (c *closer) measureResiduals(stage ptx.Int) {
	ends := c.ends
	c.Barrier("uncorrected")
	c.eachTask(ends.fields*ends.mostCorrections(), func(e edge, task ptx.Int) {
		field := task.Over(c.Int(ends.mostCorrections()))
		part := task.Minus(field.Times(c.Int(ends.mostCorrections())))
		numbers, slopes := ends.correctionItems.of(ends.fieldItems.of(e.numbers, field), part), ends.windows.of(e.work, field)
		sum := e.leak(field).Times(member(numbers, unsafe.Offsetof(correctionHead{}.Leak)).Load())
		for i, rate := range e.conditionRates(stage) {
			sum = rate.TimesPlus(numbers.At(ends.rateWeights.item(i)).Load(), sum)
		}
		c.Times(member(numbers, unsafe.Offsetof(correctionHead{}.Nodes)).LoadInt(), func(j ptx.Int) {
			sum.Set(slopes.Index(j).Load().TimesPlus(ends.slopeWeights.of(numbers, j).Load(), sum))
		})
		ends.residuals.of(e.work, field).Index(part).Store(sum.Negated())
	})
}

// correct adds a field's corrections to its slopes at some consecutive nodes.
func (c *closer) correct(field int, start ptx.Int, slopes run) {
	ends := c.ends
	if ends.corrections[field] == 0 {
		return
	}
	c.For(c.firstSide, c.endSide, c.Int(1), func(side ptx.Int) {
		e := c.edge(side)
		first, step := e.distance(start), e.inwards()
		nearest := first.Min(step.TimesPlus(c.Int(len(slopes)-1), first))
		c.Times(c.Int(ends.corrections[field]), func(part ptx.Int) {
			numbers := ends.correctionItems.of(e.numbers.At(ends.fieldItems.item(field)), part)
			length := member(numbers, unsafe.Offsetof(correctionHead{}.Length)).LoadInt()
			c.If(nearest.Less(length), func() {
				column := c.numbers.Index(member(numbers, unsafe.Offsetof(correctionHead{}.Column)).LoadInt())
				residual := e.work.At(ends.residuals.item(field)).Index(part).Load()
				for i, slope := range slopes {
					slope.Set(column.Index(step.TimesPlus(c.Int(i), first).Min(length)).Load().TimesPlus(residual, slope))
				}
			})
		})
	})
}

// closeRows imposes the ends on a system that was assembled with a time derivative of 0 beyond them.
// A thread takes each row that reaches beyond an end.
func (c *closer) closeRows(s system, field int) {
	ends, radius, zero := c.ends, c.Int(s.inner), c.Int(0)
	c.eachTask(s.inner, func(e edge, own ptx.Int) {
		numbers, row, step := e.numbers.At(ends.fieldItems.item(field)), s.row(e.distance(own)), e.inwards()
		rates := e.conditionRates(c.stage)
		// entry counts a row and a node from the end, and add counts a node so.
		entry := func(row, node ptx.Int) ptx.Float {
			return c.scratch(field).Array(node.Minus(row).TimesPlus(step, radius), c.nodes).Index(e.distance(row)).Load()
		}
		addTo := func(at ptx.Pointer, value ptx.Float) { at.Store(at.Load().Plus(value)) }
		add := func(node ptx.Int, value ptx.Float) { addTo(row.Index(node.Minus(own).Times(step)), value) }
		addGhost := func(node ptx.Int, value ptx.Float) {
			weights := numbers.Index(c.Int(-1).Minus(node))
			c.Times(member(numbers, unsafe.Offsetof(fieldHead{}.Nodes)).LoadInt(), func(j ptx.Int) {
				add(j, value.Times(ends.nodeWeights.of(weights, j.Plus(c.Int(field*ends.window))).Load()))
			})
			for i, rate := range rates {
				addTo(row.At(s.rightSide()), value.Times(weights.At(ends.defectWeight(i)).Load()).Times(rate).Negated())
			}
		}
		c.For(own.Minus(radius), zero, c.Int(1), func(node ptx.Int) { addGhost(node, entry(own, node)) })

		sealed := zero.Less(member(numbers, unsafe.Offsetof(fieldHead{}.Sealed)).LoadInt())
		c.If(ptx.And(sealed, own.Equals(zero)), func() {
			// The operator's own flux through the wall is the sum of its rows, less the plain time derivative.
			c.For(radius.Negated(), radius, c.Int(1), func(node ptx.Int) {
				sum := c.Float(0).Copy()
				c.Times(node.Plus(c.Int(s.inner+1)), func(i ptx.Int) { sum.Set(sum.Plus(entry(i, node))) })
				c.If(node.Less(zero), func() { addGhost(node, sum.Negated()) })
				c.If(zero.AtMost(node), func() { add(node, c.Float(1).Minus(sum)) })
			})
			c.Times(e.window(), func(j ptx.Int) { add(j, ends.massCorrections.of(numbers, j).Load()) })
			addTo(row.At(s.rightSide()), e.leak(c.Int(field)).Negated())
		})
	})
	c.barrier("closed")
}
