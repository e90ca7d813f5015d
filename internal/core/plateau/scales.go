package plateau

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/tail"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// scales holds the sizes of a shock. They come from the equation of its travelling wave with the coefficients
// frozen at each state on the way, so they are rough: they start a run, and enter no result.
type scales struct {
	// spread is the largest gap across the shock.
	spread float64
	// core is the shortest length in it, and widths those over which it varies near each end.
	core   float64
	widths [2]float64
	// bulge is how much wider it is in the middle than at either end, as under a mobility that vanishes at both.
	bulge float64
}

// gap is the slope of the flux at a value, less that of a shock's chord, with the sign that makes it the square of the
// speed of sound less that of the shock in a p-system. It is zero where a characteristic moves with the shock.
func gap(law *model.Law, value, speed float64) float64 {
	if law.System {
		return law.Slope(speed) - law.Flux.Slope(value)
	}
	return law.Flux.Slope(value) - law.Slope(speed)
}

func scalesOf(law *model.Law, s Shock) (sc scales) {
	const (
		intervals = 16
		// leastMach keeps a width for a p-system's shock, which by viscosity alone narrows to nothing as it comes to rest.
		leastMach = 0.1
	)
	var (
		values, gaps [intervals + 1]float64
		speed        = s.speed(law.Model)
	)
	for i := range values {
		values[i] = s[left][0] + (s[right][0]-s[left][0])*float64(i)/intervals
		gaps[i] = math.Abs(gap(law, values[i], speed))
		sc.spread = max(sc.spread, gaps[i])
	}
	if law.System {
		speed = max(math.Abs(speed), leastMach*math.Sqrt(sc.spread))
	}
	ends := [2]tail.Equation{law.Linearised(s[left][0], speed), law.Linearised(s[right][0], speed)}
	sc.core = math.Inf(1)
	for i, value := range values {
		c := law.Linearised(value, speed)
		for k := range c {
			// A coefficient that passes through zero on the way, as Camassa-Holm's u − s does, makes no thin layer there.
			c[k] = max(math.Abs(c[k]), min(math.Abs(ends[left][k]), math.Abs(ends[right][k])))
		}
		if gaps[i] > 0 {
			sc.core = min(sc.core, width(c, gaps[i]))
		}
		sc.bulge = max(sc.bulge, width(c, sc.spread))
	}
	for side, c := range ends {
		sc.widths[side] = max(width(c, sc.spread), sc.core)
	}
	sc.bulge = max(sc.bulge-max(sc.widths[left], sc.widths[right]), 0)
	return sc
}

// width returns the w of a tail like tanh(x/w), where the regularisation has the coefficients c and the gap this size.
func width(c tail.Equation, gap float64) float64 {
	// A tail under a third or fourth derivative oscillates, and decays more slowly than its rate of change suggests.
	const plain, oscillating = 2, 3
	w := plain * tail.Equation{-gap, math.Abs(c[1]), math.Abs(c[2])}.Decay(tail.Left)
	for k := 3; k < len(c); k++ {
		if c[k] != 0 {
			w += oscillating * math.Pow(math.Abs(c[k])/gap, 1/float64(k))
		}
	}
	return w
}

// firstNodes returns the nodes across the core on the coarsest mesh whose error already falls regularly, if the
// tolerance is the jump times exp(−folds). What a moving shock radiates at the scale of the grid falls exponentially
// with that number, and dies slowly, so it is kept near the tolerance.
func (p *Problem) firstNodes(folds float64) float64 {
	const (
		foldsEachNode = 4.6
		// A film's fourth derivative damps that radiation, so it starts a little coarser.
		dampedFoldsEachNode = 5
		// A p-system's ripples leave on both sides and spoil both plateaus, so it starts finer.
		systemFoldsEachNode, systemLeastFolds = 4, 10
	)
	switch {
	case p.law.System:
		return max(folds, systemLeastFolds) / systemFoldsEachNode
	case p.law.Order == 3:
		return folds / dampedFoldsEachNode
	}
	return folds / foldsEachNode
}

// diffusivity returns how fast a disturbance of the given length spreads on a plateau beside a shock of some speed.
func (p *Problem) diffusivity(state [2]float64, speed, length float64) float64 {
	if p.law.System {
		// The two sound waves share the damping, and what capillarity adds is small beside the speed of sound.
		rates := p.law.Model.Dispersion(state[:], 0, 0, 1/length)
		return math.Abs(real(rates[0]+rates[1])) / 2 * length * length
	}
	c := p.law.Linearised(state[0], speed)
	if hasMixedDerivative(p.law.Model) {
		c[2] = 0 // through u_xxt, dispersion only slows ripples down
	}
	return math.Abs(c[1]) + (math.Abs(c[2])+(2*math.Abs(c[3])+math.Abs(c[4])/length)/length)/length
}

// hasMixedDerivative reports whether x-derivatives act on a time derivative, as in u_xxt.
func hasMixedDerivative(m *model.Model) bool {
	return slices.ContainsFunc(m.Discrete().Rates, func(r model.DiscreteRate) bool { return r.Operator != nil })
}

// order returns the power of h that a scheme's error goes with, for a smooth law.
func order(m *model.Model, s scheme.Scheme) int {
	q := s.Order
	// These are the differences that a narrow scheme takes with two orders less.
	narrowed := func(d model.Differenced) bool { return d.Derivative > 2 || d.Derivative == 2 && d.From != d.To }
	if !s.Wide && slices.ContainsFunc(m.Discrete().Differences, narrowed) {
		q -= 2
	}
	if hasMixedDerivative(m) {
		return min(q, s.RK) // the step goes with h, and not with a higher power, so the error in time counts
	}
	return q
}
