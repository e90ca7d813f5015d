package tail

import (
	"math"
	"testing"

	"github.com/nonclassical/kinetic/model"
)

func lawOf(t *testing.T, equation string) *model.Law {
	t.Helper()
	m, err := model.New(model.Definition{Equations: []string{equation}})
	if err != nil {
		t.Fatal(err)
	}
	law, err := m.Law()
	if err != nil {
		t.Fatal(err)
	}
	return law
}

func TestTailsOfKnownWaves(t *testing.T) {
	for _, c := range []struct {
		equation        string
		value, speed    float64
		side            Side
		decay, shortest float64
	}{
		{"u_t + u*u_x = 0.1*u_xx", 1, 0, Left, 0.1, 0.1}, // −tanh(x/0.2)
		{"u_t + u*u_x = 0.1*u_xx", -1, 0, Right, 0.1, 0.1},
		{"u_t + u*u_x = 0.1*u_xx", -1, 0, Left, 0, 0.1},
		{"u_t + 6*u*u_x + u_xxx = 0", 0, 4, Right, 0.5, 0.5},                // 2·sech²(x − 4t)
		{"u_t + u*u_x = 2*u_xx + u_xxx", -5, 0, Right, 1, 1 / math.Sqrt(5)}, // λ = −1 ± 2i
		{"u_t + u*u_x = -u_xxxx", 8, 0, Left, 1, 0.5},                       // λ³ = −8
		{"u_t + u*u_x = (u^2*u_x)_x", 0, 1, Right, 0, 0},
	} {
		e := At(lawOf(t, c.equation), c.value, c.speed)
		if !(math.Abs(e.Decay(c.side)-c.decay)+math.Abs(e.Shortest()-c.shortest) < 1e-13) {
			t.Errorf("%+v: got %v and %v", c, e.Decay(c.side), e.Shortest())
		}
	}
}
