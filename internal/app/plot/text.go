package plot

import (
	"image/color"
	"strings"
	"sync"
	"unicode"

	"codeberg.org/go-fonts/liberation/liberationserifitalic"
	"codeberg.org/go-fonts/liberation/liberationserifregular"
	xfont "golang.org/x/image/font"
	"golang.org/x/image/font/opentype"
	"golang.org/x/image/font/sfnt"
	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

const (
	tickSize  vg.Length = 9
	labelSize vg.Length = 10.5
)

var (
	upright = loadFace(liberationserifregular.TTF, xfont.StyleNormal)
	italic  = loadFace(liberationserifitalic.TTF, xfont.StyleItalic)
)

func loadFace(ttf []byte, style xfont.Style) func() font.Face {
	return sync.OnceValue(func() font.Face {
		parsed, err := opentype.Parse(ttf)
		if err != nil {
			panic("plot: the built-in font: " + err.Error())
		}
		return font.Face{Font: font.Font{Typeface: "Liberation", Variant: "Serif", Style: style}, Face: parsed}
	})
}

// The font lacks most of these, so they are drawn as small copies of the plain characters.
var (
	subscripts   = []rune("₀₁₂₃₄₅₆₇₈₉₊₋")
	superscripts = []rune("⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻")
	plainScripts = []rune("0123456789+−")
)

// span is a run of text in one face, raised above the baseline by rise.
type span struct {
	text string
	face font.Face
	rise vg.Length
}

// label is a line of text, ready to measure and draw.
type label []span

func typeset(text string, size vg.Length) label {
	var (
		l      label
		glyphs sfnt.Buffer
	)
	runes := []rune(text)
	for i, r := range runes {
		next := span{face: upright()}
		next.face.Font.Size = size
		if !unicode.IsGraphic(r) {
			r = ' '
		}
		if isSymbol(runes, i) {
			next.face = italic()
			next.face.Font.Size = size
		}
		for k, plain := range plainScripts {
			switch r {
			case subscripts[k]:
				r, next.rise, next.face.Font.Size = plain, -0.2*size, 0.72*size
			case superscripts[k]:
				r, next.rise, next.face.Font.Size = plain, 0.38*size, 0.72*size
			}
		}
		if index, _ := next.face.Face.GlyphIndex(&glyphs, r); index == 0 {
			r = '□'
		}
		if n := len(l); n == 0 || l[n-1].face != next.face || l[n-1].rise != next.rise {
			l = append(l, next)
		}
		l[len(l)-1].text += string(r)
	}
	return l
}

// isSymbol reports whether a letter stands for a quantity: it is Greek, or alone and not a word.
func isSymbol(text []rune, i int) bool {
	inWord := func(k int) bool {
		return k >= 0 && k < len(text) && (unicode.Is(unicode.Latin, text[k]) || strings.ContainsRune("'’_", text[k]))
	}
	if unicode.Is(unicode.Greek, text[i]) {
		return unicode.IsLower(text[i])
	}
	isArticle := unicode.ToLower(text[i]) == 'a' && inWord(i+2)
	inNumber := i > 0 && unicode.IsDigit(text[i-1]) && text[i] == 'e'
	return unicode.Is(unicode.Latin, text[i]) && !inWord(i-1) && !inWord(i+1) && !isArticle && !inNumber
}

// width leaves out kerning, which no format draws.
func (s span) width() vg.Length {
	var width vg.Length
	for _, r := range s.text {
		width += s.face.Width(string(r))
	}
	return width
}

func (l label) width() vg.Length {
	var width vg.Length
	for _, s := range l {
		width += s.width()
	}
	return width
}

// Where a label lies along its baseline, as the share of its width before the anchor.
const (
	alignLeft   = 0
	alignCentre = 0.5
	alignRight  = 1
)

func (l label) draw(c vg.Canvas, x, baseline, align vg.Length) {
	c.SetColor(color.Black)
	x -= align * l.width()
	for _, s := range l {
		c.FillString(s.face, vg.Point{X: x, Y: baseline + s.rise}, s.text)
		x += s.width()
	}
}

// wrap breaks text into at most three lines, and cuts off what they cannot hold.
func wrap(text string, size, width vg.Length) []label {
	const maxLines, maxRunes = 3, 600
	var lines []label
	rest := []rune(strings.TrimSpace(text))
	rest = rest[:min(len(rest), maxRunes)]
	for len(rest) > 0 {
		end := len(rest)
		for end > 1 && typeset(string(rest[:end]), size).width() > width {
			end = end * 15 / 16
		}
		if end < len(rest) && len(lines) == maxLines-1 {
			return append(lines, typeset(string(rest[:end-1])+"…", size))
		}
		line := string(rest[:end])
		if space := strings.LastIndexByte(line, ' '); end < len(rest) && space > 0 {
			line = line[:space]
		}
		lines = append(lines, typeset(line, size))
		rest = []rune(strings.TrimSpace(string(rest)[len(line):]))
	}
	return lines
}

const lineHeight = 1.25 * labelSize

// drawLines centres lines on x, under top.
func drawLines(c vg.Canvas, lines []label, x, top vg.Length) {
	for i, line := range lines {
		line.draw(c, x, top-labelSize-vg.Length(i)*lineHeight, alignCentre)
	}
}
