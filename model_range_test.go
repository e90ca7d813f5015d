package kinetic_test

import (
	"errors"
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

const corey = "u^2.5/(u^2.5+0.5*(1-u)^1.5)"

func scalarLaw(flux string) kinetic.Model { return kinetic.Model{Equation: kinetic.Cubic, Flux: flux} }

func wantOutside(t *testing.T, err error, setting, words string) {
	t.Helper()
	if input, ok := errors.AsType[*kinetic.InputError](err); !ok || input.Setting != setting ||
		!strings.Contains(input.Reason, words) {
		t.Errorf("got %v, want a refusal of %s with %q", err, setting, words)
	}
}

// The last wave is a shock from the state at which the chord is tangent, or from the left state.
func TestPorousMediaFluxesRunAsTyped(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		model                    kinetic.Model
		left, right, from, speed float64
		waves                    int
	}{
		{scalarLaw(corey), 1, 0, 0.70039, 1.19008, 2},
		{scalarLaw(strings.ReplaceAll(corey, "u", "((u-0.2)/0.6)")), 0.8, 0.2, 0.2 + 0.6*0.70039, 1.19008 / 0.6, 2},
		{kinetic.Model{Equation: kinetic.CamassaHolm, Flux: corey, Alpha: 0.1}, 1, 0, 0.70039, 1.19008, 2},
		{scalarLaw("1/(1+0.5*((1-u)/u)^2)"), 1, 0, 1 / math.Sqrt(3), (1 + math.Sqrt(3)) / 2, 2},
		{scalarLaw("u^1.5"), 1, 0, 1, 1, 1},
		{scalarLaw("u^(5/3)"), 1, 0, 1, 1, 1},
		{scalarLaw("20*u/(1+19*u)"), 0, 1, 0, 1, 1},
		{scalarLaw("sqrt(u)"), 0.01, 1, 0.01, 1 / 1.1, 1},
	} {
		r := mustSolve(t, kinetic.Problem{Model: c.model, Left: state(c.left), Right: state(c.right)})
		if len(r.Waves) != c.waves || !r.Resolved || len(r.Warnings) > 0 {
			t.Errorf("%s: got %+v, with %v", c.model.Flux, r.Waves, r.Warnings)
			continue
		}
		shock := r.Waves[c.waves-1]
		if math.Abs(shock.Left[0]-c.from) > 2e-5 || math.Abs(shock.Speed-c.speed) > 2e-5 || shock.Mismatch > 0.01 {
			t.Errorf("%s: got %+v, want a shock from %g at speed %g", c.model.Flux, shock, c.from, c.speed)
		}
	}
}

func TestRipplesOfOneRunMayStartTheNext(t *testing.T) {
	p := kinetic.Problem{Model: scalarLaw(corey), Left: state(1), Right: state(0),
		Domain: [2]float64{-1, 2}, Nodes: 150, TEnd: 0.5}
	p.Model.Eps = 0.02
	first := mustSolve(t, p)
	if slices.Min(first.State[0]) >= 0 {
		t.Fatal("the run has no ripple below 0")
	}
	p.Left, p.Right, p.Values = nil, nil, first.State
	mustSolve(t, p)
	p.Values[0][149] = -0.1
	_, err := p.Complete()
	wantOutside(t, err, "initial", "u = -0.1")
}

var (
	shortFlux     = [][2]float64{{0.2, 0}, {0.3, 0.03}, {0.4, 0.18}, {0.55, 0.64}}
	shortPressure = [][2]float64{{1, 2}, {1.5, 1.5}, {2, 1.3}, {3, 1.1}}
)

func TestDataOutsideALawIsRefused(t *testing.T) {
	for _, equation := range []kinetic.Equation{kinetic.Cubic, kinetic.ThinFilm, kinetic.CamassaHolm} {
		m := kinetic.Model{Equation: equation, Table: shortFlux}
		_, err := kinetic.Problem{Model: m, Left: state(0.8), Right: state(0.2)}.Complete()
		wantOutside(t, err, "left", "from 0.2 to 0.55")
		_, err = kinetic.Problem{Model: m, Initial: []string{"0.5*exp(-x^2)"}}.Complete()
		wantOutside(t, err, "initial", "from 0.2 to 0.55")
	}
	fluid := kinetic.Model{Equation: kinetic.VanDerWaals, Table: shortPressure}
	_, err := kinetic.Problem{Model: fluid, Left: state(2, 0), Right: state(3.01, 0)}.Complete()
	wantOutside(t, err, "right", "tau from 1 to 3")
	_, err = kinetic.Problem{Model: scalarLaw("sqrt(u)"), Left: state(1), Right: state(0)}.Complete()
	wantOutside(t, err, "left", "infinite slope at u = 0")

	endless := kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "piecewise"}
	if _, err := (kinetic.Problem{Model: endless, Left: state(12, 0), Right: state(10, 0)}).Complete(); err != nil {
		t.Error(err)
	}
}

