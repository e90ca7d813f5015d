// Package convergence measures how the error of a problem falls as its mesh is refined.
package convergence

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/cputime"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Mesh is one way to discretise the problem.
type Mesh struct {
	Nodes  int
	Scheme scheme.Scheme
	// IsReference marks the finer run, which takes the automatic step whatever the others do.
	IsReference bool
}

// Study is a problem whose convergence is to be measured.
type Study struct {
	Engine march.Engine
	Job    func(Mesh) (march.Job, error)
	// Exact, if not nil, gives the final solution.
	Exact    func(field int, x float64) float64
	Progress func(share float64)

	done, work float64 // in node-steps
	backend    string
}

// Run is the result on one mesh.
type Run struct {
	Mesh
	H, Dt, Error, MeanError, ObservedOrder, Seconds float64
	Failure                                         string // why it blew up
	// AtRounding and TimeBound say that rounding, or the time step, makes much of the error.
	AtRounding, TimeBound bool
}

// Findings holds a run for each mesh, in the order given.
type Findings struct {
	Runs           []Run
	Exact          bool
	ReferenceNodes int
	Backend        string
}

const (
	// timeShare is the share of a run's error that its time step may make, which moves an observed order by about 0.1.
	timeShare = 0.1
	// leastStepShare ends the halving of the step. By then a fourth-order method's error has fallen by 10⁷.
	leastStepShare = 1.0 / 64
	// referenceWork, in node-steps, is some seconds. Beyond it the reference has twice the finest mesh, and not thrice.
	referenceWork = 1e10
)

// Run solves on each mesh. Those of one scheme follow each other, from coarse to fine.
func (s *Study) Run(ctx context.Context, meshes []Mesh) (*Findings, error) {
	jobs, finest := make([]march.Job, len(meshes)), 0
	for i, mesh := range meshes {
		var err error
		if jobs[i], err = s.Job(mesh); err != nil {
			return nil, err
		}
		// Each is run at least twice, the second time with half the step.
		s.work, finest = s.work+3*nodeSteps(jobs[i]), max(finest, mesh.Nodes)
	}
	found := &Findings{Exact: s.Exact != nil}
	reference := func(job march.Job) [][]float64 { return sample(job, s.Exact) }
	if s.Exact == nil {
		state, err := s.reference(ctx, finest, meshes[0].Scheme.RK)
		if err != nil {
			return nil, err
		}
		found.ReferenceNodes = len(state[0])
		reference = func(job march.Job) [][]float64 { return interpolate(job, state) }
	}
	for i, job := range jobs {
		run, err := s.measure(ctx, job, reference(job))
		if err != nil {
			return nil, err
		}
		run.Mesh, run.ObservedOrder = meshes[i], math.NaN()
		if i > 0 && meshes[i-1].Scheme == run.Scheme {
			before := found.Runs[i-1]
			run.ObservedOrder = math.Log(before.Error/run.Error) / math.Log(before.H/run.H)
		}
		found.Runs = append(found.Runs, run)
	}
	found.Backend = s.backend
	return found, nil
}

func nodeSteps(job march.Job) float64 {
	dt := job.Dt
	if dt == 0 {
		dt = march.StableStep(job.Problem)
	}
	return float64(job.Problem.Nodes()) * max(job.End/dt, 1)
}

// reference solves with the best stencils on a finer mesh, and with a method of the eighth order in time unless
// the step is so short that the given one's error is far below rounding.
func (s *Study) reference(ctx context.Context, finest, rk int) (state [][]float64, err error) {
	const manySteps = 1e5
	var job march.Job
	for _, factor := range []int{3, 2} {
		best := scheme.Scheme{Order: slices.Max(scheme.Orders), RK: rk, Wide: true}
		if job, err = s.Job(Mesh{factor * finest, best, true}); err == nil && nodeSteps(job) <= referenceWork {
			break
		}
	}
	if err != nil {
		return nil, fmt.Errorf("for the finer run that is the reference: %w", err)
	}
	if nodeSteps(job) < manySteps*float64(job.Problem.Nodes()) {
		job.Problem.Scheme.RK, job.Share = slices.Max(scheme.RKOrders), 0.5
	}
	s.work += nodeSteps(job) / job.Share
	outcome, _ := s.march(ctx, job)
	if outcome.Err != nil {
		return nil, fmt.Errorf("in the finer run that is the reference: %w", outcome.Err)
	}
	return outcome.State, nil
}

