package sweep

import (
	"context"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// functionInputs are the keys that make a sweep one of kinetic functions.
var functionInputs = []string{"states", "speeds", "jumps"}

// function is the kind whose cases are runs of function. Its defaults are the same in every version.
type function struct{}

func (function) String() string            { return "kinetic-function points" }
func (function) command() settings.Command { return settings.Function }
func (function) plotFile() string          { return "functions.png" }

func (function) cost(c settings.Settings, _ int) (float64, error) {
	request, err := c.Function()
	if err != nil {
		return 0, err
	}
	return request.Cost()
}

func (function) columns(fields []string) (rows, waves []string) {
	for _, column := range output.Function(fields[0], nil, output.Provenance{}).Table.Columns {
		rows = append(rows, column.Name)
	}
	return rows, nil
}

func (function) run(
	ctx context.Context, solver *kinetic.Solver, c settings.Settings, _ int, _ func(float64),
) (record, error) {
	request, err := c.Function()
	if err != nil {
		return record{}, err
	}
	points, err := solver.Function(ctx, request)
	if err != nil {
		return record{}, err
	}
	field, _ := request.Given()
	table := output.Function(field, points, output.Provenance{}).Table
	r := record{Status: statusOK}
	for i := range table.Rows {
		cells := row{}
		for _, column := range table.Columns {
			if cell := column.Cell(i); cell != "" {
				cells[column.Name] = cell
			}
		}
		r.Rows = append(r.Rows, cells)
	}
	return r, nil
}
