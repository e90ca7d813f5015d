package main

import (
	"fmt"
	"strings"
)

// Go's assembler lacks most of NEON's floating-point instructions, so each is a macro for a WORD.
// The encodings are those of the Arm Architecture Reference Manual, and `make check-neon` holds them to llvm-mc.

// form is an instruction. Its operands are d, n and m, of which the first is the destination.
type form struct {
	macro    string
	syntax   string // Arm's, with the operands in angle brackets
	encoding string // an expression for Go's assembler
}

// forms lists every instruction, in the order in which they are defined.
var forms []*form

func newForm(macro, syntax string, opcode uint32, m string) *form {
	f := &form{macro, syntax, fmt.Sprintf("%#x | %s(n)<<5 | (d)", opcode, m)}
	forms = append(forms, f)
	return f
}

const thirdRegister = "(m)<<16 | "

func threeVectors(name, lanes string, opcode uint32) *form {
	return newForm(name, fmt.Sprintf("%s v<d>.%s, v<n>.%[2]s, v<m>.%[2]s", name, lanes), opcode, thirdRegister)
}

var (
	fadd  = threeVectors("fadd", "2d", 0x4e60d400)
	fsub  = threeVectors("fsub", "2d", 0x4ee0d400)
	fmul  = threeVectors("fmul", "2d", 0x6e60dc00)
	fdiv  = threeVectors("fdiv", "2d", 0x6e60fc00)
	fmla  = threeVectors("fmla", "2d", 0x4e60cc00)
	fmin  = threeVectors("fmin", "2d", 0x4ee0f400)
	fmax  = threeVectors("fmax", "2d", 0x4e60f400)
	fcmeq = threeVectors("fcmeq", "2d", 0x4e60e400)
	fcmgt = threeVectors("fcmgt", "2d", 0x6ee0e400)
	iadd  = threeVectors("add", "2d", 0x4ee08400)
	and   = threeVectors("and", "16b", 0x4e201c00)
	orr   = threeVectors("orr", "16b", 0x4ea01c00)
	eor   = threeVectors("eor", "16b", 0x6e201c00)
	bit   = threeVectors("bit", "16b", 0x6ea01c00)
	bic   = threeVectors("bic", "16b", 0x4e601c00)

	fmulLane = newForm("fmul_lane", "fmul v<d>.2d, v<n>.2d, v<m>.d[0]", 0x4fc09000, thirdRegister)
	fmlaLane = newForm("fmla_lane", "fmla v<d>.2d, v<n>.2d, v<m>.d[0]", 0x4fc01000, thirdRegister)
	ext      = newForm("ext", "ext v<d>.16b, v<n>.16b, v<m>.16b, #8", 0x6e004000, thirdRegister)
	fsqrt    = newForm("fsqrt", "fsqrt v<d>.2d, v<n>.2d", 0x6ee1f800, "")
	shl      = newForm("shl", "shl v<d>.2d, v<n>.2d, #<m>", 0x4f005400, "(64+(m))<<16 | ")
	ushr     = newForm("ushr", "ushr v<d>.2d, v<n>.2d, #<m>", 0x6f000400, "(128-(m))<<16 | ")

	ldrQ = newForm("ldr_q", "ldr q<d>, [x<n>, #<m>]", 0x3dc00000, "((m)/16)<<10 | ")
	strQ = newForm("str_q", "str q<d>, [x<n>, #<m>]", 0x3d800000, "((m)/16)<<10 | ")
	ldrD = newForm("ldr_d", "ldr d<d>, [x<n>, #<m>]", 0xfd400000, "((m)/8)<<10 | ")
)

// stackPointer is its number in a load or a store.
const stackPointer = 31

func (f *form) definition() string {
	operands := "d, n"
	if strings.Contains(f.syntax, "<m>") {
		operands += ", m"
	}
	return fmt.Sprintf("// %s\n#define %s(%s) WORD $(%s)\n", f.syntax, f.macro, operands, f.encoding)
}

// statement is a line of assembly.
type statement struct {
	text string // for Go's assembler
	arm  string // the same in Arm's syntax, if it is a form or is part of a loop
	form *form
}

func (f *form) with(operands ...int) statement {
	arm, list := f.syntax, make([]string, len(operands))
	for i, operand := range operands {
		list[i] = fmt.Sprint(operand)
		arm = strings.Replace(arm, "<"+"dnm"[i:i+1]+">", list[i], 1)
	}
	arm = strings.Replace(arm, fmt.Sprint("[x", stackPointer), "[sp", 1)
	return statement{fmt.Sprintf("\t%s(%s)", f.macro, strings.Join(list, ", ")), arm, f}
}
