package exact

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/roots"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

// gain returns by how much the velocity falls across a wave of a p-system.
func (f *family) gain(p piece) float64 {
	if p.kind == physics.Rarefaction {
		return f.direction * f.law.SoundIntegral(p.states[0], p.states[1])
	}
	return f.speed(p.slopes[0]) * (p.states[1] - p.states[0])
}

// findStanding returns the jumps at rest of a p-system with capillarity, which join the Maxwell states.
func (s *Solver) findStanding() []travel.Wave {
	if !s.law.Capillary() {
		return nil
	}
	waves, _ := travel.Find(s.law.Model, travel.Speed, 0) // Without them, a solution that needs one is not found.
	return waves
}

// system finds where the wave curves of a p-system's two families meet. Each leads from a state of the data to
// a middle value, and may have several branches. Along one, the gap between their velocities rises with that value.
type system struct {
	families
	law         physics.Law
	left, right []float64
	// size and speed are those of the problem's first field, and of its sound.
	size, speed float64
	// phases holds the intervals on which the law is hyperbolic.
	phases [][2]float64

	borders   []float64 // the middles at which the plain branch may end
	branched  bool      // some middle is reached in another way too
	tried     map[float64]map[branch]meeting
	solutions []Solution
	doubt     string
}

// branch tells apart the ways of reaching one middle value.
type branch struct {
	turns, rank [2]int // of each family's waves: their turning points, and their place among those with as many
	phase       int    // beyond a standing jump, counted from 1, or 0 if there is none
}

// meeting is the waves of the two families, and the gap between their velocities in the middle.
type meeting struct {
	pieces  [2][]piece
	middles [2]float64
	gap     float64
}

func (f families) solveSystem(left, right []float64) ([]Solution, string, error) {
	s := &system{families: f, law: f[0].law, left: left, right: right, tried: map[float64]map[branch]meeting{}}
	for _, state := range [][]float64{left, right} {
		if !(s.law.Sound(state[0]) > 0) {
			return nil, "", fmt.Errorf("the system is not hyperbolic at %s = %.6g, where a constant state is unstable",
				s.law.Model.Fields()[0], state[0])
		}
		s.speed = max(s.speed, s.law.Sound(state[0]))
	}
	s.size = math.Abs(right[0]-left[0]) + math.Abs(right[1]-left[1])/s.speed
	s.findPhases()
	middles, err := s.middles()
	if err != nil {
		return nil, "", err
	}
	for _, w := range s.standing() {
		s.tryStanding(w.Left, w.Right)
		s.tryStanding(w.Right, w.Left)
	}
	// Within a phase the plain branch has one zero at most, which bisection finds with few travelling waves.
	first := 0
	for i, middle := range middles {
		if i+1 == len(middles) || slices.Contains(s.borders, middle) {
			s.searchAmong(middles[first : i+1])
			first = i
		}
	}
	for i := 1; i < len(middles) && s.branched; i++ {
		s.searchBetween(middles[i-1], middles[i], 0)
	}
	return s.solutions, s.doubt, nil
}

// searchAmong passes over each stretch of some middle values whose ends show that it has no solution on the
// plain branch.
func (s *system) searchAmong(middles []float64) {
	// Shocks whose profiles turn exist only for some states. Every so many values are tried, to notice them.
	const longest = 10
	last := len(middles) - 1
	below, hasBelow := s.at(middles[0])[branch{}]
	above, hasAbove := s.at(middles[last])[branch{}]
	switch open := !(hasBelow && below.gap > 0 || hasAbove && above.gap < 0) && (hasBelow || hasAbove); {
	case last == 1:
		s.searchBetween(middles[0], middles[1], 0)
	case last > longest || last > 1 && open:
		s.searchAmong(middles[:last/2+1])
		s.searchAmong(middles[last/2:])
	}
}

func (s *system) findPhases() {
	g := s.families[1].graph
	edges := zeros(g.cuts, func(u float64) float64 { return g.slope(u, u) })
	edges = slices.Concat(g.cuts[:1], edges, g.cuts[len(g.cuts)-1:])
	for i := 1; i < len(edges); i++ {
		if s.law.Sound((edges[i-1]+edges[i])/2) > 0 {
			s.phases = append(s.phases, [2]float64{edges[i-1], edges[i]})
		}
	}
}

func (s *system) standing() []travel.Wave {
	if len(s.phases) < 2 {
		return nil
	}
	return s.families[0].maxwell()
}

// standingOffset is the share of a standing jump by which the middle must be off its states for the jump to move.
const standingOffset = 1e-8

