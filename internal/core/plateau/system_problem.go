package plateau

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/base/roots"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// ForJump returns a p-system's Riemann problem with the given values of the first field, and jump in the second.
func ForJump(m *model.Model, tauLeft, tauRight, jump float64) (*Problem, error) {
	law, name := lawOf(m), m.Fields()[0]
	for _, tau := range []float64{tauLeft, tauRight} {
		if !(law.Flux.Slope(tau) < 0) {
			return nil, fmt.Errorf("the pressure does not fall at %s = %g, so no sound wave can join it to a plateau",
				name, tau)
		}
	}
	marker, ok := softest(law, min(tauLeft, tauRight), max(tauLeft, tauRight))
	if !ok {
		return nil, fmt.Errorf("%s = %g and %g must lie on either side of the inflection at which the pressure falls least",
			name, tauLeft, tauRight)
	}
	data := Shock{{tauLeft, 0}, {tauRight, jump}}
	p := &Problem{law: law, outer: systemOuter{law, data}, data: data, rough: true, marker: marker}
	p.expect(data)
	return p, nil
}

// CheckSubsonic explains why a p-system's shocks cannot be found without a guide, or returns nil. The runs then take
// an undercompressive shock to be subsonic on both sides, as it is under capillarity, near a value and at a speed.
func CheckSubsonic(m *model.Model, value, speed float64) error {
	if law := lawOf(m); law.Order == 2 && law.Linearised(value, speed)[2] < 0 {
		return errors.New("this dispersion makes undercompressive shocks supersonic, " +
			"and a run finds those only near a travelling wave")
	}
	return nil
}

// ForSpeed returns a Riemann problem of a p-system whose shock should have about the given speed.
// The guide is a wave near the one to look for. If it is nil, the data is the classical shock.
func ForSpeed(m *model.Model, speed float64, guide *travel.Wave) (*Problem, error) {
	if guide == nil {
		var err error
		if guide, err = sonicShock(m, speed); err != nil {
			return nil, err
		}
	}
	p, err := forWave(m, &travel.Wave{Left: guide.Left, Right: guide.Right, Speed: speed})
	if err == nil {
		p.Indirect, p.Speed = true, &speed
	}
	return p, err
}

func forSystemState(m *model.Model, side int, guide *travel.Wave) (*Problem, error) {
	if guide == nil {
		return nil, errors.New("a p-system's run needs a travelling wave to aim at a state by; give speeds or jumps")
	}
	p, err := forWave(m, guide)
	if err == nil {
		p.Indirect, p.inputSide = p.ReadsBothStates() || side != frontOf(guide.Speed), side
	}
	return p, err
}

// forWave returns the Riemann problem whose data satisfy the Rankine-Hugoniot conditions.
func forWave(m *model.Model, w *travel.Wave) (*Problem, error) {
	// The gaps have one sign, but either may be 0 to rounding.
	if law := lawOf(m); gap(law, w.Left, w.Speed)+gap(law, w.Right, w.Speed) < 0 {
		return forSupersonic(m, w)
	}
	p, err := ForJump(m, w.Left, w.Right, -w.Speed*(w.Right-w.Left))
	if err == nil {
		p.rough = false
	}
	return p, err
}

// usualVolumes samples the range in which a law in reduced units has its features.
func usualVolumes(floor float64) []float64 {
	const least, decades, count = 1e-2, 5, 2000
	taus := make([]float64, count)
	for i := range taus {
		taus[i] = floor + least*math.Pow(10, decades*float64(i)/count)
	}
	return taus
}

// Volumes returns a pair that lies on either side of the first inflection at which the pressure falls least.
func Volumes(m *model.Model) (tauLeft, tauRight float64, err error) {
	floor, _ := m.Floor()
	if math.IsInf(floor, -1) {
		return strainsAmong(lawOf(m).Flux, travel.Samples(m, 0))
	}
	// The usual range comes first, since stored sweeps rely on the pair that it gives.
	for _, taus := range [][]float64{usualVolumes(floor), travel.Samples(m, 0)} {
		if tauLeft, tauRight, err = volumesAmong(lawOf(m).Flux, floor, taus); err == nil {
			if _, unfit := ForJump(m, tauLeft, tauRight, 0); unfit == nil {
				break
			}
		}
	}
	return tauLeft, tauRight, err
}

