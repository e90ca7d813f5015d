package march

import (
	"context"
	"errors"
	"math"
	"reflect"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// spyBackend is the reference, with counts and with faults on demand. Only the gatherer's goroutine touches it while jobs run.
type spyBackend struct {
	kernels.Backend
	open, mostMoving int
	refusedNodes     int
	failAdvance      error
}

var errTooLarge = errors.New("too large")

func (b *spyBackend) Load(problems []kernels.Problem) (kernels.Batch, error) {
	for _, p := range problems {
		if p.Nodes() == b.refusedNodes {
			return nil, errTooLarge
		}
	}
	batch, err := b.Backend.Load(problems)
	b.open++
	return spyBatch{batch, b}, err
}

type spyBatch struct {
	kernels.Batch
	spy *spyBackend
}

func (b spyBatch) Advance(strides []kernels.Stride) error {
	if err := b.spy.failAdvance; err != nil {
		b.spy.failAdvance = nil
		return err
	}
	moving := 0
	for _, s := range strides {
		moving += min(s.Steps, 1)
	}
	b.spy.mostMoving = max(b.spy.mostMoving, moving)
	return b.Batch.Advance(strides)
}

func (b spyBatch) Close() error {
	b.spy.open--
	return b.Batch.Close()
}

// gathering returns an engine, which must leave no batch open.
func gathering(t *testing.T, spy *spyBackend) Engine {
	t.Helper()
	spy.Backend = kernels.Reference()
	engine := Gather(spy, 8)
	t.Cleanup(func() {
		if err := engine.Close(); err != nil || spy.open != 0 {
			t.Errorf("%d batches are open, and Close gave %v", spy.open, err)
		}
	})
	return engine
}

func waveJob(nodes int, end float64) Job {
	values := make([]float64, nodes)
	for i := range values {
		values[i] = math.Sin(2 * math.Pi * float64(i) / float64(nodes))
	}
	return Job{End: end, Problem: kernels.Problem{
		Model: model.ViscousDispersive.Model(model.CubicFlux, 0.01, 1), Scheme: scheme.Scheme{Order: 4, RK: 4},
		Boundary: scheme.Periodic, H: 1, State: [][]float64{values},
	}}
}

func runTogether(ctx context.Context, engine Engine, jobs ...Job) []Outcome {
	outcomes := make([]Outcome, len(jobs))
	var running sync.WaitGroup
	for i, job := range jobs {
		running.Go(func() { outcomes[i], _ = engine.Run(ctx, job) })
	}
	running.Wait()
	return outcomes
}

func expectAsAlone(t *testing.T, job Job, got Outcome) {
	t.Helper()
	job.Watch = nil
	if want, _ := Direct(kernels.Reference(), 1).Run(t.Context(), job); !reflect.DeepEqual(got, want) {
		t.Errorf("gathered, the job ended with %+v, and alone with %+v", got, want)
	}
}

func TestGatheredJobsEndAsTheyWouldAlone(t *testing.T) {
	unstable := waveJob(9, 1e4)
	unstable.Dt = 5
	jobs := []Job{waveJob(8, 0), waveJob(7, 3), waveJob(12, 40), waveJob(5, 400), unstable}
	jobs[2].Stops = []float64{1, 17}
	// This one has long strides from the start, which are cut to fit the rounds.
	jobs[3].Start.Steps = 5000
	outcomes := runTogether(t.Context(), gathering(t, &spyBackend{}), jobs...)
	for i, job := range jobs {
		expectAsAlone(t, job, outcomes[i])
	}
	if _, ok := errors.AsType[*BlowUp](outcomes[4].Err); !ok {
		t.Errorf("the unstable job gave %v", outcomes[4].Err)
	}
}

func TestGatherTakesStridesTogether(t *testing.T) {
	// In a bubble, patience runs out only when every goroutine waits, however loaded the machine.
	synctest.Test(t, func(t *testing.T) {
		spy := &spyBackend{Backend: kernels.Reference()}
		engine := Gather(spy, 6)
		runTogether(t.Context(), engine, waveJob(5, 9), waveJob(6, 9), waveJob(7, 9), waveJob(8, 9), waveJob(9, 9), waveJob(10, 9))
		if err := engine.Close(); err != nil || spy.mostMoving != 6 {
			t.Errorf("at most %d of 6 jobs moved together; Close gave %v", spy.mostMoving, err)
		}
		if outcome, _ := engine.Run(t.Context(), waveJob(5, 1)); !errors.Is(outcome.Err, errClosed) {
			t.Errorf("a closed engine gave %v", outcome.Err)
		}
	})
}

func TestJobJoinsAndLeavesWhileAnotherIsHeldUp(t *testing.T) {
	engine := gathering(t, &spyBackend{})
	host, guest := waveJob(9, 10), waveJob(6, 2)
	var (
		once    sync.Once
		visited Outcome
	)
	host.Watch = func(Pause) error {
		once.Do(func() { visited, _ = engine.Run(t.Context(), guest) })
		return nil
	}
	expectAsAlone(t, host, runTogether(t.Context(), engine, host)[0])
	expectAsAlone(t, guest, visited)
}

func TestGatherCancelsOnlyTheCallerThatAsks(t *testing.T) {
	engine := gathering(t, &spyBackend{})
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	cancelled := make(chan Outcome)
	started, endless, other := make(chan struct{}), waveJob(6, 1e30), waveJob(7, 20)
	start := sync.OnceFunc(func() { close(started) })
	endless.Watch = func(Pause) error { start(); return nil }
	go func() { cancelled <- runTogether(ctx, engine, endless)[0] }()
	<-started
	other.Watch = func(Pause) error { cancel(); return nil }
	expectAsAlone(t, other, runTogether(t.Context(), engine, other)[0])
	if got := <-cancelled; !errors.Is(got.Err, context.Canceled) || got.State == nil || got.T == 0 {
		t.Errorf("the cancelled job ended with %+v", got)
	}
}

func TestJobThatCannotBeLoadedFailsAlone(t *testing.T) {
	invalid := waveJob(6, 1)
	invalid.Problem.H = 0
	jobs := []Job{waveJob(6, 5), waveJob(13, 5), invalid}
	outcomes := runTogether(t.Context(), gathering(t, &spyBackend{refusedNodes: 13}), jobs...)
	expectAsAlone(t, jobs[0], outcomes[0])
	if !errors.Is(outcomes[1].Err, errTooLarge) || outcomes[2].Err == nil {
		t.Errorf("the errors are %v and %v", outcomes[1].Err, outcomes[2].Err)
	}
}

func TestGatherReportsAFaultAndGoesOn(t *testing.T) {
	fault := errors.New("the device fell off the bus")
	engine, job := gathering(t, &spyBackend{failAdvance: fault}), waveJob(6, 2)
	if got := runTogether(t.Context(), engine, job)[0]; !errors.Is(got.Err, fault) || got.State != nil {
		t.Errorf("the job ended with %+v", got)
	}
	expectAsAlone(t, job, runTogether(t.Context(), engine, job)[0])
}
