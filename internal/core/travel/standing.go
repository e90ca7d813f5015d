package travel

import "math"

// stationaryJump returns the standing jump at constant pressure that is nearest to a shock.
// Viscosity does not act on it, so without capillarity the fluid has one at every such pressure.
func (e *equation) stationaryJump(left, right, speed float64) (Wave, error) {
	// A measured shock counts as standing below this share of the slower sound speed.
	const standing = 0.02
	sound := math.Sqrt(min(-e.Flux.Slope(left), -e.Flux.Slope(right)))
	if !(math.Abs(speed) < standing*sound) {
		return Wave{}, e.withoutCapillarity()
	}
	law := e.flux
	level := chord{law: law, left: left, base: law.At(left), slope: -law.tilt}
	best := Wave{Left: left, Right: math.Inf(1)}
	for _, tau := range newSurvey(law, left, e.floor, right).zeros(level.gap) {
		if (tau-left)/(right-left) > 1e-6 && math.Abs(tau-right) < math.Abs(best.Right-right) {
			best.Right = tau
		}
	}
	if math.IsInf(best.Right, 0) {
		return Wave{}, noWave("a standing jump needs a second state at the pressure of %s = %.6g, and the law has none",
			e.field(), left)
	}
	return best, nil
}

// withoutCapillarity says why an equation of the first order, or of none, has no undercompressive wave.
func (e *equation) withoutCapillarity() error {
	switch {
	case e.Order == 0:
		return noWave("the equation has neither viscosity nor capillarity, so its shocks have no profile")
	case e.System:
		return noWave("without capillarity, as with alpha = 0, every moving shock is classical, " +
			"though a jump may stand between equal pressures")
	}
	return noWave("viscosity alone makes only classical shocks, and there is no dispersion, as when alpha is 0")
}

func (e *equation) field() string { return e.Model.Fields()[0] }
