package kinetic

import (
	"context"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/march"
)

// meter counts the node-steps of each job that passes through an engine.
type meter struct {
	march.Engine
	work []float64
}

func (m *meter) Run(ctx context.Context, job march.Job) (march.Outcome, string) {
	outcome, backend := m.Engine.Run(ctx, job)
	m.work = append(m.work, float64(job.Problem.Nodes())*float64(outcome.Steps-job.Start.Steps))
	return outcome, backend
}

// added returns the work after the first job, as a share of that job's.
func (m *meter) added() (share float64) {
	for _, work := range m.work[1:] {
		share += work / m.work[0]
	}
	return share
}

func meteredSolver(t testing.TB) (*Solver, *meter) {
	t.Helper()
	solver, err := NewSolver(Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = solver.Close() })
	m := &meter{Engine: solver.engine}
	return &Solver{engine: m}, m
}

// randomProblem cycles through the models, with default jumps, default smooth data, and smooth data on given meshes.
func randomProblem(rng *rand.Rand, n int) (p Problem, kind string) {
	between := func(lo, hi float64) float64 { return math.Round(1000*(lo+(hi-lo)*rng.Float64())) / 1000 }
	spread := func(lo, hi float64) float64 { return twoDigits(lo*math.Pow(hi/lo, rng.Float64()), math.Round) }
	p.Model = Model{Equation: []Equation{Cubic, CamassaHolm, VanDerWaals, ThinFilm}[n%4], Alpha: spread(0.1, 12)}
	lo, hi := -2.5, 3.0
	switch p.Model.Equation {
	case VanDerWaals:
		lo, hi = 0.7, 2.5
	case ThinFilm:
		lo, hi, p.Model.Alpha, p.Model.Delta = 0.1, 0.7, 0, between(0, 1)
	}
	a, b := between(lo, hi), between(lo, hi)
	if kind = []string{"jump", "smooth", "given mesh"}[n/4%3]; kind == "jump" {
		p.Left, p.Right = []float64{a}, []float64{b}
		if p.Model.Equation == VanDerWaals {
			p.Left, p.Right = append(p.Left, 0), append(p.Right, between(-0.5, 0.5))
		}
		return p, kind
	}
	shape := []string{"exp(-(x/%g)^2)", "(1+sin(3.141592653589793*x/10*%.0f))/2", "1/cosh(x/%g)^2"}[rng.IntN(3)]
	p.Initial = []string{fmt.Sprintf("%g+(%.3f)*"+shape, a, b-a, between(0.7, 2.4))}
	p.Domain, p.Boundary, p.TEnd = [2]float64{-10, 10}, Periodic, spread(0.5, 8)
	switch p.Model.Equation {
	case VanDerWaals:
		p.Initial, p.Model.Eps = append(p.Initial, "0"), spread(0.01, 0.1)
	case ThinFilm:
		p.Model.Eps, p.Model.Alpha, p.Model.Delta, p.TEnd = spread(0.03, 0.1), spread(0.1, 2), 0, 5*p.TEnd
	default:
		p.Model.Eps = spread(0.05, 0.4)
	}
	if kind == "given mesh" {
		p.Nodes, p.Order = int(spread(100, 500)), []int{6, 6, 8, 10, 4}[rng.IntN(5-n%4/3)]
	}
	return p, kind
}

