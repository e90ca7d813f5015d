package kinetic_test

import (
	"context"
	"errors"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/core/adaptive"
)

// trueError is what a tolerance bounds, for a result on an even mesh.
func trueError(got, want [][]float64) (worst float64) {
	for f, values := range want {
		lengths := slices.Repeat([]float64{1}, len(values))
		worst = max(worst, adaptive.Distance(lengths, got[f], values, slices.Max(values)-slices.Min(values)))
	}
	return worst
}

// burgersFromJump is the Cole-Hopf solution from a sharp jump at 0.
func burgersFromJump(left, right, eps, x, t float64) float64 {
	logErfc := func(z float64) float64 {
		if z < 20 {
			return math.Log(math.Erfc(z))
		}
		w := 1 / (2 * z * z)
		return -z*z - math.Log(z*math.SqrtPi) + math.Log1p(-w+3*w*w-15*w*w*w)
	}
	width := math.Sqrt(4 * eps * t)
	exponent := (left-right)*(x-(left+right)/2*t)/(2*eps) + logErfc((right*t-x)/width) - logErfc((x-left*t)/width)
	return right + (left-right)/(1+math.Exp(exponent))
}

// drawWithTol returns a problem, and its exact solution if that is known.
func drawWithTol(rng *rand.Rand, i int) (p kinetic.Problem, exact func(x float64) float64) {
	names := slices.Sorted(maps.Keys(ordinaryProblems))
	switch kind := i % (len(names) + 5); kind {
	case 0:
		left, right, eps := uniform(rng, -2, 2), uniform(rng, -2, 2), logUniform(rng, 1e-6, 1e-2)
		p = bare(kinetic.Model{Equation: "burgers", Eps: eps}, state(left), state(right))
		p.TEnd, p.Domain = 1, [2]float64{-4, 4}
		return p, func(x float64) float64 { return burgersFromJump(left, right, eps, x, 1) }
	case 1:
		k, end := uniform(rng, 1, 2), uniform(rng, 0.5, 5)
		p = kinetic.Problem{Model: kinetic.Model{Equation: "kdv", Params: map[string]float64{"k": k}},
			Initial: []string{"2*k^2/cosh(k*x)^2"}, Boundary: kinetic.Periodic, Domain: [2]float64{-15, 15}, TEnd: end}
		return p, func(x float64) float64 { return 2 * math.Pow(k/math.Cosh(k*math.Remainder(x-4*k*k*end, 30)), 2) }
	case 2:
		m := kinetic.Model{Equation: kinetic.Cubic, Alpha: uniform(rng, 0, 2), Eps: logUniform(rng, 1e-4, 1e-2),
			Params: map[string]float64{"a": uniform(rng, -1, 1), "b": uniform(rng, 0, 0.5)}}
		return kinetic.Problem{Model: m, Initial: []string{"a + sin(x) + b*cos(2*x)"}, Boundary: kinetic.Periodic,
			Domain: [2]float64{0, 2 * math.Pi}, TEnd: uniform(rng, 0.2, 1)}, nil
	case 3:
		m := kinetic.Model{Equation: "buckley-leverett", Params: map[string]float64{"tau": uniform(rng, 0, 5)}}
		return bare(m, state(uniform(rng, 0.3, 1)), state(uniform(rng, 0, 0.2))), nil
	case 4:
		k, end := float64(3+rng.IntN(10)), uniform(rng, 1, 3)
		p = kinetic.Problem{Model: typedModel(map[string]float64{"k": k}, "u_t + 0.01*u_xxx = 0"), TEnd: end,
			Initial: []string{"sin(k*x) + cos(2*k*x)"}, Boundary: kinetic.Periodic, Domain: [2]float64{0, 2 * math.Pi}}
		return p, func(x float64) float64 { return math.Sin(k*x+0.01*k*k*k*end) + math.Cos(2*k*x+0.08*k*k*k*end) }
	default:
		// A strong sharp jump breaks in Camassa-Holm, which then has no solution to compare with.
		if p = ordinaryProblems[names[kind-5]](rng); p.Model.Equation == kinetic.CamassaHolm {
			p.Model.Eps, p.Width = 0.01, 0.02*math.Sqrt(p.Model.Alpha)
		}
		return p, nil
	}
}

