//go:build cuda

package cuda

import (
	"errors"
	"testing"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func withEnds(t *testing.T, p kernels.Problem, left, right boundary.Rule, conditions ...string) kernels.Problem {
	t.Helper()
	b := model.Measure(p.Model, p.H, p.State)
	var ends [2]boundary.End
	for side, rule := range []boundary.Rule{left, right} {
		site := boundary.Site{Side: boundary.Side(side), X: float64(side*p.Nodes()) * p.H, Until: 100, Min: b.Min, Max: b.Max}
		for _, values := range p.State {
			site.State = append(site.State, values[side*(p.Nodes()-1)])
		}
		var err error
		ends[side], err = boundary.New(p.Model, site, rule, conditions)
		check(t, err)
		conditions = nil
	}
	var err error
	p.Ends, err = boundary.NewPair(ends[0], ends[1])
	check(t, err)
	return p
}

func TestTwoRulesAndWallsThatReflect(t *testing.T) {
	var problems []kernels.Problem
	for i, c := range []struct {
		model       *model.Model
		left, right boundary.Rule
	}{
		{cubic, boundary.Fixed, boundary.Outflow},
		{models[1], boundary.Outflow, boundary.Fixed},
		{models[3], boundary.Wall, boundary.Wall},
		{models[3], boundary.Fixed, boundary.Wall},
		{models[3], boundary.Wall, boundary.Outflow},
		{typed(t, "u_t = ((1 + u^2)*u_x)_x"), boundary.Wall, boundary.Wall},
	} {
		for j, nodes := range []int{43, 300, 5003} {
			s := []scheme.Scheme{usual, {Order: 10, RK: 4, Wide: true}, {Order: 8, RK: 6}}[(i+j)%3]
			problems = append(problems, withEnds(t, rough(c.model, s, scheme.Fixed, nodes), c.left, c.right))
		}
	}
	agree(t, problems, stable(problems, 13), 2e-13)
}

func TestOtherEndsAreRefused(t *testing.T) {
	backend := open(t, visible(t))
	for _, p := range []kernels.Problem{
		withEnds(t, rough(cubic, usual, scheme.Fixed, 60), boundary.Wall, boundary.Fixed),
		withEnds(t, rough(models[2], usual, scheme.Fixed, 60), boundary.Fixed, boundary.Outflow),
		withEnds(t, rough(cubic, usual, scheme.Fixed, 60), boundary.Given, boundary.Fixed, "u = 1", "u_x = 0"),
	} {
		_, estimateErr := NewEstimate(&p)
		if _, err := backend.Load([]kernels.Problem{p}); !errors.Is(err, errors.ErrUnsupported) || estimateErr == nil {
			t.Errorf("%s gave %v, and its estimate %v", label(p), err, estimateErr)
		}
	}
}
