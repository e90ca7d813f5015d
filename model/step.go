package model

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	// frozenShare is the share of the von Neumann limit that is taken, since that leaves out how coefficients vary.
	// Under an operator on u_t that varies, it also leaves out terms as large as those that it keeps.
	frozenShare, varyingOperatorShare = 0.9, 0.5
	// sourceWeight makes a step cover a third of the time in which a source changes the state by a
	// factor e. A source acts on the smooth part of a solution, so it must be followed and not only survived.
	sourceWeight = 8
	// strainShare is how much of the way to a pole a compression may go in one step.
	strainShare = 0.1
)

// Step returns a stable time step for a state within b. It is +Inf if nothing moves.
func (m *Model) Step(s scheme.Scheme, h float64, b Bounds) float64 {
	step := (*Model).vonNeumannStep
	if m.shape != General {
		step = shapes[m.shape].step
	}
	return min(step(m, s, h, b), strainShare/b.Strain)
}

// vonNeumannStep bounds the spectral radius of the scheme's symbol, with each coefficient at its worst.
func (m *Model) vonNeumannStep(s scheme.Scheme, h float64, b Bounds) float64 {
	type entry struct{ even, odd float64 }
	const everyAngle = 3 // of those at which a stencil's gain is known
	angles := len(s.Stencil(scheme.Difference{}).Gains)/everyAngle + 1
	right, left := make([][MaxFields][MaxFields]entry, angles), make([][MaxFields]entry, angles)
	share, gains := frozenShare, make([]float64, angles)
	for _, mode := range m.modes {
		least, size := m.magnitudes(mode.coefficient, &b)
		switch {
		case mode.implicit && least < size:
			size, share = least, varyingOperatorShare
		case mode.order() == 0:
			size *= sourceWeight
		}
		for i := range gains {
			gains[i] = size / math.Pow(h, float64(mode.order()))
		}
		for _, d := range mode.chain {
			for i, stencil := 0, s.Stencil(d); i < angles; i++ {
				gains[i] *= stencil.Gains[everyAngle*i]
			}
		}
		for i, gain := range gains {
			e := &right[i][mode.row][mode.column]
			if mode.implicit {
				e = &left[i][mode.row]
			}
			if mode.order()%2 == 0 {
				e.even += gain
			} else {
				e.odd += gain
			}
		}
	}
	n, rate := len(m.fields), 0.0
	for i := range angles {
		var sizes [MaxFields][MaxFields]float64
		for row := range n {
			for column, e := range right[i][row][:n] {
				sizes[row][column] = math.Hypot(e.even, e.odd) / math.Hypot(1+left[i][row].even, left[i][row].odd)
			}
		}
		rate = max(rate, perronBound(&sizes, n))
	}
	if m.extent.longestStep > 0 {
		return min(share*s.Tableau().DiscLimit/rate, m.extent.longestStep)
	}
	return share * s.Tableau().DiscLimit / rate
}

// perronBound bounds the spectral radius of any matrix whose entries have these sizes. It is the largest
// row sum after Osborne's balancing, which takes the fields' units out of it.
func perronBound(a *[MaxFields][MaxFields]float64, n int) (bound float64) {
	const sweeps = 4
	for sweep := range sweeps * n {
		i := sweep % n
		var row, column float64
		for j := range n {
			if j != i {
				row, column = row+a[i][j], column+a[j][i]
			}
		}
		// A field that only drives, or is only driven, adds nothing but its own entry.
		shrink, grow := 0.0, 0.0
		if row > 0 && column > 0 {
			shrink, grow = math.Sqrt(column/row), math.Sqrt(row/column)
		}
		for j := range n {
			if j != i {
				a[i][j], a[j][i] = a[i][j]*shrink, a[j][i]*grow
			}
		}
	}
	for _, row := range a[:n] {
		bound = max(bound, row[0]+row[1]+row[2]+row[3])
	}
	return bound
}

// magnitudes returns the least and greatest size of a coefficient over the states within b, and the model's extent.
// An overshoot may at most double it, since it is not likely to go on towards a pole.
func (m *Model) magnitudes(coefficient *formula.Expr, b *Bounds) (least, greatest float64) {
	var overshot float64
	least = math.Inf(1)
	m.sample(coefficient.Variables(), b, func(at *point, inside bool) {
		if size := math.Abs(coefficient.At(at[:])); finite(size) && inside {
			least, greatest = min(least, size), max(greatest, size)
		} else if finite(size) {
			overshot = max(overshot, size)
		}
	})
	return min(least, greatest), max(greatest, min(overshot, 2*greatest))
}

