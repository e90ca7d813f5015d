package plot

import (
	"cmp"
	"maps"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/model"
)

// Describe names a model and its coefficients, for a title.
func Describe(m kinetic.Model) string {
	named, isNamed := model.Lookup(string(m.Equation))
	parts := []string{named.Title}
	if !isNamed {
		named.Equations, parts = m.Equations, []string{strings.Join(m.Equations, "; ")}
	} else if m.Flux != "" || m.Table != nil {
		parts[0] = cmp.Or(named.TitleWithLaw, named.Title)
	}
	add := func(name string, value float64, shown bool) {
		if shown {
			parts = append(parts, name+" = "+Number(value))
		}
	}
	switch {
	case m.Table != nil:
		parts = append(parts, "tabulated law")
	case m.Flux != "":
		parts = append(parts, "f = "+m.Flux)
	case m.Pressure == "zeta" || m.Pressure == "piecewise":
		parts = append(parts, m.Pressure+" law")
	case m.Pressure != "" && m.Pressure != "rt":
		parts = append(parts, "p = "+m.Pressure)
	}
	add("T", m.Temperature, m.Temperature != 0)
	params := map[string]float64{}
	maps.Copy(params, named.Params)
	maps.Copy(params, m.Params)
	for _, name := range slices.Sorted(maps.Keys(params)) {
		add(symbol(name), params[name], true)
	}
	_, alphaIsParam := params["alpha"]
	hasAlpha := isNamed && named.Uses("beta") || !alphaIsParam && named.Uses("alpha")
	byDelta := named.Delta && m.Eps == 0 && m.Dispersion == 0
	add("δ", m.Delta, byDelta)
	add("α", m.Alpha, hasAlpha && !byDelta && m.Dispersion == 0)
	add("αε²", m.Dispersion, m.Dispersion != 0)
	add("ε", m.Eps, m.Eps != 0 || m.Dispersion != 0)
	return strings.Join(parts, ", ")
}

// symbol returns a field's name as it is printed.
func symbol(field string) string {
	return cmp.Or(map[string]string{"tau": "τ", "eps": "ε", "alpha": "α"}[field], field)
}

// cellCentres returns the centres of equal cells that fill a domain.
func cellCentres(domain [2]float64, cells int) []float64 {
	mesh, x := kinetic.Problem{Domain: domain, Nodes: cells}, make([]float64, cells)
	for i := range x {
		x[i] = mesh.X(i)
	}
	return x
}

// figureOf returns a figure of a run, as yet with no panel.
func figureOf(r *kinetic.Result) Figure {
	figure := Figure{Title: Describe(r.Problem.Model)}
	if !r.Resolved {
		figure.caveat = " (not resolved)"
	}
	return figure
}

