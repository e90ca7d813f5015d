package sweep

import (
	"context"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/internal/app/plot"
)

// markRuns draws the samples of a panel of runs, over the regions of the exact solution if any are known.
// A run that differs from the exact solution at its place gets a marker that names what it gave.
func (m *structureMap) markRuns(panel *plot.Panel, runs mapPanel) {
	// More samples than this would hide the map, and show its borders well enough themselves.
	const mostMarked = 2500
	if len(m.x.centres)*len(m.y.centres) > mostMarked {
		return
	}
	r := &regions{structureMap: m, index: runs.index}
	exactMap := r.draw()
	names := map[int]string{}
	for name, number := range m.names {
		names[number] = name
	}
	plain := plot.Series{Label: "run", Line: plot.NoLine, Marker: plot.Dot, Colour: plot.Black}
	others := map[string]plot.Series{}
	for line, y := range m.y.centres {
		for column, x := range m.x.centres {
			name, ran := names[runs.cells[line][column]]
			switch {
			case !ran:
			case exactMap == nil || slices.Contains(strings.Split(r.structureAt(x, y), severalJoin), name):
				plain.X, plain.Y = append(plain.X, x), append(plain.Y, y)
			default:
				others[name] = plot.Series{X: append(others[name].X, x), Y: append(others[name].Y, y)}
			}
		}
	}
	if exactMap != nil {
		panel.Categories, plain.Label = exactMap, "run, as the exact solution"
	}
	panel.Series = []plot.Series{plain}
	for _, name := range slices.Sorted(maps.Keys(others)) {
		s, number := others[name], m.names[name]
		s.Label, s.Line, s.Marker = "run: "+name, plot.NoLine, plot.NthMarker(number)
		s.Colour = [...]plot.Colour{plot.Black, plot.Blue, plot.Brown}[number/5%3]
		panel.Series = append(panel.Series, s)
	}
}

// regions finds the exact structures over the plane of one panel.
type regions struct {
	*structureMap
	exact
	index int // of a case with the panel's other keys
	plot.CategoryMap
}

// structureAt returns "" where the settings have no exact solution.
func (r *regions) structureAt(x, y float64) string {
	c, err := r.sweep.settings(r.index)
	for i, side := range []mapSide{r.x, r.y} {
		// A side may be one part of a state.
		parts, part := strings.Split(c.Text(side.axis.Key), ","), 0
		if field, isPart := strings.CutPrefix(side.name, side.axis.Key+"_"); isPart {
			part = slices.Index(r.sweep.fields, field)
		}
		if err != nil || part < 0 || part >= len(parts) {
			return ""
		}
		parts[part] = strconv.FormatFloat([2]float64{x, y}[i], 'g', -1, 64)
		c, err = c.With(side.axis.Key, parts...)
	}
	if err != nil || strings.Contains(c.Text("boundary"), "periodic") {
		return ""
	}
	record, err := r.run(context.Background(), nil, c.Without("kinetic", "nucleation", "side"), 0, nil)
	if err != nil {
		return ""
	}
	return record.Rows[0]["structure"]
}

// draw returns the map, or nil if no exact solution is known. It solves at the corners of squares, and
// divides those whose corners differ, so a region much narrower than the first squares can be missed.
func (r *regions) draw() *plot.CategoryMap {
	// A system takes a hundred times as long as a scalar law, so its map is coarser.
	squares, size := 16, 16
	if len(r.sweep.fields) > 1 {
		squares, size = 6, 8
	}
	r.X, r.Y = r.x.spread(squares*size), r.y.spread(squares*size)
	r.Cells = blankCells(len(r.Y), len(r.X))
	solved := map[[2]int]int{}
	for i := range squares * squares {
		r.fill(solved, i/squares*size, i%squares*size, size)
	}
	unknown, someUnknown := r.names[undecided]
	for _, cell := range solved {
		if cell >= 0 && (!someUnknown || cell != unknown) {
			return &r.CategoryMap
		}
	}
	return nil
}

func (r *regions) fill(solved map[[2]int]int, line, column, size int) {
	var corners []int
	for _, at := range [][2]int{{line, column}, {line + size, column}, {line, column + size},
		{line + size, column + size}} {
		if _, known := solved[at]; !known {
			solved[at] = -1
			// Equal states are a line, and no region.
			if name := r.structureAt(r.X[at[1]], r.Y[at[0]]); name != "" && name != noWaves {
				solved[at] = r.number(name)
			}
		}
		r.Cells[at[0]][at[1]], corners = solved[at], append(corners, solved[at])
	}
	switch half := size / 2; {
	case slices.Min(corners) == slices.Max(corners):
		for _, cells := range r.Cells[line : line+size+1] {
			copy(cells[column:], slices.Repeat(corners[:1], size+1))
		}
	case half > 0:
		for i := range 4 {
			r.fill(solved, line+i/2*half, column+i%2*half, half)
		}
	}
}

// spread returns the ends of equal intervals over a side, and a little beyond so that its outermost samples show.
func (s mapSide) spread(intervals int) []float64 {
	const beyond = 0.04
	from, to, isLog := s.centres[0], s.centres[len(s.centres)-1], s.plotAxis().Log
	values := make([]float64, intervals+1)
	for i := range values {
		share := -beyond + (1+2*beyond)*float64(i)/float64(intervals)
		if values[i] = from + share*(to-from); isLog {
			values[i] = from * math.Pow(to/from, share)
		}
	}
	return values
}
