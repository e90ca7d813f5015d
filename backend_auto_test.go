package kinetic

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"testing"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

var errCardFault = errors.New("CUDA_ERROR_ECC_UNCORRECTABLE")

// namedEngine runs nothing. It pauses at the times 1, 2 and 3, unless it fails after the second.
type namedEngine struct {
	name   string
	width  int
	err    error
	closed bool

	running, most atomic.Int64
}

func (e *namedEngine) Run(_ context.Context, job march.Job) (march.Outcome, string) {
	for _, t := range []float64{1, 2, 3} {
		if t == 3 && e.err != nil {
			return march.Outcome{Err: e.err}, e.name
		}
		if now := e.running.Add(1); now > e.most.Load() {
			e.most.Store(now)
		}
		job.Problem.Model.Step(job.Problem.Scheme, 1, model.Bounds{})
		if e.running.Add(-1); job.Watch != nil {
			_ = job.Watch(march.Pause{Clock: march.Clock{T: t}})
		}
	}
	return march.Outcome{}, e.name
}
func (e *namedEngine) Width() int   { return e.width }
func (e *namedEngine) Close() error { e.closed = true; return nil }

// machine has AVX2 cores, and cards that are like an A100 or have some share of its rate.
type machine struct {
	*hardware
	cores          *namedEngine
	engines        []*namedEngine
	listed, opened int
	warnings       []string
}

func newMachine(threads int, shares ...float64) *machine {
	m := &machine{cores: &namedEngine{name: "host", width: threads}}
	var cards []*card
	for i := range shares {
		m.engines = append(m.engines, &namedEngine{name: fmt.Sprint("gpu", i)})
		cards = append(cards, &card{index: i, width: 432, open: func() (march.Engine, error) {
			m.opened++
			return m.engines[i], nil
		}})
	}
	m.hardware = &hardware{host: m.cores, hostRate: instructionRate("avx2"), gpus: &gpuPool{
		list:    func() ([]*card, error) { m.listed++; return cards, nil },
		isFault: func(err error) bool { return errors.Is(err, errCardFault) },
		warn:    func(message string) { m.warnings = append(m.warnings, message) },
		estimate: func(p *kernels.Problem) (gpuCost, error) {
			return gpuCost{74, func(c *card, problems int) float64 {
				share := 2.0
				if c != nil {
					share = shares[c.index]
				}
				return max(3e-6, 74*float64(problems*p.Nodes())/(share*3e12))
			}}, nil
		},
	}}
	return m
}

func jobOf(nodes int, steps float64) march.Job {
	return march.Job{End: steps, Dt: 1, Problem: kernels.Problem{
		Model: model.ViscousDispersive.Model(model.CubicFlux, 1, 1), Scheme: scheme.Scheme{Order: 6, RK: 4},
		H: 1, State: [][]float64{make([]float64, nodes)},
	}}
}

func TestAutoCountsWork(t *testing.T) {
	for _, c := range []struct {
		name                     string
		threads, problems, nodes int
		steps, share             float64
		want                     string
		startsDriver             bool
	}{
		{"a short run on a fine mesh", 2, 1, 200_000, 100, 1, "host", false},
		{"a long one", 2, 1, 200_000, 1e5, 1, "gpu0", true},
		{"the same on many cores and a slow card", 24, 1, 200_000, 1e6, 0.02, "host", true},
		{"a long run on a small mesh", 2, 1, 500, 1e8, 1, "host", false},
		{"64 small windows", 16, 64, 124, 1e7, 1, "host", false},
		{"many short cases", 16, 100, 2000, 1e3, 1, "host", false},
		{"a large sweep", 2, 1000, 1900, 1e5, 1, "gpu0", true},
		{"a large sweep with cores to spare", 16, 10_000, 1900, 1e5, 1, "host", true},
		{"a sweep that the GPU holds at once", 16, 400, 1900, 1e6, 1, "gpu0", true},
	} {
		m := newMachine(c.threads, c.share)
		engine := newAutoEngine(m.hardware, c.problems)
		if _, got := engine.Run(t.Context(), jobOf(c.nodes, c.steps)); got != c.want {
			t.Errorf("%s ran on %s", c.name, got)
		}
		if m.listed > 0 != c.startsDriver || m.opened > 0 != (c.want != "host") {
			t.Errorf("for %s the GPUs were listed %d times, and opened %d times", c.name, m.listed, m.opened)
		}
		if err := engine.Close(); err != nil || !m.cores.closed || m.engines[0].closed != (m.opened > 0) {
			t.Errorf("%s was not closed: %v", c.name, err)
		}
	}
}

