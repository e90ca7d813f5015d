package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/formula"
)

// piece is a stretch of an envelope: along the graph of the law, or across it on a chord.
type piece struct {
	from, to float64
	slopes   [2]float64 // of the law at the two ends, or of the chord
	chord    bool
}

// envelope returns Oleinik's solution from a to b for the flux sign·law: the path
// along the flux's hull on which the slope increases. Pieces under slack are absorbed.
func envelope(law *formula.Formula, sign, a, b, slack float64) []piece {
	states := samples(law, a, b)
	values := make([]float64, len(states))
	var hull []int
	slope := func(i, j int) float64 { return (values[j] - values[i]) / (states[j] - states[i]) }
	for i, u := range states {
		values[i] = sign * law.At(u)
		for n := len(hull); n >= 2 && slope(hull[n-2], hull[n-1]) >= slope(hull[n-1], i)-1e-9*math.Abs(slope(hull[n-1], i)); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, i)
	}

	var pieces []piece
	for k := 1; k < len(hull); k++ {
		next := piece{from: states[hull[k-1]], to: states[hull[k]], chord: hull[k]-hull[k-1] > 1}
		// The short straight pieces of a table stand for a curve.
		if next.chord && law.Table() != nil && math.Abs(next.to-next.from) < math.Abs(b-a)/8 {
			next.chord = false
		}
		if n := len(pieces); n > 0 && !next.chord && !pieces[n-1].chord {
			pieces[n-1].to = next.to
		} else {
			pieces = append(pieces, next)
		}
	}
	pieces = absorb(touch(law, pieces, (b-a)/hullIntervals), slack)
	for i := range pieces {
		p := &pieces[i]
		chord, inward := sign*chordSlope(law, p.from, p.to), 1e-9*(p.to-p.from)
		p.slopes = [2]float64{sign * law.Slope(p.from+inward), sign * law.Slope(p.to-inward)}
		if p.chord = p.chord || p.slopes[0] == p.slopes[1]; p.chord {
			p.slopes = [2]float64{chord, chord}
		}
	}
	return pieces
}

const hullIntervals = 256

// samples returns states from a to b, with the corners of a table among them.
func samples(law *formula.Formula, a, b float64) []float64 {
	lo, hi := min(a, b), max(a, b)
	states := make([]float64, 0, hullIntervals+1)
	for i := range hullIntervals {
		states = append(states, lo+(hi-lo)*float64(i)/hullIntervals)
	}
	states = append(states, hi)
	if table := law.Table(); table != nil {
		for _, corner := range table.Breaks() {
			if corner > lo && corner < hi {
				states = append(states, corner)
			}
		}
		slices.Sort(states)
		states = slices.CompactFunc(states, func(u, v float64) bool { return math.Abs(u-v) < 1e-6*(hi-lo) })
		states[len(states)-1] = hi
	}
	if a > b {
		slices.Reverse(states)
	}
	return states
}

func chordSlope(law *formula.Formula, a, b float64) float64 {
	if a == b {
		return law.Slope(a)
	}
	return (law.At(b) - law.At(a)) / (b - a)
}

// touch moves each inner end of a chord, by at most a step, to where it is tangent to the law.
func touch(law *formula.Formula, pieces []piece, step float64) []piece {
	if law.Table() != nil {
		return pieces
	}
	for range 2 {
		for i := 1; i < len(pieces); i++ {
			before, after := &pieces[i-1], &pieces[i]
			far := after.to
			if before.chord {
				far = before.from
			}
			gap := func(u float64) float64 { return law.Slope(u) - chordSlope(law, far, u) }
			lo, hi := after.from-step, after.from+step
			loIsBelow := gap(lo) < 0
			if loIsBelow == (gap(hi) < 0) {
				continue
			}
			for range 30 {
				if mid := (lo + hi) / 2; gap(mid) < 0 == loIsBelow {
					lo = mid
				} else {
					hi = mid
				}
			}
			before.to, after.from = lo, lo
		}
	}
	return pieces
}

// absorb joins each piece shorter than slack to a neighbour.
func absorb(pieces []piece, slack float64) []piece {
	for i := 0; i < len(pieces) && len(pieces) > 1; {
		p := pieces[i]
		switch {
		case math.Abs(p.to-p.from) > slack:
			i++
			continue
		case i == 0:
			pieces[1].from = p.from
		default:
			pieces[i-1].to = p.to
		}
		pieces = slices.Delete(pieces, i, i+1)
	}
	return pieces
}

// bends reports whether the law is neither convex nor concave between two states.
func bends(law *formula.Formula, a, b float64) bool {
	const intervals = 32
	rises, falls, before := false, false, law.Slope(a)
	for i := 1; i <= intervals; i++ {
		after := law.Slope(a + (b-a)*float64(i)/intervals)
		rises, falls, before = rises || after > before, falls || after < before, after
	}
	return rises && falls
}
