package main

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
)

// writeGo emits a kernel as a Go function on one lane.
func writeGo(w *bytes.Buffer, k kernel) {
	r := trace(k, portable)
	fmt.Fprintf(w, "func %s%s {\n", k.name(portable), signature)
	used := func(a *array) bool { return slices.ContainsFunc(r.values, func(v *value) bool { return v.array == a }) }
	for i, a := range r.arrays {
		if used(a) {
			fmt.Fprintf(w, "%s := args[%d]\n", a.name, i+2)
		}
	}
	for i := range r.passed {
		fmt.Fprintf(w, "c%d := arena[args[1]+%[1]d]\n", i)
	}
	past := func(l *line, age int) string { return fmt.Sprintf("line%dAgo%d", slices.Index(r.lines, l), age) }
	for _, l := range r.lines {
		for age := 1; age <= l.depth; age++ {
			fmt.Fprintf(w, "var %s float64\n", past(l, age))
		}
	}
	name := func(v *value) string {
		switch v.op {
		case opConstant:
			return fmt.Sprint("c", v.offset)
		case opLiteral:
			return fmt.Sprintf("(%v)", math.Float64frombits(v.bits))
		case opPast:
			return past(v.line, v.offset)
		default:
			return fmt.Sprint("v", slices.Index(r.values, v))
		}
	}
	if r.keepsRowsBefore {
		for _, a := range r.arrays {
			fmt.Fprintf(w, "%s -= %d\n", a.name, r.warmUp*a.stride)
		}
		fmt.Fprintf(w, "for row, rows := -%d, args[0]; row < rows; row++ {\n", r.warmUp)
	} else {
		w.WriteString("for range args[0] {\n")
	}
	for _, v := range r.values {
		if r.keepsRowsBefore && v.op == opStore {
			w.WriteString("if row >= 0 {\n")
			writeStatement(w, v, name)
			w.WriteString("}\n")
		} else {
			writeStatement(w, v, name)
		}
	}
	for _, l := range r.lines {
		for age := l.depth; age > 1; age-- {
			fmt.Fprintf(w, "%s = %s\n", past(l, age), past(l, age-1))
		}
		if l.depth > 0 {
			fmt.Fprintf(w, "%s = %s\n", past(l, 1), name(l.source))
		}
	}
	for _, a := range r.arrays {
		if a.stride != 0 && used(a) {
			fmt.Fprintf(w, "%s += %d\n", a.name, a.stride)
		}
	}
	w.WriteString("}\n}\n\n")
}

// The conversion keeps the compiler from fusing a product with a later sum, which would spoil exact cancellation.
var goForms = map[op]string{
	opAdd: "$ + $", opSub: "$ - $", opMul: "float64($ * $)", opDiv: "$ / $",
	opFMA: "$*$ + $", opMin: "min($, $)", opMax: "max($, $)", opCall: "($)",
}

func writeStatement(w *bytes.Buffer, v *value, name func(*value) string) {
	switch v.op {
	case opPast:
	case opLoad, opBroadcast:
		fmt.Fprintf(w, "%s := arena[%s%+d]\n", name(v), v.array.name, v.offset)
	case opStore:
		fmt.Fprintf(w, "arena[%s] = %s\n", v.array.name, name(v.args[0]))
	default:
		text := v.name + goForms[v.op]
		for _, arg := range v.args {
			text = strings.Replace(text, "$", name(arg), 1)
		}
		fmt.Fprintf(w, "%s := %s\n", name(v), text)
	}
}
