package plateau

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
)

// fluidOuter joins each plateau to its Riemann state by classical waves.
type fluidOuter struct {
	model.Fluid
	data Shock
}

func (o fluidOuter) gap(tau, speed float64) float64 { return -o.Law.Slope(tau) - speed*speed }

func (o fluidOuter) beyond(read Shock) (far Shock) {
	speed := read.speed(o.Fluid)
	for side := range far {
		// Waves slower than the shock cannot leave it, so the outer solution is cut at its speed.
		pace := max(outward[side]*speed, 0)
		from := o.data[side][0]
		path := o.path(from, read[side][0])
		sign := math.Copysign(1, read[side][0]-from)
		end := slices.MinFunc(path, func(a, b vertex) int {
			return cmp.Compare(sign*(a.p+pace*pace*a.tau), sign*(b.p+pace*pace*b.tau))
		})
		gain := velocityGain(path[:slices.Index(path, end)+1])
		far[side] = [model.MaxFields]float64{end.tau, o.data[side][1] - outward[side]*sign*gain}
	}
	return far
}

type vertex struct{ tau, p float64 }

// path samples the pressure, so finely that its chords stand for a fan to about 1e-8.
func (o fluidOuter) path(from, to float64) []vertex {
	taus := []float64{from}
	if table := o.Law.Table(); table != nil {
		for _, tau := range table.Breaks() {
			if (tau-from)*(tau-to) < 0 {
				taus = append(taus, tau)
			}
		}
		if to < from {
			slices.Reverse(taus[1:])
		}
	} else {
		count := min(math.Ceil(math.Abs(to-from)/(3e-4*min(from, to))), 512)
		for i := 1.0; i < count; i++ {
			taus = append(taus, from+(to-from)*i/count)
		}
	}
	path := make([]vertex, len(taus)+1)
	for i, tau := range append(taus, to) {
		path[i] = vertex{tau, o.Law.At(tau)}
	}
	return path
}

// velocityGain returns the size of the change in u across the classical waves along a
// path. They follow the envelope on which the wave speed falls from each chord to the next.
func velocityGain(path []vertex) float64 {
	speedSquared := func(a, b vertex) float64 { return -(b.p - a.p) / (b.tau - a.tau) }
	hull := make([]vertex, 0, len(path))
	for _, v := range path {
		for n := len(hull); n >= 2 && speedSquared(hull[n-2], hull[n-1]) < speedSquared(hull[n-1], v); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, v)
	}
	gain := 0.0
	for i, v := range hull[1:] {
		gain += math.Sqrt(max(-(v.p-hull[i].p)*(v.tau-hull[i].tau), 0))
	}
	return gain
}

// excess is the distance, to within a few percent, from a plateau to the nearest sonic state.
func (o fluidOuter) excess(read Shock) float64 {
	speed, least := read.speed(o.Fluid), math.Inf(1)
	for _, state := range read {
		subsonic := o.gap(state[0], speed) > 0
		differs := func(logDistance float64) bool {
			distance := read.jump() * math.Exp(logDistance)
			return o.gap(state[0]-distance, speed) > 0 != subsonic || o.gap(state[0]+distance, speed) > 0 != subsonic
		}
		logDistance := -24.0
		for logDistance < -1 && !differs(logDistance) {
			logDistance++
		}
		distance := read.jump() * math.Exp(bisect(logDistance-1, logDistance, differs))
		if !subsonic {
			distance = -distance
		}
		least = min(least, distance)
	}
	return least
}

func (fluidOuter) measured(read Shock) Shock { return read }

func (o fluidOuter) withoutPlateau(read Shock) Result {
	speed, front := read.speed(o.Fluid), right
	if speed < 0 {
		front = left
	}
	shock := o.beyond(read)
	result := Result{Kind: Classical, Reason: noPlateau}
	if back := 1 - front; o.gap(read[back][0], speed) < 0 {
		// A fan trails the shock, which ends where its chord touches the pressure.
		ahead := shock[front]
		chordSpeed := func(tau float64) float64 {
			return math.Copysign(math.Sqrt(-(o.Law.At(tau)-o.Law.At(ahead[0]))/(tau-ahead[0])), speed)
		}
		tau := firstWhere(read[back][0], ahead[0], func(tau float64) bool { return o.gap(tau, chordSpeed(tau)) > 0 })
		if !math.IsNaN(tau) {
			shock[back] = [model.MaxFields]float64{tau, ahead[1] - chordSpeed(tau)*(tau-ahead[0])}
			if o.gap(read[front][0], chordSpeed(tau)) > 0 {
				result = Result{Kind: Undercompressive}
			}
		}
	}
	result.Shock, result.Estimate = shock, 2*shock.distance(read)
	return result
}
