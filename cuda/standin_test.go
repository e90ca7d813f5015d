//go:build cuda && standin

package cuda

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/standin"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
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
		problems = append(problems, rough(cubic.With(0.1*float64(i+1), 0.37*float64(i-3)+0.1), usual, scheme.Fixed, 100+i))
	}
	batch, err := open(t, visible(t)).Load(problems)
	check(t, err)
	advance := func() { check(t, batch.Advance(stable(problems, 20))) }
	advance()
	for device := range 2 {
		// A second launch measures the bounds, and one copy brings them back.
		for function, want := range map[string]int{"cuLaunchKernel": 2, "cuMemcpyHtoD": 1, "cuMemcpyDtoH": 1, "cuMemAlloc": 0} {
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
	if got := callsDuring("cuLaunchKernel", standin.AnyDevice, func() { check(t, batch.Advance(stable(problems, 22))) }); got != 2+1 {
		t.Errorf("22 steps took %d launches, want two of 11 steps and one to measure", got)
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

// Each call to the driver in a backend's life fails in turn, with too little memory for the whole batch.
func TestEveryDriverErrorSurfacesAndNothingLeaks(t *testing.T) {
	standin.Use(t)
	problems := []kernels.Problem{rough(cubic, usual, scheme.Fixed, 200), rough(models[1], usual, scheme.Fixed, 200), rough(cubic, usual, scheme.Fixed, 200)}
	life := func() error {
		standin.SetMemory(7000)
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
		"cuCtxCreate", "cuModuleLoadDataEx", "cuStreamCreate", "cuModuleGetFunction",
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
	problems := []kernels.Problem{rough(models[2], usual, scheme.Outflow, 3000)}
	for _, m := range slices.Concat(models, []*model.Model{typed(t, "u_t + u*u_x = (u*u_xt)_x")}) {
		problems = append(problems, rough(m, usual, scheme.Outflow, 200))
	}
	for _, c := range endCases(t) {
		problems = append(problems, c.problem(t, usual, 60))
	}
	purposes := map[string]bool{}
	for _, p := range problems {
		for _, found := range regexp.MustCompile(`bar.sync 0; // (\w+)`).FindAllStringSubmatch(planOf(t, p).Source(), -1) {
			purposes[found[1]] = true
		}
	}
	if len(purposes) < 17 {
		t.Fatalf("found only the barriers %v", purposes)
	}
	for purpose := range purposes {
		backend, err := New(visible(t)[:1])
		check(t, err)
		standin.DropBarrier(purpose)
		_, err = run(backend, problems, stable(problems, 2))
		if fault := standin.TakeFault(); err == nil || !strings.Contains(fault, " memory") {
			t.Errorf("without the barriers for %q: %v (%s)", purpose, err, fault)
		}
		check(t, backend.Close())
	}
}

func TestASweepIsCompiledAndPreparedOnce(t *testing.T) {
	standin.Use(t)
	b := open(t, visible(t)[:1]).(*backend)
	var first []*kernel.Plan
	compiled := callsDuring("cuModuleLoadDataEx", standin.AnyDevice, func() {
		var problems []kernels.Problem
		for i := range 10 {
			law := formula.Must("u^2/(u^2 + M*(1 - u)^2)", "u", map[string]float64{"M": 0.3 + 0.21*float64(i)})
			p := rough(model.CamassaHolm.Model(law, 0.013*float64(i+1), 0.17*float64(i+1)), usual, scheme.Fixed, 100+50*i)
			p.H = 0.71 + 0.013*float64(i)
			problems = append(problems, p)
			loaded, err := b.Load(problems)
			check(t, err)
			check(t, loaded.Advance(stable(problems, 1)))
			members := loaded.(*batch).members
			first = append(first, members[i].plan)
			if !slices.EqualFunc(members, first, func(m *member, plan *kernel.Plan) bool { return m.plan == plan }) {
				t.Error("a problem was prepared again when it was loaded again")
			}
			check(t, loaded.Close())
		}
	})
	// The other module moves the mail.
	if compiled != 2 {
		t.Errorf("the driver compiled %d modules", compiled)
	}
}
