package cli

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"runtime/debug"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func newSolveCommand() *cobra.Command {
	cmd := withSettings(&cobra.Command{
		Use:   "solve [CASE.toml]",
		Short: "Solve an initial-value problem and list its waves",
		Long: `Solve an initial-value problem by finite differences, and list the waves of the solution.

Only the model and the data are needed. A case file has the flags' names as keys, and a
flag overrides it. A long run is saved every minute and on Ctrl-C; --resume goes on with it.`,
		Example: `  kinetic solve --model cubic --alpha 4 --left 2 --right -2 --out u.csv --plot u.png
  kinetic solve --model van-der-waals --alpha 1 --left 0.8,0.6 --right 2,1 --json
  kinetic solve --model cubic --alpha 1 --initial "2*exp(-x^2)" --space-time xt.png
  kinetic solve examples/thin-film.toml --left 0.5`,
	}, settings.Solve, func(cmd *cobra.Command, s settings.Settings) error {
		if resume := cmd.Flags().Lookup("resume"); resume.Changed {
			return resumeSolve(cmd, s, resume.Value.String())
		}
		return startSolve(cmd, s)
	})
	cmd.Flags().String("resume", "", "go on from the checkpoint `FILE`; no other flag is needed")
	return cmd
}

// solveJob is a run of solve, new or resumed.
type solveJob struct {
	cmd      *cobra.Command
	settings settings.Settings // complete
	tables   map[string]string
	from     *kinetic.Checkpoint    // nil for a new run
	exact    *kinetic.RiemannResult // nil unless it was asked for
	problem  kinetic.Problem        // as given, so that the result can say what was chosen
}

func startSolve(cmd *cobra.Command, s settings.Settings) error {
	problem, err := s.Problem()
	if err != nil {
		return err
	}
	complete, err := problem.Complete()
	if err != nil {
		return err
	}
	tables, err := s.Digests(settings.Solve)
	if err != nil {
		return err
	}
	return solveJob{cmd: cmd, settings: s.WithChoices(complete), tables: tables, problem: problem}.run()
}

func (j solveJob) run() error {
	s := j.settings
	if err := checkOutputs(s, settings.Solve); err != nil {
		return err
	}
	var err error
	if j.exact, err = exactFor(j.cmd, s); err != nil {
		return err
	}
	solver, err := kinetic.NewSolver(s.Options())
	if err != nil {
		return err
	}
	warnUnused(j.cmd, s, settings.Solve)
	if s.Has("snapshots") && !s.Has("out") && !s.Has("plot") {
		warn(j.cmd, "the snapshots are kept only by --out or --plot")
	}
	saver := newSaver(j)
	result, err := j.march(solver, saver)
	closeErr := solver.Close()
	_, unmet := errors.AsType[*kinetic.ToleranceError](err)
	if _, blewUp := errors.AsType[*kinetic.BlowUpError](err); blewUp || unmet {
		saver.tidy()
	}
	if err != nil {
		return errors.Join(saver.explain(err), closeErr)
	}
	// The heap is sized for the run, and garbage from the outputs would otherwise grow to match it.
	debug.FreeOSMemory()
	if err := j.report(result); err != nil {
		return errors.Join(saver.offer(err), closeErr)
	}
	saver.tidy()
	return closeErr
}

func (j solveJob) march(solver *kinetic.Solver, saver *saver) (*kinetic.Result, error) {
	done := 0.0
	if j.from != nil {
		done = j.from.T / j.problem.TEnd
	}
	bar := newProgress(progressWriter(j.cmd, j.settings), done)
	defer func() { bar.clear() }()
	show := func(stage string) func(kinetic.Progress) {
		return func(p kinetic.Progress) {
			// A run that starts again gets a new clock.
			if p.T/p.TEnd < done {
				bar.clear()
				bar = newProgress(progressWriter(j.cmd, j.settings), 0)
			}
			done = p.T / p.TEnd
			bar.update(done, "%st = %.4g of %g", stage, p.T, p.TEnd)
		}
	}
	monitor := kinetic.Monitor{
		Progress:        show(""),
		Checking:        show("checking with a finer run, "),
		Notice:          func(message string) { warn(j.cmd, "%s", message) },
		CheckpointEvery: saver.interval,
		Checkpoint: func(run *kinetic.Checkpoint) error {
			bar.clear()
			saver.save(run)
			return nil
		},
	}
	if j.from != nil {
		return solver.Resume(j.cmd.Context(), j.from, monitor)
	}
	return solver.Solve(j.cmd.Context(), j.problem, monitor)
}

