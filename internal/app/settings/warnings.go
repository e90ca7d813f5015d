package settings

import (
	"fmt"
	"slices"
	"strings"
)

// Warnings lists the input that a command may read otherwise than its user meant. It reads the tables, but
// leaves their faults to the run.
func (s Settings) Warnings(command Command) (warnings []string) {
	unused := s.Unused(command)
	for _, name := range s.Names() {
		if slices.Contains(unused, name) {
			continue
		}
		for _, r := range s.values[name].stepped {
			// The final time may settle what was meant.
			if end := s.Number("t-end"); name != "snapshots" || !s.Has("t-end") || r.count <= end {
				warnings = append(warnings, r.warning(name))
			}
		}
	}
	// A record of a run spells out the defaults, which are no cause for a warning.
	if command == Solve && s.Has("tol") && (s.Has("order") && s.Number("order") != 6 || s.On("wide")) {
		warnings = append(warnings, "order and wide are not used with tol, which chooses the stencils")
	}
	tables, _ := s.loadTables(command)
	for _, name := range sources {
		for _, note := range tables[name].notes {
			warnings = append(warnings, name+": "+note)
		}
	}
	if t := tables["initial"]; t.repeatsEnd && strings.Contains(s.Text("boundary"), "periodic") {
		nodes, period := float64(len(t.Fields[0])), t.Domain[1]-t.Domain[0]
		warnings = append(warnings, fmt.Sprintf("initial: %s has the same values at both ends, so the end point seems "+
			"to be there twice, and the period is %.6g and not %.6g; delete the last row (in NumPy, use endpoint=False)",
			s.Text("initial"), period, period*(nodes-1)/nodes))
	}
	return warnings
}

// SweepWarnings lists the ranges behind a sweep's axes that may be read otherwise than their user meant.
func (c Case) SweepWarnings() (warnings []string) {
	for _, name := range pointKeys {
		for _, r := range c.Settings.values[name].stepped {
			warnings = append(warnings, r.warning(name))
		}
	}
	for _, axis := range c.Sweep {
		for _, r := range c.stepped[axis.Key] {
			warnings = append(warnings, r.warning(axis.Key))
		}
	}
	return warnings
}
