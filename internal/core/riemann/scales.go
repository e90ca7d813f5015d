package riemann

import (
	"cmp"
	"slices"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Scales is what is known of a Riemann problem's waves before it is solved.
type Scales struct {
	Coarsest         float64 // the largest spacing that resolves the shocks
	Spacing          float64 // a spacing that does so with room to spare, unless that takes too long
	Time             float64 // separates the waves, unless that takes long
	Slowest, Fastest float64 // bound their speeds

	physics  physics
	forecast forecast
	width    float64
	// work returns the nodes times steps of a run with the spacing h until the time t.
	work func(h, t float64) float64
	// shockSpacing is the largest spacing that resolves the forecast shocks, or zero if there are none.
	shockSpacing float64
	// tailRange is how far the oscillating tails of the shocks reach. Only Prolonged sets it.
	tailRange float64
}

// forecast is the solution that a Riemann problem is expected to have. It only sizes a run, and is never reported.
type forecast struct {
	waves            []Wave // if they are known
	lo, hi           float64
	slowest, fastest float64
	quiet            float64 // if they are not, the speed of the slowest wave
	// typical is a shock as sharp as the data can make, and gap the speed at which characteristics meet it.
	typical Wave
	gap     float64
	// crossings is how many times they must cross its width for the solution to settle.
	crossings float64
}

// Work, in nodes times steps, that a default may ask for: freely, to separate the waves, and to resolve them at all.
const (
	cheapWork  = 1.5e8
	slowWork   = 6e8
	utmostWork = 4e9
)

// rippleFolds is how many times ripples must fall by a factor e before they may reach an end.
const rippleFolds = 3

// A search for a time or a spacing multiplies it by growth, at most tries times.
const growth, tries = 1.15, 200

// Estimate returns the scales of the Riemann problem between two states.
func Estimate(m *model.Model, s scheme.Scheme, left, right []float64) Scales {
	p := physicsOf(m)
	f := p.forecast(p, left, right)
	// Waves that are made by a sharp start, or by the scheme, may be a little faster than those forecast.
	spare := 0.1 * (f.fastest - f.slowest + f.gap)
	sc := Scales{
		Coarsest: coarsestSpacing(p, s, f.typical), Slowest: f.slowest - spare, Fastest: f.fastest + spare,
		physics: p, forecast: f, width: width(p, f.typical),
	}
	for _, w := range f.waves {
		if w.Kind != Rarefaction {
			h := coarsestSpacing(p, s, w)
			sc.Coarsest, sc.shockSpacing = min(sc.Coarsest, h), min(cmp.Or(sc.shockSpacing, h), h)
		}
	}
	// Dispersion makes ridges, which shorten the step.
	const ridge = 0.25
	bounds := model.Bounds{Finite: true, Min: [model.MaxFields]float64{f.lo},
		Max: [model.MaxFields]float64{f.hi + ridge*(f.hi-f.lo)}}
	work := func(h, t float64) float64 {
		return sc.Length(t) / h * t / m.Step(s, h, bounds)
	}
	sc.work = work

	sc.Spacing, sc.Time = 0.8*sc.Coarsest, f.crossings*sc.width/f.gap
	for i := 0; i < 16 && work(sc.Spacing, sc.Time) > cheapWork && len(f.waves) > 0 &&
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

// Prolonged returns scales with a later time, if the waves would not have separated or their ripples would
// not have settled. It pays with a coarser mesh, as far as the forecast shocks allow: a wide fan needs no fine one.
func (sc Scales) Prolonged() Scales {
	// The fan's own start must not be lost altogether, so the mesh stays within this factor of what it would need.
	const mostCoarsening = 4
	widest := max(0.8*sc.Coarsest, min(Comfort*sc.shockSpacing, mostCoarsening*sc.Coarsest))
	for _, w := range sc.forecast.waves {
		sc.tailRange = max(sc.tailRange, rippleFolds*sc.oscillatingTail(w))
	}
	for range tries {
		switch {
		case sc.separates(sc.Time) && sc.tailsHaveGrown(sc.Time) && sc.startHasFaded(sc.Time):
			return sc
		case sc.work(sc.Spacing, sc.Time*growth) < slowWork:
			sc.Time *= growth
		case sc.Spacing*growth <= widest:
			sc.Spacing *= growth
		default:
			return sc
		}
	}
	return sc
}

// tailsHaveGrown reports whether by a time the oscillating tails have their full length.
// Until then a shock is off its speed.
func (sc Scales) tailsHaveGrown(t float64) bool {
	const crossings = 5 // of a tail's decay length, by the characteristics: it has then fallen to under 1%
	return !slices.ContainsFunc(sc.forecast.waves, func(w Wave) bool {
		return topGap(sc.physics, w)*t < crossings*sc.oscillatingTail(w)
	})
}

// startHasFaded reports whether the ripples of a sharp start have stopped spreading by half of a time.
// Until they do, they push a weak shock off its speed.
func (sc Scales) startHasFaded(t float64) bool {
	return !slices.ContainsFunc([]float64{sc.forecast.lo, sc.forecast.hi}, func(value float64) bool {
		return sc.physics.rippleRange(value, t/2) < sc.physics.rippleRange(value, t)
	})
}

// oscillatingTail returns the decay length of a wave's oscillating tail, or zero if it has none that viscosity damps.
func (sc Scales) oscillatingTail(w Wave) (length float64) {
	for _, value := range []float64{w.Left[0], w.Right[0]} {
		if b := sc.physics.tail(w, value); w.Kind == Classical && b.viscous > 0 && b.decay(true) > 2*b.decay(false) {
			length = max(length, b.decay(true))
		}
	}
	return length
}

// Length returns that of a domain that holds the jump and its waves until a time.
func (sc Scales) Length(t float64) float64 {
	return (max(sc.Fastest, 0)-min(sc.Slowest, 0))*t + 2*sc.Margin(t)
}

// Margin returns how far the tails of the waves reach beyond their speeds by a time.
func (sc Scales) Margin(t float64) float64 {
	return 8*max(sc.physics.diffusionLength(sc.forecast.lo, t), sc.physics.diffusionLength(sc.forecast.hi, t)) +
		20*sc.width
}

// RippleRange returns how far the short ripples of a sharp start get by a time,
// up to some multiple of the waves' own spread.
func (sc Scales) RippleRange(t float64) float64 {
	reach := max(sc.physics.rippleRange(sc.forecast.lo, t), sc.physics.rippleRange(sc.forecast.hi, t), sc.tailRange)
	return min(reach, 10*sc.forecast.gap*t)
}

// separates reports whether by a time the strong waves have formed,
// and each forecast plateau is much wider than the tails that reach into it.
func (sc Scales) separates(t float64) bool {
	waves := sc.forecast.waves
	if len(waves) == 0 {
		return sc.forecast.quiet == 0 || sc.forecast.quiet*t > 12*sc.physics.diffusionLength(sc.forecast.hi, t)
	}
	const formed = 40
	if !slices.ContainsFunc(waves, func(w Wave) bool { return topGap(sc.physics, w)*t > formed*width(sc.physics, w) }) {
		return false
	}
	for _, w := range waves {
		if w.strength() > (sc.forecast.hi-sc.forecast.lo)/4 &&
			topGap(sc.physics, w)*t < formed/3.0*width(sc.physics, w) {
			return false
		}
	}
	for i := 1; i < len(waves); i++ {
		before, after := waves[i-1], waves[i]
		if before.Kind != Undercompressive && after.Kind != Undercompressive {
			continue
		}
		value := after.Left[0]
		reach := func(w Wave) float64 {
			diffusion := 5 * sc.physics.diffusionLength(value, t)
			if w.Kind == Rarefaction {
				return diffusion
			}
			return min(2*diffusion, 12*decayLength(sc.physics, w, value))
		}
		if (after.Speeds[0]-before.Speeds[1])*t < reach(before)+reach(after) {
			return false
		}
	}
	return true
}
