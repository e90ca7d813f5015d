// Package travel finds the undercompressive travelling waves of a model by
// shooting. They give the model's exact kinetic function, with no mesh involved.
//
// States here are values of the model's first field: u, or the fluid's τ.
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
	// It is zero for the stationary jump of a fluid without capillarity.
	Width float64
	// Tail is the longest distance over which the gap to an end state falls by a factor e.
	Tail float64
	// Noise is how far the law's rounding error may have moved the states.
	Noise float64
	// Unsearched says why there may be more waves than were found with this one, or is empty.
	Unsearched string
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

// Argument returns what the model's kinetic function is usually a function of:
// the left state, the film's right state, or the fluid's speed.
func Argument(m *model.Model) Known { return equationOf(m).argument() }

// Find returns every wave with the given state or speed: at least one, or an error.
// The monotone ones come first, and among them the weakest. Where each wave has a mirror image of the
// opposite speed, those of a given speed are the ones with Left < Right, or the others if there is no such wave.
func Find(m *model.Model, known Known, value float64) ([]Wave, error) {
	if m.Parts().Beta == 0 {
		return nil, equationOf(m).withoutCapillarity()
	}
	s := newSearch(m, known, value)
	s.run(func(left, right float64) bool { return known != Speed || !s.eq.reversible() || left < right })
	if known == Speed && s.eq.reversible() && len(s.waves) == 0 {
		s.run(func(left, right float64) bool { return left > right })
	}
	return s.result()
}

// Nearest returns the model's wave that is closest to a measured shock and jumps the same way.
// It shares the shock's left state, right state or speed, and may be far: judge that by Distance.
func Nearest(m *model.Model, left, right, speed float64) (Wave, error) {
	eq := equationOf(m)
	if m.Parts().Beta == 0 {
		if f, ok := eq.(fluid); ok {
			return f.stationaryJump(left, right, speed)
		}
		return Wave{}, eq.withoutCapillarity()
	}
	var (
		waves   []Wave
		verdict error
	)
	for known, value := range [...]float64{Left: left, Right: right, Speed: speed} {
		s := newSearch(m, Known(known), value)
		s.run(func(l, r float64) bool { return (l < r) == (left < right) })
		found, err := s.result()
		waves = append(waves, found...)
		// A search that failed outweighs one that found nothing.
		_, none := errors.AsType[*NoWaveError](verdict)
		if verdict == nil || none && (s.blind || s.doubt != "" || s.known == eq.argument()) {
			verdict = err
		}
	}
	if len(waves) == 0 {
		return Wave{}, verdict
	}
	// A fluid's pair of states can be joined in either direction, so the speed counts too.
	remoteness := func(w Wave) float64 {
		if eq.reversible() {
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
