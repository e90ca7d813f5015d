package travel

import (
	"math"

	"github.com/nonclassical/kinetic/model"
)

// fluid is βτ″ + εsτ′ = -gap(τ), where the chord's slope is -s².
type fluid struct{ model.Fluid }

func (fluid) argument() Known             { return Speed }
func (fluid) reversible() bool            { return true }
func (fluid) slope(speed float64) float64 { return -speed * speed }
func (e fluid) floor() float64            { return e.Floor }
func (fluid) verdict() string             { return onlyClassical }

// speed is never -0, whose sign would give a standing wave the wrong direction.
func (fluid) speed(slope float64) float64 { return math.Abs(math.Sqrt(-slope)) }

func (fluid) admits(c chord) bool { return c.undercompressive(-1) }

func (e fluid) orbit(c chord, land *survey) orbit {
	return &oscillator{heading: newHeading(c, math.Signbit(c.speed)), land: land, baseMass: e.Beta, damping: e.Eps * math.Abs(c.speed)}
}

func (fluid) obstacle() string {
	return "no shock is slower than sound on both sides"
}

func (fluid) withoutCapillarity() error {
	return noWave("with alpha = 0 every moving shock of the fluid is classical, though a jump may stand between equal pressures")
}

// stationaryJump returns the standing jump at constant pressure that is nearest to a shock.
// Viscosity does not act on it, so without capillarity the fluid has one at every such pressure.
func (e fluid) stationaryJump(left, right, speed float64) (Wave, error) {
	// A measured shock counts as standing below this share of the slower sound speed.
	const standing = 0.02
	sound := math.Sqrt(min(-e.Law.Slope(left), -e.Law.Slope(right)))
	if !(math.Abs(speed) < standing*sound) {
		return Wave{}, e.withoutCapillarity()
	}
	law := lawOf(e.Model)
	level := chord{law: law, left: left, base: law.At(left), slope: -law.tilt}
	best := Wave{Left: left, Right: math.Inf(1)}
	for _, tau := range newSurvey(law, left, e.Floor, right).zeros(level.gap) {
		if (tau-left)/(right-left) > 1e-6 && math.Abs(tau-right) < math.Abs(best.Right-right) {
			best.Right = tau
		}
	}
	if math.IsInf(best.Right, 0) {
		return Wave{}, noWave("a standing jump needs a second state at the pressure of tau = %.6g, and the law has none", left)
	}
	return best, nil
}
