package kinetic_test

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nonclassical/kinetic"
)

// readOnly is for tests of the reading alone, on runs whose profile need not be accurate.
func readOnly(t *testing.T, p kinetic.Problem) *kinetic.Result {
	t.Helper()
	result, err := oneThread(t).ReadWaves(t.Context(), p)
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	return result
}

// errorAgainst returns the greatest error of a result, as a share of the range of the exact solution.
func errorAgainst(r *kinetic.Result, exact func(x float64) float64) float64 {
	worst, lo, hi := 0.0, math.Inf(1), math.Inf(-1)
	for i, u := range r.State[0] {
		want := exact(r.Problem.X(i))
		worst, lo, hi = max(worst, math.Abs(u-want)), min(lo, want), max(hi, want)
	}
	return worst / (hi - lo)
}

func mass(r *kinetic.Result) (sum float64) {
	for _, u := range r.State[0] {
		sum += u * (r.Problem.X(1) - r.Problem.X(0))
	}
	return sum
}

func wantWarning(t *testing.T, r *kinetic.Result, kind kinetic.WarningKind, words string) {
	t.Helper()
	if r.Resolved || !slices.ContainsFunc(r.Warnings, func(w kinetic.Warning) bool {
		return w.Kind == kind && strings.Contains(w.Message, words)
	}) {
		t.Fatalf("want a %s warning with %q, got %s", kind, words, describe(r))
	}
}

// advection carries data round a circle at speed 1.
func advection(initial string, eps float64, nodes int, end float64) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Flux: "u", Eps: eps}, Initial: []string{initial},
		Domain: [2]float64{0, 2 * math.Pi}, Boundary: kinetic.Periodic, Nodes: nodes, TEnd: end,
	}
}

func TestDefaultStepIsAccurate(t *testing.T) {
	skipIfShort(t)
	r := mustSolve(t, advection("sin(20*x)", 1e-4, 400, 20))
	exact := func(x float64) float64 { return math.Exp(-0.8) * math.Sin(20*(x-20)) }
	if off := errorAgainst(r, exact); !r.Resolved || off > 0.01 {
		t.Errorf("off by %g: %s", off, describe(r))
	}

	// The stable step gives 2.792 on the first ridge behind the shock.
	p := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 10, Eps: 0.01}, state(3), state(2.5))
	p.Domain, p.Nodes, p.TEnd = [2]float64{-10.0165, 132.5835}, 6200, 5.1
	if r = mustSolve(t, p); !r.Resolved || math.Abs(r.State[0][5490]-3.164) > 0.005 {
		t.Errorf("u(%g) = %g: %s", p.X(5490), r.State[0][5490], describe(r))
	}
}

// The stable step damps this ripple away early in the run, and leaves nothing at the end to measure.
func TestRippleThatTheStepDampsIsKept(t *testing.T) {
	skipIfShort(t)
	p := advection("sin(x) + 0.04*sin(50*x)", 1e-6, 500, 40)
	p.Order = 10
	r := mustSolve(t, p)
	exact := func(x float64) float64 { return math.Sin(x-40) + 0.04*math.Exp(-0.1)*math.Sin(50*(x-40)) }
	if off := errorAgainst(r, exact); off > 0.01 {
		t.Errorf("off by %g: %s", off, describe(r))
	}
}

func TestInaccurateGivenStepWarns(t *testing.T) {
	skipIfShort(t)
	p := advection("sin(20*x)", 1e-4, 400, 20)
	p.Dt = 0.02
	r := mustSolve(t, p)
	wantWarning(t, r, kinetic.WarnStep, "try a dt of 0.009")
	if p.Dt = 0.0095; !mustSolve(t, p).Resolved {
		t.Error("the advised step does not settle the run")
	}
}

func TestPhaseErrorOfTheMeshWarnsAndIsCured(t *testing.T) {
	skipIfShort(t)
	for order, end := range map[int]float64{4: 20, 6: 2000} {
		exact := func(x float64) float64 { return math.Exp(-16e-5*end) * math.Sin(4*(x-end)) }
		p := advection("sin(4*x)", 1e-5, 80, end)
		p.Order, p.RK = order, 8
		r := mustSolve(t, p)
		if off := errorAgainst(r, exact); off < 0.01 || r.Resolved {
			t.Fatalf("off by %g: %s", off, describe(r))
		}
		wantWarning(t, r, kinetic.WarnUnderResolved, "on a finer mesh")
		p.Nodes = r.NodesToResolve
		if r = mustSolve(t, p); !r.Resolved || errorAgainst(r, exact) > 0.01 {
			t.Error(describe(r))
		}
	}
}

func TestPeakonWarns(t *testing.T) {
	skipIfShort(t)
	r := mustSolve(t, kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.CamassaHolm, Flux: "1.5*u^2", Dispersion: 1},
		Initial: []string{"exp(-abs(x))"}, Domain: [2]float64{-20, 20}, Boundary: kinetic.Periodic, TEnd: 5,
	})
	wantWarning(t, r, kinetic.WarnUnderResolved, "on a finer mesh")
}

func TestJumpWhoseBreakUpDependsOnTheMeshWarns(t *testing.T) {
	onlyIfLong(t)
	for _, c := range []struct{ alpha, left, right float64 }{{1.7, 1.332, 2.537}, {4, 2, -2}} {
		p := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: c.alpha}, state(c.left), state(c.right))
		wantWarning(t, mustSolve(t, p), kinetic.WarnUnderResolved, "a width of")
		if p.Width = 0.022; !mustSolve(t, p).Resolved {
			t.Errorf("a width does not settle %+v", c)
		}
	}
}

