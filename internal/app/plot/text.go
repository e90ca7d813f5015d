package plot

import (
	"image/color"
	"slices"
	"strings"
	"sync"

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

// span is a run of text in one face, raised above the baseline by rise.
type span struct {
	text string
	face font.Face
	rise vg.Length
}

// label is a line of text, ready to measure and draw.
type label []span

func typeset(text string, size vg.Length) label { return setGlyphs(glyphsOf(text), size) }

func setGlyphs(glyphs []glyph, size vg.Length) label {
	var (
		l      label
		buffer sfnt.Buffer
	)
	for _, g := range glyphs {
		next := span{face: upright()}
		if g.italic {
			next.face = italic()
		}
		next.face.Font.Size = size
		for _, script := range g.scripts {
			if script == '^' {
				next.rise += 0.38 * next.face.Font.Size
			} else {
				next.rise -= 0.2 * next.face.Font.Size
			}
			next.face.Font.Size = max(0.72*next.face.Font.Size, size/2)
		}
		if index, _ := next.face.Face.GlyphIndex(&buffer, g.char); index == 0 {
			g.char = '□'
		}
		if n := len(l); n == 0 || l[n-1].face != next.face || l[n-1].rise != next.rise {
			l = append(l, next)
		}
		l[len(l)-1].text += string(g.char)
	}
	return l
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

// wrap breaks text into at most maxLines lines, and cuts off what they cannot hold.
func wrap(text string, size, width vg.Length, maxLines int) (lines []label) {
	const maxRunes = 1000
	runes := []rune(strings.TrimSpace(text))
	glyphs := glyphsOf(string(runes[:min(len(runes), maxRunes)]))
	ranks := rankBreaks(glyphs)
	for start := 0; start < len(glyphs); {
		end := start + 1
		for used := setGlyphs(glyphs[start:end], size).width(); end < len(glyphs); end++ {
			if used += setGlyphs(glyphs[end:end+1], size).width(); used > width {
				break
			}
		}
		if end < len(glyphs) && len(lines) == maxLines-1 {
			return append(lines, setGlyphs(append(glyphs[start:max(end-2, start)], glyph{char: '…'}), size))
		}
		if end < len(glyphs) {
			// The last of the best breaks that leaves the line a third full.
			from := start + (end-start+2)/3
			best := slices.Min(ranks[from : end+1])
			for ranks[end] != best {
				end--
			}
		}
		lines = append(lines, setGlyphs(trimSpaces(glyphs[start:end]), size))
		start = end
		for start < len(glyphs) && glyphs[start].char == ' ' {
			start++
		}
	}
	return lines
}

// The places to break a line, best first.
const (
	afterClause = iota
	beforeTerm
	atSpace
	insideBrackets
	anywhere
	// atEquals would part a name from its value.
	atEquals
)

// rankBreaks says how good a break before each glyph would be.
func rankBreaks(glyphs []glyph) []int {
	char := func(i int) rune {
		if i < 0 || i >= len(glyphs) {
			return 0
		}
		return glyphs[i].char
	}
	ranks, depth := make([]int, len(glyphs)), 0
	for i, g := range glyphs {
		isSign := func(k int) bool { return (char(k) == '+' || char(k) == '−') && glyphs[k].scripts == "" }
		beginsTerm := isSign(i) && char(i-1) != ' ' && char(i-1) != '(' || g.char == ' ' && isSign(i+1)
		switch {
		case g.scripts != "", char(i-1) == '=', char(i+1) == '=', g.char == '=', char(i-2) == '=' && char(i-1) == ' ':
			ranks[i] = atEquals
		case g.char != ' ' && !beginsTerm, isSign(i - 1):
			ranks[i] = anywhere
		case depth > 0:
			ranks[i] = insideBrackets
		case strings.ContainsRune(",;:", char(i-1)):
			ranks[i] = afterClause
		case beginsTerm:
			ranks[i] = beforeTerm
		default:
			ranks[i] = atSpace
		}
		switch g.char {
		case '(':
			depth++
		case ')':
			depth = max(depth-1, 0)
		}
	}
	return ranks
}

const lineHeight = 1.25 * labelSize

// drawLines centres lines on x, under top.
func drawLines(c vg.Canvas, lines []label, x, top vg.Length) {
	for i, line := range lines {
		line.draw(c, x, top-labelSize-vg.Length(i)*lineHeight, alignCentre)
	}
}
