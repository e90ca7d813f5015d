package main

// filmG returns g = f + u³·Σ w_k (u[+k] - u[-k]) at the node that lies radius rows back in u.
func filmG(r *row, u *line, radius int, f *value) *value {
	slope, x := nodeSum(r, nil, u, r.constantList(radius)), r.ago(u, radius)
	return r.fma(r.mul(r.mul(x, x), x), slope, f)
}

// usualFilmG is filmG for f = u² - u³, over w₁, which turns a product into a sum. Its constants are 1/w₁ and the other w_k/w₁.
func usualFilmG(r *row, u *line, radius int) *value {
	inverse := r.constant()
	slope, x := unitSlope(r, u, radius, inverse), r.ago(u, radius)
	return r.mul(r.fma(slope, x, inverse), r.mul(x, x))
}

// unitSlope returns an odd stencil whose first weight is one, minus less unless that is nil, at the node that lies radius rows back in l.
func unitSlope(r *row, l *line, radius int, less *value) *value {
	sum := r.sub(r.ago(l, radius-1), r.ago(l, radius+1))
	if less != nil {
		sum = r.sub(sum, less)
	}
	for k := 2; k <= radius; k++ {
		sum = r.fma(r.sub(r.ago(l, radius-k), r.ago(l, radius+k)), r.constant(), sum)
	}
	return sum
}

// wholeFilmStage forms g one radius ahead, and differences it.
func wholeFilmStage(r *row, o stageOptions) {
	r.warmUp = 4 * o.radius
	u, scale := newField(r, "u", o, 2*o.radius), r.constant()
	u.update(r, scale, unitSlope(r, r.keep(usualFilmG(r, u.in, o.radius)), o.radius, nil))
}

// filmFlux stores g. Its arrays are u, g, and the law if that is stored.
func filmFlux(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	u, g := r.keep(r.at(r.array("u"), o.radius)), r.array("g")
	if o.stored {
		r.store(g, filmG(r, u, o.radius, r.at(r.array("law"), 0)))
	} else {
		r.store(g, usualFilmG(r, u, o.radius))
	}
}

// filmStage differences the g that filmFlux stored, which comes in the place of the law.
func filmStage(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	u, scale := newField(r, "u", o, 0), r.constant()
	u.update(r, scale, unitSlope(r, r.keep(r.at(r.array("g"), o.radius)), o.radius, nil))
}