func TestPulseBetweenTheNodes(t *testing.T) {
	onlyIfLong(t)
	burgers := kinetic.Model{Equation: kinetic.Cubic, Flux: "u^2/2", Eps: 0.05}
	p := kinetic.Problem{Model: burgers, Domain: [2]float64{-5, 5}, TEnd: 1}
	for _, c := range []struct {
		initial string
		nodes   int
	}{
		{"100*exp(-(x/0.001)^2)", 400},
		{"exp(-(x/0.001)^2)", 401},                               // on a node
		{"exp(-x^2) + 0.05*exp(-((x-1.23456)/0.0005)^2)", 400},   // small, and on a wave
		{"exp(-x^2) + exp(-((x-0.3)/1e-7)^2)", 400},              // narrower than the search
		{"exp(-x^2)*(1 + 0.5*sin(80*3.141592653589793*x))", 400}, // aliased
	} {
		p.Initial, p.Nodes = []string{c.initial}, c.nodes
		wantWarning(t, mustSolve(t, p), kinetic.WarnUnderResolved, "between the nodes")
	}
	p.Initial, p.Nodes, p.TEnd = []string{"100*exp(-(x/0.001)^2)"}, 0, 0.02
	if r := mustSolve(t, p); !r.Resolved || math.Abs(mass(r)-0.1*math.Sqrt(math.Pi)) > 1e-4 {
		t.Errorf("the mass is %g: %s", mass(r), describe(r))
	}
}

func TestStepsAndCornersAreNotTakenForUnseenData(t *testing.T) {
	skipIfShort(t)
	for initial, want := range map[string]float64{
		"max(0, 1 - abs(x - 0.013))":                       1,
		"(tanh((x+1.007)/1e-9) - tanh((x-0.3111)/1e-9))/2": 1.3181,
	} {
		r := mustSolve(t, kinetic.Problem{
			Model:   kinetic.Model{Equation: kinetic.Cubic, Flux: "u^2/2", Eps: 0.1},
			Initial: []string{initial}, Domain: [2]float64{-5, 5}, Nodes: 200, TEnd: 1,
		})
		if !r.Resolved || math.Abs(mass(r)-want) > 1e-3 {
			t.Errorf("%s has mass %g: %s", initial, mass(r), describe(r))
		}
	}
}

func TestJumpInsideACellStaysInPlace(t *testing.T) {
	p := kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Flux: "u^2/2", Eps: 1}, Left: state(1), Right: state(0),
		Jump: 0.4, Domain: [2]float64{-30, 70}, Nodes: 100, TEnd: 80,
	}
	r := mustSolve(t, p)
	if off := errorAgainst(r, func(x float64) float64 { return (1 - math.Tanh((x-40.4)/4)) / 2 }); off > 0.002 {
		t.Errorf("off by %g: %s", off, describe(r))
	}
}

// The run is taken twice and then checked on a finer mesh, and may be interrupted in any of the three.
func TestResumeEqualsTheUnbrokenRunThatWasRedone(t *testing.T) {
	onlyIfLong(t)
	p := advection("sin(10*x)", 1e-5, 250, 20)
	p.Order = 4
	p.History = true
	var checkpoints []*kinetic.Checkpoint
	solver := oneThread(t)
	want, err := solver.Solve(t.Context(), p, kinetic.Monitor{
		CheckpointEvery: time.Nanosecond,
		Checkpoint: func(c *kinetic.Checkpoint) error {
			checkpoints = append(checkpoints, stored(t, c))
			return nil
		},
	})
	if last := checkpoints[len(checkpoints)-1]; err != nil || last.T != p.TEnd || last.StepShare >= 1 {
		t.Fatalf("the last checkpoint is at t = %g with a share of %g, and the error %v", last.T, last.StepShare, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	_, err = solver.Solve(ctx, p, kinetic.Monitor{
		Checking: func(kinetic.Progress) { cancel() },
		Checkpoint: func(c *kinetic.Checkpoint) error {
			checkpoints = append(checkpoints, stored(t, c))
			return nil
		},
	})
	if !errors.Is(err, context.Canceled) {
		t.Fatal(err)
	}
	for i, c := range checkpoints {
		if i%50 != 0 && c.T < p.TEnd {
			continue
		}
		if got, err := solver.Resume(t.Context(), c, kinetic.Monitor{}); err != nil || !reflect.DeepEqual(want, got) {
			t.Fatalf("from t = %g: %v %s", c.T, err, cmp.Diff(want, got))
		}
	}
}

func TestChosenSettingsAreMarked(t *testing.T) {
	skipIfShort(t)
	type choices = []kinetic.Choice
	from := func(setting string, from ...string) kinetic.Choice {
		return kinetic.Choice{Setting: setting, From: from}
	}
	open := bare(kinetic.Model{Equation: kinetic.Cubic}, state(1), state(0.5))
	meshed, timed := open, open
	meshed.Domain, meshed.Nodes, meshed.TEnd = [2]float64{-1, 9}, 200, 0.5
	timed.Snapshots = []float64{2}
	domain, nodes := from("domain", "eps", "t-end"), from("nodes", "eps", "domain")
	for _, c := range []struct {
		problem kinetic.Problem
		want    choices
	}{
		{smallCubic(), nil},
		{meshed, choices{from("eps", "domain", "nodes")}},
		{timed, choices{from("eps", "t-end"), domain, nodes}},
		{open, choices{from("eps"), from("t-end", "eps"), domain, nodes}},
	} {
		if diff := cmp.Diff(c.want, mustSolve(t, c.problem).Chosen); diff != "" {
			t.Error(diff)
		}
	}
}
