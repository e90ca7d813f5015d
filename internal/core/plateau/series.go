package plateau

import (
	"fmt"
	"math"
	"slices"
)

const atThreshold = "the shock is too near the threshold to tell an undercompressive one from a classical one"

// series holds the results of successive meshes.
type series struct {
	levels []level
	order  float64
	tol    float64
}

// refinement is the ratio of one spacing to the next. It is small, since the work grows with its fourth or fifth power.
func (s *series) refinement() float64 {
	if s.order >= 8 {
		return math.Cbrt(2)
	}
	return math.Sqrt2
}

// gain is the factor by which the error should fall from one mesh to the next.
func (s *series) gain() float64 { return math.Pow(s.refinement(), s.order) }

// finalTarget returns how well the last meshes must settle. At a low order their
// differences are small beside the error, and the estimate magnifies any noise in them.
func (s *series) finalTarget() float64 { return s.tol * min((s.gain()-1)/16, 0.25) }

// target returns how well a reading must have settled: little is needed while the mesh's own error is large.
func (s *series) target(read Shock) float64 {
	loosest := 1e-3 * read.jump()
	if len(s.levels) == 0 {
		return min(max(s.tol*s.gain()/3, loosest/math.Pow(2, s.order)), loosest)
	}
	return max(s.finalTarget(), min(read.distance(s.levels[len(s.levels)-1].Shock)/s.gain()/10, loosest))
}

// estimate bounds the error of the finest level by the rest of a geometric series. It takes three
// levels, so that two which agree by chance are caught, and so that the rate is seen and not assumed.
func (s *series) estimate() float64 {
	n := len(s.levels)
	if n < 3 {
		return math.Inf(1)
	}
	coarse, middle, fine := s.levels[n-3], s.levels[n-2], s.levels[n-1]
	before, beforeNoise := middle.distance(coarse.Shock), middle.uncertainty+coarse.uncertainty
	last, lastNoise := fine.distance(middle.Shock), fine.uncertainty+middle.uncertainty
	ratio := 1 / s.gain()
	if last > lastNoise {
		ratio = max(ratio, (last-lastNoise)/before)
	}
	// Differences that fall more slowly than this are not yet converging. The safety
	// factor is of the size that Roache's grid convergence index uses, from 1.25 to 3.
	const slowest, safety = 0.8, 2.5
	if ratio > slowest {
		return math.Inf(1)
	}
	// Where the error passes through a maximum two meshes agree closely, and only the difference before tells of it.
	const turning = 3
	step := max(last+lastNoise, (before+beforeNoise)/s.gain(), (before-beforeNoise/2)/turning)
	return fine.uncertainty + step*max(safety*ratio/(1-ratio), 1)
}

// classical reports whether three meshes fall short of the tangent state, by much more than they differ.
func (s *series) classical() bool {
	n := len(s.levels)
	if n < 3 {
		return false
	}
	shortfall := -s.levels[n-1].excess
	for _, l := range s.levels[n-3:] {
		if !l.settled || !(2*math.Abs(l.excess+shortfall)+l.uncertainty < shortfall) {
			return false
		}
	}
	return true
}

// atThreshold reports whether three meshes are all but on the sonic state.
func (s *series) atThreshold() bool {
	n := len(s.levels)
	apart := func(l level) bool { return math.Abs(l.excess) > min(s.tol, thresholdShare*l.jump()) }
	return n >= 3 && !slices.ContainsFunc(s.levels[n-3:], apart)
}

// spacingFor returns the spacing at which an estimate should have fallen to the tolerance.
func (s *series) spacingFor(estimate float64) float64 {
	return s.levels[len(s.levels)-1].h * math.Pow(min(s.tol/estimate, 1), 1/s.order)
}

// explain adds to a reason what the meshes before had reached.
func (s *series) explain(reason unreadable) string {
	if estimate := s.estimate(); finite(estimate) {
		if last := s.levels[len(s.levels)-1]; last.excess > estimate {
			return fmt.Sprintf("%s; the finest mesh gave %.6g → %.6g to within %.1e, so a larger tol would do",
				reason, last.Shock[left][0], last.Shock[right][0], estimate)
		}
		return atThreshold
	}
	if reason == errTooCostly {
		return string(reason) + "; a larger tol or a pinned mesh takes less"
	}
	return string(reason)
}
