package main

import (
	"fmt"
	"slices"
	"strings"
)

// General registers: R0 is the arena, R1 the arguments, R2 the rows left, and R3 scratch.
const (
	firstArrayRegister = 4
	// firstSlot is where the stack slots start: aligned, and past the saved link register.
	firstSlot = 16
)

// arm is the machine for NEON, where every operand is a register and an FMA overwrites what it adds to.
type arm struct {
	*emitter
	code []statement
	// Offsets cannot be negative, so an array's register points bias bytes before the row.
	// lowest is the least offset met so far, from which a second pass takes its bias.
	bias, lowest map[*array]int
}

func newARM(p *placement) *arm {
	e := &arm{lowest: map[*array]int{}}
	e.emitter = newEmitter(e, p)
	return e
}

func (e *arm) put(f *form, operands ...int) { e.code = append(e.code, f.with(operands...)) }

// native appends what Go's assembler has itself.
func (e *arm) native(armSyntax, format string, args ...any) {
	e.code = append(e.code, statement{text: "\t" + fmt.Sprintf(format, args...), arm: armSyntax})
}

func (e *arm) label(name string) { e.code = append(e.code, statement{text: name + ":"}) }

func (e *arm) access(f *form, register int, m memory) {
	if m.array == nil {
		e.put(f, register, stackPointer, firstSlot+m.offset)
		return
	}
	e.lowest[m.array] = min(e.lowest[m.array], m.offset)
	e.put(f, register, firstArrayRegister+slices.Index(e.arrays, m.array), m.offset+e.bias[m.array])
}

func (e *arm) load(from memory, to int)  { e.access(ldrQ, to, from) }
func (e *arm) store(from int, to memory) { e.access(strQ, from, to) }
func (e *arm) zero(index int)            { e.put(eor, index, index, index) }
func (e *arm) comment(text string)       { e.native("", "// %s", text) }

// broadcast fills only the first lane, since a product can take a factor from there.
func (e *arm) broadcast(from memory, to int) { e.access(ldrD, to, from) }

// product returns the instruction that multiplies a and b, and their registers.
func (e *arm) product(whole, byLane *form, a, b *value) (f *form, n, m int) {
	if a.op == opBroadcast {
		a, b = b, a
	}
	if b.op == opBroadcast {
		return byLane, e.fetch(whole.vector(a)), e.fetch(b)
	}
	return whole, e.fetch(a), e.fetch(b)
}

// vector returns v, which f is about to read in both lanes.
func (f *form) vector(v *value) *value {
	if v.op == opBroadcast {
		panic("a scalar is an operand of " + f.macro + ", and can only be one factor of a product")
	}
	return v
}

func (e *arm) emitFMA(v *value)    { e.overwrite(v, fmla, fmlaLane) }
func (e *arm) emitSelect(v *value) { e.overwrite(v, bit, nil) }

// overwrite emits an instruction whose third operand is also its destination.
func (e *arm) overwrite(v *value, whole, byLane *form) {
	sum := whole.vector(v.args[2])
	dst, place := e.locate(sum)
	if e.loadsAddend(v) {
		place = e.frame(e.constantSlots[sum])
	}
	if from := dst; place != nil {
		dst = e.destination(v)
		e.load(*place, dst)
	} else if !e.reusable(sum, v) {
		if dst = e.destination(v); dst != from {
			e.put(orr, dst, from, from)
		}
	}
	f, n, m := e.product(whole, byLane, v.args[0], v.args[1])
	e.put(f, dst, n, m)
	e.release(v.args)
	e.held[v], e.busy[dst] = dst, true
}

var neonForms = map[op]*form{
	opAdd: fadd, opSub: fsub, opDiv: fdiv, opMin: fmin, opMax: fmax, opSqrt: fsqrt, opCompare: fcmeq,
	opAnd: and, opOr: orr, opXor: eor, opAndNot: bic, opAddInt: iadd, opShiftLeft: shl, opShiftRight: ushr,
	opRotate: ext, // which swaps the two lanes, whatever the direction
}

func (e *arm) emitPlain(v *value) {
	a, b, f := v.args[0], v.args[len(v.args)-1], neonForms[v.op]
	var n, m int
	if v.op == opMul {
		f, n, m = e.product(fmul, fmulLane, a, b)
	} else {
		n, m = e.fetch(f.vector(a)), e.fetch(f.vector(b))
	}
	e.release(v.args)
	dst := e.destination(v)
	e.held[v] = dst
	switch {
	case f == fsqrt:
		e.put(f, dst, n)
	case f == shl || f == ushr:
		e.put(f, dst, n, v.offset)
	case f == bic:
		e.put(f, dst, m, n)
	case v.op == opCompare && v.offset == less:
		e.put(fcmgt, dst, m, n)
	default:
		e.put(f, dst, n, m)
	}
}