// sample visits a grid over some variables. The points that are not inside overshoot a field's range.
func (m *Model) sample(variables formula.Variables, b *Bounds, visit func(at *point, inside bool)) {
	// The grid has about this many points at most, which takes as long as a few steps on a small mesh.
	const budget, finestField, finestExtent = 2048, 32, 256
	all := variables.All()
	intervals := max(int(math.Pow(budget, 1/float64(max(len(all), 1))))-3, 1)
	var (
		at   point
		walk func(rest []int, inside bool)
	)
	walk = func(rest []int, inside bool) {
		if len(rest) == 0 {
			visit(&at, inside)
			return
		}
		v := rest[0]
		across := func(from, to float64, intervals int) {
			for i := range intervals + 1 {
				at[v] = from + (to-from)*float64(i)/float64(intervals)
				walk(rest[1:], inside)
			}
		}
		switch field, order, _ := jetOf(v); {
		case v == X:
			across(m.extent.from, m.extent.to, min(intervals, finestExtent))
		case v == T:
			across(0, m.extent.end, min(intervals, finestExtent))
		case len(all) > MaxFields+2 && order > 0:
			at[v] = b.Steepest[field][order-1]
			walk(rest[1:], inside)
		case order > 0:
			across(-b.Steepest[field][order-1], b.Steepest[field][order-1], 2)
		default:
			across(b.Min[v], b.Max[v], min(intervals, finestField))
			inside = false
			lo, hi := b.widened(v)
			across(lo, hi, 1)
		}
	}
	walk(all, true)
}

// extent is where and for how long a model is solved.
type extent struct {
	from, to, end float64
	longestStep   float64 // that follows the sources, or 0
}

// Over returns the model for a run on a domain until a time. Its step then allows for coefficients in x and t,
// and follows the sources.
func (m *Model) Over(domain [2]float64, end float64) *Model {
	if m.Autonomous() && !slices.ContainsFunc(m.balances, func(b Balance) bool { return !b.conserves() }) {
		return m
	}
	// A source can start a flow in a state at rest, whose own stable step says nothing.
	const fewestSteps, radiansInAStep = 100, 0.3
	placed := *m
	placed.extent = extent{domain[0], domain[1], end, end / fewestSteps}
	for _, b := range m.balances {
		placed.eachForcing(b.whole(), func(forcing *formula.Expr) {
			placed.extent.longestStep = min(placed.extent.longestStep, radiansInAStep/placed.frequency(forcing))
		})
	}
	return &placed
}

// eachForcing visits the largest parts of e that depend on t, and on nothing else but x.
func (m *Model) eachForcing(e *formula.Expr, visit func(*formula.Expr)) {
	switch {
	case e == nil || !e.Variables().Has(T):
	case e.Variables()&^(1<<X|1<<T) == 0 && !e.Holds(formula.DerivativeX):
		visit(e)
	default:
		a, b := e.Operands()
		m.eachForcing(a, visit)
		m.eachForcing(b, visit)
	}
}

// frequency returns the largest rate of change of an expression in x and t, over its largest size.
func (m *Model) frequency(forcing *formula.Expr) float64 {
	// A Kronecker sequence with the plastic number's ratios cannot fall in step with a periodic forcing.
	const samples, alongX, alongT = 4096, 0.7548776662466927, 0.5698402909980532
	var (
		at            point
		size, fastest float64
	)
	rate := forcing.Partial(T)
	for i := range samples {
		at[X] = m.extent.from + (m.extent.to-m.extent.from)*math.Mod(0.5+alongX*float64(i), 1)
		at[T] = m.extent.end * math.Mod(0.5+alongT*float64(i), 1)
		if value, change := forcing.At(at[:]), rate.At(at[:]); finite(value + change) {
			size, fastest = max(size, math.Abs(value)), max(fastest, math.Abs(change))
		}
	}
	return fastest / max(size, math.SmallestNonzeroFloat64)
}
