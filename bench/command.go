package bench

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strings"
	"time"

	"github.com/nonclassical/kinetic"
)

// CommandRun is one side of a comparison of whole commands.
type CommandRun struct {
	Command string `json:"command"`
	Timing
	// NodeSteps is the work asked for, where the sides differ in it.
	NodeSteps float64 `json:"node_steps,omitempty"`
	// Error is that of the film's plateau, where the sides are to be compared at equal error.
	Error float64 `json:"error,omitempty"`
}

// CommandResult compares a whole command with another. A figure that does not apply is zero.
type CommandResult struct {
	Name    string     `json:"name"`
	Meaning string     `json:"meaning"`
	Own     CommandRun `json:"own"`
	Other   CommandRun `json:"other"`
	Rounds  int        `json:"rounds"`
	// ByClock says that the speeds are in wall time, and not in processor time.
	ByClock bool `json:"by_clock"`
	// Ratio is Own's speed over Other's, as the median over the rounds. It should reach Target.
	Ratio  float64 `json:"ratio,omitempty"`
	Target float64 `json:"target"`
	// NoRatio says why Other was not run, if so.
	NoRatio string `json:"no_ratio,omitempty"`
}

// Seconds returns the times of the two sides that Ratio compares.
func (r CommandResult) Seconds() (own, other float64) {
	if r.ByClock {
		return r.Own.Wall, r.Other.Wall
	}
	return r.Own.CPU, r.Other.CPU
}

// Commands lists the names that [Runner.Command] takes.
func Commands() []string {
	var names []string
	for _, c := range comparisons() {
		names = append(names, c.name)
	}
	return names
}

// Programs holds the paths of kinetic programs.
type Programs struct {
	// Own is measured. If it is empty, it is looked for as by [Runner.Function].
	Own string
	// Earlier, if given, is another version for the targets that are stated against one.
	Earlier string
}

// patience is the time after which a comparison starts no more rounds.
const patience = 6 * time.Second

// Command times a whole command in turns with what it is compared to.
func (r *Runner) Command(ctx context.Context, name string, programs Programs) (result CommandResult, err error) {
	i := slices.Index(Commands(), name)
	if i < 0 {
		reason := fmt.Sprintf("must be one of %s, not %q", strings.Join(Commands(), ", "), name)
		return result, &kinetic.InputError{Setting: "commands", Reason: reason}
	}
	if err := r.baselines.unpack(); err != nil {
		return result, err
	}
	if programs.Own == "" && r.kinetic == "" {
		if r.kinetic, err = findKinetic(ctx, r.baselines.folder); err != nil {
			return result, err
		}
	}
	programs.Own = cmp.Or(programs.Own, r.kinetic)
	return r.compare(ctx, comparisons()[i], programs)
}

func (r *Runner) compare(ctx context.Context, c comparison, programs Programs) (result CommandResult, err error) {
	result = CommandResult{Name: c.name, Meaning: c.meaning, Target: c.target, ByClock: c.byClock}
	if c.rival == fullDomains {
		return r.compareFunction(ctx, result, programs.Own)
	}
	other, err := r.rivalOf(ctx, c, programs, &result.NoRatio)
	if err != nil {
		return result, err
	}
	var owns, others []Timing
	var ratios []float64
	for start := time.Now(); len(owns) < cmp.Or(r.Rounds, 7) && time.Since(start) < patience; {
		if result.Own, err = c.run(ctx, programs.Own, c.own); err != nil {
			return result, err
		}
		if owns = append(owns, result.Own.Timing); other == "" {
			continue
		}
		if result.Other, err = c.run(ctx, other, c.other); err != nil {
			return result, err
		}
		others, ratios = append(others, result.Other.Timing), append(ratios, c.speed(result.Own)/c.speed(result.Other))
	}
	result.Rounds, result.Own.Timing = len(owns), medianTiming(owns)
	if other == "" {
		return result, nil
	}
	if result.Own.Error > result.Other.Error {
		return result, fmt.Errorf("kinetic errs by %.2g and the baseline by %.2g, so their times do not compare",
			result.Own.Error, result.Other.Error)
	}
	result.Other.Timing, result.Ratio = medianTiming(others), median(ratios)
	return result, nil
}

// rivalOf returns the program that runs a comparison's other side, or none and the reason.
func (r *Runner) rivalOf(ctx context.Context, c comparison, programs Programs, reason *string) (string, error) {
	switch {
	case c.byClock && runtime.GOMAXPROCS(0) < 2:
		*reason = "it needs two cores"
	case c.rival == itself:
		return programs.Own, nil
	case c.rival == earlier && programs.Earlier == "":
		*reason = "it needs an earlier kinetic to compare with"
	case c.rival == earlier:
		return programs.Earlier, nil
	default:
		program, err := r.filmBaseline(ctx)
		if missing, ok := errors.AsType[unavailable](err); ok {
			*reason, err = missing.Error(), nil
		}
		return program, err
	}
	return "", nil
}

func (r *Runner) compareFunction(ctx context.Context, result CommandResult, program string) (CommandResult, error) {
	if compiler, err := findCompiler(); compiler == "" || r.NoBaseline {
		result.NoRatio = "it needs the C baseline, and so a C compiler"
		return result, err
	}
	f, err := r.Function(ctx, program)
	if err != nil {
		return result, err
	}
	result.Own, result.Other = CommandRun{Command: f.Command, Timing: f.Whole}, CommandRun{Timing: f.Baseline}
	result.Other.Command = "cubic_rk4.c on full domains"
	result.Rounds, result.Ratio = cmp.Or(r.Rounds, 7), f.Baseline.CPU/f.Whole.CPU
	return result, nil
}

func (c comparison) speed(run CommandRun) float64 {
	// Some systems count processor time in ticks, and give a short process none.
	const tick = 1e-3
	if c.byClock {
		return 1 / run.Wall
	}
	return cmp.Or(run.NodeSteps, 1) / max(run.CPU, tick)
}

// run times one side in an empty folder, so that a sweep finds nothing done.
func (c comparison) run(ctx context.Context, program, args string) (run CommandRun, err error) {
	folder, err := os.MkdirTemp("", "kbench")
	if err != nil {
		return run, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	if c.caseFile != "" {
		if err := os.WriteFile(filepath.Join(folder, "case.toml"), []byte(c.caseFile), 0o600); err != nil {
			return run, err
		}
	}
	run.Command = program + " " + args
	var output []byte
	if run.Timing, output, err = timeProcess(ctx, folder, program, strings.Fields(args)...); err != nil {
		return run, err
	}
	switch {
	case c.check != nil:
		err = c.check(folder, output, &run)
	case strings.HasSuffix(args, "--json"):
		err = checkResolved(folder, output, &run)
	}
	if err != nil {
		return run, fmt.Errorf("%s: %w", run.Command, err)
	}
	return run, nil
}

// solution is what the comparisons read of the output of solve --json.
type solution struct {
	Steps      float64
	Resolved   bool
	Provenance struct{ Settings struct{ Nodes float64 } }
}

func readSolution(output []byte) (s solution, err error) {
	if err = json.Unmarshal(output, &s); err == nil && !s.Resolved {
		err = errors.New("the run is not resolved")
	}
	return s, err
}

func checkResolved(_ string, output []byte, _ *CommandRun) error {
	_, err := readSolution(output)
	return err
}

func countNodeSteps(_ string, output []byte, run *CommandRun) error {
	s, err := readSolution(output)
	if run.NodeSteps = s.Steps * s.Provenance.Settings.Nodes; err == nil && run.NodeSteps == 0 {
		err = errors.New("the output gives no steps or no nodes")
	}
	return err
}
