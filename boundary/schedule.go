package boundary

import (
	"math"

	"github.com/nonclassical/kinetic/model"
)

// schedule gives the conditions' values at the stages of a step.
//
// A stage of a Runge-Kutta method is not the solution at its time, but has errors that later stages cancel.
// A condition's true value would not have them, and the method would fall to second order next to the end.
// So each stage gets the value that the method itself gives for the polynomial through samples of the step
// (Carpenter, Gottlieb, Abarbanel and Don, SIAM J. Sci. Comput. 16, 1995).
type schedule struct {
	degree    int
	abscissae []float64
	// values and rates weigh, for each stage, the samples after the first, less the first. Rates are for dt = 1.
	values, rates [][mostSamples]float64
	// variables and clock are places in the work: those of an expression, and each stage's time.
	variables, clock int
}

const (
	mostSamples = 5
	// A step within which the value jumps takes a straight line, since a polynomial would swing far beyond it.
	// The highest difference of a smooth value is no more than this share of its change.
	rough = 0.25
)

// Schedule gives a condition's value at each stage from Degree+1 samples, evenly spread over the step.
// Their changes are the samples after the first, less the first.
type Schedule struct {
	Degree int
	// Values and Rates weigh the changes, for each stage. A value adds the first sample, and a rate is over dt.
	Values, Rates [][]float64
	// If the samples' highest difference is more than Rough times their largest change,
	// a straight line through the first and the last is taken instead.
	Rough float64
}

func (s *schedule) describe() Schedule {
	d := Schedule{Degree: s.degree, Rough: rough}
	for stage := range s.values {
		d.Values, d.Rates = append(d.Values, s.values[stage][:s.degree]), append(d.Rates, s.rates[stage][:s.degree])
	}
	return d
}

func newSchedule(c *Closure) schedule {
	tableau := c.scheme.Tableau()
	stages := len(tableau.B)
	s := schedule{
		degree: min(c.scheme.RK-1, mostSamples), variables: c.reserve(model.T + 1), clock: c.reserve(stages),
		values: make([][mostSamples]float64, stages), rates: make([][mostSamples]float64, stages),
	}
	// powers[k][i] is what stage i holds in place of tᵏ/k!, which is Aᵏ·1.
	powers := make([][]float64, s.degree+1)
	for k := range powers {
		powers[k] = make([]float64, stages)
		for i, weights := range tableau.A {
			if k == 0 {
				powers[k][i] = 1
				continue
			}
			for j, weight := range weights {
				powers[k][i] += weight * powers[k-1][j]
			}
		}
	}
	s.abscissae = powers[1]
	points := make([]float64, s.degree+1)
	for j := range points {
		points[j] = float64(j) / float64(s.degree)
	}
	for j := range s.degree {
		derivatives := lagrangeDerivatives(points, j+1)
		for k := 1; k <= s.degree; k++ {
			for i := range stages {
				s.values[i][j] += derivatives[k] * powers[k][i]
				s.rates[i][j] += derivatives[k] * powers[k-1][i]
			}
		}
	}
	return s
}

// lagrangeDerivatives returns every derivative at 0 of the polynomial that is 1 at one point, and 0 at the rest.
func lagrangeDerivatives(points []float64, own int) []float64 {
	derivatives := make([]float64, len(points))
	derivatives[0] = 1
	for j, point := range points {
		for k := len(points) - 1; k >= 0 && j != own; k-- {
			if derivatives[k] *= -point; k > 0 {
				derivatives[k] += float64(k) * derivatives[k-1]
			}
			derivatives[k] /= points[own] - point
		}
	}
	return derivatives
}

// Steady reports that nothing depends on time, so that [Closure.Begin] need not be called.
func (c *Closure) Steady() bool {
	return c.Edges[Left].end.Steady() && c.Edges[Right].end.Steady() && c.model.Autonomous()
}

// Begin starts a step.
func (c *Closure) Begin(work []float64, t, dt float64) {
	for stage, abscissa := range c.times.abscissae {
		work[c.times.clock+stage] = t + abscissa*dt
	}
	for _, e := range c.Edges {
		for i := range e.end.Conditions {
			if e.end.Conditions[i].Value.Variables() != 0 {
				c.times.follow(work, e, i, t, dt)
			}
		}
	}
}

func (s *schedule) follow(work []float64, e *Edge, condition int, t, dt float64) {
	variables, known := work[s.variables:][:model.T+1], work[e.lastSample+2*condition:][:2]
	sample := func(t float64) float64 {
		// The last step of a run may end a rounding error late, where a value such as sqrt(1 - t) has none.
		variables[model.T] = t
		value := e.end.Conditions[condition].Value.At(variables)
		if value != value && t > e.end.Until {
			return e.end.Conditions[condition].At(e.end.Until)
		}
		return value
	}
	first := known[1]
	if known[0] != t {
		first = sample(t)
	}
	var (
		changes          [mostSamples]float64
		largest, highest float64
	)
	for j, binomial := 1, 1.0; j <= s.degree; j++ {
		known[0] = t + dt*(float64(j)/float64(s.degree))
		known[1] = sample(known[0])
		binomial *= -float64(s.degree+1-j) / float64(j)
		changes[j-1] = known[1] - first
		largest, highest = max(largest, math.Abs(changes[j-1])), highest+binomial*changes[j-1]
	}
	jumps, count := math.Abs(highest) > rough*largest, len(e.end.Conditions)
	for stage, abscissa := range s.abscissae {
		var change, rate float64
		if jumps {
			change, rate = abscissa*changes[s.degree-1], changes[s.degree-1]
		} else {
			for j, sampled := range changes[:s.degree] {
				change, rate = change+s.values[stage][j]*sampled, rate+s.rates[stage][j]*sampled
			}
		}
		work[e.values+stage*count+condition], work[e.rates+stage*count+condition] = first+change, rate/dt
	}
}
