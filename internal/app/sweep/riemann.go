package sweep

import (
	"context"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// riemann is the kind whose cases are runs of solve.
type riemann struct{}

func (riemann) String() string            { return "Riemann problems" }
func (riemann) command() settings.Command { return settings.Solve }
func (riemann) plotFile() string          { return "map.png" }

func (riemann) cost(c settings.Settings, defaults int) (float64, error) {
	problem, err := c.Problem()
	if err != nil {
		return 0, err
	}
	problem.Defaults = defaults
	return problem.Cost()
}

func (riemann) columns(fields []string) (rows, waves []string) {
	rows = []string{
		"structure", "resolved", fields[0] + "_minus", fields[0] + "_plus", "speed",
		"eps", "nodes", "t", "steps", "backend", "reason", "warning",
	}
	waves = []string{"wave", "kind"}
	for _, side := range []string{"left_", "right_"} {
		for _, field := range fields {
			waves = append(waves, side+field)
		}
	}
	return rows, append(waves, "speed", "left_speed", "right_speed", "mismatch")
}

func (riemann) run(
	ctx context.Context, solver *kinetic.Solver, c settings.Settings, defaults int, progress func(float64),
) (record, error) {
	problem, err := c.Problem()
	if err != nil {
		return record{}, err
	}
	problem.History, problem.Defaults = false, defaults
	result, err := solver.Solve(ctx, problem, kinetic.Monitor{Progress: func(p kinetic.Progress) { progress(p.T / p.TEnd) }})
	if err != nil {
		return record{}, err
	}
	r := record{Status: statusOK, Rows: []row{summaryRow(result)}}
	for i, wave := range result.Waves {
		cells := row{"wave": strconv.Itoa(i + 1), "kind": string(wave.Kind)}
		for f, field := range problem.Model.Fields() {
			cells.setNumber("left_"+field, wave.Left[f])
			cells.setNumber("right_"+field, wave.Right[f])
		}
		cells.setNumber("speed", wave.Speed)
		cells.setNumber("left_speed", wave.Speeds[0])
		cells.setNumber("right_speed", wave.Speeds[1])
		cells.setNumber("mismatch", wave.Mismatch)
		r.Waves = append(r.Waves, cells)
	}
	return r, nil
}

func summaryRow(result *kinetic.Result) row {
	p := &result.Problem
	cells := row{
		"structure": structure(result), "resolved": strconv.FormatBool(result.Resolved),
		"nodes": strconv.Itoa(len(result.State[0])), "steps": strconv.FormatInt(result.Steps, 10), "backend": result.Backend,
	}
	cells.setNumber("t", result.T)
	if p.Tol > 0 {
		cells.setNumber(errorEstimate, result.ErrorEstimate)
	}
	cells.setNumber("eps", max(p.Model.Eps, p.Model.Delta))
	if i := slices.IndexFunc(result.Waves, func(w kinetic.Wave) bool { return w.Kind == kinetic.WaveUndercompressive }); i >= 0 {
		wave, field := result.Waves[i], p.Model.Fields()[0]
		cells.setNumber(field+"_minus", wave.Left[0])
		cells.setNumber(field+"_plus", wave.Right[0])
		cells.setNumber("speed", wave.Speed)
	}
	var warnings []string
	for _, warning := range result.Warnings {
		warnings = append(warnings, warning.Message)
	}
	cells.setText("warning", strings.Join(warnings, " | "))
	return cells
}

// errorEstimate is a column that only a sweep with a tolerance has.
const errorEstimate = "error_estimate"

const (
	noWaves     = "constant"
	unreadWaves = "unread"
)

// structure names the waves from left to right.
func structure(result *kinetic.Result) string {
	kinds := make([]string, len(result.Waves))
	for i, wave := range result.Waves {
		kinds[i] = string(wave.Kind)
	}
	switch p := &result.Problem; {
	case slices.ContainsFunc(result.Warnings, func(w kinetic.Warning) bool { return w.Kind == kinetic.WarnUnread }):
		// Some of the waves are not a structure.
	case len(kinds) > 0:
		return strings.Join(kinds, " + ")
	case p.Left != nil && slices.Equal(p.Left, p.Right):
		return noWaves
	}
	return unreadWaves
}
