package model

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/formula"
	"github.com/nonclassical/kinetic/internal/scheme"
)

// The built-in fluxes.
var (
	CubicFlux = formula.Must("u^3", "u", nil)
	FilmFlux  = formula.Must("u^2 - u^3", "u", nil)
)

// Scalar holds what follows from u_t + f(u)_x = 0 alone, whatever regularises it.
type Scalar struct{ Terms }

// Fields implements Model.
func (Scalar) Fields() []string { return []string{"u"} }

// Speeds implements Model.
func (m Scalar) Speeds(state []float64) (slowest, fastest float64) {
	speed := m.Law.Slope(state[0])
	return speed, speed
}

// ShockSpeed implements Model.
func (m Scalar) ShockSpeed(left, right []float64) float64 {
	if left[0] == right[0] {
		return m.Law.Slope(left[0])
	}
	law, slope := m.Law.Curved()
	return slope + (law.At(right[0])-law.At(left[0]))/(right[0]-left[0])
}

// Entropy implements Model.
func (Scalar) Entropy(state []float64) float64 { return state[0] * state[0] / 2 }

// Dissipation implements Model. It is the area between the flux and its chord.
func (m Scalar) Dissipation(left, right []float64) float64 {
	return m.AreaUnderChord(left[0], right[0])
}

// AreaUnderChord returns the signed area between the law and its chord from a to b.
func (t Terms) AreaUnderChord(a, b float64) float64 {
	law, _ := t.Law.Curved()
	return (b-a)*(law.At(a)+law.At(b))/2 - law.Integral(a, b)
}

// CheckRange implements Model.
func (m Scalar) CheckRange(u float64) error { return m.checkLaw("u", u) }

// CheckScheme implements Model.
func (Scalar) CheckScheme(s scheme.Scheme) error { return s.Validate() }

func (m Scalar) topSpeed(b Bounds) float64 {
	least, greatest := m.Law.SlopeRange(b.widened())
	return max(-least, greatest)
}

// Cubic is u_t + f(u)_x = ε u_xx + β u_xxx, named for its usual flux.
type Cubic struct{ Scalar }

// NewCubic returns the model with linear viscosity and dispersion.
func NewCubic(flux *formula.Formula, eps, beta float64) Cubic {
	return Cubic{Scalar{Terms{flux, eps, beta}}}
}

// Name implements Model.
func (Cubic) Name() string { return "cubic" }

// With implements Model.
func (m Cubic) With(eps, beta float64) Model { return NewCubic(m.Law, eps, beta) }

// Step implements Model.
func (m Cubic) Step(s scheme.Scheme, h float64, b Bounds) float64 {
	speed, rate := m.topSpeed(b), 0.0
	for _, k := range s.Stencils().Symbols {
		rate = max(rate, math.Hypot(m.Eps*k.K2/(h*h), speed*k.K1/h+math.Abs(m.Beta)*k.K3/(h*h*h)))
	}
	return s.Tableau().DiscLimit / rate
}

// CamassaHolm is u_t + f(u)_x = ε u_xx + β(u_xxt + 2 u_x u_xx + u u_xxx).
type CamassaHolm struct{ Scalar }

// NewCamassaHolm returns the generalized Camassa-Holm model.
func NewCamassaHolm(flux *formula.Formula, eps, beta float64) CamassaHolm {
	return CamassaHolm{Scalar{Terms{flux, eps, beta}}}
}

// Name implements Model.
func (CamassaHolm) Name() string { return "camassa-holm" }

// With implements Model.
func (m CamassaHolm) With(eps, beta float64) Model { return NewCamassaHolm(m.Law, eps, beta) }

// Step implements Model. It is half the frozen-coefficient limit, which leaves out the terms in u_x.
func (m CamassaHolm) Step(s scheme.Scheme, h float64, b Bounds) float64 {
	lo, hi := b.widened()
	speed, size, rate := m.topSpeed(b), max(-lo, hi), 0.0
	for _, k := range s.Stencils().Symbols {
		explicit := math.Hypot(m.Eps*k.K2/(h*h), speed*k.K1/h+size*m.Beta*k.K3/(h*h*h))
		rate = max(rate, explicit/(1+m.Beta*k.K2/(h*h)))
	}
	return s.Tableau().DiscLimit / rate / 2
}

// Film is u_t + f(u)_x = ε (u³ u_x)_x - β (u³ u_xxx)_x.
type Film struct{ Scalar }

// NewFilm returns the thin-film model.
func NewFilm(flux *formula.Formula, eps, beta float64) Film {
	return Film{Scalar{Terms{flux, eps, beta}}}
}

// Name implements Model.
func (Film) Name() string { return "thin-film" }

// With implements Model.
func (m Film) With(eps, beta float64) Model { return NewFilm(m.Law, eps, beta) }

// Delta returns δ = ε/β^⅓, on which alone the kinetic function depends.
func (m Film) Delta() float64 { return m.Eps / math.Cbrt(m.Beta) }

// CheckRange implements Model.
func (m Film) CheckRange(u float64) error {
	if u < 0 {
		return fmt.Errorf("the film height %.6g is negative, where the equation is ill-posed", u)
	}
	return m.checkLaw("u", u)
}

// CheckScheme implements Model.
func (Film) CheckScheme(s scheme.Scheme) error {
	if s.Order == 4 {
		return fmt.Errorf("the thin film needs order 6, 8 or 10: at order %d the scheme's own error is as large as its fourth derivative", s.Order)
	}
	return s.Validate()
}

// Step implements Model.
func (m Film) Step(s scheme.Scheme, h float64, b Bounds) float64 {
	height, rate := 1.05*max(-b.Min[0], b.Max[0]), 0.0
	for _, k := range s.Stencils().Symbols {
		rate = max(rate, m.Beta*k.K1*k.K3/(h*h*h*h)+m.Eps*k.K1*k.K1/(h*h))
	}
	return min(0.85*s.Tableau().RealLimit/(height*height*height*rate), h/(2*max(m.topSpeed(b), 0.5)))
}
