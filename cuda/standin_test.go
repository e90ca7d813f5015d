//go:build cuda && standin

package cuda

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/cuda/internal/standin"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/scheme"
)

// The tests in this file need a driver that counts calls and fails on demand.

// callsDuring counts the calls of a function that some work makes.
func callsDuring(function string, device int, work func()) int {
	before := standin.Calls(function, device)
	work()
	return standin.Calls(function, device) - before
}

func TestSmallProblemsShareOneLaunchOnEachDevice(t *testing.T) {
	standin.Use(t)
	var problems []kernels.Problem
	for i := range 12 {
		problems = append(problems, rough(cubic.With(0.1*float64(i), 0.3), scheme.Scheme{Order: 6, RK: scheme.RKOrders[i%3]}, scheme.Boundaries[i/4], 100+i))
	}
	batch, err := open(t, visible(t)).Load(problems)
	check(t, err)
	advance := func() { check(t, batch.Advance(stable(problems, 20))) }
	for device := range 2 {
		// Two launches measure the bounds, and one copy brings them back.
		for function, want := range map[string]int{"cuLaunchKernel": 3, "cuMemcpyHtoD": 1, "cuMemcpyDtoH": 1, "cuMemAlloc": 0} {
			if got := callsDuring(function, device, advance); got != want {
				t.Errorf("device %d had %d calls of %s, want %d", device, got, function, want)
			}
		}
	}
	check(t, batch.Close())
}

func TestFineMeshFusesSteps(t *testing.T) {
	standin.Use(t)
	problems := []kernels.Problem{rough(cubic, usual, scheme.Fixed, 5000)}
	batch, err := open(t, visible(t)).Load(problems)
	check(t, err)
	if got := callsDuring("cuLaunchKernel", standin.AnyDevice, func() { check(t, batch.Advance(stable(problems, 24))) }); got != 2+2 {
		t.Errorf("24 steps took %d launches, want two of 12 steps and two to measure", got)
	}
	check(t, batch.Close())
}

func mixedBatch() []kernels.Problem {
	var problems []kernels.Problem
	for i, m := range models {
		problems = append(problems, rough(m, usual, scheme.Boundaries[i%3], 2400), rough(m, usual, scheme.Periodic, 700))
	}
	return problems
}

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
	got, err := run(backend, problems, strides, some, strides)
	check(t, err)
	if !slices.EqualFunc(got, want, slices.Equal) {
		t.Error("the results differ from those of a device with room for all")
	}
	state := [][]float64{make([]float64, problems[0].Nodes())}
	check(t, cmp.Or(other.Read(0, state), other.Close()))
	if !slices.Equal(state[0], problems[0].State[0]) {
		t.Error("a batch that had to make room lost its state")
	}

	_, err = backend.Load([]kernels.Problem{problems[1], rough(cubic, usual, scheme.Fixed, 20_000)})
	if err == nil || !strings.Contains(err.Error(), "a mesh of 20000 nodes does not fit: out of memory") {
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

// Each call to the driver in a backend's life fails in turn, with too little memory for the whole batch.
func TestEveryDriverErrorSurfacesAndNothingLeaks(t *testing.T) {
	standin.Use(t)
	problems := []kernels.Problem{rough(cubic, usual, scheme.Fixed, 200), rough(models[1], usual, scheme.Fixed, 200), rough(cubic, usual, scheme.Fixed, 200)}
	life := func() error {
		standin.SetMemory(5000)
		devices, err := Devices()
		if err != nil {
			return err
		}
		backend, err := New(devices)
		if err != nil {
			return err
		}
		_, err = run(backend, problems, stable(problems, 1))
		leaked := standin.Allocations()
		if closeErr := backend.Close(); leaked > 0 && !strings.Contains(fmt.Sprint(err), "cuMemFree") {
			t.Errorf("%d allocations were left after %v", leaked, err)
		} else if err == nil {
			err = closeErr
		}
		return err
	}
	for _, function := range []string{
		"cuDeviceGetCount", "cuDeviceGet", "cuDeviceGetName", "cuDeviceGetAttribute", "cuDeviceTotalMem",
		"cuCtxCreate", "cuModuleLoadData", "cuStreamCreate", "cuModuleGetFunction",
		"cuMemGetInfo", "cuMemAlloc", "cuMemcpyHtoD", "cuLaunchKernel", "cuCtxSynchronize", "cuMemcpyDtoH", "cuMemFree",
	} {
		calls := callsDuring(function, standin.AnyDevice, func() { check(t, life()) })
		if calls == 0 {
			t.Errorf("%s is never called", function)
		}
		name, times := "CUDA_ERROR_ECC_UNCORRECTABLE", 1
		if function == "cuMemAlloc" {
			name, times = "CUDA_ERROR_OUT_OF_MEMORY", standin.Forever
		}
		for skip := range calls {
			standin.Fail(function, skip, times, name)
			if message := fmt.Sprint(life()); !strings.Contains(message, function) || !strings.HasSuffix(message, name) {
				t.Errorf("failing call %d of %s gave: %s", skip, function, message)
			}
			standin.Reset()
		}
	}
}

func TestFailedBatchGivesNoResults(t *testing.T) {
	standin.Use(t)
	problems := []kernels.Problem{rough(cubic, usual, scheme.Fixed, 50)}
	batch, err := open(t, visible(t)).Load(problems)
	check(t, err)
	standin.Fail("cuLaunchKernel", 1, 1, "CUDA_ERROR_LAUNCH_TIMEOUT")
	if batch.Advance(stable(problems, 1)) == nil || batch.Read(0, problems[0].State) == nil || batch.Advance(stable(problems, 1)) == nil {
		t.Error("the batch went on after a stride that failed halfway")
	}
	check(t, batch.Close())
}

// This shows both that the stand-in sees a missing barrier in the real kernels, and that they have none to spare.
func TestEveryBarrierIsMissedIfDropped(t *testing.T) {
	standin.Use(t)
	sources, err := filepath.Glob("device/*.cuh")
	check(t, err)
	var places []string
	for _, source := range sources {
		text, err := os.ReadFile(source)
		check(t, err)
		for i, line := range strings.Split(string(text), "\n") {
			if strings.Contains(line, "__syncthreads()") {
				places = append(places, fmt.Sprintf("%s:%d", filepath.Base(source), i+1))
			}
		}
	}
	if len(places) == 0 {
		t.Fatal("found no barriers")
	}
	var problems []kernels.Problem
	for _, m := range models {
		problems = append(problems, rough(m, usual, scheme.Periodic, 200))
	}
	for _, place := range places {
		backend, err := New(visible(t)[:1])
		check(t, err)
		standin.DropBarrier(place)
		_, err = run(backend, problems, stable(problems, 1))
		if fault := standin.TakeFault(); err == nil || !strings.Contains(fault, "shared memory") {
			t.Errorf("without the barrier at %s: %v (%s)", place, err, fault)
		}
		check(t, backend.Close())
	}
}
