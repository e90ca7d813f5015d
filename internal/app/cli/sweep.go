package cli

import (
	"cmp"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/internal/app/slurm"
	"github.com/nonclassical/kinetic/internal/app/sweep"
)

type sweepFlags struct {
	dir, shard string
	dryRun     bool
	slurm      slurmFlags
}

func newSweepCommand() *cobra.Command {
	var flags sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep [CASE.toml] --dir DIR",
		Short: "Run every combination of a case file's [sweep] table",
		Long: `Run every combination of the lists and ranges in a case file's [sweep] table: as points
of kinetic functions if the case has states, speeds or jumps, and else as Riemann problems.

Each finished case is kept in DIR at once, and the same command goes on after any stop.
With no case file, it goes on with the sweep in DIR. The results are DIR/results.csv and
a plot. A flag overrides the file; if the file sweeps that key, it is no longer swept.`,
		Example: `  kinetic sweep examples/sweep-map.toml --dry-run
  kinetic sweep examples/sweep-map.toml --dir runs/map
  kinetic sweep case.toml --dir runs/a --shard 3/16
  kinetic sweep case.toml --dir runs/a --slurm --tasks 16 --partition short --time 2:00:00`,
		Args: atMost(1),
		RunE: func(cmd *cobra.Command, args []string) error { return asBadInput(runSweep(cmd, args, flags)) },
	}
	cmd.Flags().StringVar(&flags.dir, "dir", "", "the folder `DIR` for the results, made if it is new")
	cmd.Flags().BoolVar(&flags.dryRun, "dry-run", false, "check and count the cases, estimate their cost, and write nothing")
	cmd.Flags().StringVar(&flags.shard, "shard", "", "run only part `I/N`, with I from 1 to N; kinetic merge joins the parts")
	flags.slurm.add(cmd)
	addSettingFlags(cmd, sweepKeys())
	return cmd
}

// sweepKeys leaves out the files that a single run writes.
func sweepKeys() []settings.Key {
	keys := slices.DeleteFunc(settings.Keys(settings.Solve|settings.Function|settings.Riemann), func(key settings.Key) bool {
		return key.Name == "snapshots" || key.Group == settings.Output && key.Name != "quiet"
	})
	order := slices.IndexFunc(keys, func(key settings.Key) bool { return key.Name == "order" })
	keys[order].Help = "order of the stencils: 4, 6, 8 or 10 (default: as in solve or function)"
	method := slices.IndexFunc(keys, func(key settings.Key) bool { return key.Name == "method" })
	keys[method].Help = "as in function; or exact, to map exact Riemann solutions in place of runs"
	return append(keys, sweepPlotKeys()...)
}

func sweepPlotKeys() []settings.Key {
	key, _ := settings.Lookup("plot")
	key.Help = "draw the plot here too, as .png, .svg or .pdf; may be repeated"
	keys := []settings.Key{key}
	for _, name := range viewKeys {
		key, _ = settings.Lookup(name)
		keys = append(keys, key)
	}
	return keys
}

func asBadInput(err error) error {
	if _, refused := errors.AsType[*sweep.RefusalError](err); refused {
		return badUsage("%v", err)
	}
	return err
}

func sweepProgram(cmd *cobra.Command) sweep.Program {
	return sweep.Program{Version: Version(), Warn: func(message string) { warn(cmd, "%s", message) }}
}

func (f sweepFlags) check(cmd *cobra.Command, args []string) (shard sweep.Shard, err error) {
	shard = sweep.Whole
	sharded := cmd.Flags().Changed("shard")
	if sharded {
		if shard, err = sweep.ParseShard(f.shard); err != nil {
			return shard, badFlag("shard", "%v", err)
		}
	}
	switch {
	case len(args) == 0 && f.dir == "":
		return shard, badUsage("a case file is missing, as in kinetic sweep case.toml --dir runs/a")
	case len(args) > 0 && isFolder(args[0]):
		return shard, badUsage("%s is a folder, not a case file; to go on with a sweep in it: kinetic sweep --dir %s", args[0], shellWord(args[0]))
	case exists(f.dir) && !isFolder(f.dir):
		return shard, badFlag("dir", "%s is not a folder", f.dir)
	case f.dir == "" && !f.dryRun:
		return shard, badFlag("dir", "is missing: name a folder for the sweep's results")
	case sharded && f.slurm.on:
		return shard, badFlag("shard", "cannot go with --slurm, which runs every shard; --tasks sets their number")
	case cmd.Flags().Changed("plot") && (shard != sweep.Whole || f.slurm.on):
		return shard, badFlag("plot", "needs the whole sweep; give it to kinetic merge")
	}
	return shard, f.slurm.check(cmd)
}

