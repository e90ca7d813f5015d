package adaptive

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// probes returns the size of the even mesh on which the data and the sources are first looked at.
func (p *Problem) probes() int {
	const fewest = 2048
	return min(max(p.Detail, fewest), MostDetail)
}

// survey is what the data and the linear theory of the equations tell before any step is taken.
type survey struct {
	lowest, highest []float64 // of each field's data
	// states are a few of the data's, with their positions.
	states    [][]float64
	positions []float64
	// speed is a typical one, which is never 0.
	speed float64
	// inner is the length at which the higher derivatives stop a front from steepening, and spread the length over
	// which they act by the first stop. Both are 0 if there are none.
	inner, spread float64
	// sources holds, for each cell of the probe, the spacing that shows the equations' dependence on x, or is nil.
	sources []float64
}

func (p *Problem) length() float64 { return p.Domain[1] - p.Domain[0] }

func (p *Problem) probe(i int) float64 {
	return p.Domain[0] + (float64(i)+0.5)*p.length()/float64(p.probes())
}

func (p *Problem) survey() *survey {
	fields := len(p.Model.Fields())
	s, data := &survey{}, resizeExactly(fields, p.probes())
	for f, values := range data {
		for i := range values {
			values[i] = p.Initial(f, p.probe(i))
		}
		// What the conditions feed in counts as data.
		for side, end := range p.Ends {
			if end.Conditions != nil {
				values[side*(len(values)-1)] = end.State[f]
			}
		}
		s.lowest, s.highest = append(s.lowest, slices.Min(values)), append(s.highest, slices.Max(values))
	}
	for f, values := range data {
		low, high := slices.Index(values, s.lowest[f]), slices.Index(values, s.highest[f])
		for _, share := range []float64{0, 0.5, 1} {
			state := make([]float64, fields)
			for g := range state {
				state[g] = (1-share)*data[g][max(low, 0)] + share*data[g][max(high, 0)]
			}
			s.states, s.positions = append(s.states, state), append(s.positions, p.probe(low+int(share*float64(high-low))))
			if slowest, fastest := p.Model.Speeds(state); finite(slowest + fastest) {
				s.speed = max(s.speed, -slowest, fastest)
			}
		}
	}
	s.findLengths(p)
	if s.speed == 0 {
		s.speed = p.length() / p.end()
	}
	s.findSources(p)
	return s
}

// rates returns the fastest decay and the fastest oscillation of the ripples of a wavenumber on a state.
func rates(m *model.Model, state []float64, x, k float64) (decay, frequency float64) {
	for _, rate := range m.Dispersion(state, x, 0, k) {
		decay, frequency = max(decay, -real(rate)), max(frequency, math.Abs(imag(rate)))
	}
	return decay, frequency
}

func (s *survey) findLengths(p *Problem) {
	// The search goes from the domain's length down to the finest mesh, in factors of 2.
	const octaves = 40
	var inner, spread []float64
	for i, state := range s.states {
		foundInner, foundSpread := false, false
		var strongest, strongestAt float64
		for k := 1 / p.length(); k < (1<<octaves)/p.length() && (!foundInner || !foundSpread); k *= 2 {
			// The second difference in k leaves out sources and advection.
			var decay, frequency float64
			for n, weight := range []float64{0.25, -0.5, 0.25} {
				d, f := rates(p.Model, state, s.positions[i], float64(n+1)*k)
				decay, frequency = decay+weight*d, frequency+weight*f
			}
			rate := math.Hypot(decay, frequency)
			if !(rate > 1e3*roundingShare*s.speed*k) {
				continue
			}
			if rate/k > strongest {
				strongest, strongestAt = rate/k, k
			}
			if !foundInner && s.speed > 0 && rate >= s.speed*k {
				inner, foundInner = append(inner, 1/k), true
			}
			if !foundSpread && rate*p.firstStop() >= 1 {
				spread, foundSpread = append(spread, 1/k), true
			}
		}
		// Under u_xxt the higher derivatives may never outrun the advection.
		if !foundInner && s.speed > 0 && strongest > 0 {
			inner = append(inner, 1/strongestAt)
		}
	}
	if len(spread) > 0 {
		s.spread = slices.Max(spread)
	}
	if s.inner = s.spread; len(inner) > 0 {
		// A degenerate state has no length of its own.
		s.inner = max(slices.Min(inner), 1e-4*slices.Max(inner))
	}
}

// smoothing says how a jump in the data is made smooth: by a Gaussian, or by a kernel of fourth order.
type smoothing struct {
	width  float64
	fourth bool
	// rippleWork is the least work of following the ripples of such a jump, if nothing damps them.
	rippleWork float64
}

