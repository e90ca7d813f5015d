package plot

import (
	"bytes"
	"compress/zlib"
	"encoding/binary"
	"hash/crc32"
	"image"
	"io"
	"math"
	"slices"

	"git.sr.ht/~sbinet/gg"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
)

const dotsPerInch = 216

type pngSurface struct {
	*vgimg.Canvas
	pixels *image.RGBA
	glyphs sfnt.Buffer
}

func newPNG(size vg.Point) surface { return newRaster(size, dotsPerInch) }

func newRaster(size vg.Point, dpi int) *pngSurface {
	pixels := image.NewRGBA(image.Rect(0, 0, int(size.X.Dots(float64(dpi))), int(size.Y.Dots(float64(dpi)))))
	painter := gg.NewContextForRGBA(pixels)
	painter.SetLineCapButt()
	painter.InvertY()
	return &pngSurface{Canvas: vgimg.NewWith(vgimg.UseImageWithContext(pixels, painter), vgimg.UseDPI(dpi)), pixels: pixels}
}

// FillString fills the outlines of the glyphs, which is quicker and sharper than resampling their bitmaps.
func (s *pngSurface) FillString(face font.Face, at vg.Point, text string) {
	const em = 2048
	unit := face.Font.Size / em
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: at.X + vg.Length(p.X)*unit, Y: at.Y - vg.Length(p.Y)*unit}
	}
	var path vg.Path
	for _, r := range text {
		// Typesetting left only characters that the font has.
		index, _ := face.Face.GlyphIndex(&s.glyphs, r)
		segments, _ := face.Face.LoadGlyph(&s.glyphs, index, em, nil)
		for _, segment := range segments {
			switch p := segment.Args; segment.Op {
			case sfnt.SegmentOpMoveTo:
				path.Move(place(p[0]))
			case sfnt.SegmentOpLineTo:
				path.Line(place(p[0]))
			default: // TrueType has no cubic curves
				path.QuadTo(place(p[0]), place(p[1]))
			}
		}
		at.X += face.Width(string(r))
	}
	s.Fill(path)
}

// write encodes the image itself, since image/png has no metadata and
// spends most of a plot's time on filters that line art does not need.
func (s *pngSurface) write(w io.Writer, title, source string) error {
	var compressed bytes.Buffer
	deflate, err := zlib.NewWriterLevel(&compressed, zlib.BestSpeed)
	if err != nil {
		return err
	}
	width, height := s.pixels.Rect.Dx(), s.pixels.Rect.Dy()
	row := make([]byte, 1+3*width) // filter 0, then red, green and blue
	for y := range height {
		pixels := s.pixels.Pix[y*s.pixels.Stride:]
		for x := range width {
			row[1+3*x], row[2+3*x], row[3+3*x] = pixels[4*x], pixels[4*x+1], pixels[4*x+2]
		}
		if _, err := deflate.Write(row); err != nil {
			return err
		}
	}
	if err := deflate.Close(); err != nil {
		return err
	}
	const bitDepth, trueColour, inMetres = 8, 2, 1
	perMetre := bigEndian(int(math.Round(dotsPerInch / 0.0254)))
	_, err = w.Write(slices.Concat([]byte("\x89PNG\r\n\x1a\n"),
		pngChunk("IHDR", slices.Concat(bigEndian(width), bigEndian(height), []byte{bitDepth, trueColour, 0, 0, 0})),
		pngChunk("pHYs", slices.Concat(perMetre, perMetre, []byte{inMetres})),
		pngChunk("iTXt", []byte("Title\x00\x00\x00\x00\x00"+printable(title))),
		pngChunk("iTXt", []byte("Description\x00\x00\x00\x00\x00"+printable(source))),
		pngChunk("IDAT", compressed.Bytes()),
		pngChunk("IEND", nil)))
	return err
}

func bigEndian(n int) []byte { return binary.BigEndian.AppendUint32(nil, uint32(n)) }

func pngChunk(kind string, data []byte) []byte {
	chunk := slices.Concat(bigEndian(len(data)), []byte(kind), data)
	return binary.BigEndian.AppendUint32(chunk, crc32.ChecksumIEEE(chunk[4:]))
}
