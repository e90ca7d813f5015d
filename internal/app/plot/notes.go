package plot

import (
	"cmp"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

type placedNote struct {
	label label
	box   vg.Rectangle
	point vg.Point
}

const (
	noteGap = 4
	// noteReach is how far a note may move from its point, to which a line then leads.
	noteReach = 100
)

// gapTo returns the shortest way from a point to a box.
func gapTo(box vg.Rectangle, from vg.Point) vg.Point {
	return vg.Point{X: min(max(from.X, box.Min.X), box.Max.X), Y: min(max(from.Y, box.Min.Y), box.Max.Y)}.Sub(from)
}

func length(p vg.Point) float64 { return math.Hypot(float64(p.X), float64(p.Y)) }

// placeNotes puts each note in the nearest place that is clear of curves, bands and ticks, if there is one.
func (p *panelLayout) placeNotes() {
	if len(p.Notes) == 0 {
		return
	}
	var shifts []vg.Point
	for y := vg.Length(noteReach); y >= -noteReach; y -= 2 {
		for x := vg.Length(-noteReach); x <= noteReach; x += 2 {
			if math.Abs(float64(y)) >= 2*noteGap {
				shifts = append(shifts, vg.Point{X: x, Y: y})
			}
		}
	}
	slices.SortStableFunc(shifts, func(a, b vg.Point) int { return cmp.Compare(a.Dot(a), b.Dot(b)) })
	inset := vg.Point{X: tickLength + 1.5, Y: tickLength + 1.5}
	frame := draw.Canvas{Rectangle: vg.Rectangle{Max: p.size}}
	room := draw.Canvas{Rectangle: vg.Rectangle{Min: inset, Max: p.size.Sub(inset)}}
	for _, note := range p.Notes {
		at, ok := p.point(note.X, note.Y)
		if !ok || !frame.Contains(at) {
			continue
		}
		text := typeset(note.Text, tickSize)
		half := vg.Point{X: text.width() / 2, Y: 0.4 * tickSize}
		for _, shift := range shifts {
			box := vg.Rectangle{Min: at.Add(shift).Sub(half), Max: at.Add(shift).Add(half)}
			// A note that is not over its point stands well off the plateau, so that the line to it shows.
			cramped := math.Abs(float64(shift.X)) > float64(half.X)/2 && math.Abs(float64(shift.Y)) < 5*noteGap
			if !cramped && room.Contains(box.Min) && room.Contains(box.Max) && !p.onBand(box) && p.isClear(box, 2) {
				p.notes = append(p.notes, placedNote{text, box, at})
				break
			}
		}
	}
}

// onBand reports whether a box touches a band.
func (p *panelLayout) onBand(box vg.Rectangle) bool {
	box.Min.X, box.Max.X = box.Min.X-1, box.Max.X+1
	return slices.ContainsFunc(p.Bands, func(b Band) bool { return overlap(p.bandBox(b), box) })
}

func (n placedNote) draw(c draw.Canvas) {
	n.label.draw(c, n.box.Min.X, n.box.Min.Y, alignLeft)
	if way := gapTo(n.box, n.point); length(way) >= 2.5*noteGap {
		end := n.point.Add(way.Scale(vg.Length(1 - 1.5/length(way))))
		c.StrokeLines(draw.LineStyle{Color: palette[Grey], Width: 0.5}, []vg.Point{n.point, end})
		Series{Marker: Dot, Colour: Grey}.drawMarker(c, n.point)
	}
}
