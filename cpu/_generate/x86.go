package main

import (
	"slices"

	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/reg"
)

// x86 is the machine for AVX-512 and AVX2, where one operand of an instruction may be in memory.
type x86 struct {
	*emitter
	c *build.Context
}

func newX86(c *build.Context, p *placement) *x86 {
	e := &x86{c: c}
	e.emitter = newEmitter(e, p)
	return e
}

// newTrialX86 returns a machine whose instructions are thrown away.
func newTrialX86(p *placement) *x86 {
	c := build.NewContext()
	c.Function("trial")
	return newX86(c, p)
}

func (e *x86) vector(index int) reg.Register { return e.target.vector(index) }

func (e *x86) memory(m memory) operand.Mem {
	if m.array == nil {
		return operand.Mem{Base: frameReg, Disp: m.offset}
	}
	return operand.Mem{Base: arrayRegs[slices.Index(e.arrays, m.array)], Disp: m.offset}
}

func (e *x86) operand(v *value) operand.Op {
	index, place := e.locate(v)
	if place != nil {
		return e.memory(*place)
	}
	return e.vector(index)
}

func (e *x86) load(from memory, to int)      { e.c.VMOVUPD(e.memory(from), e.vector(to)) }
func (e *x86) broadcast(from memory, to int) { e.c.VBROADCASTSD(e.memory(from), e.vector(to)) }
func (e *x86) store(from int, to memory)     { e.c.VMOVUPD(e.vector(from), e.memory(to)) }
func (e *x86) zero(index int)                { e.c.VXORPD(e.vector(index), e.vector(index), e.vector(index)) }
func (e *x86) comment(text string)           { e.c.Comment(text) }

// emitFMA picks the form that overwrites an operand which is no longer needed.
func (e *x86) emitFMA(v *value) {
	a, b, sum := v.args[0], v.args[1], v.args[2]
	reusable := func(x *value) bool { return e.reusable(x, v) }
	if reusable(b) || e.inMemory(a) && !reusable(a) {
		a, b = b, a
	}
	var dst int
	if reusable(a) && !reusable(sum) {
		dst = e.held[a]
		if e.inMemory(b) {
			e.c.VFMADD132PD(e.operand(b), e.vector(e.fetch(sum)), e.vector(dst))
		} else {
			e.c.VFMADD213PD(e.operand(sum), e.operand(b), e.vector(dst))
		}
	} else {
		if dst = e.held[sum]; !reusable(sum) {
			if dst = e.destination(v); e.operand(sum) != e.vector(dst) {
				e.c.VMOVUPD(e.operand(sum), e.vector(dst))
			}
		}
		first := e.vector(e.fetch(a))
		e.c.VFMADD231PD(e.operand(b), first, e.vector(dst))
	}
	e.release(v.args)
	e.held[v], e.busy[dst] = dst, true
}

func (e *x86) emitSelect(v *value) {
	yes, mask, no := v.args[0], e.vector(e.fetch(v.args[1])), v.args[2]
	dst := e.held[no]
	if !e.reusable(no, v) {
		dst = e.destination(v)
		e.c.VMOVUPD(e.operand(no), e.vector(dst))
	}
	if e.target == avx512 {
		const secondChoosesThirdOverFirst = 0xb8 // a truth table
		e.c.VPTERNLOGQ(operand.U8(secondChoosesThirdOverFirst), e.operand(yes), mask, e.vector(dst))
	} else {
		e.c.VBLENDVPD(mask, e.operand(yes), e.vector(dst), e.vector(dst))
	}
	e.release(v.args)
	e.held[v], e.busy[dst] = dst, true
}

func (e *x86) emitPlain(v *value) {
	c, a, b := e.c, v.args[0], v.args[len(v.args)-1]
	if e.inMemory(a) && slices.Contains([]op{opAdd, opMul, opAnd, opOr, opXor, opAddInt}, v.op) {
		a, b = b, a
	}
	first := e.vector(e.fetch(a))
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
