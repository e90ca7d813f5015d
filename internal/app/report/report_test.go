package report

import (
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"image/png"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/model"
)

// distortion changes what a solver found. Either part may be nil.
type distortion struct {
	point  func(kinetic.FunctionRequest, *kinetic.Point)
	result func(*kinetic.Result)
}

// replay solves each problem once, and hands out distorted copies after that.
type replay struct {
	*kinetic.Solver
	distortion
	points  map[string][]kinetic.Point
	results map[string]*kinetic.Result
}

func newReplay(t *testing.T) *replay {
	t.Helper()
	if testing.Short() {
		t.Skip("an experiment solves too many problems for a short run")
	}
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := solver.Close(); err != nil {
			t.Error(err)
		}
	})
	return &replay{Solver: solver, points: map[string][]kinetic.Point{}, results: map[string]*kinetic.Result{}}
}

func (*replay) Concurrency() int { return 1 }

func (r *replay) Function(ctx context.Context, request kinetic.FunctionRequest) (found []kinetic.Point, err error) {
	key := fmt.Sprint(request)
	if r.points[key] == nil {
		r.points[key], err = r.Solver.Function(ctx, request)
	}
	found = slices.Clone(r.points[key])
	for i := 0; i < len(found) && r.point != nil; i++ {
		r.point(request, &found[i])
	}
	return found, err
}

func (r *replay) Solve(ctx context.Context, problem kinetic.Problem, monitor kinetic.Monitor) (_ *kinetic.Result, err error) {
	key := fmt.Sprint(problem)
	if r.results[key] == nil {
		if r.results[key], err = r.Solver.Solve(ctx, problem, monitor); err != nil {
			return nil, err
		}
	}
	result := *r.results[key]
	if result.Waves = slices.Clone(result.Waves); r.result != nil {
		r.result(&result)
	}
	return &result, nil
}

func renamed(from, to string) distortion {
	return distortion{
		func(_ kinetic.FunctionRequest, p *kinetic.Point) {
			if string(p.Kind) == from {
				p.Kind = kinetic.PointKind(to)
			}
		},
		func(r *kinetic.Result) {
			for i, w := range r.Waves {
				if string(w.Kind) == from {
					r.Waves[i].Kind = kinetic.WaveKind(to)
				}
			}
		},
	}
}

func shifted(by float64, where func(kinetic.FunctionRequest) bool) distortion {
	return distortion{point: func(r kinetic.FunctionRequest, p *kinetic.Point) {
		if where(r) {
			p.Minus, p.Plus = p.Minus+by, p.Plus+by
		}
	}}
}

var (
	allClassical        = renamed("undercompressive", "classical")
	allUndercompressive = renamed("classical", "undercompressive")
	noWaves             = distortion{point: allClassical.point}
	ordersReversed      = distortion{point: func(r kinetic.FunctionRequest, p *kinetic.Point) {
		if i := slices.Index(r.Orders, p.Order); i >= 0 {
			p.Order = r.Orders[len(r.Orders)-1-i]
		}
	}}
	nothingRead = distortion{
		func(r kinetic.FunctionRequest, p *kinetic.Point) {
			if r.Method == kinetic.MethodPDE {
				p.Kind, p.Minus, p.Plus = kinetic.PointUnresolved, math.NaN(), math.NaN()
			}
		},
		func(r *kinetic.Result) { r.Waves = nil },
	}
	camassaHolmWeaker = distortion{result: func(r *kinetic.Result) {
		if r.Problem.Model.Equation == kinetic.CamassaHolm {
			r.State = [][]float64{each(r.State[0], func(u float64) float64 { return 0.8 * u })}
		}
	}}
	allStanding = distortion{result: func(r *kinetic.Result) {
		for i := range r.Waves {
			r.Waves[i].Speed = 0
		}
	}}
	oneBranch = distortion{point: func(_ kinetic.FunctionRequest, p *kinetic.Point) {
		if p.Branch > 0 {
			p.Kind = kinetic.PointClassical
		}
	}}
)

func runOne(t *testing.T, solver Solver, e Experiment) Finding {
	t.Helper()
	findings, err := Run(t.Context(), solver, []Experiment{e}, func(int) {})
	if err != nil {
		t.Fatal(err)
	}
	return findings[0]
}

