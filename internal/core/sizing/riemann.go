package sizing

import (
	"cmp"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// riemannScales is the Scales of a Riemann problem, with the forecast that they came from.
type riemannScales struct {
	Scales
	physics  physics.Law
	forecast forecast
	width    float64
	// work returns the nodes times steps of a run with the spacing h until the time t.
	work func(h, t float64) float64
	// shockSpacing is the largest spacing that resolves the forecast shocks, or zero if there are none.
	shockSpacing float64
	// tailRange is how far the oscillating tails of the shocks reach. Only prolong sets it.
	tailRange float64
}

// Work, in nodes times steps, that a default may ask for: freely, to separate the waves, and to resolve them at all.
const (
	cheapWork  = 1.5e8
	slowWork   = 6e8
	utmostWork = 4e9
)

// A search for a time or a spacing multiplies it by growth, at most tries times.
const growth, tries = 1.15, 200

// FromWaves sizes the run of a Riemann problem of a law from a forecast of its waves.
// If its time is open, it may be prolonged until they have separated.
func FromWaves(m *model.Model, s scheme.Scheme, left, right []float64, prolong bool) Scales {
	p := physics.Of(m)
	sc := estimate(p, s, forecastOf(p, p.ToStandard(left), p.ToStandard(right), prolong))
	if prolong {
		sc.prolong()
	}
	return sc.Scales
}

func estimate(p physics.Law, s scheme.Scheme, f forecast) *riemannScales {
	// Waves that are made by a sharp start, or by the scheme, may be a little faster than those forecast.
	spare := 0.1 * (f.fastest - f.slowest + f.gap)
	sc := &riemannScales{physics: p, forecast: f, width: p.Width(f.typical)}
	sc.Scales = Scales{
		Coarsest: p.CoarsestSpacing(s, f.typical), Slowest: f.slowest - spare, Fastest: f.fastest + spare,
		Margin: sc.margin, RippleRange: sc.rippleRange,
	}
	for _, w := range f.waves {
		if w.Kind != physics.Rarefaction && (w.Kind != physics.Stationary || p.Capillary()) {
			h := p.CoarsestSpacing(s, w)
			sc.Coarsest, sc.shockSpacing = min(sc.Coarsest, h), min(cmp.Or(sc.shockSpacing, h), h)
		}
	}
	// Dispersion makes ridges, which shorten the step.
	const ridge = 0.25
	bounds := model.Bounds{Finite: true, Min: [model.MaxFields]float64{f.lo},
		Max: [model.MaxFields]float64{f.hi + ridge*(f.hi-f.lo)}}
	work := func(h, t float64) float64 {
		return sc.Length(t) / h * t / p.Model.Step(s, h, bounds)
	}
	sc.work = work

	sc.Spacing, sc.Time = 0.8*sc.Coarsest, f.crossings*sc.width/f.gap
	for i := 0; i < 16 && work(sc.Spacing, sc.Time) > cheapWork && len(f.waves) > 0 && !p.System &&
		sc.separates(sc.Time/growth); i++ {
		sc.Time /= growth
	}
	for i := 0; i < 10 && work(sc.Spacing, sc.Time) > utmostWork; i++ {
		sc.Time /= growth
	}
	// If the shocks cannot be resolved in a while, the run may as well be quick.
	hopeless := work(sc.Coarsest, sc.Time) > utmostWork
	for i := 0; i < tries && (work(sc.Spacing, sc.Time) > utmostWork ||
		hopeless && work(sc.Spacing, sc.Time) > slowWork); i++ {
		sc.Spacing *= growth
	}
	for i := 0; i < tries && !sc.separates(sc.Time) && work(sc.Spacing, sc.Time*growth) < slowWork; i++ {
		sc.Time *= growth
	}
	for i := 0; i < 6 && work(sc.Spacing/growth, sc.Time) < cheapWork; i++ {
		sc.Spacing /= growth
	}
	return sc
}

// prolong makes the time later, if the waves would not have separated or their ripples would
// not have settled. It pays with a coarser mesh, as far as the forecast shocks allow: a wide fan needs no fine one.
func (sc *riemannScales) prolong() {
	// The fan's own start must not be lost altogether, so the mesh stays within this factor of what it would need.
	const mostCoarsening = 4
	widest := max(0.8*sc.Coarsest, min(physics.Comfort*sc.shockSpacing, mostCoarsening*sc.Coarsest))
	for _, w := range sc.forecast.waves {
		sc.tailRange = max(sc.tailRange, physics.RippleFolds*sc.physics.OscillatingTail(w))
	}
	for range tries {
		switch {
		case sc.separates(sc.Time) && sc.tailsHaveGrown(sc.Time) && sc.startHasFaded(sc.Time):
			return
		case sc.work(sc.Spacing, sc.Time*growth) < slowWork:
			sc.Time *= growth
		case sc.Spacing*growth <= widest:
			sc.Spacing *= growth
		default:
			return
		}
	}
}

// tailsHaveGrown reports whether by a time the oscillating tails have their full length.
// Until then a shock is off its speed.
func (sc *riemannScales) tailsHaveGrown(t float64) bool {
	const crossings = 5 // of a tail's decay length, by the characteristics: it has then fallen to under 1%
	return !slices.ContainsFunc(sc.forecast.waves, func(w physics.Wave) bool {
		return sc.physics.TopGap(w)*t < crossings*sc.physics.OscillatingTail(w)
	})
}

// startHasFaded reports whether the ripples of a sharp start have stopped spreading by half of a time.
// Until they do, they push a weak shock off its speed.
func (sc *riemannScales) startHasFaded(t float64) bool {
	return !slices.ContainsFunc([]float64{sc.forecast.lo, sc.forecast.hi}, func(value float64) bool {
		return sc.physics.RippleRange(value, t/2) < sc.physics.RippleRange(value, t)
	})
}

// margin returns how far the tails of the waves reach beyond their speeds by a time.
func (sc *riemannScales) margin(t float64) float64 {
	return 8*max(sc.physics.DiffusionLength(sc.forecast.lo, t), sc.physics.DiffusionLength(sc.forecast.hi, t)) +
		20*sc.width
}

// rippleRange returns how far the short ripples of a sharp start get by a time,
// up to some multiple of the waves' own spread.
func (sc *riemannScales) rippleRange(t float64) float64 {
	reach := max(sc.physics.RippleRange(sc.forecast.lo, t), sc.physics.RippleRange(sc.forecast.hi, t), sc.tailRange)
	return min(reach, 10*sc.forecast.gap*t)
}

// hasPlateau reports whether two neighbouring waves leave a constant state between them.
func (sc *riemannScales) hasPlateau(before, after physics.Wave) bool {
	return before.Kind == physics.Undercompressive || after.Kind == physics.Undercompressive ||
		sc.physics.System && before.Speed()*after.Speed() <= 0
}

// separates reports whether by a time the strong waves have formed,
// and each forecast plateau is much wider than the tails that reach into it.
func (sc *riemannScales) separates(t float64) bool {
	waves := sc.forecast.waves
	if quiet := sc.forecast.quiet; quiet != 0 && !(quiet*t > 12*sc.physics.DiffusionLength(sc.forecast.hi, t)) {
		return false
	} else if len(waves) == 0 {
		return true
	}
	const formed = 40
	if !slices.ContainsFunc(waves,
		func(w physics.Wave) bool { return sc.physics.TopGap(w)*t > formed*sc.physics.Width(w) }) {
		return false
	}
	for _, w := range waves {
		if w.Strength() > (sc.forecast.hi-sc.forecast.lo)/4 &&
			sc.physics.TopGap(w)*t < formed/3.0*sc.physics.Width(w) {
			return false
		}
	}
	for i := 1; i < len(waves); i++ {
		before, after := waves[i-1], waves[i]
		if !sc.hasPlateau(before, after) {
			continue
		}
		value := after.Left[0]
		reach := func(w physics.Wave) float64 {
			diffusion := 5 * sc.physics.DiffusionLength(value, t)
			if w.Kind == physics.Rarefaction {
				return diffusion
			}
			return min(2*diffusion, 12*sc.physics.DecayLength(w, value))
		}
		if (after.Speeds[0]-before.Speeds[1])*t < reach(before)+reach(after) {
			return false
		}
	}
	return true
}
