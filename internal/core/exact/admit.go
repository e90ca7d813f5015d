package exact

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

// tableDigits is the relative error of a typed number.
const tableDigits = 1e-6

// undercompressive returns the shocks of the kinetic function that take characteristics in from a state on one side,
// and jump towards another. No faster wave could undo one that jumps the other way.
func (s *search) undercompressive(side travel.Known, state, other float64) (pieces []piece) {
	if state == other || !s.hasRoomFor(side, state, other) {
		return nil
	}
	waves, err := s.kinetics.from(side, state)
	if err != nil {
		s.unknown[anchor{side, state}], s.doubt = err, cmp.Or(s.doubt, err.Error())
	}
	for _, w := range waves {
		_, far := physics.Travelled(w).Ends(side)
		if (far-state)*(other-state) < 0 {
			continue
		}
		p := s.shock(physics.Undercompressive, side, state, far)
		p.turns, s.doubt = w.Turns, cmp.Or(s.doubt, w.Unsearched)
		if w.Noise > accuracy*math.Abs(far-state) {
			p.doubt = fmt.Sprintf("the state %.8g is known only to %.1e", far, w.Noise)
		}
		if !math.IsNaN(w.Speed) {
			// A slow phase boundary's speed is better known than the root of its chord's slope.
			p.slopes[0] = s.law.FamilySlope(w.Speed)
			p.slopes[1] = p.slopes[0]
		}
		gap, least := inward(side)*(s.slope(state, far)-p.slopes[0]), s.slight
		if s.HasGivenKinetics() {
			// A table gives the tangent, to its few digits, where the shock is classical.
			least = max(least, tableDigits*gap)
		}
		enters, leaves := gap >= -s.slight, inward(side)*(s.slope(far, state)-p.slopes[0]) > least
		if enters && leaves && s.moves([]piece{p}) {
			pieces = append(pieces, p)
		} else if leaves && s.HasGivenKinetics() && s.direction == 0 {
			s.failure = fmt.Errorf("the kinetic function takes %.8g to %.8g, which is so far that characteristics "+
				"leave the shock on both sides", state, far)
		}
	}
	return pieces
}

// hasRoomFor reports whether a chord from a state can be such a shock. It must turn back at a tangent that is slower
// than the characteristics if the state is on the left, and faster if it is on the right.
func (s *search) hasRoomFor(side travel.Known, state, other float64) bool {
	return slices.ContainsFunc(s.tangentsOf(state, math.Copysign(1, other-state)), func(tangent float64) bool {
		own, chord := s.slope(state, tangent), s.chord(state, tangent)
		return inward(side)*(own-chord) > 0 && s.direction*own >= 0 &&
			(s.mayAnchor(side, own) || s.mayAnchor(side, chord))
	})
}

// mayAnchor is false if the sign of the dispersion alone rules out saddles on one side of shocks with a slope.
func (f *family) mayAnchor(side travel.Known, slope float64) bool {
	return f.HasGivenKinetics() || f.law.Order != 2 || !f.orbits.UniformLead() || f.isSaddle(side, 0, slope)
}

// isSaddle reports whether a state from which characteristics enter a shock is a saddle of a second-order equation.
func (f *family) isSaddle(side travel.Known, state, slope float64) bool {
	return inward(side)*f.sign*f.law.Linearised(state, f.speed(slope))[2] < 0
}

func (s *search) admitsAll(pieces []piece) bool {
	return !slices.ContainsFunc(pieces, func(p piece) bool { return p.kind == physics.Classical && !s.admits(p) })
}

// obeysOleinik reports whether a Lax shock's chord stays on one side of the graph. Its slope is then the least of
// all from its left state to one in between, among which the tangents' are the lowest.
func (s *search) obeysOleinik(p piece) bool {
	a, b := p.states[0], p.states[1]
	return !slices.ContainsFunc(s.tangentsOf(a, math.Copysign(1, b-a)), func(u float64) bool {
		return (u-a)*(u-b) < 0 && s.chord(a, u) < p.slopes[0]-s.slight
	})
}

// isWeak reports whether a shock is too far from every inflection point for its ripples to feel one.
// Even undamped, they overshoot by only half of its jump.
func (s *search) isWeak(p piece) bool {
	middle, jump := (p.states[0]+p.states[1])/2, math.Abs(p.states[1]-p.states[0])
	const apart = 2 // jumps
	return !slices.ContainsFunc(s.inflections(), func(u float64) bool { return math.Abs(u-middle) < apart*jump })
}

