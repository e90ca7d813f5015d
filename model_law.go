package kinetic

import (
	"cmp"
	"errors"
	"maps"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

const defaultTemperature = 1.005

// calls reports whether the equations call a law f or p, and do not use that letter for a number.
func (e modelEntry) calls(name string) bool {
	_, isParam := e.Params[name]
	return e.uses(name) && !isParam
}

// isRT reports whether m has the van der Waals law at a temperature.
func (m Model) isRT(e modelEntry) bool {
	return e.calls("p") && m.Table == nil && (m.Pressure == "rt" || m.Pressure == "" && !e.typed())
}

// withLawNamed returns m with its default law written out.
func (m Model) withLawNamed() Model {
	if e, err := m.entry(); err == nil && m.isRT(e) {
		m.Pressure, m.Temperature = "rt", cmp.Or(m.Temperature, defaultTemperature)
	}
	return m
}

// laws returns the flux f or the pressure p, if the equations call one.
func (m Model) laws(e modelEntry) (map[string]*formula.Formula, error) {
	name, setting, text := "f", "flux", m.Flux
	if e.calls("p") && (m.Flux == "" || !e.calls("f")) {
		name, setting, text = "p", "pressure", m.Pressure
	}
	var (
		law *formula.Formula
		err error
	)
	switch {
	case name == "p" && m.Flux != "":
		return nil, badInput("flux", "belongs to the scalar models; the fluid takes a pressure")
	case name != "p" && m.Pressure != "":
		return nil, badInput("pressure", "belongs to van-der-waals, not to %s; a typed equation may call it as p", e)
	case !m.isRT(e) && m.Temperature != 0:
		return nil, badInput("temperature", "belongs to the rt law of van-der-waals")
	case !e.calls(name) && (text != "" || m.Table != nil):
		return nil, badInput("flux", "replaces an f(u), and there is none in %s; a typed equation may call it as f", e)
	case m.Table != nil && text != "":
		err = errors.New("is given both as an expression and as a table")
	case m.Table != nil:
		law, err = formula.Interpolate(m.Table)
	case m.isRT(e):
		if err := checkNotNegative("temperature", m.Temperature); err != nil {
			return nil, err
		}
		law = model.RTPressure(cmp.Or(m.Temperature, defaultTemperature))
	case text == "" && e.Flux == "":
		return nil, nil
	case name == "p":
		law, err = m.pressure(e)
	default:
		law, err = m.parseLaw(cmp.Or(text, e.Flux), "u", e)
	}
	if _, isInput := errors.AsType[*InputError](err); err != nil && !isInput {
		err = badInput(setting, "%v", err)
	}
	return map[string]*formula.Formula{name: law}, err
}

func (m Model) pressure(e modelEntry) (*formula.Formula, error) {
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
	law, err := m.parseLaw(m.Pressure, "tau", e)
	if err != nil {
		return nil, badInput("pressure", "is not rt, zeta or piecewise, nor a valid expression: %v", err)
	}
	return law, nil
}

// parseLaw reads a law in its usual variable, or in a typed equation's first field if it names that.
func (m Model) parseLaw(text, variable string, e modelEntry) (*formula.Formula, error) {
	params := m.expressionParams()
	if names := (formula.Scope{Params: params}).Unknowns(text); slices.Contains(names, formula.Name{Text: e.fields[0]}) {
		variable = e.fields[0]
	}
	return formula.Parse(text, variable, params)
}
