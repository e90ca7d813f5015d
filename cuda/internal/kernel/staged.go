package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// Under an operator such as 1 − βD₂ every node depends on every other at each stage, so the stages of a mesh of
// several tiles cannot be fused. Each takes three launches, of which the second has one block for the whole mesh.
// The response of an end reaches across tiles too, so it splits the third in two.

// A joint holds the carries of one tile, by direction: those that leave it if none enters, and those that enter.
const (
	jointLeaving  = 0
	jointEntering = 2 * maxBand
	jointWords    = 4 * maxBand
	joinWords     = 2*maxBand + 1 // of shared memory, for each thread that joins tiles
)

func (d *design) writeStaged(m *ptx.Module) {
	stage := func(name string, bounds ptx.Bounds, write func(b *block)) {
		d.kernel(m, name, bounds, func(b *block) { b.If(b.round.Less(b.steps()), func() { write(b) }) })
	}
	stage("begin_stage", d.bounds(), (*block).beginStage)
	stage("join_tiles", ptx.Bounds{Threads: maxThreads, Blocks: 1}, func(b *block) {
		for f, op := range d.operators {
			if op != nil && op.band != nil {
				b.joinTiles(f)
			} else if op != nil {
				b.eliminate(f)
			}
		}
	})
	if !d.ends.responds() {
		stage("end_stage", d.bounds(), func(b *block) {
			b.solveStage()
			b.endStage()
		})
		return
	}
	stage("solve_stage", d.bounds(), func(b *block) {
		b.solveStage()
		b.tileFrame().newCloser().measureStoredSlopes()
	})
	stage("end_stage", d.bounds(), func(b *block) {
		b.wholeMeshCloser().correctStoredSlopes()
		b.endStage()
	})
}

func (b *block) slope(stage ptx.Int, field int) ptx.Pointer {
	slopes := member(b.record, unsafe.Offsetof(header{}.Slopes)).Follow()
	return slopes.Array(stage.TimesPlus(b.Int(len(b.rates)), b.Int(field)), b.nodes)
}

func (b *block) scratch(field int) ptx.Pointer {
	return member(b.record, unsafe.Offsetof(header{}.Scratch)).At(field).Follow()
}

// eachRecurrence visits the fields with a constant band, with their right-hand sides on the tile's own nodes.
func (b *block) eachRecurrence(visit func(r *recurrence, field int, given run, joint ptx.Pointer)) {
	begin := b.begin()
	own := b.newFrame(begin, b.end().Minus(begin), 0)
	for f := range b.operators {
		if r := own.newRecurrence(f); r != nil {
			// Threads beyond the tile take its last run, since the next tile's may be changing.
			slope := b.slope(b.stage, f).Index(own.start.Min(b.end().Minus(b.Int(b.run))))
			given := r.prepare(own.each(func(i int) ptx.Float { return slope.At(i).Load() }))
			visit(r, f, given, b.scratch(f).Record(b.tileIndex(), jointWords))
		}
	}
}

func (d *design) hasRecurrences() bool {
	for _, op := range d.operators {
		if op != nil && op.band != nil {
			return true
		}
	}
	return false
}

// beginStage stores the explicit rates, and what the solves need of this tile.
func (b *block) beginStage() {
	e, state := newExchanger(b.tileFrame()), b.buffer(b.stage.Min(b.Int(1)))
	fields := make([]run, len(b.rates))
	for f := range fields {
		fields[f] = e.load(b.field(state, f), f)
	}
	start := b.timeAfter(b.round)
	t := start.Plus(b.stageWeights(b.stage).Load().Times(b.dt()))
	if c := e.newCloser(); c != nil {
		b.If(b.stage.Equals(b.Int(0)), func() { c.beginStep(fields, start) })
		c.extend(fields, b.stage, t)
	}
	e.startStage(fields, t)
	for f, rate := range b.rates {
		e.store(b.slope(b.stage, f), e.of(rate))
		if op := b.operators[f]; op != nil {
			for column, entry := range op.row {
				e.store(b.field(b.scratch(f), column), e.of(entry))
			}
		}
	}
	if !b.hasRecurrences() {
		return
	}
	b.barrier("rates")
	b.eachRecurrence(func(r *recurrence, _ int, given run, joint ptx.Pointer) {
		r.probe(given)
		b.If(b.thread.Equals(b.Int(0)), func() {
			for _, at := range []int{0, maxBand} {
				r.read(b.cells.At(leavingCells + at)).write(joint.At(jointLeaving + at))
			}
		})
	})
}