// smoothing keeps a jump's mass, and its width is well inside a front's own, so that the same waves form. It moves
// a little mass from one wave to another, so the width shrinks with the accuracy, and the comparison of runs sees that.
func (s *survey) smoothing(p *Problem, accuracy float64, mayOvershoot bool) smoothing {
	// A jump that is not damped keeps its width, and costs an error of that order.
	undamped := 0.3 * accuracy * p.length()
	if s.inner == 0 {
		return smoothing{width: undamped}
	}
	inner := min(s.inner, cmp.Or(s.spread, s.inner))
	share, widest := accuracy*p.length()/inner, 1.2*math.Pow(accuracy, 1.0/16)
	chosen := smoothing{width: inner * min(widest, math.Sqrt(share)/4)}
	damped, dispersive, fastest := false, false, 0.0
	for i, state := range s.states {
		decay, frequency := rates(p.Model, state, s.positions[i], 1/chosen.width)
		damped = damped || decay*p.firstStop() > -math.Log(accuracy)
		dispersive = dispersive || frequency > decay+2*s.speed/chosen.width
		_, frequency = rates(p.Model, state, s.positions[i], 1/min(chosen.width, undamped))
		fastest = max(fastest, frequency)
	}
	switch {
	case !damped:
		if chosen.width = min(chosen.width, undamped); dispersive {
			chosen.rippleWork = fastest * p.firstStop() * p.length() / chosen.width
		}
	case dispersive && mayOvershoot:
		// A narrower jump sends out more ripples, which are costly. They overshoot more than this kernel does.
		// Its error goes as the fourth power of the width, and the work as the inverse cube. So the width goes as the
		// fourth root of the accuracy: the error then falls tenfold from run to run, as [Estimate] asks, and no more.
		const innerLengths = 1.4 // the width at a share of 1
		chosen = smoothing{width: inner * min(widest, innerLengths*math.Sqrt(math.Sqrt(share))), fourth: true}
	}
	return chosen
}

// ramp chooses how fast conditions are brought in. The delay moves a front by a small share of the accuracy.
func (s *survey) ramp(p *Problem, accuracy float64) Ramp {
	const share, cellsPerLayer = 0.05, 8
	delay := share * min(accuracy*p.length(), accuracy*s.speed*p.firstStop(), cmp.Or(s.inner, math.Inf(1)))
	return Ramp{Time: delay / s.speed, Spacing: max(delay, math.Sqrt(delay*s.inner)) / cellsPerLayer}
}

// floor returns the value that the first field stays above, or −Inf: the model's, or 0 if ripples stop decaying there,
// as on a film. Data that touches it has none.
func (s *survey) floor(p *Problem) float64 {
	floor, _ := p.Model.Floor()
	if state := slices.Clone(s.states[0]); !finite(floor) && s.inner > 0 {
		wet, _ := rates(p.Model, state, s.positions[0], 1/s.inner)
		state[0] = 0
		if dry, _ := rates(p.Model, state, s.positions[0], 1/s.inner); wet > 0 && !(dry > roundingShare*wet) {
			floor = 0
		}
	}
	if s.lowest[0]-floor <= 1e3*roundingShare*(s.highest[0]-floor) {
		return math.Inf(-1)
	}
	return floor
}

// findSources looks at the parts of the equations that hold x and no field, since a coarse cell would step over
// a narrow source before the solution could show it.
func (s *survey) findSources(p *Problem) {
	const times, cellsPerFeature = 16, 4
	var (
		parts []*formula.Expr
		walk  func(e *formula.Expr)
	)
	walk = func(e *formula.Expr) {
		switch {
		case e == nil || !e.Variables().Has(model.X):
		case e.Variables()&^(1<<model.X|1<<model.T) == 0 && !e.Holds(formula.DerivativeX):
			parts = append(parts, e)
		default:
			a, b := e.Operands()
			walk(a)
			walk(b)
		}
	}
	for _, b := range p.Model.Balances() {
		walk(b.Flux)
		walk(b.Rest)
	}
	if len(parts) == 0 {
		return
	}
	s.sources = make([]float64, p.probes())
	fill(s.sources, math.Inf(1))
	values, at := make([]float64, p.probes()), make([]float64, model.T+1)
	for _, part := range parts {
		for n := 0; n <= times && (n == 0 || part.Variables().Has(model.T)); n++ {
			for i := range values {
				at[model.X], at[model.T] = p.probe(i), p.end()*float64(n)/times
				values[i] = part.At(at)
			}
			size := slices.Max(values) - slices.Min(values)
			for i, value := range values[1:] {
				if cells := size / math.Abs(value-values[i]) / cellsPerFeature; cells > 0 {
					s.sources[i] = min(s.sources[i], max(cells, 0.5)*p.length()/float64(len(values)))
				}
			}
		}
	}
}

// sourceSpacing returns the spacing that the sources need about a face with cells of two widths.
func (r *run) sourceSpacing(x, left, right float64) float64 {
	least := math.Inf(1)
	if r.survey.sources == nil {
		return least
	}
	probes := len(r.survey.sources)
	perLength := float64(probes) / r.length()
	for i := int((x - left/2 - r.domain[0]) * perLength); i <= int((x+right/2-r.domain[0])*perLength); i++ {
		if r.periodic() || i >= 0 && i < probes {
			least = min(least, r.survey.sources[(i+probes)%probes])
		}
	}
	return least
}
