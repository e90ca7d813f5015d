package boundary

import (
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/model"
)

func typed(t testing.TB, equations string) *model.Model {
	t.Helper()
	m, err := model.New(model.Definition{Equations: strings.Split(equations, ";")})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func siteAt(side Side, state ...float64) Site {
	site := Site{Side: side, X: float64(side), Until: 1, State: state}
	copy(site.Min[:], state)
	copy(site.Max[:], state)
	return site
}

const (
	film  = "u_t + (u^2 - u^3)_x = -(u^3*u_xxx)_x"
	fluid = "w_t = v_x; v_t + (1/w)_x = 0.1*v_xx - 0.01*w_xxx"
)

func TestEachEndNeedsOneConditionForEachDecayingMode(t *testing.T) {
	for _, c := range []struct {
		equations   string
		state       []float64
		left, right int
	}{
		{"u_t = u_xx", []float64{0}, 1, 1},
		{"u_t + u*u_x = 0", []float64{1}, 1, 0},
		{"u_t + u*u_x = 0", []float64{-1e-9}, 0, 1},
		{"u_t + u_x = 1e-9*u_xx", []float64{0}, 1, 1},
		{"u_t + 6*u*u_x + u_xxx = 0", []float64{0}, 1, 2},
		{"u_t + (u^3)_x = 0.01*u_xx + 0.0001*u_xxx", []float64{2}, 2, 1},
		{"u_t + u_x + u*u_x = u_xxt", []float64{0}, 1, 1},
		{"u_t + u*u_x + u_xx + u_xxxx = 0", []float64{0}, 2, 2},
		{"u_t + u_xxx = u_xxxxx", []float64{0}, 2, 3},
		{film, []float64{0.1}, 2, 2},
		{fluid, []float64{1, 0}, 2, 2},
		{"w_t = v_x; v_t = w_x + v_xx", []float64{1, 0}, 1, 1},
		{"h_t + q_x = 0; q_t + (q^2/h + h^2/2)_x = 0", []float64{1, 3}, 2, 0},
		{"v_t = w_xx; w_t = -v_xx", []float64{1, 0}, 2, 2},
		{"a_t = a_xx; b_t = b_xx; c_t + c_x = a; d_t = b", []float64{0, 0, 0, 0}, 3, 2},
	} {
		for side, want := range []int{c.left, c.right} {
			e := End{Site: siteAt(Side(side), c.state...)}
			if least, most := e.needs(typed(t, c.equations)); least != want || most != want {
				t.Errorf("%s needs %d to %d on the %v, want %d", c.equations, least, most, e.Side, want)
			}
		}
	}
}

func TestBadConditionsAreExplained(t *testing.T) {
	for _, c := range [][3]string{
		{film, "u = 1", "needs 2 conditions at the left end, but has 1; add one such as u_x = 0"},
		{"u_t = u_xx", "u = 1; u_x = 0", "needs 1 condition at the left end, but has 2"},
		{"u_t = u_x", "u = 1", "needs no condition"},
		{film, "u = 1; 2*u = 3", "repeats or contradicts"},
		{"u_t = u_xx", "u_xx = 0", "must be lower"},
		{"u_t = u_xx", "u_xxxxxxxx = 0", "order"},
		{"u_t = u_xx", "u^2 = 1", "must be linear"},
		{"u_t = u_xx", "u + floor(u) = 1", "must be linear"},
		{"u_t = u_xx", "t*u = 1", "must be linear"},
		{"u_t = u_xx", "u_t = 1", "time derivative"},
		{"u_t = u_xx", "0.5", "needs one = sign"},
		{"u_t = u_xx", "t = 1", "says nothing of u"},
		{"u_t = u_xx", "v = 1", `unknown name "v"`},
		{"u_t = u_xx", "u = log(t)", "no finite value at t = 0"},
		{"a_t + b_x = a_xx; b_t + a_x = b_xx", "a = 0; a_x = 0", "b has none"},
	} {
		m := typed(t, c[0])
		_, err := New(m, siteAt(Left, slices.Repeat([]float64{1}, len(m.Fields()))...), Given, strings.Split(c[1], ";"))
		if err == nil || !strings.Contains(err.Error(), c[2]) {
			t.Errorf("%s with %s: got %v, want %q", c[0], c[1], err, c[2])
		}
	}
}

func TestAWallFollowsFromTheEquations(t *testing.T) {
	for _, c := range []struct {
		equations  string
		parity     []float64
		sealed     []int
		conditions [][2]int
	}{
		{"u_t = u_xx + x*t", []float64{1}, []int{0}, [][2]int{{0, 1}}},
		{fluid, []float64{1, -1}, []int{0}, [][2]int{{1, 0}, {0, 1}}},
		{"v_t = w_x; w_t = v_x", []float64{1, -1}, []int{0}, [][2]int{{1, 0}}},
		{"v_t + v*v_x + h_x = 0.1*v_xx; h_t + (h*v)_x = 0", []float64{-1, 1}, []int{1}, [][2]int{{0, 0}}},
		{film, nil, []int{0}, [][2]int{{0, 1}}},
		{"u_t + u*u_x = 0.1*u_xx", nil, []int{0}, nil},
	} {
		m := typed(t, c.equations)
		e, err := New(m, siteAt(Right, slices.Repeat([]float64{0.5}, len(m.Fields()))...), Wall, nil)
		var conditions [][2]int
		for _, condition := range e.Conditions {
			field, order, _ := condition.Single()
			conditions = append(conditions, [2]int{field, order})
		}
		if err != nil || !slices.Equal(e.Parity, c.parity) || !slices.Equal(e.Sealed, c.sealed) ||
			!slices.Equal(conditions, c.conditions) {
			t.Errorf("%s: parity %v, sealed %v, conditions %v, error %v",
				c.equations, e.Parity, e.Sealed, conditions, err)
		}
	}
	if _, err := New(typed(t, "u_t + u_x = 0"), siteAt(Right, 1), Wall, nil); err == nil {
		t.Error("a wall stops pure advection")
	}
}
