package kinetic

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

func TestBackendOpensIfAndOnlyIfListedAsAvailable(t *testing.T) {
	for _, info := range append(Backends(), BackendInfo{Name: "sse2"}) {
		solver, err := NewSolver(Options{Backend: info.Name})
		if info.Available && err == nil {
			err = solver.Close()
		}
		if input, refused := errors.AsType[*InputError](err); info.Available && err != nil || !info.Available && (!refused || input.Setting != "backend") {
			t.Errorf("%+v gave %v", info, err)
		}
		if info.Name == "cuda" && !info.Available && !strings.Contains(err.Error(), info.Detail) {
			t.Errorf("%q does not say %q", err, info.Detail)
		}
	}
}

// namedEngine runs nothing, and has the length of its name for a width.
type namedEngine struct {
	name   string
	closed bool
}

func (e *namedEngine) Run(context.Context, march.Job) (march.Outcome, string) {
	return march.Outcome{}, e.name
}
func (e *namedEngine) Width() int   { return len(e.name) }
func (e *namedEngine) Close() error { e.closed = true; return nil }

func TestAutoKeepsOnTheProcessorWhatTheGPULacks(t *testing.T) {
	for _, equation := range []string{"u_t + u*u_x = (u*u_x)_x", "u_t + exp(-u^2)*u_x = u_xx"} {
		m, err := model.New(model.Definition{Equations: []string{equation}})
		if err != nil {
			t.Fatal(err)
		}
		openGPU := func() (march.Engine, error) { return &namedEngine{name: "gpu"}, nil }
		solver := Solver{engine: &autoEngine{host: &namedEngine{name: "host"}, problems: 64, openGPU: openGPU}}
		job := march.Job{Problem: kernels.Problem{Model: m, State: [][]float64{make([]float64, 131072)}}}
		for _, together := range []int{1, 64} {
			if _, got := solver.engineFor(together).Run(t.Context(), job); got != "host" {
				t.Errorf("%s ran on %s", equation, got)
			}
		}
	}
}

func TestAutoTakesTheGPUForLargeWork(t *testing.T) {
	cubic := model.ViscousDispersive.Model(model.CubicFlux, 1, 1)
	for _, c := range []struct {
		problems, together, nodes int
		noGPU                     bool
		want                      string
		width                     int
	}{
		{problems: 63, together: 63, nodes: 131071, want: "host", width: 4},
		{nodes: 131072, want: "gpu", width: 4},
		{problems: 64, nodes: 10, want: "gpu", width: 3},
		{together: 64, nodes: 10, want: "gpu", width: 3},
		{problems: 64, nodes: 131072, noGPU: true, want: "host", width: 4},
	} {
		host, gpu, opened := &namedEngine{name: "host"}, &namedEngine{name: "gpu"}, false
		solver := Solver{engine: &autoEngine{host: host, problems: c.problems, openGPU: func() (march.Engine, error) {
			if c.noGPU {
				return nil, errors.New("no GPU")
			}
			opened = true
			return gpu, nil
		}}}
		engine := solver.engineFor(c.together)
		job := march.Job{Problem: kernels.Problem{Model: cubic, State: [][]float64{make([]float64, c.nodes)}}}
		_, got := engine.Run(t.Context(), job)
		if got != c.want || engine.Width() != c.width || opened != (c.want == "gpu") {
			t.Errorf("%+v ran on %s, %d wide; the GPU was opened: %v", c, got, engine.Width(), opened)
		}
		if err := solver.Close(); err != nil || !host.closed || gpu.closed != opened {
			t.Errorf("%+v was not closed: %v", c, err)
		}
	}
}
