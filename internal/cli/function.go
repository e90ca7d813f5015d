package cli

import (
	"cmp"
	"context"
	"errors"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/output"
	"github.com/nonclassical/kinetic/internal/plot"
	"github.com/nonclassical/kinetic/internal/settings"
)

func newFunctionCommand() *cobra.Command {
	return withSettings(&cobra.Command{
		Use:   "function [CASE.toml]",
		Short: "Find a kinetic function, from the PDE and from travelling waves",
		Long: `Find the kinetic function: the state on one side of an undercompressive shock, from
the state on the other.

The pde method solves Riemann problems and reads their plateaus. It refines to --tol,
unless --c or --h pins the mesh, and then gives the scheme's own value. The wave method
finds travelling waves, which are the model's exact values.`,
		Example: `  kinetic function --model cubic --alpha 4 --states 1:10:19 --out phi.csv --plot phi.png
  kinetic function --model cubic --alpha 1 --states 2:10:5 --c 5 --order 4,6,8,10
  kinetic function --model thin-film --delta 0.1 --states 0.05:0.8:16 --method wave
  kinetic function --model van-der-waals --alpha 1 --speeds -0.39:-0.37:3`,
	}, settings.Function, runFunction)
}

func runFunction(cmd *cobra.Command, s settings.Settings) (err error) {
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

	bar := newProgress(progressWriter(cmd, s), 0)
	request.Progress = func(done, total int) { bar.update(float64(done)/float64(total), "%d of %d points", done, total) }
	points, err := solver.Function(cmd.Context(), request)
	bar.clear()
	if err != nil {
		return err
	}
	backend := backendsOf(points)
	err = deliver(cmd, s, output.Function(request.Model, points, newProvenance(s, settings.Function, backend, tables)),
		func(w io.Writer) { printFunction(w, request, points, backend) },
		func() (plot.Figure, error) {
			exact, err := exactCurve(cmd.Context(), solver, request, points)
			if err != nil {
				return plot.Figure{}, err
			}
			return plot.Function(request.Model, points, exact), nil
		})
	warnUnused(cmd, s, settings.Function)
	warnOfPoints(cmd, request, points)
	return err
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

// exactCurve finds enough travelling waves, over the range of the points, to draw a smooth curve through.
func exactCurve(ctx context.Context, solver *kinetic.Solver, request kinetic.FunctionRequest, points []kinetic.Point) ([]kinetic.Point, error) {
	const intervals = 36
	var (
		exact    []kinetic.Point
		inputs   []float64
		mirrored bool // for a speed, the library gives the waves in which τ rises
	)
	for _, p := range points {
		switch {
		case request.Jumps == nil:
			if inputs = append(inputs, p.Input); p.Method == kinetic.MethodWave {
				exact = append(exact, p)
			}
		case p.Kind == kinetic.PointUndercompressive:
			inputs, mirrored = append(inputs, p.Speed), p.Minus > p.Plus
		}
	}
	if len(inputs) == 0 {
		return nil, nil
	}
	known := slices.SortedFunc(slices.Values(exact), func(a, b kinetic.Point) int { return cmp.Compare(a.Input, b.Input) })
	from, to := slices.Min(inputs), slices.Max(inputs)
	step := (to - from) / intervals
	var missing []float64
	for i := 0; i <= intervals && (i == 0 || step > 0); i++ {
		input := min(from+float64(i)*step, to)
		next, _ := slices.BinarySearchFunc(known, input-step/2, func(p kinetic.Point, x float64) int { return cmp.Compare(p.Input, x) })
		if next == len(known) || math.Abs(known[next].Input-input) > step/2 {
			missing = append(missing, input)
		}
	}
	if missing == nil {
		return exact, nil
	}
	curve := kinetic.FunctionRequest{Model: request.Model, Method: kinetic.MethodWave, States: missing}
	if request.States == nil {
		curve.States, curve.Speeds = nil, missing
	}
	for i := 0; mirrored && i < len(missing); i++ {
		missing[i] = -missing[i]
	}
	more, err := solver.Function(ctx, curve)
	// The range may span states that the law does not allow.
	if _, ok := errors.AsType[*kinetic.InputError](err); ok {
		return exact, nil
	}
	for _, p := range more {
		if mirrored {
			p.Minus, p.Plus, p.Speed = p.Plus, p.Minus, -p.Speed
		}
		exact = append(exact, p)
	}
	return exact, err
}
