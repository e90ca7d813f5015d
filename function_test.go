package kinetic_test

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nonclassical/kinetic"
)

func ExampleSolver_Function() {
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		panic(err)
	}
	defer solver.Close() //nolint:errcheck // a processor's backend has nothing to fail at

	points, err := solver.Function(context.Background(), kinetic.FunctionRequest{
		Model:  kinetic.Model{Equation: kinetic.Cubic, Alpha: 4},
		States: []float64{2},
		Tol:    1e-3,
	})
	if err != nil {
		panic(err)
	}
	for _, p := range points {
		fmt.Printf("%-4s %s %g → %.3f\n", p.Method, p.Kind, p.Minus, p.Plus)
	}
	// Output:
	// pde  undercompressive 2 → -1.764
	// wave undercompressive 2 → -1.764
}

// A pinned mesh gives the scheme's own value, and says when that is not the model's.
func ExampleSolver_Function_pinned() {
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		panic(err)
	}
	defer solver.Close() //nolint:errcheck // a processor's backend has nothing to fail at

	points, err := solver.Function(context.Background(), kinetic.FunctionRequest{
		Model:  kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1},
		States: []float64{0.1},
		Method: kinetic.MethodPDE,
		H:      1,
	})
	if err != nil {
		panic(err)
	}
	fmt.Printf("%.3f, resolved: %t\n%s\n", points[0].Minus, points[0].Resolved, points[0].Warning)
	// Output:
	// 0.539, resolved: false
	// under-resolved: this is the scheme's shock, 1.9e-02 from the model's 0.558355 → 0.1; c = 0.71 (h = 0.14) should settle it
}

func TestFunctionIsTheSameForAnyThreadCount(t *testing.T) {
	skipIfShort(t)
	request := kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{3, 0.2, -1}, Orders: []int{10, 6}, Tol: 1e-3,
	}
	var first []kinetic.Point
	for _, threads := range []int{1, 2, 7} {
		solver, err := kinetic.NewSolver(kinetic.Options{Threads: threads})
		if err != nil {
			t.Fatal(err)
		}
		var progress [][2]int
		request.Progress = func(done, total int) { progress = append(progress, [2]int{done, total}) }
		points, err := solver.Function(t.Context(), request)
		if err := errors.Join(err, solver.Close()); err != nil {
			t.Fatal(err)
		}
		if want := [][2]int{{1, 6}, {2, 6}, {3, 6}, {4, 6}, {5, 6}, {6, 6}}; !slices.Equal(progress, want) {
			t.Errorf("got the progress %v, want %v", progress, want)
		}
		if first == nil {
			first = points
		} else if diff := cmp.Diff(first, points, cmpopts.EquateNaNs()); diff != "" {
			t.Errorf("%d threads differ from one:\n%s", threads, diff)
		}
	}
	var rows []string
	for _, p := range first {
		rows = append(rows, fmt.Sprint(p.Input, " ", p.Method, " ", p.Order))
	}
	want := []string{"3 pde 10", "3 pde 6", "3 wave 0", "0.2 pde 10", "0.2 pde 6", "0.2 wave 0", "-1 pde 10", "-1 pde 6", "-1 wave 0"}
	if !slices.Equal(rows, want) {
		t.Errorf("got the rows %q, want %q", rows, want)
	}
}

func TestFunctionByWavesNamesTheBranch(t *testing.T) {
	skipIfShort(t)
	points := findFunction(t, kinetic.FunctionRequest{
		Model:  kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 10, Temperature: 0.9},
		Speeds: []float64{0.32}, Method: kinetic.MethodWave,
	})
	i := slices.IndexFunc(points, func(p kinetic.Point) bool { return p.Branch == 1 })
	if i < 0 || pointDistance(points[i], kinetic.Point{Minus: 0.57993684, Plus: 3.23524220}) > 2e-8 {
		t.Errorf("got %+v", points)
	}
}

func TestFunctionStopsWhenCancelled(t *testing.T) {
	solver, err := kinetic.NewSolver(kinetic.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := 0
	_, err = solver.Function(ctx, kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{1, 1, 1, 1}, C: 0.5, Tol: 0.01,
		Progress: func(done, _ int) { ended = done; cancel() },
	})
	if err := solver.Close(); err != nil {
		t.Error(err)
	}
	if !errors.Is(err, context.Canceled) || ended > 2 {
		t.Errorf("got %v after %d points", err, ended)
	}
}

