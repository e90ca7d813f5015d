package cpu

import (
	"fmt"
	"math"

	"gonum.org/v1/gonum/mat"

	"github.com/nonclassical/kinetic/kernels"
)

// The banded solve of a Camassa-Holm stage is partitioned. Each lane solves its
// own rows as if its ghost values were zero. The true ghost values then follow
// from a small dense system, which is also where the boundary rule comes in, and
// each lane adds its response to them: the spikes. All of it is factored once.

// solveTail returns the distance over which the inverse of I - β·D₂ falls below rounding error.
func solveTail(p kernels.Problem) int {
	// The smooth part decays over √β, and the parts at the scale of the mesh by more than e a node.
	const digits = 40 // in units of e
	return int(min(digits*(1+math.Sqrt(p.Model.Parts().Beta)/p.H), 1<<40))
}

func camassaHolmStages(p *plan) (stages, error) {
	st, terms, h, radius := p.problem.Scheme.Stencils(), p.problem.Model.Parts(), p.problem.H, p.problem.Scheme.Radius()
	rateConstants := make([]float64, 2*radius, 2*radius+2)
	band := make([]float64, radius+1)
	band[0] = 1
	for k := 1; k <= radius; k++ {
		rateConstants[k-1], rateConstants[radius+k-1] = st.D1[k]/h, st.D2[k]/(h*h)
		band[k] = -terms.Beta * st.D2[k] / (h * h)
		band[0] -= 2 * band[k]
	}
	factors := factorBand(band, p.rows)
	spikes := factors.spikes(band)
	joining, err := p.joiningMatrix(spikes, radius)
	if err != nil {
		return stages{}, err
	}

	rate := p.constants(append(rateConstants, terms.Eps, terms.Beta)...)
	lower, upper := p.constants(factors.lower...), p.constants(factors.upper...)
	spikesAt, joiningAt, zeros := p.constants(spikes...), p.constants(joining...), p.constantRow(0)
	alone, joined := p.reserve(2*radius*p.lanes), p.reserve(2*radius*p.lanes)
	x, evaluate, last := p.newArray(), p.lawEvaluator(), p.rows-1
	return stages{stage: func(out, base, in fieldSet, fraction float64) {
		p.overRows(p.set.camassaHolmRate[radius], rate, in[0], x, evaluate(in[0]))
		p.add(p.set.forwardSweep[radius], p.rows, 0, x, lower)
		p.add(p.set.backwardSweep[radius], p.rows, 0, x+last*p.lanes, upper+last*(radius+1))
		p.copyGhosts(x, alone, alone+radius*p.lanes, radius, [2]int{zeros, zeros})
		p.add(p.set.joinLanes[radius], 2*radius, 0, alone, joiningAt, joined)
		p.add(p.set.correctAndUpdate[radius], p.rows, p.stepConstants(fraction), x, base[0], out[0], spikesAt, joined)

		// Two lanes round a shared node differently. The owner's value must win, or a reloaded state would differ.
		var shared []move
		for lane := range p.short {
			shared = append(shared, move{out[0] + last*p.lanes + lane, out[0] + p.place(p.start(lane)+last)})
		}
		p.addMoves(shared)
	}}, nil
}

// bandFactors holds L·D·Lᵀ of a symmetric Toeplitz band, as the sweeps read it.
type bandFactors struct {
	radius int
	lower  []float64 // for each row i, -L[i][i-k] for k from 1
	upper  []float64 // for each row i, -L[i+k][i] for k from 1, then 1/D[i]
}

func factorBand(band []float64, rows int) bandFactors {
	r := len(band) - 1
	f := bandFactors{radius: r, lower: make([]float64, rows*r), upper: make([]float64, rows*(r+1))}
	pivots := make([]float64, rows)
	for i := range rows {
		row := f.lower[i*r:][:r]
		pivots[i] = band[0]
		for k := min(r, i); k >= 1; k-- {
			j, entry := i-k, band[k]
			for further := k + 1; further <= min(r, i); further++ {
				entry -= row[further-1] * f.lower[j*r+further-k-1] * pivots[i-further]
			}
			row[k-1] = -entry / pivots[j]
			f.upper[j*(r+1)+k-1] = row[k-1]
			pivots[i] += row[k-1] * entry
		}
		f.upper[i*(r+1)+r] = 1 / pivots[i]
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
	for ghost := range r {
		for i := range x {
			sum := 0.0
			if distance := i + r - ghost; distance <= r {
				sum = -band[distance]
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
			// The rows below act as the mirror image of those above.
			spikes[i*2*r+ghost], spikes[(rows-1-i)*2*r+2*r-1-ghost] = x[i], x[i]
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
		return nil, fmt.Errorf("cannot factor the Camassa-Holm operator I - αε²D₂: %w", err)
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