// middles returns rising values between which to look. All but the data's are the same for many problems,
// so that those share their travelling waves.
func (s *system) middles() ([]float64, error) {
	g := s.families[0].graph
	marks := []float64{s.left[0], s.right[0]}
	unique := len(s.phases) == 1 && (s.families[0].kinetics == nil || len(g.inflections()) == 0)
	for _, w := range s.standing() {
		offset := standingOffset * (w.Right - w.Left)
		s.borders = append(s.borders, w.Left-offset, w.Left+offset, w.Right-offset, w.Right+offset)
	}
	for i := 1; i < len(s.phases); i++ {
		const inside = 1e-6 // of the elliptic interval
		from, to := s.phases[i-1][1], s.phases[i][0]
		s.borders = append(s.borders, from-inside*(to-from), to+inside*(to-from))
	}
	marks = append(marks, s.borders...)
	if !unique {
		marks = append(marks, g.inflections()...)
	}
	l := s.lattice(slices.Min(marks), slices.Max(marks))
	var ends [2]int
	for side, outward := range []int{-1, 1} {
		k := l.index([2]float64{slices.Min(marks), slices.Max(marks)}[side]) + outward
		for step := 1; !s.isBeyond(l.value(k), float64(outward)); step *= 2 {
			if k += outward * step; !g.holds(l.value(k)) {
				return nil,
					errors.New("no middle state has the velocity that both families need, as when a vacuum opens")
			}
			marks = append(marks, l.value(k))
		}
		ends[side], marks = k, append(marks, l.value(k))
	}
	// Where the middle is far beyond every feature of the law, the solution is plain and needs no close look.
	const most = 96
	for k := ends[0]; k < ends[1] && !unique; k += 1 + (ends[1]-ends[0])/most {
		marks = append(marks, l.value(k))
	}
	slices.Sort(marks)
	return slices.DeleteFunc(slices.Compact(marks), func(u float64) bool { return !g.holds(u) }), nil
}

// lattice spaces values evenly in the logarithm of their height above a floor, or else in themselves.
type lattice struct{ floor, step float64 }

func (s *system) lattice(lo, hi float64) lattice {
	const logStep, intervals = 0.08, 24
	if floor, _ := s.law.Model.Floor(); !math.IsInf(floor, 0) {
		return lattice{floor, logStep}
	}
	return lattice{math.Inf(-1), math.Exp2(math.Floor(math.Log2(max(hi-lo, s.size) / intervals)))}
}

func (l lattice) value(k int) float64 {
	if math.IsInf(l.floor, 0) {
		return float64(k) * l.step
	}
	return l.floor + math.Exp(float64(k)*l.step)
}

func (l lattice) index(value float64) int {
	if !math.IsInf(l.floor, 0) {
		value = math.Log(value - l.floor)
	}
	return int(math.Round(value / l.step))
}

// isBeyond reports whether every solution has its middle on the inner side of a value.
func (s *system) isBeyond(middle, outward float64) bool {
	for _, m := range s.at(middle) {
		if m.gap*outward <= 0 {
			return false
		}
	}
	return true
}

// at returns the branches that reach a middle value from the left.
func (s *system) at(middle float64) map[branch]meeting {
	if found, ok := s.tried[middle]; ok {
		return found
	}
	found := map[branch]meeting{}
	s.tried[middle] = found
	if !(s.law.Sound(middle) > 0) || !s.families[0].holds(middle) {
		return found
	}
	s.meet(found, 0, middle, middle)
	// Viscosity does not act on a jump at rest, so without capillarity any two states of one pressure may stand.
	for i, phase := range s.phases {
		if s.families[0].kinetics != nil || phase[0] <= middle && middle <= phase[1] {
			continue
		}
		for _, other := range zeros(phase[:],
			func(u float64) float64 { return s.law.Flux.At(u) - s.law.Flux.At(middle) }) {
			s.meet(found, i+1, middle, other)
		}
	}
	return found
}

// meet adds the branches on which the left family ends at one value, and the right one starts at another.
func (s *system) meet(found map[branch]meeting, phase int, a, b float64) {
	var curves [2][][]piece
	for side, ends := range [2][2]float64{{s.left[0], a}, {b, s.right[0]}} {
		pieces, doubt, err := s.families[side].solve(ends[0], ends[1])
		if err != nil {
			pieces, doubt = nil, err.Error()
		}
		if s.doubt, curves[side] = cmp.Or(s.doubt, doubt), pieces; pieces == nil {
			return
		}
	}
	for i, first := range curves[0] {
		for j, second := range curves[1] {
			m := meeting{pieces: [2][]piece{first, second}, middles: [2]float64{a, b}, gap: s.left[1] - s.right[1]}
			key := branch{phase: phase}
			for side, index := range [2]int{i, j} {
				key.turns[side] = turnsOf(m.pieces[side])
				for _, other := range curves[side][:index] {
					if turnsOf(other) == key.turns[side] {
						key.rank[side]++
					}
				}
				for _, p := range m.pieces[side] {
					m.gap -= s.families[side].gain(p)
				}
			}
			found[key], s.branched = m, s.branched || key != branch{}
		}
	}
}

