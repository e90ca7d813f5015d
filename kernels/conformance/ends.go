package conformance

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// endCase is a model with what holds at each end: a rule, or conditions with ; between them.
type endCase struct {
	model       *model.Model
	left, right string
}

// endCases between them take every fused kernel and every kind of operator to every kind of end.
func endCases() []endCase {
	fused, general := usualModels(), usualTypedModels()
	return []endCase{
		{fused[0], "u = 0.5 + sin(t)/9; u_x = 0", "u + u_x = 0.6"},
		{fused[0], "fixed", "wall"},
		{fused[1], "u = 0.6; u_xx = cos(t)/50", "outflow"},
		{fused[1], "wall", "wall"},
		{fused[2], "u = 0.5 + t/99; u_x = 0", "u = 0.6"},
		{fused[2], "wall", "wall"},
		{fused[3], "wall", "wall"},
		{fused[3], "u = 0.5 + sin(t)/9; tau_x = 0", "fixed"},
		{general[1], "v + w = 1; v_x - w_x = sin(t)/9", "wall"},
		{general[2], "u = 0.5 + sin(t)/9", "outflow"},
		{general[2], "wall", "wall"},
		{general[3], "u = 0.5 + sin(t)/9", "u_x = 0"},
		{general[3], "wall", "wall"},
		{typed("u_t + u*u_x = ((2 + cos(x))*(1 + sin(t)/2)*u_x)_x/5 + sin(x - t)/9"), "wall", "u = 0.5"},
		{conservativeModels()[0], "u = 0.5; u_x = 0", "u = 0.6; u_x = 0; u_xx = 0"},
		{conservativeModels()[10], "a = 0.5; b = 0.5 + t/99; c_x = 0; d = 0.6", "wall"},
		// Data far from its conditions meets the guards, and the film's floor.
		{fused[0], "u = 1.5; u_x = 2", "u = -0.5"},
		{fused[1], "u = 0.02; u_x = 0", "u = 1.1; u_xx = 0"},
		// This value jumps within the first step.
		{general[2], "u = 0.5 + heaviside(t - 0.601)/9", "u_x = 0"},
		// Nothing damps these, so both ends filter them.
		{typed("w_t = (v + w^2/9)_x", "v_t = (w + w^3)_x"), "w = 0.6 + sin(t)/9", "v = 0.5"},
		{typed("u_t + u_x + u*u_x = u_xxt"), "u = 0.5 + sin(t)/9", "u = 0.6"},
	}
}

// problem has smooth data with a little noise, on which every weight shows. Rough data would only meet the guards.
func (c endCase) problem(t *testing.T, s scheme.Scheme, nodes int) kernels.Problem {
	t.Helper()
	p := shaped(c.model, s, scheme.Fixed, nodes, func(field, node int) float64 {
		return 0.5 + 0.2*math.Sin(0.2*float64(node)+float64(field)) + 0.002*math.Sin(float64(node*node))
	})
	b := model.Measure(p.Model, p.H, p.State)
	var ends [2]boundary.End
	for side, text := range []string{c.left, c.right} {
		site := boundary.Site{
			Side: boundary.Side(side), X: origin + float64(side*nodes)*spacing, Until: 1000, Min: b.Min, Max: b.Max,
		}
		for _, values := range p.State {
			site.State = append(site.State, values[side*(nodes-1)])
		}
		rule, conditions := boundary.Rule(text), []string(nil)
		if strings.Contains(text, "=") {
			rule, conditions = boundary.Given, strings.Split(text, ";")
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

func (c endCase) describe(p kernels.Problem) string {
	return fmt.Sprintf("%s, with %s | %s", describe(p), c.left, c.right)
}

// ends skips a backend that refuses Ends with errors.ErrUnsupported.
func (s suite) ends(t *testing.T) {
	// A ghost value weighs the nodes some hundred times as much as a stencil does, and so too their rounding.
	const tolerance, steps = 50 * roundingError, 3
	one, three, cases := s.backend(t, 1), s.backend(t, 3), endCases()
	batch, err := one.Load([]kernels.Problem{cases[0].problem(t, usualScheme, 40)})
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	}
	check(t, err)
	check(t, batch.Close())

	type mesh struct {
		scheme.Scheme
		nodes int
	}
	small := []mesh{{usualScheme, 19}, {widestScheme, 43}, {scheme.Scheme{Order: 8, RK: 6}, 301}}
	for i, c := range cases {
		meshes := []mesh{small[i%3]}
		if testing.Short() && i%5 != 0 {
			continue
		} else if !testing.Short() && len(c.model.Fields()) == 1 {
			meshes = append(meshes, mesh{usualScheme, []int{2000, 17011}[(i/2+1)%2]})
		}
		for _, m := range meshes {
			problems := []kernels.Problem{c.problem(t, m.Scheme, m.nodes)}
			p, strides := problems[0], stable(problems, steps)
			got, want := advance(t, one, problems, strides)[0], advance(t, kernels.Reference(), problems, strides)[0]
			if d := distance(got, want); !(d <= tolerance) {
				t.Errorf("%s: differs from the reference by %g", c.describe(p), d)
			}
			if c.left == "wall" && c.right == "wall" {
				before, after := p.Ends.Mass(0, p.State[0], p.H), p.Ends.Mass(0, got[0], p.H)
				if !(math.Abs(after-before) <= roundingError*before) {
					t.Errorf("%s: the mass went from %.17g to %.17g", c.describe(p), before, after)
				}
			}
			first, later := stable(problems, 1), slices.Clone(problems)
			later[0].State = advance(t, three, problems, first)[0]
			if again := advance(t, three, later, []kernels.Stride{strides[0].After(1)})[0]; !identical(again, got) {
				t.Errorf("%s: differs by %g on three threads, and loaded again midway",
					c.describe(p), distance(again, got))
			}
		}
	}
}
