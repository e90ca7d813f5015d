package bench

import (
	"os"
	"strings"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/kernels"
)

func quickRunner(t *testing.T) *Runner {
	t.Helper()
	r := &Runner{Rounds: 1, Sample: time.Millisecond}
	t.Cleanup(func() {
		if err := r.Close(); err != nil {
			t.Error(err)
		}
	})
	return r
}

func needCompiler(t *testing.T) {
	t.Helper()
	if compiler, _ := findCompiler(); compiler == "" || testing.Short() {
		t.Skip("needs a C compiler, and a run that is not short")
	}
}

// Running a case checks both the backend and the C program against the reference.
func TestEveryWorkloadAgreesWithItsBaseline(t *testing.T) {
	needCompiler(t)
	r := quickRunner(t)
	for i, w := range workloads() {
		// Compiling a baseline takes a second or two.
		if i > 0 && w.source != "" && os.Getenv("KINETIC_LONG_TESTS") == "" {
			continue
		}
		result, err := r.Run(t.Context(), Case{Backend: cpu.Available()[0], Model: w.name, Order: 8, Nodes: 301, Problems: 2, Threads: 2})
		if err != nil {
			t.Fatal(err)
		}
		hasBaseline := w.source != ""
		if !(result.Rate > 0 && result.RatioToOneThread > 0) || result.RatioToBaseline > 0 != hasBaseline || result.RatioToCubic > 0 == hasBaseline {
			t.Errorf("figures are missing: %+v", result)
		}
	}
}

func TestBaselineOfAnotherProblemIsRefused(t *testing.T) {
	needCompiler(t)
	w := workloads()[0]
	w.dt *= 1.001
	if _, err := quickRunner(t).baseline(t.Context(), w, Case{Order: 6}); err == nil || !strings.Contains(err.Error(), "scalar reference") {
		t.Errorf("got the error %v", err)
	}
}

// slightlyWrong solves each problem on a mesh that is off by a part in a million.
type slightlyWrong struct{ kernels.Backend }

func (b slightlyWrong) Load(problems []kernels.Problem) (kernels.Batch, error) {
	for i := range problems {
		problems[i].H *= 1 + 1e-6
	}
	return b.Backend.Load(problems)
}

func TestMismatchFailsBeforeTiming(t *testing.T) {
	c := Case{Model: "cubic", Order: 6, Nodes: 200, Problems: 1, Threads: 1}
	result, err := quickRunner(t).runOn(t.Context(), c, device{Backend: slightlyWrong{kernels.Reference()}})
	if err == nil || !strings.Contains(err.Error(), "scalar reference") || result.Rate != 0 {
		t.Errorf("got %+v and the error %v", result, err)
	}
}
