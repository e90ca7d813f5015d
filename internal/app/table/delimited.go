package table

import (
	"fmt"
	"strings"
)

func parseText(data []byte, r request) (*columns, error) {
	text, err := DecodeText(data)
	if err != nil {
		return nil, err
	}
	if jsonStart.MatchString(text) {
		return parseJSON([]byte(text), r)
	}
	if series, s := findSeries(text, r); series != nil {
		return parseSeries(series, s, r)
	}
	c, err := parseRows(text, r)
	if err != nil {
		return nil, explainDeck(text, err)
	}
	return c, nil
}

func parseRows(text string, r request) (*columns, error) {
	layout, err := detectLayout(text, r)
	if err != nil {
		return nil, err
	}
	names := r.names
	c := &columns{values: make([][]float64, len(names)), unit: "line", notes: layout.notes}
	var (
		cells []string
		marks decimalMarks
	)
	for l := range lines(text) {
		if l.comment || l.number < layout.firstLine {
			continue
		}
		if err := checkLength(l); err != nil {
			return nil, err
		}
		if len(c.places) == r.maxRows() {
			return nil, r.tooLong()
		}
		row := len(c.places)
		c.places = append(c.places, int32(l.number))
		cells = layout.separator.split(cells, l.text)
		if countable := len(filled(cells)); countable > layout.width || len(cells) < layout.width {
			return nil, c.errorAt(row, "%.40q is a ragged row: the table has %d columns, and this has %d",
				l.text, layout.width, countable)
		}
		if layout.fromGnuplot && cells[layout.width-1] == "u" {
			return nil, c.errorAt(row, "gnuplot marks this point as undefined")
		}
		for k, index := range layout.indices {
			cell := cells[index]
			if cell == "" {
				return nil, c.errorAt(row, "the cell for %s is empty", names[k])
			}
			value, err := parseNumber(cell)
			if err != nil {
				return nil, c.errorAt(row, "%s = %.40q %v", names[k], cell, err)
			}
			marks.see(cell, l.number)
			c.values[k] = append(c.values[k], value)
		}
	}
	return c, marks.check(layout.separator)
}

// decimalMarks collects the evidence on what a comma inside a number means.
type decimalMarks struct {
	point, comma sighting // the first of each
	decimalComma bool     // some comma cannot be a thousands separator
}

type sighting struct {
	cell string
	line int
}

func (m *decimalMarks) see(cell string, line int) {
	if m.point.line == 0 && strings.Contains(cell, ".") {
		m.point = sighting{cell, line}
	}
	if !m.decimalComma && strings.Contains(cell, ",") {
		if m.comma.line == 0 {
			m.comma = sighting{cell, line}
		}
		m.decimalComma = !grouped.MatchString(cell)
	}
}

func (m *decimalMarks) check(s separator) error {
	switch {
	case m.comma.line == 0:
	case m.point.line != 0:
		return fmt.Errorf("line %d: %.40q has a comma, but %.40q on line %d has a point; use one decimal mark and no thousands separators",
			m.comma.line, m.comma.cell, m.point.cell, m.point.line)
	case !m.decimalComma && s != ';':
		return fmt.Errorf("line %d: the comma in %q may mark decimals or thousands; use decimal points and no thousands separators",
			m.comma.line, m.comma.cell)
	}
	return nil
}