// Where no exact solution is known, the reference is a run to a tolerance far below the estimate.
func TestErrorIsWithinTheEstimate(t *testing.T) {
	skipIfShort(t)
	count := 2
	if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		count = 16 // the last needs the steps of even meshes to shrink under u_xxt
	}
	if given, err := strconv.Atoi(os.Getenv("KINETIC_SAMPLE")); err == nil {
		count = given
	}
	good, drawn := 0, 0
	for i := range count {
		t.Run(strconv.Itoa(i), func(t *testing.T) {
			drawn++
			rng := rand.New(rand.NewPCG(13, uint64(i)))
			p, exact := drawWithTol(rng, i)
			p.Tol, p.Nodes = logUniform(rng, 3e-5, 1e-2), 20000
			r := mustSolve(t, p)
			want := [][]float64{make([]float64, p.Nodes)}
			if exact != nil {
				for j, x := range r.X {
					want[0][j] = exact(x)
				}
			} else {
				finer := r.Problem
				finer.Tol = max(min(r.ErrorEstimate, p.Tol)/10, 1e-9)
				want = mustSolve(t, finer).State
			}
			err := trueError(r.State, want)
			if err <= r.ErrorEstimate && r.ErrorEstimate <= p.Tol {
				good++
			}
			t.Logf("error %.1e, estimate %.1e, tol %.1e, on %s: %s %.3g, %.3g | %.3g", err, r.ErrorEstimate, p.Tol,
				r.Backend, p.Model.Equation, p.Model.Alpha, p.Left, p.Right)
		})
	}
	if t.Logf("%d of %d", good, drawn); 100*good < 99*drawn {
		t.Error("too few have error ≤ estimate ≤ tolerance")
	}
}

func TestTolAgreesWithTheEvenMesh(t *testing.T) {
	skipIfShort(t)
	p := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1, Eps: 0.05}, state(0.8, 0.6), state(2, 1))
	p.Width, p.TEnd, p.Domain, p.Nodes, p.Order = 0.3, 4, [2]float64{-10, 10}, 1000, 10
	p.Snapshots, p.History = []float64{0, 1}, true
	even := mustSolve(t, p)
	p.Tol = 1e-3
	moving := mustSolve(t, p)
	for i, pair := range [][2][][]float64{
		{moving.Snapshots[0].State, even.Snapshots[0].State}, {moving.Snapshots[1].State, even.Snapshots[1].State},
		{moving.State, even.State},
	} {
		if err := trueError(pair[0], pair[1]); !(err <= moving.ErrorEstimate) || moving.Backend != "moving-mesh" {
			t.Errorf("profile %d differs by %g on %s, and the estimate is %g", i, err, moving.Backend, moving.ErrorEstimate)
		}
	}
	got, want := moving.History[len(moving.History)-1], even.History[len(even.History)-1]
	if math.Abs(got.Mass[0]-want.Mass[0]) > 1e-6 || math.Abs(got.Entropy-want.Entropy) > 1e-4 {
		t.Errorf("the totals are %v, not %v", got, want)
	}
}

// Under u_xxt, an inlet that does not meet the data forms a layer at once, on either mesh.
func TestTolTakesAnInletAsTheEvenMeshDoes(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	p := kinetic.Problem{
		Model:   kinetic.Model{Equation: "buckley-leverett", Eps: 0.01, Params: map[string]float64{"tau": 5}},
		Initial: []string{"0"}, AtLeft: []string{"u = 0.7"}, Boundary: kinetic.Outflow, Domain: [2]float64{0, 1},
		TEnd: 0.5, Nodes: 4000, History: true,
	}
	even := mustSolve(t, p)
	p.Tol = 1e-3
	moving := mustSolve(t, p)
	if err := trueError(moving.State, even.State); !(err <= moving.ErrorEstimate) || moving.Backend != "moving-mesh" {
		t.Errorf("the profiles differ by %g on %s, and the estimate is %g", err, moving.Backend, moving.ErrorEstimate)
	}
	last := moving.History[len(moving.History)-1]
	if got, want := last.Flows[0].Rate[0], even.History[len(even.History)-1].Flows[0].Rate[0]; math.Abs(got-want) > 1e-3 {
		t.Errorf("the inflow is %g, not %g", got, want)
	}
}

func thinLayer() kinetic.Problem {
	p := bare(kinetic.Model{Equation: kinetic.ThinFilm}, state(0.5), state(0.01))
	p.Width, p.TEnd, p.Tol = 1, 1000, 1e-4
	return p
}

// ripples is a problem in which they fill the domain.
func ripples() kinetic.Problem {
	return kinetic.Problem{Model: typedModel(nil, "u_t + u*u_x + 0.0005*u_xxx = 0"), Initial: []string{"cos(pi*x)"},
		Boundary: kinetic.Periodic, Domain: [2]float64{0, 2}, TEnd: 1.5, Tol: 1e-3}
}

func TestTolReadsTheWavesOnItsOwnNodes(t *testing.T) {
	skipIfShort(t)
	p := thinLayer()
	p.Snapshots = []float64{10}
	r := mustSolve(t, p)
	if len(r.Waves) != 2 || !r.WavesComplete || !r.Resolved || math.Abs(r.Waves[1].Left[0]-0.7723903) > 0.77*p.Tol {
		t.Errorf("the waves are %+v, with %v", r.Waves, r.Warnings)
	}
	for _, x := range [][]float64{r.X, r.Snapshots[0].X} {
		if len(x) != len(r.State[0]) || len(x) > 2000 || !slices.IsSorted(x) || r.Problem.Nodes != 0 {
			t.Errorf("there are %d nodes for %d values", len(x), len(r.State[0]))
		}
	}
	p.History = true
	if !cmp.Equal(mustSolve(t, p).State, r.State) {
		t.Error("keeping a history changes the solution")
	}
}