// Profile draws each field of a run at its final time, with its waves marked and some of its snapshots behind.
func Profile(r *kinetic.Result) Figure {
	const mostSnapshots = 7
	figure := figureOf(r)
	figure.Columns, figure.frames, figure.domain = 1, r.Frames, r.Problem.Domain
	even := cellCentres(r.Problem.Domain, r.Problem.Nodes)
	nodes := func(own []float64) []float64 {
		if own != nil {
			return own
		}
		return even
	}
	earlier := slices.DeleteFunc(slices.Clone(r.Snapshots), func(s kinetic.Snapshot) bool { return s.T == r.T })
	every := max((len(earlier)+mostSnapshots-1)/mostSnapshots, 1)
	for f, field := range r.Problem.Model.Fields() {
		panel := Panel{X: Axis{Label: "x", Min: r.Problem.Domain[0], Max: r.Problem.Domain[1]}, Y: Axis{Label: symbol(field)}}
		for i := 0; i < len(earlier); i += every {
			panel.Series = append(panel.Series, Series{Label: "t = " + Number(earlier[i].T), X: nodes(earlier[i].X), Y: earlier[i].State[f]})
		}
		panel.Series = append(panel.Series, Series{Label: "t = " + Number(r.T), X: nodes(r.X), Y: r.State[f], Colour: Black})
		markWaves(&panel, r.Waves, f)
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}

// markWaves shades each wave, and writes the state on each plateau between two.
func markWaves(panel *Panel, waves []kinetic.Wave, field int) {
	// Fans come first, so that a shock attached to one stays in view.
	for _, fans := range []bool{true, false} {
		for _, w := range waves {
			if band := waveBands[w.Kind]; (w.Kind == kinetic.WaveRarefaction) == fans {
				band.From, band.To = w.Positions[0], w.Positions[1]
				panel.Bands = append(panel.Bands, band)
			}
		}
	}
	for i := 1; i < len(waves); i++ {
		if from, to := waves[i-1].Positions[1], waves[i].Positions[0]; to-from > 0.02*(panel.X.Max-panel.X.Min) {
			state := waves[i].Left[field]
			panel.Notes = append(panel.Notes, Note{X: (from + to) / 2, Y: state, Text: Number(state)})
		}
	}
}

// SpaceTime draws each field of a run over x and t. The problem must have asked for History.
func SpaceTime(r *kinetic.Result) Figure {
	figure := figureOf(r)
	for f, field := range r.Problem.Model.Fields() {
		heat := &HeatMap{Label: symbol(field)}
		for _, frame := range r.Frames {
			heat.Y, heat.Values = append(heat.Y, frame.T), append(heat.Values, frame.State[f])
		}
		if len(r.Frames) > 0 {
			heat.X = cellCentres(r.Problem.Domain, len(heat.Values[0]))
		}
		figure.Panels = append(figure.Panels, Panel{X: Axis{Label: "x"}, Y: Axis{Label: "t"}, Heat: heat})
	}
	return figure
}

// History draws the mass and the entropy of a run against time. The problem must have asked for History.
func History(r *kinetic.Result) Figure {
	figure := figureOf(r)
	add := func(label string, of func(kinetic.Totals) float64) {
		var s Series
		for _, totals := range r.History {
			s.X, s.Y = append(s.X, totals.T), append(s.Y, of(totals))
		}
		figure.Panels = append(figure.Panels, Panel{X: Axis{Label: "t"}, Y: Axis{Label: label}, Series: []Series{s}})
	}
	for f, field := range r.Problem.Model.Fields() {
		add("mass, ∫ "+symbol(field)+" dx", func(t kinetic.Totals) float64 { return t.Mass[f] })
		if len(r.History) > 0 && r.History[0].Imbalance != nil {
			figure.Panels = append(figure.Panels, inflowPanel(r.History, f, field))
		}
	}
	add(entropyLabel(r.Problem.Model), func(t kinetic.Totals) float64 { return t.Entropy })
	return figure
}

func inflowPanel(history []kinetic.Totals, f int, field string) Panel {
	panel := Panel{X: Axis{Label: "t"}, Y: Axis{Label: "inflow of " + symbol(field) + " so far"}}
	for side, end := range []string{"left end", "right end"} {
		s := Series{Label: end}
		for _, totals := range history {
			s.X, s.Y = append(s.X, totals.T), append(s.Y, totals.Flows[side].Total[f])
		}
		panel.Series = append(panel.Series, s)
	}
	return panel
}

func entropyLabel(m kinetic.Model) string {
	if law := lawOf(m); law != nil && law.System {
		fields := law.Model.Fields()
		return "energy, ∫ (" + symbol(fields[1]) + "²/2 − ∫ p d" + symbol(fields[0]) + ") dx"
	}
	var squares []string
	for _, field := range m.Fields() {
		squares = append(squares, symbol(field)+"²/2")
	}
	if len(squares) > 1 {
		return "entropy, ∫ (" + strings.Join(squares, " + ") + ") dx"
	}
	return "entropy, ∫ " + squares[0] + " dx"
}

// lawOf returns a model as a scalar law or a p-system, or nil.
func lawOf(m kinetic.Model) *model.Law {
	built, err := m.Build()
	if err != nil {
		return nil
	}
	law, _ := built.Law()
	return law
}
