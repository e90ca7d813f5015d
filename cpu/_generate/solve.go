package main

// The kernels of the Camassa-Holm stage, and those that serve every model between stages.

const maxCombined = 6

func solveKernels() []kernel {
	var all []kernel
	for radius := minRadius; radius <= maxRadius; radius++ {
		for _, k := range []struct {
			field string
			body  func(*row, int)
		}{
			{"camassaHolmRate", camassaHolmRate}, {"forwardSweep", forwardSweep}, {"backwardSweep", backwardSweep},
			{"joinLanes", joinLanes}, {"correctAndUpdate", correctAndUpdate},
		} {
			all = append(all, kernel{field: k.field, index: radius, body: func(r *row) { k.body(r, radius) }})
		}
	}
	for terms := 1; terms <= maxCombined; terms++ {
		all = append(all, kernel{field: "combine", index: terms, body: func(r *row) { combine(r, terms) }})
	}
	return append(all, kernel{field: "ghosts", index: -1, only: vectorTargets, body: ghosts})
}

// camassaHolmRate sets out = D₂u·(ε + β·D₁u) + D₁(β·u·D₂u - f).
// Constants: D₁, D₂, ε, β.
func camassaHolmRate(r *row, radius int) {
	r.warmUp = 4 * radius
	in, out, law := r.array("u"), r.array("out"), r.array("law")
	d1, d2, eps, beta := r.constantList(radius), r.constantList(radius), r.constant(), r.constant()
	u := r.keep(r.at(in, 2*radius))
	x := r.ago(u, radius)
	twice := r.add(x, x)
	var bend *value
	for k := 1; k <= radius; k++ {
		bend = r.accumulate(bend, r.sub(r.add(r.ago(u, radius-k), r.ago(u, radius+k)), twice), d2[k-1])
	}
	local := r.keep(r.mul(r.fma(nodeSum(r, nil, u, d1), beta, eps), bend))
	flux := r.keep(r.sub(r.mul(r.mul(bend, beta), r.ago(u, radius)), r.at(law, radius)))
	r.store(out, nodeSum(r, r.ago(local, radius), flux, d1))
}

// recurrence adds Σ factors[k-1]·x[k rows before] to start, with the nearest row last, where it delays the least.
func recurrence(r *row, x, factors *array, start *value, radius int) {
	history := r.newLine()
	for k := radius; k >= 1; k-- {
		start = r.fma(r.ago(history, k), r.scalar(factors, k-1), start)
	}
	history.feed(start)
	r.store(x, start)
}

// forwardSweep solves a unit lower triangular band in place, in each lane on its own.
func forwardSweep(r *row, radius int) {
	x, factors := r.array("x"), r.strided("factors", radius)
	recurrence(r, x, factors, r.at(x, 0), radius)
}

// backwardSweep does the same for the upper band, from the last row. Each row's last factor is 1/pivot.
func backwardSweep(r *row, radius int) {
	x, factors := r.strided("x", -r.target.lanes), r.strided("factors", -(radius+1))
	recurrence(r, x, factors, r.mul(r.at(x, 0), r.scalar(factors, radius)), radius)
}

// joinLanes multiplies the ghost values of every lane by a dense matrix.
func joinLanes(r *row, radius int) {
	size := 2 * radius * r.target.lanes
	in, matrix, out := r.strided("in", 0), r.strided("matrix", size*r.target.lanes), r.array("out")
	sums := make([]*value, min(size, 4))
	for column := range size {
		i := column % len(sums)
		sums[i] = r.accumulate(sums[i], r.scalar(in, column), r.at(matrix, column))
	}
	r.store(out, r.add(r.add(sums[0], sums[1]), r.add(sums[2], sums[3])))
}

// correctAndUpdate sets out = base + scale·(x + Σ spikes_j·ghosts_j).
func correctAndUpdate(r *row, radius int) {
	x, base, out := r.array("x"), r.array("base"), r.array("out")
	spikes, ghostRows := r.strided("spikes", 2*radius), r.strided("ghosts", 0)
	sum := r.at(x, 0)
	for j := range 2 * radius {
		sum = r.fma(r.at(ghostRows, j), r.scalar(spikes, j), sum)
	}
	r.store(out, r.fma(sum, r.constant(), r.at(base, 0)))
}

// combine sets out = base + Σ weights_j·slopes_j.
func combine(r *row, terms int) {
	base, out := r.array("base"), r.array("out")
	var sum *value
	for j := range terms {
		sum = r.accumulate(sum, r.at(r.array("slope"+string(rune('0'+j))), 0), r.constant())
	}
	r.store(out, r.add(sum, r.at(base, 0)))
}

// ghosts fills the rows above each lane from the tail of the lane before, and
// those below from the head of the lane after. The four masks mark the short lanes,
// the first and the last lane where they take the edge rows instead, and the lanes that follow a short one.
func ghosts(r *row) {
	head, tail, above, below := r.array("head"), r.array("tail"), r.array("above"), r.array("below")
	leftEdge, rightEdge, masks := r.strided("leftEdge", 0), r.strided("rightEdge", 0), r.strided("masks", 0)
	before := r.immediate(opRotate, 1, r.choose(r.at(masks, 0), r.at(tail, -1), r.at(tail, 0)))
	r.store(above, r.choose(r.at(masks, 1), r.at(leftEdge, 0), before))
	after := r.immediate(opRotate, -1, r.choose(r.at(masks, 3), r.at(head, 1), r.at(head, 0)))
	r.store(below, r.choose(r.at(masks, 2), r.at(rightEdge, 0), after))
}
