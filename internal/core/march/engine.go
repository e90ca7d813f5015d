package march

import (
	"context"

	"github.com/nonclassical/kinetic/kernels"
)

// Engine runs jobs for many goroutines at once. Callers write plain sequential
// code; a GPU's backend gathers the strides of the jobs that overlap.
type Engine interface {
	// Run marches one job, and names the backend that did it.
	Run(ctx context.Context, job Job) (outcome Outcome, backend string)
	// Width is the number of concurrent calls to Run that keeps the hardware busy.
	Width() int
	// Close releases the engine and its backends.
	Close() error
}

// Direct returns the engine that marches each job at once, on its caller's goroutine.
func Direct(backend kernels.Backend, width int) Engine { return direct{backend, width} }

type direct struct {
	backend kernels.Backend
	width   int
}

func (d direct) Run(ctx context.Context, job Job) (outcome Outcome, backend string) {
	Batch(ctx, d.backend, []Job{job}, func(_ int, o Outcome) { outcome = o })
	return outcome, d.backend.Name()
}

func (d direct) Width() int   { return d.width }
func (d direct) Close() error { return d.backend.Close() }
