package sweep

import (
	"context"
	"fmt"
	"math"
	"strconv"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// A kind is what a sweep's cases are. It prints as their name in the plural.
type kind interface {
	fmt.Stringer
	command() settings.Command
	// cost checks a case, and estimates its work in node-steps. Like run, it takes the version of the defaults.
	cost(c settings.Settings, defaults int) (float64, error)
	// run may report the share of the case that is done, from one goroutine at a time.
	run(ctx context.Context, solver *kinetic.Solver, c settings.Settings, defaults int,
		progress func(share float64)) (record, error)
	// columns names those of a record's rows and of its waves, if it has any.
	columns(fields []string) (rows, waves []string)
	// plotter returns nil for a sweep whose shape has no plot.
	plotter(s *Sweep) plotter
	plotFile() string
}

// A plotter is shown each record in order, and keeps only as much as a figure can show.
type plotter interface {
	add(index int, r record)
	figure() plot.Figure
}

type status string

const (
	statusOK      status = "ok"
	statusFailed  status = "failed"
	statusMissing status = "missing"
)

// record is the stored result of a case. It holds cells as the tables will, so that they are the
// same whichever process writes them.
type record struct {
	Status status `json:"status"`
	Rows   []row  `json:"rows"`
	Waves  []row  `json:"waves,omitempty"`
}

// row holds the cells that are not empty, by column.
type row map[string]string

func (r row) setText(column, text string) {
	if text != "" {
		r[column] = output.TextCell(text)
	}
}

func (r row) setNumber(column string, value float64) {
	if cell := output.Numbers(column, []float64{value}).Cell(0); cell != "" {
		r[column] = cell
	}
}

func (r row) number(column string) float64 {
	value, err := strconv.ParseFloat(r[column], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}
