package ptx

import (
	"fmt"
	"math"
	"strconv"
)

type kind interface {
	suffix() string // of an instruction
	prefix() string // of a register
}

type (
	f64  struct{}
	s32  struct{}
	s64  struct{}
	pred struct{}
)

func (f64) suffix() string  { return "f64" }
func (f64) prefix() string  { return "%d" }
func (s32) suffix() string  { return "s32" }
func (s32) prefix() string  { return "%i" }
func (s64) suffix() string  { return "s64" }
func (s64) prefix() string  { return "%l" }
func (pred) suffix() string { return "pred" }
func (pred) prefix() string { return "%p" }

// Value is a register or a literal.
type Value[K kind] struct {
	body *Body
	text string
}

// Float is a float64.
type Float = Value[f64]

// Int is an integer of 32 bits.
type Int = Value[s32]

// Long is an integer of 64 bits.
type Long = Value[s64]

// Bool is a condition.
type Bool = Value[pred]

// Float returns a literal.
func (b *Body) Float(x float64) Float { return Float{b, fmt.Sprintf("0d%016X", math.Float64bits(x))} }

// Int returns a literal.
func (b *Body) Int(n int) Int { return Int{b, strconv.Itoa(n)} }

// Long returns a literal.
func (b *Body) Long(n int64) Long { return Long{b, strconv.FormatInt(n, 10)} }

func register[K kind](b *Body) Value[K] {
	var k K
	b.registers++
	return Value[K]{b, k.prefix() + strconv.Itoa(b.registers)}
}

func compute[K kind](b *Body, operation string, operands ...string) Value[K] {
	result := register[K](b)
	b.emit(operation, append([]string{result.text}, operands...)...)
	return result
}

// typed names an operation on x's kind. A float's always says how it rounds, which forbids the compiler to fuse it.
func (x Value[K]) typed(ofFloats, ofIntegers string) string {
	var k K
	if k.suffix() == "f64" {
		return ofFloats + ".f64"
	}
	return ofIntegers + "." + k.suffix()
}

func (x Value[K]) with(ofFloats, ofIntegers string, y Value[K]) Value[K] {
	return compute[K](x.body, x.typed(ofFloats, ofIntegers), x.text, y.text)
}

// Copy returns x in a new register, which may be Set.
func (x Value[K]) Copy() Value[K] { return compute[K](x.body, x.typed("mov", "mov"), x.text) }

// Set overwrites a register.
func (x Value[K]) Set(y Value[K]) { x.body.emit(x.typed("mov", "mov"), x.text, y.text) }

// Plus returns x + y.
func (x Value[K]) Plus(y Value[K]) Value[K] { return x.with("add.rn", "add", y) }

// Minus returns x − y.
func (x Value[K]) Minus(y Value[K]) Value[K] { return x.with("sub.rn", "sub", y) }

// Times returns x·y.
func (x Value[K]) Times(y Value[K]) Value[K] { return x.with("mul.rn", "mul.lo", y) }

// Over returns x/y.
func (x Value[K]) Over(y Value[K]) Value[K] { return x.with("div.rn", "div", y) }

// Min returns the lesser. A NaN loses.
func (x Value[K]) Min(y Value[K]) Value[K] { return x.with("min", "min", y) }

// Max returns the greater. A NaN loses.
func (x Value[K]) Max(y Value[K]) Value[K] { return x.with("max", "max", y) }

// Negated returns −x.
func (x Value[K]) Negated() Value[K] { return compute[K](x.body, x.typed("neg", "neg"), x.text) }

// TimesPlus returns x·y + z, rounded once.
func (x Value[K]) TimesPlus(y, z Value[K]) Value[K] {
	return compute[K](x.body, x.typed("fma.rn", "mad.lo"), x.text, y.text, z.text)
}

func (x Value[K]) compare(relation string, y Value[K]) Bool {
	return compute[pred](x.body, x.typed("setp."+relation, "setp."+relation), x.text, y.text)
}

// Less returns x < y.
func (x Value[K]) Less(y Value[K]) Bool { return x.compare("lt", y) }

// AtMost returns x ≤ y.
func (x Value[K]) AtMost(y Value[K]) Bool { return x.compare("le", y) }

// Equals returns x = y.
func (x Value[K]) Equals(y Value[K]) Bool { return x.compare("eq", y) }

// Within returns from ≤ x < to.
func (x Value[K]) Within(from, to Value[K]) Bool { return And(from.AtMost(x), x.Less(to)) }

// And returns a ∧ b.
func And(a, b Bool) Bool { return a.with("", "and", b) }

// Or returns a ∨ b.
func Or(a, b Bool) Bool { return a.with("", "or", b) }

// Not returns ¬a.
func Not(a Bool) Bool { return compute[pred](a.body, "not.pred", a.text) }

// IsNaN reports whether x is not a number.
func IsNaN(x Float) Bool { return x.compare("nan", x) }

// Select returns yes where a condition holds, and otherwise no.
func Select[K kind](condition Bool, yes, no Value[K]) Value[K] {
	return compute[K](yes.body, yes.typed("selp", "selp"), yes.text, no.text, condition.text)
}

// Modulo returns the remainder that is not negative.
func Modulo(x, n Int) Int {
	rest := x.with("", "rem", n)
	return Select(rest.Less(x.body.Int(0)), rest.Plus(n), rest)
}

// Abs returns |x|.
func Abs(x Float) Float { return compute[f64](x.body, "abs.f64", x.text) }

// Sqrt returns √x.
func Sqrt(x Float) Float { return compute[f64](x.body, "sqrt.rn.f64", x.text) }

// Round returns the nearest whole number.
func Round(x Float) Float { return compute[f64](x.body, "cvt.rni.f64.f64", x.text) }

// Floor rounds down.
func Floor(x Float) Float { return compute[f64](x.body, "cvt.rmi.f64.f64", x.text) }

// ToFloat converts an integer.
func ToFloat[K kind](n Value[K]) Float {
	return compute[f64](n.body, n.typed("", "cvt.rn.f64"), n.text)
}

// ToLong converts a whole number.
func ToLong(x Float) Long { return compute[s64](x.body, "cvt.rzi.s64.f64", x.text) }

// Narrow returns the low half.
func Narrow(n Long) Int { return compute[s32](n.body, "cvt.s32.s64", n.text) }

// Bits returns the representation of x.
func Bits(x Float) Long { return compute[s64](x.body, "mov.b64", x.Copy().text) }

// FromBits is the inverse of Bits.
func FromBits(n Long) Float { return compute[f64](n.body, "mov.b64", n.text) }

// Shift returns n·2^places, rounded down.
func Shift(n Long, places int) Long {
	if places < 0 {
		return compute[s64](n.body, "shr.s64", n.text, strconv.Itoa(-places))
	}
	return compute[s64](n.body, "shl.b64", n.text, strconv.Itoa(places))
}

// HasBit reports whether a bit of n is set.
func HasBit(n Long, bit int) Bool {
	return n.body.Long(0).Less(compute[s64](n.body, "and.b64", n.text, strconv.Itoa(1<<bit)))
}
