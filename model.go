package kinetic

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"sync"

	"github.com/nonclassical/kinetic/model"
)

// Equation names a model. [model.Catalogue] lists them all, with their equations and parameters.
type Equation string

// The named models. The flux f is u³, or u² − u³ for the film, unless a [Model] gives another.
const (
	// Cubic is u_t + f(u)_x = ε u_xx + αε² u_xxx.
	Cubic Equation = "cubic"
	// ThinFilm is u_t + f(u)_x = ε (u³u_x)_x − αε² (u³u_xxx)_x.
	ThinFilm Equation = "thin-film"
	// CamassaHolm is u_t + f(u)_x = ε u_xx + αε² (u_xxt + 2u_x u_xx + u u_xxx).
	CamassaHolm Equation = "camassa-holm"
	// VanDerWaals is τ_t − u_x = 0, u_t + p(τ)_x = ε u_xx − αε² τ_xxx.
	VanDerWaals Equation = "van-der-waals"
	// BuckleyLeverett is u_t + f(u)_x = ε u_xx + τε² u_xxt, with f = u²/(u² + M(1 − u)²) and the Params M and tau.
	BuckleyLeverett Equation = "buckley-leverett"
	// Elastic is w_t = v_x, v_t = (w³ + m w)_x + ε v_xx − αε² w_xxx, with m in Params.
	Elastic Equation = "elastic"
	// Burgers is u_t + u u_x = ε u_xx.
	Burgers Equation = "burgers"
	// KdV is u_t + 6u u_x + u_xxx = 0.
	KdV Equation = "kdv"
)

// Model is an equation, by its name or typed out, with its coefficients and its flux or pressure law.
type Model struct {
	Equation Equation
	// Equations stands in place of Equation: one for each field, as in "u_t + (u^3)_x = eps*u_xx". A subscript is
	// a derivative. The names eps and alpha take the values below, and others those in Params, where eps may be 0.
	// They may call Flux as f, Pressure as p, or Table as either.
	Equations []string `json:",omitempty"`

	// Eps is the viscosity ε. Zero leaves the scale to the solver, unless Dispersion is set.
	Eps float64
	// Alpha is the ratio α of capillarity to ε².
	Alpha float64
	// Delta is the film's δ, which stands for ε = δ and αε² = 1. It is used when Eps is zero.
	Delta float64
	// Dispersion gives αε² itself, in place of Alpha. Eps may then be zero, as for KdV.
	Dispersion float64

	// Flux is an expression in u that replaces the flux of a scalar equation.
	Flux string
	// Pressure is "rt" (the default), "zeta", "piecewise", or an expression in tau.
	Pressure string
	// Table gives the flux or the pressure as the points of a piecewise-linear function.
	Table [][2]float64
	// Temperature is the T of the "rt" law. The default is 1.005.
	Temperature float64
	// Params gives values to the names in expressions. The "zeta" law reads K (8) and gamma (1.4).
	Params map[string]float64
}

// Fields returns the names of the unknowns, such as "u", or "tau" and "u". For a model that cannot be read it is "u".
func (m Model) Fields() []string {
	if entry, err := m.entry(); err == nil {
		return slices.Clone(entry.fields)
	}
	return []string{"u"}
}

// Build checks m, and returns it in the form that a backend of package kernels takes. If m leaves ε open, it is 1.
func (m Model) Build() (*model.Model, error) { return m.build(1) }

// modelEntry is a model's equations, with the names in them.
type modelEntry struct {
	model.Named
	fields, others []string
}

func (e modelEntry) uses(name string) bool { return slices.Contains(e.others, name) }

func (e modelEntry) typed() bool { return e.Name == "" }

func (e modelEntry) String() string { return cmp.Or(e.Name, "the equation") }

func (m Model) entry() (modelEntry, error) {
	switch named, known := namedEntries[m.Equation]; {
	case len(m.Equations) > 0 && m.Equation != "":
		return modelEntry{}, badInput("equation", "stands in place of model, so give one of them")
	case len(m.Equations) > 0:
		return readEntry(model.Named{Equations: m.Equations, Params: m.Params})
	case !known:
		return modelEntry{}, badInput("model", "must be %s, not %q", model.ListNames(), m.Equation)
	default:
		return named()
	}
}

// namedEntries reads each named model once, since a sweep asks several times for every case.
var namedEntries = func() map[Equation]func() (modelEntry, error) {
	entries := map[Equation]func() (modelEntry, error){}
	for _, named := range model.Catalogue() {
		entries[Equation(named.Name)] = sync.OnceValues(func() (modelEntry, error) { return readEntry(named) })
	}
	return entries
}()

func readEntry(named model.Named) (e modelEntry, err error) {
	e.Named = named
	if e.fields, e.others, err = model.Names(e.Equations, e.Params); err != nil {
		return e, badInput("equation", "%v", err)
	}
	return e, nil
}

// EpsIsOpen reports whether the equations have an ε that m leaves to the solver.
func (m Model) EpsIsOpen() bool {
	e, err := m.entry()
	_, isParam := e.Params["eps"]
	return err == nil && e.uses("eps") && !e.Delta && !isParam && m.Eps == 0 && m.Dispersion == 0
}

