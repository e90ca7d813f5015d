// Package exact solves the Riemann problem of a scalar law or a p-system in the limit as its regularisation vanishes.
//
// A solution is a sequence of fans and admissible shocks, with rising speeds. Undercompressive shocks are those of
// a kinetic function, and a Lax shock is admissible if it has a travelling wave (LeFloch, Hyperbolic Systems of
// Conservation Laws, 2002, chapters II to IV). The solver tries every such sequence, so it finds several if there are.
package exact

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/internal/base/roots"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// accuracy is the share of its jump to which a wave's states are promised.
const accuracy = 1e-8

// Rules replaces what a model's travelling waves say. The zero value replaces nothing.
type Rules struct {
	// Kinetic holds a kinetic function of the left state, and one of the right state. Either may be nil.
	Kinetic [2]Function
	// Nucleation gives the jump up to which the classical solution is kept, from the state on the side Anchor.
	// A p-system takes the state between its two families.
	Nucleation func(state float64) float64
	Anchor     travel.Known
}

// Solver solves the Riemann problems of one law, and keeps what they share. It is safe for concurrent use.
type Solver struct {
	law      physics.Law
	rules    Rules
	orbits   travel.Orbits
	kinetics kinetics // nil if every shock is classical
	usual    func() *families
	maxwell  func() []travel.Wave
}

// families holds a scalar law's one family, or a p-system's two, on one graph.
type families []*family

// New returns the solver of a model that is a [model.Law].
func New(m *model.Model, rules Rules) *Solver {
	s := &Solver{law: physics.Of(m), rules: rules, orbits: travel.OrbitsOf(m)}
	if s.HasGivenKinetics() {
		s.kinetics = givenKinetics(rules.Kinetic)
	} else if s.law.Capillary() {
		s.kinetics = travelling{s.orbits}
	}
	s.usual = sync.OnceValue(func() *families { return s.newFamilies(travel.Samples(s.law.Model, 0)) })
	s.maxwell = sync.OnceValue(s.findStanding)
	return s
}

// HasGivenKinetics reports whether the kinetic function is that of the rules, and not the model's.
func (s *Solver) HasGivenKinetics() bool {
	return s.rules.Kinetic[0] != nil || s.rules.Kinetic[1] != nil
}

// IsQuick reports whether the law is simple enough for a solution to take far less time than a run.
func (s *Solver) IsQuick() bool {
	const inflections = 4
	f := s.usual()
	return f != nil && len((*f)[0].inflections()) <= inflections && (s.kinetics == nil || s.law.Flux.Table() == nil)
}

// Admits reports whether a Lax shock is known to have a profile.
func (s *Solver) Admits(w physics.Wave) bool {
	left, right := w.Left[0], w.Right[0]
	all, err := s.familiesFor(left, right)
	if err != nil {
		return false
	}
	f := all[len(all)-1]
	if w.Speed() < 0 {
		f = all[0]
	}
	search := f.newSearch(left, right)
	return search.admits(f.shock(physics.Classical, travel.Left, left, right)) && search.failure == nil
}

// UsualSide returns the side from which characteristics enter a scalar law's undercompressive shocks. With one
// inflection point the flux decides, and with more the regularisation does.
func UsualSide(m *model.Model) travel.Known {
	s := New(m, Rules{})
	fromRight := s.law.GivesRightState() || s.law.Order == 2 && s.law.Linearised(0, 0)[2] > 0
	if f := s.usual(); f != nil && len((*f)[0].inflections()) == 1 {
		fromRight = (*f)[0].convexity(0) > 0
	}
	if fromRight {
		return travel.Right
	}
	return travel.Left
}

func (f *family) nucleates(left, right float64) bool {
	state := left
	if f.direction < 0 || f.direction == 0 && f.rules.Anchor == travel.Right {
		state = right
	}
	return f.rules.Nucleation == nil || math.Abs(right-left) > f.rules.Nucleation(state)
}

