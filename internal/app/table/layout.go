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
	notes     []string

	fromGnuplot bool // the last column says whether a point is in range, out of it or undefined
}

func detectLayout(text string, r request) (layout, error) {
	names := r.names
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
	// R and pandas may number the rows, and give that column no name.
	numbered := hasRowNumbers(splitRows(sample[first:], s))
	header, at := findHeader(sample[:first], s, width, names, numbered)
	// A damaged first row must not pass for a title.
	for i := first - 1; i > at; i-- {
		cells := filled(s.split(nil, sample[i].text))
		hasValues := countValues(cells) > 0 && (isValue(cells[0]) || len(cells) == width || at >= 0)
		if !sample[i].comment && (hasValues || len(cells) == width && isGarbled(cells)) {
			first = i
		}
	}
	found := layout{separator: s, width: width, fromGnuplot: slices.Equal(header, []string{"x", "y", "type"})}
	rows := splitRows(sample[first:], s)
	skipRow := func() {
		first += 1 + slices.IndexFunc(sample[first+1:], func(l line) bool { return !l.comment })
		rows = rows[1:]
	}
	passed := textColumns(rows, width)
	unnamedIndex := header != nil && header[0] == "" && numbered
	if header != nil {
		found.width = len(header)
	} else if at = first; isIndexedHeader(rows, width) {
		skipRow()
		passed, unnamedIndex = append(passed, 0), true
	}
	var err error
	switch {
	case r.Columns != nil:
		headers := possibleHeaders(sample[:first], s, found.width)
		if header != nil {
			headers = append(headers, header)
		}
		found.indices, err = r.choose(headers, found.width)
		if unnamedIndex && slices.Contains(found.indices, 0) {
			found.notes = []string{"column 1, which --columns gives, only numbers the rows"}
		}
	case header != nil:
		found.indices, found.notes, err = r.byName(header, passed)
	default:
		found.indices, err = r.byPosition(rows, width, passed)
	}
	if err != nil {
		return layout{}, fmt.Errorf("line %d: %w", sample[at].number, err)
	}
	if r.Columns == nil && isFluid(names) && found.indices[1] < found.indices[2] && !namesAField(header) {
		err = checkFluidOrder(sample[:first], at)
	}
	if header == nil && !unnamedIndex {
		isHeader, note := r.judgeCountingRow(rows, found.indices)
		if note != "" {
			found.notes = append(found.notes, fmt.Sprintf("line %d: %s", sample[first].number, note))
		}
		if isHeader {
			skipRow()
		}
	}
	found.firstLine = sample[first].number
	return found, err
}

// splitRows returns the cells of the lines that are not comments.
func splitRows(sample []line, s separator) (rows [][]string) {
	for _, l := range sample {
		if !l.comment {
			rows = append(rows, filled(s.split(nil, l.text)))
		}
	}
	return rows
}

// textColumns lists the columns that have words and no numbers, such as labels.
func textColumns(rows [][]string, width int) (indices []int) {
	for index := range width {
		cells := column(rows, index)
		isNumeric := func(cell string) bool { return isValue(cell) || digitFirst.MatchString(cell) }
		if len(filled(cells)) > 0 && !slices.ContainsFunc(cells, isNumeric) {
			indices = append(indices, index)
		}
	}
	return indices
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
func findHeader(preamble []line, s separator, width int, names []string, numbered bool) (header []string, at int) {
	at, best := -1, 0
	for i, l := range preamble {
		for way, cells := range headerSplits(withoutUnits(l.text), s) {
			known := 0
			for _, name := range names {
				if slices.ContainsFunc(cells, func(cell string) bool { return means(cell, name) }) {
					known++
				}
			}
			// Prose may mention the names too, so a comment or a line of another shape needs more.
			own := way == 0 && !l.comment
			if own && numbered && len(cells) == width-1 && len(cells) >= len(names) {
				cells = append([]string{""}, cells...)
			}
			fits := len(cells) == width && (own || known > 0) || own && known == len(names) && (s != ' ' || len(cells) <= width+1)
			if fits && countValues(cells) == 0 && !isGarbled(cells) && known >= best {
				header, at, best = cells, i, known
				break
			}
		}
	}
	return header, at
}

var (
	wideGap    = regexp.MustCompile(`\s{2,}`)
	quotedWord = regexp.MustCompile(`"[^"]*"|\S+`)
)

// headerSplits cuts a line at the table's separator, and then in the other ways that a header may be cut.
// Among spaces, a name that has spaces of its own is quoted, or is set off by wider gaps.
func headerSplits(text string, s separator) (splits [][]string) {
	for _, candidate := range append([]separator{s}, separators...) {
		splits = append(splits, filled(candidate.split(nil, text)))
	}
	if s == ' ' {
		quoted := separator('\t').split(nil, strings.Join(quotedWord.FindAllString(text, -1), "\t"))
		splits[0] = filled(quoted)
		splits = append(splits, wideGap.Split(strings.TrimSpace(text), -1))
	}
	return splits
}

var digitFirst = regexp.MustCompile(`^\PL*\pN`)

// byPosition takes the columns in order, past any empty margin on the left and those to be passed over.
func (r request) byPosition(rows [][]string, width int, passed []int) ([]int, error) {
	margin := width
	for _, cells := range rows {
		margin = min(margin, max(0, slices.IndexFunc(cells, func(cell string) bool { return cell != "" })))
	}
	var indices []int
	for index := margin; index < width; index++ {
		if width-margin == len(r.names) || !slices.Contains(passed, index) {
			indices = append(indices, index)
		}
	}
	if len(indices) != len(r.names) {
		return nil, fmt.Errorf("has %d columns and no header, but needs exactly %s; %s",
			width-margin, strings.Join(r.names, ", "), r.hint())
	}
	return indices, nil
}
