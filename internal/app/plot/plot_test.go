package plot

import (
	"bytes"
	"encoding/xml"
	"errors"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/plot/vg"
)

const awkward = `</text><script>alert("1")</script> $\frac{a$ & 日本 😀` + "\x00"

func gallery() Figure {
	x, y := sampled(0, 10, math.Sin)
	grid := []float64{1, 2, 4}
	return Figure{Title: "α = 4, u₋ = 10⁻³ " + awkward, Source: awkward, Panels: []Panel{
		{
			X: Axis{Label: "x"}, Y: Axis{Label: "u₊ = φ(u₋)"},
			Series: []Series{{Label: "a sine", X: x, Y: y}, {Label: "bound", X: x, Y: x, Line: Dashed, Guide: true}},
			Bands:  []Band{{Label: "shock", From: 3, To: 3, Colour: Red}}, Notes: []Note{{X: 2, Y: 1, Text: "top"}},
		},
		{
			Title: "logarithmic", X: Axis{Label: "c = ε/h", Log: true}, Y: Axis{Label: "error", Log: true},
			Series: []Series{{Label: "order 4", X: []float64{1, 10, 20, 40}, Y: []float64{1, 1e-4, 0, 1e-7}, Marker: Circle}},
		},
		{Heat: &HeatMap{Label: "τ", X: grid, Y: grid[:2], Values: [][]float64{{1, 2, 3}, {4, 5, math.NaN()}}}},
		{Categories: &CategoryMap{Names: []string{"fan", "shock"}, X: grid, Y: grid[:2], Cells: [][]int{{0, 0, 1}, {1, -1, 0}}}},
	}}
}

func render(t *testing.T, f Figure, format Format) []byte {
	t.Helper()
	var out bytes.Buffer
	if err := f.Render(&out, format); err != nil {
		t.Fatal(err)
	}
	return out.Bytes()
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("drawing images is slow under emulation")
	}
}

func TestUsersTextStaysTextInSVG(t *testing.T) {
	figure := gallery()
	figure.Panels = figure.Panels[:2]
	decoder := xml.NewDecoder(bytes.NewReader(render(t, figure, SVG)))
	var text strings.Builder
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			t.Fatal(err)
		}
		switch token := token.(type) {
		case xml.StartElement:
			if token.Name.Local == "script" {
				t.Error("the title became a script")
			}
		case xml.CharData:
			text.WriteString(strings.Trim(string(token), "\n"))
		}
	}
	// Each is in the title, the description and the drawing.
	for _, want := range []string{`<script>alert("1")</script>`, `$\frac{a$`} {
		if got := strings.Count(text.String(), want); got != 3 {
			t.Errorf("%s appears %d times, want 3", want, got)
		}
	}
}

func TestPDFEmbedsItsFontsAndImages(t *testing.T) {
	skipIfShort(t)
	pdf := render(t, gallery(), PDF)
	if fonts, images := bytes.Count(pdf, []byte("/FontFile2")), bytes.Count(pdf, []byte("/Subtype /Image")); fonts != 2 || images != 3 {
		t.Errorf("the PDF embeds %d fonts and %d images, want 2 and 3", fonts, images)
	}
}

