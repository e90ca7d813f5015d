package travel

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/roots"
)

// searchSteps bounds the steps of a search to a few seconds' worth. A usual one takes a
// thousand, and one among the many branches of a periodic flux some hundreds of thousands.
const searchSteps = 2_000_000

// trial is a shot at one value of a family's parameter.
type trial struct {
	shot
	parameter float64
	chord     chord
	glanced   bool
}

// try shoots at a parameter. If a glance will do, it shoots only if the glance comes close.
func (s *search) try(f family, parameter float64, glance bool) trial {
	t := trial{parameter: parameter, chord: f.at(parameter)}
	if s.steps > searchSteps {
		t.undecided = true
	} else if s.admits(t.chord) {
		o := s.eq.orbit(t.chord, s.land)
		// Long steps could pass over a table's pieces, or a bend that is small beside the chord.
		if glance = glance && !s.misled && s.land.law.Table() == nil && !s.land.isLong(t.chord.jump()); glance {
			if t.shot = o.glance(); t.undecided && t.flow != nil {
				s.steps += t.flow.tried
			}
		}
		if t.glanced = glance && !t.close && !t.undecided && t.passes < 2; !t.glanced {
			t.shot = o.shoot()
		}
		if t.flow != nil {
			s.steps += t.flow.tried
		}
		if t.chord.blur() > maxBlur*t.chord.jump() {
			s.doubt = ErrRounding.Error()
		}
	}
	switch {
	case t.doubt != "":
		s.doubt = t.doubt
	case t.undecided:
		s.doubt = "an orbit took too many steps to follow"
	case t.passes > maxTurns:
		s.doubt = fmt.Sprintf("there may be one with over %d turning points, which is beyond the search", maxTurns)
	}
	return t
}

// shootAlong finds the waves of a stretch. If a glance turns out to have been wrong, it starts again without glances.
func (s *search) shootAlong(f family, parameters []float64) {
	found, trusted := len(s.waves), !s.misled
	if s.shootOnceAlong(f, parameters); trusted && s.misled {
		s.waves = s.waves[:found]
		s.shootOnceAlong(f, parameters)
	}
}

func (s *search) shootOnceAlong(f family, parameters []float64) {
	var trials []trial
	for _, parameter := range parameters {
		if t := s.try(f, parameter, true); !t.undecided {
			trials = append(trials, t)
		}
	}
	for i := 1; i < len(trials); i++ {
		s.closeIn(f, trials[i-1], trials[i])
		if i+1 < len(trials) {
			s.probe(f, trials[i-1], trials[i], trials[i+1])
		}
	}
}

// closeIn finds the waves between two trials. Brent's method on the splitting function
// only chooses where to shoot: the fates decide, and bisection does what it leaves.
func (s *search) closeIn(f family, a, b trial) {
	const mostShots = 20 // ten or so do for a wave; more mean that the fate changes for another reason
	if a.passes == b.passes {
		return
	}
	trials, fewer := []trial{a, b}, min(a.passes, b.passes)
	splitting := func(t trial) float64 {
		switch {
		case t.undecided || len(trials) > mostShots || math.IsInf(t.miss, 0):
			return math.NaN()
		case t.passes > fewer:
			return t.miss
		}
		return -t.miss
	}
	if atA, atB := splitting(a), splitting(b); atA*atB < 0 && max(a.passes, b.passes) == fewer+1 {
		apart := math.Abs(a.chord.left-b.chord.left) + math.Abs(a.chord.right-b.chord.right)
		jump := min(a.chord.jump(), b.chord.jump())
		tolerance := 0.9 * stepTolerance * jump / apart * math.Abs(b.parameter-a.parameter)
		roots.Brent(a.parameter, b.parameter, atA, atB, tolerance, func(parameter float64) float64 {
			trials = append(trials, s.try(f, parameter, false))
			return splitting(trials[len(trials)-1])
		})
	}
	slices.SortFunc(trials, func(a, b trial) int { return cmp.Compare(a.parameter, b.parameter) })
	for i := 1; i < len(trials); i++ {
		s.bisect(f, trials[i-1], trials[i])
	}
}

// probe looks for two waves between shots of one fate, as near the fold of a
// branch. It goes where the orbit comes nearer to its target than on either side.
func (s *search) probe(f family, a, b, c trial) {
	const halvings = 10
	if a.passes != b.passes || b.passes != c.passes || b.nearness <= max(a.nearness, c.nearness) {
		return
	}
	for range halvings {
		before, after := s.try(f, (a.parameter+b.parameter)/2, true), s.try(f, (b.parameter+c.parameter)/2, true)
		switch {
		case before.passes != b.passes || after.passes != b.passes:
			for _, pair := range [][2]trial{{a, before}, {before, b}, {b, after}, {after, c}} {
				s.closeIn(f, pair[0], pair[1])
			}
			return
		case before.nearness > max(b.nearness, after.nearness):
			b, c = before, b
		case after.nearness > b.nearness:
			a, b = b, after
		default:
			a, c = before, after
		}
	}
}

func (s *search) bisect(f family, a, b trial) {
	if a.passes == b.passes || a.undecided || b.undecided {
		return
	}
	mid := (a.parameter + b.parameter) / 2
	if a.chord.differs(&b.chord) && mid != a.parameter && mid != b.parameter {
		t := s.try(f, mid, false)
		s.bisect(f, a, t)
		s.bisect(f, t, b)
		return
	}
	if a.passes > b.passes {
		a, b = b, a
	}
	s.accept(a, b)
}

// accept records the wave between two trials that cannot be told apart, of which b passes its target more often.
func (s *search) accept(a, b trial) {
	// A fate that changes just at a glance was changed by the glance.
	if s.misled = s.misled || a.glanced || b.glanced; a.glanced || b.glanced {
		return
	}
	if !s.admits(a.chord) || !s.wellPosed(a.chord) {
		return
	}
	// The fate also changes where the orbit comes to rest on some other equilibrium.
	o := s.eq.orbit(a.chord, s.land)
	if !a.close || !b.close || !o.startsAtItsEnd() {
		// Within this share of the jump, rounding cannot keep a true wave from coming close.
		const sharp = 1e-7
		if a.chord.blur() > sharp*a.chord.jump() {
			s.doubt = "rounding in the law hides where an orbit comes to rest"
		}
		return
	}
	if a.doubt != "" {
		// The fates are not sure, so only an orbit that can be followed to its end counts.
		if _, err := o.profile(); err != nil {
			return
		}
	}
	shortest, longest := o.lengths()
	noise := noiseGrowth * a.chord.blur()
	if jump := a.chord.jump(); s.land.isLong(jump) && s.eq.Order == 2 &&
		s.eq.oscillator(a.chord, s.land).inertia() < 1 {
		// The fate is decided at the law's bend, and the far end of the chord swings on that like a lever.
		const shotError = 3e-10 // as a share of the jump
		noise = max(noise, shotError*jump*jump/s.land.extent)
	}
	s.waves = append(s.waves, Wave{
		Left: a.chord.left, Right: a.chord.right, Speed: a.chord.speed, Turns: a.passes,
		Width: min(shortest, a.chord.jump()/(2*a.flow.steepest())), Tail: longest, Noise: noise,
	})
}