// trueError compares a result with a run on twice the nodes, at order 10 and with at most half the step.
// It returns the plain error, and the error once shocks have been allowed their displacement.
func trueError(t *testing.T, engine march.Engine, result *Result) (plain, aligned float64) {
	t.Helper()
	s, err := result.Problem.prepare()
	if err != nil {
		t.Fatal(err)
	}
	r := &solveRun{setup: s}
	if _, err := r.begin(); err != nil {
		t.Fatal(err)
	}
	data, err := s.dataOn(2 * s.Nodes)
	if err != nil {
		t.Fatal(err)
	}
	job := r.job(data)
	job.Problem.Scheme.Order = 10
	job.Share = min(result.Dt/2/march.StableStep(job.Problem), 1)
	outcome, _ := engine.Run(t.Context(), job)
	if outcome.Err != nil {
		t.Fatal(outcome.Err)
	}
	unshifted := make([][]float64, len(data))
	for f := range unshifted {
		unshifted[f] = make([]float64, s.Nodes)
	}
	errorIn := func(zone accuracy.Shock, shift int) (worst float64) {
		for f, fine := range outcome.State {
			size := slices.Max(fine) - slices.Min(fine)
			for i := zone.From; i < zone.To; i++ {
				// Cubic interpolation, at a place that is shifted by 64ths of a fine cell.
				place := 2*float64(i) + 0.5 + float64(shift)/64
				k, u := int(math.Floor(place)), place-math.Floor(place)
				if k < 1 || k+2 >= len(fine) {
					continue
				}
				want := (u*(u-1)*((u+1)*fine[k+2]-(u-2)*fine[k-1]))/6 + (u+1)*(u-2)*((u-1)*fine[k]-u*fine[k+1])/2
				off := math.Abs(result.State[f][i] - want)
				if shift != 0 {
					off = min(off, unshifted[f][i])
				} else {
					unshifted[f][i] = off
				}
				worst = max(worst, off/max(size, 1e-3*slices.Max(s.fieldRanges())))
			}
		}
		return worst
	}
	from := 0
	for _, zone := range r.shockZones(result.Waves) {
		u, steepest := outcome.State[0][2*zone.From:2*zone.To], 0.0
		for i := 1; i < len(u); i++ {
			steepest = max(steepest, math.Abs(u[i]-u[i-1]))
		}
		reach, least := int(64*accuracy.Displacement*(slices.Max(u)-slices.Min(u))/steepest), errorIn(zone, 0)
		for shift := -reach; shift <= reach && least > accuracy.Aim; shift += 1 + reach/100 {
			least = min(least, errorIn(zone, shift))
		}
		aligned, from = max(aligned, least, errorIn(accuracy.Shock{From: from, To: zone.From}, 0)), zone.To
	}
	return errorIn(accuracy.Shock{To: s.Nodes}, 0), max(aligned, errorIn(accuracy.Shock{From: from, To: s.Nodes}, 0))
}

func TestResolvedRunsAgreeWithFinerOnes(t *testing.T) {
	if testing.Short() {
		t.Skip("too many steps for a short run")
	}
	// A finer run costs up to a hundred times as much, so dear problems are passed over.
	count, mostWork := 36, 1e6
	if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		count, mostWork = 120, 4e7
	}
	solver, m := meteredSolver(t)
	type tally struct{ runs, resolved, redone, needless, dear int }
	rng, tallies, worst := rand.New(rand.NewPCG(10, 1)), map[string]tally{}, 0.0
	var costs []float64
	for n := range count {
		p, kind := randomProblem(rng, n)
		if work, err := p.Cost(); err != nil || work > mostWork {
			continue
		}
		m.work = nil
		result, err := solver.Solve(t.Context(), p, Monitor{})
		if err != nil {
			t.Logf("%d: %v", n, err)
			continue
		}
		c, added := tallies[kind], m.added()
		c.runs++
		// Runs that the reading of the waves has already refused are not checked.
		if result.Resolved || added > 1 {
			plain, off := trueError(t, m.Engine, result)
			switch redone := float64(result.Steps)*float64(result.Problem.Nodes) != m.work[0]; {
			case result.Resolved && off > accuracy.Tolerance:
				t.Errorf("%d: resolved, but off by %.2g (%.2g in all) of the range: %+v", n, off, plain, p)
			case result.Resolved && redone:
				c.redone++
			case result.Resolved:
				if costs = append(costs, added); added > 0.2 {
					c.dear++
				}
			case off < accuracy.Tolerance/2:
				c.needless++
			}
			if result.Resolved {
				c.resolved, worst = c.resolved+1, max(worst, off)
			}
		}
		tallies[kind] = c
	}
	slices.Sort(costs)
	t.Logf("%+v; worst error %.2g; added work: median %.2f, nine in ten within %.2f",
		tallies, worst, costs[len(costs)/2], costs[len(costs)*9/10])
	for kind, c := range tallies {
		if c.needless > c.runs/20 || kind != "given mesh" && c.resolved < c.runs*3/4 {
			t.Errorf("%s: too many warnings: %+v", kind, c)
		}
	}
	if median := costs[len(costs)/2]; median > 0.2 {
		t.Errorf("the check added %.2f to the median run", median)
	}
}
