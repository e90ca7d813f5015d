package cli

import (
	"math"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func TestTableSetsEachRunBesideItsNearestWave(t *testing.T) {
	point := func(method kinetic.Method, speed, plus float64, order, branch int) kinetic.Point {
		return kinetic.Point{
			Input: speed, Method: method, Kind: kinetic.PointUndercompressive, Order: order, Branch: branch,
			Minus: 0.5, Plus: plus, Speed: speed, Dissipation: -1, ErrorEstimate: 1e-5,
		}
	}
	unresolved := absent
	unresolved.Input, unresolved.Method, unresolved.Kind, unresolved.Order, unresolved.Reason = 2, kinetic.MethodPDE, kinetic.PointUnresolved, 6, "no plateau"
	var got strings.Builder
	r := kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.VanDerWaals}, Speeds: []float64{1, 2}, C: 5}
	printFunction(&got, r, namesOf(r), []kinetic.Point{
		point(kinetic.MethodPDE, 1, 3.01, 6, 1), point(kinetic.MethodWave, 1, 2, 0, 0), point(kinetic.MethodWave, 1, 3, 0, 1),
		unresolved, point(kinetic.MethodWave, 2, 4, 0, 0),
	}, "avx2")
	for _, want := range []string{
		"1 6 undercompressive 1 0.500000 0.500000 3.010000 3.000000 1.0e-02 1.0e-05 1.00000 -1.0000",
		"1 - undercompressive 0 - 0.500000 - 2.000000 - - - -1.0000",
		"2 6 unresolved, wave undercompressive 0 - 0.500000 - 4.000000 - - - -",
		"speed = 2: pde unresolved: no plateau",
	} {
		if !strings.Contains(strings.Join(strings.Fields(got.String()), " "), want) {
			t.Errorf("no row %q in\n%s", want, got.String())
		}
	}
}

func TestExactCurveIsSampledWhereItBends(t *testing.T) {
	if testing.Short() {
		t.Skip("finds dozens of travelling waves")
	}
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = solver.Close() }()
	request := kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 1}, States: []float64{0.2, 3}}
	exact, err := exactCurve(t.Context(), solver, request, []kinetic.Point{{Input: 0.2}, {Input: 3}})
	if err != nil || len(exact) < 13 || len(exact) > 40 || exact[0].Input != 0.2 || exact[len(exact)-1].Input != 3 {
		t.Fatalf("got %d points, %v", len(exact), err)
	}
	// The curve has a corner at 2d, which a chord would cut.
	for i, p := range exact[1:] {
		middle := (exact[i].Minus + p.Minus) / 2
		if gap := (exact[i].Plus+p.Plus)/2 - min(-middle/2, math.Sqrt(2.0/9)-middle); math.Abs(gap) > 0.003 {
			t.Errorf("the chord is %g from the curve at %g", gap, middle)
		}
	}
}
