package kbench

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"os/exec"
	"runtime"

	"github.com/spf13/pflag"

	"github.com/nonclassical/kinetic/bench"
)

// checkFunction refuses the flags that --function would ignore.
func (o *options) checkFunction(flags *pflag.FlagSet) (err error) {
	if !o.function {
		if o.kinetic != "" {
			return badFlag("kinetic", "belongs to --function")
		}
		return nil
	}
	flags.Visit(func(f *pflag.Flag) {
		if f.Name != "function" && f.Name != "kinetic" && f.Name != "rounds" && f.Name != "format" {
			err = badFlag(f.Name, "does not go with --function")
		}
	})
	if o.format == "benchstat" {
		return badFlag("format", "must be table or json with --function")
	}
	if _, missing := exec.LookPath(o.kinetic); o.kinetic != "" && missing != nil {
		return badFlag("kinetic", missing.Error())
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
		encoder := json.NewEncoder(w)
		encoder.SetIndent("", "  ")
		return encoder.Encode(struct {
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
