package riemann

import (
	"slices"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/scheme"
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

// sprayFolds is how many times ripples must fall by a factor e before they may reach an end.
const sprayFolds = 3

// Estimate returns the scales of the Riemann problem between two states.
func Estimate(m model.Model, s scheme.Scheme, left, right []float64) Scales {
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
			sc.Coarsest = min(sc.Coarsest, coarsestSpacing(p, s, w))
		}
	}
	// Dispersion makes ridges, which shorten the step.
	const ridge = 0.25
	bounds := model.Bounds{Finite: true, Min: [model.MaxFields]float64{f.lo}, Max: [model.MaxFields]float64{f.hi + ridge*(f.hi-f.lo)}}
	work := func(h, t float64) float64 {
		return sc.Length(t) / h * t / m.Step(s, h, bounds)
	}

	const growth, tries = 1.15, 200
	sc.Spacing, sc.Time = 0.8*sc.Coarsest, f.crossings*sc.width/f.gap
	for i := 0; i < 16 && work(sc.Spacing, sc.Time) > cheapWork && len(f.waves) > 0 && sc.separates(sc.Time/growth); i++ {
		sc.Time /= growth
	}
	for i := 0; i < 10 && work(sc.Spacing, sc.Time) > utmostWork; i++ {
		sc.Time /= growth
	}
	// If the shocks cannot be resolved in a while, the run may as well be quick.
	hopeless := work(sc.Coarsest, sc.Time) > utmostWork
	for i := 0; i < tries && (work(sc.Spacing, sc.Time) > utmostWork || hopeless && work(sc.Spacing, sc.Time) > slowWork); i++ {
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

// Length returns that of a domain that holds the jump and its waves until a time.
func (sc Scales) Length(t float64) float64 {
	return (max(sc.Fastest, 0)-min(sc.Slowest, 0))*t + 2*sc.Margin(t)
}

// Margin returns how far the tails of the waves reach beyond their speeds by a time.
func (sc Scales) Margin(t float64) float64 {
	return 8*max(sc.physics.blur(sc.forecast.lo, t), sc.physics.blur(sc.forecast.hi, t)) + 20*sc.width
}

// Spray returns how far the short ripples of a sharp start get by a time, up to some multiple of the waves' own spread.
func (sc Scales) Spray(t float64) float64 {
	return min(max(sc.physics.spray(sc.forecast.lo, t), sc.physics.spray(sc.forecast.hi, t)), 10*sc.forecast.gap*t)
}

// separates reports whether by a time the strong waves have formed, and each forecast plateau is much wider than the tails that reach into it.
func (sc Scales) separates(t float64) bool {
	waves := sc.forecast.waves
	if len(waves) == 0 {
		return sc.forecast.quiet == 0 || sc.forecast.quiet*t > 12*sc.physics.blur(sc.forecast.hi, t)
	}
	const formed = 40
	if !slices.ContainsFunc(waves, func(w Wave) bool { return topGap(sc.physics, w)*t > formed*width(sc.physics, w) }) {
		return false
	}
	for _, w := range waves {
		if w.strength() > (sc.forecast.hi-sc.forecast.lo)/4 && topGap(sc.physics, w)*t < formed/3.0*width(sc.physics, w) {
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
			blur := 5 * sc.physics.blur(value, t)
			if w.Kind == Rarefaction {
				return blur
			}
			return min(2*blur, 12*sc.physics.tail(w, value).decay(w.Kind == Classical))
		}
		if (after.Speeds[0]-before.Speeds[1])*t < reach(before)+reach(after) {
			return false
		}
	}
	return true
}