func TestPNGPutsCellsWhereTheyBelong(t *testing.T) {
	skipIfShort(t)
	figure := Figure{Panels: gallery().Panels[3:]}
	img, err := png.Decode(bytes.NewReader(render(t, figure, PNG)))
	if err != nil {
		t.Fatal(err)
	}
	page, cells := figure.layOut(), figure.Panels[0].Categories
	for row, y := range cells.Y {
		for column, x := range cells.X {
			at, _ := page.panels[0].point(x, y)
			at = at.Add(page.origins[0])
			r, g, b, _ := img.At(int(at.X.Dots(dotsPerInch)), int((page.size.Y - at.Y).Dots(dotsPerInch))).RGBA()
			if wantR, wantG, wantB, _ := new(CategoryMap).pattern(cells.Cells[row][column])[0].RGBA(); r != wantR || g != wantG || b != wantB {
				t.Errorf("the cell at (%g, %g) has the wrong colour", x, y)
			}
		}
	}
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		axis Axis
		want string
	}{
		{Axis{Min: -0.31, Max: 0.25}, "−0.3 −0.2 −0.1 0.0 0.1 0.2"},
		{Axis{Min: 0, Max: 2500}, "0 500 1000 1500 2000 2500"},
		{Axis{Min: 0, Max: 3e-7}, "0 5×10⁻⁸ 10⁻⁷ 1.5×10⁻⁷ 2×10⁻⁷ 2.5×10⁻⁷ 3×10⁻⁷"},
		{Axis{Min: 1, Max: 40, Log: true}, "1 2 5 10 20"},
		{Axis{Min: 1e-12, Max: 1, Log: true}, "10⁻¹² 10⁻¹⁰ 10⁻⁸ 10⁻⁶ 10⁻⁴ 10⁻² 10⁰"},
		{Axis{Min: 3, Max: 9, Ticks: []float64{4, 6, 8, 10}}, "4 6 8"},
	} {
		var texts []string
		for _, tick := range fit(c.axis, 0).ticks(c.axis.Ticks, 7) {
			texts = append(texts, tick.text)
		}
		if got := strings.Join(strings.Fields(strings.Join(texts, " ")), " "); got != c.want {
			t.Errorf("%+v: got %q, want %q", c.axis, got, c.want)
		}
	}
}

func TestDegenerateDataDrawsNothingInvalid(t *testing.T) {
	for _, values := range [][]float64{nil, {0}, {3, 3}, {math.NaN(), math.Inf(1)}, {-1e308, 1e308}, {1, 1 + 1e-15}, {0, 5e-324}, {1e-200, 1e200}} {
		for _, log := range []bool{false, true} {
			panel := Panel{X: Axis{Log: log}, Y: Axis{Log: log}, Series: []Series{{Label: "s", X: values, Y: values, Marker: Dot}}}
			if svg := string(render(t, Figure{Panels: []Panel{panel}}, SVG)); strings.Contains(svg, "NaN") || strings.Contains(svg, "Inf") {
				t.Errorf("%v (log %t) gives coordinates that are not finite", values, log)
			}
		}
	}
}

func TestLegendHidesNoData(t *testing.T) {
	place := func(f func(float64) float64) legend {
		x, y := sampled(0, 1, f)
		return layOutPanel(Panel{Series: []Series{{Label: "curve", X: x, Y: y}}}, vg.Point{X: 200, Y: 150}, nil).legend
	}
	if l := place(func(x float64) float64 { return x }); !l.inside || l.corner.X > 10 || l.corner.Y < 100 {
		t.Errorf("beside a rising line the legend is at %v, want the upper left", l.corner)
	}
	if l := place(func(x float64) float64 { return math.Sin(80 * x) }); l.inside {
		t.Errorf("the legend covers a curve that fills the frame, at %v", l.corner)
	}
}

func TestThinningKeepsSpikes(t *testing.T) {
	points := make([]vg.Point, 20000)
	for i := range points {
		points[i].X = vg.Length(i) / 1000
	}
	points[7001].Y, points[7002].Y = 5, -5
	kept := thin(points)
	if len(kept) > 600 || !slices.Contains(kept, points[7001]) || !slices.Contains(kept, points[7002]) {
		t.Errorf("kept %d points, or lost a spike", len(kept))
	}
}

// sampled returns f at evenly spaced points from one end to the other.
func sampled(from, to float64, f func(x float64) float64) (xs, ys []float64) {
	const intervals = 240
	for i := range intervals + 1 {
		x := from + (to-from)*float64(i)/intervals
		xs, ys = append(xs, x), append(ys, f(x))
	}
	return xs, ys
}
