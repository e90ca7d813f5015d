package table

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// countsFrom reports whether the cells are the whole numbers from first upwards.
func countsFrom(first int, cells []string) bool {
	for i, cell := range cells {
		if cell != strconv.Itoa(first+i) {
			return false
		}
	}
	return len(cells) > 0
}

// hasRowNumbers reports whether the first column numbers the rows, as R and pandas do.
func hasRowNumbers(rows [][]string) bool {
	cells := column(rows, 0)
	return len(cells) >= 2 && (countsFrom(0, cells) || countsFrom(1, cells))
}

func column(rows [][]string, index int) (cells []string) {
	for _, row := range rows {
		if index < len(row) {
			cells = append(cells, row[index])
		}
	}
	return cells
}

// isIndexedHeader knows ",0,1", which pandas writes above an index and columns that have no names.
func isIndexedHeader(rows [][]string, width int) bool {
	names := rows[0]
	if len(names) == width && names[0] == "" {
		names = names[1:]
	}
	return len(names) == width-1 && len(names) >= 2 && countsFrom(0, names) && hasRowNumbers(rows[1:])
}

// judgeCountingRow decides whether a first row 0,1 is the header that pandas gives to columns without names,
// or a point. The indices are those of the wanted columns. The note is empty if the other rows leave no doubt.
func (r request) judgeCountingRow(rows [][]string, indices []int) (isHeader bool, note string) {
	if r.Literal || len(rows) < 3 || !countsFrom(0, rows[0]) {
		return false, ""
	}
	var x, y [3]float64
	for i, row := range rows[:3] {
		if len(row) <= slices.Max(indices) || !isValue(row[indices[0]]) || !isValue(row[indices[1]]) {
			return false, ""
		}
		x[i], _ = parseNumber(row[indices[0]])
		y[i], _ = parseNumber(row[indices[1]])
	}
	// pandas writes every float with a point, and a program that writes 2.0 would not write 1.
	var floats, pointZero bool
	for _, index := range indices {
		cells := column(rows[1:], index)
		if !slices.ContainsFunc(cells, func(cell string) bool { return !strings.ContainsAny(cell, ".,eE") }) {
			floats = true
			pointZero = pointZero || slices.ContainsFunc(cells, func(cell string) bool {
				return strings.HasSuffix(cell, "0") && !strings.ContainsAny(cell, "eE")
			})
		}
	}
	ratio := (x[1] - x[0]) / (x[2] - x[1])
	inOrder := ratio > 0
	fits := inOrder && (r.isLaw || math.Abs(ratio-1) < 0.25)
	// Next to an extremum, neighbouring slopes of smooth data differ by a factor of up to 3.
	smooth := math.Abs(y[1]-y[0]) <= 3*ratio*math.Abs(y[2]-y[1])

	isHeader = !inOrder || floats && (!fits || pointZero && !smooth)
	text := strings.Join(rows[0], ",")
	switch certain := !fits && (pointZero || floats && !r.isLaw); {
	case isHeader && !certain:
		note = fmt.Sprintf("%s was taken for the header that pandas writes; if it is a point, write its 0 as 0.0", text)
	case !isHeader && floats && (pointZero || !smooth):
		note = fmt.Sprintf("%s was taken for a point; if it is the header that pandas writes, delete it, "+
			"and if not, write its 0 as 0.0", text)
	}
	return isHeader, note
}
