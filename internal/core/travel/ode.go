package travel

import "math"

// point is a value, its slope and, for a third-order equation, its curvature.
type point struct{ u, v, w float64 }

func (p point) plus(scale float64, q point) point {
	return point{p.u + scale*q.u, p.v + scale*q.v, p.w + scale*q.w}
}

// flow follows y′ = rate(y) by the Gragg-Bulirsch-Stoer method, which extrapolates the midpoint rule, with
// steps of its own choice (Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, II.9).
type flow struct {
	rate      func(point) point
	scale     point // the size of each component
	tolerance float64
	levels    int     // of extrapolation; the order is twice that
	x, step   float64 // a negative step runs backwards
	y         point
	pen       *Curve // if not nil, gets enough points to draw the orbit
}

func (f *flow) record(pen *Curve) *flow {
	if f.pen = pen; pen != nil {
		pen.add(f.x, f.y)
	}
	return f
}

// advance takes one step. It reports false at a singularity, where no step is short enough.
func (f *flow) advance() bool {
	const maxRejections, pointsPerStep = 40, 8
	for range maxRejections {
		h := f.step
		next, miss := f.leap(h)
		if math.IsNaN(miss) {
			miss = math.Inf(1)
		}
		// The error goes as about the eighth power of the step, or the fourth for a glance.
		excess := math.Sqrt(math.Sqrt(miss))
		if f.levels == shotLevels {
			excess = math.Sqrt(excess)
		}
		f.step *= min(3, max(0.2, 0.8/excess))
		if miss > 1 {
			continue
		}
		if f.x+h == f.x {
			return false
		}
		for i := 1.0; f.pen != nil && i <= pointsPerStep; i++ {
			between, _ := f.leap(h * i / pointsPerStep)
			f.pen.add(f.x+h*i/pointsPerStep, between)
		}
		f.x, f.y = f.x+h, next
		return true
	}
	return false
}

// leap returns the point a distance h on, and its error as a share of the tolerance.
func (f *flow) leap(h float64) (next point, miss float64) {
	var (
		table  [shotLevels]point // increments, which lose less to rounding than values
		change point
	)
	slope := f.rate(f.y)
	for level := range f.levels {
		parts := 2 * (level + 1)
		small := h / float64(parts)
		before, now := point{}, point{}.plus(small, slope)
		for range parts - 1 {
			before, now = now, before.plus(2*small, f.rate(f.y.plus(1, now)))
		}
		// This mean takes in the far end, without which a kink of the law could go unseen.
		table[level] = point{}.plus(0.5, before.plus(1, now).plus(small, f.rate(f.y.plus(1, now))))
		for k := level - 1; k >= 0; k-- {
			ratio := float64(level+1) / float64(k+1)
			change = point{}.plus(1/(ratio*ratio-1), table[k+1].plus(-1, table[k]))
			table[k] = table[k+1].plus(1, change)
		}
	}
	miss = max(math.Abs(change.u)/(f.scale.u+math.Abs(table[0].u)),
		math.Abs(change.v)/(f.scale.v+math.Abs(f.y.v)), math.Abs(change.w)/(f.scale.w+math.Abs(f.y.w)))
	return f.y.plus(1, table[0]), miss / f.tolerance
}
