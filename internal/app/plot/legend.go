package plot

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// entry is a row of a legend: a swatch if it has a fill, or else a sample of a series.
type entry struct {
	text   string
	fill   pattern
	line   Line
	marker Marker
	colour Colour
	guide  bool
}

func (e entry) equals(other entry) bool {
	return e.text == other.text && slices.Equal(e.fill, other.fill) &&
		e.line == other.line && e.marker == other.marker && e.colour == other.colour && e.guide == other.guide
}

const (
	rowHeight   = 1.28 * tickSize
	sampleWidth = 17
	legendGap   = 5
)

type legend struct {
	entries     []entry
	labels      []label
	columns     int
	columnWidth vg.Length
	inside      bool
	corner      vg.Point // the lower left, if inside
}

func newLegend(entries []entry, p *panelLayout) legend {
	const maxEntries = 40
	l := legend{entries: entries[:min(len(entries), maxEntries)], columns: 1}
	for _, e := range l.entries {
		l.labels = append(l.labels, slices.Concat(wrap(e.text, tickSize, p.size.X-sampleWidth, 1)...))
		l.columnWidth = max(l.columnWidth, sampleWidth+2*legendGap+l.labels[len(l.labels)-1].width())
	}
	if len(entries) == 0 {
		return l
	}
	size := l.size()
	room := p.size.Sub(size).Sub(vg.Point{X: 2 * legendGap, Y: 2 * legendGap})
	if p.Heat == nil && p.Categories == nil && room.X > 0 && room.Y > 0 {
		for _, at := range []vg.Point{{X: 1, Y: 1}, {Y: 1}, {}, {X: 1}, {X: 1, Y: 0.5}, {Y: 0.5}, {X: 0.5, Y: 1}, {X: 0.5}, {X: 0.5, Y: 0.5}} {
			l.corner = vg.Point{X: legendGap + at.X*room.X, Y: legendGap + at.Y*room.Y}
			box := vg.Rectangle{Min: l.corner, Max: l.corner.Add(size)}
			if l.inside = !p.onBand(box) && p.isClear(box, 4); l.inside {
				return l
			}
		}
	}
	l.spread(p.size.X + 20)
	return l
}

// spread sets the entries in as few rows as fit a width.
func (l *legend) spread(width vg.Length) {
	l.columns = max(int(width/max(l.columnWidth, 1)), 1)
	rows := max(l.rows(), 1)
	l.columns = max((len(l.entries)+rows-1)/rows, 1)
}

func (l legend) rows() int { return (len(l.entries) + l.columns - 1) / l.columns }

func (l legend) size() vg.Point {
	return vg.Point{X: vg.Length(l.columns) * l.columnWidth, Y: vg.Length(l.rows()) * rowHeight}
}

// isClear reports whether no series or note comes within a distance of a box.
func (p *panelLayout) isClear(box vg.Rectangle, distance vg.Length) bool {
	margin := vg.Point{X: distance, Y: distance}
	area := draw.Canvas{Rectangle: vg.Rectangle{Min: box.Min.Sub(margin), Max: box.Max.Add(margin)}}
	for _, t := range p.traces {
		if slices.ContainsFunc(t.markers, area.Contains) || len(area.ClipLinesXY(t.lines...)) > 0 {
			return false
		}
	}
	return !slices.ContainsFunc(p.notes, func(n placedNote) bool { return overlap(n.box, box) })
}

func overlap(a, b vg.Rectangle) bool {
	return a.Min.X < b.Max.X && b.Min.X < a.Max.X && a.Min.Y < b.Max.Y && b.Min.Y < a.Max.Y
}

func (l legend) draw(c draw.Canvas, corner vg.Point) {
	for i, e := range l.entries {
		x := corner.X + vg.Length(i/l.rows())*l.columnWidth + legendGap/2
		y := corner.Y + l.size().Y - (vg.Length(i%l.rows())+0.5)*rowHeight
		// Each stripe of a swatch reaches to its end, under the later ones, so that no seam shows.
		for k, colour := range e.fill {
			from := x + 1 + (sampleWidth-2)*vg.Length(k)/vg.Length(len(e.fill))
			fillBox(c, vg.Rectangle{Min: vg.Point{X: from, Y: y - 3.5}, Max: vg.Point{X: x + sampleWidth - 1, Y: y + 3.5}}, colour)
		}
		if e.fill == nil {
			sample := Series{Line: e.line, Marker: e.marker, Colour: e.colour, Guide: e.guide}
			if e.line != NoLine {
				c.StrokeLine2(sample.lineStyle(), x, y, x+sampleWidth, y)
			}
			sample.drawMarker(c, vg.Point{X: x + sampleWidth/2.0, Y: y})
		}
		l.labels[i].draw(c, x+sampleWidth+legendGap, y-0.3*tickSize, alignLeft)
	}
}

func fillBox(c draw.Canvas, box vg.Rectangle, fill color.Color) {
	c.SetColor(fill)
	c.Fill(box.Path())
}
