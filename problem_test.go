package kinetic

import (
	"context"
	"encoding/json"
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/internal/base/memory"
)

func TestProblemRefusesBadInput(t *testing.T) {
	nan, fluid, film := math.NaN(), Model{Equation: VanDerWaals}, Model{Equation: ThinFilm}
	expression := func(p *Problem, text string) { p.Left, p.Right, p.Initial = nil, nil, []string{text} }
	values := func(p *Problem, v ...float64) { p.Left, p.Right, p.Values = nil, nil, [][]float64{v} }
	for _, c := range []struct {
		want   string
		change func(*Problem)
	}{
		{"model: must be", func(p *Problem) { p.Model.Equation = "" }},
		{"left: is missing", func(p *Problem) { p.Left = nil }},
		{"right: must be finite", func(p *Problem) { p.Right[0] = nan }},
		{"left: van-der-waals needs tau,u", func(p *Problem) { p.Model = fluid }},
		{"left: tau = 0.3 is not above 1/3", func(p *Problem) { p.Model, p.Left = fluid, []float64{0.3, 0} }},
		{"right: the film height -1 is negative", func(p *Problem) { p.Model = film }},
		{"order: the thin film needs", func(p *Problem) { p.Model, p.Order = film, 4 }},
		{"left: the waves of this data", func(p *Problem) { p.Left[0] = 1e100 }},
		{"order: must be", func(p *Problem) { p.Order = 5 }},
		{"rk: must be", func(p *Problem) { p.RK = 2 }},
		{"boundary: must be", func(p *Problem) { p.Boundary = "open" }},
		{"domain: must be", func(p *Problem) { p.Domain = [2]float64{1, -1} }},
		{"domain: must be", func(p *Problem) { p.Domain[1] = math.Inf(1) }},
		{"domain: a spacing", func(p *Problem) { p.Domain, p.Jump, p.Nodes = [2]float64{1e15, 1e15 + 1}, 1e15+0.5, 100 }},
		{"jump: the states meet at 0", func(p *Problem) { p.Domain = [2]float64{1, 2} }},
		{"jump: must be finite", func(p *Problem) { p.Jump = nan }},
		{"width: must be", func(p *Problem) { p.Width = -1 }},
		{"nodes: must be", func(p *Problem) { p.Nodes = -5 }},
		{"nodes: must be", func(p *Problem) { p.Nodes = 1 << 40 }},
		{"nodes: resolving the shocks", func(p *Problem) { p.Model.Eps, p.TEnd = 1e-12, 1 }},
		{"t-end: must be", func(p *Problem) { p.TEnd = -1 }},
		{"t-end: reaching", func(p *Problem) { p.Model.Eps, p.Domain, p.Nodes, p.TEnd = 1, [2]float64{-1, 1}, 100, 1e12 }},
		{"dt: reaching", func(p *Problem) { p.Dt = 1e-300 }},
		{"dt: must be", func(p *Problem) { p.Dt = nan }},
		{"snapshots: the time 2 is after", func(p *Problem) { p.TEnd, p.Snapshots = 1, []float64{2} }},
		{"snapshots: must be", func(p *Problem) { p.Snapshots = []float64{nan} }},
		{"initial: replaces", func(p *Problem) { p.Initial = []string{"x"} }},
		{"initial: ", func(p *Problem) { expression(p, "x +") }},
		{"initial: u is NaN at x = -", func(p *Problem) { expression(p, "sqrt(x)") }},
		{"initial: at x = -", func(p *Problem) { expression(p, "tanh(x)"); p.Model = film }},
		{"domain: is needed", func(p *Problem) { expression(p, "sin(x)") }},
		{"width: belongs", func(p *Problem) { expression(p, "tanh(x)"); p.Width = 1 }},
		{"domain: is needed", func(p *Problem) { values(p, 1, 2, 3) }},
		{"nodes: is 4, but", func(p *Problem) { values(p, 1, 2, 3); p.Nodes = 4 }},
		{"initial: u is +Inf at x = 1.5", func(p *Problem) { values(p, 1, math.Inf(1), 3); p.Domain[1] = 3 }},
	} {
		p := Problem{Model: Model{Equation: Cubic}, Left: []float64{1}, Right: []float64{-1}}
		c.change(&p)
		_, err := p.Complete()
		if _, ok := errors.AsType[*InputError](err); !ok || !strings.HasPrefix(err.Error(), c.want) {
			t.Errorf("got %v, want %s…", err, c.want)
		}
	}
}

