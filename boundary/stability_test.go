package boundary_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func norm(state [][]float64) (sum float64) {
	for _, values := range state {
		for _, v := range values {
			sum += v * v
		}
	}
	return math.Sqrt(sum)
}

// These equations gain no energy under their conditions. The noise puts some into every mode of the mesh.
func TestLongRunsStayBounded(t *testing.T) {
	const pulse, nodes = "exp(-100*(x - 0.5)^2) + 0.01*sin(1e5*x^2)", 64
	steps := 4000.0
	if testing.Short() {
		steps = 100
	} else if long {
		steps = 50_000
	}
	for _, s := range []study{
		{"u_t = u_xx", pulse, "u_x = 0", "u + 0.01*u_x = 0", 1},
		{"u_t + u_x = 0", pulse, "u = 0", "", 1},
		{"u_t + u_x = 0.0002*u_xx", pulse, "u = 0", "u = 0", 1},
		{"u_t + u_x = 0.005*u_xx", pulse, "u = 0", "u_x = 0", 1},
		{"u_t + u_xxx = 0", pulse, "u = 0", "u = 0; u_x = 0", 1},
		{"u_t + 4000*u_x + u_xxx = 0", pulse, "u = 0", "u = 0; u_x = 0", 1},
		{"u_t - 4000*u_x + u_xxx = 0", pulse, "u = 0", "u = 0; u_x = 0", 1},
		{"u_t + u_xxxx = 0", pulse, "u = 0; u_xx = 0", "wall", 1},
		{"u_t = u_xxxxx", pulse, "u = 0; u_x = 0", "u = 0; u_x = 0; u_xx = 0", 1},
		{"u_t + u_x = 0.003*u_xxt", pulse, "u = 0", "u = 0", 1},
		{"w_t = v_x; v_t = w_x", pulse + "; 0", "v = 0", "w = 0", 1},
		{"w_t = v_x; v_t = w_x", pulse + "; 0", "v = 0", "wall", 1},
		{"w_t = v_x; v_t = w_x", pulse + "; 0", "v = 0", "v = 0", 1},
		{"w_t = v_xx; v_t = -w_xx", pulse + "; 0", "v = 0; w = 0", "v_x = 0; w_x = 0", 1},
	} {
		for _, sch := range schemesFor(s.model(), long) {
			p := s.problem(sch, nodes)
			s.until = steps * p.Model.Step(sch, p.H, model.Measure(p.Model, p.H, p.State))
			p = s.problem(sch, nodes)
			before := norm(p.State)
			if after := norm(s.run(p, s.until)); !(after <= 1.2*before) {
				t.Errorf("%s | %s | %s, %v: the norm grew %.3g times", s.equations, s.left, s.right, sch, after/before)
			}
		}
	}
}

// Without the filter, two modes meet and grow on some meshes.
func TestUndampedWavesDoNotGrowByReflection(t *testing.T) {
	if testing.Short() {
		t.Skip("too many steps for a short run")
	}
	s := study{"w_t = v_x; v_t = w_x", "exp(-100*(x - 0.5)^2) + 0.01*sin(1e5*x^2); 0", "v = 0", "v = 0", 200}
	for _, nodes := range []int{40, 64} {
		p := s.problem(scheme.Scheme{Order: 10, RK: 8}, nodes)
		if before, after := norm(p.State), norm(s.run(p, s.until)); !(after <= 1.02*before) {
			t.Errorf("on %d nodes the norm grew %.3g times", nodes, after/before)
		}
	}
}

// A polynomial through a jump swings far enough to blow these up, but for the guard on the ghost values.
func TestDataThatDoesNotMeetItsConditionsStaysInRange(t *testing.T) {
	if testing.Short() {
		t.Skip("too many steps for a short run")
	}
	const thinFilm = "u_t + (u^2 - u^3)_x = -0.00001*(u^3*u_xxx)_x"
	for _, c := range []struct {
		study
		lo, hi float64
	}{
		{study{"u_t + (u^3)_x = 0.1*u_xx + 0.002*u_xxx", "-1", "u = 2; u_x = 0", "u = -1", 0.05}, -2.2, 2.5},
		{study{thinFilm, "0.1", "u = 0.5; u_xx = 0", "outflow", 1}, 0.05, 0.75},
		{study{thinFilm, "0.6", "u = 0.1; u_x = 0", "u = 0.6; u_x = 0", 1}, 0.03, 0.8},
		{study{"u_t + (u^2/2)_x = 0.01*u_xx", "0", "u = heaviside(t - 0.1)", "u = 0", 1}, -0.02, 1.02},
	} {
		u := c.run(c.problem(scheme.Scheme{Order: 6, RK: 4}, 128), c.until)[0]
		if !(slices.Min(u) >= c.lo && slices.Max(u) <= c.hi) {
			t.Errorf("%s | %s: u is from %g to %g", c.equations, c.left, slices.Min(u), slices.Max(u))
		}
	}
}
