package main

// filmG returns g = f + u³·Σ w_k (u[+k] - u[-k]) at the node that lies radius rows back in u.
// A nil f is the usual flux.
func filmG(r *row, u *line, radius int, f *value) *value {
	weights := r.constantList(radius)
	var slope *value
	if f == nil {
		slope = r.number(-1)
	}
	slope = nodeSum(r, slope, u, weights)
	x := r.ago(u, radius)
	square := r.mul(x, x)
	if f == nil {
		f = square
	}
	return r.fma(r.mul(square, x), slope, f)
}

// slopeOf returns D₁g, over its first weight, at the node that lies radius rows back in g.
func slopeOf(r *row, g *line, radius int) *value {
	sum := r.sub(r.ago(g, radius-1), r.ago(g, radius+1))
	for k := 2; k <= radius; k++ {
		sum = r.fma(r.sub(r.ago(g, radius-k), r.ago(g, radius+k)), r.constant(), sum)
	}
	return sum
}

// wholeFilmStage forms g one radius ahead, and differences it.
func wholeFilmStage(r *row, o stageOptions) {
	r.warmUp = 4 * o.radius
	u, scale := newField(r, "u", o, 2*o.radius), r.constant()
	u.update(r, scale, slopeOf(r, r.keep(filmG(r, u.in, o.radius, nil)), o.radius))
}

// filmFlux stores g. Its arrays are u, g, and the law if that is stored.
func filmFlux(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	u, g := r.keep(r.at(r.array("u"), o.radius)), r.array("g")
	var f *value
	if o.stored {
		f = r.at(r.array("law"), 0)
	}
	r.store(g, filmG(r, u, o.radius, f))
}

// filmStage differences the g that filmFlux stored, which comes in the place of the law.
func filmStage(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	u, scale := newField(r, "u", o, 0), r.constant()
	u.update(r, scale, slopeOf(r, r.keep(r.at(r.array("g"), o.radius)), o.radius))
}
