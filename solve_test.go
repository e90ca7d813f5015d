package kinetic_test

import (
	"context"
	"errors"
	"math"
	"os"
	"runtime"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nonclassical/kinetic"
)

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too many steps for a short run")
	}
}

func oneThread(t testing.TB) *kinetic.Solver {
	t.Helper()
	solver, err := kinetic.NewSolver(kinetic.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := solver.Close(); err != nil {
			t.Error(err)
		}
	})
	return solver
}

func mustSolve(t *testing.T, p kinetic.Problem) *kinetic.Result {
	t.Helper()
	result, err := oneThread(t).Solve(t.Context(), p, kinetic.Monitor{})
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	return result
}

func state(values ...float64) []float64 { return values }

// smallCubic is quick on any backend.
func smallCubic() kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 1, Alpha: 1}, Left: state(1), Right: state(0.5),
		Domain: [2]float64{-20, 80}, Nodes: 100, TEnd: 20,
	}
}

func warningKinds(r *kinetic.Result) (kinds []kinetic.WarningKind) {
	for _, w := range r.Warnings {
		kinds = append(kinds, w.Kind)
	}
	return kinds
}

func TestKdVSolitonKeepsItsShape(t *testing.T) {
	skipIfShort(t)
	// u_t + 6 u u_x + u_xxx = 0 has the soliton 2 sech²(x − 4t).
	p := kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.Cubic, Flux: "3*u^2", Dispersion: -1},
		Initial: []string{"2/cosh(x)^2"}, Domain: [2]float64{-16, 24}, Boundary: kinetic.Periodic, TEnd: 2, Wide: true,
	}
	miss := func(nodes int) (worst float64) {
		p.Nodes = nodes
		r := mustSolve(t, p)
		if !r.Resolved || len(r.Warnings)+len(r.Waves) > 0 {
			t.Error(describe(r))
		}
		for i, u := range r.State[0] {
			worst = max(worst, math.Abs(u-2/math.Pow(math.Cosh(r.Problem.X(i)-4*r.T), 2)))
		}
		return worst
	}
	if coarse, fine := miss(200), miss(400); fine > 1e-4 || math.Log2(coarse/fine) < 5.5 {
		t.Errorf("the errors are %g and, with twice the nodes, %g", coarse, fine)
	}
	p.Nodes = 60
	if r := mustSolve(t, p); r.Resolved || r.NodesToResolve <= p.Nodes {
		t.Errorf("a soliton three nodes wide passed: %s", describe(r))
	}
}

func TestSnapshotsAreTheStatesAtTheirTimes(t *testing.T) {
	p := smallCubic()
	p.Dt, p.Snapshots = 0.125, []float64{20, 7.3, 0, 7.3}
	r := mustSolve(t, p)
	if len(r.Snapshots) != 3 || r.Snapshots[0].T != 0 || r.Snapshots[1].T != 7.3 || r.Snapshots[2].T != 20 {
		t.Fatalf("got %d snapshots for the times %v", len(r.Snapshots), r.Problem.Snapshots)
	}
	if first := r.Snapshots[0].State[0]; first[19] != 1 || first[20] != 0.5 || !slices.Equal(r.Snapshots[2].State[0], r.State[0]) {
		t.Error("the first or last snapshot is not the state")
	}
	p.TEnd, p.Snapshots = 7.3, nil
	if diff := cmp.Diff(mustSolve(t, p).State, r.Snapshots[1].State, cmpopts.EquateApprox(0, 1e-13)); diff != "" {
		t.Error(diff)
	}
}

func TestHistoryKeepsMassAndLosesEntropy(t *testing.T) {
	p := smallCubic()
	p.Boundary = kinetic.Periodic
	plain := mustSolve(t, p)
	p.History = true
	r := mustSolve(t, p)
	if !slices.Equal(plain.State[0], r.State[0]) || plain.History != nil {
		t.Error("asking for the history changed the run")
	}
	if n := len(r.History); n < 50 || n > 101 || len(r.Frames) != n || r.History[n-1].T != r.T || r.History[0].Entropy != 20 {
		t.Fatalf("got %d totals from %v on, and %d frames", n, r.History[0], len(r.Frames))
	}
	for i, totals := range r.History[1:] {
		if math.Abs(totals.Mass[0]-60) > 1e-11 || totals.Entropy >= r.History[i].Entropy {
			t.Errorf("%v follows %v", totals, r.History[i])
		}
	}
}