// A law with more than fewInflections is looked at only near the data, and there it may have mostInflections.
const fewInflections, mostInflections = 12, 64

func (s *Solver) newFamilies(states []float64) *families {
	if len(states) < 2 {
		return nil
	}
	g := newGraph(s.law.Flux, states)
	if s.law.System {
		return &families{s.newFamily(g, -1), s.newFamily(g, 1)}
	}
	return &families{s.newFamily(g, 0)}
}

// familiesFor returns those on a graph that holds two states.
func (s *Solver) familiesFor(a, b float64) (families, error) {
	serves := func(f *families, most int) bool {
		// Without a kinetic function a table needs only its corners.
		plain := s.kinetics == nil && s.law.Flux.Table() != nil
		return f != nil && (*f)[0].holds(a) && (*f)[0].holds(b) && (plain || len((*f)[0].inflections()) <= most)
	}
	if f := s.usual(); serves(f, fewInflections) {
		return *f, nil
	}
	const intervals = 4096
	lo, hi := min(a, b), max(a, b)
	states, between := s.orbits.Around(a, b), roots.Grid(lo, hi, intervals)
	// The law may end at a state of the data, as u^1.5 does at 0.
	reaches := func(u float64) bool {
		return len(states) > 0 && states[0]-u <= (hi-lo)/intervals && u-states[len(states)-1] <= (hi-lo)/intervals
	}
	if !reaches(a) || !reaches(b) {
		return nil, fmt.Errorf("the flux has a pole, or no value, between %.6g and %.6g", lo, hi)
	}
	states = slices.Compact(slices.Sorted(slices.Values(append(states, between...))))
	if f := s.newFamilies(states); serves(f, fewInflections) {
		return *f, nil
	}
	// A periodic flux is followed for the data's own range on each side, and for two periods at least.
	g, reach := newGraph(s.law.Flux, states), hi-lo
	for _, direction := range []float64{-1, 1} {
		if cuts := g.onward(a, direction); len(cuts) > 0 {
			reach = max(reach, math.Abs(cuts[min(3, len(cuts)-1)]-a))
		}
	}
	states = roots.Grid(max(lo-reach, states[0]), min(hi+reach, states[len(states)-1]), 3*intervals)
	if f := s.newFamilies(states); serves(f, mostInflections) {
		return *f, nil
	}
	return nil, fmt.Errorf("the flux has over %d inflection points near the data; if it is a table, smooth it",
		mostInflections)
}

// Solution is one solution of a Riemann problem. Its states are in the law's standard form.
type Solution struct {
	Left  []float64
	Waves []physics.Wave // with no Positions

	law    physics.Law
	turns  int
	doubts []string
}

// Result holds the solutions of a Riemann problem.
type Result struct {
	// Solutions has at least one. Those whose profiles have fewest turning points come first,
	// and among them those with fewest undercompressive shocks.
	Solutions []Solution
	// Doubts says why there may be more, or why a state is less accurate than usual.
	Doubts []string
}

// Solve takes states in the law's standard form. An error says why it could not tell.
func (s *Solver) Solve(left, right []float64) (r Result, err error) {
	if slices.Equal(left, right) {
		return Result{Solutions: []Solution{{Left: left, law: s.law}}}, nil
	}
	if !s.HasGivenKinetics() && s.law.Order > 0 && !s.law.Regularised(left[0], right[0]) {
		return r, errors.New("the equation amplifies ripples between these states, so its solutions have no such limit")
	}
	f, err := s.familiesFor(left[0], right[0])
	if err != nil {
		return r, err
	}
	var doubt string
	if s.law.System {
		r.Solutions, doubt, err = f.solveSystem(left, right)
	} else {
		var found [][]piece
		found, doubt, err = f[0].solve(left[0], right[0])
		for _, pieces := range found {
			r.Solutions = append(r.Solutions, Solution{Left: left, law: s.law}.then(f[0], pieces))
		}
	}
	isShock := func(w physics.Wave) bool { return w.Kind != physics.Rarefaction }
	if r.Solutions == nil || slices.ContainsFunc(r.Solutions[0].Waves, isShock) {
		err = cmp.Or(s.whyNoShocks(left, right), err)
	}
	if err == nil && r.Solutions == nil {
		err = errors.New(cmp.Or(doubt, "no sequence of admissible waves was found that joins the two states"))
	}
	if err != nil {
		return Result{}, err
	}
	slices.SortStableFunc(r.Solutions, func(a, b Solution) int {
		return cmp.Or(a.turns-b.turns, a.undercompressive()-b.undercompressive())
	})
	if doubt != "" {
		r.Doubts = []string{"there may be other solutions: " + doubt}
	}
	for _, solution := range r.Solutions {
		r.Doubts = append(r.Doubts, solution.doubts...)
	}
	r.Doubts = slices.Compact(r.Doubts)
	return r, nil
}

