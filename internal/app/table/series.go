package table

import (
	"fmt"
	"slices"
	"strings"
)

// A table may be turned on its side, with a line for each column, as numpy.savetxt(file, (x, u)) writes it.
const (
	maxSeries = 10 // lines in such a file, titles included
	// A table with just the wanted lines is on its side if they have more numbers than any model has columns.
	minSeriesLength = 4
)

// findSeries returns the lines of a table that is on its side, or nil.
func findSeries(text string, r request) (series []line, s separator) {
	var all, starts []line
	for l := range lines(text) {
		if l.comment {
			continue
		}
		if all = append(all, l); len(all) >= maxSeries {
			return nil, 0
		}
		l.text = l.text[:min(len(l.text), 4096)]
		starts = append(starts, l)
	}
	s, width := detectSeparator(starts)
	shortest := width
	for i, l := range starts {
		cells := filled(s.split(nil, l.text))
		if values := countValues(cells); values >= 2 && values >= len(cells)-2 {
			series, shortest = append(series, all[i]), min(shortest, values)
		} else if series != nil || len(cells) == width || len(cells) > 1 && means(cells[0], r.names[0]) {
			return nil, 0 // a broken row, or a header
		}
	}
	justWanted := len(series) == len(r.names) && r.Columns == nil
	if len(series) >= len(r.names) && (shortest >= maxSeries || justWanted && shortest >= minSeriesLength) {
		return series, s
	}
	return nil, 0
}

// parseSeries reads lines as columns. Each may begin with its name.
func parseSeries(series []line, s separator, r request) (*columns, error) {
	var labels []string
	for _, l := range series {
		for cell := range s.cells(l.text) {
			labels = append(labels, cell)
			break
		}
	}
	c := &columns{unit: "column"}
	indices, skipped := firstIndices(len(r.names)), 0
	var (
		headers [][]string
		err     error
	)
	if countValues(labels) == 0 {
		headers, skipped = [][]string{labels}, 1
	}
	switch {
	case r.Columns != nil:
		indices, err = r.choose(headers, len(series))
	case headers != nil:
		indices, c.notes, err = r.byName(labels, nil)
	case len(series) != len(r.names):
		err = fmt.Errorf("has %d long rows, which stand for columns; %s", len(series), r.hint())
	}
	if err != nil {
		return nil, err
	}
	var marks decimalMarks
	for k, index := range indices {
		l, values, place := series[index], []float64(nil), 0
		for cell := range s.cells(strings.TrimRightFunc(l.text, isFiller)) {
			if place++; place <= skipped {
				continue
			}
			value, err := parseNumber(cell)
			if err != nil {
				return nil, fmt.Errorf("line %d, column %d: %s = %.40q %w", l.number, place, r.names[k], cell, err)
			}
			if values = append(values, value); len(values) > r.maxRows() {
				return nil, r.tooLong()
			}
			marks.see(cell, l.number)
		}
		if c.values = append(c.values, slices.Clip(values)); len(values) != len(c.values[0]) {
			return nil, fmt.Errorf("line %d: has %d values of %s, but %s has %d",
				l.number, len(values), r.names[k], r.names[0], len(c.values[0]))
		}
	}
	c.places = countFrom(1+skipped, len(c.values[0]))
	return c, marks.check(s)
}
