package adaptive

import (
	"math"
	"slices"
)

// jump is a step in a field's data.
type jump struct {
	x, size float64
}

// findJumps bisects each interval of the probe in which the data changes much faster than next to it. What is left
// of the change in an interval far narrower than width is a jump, at that interval's middle.
func (r *run) findJumps(f int, width float64) (jumps []jump) {
	p := r.problem
	least := r.state.Accuracy * (r.survey.highest[f] - r.survey.lowest[f])
	points := []float64{p.Domain[0]}
	for i := range p.probes() {
		points = append(points, p.probe(i))
	}
	points = append(points, p.Domain[1])
	values := make([]float64, len(points))
	for i, x := range points {
		values[i] = p.Initial(f, x)
	}
	last := len(points) - 1
	change := func(i int) float64 {
		i = min(max(i, 0), last-1)
		return values[i+1] - values[i]
	}
	for i := range last {
		if math.Abs(change(i)-(change(i-1)+change(i+1))/2) <= least {
			continue
		}
		a, b, left, right := points[i], points[i+1], values[i], values[i+1]
		for middle := (a + b) / 2; b-a > 1e-12*width && a < middle && middle < b; middle = (a + b) / 2 {
			if value := p.Initial(f, middle); math.Abs(value-left) > math.Abs(right-value) {
				b, right = middle, value
			} else {
				a, left = middle, value
			}
		}
		// The data may take a value of its own at the jump itself, so its sides are read a little way off.
		a, b = a-4*(b-a), b+4*(b-a)
		size := p.Initial(f, b) - p.Initial(f, a)
		if math.Abs(size) > least && a > p.Domain[0] && b < p.Domain[1] && (len(jumps) == 0 || a > jumps[len(jumps)-1].x) {
			jumps = append(jumps, jump{(a + b) / 2, size})
		}
	}
	if size := values[0] - values[last]; r.periodic() && math.Abs(size) > least {
		jumps = append(jumps, jump{p.Domain[0], size})
	}
	return jumps
}

// smoothed returns a field's data with each jump replaced by an error function.
func (r *run) smoothed(f int, jumps []jump, x float64) float64 {
	value := r.problem.Initial(f, x)
	for _, j := range jumps {
		distance := x - j.x
		if r.periodic() {
			distance -= r.length() * math.Round(distance/r.length())
		}
		if distance /= r.smoothing.width; math.Abs(distance) < 7 {
			if r.smoothing.fourth {
				value += distance * math.Exp(-distance*distance) / (2 * math.SqrtPi) * j.size
			}
			value -= math.Copysign(math.Erfc(math.Abs(distance))/2, distance) * j.size
		}
	}
	return value
}

// start puts the data on a mesh that suits it, beginning with an even one.
func (r *run) start() error {
	// Each round can halve or double the spacing at least, which is enough to reach any that is allowed.
	const maxRounds = 40
	st, jumps := r.state, make([][]jump, len(r.fields))
	for f := range jumps {
		jumps[f] = r.findJumps(f, r.smoothing.width)
		if len(jumps[f]) > 0 && r.smoothing.rippleWork > DefaultBudget {
			return r.fail(TooCostly, jumps[f][0].x, "a jump in the data sends out ever shorter ripples, "+
				"which nothing damps; smooth it, as with a width")
		}
	}
	// With three points in each, these cells look at the data more closely than the probe did.
	cells := r.problem.probes() / 2
	st.Origin, st.Widths = r.domain[0], make([]float64, cells+2*r.reach)
	fill(st.Widths, r.length()/float64(cells))
	st.Lowest, st.Highest = slices.Clone(r.survey.lowest), slices.Clone(r.survey.highest)
	if r.mostConditions > 0 {
		st.Ramp = r.survey.ramp(r.problem, st.Accuracy)
	}
	var faces []float64
	for round := 0; ; round++ {
		r.setMesh(st.Widths, st.Origin)
		st.Means = resize(st.Means, len(r.fields)*r.cells)
		faces = positions(faces[:0], st.Origin, st.Widths[r.reach:r.cells-r.reach])
		for f := range r.fields {
			for j, x := range faces[:len(faces)-1] {
				width := st.Widths[r.reach+j]
				var values [len(gaussPoints)]float64
				for g, point := range gaussPoints {
					values[g] = r.smoothed(f, jumps[f], x+point*width)
				}
				mean := values[1] + gaussWeights[0]*(values[0]-values[1]+values[2]-values[1])
				if st.Means[f*r.cells+r.reach+j] = mean; !finite(mean) {
					return r.fail(BadData, x, "the initial data is not finite")
				}
			}
		}
		r.closeEnds()
		r.setTolerances()
		r.reconstruct(st.Means, 0)
		r.gain = resize(r.gain, len(st.Means))
		clear(r.gain)
		clear(r.velocity)
		r.linearise(r.gain)
		st.Roughness = r.roughness()
		cells := r.design()
		if cells > float64(max(r.mostCells(), r.cells)) {
			return r.tooManyCells()
		}
		if round == maxRounds || round > 0 && r.suits(cells) {
			break
		}
		st.Widths = slices.Clone(r.divide(cells))
	}
	st.Ramp.Offsets = r.offsets()
	st.Rates, st.Accelerations = make([]float64, len(st.Means)), make([]float64, len(st.Means))
	st.Anchors = r.findAnchors(nil, st.Widths)
	st.Speeds = make([]float64, len(st.Anchors))
	st.Dt = min(slices.Min(st.Widths)/r.survey.speed, 1e-3*r.problem.firstStop())
	return nil
}
