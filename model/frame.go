package model

import "github.com/nonclassical/kinetic/formula"

// InFrame returns a scalar law as seen from a frame that moves at the given speed, with every speed then
// multiplied by scale. Its shocks join the same states. It is false for a p-system, which would not stay one.
func (l *Law) InFrame(speed, scale float64) (*Model, bool) {
	if l.System {
		return nil, false
	}
	m, flux := l.Model, l.Flux.Tilted(speed, scale)
	if m.shape != General && l.regulariser.Variables()&rateVariable == 0 {
		return rebuilt(m.shape.build(m.definition, m.fields, Terms{flux, scale * m.parts.Eps, scale * m.parts.Beta})), true
	}
	rate := formula.Var(Jet(Rate, 0))
	regulariser := l.regulariser.Substitute(func(variable int) *formula.Expr {
		if variable != rate.Index() {
			return nil
		}
		return rate.Scaled(1 / scale).Minus(dx(formula.Var(0)).Scaled(speed))
	})
	moving, err := m.withFluxes(m.fields, formula.Of(flux, formula.Var(0)).Plus(regulariser.Scaled(scale)))
	return moving, err == nil && moving.law != nil
}
