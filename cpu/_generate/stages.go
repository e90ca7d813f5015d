package main

import "slices"

// A stage kernel sets out = base + scale·R(in) in one pass.
//
// Where it can, it differences a flux at the faces between nodes. That takes
// fewer operations than differencing at the nodes, keeps a constant state exactly,
// and conserves mass however the weights were rounded. Face weight k, from 1 to the
// radius, belongs to the k-th node on each side of the face.
//
// Arrays: for each field in, base, out; then the law's values if it is not fused.
// In a kernel that closes a step of RK4, each field has in, out, y1, y2 instead.
// Constants: scale, then the stencil's.

const minRadius, maxRadius = 2, 6

// stageOptions picks a variant of a stage kernel.
type stageOptions struct {
	radius int
	// stored takes the law from an array that an earlier pass filled, in place of the model's usual flux.
	// Fusing any longer law into the stage gains nothing, since the rest of the row then waits for it.
	stored  bool
	closing bool
}

func stageKernels() []kernel {
	var all []kernel
	for _, family := range []struct {
		field     string
		stored    bool
		minRadius int
		body      func(*row, stageOptions)
	}{
		{"cubic", false, minRadius, cubicStage},
		{"cubicStored", true, minRadius, cubicStage},
		{"film", false, 3, filmStage},
		{"filmStored", true, 3, filmStage},
		{"fluid", true, minRadius, fluidStage},
	} {
		for radius := family.minRadius; radius <= maxRadius; radius++ {
			for closing, suffix := range []string{"Stage", "Close"} {
				options := stageOptions{radius, family.stored, closing == 1}
				all = append(all, kernel{field: family.field + suffix, index: radius, body: func(r *row) { family.body(r, options) }})
			}
		}
	}
	return append(all, kernel{field: "closingBase", index: -1, body: func(r *row) {
		y3, u, y1, y2 := r.array("y3"), r.array("u"), r.array("y1"), r.array("y2")
		r.store(y1, closingBase(r, r.at(u, 0), r.at(y1, 0), r.at(y2, 0), r.at(y3, 0)))
	}})
}

// closingBase is (y1 + 2·y2 + y3 - u)/3, arranged so that the rounding of 1/3 scales only the change in u.
func closingBase(r *row, u, y1, y2, y3 *value) *value {
	change := r.fma(r.number(-4), u, r.fma(r.number(2), y2, r.add(y1, y3)))
	return r.fma(r.number(1.0/3), change, u)
}

// field is one unknown's arrays, with the recent rows of its input.
type field struct {
	base, out, y1, y2 *array
	in                *line
	lead              int // how far ahead of the output the input is read
}

func newField(r *row, name string, o stageOptions, lead int) field {
	in := r.array(name)
	f := field{base: r.array(name + "Base"), lead: lead}
	if o.closing {
		f.out, f.y1, f.y2 = f.base, r.array(name+"1"), r.array(name+"2")
	} else {
		f.out = r.array(name + "Out")
	}
	f.in = r.keep(r.at(in, lead))
	return f
}

func (f field) update(r *row, scale, rate *value) {
	base := r.at(f.base, 0)
	if f.y1 != nil {
		base = closingBase(r, base, r.at(f.y1, 0), r.at(f.y2, 0), r.ago(f.in, f.lead))
	}
	r.store(f.out, r.fma(rate, scale, base))
}

// spread adds the newest node into every face that it belongs to, and returns the flux of
// the face that this completes less that of the face before. The face that will be complete
// j rows from now takes b[j]·u, and f by its face weight in a. Only the sums need registers.
func spread(r *row, f, u *value, a, b []*value) *value {
	sums := r.newLine()
	sums.sums, sums.depth = true, len(b)-1
	var change *value
	for k, weight := range slices.Backward(a) {
		product := f
		if weight != nil {
			product = r.mul(f, weight)
		}
		for _, j := range []int{len(a) - 1 - k, len(a) + k} {
			var sum *value
			age := sums.depth - j
			if age > 0 {
				sum = r.ago(sums, age)
			}
			if b[j] != nil {
				sum = r.accumulate(sum, u, b[j])
			}
			sum = r.add(sum, product)
			sum.line, sum.age, sums.source = sums, age, sum
			if j == 0 {
				// The face before is still in the slot where this row's new sum starts next.
				change = r.sub(sum, r.record(&value{op: opPast, line: sums, offset: len(b)}))
			}
		}
	}
	return change
}

