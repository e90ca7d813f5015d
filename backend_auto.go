package kinetic

import (
	"context"
	"errors"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/model"
)

// A block of GPU threads holds about blockNodes nodes, and is estimated to be as fast as a
// processor core. So it takes gpuBlocks of them, in problems or in tiles, to be sure of a gain.
const gpuBlocks, blockNodes = 64, 2048

// autoEngine takes the GPU for work that is large enough, if there is one. Backends round
// differently, so it goes by the work alone, and never by threads or by what else is running.
type autoEngine struct {
	host     march.Engine
	openGPU  func() (march.Engine, error)
	problems int

	opening sync.Once // put off, since it takes longer than most runs
	gpu     march.Engine
}

func (e *autoEngine) preferGPU() march.Engine {
	e.opening.Do(func() {
		if gpu, err := e.openGPU(); err == nil {
			e.gpu = gpu
		}
	})
	if e.gpu == nil {
		return e.host
	}
	return e.gpu
}

func (e *autoEngine) choose(nodes int) march.Engine {
	if e.problems >= gpuBlocks || nodes >= gpuBlocks*blockNodes {
		return e.preferGPU()
	}
	return e.host
}

func (e *autoEngine) Run(ctx context.Context, job march.Job) (outcome march.Outcome, backend string) {
	if !gpuHasKernels(job.Problem.Model) {
		return e.host.Run(ctx, job)
	}
	if job.Problem.Ends != nil {
		return e.host.Run(ctx, job)
	}
	return e.choose(job.Problem.Nodes()).Run(ctx, job)
}

// crowdEngine is an autoEngine for work that is known to be enough for the GPU.
type crowdEngine struct{ *autoEngine }

func (e crowdEngine) Run(ctx context.Context, job march.Job) (outcome march.Outcome, backend string) {
	if !gpuHasKernels(job.Problem.Model) {
		return e.host.Run(ctx, job)
	}
	return e.preferGPU().Run(ctx, job)
}

func (e crowdEngine) Width() int { return e.preferGPU().Width() }

// gpuHasKernels reports whether the cuda backend would load a model. It has only the fused kernels, and no quadrature.
func gpuHasKernels(m *model.Model) bool {
	if m.Shape() == model.General {
		return false
	}
	law, isCall := m.Parts().Law, func(in formula.Instruction) bool { return in.Op == formula.Call }
	return law.Table() != nil || !slices.ContainsFunc(law.Program().Code, isCall)
}

func (e *autoEngine) Width() int { return e.choose(0).Width() }

func (e *autoEngine) Close() error {
	e.opening.Do(func() {})
	if e.gpu == nil {
		return e.host.Close()
	}
	return errors.Join(e.host.Close(), e.gpu.Close())
}
