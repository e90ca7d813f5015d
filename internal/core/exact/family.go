package exact

import (
	"cmp"
	"errors"
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

// family is a scalar law, or the waves of a p-system that run one way. Those are the waves of the scalar flux ∓f
// whose slopes, which are s·|s|, have that sign. So slopes stand for speeds here.
type family struct {
	*Solver
	graph
	direction float64 // of a p-system's waves, or 0
	// sonic gives the shocks that may be attached to a fan on an arc, by the side that the fan is on.
	sonic [2][]func() []piece
}

func (s *Solver) newFamily(g graph, direction float64) *family {
	f := &family{Solver: s, graph: g, direction: direction}
	f.sign = cmp.Or(-direction, 1)
	for _, side := range sides {
		for arc := range len(g.cuts) - 1 {
			f.sonic[side] = append(f.sonic[side], sync.OnceValue(func() []piece { return f.sonicShocks(side, arc) }))
		}
	}
	return f
}

var sides = [2]travel.Known{travel.Left, travel.Right}

// inward is 1 for the left side, from which speeds rise towards the other, and −1 for the right.
func inward(side travel.Known) float64 { return 1 - 2*float64(side) }

func (f *family) speed(slope float64) float64 {
	if f.law.System {
		return f.direction * math.Sqrt(math.Abs(slope))
	}
	return slope
}

// piece is a wave of a family.
type piece struct {
	kind   physics.Kind
	states [2]float64 // on its left and its right
	slopes [2]float64
	turns  int
	doubt  string // why it may not be as given
}

// shock returns the jump from a state on one side to another.
func (f *family) shock(kind physics.Kind, side travel.Known, from, to float64) piece {
	p, slope := piece{kind: kind}, f.chord(from, to)
	p.states[side], p.states[1-side], p.slopes = from, to, [2]float64{slope, slope}
	return p
}

func (f *family) fan(side travel.Known, from, to float64) piece {
	p := piece{kind: physics.Rarefaction}
	p.states[side], p.states[1-side] = from, to
	p.slopes[side], p.slopes[1-side] = f.slope(from, to), f.slope(to, from)
	return p
}

// Shares of a problem's own jump, and of its range of slopes, within which two count as one.
const sameState, sameSlope = 1e-10, 1e-11

// maxChains bounds a search. A flux with a dozen inflection points needs some hundreds.
const maxChains = 5000

// search finds every sequence of admissible waves, with rising speeds, that joins two states.
//
// Characteristics enter a solution from its two ends. They are passed on by undercompressive shocks, by shocks that
// end at a tangent and by fans, and so a chain of those grows from each end. The two meet in a fan, a Lax shock
// or a constant state.
type search struct {
	*family
	classical    bool // no shock is undercompressive
	tiny, slight float64
	tangentsFrom map[[2]float64][]float64
	unknown      map[anchor]error // the states at which the kinetic function is not known, and why
	// failure is why nothing can be said, and doubt why a solution may have been missed.
	failure error
	doubt   string
}

type anchor struct {
	side  travel.Known
	state float64
}

// chain is the waves that lead inwards from one end of a solution.
type chain struct {
	pieces []piece
	state  float64
	slope  float64 // of the last
}

func (f *family) newSearch(left, right float64) *search {
	const rounding = 4 * 0x1p-52
	a, b, c := f.slope(left, right), f.slope(right, left), f.chord(left, right)
	return &search{
		family: f, classical: f.kinetics == nil, tangentsFrom: map[[2]float64][]float64{},
		unknown: map[anchor]error{},
		tiny:    max(sameState*math.Abs(right-left), rounding*math.Abs(left)),
		slight:  sameSlope*(max(a, b, c)-min(a, b, c)) + 16*rounding*max(math.Abs(a), math.Abs(b)),
	}
}

// solve returns the solutions from left to right, and why there may be more.
func (f *family) solve(left, right float64) (solutions [][]piece, doubt string, err error) {
	if left == right {
		return [][]piece{nil}, "", nil
	}
	s := f.newSearch(left, right)
	if f.kinetics != nil && !f.nucleates(left, right) {
		s.classical = true
		if solutions = s.run(left, right); solutions != nil {
			return solutions, "", nil
		}
		s.classical = false
	}
	solutions = s.run(left, right)
	return solutions, s.doubt, s.failure
}

func (s *search) run(left, right float64) (solutions [][]piece) {
	if pieces, plain := s.plain(left, right); plain {
		if s.moves(pieces) {
			return [][]piece{pieces}
		}
		return nil
	}
	fromRight := s.chains(travel.Right, right, left)
	for _, first := range s.chains(travel.Left, left, right) {
		for _, last := range fromRight {
			pieces, ok := s.join(first, last)
			same := func(other []piece) bool { return s.same(pieces, other) }
			if ok && s.moves(pieces) && !slices.ContainsFunc(solutions, same) && s.admitsAll(pieces) {
				solutions = append(solutions, pieces)
			}
		}
	}
	return solutions
}

// plain returns the solution where it takes no search: on one arc of a flux that has no other in reach, or from the
// corners of a table.
func (s *search) plain(left, right float64) (pieces []piece, ok bool) {
	if s.classical && s.law.Flux.Table() != nil {
		return s.envelope(left, right), true
	}
	between := func(u float64) bool { return (u-left)*(u-right) < 0 }
	if slices.ContainsFunc(s.inflections(), between) {
		return nil, false
	}
	if s.isFan(left, right) {
		return []piece{s.fan(travel.Left, left, right)}, s.classical || len(s.inflections()) < 2
	}
	return []piece{s.shock(physics.Classical, travel.Left, left, right)}, s.classical || len(s.inflections()) == 0
}

func (f *family) envelope(left, right float64) (pieces []piece) {
	for _, p := range hull.Envelope(f.law.Flux, f.sign, left, right, 0) {
		pieces = append(pieces, piece{kind: physics.Rarefaction, states: [2]float64{p.From, p.To}, slopes: p.Slopes})
		if p.Chord {
			pieces[len(pieces)-1].kind = physics.Classical
		}
	}
	return pieces
}

// moves reports whether waves run the way of their family.
func (s *search) moves(pieces []piece) bool {
	return s.direction == 0 || !slices.ContainsFunc(pieces, func(p piece) bool {
		return !(p.slopes[0]*s.direction > 0 && p.slopes[1]*s.direction > 0)
	})
}

func (s *search) tangentsOf(u, direction float64) []float64 {
	found, known := s.tangentsFrom[[2]float64{u, direction}]
	if !known {
		found = s.tangents(u, direction)
		s.tangentsFrom[[2]float64{u, direction}] = found
	}
	return found
}

// chains returns all that lead inwards from the state on one side, towards that on the other.
func (s *search) chains(side travel.Known, state, other float64) []chain {
	in := inward(side)
	chains := []chain{{state: state, slope: -in * math.Inf(1)}}
	for i := 0; i < len(chains); i++ {
		if i == maxChains {
			s.failure = errors.New("the flux has too many inflection points to try every sequence of waves")
			return nil
		}
		c := chains[i]
		extend := func(pieces ...piece) {
			first, last := pieces[0], pieces[len(pieces)-1]
			if s.follows(c.slope, first.slopes[side], in, first.kind) && s.moves(pieces) &&
				(!s.classical || s.admitsAll(pieces)) {
				chains = append(chains,
					chain{slices.Concat(c.pieces, pieces), last.states[1-side], last.slopes[1-side]})
			}
		}
		if !s.classical && s.mayTransmit(side, c) {
			for _, p := range s.undercompressive(side, c.state, other) {
				extend(p)
			}
		}
		for _, direction := range []float64{-1, 1} {
			for _, tangent := range s.tangentsOf(c.state, direction) {
				if p := s.shock(physics.Classical, side, c.state, tangent); s.isLax(p) {
					extend(p)
				}
			}
		}
		for _, p := range s.sonicBeside(side, c.state) {
			if from := p.states[side]; from != c.state && s.isFan(p.ordered(side, c.state)) &&
				(!s.classical || p.kind == physics.Classical) {
				extend(s.fan(side, c.state, from), p)
			}
		}
	}
	return chains
}

// ordered returns the ends of a fan from a state on one side to the piece, from left to right.
func (p piece) ordered(side travel.Known, state float64) (left, right float64) {
	if side == travel.Left {
		return state, p.states[side]
	}
	return p.states[side], state
}

// follows reports whether a wave may come after another, going inwards. Two shocks of one speed would be one.
func (s *search) follows(before, after, in float64, kind physics.Kind) bool {
	if kind == physics.Rarefaction {
		return in*(after-before) >= -s.slight
	}
	return in*(after-before) > s.slight
}

// mayTransmit reports whether an undercompressive shock can come next in a chain. It saves searches.
func (s *search) mayTransmit(side travel.Known, c chain) bool {
	if c.pieces == nil {
		return true
	}
	// A second cannot climb back over the first one's barrier, and going on takes five equilibria on one line.
	last := c.pieces[len(c.pieces)-1]
	const inflections = 3
	return last.kind == physics.Undercompressive &&
		len(s.onward(last.states[side], c.state-last.states[side])) > inflections
}

// isLax reports whether the characteristics run into a shock, or along it.
func (s *search) isLax(p piece) bool {
	a, b := p.states[0], p.states[1]
	return s.slope(a, b) >= p.slopes[0]-s.slight && s.slope(b, a) <= p.slopes[0]+s.slight || s.isCornered(p)
}

// isCornered is isLax for a shock that ends on a kink, where the characteristics have a range of speeds.
func (s *search) isCornered(p piece) bool {
	a, b := p.states[0], p.states[1]
	return max(s.slope(a, b), s.slope(a, 2*a-b)) >= p.slopes[0]-s.slight &&
		min(s.slope(b, a), s.slope(b, 2*b-a)) <= p.slopes[0]+s.slight
}

// join returns the solution in which two chains meet, if their speeds allow one.
func (s *search) join(first, last chain) ([]piece, bool) {
	var middle []piece
	a, b := first.state, last.state
	switch {
	case math.Abs(a-b) <= s.tiny && len(first.pieces)+len(last.pieces) > 0:
		if !s.follows(first.slope, last.slope, 1, physics.Classical) {
			return nil, false
		}
	case s.isFan(a, b):
		middle = []piece{s.fan(travel.Left, a, b)}
	default:
		if middle = []piece{s.shock(physics.Classical, travel.Left, a, b)}; !s.isLax(middle[0]) {
			return nil, false
		}
	}
	for _, p := range middle {
		if !s.follows(first.slope, p.slopes[0], 1, p.kind) || !s.follows(last.slope, p.slopes[1], -1, p.kind) {
			return nil, false
		}
	}
	pieces := slices.Concat(first.pieces, middle, last.pieces)
	slices.Reverse(pieces[len(pieces)-len(last.pieces):])
	// States that count as one are made so, and those of the data are kept.
	if n := len(first.pieces); middle == nil && n > 0 {
		pieces[n-1].states[1] = b
	} else if middle == nil {
		pieces[0].states[0] = a
	}
	return pieces, true
}

// same reports whether two solutions differ only by what the tolerances let through, as on a border between two.
func (s *search) same(a, b []piece) bool {
	// Near a tangent, a state is only as sure as the square root of a slope.
	near := s.tiny / math.Sqrt(sameState)
	strong := func(pieces []piece) (states []float64) {
		for i, p := range pieces {
			joined := i > 0 && math.Abs(p.slopes[0]-pieces[i-1].slopes[1]) <= 10*s.slight &&
				(p.kind == physics.Rarefaction) == (pieces[i-1].kind == physics.Rarefaction)
			if !joined && math.Abs(p.states[1]-p.states[0]) > near {
				states = append(states, p.states[0])
			}
		}
		return states
	}
	return slices.EqualFunc(strong(a), strong(b), func(u, v float64) bool { return math.Abs(u-v) <= 2*near })
}
