package boundary_test

import (
	"fmt"
	"math"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

var long = os.Getenv("KINETIC_LONG_TESTS") == "1"

// study is a problem on 0 ≤ x ≤ 1. Lists have ; between their items.
type study struct {
	equations string
	// solution gives each field in x and t, or only at t = 0.
	solution string
	// left and right are a rule, or conditions. One without = takes its value from the solution.
	left, right string
	until       float64
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func (s study) model() *model.Model {
	return must(model.New(model.Definition{Equations: strings.Split(s.equations, ";")})).Over([2]float64{0, 1}, s.until)
}

// onSolution returns a text with each field replaced by the solution.
func (s study) onSolution(fields []string, text string) string {
	return regexp.MustCompile(`[a-z]+`).ReplaceAllStringFunc(text, func(name string) string {
		if f := slices.Index(fields, name); f >= 0 {
			return "(" + strings.Split(s.solution, ";")[f] + ")"
		}
		return name
	})
}

// manufactured adds to each equation the source with which the solution solves it.
func (s study) manufactured() study {
	fields, equations := s.model().Fields(), strings.Split(s.equations, ";")
	for i, equation := range equations {
		left, right, _ := strings.Cut(s.onSolution(fields, equation), "=")
		equations[i] = fmt.Sprintf("%s + %s - (%s)", equation, left, right)
	}
	s.equations = strings.Join(equations, ";")
	return s
}

func (s study) sample(nodes int, t float64) (state [][]float64) {
	for text := range strings.SplitSeq(s.solution, ";") {
		field, values := formula.Must(text, "x", map[string]float64{"t": t}), make([]float64, nodes)
		for i := range values {
			values[i] = field.At((float64(i) + 0.5) / float64(nodes))
		}
		state = append(state, values)
	}
	return state
}

func (s study) problem(sch scheme.Scheme, nodes int) kernels.Problem {
	p := kernels.Problem{Model: s.model(), Scheme: sch, H: 1 / float64(nodes), State: s.sample(nodes, 0)}
	b := model.Measure(p.Model, p.H, p.State)
	var ends [2]boundary.End
	for side, text := range []string{s.left, s.right} {
		site := boundary.Site{Side: boundary.Side(side), X: float64(side), Until: s.until, Min: b.Min, Max: b.Max}
		for _, values := range p.State {
			site.State = append(site.State, values[side*(nodes-1)])
		}
		rule, conditions := boundary.Given, strings.FieldsFunc(text, func(r rune) bool { return r == ';' })
		if text == "wall" || text == "outflow" || text == "fixed" {
			rule, conditions = boundary.Rule(text), nil
		}
		for i, c := range conditions {
			if !strings.Contains(c, "=") {
				conditions[i] += " = " + s.onSolution(p.Model.Fields(), c)
			}
		}
		ends[side] = must(boundary.New(p.Model, site, rule, conditions))
	}
	p.Ends = must(boundary.NewPair(ends[0], ends[1]))
	return p
}

// run marches with the automatic step, and returns the final state.
func (s study) run(p kernels.Problem, longestStep float64) [][]float64 {
	if err := p.MeetEnds(); err != nil {
		panic(err)
	}
	batch := must(must(cpu.New(cpu.Available()[0], 1)).Load([]kernels.Problem{p}))
	defer func() { _ = batch.Close() }()
	bounds := make([]model.Bounds, 1)
	for t, taken := 0.0, 0; t < s.until*(1-1e-12); {
		if batch.Bounds(bounds) != nil || !bounds[0].Finite {
			break
		}
		left := math.Ceil((s.until - t) / min(p.Step(bounds[0]), longestStep))
		stride := kernels.Stride{Dt: (s.until - t) / left, Steps: int(min(left, float64(min(1+taken/8, 500)))), T: t}
		if left > 1e9 || batch.Advance([]kernels.Stride{stride}) != nil {
			return s.sample(p.Nodes(), math.NaN())
		}
		t, taken = stride.After(stride.Steps).T, taken+stride.Steps
	}
	state := s.sample(p.Nodes(), 0)
	if err := batch.Read(0, state); err != nil {
		panic(err)
	}
	return state
}

func distance(a, b [][]float64) (largest float64) {
	for f := range a {
		for i := range a[f] {
			largest = max(largest, math.Abs(a[f][i]-b[f][i]))
		}
	}
	return largest
}

const (
	cubic   = "u_t + (u^3)_x = 0.05*u_xx + 0.001*u_xxx"
	film    = "u_t + (u^2 - u^3)_x = -0.0003*(u^3*u_xxx)_x"
	holm    = "u_t + (u^3)_x = 0.05*u_xx + 0.01*(u_xxt + 2*u_x*u_xx + u*u_xxx)"
	fluid   = "w_t = v_x; v_t + (7.2/(3*w - 1) - 3/w^2)_x = 0.05*v_xx - 0.001*w_xxx"
	core    = "u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = 0.1*u_xx + 0.02*u_xxt"
	bar     = "w_t = v_x; v_t = (w^3 - w)_x + 0.05*v_xx - 0.001*w_xxx"
	burgers = "u_t + (u^2/2)_x = 0.1*u_xx"
	kdv     = "u_t + 6*u*u_x + 0.002*u_xxx = 0"

	wave = "0.6 + 0.2*sin(3*x - 5*t + 1)"
	// level has no slope at either end, and pair no velocity either.
	level = "0.6 + 0.1*cos(pi*x)*cos(3*t) + x^2*(1 - x)^2*sin(2*x + 4*t)"
	pair  = "2 + " + level + "; x*(1 - x)*sin(2*x + 4*t + 1)"
)

func convergenceStudies() []study {
	studies := []study{
		{"u_t = 0.1*u_xx", "exp(-0.1*pi^2*t)*sin(pi*x)", "u = 0", "u = 0", 0.3},
		{"u_t = 0.1*u_xx", "exp(-0.9*t)*sin(3*x + 1)", "u - 0.2*u_x", "u_x", 0.3},
		{"u_t + u_x = 0", "sin(3*x - 3*t + 1)", "u", "", 4},
		{"w_t = v_x; v_t = w_x", "sin(3*x + 3*t) + cos(2*x - 2*t); sin(3*x + 3*t) - cos(2*x - 2*t)", "v", "v + w", 2},
		{burgers, "0.5 - 0.4*tanh(2*(x - 0.5*t))", "u", "u_x", 1},
		{"u_t + 6*u*u_x + 0.01*u_xxx = 0", "0.08/cosh(2*(x - 0.3 - 0.16*t))^2", "u", "u; u_x", 0.2},
		{"u_t + u_x + u*u_x = 0.04*u_xxt", "1/cosh(1.25*(x - 4/3*t))^2", "u", "u", 1},
		// A travelling wave of the cubic model with ε = 0.3 and α = 2, which takes the fused kernel.
		{"u_t + (u^3)_x = 0.3*u_xx + 0.18*u_xxx", "1/6 - 0.5*tanh(5/6*(x - 0.3 - t/3))", "u; u_x", "u", 0.01},
		// The wall holds back the source too.
		{"u_t + u_x = 0.5*u_xx + exp(2*x)*cos(t)", "exp(2*x)*(1 + sin(t))", "wall", "wall", 0.1},
	}
	for _, s := range []study{
		{cubic, wave, "u; u_x", "u", 0.3},
		{cubic, level, "wall", "wall", 0.3},
		{film, wave, "u; u_xx", "u; u_x", 0.1},
		{film, wave, "u; u_xxx", "u_x; u_xxx", 0.1},
		{film, level, "wall", "wall", 0.1},
		{holm, wave, "u; u_x", "u", 0.5},
		{fluid, "2 + " + wave + "; 0.3*cos(2*x + 3*t)", "v; w_x", "v; w_x", 0.5},
		{fluid, pair, "wall", "wall", 0.5},
		{core, wave, "u", "u_x", 1},
		{core, wave, "wall", "wall", 1},
		{"u_t + (u^2)_x = (u*(0.1*u_x + 0.02*u_xt))_x", wave, "u", "wall", 0.5},
		{bar, "1 + " + wave + "; 0.3*cos(2*x + 3*t)", "v; w_x", "v; w_x", 0.5},
		{bar, "1 + " + wave + "; 0.3*cos(2*x + 3*t)", "w; w_x", "v; w_x", 0.5},
		{bar, "1 + " + wave + "; 0.3*cos(2*x + 3*t)", "w; w_x", "w; w_x", 0.5},
		{burgers, wave, "wall", "u + u_x", 0.5},
		{kdv, "0.1*(" + wave + ")", "u", "u; u_x", 0.3},
		{"u_t + u*u_x + 0.001*u_xxx = 0.00001*u_xxxxx", wave, "u; u_x", "u; u_x; u_xx", 0.02},
	} {
		studies = append(studies, s.manufactured())
	}
	return studies
}

func schemesFor(m *model.Model, all bool) (schemes []scheme.Scheme) {
	for _, s := range []scheme.Scheme{
		{Order: 6, RK: 4}, {Order: 4, RK: 4, Wide: true}, {Order: 8, RK: 6},
		{Order: 10, RK: 8}, {Order: 10, RK: 4, Wide: true},
	} {
		if m.CheckScheme(s) == nil && (all || len(schemes) == 0) {
			schemes = append(schemes, s)
		}
	}
	return schemes
}

func TestErrorFallsAtFourthOrderUpToTheEnds(t *testing.T) {
	for i, s := range convergenceStudies() {
		if testing.Short() && i > 0 {
			break
		}
		for _, sch := range schemesFor(s.model(), long) {
			errorOn := func(nodes int) float64 {
				// Under u_xxt the stable step does not fall with the spacing.
				return distance(s.run(s.problem(sch, nodes), 0.25/float64(nodes)), s.sample(nodes, s.until))
			}
			// Errors of two signs may cancel on the coarsest mesh, so a finer pair has the last word.
			errs := [2]float64{errorOn(32), errorOn(64)}
			if errs[0] < 13*errs[1] {
				errs = [2]float64{errs[1], errorOn(128)}
			}
			order := math.Log2(errs[0] / errs[1])
			t.Logf("%.30s | %s | %s, %v: error %.1e, order %.2f", s.equations, s.left, s.right, sch, errs[1], order)
			if !(order >= 3.7 && errs[1] < 1e-4) {
				t.Errorf("%.50s | %s | %s, %v: errors %.2g, order %.2f", s.equations, s.left, s.right, sch, errs, order)
			}
		}
	}
}
