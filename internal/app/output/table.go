// Package output writes results as CSV, TSV, JSON, .npy and .npz, each with a record of what made it.
package output

import (
	"encoding/csv"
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
