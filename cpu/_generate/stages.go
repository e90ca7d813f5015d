package main

import "slices"

// A stage kernel sets out = base + scale·R(in). The film and the fluid also
// come in two passes, each of which can keep its stencil in few registers.
//
// Where it can, it differences a flux at the faces between nodes. That takes
// fewer operations than differencing at the nodes, keeps a constant state exactly,
// and conserves mass however the weights were rounded. Face weight k, from 1 to the
// radius, belongs to the k-th node on each side of the face.
//
// Arrays: for each field in, base, out; then the law's values if it is not fused.
// In a kernel that closes a step of RK4, each field has in, out, y1, y2 instead.
// Constants: scale, then the stencil's.

const minRadius, minFilmRadius, maxRadius = 2, 3, 6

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
	for radius := minRadius; radius <= maxRadius; radius++ {
		add := func(field string, o stageOptions, body func(*row, stageOptions), only ...target) {
			o.radius = radius
			all = append(all, kernel{field: field, index: radius, only: only, body: func(r *row) { body(r, o) }})
		}
		addPair := func(family string, stored bool, body func(*row, stageOptions), only ...target) {
			add(family+"Stage", stageOptions{stored: stored}, body, only...)
			add(family+"Close", stageOptions{stored: stored, closing: true}, body, only...)
		}
		addPair("cubic", false, cubicStage)
		addPair("cubicStored", true, cubicStage)

		// A whole stage in one pass is faster, where its stencils fit in the registers.
		addPair("wholeFluid", true, wholeFluidStage, avx512, neon)
		addPair("fluid", false, fluidStage, avx2, portable)
		add("fluidStress", stageOptions{}, fluidStress, avx2, portable)
		if radius < minFilmRadius {
			continue
		}
		addPair("film", false, filmStage)
		add("filmStoredFlux", stageOptions{stored: true}, filmFlux)
		addPair("wholeFilm", false, wholeFilmStage, avx512, neon)
		add("filmFlux", stageOptions{}, filmFlux, avx2, portable)
	}
	return append(all, kernel{field: "closingBase", index: -1, body: func(r *row) {
		out, u, y1, y2, y3 := r.array("out"), r.array("u"), r.array("y1"), r.array("y2"), r.array("y3")
		r.store(out, closingBase(r, r.at(u, 0), r.at(y1, 0), r.at(y2, 0), r.at(y3, 0)))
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
	// With no lead, only the closing base reads the input.
	if lead > 0 || o.closing {
		f.in = r.keep(r.at(in, lead))
	}
	return f
}

func (f field) update(r *row, scale, rate *value) {
	base := r.at(f.base, 0)
	if f.y1 != nil {
		base = closingBase(r, base, r.at(f.y1, 0), r.at(f.y2, 0), r.ago(f.in, f.lead))
	}
	r.store(f.out, r.fma(rate, scale, base))
}

// spread adds the newest node into every face that it belongs to, and returns the flux of the face
// that this completes less that of the face before. Only the sums need registers.
//
// The two faces at which the node has face weight k+1 both take even(k). If odd is
// given, it adds what more goes to the face that will be complete j rows from now.
func spread(r *row, radius int, even func(k int) *value, odd func(sum *value, j int) *value) *value {
	sums := r.newLine()
	sums.sums, sums.depth = true, 2*radius-1
	var change *value
	for k := radius - 1; k >= 0; k-- {
		shared := even(k)
		for _, j := range []int{radius - 1 - k, radius + k} {
			var sum *value
			age := sums.depth - j
			if age > 0 {
				sum = r.ago(sums, age)
			}
			if odd != nil {
				sum = odd(sum, j)
			}
			if sum == nil {
				sum = r.apply(opOr, shared, shared) // a copy, into the line
			} else {
				sum = r.add(sum, shared)
			}
			sum.line, sum.age, sums.source = sums, age, sum
			if j == 0 {
				// The face before is still in the slot where this row's new sum starts next.
				change = r.sub(sum, r.record(&value{op: opPast, line: sums, offset: 2 * radius}))
			}
		}
	}
	return change
}

// weighted returns weight·x, where a nil weight is one.
func weighted(r *row, x, weight *value) *value {
	if weight == nil {
		return x
	}
	return r.mul(x, weight)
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
		linear := func(sum *value, j int) *value {
			if b[j] == nil {
				return sum
			}
			return r.accumulate(sum, u.in.source, b[j])
		}
		u.update(r, scale, spread(r, o.radius, func(k int) *value { return weighted(r, f, a[k]) }, linear))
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
