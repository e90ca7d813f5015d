package riemann

import (
	"math"
	"slices"
)

// plateau is a constant state, seen on the cells from..to of the ray average.
type plateau struct {
	from, to int
	state    []float64
}

func (p plateau) width() int { return p.to - p.from }

// flatness is the steepest slope of a plateau, as a share of the solution's size over its extent.
const flatness = 0.03

// findPlateaus returns the flat stretches of the ray average, left to right, starting and
// ending with the end states. Some may be only crests of ripples, or slow parts of a fan.
func (r *reader) findPlateaus(ends [2][]float64) []plateau {
	flat := r.flatCells(ends)
	plateaus := []plateau{{state: ends[0]}}
	for from := 0; from < r.cells; from++ {
		if !flat[from] {
			continue
		}
		to := from
		for to+1 < r.cells && flat[to+1] {
			to++
		}
		for _, p := range r.divide(from, to) {
			plateaus = r.extend(plateaus, p)
		}
		from = to
	}
	plateaus = r.extend(plateaus, plateau{r.cells - 1, r.cells - 1, ends[1]})
	plateaus[0].state, plateaus[len(plateaus)-1].state = ends[0], ends[1]
	return plateaus
}

func (r *reader) plateauOn(from, to int) plateau {
	return plateau{from, to, hannMean(r.mean, from, to)}
}

// divide returns a flat stretch as one plateau, or as two if it holds a wave too weak and wide to have a slope.
func (r *reader) divide(from, to int) []plateau {
	const shortest = 8
	part := (to - from) / 8
	first, last := r.plateauOn(from, from+part), r.plateauOn(to-part, to)
	if part < shortest || r.sameState(first, last) {
		return []plateau{r.plateauOn(from, to)}
	}
	middle := from
	for _, v := range r.mean[0][from:to] {
		if math.Abs(v-first.state[0]) < math.Abs(v-last.state[0]) {
			middle++
		}
	}
	return []plateau{r.plateauOn(from, (from+middle)/2), r.plateauOn((middle+to+1)/2, to)}
}

// flatCells looks at ever smoother copies of the profile: the finest
// show narrow plateaus, and the coarsest show those that ripples cover.
func (r *reader) flatCells(ends [2][]float64) []bool {
	const window = 4 // cells of a copy, the fewest that tell a slope from a crest
	flat, extent := make([]bool, r.cells), r.extent(ends)
	level := slices.Clone(r.mean)
	for size := 1; size <= max(extent/16, 1); size *= 2 {
		for i := 0; i+window <= len(level[0]); i++ {
			isFlat := true
			for f, values := range level {
				part := values[i : i+window]
				isFlat = isFlat && slices.Max(part)-slices.Min(part) <=
					flatness*r.size[f]*float64((window-1)*size)/float64(extent)
			}
			for cell := i*size + size/2; isFlat && cell < (i+window)*size-size/2; cell++ {
				flat[cell] = true
			}
		}
		for f := range level {
			level[f] = halve(level[f])
		}
	}
	return flat
}

// extent counts the cells from the first that differs from the left state to the last that differs from the right.
func (r *reader) extent(ends [2][]float64) int {
	const share = 2 * weakShare
	first, last := r.cells, 0
	for f, values := range r.mean {
		for i, v := range values {
			if math.Abs(v-ends[0][f]) > share*r.size[f] {
				first = min(first, i)
			}
			if math.Abs(v-ends[1][f]) > share*r.size[f] {
				last = max(last, i)
			}
		}
	}
	return max(last-first, 32)
}

func halve(values []float64) []float64 {
	half, last := make([]float64, len(values)/2), len(values)-1
	for i := range half {
		half[i] = (values[max(2*i-1, 0)] + 3*values[2*i] + 3*values[2*i+1] + values[min(2*i+2, last)]) / 8
	}
	return half
}

// hannMean weights the middle of a stretch most, where the tails of its neighbours have died away.
func hannMean(fields [][]float64, from, to int) []float64 {
	state, total := make([]float64, len(fields)), 0.0
	for i := from; i <= to; i++ {
		weight := math.Sin(math.Pi * (float64(i-from) + 0.5) / float64(to-from+1))
		weight *= weight
		total += weight
		for f, values := range fields {
			state[f] += weight * values[i]
		}
	}
	for f := range state {
		state[f] /= total
	}
	return state
}

// stillRelaxing reports whether a plateau has far to go, if what the start left in it dies away like 1/t.
func (r *reader) stillRelaxing(p plateau) bool {
	half := len(r.Late) / 2
	var value, rate [2]float64
	for k, profiles := range [2][]Profile{r.Late[:half], r.Late[half:]} {
		for _, profile := range profiles {
			from, to := math.Round(r.along(float64(p.from), profile.T)), math.Round(r.along(float64(p.to), profile.T))
			value[k] += hannMean(profile.State[:1], int(from), int(to))[0] / float64(len(profiles))
			rate[k] += 1 / profile.T / float64(len(profiles))
		}
	}
	return math.Abs(value[1]-value[0])*(rate[0]+rate[1])/2 > 2*r.slack[0]*(rate[0]-rate[1])
}

// extend appends a plateau, or joins it to the last if they are one state.
func (r *reader) extend(plateaus []plateau, next plateau) []plateau {
	last := &plateaus[len(plateaus)-1]
	if !r.sameState(*last, next) {
		return append(plateaus, next)
	}
	if next.width() > last.width() {
		last.state = next.state
	}
	last.to = next.to
	return plateaus
}

// pulseOn returns the interval of x in which a plateau carries a pulse, which is none of the jump's waves. It looks at
// the last profile, since the ray average smears what did not start at the origin. A running mean removes the ripples.
func (r *reader) pulseOn(p plateau) (interval [2]float64, found bool) {
	const tall = 0.05 // of the solution's range; what a sharp start sends along a characteristic soon falls below it
	half, first, last := max(int(min(r.diffusionLength(p.state[0])/r.cell, float64(r.cells))), 2), r.cells, 0
	for f, values := range r.Late[len(r.Late)-1].State {
		sum := 0.0
		for i := p.from; i <= p.to; i++ {
			if sum += values[i] - p.state[f]; i-2*half < p.from {
				continue
			}
			sum -= values[i-2*half] - p.state[f]
			if math.Abs(sum) > tall*r.size[f]*float64(2*half) {
				first, last = min(first, i-2*half), max(last, i)
			}
		}
	}
	return [2]float64{r.x(float64(first)), r.x(float64(last))}, first < last
}
