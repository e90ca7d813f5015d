package travel

import (
	"cmp"
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
)

// curvedLaw is a flux or pressure less its straight terms, which change no gap between the law and a chord.
// Slopes in this package are those of the curved part, unless they are called full.
type curvedLaw struct {
	*formula.Formula
	at, slope func(float64) float64 // At and Slope, compiled
	tilt      float64               // the slope of the straight terms
	// own holds the landmarks that are found with no state to start from.
	own func() landmarks
}

// newCurvedLaw compiles a law whose straight terms, of the given slope, have been taken off.
func newCurvedLaw(f *formula.Formula, tilt, floor float64) *curvedLaw {
	l := &curvedLaw{Formula: f, tilt: tilt, at: f.At, slope: f.Slope}
	l.own = sync.OnceValue(func() landmarks { return landmarks{}.extended(l, max(floor, 0), floor) })
	if f.Table() != nil {
		return l
	}
	e := formula.Of(f, formula.Var(0)).Inlined()
	l.at = compileFunction(e)
	// A derivative that is written out repeats its parts, and beyond this size costs more than a jet.
	if derivative := e.Partial(0); derivative.Size() < 4*e.Size()+8 {
		slope := compileFunction(derivative)
		l.slope = func(u float64) float64 {
			if value := slope(u); value-value == 0 {
				return value
			}
			return f.Slope(u) // which mends 0·∞
		}
	}
	return l
}

// noise is the rounding error of the law's value at a state, with that of the state itself.
func (l *curvedLaw) noise(u float64, jet formula.Jet) float64 {
	return max(leastNoise(u, jet.Value, jet.Slope), l.Rounding(u)/2)
}

// leastNoise is the rounding error of a law in which no digits cancel.
func leastNoise(u, value, slope float64) float64 {
	return roundoff * (math.Abs(value) + math.Abs(slope*u))
}

const (
	// largestState and smallestState bound the distances at which a law's features are sought.
	largestState, smallestState = 1e32, 1e-35
	// maxInflections is how many a search looks past, each way. A periodic law has no end of them.
	maxInflections = 12
	// ladderRatio is that of neighbouring distances in the search for features.
	ladderRatio = 1.5
	// samePlace is the share of a state, or of a distance, to which a feature is located.
	samePlace = 1e-13
)

// landmarks are the places that give a law its own position and scale, in rising order.
type landmarks struct {
	inflections []float64 // where the curvature changes sign, as it also does across some poles
	places      []float64 // those, with kinks and the places that the law is written about
	crowded     bool      // there are more inflections than were listed
}

// findLandmarks looks at every distance that a float64 holds: from a state, from each place that
// the law is written about, and then from each feature that it has found, beside which others may hide.
func findLandmarks(law *curvedLaw, state, floor float64) landmarks {
	// Of too many inflections, those nearest the state are wanted.
	if own := law.own(); !own.crowded {
		return own.extended(law, state, floor)
	}
	return landmarks{}.extended(law, state, floor)
}

// extended returns the landmarks with those that are seen from a state, and from the new ones in turn.
func (l landmarks) extended(law *curvedLaw, state, floor float64) landmarks {
	const maxSeeds = 4 * maxInflections
	seeds := []float64{state}
	l.inflections, l.places = slices.Clone(l.inflections), slices.Clone(l.places)
	if l.places == nil {
		l.places = law.Origins()
		seeds = append(seeds, slices.DeleteFunc(slices.Clone(l.places), func(u float64) bool { return u == state })...)
	}
	if law.Table() != nil {
		return l
	}
	for i := 0; i < min(len(seeds), maxSeeds) && !l.crowded; i++ {
		inflections, others := bends(law, ladder(seeds[i], floor), seeds[i])
		if l.crowded = len(inflections) > 2*maxInflections; l.crowded {
			slices.SortFunc(inflections, nearerTo(seeds[i]))
			inflections, others = inflections[:2*maxInflections], nil
		}
		// note returns the place that u stands for: found again from another seed, it differs in the last digits.
		note := func(u float64) float64 {
			known := slices.IndexFunc(l.places, func(v float64) bool {
				return math.Abs(u-v) <= samePlace*max(math.Abs(v), math.Abs(u-seeds[i]))+smallestState
			})
			if known >= 0 {
				return l.places[known]
			}
			l.places, seeds = append(l.places, u), append(seeds, u)
			return u
		}
		for _, u := range inflections {
			if u = note(u); !slices.Contains(l.inflections, u) {
				l.inflections = append(l.inflections, u)
			}
		}
		// The others are known only roughly, so each seed would add them anew.
		for k := 0; i == 0 && k < len(others); k++ {
			note(others[k])
		}
	}
	slices.Sort(l.inflections)
	slices.Sort(l.places)
	return l
}

