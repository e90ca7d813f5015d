package table

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"
)

// The layout is judged from the start of the file, which must hold the first rows of numbers.
const (
	sampleLines = 2000
	sampleBytes = 1 << 18
)

// layout says where in a text the wanted numbers are.
type layout struct {
	separator separator
	firstLine int
	width     int   // cells in a row
	indices   []int // of the wanted columns
}

func detectLayout(text string, names []string) (layout, error) {
	var sample []line
	size, count := 0, 0
	for l := range lines(text) {
		if err := checkLength(l); err != nil {
			return layout{}, err
		}
		if l.comment && len(sample) > 0 && sample[len(sample)-1].comment && len(sample) > sampleLines {
			sample = sample[:len(sample)-1] // Comments may run on for any length.
		}
		if sample = append(sample, l); !l.comment {
			size, count = size+len(l.text), count+1
		}
		if size > sampleBytes || count == sampleLines {
			break
		}
	}
	s, width := detectSeparator(sample)
	if width == 0 {
		return layout{}, noRows(sample, names)
	}
	first := firstRow(sample, s, width)
	header, at := findHeader(sample[:first], s, width, names)
	// A damaged first row must not pass for a title.
	for i := first - 1; i > at; i-- {
		cells := filled(s.split(nil, sample[i].text))
		hasValues := countValues(cells) > 0 && (isValue(cells[0]) || len(cells) == width || at >= 0)
		if !sample[i].comment && (hasValues || len(cells) == width && isGarbled(cells)) {
			first = i
		}
	}
	found := layout{separator: s, firstLine: sample[first].number, width: width}
	var err error
	if header == nil {
		at = first
		found.indices, err = byPosition(sample[first:], s, width, names)
	} else {
		found.width = len(header)
		found.indices, err = byName(header, names)
	}
	if err != nil {
		return layout{}, fmt.Errorf("line %d: %w", sample[at].number, err)
	}
	if isFluid(names) && found.indices[1] < found.indices[2] && !namesAField(header) {
		err = checkFluidOrder(sample[:first], at)
	}
	return found, err
}

func checkLength(l line) error {
	if len(l.text) > MaxLineBytes {
		return fmt.Errorf("line %d: is longer than the limit of %d bytes; a table has one row for each point", l.number, MaxLineBytes)
	}
	return nil
}

func noRows(sample []line, names []string) error {
	need := "the columns " + strings.Join(names, ", ")
	for _, l := range sample {
		if !l.comment && isValue(strings.TrimFunc(l.text, isFiller)) {
			return fmt.Errorf("line %d: has one number, but the table needs %s", l.number, need)
		}
	}
	for _, l := range sample {
		if !l.comment && strings.ContainsAny(l.text, "0123456789") {
			return fmt.Errorf("line %d: %.40q is not a row of numbers, nor is any after it; the table needs %s", l.number, l.text, need)
		}
	}
	return errors.New("has no rows of numbers; the table needs " + need)
}

// detectSeparator returns the separator under which the lines are most nearly all numbers, and
// the commonest width of those lines. The width is 0 if no line has two numbers.
func detectSeparator(sample []line) (best separator, width int) {
	bestScore := 0.0
	for _, s := range separators {
		score, commonest, widths := 0.0, 0, map[int]int{}
		var cells []string
		for _, l := range sample {
			if l.comment {
				continue
			}
			cells = filled(s.split(cells, l.text))
			if values := countValues(cells); values >= 2 {
				margin := slices.IndexFunc(cells, func(cell string) bool { return cell != "" })
				score += float64(values) / float64(len(cells)-margin)
				if widths[len(cells)]++; widths[len(cells)] > widths[commonest] {
					commonest = len(cells)
				}
			}
		}
		if score > bestScore {
			best, width, bestScore = s, commonest, score
		}
	}
	return best, width
}

// firstRow returns the index of the first full row of numbers that no header follows.
func firstRow(sample []line, s separator, width int) int {
	first := -1
	for i, l := range sample {
		if l.comment {
			continue
		}
		cells := filled(s.split(nil, l.text))
		values := countValues(cells)
		switch {
		case first >= 0 && values == 0 && len(cells) == width && hasWords(sample[first], s):
			first = -1
		case first >= 0:
			return first
		case values >= 2 && len(cells) == width:
			first = i
		}
	}
	if first < 0 {
		return slices.IndexFunc(sample, func(l line) bool { return !l.comment })
	}
	return first
}

// isGarbled reports whether every cell is a number in a spelling that we do not read, such as (3) or 3-.
func isGarbled(cells []string) bool {
	return !slices.ContainsFunc(cells, func(cell string) bool { return !digitFirst.MatchString(cell) })
}

func hasWords(l line, s separator) bool {
	return slices.ContainsFunc(s.split(nil, l.text), func(cell string) bool { return cell != "" && !isValue(cell) })
}

// findHeader returns the names of the columns and the index of their line, or nil and −1.
// The line that has most of the wanted names wins, and then the last.
func findHeader(preamble []line, s separator, width int, names []string) (header []string, at int) {
	at, best := -1, 0
	for i, l := range preamble {
		for _, candidate := range append([]separator{s}, separators...) {
			cells := filled(candidate.split(nil, units.ReplaceAllString(l.text, "")))
			known := 0
			for _, name := range names {
				if slices.ContainsFunc(cells, func(cell string) bool { return means(cell, name) }) {
					known++
				}
			}
			// Prose may mention the names too, so a comment or a line of another shape needs more.
			own := candidate == s && !l.comment
			fits := len(cells) == width && (own || known > 0) || own && known == len(names) && (s != ' ' || len(cells) <= width+1)
			if fits && countValues(cells) == 0 && !isGarbled(cells) && known >= best {
				header, at, best = cells, i, known
				break
			}
		}
	}
	return header, at
}

var digitFirst = regexp.MustCompile(`^\PL*\pN`)

// byPosition takes the columns in order, past any empty margin on the left.
func byPosition(rows []line, s separator, width int, names []string) ([]int, error) {
	margin := width
	for _, l := range rows {
		if !l.comment {
			margin = min(margin, max(0, slices.IndexFunc(s.split(nil, l.text), func(cell string) bool { return cell != "" })))
		}
	}
	if width-margin != len(names) {
		return nil, fmt.Errorf("has %d columns and no header, but needs exactly %s, or a header that names them",
			width-margin, strings.Join(names, ", "))
	}
	indices := make([]int, len(names))
	for k := range indices {
		indices[k] = margin + k
	}
	return indices, nil
}
