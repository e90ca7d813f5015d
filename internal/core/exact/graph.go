package exact

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/roots"
)

// graph is a flux on an interval, cut into arcs that are each convex or concave. A line meets an arc at most twice,
// and at most one tangent from a point touches it, so that every search on it is a bracketed one and misses nothing.
type graph struct {
	curved *formula.Formula // the flux less its straight terms, whose rounding error would drown a chord's
	tilt   float64          // the slope of those terms
	sign   float64          // multiplies the flux
	cuts   []float64        // the ends of the interval, with the inflection points between
	convex float64          // 1 if the flux itself is convex on the first arc, and otherwise −1
}

// newGraph finds the inflection points as the extrema of the slope, among rising states that show them all.
func newGraph(flux *formula.Formula, states []float64) graph {
	g := graph{sign: 1, convex: 1, cuts: []float64{states[0]}}
	g.curved, g.tilt = flux.Curved()
	const rounding = 1e-12 // of a slope
	// The slope has been extreme on the states first..last, since it took its present trend.
	first, last, extreme, trend := 0, 0, g.curved.Slope(states[0]), 0.0
	for i, u := range states {
		slope := g.curved.Slope(u)
		change := slope - extreme
		switch {
		case math.IsNaN(slope):
			continue
		case !(math.Abs(change) > rounding*math.Abs(slope)) && !math.IsNaN(extreme):
			last = i
			continue
		case math.IsNaN(extreme):
		case trend == 0:
			g.convex = math.Copysign(1, change)
			trend = g.convex
		case change*trend < 0:
			g.cuts, trend = append(g.cuts, g.inflection(states[first-1], states[last+1], trend)), -trend
		}
		first, last, extreme = i, i, slope
	}
	g.cuts = append(g.cuts, states[len(states)-1])
	slices.Sort(g.cuts)
	return g
}

// inflection returns where the slope, which has a trend at a, is extreme between a and b.
func (g graph) inflection(a, b, trend float64) float64 {
	curvature := func(u float64) float64 { return g.curved.Jet(u).Curvature }
	if atA, atB := curvature(a), curvature(b); atA*trend > 0 && atB*trend < 0 {
		return roots.Brent(a, b, atA, atB, 0, curvature)
	}
	// At a kink, or on a straight piece, only the slopes themselves tell.
	const zooms, intervals = 15, 8
	clearance := 1e-11 * (math.Abs(a) + b - a)
	for range zooms {
		points, first, last := roots.Grid(a, b, intervals), 0, 0
		for i := 1; i <= intervals; i++ {
			if rise := trend * (g.curved.Slope(points[i]) - g.curved.Slope(points[first])); rise > 0 {
				first, last = i, i
			} else if rise == 0 {
				last = i
			}
		}
		if a, b = points[max(first-1, 0)], points[min(last+1, intervals)]; last > first {
			return (points[first] + points[last]) / 2
		}
	}
	// The arc that is cut off keeps clear of the kink.
	if trend*g.curved.Slope(a) > trend*g.curved.Slope(b) {
		return a - clearance
	}
	return b + clearance
}

func (g graph) inflections() []float64 { return g.cuts[1 : len(g.cuts)-1] }

func (g graph) holds(u float64) bool { return g.cuts[0] <= u && u <= g.cuts[len(g.cuts)-1] }

// convexity is 1 on a convex arc and −1 on a concave one. It is also the direction in which a fan runs along it.
func (g graph) convexity(arc int) float64 { return g.sign * g.convex * float64(1-2*(arc%2)) }

// onward returns the cuts that lie beyond a state in a direction, nearest first.
func (g graph) onward(u, direction float64) []float64 {
	i, exact := slices.BinarySearch(g.cuts, u)
	if direction < 0 {
		cuts := slices.Clone(g.cuts[:i])
		slices.Reverse(cuts)
		return cuts
	}
	if exact {
		i++
	}
	return g.cuts[i:]
}

// slope returns that at u, on the side of another state if there is a kink.
func (g graph) slope(u, toward float64) float64 {
	const nudge = 1e-14
	return g.sign * (g.tilt + g.curved.Slope(u+math.Copysign(nudge*(math.Abs(u)+math.Abs(toward-u)), toward-u)))
}

