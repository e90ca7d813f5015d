package model

import (
	"maps"
	"slices"

	"github.com/nonclassical/kinetic/formula"
)

// Named is a model that has a name. In its equations, eps is ε and beta is αε².
type Named struct {
	Name, Summary string
	Equations     []string
	// Flux is the f(u) that the equations call, unless the user gives another.
	Flux string
	// Params holds the model's own parameters, with their defaults.
	Params map[string]float64
	// Positive is as in [Definition].
	Positive bool
}

// Catalogue lists the named models. To add one, add an entry.
func Catalogue() []Named {
	return []Named{{
		Name: "cubic", Summary: "a cubic flux with viscosity and dispersion",
		Equations: shapes[ViscousDispersive].equations, Flux: "u^3",
	}, {
		Name: "thin-film", Summary: "a film that a surface stress drives against gravity",
		Equations: shapes[Lubrication].equations, Flux: "u^2 - u^3",
	}, {
		Name: "camassa-holm", Summary: "the generalised Camassa-Holm equation",
		Equations: shapes[CamassaHolm].equations, Flux: "u^3",
	}, {
		Name: "van-der-waals", Summary: "a fluid with viscosity and capillarity, in mass coordinates",
		Equations: shapes[ViscousCapillary].equations, Positive: true,
	}, {
		Name: "buckley-leverett", Summary: "two-phase flow in a porous medium, with dynamic capillarity",
		Equations: []string{"u_t + f(u)_x = eps*u_xx + tau*eps^2*u_xxt"},
		Flux:      "u^2/(u^2 + M*(1 - u)^2)", Params: map[string]float64{"M": 2, "tau": 0},
	}, {
		Name: "elastic", Summary: "an elastic bar with phase changes",
		Equations: []string{"w_t = v_x", "v_t = (w^3 + m*w)_x + eps*v_xx - beta*w_xxx"},
		Params:    map[string]float64{"m": -1},
	}, {
		Name: "burgers", Summary: "Burgers' equation",
		Equations: []string{"u_t + u*u_x = eps*u_xx"},
	}, {
		Name: "kdv", Summary: "the Korteweg-de Vries equation",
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

// Define returns the model's definition, with params in place of its defaults. The law
// is its flux or pressure; if that is nil, the model has its own Flux.
func (n Named) Define(params map[string]float64, law *formula.Formula) (Definition, error) {
	d := Definition{Name: n.Name, Equations: n.Equations, Params: map[string]float64{}, Positive: n.Positive}
	maps.Copy(d.Params, n.Params)
	maps.Copy(d.Params, params)
	if law == nil && n.Flux != "" {
		var err error
		if law, err = formula.Parse(n.Flux, "u", d.Params); err != nil {
			return Definition{}, err
		}
	}
	if law != nil {
		d.Functions = map[string]*formula.Formula{"f": law, "p": law}
	}
	return d, nil
}
