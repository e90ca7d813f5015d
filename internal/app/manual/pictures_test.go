//go:build manual

package manual

import (
	"bytes"
	"cmp"
	"flag"
	"image"
	"image/color"
	"image/png"
	"maps"
	"os"
	"path"
	"path/filepath"
	"slices"
	"testing"
)

var redraw = flag.Bool("redraw", false, "replace the pictures in docs/img by those that the commands draw")

// keepPictures copies to docs/img each picture that the page shows and that one of its commands drew.
func keepPictures(t *testing.T, p page, dir string) {
	t.Helper()
	for _, link := range p.links {
		if path.Ext(link) != ".png" {
			continue
		}
		drawn, _ := filepath.Glob(filepath.Join(dir, path.Base(link)))
		nested, _ := filepath.Glob(filepath.Join(dir, "*", path.Base(link)))
		for _, source := range append(drawn, nested...) {
			target, _ := p.resolve(link)
			if err := copySmaller(source, filepath.Join(root, target)); err != nil {
				t.Error(err)
			}
		}
	}
}

func copySmaller(source, target string) error {
	data, err := os.ReadFile(source)
	if err != nil {
		return err
	}
	picture, err := png.Decode(bytes.NewReader(data))
	if err != nil {
		return err
	}
	var small bytes.Buffer
	if err := (&png.Encoder{CompressionLevel: png.BestCompression}).Encode(&small, paletted(picture)); err != nil {
		return err
	}
	return os.WriteFile(target, small.Bytes(), 0o644)
}

// paletted reduces a picture to its 256 commonest colours, passing over any that is much like a commoner one.
func paletted(picture image.Image) *image.Paletted {
	bounds, count := picture.Bounds(), map[color.RGBA]int{}
	at := func(x, y int) color.RGBA { return color.RGBAModel.Convert(picture.At(x, y)).(color.RGBA) }
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			count[at(x, y)]++
		}
	}
	colours := slices.SortedFunc(maps.Keys(count), func(a, b color.RGBA) int {
		return cmp.Or(count[b]-count[a], cmp.Compare(a.R, b.R), cmp.Compare(a.G, b.G), cmp.Compare(a.B, b.B))
	})
	const binWidth = 6 // of 256 levels: a step that the eye does not see
	var palette color.Palette
	taken := map[[3]uint8]bool{}
	for _, c := range colours {
		if bin := [3]uint8{c.R / binWidth, c.G / binWidth, c.B / binWidth}; !taken[bin] && len(palette) < 256 {
			taken[bin], palette = true, append(palette, c)
		}
	}
	index := map[color.RGBA]uint8{}
	for _, c := range colours {
		index[c] = uint8(palette.Index(c))
	}
	small := image.NewPaletted(bounds, palette)
	for y := range bounds.Dy() {
		for x := range bounds.Dx() {
			small.SetColorIndex(x, y, index[at(x, y)])
		}
	}
	return small
}
