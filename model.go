package kinetic

import (
	"cmp"
	"errors"
	"maps"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// Equation names a family of models.
type Equation string

// The equations. The flux f is u³, or u² − u³ for the film, unless a [Model] gives another.
const (
	// Cubic is u_t + f(u)_x = ε u_xx + αε² u_xxx.
	Cubic Equation = "cubic"
	// ThinFilm is u_t + f(u)_x = ε (u³u_x)_x − αε² (u³u_xxx)_x.
	ThinFilm Equation = "thin-film"
	// CamassaHolm is u_t + f(u)_x = ε u_xx + αε² (u_xxt + 2u_x u_xx + u u_xxx).
	CamassaHolm Equation = "camassa-holm"
	// VanDerWaals is τ_t − u_x = 0, u_t + p(τ)_x = ε u_xx − αε² τ_xxx.
	VanDerWaals Equation = "van-der-waals"
)

const defaultTemperature = 1.005

// Model is an equation with its coefficients and its flux or pressure law.
type Model struct {
	Equation Equation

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

// Fields returns the names of the unknowns: "u", or "tau" and "u".
func (m Model) Fields() []string {
	if m.Equation == VanDerWaals {
		return []string{"tau", "u"}
	}
	return []string{"u"}
}

// build checks m and returns its equation. If m leaves ε open, it is defaultEps.
func (m Model) build(defaultEps float64) (*model.Model, error) {
	if !slices.Contains([]Equation{Cubic, ThinFilm, CamassaHolm, VanDerWaals}, m.Equation) {
		return nil, badInput("model", "must be cubic, thin-film, camassa-holm or van-der-waals, not %q", m.Equation)
	}
	eps, beta, err := m.coefficients(defaultEps)
	if err != nil {
		return nil, err
	}
	law, err := m.law()
	if err != nil {
		return nil, err
	}
	named, _ := model.Lookup(string(m.Equation))
	definition, err := named.Define(map[string]float64{"eps": eps, "beta": beta}, law)
	if err != nil {
		return nil, err
	}
	return model.New(definition)
}

func (m Model) coefficients(defaultEps float64) (eps, beta float64, err error) {
	// Only the linear third derivative is well posed with either sign.
	alpha, dispersion := m.Alpha, m.Dispersion
	if m.Equation == Cubic && m.Flux != "" || m.Equation == Cubic && m.Table != nil {
		alpha = math.Abs(alpha)
	}
	if m.Equation == Cubic {
		dispersion = math.Abs(dispersion)
	}
	err = cmp.Or(checkNotNegative("eps", m.Eps), checkNotNegative("alpha", alpha),
		checkNotNegative("delta", m.Delta), checkNotNegative("dispersion", dispersion))
	switch {
	case err != nil:
		return 0, 0, err
	case m.Delta != 0 && m.Equation != ThinFilm:
		return 0, 0, badInput("delta", "belongs to the thin film, not to %s", m.Equation)
	case m.Delta != 0 && (m.Eps != 0 || m.Alpha != 0 || m.Dispersion != 0):
		return 0, 0, badInput("delta", "stands for both eps and alpha, so give it or them")
	case m.Dispersion != 0 && m.Alpha != 0:
		return 0, 0, badInput("dispersion", "stands for alpha·eps², so give it or alpha")
	case m.Dispersion != 0:
		return m.Eps, m.Dispersion, nil
	case m.Equation == ThinFilm && m.Eps == 0 && m.Alpha != 0:
		return 0, 0, badInput("eps", "the thin film needs eps with alpha, or delta alone")
	case m.Equation == ThinFilm && m.Eps == 0:
		return m.Delta, 1, nil
	}
	eps = cmp.Or(m.Eps, defaultEps)
	if beta = m.Alpha * eps * eps; !finite(beta) {
		return 0, 0, badInput("eps", "alpha·eps² is too large to hold")
	}
	return eps, beta, nil
}

func (m Model) law() (*formula.Formula, error) {
	for _, name := range slices.Sorted(maps.Keys(m.Params)) {
		if !finite(m.Params[name]) {
			return nil, badInput("param", "%s must be finite, but is %g", name, m.Params[name])
		}
	}
	isFluid, setting, text := m.Equation == VanDerWaals, "flux", m.Flux
	if isFluid {
		setting, text = "pressure", m.Pressure
	}
	isRT := isFluid && m.Table == nil && (text == "" || text == "rt")
	var (
		law *formula.Formula
		err error
	)
	switch {
	case isFluid && m.Flux != "":
		return nil, badInput("flux", "belongs to the scalar models; the fluid takes a pressure")
	case !isFluid && m.Pressure != "":
		return nil, badInput("pressure", "belongs to van-der-waals, not to %s", m.Equation)
	case !isRT && m.Temperature != 0:
		return nil, badInput("temperature", "belongs to the rt law of van-der-waals")
	case m.Table != nil && text != "":
		err = errors.New("is given both as an expression and as a table")
	case m.Table != nil:
		law, err = formula.Interpolate(m.Table)
	case isRT:
		if err := checkNotNegative("temperature", m.Temperature); err != nil {
			return nil, err
		}
		law = model.RTPressure(cmp.Or(m.Temperature, defaultTemperature))
	case isFluid:
		return m.pressure()
	case text != "":
		law, err = formula.Parse(text, "u", m.Params)
	case m.Equation == ThinFilm:
		law = model.FilmFlux
	default:
		law = model.CubicFlux
	}
	if err != nil {
		return nil, badInput(setting, "%v", err)
	}
	return law, nil
}

func (m Model) pressure() (*formula.Formula, error) {
	switch m.Pressure {
	case "piecewise":
		return model.PiecewisePressure(), nil
	case "zeta":
		params := map[string]float64{"K": 8, "gamma": 1.4}
		maps.Copy(params, m.Params)
		if params["K"] <= 0 || params["gamma"] <= 0 {
			return nil, badInput("param", "the zeta law needs K and gamma above 0")
		}
		return model.ZetaPressure(params["K"], params["gamma"]), nil
	}
	law, err := formula.Parse(m.Pressure, "tau", m.Params)
	if err != nil {
		return nil, badInput("pressure", "is not rt, zeta or piecewise, nor a valid expression: %v", err)
	}
	return law, nil
}
