package plot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

var frameStyle = draw.LineStyle{Color: color.Black, Width: 0.6}

// panelLayout is a panel measured for a frame whose lower left corner is the origin.
type panelLayout struct {
	Panel
	size                      vg.Point
	x, y, heat                scale
	xTicks, yTicks, heatTicks []tick
	title                     []label
	traces                    []trace
	notes                     []placedNote
	legend                    legend
}

const (
	tickLength = 3.5
	// valueMargin is the room above and below the data, as a share of its range.
	valueMargin = 0.06
)

// layOutPanel measures a panel. Its legend is left out if it adds nothing to the entries shown.
func layOutPanel(panel Panel, size vg.Point, shown []entry) *panelLayout {
	p := &panelLayout{Panel: panel, size: size, title: wrap(panel.Title, labelSize, size.X+20, 3)}
	p.fitScales()
	var entries []entry
	enter := func(e entry) {
		if e.text != "" && !slices.ContainsFunc(entries, e.equals) {
			entries = append(entries, e)
		}
	}
	coloured := 0
	for _, s := range p.Series {
		if s.Colour == Auto {
			s.Colour = NthColour(coloured)
			coloured++
		}
		if t := p.trace(s); len(t.lines)+len(t.markers) > 0 || s.Key {
			p.traces = append(p.traces, t)
			enter(entry{text: s.Label, line: s.Line, marker: s.Marker, colour: s.Colour, guide: s.Guide})
		}
	}
	for _, b := range p.Bands {
		if p.bandBox(b).Size().X > 0 {
			enter(entry{text: b.Label, fill: pattern{b.fill()}})
		}
	}
	if p.Categories != nil {
		for i, name := range p.Categories.Names {
			enter(entry{text: name, fill: p.Categories.pattern(i)})
		}
	}
	if !slices.ContainsFunc(entries, func(e entry) bool { return !slices.ContainsFunc(shown, e.equals) }) {
		entries = nil
	}
	p.placeNotes()
	p.legend = newLegend(entries, p)
	return p
}

// valuesInView returns the values that the vertical axis must hold: those within the limits of x, if it has any.
func (p Panel) valuesInView() (ys [][]float64) {
	for _, s := range p.Series {
		if s.Guide {
			continue
		}
		if p.X.Min >= p.X.Max || p.Y.Log {
			ys = append(ys, s.Y)
			continue
		}
		lo, hi := math.Inf(1), math.Inf(-1)
		for i := range min(len(s.X), len(s.Y)) {
			if s.X[i] >= p.X.Min && s.X[i] <= p.X.Max && finite(s.Y[i]) {
				lo, hi = min(lo, s.Y[i]), max(hi, s.Y[i])
			}
		}
		ys = append(ys, []float64{lo, hi})
	}
	return ys
}

func (p *panelLayout) fitScales() {
	var xs [][]float64
	ys, xMargin, yMargin := p.valuesInView(), 0.0, valueMargin
	for _, s := range p.Series {
		if s.Guide {
			continue
		}
		xs = append(xs, s.X)
		if s.Marker != NoMarker {
			xMargin = 0.04
		}
	}
	if len(p.Notes) > 0 {
		yMargin = 0.15
	}
	if m := p.Heat; m != nil {
		xs, ys, xMargin, yMargin = [][]float64{edges(p.X, m.X)}, [][]float64{m.Y}, 0, 0
		p.heat = fit(Axis{}, 0, m.Values...)
		p.heatTicks = p.heat.ticks(nil, 7)
	}
	if m := p.Categories; m != nil {
		xs, ys, xMargin, yMargin = [][]float64{edges(p.X, m.X)}, [][]float64{edges(p.Y, m.Y)}, 0, 0
	}
	p.x, p.y = fit(p.X, xMargin, xs...), fit(p.Y, yMargin, ys...)
	p.yTicks = p.y.ticks(p.Y.Ticks, 7)
	for count := 8; count > 2; count-- {
		if p.xTicks = p.x.ticks(p.X.Ticks, count); (widest(p.xTicks)+6)*vg.Length(count) < p.size.X {
			break
		}
	}
}

func (p *panelLayout) point(x, y float64) (at vg.Point, ok bool) {
	// Points far outside are drawn in, so that clipping does not overflow.
	const far = 1e6
	u, v := p.x.share(x), p.y.share(y)
	return vg.Point{X: p.size.X * vg.Length(min(max(u, -far), far)), Y: p.size.Y * vg.Length(min(max(v, -far), far))}, finite(u) && finite(v)
}