func turnsOf(pieces []piece) (turns int) {
	for _, p := range pieces {
		turns += p.turns
	}
	return turns
}

// searchBetween finds the solutions whose middle lies between two values. It halves the interval
// where a branch ends within it, for as long as that branch's gap might yet close.
func (s *system) searchBetween(lo, hi float64, depth int) {
	const maxDepth = 30
	below, above := s.at(lo), s.at(hi)
	// Near a fold, a gap changes as the root of the distance.
	reach := max(s.speed, s.law.Sound(lo), s.law.Sound(hi)) * (math.Sqrt(s.size*(hi-lo)) + 2*(hi-lo))
	if slices.Contains(s.borders, lo) && slices.Contains(s.borders, hi) && (s.law.Sound((lo+hi)/2) == 0 ||
		hi-lo < 1e3*standingOffset*s.size) {
		return // an elliptic interval, or the place of a standing jump
	}
	mayClose := func(these, others map[branch]meeting, sign float64) bool {
		for key, m := range these {
			if _, goesOn := others[key]; !goesOn && 0 < sign*m.gap && sign*m.gap < reach {
				return true
			}
		}
		return false
	}
	if middle := (lo + hi) / 2; depth < maxDepth && (mayClose(below, above, -1) || mayClose(above, below, 1)) {
		s.searchBetween(lo, middle, depth+1)
		s.searchBetween(middle, hi, depth+1)
		return
	}
	for _, key := range slices.SortedFunc(maps.Keys(below), branch.compare) {
		first := below[key]
		last, goesOn := above[key]
		switch {
		case first.gap == 0:
			s.accept(first)
		case goesOn && first.gap*last.gap < 0:
			s.polish(key, lo, hi, depth)
		}
	}
}

func (b branch) compare(c branch) int {
	return cmp.Or(b.phase-c.phase, slices.Compare(b.turns[:], c.turns[:]), slices.Compare(b.rank[:], c.rank[:]))
}

// polish finds the zero of a branch's gap between two values.
func (s *system) polish(key branch, lo, hi float64, depth int) {
	gap := func(middle float64) float64 {
		if m, ok := s.at(middle)[key]; ok {
			return m.gap
		}
		return math.NaN()
	}
	const settled, maxDepth = 1e-12, 8
	middle := roots.Brent(lo, hi, gap(lo), gap(hi), settled*s.size, gap)
	switch m, ok := s.at(middle)[key]; {
	case !ok && depth < maxDepth:
		// The branch has a hole here.
		s.searchBetween(lo, middle, depth+1)
		s.searchBetween(middle, hi, depth+1)
	case ok && math.Abs(m.gap) <= accuracy*s.speed*s.size+0x1p-48*(math.Abs(s.left[1])+s.speed*math.Abs(middle)):
		s.accept(m)
	}
}

// tryStanding accepts the solution with a jump at rest between two values, if the velocities meet.
func (s *system) tryStanding(a, b float64) {
	found := map[branch]meeting{}
	s.meet(found, 0, a, b)
	// The velocity changes by less than this over the offset of the nearest middles that are tried.
	const response = 20
	if m, ok := found[branch{}]; ok && math.Abs(m.gap) <= response*standingOffset*s.speed*math.Abs(b-a) {
		s.accept(m)
	}
}

// accept adds a solution. A family is left out if its waves are no more than the error of the middle state.
func (s *system) accept(m meeting) {
	for side, end := range [2]float64{s.left[0], s.right[0]} {
		if len(m.pieces[side]) == 1 && math.Abs(m.middles[side]-end) <= sameState*s.size {
			m.pieces[side] = nil
		}
	}
	solution := Solution{Left: s.left, law: s.law}.then(s.families[0], m.pieces[0])
	if state := solution.right(); m.middles[0] != m.middles[1] {
		solution.Waves = append(solution.Waves,
			physics.Wave{Kind: physics.Stationary, Left: state, Right: []float64{m.middles[1], state[1]}})
	}
	solution = solution.then(s.families[1], m.pieces[1])
	if len(solution.Waves) == 0 {
		return
	}
	solution.Waves[len(solution.Waves)-1].Right = s.right
	if !slices.ContainsFunc(s.solutions, func(other Solution) bool { return s.same(solution, other) }) {
		s.solutions = append(s.solutions, solution)
	}
}

// same reports whether two solutions have the same states, but for waves that are next to nothing.
func (s *system) same(a, b Solution) bool {
	near := 100 * standingOffset * s.size
	states := func(solution Solution) (values []float64) {
		for _, w := range solution.Waves {
			if w.Strength() > near {
				values = append(values, w.Right[0])
			}
		}
		return values
	}
	return slices.EqualFunc(states(a), states(b), func(u, v float64) bool { return math.Abs(u-v) <= 2*near })
}
