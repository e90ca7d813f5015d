package main

import (
	"fmt"

	"github.com/mmcloughlin/avo/attr"
	"github.com/mmcloughlin/avo/build"
	"github.com/mmcloughlin/avo/operand"
)

// arithmetic returns, as a Go literal, the sums, products and fused multiply-adds in one pass of a kernel's loop.
func (r *row) arithmetic() string {
	count := map[op]int{}
	for _, v := range r.values {
		count[v.op]++
	}
	return fmt.Sprintf("arithmetic{%d, %d, %d}", count[opAdd]+count[opSub], count[opMul], count[opFMA])
}

const unitStubs = `// A round of an add loop is fmaChains additions, and a round of a mixed loop has as many multiply-adds besides.
func addLoopAVX512(rounds int)
func addLoopAVX2(rounds int)
func mixedLoopAVX512(rounds int)
func mixedLoopAVX2(rounds int)

`

// unitLoop writes a loop that keeps the multiply units full, or the add units, or both.
func unitLoop(c *build.Context, name string, t target, multiplies, adds bool) {
	const chains = 12
	zero, sum := t.vector(chains), t.vector(chains+1)
	c.Function(name + t.name)
	c.Attributes(attr.NOSPLIT)
	c.SignatureExpr("func(rounds int)")
	c.Load(c.Param("rounds"), rowsReg)
	for i := range chains + 1 {
		c.VXORPD(t.vector(i), t.vector(i), t.vector(i))
	}
	c.Label("loop")
	for i := range chains {
		if multiplies {
			c.VFMADD231PD(zero, zero, t.vector(i))
		}
		if adds {
			c.VADDPD(zero, zero, sum)
		}
	}
	c.DECQ(rowsReg)
	c.JNE(operand.LabelRef("loop"))
	c.VZEROUPPER()
	c.RET()
}
