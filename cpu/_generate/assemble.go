package main

import (
	"bytes"
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
	"github.com/mmcloughlin/avo/pass"
	"github.com/mmcloughlin/avo/printer"
	"github.com/mmcloughlin/avo/reg"
)

var (
	arrayRegs = []reg.GPPhysical{reg.RSI, reg.RDI, reg.R8, reg.R9, reg.R10, reg.R11, reg.R12, reg.R13, reg.R14}
	rowsReg   = reg.RCX
	frameReg  = reg.RBX // the aligned start of the stack slots
)

func assembleAll(t target, all []kernel) ([]byte, error) {
	return assembleFile(func(c *build.Context) {
		for _, k := range all {
			if k.runsOn(t) {
				assemble(c, k.name(t), place(trace(k, t)))
			}
		}
	})
}

func assembleFile(functions func(*build.Context)) ([]byte, error) {
	c := build.NewContext()
	c.ConstraintExpr(assemblyBuild)
	functions(c)
	file, err := c.Result()
	if err != nil {
		return nil, err
	}
	if err := pass.Compile.Execute(file); err != nil {
		return nil, err
	}
	text, err := printer.NewGoAsm(printer.Config{}).Print(file)
	if err != nil {
		return nil, err
	}
	_, afterHeader, _ := bytes.Cut(text, []byte("\n\n"))
	return append([]byte(header), afterHeader...), nil
}

// fits reports whether a row can be emitted with the registers that p leaves.
func fits(p *placement) bool {
	if p.used >= p.target.registers {
		return false
	}
	c := build.NewContext()
	c.Function("trial")
	e := newEmitter(c, p)
	e.emitRow(0, p.values)
	return !e.starved
}

func assemble(c *build.Context, name string, p *placement) {
	c.Function(name)
	c.SignatureExpr("func" + signature)
	e := newEmitter(c, p)
	e.prologue()
	if p.fillsItself() {
		c.Comment("Fill the lines.")
		for phase := -p.warmUp; phase < 0; phase++ {
			e.emitRow(phase, p.neededAt(phase))
		}
	}

	c.Label("loop")
	for phase := range p.period {
		if p.period > 1 {
			c.Commentf("Row %d of %d.", phase+1, p.period)
		}
		e.emitRow(phase, p.values)
		if phase < p.period-1 {
			c.DECQ(rowsReg)
			c.JEQ(operand.LabelRef("done"))
		}
	}
	if e.starved {
		panic(fmt.Sprintf("%s needs more registers than there are", name))
	}
	for i, a := range p.arrays {
		if a.stride != 0 {
			c.ADDQ(operand.I32(8*a.stride*p.period), arrayRegs[i])
		}
	}
	c.DECQ(rowsReg)
	c.JNE(operand.LabelRef("loop"))
	c.Label("done")
	c.VZEROUPPER()
	c.RET()
}

func (e *emitter) prologue() {
	c, arena, args, scratch := e.c, reg.RAX, reg.RDX, reg.RCX
	argument := func(i int) operand.Mem { return operand.Mem{Base: args, Disp: 8 * i} }
	c.Load(c.Param("arena").Base(), arena)
	c.Load(c.Param("args"), args)
	for i := range e.arrays {
		c.MOVQ(argument(i+2), arrayRegs[i])
		c.LEAQ(operand.Mem{Base: arena, Index: arrayRegs[i], Scale: 8}, arrayRegs[i])
	}
	if e.frameSlots > 0 {
		c.LEAQ(c.AllocLocal(e.bytes*e.frameSlots+64).Offset(63), frameReg)
		c.ANDQ(operand.I32(-64), frameReg)
	}
	if e.passed > 0 {
		c.MOVQ(argument(1), scratch)
		c.LEAQ(operand.Mem{Base: arena, Index: scratch, Scale: 8}, arena)
	}
	// The last register is a temporary, and so free until the loop starts.
	spare := e.target.registers - 1
	for _, v := range e.constants {
		index, inRegister := e.fixedRegs[v]
		if !inRegister {
			index = spare
		}
		if v.op == opConstant {
			c.VBROADCASTSD(operand.Mem{Base: arena, Disp: 8 * v.offset}, e.vector(index))
		} else {
			c.MOVQ(operand.U64(v.bits), scratch)
			c.VMOVQ(scratch, vectorRegister(reg.S128, spare))
			c.VBROADCASTSD(vectorRegister(reg.S128, spare), e.vector(index))
		}
		if !inRegister {
			c.VMOVUPD(e.vector(index), e.frame(e.constantSlots[v]))
		}
	}
	for _, v := range e.values {
		if index, ok := e.fixedRegs[v]; ok {
			c.VMOVUPD(e.address(v.array, v.offset), e.vector(index))
		}
	}
	if !e.fillsItself() {
		e.zeroLines(spare)
	}
	c.MOVQ(argument(0), rowsReg)
}

func (e *emitter) zeroLines(spare int) {
	c := e.c
	zero := func(index int) { c.VXORPD(e.vector(index), e.vector(index), e.vector(index)) }
	for _, l := range e.lines {
		first, inRegisters := e.lineRegs[l]
		slot, onStack := e.lineSlots[l]
		if onStack {
			zero(spare)
		}
		for i := range e.slots(l) {
			if inRegisters {
				zero(first + i)
			} else if onStack {
				c.VMOVUPD(e.vector(spare), e.frame(slot+i))
			}
		}
	}
}

const controlStubs = `// swapMXCSR sets this thread's floating-point control word, and returns the old one.
func swapMXCSR(word uint32) uint32

// fmaLoopAVX512 and fmaLoopAVX2 run rounds of fmaChains independent fused multiply-adds.
func fmaLoopAVX512(rounds int)
func fmaLoopAVX2(rounds int)

const fmaChains = 12

`

func assembleControl() ([]byte, error) {
	return assembleFile(func(c *build.Context) {
		c.Function("swapMXCSR")
		c.Attributes(attr.NOSPLIT)
		c.SignatureExpr("func(word uint32) uint32")
		slot := c.AllocLocal(8)
		c.STMXCSR(slot)
		c.MOVL(slot, reg.EAX)
		c.Load(c.Param("word"), reg.ECX)
		c.MOVL(reg.ECX, slot)
		c.LDMXCSR(slot)
		c.Store(reg.EAX, c.ReturnIndex(0))
		c.RET()

		const chains = 12
		for _, t := range []target{avx512, avx2} {
			c.Function("fmaLoop" + t.name)
			c.Attributes(attr.NOSPLIT)
			c.SignatureExpr("func(rounds int)")
			c.Load(c.Param("rounds"), rowsReg)
			for i := range chains + 1 {
				c.VXORPD(t.vector(i), t.vector(i), t.vector(i))
			}
			c.Label("loop")
			for i := range chains {
				c.VFMADD231PD(t.vector(chains), t.vector(chains), t.vector(i))
			}
			c.DECQ(rowsReg)
			c.JNE(operand.LabelRef("loop"))
			c.VZEROUPPER()
			c.RET()
		}
	})
}

func vectorRegister(width reg.Spec, index int) reg.Register {
	return reg.Vector.Lookup(reg.Index(index), width)
}

func (t target) vector(index int) reg.Register {
	if t == avx512 {
		return vectorRegister(reg.S512, index)
	}
	return vectorRegister(reg.S256, index)
}
