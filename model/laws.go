package model

import "github.com/nonclassical/kinetic/formula"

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

// The usual fluxes of the cubic model and of the film.
var (
	CubicFlux = formula.Must("u^3", "u", nil)
	FilmFlux  = formula.Must("u^2 - u^3", "u", nil)
)
