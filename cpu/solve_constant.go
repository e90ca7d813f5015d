package cpu

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"
)

// A constant band is solved by the SPIKE method (Polizzi and Sameh, 2006). Each lane solves
// its own rows as if its ghost values were zero. The true ghost values then follow
// from a small dense system, which is also where the boundary rule comes in, and
// each lane adds its response to them: the spikes. All of it is factored once.

// solver appends the calls that set out = base + fraction·dt·A⁻¹x. They overwrite x.
type solver func(out, base, x int, fraction float64)

// constantSolver returns the solver for a Toeplitz matrix, whose band is given from left to right.
func (p *plan) constantSolver(band []float64) (solver, error) {
	radius, last := len(band)/2, p.rows-1
	factors := factorBand(band, p.rows)
	spikes := factors.spikes(band)
	joining, err := p.joiningMatrix(spikes, radius)
	if err != nil {
		return nil, err
	}
	lower, upper := p.constants(factors.lower...), p.constants(factors.upper...)
	spikesAt, joiningAt, zeros := p.constants(spikes...), p.constants(joining...), p.constantRow(0)
	alone, joined := p.reserve(2*radius*p.lanes), p.reserve(2*radius*p.lanes)
	return func(out, base, x int, fraction float64) {
		p.add(p.set.forwardSweep[radius], p.rows, 0, x, lower)
		p.add(p.set.backwardSweep[radius], p.rows, 0, x+last*p.lanes, upper+last*(radius+1))
		p.copyGhosts(x, alone, alone+radius*p.lanes, radius, [2]int{zeros, zeros})
		p.add(p.set.joinLanes[radius], 2*radius, 0, alone, joiningAt, joined)
		p.add(p.set.correctAndUpdate[radius], p.rows, p.stepConstants(fraction), x, base, out, spikesAt, joined)
		p.copySharedNodes(out)
	}, nil
}

// copySharedNodes gives the last row of each short lane its owner's value. Two lanes
// round a shared node differently, and the owner's must win, or a reloaded state would differ.
func (p *plan) copySharedNodes(array int) {
	var shared []move
	for lane, last := 0, p.rows-1; lane < p.short; lane++ {
		shared = append(shared, move{array + last*p.lanes + lane, array + p.place(p.start(lane)+last)})
	}
	p.addMoves(shared)
}

// bandFactors holds L·D·U of a Toeplitz band, as the sweeps read it. L and U have ones on their diagonals.
type bandFactors struct {
	radius int
	lower  []float64 // for each row i, -L[i][i-k] for k from 1
	upper  []float64 // for each row i, -U[i][i+k] for k from 1, then 1/D[i]
}

// factorBand is Gaussian elimination. It needs no pivoting, since a well-posed operator is definite.
func factorBand(band []float64, rows int) bandFactors {
	r := len(band) / 2
	f := bandFactors{radius: r, lower: make([]float64, rows*r), upper: make([]float64, rows*(r+1))}
	row := make([]float64, len(band))
	for i := range rows {
		copy(row, band)
		for k := min(r, i); k >= 1; k-- {
			above, entry := f.upper[(i-k)*(r+1):][:r+1], row[r-k]
			f.lower[i*r+k-1] = -entry * above[r]
			for j, factor := range above[:r] {
				row[r-k+1+j] += entry * factor
			}
		}
		for k := 1; k <= min(r, rows-1-i); k++ {
			f.upper[i*(r+1)+k-1] = -row[r+k] / row[r]
		}
		f.upper[i*(r+1)+r] = 1 / row[r]
	}
	return f
}

// spikes returns, for each row, its response to each ghost row: those above, then those below.
func (f bandFactors) spikes(band []float64) []float64 {
	r := f.radius
	rows := len(f.lower) / r
	spikes := make([]float64, rows*2*r)
	// Cutting off what cannot matter keeps subnormal numbers out of this loop.
	cut := func(x float64) float64 {
		if math.Abs(x) < 1e-100 {
			return 0
		}
		return x
	}
	x := make([]float64, rows)
	for ghost := range 2 * r {
		ghostRow := ghost - r
		if ghost >= r {
			ghostRow += rows
		}
		for i := range x {
			sum := 0.0
			if k := r + ghostRow - i; k >= 0 && k < len(band) {
				sum = -band[k]
			}
			for k := 1; k <= min(r, i); k++ {
				sum += f.lower[i*r+k-1] * x[i-k]
			}
			x[i] = cut(sum)
		}
		for i := rows - 1; i >= 0; i-- {
			sum := x[i] * f.upper[i*(r+1)+r]
			for k := 1; k <= min(r, rows-1-i); k++ {
				sum += f.upper[i*(r+1)+k-1] * x[i+k]
			}
			x[i] = cut(sum)
			spikes[i*2*r+ghost] = x[i]
		}
	}
	return spikes
}

// joiningMatrix returns the map from the ghost values of the lanes' own solutions to
// the true ones, in the order in which joinLanes reads it.
func (p *plan) joiningMatrix(spikes []float64, radius int) ([]float64, error) {
	size := 2 * radius * p.lanes
	coupling := mat.NewDense(size, size, nil)
	const noNode = -1
	for _, m := range p.ghostMoves(0, 0, size/2, radius, [2]int{noNode, noNode}) {
		coupling.Set(m.to, m.to, 1)
		if m.from == noNode {
			continue
		}
		for ghost, spike := range spikes[m.from/p.lanes*2*radius:][:2*radius] {
			column := ghost*p.lanes + m.from%p.lanes
			coupling.Set(m.to, column, coupling.At(m.to, column)-spike)
		}
	}
	var inverse mat.Dense
	if err := inverse.Inverse(coupling); err != nil {
		return nil, fmt.Errorf("cannot factor the operator on the time derivative: %w", err)
	}
	matrix := make([]float64, 0, size*size)
	for first := 0; first < size; first += p.lanes {
		for column := range size {
			for lane := range p.lanes {
				matrix = append(matrix, inverse.At(first+lane, column))
			}
		}
	}
	return matrix, nil
}
