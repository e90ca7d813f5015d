package accuracy

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
)

// Sample is the state of a run at a pause.
type Sample struct {
	T     float64
	Steps int64
	State [][]float64
	// Sharpness is the greatest fourth difference, as a share of the range. Local errors grow with it.
	Sharpness float64
}

// Samples is what a run keeps, as it goes, for its errors to be measured at the end. It is plain data.
type Samples struct {
	// Late is the state shortly before the end, and Sharpest the one that the mesh resolved worst.
	Late, Sharpest Sample
	// Exposure is the integral of the sharpness over time, up to Seen.
	Exposure, Seen float64
	// Stepped reports that the first state had a jump.
	Stepped bool
}

// Begin returns the samples of a run to a final time, which starts or resumes with a state.
func Begin(first Sample, end float64, dataRange []float64, threads bulk.Threads) Samples {
	first.Sharpness = sharpness(first.State, dataRange, threads)
	s := Samples{Late: first, Seen: first.T, Exposure: first.Sharpness * first.T}
	s.Stepped = slices.ContainsFunc(first.State, func(u []float64) bool { return len(Steps(u, threads)) > 0 })
	if !s.Stepped {
		s.Sharpest = first
		s.Exposure += first.Sharpness * window * end
	}
	return s
}

// Due reports whether Add wants the state at a pause, given the time of the one before.
func (s *Samples) Due(before, now, end float64) bool {
	const intervals = 12
	passed := math.Floor(now/end*intervals) > math.Floor(before/end*intervals)
	// No mesh resolves a step, so the states that follow one are passed over while its ripples fade.
	const settling = 0.25
	passed = passed && (!s.Stepped || now >= settling*end)
	return now < end && s.Late.T < lateStart*end && (now >= lateStart*end || passed)
}

// Add takes note of a state, which it copies if it keeps it. It does not write to the states that it kept before.
func (s *Samples) Add(now Sample, end float64, dataRange []float64, threads bulk.Threads) {
	now.Sharpness = sharpness(now.State, dataRange, threads)
	s.Exposure += now.Sharpness * (now.T - s.Seen)
	s.Seen = now.T
	late, sharpest := now.T >= lateStart*end, now.Sharpness > s.Sharpest.Sharpness
	if !late && !sharpest {
		return
	}
	now.State = slices.Clone(now.State)
	for f := range now.State {
		now.State[f] = threads.Clone(now.State[f])
	}
	if late {
		s.Late = now
	} else {
		s.Sharpest = now
	}
}

func sharpness(state [][]float64, dataRange []float64, threads bulk.Threads) (greatest float64) {
	for f, scale := range scaleOf(state, dataRange, threads) {
		u := state[f]
		most := threads.Max(max(len(u)-4, 0), func(from, to int) float64 {
			return largestFourthDifference(u[from:min(to+4, len(u))])
		})
		greatest = max(greatest, most/scale)
	}
	// A checkpoint cannot hold a number that is not finite.
	if !(greatest <= math.MaxFloat32) {
		return math.MaxFloat32
	}
	return greatest
}

func largestFourthDifference(u []float64) (most float64) {
	for i := 4; i < len(u); i++ {
		// Two comparisons are faster than math.Abs, which goes through an integer register.
		if d := u[i] + u[i-4] - 4*(u[i-1]+u[i-3]) + 6*u[i-2]; d > most || -d > most {
			most = math.Abs(d)
		}
	}
	return most
}
