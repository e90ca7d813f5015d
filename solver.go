package kinetic

import (
	"cmp"
	"runtime"

	"github.com/nonclassical/kinetic/internal/march"
)

const maxThreads = 4096

// Options chooses the hardware. The zero value takes the fastest backend and every core.
type Options struct {
	// Backend is "auto", "scalar", "portable", "avx2", "avx512" or "cuda".
	// Asking for one that cannot run is an error.
	Backend string
	Threads int
}

// Solver runs problems on a backend. It is safe for concurrent use.
type Solver struct {
	engine march.Engine
}

// NewSolver opens a backend.
func NewSolver(options Options) (*Solver, error) {
	if options.Threads < 0 || options.Threads > maxThreads {
		return nil, badInput("threads", "must be from 1 to %d, or 0 for every core, not %d", maxThreads, options.Threads)
	}
	if options.Backend == "cuda" {
		engine, err := openGPUEngine()
		if err != nil {
			return nil, err
		}
		return &Solver{engine: engine}, nil
	}
	threads := cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	backend, err := openHostBackend(cmp.Or(options.Backend, "auto"), threads)
	if err != nil {
		return nil, err
	}
	return &Solver{engine: march.Direct(backend, threads)}, nil
}

// Concurrency is the number of calls at once that keeps the hardware busy.
// On a GPU, calls that overlap are gathered into batches.
func (s *Solver) Concurrency() int { return s.engine.Width() }

// Close releases the backend.
func (s *Solver) Close() error { return s.engine.Close() }
