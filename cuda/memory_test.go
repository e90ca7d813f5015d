//go:build cuda && standin

package cuda

import (
	"cmp"
	"errors"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/cuda/internal/standin"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/scheme"
)

func TestBatchTooLargeIsSplit(t *testing.T) {
	standin.Use(t)
	backend, problems := open(t, visible(t)[:1]), mixedBatch()
	strides, some := stable(problems, 2), stable(problems, 1)
	clear(some[2:])
	want, err := run(backend, problems, strides, some, strides)
	check(t, err)

	standin.SetMemory(150_000)
	other, err := backend.Load(problems[:1])
	check(t, err)
	check(t, other.Advance(strides[:1]))
	wantOther, err := run(backend, problems[:1], strides[:1])
	check(t, err)
	got, err := run(backend, problems, strides, some, strides)
	check(t, err)
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Error("the results differ from those of a device with room for all")
	}
	state := [][]float64{make([]float64, problems[0].Nodes())}
	check(t, cmp.Or(other.Read(0, state), other.Close()))
	if !slices.Equal(state[0], wantOther[0]) {
		t.Error("a batch that had to make room lost its state")
	}

	problems = []kernels.Problem{problems[1], rough(cubic, usual, scheme.Fixed, 20_000)}
	_, err = run(backend, problems, stable(problems, 1))
	if !errors.Is(err, errors.ErrUnsupported) || IsFault(err) || !strings.Contains(err.Error(), "a mesh of 20000 nodes does not fit: GPU 0 (Kinetic stand-in): out of memory") {
		t.Errorf("a mesh larger than the device gave %v", err)
	}
	if standin.Allocations() != 0 {
		t.Error("memory was not freed")
	}
}

func TestPassingShortageOfMemoryIsSurvived(t *testing.T) {
	standin.Use(t)
	backend, problems := open(t, visible(t)[:1]), mixedBatch()[:2]
	want, err := run(backend, problems, stable(problems, 1))
	check(t, err)
	standin.Fail("cuMemAlloc", 2, 1, "CUDA_ERROR_OUT_OF_MEMORY")
	if got, err := run(backend, problems, stable(problems, 1)); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the results differ: %v", err)
	}
}

func alike(count, nodes int) []kernels.Problem {
	return slices.Repeat([]kernels.Problem{rough(cubic, usual, scheme.Fixed, nodes)}, count)
}

// resident returns a batch whose problems have each taken a step, in a round of its own.
func resident(t *testing.T, backend kernels.Backend, problems []kernels.Problem) kernels.Batch {
	t.Helper()
	batch, err := backend.Load(problems)
	check(t, err)
	t.Cleanup(func() { check(t, batch.Close()) })
	for i, stride := range stable(problems, 1) {
		strides := make([]kernels.Stride, len(problems))
		strides[i] = stride
		check(t, batch.Advance(strides))
	}
	return batch
}

func TestProblemsWhoseMailDoesNotFitTakeTurns(t *testing.T) {
	standin.Use(t)
	backend, problems := open(t, visible(t)[:1]), alike(100, 8)
	want, err := run(backend, problems, stable(problems, 2))
	check(t, err)
	standin.SetMemory(100_000)
	if got, err := run(backend, problems, stable(problems, 2)); err != nil || !slices.EqualFunc(got, want, slices.Equal) {
		t.Errorf("the results differ: %v", err)
	}
}

func TestResidentsGoOnWhenAnotherProcessTakesTheFreeMemory(t *testing.T) {
	standin.Use(t)
	backend, problems := open(t, visible(t)[:1]), alike(20, 200)
	want, err := run(backend, problems, stable(problems, 2))
	check(t, err)
	batch := resident(t, backend, problems)
	standin.SetMemory(1)
	check(t, batch.Advance(stable(problems, 1)))
	for i := range problems {
		state := [][]float64{make([]float64, 200)}
		if check(t, batch.Read(i, state)); !slices.Equal(state[0], want[i]) {
			t.Errorf("problem %d differs", i)
		}
	}
}

func TestMeshThatFitsAloneFitsAfterManySmallOnes(t *testing.T) {
	standin.Use(t)
	standin.SetMemory(1 << 20)
	backend, small, large := open(t, visible(t)[:1]), alike(500, 30), alike(1, 57_000)
	idle, err := backend.Load(small)
	check(t, err)
	check(t, idle.Advance(stable(small, 1)))
	_, err = run(backend, large, stable(large, 1))
	check(t, cmp.Or(err, idle.Close()))
}

// Only a fault makes a run start again on another GPU.
func TestLaunchThatRunsOutOfMemoryIsAFaultForEveryProblem(t *testing.T) {
	standin.Use(t)
	standin.SetMemory(60_000)
	backend, problems := open(t, visible(t)[:1]), alike(1, 2000)
	first := resident(t, backend, problems)
	standin.Fail("cuLaunchKernel", 0, 1, "CUDA_ERROR_OUT_OF_MEMORY")
	if err := first.Advance(stable(problems, 1)); !IsFault(err) {
		t.Errorf("the problem in the launch got %v", err)
	}
	if _, err := run(backend, problems, stable(problems, 1)); !IsFault(err) {
		t.Errorf("the one that needed its room got %v", err)
	}
}
