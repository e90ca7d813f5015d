package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// emitter turns one row into instructions, and hands out the temporary registers.
type emitter struct {
	*placement
	c     *build.Context
	bytes int // of a vector

	constantSlots map[*value]int
	lineSlots     map[*line]int
	frameSlots    int

	emitting []*value
	phase    int
	left     map[*value]int // reads still to come in this row
	held     map[*value]int // the register that holds a value
	busy     []bool
	starved  bool
}

func newEmitter(c *build.Context, p *placement) *emitter {
	e := &emitter{placement: p, c: c, bytes: 8 * p.target.lanes, constantSlots: map[*value]int{}, lineSlots: map[*line]int{}}
	for _, v := range p.constants {
		if _, ok := p.fixedRegs[v]; !ok {
			e.constantSlots[v] = e.frameSlots
			e.frameSlots++
		}
	}
	for _, l := range p.lines {
		if _, ok := p.lineRegs[l]; !ok && l.source.op != opLoad {
			e.lineSlots[l] = e.frameSlots
			e.frameSlots += p.slots(l)
		}
	}
	return e
}

func (e *emitter) vector(index int) reg.Register { return e.target.vector(index) }

func (e *emitter) frame(slot int) operand.Mem {
	return operand.Mem{Base: frameReg, Disp: e.bytes * slot}
}

func (e *emitter) address(a *array, offset int) operand.Mem {
	return operand.Mem{Base: arrayRegs[slices.Index(e.arrays, a)], Disp: 8 * (offset + e.phase*a.stride)}
}

func (e *emitter) ring(l *line, age int) int {
	size := e.slots(l)
	return ((e.phase-age)%size + size) % size
}

// locate returns the register that holds v, or else its place in memory.
func (e *emitter) locate(v *value) (index int, memory operand.Op) {
	if index, ok := e.held[v]; ok {
		return index, nil
	}
	if index, ok := e.fixedRegs[v]; ok {
		return index, nil
	}
	switch v.op {
	case opConstant, opLiteral:
		return 0, e.frame(e.constantSlots[v])
	case opPast:
		if first, ok := e.lineRegs[v.line]; ok {
			return first + e.ring(v.line, v.offset), nil
		}
		if slot, ok := e.lineSlots[v.line]; ok {
			return 0, e.frame(slot + e.ring(v.line, v.offset))
		}
		source := v.line.source
		return 0, e.address(source.array, source.offset-v.offset*source.array.stride)
	default:
		return 0, e.address(v.array, v.offset)
	}
}

func (e *emitter) operand(v *value) operand.Op {
	index, memory := e.locate(v)
	if memory != nil {
		return memory
	}
	return e.vector(index)
}

func (e *emitter) inMemory(v *value) bool {
	_, memory := e.locate(v)
	return memory != nil
}

func (e *emitter) temporary() int {
	for index := e.used; index < len(e.busy); index++ {
		if !e.busy[index] {
			e.busy[index] = true
			return index
		}
	}
	e.starved = true
	return 0
}

// fetch brings v into a register, if it is not in one.
func (e *emitter) fetch(v *value) operand.Op {
	if _, memory := e.locate(v); memory != nil {
		e.held[v] = e.temporary()
		e.c.VMOVUPD(memory, e.vector(e.held[v]))
	}
	return e.operand(v)
}

// release counts a read of each argument, and frees the temporaries that are finished with.
func (e *emitter) release(args []*value) {
	for _, v := range args {
		e.left[v]--
		// A constant can be read from memory again, so it does not hold a register for later.
		if index, ok := e.held[v]; ok && (e.left[v] == 0 || invariant(v)) {
			e.busy[index] = false
			delete(e.held, v)
		}
	}
}

// home returns the register of the line that v feeds, directly or through a chain of sums.
func (e *emitter) home(v *value) (index int, ok bool) {
	if first, ok := e.lineRegs[v.line]; ok {
		return first + e.ring(v.line, v.age), true
	}
	for _, user := range e.emitting {
		addsTo := user.op == opFMA && user.args[2] == v || user.op == opAdd && user.args[0] == v
		if addsTo && e.left[v] == 1 && v.line == nil {
			return e.home(user)
		}
	}
	return 0, false
}

func (e *emitter) destination(v *value) int {
	if index, ok := e.home(v); ok {
		return index
	}
	return e.temporary()
}

