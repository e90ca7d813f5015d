//go:build cuda && standin

package cuda

import (
	"context"
	"errors"
	"reflect"
	"sync"
	"testing"
	"testing/synctest"

	"github.com/nonclassical/kinetic/cuda/internal/standin"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The tests in this file march many jobs at once, as a sweep does, so that their batches share rounds.

func sharedDevice(t *testing.T) march.Engine {
	t.Helper()
	return march.Direct(open(t, visible(t)[:1]), 1)
}

func job(nodes int, end float64) march.Job {
	return march.Job{Problem: rough(cubic, usual, scheme.Periodic, nodes), End: end}
}

func readAtEveryPause(pause march.Pause) error {
	_, err := pause.Read()
	return err
}

func runTogether(ctx context.Context, engine march.Engine, jobs ...march.Job) []march.Outcome {
	outcomes := make([]march.Outcome, len(jobs))
	var running sync.WaitGroup
	for i, job := range jobs {
		running.Go(func() { outcomes[i], _ = engine.Run(ctx, job) })
	}
	running.Wait()
	return outcomes
}

func expectAsAlone(t *testing.T, job march.Job, got march.Outcome) {
	t.Helper()
	job.Watch = nil
	if want, _ := sharedDevice(t).Run(t.Context(), job); !reflect.DeepEqual(got, want) {
		t.Errorf("among others, the job ended with %+v, and alone with %+v", got, want)
	}
}

func mixedJobs(t *testing.T) []march.Job {
	t.Helper()
	table, err := formula.Interpolate([][2]float64{{0, 0}, {0.7, 0.3}, {0.8, 0.5}, {2, 1}})
	check(t, err)
	jobs := []march.Job{job(8, 0), job(7, 3), job(40, 9), job(5, 40), job(9, 1e4), job(2500, 1)}
	jobs[2].Stops = []float64{1, 7}
	// This one has long strides from the start, which are cut to fit the rounds.
	jobs[3].Start.Steps = 5000
	jobs[4].Dt = 5 // unstable
	for i := range 3 {
		tabled := job(300+i, float64(1+i))
		tabled.Problem.Model = model.ViscousDispersive.Model(table, 0.4, 0.1*float64(i+1))
		jobs = append(jobs, tabled)
	}
	for i, c := range endCases(t)[:4] {
		// This one too is cut, and must go on from the right time.
		jobs = append(jobs, march.Job{Problem: c.problem(t, usual, 90), End: 12, Start: march.Clock{Steps: int64(5000 >> (4 * i))}})
	}
	for i := range jobs {
		if i%2 == 0 {
			jobs[i].Watch = readAtEveryPause
		}
	}
	return jobs
}

func TestJobsThatShareRoundsEndAsTheyWouldAlone(t *testing.T) {
	standin.Use(t)
	jobs := mixedJobs(t)
	outcomes := runTogether(t.Context(), sharedDevice(t), jobs...)
	for i, job := range jobs {
		expectAsAlone(t, job, outcomes[i])
	}
	if _, ok := errors.AsType[*march.BlowUp](outcomes[4].Err); !ok {
		t.Errorf("the unstable job gave %v", outcomes[4].Err)
	}
	standin.SetMemory(60_000)
	for i, outcome := range runTogether(t.Context(), sharedDevice(t), jobs...) {
		if !reflect.DeepEqual(outcome, outcomes[i]) {
			t.Errorf("taking turns for memory, job %d ended with %+v", i, outcome)
		}
	}
}

// The driver's calls are what would keep a fast GPU waiting, so they must not grow with the jobs.
func TestManyJobsMakeFewCallsToTheDriver(t *testing.T) {
	standin.Use(t)
	const together, inTurn = 40, 4
	t.Setenv("KINETIC_STANDIN_MULTIPROCESSORS", "108")
	functions := []string{"cuLaunchKernel", "cuMemcpyHtoD", "cuMemcpyDtoH", "cuCtxSynchronize", "cuMemAlloc"}
	calls := func(workers int) (counts []int) {
		for _, function := range functions {
			counts = append(counts, -standin.Calls(function, standin.AnyDevice))
		}
		// On the bubble's clock, a loaded machine cannot make a round start early.
		synctest.Test(t, func(t *testing.T) {
			engine := sharedDevice(t)
			var running sync.WaitGroup
			for range workers {
				running.Go(func() {
					for range inTurn {
						each := job(30, 8)
						each.Watch = readAtEveryPause
						if outcome, _ := engine.Run(t.Context(), each); outcome.Err != nil {
							t.Error(outcome.Err)
						}
					}
				})
			}
			running.Wait()
		})
		for i, function := range functions {
			counts[i] += standin.Calls(function, standin.AnyDevice)
		}
		return counts
	}
	alone, all := calls(1), calls(together)
	for i, function := range functions {
		most := 4 * alone[i]
		if function == "cuMemAlloc" {
			most = together * alone[i]
		}
		if alone[i] == 0 || all[i] > most {
			t.Errorf("%d jobs at once made %d calls of %s, and one made %d", together, all[i], function, alone[i])
		}
	}
}

func TestJobJoinsAndLeavesWhileAnotherIsHeldUp(t *testing.T) {
	standin.Use(t)
	engine, host, guest := sharedDevice(t), job(9, 10), job(6, 2)
	var (
		once    sync.Once
		visited march.Outcome
	)
	host.Watch = func(march.Pause) error {
		once.Do(func() { visited, _ = engine.Run(t.Context(), guest) })
		return nil
	}
	expectAsAlone(t, host, runTogether(t.Context(), engine, host)[0])
	expectAsAlone(t, guest, visited)
}

// runEndless returns once a job that never ends has paused, with the channel that gets its outcome.
func runEndless(ctx context.Context, engine march.Engine) <-chan march.Outcome {
	ended, started, endless := make(chan march.Outcome), make(chan struct{}), job(6, 1e30)
	start := sync.OnceFunc(func() { close(started) })
	endless.Watch = func(march.Pause) error { start(); return nil }
	go func() { ended <- runTogether(ctx, engine, endless)[0] }()
	<-started
	return ended
}

func TestOnlyTheJobThatIsCancelledStops(t *testing.T) {
	standin.Use(t)
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	engine, other := sharedDevice(t), job(7, 20)
	cancelled := runEndless(ctx, engine)
	other.Watch = func(march.Pause) error { cancel(); return nil }
	expectAsAlone(t, other, runTogether(t.Context(), engine, other)[0])
	if got := <-cancelled; !errors.Is(got.Err, context.Canceled) || got.State == nil || got.T == 0 {
		t.Errorf("the cancelled job ended with %+v", got)
	}
}

func TestClosingTheBackendEndsItsJobs(t *testing.T) {
	standin.Use(t)
	engine := sharedDevice(t)
	ended := runEndless(t.Context(), engine)
	check(t, engine.Close())
	for _, got := range []march.Outcome{<-ended, runTogether(t.Context(), engine, job(5, 1))[0]} {
		if !errors.Is(got.Err, errClosed) {
			t.Errorf("a job ended with %+v", got)
		}
	}
}

func TestJobThatDoesNotFitFailsAlone(t *testing.T) {
	standin.Use(t)
	standin.SetMemory(60_000)
	jobs := []march.Job{job(6, 5), job(9000, 5), job(700, 5)}
	outcomes := runTogether(t.Context(), sharedDevice(t), jobs...)
	expectAsAlone(t, jobs[0], outcomes[0])
	expectAsAlone(t, jobs[2], outcomes[2])
	if !errors.Is(outcomes[1].Err, errors.ErrUnsupported) {
		t.Errorf("the large job gave %v", outcomes[1].Err)
	}
}

// Whichever call of a shared round fails, a job gets the fault or its right result, and the device goes on.
func TestFaultInASharedRoundGivesNoWrongResult(t *testing.T) {
	standin.Use(t)
	engine, jobs := sharedDevice(t), []march.Job{job(6, 1), job(7, 1), job(8, 2), job(9, 2), job(400, 1)}
	for i := range jobs {
		jobs[i].Watch = readAtEveryPause
	}
	want := runTogether(t.Context(), engine, jobs...)
	for _, function := range []string{"cuMemAlloc", "cuMemcpyHtoD", "cuLaunchKernel", "cuCtxSynchronize", "cuMemcpyDtoH"} {
		for skip := range 6 {
			standin.Fail(function, skip, 1, "CUDA_ERROR_UNKNOWN")
			faults := 0
			for i, got := range runTogether(t.Context(), engine, jobs...) {
				if IsFault(got.Err) {
					faults++
				} else if !reflect.DeepEqual(got, want[i]) {
					t.Errorf("with call %d of %s failing, job %d ended with %+v", skip, function, i, got)
				}
			}
			if faults == 0 || standin.Allocations() != 0 {
				t.Errorf("failing call %d of %s ended %d jobs, and left %d allocations", skip, function, faults, standin.Allocations())
			}
		}
	}
}