func TestMeshMustFitInMemory(t *testing.T) {
	for _, c := range []struct {
		nodes, fields, snapshots int
		want                     string
	}{{1.5e7, 1, 0, ""}, {1.5e7, 2, 0, "nodes"}, {1e6, 1, 200, "snapshots"}} {
		got := ""
		if err, ok := errors.AsType[*InputError](checkMemory(c.nodes, c.fields, c.snapshots, 64, memory.Limit{Bytes: 1e9})); ok {
			got = err.Setting
		}
		if got != c.want {
			t.Errorf("%+v: the error names %q", c, got)
		}
	}
	if limit := memory.Available().Bytes; !(limit > 1e7 && limit < 1e16) {
		t.Errorf("this machine's memory is taken to be %g bytes", limit)
	}
}

// Whatever is given, a problem is refused by name, or is completed for good and can be run.
func TestAnySettingsAreRefusedOrCompleted(t *testing.T) {
	if testing.Short() {
		t.Skip("shoots many travelling waves")
	}
	solver, err := NewSolver(Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	numbers := []float64{0, 0, 0, 0, 0.01, 0.4, 0.5, 1, 2, 3, -1, 50, 1e-300, 1e-30, 1e-9, 1e9, 1e30, 1e300}
	rng := rand.New(rand.NewPCG(5, 6))
	draw := func() float64 { return numbers[rng.IntN(len(numbers))] }
	check := func(p Problem) {
		full, err := p.Complete()
		if _, refused := errors.AsType[*InputError](err); refused {
			return
		}
		again, err := full.Complete()
		if err != nil || !reflect.DeepEqual(full, again) {
			t.Fatalf("%+v became %+v, %v", full, again, err)
		}
		if cost, _ := full.Cost(); cost > 2e4 {
			return
		}
		ctx, cancel := context.WithCancel(t.Context())
		defer cancel()
		result, err := solver.Solve(ctx, p, Monitor{Progress: func(p Progress) {
			if p.Steps > 2e4 {
				cancel()
			}
		}})
		if _, blewUp := errors.AsType[*BlowUpError](err); blewUp || errors.Is(err, context.Canceled) {
			return
		}
		// JSON refuses NaN and infinities.
		if _, jsonErr := json.Marshal(result); err != nil || jsonErr != nil {
			t.Fatalf("got %+v, %v", result, err)
		}
	}
	count := 300
	if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		count = 6000
	}
	for range count {
		p := Problem{Model: Model{Equation: []Equation{Cubic, ThinFilm, CamassaHolm, VanDerWaals}[rng.IntN(4)]}}
		for range p.Model.Fields() {
			p.Left, p.Right = append(p.Left, draw()), append(p.Right, draw())
		}
		reach := draw()
		p.Model.Eps, p.Model.Alpha, p.TEnd, p.Width = draw(), draw(), draw(), draw()
		p.Domain, p.Nodes = [2]float64{-reach, reach}, []int{0, 2, 3, 17, 64}[rng.IntN(5)]
		check(p)
	}
}

func TestMemoryAllowsForAFarReachingSolve(t *testing.T) {
	for eps, tiled := range map[float64]bool{1e-3: true, 10: false} {
		s, err := Problem{
			Model: Model{Equation: CamassaHolm, Alpha: 1, Eps: eps}, Left: []float64{1}, Right: []float64{0},
			Domain: [2]float64{-500, 500}, Nodes: 100_000, TEnd: 1,
		}.prepare()
		if err != nil {
			t.Fatal(err)
		}
		if got := s.bytesPerValue(); tiled && got != 64 || !tiled && got < 100 {
			t.Errorf("eps %g: %g bytes a node", eps, got)
		}
	}
}
