package kinetic

import (
	"context"
	"errors"
	"time"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/march"
)

// Monitor follows a run. The zero value does nothing. Its functions are
// called one at a time, while the run waits, and do not change the result.
type Monitor struct {
	// Progress is called often: at least a hundred times in a run of that many steps,
	// or at least every 32 steps on a mesh of over a million nodes.
	Progress func(Progress)
	// Checking is called likewise during a finer run, if one is needed to check the result.
	Checking func(Progress)
	// Notice is called before the first step of a run that will be unresolved or slow, with a line that says so.
	Notice func(message string)
	// Checkpoint is called at intervals of CheckpointEvery, if that is positive, and when the
	// context ends the run. The checkpoint's State is valid only during the call. An error ends the run.
	Checkpoint      func(*Checkpoint) error
	CheckpointEvery time.Duration
}

// Progress is how far a run has come. T goes back to 0 if the run starts again, with a shorter step or a finer mesh.
type Progress struct {
	T, TEnd float64
	Steps   int64
}

// Solve runs a problem to its final time, and reads its waves. The error is
// an [*InputError], a [*BlowUpError], a [*ToleranceError], the context's, the monitor's or the backend's.
func (s *Solver) Solve(ctx context.Context, problem Problem, monitor Monitor) (*Result, error) {
	setup, err := problem.prepare()
	if err != nil {
		return nil, err
	}
	if setup.Tol > 0 {
		return s.solveToTol(ctx, setup, setup.choices(&problem), monitor)
	}
	if monitor.Notice != nil {
		if notice := setup.notice(); notice != "" {
			monitor.Notice(notice)
		}
	}
	ctx, release, err := setup.reserveMemory(ctx)
	if err != nil {
		return nil, err
	}
	defer release()
	setup.threads = bulk.Threads(s.engine.Width())
	r := &solveRun{setup: setup, monitor: monitor, chosen: setup.choices(&problem), stepShare: 1, lastCheckpoint: time.Now()}
	state, err := r.begin()
	if err != nil {
		return nil, err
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
	chosen []Choice

	stepShare float64 // of the stable step, if the step is automatic
	lastStep  float64
	samples   accuracy.Samples
	// ownsSharpest says that the sharpest sample is a copy that no checkpoint holds.
	ownsSharpest bool

	monitor        Monitor
	lastCheckpoint time.Time
}

// begin puts the run at t = 0, and returns its state there.
func (r *solveRun) begin() ([][]float64, error) {
	state, err := r.startOn(r.Nodes)
	if err != nil {
		return nil, err
	}
	r.ends, r.clock, r.record, r.late = [2][]float64{}, march.Clock{}, Record{}, nil
	for _, values := range state {
		r.ends[0], r.ends[1] = append(r.ends[0], values[0]), append(r.ends[1], values[len(values)-1])
	}
	r.keepSnapshot(state)
	if r.History {
		r.keepHistory(state)
	}
	r.ownsSharpest = false
	r.samples = accuracy.Begin(accuracy.Sample{State: state}, r.TEnd, r.fieldRanges(), r.threads)
	r.samples.Stepped = r.samples.Stepped || r.sides != nil && (r.jumpsAt(0) || r.jumpsAt(1))
	return state, nil
}

// job returns the march from a state at the run's clock to the end.
func (r *solveRun) job(state [][]float64) march.Job {
	problem := r.onMesh(state)
	for f := range r.ends[0] {
		problem.SetGhosts(f, r.ends[0][f], r.ends[1][f])
	}
	// The pauses are the same whatever is recorded at them, so that recording cannot change the steps.
	return march.Job{
		Problem: problem, Start: r.clock, End: r.TEnd, Dt: r.Dt, Share: r.stepShare,
		Stops: r.Snapshots, Span: r.TEnd / historyIntervals,
	}
}

// finish marches to the end and judges the result. It starts again for as long as the automatic step proves too long.
func (r *solveRun) finish(ctx context.Context, engine march.Engine, state [][]float64) (*Result, error) {
	for {
		result, err := r.march(ctx, engine, state)
		if err != nil {
			return nil, err
		}
		r.readWaves(result)
		share, err := r.judgeAccuracy(ctx, engine, result)
		if err != nil {
			return nil, r.interrupted(ctx, err, result.State)
		}
		if share == 0 {
			r.judgeLawRange(result)
			return result, nil
		}
		r.stepShare = share
		if state, err = r.begin(); err != nil {
			return nil, err
		}
	}
}

func (r *solveRun) march(ctx context.Context, engine march.Engine, state [][]float64) (*Result, error) {
	job := r.job(state)
	job.Watch = r.watch
	if r.History {
		job.Glance = r.glance
	}
	outcome, backend := engine.Run(ctx, job)
	if blowUp, ok := errors.AsType[*march.BlowUp](outcome.Err); ok {
		return nil, &BlowUpError{T: blowUp.T, X: r.X(blowUp.Node), Cause: blowUp.Cause}
	} else if outcome.Err != nil {
		return nil, r.interrupted(ctx, outcome.Err, outcome.State)
	}
	result := &Result{
		Problem: r.Problem, Chosen: r.chosen, Backend: backend,
		T: outcome.T, Steps: outcome.Steps, Dt: r.lastStep, State: outcome.State, Record: r.record,
	}
	return result, nil
}

// interrupted offers the monitor a checkpoint, if err is the end of the context.
func (r *solveRun) interrupted(ctx context.Context, err error, state [][]float64) error {
	if errors.Is(err, ctx.Err()) && state != nil && r.monitor.Checkpoint != nil {
		return errors.Join(err, r.monitor.Checkpoint(r.checkpoint(state)))
	}
	return err
}

func (r *solveRun) watch(pause march.Pause) error {
	if err := r.observe(pause); err != nil {
		return err
	}
	if r.monitor.Progress != nil {
		r.monitor.Progress(Progress{T: pause.T, TEnd: r.TEnd, Steps: pause.Steps})
	}
	if pause.T >= r.TEnd || !r.checkpointIsDue() {
		return nil
	}
	state, err := pause.Read()
	if err != nil {
		return err
	}
	return r.save(state)
}

// watchCheck follows a run that checks the final state. That state is saved once, since the check cannot be.
func (r *solveRun) watchCheck(final [][]float64) func(march.Pause) error {
	saved := false
	return func(pause march.Pause) error {
		if r.monitor.Checking != nil {
			r.monitor.Checking(Progress{T: pause.T, TEnd: r.TEnd, Steps: pause.Steps})
		}
		if saved || !r.checkpointIsDue() {
			return nil
		}
		saved = true
		return r.save(final)
	}
}

func (r *solveRun) checkpointIsDue() bool {
	m := r.monitor
	return m.Checkpoint != nil && m.CheckpointEvery > 0 && time.Since(r.lastCheckpoint) >= m.CheckpointEvery
}

func (r *solveRun) save(state [][]float64) error {
	err := r.monitor.Checkpoint(r.checkpoint(state))
	r.lastCheckpoint = time.Now()
	return err
}
