package travel

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/base/roots"
)

// hugeValue is about the largest whose square and cube a float64 holds.
const hugeValue = 1e100

// survey samples a law at distances from a centre that grow by 3% from one point to the next, and
// more closely about any feature of the law that this would pass over. Its reach bounds every search.
type survey struct {
	landmarks
	law                *curvedLaw
	floor, centre, far float64
	extent             float64 // the distance from the centre to the farthest landmark
	u, value, slope    []float64
	poles              []float64
	gaps               []float64 // the poles, and the samples at which the law has no value
}

// newSurvey takes its scale from the distances between the centre and the law's landmarks, or other states.
func newSurvey(law *curvedLaw, centre, floor float64, others ...float64) *survey {
	marks := findLandmarks(law, centre, floor)
	marks.places = append(marks.places, others...)
	return marks.survey(law, centre, floor)
}

// surveyOfSlope is centred on the law itself, and takes in every place where it has the given slope.
func surveyOfSlope(law *curvedLaw, slope, floor float64) *survey {
	marks := law.own()
	marks.places = slices.Clip(marks.places)
	centre := max(floor, 0)
	if len(marks.inflections) > 0 && !marks.crowded {
		centre = marks.inflections[len(marks.inflections)/2]
	} else if len(marks.places) > 0 {
		centre = max(floor, marks.places[len(marks.places)/2])
	}
	if !marks.crowded {
		// Far out, a slope that only tends to the given one may seem to cross it by rounding or underflow.
		points := slices.DeleteFunc(ladder(centre, floor), func(u float64) bool {
			return !(math.Abs((law.slope(u)-slope)*(u-centre)) > 64*roundoff*math.Abs(law.at(u)))
		})
		sonic := roots.All(points, func(u float64) float64 { return law.slope(u) - slope })
		marks.places = append(marks.places, sonic...)
	}
	return marks.survey(law, centre, floor)
}

// points returns the places to sample, in rising order.
func (l landmarks) points(centre, floor float64) (points []float64, far float64) {
	const (
		spacing = 1.03
		// The samples run from this share of the distance to the nearest landmark, to this multiple of the farthest.
		inner, outer = 1e-5, 1e3
	)
	about := func(centre, near, far float64) []float64 {
		return around(centre, geometric(max(near, 4*roundoff*math.Abs(centre)), far, spacing))
	}
	least, greatest := l.span(centre)
	near, far := inner*cmp.Or(least, 1), outer*cmp.Or(greatest, 1)
	if !math.IsInf(floor, 0) {
		far = outer * max(far, centre-floor) // a cold vapour is that much thinner than its liquid
	}
	points = about(centre, near, far)
	for _, u := range l.places {
		// A landmark that is this much nearer to its neighbour than to the centre gets samples of its own.
		const remote = 8
		if own, _ := l.span(u); !l.crowded && own > 0 && remote*own < math.Abs(u-centre) {
			points = merged(points, about(u, own/remote, math.Abs(u-centre)/2))
			// None is on the landmark itself, which may be a pole.
			points = merged(points, roots.Grid(u-0.875*own/remote, u+0.875*own/remote, 7))
		}
	}
	var low []float64
	for d := (centre - floor) / 2; d > near && !math.IsInf(d, 0); d /= spacing * spacing * spacing {
		low = append(low, floor+d)
	}
	slices.Reverse(low)
	first, _ := slices.BinarySearch(points, math.Nextafter(floor, math.Inf(1)))
	return merged(points[first:], low), far
}

// merged returns two rising lists as one.
func merged(a, b []float64) []float64 {
	if len(b) == 0 {
		return a
	}
	all := make([]float64, 0, len(a)+len(b))
	for len(a) > 0 && len(b) > 0 {
		if b[0] < a[0] {
			a, b = b, a
		}
		all, a = append(all, a[0]), a[1:]
	}
	return append(append(all, a...), b...)
}

func (l landmarks) survey(law *curvedLaw, centre, floor float64) *survey {
	points, far := l.points(centre, floor)
	if table := law.Table(); table != nil {
		var knots []float64
		for i, x := range table.X[1:] {
			knots = append(knots, (x+table.X[i])/2, x)
		}
		points = merged(points, knots)
	}
	s := &survey{landmarks: l, law: law, floor: floor, centre: centre, far: far}
	_, s.extent = l.span(centre)
	if s.sample(points); len(s.gaps) > len(s.poles) {
		rim := rims(law, points, floor)
		slices.Sort(rim)
		s.sample(merged(points, rim))
	}
	return s
}

// sample evaluates the law at some rising points, and notes its gaps.
func (s *survey) sample(points []float64) {
	n := len(points)
	store := make([]float64, 3*n)
	s.u, s.value, s.slope, s.poles, s.gaps = store[:0:n], store[n:n:2*n], store[2*n:2*n], nil, nil
	for i, u := range points {
		if u <= s.floor || i > 0 && u == points[i-1] {
			continue
		}
		value, slope := s.law.at(u), s.law.slope(u)
		if !(math.Abs(value) < hugeValue) {
			s.gaps = append(s.gaps, u)
			continue
		}
		// A pole lies where the law climbs or falls out of one sample without getting to the next.
		if last := len(s.u) - 1; last >= 0 && (s.slope[last]*slope < 0 || s.slope[last]*(value-s.value[last]) < 0) {
			if pole, found := s.law.PoleBetween(s.u[last], u); found {
				s.poles, s.gaps = append(s.poles, pole), append(s.gaps, pole)
			}
		}
		s.u, s.value, s.slope = append(s.u, u), append(s.value, value), append(s.slope, slope)
	}
	slices.Sort(s.gaps)
}