var errNoInflection = errors.New("the pressure has no inflection at which it falls least, so every shock is classical")

// slopeWalk follows the pressure's slope along some rising samples.
type slopeWalk struct {
	pressure *formula.Formula
	taus     []float64
}

func (w slopeWalk) slope(i int) float64 { return w.pressure.Slope(w.taus[i]) }

// until returns the last sample before the slope turns against the given direction.
func (w slopeWalk) until(i int, direction float64) int {
	for i+1 < len(w.taus) && !(direction*(w.slope(i+1)-w.slope(i)) < 0) {
		i++
	}
	return i
}

// firstPeak returns the first sample at which the slope has a maximum.
func (w slopeWalk) firstPeak() (peak int, ok bool) {
	peak = w.until(w.until(0, -1), 1)
	return peak, peak > 0 && peak+1 < len(w.taus)
}

// strainsAmong is Volumes for a field of either sign, which has no scale but the pressure's own. Where that is a cubic
// it gives the two phases at rest (Maxwell's states), or without phases the states where sound is twice as fast.
func strainsAmong(pressure *formula.Formula, taus []float64) (tauLeft, tauRight float64, err error) {
	w := slopeWalk{pressure, taus}
	peak, ok := w.firstPeak()
	if !ok {
		return 0, 0, errNoInflection
	}
	top := taus[peak]
	curvature := func(x float64) float64 { return pressure.Jet(x).Curvature }
	if turn, _ := roots.First(taus[peak-1:peak+2], curvature); finite(turn) {
		top = turn
	}
	target := min(-2*pressure.Slope(top), 4*pressure.Slope(top))
	if !(target < 0) {
		return 0, 0, errors.New("the pressure has no scale by which to choose two states; give left and right")
	}
	var pair [2]float64
	for side, step := range [2]int{-1, 1} {
		i := peak + step
		for w.slope(i) > target && i+step >= 0 && i+step < len(taus) && w.slope(i+step) <= w.slope(i) {
			i += step
		}
		pair[side] = bisect.Edge(top, taus[i], func(x float64) bool { return pressure.Slope(x) >= target })
	}
	return pair[left], pair[right], nil
}

func volumesAmong(pressure *formula.Formula, floor float64, taus []float64) (tauLeft, tauRight float64, err error) {
	w := slopeWalk{pressure, taus}
	slope, walk := w.slope, w.until
	peak, ok := w.firstPeak()
	if !ok {
		return 0, 0, errNoInflection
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
	for first > 0 && slope(first) > 4*slope(trough) && taus[first]-floor > 0.4*(taus[peak]-floor) {
		first--
	}
	return taus[first], taus[trough], nil
}

// softest returns the place strictly between lo and hi where p′ is greatest.
func softest(law *model.Law, lo, hi float64) (tau float64, ok bool) {
	const samples = 512
	at := func(i int) float64 { return lo + (hi-lo)*float64(i)/samples }
	var first, last int
	greatest := law.Flux.Slope(lo)
	for i := 1; i <= samples; i++ {
		switch slope := law.Flux.Slope(at(i)); {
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
func sonicShock(m *model.Model, speed float64) (*travel.Wave, error) {
	law, taus := lawOf(m), travel.Samples(m, speed)
	if err := CheckSubsonic(m, taus[len(taus)/2], speed); err != nil {
		return nil, err
	}
	subsonic := func(tau float64) bool { return gap(law, tau, speed) > 0 }
	drive := func(tau float64) float64 { return law.Flux.At(tau) + speed*speed*tau }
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
	tauLeft, tauRight := bisect.Edge(dip, taus[0], below), bisect.Edge(end, crest, below)
	return &travel.Wave{Left: tauLeft, Right: tauRight, Speed: speed}, nil
}
