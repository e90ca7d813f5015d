package table

import (
	"iter"
	"strings"
	"unicode"
)

// A separator is the byte between cells. A space stands for any run of white space.
type separator byte

// separators are in order of preference: "1, 2" is two numbers and a comma, not "1," and "2".
var separators = []separator{'\t', ';', ',', '|', ' '}

// cells yields the cells of a line, without their quotes and padding.
func (s separator) cells(text string) iter.Seq[string] {
	return func(yield func(string) bool) {
		if s == ' ' {
			for cell := range strings.FieldsSeq(text) {
				if !yield(trimCell(cell)) {
					return
				}
			}
			return
		}
		start, quoted := 0, false
		for i := range len(text) {
			if text[i] == '"' {
				quoted = !quoted
			} else if text[i] == byte(s) && !quoted {
				if !yield(trimCell(text[start:i])) {
					return
				}
				start = i + 1
			}
		}
		yield(trimCell(text[start:]))
	}
}

// split appends the cells of a line to cells[:0].
func (s separator) split(cells []string, text string) []string {
	cells = cells[:0]
	for cell := range s.cells(text) {
		cells = append(cells, cell)
	}
	return cells
}

func trimCell(cell string) string {
	return strings.TrimFunc(cell, func(r rune) bool {
		return unicode.IsSpace(r) || r == '"' || r == '\'' || r == '\ufeff' || r == '\u200b'
	})
}

// filled returns cells without the empty ones at the end.
func filled(cells []string) []string {
	for len(cells) > 0 && cells[len(cells)-1] == "" {
		cells = cells[:len(cells)-1]
	}
	return cells
}

type line struct {
	number  int
	text    string // without comment marks
	comment bool
}

// lines yields the lines that hold something. A spreadsheet's blank row, ",,", holds nothing,
// nor does the fence of a table that was pasted from Markdown.
func lines(text string) iter.Seq[line] {
	return func(yield func(line) bool) {
		number := 0
		for raw := range strings.SplitSeq(text, "\n") {
			number++
			l := line{number: number, text: raw}
			switch start := trimCell(raw); {
			case strings.TrimFunc(start, isFiller) == "", strings.HasPrefix(start, "```"):
				continue
			case isComment(start):
				l.text, l.comment = strings.TrimLeft(start, "#%!/"), true
			default:
				l.text, _, _ = strings.Cut(raw, " # ")
			}
			if !yield(l) {
				return
			}
		}
	}
}

func isFiller(r rune) bool { return unicode.IsSpace(r) || strings.ContainsRune(`,;|"`, r) }

func isComment(text string) bool {
	if !strings.ContainsAny(text[:1], "#%!") && !strings.HasPrefix(text, "//") {
		return false
	}
	// A spreadsheet's #N/A begins a bad row, not a comment.
	end := strings.IndexFunc(text+" ", isFiller)
	return !isValue(text[:end])
}
