package main

// wholeFluidStage is fluidStage and fluidStress in one pass, with the constants of the first and then e.
func wholeFluidStage(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	tau, u, scale := newField(r, "tau", o, o.radius), newField(r, "u", o, o.radius), r.constant()
	pressure := r.keep(r.at(r.array("law"), o.radius))
	a, odd, even := unitWeights(r, o.radius), r.constantList(o.radius), r.constantList(o.radius)
	tau.update(r, scale, difference(r, faceSum(r, u.in, opAdd, a)))
	flux := r.sub(r.sub(faceSum(r, u.in, opSub, odd), faceSum(r, tau.in, opAdd, even)), faceSum(r, pressure, opAdd, a))
	u.update(r, scale, difference(r, flux))
}

// fluidStage takes the terms in u: the face fluxes Σ a_k (u_right + u_left) for τ, and Σ o_k (u_right - u_left) for u.
func fluidStage(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	tau, u, scale := newField(r, "tau", o, 0), newField(r, "u", o, o.radius), r.constant()
	tau.update(r, scale, difference(r, faceSum(r, u.in, opAdd, unitWeights(r, o.radius))))
	u.update(r, scale, difference(r, faceSum(r, u.in, opSub, r.constantList(o.radius))))
}

// fluidStress adds to u the terms in τ: the face flux Σ a_k (p_right + p_left) + e_k (τ_right + τ_left).
// Its arrays are τ, p, u.
func fluidStress(r *row, o stageOptions) {
	r.warmUp = 2 * o.radius
	tau, pressure, u := r.at(r.array("tau"), o.radius), r.at(r.array("p"), o.radius), r.array("u")
	scale, a, e := r.constant(), unitWeights(r, o.radius), r.constantList(o.radius)
	var change *value
	if r.target == avx2 {
		change = spread(r, o.radius, func(k int) *value { return r.fma(tau, e[k], weighted(r, pressure, a[k])) }, nil)
	} else {
		change = difference(r, r.add(faceSum(r, r.keep(tau), opAdd, e), faceSum(r, r.keep(pressure), opAdd, a)))
	}
	r.store(u, r.fma(change, scale, r.at(u, 0)))
}
