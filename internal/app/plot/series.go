package plot

import (
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var dashes = map[Line][]vg.Length{Dashed: {4.5, 2.5}, Dotted: {1, 1.8}, DashDot: {5.5, 2, 1, 2}}

func (s Series) lineStyle() draw.LineStyle {
	style := draw.LineStyle{Color: palette[s.Colour], Width: 1.1, Dashes: dashes[s.Line]}
	if s.Guide {
		style.Width = 0.8
	}
	return style
}

// trace is a series in the coordinates of its panel, cut to the frame.
type trace struct {
	Series
	lines   [][]vg.Point
	markers []vg.Point
}

func (p *panelLayout) trace(s Series) trace {
	t := trace{Series: s}
	frame := draw.Canvas{Rectangle: vg.Rectangle{Max: p.size}}
	var piece []vg.Point
	endPiece := func() {
		if s.Line != NoLine && len(piece) > 1 {
			t.lines = append(t.lines, frame.ClipLinesXY(thin(piece))...)
		}
		piece = nil
	}
	for i := range min(len(s.X), len(s.Y)) {
		at, ok := p.point(s.X[i], s.Y[i])
		if !ok {
			endPiece()
			continue
		}
		// Thinning on the way bounds the memory.
		if piece = append(piece, at); i%(1<<16) == 0 {
			piece = thin(piece)
		}
		if s.Marker != NoMarker && frame.Contains(at) {
			t.markers = append(t.markers, at)
		}
	}
	endPiece()
	return t
}

// thin keeps the ends and the extremes of each run of points too close in x to tell apart,
// so that a mesh of millions of nodes draws quickly and loses no spike.
func thin(points []vg.Point) []vg.Point {
	const (
		fewPoints = 4000
		column    = 0.15
	)
	if len(points) <= fewPoints {
		return points
	}
	var kept []vg.Point
	for first := 0; first < len(points); {
		last, lowest, highest := first, first, first
		for last+1 < len(points) && math.Abs(float64(points[last+1].X-points[first].X)) < column {
			last++
			if points[last].Y < points[lowest].Y {
				lowest = last
			}
			if points[last].Y > points[highest].Y {
				highest = last
			}
		}
		for _, i := range []int{first, min(lowest, highest), max(lowest, highest), last} {
			if len(kept) == 0 || kept[len(kept)-1] != points[i] {
				kept = append(kept, points[i])
			}
		}
		first = last + 1
	}
	return kept
}

func (t trace) draw(c draw.Canvas) {
	c.StrokeLines(t.lineStyle(), t.lines...)
	for _, at := range t.markers {
		t.drawMarker(c, at)
	}
}

func (s Series) drawMarker(c draw.Canvas, at vg.Point) {
	var path vg.Path
	switch s.Marker {
	case NoMarker:
		return
	case Circle:
		path = polygon(at, 2.6, 20, 0)
	case Square:
		path = polygon(at, 3.1, 4, math.Pi/4)
	case Triangle:
		path = polygon(at, 3.3, 3, math.Pi/2)
	case Diamond:
		path = polygon(at, 3.2, 4, 0)
	case Dot:
		c.SetColor(palette[s.Colour])
		c.Fill(polygon(at, 1.9, 16, 0))
		return
	case Cross:
		for _, dy := range []vg.Length{-2.4, 2.4} {
			path.Move(at.Sub(vg.Point{X: 2.4, Y: dy}))
			path.Line(at.Add(vg.Point{X: 2.4, Y: dy}))
		}
	}
	c.SetLineStyle(draw.LineStyle{Color: palette[s.Colour], Width: 0.8})
	c.Stroke(path)
}

func polygon(centre vg.Point, radius vg.Length, sides int, turn float64) vg.Path {
	path := make(vg.Path, 0, sides+1)
	for i := range sides {
		sin, cos := math.Sincos(turn + 2*math.Pi*float64(i)/float64(sides))
		path.Line(centre.Add(vg.Point{X: radius * vg.Length(cos), Y: radius * vg.Length(sin)}))
	}
	path[0].Type = vg.MoveComp
	path.Close()
	return path
}
