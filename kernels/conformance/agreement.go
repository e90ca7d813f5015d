package conformance

import (
	"math"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

var (
	usualScheme  = scheme.Scheme{Order: 6, RK: 4}
	widestScheme = scheme.Scheme{Order: 10, RK: 4, Wide: true}
)

// roundingError bounds the difference from the reference after a few steps on states of size about one.
const roundingError = 2e-13

// sample keeps about one problem in usual, or under -short one in short,
// spread evenly and out of step with any short cycle. A long run keeps them all.
func sample[T any](problems []T, usual, short float64) []T {
	n := usual
	if testing.Short() {
		n = short
	} else if long() {
		n = 1
	}
	var kept []T
	for i, p := range problems {
		if _, fraction := math.Modf(float64(i) * math.Phi); fraction < 1/n {
			kept = append(kept, p)
		}
	}
	return kept
}

func (s suite) agree(t *testing.T, problems []kernels.Problem, steps int) {
	t.Helper()
	backend := s.backend(t, 2)
	for group := range slices.Chunk(problems, 200) {
		strides := stable(group, steps)
		got, want := advance(t, backend, group, strides), advance(t, kernels.Reference(), group, strides)
		for i, p := range group {
			if d := distance(got[i], want[i]); !(d <= roundingError) {
				t.Fatalf("%s: differs from the reference by %g", describe(p), d)
			}
			if moved := distance(want[i], p.State); p.Nodes() > 4 && !(moved > 1e-4) {
				t.Fatalf("%s: the state moved by %g, too little to test anything", describe(p), moved)
			}
		}
	}
}

func (s suite) everyScheme(t *testing.T) {
	var problems []kernels.Problem
	for i, m := range s.variants {
		for j, sch := range schemes(m) {
			for k, boundary := range scheme.Boundaries {
				// The stencils decide the kernels, so by default each meets every method and every rule just once.
				if long() || (i+j/2+j/6+k)%3 == 0 {
					problems = append(problems, rough(m, sch, boundary, 131))
				}
			}
		}
	}
	s.agree(t, sample(problems, 1, 4), 2)
}

func (s suite) everyLaw(t *testing.T) {
	var problems []kernels.Problem
	for i, m := range everyLaw() {
		problems = append(problems, rough(m, usualScheme, scheme.Boundaries[i/3%3], 75))
	}
	s.agree(t, problems, 2)
}

func (s suite) smallSizes(t *testing.T) {
	var problems []kernels.Problem
	for _, m := range s.usual {
		for _, boundary := range scheme.Boundaries {
			for nodes := 1; nodes <= 136; nodes++ {
				problems = append(problems, rough(m, usualScheme, boundary, nodes), rough(m, widestScheme, boundary, nodes))
			}
		}
	}
	s.agree(t, sample(problems, 5, 80), 2)
}

// takesLargeMeshes reports whether they are worth their time. The reference has no tiles for them to reach.
func (s suite) takesLargeMeshes(t *testing.T) bool {
	t.Helper()
	return !testing.Short() && (long() || s.backend(t, 1).Name() != kernels.Reference().Name())
}

func (s suite) largeSizes(t *testing.T) {
	if !s.takesLargeMeshes(t) {
		t.Skip("large meshes are left to a longer run")
	}
	var problems []kernels.Problem
	for j, m := range s.usual {
		for i, boundary := range scheme.Boundaries {
			if long() || i == (j+2)%3 {
				problems = append(problems,
					rough(m, usualScheme, boundary, []int{16385, 32771, 17011}[i]),
					rough(m, usualScheme, boundary, []int{1023, 2049, 4096}[i]))
			}
		}
		if long() || m.Shape() == model.CamassaHolm {
			problems = append(problems, rough(m, scheme.Scheme{Order: 8, RK: 8, Wide: true}, scheme.Periodic, 9001))
		}
	}
	s.agree(t, problems, 3)
}

// reproducible holds a backend to the contract of kernels.Batch, bit for bit.
func (s suite) reproducible(t *testing.T) {
	sizes, steps := []int{203, 17011}, 37
	if !long() {
		steps = 6
	}
	if !s.takesLargeMeshes(t) {
		sizes = sizes[:1]
	}
	var problems []kernels.Problem
	for i, m := range s.usual {
		for j, nodes := range sizes {
			problems = append(problems, rough(m, usualScheme, scheme.Boundaries[(i+j)%3], nodes))
		}
		problems = append(problems, rough(m, scheme.Scheme{Order: 8, RK: 6}, scheme.Outflow, 61))
	}
	one := s.backend(t, 1)
	want := advance(t, one, problems, stable(problems, steps))
	same := func(how string, got [][][]float64) {
		t.Helper()
		for i, p := range problems {
			if !identical(got[i], want[i]) {
				t.Errorf("%s: differs by %g %s", describe(p), distance(got[i], want[i]), how)
			}
		}
	}
	same("on three threads", advance(t, s.backend(t, 3), problems, stable(problems, steps)))
	later := after(stable(problems, steps), 1)
	same("in several calls", advance(t, one, problems, stable(problems, 1), stable(problems, 0), later))

	var reloaded [][][]float64
	for i := range problems {
		alone := slices.Clone(problems[i : i+1])
		first, rest := stable(alone, 4), after(stable(alone, steps), 4)
		alone[0].State = advance(t, one, alone, first)[0]
		reloaded = append(reloaded, advance(t, one, alone, rest)...)
	}
	same("alone, and read and loaded again midway", reloaded)

	idle := stable(problems, steps)
	idle[0].Steps = 0
	want[0] = problems[0].State
	same("when the first problem stands still", advance(t, one, problems, idle))
}

// notFinite checks that a bad value shows in the bounds, and harms no other problem.
func (s suite) notFinite(t *testing.T) {
	var problems []kernels.Problem
	for _, m := range usualModels() {
		for _, bad := range []float64{math.NaN(), math.Inf(-1)} {
			p := rough(m, usualScheme, scheme.Fixed, 90)
			p.State[len(p.State)-1][89] = bad
			problems = append(problems, p)
		}
	}
	for _, text := range []string{"sqrt(u - 0.5)", "log(u - 0.5)", "(u - 0.5)^1.5", "max(sqrt(u - 0.5), 0)", "min(1, exp(log(u - 0.5)))"} {
		problems = append(problems, rough(model.ViscousDispersive.Model(flux(text), eps, beta), usualScheme, scheme.Fixed, 90))
	}
	healthy := len(problems)
	problems = append(problems, rough(usualModels()[0], usualScheme, scheme.Fixed, 90))
	backend := s.backend(t, 1)
	advance(t, backend, problems)
	for i, state := range advance(t, backend, problems, slices.Repeat([]kernels.Stride{{Dt: 1e-3, Steps: 1}}, len(problems))) {
		if finite := model.Measure(problems[i].Model, spacing, state).Finite; finite != (i == healthy) {
			t.Errorf("%s: finite is %v", describe(problems[i]), finite)
		}
	}
}

func (s suite) misuse(t *testing.T) {
	backend, good := s.backend(t, 1), rough(usualModels()[3], usualScheme, scheme.Fixed, 20)
	for name, spoil := range map[string]func(*kernels.Problem){
		"no model":      func(p *kernels.Problem) { p.Model = nil },
		"order 5":       func(p *kernels.Problem) { p.Scheme.Order = 5 },
		"no spacing":    func(p *kernels.Problem) { p.H = 0 },
		"no nodes":      func(p *kernels.Problem) { p.State = [][]float64{nil, nil} },
		"one field":     func(p *kernels.Problem) { p.State = p.State[:1] },
		"ragged fields": func(p *kernels.Problem) { p.State = [][]float64{p.State[0], p.State[1][1:]} },
		"bad boundary":  func(p *kernels.Problem) { p.Boundary = 7 },
	} {
		p := good
		spoil(&p)
		if _, err := backend.Load([]kernels.Problem{good, p}); err == nil {
			t.Errorf("%s: Load gave no error", name)
		}
	}
	batch, err := backend.Load([]kernels.Problem{good})
	check(t, err)
	for name, err := range map[string]error{
		"no strides":         batch.Advance(nil),
		"a NaN step":         batch.Advance([]kernels.Stride{{Dt: math.NaN(), Steps: 1}}),
		"no room for bounds": batch.Bounds(nil),
		"a missing problem":  batch.Read(1, good.State),
		"a short buffer":     batch.Read(0, [][]float64{make([]float64, 19), make([]float64, 19)}),
	} {
		if err == nil {
			t.Errorf("%s gave no error", name)
		}
	}
	check(t, batch.Close())
}