func TestProgressRisesToTheEnd(t *testing.T) {
	var last kinetic.Progress
	r, err := oneThread(t).Solve(t.Context(), smallCubic(), kinetic.Monitor{Progress: func(p kinetic.Progress) {
		if p.T <= last.T || p.T > last.T+p.TEnd/20 {
			t.Errorf("%v follows %v", p, last)
		}
		last = p
	}})
	if err != nil || last != (kinetic.Progress{T: 20, TEnd: 20, Steps: r.Steps}) {
		t.Errorf("ended at %v with %v", last, err)
	}
}

func TestBlowUpNamesTimePlaceAndStableStep(t *testing.T) {
	p := smallCubic()
	p.Dt = 0.9
	_, err := oneThread(t).Solve(t.Context(), p, kinetic.Monitor{})
	b, ok := errors.AsType[*kinetic.BlowUpError](err)
	if !ok || b.T <= 0 || b.T > 10 || math.Abs(b.X) > 15 || !strings.Contains(b.Cause, "a stable one is") {
		t.Errorf("got %v", err)
	}
}

func TestWaveAtAnEndIsReported(t *testing.T) {
	p := smallCubic()
	p.Domain, p.Nodes = [2]float64{-20, 20}, 40
	for boundary, want := range map[kinetic.Boundary]string{kinetic.Fixed: "fixed boundary at x = 20", kinetic.Outflow: "left the domain"} {
		p.Boundary = boundary
		if r := mustSolve(t, p); !strings.Contains(describe(r), want) {
			t.Error(describe(r))
		}
	}
}

func TestMemoryIsAtMost64BytesANode(t *testing.T) {
	onlyIfLong(t)
	for _, p := range []kinetic.Problem{
		{Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 1, Alpha: 1}, Left: state(1), Right: state(-1)},
		{Model: kinetic.Model{Equation: kinetic.CamassaHolm, Eps: 1, Alpha: 1}, Left: state(1), Right: state(-1)},
		{Model: kinetic.Model{Equation: kinetic.ThinFilm}, Left: state(0.5), Right: state(0.3)},
		{Model: kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1}, Left: state(0.8, 0), Right: state(2, 0), RK: 8},
	} {
		allocated := func(nodes int) float64 {
			p.Nodes, p.Domain, p.Dt, p.TEnd = nodes, [2]float64{-100, float64(nodes - 100)}, 0.1, 2
			var before, after runtime.MemStats
			runtime.ReadMemStats(&before)
			// The check of accuracy, which follows the march, looks for its own memory.
			ctx, cancel := context.WithCancel(t.Context())
			defer cancel()
			_, err := oneThread(t).Solve(ctx, p, kinetic.Monitor{Progress: func(at kinetic.Progress) {
				if at.T == at.TEnd {
					runtime.ReadMemStats(&after)
					cancel()
				}
			}})
			if after.TotalAlloc == 0 {
				t.Fatal(err)
			}
			return float64(after.TotalAlloc - before.TotalAlloc)
		}
		const nodes = 1 << 18
		if each := (allocated(2*nodes) - allocated(nodes)) / nodes / float64(len(p.Left)); each > 64.1 {
			t.Errorf("%s takes %.1f bytes a node for each field", p.Model.Equation, each)
		}
	}
}

func BenchmarkSmallSolve(b *testing.B) {
	solver := oneThread(b)
	for b.Loop() {
		if _, err := solver.Solve(b.Context(), smallCubic(), kinetic.Monitor{}); err != nil {
			b.Fatal(err)
		}
	}
}

// onlyIfLong keeps a test that takes seconds out of make test. make test-long runs it.
func onlyIfLong(t *testing.T) {
	t.Helper()
	if os.Getenv("KINETIC_LONG_TESTS") == "" {
		t.Skip("takes seconds; set KINETIC_LONG_TESTS=1")
	}
}
