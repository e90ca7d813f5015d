package accuracy

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
)

// scaleOf returns the range of each field, with a floor for one that has died away or is constant.
func scaleOf(state [][]float64, dataRange []float64, threads bulk.Threads) []float64 {
	const (
		faded    = 1e-3 // of the data's range
		rounding = 1e-6 // of the field's size: rounding, added up over 1e7 steps, stays within the tolerance of this
	)
	scale := make([]float64, len(state))
	for f, values := range state {
		lo, hi := threads.Extremes(values)
		scale[f] = max(hi-lo, faded*slices.Max(dataRange), rounding*max(-lo, hi), 1e-300)
	}
	return scale
}

// distance returns the greatest difference between two states, as a share of the scale. It is +Inf if one is missing.
func (r *Run) distance(a, b [][]float64, scale []float64) (greatest float64) {
	if a == nil || b == nil {
		return math.Inf(1)
	}
	for f := range a {
		most := r.Threads.Max(len(a[f]), func(from, to int) (most float64) {
			other := b[f][from:to]
			for i, v := range a[f][from:to] {
				if d := v - other[i]; d > most || -d > most {
					most = math.Abs(d)
				}
			}
			return most
		})
		greatest = max(greatest, most/scale[f])
	}
	return greatest
}

// massMoved returns the greatest difference between the integrals, from the left end, of a state and
// of one on a finer mesh. It is in cells times the scale, and averaged over some cells to pass over ripples.
func massMoved(coarse, fine [][]float64, scale []float64) (greatest float64) {
	const memory = 16 // cells
	for f, u := range coarse {
		v := fine[f]
		ratio := float64(len(v)) / float64(len(u))
		var mass, fineMass, mean float64
		j := 0
		for i, value := range u {
			// The state at the end is taken off, so that a large constant does not round the sums.
			mass += value - u[0]
			face := float64(i+1) * ratio
			for ; j < len(v)-1 && float64(j+1) <= face; j++ {
				fineMass += v[j] - u[0]
			}
			mean += (mass - (fineMass+(face-float64(j))*(v[j]-u[0]))/ratio - mean) / memory
			greatest = max(greatest, math.Abs(mean)/scale[f])
		}
	}
	return greatest
}

// Shock is the nodes From up to To, which hold one shock with its tails, and parts of the plateaus or fans beside it.
type Shock struct{ From, To int }

// Displacement is the share of its width by which a shock may be out of place.
// The width is the shock's range over its steepest slope.
const Displacement = 0.25

// align returns state with each shock moved towards its place in target, by at most a share of what is allowed.
func align(state, target [][]float64, scale []float64, shocks []Shock, share float64) [][]float64 {
	if len(shocks) == 0 {
		return state
	}
	moved := make([][]float64, len(state))
	for f := range state {
		moved[f] = slices.Clone(state[f])
	}
	for _, s := range shocks {
		// The shift, in cells, is fitted by Gauss-Newton steps.
		const steps = 3
		shift, limit := 0.0, share*Displacement*s.width(target, scale)
		for range steps {
			var along, norm float64
			for f, u := range target {
				for i := max(s.From, 1); i < min(s.To, len(u)-1); i++ {
					slope := (u[i+1] - u[i-1]) / (2 * scale[f])
					along += slope * (u[i] - moved[f][i]) / scale[f]
					norm += slope * slope
				}
			}
			if norm == 0 {
				break
			}
			shift = min(max(shift+along/norm, -limit), limit)
			whole := math.Floor(shift)
			weights := lagrange(shift - whole)
			for f, u := range state {
				for i := s.From; i < s.To; i++ {
					moved[f][i] = weights.apply(u, i+int(whole), false)
				}
			}
		}
		// What lies beside the shock need not have moved with it.
		for f, u := range target {
			for i := s.From; i < s.To; i++ {
				if math.Abs(state[f][i]-u[i]) < math.Abs(moved[f][i]-u[i]) {
					moved[f][i] = state[f][i]
				}
			}
		}
	}
	return moved
}

// width returns that of the shock in cells, in the field where it is strongest.
func (s Shock) width(state [][]float64, scale []float64) (width float64) {
	strongest := 0.0
	for f, u := range state {
		steepest := 0.0
		for i := s.From + 1; i < s.To; i++ {
			steepest = max(steepest, math.Abs(u[i]-u[i-1]))
		}
		if steepest/scale[f] > strongest {
			lo, hi := bulk.Extremes(u[s.From:s.To])
			strongest, width = steepest/scale[f], (hi-lo)/steepest
		}
	}
	return width
}

// reach is the number of nodes on each side from which a value is interpolated.
const reach = 5

// weights interpolate between a node and the next, from the nodes 1 − reach to reach.
type weights [2 * reach]float64

// barycentric holds the weights of the barycentric formula on even nodes: binomial coefficients of alternating sign.
var barycentric = weights{1, -9, 36, -84, 126, -126, 84, -36, 9, -1}

// lagrange returns the weights of polynomial interpolation at a fraction of the way to the next node.
func lagrange(fraction float64) (w weights) {
	const near = 1e-14
	if fraction < near || fraction > 1-near {
		w[reach-1+int(math.Round(fraction))] = 1
		return w
	}
	sum := 0.0
	for k := range w {
		w[k] = barycentric[k] / (fraction - float64(k+1-reach))
		sum += w[k]
	}
	sum = 1 / sum
	for k := range w {
		w[k] *= sum
	}
	return w
}

func (w *weights) apply(values []float64, node int, periodic bool) (sum float64) {
	first := node + 1 - reach
	if first >= 0 && first+len(w) <= len(values) {
		for k, v := range values[first : first+len(w)] {
			sum += w[k] * v
		}
		return sum
	}
	for k, weight := range w {
		sum += weight * extended(values, first+k, periodic)
	}
	return sum
}

// extended returns the value at a node that may lie beyond the ends. Unless they
// are joined, the values are reflected through the end node, which keeps the slope.
func extended(values []float64, i int, periodic bool) float64 {
	switch n := len(values); {
	case periodic:
		return values[(i%n+n)%n]
	case i < 0:
		return 2*values[0] - values[min(-i, n-1)]
	case i >= n:
		return 2*values[n-1] - values[max(2*(n-1)-i, 0)]
	}
	return values[i]
}

// Interpolate returns a field's value at a place, which is counted in nodes.
func Interpolate(values []float64, place float64, periodic bool) float64 {
	node := math.Floor(place)
	w := lagrange(place - node)
	return w.apply(values, int(node), periodic)
}

// Resample interpolates a state to the centres of another number of equal cells.
func Resample(state [][]float64, nodes int, periodic bool) [][]float64 {
	resampled := make([][]float64, len(state))
	for f, values := range state {
		resampled[f] = make([]float64, nodes)
		for i := range nodes {
			place := (float64(i)+0.5)*float64(len(values))/float64(nodes) - 0.5
			resampled[f][i] = Interpolate(values, place, periodic)
		}
	}
	return resampled
}
