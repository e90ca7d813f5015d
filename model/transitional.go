package model

import "github.com/nonclassical/kinetic/formula"

// The built-in fluxes.
var (
	CubicFlux = formula.Must("u^3", "u", nil)
	FilmFlux  = formula.Must("u^2 - u^3", "u", nil)
)

// Fluid is a view of a p-system, for the packages that have yet to read a [Law].
type Fluid struct {
	*Model
	Terms
	Law   *formula.Formula
	Floor float64
	Pole  bool
}

// AsFluid returns the view of a p-system in standard form.
func AsFluid(m *Model) (Fluid, bool) {
	return Fluid{m, m.parts, m.parts.Law, m.floor.value, m.floor.pole}, m.parts.Law != nil && m.law.System
}