func TestVerdictsFollowTheNumbers(t *testing.T) {
	isWave := func(r kinetic.FunctionRequest) bool { return r.Method == kinetic.MethodWave }
	for _, c := range []struct {
		experiment Experiment
		long       bool
		want       Verdict
		distortion distortion
		then       Verdict
		quotes     []string // values that an independent program found
	}{
		{cubicWaves, false, Holds, shifted(0.1, isWave), SchemeOnly, []string{"-1.76430"}},
		{cubicAlpha, true, Holds, ordersReversed, DoesNotHold, []string{"1.4, 0.75, 0.5, 0.38"}},
		{cubicKinetic, true, Holds, ordersReversed, DoesNotHold, []string{"0.18, 0.035, 0.014"}},
		{cubicRK, false, Holds, shifted(0.2, func(r kinetic.FunctionRequest) bool { return r.RK == 8 }), DoesNotHold, nil},
		{cubicC, true, Holds, ordersReversed, DoesNotHold, []string{"0.046, 0.0019", "blows up"}},
		{filmWaves, false, Holds, noWaves, SchemeOnly, []string{"0.2263", "0.1611"}},
		{filmKinetic, true, Holds, ordersReversed, DoesNotHold, []string{"-0.0134, -0.0032, 0.0029", "blows up"}},
		{filmEta, true, SchemeOnly, ordersReversed, DoesNotHold, []string{"0.09642"}},
		{filmInitial, true, Holds, renamed("classical", "rarefaction"), DoesNotHold, []string{"0.07578, 0.07578"}},
		{camassaHolmLarge, false, DoesNotHold, camassaHolmWeaker, SchemeOnly, nil},
		{camassaHolmSmall, true, SchemeOnly, allUndercompressive, Holds, []string{"0.147620"}},
		{fluidWaves, true, SchemeOnly, allUndercompressive, Holds, []string{"0.8646 to 1.646"}},
		{fluidKinetic, true, SchemeOnly, allClassical, DoesNotHold, nil},
		{fluidCapillarity, true, Holds, shifted(0.05, func(r kinetic.FunctionRequest) bool { return r.Model.Alpha > 0 && r.C == 0 }), SchemeOnly, []string{"0.8278", "0.8360"}},
		{fluidRegimes, true, SchemeOnly, allStanding, DoesNotHold, []string{"0.893 to 3.432 at speed -0.361"}},
		{fluidBranches, true, Holds, oneBranch, DoesNotHold, nil},
	} {
		t.Run(c.experiment.Name, func(t *testing.T) {
			if c.long && os.Getenv("KINETIC_LONG_TESTS") == "" {
				t.Skip("takes seconds; set KINETIC_LONG_TESTS=1")
			}
			solver := newReplay(t)
			f := runOne(t, solver, c.experiment)
			text := fmt.Sprint(f.Evidence)
			if f.Verdict() != c.want {
				t.Errorf("got %q, want %q: %v %s", f.Verdict(), c.want, f.Err, text)
			}
			for _, quote := range c.quotes {
				if !strings.Contains(text, quote) {
					t.Errorf("%q is missing from %s", quote, text)
				}
			}
			solver.distortion = c.distortion
			if f = runOne(t, solver, c.experiment); f.Verdict() != c.then {
				t.Errorf("with other numbers got %q, want %q: %v %v", f.Verdict(), c.then, f.Err, f.Evidence)
			}
			// These two use neither the wave reader nor the plateau reader.
			if c.experiment.Name == camassaHolmLarge.Name || c.experiment.Name == fluidBranches.Name {
				return
			}
			solver.distortion = nothingRead
			if f = runOne(t, solver, c.experiment); f.Verdict() != Undecided || Failures([]Finding{f}) == nil {
				t.Errorf("with nothing read got %q: %v", f.Verdict(), f.Evidence)
			}
		})
	}
}

func TestPressureVerdictFollowsTheLaws(t *testing.T) {
	corrected := pressureLaws{printedLaws.rt, model.ZetaPressure(8, 1.4), model.PiecewisePressure().At}
	for want, laws := range map[Verdict]pressureLaws{DoesNotHold: printedLaws, Holds: corrected} {
		if o := laws.examine(); o.verdict() != want {
			t.Errorf("got %q, want %q: %v", o.verdict(), want, o.Evidence)
		}
	}
}

