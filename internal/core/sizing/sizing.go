// Package sizing forecasts the lengths, speeds and times of a run, from which its defaults are chosen.
package sizing

import (
	"math"
	"math/cmplx"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Scales is what is known of a solution before it is computed.
type Scales struct {
	Coarsest         float64 // the largest spacing that resolves its fronts
	Spacing          float64 // a spacing that does so with room to spare, unless that takes too long
	Time             float64 // in which the solution takes shape
	Slowest, Fastest float64 // bound the speeds of its waves
	// Margin gives how far their tails reach beyond those speeds by a time, and RippleRange how far the
	// short ripples of a sharp start do.
	Margin, RippleRange func(t float64) float64
}

// Length returns that of a domain that holds a jump and its waves until a time.
func (sc Scales) Length(t float64) float64 {
	return (max(sc.Fastest, 0)-min(sc.Slowest, 0))*t + 2*sc.Margin(t)
}

// Data outlines a problem.
type Data struct {
	// Left and Right are states between which the solution lies, more or less.
	Left, Right []float64
	X           float64 // a place at which to freeze the coefficients
	Length      float64 // of the domain or of the data, or 0 for a lone jump
	End         float64 // the final time, or 0 if it is open
}

const (
	// A sixth-order stencil errs by 0.1% at a wavenumber of 0.8 a node. A front's spectrum reaches about twice the
	// wavenumber at which its terms balance. So these are the spacings, times that wavenumber.
	coarsestPhase, comfortablePhase = 1, 0.35
	// crossings is how many times characteristics cross a front's width before it has settled.
	crossings = 200
	// plainNodes resolve a solution that has no length of its own.
	plainNodes = 400
	// mostWork, in node-steps, is some seconds. A default beyond it gives up on resolving the fronts.
	mostWork = 2e9
)

// FromLinearTheory sizes a run of any equation from its dispersion relation at a few states. A front
// is as wide as the ripple for which the higher derivatives balance the steepening.
func FromLinearTheory(m *model.Model, s scheme.Scheme, d Data) Scales {
	t := theory{model: m, x: d.X}
	bounds := model.Bounds{Finite: true}
	for _, share := range []float64{0, 0.25, 0.5, 0.75, 1} {
		state := make([]float64, len(d.Left))
		for f, left := range d.Left {
			state[f] = left + share*(d.Right[f]-left)
			bounds.Min[f], bounds.Max[f] = min(left, d.Right[f]), max(left, d.Right[f])
		}
		t.states = append(t.states, state)
	}
	slowest, fastest, steepening := t.speeds()
	front := t.wavenumber(func(k float64) bool { return steepening > 0 && t.smallScaleRate(k) >= steepening*k })
	if speed := max(-slowest, fastest); math.IsInf(front, 1) && steepening > 0 {
		// A term in u_xxt can do no more than stop a ripple, so its own length is where it halves the speed.
		front = t.wavenumber(func(k float64) bool { return t.smallScaleRate(k) >= speed*k/2 })
	}
	// An instability, as in Kuramoto-Sivashinsky or a reaction, makes fronts of its own shortest growing ripple.
	if cutoff := t.cutoff(); math.IsInf(front, 1) || cutoff > front {
		front = cutoff
	}
	width := 0.0
	if front > 0 {
		width = 1 / front
	}
	// States between the data's can be faster than they are.
	spare := 0.15 * (fastest - slowest + steepening)
	sc := Scales{Slowest: slowest - spare, Fastest: fastest + spare, RippleRange: func(float64) float64 { return 0 }}
	sc.Margin = func(time float64) float64 {
		spread := 1 / t.wavenumber(func(k float64) bool { return t.smallScaleRate(k)*time >= 1 })
		growth := 2 * width * t.fastestGrowth() * time
		if margin := 8*spread + 20*width + growth + 0.1*max(-slowest, fastest)*time; margin > 0 {
			return margin
		}
		return 1
	}
	sc.Time = t.time(d, width, steepening)
	end, length := sc.Time, d.Length
	if d.End > 0 {
		end = d.End
	}
	if length == 0 {
		length = sc.Length(end)
	}
	sc.Coarsest, sc.Spacing = length/(plainNodes/4), length/plainNodes
	if width > 0 {
		sc.Coarsest, sc.Spacing = coarsestPhase*width, min(comfortablePhase*width, length/(plainNodes/2))
	}
	const growth = 1.15
	for sc.Spacing < length/plainNodes && length/sc.Spacing*end/m.Step(s, sc.Spacing, bounds) > mostWork {
		sc.Spacing *= growth
	}
	return sc
}

// theory is the linear theory of a model about some states.
type theory struct {
	model  *model.Model
	states [][]float64
	x      float64
}

// speeds returns the range of the characteristic speeds, and the most by which one family's differ.
func (t theory) speeds() (slowest, fastest, steepening float64) {
	var first [2]float64
	seen := false
	for _, state := range t.states {
		low, high := t.model.Speeds(state)
		if math.IsNaN(low + high) {
			continue
		}
		if !seen {
			first, slowest, fastest, seen = [2]float64{low, high}, low, high, true
		}
		slowest, fastest = min(slowest, low), max(fastest, high)
		steepening = max(steepening, math.Abs(low-first[0]), math.Abs(high-first[1]))
	}
	return slowest, fastest, steepening
}

func (t theory) smallScaleRate(k float64) (rate float64) {
	for _, state := range t.states {
		if r := t.model.SmallScaleRate(state, t.x, 0, k); r > rate {
			rate = r
		}
	}
	return rate
}

// rates returns the fastest growth of a ripple, and its fastest change of any kind.
func (t theory) rates(k float64) (growth, change float64) {
	for _, state := range t.states {
		for _, rate := range t.model.Dispersion(state, t.x, 0, k) {
			if !cmplx.IsNaN(rate) {
				growth, change = max(growth, real(rate)), max(change, cmplx.Abs(rate))
			}
		}
	}
	// Rounding gives a neutral ripple a little growth.
	if growth < 1e-6*change {
		growth = 0
	}
	return growth, change
}

// Wavenumbers are tried over this range, in steps of a factor of 2 and then of 2^(1/8).
const longest, shortest = 0x1p-30, 0x1p40

// wavenumber returns the least at which a condition holds, or +Inf.
func (theory) wavenumber(holds func(k float64) bool) float64 {
	for coarse := longest; coarse < shortest; coarse *= 2 {
		if !holds(coarse) {
			continue
		}
		k := coarse / 2
		for !holds(k) && k < coarse {
			k *= math.Exp2(1.0 / 8)
		}
		return k
	}
	return math.Inf(1)
}

// cutoff returns the wavenumber beyond which ripples stop growing, or 0 if none grow or all do.
func (t theory) cutoff() float64 {
	grew := math.Inf(1)
	k := t.wavenumber(func(k float64) bool {
		growth, _ := t.rates(k)
		if growth > 0 {
			grew = min(grew, k)
		}
		return growth == 0 && k > grew
	})
	if math.IsInf(k, 1) {
		return 0
	}
	return k
}

func (t theory) fastestGrowth() (fastest float64) {
	for cutoff, share := t.cutoff(), 0.1; share < 1; share += 0.2 {
		growth, _ := t.rates(share * cutoff)
		fastest = max(fastest, growth)
	}
	return fastest
}

// time is that in which the longest ripple of the data changes by half a turn, or in which a jump's fronts settle.
func (t theory) time(d Data, width, steepening float64) float64 {
	// A front has formed after this many e-foldings of an instability.
	const folds = 20
	if d.Length > 0 {
		if _, change := t.rates(2 * math.Pi / d.Length); change > 0 {
			return math.Pi / change
		}
	} else if steepening > 0 && width > 0 {
		return crossings * width / steepening
	} else if growth := t.fastestGrowth(); growth > 0 {
		return folds / growth
	}
	return 1
}
