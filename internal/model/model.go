// Package model states the equations, and the facts about each that do not
// depend on a backend: speeds, dissipation, physical range and stable step.
package model

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/formula"
	"github.com/nonclassical/kinetic/internal/scheme"
)

// MaxFields is the largest number of unknowns that a model has.
const MaxFields = 2

// Terms holds what every model is made of.
type Terms struct {
	Law  *formula.Formula // the flux f(u), or the pressure p(τ)
	Eps  float64          // viscosity ε
	Beta float64          // capillarity αε²
}

// Parts returns t, so that the terms of any Model can be read.
func (t Terms) Parts() Terms { return t }

// Alpha returns α, which is not finite if ε is zero.
func (t Terms) Alpha() float64 { return t.Beta / (t.Eps * t.Eps) }

// Model is one of Cubic, Film, CamassaHolm and Fluid. A state lists the value of each field.
type Model interface {
	Name() string
	Fields() []string
	Parts() Terms
	// With returns the same model with other coefficients.
	With(eps, beta float64) Model
	// WithLaw returns the same model with another flux or pressure.
	WithLaw(law *formula.Formula) Model

	// Speeds returns the slowest and fastest characteristic speeds at a state.
	// They are equal for a scalar law, and NaN where the fluid is elliptic.
	Speeds(state []float64) (slowest, fastest float64)
	// ShockSpeed returns the Rankine-Hugoniot speed of the first field's jump.
	ShockSpeed(left, right []float64) float64
	// Entropy returns the density of the entropy: u²/2, or the fluid's energy up to a constant.
	Entropy(state []float64) float64
	// Dissipation returns -s[entropy] + [entropy flux] across a shock: negative where entropy is lost.
	Dissipation(left, right []float64) float64
	// CheckRange explains why a value of the first field is not physical, or returns nil.
	CheckRange(value float64) error

	// CheckScheme explains why the model cannot use a scheme, or returns nil.
	CheckScheme(s scheme.Scheme) error
	// Step returns a stable time step for a state within b. It is +Inf if nothing moves.
	Step(s scheme.Scheme, h float64, b Bounds) float64
}

// Bounds is what choosing a step needs to know about a state.
type Bounds struct {
	Finite   bool // false if any value is NaN or infinite; the rest then means nothing
	Min, Max [MaxFields]float64
	// Strain is the largest |u[i+1]-u[i]| / (h·(τ[i]-Floor)) over the nodes but the last
	// that have τ > Floor. It is zero unless the model is a Fluid with a Pole.
	Strain float64
}

// Measure returns the bounds of a state, given as one slice of nodes for each field.
func Measure(m Model, h float64, fields [][]float64) Bounds {
	b := Bounds{Finite: true}
	for f, values := range fields {
		least, greatest := math.Inf(1), math.Inf(-1)
		for _, v := range values {
			// One test for most nodes; NaN fails it too.
			if !(v >= least && v <= greatest) {
				least, greatest = min(least, v), max(greatest, v)
			}
		}
		b.Min[f], b.Max[f] = least, greatest
		b.Finite = b.Finite && least >= -math.MaxFloat64 && greatest <= math.MaxFloat64
	}
	if fluid, ok := m.(Fluid); ok && fluid.Pole {
		b.Strain = fluid.strain(fields[0], fields[1]) / h
	}
	return b
}

// widened returns the first field's range with room for what it may do before the step is chosen again.
func (b Bounds) widened() (lo, hi float64) {
	margin := 0.1 * (b.Max[0] - b.Min[0])
	return b.Min[0] - margin, b.Max[0] + margin
}

func (t Terms) checkLaw(name string, value float64) error {
	if v := t.Law.At(value); math.IsNaN(v) || math.IsInf(v, 0) {
		return fmt.Errorf("%s is not finite at %s = %g", t.Law, name, value)
	}
	return nil
}
