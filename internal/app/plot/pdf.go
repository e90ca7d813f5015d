package plot

import (
	"bytes"
	"fmt"
	"image"
	"image/color"
	"image/png"
	"io"
	"math"
	"strings"

	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	"codeberg.org/go-pdf/fpdf"
	xfont "golang.org/x/image/font"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// pdfSurface stands in for gonum's PDF canvas, whose fonts stop at Windows-1252 and so have no Greek.
// It draws what this package needs: straight paths, opaque colours, text and images.
type pdfSurface struct {
	doc    *fpdf.Fpdf
	height float64
	images int
}

func newPDF(size vg.Point) surface {
	doc := fpdf.NewCustom(&fpdf.InitType{UnitStr: "pt", Size: fpdf.SizeType{Wd: size.X.Points(), Ht: size.Y.Points()}})
	doc.AddUTF8FontFromBytes("LiberationSerif", "", bytes.Clone(liberationserifregular.TTF))
	doc.AddUTF8FontFromBytes("LiberationSerif", "I", bytes.Clone(liberationserifitalic.TTF))
	doc.AddPage()
	doc.SetLineJoinStyle("round")
	return &pdfSurface{doc: doc, height: size.Y.Points()}
}

// at converts to fpdf's coordinates, which run down from the top.
func (s *pdfSurface) at(p vg.Point) (x, y float64) { return p.X.Points(), s.height - p.Y.Points() }

func (s *pdfSurface) SetLineWidth(width vg.Length) { s.doc.SetLineWidth(width.Points()) }

func (s *pdfSurface) SetLineDash(pattern []vg.Length, offset vg.Length) {
	lengths := make([]float64, len(pattern))
	for i, length := range pattern {
		lengths[i] = length.Points()
	}
	s.doc.SetDashPattern(lengths, offset.Points())
}

func (s *pdfSurface) SetColor(c color.Color) {
	r, g, b, _ := c.RGBA()
	s.doc.SetDrawColor(int(r>>8), int(g>>8), int(b>>8))
	s.doc.SetFillColor(int(r>>8), int(g>>8), int(b>>8))
}

func (s *pdfSurface) Rotate(angle float64) {
	sin, cos := math.Sincos(angle)
	s.doc.Transform(fpdf.TransformMatrix{A: cos, B: sin, C: -sin, D: cos})
}

func (s *pdfSurface) Translate(by vg.Point) {
	s.doc.Transform(fpdf.TransformMatrix{A: 1, D: 1, E: by.X.Points(), F: by.Y.Points()})
}

func (s *pdfSurface) Scale(x, y float64) { s.doc.Transform(fpdf.TransformMatrix{A: x, D: y}) }
func (s *pdfSurface) Push()              { s.doc.TransformBegin() }
func (s *pdfSurface) Pop()               { s.doc.TransformEnd() }
func (s *pdfSurface) Stroke(p vg.Path)   { s.paint(p, "D") }
func (s *pdfSurface) Fill(p vg.Path)     { s.paint(p, "F") }

func (s *pdfSurface) paint(path vg.Path, style string) {
	for _, part := range path {
		switch part.Type {
		case vg.MoveComp:
			s.doc.MoveTo(s.at(part.Pos))
		case vg.LineComp:
			s.doc.LineTo(s.at(part.Pos))
		case vg.CloseComp:
			s.doc.ClosePath()
		default:
			s.doc.SetErrorf("plot: a PDF path must be straight")
		}
	}
	s.doc.DrawPath(style)
}

func (s *pdfSurface) FillString(face font.Face, at vg.Point, text string) {
	style := ""
	if face.Font.Style == xfont.StyleItalic {
		style = "I"
	}
	s.doc.SetFont("LiberationSerif", style, face.Font.Size.Points())
	x, y := s.at(at)
	s.doc.Text(x, y, text)
}

func (s *pdfSurface) DrawImage(box vg.Rectangle, img image.Image) {
	var encoded bytes.Buffer
	s.doc.SetError(png.Encode(&encoded, img))
	s.images++
	name, options := fmt.Sprint("image", s.images), fpdf.ImageOptions{ImageType: "png", AllowNegativePosition: true}
	s.doc.RegisterImageOptionsReader(name, options, &encoded)
	x, y := s.at(vg.Point{X: box.Min.X, Y: box.Max.Y})
	s.doc.ImageOptions(name, x, y, box.Size().X.Points(), box.Size().Y.Points(), false, options, 0, "")
}

func (s *pdfSurface) write(w io.Writer, title, source string) error {
	s.doc.SetTitle(basicPlane(title), true)
	s.doc.SetSubject(basicPlane(source), true)
	return s.doc.Output(w)
}

// basicPlane keeps text within the characters that fpdf can put in metadata.
func basicPlane(text string) string {
	return strings.Map(func(r rune) rune {
		if r > 0xFFFF {
			return '□'
		}
		return r
	}, printable(text))
}
