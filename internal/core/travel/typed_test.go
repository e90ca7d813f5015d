package travel

import (
	"errors"
	"fmt"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/model"
)

// typed builds a model from equations that are parted by semicolons, and formatted with some numbers.
func typed(t testing.TB, format string, numbers ...any) *model.Model {
	t.Helper()
	m, err := model.New(model.Definition{Equations: strings.Split(fmt.Sprintf(format, numbers...), ";")})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const (
	dynamicCapillarity = "u_t + (u^2/(u^2 + %v*(1-u)^2))_x = u_xx + %v*u_xxt"
	withMobility       = "u_t + (u^2/(u^2 + %v*(1-u)^2))_x = (u^2*(1-u)^2/(u^2 + %[1]v*(1-u)^2)*(u_x + %v*u_xt))_x"
	stateDependent     = "u_t + (u^3)_x = ((1 + u^2)*u_x)_x + %v*((1 + u^2/2)*(exp(u/2)*u_x)_x)_x"
	korteweg           = "w_t = u_x; u_t + (8*%v/(3*w - 1) - 3/w^2)_x = (u_x/w)_x - %v*(w^(-2.5)*(w^(-2.5)*w_x)_x)_x"
	bbmBurgers         = "u_t + (u - u^3)_x = u_xx + %v*u_xxt"
	elasticBar         = "w_t = v_x; v_t = (w^3 + %v*w)_x + v_xx - %v*w_xxx"
)

// someRows returns every third row of a table, or all of them in a long run.
func someRows(t *testing.T, name string) (rows [][]float64) {
	t.Helper()
	for i, row := range reference(t, name) {
		if i%3 == 0 || os.Getenv("KINETIC_LONG_TESTS") == "1" {
			rows = append(rows, row)
		}
	}
	return rows
}

// wantFirst checks the first wave that each of its states and its speed find, and its profile.
func wantFirst(t *testing.T, m *model.Model, left, right, speed float64) {
	t.Helper()
	values := [...]float64{Left: left, Right: right, Speed: speed}
	w := find(t, m, Argument(m), values[Argument(m)])[0]
	if !(w.Distance(left, right) < 1e-9 && math.Abs(w.Speed-speed) < 1e-8) || w.Unsearched != "" {
		t.Errorf("got %+v, want %.11g → %.11g at %.11g", w, left, right, speed)
	}
	for known, value := range [...]float64{Left: w.Left, Right: w.Right, Speed: w.Speed} {
		if speed != 0 {
			wantAmong(t, find(t, m, Known(known), value), left, right, 1e-8)
		}
	}
	checkPortrait(t, m, w)
}

func TestDynamicCapillarityMatchesReference(t *testing.T) {
	for _, row := range someRows(t, "buckley-leverett") {
		wantFirst(t, typed(t, dynamicCapillarity, row[0], row[1]), row[2], 0, row[3])
	}
	const threshold = 0.6348256641
	find(t, typed(t, dynamicCapillarity, 2, threshold+1e-8), Right, 0)
	_, err := Find(typed(t, dynamicCapillarity, 2, threshold-1e-8), Right, 0)
	wantNone(t, err, "classical")
}

func TestMobilityMatchesReference(t *testing.T) {
	for _, row := range someRows(t, "mobility") {
		wantFirst(t, typed(t, withMobility, row[0], row[1]), row[3], row[2], row[4])
	}
}

func TestStateDependentCoefficientsMatchReference(t *testing.T) {
	for _, row := range someRows(t, "state-dependent") {
		wantFirst(t, typed(t, stateDependent, row[0]), row[1], row[2], row[3])
	}
}

func TestKortewegMatchesReference(t *testing.T) {
	for _, row := range someRows(t, "korteweg") {
		wantFirst(t, typed(t, korteweg, row[0], row[1]), row[3], row[4], row[2])
	}
}

func TestBBMBurgersFolds(t *testing.T) {
	const tau = 6
	m := typed(t, bbmBurgers, tau)
	wantAmong(t, find(t, m, Right, -0.8), 0.5287607139, -0.8, 1e-9)
	// Both of the waves from this state have s·(u₋ + u₊)² = 2/(9τ).
	waves := find(t, m, Left, 0.6)
	for _, w := range waves {
		if miss := w.Speed*(w.Left+w.Right)*(w.Left+w.Right) - 2.0/(9*tau); math.Abs(miss) > 1e-10 {
			t.Errorf("%+v misses by %g", w, miss)
		}
	}
	if len(waves) != 2 {
		t.Errorf("got %+v, want two waves", waves)
	}
	_, err := Find(typed(t, bbmBurgers, 2.6), Right, -0.8)
	wantNone(t, err, "classical")
}

func TestFilmsWithOtherMobilities(t *testing.T) {
	for _, c := range []struct {
		flux, mobility string
		left, right    float64
	}{
		{"u^2 - u^3", "1", 0.5122674744, 0.1},
		{"u^2 - u^3", "(u^3 + 0.1*u^2)", 0.5609735719, 0.1},
		{"-u^3", "1", -0.7668606047 * 2, 2},
		{"-u^3", "1", 0.7668606047e-3, -1e-3},
	} {
		m := typed(t, "u_t + (%s)_x = -(%s*u_xxx)_x", c.flux, c.mobility)
		wantFirst(t, m, c.left, c.right, m.ShockSpeed([]float64{c.left}, []float64{c.right}))
	}
}

func TestElasticBarHoweverItIsTyped(t *testing.T) {
	for _, m := range []*model.Model{
		typed(t, elasticBar, -1, 1),
		typed(t, "v_t = (w^3 - w)_x + v_xx - w_xxx; w_t = v_x"),
		typed(t, "w_t + 2*v_x = 0; 2*v_t + (w^3 - w)_x = 2*v_xx + w_xxx"),
	} {
		wantFirst(t, m, -1.1075327458, 0.9661113895, 0.3)
	}
	for _, c := range [][3]float64{{-1, 4, 2}, {0.5, 3, 1}, {-1, 0.3, 0.6}} {
		m, alpha, s := c[0], c[1], c[2]
		sum, jump := -s*math.Sqrt(2/alpha)/3, 2*math.Sqrt(s*s*(1-1/(6*alpha))-m)
		wantFirst(t, typed(t, elasticBar, m, alpha), (sum-jump)/2, (sum+jump)/2, s)
	}
	_, err := Find(typed(t, elasticBar, 0.5, 1), Speed, 1.2) // s²(1 − 2/(3α)) < m
	wantNone(t, err, "classical")
}

// Each flux is made for the profile u′ = v(u), which falls from 2 to 1 at speed 0.3.
func TestManufacturedRegularisations(t *testing.T) {
	skipIfShort(t)
	profile := strings.NewReplacer("u_xxxx", "((u-1)*(u-2)*(2*u-3)*((2*u-3)^2 + 8*(u-1)*(u-2)))",
		"u_xxx", "((u-1)*(u-2)*(6*u^2 - 18*u + 13))", "u_xx", "((u-1)*(u-2)*(2*u-3))",
		"u_x", "((u-1)*(u-2))")
	for _, r := range []string{
		"0.3*u_x^3 + u_xx",
		"0.3*u_x/sqrt(1 + 9*u_x^2) + u_xx/(1 + u_x^2)^1.5",
		"0.3*u_x + u_xx + u_xx^3",
		"0.3*u_x + u*u_xx - 2*u_x^2",
		"u_x + 0.3*u_xx - (1 + u_x^2)*u_xxx",
		"0.5*u_x + u_xx - 0.05*u_xxxx",
		"0.5*u_x + u_xx - 0.5*u_xxx + 0.1*u_xxxx",
	} {
		t.Run(r, func(t *testing.T) {
			m := typed(t, "u_t + (0.3*u + %s)_x = (%s)_x", profile.Replace(r), r)
			checkPortrait(t, m, wantAmong(t, find(t, m, Left, 2), 2, 1, 1e-9))
		})
	}
}

// A small fifth derivative moves the cubic model's wave in proportion.
func TestFifthDerivativeIsARegularPerturbation(t *testing.T) {
	skipIfShort(t)
	shift := func(c float64) float64 {
		w := find(t, typed(t, "u_t + (u^3)_x = u_xx + 4*u_xxx - %v*u_xxxxx", c), Left, 2)[0]
		if w.Unsearched == "" || w.Noise > 1e-8 {
			t.Errorf("got %+v", w)
		}
		return w.Right + 2 - math.Sqrt(2.0/36)
	}
	if small, twice := shift(0.05), shift(0.1); math.Abs(twice/small-2) > 0.15 {
		t.Errorf("the right state moves by %g, and then by %g", small, twice)
	}
}

// As the medium ahead dries out, the plateau fills: the mobility stops the orbit ever nearer to 1.
func TestDryStateGivesTheLimitOfWetOnes(t *testing.T) {
	skipIfShort(t)
	m := typed(t, withMobility, 2, 0.25)
	w := find(t, m, Right, 0)[0]
	if !w.Limit || w.Left != 1 || w.Right != 0 || math.Abs(w.Speed-1) > 1e-14 || w.Noise > 1e-6 {
		t.Errorf("got %+v", w)
	}
	checkPortrait(t, m, w)
	// With a mobility that vanishes more slowly the limit lies inside.
	m = typed(t, "u_t + (u^2/(u^2 + 2*(1-u)^2))_x = (u*(u_x + u_xt))_x")
	if w, wet := find(t, m, Right, 0)[0], find(t, m, Right, 1e-7)[0]; !w.Limit || w.Distance(wet.Left, 0) > 1e-5 {
		t.Errorf("got %+v, and %+v beside it", w, wet)
	}
}

func TestWhatCannotBeSettledIsNotDenied(t *testing.T) {
	skipIfShort(t)
	for equation, state := range map[string]float64{
		"u_t + (u^3)_x = u_xx + (u_xx^3)_x":            2,
		"u_t + (u^3)_x = u_xx + 4*(u^2*u_xx)_x":        2,
		"u_t + (u^2 - u^3)_x = -((u^3 + u^4)*u_xxx)_x": 0,
		"u_t + (u^3)_x = u_xx + u_xxxxx":               0.01,
	} {
		m := typed(t, "%s", equation)
		waves, err := Find(m, Argument(m), state)
		if _, none := errors.AsType[*NoWaveError](err); none || err == nil {
			t.Errorf("%s: got %+v, %v", equation, waves, err)
		}
	}
	_, err := Find(typed(t, "u_t + (u^3)_x = ((1 + u^2)*u_x)_x"), Left, 2)
	wantNone(t, err, "viscosity alone")
}