func TestSolutionThatLeavesItsLawIsFlagged(t *testing.T) {
	skipIfShort(t)
	collision := func(velocity float64) kinetic.Problem {
		return kinetic.Problem{
			Model: kinetic.Model{Equation: kinetic.VanDerWaals, Table: shortPressure, Eps: 0.02},
			Left:  state(1.2, velocity), Right: state(1.2, -velocity), Domain: [2]float64{-5, 5}, Nodes: 1500, TEnd: 3,
		}
	}
	ringing := kinetic.Problem{Model: scalarLaw(corey), Left: state(1), Right: state(0), TEnd: 1}
	ringing.Model.Eps, ringing.Model.Alpha = 0.01, 1
	for name, c := range map[string]struct {
		problem kinetic.Problem
		leaves  bool
	}{
		"within a table": {collision(0.1), false}, "beyond a table": {collision(0.3), true},
		"a plateau just beyond": {collision(0.201), true}, "oscillations below 0": {ringing, true},
	} {
		r := mustSolve(t, c.problem)
		if slices.Contains(warningKinds(r), kinetic.WarnRange) != c.leaves || c.leaves && r.Resolved {
			t.Errorf("%s: resolved is %t, with %v", name, r.Resolved, r.Warnings)
		}
	}
}

// The first release began such runs, and its checkpoints must still open.
func TestRunThatBeganOutsideItsTableGoesOnWithAWarning(t *testing.T) {
	values := slices.Repeat([]float64{0.8}, 32)
	r, err := oneThread(t).Resume(t.Context(), &kinetic.Checkpoint{
		Problem: kinetic.Problem{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Table: shortFlux, Eps: 0.1},
			Values: [][]float64{values}, Domain: [2]float64{0, 1}, TEnd: 0.1,
		},
		T: 0.05, State: [][]float64{values}, Ends: [2][]float64{{0.8}, {0.8}},
	}, kinetic.Monitor{})
	if err != nil || r.Resolved || !slices.Contains(warningKinds(r), kinetic.WarnRange) {
		t.Errorf("got %+v, %v", r, err)
	}
}

func TestKineticFunctionStaysInItsTable(t *testing.T) {
	skipIfShort(t)
	solver := oneThread(t)
	m := kinetic.Model{Equation: kinetic.Cubic, Table: shortFlux, Alpha: -4}
	_, err := solver.Function(t.Context(), kinetic.FunctionRequest{Model: m, States: []float64{0.3, 0.8}})
	wantOutside(t, err, "states", "u = 0.8")
	_, err = m.TravellingWaves(kinetic.KnownLeft, 0.8)
	wantOutside(t, err, "state", "u = 0.8")
	_, err = m.ShockBounds(0.1)
	wantOutside(t, err, "state", "u = 0.1")
	if _, err = m.TravellingWaves(kinetic.KnownLeft, 0.3); err == nil ||
		!strings.Contains(err.Error(), "only within the table") {
		t.Errorf("got %v", err)
	}

	// The wave of this speed joins 0.6268 to 2.6271.
	for _, first := range [][2]float64{{0.5, 6.5}, {0.8, 4.4}} {
		leaves := first[0] > 0.6268
		fluid := kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1,
			Table: [][2]float64{first, {1, 3}, {2, 7}, {4, 2}}}
		waves, err := fluid.TravellingWaves(kinetic.KnownSpeed, 0.3)
		if err != nil || strings.Contains(waves[0].Warning, "outside the table") != leaves {
			t.Errorf("from %v: got %+v, %v", first, waves, err)
		}
		request := kinetic.FunctionRequest{Model: fluid, Speeds: []float64{0.3}, Method: kinetic.MethodWave, Tol: 1e-2}
		if os.Getenv("KINETIC_LONG_TESTS") != "" {
			request.Method = kinetic.MethodBoth
		}
		points, err := solver.Function(t.Context(), request)
		if err != nil || len(points) == 0 {
			t.Fatalf("from %v: got %+v, %v", first, points, err)
		}
		for _, p := range points {
			if p.Resolved == leaves || strings.Contains(p.Warning, "outside the table") != leaves {
				t.Errorf("from %v: got %+v", first, p)
			}
		}
		_, err = solver.Function(t.Context(), kinetic.FunctionRequest{Model: fluid, Jumps: []float64{0},
			TauLeft: 0.9, TauRight: 5})
		wantOutside(t, err, "right", "tau = 5")
	}
}

// The runs for these states ring across the ends of the flux. Each chord is a tangent.
func TestKineticFunctionOfACoreyFlux(t *testing.T) {
	skipIfShort(t)
	m := scalarLaw(corey)
	m.Alpha = 4
	points, err := oneThread(t).Function(t.Context(), kinetic.FunctionRequest{Model: m,
		States: []float64{0, 1}, Tol: 1e-2})
	if err != nil || len(points) != 4 {
		t.Fatalf("got %+v, %v", points, err)
	}
	for i, p := range points {
		tangent := []float64{0.700385, 0.289616}[i/2]
		if p.Kind != kinetic.PointClassical || !p.Resolved ||
			min(math.Abs(p.Plus-tangent), math.Abs(p.Minus-tangent)) > 1e-6 ||
			!strings.Contains(p.Reason, "u from 0 to 1") {
			t.Errorf("got %+v", p)
		}
	}
}