func TestFunctionRefusesBadInput(t *testing.T) {
	type request = kinetic.FunctionRequest
	cubic, film := kinetic.Model{Equation: kinetic.Cubic, Alpha: 1}, kinetic.Model{Equation: kinetic.ThinFilm}
	fluid, one := kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, []float64{1}
	for setting, requests := range map[string][]request{
		"model":  {{States: one}},
		"method": {{Model: cubic, States: one, Method: "guess"}},
		"states": {
			{Model: cubic}, {Model: cubic, States: []float64{1, math.NaN()}}, {Model: cubic, States: []float64{1e100}},
			{Model: film, States: []float64{-0.1}}, {Model: fluid, States: one},
		},
		"speeds": {{Model: cubic, Speeds: one}, {Model: fluid}, {Model: fluid, Speeds: []float64{math.Inf(1)}}},
		"jumps": {
			{Model: cubic, Jumps: one}, {Model: fluid, Jumps: one, Speeds: one},
			{Model: fluid, Jumps: one, Method: kinetic.MethodWave}, {Model: fluid, Speeds: one, TauLeft: 1},
		},
		"left":     {{Model: fluid, Jumps: one, TauLeft: 0.3}, {Model: fluid, Jumps: one, TauLeft: 1.5, TauRight: 1.7}},
		"right":    {{Model: fluid, Jumps: one, TauRight: math.NaN()}},
		"pressure": {{Model: kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "1/tau"}, Jumps: one}},
		"order": {
			{Model: cubic, States: one, Orders: []int{5}}, {Model: cubic, States: one, Orders: []int{6, 6}},
			{Model: film, States: one, Orders: []int{4}},
		},
		"rk":  {{Model: cubic, States: one, RK: 3}},
		"tol": {{Model: cubic, States: one, Tol: -1}, {Model: cubic, States: one, Tol: 1e-15}},
		"c": {
			{Model: cubic, States: one, C: math.Inf(1)}, {Model: cubic, States: one, C: 1e100}, {Model: film, States: one, C: 1},
			{Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 1}, States: one, C: 5, H: 1},
		},
		"h": {{Model: cubic, States: one, H: 0.1}, {Model: film, States: one, H: -1}},
	} {
		for _, r := range requests {
			_, err := r.Cost()
			if input, ok := errors.AsType[*kinetic.InputError](err); !ok || input.Setting != setting {
				t.Errorf("for %+v got %v, want an error about %s", r, err, setting)
			}
		}
	}
}

func TestFunctionCostIsNearTheWork(t *testing.T) {
	skipIfShort(t)
	for _, request := range []kinetic.FunctionRequest{
		{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{2}, Orders: []int{4}, Tol: 1e-3},
		{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{2}, C: 10},
		{Model: kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, States: []float64{0.6}},
	} {
		cost, err := request.Cost()
		if work := float64(findFunction(t, request)[0].NodeSteps); err != nil || cost < work/10 || cost > 10*work {
			t.Errorf("for %+v got the cost %.2g, %v, and the work was %.2g", request, cost, err, work)
		}
	}
}

func TestFunctionByWavesBoundsItsErrorAtLargeStates(t *testing.T) {
	skipIfShort(t)
	for _, p := range findFunction(t, kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{2, 1e4, -1e6, 1e9}, Method: kinetic.MethodWave,
	}) {
		if exact := -p.Minus + math.Copysign(math.Sqrt(2.0/36), p.Minus); !(math.Abs(p.Plus-exact) <= p.ErrorEstimate) {
			t.Errorf("%g is %g from the formula, with the estimate %g", p.Plus, p.Plus-exact, p.ErrorEstimate)
		}
	}
}

func TestFunctionSaysWhenAPointIsNotWhatWasAskedFor(t *testing.T) {
	skipIfShort(t)
	points := findFunction(t, kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, Speeds: []float64{-0.42, -0.38}, Tol: 1e-3, Method: kinetic.MethodPDE,
	})
	if points[0].Resolved || !strings.Contains(points[0].Reason, "no wave at this speed") || points[1].Warning != "" {
		t.Errorf("got %+v", points)
	}
	p := findFunction(t, kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.VanDerWaals}, Jumps: []float64{0.8}, Tol: 2e-5})[0]
	if p.Kind != kinetic.PointClassical || p.Resolved || !strings.Contains(p.Warning, "misses tol") {
		t.Errorf("got %+v", p)
	}
}
