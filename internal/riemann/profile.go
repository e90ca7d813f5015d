// Package riemann reads the waves off a computed solution, and judges whether they are the model's or the scheme's.
package riemann

import "slices"

// A reading wants a profile each time that a run passes a multiple of 1/LateIntervals
// of its length, from the share LateStart on, on at most MaxCells cells.
const (
	LateStart     = 0.7
	LateIntervals = 50
	MaxCells      = 1 << 15
)

// Coarsen returns a copy of state that holds its means over equal cells, which are no more than its nodes.
func Coarsen(state [][]float64, cells int) [][]float64 {
	coarse := make([][]float64, len(state))
	for f, values := range state {
		if cells == len(values) {
			coarse[f] = slices.Clone(values)
			continue
		}
		coarse[f] = make([]float64, cells)
		for c := range cells {
			part := values[c*len(values)/cells : (c+1)*len(values)/cells]
			for _, v := range part {
				coarse[f][c] += v
			}
			coarse[f][c] /= float64(len(part))
		}
	}
	return coarse
}
