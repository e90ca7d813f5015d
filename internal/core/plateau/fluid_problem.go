package plateau

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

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
	return &Problem{
		model: m.Model, regularisation: fluid{m.Terms}, outer: fluidOuter{m, data},
		data: data, expected: data, rough: true, marker: marker,
	}, nil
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
	p, err := ForJump(m, guide.Left, guide.Right, -speed*(guide.Right-guide.Left))
	if err == nil {
		p.rough, p.Indirect, p.Speed = false, true, &speed
	}
	return p, err
}

// usualVolumes samples the range in which a law in reduced units has its features.
func usualVolumes(m model.Fluid) []float64 {
	const least, decades, count = 1e-2, 5, 2000
	taus := make([]float64, count)
	for i := range taus {
		taus[i] = m.Floor + least*math.Pow(10, decades*float64(i)/count)
	}
	return taus
}

// Volumes returns a pair that lies on either side of the first inflection at which the pressure falls least.
func Volumes(m model.Fluid) (tauLeft, tauRight float64, err error) {
	// The usual range comes first, since stored sweeps rely on the pair that it gives.
	for _, taus := range [][]float64{usualVolumes(m), travel.Samples(m.Model, 0)} {
		if tauLeft, tauRight, err = volumesAmong(m, taus); err == nil {
			if _, unfit := ForJump(m, tauLeft, tauRight, 0); unfit == nil {
				break
			}
		}
	}
	return tauLeft, tauRight, err
}

func volumesAmong(m model.Fluid, taus []float64) (tauLeft, tauRight float64, err error) {
	slope := func(i int) float64 { return m.Law.Slope(taus[i]) }
	// walk returns the last sample before the slope turns against the given direction.
	walk := func(i int, direction float64) int {
		for i+1 < len(taus) && !(direction*(slope(i+1)-slope(i)) < 0) {
			i++
		}
		return i
	}
	peak := walk(walk(0, -1), 1)
	if peak+1 >= len(taus) {
		return 0, 0, errors.New("the pressure has no inflection at which it falls least, so every shock is classical")
	}
	// The right volume is where sound is fastest in the vapour; it is twice as fast at the left one.
	trough, end, furthest := peak, walk(peak, -1), 4*taus[peak]
	if end+1 == len(taus) {
		furthest = 1.4 * taus[peak] // it only gets faster
	}
	for i := peak; i <= end && (taus[i] < furthest || slope(trough) >= 0); i++ {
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
	o, taus := fluidOuter{Fluid: m}, travel.Samples(m.Model, speed)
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
	sonic := func(turn int) float64 { // the subsonic side of a turn
		if subsonic(taus[turn]) {
			return bisect.Edge(taus[turn], taus[turn-1], subsonic)
		}
		return bisect.Edge(taus[turn-1], taus[turn], subsonic)
	}
	dip, crest, end := sonic(turns[0]), sonic(turns[1]), taus[len(taus)-1]
	if len(turns) > 2 {
		end = sonic(turns[2])
	}
	level := drive(crest)
	if speed < 0 {
		level = drive(dip)
	}
	level = max(level, drive(end))
	below := func(tau float64) bool { return drive(tau) < level }
	return &travel.Wave{Left: bisect.Edge(dip, taus[0], below), Right: bisect.Edge(end, crest, below), Speed: speed}, nil
}