func TestVerdictRules(t *testing.T) {
	yes, no, unread := check(true, "%g", 1.0), check(false, "%g", 1.0), check(false, "%g", list{1, math.NaN()})
	for _, c := range []struct {
		scheme, model []Check
		want          Verdict
	}{
		{[]Check{yes}, []Check{yes}, Holds},
		{[]Check{yes}, []Check{unread, no}, SchemeOnly},
		{[]Check{unread, no}, []Check{yes}, DoesNotHold},
		{[]Check{yes, unread}, []Check{no}, Undecided},
		{[]Check{yes}, []Check{unread}, Undecided},
		{nil, nil, Undecided},
	} {
		if e := (Evidence{Scheme: c.scheme, Model: c.model}); e.verdict() != c.want {
			t.Errorf("%v: got %q, want %q", e, e.verdict(), c.want)
		}
	}
}

type brokenSolver struct{ err error }

func (s brokenSolver) Solve(context.Context, kinetic.Problem, kinetic.Monitor) (*kinetic.Result, error) {
	return nil, s.err
}

func (s brokenSolver) Function(context.Context, kinetic.FunctionRequest) ([]kinetic.Point, error) {
	return nil, s.err
}

func (brokenSolver) Concurrency() int { return 3 }

func TestOneFailureDoesNotStopTheRest(t *testing.T) {
	fault := errors.New("the <device> is gone")
	findings, err := Run(t.Context(), brokenSolver{fault}, Experiments(), func(int) {})
	if err != nil || !errors.Is(Failures(findings), fault) {
		t.Fatalf("got %v and %v", err, Failures(findings))
	}
	for _, f := range findings {
		if needsSolver := f.Name != fluidPressure.Name; needsSolver != (f.Verdict() == Undecided) {
			t.Errorf("%s: %s", f.Name, f.Verdict())
		}
	}
	dir := t.TempDir()
	if err := Write(dir, "v0", findings[:1]); err != nil {
		t.Fatal(err)
	}
	if page := readFile(t, dir, PageName); !strings.Contains(page, "the &lt;device&gt; is gone") {
		t.Errorf("the page does not give the cause as text:\n%s", page)
	}
}

func TestCancellingEndsTheRun(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Run(ctx, brokenSolver{ctx.Err()}, Experiments()[:2], func(int) {}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func readFile(t *testing.T, dir, name string) string {
	t.Helper()
	text, err := os.ReadFile(filepath.Join(dir, name))
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestWrite(t *testing.T) {
	f := runOne(t, newReplay(t), cubicWaves)
	f.conjecture = []orderErrors{{"falling", list{3, 2, 1}}, {"rising", list{1, 2, 3, 4}}}
	dir := t.TempDir()
	if err := Write(dir, "v0", []Finding{f}); err != nil {
		t.Fatal(err)
	}
	page := readFile(t, dir, PageName)
	for _, want := range []string{`"verdict holds"`, "<b>1 of 2</b>", "<i>u</i><sub><i>R</i></sub> = −2", "Figure 1", "(<i>u</i><sup>3</sup>)<sub><i>x</i></sub>", `src="data:image/png;base64,iVBOR`, "kinetic v0 on "} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %s", want)
		}
	}
	for _, link := range regexp.MustCompile(`(?:src|href)="([^"]{0,5})`).FindAllStringSubmatch(page, -1) {
		if link[1] != "data:" && !strings.HasPrefix(link[1], "#") {
			t.Errorf("the page needs another file: %s", link[0])
		}
	}
	if _, err := png.DecodeConfig(strings.NewReader(readFile(t, dir, "cubic-waves.png"))); err != nil {
		t.Error(err)
	}
	rows, err := csv.NewReader(strings.NewReader(readFile(t, dir, "cubic-waves.csv"))).ReadAll()
	if err != nil || len(rows) != 1+2*(2000+2) || strings.Join(rows[0], ",") != "panel,title,series,x_name,y_name,x,y" || rows[1][5] != "-0.9975" {
		t.Errorf("got %d rows that start with %v, and %v", len(rows), rows[:2], err)
	}
	const table = "case,error_order_4,error_order_6,error_order_8,error_order_10\nfalling,,3,2,1\nrising,1,2,3,4\n"
	if got := readFile(t, dir, "conjecture.csv"); got != table {
		t.Errorf("got %q, want %q", got, table)
	}
}