func TestTolResumesBitForBitOnEitherMesh(t *testing.T) {
	skipIfShort(t)
	for name, p := range map[string]kinetic.Problem{"moving": thinLayer(), "even": ripples()} {
		p.Snapshots, p.History = []float64{1}, true
		// The time goes back at the start of each run.
		var (
			saved    *kinetic.Checkpoint
			before   float64
			restarts int
		)
		ctx, cancel := context.WithCancel(t.Context())
		_, err := oneThread(t).Solve(ctx, p, kinetic.Monitor{
			Progress: func(at kinetic.Progress) {
				if at.T < before {
					restarts++
				}
				if before = at.T; restarts >= 2 && at.T > at.TEnd/2 {
					cancel()
				}
			},
			Checkpoint: func(c *kinetic.Checkpoint) error { saved = stored(t, c); return nil }, CheckpointEvery: time.Hour,
		})
		if cancel(); !errors.Is(err, context.Canceled) || saved == nil || (saved.State != nil) != (name == "even") {
			t.Fatalf("%s: the run was not interrupted on that mesh: %v", name, err)
		}
		solver, err := kinetic.NewSolver(kinetic.Options{Threads: 2})
		if err != nil {
			t.Fatal(err)
		}
		resumed, err := solver.Resume(t.Context(), saved, kinetic.Monitor{})
		if err != nil {
			t.Fatal(err)
		}
		if diff := cmp.Diff(mustSolve(t, p), resumed); diff != "" || resumed.ErrorEstimate > p.Tol {
			t.Errorf("%s: the estimate is %g, and the runs differ by %.500s", name, resumed.ErrorEstimate, diff)
		}
		saved.Search = saved.Search[:len(saved.Search)/2]
		if _, err := solver.Resume(t.Context(), saved, kinetic.Monitor{}); !isInputError(errors.Join(err, solver.Close())) {
			t.Errorf("%s: half a checkpoint gives %v", name, err)
		}
	}
}

func TestTolThatCannotBeMetIsSaidSo(t *testing.T) {
	skipIfShort(t)
	p := bare(kinetic.Model{Equation: "kdv"}, state(1), state(0))
	p.TEnd, p.Tol = 5, 1e-4
	r, err := oneThread(t).Solve(t.Context(), p, kinetic.Monitor{})
	if err != nil || r.Resolved || r.ErrorEstimate <= p.Tol || !slices.Contains(warningKinds(r), kinetic.WarnTolerance) {
		t.Errorf("a jump whose ripples are never damped is not refused: %v", err)
	}
	for _, change := range []func(){func() { p.Tol = 1e-15 }, func() { p.Tol = 1 }, func() { p.Tol, p.Dt = 1e-3, 0.1 }} {
		change()
		if _, err := p.Complete(); !isInputError(err) {
			t.Errorf("tol %g and dt %g give %v", p.Tol, p.Dt, err)
		}
	}
}

// Even meshes converge slowly on a wave that breaks, so the moving one must get another turn, and say what is wrong.
func TestTolSaysPromptlyThatAWaveBreaks(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	p := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 61.62, Eps: 0.01}, state(0.4411), state(-0.2214))
	p.Width, p.Tol = 0.157, 3.1e-5
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	// Each finer even mesh takes more steps. The third takes 11,400.
	_, err := oneThread(t).Solve(ctx, p, kinetic.Monitor{Progress: func(at kinetic.Progress) {
		if at.Steps > 15000 {
			cancel()
		}
	}})
	if unmet, ok := errors.AsType[*kinetic.ToleranceError](err); !ok || !strings.Contains(unmet.Cause, "sharper") {
		t.Errorf("the run ends with %v", err)
	}
}

func TestRunThatNeedsTolSaysSoAtItsStart(t *testing.T) {
	unresolved, slow := thinLayer(), bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 4, Eps: 1e-4}, state(2), state(-2))
	unresolved.Tol, slow.TEnd = 0, 1
	for want, p := range map[string]kinetic.Problem{"too few": unresolved, "over a minute": slow, "": smallCubic()} {
		ctx, cancel := context.WithCancel(t.Context())
		notice := ""
		_, _ = oneThread(t).Solve(ctx, p, kinetic.Monitor{Notice: func(message string) { notice = message; cancel() }})
		if cancel(); !strings.Contains(notice, want) || strings.Contains(notice, "--tol") != (want != "") {
			t.Errorf("the notice is %q, and should say %q", notice, want)
		}
	}
}
