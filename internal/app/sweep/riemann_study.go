package sweep

import (
	"slices"

	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// meshStudy shows how the state between the first two waves, or else the speed of the only one, depends on a
// numerical setting such as the nodes. It has a curve for each choice of the other keys, such as the order.
type meshStudy struct {
	title, field string
	x            mapSide
	others       selection
	// The curves are by quantity, and then by choice.
	curves     [2][]plot.Series
	unresolved [2]plot.Series
}

// newMeshStudy returns nil unless the sweep varies two numbers, and one is of the numerics.
func newMeshStudy(s *Sweep) plotter {
	const mostCurves = 8
	varying := s.varying()
	numeric := slices.DeleteFunc(slices.Clone(varying), func(d dimension) bool { return !d.isNumeric() })
	if len(numeric) < 2 {
		return nil
	}
	rank := func(d dimension) int {
		switch {
		case d.group() != settings.Numerics:
			return -1
		case d.name == "order" || d.name == "rk":
			return 0
		}
		return len(d.distinct())
	}
	x := slices.MaxFunc(numeric, func(a, b dimension) int { return rank(a) - rank(b) })
	m := &meshStudy{field: s.fields[0], x: newMapSide(x)}
	m.others = newSelection(slices.DeleteFunc(varying, func(d dimension) bool { return d.name == x.name }), mostCurves)
	m.title = s.title() + m.others.note()
	for k := range m.curves {
		m.curves[k] = make([]plot.Series, len(m.others.chosen))
		m.unresolved[k] = plot.Series{Label: "not resolved", Line: plot.NoLine, Marker: plot.Cross, Colour: plot.Black}
	}
	return m
}

func (m *meshStudy) add(index int, r record) {
	column, inX := m.x.place(index)
	place, shown := m.others.place(index)
	if !inX || !shown || len(r.Waves) == 0 {
		return
	}
	k, x, y := 0, m.x.centres[column], r.Waves[0].number("right_"+m.field)
	if len(r.Waves) == 1 {
		k, y = 1, r.Waves[0].number("speed")
	}
	curve := &m.curves[k][place]
	at, _ := slices.BinarySearch(curve.X, x)
	*curve = plot.Series{
		Label: m.others.label(index), Marker: plot.NthMarker(place), Colour: plot.NthColour(place),
		X: slices.Insert(curve.X, at, x), Y: slices.Insert(curve.Y, at, y),
	}
	if marks := &m.unresolved[k]; r.Rows[0]["resolved"] == "false" {
		marks.X, marks.Y = append(marks.X, x), append(marks.Y, y)
	}
}

func (m *meshStudy) figure() plot.Figure {
	figure, axis := plot.Figure{Title: m.title}, m.x.plotAxis()
	if few := 8; len(m.x.centres) <= few {
		axis.Ticks = m.x.centres
	}
	for k, label := range []string{m.field + " after the first wave", "speed of the only wave"} {
		series := slices.DeleteFunc(m.curves[k], func(s plot.Series) bool { return s.X == nil })
		if len(series) > 0 || k == 1 && figure.Panels == nil {
			figure.Panels = append(figure.Panels,
				plot.Panel{X: axis, Y: plot.Axis{Label: label}, Series: append(series, m.unresolved[k])})
		}
	}
	return figure
}
