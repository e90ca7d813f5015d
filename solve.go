package kinetic

import (
	"context"
	"errors"
	"time"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
)

// Monitor follows a run. The zero value does nothing. Its functions are
// called one at a time, while the run waits, and do not change the result.
type Monitor struct {
	// Progress is called often: at least a hundred times in a run of that many steps.
	Progress func(Progress)
	// Checkpoint is called at intervals of CheckpointEvery, if that is positive, and when the
	// context ends the run. The checkpoint's State is valid only during the call. An error ends the run.
	Checkpoint      func(*Checkpoint) error
	CheckpointEvery time.Duration
}

// Progress is how far a run has come.
type Progress struct {
	T, TEnd float64
	Steps   int64
}

// Solve runs a problem to its final time, and reads its waves. The error is
// an [*InputError], a [*BlowUpError], the context's, the monitor's or the backend's.
func (s *Solver) Solve(ctx context.Context, problem Problem, monitor Monitor) (*Result, error) {
	setup, err := problem.prepare()
	if err != nil {
		return nil, err
	}
	ctx, release, err := setup.reserveMemory(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	state, err := setup.initial.sample(&setup.Problem, setup.model)
	if err != nil {
		return nil, err
	}
	r := &solveRun{setup: setup, monitor: monitor}
	for _, values := range state {
		r.ends[0], r.ends[1] = append(r.ends[0], values[0]), append(r.ends[1], values[len(values)-1])
	}
	r.keepSnapshot(state)
	if r.History {
		r.keepHistory(state)
	}
	return r.finish(ctx, s.engine, state)
}

// solveRun is a run under way. All that decides its result is in its checkpoint.
type solveRun struct {
	*setup
	ends   [2][]float64
	clock  march.Clock
	record Record
	late   []Snapshot

	monitor        Monitor
	lastCheckpoint time.Time
}

// finish marches from the state at the run's clock to the end.
func (r *solveRun) finish(ctx context.Context, engine march.Engine, state [][]float64) (*Result, error) {
	problem := kernels.Problem{Model: r.model, Scheme: r.scheme(), Boundary: r.rule, H: r.spacing(), State: state}
	for f := range state {
		problem.SetGhosts(f, r.ends[0][f], r.ends[1][f])
	}
	r.lastCheckpoint = time.Now()
	// The pauses are the same whatever is recorded at them, so that recording cannot change the steps.
	outcome, backend := engine.Run(ctx, march.Job{
		Problem: problem, Start: r.clock, End: r.TEnd, Dt: r.Dt, Stops: r.Snapshots, Span: r.TEnd / historyIntervals, Watch: r.watch,
	})

	var blowUp *march.BlowUp
	switch err := outcome.Err; {
	case errors.As(err, &blowUp):
		return nil, &BlowUpError{T: blowUp.T, X: r.X(blowUp.Node), Cause: blowUp.Cause}
	case err != nil && errors.Is(err, ctx.Err()) && outcome.State != nil && r.monitor.Checkpoint != nil:
		return nil, errors.Join(err, r.monitor.Checkpoint(r.checkpoint(outcome.State)))
	case err != nil:
		return nil, err
	}
	result := &Result{
		Problem: r.Problem, Backend: backend, T: outcome.T, Steps: outcome.Steps, Dt: min(outcome.Dt, r.TEnd), State: outcome.State, Record: r.record,
	}
	r.readWaves(result)
	r.judgeLawRange(result)
	return result, nil
}

func (r *solveRun) watch(pause march.Pause) error {
	if err := r.observe(pause); err != nil {
		return err
	}
	m := r.monitor
	if m.Progress != nil {
		m.Progress(Progress{T: pause.T, TEnd: r.TEnd, Steps: pause.Steps})
	}
	if m.Checkpoint == nil || m.CheckpointEvery <= 0 || pause.T >= r.TEnd || time.Since(r.lastCheckpoint) < m.CheckpointEvery {
		return nil
	}
	state, err := pause.Read()
	if err != nil {
		return err
	}
	err = m.Checkpoint(r.checkpoint(state))
	r.lastCheckpoint = time.Now()
	return err
}
