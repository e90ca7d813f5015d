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
	maxPanels = 6
	// maxCells is the most along a side of a map, and about one to a pixel.
	maxCells = 600

	underResolved = " (under-resolved)"
)

// structureMap shows which wave structure occurs where, with a panel for each choice of the other keys.
type structureMap struct {
	sweep  *Sweep
	title  string
	x, y   mapSide
	others selection
	panels []mapPanel
	names  map[string]int // the structures, numbered as they are met
}

// mapPanel holds the structures of one choice of the other keys.
type mapPanel struct {
	cells [][]int // by row and column, or −1 where there is none
	index int     // of one of its cases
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
	if m := newStructureMap(s); m != nil {
		return m
	}
	return newMeshStudy(s)
}

// newStructureMap returns nil unless the sweep varies two numbers of the equation or the data.
func newStructureMap(s *Sweep) *structureMap {
	varying := s.varying()
	var sides []mapSide
	for _, d := range varying {
		if d.isNumeric() && d.group() != settings.Numerics {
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
	m := &structureMap{sweep: s, x: sides[0], y: sides[1], names: map[string]int{}}
	if m.y.axis.Key == "left" && m.x.axis.Key == "right" {
		m.x, m.y = m.y, m.x
	}
	m.others = newSelection(slices.DeleteFunc(varying,
		func(d dimension) bool { return d.name == m.x.name || d.name == m.y.name }), maxPanels)
	m.title, m.panels = s.title()+m.others.note(), make([]mapPanel, len(m.others.chosen))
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
	if panel.cells == nil {
		*panel = mapPanel{blankCells(len(m.y.centres), len(m.x.centres)), index}
	}
	if r.Status == statusMissing {
		return
	}
	name := cmp.Or(r.Rows[0]["structure"], string(r.Status))
	if r.Rows[0]["resolved"] == "false" && name != unreadWaves {
		name += underResolved
	}
	panel.cells[line][column] = m.number(name)
}

func blankCells(rows, columns int) (cells [][]int) {
	for range rows {
		cells = append(cells, slices.Repeat([]int{-1}, columns))
	}
	return cells
}

func (m *structureMap) number(name string) int {
	if _, known := m.names[name]; !known {
		m.names[name] = len(m.names)
	}
	return m.names[name]
}

func (m *structureMap) figure() plot.Figure {
	figure := plot.Figure{Title: m.title}
	for _, p := range m.panels {
		if p.cells == nil {
			continue
		}
		panel := plot.Panel{
			Title: m.others.label(p.index), X: m.x.plotAxis(), Y: m.y.plotAxis(),
			Categories: &plot.CategoryMap{X: m.x.centres, Y: m.y.centres, Cells: p.cells},
		}
		if m.sweep.kind == (riemann{}) {
			m.markRuns(&panel, p)
		}
		figure.Panels = append(figure.Panels, panel)
	}
	m.nameRegions(figure.Panels)
	return figure
}

// nameRegions gives all the panels one sorted list of the structures that they show, with their waves' colours.
func (m *structureMap) nameRegions(panels []plot.Panel) {
	shown := map[int]bool{}
	for _, panel := range panels {
		for _, cell := range slices.Concat(panel.Categories.Cells...) {
			shown[cell] = true
		}
	}
	names := slices.DeleteFunc(slices.Sorted(maps.Keys(m.names)),
		func(name string) bool { return !shown[m.names[name]] })
	sorted, colours := map[int]int{-1: -1}, make([][]plot.Colour, len(names))
	for i, name := range names {
		sorted[m.names[name]], colours[i] = i, coloursOf(name)
	}
	for _, panel := range panels {
		panel.Categories.Names, panel.Categories.Colours = names, colours
		for _, cells := range panel.Categories.Cells {
			for i, cell := range cells {
				cells[i] = sorted[cell]
			}
		}
	}
}

// coloursOf returns those of a structure's waves. Blue parts several solutions, and grey marks what is in doubt.
func coloursOf(name string) (colours []plot.Colour) {
	name, inDoubt := strings.CutSuffix(name, underResolved)
	for i, solution := range strings.Split(name, severalJoin) {
		if i > 0 {
			colours = append(colours, plot.Blue)
		}
		for kind := range strings.SplitSeq(solution, waveJoin) {
			colours = append(colours, plot.WaveColour(kinetic.WaveKind(kind)))
		}
	}
	switch {
	case inDoubt:
		return append(colours, plot.Grey)
	case name == undecided || name == string(statusFailed):
		return append(colours, plot.Black)
	}
	return colours
}