func nearerTo(centre float64) func(a, b float64) int {
	return func(a, b float64) int { return cmp.Compare(math.Abs(a-centre), math.Abs(b-centre)) }
}

// ladder returns rising points above a floor, at distances from a centre that run through all sizes.
func ladder(centre, floor float64) []float64 {
	first, _ := slices.BinarySearch(rungs(), 64*roundoff*math.Abs(centre))
	return slices.DeleteFunc(around(centre, rungs()[first:]), func(u float64) bool { return u <= floor })
}

var rungs = sync.OnceValue(func() []float64 { return geometric(smallestState, largestState, ladderRatio) })

// geometric returns a geometric sequence from near up to far.
func geometric(near, far, ratio float64) []float64 {
	if !(near < far && near > 0) {
		return nil
	}
	terms := make([]float64, 0, 2+int((math.Log(min(far, math.MaxFloat64))-math.Log(near))/math.Log(ratio)))
	for d := near; d < far; d *= ratio {
		terms = append(terms, d)
	}
	return terms
}

// around returns the points at some rising distances to each side of a centre, in rising order.
func around(centre float64, distances []float64) []float64 {
	n := len(distances)
	points := make([]float64, 2*n)
	for i, d := range distances {
		points[n-1-i], points[n+i] = centre-d, centre+d
	}
	return points
}

// bends returns where the curvature changes sign between the points of a ladder, and the other places at which a
// pair of inflections could hide between two points: where the curvature dips, or the slope goes against it.
func bends(law *curvedLaw, points []float64, centre float64) (inflections, others []float64) {
	type sample struct {
		formula.Jet
		u float64
	}
	var older, last sample // the last two at which the law bends by more than rounding could make it seem to
	for _, u := range points {
		now, distance := sample{law.Jet(u), u}, u-centre
		size := math.Abs(now.Value)
		if !(math.Abs(now.Curvature)*distance*distance > 64*roundoff*size) || size > hugeValue {
			continue
		}
		sign := math.Copysign(1, last.Curvature)
		const clearly = 1 + 1e-6
		switch least := clearly * sign * last.Curvature; {
		case last.Curvature == 0:
		case sign*now.Curvature < 0:
			inflections = append(inflections, bisect.Edge(last.u, u, func(u float64) bool {
				return sign*law.Jet(u).Curvature > 0
			}))
		case sign*(now.Slope-last.Slope) < -1e-6*math.Abs(last.Slope):
			others = append(others, bisect.Edge(last.u, u, func(u float64) bool {
				return sign*(law.Slope(u)-last.Slope) > 0
			}))
		case least < min(sign*older.Curvature, sign*now.Curvature) && (older.u-centre)*distance > 0:
			step := 1e-9 * (u - older.u)
			others = append(others, bisect.Edge(older.u, u, func(u float64) bool {
				return sign*law.Jet(u+step).Curvature < sign*law.Jet(u-step).Curvature
			}))
		}
		older, last = last, now
	}
	return inflections, others
}

// span returns the least and the greatest distance from a state to a landmark other than itself, or zeros.
func (l landmarks) span(state float64) (least, greatest float64) {
	for _, u := range l.places {
		if d := math.Abs(u - state); d > samePlace*math.Abs(state)+smallestState {
			least, greatest = min(cmp.Or(least, d), d), max(greatest, d)
		}
	}
	return least, greatest
}