func (b Band) fill() color.NRGBA {
	if b.Colour == Auto {
		b.Colour = Grey
	}
	return tint(b.Colour)
}

func (p *panelLayout) bandBox(b Band) vg.Rectangle {
	const leastWidth = 4
	from, to := p.size.X*vg.Length(p.x.share(b.From)), p.size.X*vg.Length(p.x.share(b.To))
	if !finite(float64(to - from)) {
		return vg.Rectangle{}
	}
	grow := max(leastWidth-(to-from), 0) / 2
	inFrame := func(x vg.Length) vg.Length { return min(max(x, 0), p.size.X) }
	return vg.Rectangle{Min: vg.Point{X: inFrame(from - grow)}, Max: vg.Point{X: inFrame(to + grow), Y: p.size.Y}}
}

func widest(ticks []tick) vg.Length {
	var width vg.Length
	for _, t := range ticks {
		width = max(width, typeset(t.text, tickSize).width())
	}
	return width
}

// xAxisDepth is the room under the frame for its tick labels and its own label.
const xAxisDepth = tickSize + labelSize + 12

// margins returns the room that the panel needs around its frame.
func (p *panelLayout) margins() (left, right, below, above vg.Length) {
	left, right = widest(p.yTicks)+labelSize+14, widest(p.xTicks)/2+4
	if p.Heat != nil {
		right = barGap + barWidth + widest(p.heatTicks) + labelSize + 14
	}
	below, above = xAxisDepth+2, vg.Length(len(p.title))*lineHeight+8
	if len(p.legend.entries) > 0 && !p.legend.inside {
		below += p.legend.size().Y + 4
	}
	return left, right, below, above
}

func (p *panelLayout) draw(c draw.Canvas) {
	if p.Heat != nil {
		p.drawHeat(c)
		p.drawColourBar(c)
	}
	if p.Categories != nil {
		p.drawCategories(c)
	}
	for _, b := range p.Bands {
		fillBox(c, p.bandBox(b), b.fill())
	}
	for _, guides := range []bool{true, false} {
		for _, t := range p.traces {
			if t.Guide == guides {
				t.draw(c)
			}
		}
	}
	for _, n := range p.notes {
		n.draw(c)
	}
	p.drawAxes(c)
	drawLines(c, p.title, p.size.X/2, p.size.Y+vg.Length(len(p.title))*lineHeight+3)
	corner := p.legend.corner
	if size := p.legend.size(); !p.legend.inside {
		corner = vg.Point{X: (p.size.X - size.X) / 2, Y: -xAxisDepth - size.Y}
	}
	p.legend.draw(c, corner)
}

func (p *panelLayout) drawAxes(c draw.Canvas) {
	path := vg.Rectangle{Max: p.size}.Path()
	mark := func(t tick, from, across, inward vg.Point) {
		if t.text == "" {
			inward = inward.Scale(0.5)
		}
		path.Move(from)
		path.Line(from.Add(inward))
		path.Move(from.Add(across))
		path.Line(from.Add(across).Sub(inward))
	}
	for _, t := range p.xTicks {
		x := p.size.X * vg.Length(t.share)
		mark(t, vg.Point{X: x}, vg.Point{Y: p.size.Y}, vg.Point{Y: tickLength})
		typeset(t.text, tickSize).draw(c, x, -tickSize-2.5, alignCentre)
	}
	for _, t := range p.yTicks {
		y := p.size.Y * vg.Length(t.share)
		mark(t, vg.Point{Y: y}, vg.Point{X: p.size.X}, vg.Point{X: tickLength})
		typeset(t.text, tickSize).draw(c, -3.5, y-0.33*tickSize, alignRight)
	}
	c.SetLineStyle(frameStyle)
	c.Stroke(path)
	typeset(p.X.Label, labelSize).draw(c, p.size.X/2, -tickSize-labelSize-5, alignCentre)
	drawUpwards(c, p.Y.Label, -widest(p.yTicks)-10, p.size.Y)
}

// drawUpwards centres text on a height, with its baseline at x.
func drawUpwards(c draw.Canvas, text string, x, height vg.Length) {
	c.Push()
	c.Translate(vg.Point{X: x, Y: height / 2})
	c.Rotate(math.Pi / 2)
	typeset(text, labelSize).draw(c, 0, 0, alignCentre)
	c.Pop()
}
