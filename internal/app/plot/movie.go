package plot

import (
	"bytes"
	"errors"
	"image"
	"image/color"
	"image/gif"
	"io"
	"math"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
)

// A run keeps at most 101 frames of 1024 cells, which with these bounds a movie's size and memory.
const (
	movieDotsPerInch = 120
	// Times are in hundredths of a second. Browsers slow down frames that are shorter than leastDelay.
	movieLength, lastDelay, leastDelay = 600, 150, 2
)

// IsMovie reports whether a file's name asks for a movie.
func IsMovie(path string) bool { return strings.EqualFold(filepath.Ext(path), ".gif") }

// RenderMovie writes a GIF of the run whose [Profile] the figure is. The problem must have asked for History.
func (f Figure) RenderMovie(w io.Writer) error {
	if len(f.frames) == 0 {
		return errors.New("plot: only a run that kept its history makes a movie")
	}
	x := cellCentres(f.domain, len(f.frames[0].State[0]))
	f.Panels = slices.Clone(f.Panels)
	for field, panel := range f.Panels {
		whole := Panel{X: panel.X, Y: panel.Y}
		for _, frame := range f.frames {
			whole.Series = append(whole.Series, Series{X: x, Y: frame.State[field]})
		}
		y := fit(panel.Y, valueMargin, whole.valuesInView()...)
		f.Panels[field] = Panel{X: panel.X, Y: Axis{Label: panel.Y.Label, Min: y.lo, Max: y.hi}}
	}
	var (
		movie    gif.GIF
		previous *image.RGBA
		colours  = newMoviePalette()
		end      = f.frames[len(f.frames)-1].T
	)
	for k, frame := range f.frames {
		for field := range f.Panels {
			f.Panels[field].Series = []Series{{X: x, Y: frame.State[field], Colour: Black}}
		}
		f.Panels[0].Title = "t = " + clockText(frame.T, end)
		page := f.layOut()
		canvas := newRaster(page.size, movieDotsPerInch)
		page.draw(canvas)
		delay := lastDelay
		if k+1 < len(f.frames) {
			delay = max(int(math.Round(movieLength*(f.frames[k+1].T-frame.T)/end)), leastDelay)
		}
		movie.Image = append(movie.Image, greyImage(canvas.pixels, changedArea(previous, canvas.pixels), colours))
		movie.Delay, previous = append(movie.Delay, delay), canvas.pixels
	}
	movie.Config = image.Config{ColorModel: colours, Width: previous.Rect.Dx(), Height: previous.Rect.Dy()}
	var encoded bytes.Buffer
	if err := gif.EncodeAll(&encoded, &movie); err != nil {
		return err
	}
	// A comment, in blocks of at most 255 bytes, goes before the byte that ends the file.
	file := slices.Concat(encoded.Bytes()[:encoded.Len()-1], []byte{0x21, 0xfe})
	for block := range slices.Chunk([]byte(printable(f.Source)), 255) {
		file = append(append(file, byte(len(block))), block...)
	}
	_, err := w.Write(append(file, 0, 0x3b))
	return err
}

// clockText gives every time of a run the same digits, so that the clock stands still on the page.
func clockText(t, end float64) string {
	if end < 1e-3 || end >= 1e6 {
		return formatNumber(t, 3)
	}
	return strconv.FormatFloat(t, 'f', max(2-int(math.Floor(math.Log10(end))), 0), 64)
}

// movieGreys are enough for smooth lines and letters.
const movieGreys = 16

func newMoviePalette() (greys color.Palette) {
	for i := range movieGreys {
		greys = append(greys, color.Gray{uint8(i * 255 / (movieGreys - 1))})
	}
	return greys
}

func greyImage(pixels *image.RGBA, area image.Rectangle, greys color.Palette) *image.Paletted {
	img := image.NewPaletted(area, greys)
	for y := area.Min.Y; y < area.Max.Y; y++ {
		for x := area.Min.X; x < area.Max.X; x++ {
			img.SetColorIndex(x, y, uint8((int(pixels.RGBAAt(x, y).G)*(movieGreys-1)+127)/255))
		}
	}
	return img
}

// changedArea holds every pixel in which a frame differs from the one before, and at least one.
func changedArea(before, now *image.RGBA) (area image.Rectangle) {
	if before == nil {
		return now.Rect
	}
	for y := range now.Rect.Dy() {
		for x := range now.Rect.Dx() {
			if before.RGBAAt(x, y) != now.RGBAAt(x, y) {
				area = area.Union(image.Rect(x, y, x+1, y+1))
			}
		}
	}
	if area.Empty() {
		return image.Rect(0, 0, 1, 1)
	}
	return area
}