func (j solveJob) report(result *kinetic.Result) error {
	s := j.settings
	provenance := newProvenance(s, settings.Solve, result.Backend, j.tables)
	provenance.Defaults = result.Problem.Defaults
	errs := []error{saveCourse(s, result, provenance)}
	if !s.Has("history") && !s.Has("space-time") {
		result.History = nil // It was kept for a movie, which must not change the other outputs.
	}
	errs = append(errs, deliverRun(j.cmd, s, result, j.exact, provenance))
	for _, warning := range result.Warnings {
		warn(j.cmd, "%s", warning.Message)
	}
	return errors.Join(errs...)
}

func describeEnds(p *kinetic.Problem) string {
	left, right, two := strings.Cut(string(p.Boundary), ",")
	if !two && len(p.AtLeft)+len(p.AtRight) == 0 {
		return left + " boundaries"
	}
	return fmt.Sprintf("%s on the left, %s on the right", cmp.Or(strings.Join(p.AtLeft, " and "), left),
		cmp.Or(strings.Join(p.AtRight, " and "), right, left))
}

// printChoices marks the settings that the user did not give. An ε that follows other settings changes with them.
func printChoices(w io.Writer, chosen []kinetic.Choice) {
	var names []string
	for _, c := range chosen {
		switch {
		case c.Setting != "eps":
			names = append(names, "--"+c.Setting)
		case len(c.From) == 0:
			names = append(names, "ε (the default)")
		default:
			names = append(names, "ε (to suit --"+strings.Join(c.From, " and --")+"; give --eps to compare runs)")
		}
	}
	if len(names) > 0 {
		fmt.Fprintln(w, "chosen for you:", strings.Join(names, ", "))
	}
}

// whyNoWaves says why an equation has none to read, if that is so.
func whyNoWaves(m kinetic.Model) string {
	built, err := m.Build()
	if err == nil {
		_, err = built.Law()
	}
	if err == nil {
		return ""
	}
	return ": that takes a scalar conservation law or a p-system, and " + err.Error()
}

func printSolution(w io.Writer, r *kinetic.Result) {
	p := r.Problem
	scheme := fmt.Sprintf("order %d, RK%d", p.Order, p.RK)
	if p.Wide {
		scheme += ", wide"
	}
	if p.Tol > 0 {
		scheme = fmt.Sprintf("tolerance %g, estimated error %s", p.Tol, rough(r.ErrorEstimate))
	}
	fmt.Fprintln(w, oneLine(plot.Describe(p.Model)))
	fmt.Fprintf(w, "%d nodes on [%g, %g], %s, %s\n", len(r.State[0]), p.Domain[0], p.Domain[1], describeEnds(&p), scheme)
	fmt.Fprintf(w, "t = %g after %d steps on %s\n", r.T, r.Steps, r.Backend)
	printChoices(w, r.Chosen)
	fmt.Fprintln(w)

	fields := strings.Join(p.Model.Fields(), ", ")
	rows := [][]string{{"wave", "left " + fields, "right " + fields, "speed", "x", "mismatch"}}
	for _, wave := range r.Waves {
		rows = append(rows, append(waveCells(wave, 5), rough(wave.Mismatch)))
	}
	if len(r.Waves) == 0 {
		fmt.Fprintln(w, "no waves were read"+whyNoWaves(p.Model))
	} else {
		printTable(w, rows)
	}
	warned := func(kind kinetic.WarningKind) bool {
		return slices.ContainsFunc(r.Warnings, func(w kinetic.Warning) bool { return w.Kind == kind })
	}
	switch {
	case warned(kinetic.WarnTolerance):
		fmt.Fprintln(w, "\nresolved: no; the tolerance is not met")
	case warned(kinetic.WarnStep) && p.Dt == 0:
		fmt.Fprintln(w, "\nresolved: no; try a higher --rk")
	case warned(kinetic.WarnStep):
		fmt.Fprintln(w, "\nresolved: no; try without --dt")
	case r.Resolved && (warned(kinetic.WarnUnread) || warned(kinetic.WarnBoundary)):
		fmt.Fprintln(w, "\nresolved: the mesh only; the list of waves is incomplete or has not settled")
	case r.Resolved:
		fmt.Fprintln(w, "\nresolved: yes")
	case r.NodesToResolve > 0 && p.Values == nil:
		// Defaults follow the number of nodes, so they are spelt out.
		eps := ""
		if p.Model.Eps > 0 {
			eps = fmt.Sprintf(" --eps %g", p.Model.Eps)
		}
		fmt.Fprintf(w, "\nresolved: no; try --nodes %d with%s --domain %g,%g --t-end %g\n", r.NodesToResolve, eps, p.Domain[0], p.Domain[1], p.TEnd)
	default:
		fmt.Fprintln(w, "\nresolved: no")
	}
}
