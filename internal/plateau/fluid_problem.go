package plateau

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/travel"
)

// fluidOuter joins each plateau to its Riemann state by classical waves.
type fluidOuter struct {
	model.Fluid
	data Shock
}

// ForJump returns the fluid's Riemann problem with the given volumes and u_R − u_L.
func ForJump(m model.Fluid, tauLeft, tauRight, jump float64) (*Problem, error) {
	for _, tau := range []float64{tauLeft, tauRight} {
		if !(m.Law.Slope(tau) < 0) {
			return nil, fmt.Errorf("the pressure does not fall at tau = %g, so no sound wave can join it to a plateau", tau)
		}
	}
	marker, ok := softest(m, min(tauLeft, tauRight), max(tauLeft, tauRight))
	if !ok {
		return nil, fmt.Errorf("tau = %g and %g must lie on either side of the inflection at which the pressure falls least", tauLeft, tauRight)
	}
	data := Shock{{tauLeft, 0}, {tauRight, jump}}
	return &Problem{model: m, regularisation: fluid{m}, outer: fluidOuter{m, data}, data: data, marker: marker}, nil
}

// ForSpeed returns a Riemann problem of the fluid whose shock should have about the given speed.
// The guide is a wave near the one to look for. If it is nil, the data is the classical shock.
func ForSpeed(m model.Fluid, speed float64, guide *travel.Wave) (*Problem, error) {
	if guide == nil {
		var err error
		if guide, err = sonicShock(m, speed); err != nil {
			return nil, err
		}
	}
	return ForJump(m, guide.Left, guide.Right, -speed*(guide.Right-guide.Left))
}

// volumes samples the range in which a pressure law is searched.
func volumes(m model.Fluid) []float64 {
	const least, decades, count = 1e-2, 5, 2000
	taus := make([]float64, count)
	for i := range taus {
		taus[i] = m.Floor + least*math.Pow(10, decades*float64(i)/count)
	}
	return taus
}

// Volumes returns a pair that lies on either side of the first inflection at which the pressure falls least.
func Volumes(m model.Fluid) (tauLeft, tauRight float64, err error) {
	taus := volumes(m)
	slope := func(i int) float64 { return m.Law.Slope(taus[i]) }
	// walk returns the last sample before the slope turns against the given direction.
	walk := func(i int, direction float64) int {
		for i+1 < len(taus) && !(direction*(slope(i+1)-slope(i)) < 0) {
			i++
		}
		return i
	}
	peak := walk(walk(0, -1), 1)
	if peak+1 == len(taus) {
		return 0, 0, errors.New("the pressure has no inflection at which it falls least, so every shock is classical")
	}
	// The right volume is where sound is fastest in the vapour; it is twice as fast at the left one.
	trough := peak
	for i := peak; i <= walk(peak, -1) && taus[i] < 4*taus[peak]; i++ {
		if slope(i) < slope(trough) || slope(i) == slope(trough) && taus[i] < 1.5*taus[peak] {
			trough = i
		}
	}
	first := peak
	for first > 0 && slope(first) > 4*slope(trough) && taus[first]-m.Floor > 0.4*(taus[peak]-m.Floor) {
		first--
	}
	return taus[first], taus[trough], nil
}

// softest returns the place strictly between lo and hi where p′ is greatest.
func softest(m model.Fluid, lo, hi float64) (tau float64, ok bool) {
	const samples = 512
	at := func(i int) float64 { return lo + (hi-lo)*float64(i)/samples }
	var first, last int
	greatest := m.Law.Slope(lo)
	for i := 1; i <= samples; i++ {
		switch slope := m.Law.Slope(at(i)); {
		case slope > greatest:
			first, last, greatest = i, i, slope
		case slope == greatest && last == i-1:
			last = i
		}
	}
	return (at(first) + at(last)) / 2, first > 0 && last < samples
}

// sonicShock returns the shock of a given speed that spans the inflection, rises
// in τ and is sonic on its front side, or else on its back.
func sonicShock(m model.Fluid, speed float64) (*travel.Wave, error) {
	o, taus := fluidOuter{Fluid: m}, volumes(m)
	subsonic := func(tau float64) bool { return o.gap(tau, speed) > 0 }
	drive := func(tau float64) float64 { return m.Law.At(tau) + speed*speed*tau }
	var turns []int // the first samples after the drive's minimum, maximum and next minimum
	for i := 1; i < len(taus) && len(turns) < 3; i++ {
		if subsonic(taus[i]) != subsonic(taus[i-1]) && (len(turns) > 0 || subsonic(taus[i-1])) {
			turns = append(turns, i)
		}
	}
	if len(turns) < 2 {
		return nil, fmt.Errorf("%w: no chord of slope −s² meets the pressure three times", ErrNoShock)
	}
	dip, crest := taus[turns[0]-1], taus[turns[1]]
	end := taus[append(turns, len(taus))[2]-1]
	level := drive(crest)
	if speed < 0 {
		level = drive(dip)
	}
	level = max(level, drive(end))
	below := func(tau float64) bool { return drive(tau) < level }
	return &travel.Wave{Left: bisect(taus[0], dip, below), Right: bisect(crest, end, below), Speed: speed}, nil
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

func (o fluidOuter) conclude(read Shock) (Shock, float64) {
	if o.excess(read) > 0 {
		return read, 0
	}
	far := o.beyond(read)
	return far, 2 * far.distance(read)
}
