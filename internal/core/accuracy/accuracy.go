// Package accuracy estimates the global error of a finished run, in time and in space.
//
// It knows nothing of the equation: every estimate is a difference between runs of a backend.
// The evidence is taken in order of cost, and the first that clears the run ends the check:
//
//  1. the local error of one step, as if every step had made it and none of it had faded;
//  2. the error of a short window, carried on for a while to see how much of it lasts;
//  3. the whole run again, with half the step or on a finer mesh (Richardson's estimate).
//
// See Hairer, Nørsett and Wanner, Solving Ordinary Differential Equations I, II.3 and II.4.
package accuracy

import (
	"cmp"
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/scheme"
)

// Errors are shares of the solution's range.
const (
	// Tolerance is the error up to which a run is right.
	Tolerance = 0.01
	// Aim is the error for which a cure is sized.
	Aim = Tolerance / 4

	// clearance is the estimate of the first two kinds that clears a run. They are
	// mostly too large, but fall short where the higher order is not much better.
	clearance = 0.6 * Tolerance
)

// Lengths of time, as shares of the run. They are sized to keep the check under a fifth of its cost.
const (
	window = 0.015
	// lateStart leaves the error of the late window the rest of the run in which to fade.
	lateStart = 0.91
	// sharpFade is the same for the window at the sharpest state, where the run must be repeated beside it.
	sharpFade = 0.025
)

// Run is a finished run.
type Run struct {
	Engine  march.Engine
	Threads bulk.Threads
	// Job is what was marched. Its State, Start and Watch are not used.
	Job     march.Job
	Final   [][]float64
	Samples Samples
	// DataRange is the range of each field in the initial data.
	DataRange []float64
	// Shocks may be displaced a little without that counting as an error in space.
	Shocks []Shock
	// Data returns the initial data on a mesh of the same domain.
	Data func(nodes int) ([][]float64, error)
	// Watch follows the runs that repeat the whole of it.
	Watch func(march.Pause) error
}

// Estimate is what the cheap checks make of a run's errors. One that does not clear the run may be far too large.
type Estimate struct{ Time, Space float64 }

// TimeInDoubt reports that the step may be too long.
func (e Estimate) TimeInDoubt() bool { return !(e.Time <= clearance) }

// SpaceInDoubt reports that the mesh may be too coarse.
func (e Estimate) SpaceInDoubt() bool { return !(e.Space <= clearance) }

// Jagged reports that the final state varies by much of its range from node to node, so that no check can clear it.
func (r *Run) Jagged() bool {
	const jagged = 1.5 // a wave of four nodes has a sharpness of 2
	return sharpness(r.Final, r.DataRange, r.Threads) > jagged
}

// Local returns the estimate from the local errors alone, which costs a few steps.
func (r *Run) Local(ctx context.Context) (worst Estimate, err error) {
	for _, p := range r.probes() {
		local, err := r.local(ctx, &p)
		if err != nil {
			return worst, err
		}
		worst = Estimate{max(worst.Time, local.Time), max(worst.Space, local.Space)}
	}
	return worst, nil
}

// Screen returns the estimate from local errors, and from windows where those do not clear the run.
// If the step is in doubt and may be changed, the mesh is left for the run that follows.
func (r *Run) Screen(ctx context.Context, stepIsOpen bool) (worst Estimate, err error) {
	for _, p := range r.probes() {
		e, err := r.local(ctx, &p)
		if err == nil && e.TimeInDoubt() {
			e.Time, err = r.lasting(ctx, &p, r.halved(), false)
		}
		worst.Time = max(worst.Time, e.Time)
		if err != nil || worst.TimeInDoubt() && stepIsOpen {
			return worst, err
		}
		if e.SpaceInDoubt() && !worst.SpaceInDoubt() {
			if e.Space, err = r.lasting(ctx, &p, r.otherOrder(), true); err != nil {
				return worst, err
			}
		}
		worst.Space = max(worst.Space, e.Space)
	}
	return worst, nil
}

// probe is a state at which errors are measured.
type probe struct {
	Sample
	duration float64 // for which the run is taken to have made errors at this rate
	late     bool
	dt       float64 // the run's step there, once it is known
}

func (r *Run) probes() []probe {
	s := r.Samples
	// A solution that has only lately steepened has not made such errors for long.
	const least = 1.0 / 3
	share := max(least, min(s.Exposure/(s.Late.Sharpness*r.Job.End+math.SmallestNonzeroFloat64), 1))
	probes := []probe{{Sample: s.Late, duration: share * r.Job.End, late: true}}
	// The late state stands for the whole run, unless the rest was much sharper.
	const sharper = 2
	if s.Sharpest.State != nil && s.Exposure > sharper*s.Late.Sharpness*r.Job.End {
		probes = append(probes, probe{Sample: s.Sharpest, duration: s.Exposure / s.Sharpest.Sharpness})
	}
	return probes
}