func (s *Study) march(ctx context.Context, job march.Job) (outcome march.Outcome, seconds float64) {
	nodes := float64(job.Problem.Nodes())
	if s.Progress != nil {
		job.Watch = func(pause march.Pause) error {
			s.Progress(min((s.done+nodes*float64(pause.Steps))/s.work, 0.99))
			return nil
		}
	}
	// A very short run is timed several times, since the least of its times is the one with no disturbance in it.
	const shortRun, mostTimings = 0.005, 5
	seconds = math.Inf(1)
	for i := 0; i == 0 || i < mostTimings && seconds < shortRun; i++ {
		start := cputime.Used()
		outcome, s.backend = s.Engine.Run(ctx, job)
		seconds = min(seconds, (cputime.Used() - start).Seconds())
	}
	s.done += nodes * float64(outcome.Steps)
	return outcome, seconds
}

// measure halves an automatic step until that hardly changes the solution, and reports the run before the last.
func (s *Study) measure(ctx context.Context, job march.Job, reference [][]float64) (run Run, err error) {
	outcome, seconds := s.march(ctx, job)
	for {
		run = Run{H: job.Problem.H, Dt: min(outcome.Dt, job.End), Seconds: seconds, Error: math.NaN(), MeanError: math.NaN()}
		if blowUp, ok := errors.AsType[*march.BlowUp](outcome.Err); ok {
			run.Failure = blowUp.Cause
			return run, nil
		} else if outcome.Err != nil {
			return run, outcome.Err
		}
		run.Error, run.MeanError = distance(outcome.State, reference)
		size := 0.0
		for _, values := range outcome.State {
			size = max(size, slices.Max(values), -slices.Min(values))
		}
		// Rounding errors add up as a random walk, from a few dozen operations a step.
		const roundingInAStep = 2e-15
		if run.AtRounding = run.Error <= roundingInAStep*size*math.Sqrt(float64(outcome.Steps)); run.AtRounding {
			return run, nil
		}
		job.Dt, job.Share = job.Dt/2, job.Share/2
		halved, halvedSeconds := s.march(ctx, job)
		if halved.Err != nil {
			return run, ctx.Err()
		}
		change, _ := distance(outcome.State, halved.State)
		if run.TimeBound = change > timeShare*run.Error; !run.TimeBound || job.Dt > 0 || job.Share < leastStepShare {
			return run, nil
		}
		outcome, seconds = halved, halvedSeconds
	}
}

// distance returns the largest and the mean difference, passing over the nodes where the reference is NaN.
func distance(state, reference [][]float64) (largest, mean float64) {
	count := 0
	for f, values := range state {
		for i, value := range values {
			if difference := math.Abs(value - reference[f][i]); !math.IsNaN(reference[f][i]) {
				largest, mean, count = max(largest, difference), mean+difference, count+1
			}
		}
	}
	return largest, mean / float64(count)
}

func sample(job march.Job, exact func(field int, x float64) float64) [][]float64 {
	state := make([][]float64, len(job.Problem.State))
	for f := range state {
		for i := range job.Problem.Nodes() {
			state[f] = append(state[f], exact(f, job.Problem.X(i, scheme.Nodes)))
		}
	}
	return state
}

// interpolate brings the reference to a job's nodes. It is NaN where it would need values beyond an end.
func interpolate(job march.Job, fine [][]float64) [][]float64 {
	const interpolationReach = 5 // nodes of the fine mesh
	nodes, periodic := job.Problem.Nodes(), job.Problem.Boundary == scheme.Periodic
	state := accuracy.Resample(fine, nodes, periodic)
	for _, values := range state {
		for i := 0; !periodic && 2*i < nodes-1 && (2*i+1)*len(fine[0]) < 2*interpolationReach*nodes; i++ {
			values[i], values[nodes-1-i] = math.NaN(), math.NaN()
		}
	}
	return state
}

// Reduced returns the order of the highest derivative in a model whose stencil has less than the scheme's order, or 0.
func Reduced(m *model.Model, s scheme.Scheme) (derivative int) {
	wide := s
	wide.Wide = true
	for _, d := range m.Discrete().Differences {
		if len(s.Stencil(d.Difference).Weights) < len(wide.Stencil(d.Difference).Weights) {
			derivative = max(derivative, d.Derivative, 3)
		}
	}
	return derivative
}
