package model

import "github.com/nonclassical/kinetic/formula"

// InFrame returns a scalar law as seen from a frame that moves at the given speed, with every speed then multiplied by
// scale. Its shocks join the same states. It is false for a p-system, and where the regularisation holds a time
// derivative, since the frame would then change the form of the equation.
func (l *Law) InFrame(speed, scale float64) (*Model, bool) {
	if l.System || l.regulariser.Variables()&rateVariable != 0 {
		return nil, false
	}
	m, flux := l.Model, l.Flux.Tilted(speed, scale)
	if m.shape != General {
		return rebuilt(m.shape.build(m.definition, m.fields, Terms{flux, scale * m.parts.Eps, scale * m.parts.Beta})), true
	}
	return rebuilt(m.withFluxes(m.fields, formula.Of(flux, formula.Var(0)).Plus(l.regulariser.Scaled(scale)))), true
}
