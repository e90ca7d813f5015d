package kinetic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"regexp"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

const buckleyLeverettFlux = "u^2/(u^2 + 0.5*(1-u)^2)"

// disguise changes the units and the origin of the first field, and adds a straight line to the law.
type disguise struct{ unit, origin, constant, slope float64 }

var fieldName = regexp.MustCompile(`\b(u|tau)\b`)

// of returns the request for the field origin + unit·u, whose points are those of r.
func (d disguise) of(r kinetic.FunctionRequest) kinetic.FunctionRequest {
	for _, law := range []*string{&r.Model.Flux, &r.Model.Pressure} {
		if name := fieldName.FindString(*law); name != "" {
			inner := fieldName.ReplaceAllString(*law, fmt.Sprintf("((%s - (%v))/%v)", name, d.origin, d.unit))
			*law = fmt.Sprintf("%v*(%s) + (%v) + (%v)*%s", d.unit, inner, d.constant, d.slope, name)
		}
	}
	if r.States != nil {
		r.States = []float64{d.origin + d.unit*r.States[0]}
	}
	if r.Model.Equation == kinetic.ThinFilm {
		// The mobility u³ takes up the unit.
		cube := d.unit * d.unit * d.unit
		r.Model.Eps, r.Model.Dispersion = r.Model.Eps/cube, r.Model.Dispersion/cube
	}
	if r.Model.Equation == kinetic.CamassaHolm {
		// A speed is a state here, so the flux and the viscosity take the unit once more.
		r.Model.Flux, r.Model.Eps = fmt.Sprintf("%v*(%s)", d.unit, r.Model.Flux), r.Model.Eps*d.unit
	}
	r.Tol *= d.unit
	return r
}

func TestFunctionIsTheSameInDisguise(t *testing.T) {
	skipIfShort(t)
	type model = kinetic.Model
	const fluidLaw = "8*1.005/(3*tau - 1) - 3/tau^2"
	rounds := 1
	if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		rounds = 20
	}
	for seed, c := range []struct {
		model model
		input float64
	}{
		{model{Equation: kinetic.Cubic, Flux: "u^3", Alpha: 4}, 2},
		{model{Equation: kinetic.Cubic, Flux: "u^3", Alpha: 4}, -0.3},
		{model{Equation: kinetic.Cubic, Flux: "u^5 - 5*u^3 + 4*u", Alpha: 3}, 2.3},
		{model{Equation: kinetic.Cubic, Flux: buckleyLeverettFlux, Alpha: -10}, 0.7},
		{model{Equation: kinetic.Cubic, Flux: "-tanh(u)", Alpha: 30}, 1},
		{model{Equation: kinetic.ThinFilm, Flux: "u^2 - u^3", Eps: 0.1, Dispersion: 1}, 0.5},
		{model{Equation: kinetic.CamassaHolm, Flux: "u^3 - 30*u", Eps: 1, Dispersion: 1}, 1.5},
		{model{Equation: kinetic.VanDerWaals, Pressure: fluidLaw, Alpha: 1}, -0.38},
		{model{Equation: kinetic.VanDerWaals, Pressure: fluidLaw, Alpha: 1}, -0.6},
	} {
		t.Run(fmt.Sprint(c.model.Equation, seed), func(t *testing.T) {
			t.Parallel()
			plain := kinetic.FunctionRequest{Model: c.model, States: []float64{c.input}, Tol: 2e-3}
			if c.model.Equation == kinetic.VanDerWaals {
				plain.States, plain.Speeds = nil, plain.States
			}
			want, s := findFunction(t, plain), sampler{rand.New(rand.NewPCG(uint64(seed), 2))}
			for range rounds {
				d := disguise{unit: s.logBetween(1e-7, 1e7)}
				d.constant = d.unit * s.oneOf(-1, 1) * s.logBetween(1, 1e20)
				// The other changes are made where the model's own terms allow them.
				switch c.model.Equation {
				case kinetic.Cubic:
					d.origin, d.slope = d.unit*s.oneOf(-1, 1)*s.logBetween(1, 1e6), s.oneOf(-1, 1)*s.logBetween(1, 1e12)
				case kinetic.ThinFilm:
					d.slope = s.oneOf(-1, 1) * s.logBetween(1, 1e12)
				case kinetic.VanDerWaals:
					d.origin = d.unit * s.logBetween(1, 1e6)
				}
				checkDisguised(t, d, findFunction(t, d.of(plain)), want)
			}
		})
	}
}

func checkDisguised(t *testing.T, d disguise, got, want []kinetic.Point) {
	t.Helper()
	if len(got) != len(want) {
		t.Errorf("%+v: got %+v, want %+v", d, got, want)
		return
	}
	for i, p := range got {
		p.Minus, p.Plus = (p.Minus-d.origin)/d.unit, (p.Plus-d.origin)/d.unit
		allowed := want[i].ErrorEstimate + p.ErrorEstimate/d.unit
		if p.Kind != want[i].Kind || p.Resolved != want[i].Resolved ||
			math.IsNaN(p.Minus) != math.IsNaN(want[i].Minus) ||
			pointDistance(p, want[i]) > allowed || p.Method == kinetic.MethodWave && allowed > 1e-5 {
			t.Errorf("%+v:\ngot  %+v\nwant %+v", d, p, want[i])
		}
	}
}

