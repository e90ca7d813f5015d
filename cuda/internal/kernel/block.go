package kernel

import (
	"slices"
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The cells at the start of shared memory. The work of any ends follows them, and then each thread's own words.
const (
	endCells     = 0                            // the state at each end node
	leavingCells = endCells + 2*model.MaxFields // the carries that leave a tile
	givenCells   = leavingCells + 2*maxBand     // the right-hand side in the last two runs
	solvedCells  = givenCells + 2*longestRun    // the solution there
	sharedCells  = solvedCells + 2*longestRun
)

// blockWords returns the words of shared memory that are no thread's own.
func (d *design) blockWords() int {
	if d.ends == nil {
		return sharedCells
	}
	return sharedCells + 2*d.ends.workWords
}

// block is what every kernel knows of its block and its problem.
type block struct {
	*ptx.Body
	*design
	thread, nodes        ptx.Int
	round, stage         ptx.Int
	tile, stride, record ptx.Pointer
	cells                ptx.Pointer

	// unsafeWords are those of each thread that others may still be reading, and firstWords
	// those that were written before any barrier.
	unsafeWords, firstWords [2]int
	barriers                int
}

// kernel adds a kernel, with the arguments of a [Launch].
func (d *design) kernel(m *ptx.Module, name string, bounds ptx.Bounds, write func(b *block)) {
	m.Kernel(name, bounds, 4, func(body *ptx.Body, arguments []ptx.Long) {
		b := &block{Body: body, design: d, thread: body.Thread(), cells: body.Shared()}
		b.round, b.stage = ptx.Narrow(arguments[2]), ptx.Narrow(arguments[3])
		b.tile = ptx.Global(arguments[0]).Record(b.Block(), words(unsafe.Sizeof(Tile{})))
		b.record = member(b.tile, unsafe.Offsetof(Tile{}.Record)).Follow()
		index := member(b.tile, unsafe.Offsetof(Tile{}.Stride)).LoadInt()
		b.stride = ptx.Global(arguments[1]).Record(index, words(unsafe.Sizeof(Stride{})))
		b.nodes = member(b.record, unsafe.Offsetof(header{}.Nodes)).LoadInt()
		write(b)
	})
}

func member(p ptx.Pointer, offset uintptr) ptx.Pointer { return p.At(words(offset)) }

func (d *design) periodic() bool { return d.boundary == scheme.Periodic }

func (b *block) steps() ptx.Int { return member(b.stride, unsafe.Offsetof(Stride{}.Steps)).LoadInt() }
func (b *block) dt() ptx.Float  { return member(b.stride, unsafe.Offsetof(Stride{}.Dt)).Load() }
func (b *block) begin() ptx.Int { return member(b.tile, unsafe.Offsetof(Tile{}.Begin)).LoadInt() }
func (b *block) end() ptx.Int   { return member(b.tile, unsafe.Offsetof(Tile{}.End)).LoadInt() }

func (b *block) tileIndex() ptx.Int { return member(b.tile, unsafe.Offsetof(Tile{}.Index)).LoadInt() }

func (b *block) fusedSteps() ptx.Int {
	return member(b.record, unsafe.Offsetof(header{}.FusedSteps)).LoadInt()
}

// buffer returns one of the two buffers of the state.
func (b *block) buffer(which ptx.Int) ptx.Pointer {
	return member(b.record, unsafe.Offsetof(header{}.State)).Index(which).Follow()
}

// stateAfter returns the buffer that some rounds of the stride leave the state in.
func (b *block) stateAfter(rounds ptx.Int) ptx.Pointer {
	if b.staged {
		return b.buffer(b.Int(0))
	}
	return b.buffer(ptx.Modulo(member(b.stride, unsafe.Offsetof(Stride{}.Buffer)).LoadInt().Plus(rounds), b.Int(2)))
}

func (b *block) field(state ptx.Pointer, field int) ptx.Pointer {
	return state.Array(b.Int(field), b.nodes)
}

// stageWeights points to a stage's abscissa, which the weights of the next one follow.
func (b *block) stageWeights(stage ptx.Int) ptx.Pointer {
	return b.record.At(b.weightsAt()).Record(stage, len(b.tableau.B)+1)
}

// timeAfter adds Dt once for each step, as [kernels.Stride.After] does.
func (b *block) timeAfter(steps ptx.Int) ptx.Float {
	t, dt := member(b.stride, unsafe.Offsetof(Stride{}.T)).Load(), b.dt()
	if b.holds(model.T) {
		b.Times(steps, func(ptx.Int) { t.Set(t.Plus(dt)) })
	}
	return t
}

func (d *design) holds(variable int) bool {
	for _, n := range slices.Concat(d.outputs(), d.ends.expressions()) {
		if n.variables.Has(variable) {
			return true
		}
	}
	return false
}

// source returns the node whose value a position holds. Beyond a fixed end that is the end node, whose value is unused.
func (b *block) source(position ptx.Int) ptx.Int {
	if b.periodic() {
		return ptx.Modulo(position, b.nodes)
	}
	return position.Max(b.Int(0)).Min(b.nodes.Minus(b.Int(1)))
}

// eachNode shares the nodes in a range among the threads.
func (b *block) eachNode(from, to ptx.Int, body func(node ptx.Int)) {
	b.For(from.Plus(b.thread), to, b.Threads(), body)
}

func (b *block) barrier(purpose string) {
	b.Barrier(purpose)
	b.unsafeWords = [2]int{}
	b.barriers++
}

func overlap(a, b [2]int) bool { return max(a[0], b[0]) < min(a[1], b[1]) }

// claim makes it safe for each thread to write some of its words of shared memory.
func (b *block) claim(words [2]int) {
	if b.barriers == 0 {
		b.firstWords = words
	}
	if overlap(words, b.unsafeWords) {
		b.barrier("reuse")
	}
}

// run is one quantity at a thread's own positions.
type run []ptx.Float

// frame deals some consecutive positions to the threads, with ghost threads before and after.
//
// Every thread has a whole run, so that none tests its nodes one by one: the last one's overlaps its neighbour's.
// The two work out the same values, bit for bit.
type frame struct {
	*block
	count, threads ptx.Int // of the positions, and the threads that have them
	rank           ptx.Int // among those threads
	offset, start  ptx.Int // of the thread's run: in the frame, and on the mesh
	repeated       ptx.Int // how many of the last run's positions its neighbour has too
	isGhost        ptx.Bool
	isLast         ptx.Bool
	own            ptx.Pointer // the thread's words of shared memory
	ghosts         int
}

func (b *block) newFrame(first, count ptx.Int, ghosts int) *frame {
	length, zero := b.Int(b.run), b.Int(0)
	f := &frame{block: b, count: count, ghosts: ghosts, rank: b.thread.Minus(b.Int(ghosts))}
	f.threads = count.Plus(b.Int(b.run - 1)).Over(length)
	last := f.threads.Minus(b.Int(1))
	f.repeated = f.threads.Times(length).Minus(count)
	f.offset = f.rank.Times(length).Minus(ptx.Select(f.rank.Less(last), zero, f.repeated))
	f.start = first.Plus(f.offset)
	f.isGhost, f.isLast = ptx.Not(f.rank.Within(zero, f.threads)), f.rank.Equals(last)
	f.own = b.cells.At(b.blockWords()).Record(b.thread, b.threadWords)
	return f
}

// tileFrame holds the tile with its halo.
func (b *block) tileFrame() *frame {
	first, count := member(b.tile, unsafe.Offsetof(Tile{}.First)), member(b.tile, unsafe.Offsetof(Tile{}.Count))
	return b.newFrame(first.LoadInt(), count.LoadInt(), b.ghostThreads)
}

// place returns where the position at an offset from the thread's run is shown.
// Beyond the frame that is some other position, which only a halo that is spoiled, or a ghost thread, takes.
func (f *frame) place(offset int) ptx.Pointer {
	at, margin := f.offset.Plus(f.Int(offset)), f.Int(f.ghosts*f.run)
	if f.ghosts == 0 {
		at = ptx.Modulo(at, f.count)
	} else {
		at = at.Max(margin.Negated()).Min(f.count.Plus(margin).Minus(f.Int(1)))
	}
	return f.shown(at)
}

// shown returns where a position is shown, given its place in the frame.
func (f *frame) shown(at ptx.Int) ptx.Pointer {
	length, margin := f.Int(f.run), f.Int(f.ghosts*f.run)
	at = at.Plus(ptx.Select(at.Less(f.count.Minus(length)), f.Int(0), f.repeated)).Plus(margin)
	return f.cells.At(f.blockWords()).Index(at).Record(at.Over(length), f.threadWords-f.run)
}

// load returns a field at the thread's positions, as the boundary rule extends it.
func (f *frame) load(values ptx.Pointer, field int) run {
	var ghost ptx.Float
	if f.boundary == scheme.Fixed {
		side := ptx.Select(f.start.Less(f.Int(0)), f.Int(0), f.Int(1))
		ghost = member(f.record, unsafe.Offsetof(header{}.Ghosts)).At(field).Record(side, model.MaxFields).Load()
	}
	return f.each(func(i int) ptx.Float {
		position := f.start.Plus(f.Int(i))
		node := f.source(position)
		value := values.Index(node).Load()
		if f.boundary == scheme.Fixed {
			return ptx.Select(node.Equals(position), value, ghost)
		}
		return value
	})
}

// store writes the nodes that the thread answers for.
func (f *frame) store(values ptx.Pointer, r run) {
	from := f.begin().Minus(f.start).Max(ptx.Select(f.isLast, f.repeated, f.Int(0)))
	to, own := ptx.Select(f.isGhost, f.Int(0), f.end().Minus(f.start)), values.Index(f.start)
	f.eachWithin(from, to, func(i int) { own.At(i).Store(r[i]) })
}

// eachWithin visits the places of the run from one below another.
func (f *frame) eachWithin(from, to ptx.Int, visit func(i int)) {
	for i := range f.run {
		f.If(f.Int(i).Within(from, to), func() { visit(i) })
	}
}

func (f *frame) each(value func(i int) ptx.Float) run {
	r := make(run, f.run)
	for i := range r {
		r[i] = value(i)
	}
	return r
}