// joinTiles finds the carries that enter each tile. Each thread has some consecutive tiles for its piece.
func (b *block) joinTiles(field int) {
	at, joints := b.record.At(b.factorsAt(field)), b.scratch(field)
	tiles := member(b.record, unsafe.Offsetof(header{}.Tiles)).LoadInt()
	each, one := member(at, unsafe.Offsetof(factors{}.TilesPerThread)).LoadInt(), b.Int(1)
	c := &chain{
		block: b, radius: b.operators[field].radius, rank: b.thread, count: tiles.Plus(each).Minus(one).Over(each),
		own: b.cells.At(sharedCells).Record(b.thread, joinWords), apart: joinWords,
		powers: member(at, unsafe.Offsetof(factors{}.Tiles)),
	}
	c.countLevels()
	begin := b.thread.Times(each)
	end := begin.Plus(each).Min(tiles)
	// over changes a carry that enters the thread's tiles to the one that leaves, and notes what enters each.
	over := func(d direction, v carry) {
		b.For(begin, end, one, func(tile ptx.Int) {
			if d == backward {
				tile = begin.Plus(end).Minus(one).Minus(tile)
			}
			last := ptx.Select(tile.Plus(one).Less(tiles), b.Int(0), one)
			across := member(at, unsafe.Offsetof(factors{}.Tile)).Record(last, words(unsafe.Sizeof(stretch{})))
			joint := joints.Record(tile, jointWords)
			v.write(joint.At(jointEntering + int(d)*maxBand))
			next := c.read(joint.At(jointLeaving+int(d)*maxBand)).plus(across, v)
			if d == backward {
				next = next.plus(member(across, unsafe.Offsetof(stretch{}.Echo)), c.read(joint.At(jointEntering)))
			}
			v.set(next)
		})
	}
	turn := b.Int(0).Copy()
	for _, closed := range []bool{false, true} {
		entering := [2]carry{c.zero(), c.zero()}
		if closed {
			c.enter(entering, func(d ptx.Int) carry { return c.closing(at, d) })
		}
		for _, d := range []direction{forward, backward} {
			leaving := c.zero()
			leaving.set(entering[d])
			over(d, leaving)
			c.scan(d, leaving, turn)
			c.handOn(d, leaving, entering[d], turn)
			over(d, entering[d])
			if rank, _ := c.along(d); !closed {
				b.If(rank.Plus(one).Equals(c.count), func() { entering[d].write(b.cells.At(leavingCells + int(d)*maxBand)) })
			}
		}
		b.barrier("join")
	}
}

// solveStage replaces the stored rates of the fields with a constant band by their slopes.
func (b *block) solveStage() {
	b.eachRecurrence(func(r *recurrence, field int, given run, joint ptx.Pointer) {
		x := r.solve(given, func(d ptx.Int) carry { return r.read(joint.At(jointEntering).Record(d, maxBand)) })
		r.frame.store(b.slope(b.stage, field), x)
	})
	if b.hasRecurrences() {
		b.barrier("slopes")
	}
}

// endStage forms the next stage or the next state.
func (b *block) endStage() {
	if b.ends != nil {
		b.wholeMeshCloser().storeFiltered()
	}
	weights, stages, dt := b.stageWeights(b.stage).At(1), b.stage.Plus(b.Int(1)), b.dt()
	state, next := b.buffer(b.Int(0)), b.buffer(b.Int(len(b.tableau.B)).Minus(stages).Min(b.Int(1)))
	b.eachNode(b.begin(), b.end(), func(node ptx.Int) {
		for f := range b.rates {
			sum := b.Float(0).Copy()
			b.Times(stages, func(j ptx.Int) {
				weight := weights.Index(j).Load()
				b.If(ptx.Not(weight.Equals(b.Float(0))), func() {
					sum.Set(b.slope(j, f).Index(node).Load().TimesPlus(weight, sum))
				})
			})
			b.field(next, f).Index(node).Store(sum.TimesPlus(dt, b.field(state, f).Index(node).Load()))
		}
	})
}
