package kernel

import (
	"unsafe"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// A constant, symmetric band is solved in parallel, with nothing cut off above rounding error.
// The host factors it into a forward and a backward recurrence whose order is its radius:
//
//	y[i] = gain·b[i] + Σ feedback[k]·y[i-1-k]        x[i] = y[i] + Σ feedback[k]·x[i+1+k]
//
// All that a recurrence takes from the nodes behind it is its carry: its last values. Since it is linear, each thread
// can run its own piece from a zero carry, a scan over the threads (Kogge and Stone, 1973) gives each its true carry,
// and a second run gives the true values. The boundary rule only decides which carries enter the mesh at its ends.

type direction int

const (
	forward direction = iota
	backward
)

// carry holds the newest value first.
type carry []ptx.Float

const matrixWords = int(unsafe.Sizeof(matrix{}) / ptx.Word)

// chain is consecutive threads that hand carries on.
type chain struct {
	*block
	radius      int
	rank, count ptx.Int
	own         ptx.Pointer // two carries' room in shared memory
	apart       int         // the words between two threads' own
	powers      ptx.Pointer // for a thread's piece. Only the first and the last may have another length
	levels      ptx.Int     // of the scan
}

// countLevels finds how many doublings reach across the chain, or as far as a carry matters.
func (c *chain) countLevels() {
	c.levels = c.Int(0)
	for level := range scanLevels {
		c.levels = ptx.Select(c.Int(1<<level).Less(c.count), c.Int(level+1), c.levels)
	}
	c.levels = c.levels.Min(member(c.powers, unsafe.Offsetof(powers{}.Levels)).LoadInt())
}

func (c *chain) zero() carry { return c.carryOf(func(int) ptx.Float { return c.Float(0).Copy() }) }

func (c *chain) read(from ptx.Pointer) carry {
	return c.carryOf(func(k int) ptx.Float { return from.At(k).Load() })
}

func (c *chain) carryOf(value func(k int) ptx.Float) carry {
	values := make(carry, c.radius)
	for k := range values {
		values[k] = value(k)
	}
	return values
}

func (v carry) write(to ptx.Pointer) {
	for k, value := range v {
		to.At(k).Store(value)
	}
}

func (v carry) set(to carry) {
	for k := len(v) - 1; k >= 0; k-- {
		v[k].Set(to[k])
	}
}

// plus returns v + m·other.
func (v carry) plus(m ptx.Pointer, other carry) carry {
	sum := make(carry, len(v))
	for row := range sum {
		sum[row] = v[row]
		for k := 0; k < len(other); k += 2 {
			first, second := m.At(row*(maxBand+1) + k).LoadPair()
			if sum[row] = first.TimesPlus(other[k], sum[row]); k+1 < len(other) {
				sum[row] = second.TimesPlus(other[k+1], sum[row])
			}
		}
	}
	return sum
}

// along returns the thread's place in the chain, counted in a direction, and the words to the thread behind it.
func (c *chain) along(d direction) (rank ptx.Int, behind int) {
	if d == backward {
		return c.count.Minus(c.Int(1)).Minus(c.rank), c.apart
	}
	return c.rank, -c.apart
}

// scan turns the carry that leaves each piece when none enters it into the one that truly does.
func (c *chain) scan(d direction, leaving carry, turn ptx.Int) {
	rank, behind := c.along(d)
	level, distance := c.Int(0).Copy(), c.Int(1).Copy()
	c.While(func() ptx.Bool { return level.Less(c.levels) }, func() {
		shown := c.show(leaving, turn)
		c.If(rank.Within(distance, c.count), func() {
			leaving.set(leaving.plus(c.powers.Record(level, matrixWords), c.read(shown.Record(distance, behind))))
		})
		level.Set(level.Plus(c.Int(1)))
		distance.Set(distance.Plus(distance))
	})
}

// show puts a carry where the block can read it. Two places take turns, so that the barrier of each guards the other.
func (c *chain) show(v carry, turn ptx.Int) ptx.Pointer {
	place := c.own.Index(turn)
	turn.Set(c.Int(c.radius).Minus(turn))
	v.write(place)
	c.barrier("scan")
	return place
}

// handOn sets entering to what leaves the piece behind, in every thread but the chain's first.
func (c *chain) handOn(d direction, leaving, entering carry, turn ptx.Int) {
	rank, behind := c.along(d)
	shown := c.show(leaving, turn)
	c.If(rank.Within(c.Int(1), c.count), func() { entering.set(c.read(shown.At(behind))) })
}

// enter sets the forward carry of the chain's first thread, and the backward one of its last. They run the same code.
func (c *chain) enter(entering [2]carry, enters func(d ptx.Int) carry) {
	from := ptx.Select(c.rank.Equals(c.Int(0)), c.Int(0), c.Int(1))
	to := ptx.Select(c.rank.Plus(c.Int(1)).Equals(c.count), c.Int(2), c.Int(1))
	c.For(from, to, c.Int(1), func(d ptx.Int) {
		v := enters(d)
		for own := range entering {
			c.If(d.Equals(c.Int(own)), func() { entering[own].set(v) })
		}
	})
}

// recurrence solves for one field over a frame.
type recurrence struct {
	chain
	frame    *frame
	factors  ptx.Pointer
	gain     ptx.Float
	feedback carry
}

// newRecurrence returns nil for a field that has no constant band.
func (f *frame) newRecurrence(field int) *recurrence {
	op := f.operators[field]
	if op == nil || op.band == nil {
		return nil
	}
	r := &recurrence{frame: f, factors: f.record.At(f.factorsAt(field))}
	runs := member(r.factors, unsafe.Offsetof(factors{}.Runs))
	r.chain = chain{
		block: f.block, radius: op.radius, rank: f.rank, count: f.threads, own: f.own, apart: f.threadWords, powers: runs,
	}
	r.countLevels()
	r.gain = member(r.factors, unsafe.Offsetof(factors{}.Gain)).Load()
	r.feedback = r.read(member(r.factors, unsafe.Offsetof(factors{}.Feedback)))
	return r
}

// next takes a recurrence over one node, and returns the new carry, whose first value is the node's.
func (r *recurrence) next(value ptx.Float, c carry) carry {
	for k := len(c) - 1; k >= 0; k-- {
		value = r.feedback[k].TimesPlus(c[k], value)
	}
	return append(carry{value}, c[:len(c)-1]...)
}

// over takes a recurrence over a whole run.
func (r *recurrence) over(d direction, values run, c carry) (run, carry) {
	out := make(run, len(values))
	for i := range values {
		if d == backward {
			i = len(values) - 1 - i
		}
		c = r.next(values[i], c)
		out[i] = c[0]
	}
	return out, c
}

// The last thread solves only for the nodes that its neighbour lacks, in a loop over shared memory.
// There the neighbour's run comes first, and those nodes follow it.

// overLast takes both recurrences over those nodes. It changes the carries that enter them to those that leave.
func (r *recurrence) overLast(carries [2]carry) {
	first, end := r.Int(r.run), r.Int(2*r.run).Minus(r.frame.repeated)
	node := r.cells.At(solvedCells).Index(first)
	last := r.cells.At(solvedCells).Index(end)
	r.Walk(node, last, 1, func() {
		carries[forward].set(r.next(node.At(givenCells-solvedCells).Load(), carries[forward]))
		node.Store(carries[forward][0])
	})
	r.Walk(node, r.cells.At(solvedCells).Index(first), -1, func() {
		carries[backward].set(r.next(node.At(-1).Load(), carries[backward]))
		node.At(-1).Store(carries[backward][0])
	})
}

// lastRun returns where the last thread's run starts in some cells.
func (r *recurrence) lastRun(cells int) ptx.Pointer {
	return r.cells.At(cells+r.run).Record(r.frame.repeated, -1)
}

// prepare scales a right-hand side, for any number of passes.
func (r *recurrence) prepare(b run) run {
	r.claim([2]int{0, 2 * r.radius})
	scaled := r.frame.each(func(i int) ptx.Float { return b[i].Times(r.gain) })
	r.If(r.frame.isLast, func() { carry(scaled).write(r.lastRun(givenCells)) })
	return scaled
}

// pass runs both recurrences. The forward carry must be 0 in all but the first thread, and the backward one in all but
// the last. It returns y, and the backward carry that leaves each thread, and leaves the forward one in its cells.
func (r *recurrence) pass(b run, entering [2]carry, turn ptx.Int) (y run, leaving carry) {
	_, leaving = r.over(forward, b, entering[forward])
	leaving = r.carryOf(func(k int) ptx.Float { return leaving[k].Copy() })
	r.scan(forward, leaving, turn)
	r.handOn(forward, leaving, entering[forward], turn)
	y, _ = r.over(forward, b, entering[forward])
	_, back := r.over(backward, y, r.zero())
	leaving.set(back)
	r.If(r.frame.isLast, func() {
		r.overLast(entering)
		entering[forward].write(r.cells.At(leavingCells))
		leaving.set(entering[backward])
	})
	r.scan(backward, leaving, turn)
	return y, leaving
}

// probe leaves in their cells the carries that leave the frame when none enters.
func (r *recurrence) probe(b run) {
	_, leaving := r.pass(b, [2]carry{r.zero(), r.zero()}, r.Int(0).Copy())
	r.If(r.rank.Equals(r.Int(0)), func() { leaving.write(r.cells.At(leavingCells + maxBand)) })
	r.barrier("probe")
}

// solve returns the solution, given what enters the frame in each direction.
func (r *recurrence) solve(b run, enters func(d ptx.Int) carry) run {
	entering, turn := [2]carry{r.zero(), r.zero()}, r.Int(0).Copy()
	r.enter(entering, enters)
	y, leaving := r.pass(b, entering, turn)
	r.handOn(backward, leaving, entering[backward], turn)
	x, _ := r.over(backward, y, entering[backward])
	r.If(r.rank.Equals(r.count.Minus(r.Int(2)).Max(r.Int(0))), func() { carry(x).write(r.cells.At(solvedCells)) })
	r.barrier("solved")
	r.If(r.frame.isLast, func() {
		for i, value := range x {
			value.Set(r.lastRun(solvedCells).At(i).Load())
		}
	})
	return x
}

// closing returns the carry that must enter a mesh, after one pass over all of it with none entering.
func (c *chain) closing(factorsAt ptx.Pointer, d ptx.Int) carry {
	matrices := member(factorsAt, unsafe.Offsetof(factors{}.Closure)).Record(d, 2*matrixWords)
	left := c.cells.At(leavingCells)
	return c.zero().plus(matrices, c.read(left)).plus(matrices.At(matrixWords), c.read(left.At(maxBand)))
}

// solveWhole solves on a mesh of one tile.
func (r *recurrence) solveWhole(b run) run {
	b = r.prepare(b)
	r.probe(b)
	return r.solve(b, func(d ptx.Int) carry { return r.closing(r.factors, d) })
}
