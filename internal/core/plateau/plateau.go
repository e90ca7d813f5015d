// Package plateau finds kinetic values by solving Riemann problems. It follows one shock
// in a window, lets the other waves leave, and reads the plateaus once they have settled.
//
// A travelling wave may suggest the data. No value or error estimate comes from it.
package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The sides of a shock.
const (
	left = iota
	right
)

// outward is the direction of x that leads away from the shock on each side.
var outward = [2]float64{-1, 1}

// Shock holds each field's value on the left and on the right of a jump.
type Shock [2][2]float64

func (s Shock) jump() float64 { return math.Abs(s[right][0] - s[left][0]) }

// distance compares the first field, in which errors are measured.
func (s Shock) distance(t Shock) float64 {
	return max(math.Abs(s[left][0]-t[left][0]), math.Abs(s[right][0]-t[right][0]))
}

func (s Shock) speed(m *model.Model) float64 { return m.ShockSpeed(s[left][:], s[right][:]) }

// Kind says what the runs found.
type Kind int

// The kinds of result.
const (
	Unresolved Kind = iota
	Classical
	Undercompressive
)

// Result is what the runs for one problem found. Shock and Estimate are unset if it is unresolved.
type Result struct {
	Kind     Kind
	Shock    Shock
	Estimate float64
	Reason   string // why it is not undercompressive

	H         float64 // the spacing of the last mesh
	NodeSteps int64
	Backend   string

	expected Shock // as the runs came to see it
}

// regularisation holds what the small-scale terms of a model mean for a run.
type regularisation interface {
	// width returns the length over which a shock varies where the first field has the given value.
	// The spread is the largest gap across the shock.
	width(value, speed, spread float64) float64
	// firstNodes returns the nodes across the least width on the coarsest mesh whose error
	// already falls regularly, if the tolerance is the jump times exp(-folds).
	firstNodes(s Shock, folds float64) float64
	// diffusivity returns how fast a disturbance of the given length spreads on a plateau.
	diffusivity(value, length float64) float64
	// order returns the power of h that a scheme's error goes with, for a smooth law.
	order(s scheme.Scheme) int
}

func regularisationOf(m *model.Model) regularisation {
	switch m.Shape() {
	case model.Lubrication:
		return film{m.Parts()}
	case model.CamassaHolm:
		return camassaHolm{m.Parts()}
	case model.ViscousCapillary:
		return fluid{m.Parts()}
	}
	return cubic{m.Parts()}
}

// galilean is a regularisation that looks the same from a moving frame.
type galilean interface{ galilean() }

// thirdDerivativeOrder is the order of a model that has one, if its step goes with h² or less.
func thirdDerivativeOrder(terms model.Terms, s scheme.Scheme) int {
	if s.Wide || terms.Beta == 0 {
		return s.Order
	}
	return s.Order - 2
}

// decayWidth returns 2/λ for the positive root of aλ² + bλ = spread: the w of a tail like tanh(x/w).
func decayWidth(a, b, spread float64) float64 {
	return (b + math.Sqrt(b*b+4*a*spread)) / spread
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
