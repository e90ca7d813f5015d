package adaptive

import (
	"math"
	"slices"
)

const (
	// steepestGrading is the most by which the spacing grows from one cell to the next, as a share. It holds down to
	// gradedAccuracy. Finer runs are graded more gently, so that they are finer everywhere.
	steepestGrading, gradedAccuracy = 0.2, 1e-4
	// headroom is the tolerance over the roughness that a new mesh aims at, so that it lasts for some steps.
	headroom = 8
	// fewestCells bounds the spacing where nothing happens. It leaves room for the stencils of both ends.
	fewestCells = 24
)

// mesher makes a mesh that equidistributes the roughness, and carries the solution over to it.
type mesher struct {
	// spacing is the width that the cells should have, at each face of the domain.
	spacing, excess []float64
	divided         []float64 // the widths of the new mesh
	moved           []float64
	whole           expansion
}

// roughness returns the largest roughness, in tolerances, of the fields last reconstructed. Faces at which the mesh
// may get no finer do not count.
func (r *run) roughness() (worst float64) {
	// Where derivatives carry the flux, as inside a front, it is their error that sets the front's speed and states.
	// They magnify the roughness by about the speed that they give to short waves, over the typical one.
	// At a table's kink the roughness falls only slowly with the spacing, and does far less harm than it seems to.
	const derivativeWeight, heaviestIfSmooth, heaviestIfKinked = 30, 1000, 3
	heaviest := float64(heaviestIfSmooth)
	if r.kinked {
		heaviest = heaviestIfKinked
	}
	from, to := r.faces()
	r.excess = resize(r.excess, r.cells)
	clear(r.excess)
	finest := 2 * r.finest()
	for f := range r.fields {
		tolerances := r.field(r.tolerances, f)
		for i, rough := range r.u[f].rough[from:to] {
			face := from + i
			weight := 1 + min(derivativeWeight*r.higherSpeeds[face]/r.survey.speed, heaviest)
			r.excess[face] = max(r.excess[face], weight*math.Abs(rough)/min(tolerances[face-1], tolerances[face]))
			if r.widths()[face] > finest {
				worst = max(worst, r.excess[face])
			}
		}
	}
	return worst
}

// design chooses the spacing from the roughness, and returns the number of cells that it takes.
func (r *run) design() (cells float64) {
	// The spacing changes by no more than these factors at once, since the roughness tells little beyond them.
	const mostCoarsening, mostRefining = 2, 6
	from, to := r.faces()
	widths, order := r.state.Widths, float64(2*r.reach-1)
	r.spacing = resize(r.spacing, to-from)
	spacing, x := r.spacing, r.state.Origin
	if r.periodic() {
		joinEnds(r.excess, r.reach)
	}
	// The widest cell shrinks with the accuracy too, or else two runs could share a mesh, and its error.
	coarsest := r.length() / fewestCells * math.Pow(min(r.state.Accuracy/coarsestAccuracy, 1), 1/order)
	finest := r.finest()
	for i := range spacing {
		face := from + i
		// A high difference passes through 0 between its extremes, so its neighbours stand in for it.
		excess := headroom * max(r.excess[face-1], r.excess[face], r.excess[face+1])
		factor := float64(mostCoarsening)
		if excess > 1.0/512 {
			factor = min(factor, math.Exp(-math.Log(excess)/order))
		}
		if excess > 4*headroom {
			// So rough a solution is not smooth on this mesh, and gains less from a finer one than the order says.
			factor = max(factor/math.Sqrt(math.Sqrt(excess/(4*headroom))), 1.0/mostRefining)
		}
		width := (widths[max(face-1, from)] + widths[min(face, to-2)]) / 2
		spacing[i] = max(min(factor*width, coarsest, r.sourceSpacing(x, widths[face-1], widths[face])), finest)
		x += widths[face]
	}
	for side, end := range r.ends {
		if at := side * (len(spacing) - 1); end.Conditions != nil && r.ramp.underWay(r.state.T) {
			spacing[at] = max(min(spacing[at], max(r.ramp.Spacing, widths[from+at]/mostRefining)), finest)
		}
	}
	inner := widths[from : to-1]
	r.grade(spacing, inner)
	for j, width := range inner {
		cells += cellsIn(width, spacing[j], spacing[j+1])
	}
	return cells
}

// grade lowers the spacing until it changes gently, and rounds off its corners.
func (r *run) grade(spacing, widths []float64) {
	last, rounds := len(widths), 1
	grading := steepestGrading * min(math.Pow(r.state.Accuracy/gradedAccuracy, 0.1), 1)
	if r.periodic() {
		rounds = 2
	}
	meet := func() {
		if r.periodic() {
			spacing[0] = min(spacing[0], spacing[last])
			spacing[last] = spacing[0]
		}
	}
	for range rounds {
		for j, width := range widths {
			spacing[j+1] = min(spacing[j+1], spacing[j]+grading*width)
		}
		meet()
		for j, width := range slices.Backward(widths) {
			spacing[j] = min(spacing[j], spacing[j+1]+grading*width)
		}
		meet()
	}
	const smoothings = 3
	for range smoothings {
		before := spacing[0]
		for j := 1; j < last; j++ {
			// The mean of the reciprocals leans towards the finer side.
			before, spacing[j] = spacing[j], 4/(1/before+2/spacing[j]+1/spacing[j+1])
		}
	}
}

