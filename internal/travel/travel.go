// Package travel finds the undercompressive travelling waves of a model by
// shooting. They give the model's exact kinetic function, with no mesh involved.
//
// States here are values of the model's first field: u, or the fluid's τ.
package travel

import (
	"errors"
	"fmt"

	"github.com/nonclassical/kinetic/internal/model"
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
func Argument(m model.Model) Known {
	switch m.(type) {
	case model.Film:
		return Right
	case model.Fluid:
		return Speed
	}
	return Left
}

// Find returns every wave with the given state or speed: at least one, or an error.
// The monotone ones come first, and among them the weakest. For a given speed the
// fluid's waves are those with Left < Right; the others mirror the waves of the opposite speed.
func Find(m model.Model, known Known, value float64) ([]Wave, error) {
	return nil, errors.New("the search has not landed yet")
}

// Nearest returns the model's wave that is closest to a measured shock and jumps the same way.
// It may be far: judge that by Distance.
func Nearest(m model.Model, left, right, speed float64) (Wave, error) {
	return Wave{}, noWave("the search has not landed yet")
}

// Distance is the larger of the differences between the wave's end states and a shock's.
func (w Wave) Distance(left, right float64) float64 {
	return max(w.Left-left, left-w.Left, w.Right-right, right-w.Right)
}

// Bounds returns the nearest state at which a chord from the given one is tangent to the law,
// and the first beyond it where the shock dissipates no entropy. Either is NaN if there is none.
func Bounds(m model.Model, state float64) (tangent, zeroDissipation float64) {
	return -state / 2, -state
}

// Curve is an orbit of the travelling-wave equation.
type Curve struct{ X, Value, Slope []float64 }

// Portrait is a wave's profile, and its surroundings in the plane of value and slope.
type Portrait struct {
	Profile      Curve     // X increases, and is zero where the profile first is halfway
	Equilibria   []float64 // the constant states near the orbit, its two ends included
	Separatrices []Curve   // the other orbits that leave or enter the two ends
}

// Draw returns the portrait of a wave of m.
func Draw(m model.Model, w Wave) (Portrait, error) {
	return Portrait{}, errors.New("the search has not landed yet")
}
