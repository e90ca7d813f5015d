package sweep

import (
	"cmp"
	"maps"
	"slices"
	"strconv"

	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

const (
	maxPanels = 6
	// maxCells is the most along a side of a map, and about one to a pixel.
	maxCells = 600
)

// structureMap shows which wave structure occurs where, with a panel for each choice of the other keys.
type structureMap struct {
	title  string
	x, y   mapSide
	others selection
	panels []plot.Panel
	names  map[string]int // the structures, numbered as they are met
}

type mapSide struct {
	dimension
	centres []float64
}

func newMapSide(d dimension) (side mapSide) {
	var values []float64
	for _, text := range d.distinct() {
		value, _ := strconv.ParseFloat(text, 64)
		values = append(values, value)
	}
	slices.Sort(values)
	side.dimension = d
	for i := 0; i < len(values); i += (len(values) + maxCells - 1) / maxCells {
		side.centres = append(side.centres, values[i])
	}
	return side
}

func (s mapSide) place(index int) (int, bool) {
	value, _ := strconv.ParseFloat(s.text(index), 64)
	return slices.BinarySearch(s.centres, value)
}

func (s mapSide) plotAxis() plot.Axis {
	n := len(s.centres)
	first, last := s.centres[1]-s.centres[0], s.centres[n-1]-s.centres[n-2]
	return plot.Axis{Label: s.symbol(), Log: s.centres[0] > 0 && last > 5*first}
}

func (riemann) plotter(s *Sweep) plotter {
	varying := s.varying()
	var sides []mapSide
	for _, d := range varying {
		if d.isNumeric() {
			sides = append(sides, newMapSide(d))
		}
	}
	if len(sides) < 2 {
		return nil
	}
	// The states come first, and then whatever has most values.
	rank := func(side mapSide) int {
		if side.group() == settings.Data {
			return maxCells + len(side.centres)
		}
		return len(side.centres)
	}
	slices.SortStableFunc(sides, func(a, b mapSide) int { return rank(b) - rank(a) })
	m := &structureMap{x: sides[0], y: sides[1], names: map[string]int{}}
	if m.y.axis.Key == "left" && m.x.axis.Key == "right" {
		m.x, m.y = m.y, m.x
	}
	m.others = newSelection(slices.DeleteFunc(varying, func(d dimension) bool { return d.name == m.x.name || d.name == m.y.name }), maxPanels)
	m.title, m.panels = s.title()+m.others.note(), make([]plot.Panel, len(m.others.chosen))
	return m
}

func (m *structureMap) add(index int, r record) {
	column, inX := m.x.place(index)
	line, inY := m.y.place(index)
	place, shown := m.others.place(index)
	if !inX || !inY || !shown {
		return
	}
	panel := &m.panels[place]
	if panel.Categories == nil {
		*panel = plot.Panel{
			Title: m.others.label(index), X: m.x.plotAxis(), Y: m.y.plotAxis(),
			Categories: &plot.CategoryMap{X: m.x.centres, Y: m.y.centres},
		}
		for range m.y.centres {
			panel.Categories.Cells = append(panel.Categories.Cells, slices.Repeat([]int{-1}, len(m.x.centres)))
		}
	}
	if r.Status == statusMissing {
		return
	}
	name := cmp.Or(r.Rows[0]["structure"], string(r.Status))
	if r.Rows[0]["resolved"] == "false" && name != unreadWaves {
		name += " (under-resolved)"
	}
	if _, known := m.names[name]; !known {
		m.names[name] = len(m.names)
	}
	panel.Categories.Cells[line][column] = m.names[name]
}

func (m *structureMap) figure() plot.Figure {
	names := slices.Sorted(maps.Keys(m.names))
	sorted := make([]int, len(names))
	for i, name := range names {
		sorted[m.names[name]] = i
	}
	figure := plot.Figure{Title: m.title}
	for _, panel := range m.panels {
		if panel.Categories == nil {
			continue
		}
		panel.Categories.Names = names
		for _, cells := range panel.Categories.Cells {
			for i, cell := range cells {
				if cell >= 0 {
					cells[i] = sorted[cell]
				}
			}
		}
		figure.Panels = append(figure.Panels, panel)
	}
	return figure
}
