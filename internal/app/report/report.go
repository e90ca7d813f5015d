// Package report reruns the experiments of LeFloch and Mohammadian's paper on kinetic
// functions, judges each claim by the numbers of the run, and writes the result as a web page.
package report

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

// Experiment is one of the paper's.
type Experiment struct {
	Name, Title string
	Figures     string // the paper's, such as "Figures 4 and 5"; empty if it has none
	Claim       string // what the paper says, in our words
	Method      string // the settings, and those that we chose because the paper gives none
	run         func(*lab) outcome
}

// Experiments returns them all, in the paper's order.
func Experiments() []Experiment {
	return []Experiment{
		cubicWaves, cubicAlpha, cubicKinetic, cubicRK, cubicC,
		filmWaves, filmKinetic, filmEta, filmInitial,
		camassaHolmLarge, camassaHolmSmall,
		fluidPressure, fluidWaves, fluidKinetic, fluidCapillarity, fluidRegimes, fluidBranches,
	}
}

// outcome is what an experiment found.
type outcome struct {
	Evidence
	panels     []plot.Panel
	columns    int // of panels; 0 for two
	conjecture []orderErrors
}

// Finding is an experiment after it ran.
type Finding struct {
	Experiment
	outcome
	Err      error // why it has no outcome
	Systems  []system
	backends []string
}

// Verdict says what the numbers of this run make of the claim.
func (f Finding) Verdict() Verdict {
	if f.Err != nil {
		return Undecided
	}
	return f.verdict()
}

// Solver does the work. A [kinetic.Solver] is one.
type Solver interface {
	Solve(context.Context, kinetic.Problem, kinetic.Monitor) (*kinetic.Result, error)
	Function(context.Context, kinetic.FunctionRequest) ([]kinetic.Point, error)
	Concurrency() int
}

// Run runs experiments side by side, and calls done as each one ends. One that fails does not
// stop the others; its finding holds the error. Run's own error is the context's.
func Run(ctx context.Context, solver Solver, experiments []Experiment, done func(count int)) ([]Finding, error) {
	var (
		group errgroup.Group
		lock  sync.Mutex
		count int
	)
	group.SetLimit(solver.Concurrency())
	findings := make([]Finding, len(experiments))
	for i, e := range experiments {
		group.Go(func() error {
			l := &lab{ctx: ctx, solver: solver}
			found := e.run(l)
			if l.err != nil {
				found = outcome{}
			}
			findings[i] = Finding{Experiment: e, outcome: found, Err: l.err, Systems: l.systems, backends: l.backends}
			lock.Lock()
			defer lock.Unlock()
			count++
			done(count)
			return ctx.Err()
		})
	}
	return findings, group.Wait()
}

// Failures names the findings that have no verdict, or returns nil.
func Failures(findings []Finding) error {
	var errs []error
	for _, f := range findings {
		if f.Err != nil {
			errs = append(errs, fmt.Errorf("%s failed: %w", f.Name, f.Err))
		} else if f.Verdict() == Undecided {
			errs = append(errs, fmt.Errorf("%s has no verdict, because a value could not be read", f.Name))
		}
	}
	return errors.Join(errs...)
}

func backendsOf(findings []Finding) []string {
	var names []string
	for _, f := range findings {
		names = append(names, f.backends...)
	}
	slices.Sort(names)
	return slices.Compact(names)
}
