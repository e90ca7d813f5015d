// Package march takes problems from one time to another on a backend: it chooses
// the steps, lands on given times exactly, and locates a blow-up.
package march

import (
	"cmp"
	"context"
	"errors"
	"math"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// Clock is how far a run has come. With the state, it decides every later step.
type Clock struct {
	T     float64
	Steps int64
}

// Job is one problem to march. Its State is not written to.
type Job struct {
	Problem kernels.Problem
	Start   Clock
	End     float64
	Dt      float64   // 0 for a stable step that follows the state
	Share   float64   // if positive, the share of that stable step to take
	Stops   []float64 // increasing times to land on exactly, besides End
	// Span, if positive, is the longest time that a stride of several steps may cover, unless it is a long stride.
	Span float64
	// Watch, if set, is called after every stride, the last included. An error from it ends the job.
	Watch func(Pause) error
	// Glance, if set, is called inside a long stride at intervals of Span. A job cannot be started from such a pause.
	Glance func(Pause) error
}

// Pause is a job between two strides. A job started from its Clock and state goes on bit for bit.
type Pause struct {
	Clock
	Dt     float64 // the full step of the last stride
	Bounds model.Bounds
	// Read returns the state, in a buffer that the next call reuses. It works only during Watch.
	Read func() ([][]float64, error)
}

// Outcome is where a job ended.
type Outcome struct {
	Clock
	Dt    float64     // the full step of the last stride
	State [][]float64 // nil after a blow-up or a fault of the backend
	// Err is nil if the job reached its End. Otherwise it is a *BlowUp, the
	// context's or Watch's error, or a fault of the backend.
	Err error
}

// Batch marches the jobs together, and calls done for each as soon as it ends.
func Batch(ctx context.Context, backend kernels.Backend, jobs []Job, done func(job int, outcome Outcome)) {
	runs := make([]*run, len(jobs))
	for i, job := range jobs {
		runs[i] = &run{Job: job, index: i, clock: job.Start, lastRead: job.Start, report: done}
	}
	err := drive(ctx, backend, runs)
	for _, r := range runs {
		err := err
		for r.blewUp {
			r.ended, r.blewUp = false, false
			if err = r.retake(ctx, backend); err == nil {
				err = drive(ctx, backend, []*run{r})
			}
		}
		if r.suspect {
			outcome := Outcome{Clock: r.clock, Dt: r.dt, State: r.state, Err: r.checkStability(ctx, backend)}
			if !errors.Is(outcome.Err, ctx.Err()) {
				outcome.State = nil
			}
			r.report(r.index, outcome)
		} else if !r.ended {
			r.report(r.index, Outcome{Clock: r.clock, Dt: r.dt, Err: err})
		}
	}
}

type run struct {
	Job
	index  int
	report func(int, Outcome)
	batch  kernels.Batch
	slot   int // in the batch

	clock         Clock
	dt, longestDt float64
	longestTaken  float64
	stride        kernels.Stride // the last one, until it is retaken
	rest          kernels.Stride // what is left of it, during a glance
	crawled       int            // steps in a row at a crawl
	ended, blewUp bool
	suspect       bool // it reached its end with a given step that may be unstable

	state    [][]float64 // as last read, or nil
	lastRead Clock
	glanced  [][]float64 // the state at the last glance
}

func drive(ctx context.Context, backend kernels.Backend, runs []*run) (err error) {
	problems := make([]kernels.Problem, len(runs))
	for i, r := range runs {
		problems[i], r.slot = r.asLastRead(), i
	}
	batch, err := backend.Load(problems)
	if err != nil {
		return err
	}
	defer func() { err = errors.Join(err, batch.Close()) }()

	bounds := make([]model.Bounds, len(runs))
	strides := make([]kernels.Stride, len(runs))
	for {
		if err := batch.Bounds(bounds); err != nil {
			return err
		}
		moving := false
		for i, r := range runs {
			r.batch, strides[i] = batch, kernels.Stride{}
			if !r.ended {
				strides[i] = r.next(ctx, bounds[i])
				moving = moving || !r.ended
			}
		}
		if !moving {
			return nil
		}
		if err := batch.Advance(strides); err != nil {
			return err
		}
	}
}

// next looks at the state that the last stride left, and ends the run or plans another stride.
func (r *run) next(ctx context.Context, bounds model.Bounds) kernels.Stride {
	if r.rest.Steps > 0 {
		return r.glance(bounds)
	}
	dt, healthy := r.stepFor(bounds)
	// A stride that ends far beyond the stable step has pumped noise in, even if nothing overflowed.
	const outrun = 4
	if !healthy || outrun*dt < r.stride.Dt {
		r.ended, r.blewUp, r.stride = true, true, kernels.Stride{}
		return kernels.Stride{}
	}
	if r.crawls(dt) {
		r.ended = true
		r.report(r.index, Outcome{Clock: r.clock, Dt: r.dt, Err: r.stall(dt)})
		return kernels.Stride{}
	}
	var err error
	if r.Watch != nil && r.clock != r.Start {
		err = r.Watch(Pause{Clock: r.clock, Dt: r.dt, Bounds: bounds, Read: r.read})
	}
	if err == nil && r.clock.T < r.End {
		if err = ctx.Err(); err == nil {
			r.stride = r.plan(&r.clock, dt, r.takesLongStrides(bounds, dt))
			r.dt, r.longestTaken = dt, max(r.longestTaken, r.stride.Dt)
			r.rest = r.stride
			return r.nextPart()
		}
	}
	state, readErr := r.read()
	if readErr != nil {
		err = readErr
	}
	r.ended, r.suspect = true, err == nil && r.Dt > 0 && !(r.overstep(bounds) <= 1)
	if !r.suspect {
		r.report(r.index, Outcome{Clock: r.clock, Dt: r.dt, State: state, Err: err})
	}
	return kernels.Stride{}
}

// collapse is the fall of the stable step that marks a blow-up, which
// a step that follows the state would otherwise creep towards for ever.
const collapse = 1e-7

// crawls reports whether the automatic step has fallen so far, and for so long, that the end is out of reach.
func (r *run) crawls(dt float64) bool {
	const fall, patience, reach = 300, 20_000, 1e6
	if r.crawled += r.stride.Steps; fall*dt > r.longestDt {
		r.crawled = 0
	}
	return r.crawled > patience && r.End-r.clock.T > reach*dt
}

func (r *run) stepFor(bounds model.Bounds) (dt float64, healthy bool) {
	if !bounds.Finite {
		return 0, false
	}
	if floor, pole := r.Problem.Model.Floor(); pole && bounds.Min[0] <= floor {
		return 0, false
	}
	if r.Dt > 0 {
		return r.Dt, true
	}
	dt = r.Problem.Step(bounds)
	unstrained := dt
	if r.longestDt == 0 {
		// The strain of a sharp start soon passes, so it is no measure of what the run should cost.
		bounds.Strain = 0
		unstrained = r.Problem.Step(bounds)
	}
	share := cmp.Or(r.Share, 1)
	if !math.IsInf(unstrained, 1) {
		r.longestDt = max(r.longestDt, share*unstrained)
	}
	return share * dt, share*dt > collapse*r.longestDt
}

// plan returns the next stride, and moves the clock to its end.
func (j *Job) plan(clock *Clock, dt float64, long bool) kernels.Stride {
	target := j.End
	for _, stop := range j.Stops {
		if stop > clock.T {
			target = min(target, stop)
			break
		}
	}
	// The slack keeps rounding in the clock from adding a sliver of a step.
	const slack = 1e-6
	remaining := (target - clock.T) / dt
	if remaining <= 1+slack {
		stride := kernels.Stride{Dt: target - clock.T, Steps: 1, T: clock.T}
		*clock = Clock{T: target, Steps: clock.Steps + 1}
		return stride
	}
	steps := int(min(math.Ceil(remaining-slack)-1, float64(j.strideLength(clock.Steps, long))))
	if j.Span > 0 && !long {
		steps = int(min(float64(steps), max(j.Span/dt, 1)))
	}
	stride := kernels.Stride{Dt: dt, Steps: steps, T: clock.T}
	*clock = Clock{T: clock.T + float64(steps)*dt, Steps: clock.Steps + int64(steps)}
	return stride
}

// strideLength starts short, while rough data changes fast, and grows to where
// measuring the state costs little and an interrupt is still prompt.
func (j *Job) strideLength(taken int64, long bool) int64 {
	longest := min(max(1<<25/j.Problem.Nodes(), 32), 512)
	if long {
		return min(1+3*taken, int64(longest))
	}
	return min(1+taken/8, int64(longest))
}

func (r *run) asLastRead() kernels.Problem {
	p := r.Problem
	if r.state != nil {
		p.State = r.state
	}
	return p
}

func (r *run) read() ([][]float64, error) {
	if r.state == nil {
		r.state = emptyLike(r.Problem.State)
	}
	if err := r.batch.Read(r.slot, r.state); err != nil {
		return nil, err
	}
	r.lastRead = r.clock
	return r.state, nil
}

func emptyLike(fields [][]float64) [][]float64 {
	empty := make([][]float64, len(fields))
	for f := range fields {
		empty[f] = bulk.Room(len(fields[f]))
	}
	return empty
}