// cellsIn returns ∫dx/spacing over a width along which the spacing is linear.
func cellsIn(width, left, right float64) float64 {
	if change := right/left - 1; math.Abs(change) > 1e-9 {
		return width / left * math.Log1p(change) / change
	}
	return width / left
}

// suits reports whether the mesh is near enough to the design to be kept.
func (r *run) suits(cells float64) bool {
	const tooWide, tooMany, tooSudden = 1.3, 1.2, 1.4
	inner := r.state.Widths[r.reach : r.cells-r.reach]
	for j, width := range inner {
		ratio := width / inner[max(j-1, 0)]
		if 2*width > tooWide*(r.spacing[j]+r.spacing[j+1]) || ratio > tooSudden || ratio*tooSudden < 1 {
			return false
		}
	}
	return float64(len(inner)) <= tooMany*cells
}

// divide makes the widths of a mesh with the designed spacing. It works in widths, and not in positions, so that a
// cell a billionth of the domain wide keeps its digits.
func (r *run) divide(cells float64) []float64 {
	n := int(math.Ceil(cells - 1e-6))
	r.divided = resize(r.divided, n+2*r.reach)
	all, each := r.divided, cells/float64(n)
	inner, next, due := all[r.reach:r.reach+n], 0, each
	clear(all)
	for j, width := range r.state.Widths[r.reach : r.cells-r.reach] {
		left, right := r.spacing[j], r.spacing[j+1]
		holds, slope, used := cellsIn(width, left, right), (right-left)/width, 0.0
		for ; due < holds && next < n-1; due, next = due+each, next+1 {
			distance := left * due
			if growth := slope * due; math.Abs(growth) > 1e-9 {
				distance *= math.Expm1(growth) / growth
			}
			inner[next], used = inner[next]+distance-used, distance
		}
		inner[next], due = inner[next]+width-used, due-holds
	}
	for depth := range r.reach {
		all[r.reach-1-depth], all[r.reach+n+depth] = inner[depth], inner[n-1-depth]
	}
	if r.periodic() {
		joinEnds(all, r.reach)
	}
	return all
}

// carry returns a vector's means over new cells, by integrating its reconstruction, which keeps every mass.
// The first field stays above a floor.
func (r *run) carry(vector, widths []float64, floor float64) []float64 {
	old, n := r.state.Widths, len(widths)
	r.moved = resize(r.moved, len(r.fields)*n)
	clear(r.moved)
	for f := range r.fields {
		means, out := r.field(vector, f), r.moved[f*n:(f+1)*n]
		r.expand(means, 2*r.reach, &r.whole)
		cell, used, excess := r.reach, 0.0, 0.0
		for j := r.reach; j < n-r.reach; j++ {
			// Masses are summed as departures from a nearby mean, so that a constant stays exactly constant.
			near, wanted, mass := means[min(cell, r.cells-r.reach-1)], widths[j], 0.0
			for cell < r.cells-r.reach && (wanted >= old[cell]-used || j == n-r.reach-1) {
				mass += (old[cell]-used)*(means[cell]-near) - excess
				wanted -= old[cell] - used
				cell, used, excess = cell+1, 0, 0
			}
			if cell < r.cells-r.reach {
				used += wanted
				next := r.whole.excess(cell, old[cell], means[cell], used)
				if above := means[cell] - floor; f == 0 && finite(floor) {
					// Neither this piece of the cell nor the rest of it may lose more than nine tenths of its height.
					next = min(max(next, excess-0.9*above*wanted), 0.9*above*(old[cell]-used))
				}
				mass, excess = mass+wanted*(means[cell]-near)+next-excess, next
			}
			out[j] = near + mass/widths[j]
		}
	}
	return copyTo(vector, r.moved)
}

// remesh moves the state to the designed mesh. The system's mesh must be the state's.
func (r *run) remesh(cells float64) {
	st, widths := r.state, r.divide(cells)
	var speeds shifts
	copy(speeds[:], st.Speeds)
	r.motion.move(r.system, r.velocity, &speeds)
	st.Anchors = r.findAnchors(resize(st.Anchors, len(widths)), widths)
	st.Speeds = resize(st.Speeds, maxAnchors)[:len(st.Anchors)]
	cell, behind, face := r.reach, 0.0, r.reach
	for k, anchor := range st.Anchors {
		for ; face < anchor; face++ {
			behind += widths[face]
		}
		for ; behind > st.Widths[cell] && cell < r.cells-r.reach-1; cell++ {
			behind -= st.Widths[cell]
		}
		st.Speeds[k] = r.velocity[cell]
	}
	st.Means = r.carry(st.Means, widths, r.floor)
	st.Rates = r.carry(st.Rates, widths, math.Inf(-1))
	st.Accelerations = r.carry(st.Accelerations, widths, math.Inf(-1))
	st.Widths = copyTo(st.Widths, widths)
	r.setMesh(st.Widths, st.Origin)
	r.join(st.Rates)
	r.join(st.Accelerations)
	r.closeEnds()
}
