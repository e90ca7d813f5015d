package table

import (
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"
)

// Shocks reads the table of a kinetic function, and returns the two states of each shock. It has two columns, or
// those that the command function writes. There a shock of a system that moves left has its states swapped, so that
// the one behind it comes first.
func (r Reader) Shocks(path, field string, system bool) ([][2]float64, []string, error) {
	names := []string{field + "_minus", field + "_plus"}
	return read(path, r.forLaw(names[0], names[1]), func(data []byte, r request) ([][2]float64, []string, error) {
		text, _ := DecodeText(data) // What is no text is left to the usual reader.
		first, _, _ := strings.Cut(text, "\n")
		if r.Columns != nil || !strings.Contains(first, "method") || !strings.Contains(first, names[0]) {
			return parsePoints(data, r)
		}
		reader := csv.NewReader(strings.NewReader(text))
		if strings.Contains(first, "\t") {
			reader.Comma = '\t'
		}
		rows, err := reader.ReadAll()
		if err != nil {
			return nil, nil,
				errors.New("has the header of the command function, but not all its rows have those columns")
		}
		return functionTable{rows[0], rows[1:]}.shocks(names, system)
	})
}

// functionTable is what the command function writes. It may hold several kinetic functions.
type functionTable struct {
	header []string
	rows   [][]string
}

func (t functionTable) text(row []string, column string) string {
	if i := slices.Index(t.header, column); i >= 0 {
		return row[i]
	}
	return ""
}

func (t functionTable) number(row []string, column string) float64 {
	value, err := strconv.ParseFloat(t.text(row, column), 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

// shocks takes the monotone shocks of the scheme of highest order, or else those of the travelling waves.
func (t functionTable) shocks(names []string, system bool) (points [][2]float64, notes []string, err error) {
	rows := slices.DeleteFunc(t.rows, func(row []string) bool {
		return t.number(row, "branch") > 0 || math.IsNaN(t.number(row, names[0])+t.number(row, names[1])) ||
			system && t.text(row, "kind") == "classical"
	})
	if len(rows) == 0 {
		return nil, nil, fmt.Errorf("has no row with both %s and %s", names[0], names[1])
	}
	order := func(row []string) int {
		value, _ := strconv.Atoi(t.text(row, "order")) // A travelling wave has none.
		return value
	}
	highest := order(slices.MaxFunc(rows, func(a, b []string) int { return order(a) - order(b) }))
	for _, row := range rows {
		if order(row) != highest {
			notes = []string{fmt.Sprintf("holds several kinetic functions; that of the PDE at order %d is used",
				highest)}
			continue
		}
		point := [2]float64{t.number(row, names[0]), t.number(row, names[1])}
		if system && t.number(row, "speed") < 0 {
			point[0], point[1] = point[1], point[0]
		}
		points = append(points, point)
	}
	return points, notes, nil
}
