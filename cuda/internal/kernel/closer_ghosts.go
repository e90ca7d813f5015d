package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// ghostsTogether is the most ghost values that one loop sums, each in a register.
const ghostsTogether = 4

// extend gives the ghost threads a stage's values beyond the ends, and measures what the walls would let through.
func (c *closer) extend(fields []run, stage ptx.Int, t ptx.Float) {
	c.atEnds(func() {
		for _, side := range sides {
			c.show(side, fields, array{c.ends.lines.at + c.ends.reach, c.ends.lines.itemWords})
		}
		c.Barrier("window")
		c.eachTask(len(fields), func(e edge, field ptx.Int) {
			defects := e.defects(stage)
			if e.fit(field, defects); c.ends.guarded {
				e.guard(field, defects)
			}
		})
		c.Barrier("ghosts")
		if c.frame.ghosts > 0 {
			c.fetchGhosts(fields)
		}
		for _, side := range sides {
			c.measureLeaks(side, t)
		}
	})
}

func (e edge) defects(stage ptx.Int) []ptx.Float {
	defects := make([]ptx.Float, e.ends.conditions)
	for i := range defects {
		weights := member(e.numbers.At(e.ends.conditionItems.item(i)), unsafe.Offsetof(conditionHead{}.Weights))
		defects[i] = e.conditionValue(i, stage)
		for f := range e.ends.fields {
			defects[i] = weights.At(f).Load().Negated().TimesPlus(e.line(e.Int(f)).Load(), defects[i])
		}
	}
	return defects
}

// defectWeight returns the place of a condition's weight in the first ghost value of a field.
func (e *ends) defectWeight(condition int) int {
	return e.defectItems.item(condition) + words(unsafe.Sizeof(defectHead{}))
}

// fit writes a field's ghost values to its line: see [boundary.FieldDescription].
func (e edge) fit(field ptx.Int, defects []ptx.Float) {
	ends := e.ends
	numbers, line := ends.fieldItems.of(e.numbers, field), e.line(field)
	base := line.Load().TimesPlus(
		member(numbers, unsafe.Offsetof(fieldHead{}.Last)).Load(), member(numbers, unsafe.Offsetof(fieldHead{}.Constant)).Load())
	for first := 0; first < ends.reach; first += ghostsTogether {
		sums := make([]ptx.Float, min(ghostsTogether, ends.reach-first))
		add := func(value ptx.Float, weights ptx.Pointer) {
			for k, sum := range sums {
				sum.Set(value.TimesPlus(weights.At(first+k).Load(), sum))
			}
		}
		for k := range sums {
			sums[k] = e.Float(0).Copy()
		}
		for i, defect := range defects {
			add(defect, numbers.At(ends.defectWeight(i)))
		}
		e.For(e.Int(1), member(numbers, unsafe.Offsetof(fieldHead{}.Nodes)).LoadInt(), e.Int(1), func(j ptx.Int) {
			for source := range ends.fields {
				values := e.line(e.Int(source))
				add(values.Index(j).Load().Minus(values.Load()), ends.nodeWeights.of(numbers, j.Plus(e.Int(source*ends.window))))
			}
		})
		for k, sum := range sums {
			line.At(-1 - first - k).Store(base.Plus(sum))
		}
	}
}