// whyNoShocks says why the model's own shocks between two states have no limit that can be found, or returns nil.
func (s *Solver) whyNoShocks(left, right []float64) error {
	switch floor, _ := s.law.Model.Floor(); {
	case s.HasGivenKinetics() || !s.law.Capillary():
	case s.law.Undamped(physics.Wave{Left: left, Right: right}):
		return errors.New("the equation has dispersion and no viscosity, so a jump becomes a widening train of " +
			"oscillations, and not a shock")
	case min(left[0], right[0]) <= floor:
		return fmt.Errorf("the regularisation vanishes at %g, where no shock has a profile; "+
			"give a state a little above it, as a precursor film is", floor)
	}
	return nil
}

func (s Solution) undercompressive() (count int) {
	for _, w := range s.Waves {
		if w.Kind == physics.Undercompressive {
			count++
		}
	}
	return count
}

func (s Solution) right() []float64 {
	if len(s.Waves) == 0 {
		return s.Left
	}
	return s.Waves[len(s.Waves)-1].Right
}

// then returns the solution with more waves on its right.
func (s Solution) then(f *family, pieces []piece) Solution {
	s.Waves = slices.Clip(s.Waves)
	for _, whole := range pieces {
		parts := []piece{whole}
		// On a straight piece of the flux a fan is a contact jump.
		if whole.kind == physics.Rarefaction && s.law.Flux.Table() != nil && f.kinetics != nil {
			parts = f.envelope(whole.states[0], whole.states[1])
		} else if whole.kind == physics.Rarefaction && f.isStraight(whole.states[0], whole.states[1]) {
			parts[0].kind = physics.Classical
		}
		for _, p := range parts {
			w := physics.Wave{Kind: p.kind, Left: s.right(), Right: []float64{p.states[1]}}
			w.Speeds = [2]float64{f.speed(p.slopes[0]), f.speed(p.slopes[1])}
			if s.law.System {
				w.Right = append(w.Right, w.Left[1]-f.gain(p))
			}
			s.Waves = append(s.Waves, w)
		}
		if s.turns += whole.turns; whole.doubt != "" {
			s.doubts = append(slices.Clip(s.doubts), whole.doubt)
		}
	}
	return s
}

func (g graph) isStraight(a, b float64) bool {
	return g.slope(a, b) == g.slope(b, a) && g.curved.Jet((a+b)/2).Curvature == 0
}

// At returns the state on the ray x/t = speed. On a shock it is that to the right.
func (s Solution) At(speed float64) []float64 {
	for _, w := range s.Waves {
		switch {
		case speed < w.Speeds[0]:
			return w.Left
		case speed >= w.Speeds[1]:
			continue
		}
		lag := func(u float64) float64 { return s.law.Characteristic(u, speed) - speed }
		u := roots.Brent(w.Left[0], w.Right[0], w.Speeds[0]-speed, w.Speeds[1]-speed, 0, lag)
		if s.law.System {
			return []float64{u, w.Left[1] - math.Copysign(1, speed)*s.law.SoundIntegral(w.Left[0], u)}
		}
		return []float64{u}
	}
	return s.right()
}
