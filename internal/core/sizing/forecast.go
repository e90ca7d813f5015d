package sizing

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/core/exact"
	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// forecast is the solution that a Riemann problem is expected to have. It only sizes a run, and is never reported.
type forecast struct {
	waves            []physics.Wave // if they are known
	lo, hi           float64
	slowest, fastest float64
	quiet            float64 // the least speed of a p-system's sound, or 0
	// typical is a shock as sharp as the data can make, and gap the speed at which characteristics meet it.
	typical physics.Wave
	gap     float64
	// crossings is how many times they must cross its width for the solution to settle.
	crossings float64
}

// A p-system needs more crossings than a scalar law, since its typical shock is far sharper than most.
const scalarCrossings, systemCrossings = 300, 2000

// weakShare is the share of the data's jump under which a wave is too weak to size a run by.
const weakShare = 2e-3

// forecastOf solves a p-system only if thorough, since that can take as long as a small run.
func forecastOf(p physics.Law, left, right []float64, thorough bool) forecast {
	if !p.System {
		waves, known := exactWaves(p, left, right)
		if !known {
			waves = firstWaves(p, left, right, p.Anchor, 2)
		}
		return scalarForecast(p, left[0], right[0], waves)
	}
	f := systemForecast(p, left, right, p.Model)
	if thorough {
		f.waves, _ = exactWaves(p, left, right)
	}
	for _, w := range f.waves {
		f.slowest, f.fastest = min(f.slowest, w.Speeds[0]), max(f.fastest, w.Speeds[1])
	}
	return f
}

// exactWaves returns those of the exact solution that are strong enough to be read, if it is quickly found.
// Of a scalar law's several, it takes the one with most waves, which needs most room and time.
func exactWaves(p physics.Law, left, right []float64) (waves []physics.Wave, known bool) {
	solver := exact.New(p.Model, exact.Rules{})
	if !solver.IsQuick() {
		return nil, false
	}
	result, err := solver.Solve(left, right)
	if err != nil {
		return nil, false
	}
	waves = result.Solutions[0].Waves
	for _, other := range result.Solutions {
		if !p.System && len(other.Waves) > len(waves) {
			waves = other.Waves
		}
	}
	strongest := 0.0
	for _, w := range waves {
		strongest = max(strongest, w.Strength())
	}
	return slices.DeleteFunc(waves, func(w physics.Wave) bool { return w.Strength() < weakShare*strongest }), true
}

func shockAt(value, speed float64) physics.Wave {
	return physics.Wave{Left: []float64{value}, Right: []float64{value}, Speeds: [2]float64{speed, speed}}
}

func scalarForecast(p physics.Law, left, right float64, waves []physics.Wave) forecast {
	f := forecast{waves: waves, lo: min(left, right), hi: max(left, right), crossings: scalarCrossings}
	for _, w := range waves {
		f.lo, f.hi = min(f.lo, w.Right[0]), max(f.hi, w.Right[0])
	}
	least, greatest := p.Flux.SlopeRange(f.lo, f.hi)
	f.slowest, f.fastest = least, greatest
	if len(waves) > 0 {
		// Ripples from the start travel on along any characteristics that lead outwards.
		f.slowest = min(waves[0].Speeds[0], p.Flux.Slope(left))
		f.fastest = max(waves[len(waves)-1].Speeds[1], p.Flux.Slope(right))
	}
	// A wave much weaker than its speed would take too long to form, so it is sized like a stronger one.
	const weakest = 0.05
	if f.gap = max((greatest-least)/2, weakest*max(-least, greatest)); f.gap == 0 {
		f.gap = 1
	}
	// A viscosity may vanish at a state, and the shocks that come near it are counted themselves.
	value := p.MostViscous(f.lo, f.hi)
	f.typical = shockAt(value, p.Flux.Slope(value)-f.gap)
	return f
}

// systemForecast bounds the waves by way of the middle state that two shocks would have. It does not name them.
// If the law is elliptic there, they may also reach the states that a model with capillarity joins at rest.
func systemForecast(p physics.Law, left, right []float64, capillary *model.Model) forecast {
	middle := middleOfTwoShocks(p, left, right)
	f := forecast{lo: min(left[0], right[0], middle), hi: max(left[0], right[0], middle), crossings: systemCrossings}
	if p.Elliptic(f.lo, f.hi) {
		f.includeMaxwellStates(capillary)
	}
	f.quiet = min(p.Sound(left[0]), p.Sound(right[0]))
	const intervals = 64
	stiffest, elliptic := f.lo, p.Elliptic(f.lo, f.hi)
	for i := range intervals + 1 {
		value := f.lo + (f.hi-f.lo)*float64(i)/intervals
		if math.Abs(p.Flux.Slope(value)) > math.Abs(p.Flux.Slope(stiffest)) {
			stiffest = value
		}
		if !elliptic {
			f.quiet = min(f.quiet, p.Sound(value))
		}
		f.slowest = min(f.slowest, -chordSpeed(p, left[0], value))
		f.fastest = max(f.fastest, chordSpeed(p, right[0], value))
	}
	if f.gap = math.Sqrt(math.Abs(p.Flux.Slope(stiffest))); f.gap == 0 {
		f.gap = 1
	}
	speed := min(f.gap/2, max(min(-f.slowest, f.fastest), f.gap/4), max(-f.slowest, f.fastest, f.gap/8))
	// A phase boundary is slow, which leaves viscosity little to widen it with.
	if elliptic {
		speed = f.gap / 8
	}
	f.typical = shockAt(stiffest, speed)
	return f
}

// includeMaxwellStates widens the range to a little beyond them. Above a floor only the lower one is stiff.
func (f *forecast) includeMaxwellStates(m *model.Model) {
	const beyond = 0.05
	waves, err := travel.Find(m, travel.Speed, 0)
	if err != nil {
		return
	}
	lo, hi := waves[0].Left, waves[0].Right
	if floor, _ := m.Floor(); !math.IsInf(floor, 0) {
		f.lo = min(f.lo, floor+(1-beyond)*(lo-floor))
		return
	}
	f.lo, f.hi = min(f.lo, lo-beyond*(hi-lo)), max(f.hi, hi+beyond*(hi-lo))
}

func chordSpeed(p physics.Law, a, b float64) float64 {
	if math.Abs(a-b) < 1e-9*math.Abs(a) {
		return p.Sound(a)
	}
	return math.Sqrt(max(-hull.ChordSlope(p.Flux, a, b), 0))
}

func middleOfTwoShocks(p physics.Law, left, right []float64) float64 {
	// The velocity gained across both shocks grows with the middle value.
	short := func(value float64) bool {
		gained := chordSpeed(p, left[0], value)*(value-left[0]) + chordSpeed(p, right[0], value)*(value-right[0])
		return gained-(right[1]-left[1]) <= 0
	}
	lo, hi := min(left[0], right[0]), max(left[0], right[0])
	if floor, _ := p.Model.Floor(); !math.IsInf(floor, 0) {
		lo, hi = floor+(lo-floor)/1000, 100*hi
		logRoom := bisect.Edge(math.Log(lo-floor), math.Log(hi-floor), func(logRoom float64) bool {
			return short(floor + math.Exp(logRoom))
		})
		return floor + math.Exp(logRoom)
	}
	const doublings = 40
	reach := 1e-6 * max(-lo, hi, math.Abs(right[1]-left[1]))
	for i := 0; i < doublings && (!short(lo-reach) || short(hi+reach)); i++ {
		reach *= 2
	}
	return bisect.Edge(lo-reach, hi+reach, short)
}
