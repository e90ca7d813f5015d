package sweep

import (
	"cmp"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

const (
	maxModels  = 8
	maxSchemes = 5
	maxInputs  = 400
	// maxMarked is the most travelling waves that get dots as well as a line.
	maxMarked = 20
)

// functionPlot draws kinetic functions by parameter, with a colour for each model and a marker
// for each scheme. Travelling waves are lines.
type functionPlot struct {
	sweep                   *Sweep
	models, schemes, inputs selection
	families                []family
	schemeLabels            map[scheme]string
	listsOrders             bool
	// side is that of the states on the horizontal axis: the first case's.
	side kinetic.Known
	// along is the parameter that takes the horizontal axes when there is only one state.
	along *dimension
}

// family is the points of one model.
type family struct {
	index int // of one of its cases
	waves map[float64][]kinetic.Point
	pde   map[scheme][]kinetic.Point
}

func (f family) points() []kinetic.Point {
	return slices.Concat(slices.AppendSeq(slices.Collect(maps.Values(f.waves)), maps.Values(f.pde))...)
}

type scheme struct{ place, order int }

func (function) plotter(s *Sweep) plotter {
	var models, schemes, inputs []dimension
	for _, d := range s.varying() {
		switch {
		case slices.Contains(functionInputs, d.name):
			inputs = append(inputs, d)
		case d.group() == settings.Numerics:
			schemes = append(schemes, d)
		default:
			models = append(models, d)
		}
	}
	var along *dimension
	bothSides := slices.ContainsFunc(models, func(d dimension) bool { return d.name == "side" })
	if i := slices.IndexFunc(models, dimension.isNumeric); inputs == nil && i >= 0 && !bothSides {
		inputs = []dimension{models[i]}
		along, models = &inputs[0], slices.Delete(models, i, i+1)
	}
	p := &functionPlot{
		sweep: s, models: newSelection(models, maxModels), schemes: newSelection(schemes, maxSchemes),
		inputs: newSelection(inputs, maxInputs), schemeLabels: map[scheme]string{},
		listsOrders: len(s.base.Numbers("order")) > 1, along: along,
	}
	// Every case was checked when it was priced.
	first, _ := s.settings(0)
	request, _ := first.Function()
	_, p.side = request.Given()
	p.families = make([]family, len(p.models.chosen))
	return p
}

func (p *functionPlot) add(index int, r record) {
	model, hasModel := p.models.place(index)
	place, hasScheme := p.schemes.place(index)
	if _, hasInput := p.inputs.place(index); !hasModel || !hasScheme || !hasInput || r.Status != statusOK {
		return
	}
	f := &p.families[model]
	if f.waves == nil {
		*f = family{index, map[float64][]kinetic.Point{}, map[scheme][]kinetic.Point{}}
	}
	var waves []kinetic.Point
	for _, cells := range r.Rows {
		point := pointOf(cells, p.sweep.fields[0])
		if p.along != nil {
			point.Input, _ = strconv.ParseFloat(p.along.text(index), 64)
			if point.Speed = point.Input; p.side == kinetic.KnownRight {
				point.Plus = point.Input
			} else {
				point.Minus = point.Input
			}
		}
		if point.Method == kinetic.MethodWave {
			waves = append(waves, point)
			continue
		}
		key, label := scheme{place: place}, []string{"PDE", p.schemes.label(index)}
		if p.listsOrders {
			key.order, label = point.Order, append(label, "order "+cells["order"])
		}
		f.pde[key] = append(f.pde[key], point)
		p.schemeLabels[key] = strings.Join(slices.DeleteFunc(label, func(part string) bool { return part == "" }), ", ")
	}
	// Every scheme has the same waves.
	if waves != nil {
		f.waves[waves[0].Input] = waves
	}
}

func pointOf(cells row, field string) kinetic.Point {
	point := kinetic.Point{
		Input: cells.number("input"), Method: kinetic.Method(cells["method"]), Kind: kinetic.PointKind(cells["kind"]),
		Minus: cells.number(field + "_minus"), Plus: cells.number(field + "_plus"),
		Speed: cells.number("speed"), Dissipation: cells.number("dissipation"), Resolved: cells["resolved"] == "true",
	}
	point.Branch, _ = strconv.Atoi(cells["branch"])
	point.Order, _ = strconv.Atoi(cells["order"])
	return point
}

func (p *functionPlot) figure() plot.Figure {
	byPlace := func(a, b scheme) int { return cmp.Or(a.place-b.place, a.order-b.order) }
	schemes := slices.SortedFunc(maps.Keys(p.schemeLabels), byPlace)
	var all []kinetic.Point
	for _, f := range p.families {
		for _, point := range f.points() {
			point.Method, point.Order, point.Resolved = kinetic.MethodPDE, 0, true
			all = append(all, point)
		}
	}
	// The single function's figure, given every point, supplies the axes and the bounds.
	figure := plot.Function(p.sweep.model(0), p.side, all, nil)
	figure.Title = p.sweep.title() + p.models.note() + p.schemes.note()
	for i := range figure.Panels {
		panel := &figure.Panels[i]
		panel.Series = slices.DeleteFunc(panel.Series, func(s plot.Series) bool { return !s.Guide })
		if p.along != nil || !p.sharesBounds() {
			panel.Series, panel.Y = nil, plot.Axis{Label: panel.Y.Label}
		}
		if p.along != nil {
			panel.X.Label = p.along.symbol()
		}
	}
	for _, d := range p.sweep.dimensions() {
		if slices.Contains(functionInputs, d.name) && len(d.distinct()) == 1 {
			figure.Title += ", at " + strings.TrimSuffix(d.name, "s") + " " + d.text(0)
		}
	}
	if len(p.families) > 1 {
		figure.Panels[0].Series = append(p.keys(schemes), figure.Panels[0].Series...)
	}
	for place, f := range p.families {
		if f.waves != nil {
			p.draw(&figure, f, plot.NthColour(place), schemes)
		}
	}
	return figure
}

// sharesBounds reports whether all the models have one flux or pressure, and their states one side.
func (p *functionPlot) sharesBounds() bool {
	return !slices.ContainsFunc(p.sweep.varying(), func(d dimension) bool {
		return d.name == "side" ||
			d.group() == settings.Equation && !slices.Contains([]string{"alpha", "eps", "delta", "dispersion"}, d.name)
	})
}

func (p *functionPlot) draw(figure *plot.Figure, f family, colour plot.Colour, schemes []scheme) {
	alone := len(p.families) == 1
	add := func(points, exact []kinetic.Point, restyle func(*plot.Series)) {
		for i, panel := range plot.Function(p.sweep.model(f.index), p.side, points, exact).Panels {
			for _, series := range panel.Series {
				if !series.Guide && len(series.X) > 0 {
					restyle(&series)
					figure.Panels[i].Series = append(figure.Panels[i].Series, series)
				}
			}
		}
	}
	var waves []kinetic.Point
	for _, input := range slices.Sorted(maps.Keys(f.waves)) {
		waves = append(waves, f.waves[input]...)
	}
	var marked []kinetic.Point
	if len(f.pde) == 0 && len(f.waves) <= maxMarked {
		marked = waves
	}
	add(marked, waves, func(s *plot.Series) {
		if !alone {
			s.Label, s.Colour = "", colour
		}
	})
	for i, key := range schemes {
		points := slices.Clone(f.pde[key])
		for k := range points {
			points[k].Order = 0
		}
		add(points, nil, func(s *plot.Series) {
			switch {
			case s.Marker == plot.Cross: // under-resolved
			case alone:
				s.Label, s.Colour, s.Marker = p.schemeLabels[key], plot.NthColour(i), plot.NthMarker(i)
			default:
				s.Label, s.Colour, s.Marker = "", colour, plot.NthMarker(i)
			}
		})
	}
}

// keys returns the legend of a figure of several models, as series with nothing to see.
func (p *functionPlot) keys(schemes []scheme) []plot.Series {
	var keys []plot.Series
	for place, f := range p.families {
		if f.waves == nil {
			continue
		}
		key := plot.Series{Label: p.models.label(f.index), Colour: plot.NthColour(place)}
		undercompressive := func(point kinetic.Point) bool { return point.Kind == kinetic.PointUndercompressive }
		if !slices.ContainsFunc(f.points(), undercompressive) {
			key.Label += " (none undercompressive)"
		}
		keys = append(keys, key)
	}
	if slices.ContainsFunc(p.families, func(f family) bool { return len(f.waves) > 0 }) {
		keys = append(keys, plot.Series{Label: "lines: exact (travelling wave)", Line: plot.NoLine})
	}
	for i, key := range schemes {
		keys = append(keys, plot.Series{
			Label: p.schemeLabels[key], Line: plot.NoLine, Marker: plot.NthMarker(i), Colour: plot.Black,
		})
	}
	for i := range keys {
		keys[i].Key = true
	}
	return keys
}
