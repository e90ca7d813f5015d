package adaptive

import (
	"math"
	"slices"
)

const (
	// roundingShare of a field's size is a range that rounding alone can give it.
	roundingShare = 1e-12
	// fadedShare of the range that a field has had is the least that errors are measured against, when it has decayed.
	fadedShare = 1e-3
	// A plateau is at least plateauLength of the domain long, and varies by at most plateauVariation of the range.
	plateauLength, plateauVariation = 4e-3, 1e-4
)

// Scale returns what a field's errors are shares of: its range now, given the extremes that it has ever had.
func Scale(now, lowest, highest float64) float64 {
	size := max(math.Abs(lowest), math.Abs(highest))
	if highest-lowest <= roundingShare*size {
		return max(size, 1)
	}
	return max(now, fadedShare*(highest-lowest))
}

// Distance compares a field with a better one, at points in order that stand for some lengths. It is the larger of
// the mean absolute difference over the domain and that over the middle of any plateau, as a share of a scale.
func Distance(lengths, values, better []float64, scale float64) float64 {
	var whole, total float64
	for i, length := range lengths {
		whole, total = whole+length, total+length*math.Abs(values[i]-better[i])
	}
	worst := total / whole
	// The fields' own noise must not hide a plateau.
	flat := max(plateauVariation*scale, worst)
	for from, to := 0, 0; from < len(better); from = to {
		lowest, highest, length := better[from], better[from], lengths[from]
		for to++; to < len(better) && max(highest, better[to])-min(lowest, better[to]) <= flat; to++ {
			lowest, highest, length = min(lowest, better[to]), max(highest, better[to]), length+lengths[to]
		}
		if length < plateauLength*whole {
			continue
		}
		var passed, middle float64
		for i := from; i < to; i++ {
			overlap := min(passed+lengths[i], 0.75*length) - max(passed, 0.25*length)
			middle, passed = middle+max(overlap, 0)*math.Abs(values[i]-better[i]), passed+lengths[i]
		}
		worst = max(worst, middle/(length/2))
	}
	return worst / scale
}

// distance returns the largest Distance between two runs, over their fields and their stops.
func distance(domain [2]float64, stops []*Profile, better *State) (worst float64) {
	for i, profile := range stops {
		a, b := profile.Curve(domain), better.Stops[i].Curve(domain)
		points, lengths := Quadrature(a, b)
		values, betterValues := a.Sample(points), b.Sample(points)
		for f, field := range betterValues {
			scale := Scale(slices.Max(field)-slices.Min(field), better.Lowest[f], better.Highest[f])
			worst = max(worst, Distance(lengths, values[f], field, scale))
		}
	}
	return worst
}
