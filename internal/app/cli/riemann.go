package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"math"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/output"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func newRiemannCommand() *cobra.Command {
	return withSettings(&cobra.Command{
		Use:   "riemann [CASE.toml]",
		Short: "Give the exact solution of a Riemann problem as ε → 0",
		Long: `Give the exact solution of a Riemann problem, in the limit as ε → 0. No mesh is involved.

The kinetic function comes from the model's travelling waves, unless --kinetic gives another.
If there are several solutions, all are listed. It exits with 1 where it cannot tell.`,
		Example: `  kinetic riemann --model cubic --alpha 4 --left 2 --right -2 --plot u.png
  kinetic riemann --model thin-film --left 0.34 --right 0.1
  kinetic riemann --model cubic --kinetic "-0.75*u" --nucleation 2.5 --left 2 --right -1`,
	}, settings.Riemann, runRiemann)
}

// The profile of an exact solution has this many points by default, and at most the greater number.
const exactNodes, mostExactNodes = 1000, 10_000_000

func runRiemann(cmd *cobra.Command, s settings.Settings) error {
	s = s.WithDefaults(settings.Riemann)
	model, err := s.Model()
	if err != nil {
		return err
	}
	p := kinetic.Problem{
		Model: model, Jump: s.Number("jump"), TEnd: cmp.Or(s.Number("t-end"), 1),
		Nodes: int(cmp.Or(s.Number("nodes"), exactNodes)),
	}
	if len(s.Numbers("nodes")) > 1 || p.Nodes > mostExactNodes {
		return badFlag("nodes", "must be one number up to %d, not %s", mostExactNodes, s.Text("nodes"))
	}
	tables, err := s.Digests(settings.Riemann)
	if err = cmp.Or(err, checkOutputs(s, settings.Riemann)); err != nil {
		return err
	}
	result, err := solveExactly(cmd, s)
	if err != nil {
		return err
	}
	if p.Domain = domainOf(p, result); s.Has("domain") {
		copy(p.Domain[:], s.Numbers("domain"))
	} else if length := p.Domain[1] - p.Domain[0]; !(length > 0) || math.IsInf(length, 0) {
		return badFlag("t-end", "no domain can hold the waves at t = %g", p.TEnd)
	}
	warnUnused(cmd, s, settings.Riemann)
	warnAll(cmd, result.Warnings)
	return deliver(cmd, s, output.Riemann(p, result, newProvenance(s, settings.Riemann, "", tables)),
		func(w io.Writer) { printRiemann(w, s, p, result) },
		func() (plot.Figure, error) { return plot.Riemann(p, result), nil })
}

func solveExactly(cmd *cobra.Command, s settings.Settings) (*kinetic.RiemannResult, error) {
	solver, err := s.RiemannSolver()
	if err != nil {
		return nil, err
	}
	return untilDone(cmd.Context(), func() (*kinetic.RiemannResult, error) {
		return solver.Solve(s.Numbers("left"), s.Numbers("right"))
	})
}

// domainOf returns an interval that holds the jump and the waves of every solution, with a margin.
func domainOf(p kinetic.Problem, r *kinetic.RiemannResult) [2]float64 {
	var slowest, fastest float64
	for _, solution := range r.Solutions {
		for _, w := range solution.Waves {
			slowest, fastest = min(slowest, w.Speeds[0]), max(fastest, w.Speeds[1])
		}
	}
	const margin = 0.2
	room := cmp.Or(margin*(fastest-slowest), 1)
	return [2]float64{p.Jump + (slowest-room)*p.TEnd, p.Jump + (fastest+room)*p.TEnd}
}

func printRiemann(w io.Writer, s settings.Settings, p kinetic.Problem, r *kinetic.RiemannResult) {
	fmt.Fprintln(w, oneLine(plot.Describe(p.Model)))
	line := "exact solution as ε → 0"
	if s.Has("kinetic") {
		line = "exact solution with the kinetic function " + s.Text("kinetic")
	}
	if s.Has("nucleation") {
		line += ", classical for jumps up to " + s.Text("nucleation")
	}
	fmt.Fprintf(w, "%s; x is at t = %g\n", oneLine(line), p.TEnd)
	if count := len(r.Solutions); count > 1 {
		fmt.Fprintf(w,
			"there are %d solutions; the shape of the data, such as solve's --width, decides between them\n", count)
	}
	for i, solution := range r.Solutions {
		if fmt.Fprintln(w); len(r.Solutions) > 1 {
			fmt.Fprintf(w, "solution %d\n", i+1)
		}
		printExactWaves(w, p, solution)
	}
}

