package plot

import (
	"html"
	"io"
	"strings"
	"unicode"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

type svgSurface struct{ *vgsvg.Canvas }

func newSVG(size vg.Point) surface { return svgSurface{vgsvg.New(size.X, size.Y)} }

func (s svgSurface) write(w io.Writer, title, source string) error {
	var drawn strings.Builder
	if _, err := s.WriteTo(&drawn); err != nil {
		return err
	}
	const rootEnd = `xlink">`
	head, body, _ := strings.Cut(drawn.String(), rootEnd)
	// Each pattern holds a quote, which is escaped in text, so only markup can match.
	body = strings.NewReplacer(
		`style="font-family:Liberation Serif;`, `xml:space="preserve" style="font-family:Liberation Serif,Times New Roman,Times,serif;font-kerning:none;`,
		`"data:image/jpg;`, `"data:image/png;`,
		`<image x="`, `<image preserveAspectRatio="none" x="`,
	).Replace(body)
	_, err := io.WriteString(w, head+`xlink" stroke-linejoin="round">`+
		"\n<title>"+html.EscapeString(printable(title))+"</title>"+
		"\n<desc>"+html.EscapeString(printable(source))+"</desc>"+
		"\n"+`<rect width="100%" height="100%" fill="white"/>`+body)
	return err
}

// printable replaces the characters that a file's metadata may not hold.
func printable(text string) string {
	return strings.Map(func(r rune) rune {
		if r == '\n' || unicode.IsGraphic(r) {
			return r
		}
		return ' '
	}, text)
}
