package conformance

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The tests here compare a backend with the mathematics, and not with the reference.

func (s suite) constantState(t *testing.T) {
	var problems []kernels.Problem
	for _, m := range s.variants {
		for i, sch := range stencilSchemes(m, len(problems)) {
			problems = append(problems, shaped(m, sch, scheme.Boundaries[i%3], 70, func(int, int) float64 { return 1 / math.E }))
		}
	}
	problems = sample(problems, 1, 12)
	for i, state := range advance(t, s.backend(t, 1), problems, stable(problems, 3)) {
		if !identical(state, problems[i].State) {
			t.Errorf("%s: a constant state moved by %g", describe(problems[i]), distance(state, problems[i].State))
		}
	}
}

func (s suite) mass(t *testing.T) {
	steps := 2000
	if testing.Short() {
		steps = 50
	} else if !long() {
		steps = 400
	}
	var problems []kernels.Problem
	for _, m := range s.usual {
		problems = append(problems, rough(m, usualScheme, scheme.Periodic, 67))
	}
	for i, state := range advance(t, s.backend(t, 1), problems, stable(problems, steps)) {
		for f := range state {
			before, after := floats.SumCompensated(problems[i].State[f]), floats.SumCompensated(state[f])
			if drift := math.Abs(after/before - 1); !(drift < 1e-14) {
				t.Errorf("%s: the mass of field %d drifted by %g", describe(problems[i]), f, drift)
			}
		}
	}
}

// observedOrder returns the order that three runs show, each refined twice as much as the last.
// It takes the finest of the given levels whose differences are above the noise of rounding.
func observedOrder(levels []int, noise float64, differences func(level int) (first, second float64)) float64 {
	for _, level := range slices.Backward(levels) {
		if first, second := differences(level); second > noise {
			return math.Log2(first / second)
		}
	}
	return math.NaN()
}

func (s suite) orderInSpace(t *testing.T) {
	if testing.Short() {
		t.Skip("too many steps for a short run")
	}
	backend := s.backend(t, 1)
	for _, m := range s.usual {
		if m.Shape() != model.General {
			m = m.With(0.1, 1)
		}
		for _, sch := range schemes(m) {
			if sch.RK != 4 || !long() && sch.Wide != (sch.Order%4 == 0) {
				continue
			}
			got := observedOrder([]int{16, 20, 24, 28, 32, 40, 48, 64}, 3e-13, func(coarse int) (first, second float64) {
				const length, steps = 16.0, 100
				var problems []kernels.Problem
				for _, nodes := range []int{coarse, 2 * coarse, 4 * coarse} {
					problems = append(problems, smooth(m, sch, nodes, length/float64(nodes)))
				}
				states := advance(t, backend, problems, slices.Repeat(stable(problems, steps)[2:], 3))
				return distance(states[0], everyOther(states[1])), distance(states[1], everyOther(states[2]))
			})
			want := float64(sch.Order)
			if !sch.Wide {
				want -= 2
			}
			// The terms of the full order may still lead on these meshes.
			if !(got > want-0.6 && got < float64(sch.Order)+0.6) {
				t.Errorf("%s, %v: the observed order is %.2f, want %v", m.Name(), sch, got, want)
			}
		}
	}
}

func everyOther(state [][]float64) [][]float64 {
	coarse := make([][]float64, len(state))
	for f, values := range state {
		for i := 0; i < len(values); i += 2 {
			coarse[f] = append(coarse[f], values[i])
		}
	}
	return coarse
}

func (s suite) orderInTime(t *testing.T) {
	backend := s.backend(t, 1)
	for _, m := range s.usual {
		for _, rk := range scheme.RKOrders {
			p := rough(m, scheme.Scheme{Order: 6, RK: rk}, scheme.Periodic, 16)
			end := 2 * p.Model.Step(p.Scheme, p.H, model.Measure(m, p.H, p.State))
			got := observedOrder([]int{1, 2, 4, 8, 16, 32}, 3e-14, func(coarse int) (first, second float64) {
				var strides []kernels.Stride
				for _, steps := range []int{coarse, 2 * coarse, 4 * coarse} {
					strides = append(strides, kernels.Stride{Dt: end / float64(steps), Steps: steps, T: startTime})
				}
				states := advance(t, backend, []kernels.Problem{p, p, p}, strides)
				return distance(states[0], states[1]), distance(states[1], states[2])
			})
			// The methods of order 6 and 8 have small leading error terms, so the next order may show.
			if !(got > float64(rk)-0.5 && got < float64(rk)+1.5) {
				t.Errorf("%s: the observed order in time is %.2f", describe(p), got)
			}
		}
	}
}
