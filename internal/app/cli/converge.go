package cli

import (
	"errors"
	"fmt"
	"io"
	"math"
	"strconv"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func newConvergeCommand() *cobra.Command {
	return withSettings(&cobra.Command{
		Use:   "converge [CASE.toml]",
		Short: "Measure how the error falls with the mesh and the order",
		Long: `Solve one problem on several meshes and at several orders, and print each error and the
order at which it falls. ε, the domain and the final time are the same in every run.

The error is the largest difference from the exact solution, if --reference gives
one, and otherwise from a much finer run.`,
		Example: `  kinetic converge --model cubic --alpha 4 --eps 0.1 --initial "sin(x)" --domain "0,2*pi" \
      --boundary periodic --t-end 0.5 --nodes 64,96,128 --order 4,6,8 --plot error.png
  kinetic converge --model kdv --initial "0.5*sech(x/2)^2" --reference "0.5*sech((x - t)/2)^2" \
      --domain -40,40 --t-end 1 --nodes 200,300,400 --wide`,
	}, settings.Converge, runConverge)
}

func runConverge(cmd *cobra.Command, s settings.Settings) error {
	request, err := s.Convergence()
	if err != nil {
		return err
	}
	tables, err := s.Digests(settings.Converge)
	if err != nil {
		return err
	}
	if err := checkOutputs(s, settings.Converge); err != nil {
		return err
	}
	solver, err := kinetic.NewSolver(s.Options())
	if err != nil {
		return err
	}
	warnUnused(cmd, s, settings.Converge)
	bar := newProgress(progressWriter(cmd, s), 0)
	request.Progress = func(share float64) { bar.update(share, "of the runs") }
	result, err := solver.Converge(cmd.Context(), request)
	bar.clear()
	if closeErr := solver.Close(); err != nil || closeErr != nil {
		return errors.Join(err, closeErr)
	}
	provenance := newProvenance(s.WithConvergence(result), settings.Converge, result.Backend, tables)
	provenance.Defaults = result.Problem.Defaults
	return deliver(cmd, s, output.Convergence(result, provenance),
		func(w io.Writer) { printConvergence(w, result) },
		func() (plot.Figure, error) { return plot.Convergence(result), nil })
}

func printConvergence(w io.Writer, c *kinetic.Convergence) {
	p := c.Problem
	fmt.Fprintln(w, oneLine(plot.Describe(p.Model)))
	fmt.Fprintf(w, "t = %g on [%g, %g], %s boundaries, RK%d, on %s\n", p.TEnd, p.Domain[0], p.Domain[1], p.Boundary, p.RK, c.Backend)
	printChoices(w, c.Chosen)
	if c.ReferenceNodes > 0 {
		fmt.Fprintf(w, "reference: a run on %d nodes at order 10, wide\n\n", c.ReferenceNodes)
	} else {
		fmt.Fprint(w, "reference: the given solution\n\n")
	}
	rows := [][]string{{"order", "nodes", "h", "error", "observed order", "CPU seconds"}}
	for _, r := range c.Runs {
		observed := unknown
		if !math.IsNaN(r.ObservedOrder) {
			observed = strconv.FormatFloat(r.ObservedOrder, 'f', 2, 64)
		}
		rows = append(rows, []string{
			strconv.Itoa(r.Order), strconv.Itoa(r.Nodes), fmt.Sprintf("%.4g", r.H), rough(r.Error), observed, rough(r.Seconds),
		})
	}
	printTable(w, rows)
	for _, note := range c.Notes {
		fmt.Fprintf(w, "\nnote: %s\n", note)
	}
}
