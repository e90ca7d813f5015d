package kinetic

import (
	"context"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
)

// NewSolverOn returns a solver that runs some problems at once on any backend.
func NewSolverOn(backend kernels.Backend, width int) *Solver {
	return &Solver{engine: march.Direct(backend, width)}
}

// ReadWaves solves a problem and reads its waves, but does not check the accuracy of its profile.
func (s *Solver) ReadWaves(ctx context.Context, problem Problem) (*Result, error) {
	setup, err := problem.prepare()
	if err != nil {
		return nil, err
	}
	r := &solveRun{setup: setup}
	state, err := r.begin()
	if err != nil {
		return nil, err
	}
	result, err := r.march(ctx, s.engine, state)
	if err == nil {
		r.readWaves(result)
	}
	return result, err
}
