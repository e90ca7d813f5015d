package kbench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/bench"
)

// commandNames returns the comparisons that --commands names.
func (o *options) commandNames() ([]string, error) {
	if slices.Equal(o.commands, []string{"all"}) {
		return bench.Commands(), nil
	}
	unknown := func(name string) bool { return !slices.Contains(bench.Commands(), name) }
	if len(o.commands) == 0 || slices.ContainsFunc(o.commands, unknown) {
		return nil, badFlag("commands", fmt.Sprintf("must be all, or some of %s, not %q",
			strings.Join(bench.Commands(), ", "), strings.Join(o.commands, ",")))
	}
	return o.commands, nil
}

// runCommands goes on after a comparison that fails, and reports it at the end.
func (o *options) runCommands(ctx context.Context, w io.Writer) (err error) {
	names, err := o.commandNames()
	if err != nil {
		return err
	}
	if err := o.check(); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, o.runner.Close()) }()
	const columns = "%-14s %8v %8v %8v %7v %-7s %s\n"
	if o.format == "table" {
		fmt.Fprintf(w, "%s, %d cores, %s\n\n", processor(), runtime.GOMAXPROCS(0), runtime.Version())
		fmt.Fprintf(w, columns, "name", "own s", "other s", "x other", "target", "", "what is compared")
	}
	results := []bench.CommandResult{}
	for _, name := range names {
		r, failure := o.runner.Command(ctx, name, bench.Programs{Own: o.kinetic, Earlier: o.against})
		if ctx.Err() != nil {
			return ctx.Err()
		}
		if failure != nil {
			err = errors.Join(err, fmt.Errorf("%s: %w", name, failure))
			r.Name, r.NoRatio = name, "it failed"
		}
		if results = append(results, r); o.format == "table" {
			own, other := r.Seconds()
			fmt.Fprintf(w, columns, name, cell("%.3f", own), cell("%.3f", other), cell("%.2f", r.Ratio),
				cell("%.2f", r.Target), verdict(r), r.Meaning+remark(r))
		}
	}
	if o.format == "json" {
		return errors.Join(err, writeJSON(w, struct {
			CPU      string                `json:"cpu"`
			Go       string                `json:"go"`
			Commands []bench.CommandResult `json:"commands"`
		}{processor(), runtime.Version(), results}))
	}
	fmt.Fprintln(w, "\nTimes are CPU seconds of whole processes, unless by the clock. JSON gives the commands.")
	return err
}

func verdict(r bench.CommandResult) string {
	switch {
	case r.NoRatio != "":
		return ""
	case r.Ratio >= r.Target:
		return "met"
	}
	return "missed"
}

func remark(r bench.CommandResult) string {
	switch {
	case r.NoRatio != "":
		return "; no ratio: " + r.NoRatio
	case r.Other.Error > 0:
		return fmt.Sprintf("; errors %.1e and %.1e", r.Own.Error, r.Other.Error)
	}
	return ""
}
