package accuracy

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
)

// Steps returns the nodes whose cells may hold a jump: the values rise across them far more than on either side.
func Steps(values []float64, threads bulk.Threads) []int {
	const (
		isolation = 4    // times the rise beside it
		least     = 1e-3 // of the range
	)
	lo, hi := threads.Extremes(values)
	change := func(i int) float64 { return math.Abs(values[i+1] - values[i]) }
	return slices.Concat(bulk.Split(threads, len(values)-6, func(from, to int) (nodes []int) {
		for i := from + 3; i < to+3; i++ {
			rise := math.Abs(values[i+1] - values[i-1])
			if rise > least*(hi-lo) && rise > isolation*(change(i-3)+change(i-2)+change(i+1)+change(i+2)) {
				nodes = append(nodes, i)
			}
		}
		return nodes
	})...)
}

// Field is one field of initial data, as a function and as the values at the centres of equal cells.
type Field struct {
	At       func(x float64) float64
	Domain   [2]float64
	Values   []float64
	Periodic bool
}

func (d Field) spacing() float64 { return (d.Domain[1] - d.Domain[0]) / float64(len(d.Values)) }

// PlaceSteps gives a cell that holds a jump its mean value. The value at
// its centre would move the jump, and every wave from it, by up to half a cell.
func (d Field) PlaceSteps() {
	const parts = 256
	h := d.spacing()
	for _, i := range Steps(d.Values, 1) {
		mean := 0.0
		for k := range parts {
			mean += (d.At(d.Domain[0]+(float64(i)+(float64(k)+0.5)/parts)*h) - d.Values[i]) / parts
		}
		if mean += d.Values[i]; (mean-d.Values[i-1])*(mean-d.Values[i+1]) <= 0 {
			d.Values[i] = mean
		}
	}
}

// Unseen looks at the function between the nodes, at no fewer than a number of points,
// and returns the place of the largest feature that the values miss, if there is one.
func (d Field) Unseen(points int) (x float64, found bool) {
	h := d.spacing()
	// The points are round numbers, on which people centre their pulses, however narrow.
	const perCell = 2.5
	gap := min((d.Domain[1]-d.Domain[0])/float64(points), h/perCell)
	unit := math.Pow(10, math.Floor(math.Log10(gap)))
	for _, multiple := range []float64{5, 2, 1} {
		if multiple*unit <= gap {
			gap = multiple * unit
			break
		}
	}
	lo, hi := bulk.Extremes(d.Values)
	scale := scaleOf([][]float64{d.Values}, []float64{0}, 1)[0]
	if lo == hi {
		scale = max(1e-12*math.Abs(lo), 1e-300)
	}
	// A pulse between the points may still show its foot, so the largest miss is looked at ever more closely.
	const zooms, closer = 4, 16
	from, count, worst := math.Ceil((d.Domain[0]+h/2)/gap)*gap, int((d.Domain[1]-d.Domain[0]-h)/gap), 0.0
	for range zooms {
		for k := range count {
			place := from + float64(k)*gap
			if miss := d.miss(place, h, scale); miss > worst {
				x, worst = place, miss
			}
		}
		if worst == 0 {
			break
		}
		from, count, gap = x-gap, 2*closer, gap/closer
	}
	return x, worst > Tolerance*scale
}

// miss returns how far the function is at x from what the values show, unless a step or a corner accounts for that.
func (d Field) miss(x, h, scale float64) float64 {
	place := (x-d.Domain[0])/h - 0.5
	i, value := int(place), d.At(x)
	if place < 0 || i+1 >= len(d.Values) || math.IsNaN(value) || math.IsInf(value, 0) {
		return 0
	}
	u := d.Values
	if value == u[i] && u[i] == u[i+1] {
		return 0
	}
	w := lagrange(place - float64(i))
	miss := math.Abs(value - w.apply(u, i, d.Periodic))
	if miss <= Aim*scale {
		return miss
	}
	at := func(k int) float64 { return u[min(max(k, 0), len(u)-1)] }
	var variation, bend float64
	for k := i + 1 - reach; k < i+reach; k++ {
		variation += math.Abs(at(k+1) - at(k))
		if k == i || k == i+1 {
			bend = max(bend, math.Abs(at(k+1)-2*at(k)+at(k-1)))
		}
	}
	// The interpolant rings beside a step and at the ends. There the data need only lie within the nearest values.
	const monotone = 1.5
	if variation <= monotone*math.Abs(at(i+reach)-at(i+1-reach)) || i < reach || i >= len(u)-reach {
		least, greatest := bulk.Extremes(u[max(i-1, 0):min(i+3, len(u))])
		miss = min(miss, max(value-greatest, least-value, 0))
	}
	// A corner that is only clipped shows in the values as a bend, and the run's own errors say whether it matters.
	const clipped = 0.1
	if miss <= bend && miss <= clipped*scale {
		return 0
	}
	return miss
}
