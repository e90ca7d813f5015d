package formula

import (
	"fmt"
	"slices"
	"sort"
)

// MaxTablePoints limits a piecewise-linear table.
const MaxTablePoints = 10000

// Table is a continuous piecewise-linear function through the points (X[i], Y[i]).
// Its first and last pieces go on without end.
type Table struct {
	X, Y   []float64
	Slopes []float64 // Slopes[i] holds from X[i] to X[i+1]
}

// Interpolate returns the piecewise-linear formula through the points (x, y).
func Interpolate(points [][2]float64) (*Formula, error) {
	if len(points) < 2 || len(points) > MaxTablePoints {
		return nil, fmt.Errorf("a table needs from 2 to %d points, not %d", MaxTablePoints, len(points))
	}
	t := &Table{}
	for i, p := range points {
		if !finite(p[0]) || !finite(p[1]) {
			return nil, fmt.Errorf("point %d of the table is not finite", i+1)
		}
		if i > 0 {
			slope := (p[1] - t.Y[i-1]) / (p[0] - t.X[i-1])
			if p[0] <= t.X[i-1] || !finite(slope) {
				return nil, fmt.Errorf("the table's first column must increase, but point %d has %g after %g", i+1, p[0], t.X[i-1])
			}
			t.Slopes = append(t.Slopes, slope)
		}
		t.X, t.Y = append(t.X, p[0]), append(t.Y, p[1])
	}
	return &Formula{text: fmt.Sprintf("table of %d points", len(points)), table: t}, nil
}

// Breaks returns the places where two pieces meet.
func (t *Table) Breaks() []float64 { return t.X[1 : len(t.X)-1] }

func (t *Table) piece(x float64) int { return sort.SearchFloat64s(t.Breaks(), x) }

// At returns the value at x.
func (t *Table) At(x float64) float64 {
	i := t.piece(x)
	return t.Y[i] + t.Slopes[i]*(x-t.X[i])
}

func (t *Table) integral(a, b float64) float64 {
	if a > b {
		return -t.integral(b, a)
	}
	sum := 0.0
	for _, end := range append(slices.Clone(t.Breaks()[t.piece(a):t.piece(b)]), b) {
		sum += (end - a) * t.At((a+end)/2)
		a = end
	}
	return sum
}

// tableSlope is the derivative of a table, which is constant on each piece.
type tableSlope struct{ *Table }

func (t tableSlope) At(x float64) float64 { return t.Slopes[t.piece(x)] }
func (t tableSlope) Jet(x float64) Jet    { return Jet{Value: t.At(x)} }
func (tableSlope) derivative(*Expr) *Expr { return Number(0) }