// admits reports whether a Lax shock has a profile, or, with a kinetic function that was given, whether that allows it.
func (s *search) admits(p piece) bool {
	oleinik := s.obeysOleinik(p)
	switch {
	case s.classical:
		return oleinik
	case s.isWeak(p):
		return true
	case s.HasGivenKinetics():
		_, replaced := s.replacement(p)
		return oleinik && !replaced
	case s.law.Order == 2:
		if admitted, known := s.lands(p, oleinik); known {
			return admitted
		}
	}
	if !oleinik {
		s.doubt = fmt.Sprintf("a shock from %.6g to %.6g, whose chord cuts the flux, could not be tested",
			p.states[0], p.states[1])
		return false
	}
	r, replaced := s.replacement(p)
	// Above the second order a Lax shock outlives the start of the undercompressive one, but not by more than this.
	const coexist = 0.75
	if replaced && s.law.Order == 3 && r.past < coexist {
		return s.orbits.Joins(r.side, p.states[0], p.states[1], s.speed(p.slopes[0]))
	}
	return !replaced
}

// replacement is an undercompressive shock that shares one side with a Lax shock, and whose chord that one has passed.
type replacement struct {
	side travel.Known
	past float64 // as a share of the way on to the tangent
}

// replacement looks for one. The orbit that would be the Lax shock's profile then runs past its other state.
func (s *search) replacement(p piece) (replacement, bool) {
	for _, side := range sides {
		from, to := p.states[side], p.states[1-side]
		for _, u := range s.undercompressive(side, from, to) {
			past := inward(side) * (u.slopes[0] - p.slopes[0])
			if far := u.states[1-side]; u.turns > 0 || (far-to)*(to-from) <= 0 || past <= s.slight {
				continue
			}
			way := past
			for _, tangent := range s.tangentsOf(from, math.Copysign(1, to-from)) {
				if (tangent-from)*(tangent-u.states[1-side]) < 0 {
					way = max(way, inward(side)*(u.slopes[0]-s.chord(from, tangent)))
				}
			}
			return replacement{side, past / way}, true
		}
		if !s.HasGivenKinetics() || !s.outlastsDissipation(p, side) {
			s.failure = cmp.Or(s.failure, s.unknown[anchor{side, from}])
		}
	}
	return replacement{}, false
}

// outlastsDissipation reports whether only a shock that creates entropy could replace a Lax shock of a scalar law.
// A table then need not cover its state. Such a shock would end beyond the place where the Lax shock's chord does.
func (s *search) outlastsDissipation(p piece, side travel.Known) bool {
	from, to := p.states[side], p.states[1-side]
	equilibria, target := s.equilibria(from, to, p.slopes[0], s.tangentsOf(from, math.Copysign(1, to-from)))
	return !s.law.System && !slices.ContainsFunc(equilibria[target+1:], func(far float64) bool {
		return inward(side)*s.law.Model.AreaUnderChord(from, far) < 0
	})
}

// lands follows the one orbit that leaves a Lax shock's saddle, if the equation is of the second order. It reports
// false where the kinetic function tells as much, as with three equilibria, or where the orbit cannot be followed.
func (s *search) lands(p piece, oleinik bool) (admitted, known bool) {
	side := travel.Left
	if !s.isSaddle(side, p.states[0], p.slopes[0]) {
		side = travel.Right
	}
	from, to := p.states[side], p.states[1-side]
	direction := math.Copysign(1, to-from)
	if len(s.onward(from, direction)) <= 2 || !s.isSaddle(side, to, p.slopes[0]) {
		return false, false
	}
	equilibria, target := s.equilibria(from, to, p.slopes[0], s.tangentsOf(from, direction))
	if oleinik && len(equilibria) == 2 && slices.ContainsFunc(s.undercompressive(side, from, to), func(u piece) bool {
		return u.turns == 0 && (u.states[1-side]-to)*direction > 0
	}) {
		return false, false
	}
	// With nothing beyond it, the other state stops the orbit, unless it is a tangent and stops it on one side only.
	if sonic := math.Abs(s.slope(to, from)-p.slopes[0]) <= s.slight; len(equilibria) == 1 && !sonic {
		return true, true
	}
	landing, ok := s.orbits.Land(side, from, s.speed(p.slopes[0]), equilibria)
	return landing.At == target, ok
}

