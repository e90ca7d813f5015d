// Package conformance is the one test suite that every backend passes.
package conformance

import (
	"fmt"
	"math"
	"os"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// Run tests the backends that open returns, and closes them. It takes every case with KINETIC_LONG_TESTS=1,
// otherwise a sample that still reaches every kernel, and under -short a smaller one.
//
// If Load refuses a model without a [model.Shape] with [errors.ErrUnsupported], the tests of those are skipped.
func Run(t *testing.T, open func(threads int) kernels.Backend) {
	t.Helper()
	s := suite{open: open, usual: usualModels(), variants: modelVariants()}
	t.Run("EveryScheme", s.everyScheme)
	t.Run("EveryLaw", s.everyLaw)
	t.Run("SmallSizes", s.smallSizes)
	t.Run("LargeSizes", s.largeSizes)
	t.Run("Reproducible", s.reproducible)
	t.Run("ConstantState", s.constantState)
	t.Run("Mass", s.mass)
	t.Run("OrderInSpace", s.orderInSpace)
	t.Run("OrderInTime", s.orderInTime)
	t.Run("Ends", s.ends)
	t.Run("NotFinite", s.notFinite)
	t.Run("Misuse", s.misuse)
	t.Run("Typed", s.typed)
}

type suite struct {
	open func(threads int) kernels.Backend
	// The usual models take every test, and the variants those that go through the schemes.
	usual, variants []*model.Model
}

func long() bool { return os.Getenv("KINETIC_LONG_TESTS") == "1" }

func (s suite) backend(t *testing.T, threads int) kernels.Backend {
	t.Helper()
	backend := s.open(threads)
	t.Cleanup(func() { check(t, backend.Close()) })
	return backend
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func describe(p kernels.Problem) string {
	name := p.Model.Name()
	if law := p.Model.Parts().Law; law != nil {
		name += fmt.Sprintf(" (%v)", law)
	}
	return fmt.Sprintf("%s, %v, %v, %d nodes", name, p.Scheme, p.Boundary, p.Nodes())
}

// stable gives each problem its own stable step.
func stable(problems []kernels.Problem, steps int) []kernels.Stride {
	strides := make([]kernels.Stride, len(problems))
	for i, p := range problems {
		strides[i] = kernels.Stride{Dt: p.Step(model.Measure(p.Model, p.H, p.State)) / 2, Steps: steps, T: startTime}
	}
	return strides
}

// after returns what is left of each stride after some steps.
func after(strides []kernels.Stride, steps int) []kernels.Stride {
	left := make([]kernels.Stride, len(strides))
	for i, stride := range strides {
		left[i] = stride.After(steps)
	}
	return left
}

// guardWidth NaNs lie on each side of every buffer that a backend is given.
// Reading one spoils the result, and writing over one is seen.
const guardWidth = 16

type guarded struct{ whole, fields [][]float64 }

func guard(fields [][]float64) guarded {
	var g guarded
	nans := slices.Repeat([]float64{math.NaN()}, guardWidth)
	for f, values := range fields {
		g.whole = append(g.whole, slices.Concat(nans, values, nans))
		g.fields = append(g.fields, g.whole[f][guardWidth:][:len(values)])
	}
	return g
}

// advance loads the problems as one batch, takes each list of strides, and returns the states.
// It also checks the guard values, that the input is left alone, and the bounds.
func advance(t *testing.T, backend kernels.Backend, problems []kernels.Problem, calls ...[]kernels.Stride) [][][]float64 {
	t.Helper()
	loaded, inputs := slices.Clone(problems), make([]guarded, len(problems))
	for i, p := range problems {
		inputs[i] = guard(p.State)
		loaded[i].State = inputs[i].fields
	}
	batch, err := backend.Load(loaded)
	check(t, err)
	defer func() { check(t, batch.Close()) }()
	for _, strides := range calls {
		check(t, batch.Advance(strides))
	}
	bounds := make([]model.Bounds, len(problems))
	check(t, batch.Bounds(bounds))

	states := make([][][]float64, len(problems))
	for i, p := range problems {
		out := guard(p.State)
		check(t, batch.Read(i, out.fields))
		if !identical(inputs[i].whole, guard(p.State).whole) || !identical(out.whole, guard(out.fields).whole) {
			t.Fatalf("%s: the backend wrote to its input or outside a buffer", describe(p))
		}
		if want := model.Measure(p.Model, p.H, out.fields); !sameBounds(bounds[i], want) {
			t.Fatalf("%s: the bounds are %+v, want %+v", describe(p), bounds[i], want)
		}
		states[i] = out.fields
	}
	return states
}

func sameBounds(got, want model.Bounds) bool {
	if !want.Finite {
		return !got.Finite
	}
	return got.Finite && got.Min == want.Min && got.Max == want.Max && math.Abs(got.Strain-want.Strain) <= 1e-15*want.Strain
}

func identical(a, b [][]float64) bool {
	return slices.EqualFunc(a, b, func(x, y []float64) bool {
		return slices.EqualFunc(x, y, func(v, w float64) bool { return math.Float64bits(v) == math.Float64bits(w) })
	})
}

// distance returns the largest difference between two states, or NaN.
func distance(a, b [][]float64) float64 {
	largest := 0.0
	for f := range a {
		for i, v := range a[f] {
			largest = max(largest, math.Abs(v-b[f][i]))
		}
	}
	return largest
}
