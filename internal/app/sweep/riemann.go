package sweep

import (
	"cmp"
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
	result, err := solver.Solve(ctx, problem,
		kinetic.Monitor{Progress: func(p kinetic.Progress) { progress(p.T / p.TEnd) }})
	if err != nil {
		return record{}, err
	}
	return record{statusOK, []row{summaryRow(result)}, waveRows(result.Waves, problem.Model.Fields())}, nil
}

func waveRows(waves []kinetic.Wave, fields []string) (rows []row) {
	for i, wave := range waves {
		cells := row{"wave": strconv.Itoa(i + 1), "kind": string(wave.Kind)}
		for f, field := range fields {
			cells.setNumber("left_"+field, wave.Left[f])
			cells.setNumber("right_"+field, wave.Right[f])
		}
		cells.setNumber("speed", wave.Speed)
		cells.setNumber("left_speed", wave.Speeds[0])
		cells.setNumber("right_speed", wave.Speeds[1])
		cells.setNumber("mismatch", wave.Mismatch)
		rows = append(rows, cells)
	}
	return rows
}

// setShock gives the states and the speed of the first undercompressive shock, if there is one.
func (r row) setShock(waves []kinetic.Wave, field string) {
	if i := slices.IndexFunc(waves,
		func(w kinetic.Wave) bool { return w.Kind == kinetic.WaveUndercompressive }); i >= 0 {
		r.setNumber(field+"_minus", waves[i].Left[0])
		r.setNumber(field+"_plus", waves[i].Right[0])
		r.setNumber("speed", waves[i].Speed)
	}
}

func summaryRow(result *kinetic.Result) row {
	p := &result.Problem
	cells := row{
		"structure": structure(result), "resolved": strconv.FormatBool(result.Resolved),
		"nodes": strconv.Itoa(len(result.State[0])), "steps": strconv.FormatInt(result.Steps, 10),
		"backend": result.Backend,
	}
	cells.setNumber("t", result.T)
	if p.Tol > 0 {
		cells.setNumber(errorEstimate, result.ErrorEstimate)
	}
	cells.setNumber("eps", max(p.Model.Eps, p.Model.Delta))
	cells.setShock(result.Waves, p.Model.Fields()[0])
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

const waveJoin = " + "

// nameWaves names a structure by its waves, from left to right.
func nameWaves(waves []kinetic.Wave) string {
	kinds := make([]string, len(waves))
	for i, wave := range waves {
		kinds[i] = string(wave.Kind)
	}
	return cmp.Or(strings.Join(kinds, waveJoin), noWaves)
}

func structure(result *kinetic.Result) string {
	p := &result.Problem
	// Some of the waves are not a structure.
	if slices.ContainsFunc(result.Warnings, func(w kinetic.Warning) bool { return w.Kind == kinetic.WarnUnread }) ||
		len(result.Waves) == 0 && (p.Left == nil || !slices.Equal(p.Left, p.Right)) {
		return unreadWaves
	}
	return nameWaves(result.Waves)
}
