// Package output writes results as CSV, TSV, JSON, .npy and .npz, each with a record of what made it.
package output

import (
	"encoding/csv"
	"encoding/json"
	"io"
	"math"
	"strconv"
	"strings"
)

// Table is rows of named columns. Cells are made as they are written, so a large table takes no memory.
type Table struct {
	Rows    int
	Columns []Column
}

// Column gives its cells through one of its functions. NaN is an empty cell.
type Column struct {
	Name   string
	Number func(row int) float64
	Text   func(row int) string
	Truth  func(row int) bool
}

// Numbers returns a column of values.
func Numbers(name string, values []float64) Column {
	return Column{Name: name, Number: func(row int) float64 { return values[row] }}
}

func finite(v float64) bool { return !math.IsNaN(v) && !math.IsInf(v, 0) }

// Cell returns a row's cell as CSV holds it. A number has the fewest digits that read back exactly.
// Text that a spreadsheet would run as a formula gets a leading apostrophe.
func (c Column) Cell(row int) string {
	switch {
	case c.Number != nil:
		if v := c.Number(row); finite(v) {
			return strconv.FormatFloat(v, 'g', -1, 64)
		}
		return ""
	case c.Truth != nil:
		return strconv.FormatBool(c.Truth(row))
	}
	return TextCell(c.Text(row))
}

// TextCell keeps text from being run as a formula by a spreadsheet.
func TextCell(text string) string {
	if start := strings.TrimLeft(text, " \t\r\n"); start != "" && strings.ContainsRune("=+-@", rune(start[0])) {
		return "'" + text
	}
	return text
}

// WriteCSV writes a header and the rows, with nothing else that a reader would have to skip.
func (t Table) WriteCSV(w io.Writer) error { return t.writeDelimited(w, ',') }

func (t Table) writeDelimited(w io.Writer, separator rune) error {
	writer := csv.NewWriter(w)
	writer.Comma = separator
	record := make([]string, len(t.Columns))
	for row := -1; row < t.Rows; row++ {
		for i, column := range t.Columns {
			if row < 0 {
				record[i] = TextCell(column.Name)
			} else {
				record[i] = column.Cell(row)
			}
		}
		if err := writer.Write(record); err != nil {
			return err
		}
	}
	writer.Flush()
	return writer.Error()
}

// number is a float64 that JSON writes as null if it is not finite.
type number float64

func (n number) MarshalJSON() ([]byte, error) {
	if !finite(float64(n)) {
		return []byte("null"), nil
	}
	return json.Marshal(float64(n))
}

func (c Column) value(row int) any {
	switch {
	case c.Number != nil:
		return number(c.Number(row))
	case c.Truth != nil:
		return c.Truth(row)
	}
	return c.Text(row)
}

// object is a JSON object that keeps its members in order.
type object []member

type member struct {
	name  string
	value any
}

func (o object) MarshalJSON() ([]byte, error) {
	text := []byte("{")
	for i, m := range o {
		if i > 0 {
			text = append(text, ',')
		}
		value, err := json.Marshal(m.value)
		if err != nil {
			return nil, err
		}
		text = append(append(strconv.AppendQuote(text, m.name), ':'), value...)
	}
	return append(text, '}'), nil
}

// byRow returns an object for each row.
func (t Table) byRow() []object {
	rows := make([]object, t.Rows)
	for row := range rows {
		for _, column := range t.Columns {
			rows[row] = append(rows[row], member{column.Name, column.value(row)})
		}
	}
	return rows
}

// byColumn returns an array for each column of a table of numbers.
func (t Table) byColumn() object {
	var columns object
	for _, column := range t.Columns {
		values := make([]number, t.Rows)
		for row := range values {
			values[row] = number(column.Number(row))
		}
		columns = append(columns, member{column.Name, values})
	}
	return columns
}
