package kernels

import (
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/model"
)

// Reference returns the scalar backend: the plain statement of the schemes,
// against which the others are checked. It is not built for speed.
func Reference() Backend { return reference{} }

type reference struct{}

func (reference) Name() string { return "scalar" }
func (reference) Close() error { return nil }

func (reference) Load(problems []Problem) (Batch, error) {
	batch := make(referenceBatch, len(problems))
	for i, p := range problems {
		if err := p.Validate(); err != nil {
			return nil, fmt.Errorf("problem %d: %w", i, err)
		}
		batch[i] = newReferenceRun(p)
	}
	return batch, nil
}

type referenceBatch []*referenceRun

func (b referenceBatch) Advance(strides []Stride) error {
	if err := CheckStrides(strides, len(b)); err != nil {
		return err
	}
	for i, run := range b {
		for stride := strides[i]; stride.Steps > 0; stride = stride.After(1) {
			run.step(stride.T, stride.Dt)
		}
	}
	return nil
}

func (b referenceBatch) Bounds(bounds []model.Bounds) error {
	if len(bounds) != len(b) {
		return fmt.Errorf("got room for %d bounds, want %d", len(bounds), len(b))
	}
	for i, run := range b {
		bounds[i] = model.Measure(run.Model, run.H, run.State)
	}
	return nil
}

func (b referenceBatch) Read(problem int, fields [][]float64) error {
	if problem < 0 || problem >= len(b) {
		return fmt.Errorf("the batch has no problem %d", problem)
	}
	run := b[problem]
	if err := CheckShape(fields, len(run.State), run.Nodes()); err != nil {
		return err
	}
	for f := range fields {
		copy(fields[f], run.State[f])
	}
	return nil
}

func (referenceBatch) Close() error { return nil }

type referenceRun struct {
	Problem
	*equations
	stage  [][]float64
	slopes [][][]float64
}

func newReferenceRun(p Problem) *referenceRun {
	clone := func() [][]float64 {
		fields := make([][]float64, len(p.State))
		for f := range fields {
			fields[f] = slices.Clone(p.State[f])
		}
		return fields
	}
	run := &referenceRun{Problem: p, stage: clone()}
	run.State = clone()
	for range p.Scheme.Tableau().B {
		run.slopes = append(run.slopes, clone())
	}
	run.equations = newEquations(&run.Problem)
	return run
}

func (r *referenceRun) step(t, dt float64) {
	tableau := r.Scheme.Tableau()
	if r.ends != nil {
		r.ends.Begin(r.ends.work, t, dt)
		r.ends.filter(r.State, dt)
	}
	for s, weights := range tableau.A {
		r.addSlopes(r.stage, dt, weights)
		r.rates(r.slopes[s], r.stage, s, t+tableau.Abscissa(s)*dt)
	}
	r.addSlopes(r.State, dt, tableau.B)
}

// addSlopes sets out = state + dt·Σ weights[s]·slopes[s].
func (r *referenceRun) addSlopes(out [][]float64, dt float64, weights []float64) {
	for f, values := range r.State {
		for i, value := range values {
			sum := 0.0
			for s, weight := range weights {
				sum += weight * r.slopes[s][f][i]
			}
			out[f][i] = value + dt*sum
		}
	}
}
