package main

import (
	"math"
	"slices"
)

// row records the arithmetic of one pass through a kernel's loop. A row is one
// vector: a node from each lane. A kernel's arguments are the number of rows, the
// place of its constants in the arena, and the place of each array in order.
type row struct {
	target    target
	values    []*value
	arrays    []*array
	lines     []*line
	constants []*value
	passed    int // how many constants come from the arena
	// warmUp is the number of rows that fill the lines. Unless the kernel fills them itself,
	// the caller starts that much early, and what is stored meanwhile falls in the padding.
	warmUp int
	// keepsRowsBefore says that the kernel fills its lines itself on every target, and so stores no rubbish.
	keepsRowsBefore bool
	// group is the number of rows that one pass takes.
	group int
}

func trace(k kernel, t target) *row {
	r := &row{target: t, group: 1}
	k.body(r)
	return r
}

type op int

const (
	opConstant op = iota // offset is its place among the constants
	opLiteral
	opLoad
	opBroadcast
	opPast // what a line held offset rows ago
	opStore
	opAdd
	opSub
	opMul
	opDiv
	opFMA // args[0]·args[1] + args[2]
	opMin // NaN if args[1] is; on x86, args[1] if args[0] is NaN
	opMax
	opSqrt
	opCall // portable only
	opAnd
	opOr
	opXor
	opAndNot // args[1] without the bits of args[0]
	opSelect // the bits of args[0] where args[1] has ones, and of args[2] elsewhere
	opAddInt
	opShiftLeft
	opShiftRight
	opCompare
	opRotate
	opExponent // AVX-512 only, like the next two
	opMantissa
	opScale // args[0]·2^args[1]
)

type value struct {
	op     op
	args   []*value
	array  *array
	line   *line // the line that this value feeds, or is read from
	age    int   // at which it enters its line
	offset int   // in float64s for an array; also an immediate operand
	bits   uint64
	name   string
}

// array is a place in the arena that moves by stride float64s each row.
type array struct {
	name   string
	stride int
}

// line remembers a value for some rows. It starts as zero.
type line struct {
	source *value
	depth  int
	sums   bool // every age is added to in place, so the line must be in registers
}

func (r *row) record(v *value) *value {
	r.values = append(r.values, v)
	return v
}

func (r *row) apply(o op, args ...*value) *value { return r.record(&value{op: o, args: args}) }

func (r *row) immediate(o op, n int, args ...*value) *value {
	return r.record(&value{op: o, args: args, offset: n})
}

func (r *row) add(a, b *value) *value    { return r.apply(opAdd, a, b) }
func (r *row) sub(a, b *value) *value    { return r.apply(opSub, a, b) }
func (r *row) mul(a, b *value) *value    { return r.apply(opMul, a, b) }
func (r *row) div(a, b *value) *value    { return r.apply(opDiv, a, b) }
func (r *row) fma(a, b, c *value) *value { return r.apply(opFMA, a, b, c) }

// accumulate returns sum + a·b, where a nil sum is zero.
func (r *row) accumulate(sum, a, b *value) *value {
	if sum == nil {
		return r.mul(a, b)
	}
	return r.fma(a, b, sum)
}

// choose takes yes in the lanes where mask is all ones, and no where it is zero.
func (r *row) choose(mask, yes, no *value) *value { return r.apply(opSelect, yes, mask, no) }

// strided declares the next array argument.
func (r *row) strided(name string, stride int) *array {
	a := &array{name, stride}
	r.arrays = append(r.arrays, a)
	return a
}

func (r *row) array(name string) *array { return r.strided(name, r.target.lanes) }

// at reads the row that lies a number of rows ahead.
func (r *row) at(a *array, rows int) *value {
	return r.record(&value{op: opLoad, array: a, offset: rows * r.target.lanes})
}

// scalar reads one float64 into every lane.
func (r *row) scalar(a *array, offset int) *value {
	return r.record(&value{op: opBroadcast, array: a, offset: offset})
}

func (r *row) store(a *array, v *value) {
	r.record(&value{op: opStore, array: a, args: []*value{v}})
}

// interleave turns a row without lines into a group of rows that advance
// together. Otherwise a long chain of operations fills the processor's queue and stalls it.
func (r *row) interleave(group int) {
	single, twins := r.values, map[*value][]*value{}
	r.values, r.group = nil, group
	for _, v := range single {
		for i := range group {
			twin := *v
			twin.args = slices.Clone(v.args)
			for j, arg := range v.args {
				if twins[arg] != nil {
					twin.args[j] = twins[arg][i]
				}
			}
			if v.array != nil {
				twin.offset += i * v.array.stride
			}
			twins[v] = append(twins[v], r.record(&twin))
		}
	}
	for _, a := range r.arrays {
		a.stride *= group
	}
}

// constant declares the next constant that the caller passes.
func (r *row) constant() *value {
	v := &value{op: opConstant, offset: r.passed}
	r.passed++
	r.constants = append(r.constants, v)
	return v
}

func (r *row) constantList(count int) []*value {
	list := make([]*value, count)
	for i := range list {
		list[i] = r.constant()
	}
	return list
}

func (r *row) number(x float64) *value { return r.pattern(math.Float64bits(x)) }

func (r *row) pattern(bits uint64) *value {
	for _, c := range r.constants {
		if c.op == opLiteral && c.bits == bits {
			return c
		}
	}
	v := &value{op: opLiteral, bits: bits}
	r.constants = append(r.constants, v)
	return v
}

// newLine returns a line to be fed later, for a recurrence.
func (r *row) newLine() *line {
	l := &line{}
	r.lines = append(r.lines, l)
	return l
}

func (l *line) feed(v *value) *line {
	l.source, v.line = v, l
	return l
}

func (r *row) keep(v *value) *line { return r.newLine().feed(v) }

// ago returns what l was fed a number of rows ago.
func (r *row) ago(l *line, rows int) *value {
	if rows == 0 {
		return l.source
	}
	l.depth = max(l.depth, rows)
	return r.record(&value{op: opPast, line: l, offset: rows})
}

// splitHorner is horner with the even and odd terms apart, which halves the chain of a long polynomial.
func (r *row) splitHorner(x *value, coefficients []*value) *value {
	square := r.mul(x, x)
	var sums [2]*value
	for i, c := range slices.Backward(coefficients) {
		if sums[i%2] != nil {
			c = r.fma(sums[i%2], square, c)
		}
		sums[i%2] = c
	}
	return r.fma(sums[1], x, sums[0])
}

// horner evaluates a polynomial whose coefficients run from the constant term up.
func (r *row) horner(x *value, coefficients []*value) *value {
	sum := coefficients[len(coefficients)-1]
	for i := len(coefficients) - 2; i >= 0; i-- {
		sum = r.fma(sum, x, coefficients[i])
	}
	return sum
}
