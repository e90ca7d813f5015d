package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/bisect"
	"github.com/nonclassical/kinetic/internal/formula"
)

// hugeValue is about the largest whose square and cube a float64 holds.
const hugeValue = 1e100

// survey samples a law at distances from a centre that grow by 3% from one point to the
// next, since a user's law comes with no scale. Its reach bounds every search.
type survey struct {
	law             *formula.Formula
	floor           float64
	u, value, slope []float64
	gaps            []float64 // poles, and places where the law has no value
}

// newSurvey reaches a thousand times the size of the given state or speed, or of 1.
func newSurvey(law *formula.Formula, centre, floor, size float64) *survey {
	const spacing = 1.03
	near, far := 1e-5, 1e3*max(1, math.Abs(size))
	if !math.IsInf(floor, 0) {
		far *= 1e3 // a cold vapour is that much thinner than its liquid
	}
	if centre != 0 {
		near *= min(1, max(math.Abs(centre), 1/hugeValue))
	}
	near = innermost(law, centre, near)
	var points []float64
	if table := law.Table(); table != nil {
		for i, x := range table.X[1:] {
			points = append(points, x, (x+table.X[i])/2)
		}
		far = max(far, 2*math.Abs(table.X[0]-centre), 2*math.Abs(table.X[len(table.X)-1]-centre))
	}
	for d := near; d < far; d *= spacing {
		points = append(points, centre-d, centre+d)
	}
	for d := (centre - floor) / 2; d > near && !math.IsInf(d, 0); d /= spacing * spacing * spacing {
		points = append(points, floor+d)
	}
	slices.Sort(points)
	if rim := rims(law, points, floor); rim != nil {
		points = append(points, rim...)
		slices.Sort(points)
	}
	s := &survey{law: law, floor: floor}
	var before formula.Jet
	for _, u := range slices.Compact(points) {
		jet, last := law.Jet(u), len(s.u)-1
		switch {
		case u <= floor:
		case !(math.Abs(jet.Value) < hugeValue):
			s.gaps = append(s.gaps, u)
		default:
			if last >= 0 {
				s.lookForPole(s.u[last], u, before, jet)
			}
			s.u, s.value, s.slope, before = append(s.u, u), append(s.value, jet.Value), append(s.slope, jet.Slope), jet
		}
	}
	slices.Sort(s.gaps)
	return s
}

// innermost returns how close to the centre a survey must start: at near, unless the law has an inflection within that.
func innermost(law *formula.Formula, centre, near float64) float64 {
	const spacing, margin = 1.25, 100
	least := max(1e-15*near, 1e-11*math.Abs(centre))
	for _, d := range [...]float64{-margin * near, margin * near} {
		for before := 0.0; math.Abs(d) > least; d /= spacing {
			bend := law.Jet(centre + d).Curvature
			if bend < 0 && before > 0 || bend > 0 && before < 0 {
				near = min(near, math.Abs(d)/margin)
			}
			before = bend
		}
	}
	return near
}

// rims returns points that close in on each place where the law stops having a value, as a fractional power does.
func rims(law *formula.Formula, points []float64, floor float64) (rim []float64) {
	defined := func(u float64) bool { return !math.IsNaN(law.At(u)) }
	was := false
	for i, u := range points {
		is := u > floor && defined(u)
		if i > 0 && points[i-1] > floor && is != was {
			inside, outside := u, points[i-1]
			if was {
				inside, outside = outside, inside
			}
			end := bisect.Edge(inside, outside, defined)
			for share := 0.25; share > 1e-7; share /= 4 {
				rim = append(rim, end+share*(inside-end))
			}
		}
		was = is
	}
	return rim
}

// lookForPole closes in where the law climbs or falls out of a without getting to b.
func (s *survey) lookForPole(a, b float64, atA, atB formula.Jet) {
	if atA.Slope*atB.Slope >= 0 && atA.Slope*(atB.Value-atA.Value) >= 0 {
		return
	}
	end := bisect.Edge(a, b, func(u float64) bool {
		jet := s.law.Jet(u)
		return jet.Slope*atA.Slope > 0 && (jet.Value-atA.Value)*atA.Slope >= 0
	})
	if math.Abs(s.law.At(end)) > 1e3*(math.Abs(atA.Value)+math.Abs(atB.Value)) && math.Abs(s.law.Slope(end)) > 1e3*math.Abs(atA.Slope) {
		s.gaps = append(s.gaps, end)
	}
}

// unbroken reports whether the law is finite all the way between two states.
func (s *survey) unbroken(a, b float64) bool {
	first, _ := slices.BinarySearch(s.gaps, min(a, b))
	return first == len(s.gaps) || s.gaps[first] > max(a, b)
}

// sides returns the points below and above a state, out to where the law has bent too often.
// A periodic law has waves without end, and the points soon lie too far apart to follow it.
func (s *survey) sides(state float64) (below, above []float64) {
	split, _ := slices.BinarySearch(s.u, state)
	return s.u[s.reach(split-1, -1)+1 : split], s.u[split:s.reach(split, 1)]
}

// reach returns the first index that is out of reach, going from a point in the direction 1 or -1.
func (s *survey) reach(i, direction int) int {
	const maxInflections = 12
	var (
		inflections   int
		before, trend float64
	)
	for first := i; i >= 0 && i < len(s.u); i += direction {
		if s.law.Table() != nil {
			continue // its wiggles may be noise, and they end with it
		}
		// A change of slope that could be rounding error is no trend.
		if change := s.slope[i] - before; i != first && math.Abs(change) > 1e-6*math.Abs(before) {
			if change*trend < 0 {
				inflections++
			}
			trend = change
		}
		if before = s.slope[i]; inflections > maxInflections {
			break
		}
	}
	return i
}

// zeros returns the places where f changes sign.
func (s *survey) zeros(f func(float64) float64) []float64 { return signChanges(s.u, f) }

func signChanges(points []float64, f func(float64) float64) []float64 {
	var (
		zeros []float64
		was   bool
	)
	for i, u := range points {
		is := f(u) > 0
		if i > 0 && is != was {
			zeros = append(zeros, bisect.Edge(u, points[i-1], func(u float64) bool { return (f(u) > 0) == is }))
		}
		was = is
	}
	return zeros
}

// folds cuts the surveyed range where the law has a given slope. Between
// neighbouring cuts, a line of that slope meets the law at most once.
func (s *survey) folds(slope float64) []float64 {
	if len(s.u) == 0 {
		return nil
	}
	// Two folds can lie as close together as they like, but always around an inflection.
	points := append(s.zeros(func(u float64) float64 { return s.law.Jet(u).Curvature }), s.u...)
	slices.Sort(points)
	cuts := signChanges(points, func(u float64) float64 { return s.law.Slope(u) - slope })
	for i, u := range s.u {
		if i == 0 || i == len(s.u)-1 || !s.unbroken(s.u[i-1], s.u[i+1]) {
			cuts = append(cuts, u)
		}
	}
	slices.Sort(cuts)
	return cuts
}

// walls returns the range beyond which nothing pushes an orbit back.
func (s *survey) walls(h *heading) (lo, hi float64) {
	lo, hi = min(h.left, h.right), max(h.left, h.right)
	for i, u := range s.u {
		force := h.sign * (s.value[i] - h.base - h.slope*(u-h.left))
		if u < lo && force > 16*h.noise {
			lo = s.u[max(i-1, 0)]
		}
		if u > max(h.left, h.right) && force < -16*h.noise {
			hi = s.u[min(i+1, len(s.u)-1)]
		}
	}
	return lo, hi
}
