// Package plateau finds kinetic values by solving Riemann problems. It follows one shock
// in a window, lets the other waves leave, and reads the plateaus once they have settled.
//
// Every model here is a [model.Law] in standard form, and all that a run needs follows from its terms.
// A travelling wave may suggest the data. No value or error estimate comes from it.
package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/model"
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

// lawOf returns the law of a model that is known to be one.
func lawOf(m *model.Model) *model.Law {
	law, _ := m.Law()
	return law
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