func TestFunctionFindsWavesFarFromTheUsualScale(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		flux                    string
		alpha, state, tol, plus float64
	}{
		{"1e-7*(u-5000)^3", 4, 0, 1, 10000 - math.Sqrt(2/36e-7)},
		{"u^3+1", 1.6e9, 1e-4, 0, -1e-4 + math.Sqrt(2/(9*1.6e9))},
		{"(u-1)^3", 4e12, 1 + 2e-6, 1e-10, 1 + 1e-6*(-2+math.Sqrt(2.0/36))},
		{"u^3+1e12", 4, 2, 0, -2 + math.Sqrt(2.0/36)},
	} {
		for _, p := range findFunction(t, kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Flux: c.flux, Alpha: c.alpha},
			States: []float64{c.state}, Tol: c.tol,
		}) {
			if p.Kind != kinetic.PointUndercompressive || !p.Resolved || p.Warning != "" ||
				!(math.Abs(p.Plus-c.plus) <= p.ErrorEstimate && p.ErrorEstimate < 1e-3*math.Abs(c.plus)) {
				t.Errorf("%+v: got %+v", c, p)
			}
		}
	}
}

func TestTravellingWavesOfAMovedLaw(t *testing.T) {
	right := -2 + math.Sqrt(2.0/36)
	speed, dissipation := 4+2*right+right*right, (right-2)*(right-2)*(right*right-4)/4
	m := kinetic.Model{Equation: kinetic.Cubic, Flux: "(u-5000)^3 + 1e12", Alpha: 4}
	waves, err := m.TravellingWaves(kinetic.KnownSpeed, speed)
	if err != nil || len(waves) != 2 {
		t.Fatalf("got %+v, %v", waves, err)
	}
	for _, w := range waves {
		sign := math.Copysign(1, w.Left[0]-5000)
		miss := max(math.Abs(w.Left[0]-5000-2*sign), math.Abs(w.Right[0]-5000-right*sign))
		if miss > w.ErrorEstimate || w.ErrorEstimate > 1e-8 || w.Warning != "" ||
			math.Abs(w.Dissipation-dissipation) > 1e-7 {
			t.Errorf("got %+v", w)
		}
	}
}

func TestRoundingInTheLawIsOwnedUpTo(t *testing.T) {
	skipIfShort(t)
	request := kinetic.FunctionRequest{
		Model:  kinetic.Model{Equation: kinetic.Cubic, Flux: "abs(u^3 + 1e12)", Alpha: 4},
		States: []float64{2}, Method: kinetic.MethodWave,
	}
	p := findFunction(t, request)[0]
	if p.Resolved || !strings.Contains(p.Warning, "rounding") ||
		!(math.Abs(p.Plus+2-math.Sqrt(2.0/36)) <= p.ErrorEstimate) {
		t.Errorf("got %+v", p)
	}
	request.Model.Flux, request.Method = "abs(u^3 + 1e20)", kinetic.MethodBoth
	for _, p := range findFunction(t, request) {
		if p.Kind != kinetic.PointUnresolved || !strings.Contains(p.Reason, "could not tell") {
			t.Errorf("got %+v", p)
		}
	}
}

func TestFunctionFindsTheFluidsWaveThatFalls(t *testing.T) {
	skipIfShort(t)
	for _, p := range findFunction(t, kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, Speeds: []float64{0.38}, Tol: 1e-3,
	}) {
		if !p.Resolved || !(pointDistance(p, kinetic.Point{Minus: 1.86642566, Plus: 0.86152115}) <= p.ErrorEstimate) {
			t.Errorf("got %+v", p)
		}
	}
}

// The shock sends the given state out, so a run cannot hold it. In a mirror, a plain run holds the other state.
func TestFunctionGivesThePDEsValueAtAStateThatIsSentOut(t *testing.T) {
	skipIfShort(t)
	for _, c := range []float64{0.5, 0} {
		request := kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Flux: buckleyLeverettFlux, Alpha: -10},
			States: []float64{0.7}, C: c,
		}
		if c > 0 {
			request.Orders = []int{4}
		}
		points := findFunction(t, request)
		pde := points[0]
		if pde.Minus != 0.7 || pde.Plus == points[1].Plus || c > 0 && math.Abs(pde.Plus-0.0305) > 1e-4 {
			t.Errorf("got %+v", points)
		}
		request.Model.Flux, request.Model.Alpha, request.States = "-"+buckleyLeverettFlux, 10, []float64{pde.Plus}
		if back := findFunction(t, request)[0]; !(math.Abs(back.Plus-0.7) <= 2*(pde.ErrorEstimate+back.ErrorEstimate)) {
			t.Errorf("the state %g came back as %+v", pde.Plus, back)
		}
	}
}

func TestFunctionOnAPinnedMeshIsAtTheSpeedAskedFor(t *testing.T) {
	skipIfShort(t)
	points := findFunction(t, kinetic.FunctionRequest{
		Model:  kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1},
		Speeds: []float64{-0.38}, C: 0.3, Orders: []int{4},
	})
	if p := points[0]; !(math.Abs(p.Speed+0.38) < 1e-5) || p.Resolved || pointDistance(p, points[1]) < 1e-3 {
		t.Errorf("got %+v", points)
	}
}

func TestFunctionGivesUpAShockOfAnotherSpeedQuickly(t *testing.T) {
	onlyIfLong(t)
	points := findFunction(t, kinetic.FunctionRequest{
		Model:  kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.8817, Alpha: 0.215},
		Speeds: []float64{-0.294},
	})
	if wave := points[1]; !strings.HasSuffix(wave.Reason, "so the shocks are classical") {
		t.Errorf("got %+v", wave)
	}
	p := points[0]
	if p.Kind != kinetic.PointUnresolved || p.Resolved || !math.IsNaN(p.Speed) || p.NodeSteps > 2e8 ||
		!strings.Contains(p.Reason, "no wave at this speed") {
		t.Errorf("got %+v", p)
	}
}
