// Package travel finds the undercompressive travelling waves of a model by
// shooting. They give the model's exact kinetic function, with no mesh involved.
//
// A model must be a [model.Law], and all that is known of it comes from that law's terms.
// States are values of the first field of the law's standard form: u, or the fluid's τ.
//
// The search runs along each family of chords of the flux that share the given state or speed. Where the ends of a
// chord are equilibria of the right types, it follows the unstable manifold of one and notes how often it passes the
// other. A wave lies where that count changes. What it finds is remembered, and depends on no earlier call.
package travel

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/model"
)

// Wave is an undercompressive travelling wave. Lengths are in the model's own x.
type Wave struct {
	Left, Right, Speed float64
	// Turns counts the profile's turning points before it settles, a decaying ripple apart.
	Turns int
	// Width is the shortest length in the profile: w for a profile like tanh(x/w).
	// It is zero for the stationary jump of a fluid without capillarity, and for a Limit, which has a corner.
	Width float64
	// Tail is the longest distance over which the gap to an end state falls by a factor e.
	Tail float64
	// Noise is how far the law's rounding error may have moved the states.
	Noise float64
	// Unsearched says why there may be more waves than were found with this one, or is empty.
	Unsearched string
	// Limit says that the regularisation vanishes at the given state, and that
	// this is the limit of the waves whose states tend to that one.
	Limit bool

	profile *Curve     // of a fourth-order equation, which finds it with the states
	nearby  [3]float64 // the states and speed of the last of those waves
}

// NoWaveError says why the model has no undercompressive wave of the kind asked for.
// Any other error from this package means that the search could not tell.
type NoWaveError struct{ Reason string }

func (e *NoWaveError) Error() string { return "no undercompressive wave: " + e.Reason }

func noWave(format string, args ...any) error {
	return &NoWaveError{Reason: fmt.Sprintf(format, args...)}
}

// Known names what is given of a wave.
type Known int

// What may be given.
const (
	Left Known = iota
	Right
	Speed
)

// Argument returns what the model's kinetic function is usually a function of: a p-system's
// speed, the right state for a film or dynamic capillarity, and otherwise the left state.
func Argument(m *model.Model) Known {
	switch law, err := m.Law(); {
	case err == nil && law.System:
		return Speed
	case err == nil && law.GivesRightState():
		return Right
	}
	return Left
}

// Find returns every wave with the given state or speed: at least one, or an error.
// The monotone ones come first, and among them the weakest. Where each wave has a mirror image of the
// opposite speed, those of a given speed are the ones with Left < Right, or the others if there is no such wave.
func Find(m *model.Model, known Known, value float64) ([]Wave, error) {
	if _, err := m.Law(); err != nil {
		return nil, err
	}
	eq := equationOf(m)
	if eq.Order < 2 {
		return nil, eq.withoutCapillarity()
	}
	if known != Speed || !eq.mirrorSymmetric() {
		return eq.find(query{known, value, rising | falling})
	}
	waves, err := eq.find(query{known, value, rising})
	if err != nil {
		var other error
		if waves, other = eq.find(query{known, value, falling}); other == nil {
			return withDoubt(waves, err), nil
		}
		err = weightier(err, other)
	}
	return waves, err
}

// withDoubt notes on waves that another search, which failed with an error, could not tell.
func withDoubt(waves []Wave, err error) []Wave {
	if doubt, ok := errors.AsType[*doubtError](err); ok {
		for i := range waves {
			waves[i].Unsearched = cmp.Or(waves[i].Unsearched, doubt.cause.Error())
		}
	}
	return waves
}

// weightier returns the first of two errors, unless only the second is from a search that could not tell.
func weightier(first, second error) error {
	_, firstNone := errors.AsType[*NoWaveError](first)
	if _, secondNone := errors.AsType[*NoWaveError](second); firstNone && !secondNone {
		return second
	}
	return first
}

// direction is a set of the ways in which a wave may jump from left to right.
type direction int

const (
	rising direction = 1 << iota
	falling
)

func directionOf(left, right float64) direction {
	if left < right {
		return rising
	}
	return falling
}

// query is what a search is asked.
type query struct {
	known Known
	value float64
	jumps direction
}

// doubtError is that of a search that found nothing, and cannot say that there is nothing.
type doubtError struct {
	query
	cause error
}

func (e *doubtError) Error() string {
	return fmt.Sprintf("the search for a travelling wave with the %v %.8g could not tell whether one exists: %v",
		e.known, e.value, e.cause)
}

func (e *doubtError) Unwrap() error { return e.cause }

func (k Known) String() string {
	return [...]string{Left: "left state", Right: "right state", Speed: "speed"}[k]
}

// answer runs the search that suits the equation.
func (e *equation) answer(q query) ([]Wave, error) {
	switch {
	case e.uniformLead && e.leading(0, genericSpeeds[0]) == 0:
		return nil, &doubtError{q, errors.New("its leading coefficient vanishes in every constant state")}
	case q.known != Speed && e.barriers != nil && math.Abs(q.value-e.nearestBarrier(q.value)) <= roundoff:
		return e.limit(q)
	}
	return newSearch(e, q.known, q.value).answer(q.jumps)
}

func (s *search) answer(jumps direction) ([]Wave, error) {
	if s.run(jumps); s.eq.Order > 3 {
		s.doubt = frontDoubt
	}
	return s.result()
}

// Nearest returns the model's wave that is closest to a measured shock and jumps the same way.
// It shares the shock's left state, right state or speed, and may be far: judge that by Distance.
func Nearest(m *model.Model, left, right, speed float64) (Wave, error) {
	if _, err := m.Law(); err != nil {
		return Wave{}, err
	}
	eq := equationOf(m)
	if eq.Order < 2 && eq.System {
		return eq.stationaryJump(left, right, speed)
	} else if eq.Order < 2 {
		return Wave{}, eq.withoutCapillarity()
	}
	var (
		waves   []Wave
		verdict error
	)
	for known, value := range [...]float64{Left: left, Right: right, Speed: speed} {
		found, err := eq.find(query{Known(known), value, directionOf(left, right)})
		waves = append(waves, found...)
		// A search that failed outweighs one that found nothing, and among those the usual one speaks.
		if _, none := errors.AsType[*NoWaveError](verdict); verdict == nil || none && Known(known) == Argument(m) {
			verdict = err
		}
		verdict = weightier(verdict, err)
	}
	if len(waves) == 0 {
		return Wave{}, verdict
	}
	// A fluid's pair of states can be joined in either direction, so the speed counts too.
	remoteness := func(w Wave) float64 {
		if eq.System {
			return w.Distance(left, right) + math.Abs((w.Speed-speed)*(right-left))
		}
		return w.Distance(left, right)
	}
	return slices.MinFunc(waves, func(a, b Wave) int { return cmp.Compare(remoteness(a), remoteness(b)) }), nil
}

// Distance is the larger of the differences between the wave's end states and a shock's.
func (w Wave) Distance(left, right float64) float64 {
	return max(math.Abs(w.Left-left), math.Abs(w.Right-right))
}