// neonFunction is the assembly of a function, and the part of that which loops.
type neonFunction struct {
	name, frame string
	code, loop  []statement
	rows        int // in one pass of the loop
}

func neonFunctions(all []kernel) []neonFunction {
	var functions []neonFunction
	for _, k := range all {
		if k.runsOn(neon) {
			functions = append(functions, assembleNEON(k))
		}
	}
	return append(functions, neonControl()...)
}

func assembleNEON(k kernel) neonFunction {
	p := place(trace(k, neon))
	trial, e := newARM(p), newARM(p)
	trial.emitKernel()
	e.bias = map[*array]int{}
	for a, offset := range trial.lowest {
		e.bias[a] = -offset
	}
	loop := e.emitKernel()
	frame := 0
	if e.frameSlots > 0 {
		frame = firstSlot + e.bytes*e.frameSlots
	}
	return neonFunction{k.name(neon), fmt.Sprintf("$%d-32", frame), e.code, loop, p.period * p.group}
}

func (e *arm) emitKernel() (loop []statement) {
	e.native("", "MOVD arena_base+0(FP), R0; MOVD args+24(FP), R1; MOVD (R1), R2")
	for i, a := range e.arrays {
		back := ""
		if e.bias[a] != 0 {
			back = fmt.Sprintf("; SUB $%d, R%d", e.bias[a], firstArrayRegister+i)
		}
		e.native("", "MOVD %d(R1), R3; ADD R3<<3, R0, R%d%s", 8*(i+2), firstArrayRegister+i, back)
	}
	if e.passed > 0 {
		e.native("", "MOVD 8(R1), R3; ADD R3<<3, R0, R0")
	}
	e.prepare(func(v *value, to int) {
		if v.op == opConstant { // which come in the order of their places
			e.native("", "VLD1R.P 8(R0), [V%d.D2]", to)
		} else {
			e.native("", "MOVD $%#x, R3; VDUP R3, V%d.D2", v.bits, to)
		}
	})
	e.emitWarmUp()

	e.label("loop")
	start := len(e.code)
	e.emitPeriod(func() { e.countDown("EQ", "done") })
	for i, a := range e.arrays {
		if bytes, register := 8*a.stride*e.period, firstArrayRegister+i; bytes != 0 {
			e.native(fmt.Sprintf("add x%d, x%[1]d, #%d", register, bytes), "ADD $%d, R%d", bytes, register)
		}
	}
	e.countDown("NE", "loop")
	loop = e.code[start:]
	if e.period > 1 {
		e.label("done")
	}
	e.native("", "RET")
	return loop
}

func (e *arm) countDown(condition, label string) {
	e.native("subs x2, x2, #1\nb."+strings.ToLower(condition)+" "+label, "SUBS $1, R2; B%s %s", condition, label)
}

// neonChains is more than any core's FMA units times their latency.
const neonChains = 24

var neonControlStubs = fmt.Sprintf(`// swapControl sets this thread's FPCR, and returns the old word.
func swapControl(word uint32) uint32

// fmaLoopNEON runs rounds of fmaChains independent fused multiply-adds.
func fmaLoopNEON(rounds int)

const fmaChains = %d

`, neonChains)

func neonControl() []neonFunction {
	var swap, peak arm
	for _, text := range []string{"MRS FPCR, R0", "MOVWU word+0(FP), R1", "MSR R1, FPCR", "MOVW R0, ret+8(FP)", "RET"} {
		swap.native("", "%s", text)
	}
	peak.native("", "MOVD rounds+0(FP), R2")
	for i := range neonChains + 1 {
		peak.zero(i)
	}
	peak.label("loop")
	for i := range neonChains {
		peak.put(fmla, i, neonChains, neonChains)
	}
	peak.countDown("NE", "loop")
	peak.native("", "RET")
	return []neonFunction{
		{name: "swapControl", frame: "$0-12", code: swap.code}, {name: "fmaLoopNEON", frame: "$0-8", code: peak.code},
	}
}

func neonFile(functions []neonFunction) []byte {
	var w strings.Builder
	w.WriteString(header + "//go:build arm64 && !purego\n\n")
	for _, f := range forms {
		w.WriteString(f.definition())
	}
	for _, f := range functions {
		fmt.Fprintf(&w, "\nTEXT ·%s(SB), %s\n", f.name, f.frame)
		for _, s := range f.code {
			w.WriteString(s.text + "\n")
		}
	}
	return []byte(foldRows(w.String()))
}