// guard limits the ghost values on a field's line: see [boundary.Guard]. A floor of −Inf gives NaN, which Max drops.
func (e edge) guard(field ptx.Int, defects []ptx.Float) {
	numbers, line := e.ends.fieldItems.of(e.numbers, field), e.line(field)
	number := func(offset uintptr) ptx.Float { return member(numbers, offset).Load() }
	spread, floor := number(unsafe.Offsetof(fieldHead{}.Spread)), number(unsafe.Offsetof(fieldHead{}.Floor))
	aboveFloor := func(lowest ptx.Float) ptx.Float {
		return lowest.Minus(floor).TimesPlus(number(unsafe.Offsetof(fieldHead{}.FloorShare)), floor)
	}
	eachGhost := func(visit func(ghost ptx.Pointer)) {
		e.For(e.Int(-e.ends.reach), e.Int(0), e.Int(1), func(place ptx.Int) { visit(line.Index(place)) })
	}
	centre := line.Load()
	lowest, highest := centre.Copy(), centre.Copy()
	for k := range e.ends.reach {
		ghost := line.At(-1 - k).Load()
		lowest, highest = lowest.Min(ghost), highest.Max(ghost)
	}
	e.If(ptx.Or(lowest.Less(centre.Minus(spread).Max(aboveFloor(centre))), centre.Plus(spread).Less(highest)), func() {
		margin := spread
		for i, defect := range defects {
			head := numbers.At(e.ends.defectItems.item(i))
			centre = defect.TimesPlus(member(head, unsafe.Offsetof(defectHead{}.IsGiven)).Load(), centre)
			margin = margin.Max(ptx.Abs(defect).Times(member(head, unsafe.Offsetof(defectHead{}.Lever)).Load()))
		}
		least, greatest := centre.Copy(), centre.Copy()
		e.Times(member(numbers, unsafe.Offsetof(fieldHead{}.Nodes)).LoadInt(), func(j ptx.Int) {
			value := line.Index(j).Load()
			least.Set(least.Min(value))
			greatest.Set(greatest.Max(value))
		})
		margin = margin.Max(greatest.Minus(least))
		lo, hi, share := least.Minus(margin), greatest.Plus(margin), e.Float(1).Copy()
		lo = ptx.Select(floor.AtMost(least), lo.Max(aboveFloor(least)), lo)
		eachGhost(func(ghost ptx.Pointer) {
			value := ghost.Load()
			e.If(ptx.Or(value.Less(lo), hi.Less(value)), func() {
				share.Set(share.Min(value.Max(lo).Min(hi).Minus(centre).Over(value.Minus(centre))))
			})
		})
		e.If(share.Less(e.Float(1)), func() {
			eachGhost(func(ghost ptx.Pointer) { ghost.Store(ghost.Load().Minus(centre).TimesPlus(share, centre)) })
		})
	})
}

// fetchGhosts sets the runs of the threads beyond an end. Beyond the reach, which nothing reads, they repeat a value.
func (c *closer) fetchGhosts(fields []run) {
	f := c.frame
	side := ptx.Select(f.rank.Less(c.Int(0)), c.Int(0), c.Int(1))
	c.If(ptx.And(f.isGhost, side.Within(c.firstSide, c.endSide)), func() {
		e := c.edge(side)
		for i := range c.run {
			line := e.line(c.Int(0)).Index(e.distance(f.start.Plus(c.Int(i))).Max(c.Int(-c.ends.reach)))
			for field, r := range fields {
				r[i].Set(line.At(field * c.ends.lines.itemWords).Load())
			}
		}
	})
}

// measureLeaks gives a thread to each place of a wall's leaks, which sums the terms there. The barrier before the
// residuals, or else the end of the launch, guards what it writes.
func (c *closer) measureLeaks(side boundary.Side, t ptx.Float) {
	e, ends := c.knownEdge(side), c.ends
	step := []int{1, -1}[side]
	for f, operands := range ends.leaks[side] {
		if len(operands) == 0 {
			continue
		}
		numbers := e.numbers.At(ends.fieldItems.item(f))
		from, to := e.leakPlaces(numbers)
		c.eachAtSide(side, from, to, func(place ptx.Int) {
			last, sum := e.window().Minus(c.Int(1)), c.Float(0).Copy()
			fieldAt := func(field, at int) ptx.Float {
				return e.line(c.Int(field)).Index(place.Plus(c.Int(step * at)).Min(last)).Load()
			}
			for i, operand := range operands {
				weight := numbers.At(ends.leakWeights.item(i) + ends.reach).Index(place).Load()
				// Outside its own places a term may look beyond the ghost values.
				c.If(ptx.Not(weight.Equals(c.Float(0))), func() {
					sum.Set(c.valueAt(operand, e.distance(place), fieldAt, t).TimesPlus(weight, sum))
				})
			}
			e.work.At(ends.leakTerms.item(f) + ends.reach).Index(place).Store(sum)
		})
	}
}

func (e edge) leakPlaces(field ptx.Pointer) (from, to ptx.Int) {
	return member(field, unsafe.Offsetof(fieldHead{}.LeakFrom)).LoadInt(),
		member(field, unsafe.Offsetof(fieldHead{}.LeakTo)).LoadInt()
}

// leak sums what measureLeaks left.
func (e edge) leak(field ptx.Int) ptx.Float {
	sum := e.Float(0).Copy()
	if e.ends.mostLeakTerms() > 0 {
		terms := e.ends.leakTerms.of(e.work, field).At(e.ends.reach)
		from, to := e.leakPlaces(e.ends.fieldItems.of(e.numbers, field))
		e.For(from, to, e.Int(1), func(place ptx.Int) { sum.Set(sum.Plus(terms.Index(place).Load())) })
	}
	return sum
}
