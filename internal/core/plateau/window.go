package plateau

import (
	"math"

	"gonum.org/v1/gonum/floats"
)

// Each side of a window holds, as shares of its reach: the shock's tail, from zoneStart
// the zone that is read, and from zoneEnd a sponge that fades into the state beyond.
const (
	zoneStart = 0.35
	zoneEnd   = 0.85
)

// window is the part of a solution around the shock.
type window struct {
	h      float64
	fields [][]float64
	shock  float64    // its place, in nodes from the first
	reach  [2]float64 // the length of each side
}

// openWindow returns smoothed Riemann data.
func openWindow(data Shock, fields int, h, width float64, reach [2]float64) window {
	before, after := math.Ceil(reach[left]/h), math.Ceil(reach[right]/h)
	w := window{h: h, fields: make([][]float64, fields), shock: before, reach: reach}
	for f := range w.fields {
		w.fields[f] = make([]float64, int(before+after)+1)
		for i := range w.fields[f] {
			share := (1 + math.Tanh((float64(i)-before)*h/width)) / 2
			w.fields[f][i] = data[left][f] + share*(data[right][f]-data[left][f])
		}
	}
	return w
}

// reframed returns the window centred on its shock, faded into the states
// beyond, and padded with them by the given lengths.
func (w window) reframed(beyond Shock, pad [2]float64) window {
	first := int(math.Floor(w.shock - (w.reach[left]+pad[left])/w.h))
	last := int(math.Ceil(w.shock + (w.reach[right]+pad[right])/w.h))
	next := window{h: w.h, fields: make([][]float64, len(w.fields)), shock: w.shock - float64(first), reach: w.reach}
	for f, old := range w.fields {
		values := make([]float64, last-first+1)
		for i := first; i <= last; i++ {
			side, offset := right, (float64(i)-w.shock)*w.h
			if offset < 0 {
				side = left
			}
			depth := (math.Abs(offset)/w.reach[side] - zoneEnd) / (1 - zoneEnd)
			switch far := beyond[side][f]; {
			case depth >= 1 || i < 0 || i >= len(old):
				values[i-first] = far
			case depth <= 0:
				values[i-first] = old[i]
			default:
				values[i-first] = old[i] + depth*depth*(3-2*depth)*(far-old[i])
			}
		}
		next.fields[f] = values
	}
	return next
}

// resampled returns the window on another mesh, by Lagrange interpolation.
func (w window) resampled(h float64) window {
	const points = 8
	old := len(w.fields[0])
	next := window{h: h, fields: make([][]float64, len(w.fields)), shock: w.shock * w.h / h, reach: w.reach}
	for f := range next.fields {
		next.fields[f] = make([]float64, int(float64(old-1)*w.h/h)+1)
	}
	for i := range next.fields[0] {
		x := float64(i) * h / w.h
		first := min(max(int(x)-points/2+1, 0), old-points)
		var weights [points]float64
		for j := range weights {
			numerator, denominator := 1.0, 1.0
			for k := range points {
				if k != j {
					numerator *= x - float64(first+k)
					denominator *= float64(j - k)
				}
			}
			weights[j] = numerator / denominator
		}
		for f, values := range w.fields {
			next.fields[f][i] = floats.Dot(weights[:], values[first:first+points])
		}
	}
	return next
}

// locate moves w.shock to the crossing of marker, in the given direction, that is nearest to it.
func (w *window) locate(marker, direction float64) (found bool) {
	values, best := w.fields[0], math.Inf(1)
	for i := range len(values) - 1 {
		if a, b := direction*(values[i]-marker), direction*(values[i+1]-marker); a < 0 && b >= 0 {
			if x := float64(i) + a/(a-b); math.Abs(x-w.shock) < math.Abs(best-w.shock) {
				best = x
			}
		}
	}
	w.shock = best
	return finite(best)
}

// zone describes the part of a plateau that is read.
type zone struct {
	mean     [2]float64 // of each field
	tilt     float64    // the first field's change from one end to the other
	variance float64    // of the first field
}

// smoothed returns the value at a node without the grid's sawtooth and the waves near it, by a binomial filter.
func smoothed(values []float64, node int) float64 {
	node = min(max(node, 2), len(values)-3)
	v := values[node-2 : node+3]
	return (v[0] + v[4] + 4*(v[1]+v[3]) + 6*v[2]) / 16
}

// read fits a line to the zone by least squares, with the weight sin⁴, which leaves almost nothing of its ripples.
func (w window) read(side int) (z zone) {
	length := (zoneEnd - zoneStart) * w.reach[side] / w.h
	centre := w.shock + outward[side]*(zoneStart+zoneEnd)/2*w.reach[side]/w.h
	last := len(w.fields[0]) - 1
	origin := w.fields[0][min(max(int(centre), 0), last)]
	var total, sumX, sumXX, sumXV, sumVV float64
	for i := int(math.Ceil(centre - length/2)); float64(i) < centre+length/2; i++ {
		x, node := (float64(i)-centre)/length, min(max(i, 0), last)
		cos := math.Cos(math.Pi * x)
		weight, v := cos*cos*cos*cos, w.fields[0][node]-origin
		total += weight
		sumX += weight * x
		sumXX += weight * x * x
		sumXV += weight * x * (smoothed(w.fields[0], node) - origin)
		sumVV += weight * v * v
		for f, values := range w.fields {
			z.mean[f] += weight * smoothed(values, node)
		}
	}
	floats.Scale(1/total, z.mean[:])
	shift := z.mean[0] - origin
	z.tilt = (sumXV - shift*sumX) / sumXX
	z.variance = max(sumVV/total-shift*shift, 0)
	return z
}
