//go:build cuda

package cuda

import (
	"math"
	"slices"
	"sort"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The conformance suite has every kind of end. These tests add what only a GPU's runs and tiles could get wrong.

// endCase is a model with what holds at each end: a rule, or conditions with ; between them.
type endCase struct {
	model       *model.Model
	left, right string
}

// endCases take the guards, the filters, the leaks and each kind of operator, both fused and staged.
func endCases(t testing.TB) []endCase {
	return []endCase{
		{cubic, "u = 1.5 + sin(t)/9; u_x = 0", "wall"},
		{models[1], "wall", "outflow"},
		{models[2], "wall", "u = 0.7 + sin(t)/9"},
		{models[3], "fixed", "wall"},
		{typed(t, "u_t + u*u_x + u_xxx = 0"), "u = 0.7", "u = 0.8; u_x = 0"},
		{typed(t, "u_t + u_x + u*u_x = u_xxt"), "u = 0.7 + sin(t)/9", "u = 0.8"},
		{typed(t, "u_t + (u^2)_x = (u*(u_x + u_xt))_x + cos(x - t)/9"), "u = 0.7 + t/99", "wall"},
		{typed(t, "a_t + (a*b)_x = a_xx", "b_t + (a^2)_x = b_xx + 30*b_xxt"), "wall", "a - a_x = 0.8; b = 0.1"},
		{typed(t, "u_t = v", "v_t = -u"), "", ""},
	}
}

const endsUntil = 100

// problem has smooth data with a little noise, on which every weight shows.
// A second field is near 0, so that a fluid does not hit its wall hard enough to reach the pole.
func (c endCase) problem(t testing.TB, s scheme.Scheme, nodes int) kernels.Problem {
	t.Helper()
	p := rough(c.model, s, scheme.Fixed, nodes)
	for f, values := range p.State {
		for i, noise := range values {
			values[i] = 0.75*float64(1-f) + 0.1*math.Sin(0.2*float64(i)+float64(f)) + 0.02*noise
		}
	}
	b := model.Measure(p.Model, p.H, p.State)
	var ends [2]boundary.End
	for side, text := range []string{c.left, c.right} {
		site := boundary.Site{Side: boundary.Side(side), X: float64(side*nodes) * p.H, Until: endsUntil, Min: b.Min, Max: b.Max}
		for _, values := range p.State {
			site.State = append(site.State, values[side*(nodes-1)])
		}
		rule, conditions := boundary.Rule(text), []string(nil)
		if text == "" || strings.Contains(text, "=") {
			rule, conditions = boundary.Given, strings.FieldsFunc(text, func(r rune) bool { return r == ';' })
		}
		var err error
		ends[side], err = boundary.New(p.Model, site, rule, conditions)
		check(t, err)
	}
	var err error
	p.Ends, err = boundary.NewPair(ends[0], ends[1])
	check(t, err)
	return p
}

const endsTolerance = 2e-13

func TestEndsOnEveryShortMesh(t *testing.T) {
	// Both windows overlap, and the last run repeats every number of its neighbour's nodes.
	var problems []kernels.Problem
	for _, c := range endCases(t) {
		for nodes := 16; nodes < 28; nodes++ {
			problems = append(problems, c.problem(t, usual, nodes))
		}
	}
	agree(t, problems, stable(problems, 3), endsTolerance)
}

func TestEndsOnEachSideOfTheTilingLimit(t *testing.T) {
	var problems []kernels.Problem
	for i, c := range endCases(t) {
		for _, s := range []scheme.Scheme{usual, []scheme.Scheme{{Order: 10, RK: 4, Wide: true}, {Order: 8, RK: 8}}[i%2]} {
			p := c.problem(t, s, 100)
			resized := func(nodes int) *kernel.Plan {
				p.State = slices.Repeat([][]float64{make([]float64, nodes)}, len(p.State))
				plan, err := kernel.Outline(&p)
				check(t, err)
				return plan
			}
			limit := 100 + sort.Search(5000, func(more int) bool { return resized(100+more).Tiles > 1 })
			problems = append(problems, c.problem(t, s, limit-1), c.problem(t, s, limit))
		}
	}
	// That is more than a launch takes on tiles.
	agree(t, problems, stable(problems, 13), endsTolerance)
}

// Tiles of one size leave the last one short, and most so where there are many.
func TestNoTileButTheLastReachesTheWindowOfAnEnd(t *testing.T) {
	for _, c := range endCases(t)[:3] {
		p, state := c.problem(t, usual, 100), make([]float64, 5_000_000)
		closure, err := p.Closure()
		check(t, err)
		for nodes := 3000; nodes < len(state); nodes += 1 + nodes/100 {
			p.State[0] = state[:nodes]
			plan, err := kernel.Outline(&p)
			check(t, err)
			if tile := plan.Tile(plan.Tiles - 2); nodes-int(tile.First+tile.Count) < closure.Edges[boundary.Right].Window {
				t.Fatalf("%s: the last tile but one is %+v", label(p), tile)
			}
		}
	}
}

func TestConditionKeepsItsLastValueBeyondTheFinalTime(t *testing.T) {
	problems := []kernels.Problem{endCase{cubic, "u = 0.7 + sqrt(100 - t)/99; u_x = 0", "outflow"}.problem(t, usual, 50)}
	strides := stable(problems, 2)
	strides[0].T = endsUntil - 1.99*strides[0].Dt
	agree(t, problems, strides, endsTolerance)
}

func TestEndsFilterNoMoreThanTheWholeRippleInALongStep(t *testing.T) {
	problems := []kernels.Problem{endCase{typed(t, "u_t + u_x + u*u_x = u_xxt"), "u = 0.7", "u = 0.8"}.problem(t, usual, 50)}
	closure, err := problems[0].Closure()
	check(t, err)
	long := 1.5 / closure.Edges[boundary.Left].Describe().Filter.Rate
	agree(t, problems, []kernels.Stride{{Dt: long, Steps: 1}}, endsTolerance)
}
