package kinetic

import (
	"cmp"
	"context"
	"slices"
	"time"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/internal/core/riemann"
	"github.com/nonclassical/kinetic/kernels"
)

// Checkpoint is a run between two steps, or at its end while it is checked. It is plain data: stored exactly, it is all that [Solver.Resume] needs.
type Checkpoint struct {
	// Problem holds the full settings, after defaults.
	Problem Problem

	T     float64
	Steps int64
	State [][]float64
	// Ends holds the states beyond the left and right ends of a fixed boundary.
	Ends [2][]float64

	Record
	// Late holds the profiles of the last part of the run, from which the waves are read.
	Late []Snapshot

	// Chosen lists the settings that were left open when the run began.
	Chosen []Choice
	// StepShare is the share of the stable step that the automatic step takes, with 0 for all of it.
	// LastStep is the last full step.
	StepShare, LastStep float64
	// Samples holds the states at which the run's error will be measured. Its form may change.
	Samples accuracy.Samples
	// Search holds the runs so far of a problem with a Tol. Its form may change.
	Search []byte `json:",omitempty"`
}

// Resume goes on from a checkpoint, which it does not change. On the
// same backend, the result equals that of the unbroken run bit for bit.
func (s *Solver) Resume(ctx context.Context, checkpoint *Checkpoint, monitor Monitor) (*Result, error) {
	problem := checkpoint.Problem
	// Only the first release left the version of its defaults out.
	problem.Defaults = cmp.Or(problem.Defaults, 1)
	setup, err := problem.prepareWith(func(*setup) error { return nil })
	if err != nil {
		return nil, err
	}
	if setup.Tol > 0 {
		return s.resumeToTol(ctx, setup, checkpoint, monitor)
	}
	if err := checkpoint.check(setup); err != nil {
		return nil, err
	}
	setup.threads = bulk.Threads(s.engine.Width())
	return checkpoint.run(setup, monitor).finish(ctx, s.engine, checkpoint.State)
}

// run returns the run on an even mesh that a checkpoint holds.
func (c *Checkpoint) run(setup *setup, monitor Monitor) *solveRun {
	r := &solveRun{setup: setup, monitor: monitor, ends: c.Ends, clock: march.Clock{T: c.T, Steps: c.Steps}}
	r.chosen, r.stepShare, r.lastStep = c.Chosen, cmp.Or(c.StepShare, 1), c.LastStep
	r.samples, r.lastCheckpoint = c.Samples, time.Now()
	if r.samples.Late.State == nil {
		// The first release kept none.
		first := accuracy.Sample{T: c.T, Steps: c.Steps, State: c.State}
		r.samples = accuracy.Begin(first, r.TEnd, r.fieldRanges(), 1)
	}
	// Clipping makes the first append copy.
	r.late = slices.Clip(c.Late)
	r.record = Record{
		Snapshots: slices.Clip(c.Snapshots), History: slices.Clip(c.History),
		Frames: slices.Clip(c.Frames), Warnings: slices.Clip(c.Warnings),
	}
	return r
}

func (c *Checkpoint) check(s *setup) error {
	fields := len(s.model.Fields())
	if !(c.T >= 0 && c.T < s.TEnd || c.T == s.TEnd && c.LastStep > 0) || c.Steps < 0 {
		return badInput("resume", "the checkpoint's time %g, after %d steps, is not within its run to t = %g", c.T, c.Steps, s.TEnd)
	}
	if len(c.Ends[0]) != fields || len(c.Ends[1]) != fields {
		return badInput("resume", "the checkpoint's end states do not suit %s", s.model.Name())
	}
	if err := kernels.CheckShape(c.State, fields, s.Nodes); err != nil {
		return badInput("resume", "the checkpoint's state does not suit its settings: %v", err)
	}
	if !(c.StepShare >= 0 && c.StepShare <= 1) {
		return badInput("resume", "the checkpoint's share of the stable step is %g", c.StepShare)
	}
	for _, sample := range []accuracy.Sample{c.Samples.Late, c.Samples.Sharpest} {
		if sample.State != nil && (kernels.CheckShape(sample.State, fields, s.Nodes) != nil || !(sample.T >= 0 && sample.T < s.TEnd)) {
			return badInput("resume", "the checkpoint's sample at t = %g does not suit its settings", sample.T)
		}
	}
	before := 0.0
	for _, profile := range c.Late {
		if !(profile.T > before && profile.T <= c.T) {
			return badInput("resume", "the checkpoint's profiles are out of order, at t = %g", profile.T)
		}
		before = profile.T
		if err := kernels.CheckShape(profile.State, fields, riemann.Cells(s.Nodes)); err != nil {
			return badInput("resume", "the checkpoint's profiles do not suit its settings: %v", err)
		}
	}
	return nil
}

func (r *solveRun) checkpoint(state [][]float64) *Checkpoint {
	r.ownsSharpest = false
	return &Checkpoint{
		Problem: r.Problem, T: r.clock.T, Steps: r.clock.Steps, State: state, Ends: r.ends, Record: r.record, Late: r.late,
		Chosen: r.chosen, StepShare: r.stepShare, LastStep: r.lastStep, Samples: r.samples,
	}
}
