package kinetic_test

import (
	"math"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func converge(t *testing.T, request kinetic.ConvergenceRequest) *kinetic.Convergence {
	t.Helper()
	c, err := oneThread(t).Converge(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

func periodic(m kinetic.Model, end float64, initial ...string) kinetic.Problem {
	return kinetic.Problem{Model: m, Initial: initial, Domain: [2]float64{0, 2 * math.Pi}, Boundary: kinetic.Periodic, TEnd: end}
}

func TestConvergeNamesTheThirdDerivativeUnlessWide(t *testing.T) {
	skipIfShort(t)
	for _, wide := range []bool{false, true} {
		p := periodic(kinetic.Model{Equation: kinetic.Cubic, Eps: 0.2, Alpha: 2}, 0.3, "0.5*sin(x)")
		p.Wide = wide
		c := converge(t, kinetic.ConvergenceRequest{Problem: p, Nodes: []int{96, 64}, Orders: []int{4, 6}})
		for _, i := range []int{1, 3} {
			want := float64(c.Runs[i].Order)
			if !wide {
				want -= 2
			}
			if got := c.Runs[i].ObservedOrder; !(math.Abs(got-want) < 0.3) || !math.IsNaN(c.Runs[i-1].ObservedOrder) {
				t.Errorf("wide %t: got %+v, want the order %v", wide, c.Runs[i], want)
			}
		}
		if notes := strings.Join(c.Notes, "\n"); wide && notes != "" || !wide && !strings.Contains(notes, "--wide is the cure") {
			t.Errorf("wide %t: the notes are %q", wide, notes)
		}
	}
}

func TestConvergeHoldsTheProblemAndShortensTheStep(t *testing.T) {
	skipIfShort(t)
	// With the stable step, RK4 would hold this at the fourth order.
	p := periodic(kinetic.Model{Equation: kinetic.Cubic, Flux: "u", Eps: 1e-4}, 5, "sin(x)")
	request := kinetic.ConvergenceRequest{Problem: p, Nodes: []int{16, 24}, Orders: []int{8}}
	finer := converge(t, request)
	request.Reference = []string{"exp(-eps*t)*sin(x - t)"}
	exact := converge(t, request)
	if got := exact.Runs[1]; math.Abs(got.ObservedOrder-8) > 0.3 || math.Abs(finer.Runs[1].Error/got.Error-1) > 0.01 {
		t.Errorf("against the exact solution %+v, and against a finer run %+v", got, finer.Runs[1])
	}
	request.Reference = []string{"sin(x + t)"}
	if notes := converge(t, request).Notes; len(notes) != 1 || !strings.Contains(notes[0], "does not fall") {
		t.Errorf("a wrong reference gives the notes %q", notes)
	}
	// An open ε follows the mesh in Solve. If it did here, the runs would not agree.
	p.Model, p.TEnd = kinetic.Model{Equation: kinetic.Burgers}, 2
	if c := converge(t, kinetic.ConvergenceRequest{Problem: p, Nodes: []int{100, 200}}); !(c.Runs[1].ObservedOrder > 4) {
		t.Errorf("with ε = %g, got %+v", c.Problem.Model.Eps, c.Runs)
	}
}
