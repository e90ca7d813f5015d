package main

// Pointwise kernels evaluate what no stage kernel fuses.
// Their arrays are out, a, b. A function of one operand is applied to c₀ + c₁·a.

func pointwise(field string, index int, body func(r *row, a *value) *value, only ...target) kernel {
	return kernel{field: field, index: index, only: only, body: func(r *row) {
		out := r.array("out")
		r.store(out, body(r, r.at(r.array("a"), 0)))
		// A short row would spend as much on its loop as on its work, and needs few registers.
		const shortRow, largestGroup = 8, 4
		switch {
		case r.target == portable:
		case len(r.values) <= shortRow:
			r.interleave(largestGroup)
		default:
			r.interleave(r.target.registers / 8)
		}
	}}
}

func pointwiseKernels() []kernel {
	var all []kernel
	add := func(field string, index int, body func(r *row, a *value) *value, only ...target) {
		all = append(all, pointwise(field, index, body, only...))
	}
	second := func(r *row) *value { return r.at(r.array("b"), 0) }
	for _, k := range []struct {
		field string
		op    op
	}{{"multiply", opMul}, {"divide", opDiv}, {"minimum", opMin}, {"maximum", opMax}} {
		add(k.field, -1, func(r *row, a *value) *value {
			b := second(r)
			result := r.apply(k.op, a, b)
			if (k.op == opMin || k.op == opMax) && (r.target == avx512 || r.target == avx2) {
				// These instructions drop a NaN, which would hide a law that is undefined.
				return r.apply(opOr, result, r.compare(unordered, a, b))
			}
			return result
		})
	}
	for _, k := range []struct {
		field, function string
		vector          func(*row, *value) *value
	}{
		{"abs", "Abs", abs}, {"sqrt", "Sqrt", func(r *row, a *value) *value { return r.apply(opSqrt, a) }},
		{"exp", "Exp", exp}, {"log", "Log", logarithm}, {"tanh", "Tanh", tanh},
		{"sin", "Sin", func(r *row, a *value) *value { return sine(r, a, 0) }},
		{"cos", "Cos", func(r *row, a *value) *value { return sine(r, a, 0.5) }},
	} {
		add(k.field, -1, func(r *row, a *value) *value {
			a = r.horner(a, r.constantList(2))
			if r.target == portable {
				return r.record(&value{op: opCall, name: "math." + k.function, args: []*value{a}})
			}
			return k.vector(r, a)
		})
	}
	add("reciprocal", -1, func(r *row, a *value) *value { return r.div(r.number(1), r.horner(a, r.constantList(2))) })
	add("step", -1, func(r *row, a *value) *value {
		a = r.horner(a, r.constantList(2))
		positive := r.apply(opAnd, r.compare(less, r.number(0), a), r.number(1))
		return r.apply(opOr, positive, r.compare(unordered, a, r.number(0)))
	}, vectorTargets...)
	add("mask", -1, func(r *row, a *value) *value {
		return r.apply(opAndNot, r.compare(equal, a, r.number(0)), second(r))
	}, vectorTargets...)
	for degree := 1; degree <= 7; degree++ {
		add("polynomial", degree, func(r *row, a *value) *value { return r.horner(a, r.constantList(degree+1)) })
		add("ratio", degree, func(r *row, a *value) *value {
			return r.div(r.horner(a, r.constantList(degree+1)), r.horner(a, r.constantList(degree+1)))
		})
	}
	add("firstHinges", -1, func(r *row, a *value) *value { return hinges(r, a, r.horner(a, r.constantList(2))) })
	add("moreHinges", -1, func(r *row, a *value) *value { return hinges(r, a, second(r)) })
	return append(all, kernel{field: "fill", index: -1, body: func(r *row) { r.store(r.array("out"), r.constant()) }})
}

// hinges adds three terms bend·max(x - place, 0) to sum.
func hinges(r *row, x, sum *value) *value {
	for range 3 {
		place, bend := r.constant(), r.constant()
		sum = r.fma(r.apply(opMax, r.number(0), r.sub(x, place)), bend, sum)
	}
	return sum
}