func printExactWaves(w io.Writer, p kinetic.Problem, solution kinetic.ExactSolution) {
	if len(solution.Waves) == 0 {
		fmt.Fprintln(w, "no waves: the states are equal")
		return
	}
	const decimals = 8
	fields := strings.Join(p.Model.Fields(), ", ")
	rows := [][]string{{"wave", "left " + fields, "right " + fields, "speed", "x"}}
	for _, wave := range solution.WavesAt(p.Jump, p.TEnd) {
		rows = append(rows, waveCells(wave, decimals))
	}
	printTable(w, rows)
}

// waveCells gives a wave's kind, states, speed and place.
func waveCells(wave kinetic.Wave, decimals int) []string {
	speed, place := fixed(wave.Speed, decimals), fmt.Sprintf("%.5g", wave.Positions[0])
	if wave.Kind == kinetic.WaveRarefaction {
		speed = fixed(wave.Speeds[0], decimals) + " to " + fixed(wave.Speeds[1], decimals)
		place += fmt.Sprintf(" to %.5g", wave.Positions[1])
	}
	return []string{string(wave.Kind), stateText(wave.Left, decimals), stateText(wave.Right, decimals), speed, place}
}

// exactFor returns the solutions that solve's --exact asks for, or nil. It is called before the run, which
// bad input stops. One that cannot be told is only a warning.
func exactFor(cmd *cobra.Command, s settings.Settings) (*kinetic.RiemannResult, error) {
	switch {
	case !s.On("exact"):
		return nil, nil
	case !s.Has("left") || !s.Has("right"):
		return nil, badFlag("exact", "needs Riemann data, given by --left and --right")
	case strings.Contains(s.Text("boundary"), "periodic"):
		return nil, badFlag("exact", "needs one jump, and on a periodic domain the states also meet at its ends")
	}
	result, err := solveExactly(cmd, s.Without("kinetic", "nucleation", "side"))
	if _, undecided := errors.AsType[*kinetic.UndecidedError](err); undecided {
		warn(cmd, "%v", err)
		return nil, nil
	}
	return result, err
}

// deliverRun writes, draws and prints a run, beside its exact solutions if there are any.
func deliverRun(cmd *cobra.Command, s settings.Settings, run *kinetic.Result, exact *kinetic.RiemannResult,
	provenance output.Provenance,
) error {
	document := output.Solution(run, provenance)
	if exact == nil {
		return deliver(cmd, s, document, func(w io.Writer) { printSolution(w, run) },
			func() (plot.Figure, error) { return plot.Profile(run), nil })
	}
	c := exact.Compare(run)
	defer warnAll(cmd, c.Warnings)
	return deliver(cmd, s, document.WithExact(run, c), func(w io.Writer) {
		printSolution(w, run)
		printComparison(w, run.Problem, c)
	}, func() (plot.Figure, error) { return plot.ProfileOverExact(run, c), nil })
}

func printComparison(w io.Writer, p kinetic.Problem, c kinetic.Comparison) {
	fmt.Fprint(w, "\nexact solution as ε → 0")
	if len(c.Solutions) > 1 {
		fmt.Fprintf(w, " (the nearest of %d; the shape of the data decides)", len(c.Solutions))
	}
	fmt.Fprint(w, "\n\n")
	printExactWaves(w, p, c.Solutions[c.Nearest])
	var parts []string
	for f, field := range p.Model.Fields() {
		parts = append(parts, fmt.Sprintf("∫|%s − exact| dx = %.3g", field, c.Distance[f]))
	}
	fmt.Fprintf(w, "\ndistance: %s; on average %.2g%% of the range\n", strings.Join(parts, ", "), 100*c.Share)
}