func runSweep(cmd *cobra.Command, args []string, flags sweepFlags) (err error) {
	shard, err := flags.check(cmd, args)
	if err != nil {
		return err
	}
	given, err := flagSettings(cmd)
	if err != nil {
		return err
	}
	c, err := loadCase(cmd, args)
	if err != nil {
		return err
	}
	options := c.Settings.Options()
	submits := flags.slurm.on && !flags.dryRun
	if allocated := slurm.AllocatedCPUs(); allocated > 0 && !submits {
		options.Threads = min(cmp.Or(options.Threads, allocated), allocated)
	}
	if options.Threads > 0 {
		// Each of the cases that run at once may use threads of its own.
		defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(min(options.Threads, runtime.NumCPU())))
	}
	if err := checkPlots(given, flags.dir); err != nil {
		return err
	}
	folder, err := openSweep(cmd, args, c, given, flags.dir)
	if err != nil {
		return err
	}
	warnAll(cmd, c.SweepWarnings())
	warnAll(cmd, folder.Warnings())
	folder.View = viewOf(c.Settings)
	if submits {
		return submitSweep(cmd, folder, c.Settings, flags.slurm)
	}

	// Finished cases count too, so that a shard that is resumed picks the backend that an unbroken run would.
	options.Problems = (folder.Cases() + shard.Count - 1) / shard.Count
	solver, err := kinetic.NewSolver(options)
	if err != nil {
		return c.Settings.Locate(err)
	}
	defer func() { err = errors.Join(err, solver.Close()) }()
	if flags.dryRun {
		return estimateSweep(cmd, folder, solver, shard)
	}
	if err := folder.Store(cmd.Context()); err != nil {
		return err
	}
	if err := runShard(cmd, folder, solver, shard, c.Settings); err != nil {
		return err
	}
	if shard != sweep.Whole {
		fmt.Fprintf(cmd.OutOrStdout(), "When every shard has ended, run: kinetic merge %s\n",
			slurm.Quote(append([]string{folder.Dir()}, viewFlags(c.Settings)...)...))
		return nil
	}
	return mergeSweep(cmd, folder, given.Paths("plot"))
}

// checkingProgram also shows progress while a sweep's cases are checked, which may take minutes.
func checkingProgram(cmd *cobra.Command, s settings.Settings) sweep.Program {
	program, bar := sweepProgram(cmd), newProgress(progressWriter(cmd, s), 0)
	program.Checking = func(done, cases int) {
		if bar.update(float64(done)/float64(cases), "checked %d of %d cases", done, cases); done == cases {
			bar.clear()
		}
	}
	return program
}

// openSweep returns the folder of the case file in args, or else the one that exists.
func openSweep(cmd *cobra.Command, args []string, c settings.Case, given settings.Settings, dir string) (*sweep.Folder, error) {
	if len(args) == 0 {
		for _, name := range given.Names() {
			if key, _ := settings.Lookup(name); key.IsResult() {
				return nil, badFlag(key.Name, "needs a case file; without one, the sweep in %s goes on as it is", dir)
			}
		}
		return sweep.Open(cmd.Context(), dir, checkingProgram(cmd, c.Settings))
	}
	s, err := sweep.New(c)
	if err != nil {
		return nil, err
	}
	folder, err := sweep.Prepare(cmd.Context(), s, dir, checkingProgram(cmd, c.Settings))
	if err != nil {
		return nil, err
	}
	unused := s.Unused()
	for _, name := range c.Settings.Without(unused...).Names() {
		key, _ := settings.Lookup(name)
		if key.Group == settings.Output && name != "quiet" && !slices.Contains(viewKeys, name) && !given.Has(name) {
			unused = append(unused, name)
		}
	}
	if len(unused) > 0 {
		warn(cmd, "this sweep does not use %s", strings.Join(unused, ", "))
	}
	return folder, nil
}

func runShard(cmd *cobra.Command, folder *sweep.Folder, solver *kinetic.Solver, shard sweep.Shard, s settings.Settings) error {
	bar := newProgress(progressWriter(cmd, s), 0)
	end, err := folder.Run(cmd.Context(), solver, shard, func(p sweep.Progress) { bar.update(p.Share, "%d of %d cases", p.Done, p.Cases) })
	bar.clear()
	if err != nil && end.Cases > 0 {
		// Whatever its cause, this is a run that failed and not bad input.
		reason := err.Error()
		if cmd.Context().Err() != nil {
			reason = "interrupted"
		}
		return fmt.Errorf("%s; %d of %s are kept, and the same command goes on from there", reason, end.Done, sweep.Count(end.Cases, "case"))
	} else if err != nil {
		return err
	}
	ran := "Ran " + sweep.Count(end.Done-end.Before, "case")
	if shard != sweep.Whole {
		ran += fmt.Sprintf(" of shard %v, up to %d at once", shard, solver.Concurrency())
	}
	if end.Before > 0 {
		ran += fmt.Sprintf(", after %d done before", end.Before)
	}
	fmt.Fprintln(cmd.OutOrStdout(), ran+".")
	return nil
}

func estimateSweep(cmd *cobra.Command, folder *sweep.Folder, solver *kinetic.Solver, shard sweep.Shard) error {
	const patience = time.Second
	e, err := folder.Estimate(cmd.Context(), solver, shard, patience)
	if err != nil {
		return err
	}
	w := cmd.OutOrStdout()
	fmt.Fprintln(w, folder.Sweep)
	if shard != sweep.Whole {
		fmt.Fprintf(w, "shard:  %v has %d of them\n", shard, e.Done+e.Pending)
	}
	if e.Done > 0 {
		fmt.Fprintf(w, "done:   %d, leaving %d\n", e.Done, e.Pending)
	}
	if e.Pending == 0 {
		return nil
	}
	fmt.Fprintf(w, "cost:   about %.2g node-steps, of which the longest case has %.2g\n", e.NodeSteps, e.Longest)
	if e.Seconds == 0 {
		fmt.Fprintln(w, "time:   not known, since even the shortest case takes more than a few seconds")
	} else {
		fmt.Fprintf(w, "time:   about %s on this machine, estimated from a short trial\n", timeText(e.Seconds))
	}
	return nil
}
