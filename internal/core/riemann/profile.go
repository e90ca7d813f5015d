// Package riemann reads the waves off a computed solution, and judges whether they are the model's or the scheme's.
package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/base/bulk"
)

// A reading wants a profile each time that a run passes a multiple
// of 1/LateIntervals of its length, from the share LateStart on.
const (
	LateStart     = 0.7
	LateIntervals = 50
)

// Profile is the state at one time, on equal cells that fill the domain.
type Profile struct {
	T     float64
	State [][]float64
}

// Cells returns the size to which a mesh is coarsened for reading, so that reading takes bounded memory.
func Cells(nodes int) int {
	const most = 1 << 15
	return nodes / ((nodes-1)/most + 1)
}

// Coarsen returns a copy of state that holds its means over equal cells, which are no more than its nodes.
func Coarsen(state [][]float64, cells int) [][]float64 { return CoarsenOn(1, state, cells) }

// CoarsenOn is Coarsen on several threads.
func CoarsenOn(threads bulk.Threads, state [][]float64, cells int) [][]float64 {
	coarse := make([][]float64, len(state))
	for f, values := range state {
		nodes := len(values)
		if cells == nodes {
			coarse[f] = threads.Clone(values)
			continue
		}
		coarse[f] = make([]float64, cells)
		threads.Each(nodes, func(from, to int) {
			for c := from * cells / nodes; c < to*cells/nodes; c++ {
				part, sum := values[c*nodes/cells:(c+1)*nodes/cells], 0.0
				for _, v := range part {
					sum += v
				}
				coarse[f][c] = sum / float64(len(part))
			}
		})
	}
	return coarse
}

// smoothAt is a weighted mean of a cell and its neighbours, which removes the grid sawtooth.
func smoothAt(values []float64, i int) float64 {
	return (values[max(i-1, 0)] + 2*values[i] + values[min(i+1, len(values)-1)]) / 4
}

// along returns where the ray through a place at the final time was at time t. Places are counted in cells.
func (r *reader) along(place, t float64) float64 {
	return r.origin + (place-r.origin)*t/r.end
}

// averageRays returns the mean of the late profiles along rays from the origin, on the cells
// of the last. The waves stand still on rays, while ripples cross them and cancel.
func (r *reader) averageRays() [][]float64 {
	mean := make([][]float64, len(r.Late[0].State))
	smooth := make([]float64, r.cells+1)
	for f := range mean {
		mean[f] = make([]float64, r.cells)
		for _, p := range r.Late {
			for i := range r.cells {
				smooth[i] = smoothAt(p.State[f], i)
			}
			smooth[r.cells] = smooth[r.cells-1]
			start, stretch, weight := r.along(0, p.T), p.T/r.end, 1/float64(len(r.Late))
			for i := range mean[f] {
				place := start + float64(i)*stretch
				cell := int(place)
				mean[f][i] += weight * (smooth[cell] + (place-float64(cell))*(smooth[cell+1]-smooth[cell]))
			}
		}
	}
	return mean
}

// track is the motion of one level of the first field.
type track struct {
	x, speed float64
	scatter  float64 // the root-mean-square distance of its positions from uniform motion
}

// follow tracks a level between two plateaus. Its position is where it would
// be if the values were sorted, which ripples that cross the level cannot mislead.
func (r *reader) follow(level float64, left, right plateau) track {
	sign := math.Copysign(1, right.state[0]-left.state[0])
	from, to := float64(left.to-left.width()/4), float64(right.from+right.width()/4)
	times, places := make([]float64, len(r.Late)), make([]float64, len(r.Late))
	for k, p := range r.Late {
		first, last := int(r.along(from, p.T)), min(int(r.along(to, p.T))+1, r.cells-1)
		place, before := float64(first), sign*(smoothAt(p.State[0], first)-level)
		for i := first + 1; i <= last; i++ {
			after := sign * (smoothAt(p.State[0], i) - level)
			switch {
			case before < 0 && after < 0:
				place++
			case before < 0 || after < 0:
				place += -min(before, after) / math.Abs(after-before)
			}
			before = after
		}
		places[k] = r.x(place)
		times[k] = p.T - r.end
	}
	x, speed, scatter := fitLine(times, places)
	return track{x: x, speed: speed, scatter: scatter}
}

// fitLine returns the least-squares line through some points, and their root-mean-square distance from it.
func fitLine(xs, ys []float64) (intercept, slope, scatter float64) {
	var meanX, meanY, moment, spread, misfit float64
	count := float64(len(xs))
	for k, x := range xs {
		meanX, meanY = meanX+x/count, meanY+ys[k]/count
	}
	for k, x := range xs {
		moment, spread = moment+(x-meanX)*(ys[k]-meanY), spread+(x-meanX)*(x-meanX)
	}
	slope = moment / spread
	for k, x := range xs {
		off := ys[k] - meanY - slope*(x-meanX)
		misfit += off * off / count
	}
	return meanY - slope*meanX, slope, math.Sqrt(misfit)
}