// faceSum returns Σ weights[k-1]·(right_k ± left_k) about the face
// that lies radius rows back in l. A nil weight is one.
func faceSum(r *row, l *line, sign op, weights []*value) (sum *value) {
	radius := len(weights)
	for i, weight := range weights {
		pair := r.apply(sign, r.ago(l, radius-1-i), r.ago(l, radius+i))
		if weight == nil {
			sum = pair
		} else {
			sum = r.accumulate(sum, pair, weight)
		}
	}
	return sum
}

// nodeSum returns Σ weights[k-1]·(v[+k] - v[-k]) added to sum, about the node that lies radius rows back in l.
func nodeSum(r *row, sum *value, l *line, weights []*value) *value {
	radius := len(weights)
	for i, weight := range weights {
		sum = r.accumulate(sum, r.sub(r.ago(l, radius-1-i), r.ago(l, radius+1+i)), weight)
	}
	return sum
}

// unitWeights declares weights that have been divided by the first.
func unitWeights(r *row, radius int) []*value {
	return append([]*value{nil}, r.constantList(radius-1)...)
}

// difference returns this row's face flux less the last row's.
func difference(r *row, flux *value) *value { return r.sub(flux, r.ago(r.keep(flux), 1)) }

// cubicStage has the face flux Σ a_k (f_right + f_left) + Σ b_j u_j.
// For u³, the caller folds a multiple of u into f so that the b just left of the face is zero.
func cubicStage(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	u, scale := newField(r, "u", o, o.radius), r.constant()
	// AVX2 has too few registers for the rows of both u and f, and the constants too.
	spreads := r.target == avx2 && o.radius > 2
	cube := func(x *value) *value { return r.mul(r.fma(x, x, r.constant()), x) }
	var f *value
	switch {
	case o.stored:
		f = r.at(r.array("law"), o.radius)
	case spreads && o.radius < 5:
		// Every sum of a row needs f, so it is formed a row early, where registers allow.
		r.warmUp++
		f = r.ago(r.keep(cube(r.at(u.in.source.array, o.radius+1))), 1)
	default:
		f = cube(u.in.source)
	}
	a, b := unitWeights(r, o.radius), make([]*value, 2*o.radius)
	for age := range slices.Backward(b) {
		if o.stored || age != o.radius {
			b[age] = r.constant()
		}
	}
	if spreads {
		u.update(r, scale, spread(r, f, u.in.source, a, b))
		return
	}
	// Three short chains of sums keep more of the processor busy than one long one.
	var sides [2]*value
	for age, weight := range slices.Backward(b) {
		if side := age / o.radius; weight != nil {
			sides[side] = r.accumulate(sides[side], r.ago(u.in, age), weight)
		}
	}
	u.update(r, scale, difference(r, r.add(r.add(sides[1], sides[0]), faceSum(r, r.keep(f), opAdd, a))))
}

// filmStage forms g = f + u³·Σ w_k (u[+k] - u[-k]) one radius ahead, and differences it.
func filmStage(r *row, o stageOptions) {
	r.warmUp = 4 * o.radius
	u, scale := newField(r, "u", o, 2*o.radius), r.constant()
	weights := r.constantList(o.radius)
	var g *value
	if !o.stored {
		slope := nodeSum(r, r.number(-1), u.in, weights)
		x := r.ago(u.in, o.radius)
		square := r.mul(x, x)
		g = r.fma(r.mul(square, x), slope, square)
	} else {
		slope := nodeSum(r, nil, u.in, weights)
		x := r.ago(u.in, o.radius)
		g = r.fma(r.mul(r.mul(x, x), x), slope, r.at(r.array("law"), o.radius))
	}
	history := r.keep(g)
	rate := r.sub(r.ago(history, o.radius-1), r.ago(history, o.radius+1))
	for k := 2; k <= o.radius; k++ {
		rate = r.fma(r.sub(r.ago(history, o.radius-k), r.ago(history, o.radius+k)), r.constant(), rate)
	}
	u.update(r, scale, rate)
}

// fluidStage has the face fluxes Σ a_k (u_right + u_left) for τ, and minus
// Σ a_k (p_right + p_left) + e_k (τ_right + τ_left) + o_k (u_right - u_left) for u.
func fluidStage(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	tau, u, scale := newField(r, "tau", o, o.radius), newField(r, "u", o, o.radius), r.constant()
	pressure := r.at(r.array("law"), o.radius)
	a, even, odd := unitWeights(r, o.radius), r.constantList(o.radius), r.constantList(o.radius)
	tau.update(r, scale, difference(r, faceSum(r, u.in, opAdd, a)))

	stress := r.add(faceSum(r, tau.in, opAdd, even), faceSum(r, u.in, opSub, odd))
	stress = r.add(stress, faceSum(r, r.keep(pressure), opAdd, a))
	u.update(r, scale, r.sub(r.ago(r.keep(stress), 1), stress))
}
