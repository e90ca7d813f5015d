package kinetic

import (
	"cmp"
	"runtime"

	"github.com/nonclassical/kinetic/internal/core/march"
)

const maxThreads = 4096

// Options chooses the hardware. The zero value takes the fastest backend and every core.
type Options struct {
	// Backend is "auto", "scalar", "portable", "avx2", "avx512", "neon" or "cuda".
	// Asking for one that cannot run is an error.
	Backend string
	Threads int
	// Problems is about how many calls to Solve or Function there will be, if they overlap.
	// In a build with CUDA, "auto" counts on that many when it weighs a GPU against the processor.
	Problems int
}

// Solver runs problems on a backend. It is safe for concurrent use.
type Solver struct {
	engine march.Engine
	onGPU  bool // it was asked for
}

// NewSolver opens a backend. A GPU that fails while others can go on is reported as a warning of package log/slog.
func NewSolver(options Options) (*Solver, error) {
	if options.Threads < 0 || options.Threads > maxThreads {
		return nil, badInput("threads", "must be from 1 to %d, or 0 for every core, not %d", maxThreads, options.Threads)
	}
	if options.Problems < 0 {
		return nil, badInput("problems", "must not be negative, but is %d", options.Problems)
	}
	name := cmp.Or(options.Backend, "auto")
	if name == "cuda" {
		engine, err := openGPUEngine()
		if err != nil {
			return nil, err
		}
		return &Solver{engine: engine, onGPU: true}, nil
	}
	threads := cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	backend, err := openHostBackend(name, threads)
	if err != nil {
		return nil, err
	}
	engine := march.Direct(backend, threads)
	if name == "auto" && hasCUDA {
		hardware := &hardware{host: engine, hostRate: instructionRate(backend.Name()), gpus: newGPUPool()}
		engine = newAutoEngine(hardware, options.Problems)
	}
	return &Solver{engine: engine}, nil
}

// engineFor returns the engine for a number of problems that are run together, and take some node-steps in all.
func (s *Solver) engineFor(problems int, nodeSteps float64) march.Engine {
	if auto, ok := s.engine.(*autoEngine); ok {
		return auto.crowd(problems, nodeSteps)
	}
	return s.engine
}

// Concurrency is the number of calls at once that keeps the hardware busy.
// On a GPU, calls that overlap take their steps together.
func (s *Solver) Concurrency() int { return s.engine.Width() }

// Close releases the backend.
func (s *Solver) Close() error { return s.engine.Close() }
