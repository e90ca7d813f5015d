// Package hull builds convex hulls of a flux, which give Oleinik's solution of a Riemann problem.
package hull

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
)

// Corners returns the indices of those of n points, in order along a graph, that lie on its hull: the path from the
// first to the last on which the slope increases (Andrew's monotone chain). slope gives that between two points.
// A point goes too if the slope rises there by less than the share straight of itself.
func Corners(n int, straight float64, slope func(i, j int) float64) []int {
	var corners []int
	for i := range n {
		for k := len(corners); k >= 2; k-- {
			if next := slope(corners[k-1], i); !(slope(corners[k-2], corners[k-1]) >= next-straight*math.Abs(next)) {
				break
			}
			corners = corners[:k-1]
		}
		corners = append(corners, i)
	}
	return corners
}

// Piece is a stretch of an envelope: along the graph of the law, or across it on a chord.
type Piece struct {
	From, To float64
	Slopes   [2]float64 // of the law at the two ends, or of the chord
	Chord    bool
}

// Envelope returns Oleinik's solution from a to b for the flux sign·law: the path
// along the flux's hull on which the slope increases. Pieces under slack are absorbed.
func Envelope(law *formula.Formula, sign, a, b, slack float64) []Piece {
	states := Samples(law, a, b)
	values := make([]float64, len(states))
	for i, u := range states {
		values[i] = sign * law.At(u)
	}
	const rounding = 1e-9 // of a slope between samples
	hull := Corners(len(states), rounding, func(i, j int) float64 {
		return (values[j] - values[i]) / (states[j] - states[i])
	})

	var pieces []Piece
	for k := 1; k < len(hull); k++ {
		next := Piece{From: states[hull[k-1]], To: states[hull[k]], Chord: hull[k]-hull[k-1] > 1}
		// The short straight pieces of a table stand for a curve.
		if next.Chord && law.Table() != nil && math.Abs(next.To-next.From) < math.Abs(b-a)/8 {
			next.Chord = false
		}
		if n := len(pieces); n > 0 && !next.Chord && !pieces[n-1].Chord {
			pieces[n-1].To = next.To
		} else {
			pieces = append(pieces, next)
		}
	}
	pieces = absorb(touch(law, pieces, (b-a)/hullIntervals), slack)
	for i, p := range pieces {
		inward := 1e-9 * (p.To - p.From)
		pieces[i].Slopes = [2]float64{sign * law.Slope(p.From+inward), sign * law.Slope(p.To-inward)}
		if p.Chord || pieces[i].Slopes[0] == pieces[i].Slopes[1] {
			pieces[i] = Chord(law, sign, p.From, p.To)
		}
	}
	return pieces
}

const hullIntervals = 256

// Samples returns states from a to b, with the corners of a table among them.
func Samples(law *formula.Formula, a, b float64) []float64 {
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

// ChordSlope returns the slope of the chord between two states, or of the tangent if they are one.
func ChordSlope(law *formula.Formula, a, b float64) float64 {
	if a == b {
		return law.Slope(a)
	}
	return (law.At(b) - law.At(a)) / (b - a)
}

// touch moves each inner end of a chord, by at most a step, to where it is tangent to the law.
func touch(law *formula.Formula, pieces []Piece, step float64) []Piece {
	if law.Table() != nil {
		return pieces
	}
	for range 2 {
		for i := 1; i < len(pieces); i++ {
			before, after := &pieces[i-1], &pieces[i]
			far := after.To
			if before.Chord {
				far = before.From
			}
			after.From = TangentPoint(law, far, after.From, step)
			before.To = after.From
		}
	}
	return pieces
}

// TangentPoint returns the state within a step of near at which the chord from far is tangent to the law, or else near.
func TangentPoint(law *formula.Formula, far, near, step float64) float64 {
	below := func(u float64) bool { return law.Slope(u) < ChordSlope(law, far, u) }
	side := below(near - step)
	if side == below(near+step) {
		return near
	}
	return bisect.Edge(near-step, near+step, func(u float64) bool { return below(u) == side })
}

// Chord returns the piece that crosses from a to b.
func Chord(law *formula.Formula, sign, a, b float64) Piece {
	slope := sign * ChordSlope(law, a, b)
	return Piece{From: a, To: b, Slopes: [2]float64{slope, slope}, Chord: true}
}

// Crosses reports whether the shock from a to b has a chord that cuts the graph of sign·law,
// which viscosity alone forbids.
func Crosses(law *formula.Formula, sign, a, b, slack float64) bool {
	pieces := Envelope(law, sign, a, b, slack)
	return len(pieces) > 1 || !pieces[0].Chord
}

// absorb joins each piece shorter than slack to a neighbour.
func absorb(pieces []Piece, slack float64) []Piece {
	for i := 0; i < len(pieces) && len(pieces) > 1; {
		p := pieces[i]
		switch {
		case math.Abs(p.To-p.From) > slack:
			i++
			continue
		case i == 0:
			pieces[1].From = p.From
		default:
			pieces[i-1].To = p.To
		}
		pieces = slices.Delete(pieces, i, i+1)
	}
	return pieces
}

// Bends reports whether the law is neither convex nor concave between two states.
func Bends(law *formula.Formula, a, b float64) bool {
	const intervals = 32
	rises, falls, before := false, false, law.Slope(a)
	for i := 1; i <= intervals; i++ {
		after := law.Slope(a + (b-a)*float64(i)/intervals)
		rises, falls, before = rises || after > before, falls || after < before, after
	}
	return rises && falls
}