// local compares a step with two of half the length (step doubling), and with other stencils.
func (r *Run) local(ctx context.Context, p *probe) (Estimate, error) {
	job := r.Job
	job.Stops, job.Span = nil, 0
	p.dt = min(r.step(job, p.State), job.End)
	job.Dt = p.dt
	length, scale := p.dt, r.scale(p.State)
	half := job
	half.Dt /= 2
	other := half
	other.Problem.Scheme = r.otherOrder().Problem.Scheme
	other.Dt = min(half.Dt, r.stableStep(other, p.State))

	reference, err := r.advance(ctx, half, p.Sample, length)
	if err != nil {
		return Estimate{}, err
	}
	var errs [2]float64
	for i, job := range []march.Job{job, other} {
		end, err := r.advance(ctx, job, p.Sample, length)
		if err != nil {
			return Estimate{}, err
		}
		errs[i] = r.distance(end.State, reference.State, scale) * max(p.duration/length, 1)
		bulk.Release(end.State...)
	}
	bulk.Release(reference.State...)
	return Estimate{Time: errs[0], Space: errs[1]}, nil
}

// lasting takes a window with a better method, and goes on with the run's own. The difference
// at first is the error made in a window, and the difference at last is what remains of it.
// The error in a shock's shape fades, while that in a wave's phase stays and adds up.
func (r *Run) lasting(ctx context.Context, p *probe, better march.Job, inSpace bool) (float64, error) {
	left := r.Job.End - p.T
	length := min(max(window*r.Job.End, p.dt), left)
	fade := left - length
	if !p.late {
		fade = min(fade, sharpFade*r.Job.End)
	}
	own, ownErr := r.advance(ctx, r.Job, p.Sample, length)
	best, bestErr := r.advance(ctx, better, p.Sample, length)
	if err := cmp.Or(ownErr, bestErr); err != nil || own.State == nil || best.State == nil {
		return math.Inf(1), err
	}
	windows := max(p.duration/length, 1)
	var shocks []Shock
	if inSpace && p.late {
		shocks = r.Shocks
	}
	fresh := r.distance(own.State, best.State, r.scale(own.State))
	if p.late {
		own.State = r.Final
	} else {
		own, ownErr = r.advance(ctx, r.Job, own, fade)
	}
	best, bestErr = r.advance(ctx, r.Job, best, fade)
	if err := cmp.Or(ownErr, bestErr); err != nil || own.State == nil || best.State == nil {
		return math.Inf(1), err
	}
	scale := r.scale(own.State)
	old := r.distance(own.State, align(best.State, own.State, scale, shocks, 1/windows), scale)
	if inSpace && !p.late {
		return old * windows, nil
	}
	// The latest windows have not faded yet. They are summed as a geometric series.
	ratio := math.Pow(min(old/fresh, 1), length/max(fade, length))
	if !(fresh > old) {
		return old * windows, nil
	}
	return max(old*windows, fresh*min(1/(1-ratio), windows)), nil
}

// TimeError repeats the run with half the step, and returns its error in time.
func (r *Run) TimeError(ctx context.Context) (float64, error) {
	state, err := r.repeat(ctx, r.halved(), len(r.Final[0]))
	return r.distance(r.Final, state, r.scale(r.Final)) / (1 - math.Pow(2, -float64(r.Job.Problem.Scheme.RK))), err
}

// Refinement is the ratio of nodes in the run that SpaceError compares with.
const Refinement = 1.5

// SpaceError repeats the run on a finer mesh, and returns its error, which is +Inf if that run blows up.
func (r *Run) SpaceError(ctx context.Context, roughStart bool) (float64, error) {
	nodes := len(r.Final[0])
	job, finer := r.refined()
	state, err := r.repeat(ctx, job, finer)
	if state == nil {
		return math.Inf(1), err
	}
	scale := r.scale(r.Final)
	state = Resample(state, nodes, job.Problem.Boundary == scheme.Periodic)
	// The finer run has an error too. Near the limit of a mesh it falls at about the third order,
	// and after a start that depends on the mesh at no more than the first.
	const third = 1 - 1/(Refinement*Refinement*Refinement)
	share := third
	if roughStart {
		share = 1 - 1/Refinement
	}
	return r.distance(r.Final, align(state, r.Final, scale, r.Shocks, third), scale) / share, nil
}

// ClearedByCoarser repeats the run on a coarser mesh, which costs a fraction of it where a finer one costs a multiple.
// It is tried only if the estimate in space is near the tolerance: far beyond it, two meshes may err alike.
func (r *Run) ClearedByCoarser(ctx context.Context, e Estimate) (bool, error) {
	const near = 5 * Tolerance
	if !(e.Space <= near) {
		return false, nil
	}
	job, nodes := r.Job, len(r.Final[0])
	coarser := int(float64(nodes) / Refinement)
	job.Problem.H *= float64(nodes) / float64(coarser)
	state, err := r.repeat(ctx, job, coarser)
	if state == nil {
		return false, err
	}
	// An error that falls at the third order is this many times smaller than its difference from the coarser run.
	const excess = Refinement*Refinement*Refinement - 1
	scale := r.scale(r.Final)
	state = Resample(state, nodes, job.Problem.Boundary == scheme.Periodic)
	return r.distance(r.Final, align(state, r.Final, scale, r.Shocks, excess), scale)/excess <= clearance, nil
}

