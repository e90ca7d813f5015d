package plot

import (
	"image"
	"image/color"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// edges returns the boundaries of the cells around increasing centres, halfway between them on the axis.
func edges(axis Axis, centres []float64) []float64 {
	s, n := scale{log: axis.Log}, len(centres)
	if n == 0 {
		return nil
	}
	if n == 1 {
		around := fit(Axis{Log: axis.Log}, 0, centres)
		return []float64{around.value(0), around.value(1)}
	}
	between := func(i, j int, t float64) float64 {
		return s.unwarp(s.warp(centres[i])*(1-t) + s.warp(centres[j])*t)
	}
	bounds := []float64{between(0, 1, -0.5)}
	for i := range n - 1 {
		bounds = append(bounds, between(i, i+1, 0.5))
	}
	return append(bounds, between(n-2, n-1, 1.5))
}

// cellsUnder returns the cell under each of count pixels along a scale, or -1 where there is none.
func cellsUnder(s scale, bounds []float64, count int) []int {
	cells := make([]int, count)
	for i := range cells {
		after, _ := slices.BinarySearch(bounds, s.value((float64(i)+0.5)/float64(count)))
		if cells[i] = after - 1; after == len(bounds) {
			cells[i] = -1
		}
	}
	return cells
}

// pixelsPerPoint is the resolution of a map. Vector cells would make huge files with seams.
const pixelsPerPoint = 3

// drawPixels fills the frame with an image whose pixels are asked for row by row, from the lower left.
func (p *panelLayout) drawPixels(c draw.Canvas, columns, rows int, colourOf func(i, j int) color.NRGBA) {
	img := image.NewNRGBA(image.Rect(0, 0, columns, rows))
	for j := range rows {
		for i := range columns {
			img.SetNRGBA(i, rows-1-j, colourOf(i, j))
		}
	}
	c.DrawImage(vg.Rectangle{Max: p.size}, img)
}

func (p *panelLayout) drawCategories(c draw.Canvas) {
	m, patterns := p.Categories, map[int]pattern{}
	columns := cellsUnder(p.x, edges(p.X, m.X), int(pixelsPerPoint*p.size.X))
	rows := cellsUnder(p.y, edges(p.Y, m.Y), int(pixelsPerPoint*p.size.Y))
	p.drawPixels(c, len(columns), len(rows), func(i, j int) color.NRGBA {
		if columns[i] < 0 || rows[j] < 0 {
			return white
		}
		category := m.Cells[rows[j]][columns[i]]
		if patterns[category] == nil {
			patterns[category] = m.pattern(category)
		}
		return patterns[category].at(vg.Length(i) / pixelsPerPoint)
	})
}

// Samples of viridis, which grows evenly in lightness and so survives printing in grey.
var heatStops = []color.NRGBA{
	{68, 1, 84, 255}, {71, 45, 123, 255}, {59, 82, 139, 255}, {44, 114, 142, 255}, {33, 145, 140, 255},
	{40, 174, 128, 255}, {94, 201, 98, 255}, {173, 220, 48, 255}, {253, 231, 37, 255},
}

func heatColour(share float64) color.NRGBA {
	if !finite(share) {
		return white
	}
	at := min(max(share, 0), 1) * float64(len(heatStops)-1)
	stop := min(int(at), len(heatStops)-2)
	return blend(heatStops[stop], heatStops[stop+1], at-float64(stop))
}

const barGap, barWidth = 8, 9

// drawColourBar draws the key to a heat map to the right of the frame.
func (p *panelLayout) drawColourBar(c draw.Canvas) {
	const shades = 256
	img := image.NewNRGBA(image.Rect(0, 0, 8, shades))
	for j := range shades {
		for i := range img.Rect.Dx() {
			img.SetNRGBA(i, shades-1-j, heatColour(float64(j)/(shades-1)))
		}
	}
	bar := vg.Rectangle{Min: vg.Point{X: p.size.X + barGap}, Max: p.size.Add(vg.Point{X: barGap + barWidth})}
	c.DrawImage(bar, img)
	c.SetLineStyle(frameStyle)
	c.Stroke(bar.Path())
	for _, t := range p.heatTicks {
		if y := p.size.Y * vg.Length(t.share); t.text != "" {
			c.StrokeLine2(frameStyle, bar.Max.X, y, bar.Max.X+2, y)
			typeset(t.text, tickSize).draw(c, bar.Max.X+4, y-0.33*tickSize, alignLeft)
		}
	}
	drawUpwards(c, p.Heat.Label, bar.Max.X+widest(p.heatTicks)+6+labelSize, p.size.Y)
}
