package main

import (
	"bytes"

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
	return []byte(header + foldRows(string(afterHeader))), nil
}

func assemble(c *build.Context, name string, p *placement) {
	c.Function(name)
	c.SignatureExpr("func" + signature)
	e := newX86(c, p)
	e.prologue()
	e.emitWarmUp()
	c.Label("loop")
	e.emitPeriod(func() {
		c.DECQ(rowsReg)
		c.JEQ(operand.LabelRef("done"))
	})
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

func (e *x86) prologue() {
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
	e.prepare(func(v *value, to int) {
		if v.op == opConstant {
			c.VBROADCASTSD(operand.Mem{Base: arena, Disp: 8 * v.offset}, e.vector(to))
			return
		}
		c.MOVQ(operand.U64(v.bits), scratch)
		c.VMOVQ(scratch, vectorRegister(reg.S128, e.spare()))
		c.VBROADCASTSD(vectorRegister(reg.S128, e.spare()), e.vector(to))
	})
	c.MOVQ(argument(0), rowsReg)
}

const controlStubs = `// swapControl sets this thread's MXCSR, and returns the old one.
func swapControl(word uint32) uint32

// fmaLoopAVX512 and fmaLoopAVX2 run rounds of fmaChains independent fused multiply-adds.
func fmaLoopAVX512(rounds int)
func fmaLoopAVX2(rounds int)

const fmaChains = 12

`

func assembleControl() ([]byte, error) {
	return assembleFile(func(c *build.Context) {
		c.Function("swapControl")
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

		for _, t := range []target{avx512, avx2} {
			unitLoop(c, "fmaLoop", t, true, false)
			unitLoop(c, "addLoop", t, false, true)
			unitLoop(c, "mixedLoop", t, true, true)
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
