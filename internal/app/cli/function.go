package cli

import (
	"context"
	"errors"
	"io"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"time"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func newFunctionCommand() *cobra.Command {
	return withSettings(&cobra.Command{
		Use:   "function [CASE.toml]",
		Short: "Find a kinetic function, from the PDE and from travelling waves",
		Long: `Find the kinetic function: the state on one side of an undercompressive shock, from
the state on the other. The model is any scalar conservation law, or a p-system.

The pde method solves Riemann problems, and reads the constant state beside the shock.
It refines the mesh until --tol is met. If --c or --h fixes the mesh, it gives the
scheme's own value instead. The wave method finds travelling waves, which need no mesh
and give the model's exact values.`,
		Example: `  kinetic function --model cubic --alpha 4 --states 1:10:19 --out phi.csv --plot phi.png
  kinetic function --model cubic --alpha 1 --states 2:10:5 --c 5 --order 4,6,8,10
  kinetic function --model thin-film --delta 0.1 --states 0.05:0.8:16 --method wave
  kinetic function --model buckley-leverett --param tau=2 --states 0,0.1 --side right
  kinetic function --model van-der-waals --alpha 1 --speeds -0.39:-0.37:3`,
	}, settings.Function, runFunction)
}

func runFunction(cmd *cobra.Command, s settings.Settings) (err error) {
	s = s.WithDefaults(settings.Function)
	request, err := s.Function()
	if err != nil {
		return err
	}
	tables, err := s.Digests(settings.Function)
	if err != nil {
		return err
	}
	if err := checkOutputs(s, settings.Function); err != nil {
		return err
	}
	solver, err := kinetic.NewSolver(s.Options())
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, solver.Close()) }()

	points, err := findPoints(cmd.Context(), solver, request, newProgress(progressWriter(cmd, s), 0))
	if err != nil {
		return err
	}
	backend := backendsOf(points)
	names := namesOf(request)
	err = deliver(cmd, s, output.Function(names.field, points, newProvenance(s, settings.Function, backend, tables)),
		func(w io.Writer) { printFunction(w, request, names, points, backend) },
		func() (plot.Figure, error) {
			exact, err := exactCurve(cmd.Context(), solver, request, points)
			if err != nil {
				return plot.Figure{}, err
			}
			figure := plot.Function(request.Model, request.Side, points, exact)
			for _, pin := range []string{"c", "h"} {
				if s.Has(pin) && request.Method != kinetic.MethodWave {
					figure.Title += ", " + pin + " = " + plot.Number(s.Number(pin))
				}
			}
			return figure, nil
		})
	warnUnused(cmd, s, settings.Function)
	warnOfPoints(cmd, request, names, points)
	return err
}

// findPoints shows progress by the clock, since one point may take minutes.
func findPoints(
	ctx context.Context, solver *kinetic.Solver, request kinetic.FunctionRequest, bar *progress,
) ([]kinetic.Point, error) {
	var (
		done    atomic.Int64
		showing sync.WaitGroup
	)
	total := len(request.States) + len(request.Speeds) + len(request.Jumps)
	total *= max(len(request.Orders), 1)
	request.Progress = func(count, _ int) { done.Store(int64(count)) }
	finished := make(chan struct{})
	showing.Go(func() {
		for ticks := time.Tick(time.Second / 4); ; {
			select {
			case <-ticks:
				bar.update(float64(done.Load())/float64(max(total, 1)), "%d of %d points", done.Load(), total)
			case <-finished:
				bar.clear()
				return
			}
		}
	})
	defer showing.Wait()
	defer close(finished)
	return solver.Function(ctx, request)
}

func backendsOf(points []kinetic.Point) string {
	var names []string
	for _, p := range points {
		if p.Backend != "" && !slices.Contains(names, p.Backend) {
			names = append(names, p.Backend)
		}
	}
	return strings.Join(names, ", ")
}