// rims returns points that close in on each place where the law stops having a value, as a fractional power does.
func rims(law *curvedLaw, points []float64, floor float64) (rim []float64) {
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

// inside reports whether a state is neither the first nor the last sample.
func (s *survey) inside(u float64) bool { return u > s.u[0] && u < s.u[len(s.u)-1] }

// atLimit reports whether a state is all but as far out as the survey goes.
func (s *survey) atLimit(u float64) bool { return math.Abs(u-s.centre) > 0.9*s.far }

// longChord is how many times the distance to the farthest landmark a long chord spans.
const longChord = 8

func (s *survey) isLong(jump float64) bool { return s.extent > 0 && jump > longChord*s.extent }

// integral returns that of the law from a to b. The part about the landmarks is
// done by itself, since a quadrature over a much longer range could step over it.
func (s *survey) integral(a, b float64) float64 {
	if !s.isLong(math.Abs(b - a)) {
		return s.law.Integral(a, b)
	}
	reach := longChord * s.extent / 2
	clamp := func(u float64) float64 { return min(max(u, s.centre-reach), s.centre+reach) }
	if clamp(a) == clamp(b) {
		return s.law.Integral(a, b)
	}
	return s.law.Integral(a, clamp(a)) + s.law.Integral(clamp(a), clamp(b)) + s.law.Integral(clamp(b), b)
}

// unbroken reports whether the law is finite all the way between two states.
func (s *survey) unbroken(a, b float64) bool {
	first, _ := slices.BinarySearch(s.gaps, min(a, b))
	return first == len(s.gaps) || s.gaps[first] > max(a, b)
}

// blurred reports whether rounding hides the law's bend between a state and an inflection beside it.
// A wave across that inflection would then go unseen.
func (s *survey) blurred(state float64) bool {
	here := s.law.Jet(state)
	return slices.ContainsFunc(s.inflections, func(u float64) bool {
		distance := math.Abs(u - state)
		if here.Curvature == 0 || distance <= 16*roundoff*math.Abs(u)+smallestState {
			return false // the state is the inflection, and no chord from it crosses that
		}
		there := s.law.Jet(u)
		// Slopes that agree by chance say nothing of the bend between them, so the middle counts too.
		bend := max(math.Abs(there.Slope-here.Slope), math.Abs(s.law.Slope((u+state)/2)-here.Slope))
		return 16*(s.law.noise(u, there)+s.law.noise(state, here)) > maxBlur*bend*distance
	})
}

// sides returns the points below and above a state, out to where the law has bent too often.
// A periodic law has waves without end, and the points soon lie too far apart to follow it.
func (s *survey) sides(state float64) (below, above []float64) {
	split, _ := slices.BinarySearch(s.u, state)
	return s.u[s.reach(split-1, -1)+1 : split], s.u[split:s.reach(split, 1)]
}

// reach returns the first index that is out of reach, going from a point in the direction 1 or -1.
func (s *survey) reach(i, direction int) int {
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
func (s *survey) zeros(f func(float64) float64) []float64 { return roots.All(s.u, f) }

// folds cuts the surveyed range where the law has a given slope. Between
// neighbouring cuts, a line of that slope meets the law at most once.
func (s *survey) folds(slope float64) []float64 {
	if len(s.u) == 0 {
		return nil
	}
	// Two folds can lie as close together as they like, but always around an inflection, where the slope turns.
	var cuts []float64
	curvature := func(u float64) float64 { return s.law.Jet(u).Curvature }
	excess := func(u float64) float64 { return s.law.slope(u) - slope }
	rise := func(i int) float64 { return s.slope[min(i+1, len(s.u)-1)] - s.slope[max(i, 0)] }
	for i, signed := 1, 0; i < len(s.u); i++ {
		if s.slope[i] == slope || math.IsNaN(s.slope[i]) {
			continue
		}
		ends := s.u[signed : i+1]
		inside := slices.IndexFunc(s.inflections, func(u float64) bool { return u > ends[0] && u < s.u[i] })
		if inside >= 0 || rise(i-2)*rise(i-1) < 0 || rise(i-1)*rise(i) < 0 {
			cuts = append(cuts, roots.All(merged(ends, roots.All(ends, curvature)), excess)...)
		} else if (s.slope[signed] > slope) != (s.slope[i] > slope) {
			cuts = append(cuts, roots.All(ends, excess)...)
		}
		signed = i
	}
	for i, u := range s.u {
		if i == 0 || i == len(s.u)-1 || s.gaps != nil && !s.unbroken(s.u[i-1], s.u[i+1]) {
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

// meet returns where the law, less a line of a slope through the origin, has a level between two cuts of folds.
// It is monotone there, and the samples narrow the bracket.
func (s *survey) meet(lo, hi, slope, level float64) float64 {
	gap := func(u float64) float64 { return s.law.at(u) - slope*u - level }
	atLo, atHi := gap(lo), gap(hi)
	if (atLo > 0) == (atHi > 0) || atLo == 0 || atHi == 0 {
		if math.Abs(atLo) < math.Abs(atHi) {
			return lo
		}
		return hi
	}
	first, _ := slices.BinarySearch(s.u, lo)
	for last, _ := slices.BinarySearch(s.u, hi); first < last; {
		i := (first + last) / 2
		if here := s.value[i] - slope*s.u[i] - level; (here > 0) == (atLo > 0) {
			lo, atLo, first = s.u[i], here, i+1
		} else {
			hi, atHi, last = s.u[i], here, i
		}
	}
	return roots.Brent(lo, hi, atLo, atHi, 0, gap)
}