// emitRow emits some values of the row that lies phase rows from the arrays' registers.
func (e *emitter) emitRow(phase int, values []*value) {
	e.emitting, e.phase, e.left, e.held = values, phase, map[*value]int{}, map[*value]int{}
	e.busy = make([]bool, e.target.registers)
	for _, v := range e.emitting {
		for _, arg := range v.args {
			e.left[arg]++
		}
	}
	for _, v := range e.emitting {
		e.emit(v)
		if slot, ok := e.lineSlots[v.line]; ok && v.op != opPast {
			e.c.VMOVUPD(e.operand(v), e.frame(slot+e.ring(v.line, 0)))
			if e.left[v] == 0 {
				e.left[v]++
				e.release([]*value{v})
			}
		}
	}
}

func (e *emitter) emit(v *value) {
	switch v.op {
	case opPast:
	case opLoad:
		if _, ok := e.lineRegs[v.line]; ok {
			e.held[v] = e.destination(v)
			e.c.VMOVUPD(e.address(v.array, v.offset), e.vector(e.held[v]))
		} else if e.left[v] > 1 && !invariant(v) {
			e.fetch(v)
		}
	case opBroadcast:
		e.held[v] = e.temporary()
		e.c.VBROADCASTSD(e.address(v.array, v.offset), e.vector(e.held[v]))
	case opStore:
		e.c.VMOVUPD(e.fetch(v.args[0]), e.address(v.array, v.offset))
		e.release(v.args)
	case opFMA:
		e.emitFMA(v)
	default:
		e.emitPlain(v)
	}
}

// spent reports whether this is the last read of a value that the row itself put in a register.
func (e *emitter) spent(v *value) bool {
	_, held := e.held[v]
	_, inRing := e.lineRegs[v.line]
	return held && e.left[v] == 1 && !inRing
}

// emitFMA picks the form that overwrites an operand which is no longer needed.
func (e *emitter) emitFMA(v *value) {
	a, b, sum := v.args[0], v.args[1], v.args[2]
	home, hasHome := e.home(v)
	reusable := func(x *value) bool { return e.spent(x) && (!hasHome || e.held[x] == home) }
	if reusable(b) || e.inMemory(a) && !reusable(a) {
		a, b = b, a
	}
	var dst int
	if reusable(a) && !reusable(sum) {
		dst = e.held[a]
		if e.inMemory(b) {
			e.c.VFMADD132PD(e.operand(b), e.fetch(sum), e.vector(dst))
		} else {
			e.c.VFMADD213PD(e.operand(sum), e.operand(b), e.vector(dst))
		}
	} else {
		if dst = e.held[sum]; !reusable(sum) {
			if dst = e.destination(v); e.operand(sum) != e.vector(dst) {
				e.c.VMOVUPD(e.operand(sum), e.vector(dst))
			}
		}
		first := e.fetch(a)
		e.c.VFMADD231PD(e.operand(b), first, e.vector(dst))
	}
	e.release(v.args)
	e.held[v], e.busy[dst] = dst, true
}

func (e *emitter) emitPlain(v *value) {
	c, a, b := e.c, v.args[0], v.args[len(v.args)-1]
	if e.inMemory(a) && slices.Contains([]op{opAdd, opMul, opAnd, opOr, opXor, opAddInt}, v.op) {
		a, b = b, a
	}
	first := e.fetch(a)
	second := e.operand(b)
	e.release(v.args)
	e.held[v] = e.destination(v)
	dst, immediate := e.vector(e.held[v]), operand.U8(v.offset)

	switch wide := e.target == avx512; {
	case v.op == opSqrt:
		c.VSQRTPD(first, dst)
	case v.op == opExponent:
		c.VGETEXPPD(first, dst)
	case v.op == opMantissa:
		c.VGETMANTPD(immediate, first, dst)
	case v.op == opShiftLeft:
		c.VPSLLQ(immediate, first, dst)
	case v.op == opShiftRight:
		c.VPSRLQ(immediate, first, dst)
	case v.op == opCompare && wide:
		c.VCMPPD(immediate, second, first, reg.K1)
		c.VPMOVM2Q(reg.K1, dst)
	case v.op == opCompare:
		c.VCMPPD(immediate, second, first, dst)
	case v.op == opRotate && wide: // lane w takes from lane w - offset
		c.VALIGNQ(operand.U8((8-v.offset)%8), first, first, dst)
	case v.op == opRotate:
		c.VPERMPD(map[int]operand.U8{1: 0b10_01_00_11, -1: 0b00_11_10_01}[v.offset], first, dst)
	default:
		map[op]func(...operand.Op){
			opAdd: c.VADDPD, opSub: c.VSUBPD, opMul: c.VMULPD, opDiv: c.VDIVPD, opMin: c.VMINPD, opMax: c.VMAXPD,
			opAnd: c.VANDPD, opOr: c.VORPD, opXor: c.VXORPD, opAndNot: c.VANDNPD, opAddInt: c.VPADDQ, opScale: c.VSCALEFPD,
		}[v.op](second, first, dst)
	}
}
