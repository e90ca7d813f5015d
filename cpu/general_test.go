package cpu

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// agreeOnEverySet takes a step on each instruction set, and compares it with the reference's.
func agreeOnEverySet(t *testing.T, p kernels.Problem, dt float64) {
	t.Helper()
	stride := kernels.Stride{Dt: dt, Steps: 1, T: 0.3}
	reference, err := kernels.Reference().Load([]kernels.Problem{p})
	state := wavy(p.Model, p.Scheme, p.Boundary, p.Nodes()).State
	if err != nil || reference.Advance([]kernels.Stride{stride}) != nil || reference.Read(0, state) != nil {
		t.Fatalf("%s: the reference failed: %v", p.Model.Name(), err)
	}
	want := slices.Concat(state...)
	allowed := 1e-13 * floats.Norm(want, math.Inf(1))
	for _, name := range Available() {
		b, err := New(name, 1)
		if err != nil {
			t.Fatal(err)
		}
		got := advance(t, load(t, b.(*backend), p), stride)
		if d := floats.Distance(got, want, math.Inf(1)); !(d < allowed) || floats.HasNaN(got) || floats.HasNaN(want) {
			t.Errorf("%s: %v, %v, %v, %d nodes: differs from the reference by %g",
				name, p.Model.Definition().Equations, p.Scheme, p.Boundary, p.Nodes(), d)
		}
	}
}

// randomExpression often repeats a part, since what is shared decides what the planner may fuse.
func randomExpression(random *rand.Rand, depth int, parts *[]string) string {
	pick := func(from ...string) string { return from[random.IntN(len(from))] }
	if len(*parts) > 0 && random.IntN(5) == 0 {
		return pick(*parts...)
	}
	if depth == 0 {
		return pick("u", "u", "u", "v", "v", "u_x", "v_x", "u_xx", "sin(x)", "cos(t)", "0.7", "u^2", "v^3", "(u - 2*v)")
	}
	text := pick("($ + $)", "($ - 0.3*$)", "($ + $ + 1)", "($*$)", "($*$)", "($)^2", "($)_x", "($)_x", "($)_xx",
		"exp(sin($))", "($/(2 + ($)^2))", "max($, $)", "(1 + u^2)*$", "(1 + u^2)*$ - u^3", "exp(-v)*$", "(u/(1 + u^3))*$")
	for strings.Contains(text, "$") {
		text = strings.Replace(text, "$", "("+randomExpression(random, depth-1, parts)+")", 1)
	}
	*parts = append(*parts, text)
	return text
}

func TestRandomEquationsMatchTheReference(t *testing.T) {
	count := 60
	if testing.Short() {
		count = 8
	} else if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		count = 3000
	}
	random := rand.New(rand.NewPCG(1, 2))
	for accepted := 0; accepted < count; {
		var parts, equations []string
		for _, field := range []string{"u", "v"} {
			left := []string{"", "", "", " - %[1]s_xxt", " - (v*%[1]s_xt)_x"}[random.IntN(5)]
			right := randomExpression(random, random.IntN(4), &parts)
			equations = append(equations, fmt.Sprintf("%[1]s_t"+left+" = %[2]s", field, right))
		}
		m, err := model.New(model.Definition{Equations: equations})
		if err != nil {
			continue // ill-posed, or of too high an order
		}
		accepted++
		s := scheme.Scheme{Order: scheme.Orders[random.IntN(4)], RK: 4 + 2*random.IntN(2), Wide: random.IntN(2) == 0}
		p := wavy(m, s, scheme.Boundaries[random.IntN(3)], 1+random.IntN([]int{40, 200, 900}[accepted%3]))
		p.H = 2
		// An unstable step would magnify rounding errors.
		agreeOnEverySet(t, p, min(1e-3, m.Step(s, p.H, model.Measure(m, p.H, p.State))/2))
	}
}

func TestEveryVaryingBandMatchesTheReference(t *testing.T) {
	models := []*model.Model{typed("u_t + u*u_x = 50*(u*u_xt)_x"), typed("u_t + u*u_x = 50*u*u_xxt + u*u_xt")}
	for i, order := range scheme.Orders {
		for j, boundary := range scheme.Boundaries {
			if testing.Short() && j != i%3 {
				continue
			}
			for _, m := range models {
				// The lanes are long enough to be solved at once, and some are short.
				agreeOnEverySet(t, wavy(m, scheme.Scheme{Order: order, RK: 4}, boundary, 8*minRowsPerRadius*order+3*j), 0.1)
			}
		}
	}
}

func TestWhatDependsOnXAloneIsWorkedOutOnce(t *testing.T) {
	calls := func(equation string) int {
		b := &backend{set: portableSet, threads: 1, tileBytes: tileBytes}
		return len(load(t, b, wavy(typed(equation), scheme.Scheme{Order: 6, RK: 4}, scheme.Fixed, 50)).meshes[0].plan.calls)
	}
	if plain, long := calls("u_t = u_xx + x"), calls("u_t = u_xx + exp(x*sin(x) + (log(2 + x^2))_x)"); long != plain {
		t.Errorf("a step takes %d calls with a long source, and %d with a plain one", long, plain)
	}
}
