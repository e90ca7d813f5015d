package kinetic

import (
	"context"
	"errors"
	"fmt"
	"math"
	"sync"
	"sync/atomic"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// These complete the model of a GPU's time. Like the rest of it they are estimates, on the slow side.
const (
	// gpuStartSeconds is for starting the driver, making a context and compiling a kernel.
	gpuStartSeconds = 1.0
	// roundSeconds is for the launches and the wait of one round, in which a GPU takes a stride of each of its jobs.
	roundSeconds = 100e-6
	// gpuMargin is how many times faster the GPU must seem, so that an error in the model does not cost time.
	gpuMargin = 1.5
	// hostTileNodes is the least that the processor gives each of several threads on one mesh.
	hostTileNodes = 8192
	// mostInstructions bounds the float64 instructions in a node-step of the usual equations.
	mostInstructions = 1000
	// fewestFeeders are kept from work of their own while GPUs run: they make up rounds, and set up and read cases.
	fewestFeeders = 2
)

// hostCost is the processor time that a job on a GPU takes: once, for each stride, and for each byte of each stride's state.
type hostCost struct{ job, stride, stateByte float64 }

// These follow BenchmarkHostOfAGPU. Serving falls on a GPU's own thread, and feeding on any.
var (
	serving = hostCost{job: 300e-6, stride: 3e-6, stateByte: 0.4e-9}
	feeding = hostCost{job: 4e-3, stride: 20e-6, stateByte: 2e-9}
)

func (c hostCost) seconds(p *kernels.Problem, strides float64) float64 {
	return c.job + strides*(c.stride+c.stateByte*float64(8*len(p.State)*p.Nodes()))
}

// hardware is what "auto" chooses from.
type hardware struct {
	host     march.Engine
	hostRate float64 // see instructionRate
	gpus     *gpuPool

	hostJobs atomic.Int64
	refusal  sync.Once
}

// autoEngine gives a job to the GPUs if a model of the time says that they finish sooner
// than the processor, on as many jobs like it as are expected.
type autoEngine struct {
	*hardware
	problems int
	// turns keeps the jobs on the processor to its threads, once Width has asked for more.
	turns   chan struct{}
	widened atomic.Bool
}

func newAutoEngine(h *hardware, problems int) *autoEngine {
	return &autoEngine{hardware: h, problems: max(problems, 1), turns: make(chan struct{}, h.host.Width())}
}

// crowd returns the engine for some jobs that are known together, with their node-steps in all.
func (e *autoEngine) crowd(problems int, nodeSteps float64) march.Engine {
	switch {
	case problems <= e.problems:
		return e
	case nodeSteps*mostInstructions/(e.hostRate*float64(e.host.Width())) < gpuStartSeconds:
		return e.host
	}
	return newAutoEngine(e.hardware, problems)
}

// Width lists the GPUs if there are more jobs than threads, but opens none.
func (e *autoEngine) Width() int {
	threads := e.host.Width()
	if e.problems <= threads || len(e.gpus.working()) == 0 {
		return threads
	}
	e.widened.Store(true)
	return min(e.gpus.Width()+threads, e.problems)
}

func (e *autoEngine) Run(ctx context.Context, job march.Job) (outcome march.Outcome, backend string) {
	if !e.prefersGPU(&job) {
		return e.runOnHost(ctx, job)
	}
	restart := repeatable(&job)
	outcome, backend = e.gpus.Run(ctx, job)
	switch {
	case errors.Is(outcome.Err, errNoGPULeft):
	case errors.Is(outcome.Err, errors.ErrUnsupported):
		e.refusal.Do(func() { e.gpus.warn(fmt.Sprintf("the processor takes what a GPU refused: %v", outcome.Err)) })
	default:
		return outcome, backend
	}
	restart()
	return e.runOnHost(ctx, job)
}

func (e *autoEngine) runOnHost(ctx context.Context, job march.Job) (outcome march.Outcome, backend string) {
	e.hostJobs.Add(1)
	defer e.hostJobs.Add(-1)
	if !e.widened.Load() {
		return e.host.Run(ctx, job)
	}
	// Jobs take turns stride by stride, so that each shows its progress.
	watch := job.Watch
	job.Watch = func(pause march.Pause) error {
		<-e.turns
		defer func() { e.turns <- struct{}{} }()
		if watch == nil {
			return nil
		}
		return watch(pause)
	}
	e.turns <- struct{}{}
	defer func() { <-e.turns }()
	return e.host.Run(ctx, job)
}

// stepsOf estimates a job's steps from its first.
func stepsOf(job *march.Job) float64 {
	p, dt := &job.Problem, job.Dt
	if dt == 0 {
		bounds := model.Measure(p.Model, p.H, p.State)
		if bounds.Strain = 0; !bounds.Finite {
			return 0
		}
		if dt = p.Step(bounds); job.Share > 0 {
			dt *= job.Share
		}
	}
	return (job.End - job.Start.T) / dt
}

// prefersGPU asks the cheapest questions first, so that small work never starts the driver.
func (e *autoEngine) prefersGPU(job *march.Job) bool {
	if job.Problem.Validate() != nil {
		return false
	}
	steps, nodes, count := stepsOf(job), float64(job.Problem.Nodes()), float64(e.problems)
	threads := min(float64(e.host.Width()), count*max(math.Floor(nodes/hostTileNodes), 1))
	onHost := func(instructions float64) float64 {
		return count * steps * nodes * instructions / (e.hostRate * threads)
	}
	if !(onHost(mostInstructions) > gpuStartSeconds) {
		return false
	}
	cost, err := e.gpus.estimate(&job.Problem)
	if err != nil {
		return false
	}
	gains := func(seconds float64) bool { return gpuMargin*(gpuStartSeconds+seconds) < onHost(cost.instructions) }
	if best := cost.stepSeconds(nil, 1) * steps; !gains(best) {
		return false
	}
	cards := e.gpus.working()
	if len(cards) == 0 {
		return false
	}
	// Strides grow by an eighth each, up to 512 steps.
	strides, seats, inSeat := 8+8*math.Log(1+min(steps, 4096)/8)+steps/512, 0, 0.0
	for _, c := range cards {
		seated := min(c.width, (e.problems+len(cards)-1)/len(cards))
		seconds := steps*cost.stepSeconds(c, seated) + strides*roundSeconds + float64(seated)*serving.seconds(&job.Problem, strides)
		seats, inSeat = seats+seated, max(inSeat, seconds)
	}
	if !gains(inSeat * max(count/float64(seats), 1)) {
		return false
	}
	// While jobs queue for the GPUs, a spare core takes one that it finishes no later than a full GPU would.
	feeders := max(fewestFeeders, float64(seats)*feeding.seconds(&job.Problem, strides)/inSeat)
	spare := float64(e.hostJobs.Load()+1) <= float64(e.host.Width())-feeders
	return !spare || e.problems <= seats || steps*nodes*cost.instructions/e.hostRate > inSeat
}

func (e *autoEngine) Close() error { return errors.Join(e.host.Close(), e.gpus.Close()) }
