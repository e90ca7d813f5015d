package model

import (
	"slices"
	"strings"
)

// Named is a model that has a name. In its equations, eps is ε and beta is αε².
type Named struct {
	Name, Title, Summary string
	// TitleWithLaw, if set, is its title when the user gives the flux.
	TitleWithLaw string
	// Equations may call a flux f or a pressure p, which the user can replace.
	Equations []string
	// Flux is the f(u) that the equations call, unless the user gives another.
	Flux string
	// Params holds the model's own parameters, with their defaults.
	Params map[string]float64
	// Positive and RightState are as in [Definition].
	Positive, RightState bool
	// Delta says that its coefficients are usually given by δ, as ε = δ and αε² = 1.
	Delta bool
	// EitherSign says that it is well posed for αε² of either sign.
	EitherSign bool
}

// Uses reports whether the equations hold a name, such as eps or f, that is not a field.
func (n Named) Uses(name string) bool {
	_, others, _ := Names(n.Equations, n.Params)
	return slices.Contains(others, name)
}

// Catalogue lists the named models. To add one, add an entry.
func Catalogue() []Named {
	return []Named{{
		Name: "cubic", Title: "Cubic model", TitleWithLaw: "Diffusive-dispersive model",
		Summary:   "a cubic flux with viscosity and dispersion",
		Equations: shapes[ViscousDispersive].equations, Flux: "u^3", EitherSign: true,
	}, {
		Name: "thin-film", Title: "Thin film", Summary: "a film that a surface stress drives against gravity",
		Equations: shapes[Lubrication].equations, Flux: "u^2 - u^3", Delta: true,
	}, {
		Name: "camassa-holm", Title: "Camassa–Holm", Summary: "the generalised Camassa-Holm equation",
		Equations: shapes[CamassaHolm].equations, Flux: "u^3",
	}, {
		Name: "van-der-waals", Title: "Van der Waals fluid",
		Summary:   "a fluid with viscosity and capillarity, in mass coordinates",
		Equations: shapes[ViscousCapillary].equations, Positive: true,
	}, {
		Name: "buckley-leverett", Title: "Buckley–Leverett",
		Summary:   "two-phase flow in a porous medium, with dynamic capillarity",
		Equations: []string{"u_t + f(u)_x = eps*u_xx + tau*eps^2*u_xxt"},
		Flux:      "u^2/(u^2 + M*(1 - u)^2)", Params: map[string]float64{"M": 2, "tau": 0}, RightState: true,
	}, {
		Name: "elastic", Title: "Elastic bar", Summary: "an elastic bar with phase changes",
		Equations: []string{"w_t = v_x", "v_t = (w^3 + m*w)_x + eps*v_xx - beta*w_xxx"},
		Params:    map[string]float64{"m": -1},
	}, {
		Name: "burgers", Title: "Burgers", Summary: "a quadratic flux with viscosity",
		Equations: []string{"u_t + u*u_x = eps*u_xx"},
	}, {
		Name: "kdv", Title: "KdV", Summary: "the Korteweg-de Vries equation",
		Equations: []string{"u_t + 6*u*u_x + u_xxx = 0"},
	}}
}

// Lookup returns the named model of a name.
func Lookup(name string) (Named, bool) {
	all := Catalogue()
	if i := slices.IndexFunc(all, func(n Named) bool { return n.Name == name }); i >= 0 {
		return all[i], true
	}
	return Named{}, false
}

// ListNames returns the names of the models, as they stand in a sentence.
func ListNames() string {
	var names []string
	for _, named := range Catalogue() {
		names = append(names, named.Name)
	}
	last := len(names) - 1
	return strings.Join(names[:last], ", ") + " or " + names[last]
}
