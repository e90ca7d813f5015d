package ptx

import (
	"fmt"
	"strconv"
)

// Word is the size in bytes of everything that is loaded or stored.
const Word = 8

// Pointer is the address of a word, in the device's global memory or in the block's shared memory.
type Pointer struct {
	body     *Body
	shared   bool
	register string
	offset   int // in bytes
}

// Global takes a number for an address.
func Global(address Long) Pointer { return Pointer{body: address.body, register: address.text} }

// Shared returns the start of the block's shared memory, whose size the launch sets.
func (b *Body) Shared() Pointer {
	return Pointer{body: b, shared: true, register: compute[s32](b, "mov.u32", "block_memory").text}
}

// At moves on by a number of words that is known now, which takes no instruction.
func (p Pointer) At(words int) Pointer {
	p.offset += Word * words
	return p
}

// Index moves on by a number of words.
func (p Pointer) Index(words Int) Pointer { return p.Record(words, 1) }

// Record moves on by count records of some words each.
func (p Pointer) Record(count Int, words int) Pointer {
	if p.shared {
		p.register = compute[s32](p.body, "mad.lo.s32", count.text, strconv.Itoa(Word*words), p.register).text
	} else {
		p.register = compute[s64](p.body, "mad.wide.s32", count.text, strconv.Itoa(Word*words), p.register).text
	}
	return p
}

// Array moves on by count arrays of a length each, whose product may pass 32 bits.
func (p Pointer) Array(count, length Int) Pointer {
	p.register = compute[s64](p.body, "mad.wide.s32", count.Times(p.body.Int(Word)).text, length.text, p.register).text
	return p
}

func (p Pointer) space() string {
	if p.shared {
		return ".shared"
	}
	return ".global"
}

func (p Pointer) operand() string { return fmt.Sprintf("[%s+%d]", p.register, p.offset) }

// Load reads a float.
func (p Pointer) Load() Float { return compute[f64](p.body, "ld"+p.space()+".f64", p.operand()) }

// Reload reads a float from shared memory even if it has just been read, which costs less than copying two registers.
func (p Pointer) Reload() Float { return compute[f64](p.body, "ld.volatile.shared.f64", p.operand()) }

// LoadPair reads two floats at once, from an even word of global memory.
func (p Pointer) LoadPair() (first, second Float) {
	first, second = register[f64](p.body), register[f64](p.body)
	p.body.emit("ld.global.v2.f64", "{"+first.text+", "+second.text+"}", p.operand())
	return first, second
}

// LoadInt reads an integer that fits 32 bits, from global memory.
func (p Pointer) LoadInt() Int { return compute[s32](p.body, "ld.global.s32", p.operand()) }

// Follow reads an address, from global memory.
func (p Pointer) Follow() Pointer { return Global(compute[s64](p.body, "ld.global.s64", p.operand())) }

// Store writes a float.
func (p Pointer) Store(x Float) { p.body.emit("st"+p.space()+".f64", p.operand(), x.text) }

// Walk runs body and moves p on by some words, until p is at end. That takes one round or more.
// Both are in shared memory, and p must come from Index, so that its register is its own.
func (b *Body) Walk(p, end Pointer, words int, body func()) {
	at, start := Int{b, p.register}, b.label()
	b.text.WriteString(start + ":\n\t.pragma \"nounroll\";\n")
	body()
	at.Set(at.Plus(b.Int(Word * words)))
	b.If(Not(at.Equals(Int{b, end.register})), func() { b.emit("bra", start) })
}