// equilibria lists those of a shock's equation from one of its states onwards, and finds the other among them.
// A tangent counts twice, as the node and the saddle that have met there.
func (s *search) equilibria(from, to, slope float64, tangents []float64) (states []float64, target int) {
	near := math.Sqrt(sameState) * math.Abs(to-from)
	states = slices.DeleteFunc(s.crossings(from, to-from, slope, tangents), func(u float64) bool {
		return math.Abs(u-from) <= near || math.Abs(u-to) <= near
	})
	for target < len(states) && (states[target]-to)*(to-from) < 0 {
		target++
	}
	if math.Abs(s.slope(to, from)-slope) <= s.slight {
		states = slices.Insert(states, target, to)
	}
	return slices.Insert(states, target, to), target
}

// sonicBeside returns the shocks that may be attached to a fan from a state on one side.
func (f *family) sonicBeside(side travel.Known, state float64) (pieces []piece) {
	for arc, shocks := range f.sonic[side] {
		if f.cuts[arc] <= state && state <= f.cuts[arc+1] {
			pieces = append(pieces, shocks()...)
		}
	}
	return pieces
}

// sonicShocks returns those that are sonic on one side, at a state on an arc, and pass characteristics on to the
// other side. They are the same for all data: the bitangents, and the ends of families of undercompressive shocks.
func (f *family) sonicShocks(side travel.Known, arc int) (pieces []piece) {
	direction := inward(side) * f.convexity(arc)
	// A bitangent is sonic on both sides, so the left is enough.
	for other := arc + 2*int(direction); side == travel.Left && other >= 0 && other < len(f.cuts)-1; {
		if from, to, ok := f.bitangent(arc, other); ok {
			pieces = append(pieces, f.shock(physics.Classical, side, from, to))
		}
		other += 2 * int(direction)
	}
	near, far := f.cuts[arc+1], f.cuts[arc]
	if direction < 0 {
		near, far = far, near
	}
	beyond := f.onward(near, direction)
	if f.kinetics == nil || f.HasGivenKinetics() || f.law.Order != 2 || len(beyond) < 2 || f.law.Flux.Table() != nil {
		return pieces
	}
	// The orbit from a sonic state lands elsewhere on either side of such a shock. The states that are tried lie
	// ever farther from the inflection point, on the scale of the next arc.
	const nearest, farthest, ratio = 0.01, 100, 1.2
	scale := math.Abs(beyond[0] - near)
	before := f.sonicOrbit(side, near-direction*nearest*min(scale, math.Abs(far-near)), direction)
	for distance := nearest * scale; distance < farthest*scale; distance *= ratio {
		// The distances crowd towards the far end of the arc, which may be a pole.
		length := math.Abs(far - near)
		now := f.sonicOrbit(side, near+direction*length*math.Expm1(-distance/length), direction)
		pieces, before = append(pieces, f.sonicBetween(side, direction, before, now, 0)...), now
	}
	return pieces
}

// sonicOrbit is the fate of the orbit from a state, at the speed of its own characteristics.
type sonicOrbit struct {
	from       float64
	equilibria []float64
	travel.Landing
	known bool
}

func (f *family) sonicOrbit(side travel.Known, from, direction float64) sonicOrbit {
	o, slope := sonicOrbit{from: from}, f.slope(from, from)
	tangents := f.tangents(from, direction)
	if tangents == nil || f.direction*slope < 0 || !f.isSaddle(side, from, slope) {
		return o
	}
	o.equilibria = slices.DeleteFunc(f.crossings(from, direction, slope, tangents), func(u float64) bool {
		return (u-tangents[0])*direction < 0
	})
	if len(o.equilibria) > 1 {
		o.Landing, o.known = f.orbits.Land(side, from, f.speed(slope), o.equilibria)
	}
	return o
}

// sonicBetween bisects between two orbits for those that end on a saddle.
func (f *family) sonicBetween(side travel.Known, direction float64, a, b sonicOrbit, depth int) []piece {
	// A change in the equilibria is followed less far than one of the fate, since it is no wave itself.
	const changeDepth, waveDepth = 12, 36
	alike := a.known == b.known && len(a.equilibria) == len(b.equilibria)
	switch {
	case !a.known && !b.known, alike && a.At == b.At, !alike && depth >= changeDepth:
		return nil
	case depth < waveDepth:
		middle := f.sonicOrbit(side, (a.from+b.from)/2, direction)
		return append(f.sonicBetween(side, direction, a, middle, depth+1),
			f.sonicBetween(side, direction, middle, b, depth+1)...)
	case a.Grazed < 0:
		return nil
	}
	p := f.shock(physics.Undercompressive, side, a.from, a.equilibria[a.Grazed])
	p.turns = min(a.Turns, b.Turns)
	return []piece{p}
}