func TestOnlySpareCoresWorkBesideAGPU(t *testing.T) {
	for _, c := range []struct {
		name          string
		steps         float64
		threads, busy int
		want          string
	}{
		{"long cases, with three cores free", 3e5, 16, 13, "host"},
		{"long cases, with two", 3e5, 16, 14, "gpu0"},
		{"shorter cases, with two", 1e5, 16, 14, "gpu0"},
		{"short cases, which take more cores to feed", 1e4, 8, 4, "gpu0"},
		{"short cases, with every core free", 1e4, 8, 0, "host"},
	} {
		m := newMachine(c.threads, 1)
		m.hostJobs.Store(int64(c.busy))
		if _, got := newAutoEngine(m.hardware, 10_000).Run(t.Context(), jobOf(1900, c.steps)); got != c.want || m.listed == 0 {
			t.Errorf("%s: one ran on %s, and the GPUs were listed %d times", c.name, got, m.listed)
		}
	}
}

func TestASmallFunctionStartsNoDriver(t *testing.T) {
	m := newMachine(2, 1)
	solver := Solver{engine: newAutoEngine(m.hardware, 0)}
	if width := solver.engineFor(64, 1e7).Width(); width != 2 || m.listed > 0 {
		t.Errorf("it is %d wide, and the GPUs were listed %d times", width, m.listed)
	}
	if width := solver.engineFor(64, 1e12).Width(); width != 64 || m.opened > 0 {
		t.Errorf("a large one is %d wide, and %d GPUs were opened", width, m.opened)
	}
}

func TestJobsThatStayOnTheProcessorKeepToItsThreads(t *testing.T) {
	m := newMachine(1, 1)
	engine := newAutoEngine(m.hardware, 50)
	var jobs sync.WaitGroup
	for range engine.Width() {
		jobs.Go(func() { engine.Run(t.Context(), jobOf(10, 10)) })
	}
	if jobs.Wait(); m.cores.most.Load() != 1 {
		t.Errorf("%d jobs ran at once", m.cores.most.Load())
	}
}

func TestAGPUThatFailsIsReportedAndOthersGoOn(t *testing.T) {
	for _, c := range []struct {
		errs     [2]error
		want     string
		warnings int
	}{
		{[2]error{errCardFault, nil}, "gpu1", 1},
		{[2]error{errCardFault, errCardFault}, "host", 2},
		{[2]error{fmt.Errorf("too large: %w", errors.ErrUnsupported), nil}, "host", 1},
	} {
		m := newMachine(2, 1, 1)
		m.engines[0].err, m.engines[1].err = c.errs[0], c.errs[1]
		engine := newAutoEngine(m.hardware, 1)
		for range 2 {
			var seen []float64
			job := jobOf(200_000, 1e6)
			job.Watch = func(p march.Pause) error { seen = append(seen, p.T); return nil }
			if outcome, got := engine.Run(t.Context(), job); got != c.want || outcome.Err != nil || !slices.Equal(seen, []float64{1, 2, 3}) {
				t.Errorf("after %v it ran on %s, paused at %v, and gave %v", c.errs, got, seen, outcome.Err)
			}
		}
		if len(m.warnings) != c.warnings || !strings.Contains(m.warnings[0], c.errs[0].Error()) {
			t.Errorf("after %v the warnings are %q", c.errs, m.warnings)
		}
	}
}

func TestGPUsThatWereAskedForNeverFallBack(t *testing.T) {
	m := newMachine(2, 1)
	m.engines[0].err = errCardFault
	if outcome, _ := m.gpus.Run(t.Context(), jobOf(10, 10)); !errors.Is(outcome.Err, errCardFault) {
		t.Errorf("got %v", outcome.Err)
	}
}