// build checks m and returns its equations. If m leaves ε open, it is defaultEps.
func (m Model) build(defaultEps float64) (*model.Model, error) {
	e, err := m.entry()
	if err != nil {
		return nil, err
	}
	coefficients, err := m.coefficients(e, defaultEps)
	if err != nil {
		return nil, err
	}
	d := model.Definition{
		Name: e.Name, Equations: e.Equations, Params: map[string]float64{}, Positive: e.Positive, RightState: e.RightState,
	}
	maps.Copy(d.Params, e.Params)
	for _, name := range slices.Sorted(maps.Keys(m.Params)) {
		if !finite(m.Params[name]) {
			return nil, badInput("param", "%s must be finite, but is %g", name, m.Params[name])
		}
		// A named model's equations see only its own parameters. Any others are for the law and the data.
		if _, own := e.Params[name]; own {
			d.Params[name] = m.Params[name]
		}
	}
	if d.Functions, err = m.laws(e); err != nil {
		return nil, err
	}
	maps.Copy(d.Params, coefficients)
	built, err := model.New(d)
	switch {
	case err != nil && e.typed():
		return nil, badInput("equation", "%v", err)
	case err != nil:
		return nil, badInput("param", "with these values %v", err)
	}
	return built, nil
}

// coefficients returns the values of eps and alpha, or for a named model of eps and beta, which is αε².
func (m Model) coefficients(e modelEntry, defaultEps float64) (map[string]float64, error) {
	alpha, dispersion := m.Alpha, m.Dispersion
	// The cubic flux has no undercompressive shocks at α < 0, so that is taken for a slip.
	if e.typed() || e.EitherSign && (m.Flux != "" || m.Table != nil) {
		alpha = math.Abs(alpha)
	}
	if e.EitherSign {
		dispersion = math.Abs(dispersion)
	}
	err := cmp.Or(checkNotNegative("eps", m.Eps), checkNotNegative("alpha", alpha),
		checkNotNegative("delta", m.Delta), checkNotNegative("dispersion", dispersion))
	given := func(eps, beta float64) (map[string]float64, error) {
		if !e.uses("eps") {
			return nil, nil
		}
		return map[string]float64{"eps": eps, "beta": beta}, nil
	}
	switch hasBeta := !e.typed() && e.uses("beta"); {
	case err != nil:
		return nil, err
	case m.Delta != 0 && !e.Delta:
		return nil, badInput("delta", "belongs to the thin film, not to %s", e)
	case m.Dispersion != 0 && !hasBeta:
		return nil, badInput("dispersion", "stands for a named model's alpha·eps², and %s has none%s", e, e.ownParams())
	case e.typed():
		return m.typedCoefficients(e, defaultEps)
	case m.Alpha != 0 && !hasBeta:
		return nil, badInput("alpha", "is not in the equation of %s%s", e, e.ownParams())
	case m.Eps != 0 && !e.uses("eps"):
		return nil, badInput("eps", "is not in the equation of %s%s", e, e.ownParams())
	case m.Delta != 0 && (m.Eps != 0 || m.Alpha != 0 || m.Dispersion != 0):
		return nil, badInput("delta", "stands for both eps and alpha, so give it or them")
	case m.Dispersion != 0 && m.Alpha != 0:
		return nil, badInput("dispersion", "stands for alpha·eps², so give it or alpha")
	case m.Dispersion != 0:
		return given(m.Eps, m.Dispersion)
	case e.Delta && m.Eps == 0 && m.Alpha != 0:
		return nil, badInput("eps", "the thin film needs eps with alpha, or delta alone")
	case e.Delta && m.Eps == 0:
		return given(m.Delta, 1)
	}
	eps := cmp.Or(m.Eps, defaultEps)
	if beta := m.Alpha * eps * eps; finite(beta) {
		return given(eps, beta)
	}
	return nil, badInput("eps", "alpha·eps² is too large to hold")
}

func (m Model) typedCoefficients(e modelEntry, defaultEps float64) (map[string]float64, error) {
	values := map[string]float64{}
	for _, c := range []struct {
		name           string
		value, ifUnset float64
	}{{"eps", m.Eps, defaultEps}, {"alpha", m.Alpha, 0}} {
		switch param, isParam := m.Params[c.name]; {
		case isParam && c.value != 0 && c.value != param:
			return nil, badInput(c.name, "is given as a parameter too, with another value")
		case !isParam && e.uses(c.name):
			values[c.name] = cmp.Or(c.value, c.ifUnset)
		}
	}
	return values, nil
}

func (e modelEntry) ownParams() string {
	if e.typed() || len(e.Params) == 0 {
		return ""
	}
	return "; its parameters are " + strings.Join(slices.Sorted(maps.Keys(e.Params)), " and ")
}

// expressionParams returns the names that a law or the data may use: Params, a named model's own, eps and alpha.
func (m Model) expressionParams() map[string]float64 {
	params := map[string]float64{"alpha": m.Alpha}
	if m.Eps != 0 {
		params["eps"] = m.Eps
	}
	named, _ := model.Lookup(string(m.Equation))
	maps.Copy(params, named.Params)
	maps.Copy(params, m.Params)
	return params
}
