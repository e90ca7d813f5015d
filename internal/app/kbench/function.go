package kbench

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime"
	"slices"

	"github.com/spf13/pflag"

	"github.com/nonclassical/kinetic/bench"
)

// checkMode refuses the flags that --function, --commands or the lack of both would ignore.
func (o *options) checkMode(flags *pflag.FlagSet) (err error) {
	mode, takes := "function", []string{"kinetic", "rounds", "format"}
	switch {
	case o.function:
	case flags.Changed("commands"):
		mode, takes = "commands", append(takes, "against", "no-baseline")
	case o.kinetic != "":
		return badFlag("kinetic", "belongs to --function and --commands")
	case o.against != "":
		return badFlag("against", "belongs to --commands")
	default:
		return nil
	}
	flags.Visit(func(f *pflag.Flag) {
		if f.Name != mode && !slices.Contains(takes, f.Name) {
			err = badFlag(f.Name, "does not go with --"+mode)
		}
	})
	if o.format == "benchstat" {
		return badFlag("format", "must be table or json with --"+mode)
	}
	for _, flag := range [][2]string{{"kinetic", o.kinetic}, {"against", o.against}} {
		if _, missing := exec.LookPath(flag[1]); flag[1] != "" && missing != nil {
			return badFlag(flag[0], missing.Error())
		}
	}
	return err
}

func (o *options) runFunction(ctx context.Context, w io.Writer) error {
	if err := o.check(); err != nil {
		return err
	}
	r, err := o.runner.Function(ctx, o.kinetic)
	if err := errors.Join(err, o.runner.Close()); err != nil {
		return err
	}
	if o.format == "json" {
		return writeJSON(w, struct {
			CPU      string               `json:"cpu"`
			Go       string               `json:"go"`
			Function bench.FunctionResult `json:"function"`
		}{processor(), runtime.Version(), r})
	}

	fmt.Fprintf(w, "%s, %d cores, %s\n\nThe baseline's cheapest runs that reach 1e-4:\n\n", processor(), r.Cores, runtime.Version())
	fmt.Fprintf(w, "%6s %6s %6s %6s %7s %8s\n", "state", "order", "width", "nodes", "steps", "error")
	for _, run := range r.Runs {
		fmt.Fprintf(w, "%6g %6d %6.2f %6d %7d %8.1e\n", run.State, run.Order, run.Resolution, run.Nodes, run.Steps, run.Error)
	}
	fmt.Fprintf(w, "\n%s\n\n%-34s %7s %7s %9s %8s\n", r.Command, "", "wall s", "CPU s", "x C wall", "x C CPU")
	for _, row := range []struct {
		name string
		bench.Timing
	}{{"the whole process", r.Whole}, {"with --method pde and no plot", r.PDE}, {"C baseline, steps alone", r.Baseline}} {
		fmt.Fprintf(w, "%-34s %7.3f %7.3f %9.2f %8.2f\n", row.name, row.Wall, row.CPU, r.Baseline.Wall/row.Wall, r.Baseline.CPU/row.CPU)
	}
	_, err = fmt.Fprintf(w, "\nKinetic's largest error is %.1e, and it finds its own meshes and error estimates.\n"+
		"The baseline's meshes were chosen with the exact answer, and its wall time supposes a perfect split over the cores.\n", r.Error)
	return err
}
