package march

import (
	"context"
	"errors"
	"math"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// overstep is the ratio of the longest step taken to the one that is known to be stable.
func (r *run) overstep(bounds model.Bounds) float64 {
	return r.longestTaken / r.Problem.Step(bounds)
}

// checkStability returns a *BlowUp if a given step has spoilt the final state, which may be finite for all that.
// The stable step is a cautious one, so the evidence comes from going on: one more step must disagree
// with shorter ones, and many more must blow up.
func (r *run) checkStability(ctx context.Context, backend kernels.Backend) error {
	const (
		agreement = 1e-5 // of a field's size
		mostParts = 64
		rounds    = 16
		steps     = 32
	)
	p, dt := r.asLastRead(), r.longestTaken
	bounds := model.Measure(p.Model, p.H, p.State)
	parts := mostParts
	if ratio := r.overstep(bounds); ratio < mostParts {
		parts = int(ratio) + 1
	}
	whole, err := stateAfter(backend, p, kernels.Stride{Dt: dt, Steps: 1, T: r.clock.T})
	if err != nil {
		return err
	}
	parted, err := stateAfter(backend, p, kernels.Stride{Dt: dt / float64(parts), Steps: parts, T: r.clock.T})
	if err != nil {
		return err
	}
	agree := true
	for f := range whole {
		size := max(math.Abs(bounds.Min[f]), math.Abs(bounds.Max[f]))
		for i, v := range whole[f] {
			agree = agree && math.Abs(v-parted[f][i]) <= agreement*size
		}
	}
	for i := 0; i < rounds && !agree && ctx.Err() == nil; i++ {
		if p.State, err = stateAfter(backend, p, kernels.Stride{Dt: dt, Steps: steps, T: r.clock.T}); err != nil {
			return err
		}
		if _, healthy := r.stepFor(model.Measure(p.Model, p.H, p.State)); !healthy {
			node := roughest(r.state, whole)
			return &BlowUp{T: r.clock.T, Node: node, Cause: r.cause(r.state[0], whole[0], node)}
		}
	}
	return ctx.Err()
}

func stateAfter(backend kernels.Backend, p kernels.Problem, stride kernels.Stride) ([][]float64, error) {
	batch, err := backend.Load([]kernels.Problem{p})
	if err != nil {
		return nil, err
	}
	state := emptyLike(p.State)
	return state, errors.Join(batch.Advance([]kernels.Stride{stride}), batch.Read(0, state), batch.Close())
}

// StableStep returns the longest step that is known to be stable for a problem's state.
func StableStep(p kernels.Problem) float64 {
	return p.Step(model.Measure(p.Model, p.H, p.State))
}
