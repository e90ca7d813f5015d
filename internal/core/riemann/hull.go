package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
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
		for n := len(hull); n >= 2 && slope(hull[n-2], hull[n-1]) >=
			slope(hull[n-1], i)-1e-9*math.Abs(slope(hull[n-1], i)); n-- {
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
	for i, p := range pieces {
		inward := 1e-9 * (p.to - p.from)
		pieces[i].slopes = [2]float64{sign * law.Slope(p.from+inward), sign * law.Slope(p.to-inward)}
		if p.chord || pieces[i].slopes[0] == pieces[i].slopes[1] {
			pieces[i] = chordPiece(law, sign, p.from, p.to)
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
			after.from = tangentPoint(law, far, after.from, step)
			before.to = after.from
		}
	}
	return pieces
}

// tangentPoint returns the state within a step of near at which the chord from far is tangent to the law, or else near.
func tangentPoint(law *formula.Formula, far, near, step float64) float64 {
	below := func(u float64) bool { return law.Slope(u) < chordSlope(law, far, u) }
	side := below(near - step)
	if side == below(near+step) {
		return near
	}
	return bisect.Edge(near-step, near+step, func(u float64) bool { return below(u) == side })
}

func chordPiece(law *formula.Formula, sign, a, b float64) piece {
	slope := sign * chordSlope(law, a, b)
	return piece{from: a, to: b, slopes: [2]float64{slope, slope}, chord: true}
}

// crosses reports whether the shock from a to b has a chord that cuts the graph of sign·law,
// which viscosity alone forbids.
func crosses(law *formula.Formula, sign, a, b, slack float64) bool {
	pieces := envelope(law, sign, a, b, slack)
	return len(pieces) > 1 || !pieces[0].chord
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
