package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/app/output"
)

// orderErrors is a row of the conjecture's table: one mesh's distance from the model's value.
type orderErrors struct {
	Case   string
	errors list // for the highest orders, since the film has no order 4
}

func (r orderErrors) at(column int) float64 {
	return r.errors.at(column - len(allOrders) + len(r.errors))
}

// Cells returns the error at each order, for the page.
func (r orderErrors) Cells() []string {
	cells := make([]string, len(allOrders))
	for i := range cells {
		if cells[i] = fmt.Sprintf("%.2e", r.at(i)); math.IsNaN(r.at(i)) {
			cells[i] = "–"
		}
	}
	return cells
}

// Falls says whether the row is as the conjecture has it.
func (r orderErrors) Falls() State {
	return check(r.errors.fallsTo(readingError), "%g", r.errors).State
}

type conjecture []orderErrors

func conjectureOf(findings []Finding) (rows conjecture) {
	for _, f := range findings {
		rows = slices.Concat(rows, f.conjecture)
	}
	return rows
}

// Falling counts the rows that are as the conjecture has it.
func (c conjecture) Falling() int {
	return count(c, func(r orderErrors) bool { return r.Falls() == True })
}

func (c conjecture) table() output.Table {
	columns := []output.Column{{Name: "case", Text: func(row int) string { return c[row].Case }}}
	for i, q := range allOrders {
		columns = append(columns, output.Numbers(fmt.Sprintf("error_order_%d", q), each(c, func(r orderErrors) float64 { return r.at(i) })))
	}
	return output.Table{Rows: len(c), Columns: columns}
}
