package model

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/formula"
	"github.com/nonclassical/kinetic/internal/scheme"
)

// RTPressure returns the van der Waals law at a finite reduced temperature.
func RTPressure(temperature float64) *formula.Formula {
	return formula.Must("T/(tau - 1/3)*(8/3) - 3/tau^2", "tau", map[string]float64{"T": temperature})
}

// ZetaPressure returns the isentropic van der Waals law, for finite K and γ = 1 + 1/ζ.
func ZetaPressure(k, gamma float64) *formula.Formula {
	return formula.Must("K/(3*tau - 1)^gamma - 3/tau^2", "tau", map[string]float64{"K": k, "gamma": gamma})
}

// PiecewisePressure returns the piecewise-linear law with breaks at 1, 2 and 4.
func PiecewisePressure() *formula.Formula {
	law, err := formula.Interpolate([][2]float64{{0, 10}, {1, 3}, {2, 7}, {4, 2}, {9, 1}})
	if err != nil {
		panic("model: " + err.Error())
	}
	return law
}

// Fluid is τ_t - u_x = 0, u_t + p(τ)_x = ε u_xx - β τ_xxx.
type Fluid struct {
	Terms
	Floor float64 // τ must stay above it
	Pole  bool    // the pressure is infinite at Floor
}

// NewFluid returns the fluid with a pressure law. It looks for a pole at the
// van der Waals covolume 1/3 and at 0, so that a user's law is guarded like ours.
func NewFluid(pressure *formula.Formula, eps, beta float64) Fluid {
	m := Fluid{Terms: Terms{pressure, eps, beta}}
	for _, floor := range []float64{1.0 / 3, 0} {
		if math.IsInf(pressure.At(floor), 0) {
			m.Floor, m.Pole = floor, true
			break
		}
	}
	return m
}

// Name implements Model.
func (Fluid) Name() string { return "van-der-waals" }

// Fields implements Model.
func (Fluid) Fields() []string { return []string{"tau", "u"} }

// With implements Model.
func (m Fluid) With(eps, beta float64) Model { return NewFluid(m.Law, eps, beta) }

// Speeds implements Model.
func (m Fluid) Speeds(state []float64) (slowest, fastest float64) {
	sound := math.Sqrt(-m.Law.Slope(state[0]))
	return -sound, sound
}

// ShockSpeed implements Model.
func (Fluid) ShockSpeed(left, right []float64) float64 {
	return -(right[1] - left[1]) / (right[0] - left[0])
}

// Entropy implements Model.
func (m Fluid) Entropy(state []float64) float64 {
	return state[1]*state[1]/2 - m.Law.Integral(1, state[0])
}

// Dissipation implements Model.
func (m Fluid) Dissipation(left, right []float64) float64 {
	return -m.ShockSpeed(left, right) * m.AreaUnderChord(left[0], right[0])
}

// CheckRange implements Model.
func (m Fluid) CheckRange(tau float64) error {
	switch {
	case tau <= m.Floor && m.Floor > 0:
		return fmt.Errorf("tau = %.6g is not above 1/3, where the pressure is infinite", tau)
	case tau <= 0:
		return fmt.Errorf("the specific volume tau = %.6g is not positive", tau)
	}
	return m.checkLaw("tau", tau)
}

// CheckScheme implements Model.
func (Fluid) CheckScheme(s scheme.Scheme) error { return s.Validate() }

// Step implements Model.
func (m Fluid) Step(s scheme.Scheme, h float64, b Bounds) float64 {
	lo, hi := b.widened()
	if m.Pole {
		lo = max(lo, m.Floor+0.9*(b.Min[0]-m.Floor))
	}
	least, greatest := m.Law.SlopeRange(lo, hi)
	growth, stiffness, rate := math.Sqrt(max(greatest, 0)), max(-least, 0), 0.0
	for _, k := range s.Stencils().Symbols {
		damping := m.Eps*k.K2/(h*h) + growth*k.K1/h
		ringing := math.Sqrt(max(stiffness*k.K1*k.K1/(h*h)+m.Beta*k.K1*k.K3/(h*h*h*h), 0))
		rate = max(rate, damping, ringing)
	}
	// The second limit keeps a strong compression from stepping over the pole.
	return min(s.Tableau().DiscLimit/rate, 0.1/b.Strain)
}

func (m Fluid) strain(tau, u []float64) float64 {
	greatest := 0.0
	for i := range len(u) - 1 {
		jump, room := math.Abs(u[i+1]-u[i]), tau[i]-m.Floor
		// The product spares most divisions; its slack keeps the result the exact maximum.
		if jump > 0.999*greatest*room && room > 0 {
			greatest = max(greatest, jump/room)
		}
	}
	return greatest
}
