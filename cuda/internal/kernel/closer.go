package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// closer writes the code that imposes the ends, as a [boundary.Closure] does on the processor.
//
// The threads that have the nodes next to an end show them. Then a few threads each take one small task, such as a
// field's ghost values, in loops whose lengths and weights are data. Blocks that hold neither end skip all of it.
type closer struct {
	*block
	frame *frame // or nil
	// The block holds the ends from firstSide below endSide.
	firstSide, endSide ptx.Int
	numbers, work      ptx.Pointer
}

// wholeMeshCloser takes both ends, and no thread's run.
func (b *block) wholeMeshCloser() *closer {
	c := &closer{block: b, firstSide: b.Int(0), endSide: b.Int(2), numbers: b.record.At(b.endsAt())}
	if c.work = b.cells.At(sharedCells); b.staged {
		c.work = member(b.record, unsafe.Offsetof(header{}.EndWork)).Follow()
	}
	return c
}

// newCloser takes the ends that a tile's frame reaches. It returns nil for a problem with one boundary rule.
func (f *frame) newCloser() *closer {
	if f.ends == nil {
		return nil
	}
	c := f.wholeMeshCloser()
	c.frame = f
	c.firstSide = ptx.Select(f.begin().Equals(f.Int(0)), f.Int(0), f.Int(1))
	c.endSide = ptx.Select(f.end().Equals(f.nodes), f.Int(2), f.Int(1))
	return c
}

// atEnds runs code in all the threads of a block that holds an end. Its barriers guard only the ends' work.
func (c *closer) atEnds(code func()) { c.If(c.firstSide.Less(c.endSide), code) }

func (c *closer) holds(side boundary.Side) ptx.Bool {
	return c.Int(int(side)).Within(c.firstSide, c.endSide)
}

// edge is where one end's numbers and work lie.
type edge struct {
	*closer
	side          ptx.Int
	numbers, work ptx.Pointer
}

func (c *closer) edge(side ptx.Int) edge {
	return edge{c, side, c.numbers.Record(side, c.ends.endWords), c.work.Record(side, c.ends.workWords)}
}

// knownEdge takes no instructions.
func (c *closer) knownEdge(side boundary.Side) edge {
	return edge{c, c.Int(int(side)), c.numbers.At(int(side) * c.ends.endWords), c.work.At(int(side) * c.ends.workWords)}
}

// eachTask shares some tasks at each end that the block holds among its threads.
func (c *closer) eachTask(tasks int, do func(e edge, task ptx.Int)) {
	count := c.Int(tasks)
	c.eachNode(c.firstSide.Times(count), c.endSide.Times(count), func(task ptx.Int) {
		side := ptx.Select(task.Less(count), c.Int(0), c.Int(1))
		do(c.edge(side), task.Minus(side.Times(count)))
	})
}

// eachAtSide is eachNode at one end, if the block holds it. The two ends start in different warps, so that neither waits.
func (c *closer) eachAtSide(side boundary.Side, from, to ptx.Int, do func(i ptx.Int)) {
	turn := c.thread
	if side == boundary.Right {
		turn = c.Threads().Minus(c.Int(1)).Minus(turn)
	}
	c.If(c.holds(side), func() { c.For(from.Plus(turn), to, c.Threads(), do) })
}

func (a array) of(holder ptx.Pointer, i ptx.Int) ptx.Pointer {
	return holder.At(a.at).Record(i, a.itemWords)
}

// inwards returns the sign of a step along the mesh away from the end.
func (e edge) inwards() ptx.Int { return e.side.TimesPlus(e.Int(-2), e.Int(1)) }

// distance turns a position on the mesh into a count of nodes from the end, and back.
func (e edge) distance(position ptx.Int) ptx.Int {
	return position.TimesPlus(e.inwards(), e.side.Times(e.nodes.Minus(e.Int(1))))
}

// line points to a field's last node, which its ghost values precede.
func (e edge) line(field ptx.Int) ptx.Pointer { return e.ends.lines.of(e.work, field).At(e.ends.reach) }

func (e edge) window() ptx.Int { return member(e.numbers, unsafe.Offsetof(endHead{}.Window)).LoadInt() }

// eachInWindow visits the places of the thread's run that lie in an end's window, with the words by which an array in
// the end's order has moved on there. If once is set, it leaves out those that the thread's neighbour has too.
func (c *closer) eachInWindow(side boundary.Side, once bool, visit func(i int, moved func(ptx.Pointer) ptx.Pointer)) {
	f, zero := c.frame, c.Int(0)
	first, step := c.knownEdge(side).distance(f.start), 1
	from, to := zero, c.Int(c.ends.window).Minus(first)
	if side == boundary.Right {
		from, to, step = first.Minus(c.Int(c.ends.window-1)), c.Int(c.run), -1
	}
	if once {
		from = from.Max(ptx.Select(f.isLast, f.repeated, zero))
	}
	c.If(ptx.And(ptx.Not(f.isGhost), from.Max(zero).Less(to.Min(c.Int(c.run)))), func() {
		f.eachWithin(from, to, func(i int) {
			visit(i, func(p ptx.Pointer) ptx.Pointer { return p.Index(first).At(step * i) })
		})
	})
}

// show copies the window of some fields at one end to the items of an array in its work. It leaves out a nil run.
func (c *closer) show(side boundary.Side, fields []run, to array) {
	work := c.knownEdge(side).work
	c.eachInWindow(side, true, func(i int, moved func(ptx.Pointer) ptx.Pointer) {
		for f, r := range fields {
			if r != nil {
				moved(work).At(to.item(f)).Store(r[i])
			}
		}
	})
}