// chord returns the slope of the chord between two states, to full accuracy however close they are.
func (g graph) chord(a, b float64) float64 {
	const cancels, roundoff = 1e-4, 0x1p-52
	atA, atB := g.curved.At(a), g.curved.At(b)
	if size := math.Abs(atA) + math.Abs(atB); math.Abs(atB-atA) <= cancels*size {
		ends, middle := g.slope(a, b)+g.slope(b, a), g.slope((a+b)/2, b)
		// Simpson's rule is used where its error is under that of the difference quotient.
		if math.Abs((ends-2*middle)*(b-a)) <= roundoff*size && math.Abs(middle*(b-a)) <= size+math.Abs(g.tilt*(b-a)) {
			return (ends + 4*middle) / 6
		}
	}
	return g.sign * (g.tilt + (atB-atA)/(b-a))
}

// isFan reports whether the slope never falls on the way from a to b.
func (g graph) isFan(a, b float64) bool {
	lo, hi := min(a, b), max(a, b)
	for arc := range len(g.cuts) - 1 {
		from, to := max(lo, g.cuts[arc]), min(hi, g.cuts[arc+1])
		if from < to && g.convexity(arc)*(b-a) < 0 && g.slope(from, to) != g.slope(to, from) {
			return false
		}
	}
	return true
}

// zeros returns those of a function that is monotone between neighbouring points.
func zeros(points []float64, f func(float64) float64) (found []float64) {
	before := math.NaN()
	for i, u := range points {
		now := f(u)
		if before < 0 && now >= 0 || before > 0 && now <= 0 {
			found = append(found, roots.Brent(points[i-1], u, before, now, 0, f))
		}
		before = now
	}
	return found
}

// tangents returns the states beyond a, nearest first, at which a chord from it touches the graph.
func (g graph) tangents(a, direction float64) []float64 {
	return zeros(g.onward(a, direction), func(u float64) float64 {
		slope := g.slope(u, a)
		if excess := slope - g.chord(a, u); math.Abs(excess) > 1e-9*math.Abs(slope) || !g.isStraight(a, u) {
			return excess
		}
		return 0 // On a straight piece, rounding would make tangents.
	})
}

// crossings returns the states beyond a, nearest first, at which the line through it with a slope meets the graph.
// The chord's slope is monotone between the tangents.
func (g graph) crossings(a, direction, slope float64, tangents []float64) []float64 {
	end := g.cuts[0]
	if direction > 0 {
		end = g.cuts[len(g.cuts)-1]
	}
	return zeros(slices.Concat([]float64{a}, tangents, []float64{end}), func(u float64) float64 {
		if u == a {
			return g.slope(a, a+direction*math.Abs(a)*1e-3) - slope
		}
		return g.chord(a, u) - slope
	})
}

// touch returns the state on an arc that has a slope, or the nearer end if none has.
func (g graph) touch(arc int, slope float64) float64 {
	lo, hi := g.cuts[arc], g.cuts[arc+1]
	return g.withSlope(lo, hi, slope)
}

// withSlope returns the state between two, on one arc, that has a slope, or the nearer if none has.
func (g graph) withSlope(a, b, slope float64) float64 {
	atA, atB := g.slope(a, b)-slope, g.slope(b, a)-slope
	switch {
	case atA*atB < 0:
		return roots.Brent(a, b, atA, atB, 0, func(u float64) float64 { return g.slope(u, u) - slope })
	case math.Abs(atA) < math.Abs(atB):
		return a
	}
	return b
}

// bitangent returns the states at which one line touches two arcs of the same convexity, if there is such a line.
func (g graph) bitangent(first, second int) (a, b float64, ok bool) {
	least, greatest := math.Inf(-1), math.Inf(1)
	for _, arc := range []int{first, second} {
		lo, hi := g.slope(g.cuts[arc], g.cuts[arc+1]), g.slope(g.cuts[arc+1], g.cuts[arc])
		least, greatest = max(least, min(lo, hi)), min(greatest, max(lo, hi))
	}
	if !(least < greatest) {
		return 0, 0, false
	}
	// The gap between the two tangents of one slope is monotone in it.
	found := zeros([]float64{least, greatest}, func(slope float64) float64 {
		return g.chord(g.touch(first, slope), g.touch(second, slope)) - slope
	})
	if found == nil {
		return 0, 0, false
	}
	return g.touch(first, found[0]), g.touch(second, found[0]), true
}
