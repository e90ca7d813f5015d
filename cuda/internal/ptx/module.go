// Package ptx writes PTX, the assembly language that NVIDIA's driver compiles for the GPU at hand.
//
// Calling a method appends an instruction. So Go's own loops and functions are unrolled and inlined, and only
// [Body.If], [Body.While] and [Body.Call] leave a branch in the code.
package ptx

import (
	"fmt"
	"strings"
)

// Module is a set of kernels, with the functions that they call.
type Module struct {
	text      strings.Builder
	functions map[string]bool
}

// NewModule starts a module for compute capability 7.0 and up.
func NewModule() *Module {
	m := &Module{functions: map[string]bool{}}
	m.text.WriteString(".version 6.3\n.target sm_70\n.address_size 64\n.extern .shared .align 16 .b8 block_memory[];\n")
	return m
}

func (m *Module) String() string { return m.text.String() }

// Bounds tells the compiler how a kernel is launched, and so how many registers a thread may have.
type Bounds struct {
	Threads int // the most in a block
	Blocks  int // that should fit a multiprocessor at once
}

// Kernel adds an entry point. Its arguments all have 8 bytes, which is what gorgonia.org/cu passes.
func (m *Module) Kernel(name string, bounds Bounds, arguments int, write func(b *Body, arguments []Long)) {
	b, values, declared := &Body{module: m}, make([]Long, arguments), make([]string, arguments)
	for i := range values {
		declared[i] = fmt.Sprintf(".param .u64 argument%d", i)
		values[i] = compute[s64](b, "ld.param.u64", fmt.Sprintf("[argument%d]", i))
	}
	write(b, values)
	b.finish(fmt.Sprintf(".visible .entry %s(%s)\n.maxntid %d, 1, 1\n.minnctapersm %d",
		name, strings.Join(declared, ", "), bounds.Threads, bounds.Blocks))
}

// Body is a kernel or a function that is being written.
type Body struct {
	module            *Module
	text              strings.Builder
	registers, labels int
}

func (b *Body) emit(operation string, operands ...string) {
	b.text.WriteString("\t" + operation + " " + strings.Join(operands, ", ") + ";\n")
}

func (b *Body) finish(head string) {
	out := &b.module.text
	fmt.Fprintf(out, "\n%s\n{\n", head)
	for _, k := range []kind{f64{}, s32{}, s64{}, pred{}} {
		fmt.Fprintf(out, "\t.reg .%s %s<%d>;\n", k.suffix(), k.prefix(), b.registers+1)
	}
	fmt.Fprintf(out, "%s\tret;\n}\n", b.text.String())
}

// Call returns a function's value at x. The first call of a name in the module writes the function.
func (b *Body) Call(name string, x Float, write func(b *Body, x Float) Float) Float {
	if m := b.module; !m.functions[name] {
		m.functions[name] = true
		f := &Body{module: m}
		Float{f, "%result"}.Set(write(f, Float{f, "%operand"}))
		f.finish(fmt.Sprintf(".func (.reg .f64 %%result) %s(.reg .f64 %%operand)", name))
	}
	argument, result := x.Copy(), register[f64](b)
	b.emit("call", "("+result.text+")", name, "("+argument.text+")")
	return result
}

func (b *Body) label() string {
	b.labels++
	return fmt.Sprintf("L%d", b.labels)
}

// If runs some code in the threads where a condition holds.
func (b *Body) If(condition Bool, then func()) {
	end := b.label()
	b.emit("@!"+condition.text+" bra", end)
	then()
	b.text.WriteString(end + ":\n")
}

// While is a loop.
func (b *Body) While(condition func() Bool, body func()) {
	start := b.label()
	b.text.WriteString(start + ":\n")
	b.If(condition(), func() {
		body()
		b.emit("bra", start)
	})
}

// For runs body for i = from, from+step, … below to. The compiler does not unroll it.
func (b *Body) For(from, to, step Int, body func(i Int)) {
	i := from.Copy()
	b.While(func() Bool {
		b.text.WriteString("\t.pragma \"nounroll\";\n")
		return i.Less(to)
	}, func() {
		body(i)
		i.Set(i.Plus(step))
	})
}

// Times runs body for i from 0 below count.
func (b *Body) Times(count Int, body func(i Int)) { b.For(b.Int(0), count, b.Int(1), body) }

// Barrier waits for all the block's threads. The purpose is one word, by which a test can drop the barrier.
func (b *Body) Barrier(purpose string) { b.text.WriteString("\tbar.sync 0; // " + purpose + "\n") }

// Thread returns the thread's number in its block.
func (b *Body) Thread() Int { return compute[s32](b, "mov.u32", "%tid.x") }

// Threads returns the size of the block.
func (b *Body) Threads() Int { return compute[s32](b, "mov.u32", "%ntid.x") }

// Block returns the block's number in the launch.
func (b *Body) Block() Int { return compute[s32](b, "mov.u32", "%ctaid.x") }