// refined returns the job on the finer mesh, and its number of nodes.
func (r *Run) refined() (march.Job, int) {
	nodes := float64(len(r.Final[0]))
	job, finer := r.Job, math.Ceil(Refinement*nodes)
	job.Problem.H *= nodes / finer
	if job.Dt > 0 {
		// A given step may not be stable on the finer mesh.
		job.Share, job.Dt = min(job.Dt/r.stableStep(job, r.Final), 1), 0
	}
	return job, int(finer)
}

// StartInDoubt reports that the way in which a step in the data breaks up depends on the mesh, in a manner that lasts.
// Ripples fade, so it goes by the mass that a finer mesh moves elsewhere in the first moments, and by whether the
// step is slow to break up at all, as it is under a term in u_xxt.
func (r *Run) StartInDoubt(ctx context.Context) (bool, error) {
	if !r.Samples.Stepped {
		return false, nil
	}
	const (
		moment      = 0.005 // of the run
		fewestSteps = 8
		mostMass    = 0.1  // cells, times the range
		patience    = 0.02 // of the run
		stillSharp  = 0.45 // a whole step has a sharpness of 3, and the sharpest shock that is resolved about 0.2
	)
	finerJob, finer := r.refined()
	length := min(max(moment*r.Job.End, fewestSteps*r.step(r.Job, r.Final)), r.Job.End)
	var ends [2]Sample
	for i, job := range []march.Job{r.Job, finerJob} {
		data, err := r.Data([]int{len(r.Final[0]), finer}[i])
		if err != nil {
			return false, err
		}
		if ends[i], err = r.advance(ctx, job, Sample{State: data}, length); ends[i].State == nil {
			return true, err
		}
	}
	if massMoved(ends[0].State, ends[1].State, r.scale(r.Final)) > mostMass {
		return true, nil
	}
	isSharp := func(s Sample) bool {
		return s.State == nil || sharpness(s.State, r.DataRange, r.Threads) > max(stillSharp, 2*r.Samples.Late.Sharpness)
	}
	if wait := patience*r.Job.End - length; wait > 0 && isSharp(ends[0]) {
		later, err := r.advance(ctx, r.Job, ends[0], wait)
		return isSharp(later), err
	}
	return isSharp(ends[0]), nil
}

func (r *Run) repeat(ctx context.Context, job march.Job, nodes int) ([][]float64, error) {
	if !closes(&job.Problem, nodes) {
		return nil, nil
	}
	data, err := r.Data(nodes)
	if err != nil {
		return nil, err
	}
	job.Watch = r.Watch
	end, err := r.advance(ctx, job, Sample{State: data}, job.End)
	return end.State, err
}

// advance marches a job from a sample. The state that it returns is nil after a blow-up, or if the ends cannot be
// closed on the job's mesh and stencils. Neither is an error here: the comparison just clears nothing.
func (r *Run) advance(ctx context.Context, job march.Job, from Sample, length float64) (Sample, error) {
	job.Problem.State, job.Start, job.End = from.State, march.Clock{T: from.T, Steps: from.Steps}, from.T+length
	if !closes(&job.Problem, job.Problem.Nodes()) {
		return Sample{}, nil
	}
	outcome, _ := r.Engine.Run(ctx, job)
	if _, blewUp := errors.AsType[*march.BlowUp](outcome.Err); blewUp {
		return Sample{}, nil
	} else if outcome.Err != nil {
		return Sample{}, outcome.Err
	}
	return Sample{T: outcome.T, Steps: outcome.Steps, State: outcome.State}, nil
}

// closes reports whether a problem's ends, if it has any, can be imposed with its stencils on some nodes.
func closes(p *kernels.Problem, nodes int) bool {
	if p.Ends == nil {
		return true
	}
	_, err := p.Ends.Close(p.Model, p.Scheme, p.H, nodes)
	return err == nil
}

func (r *Run) stableStep(job march.Job, state [][]float64) float64 {
	job.Problem.State = state
	return march.StableStep(job.Problem)
}

func (r *Run) step(job march.Job, state [][]float64) float64 {
	return cmp.Or(job.Dt, cmp.Or(job.Share, 1)*r.stableStep(job, state))
}

// halved returns the job with half its step.
func (r *Run) halved() march.Job {
	job := r.Job
	job.Dt, job.Share = job.Dt/2, cmp.Or(job.Share, 1)/2
	return job
}

// otherOrder returns the job with the next order of stencils, at a step that is stable for them.
// The highest order is compared with the one below, which overstates its error.
func (r *Run) otherOrder() march.Job {
	job := r.Job
	s := &job.Problem.Scheme
	if i := slices.Index(scheme.Orders, s.Order); i+1 < len(scheme.Orders) {
		s.Order, s.Wide = scheme.Orders[i+1], true
	} else {
		s.Order = scheme.Orders[i-1]
	}
	if job.Dt > r.stableStep(job, r.Final) {
		job.Dt = 0
	}
	return job
}

// scale returns what each field's error is a share of.
func (r *Run) scale(state [][]float64) []float64 { return scaleOf(state, r.DataRange, r.Threads) }
