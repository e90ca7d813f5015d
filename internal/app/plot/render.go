package plot

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"path/filepath"
	"strings"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Format is a kind of file, named by its extension.
type Format string

// The formats.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Endings lists those of the names of plots and movies.
func Endings() []string { return []string{string(PNG), string(SVG), string(PDF), "gif"} }

// FormatOf returns the format that a file's name asks for.
func FormatOf(path string) (Format, error) {
	format := Format(strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if IsMovie(path) {
		return "", fmt.Errorf("%s would be a movie, which only solve's --plot makes; use .png, .svg or .pdf", path)
	}
	if surfaces[format] == nil {
		return "", fmt.Errorf("the name %q must end in .png, .svg or .pdf", path)
	}
	return format, nil
}

// surface is a canvas that can write itself out with a title and a description.
type surface interface {
	vg.Canvas
	write(w io.Writer, title, source string) error
}

var surfaces = map[Format]func(size vg.Point) surface{PNG: newPNG, SVG: newSVG, PDF: newPDF}

// Render writes the figure.
func (f Figure) Render(w io.Writer, format Format) error {
	if surfaces[format] == nil {
		return fmt.Errorf("plot: unknown format %q", format)
	}
	if len(f.Panels) == 0 {
		return errors.New("plot: the figure has no panel")
	}
	page := f.layOut()
	canvas := surfaces[format](page.size)
	page.draw(canvas)
	return canvas.write(w, f.Title+f.caveat, f.Source)
}

func (page pageLayout) draw(canvas vg.Canvas) {
	drawLines(canvas, page.title, page.size.X/2, page.size.Y-2)
	for i, panel := range page.panels {
		canvas.Push()
		canvas.Translate(page.origins[i])
		panel.draw(draw.Canvas{Canvas: canvas})
		canvas.Pop()
	}
	page.legend.draw(draw.Canvas{Canvas: canvas}, vg.Point{X: (page.size.X - page.legend.size().X) / 2, Y: legendGap})
}

type pageLayout struct {
	size    vg.Point
	title   []label
	panels  []*panelLayout
	origins []vg.Point
	legend  legend
}

// layOut gives every panel a frame of one size, lined up in rows and columns, and sizes the page to fit.
func (f Figure) layOut() pageLayout {
	columns := min(cmp.Or(max(f.Columns, 0), 2), len(f.Panels))
	rows := (len(f.Panels) + columns - 1) / columns
	frame := vg.Point{X: 205, Y: 165}
	switch {
	case columns == 1 && rows == 1:
		frame = vg.Point{X: 320, Y: 205}
	case columns == 1:
		frame = vg.Point{X: 320, Y: 135}
	}
	var (
		page         pageLayout
		shown        []entry
		left, right  = make([]vg.Length, columns), make([]vg.Length, columns)
		below, above = make([]vg.Length, rows), make([]vg.Length, rows)
	)
	for _, panel := range f.Panels {
		p := layOutPanel(panel, frame, shown)
		page.panels, shown = append(page.panels, p), append(shown, p.legend.entries...)
	}
	for i, p := range page.panels {
		// The only legend of a figure, if it is not inside its panel, goes under them all.
		if !p.legend.inside && len(p.legend.entries) == len(shown) {
			page.legend, p.legend = p.legend, legend{columns: 1}
		}
		row, column := i/columns, i%columns
		l, r, b, a := p.margins()
		left[column], right[column] = max(left[column], l), max(right[column], r)
		below[row], above[row] = max(below[row], b), max(above[row], a)
	}
	xs, ys := make([]vg.Length, columns), make([]vg.Length, rows)
	for column := range columns {
		xs[column] = page.size.X + left[column]
		page.size.X = xs[column] + frame.X + right[column]
	}
	page.legend.spread(page.size.X - 10)
	if len(page.legend.entries) > 0 {
		page.size.Y = page.legend.size().Y + legendGap
	}
	for row := rows - 1; row >= 0; row-- {
		ys[row] = page.size.Y + below[row]
		page.size.Y = ys[row] + frame.Y + above[row]
	}
	for i := range f.Panels {
		page.origins = append(page.origins, vg.Point{X: xs[i%columns], Y: ys[i/columns]})
	}
	page.title = wrap(f.Title+f.caveat, labelSize, page.size.X-10, 6)
	page.size.Y += vg.Length(len(page.title)) * lineHeight
	page.size = vg.Point{X: vg.Length(math.Ceil(page.size.X.Points())), Y: vg.Length(math.Ceil(page.size.Y.Points()))}
	return page
}
