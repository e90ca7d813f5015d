package bench

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/kernels"
)

// agreement is the largest difference from the scalar reference that counts as rounding error.
const agreement = 1e-12

// expectation is a problem with the reference's answer, which every backend's run of it is held to.
type expectation struct {
	model        string
	order, nodes int
	problem      kernels.Problem
	stride       kernels.Stride
	state        [][]float64
}

func newExpectation(w workload, order, nodes int) (*expectation, error) {
	e := &expectation{model: w.name, order: order, nodes: nodes, problem: w.problem(order, nodes)}
	// On a fine mesh the data is too smooth for a wrong weight to show, so it is roughened.
	for _, values := range e.problem.State {
		for i := range values {
			values[i] += 0.01 * math.Sin(float64(i%1009*(i%997)))
		}
	}
	e.stride = kernels.Stride{Dt: w.dt, Steps: min(max(200_000/nodes, 2), 20)}
	states, err := solve(kernels.Reference(), []kernels.Problem{e.problem}, e.stride)
	if err != nil {
		return nil, err
	}
	e.state = states[0]
	return e, nil
}

// check returns the backend's largest difference from the reference, over a batch of copies of the problem.
func (e *expectation) check(backend kernels.Backend, problems int) (float64, error) {
	states, err := solve(backend, slices.Repeat([]kernels.Problem{e.problem}, problems), e.stride)
	if err != nil {
		return 0, err
	}
	largest := 0.0
	for _, state := range states {
		for f, values := range state {
			for i, v := range values {
				difference := math.Abs(v - e.state[f][i])
				if !(difference <= agreement) {
					return 0, fmt.Errorf("%s gives %v at node %d, and the scalar reference %v", backend.Name(), v, i, e.state[f][i])
				}
				largest = max(largest, difference)
			}
		}
	}
	return largest, nil
}

func solve(backend kernels.Backend, problems []kernels.Problem, stride kernels.Stride) (states [][][]float64, err error) {
	batch, err := backend.Load(problems)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, batch.Close()) }()
	if err := batch.Advance(slices.Repeat([]kernels.Stride{stride}, len(problems))); err != nil {
		return nil, err
	}
	for i, p := range problems {
		state := make([][]float64, len(p.State))
		for f := range state {
			state[f] = make([]float64, p.Nodes())
		}
		if err := batch.Read(i, state); err != nil {
			return nil, err
		}
		states = append(states, state)
	}
	return states, nil
}
