package kinetic_test

import (
	"errors"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

// lawFamilies draws requests for equations that have no fused kernel, or from the side that is not the usual one.
var lawFamilies = []functionFamily{
	{"dynamic capillarity", 2, 12, func(s sampler) kinetic.FunctionRequest {
		params := map[string]float64{"M": s.logBetween(0.5, 3), "tau": s.between(2, 6)}
		return kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.BuckleyLeverett, Params: params}, States: []float64{s.between(0, 0.15)},
		}
	}},
	{"a weak, fast shock under u_xxt", 1, 6, func(s sampler) kinetic.FunctionRequest {
		params := map[string]float64{"tau": s.between(500, 2000)}
		return kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.BuckleyLeverett, Params: params}, States: []float64{s.between(0.56, 0.58)},
		}
	}},
	{"bbm-burgers", 2, 12, func(s sampler) kinetic.FunctionRequest {
		m := typedLaw(0, map[string]float64{"tau": s.between(6, 30)}, "u_t + (u - u^3)_x = eps*u_xx + tau*eps^2*u_xxt")
		return kinetic.FunctionRequest{Model: m, States: []float64{s.oneOf(-1, 1) * s.between(0.6, 0.85)}}
	}},
	{"coefficients that vary", 1, 12, func(s sampler) kinetic.FunctionRequest {
		m := typedLaw(s.between(3, 10), map[string]float64{"b": s.between(0, 1), "c": s.between(-0.5, 0.5)},
			"u_t + (u^3)_x = eps*((1 + b*u^2)*u_x)_x + alpha*eps^2*(exp(c*u)*u_xx)_x")
		return kinetic.FunctionRequest{Model: m, States: []float64{s.oneOf(-1, 1) * s.between(1, 1.5)}}
	}},
	{"a film with slip", 1, 8, func(s sampler) kinetic.FunctionRequest {
		m := typedLaw(0, map[string]float64{"b": s.between(0.2, 1)}, "h_t + (h^2 - h^3)_x = -((h^3 + b*h)*h_xxx)_x")
		return kinetic.FunctionRequest{Model: m, States: []float64{s.oneOf(s.between(0.15, 0.3), s.between(0.4, 0.6))}}
	}},
	{"the cubic from the right", 2, 12, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Alpha: s.between(1, 10)},
			States: []float64{s.oneOf(-1, 1) * s.between(0.6, 5)}, Side: kinetic.KnownRight,
		}
	}},
	{"the elastic bar by its speed", 2, 12, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.Elastic, Alpha: s.between(1, 5)}, Speeds: []float64{s.between(-1, 1)},
		}
	}},
	{"the elastic bar by a state", 2, 12, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Elastic, Alpha: s.between(1, 5)},
			States: []float64{s.oneOf(-1, 1) * s.between(1.02, 1.5)},
			Side:   []kinetic.Known{kinetic.KnownLeft, kinetic.KnownRight}[s.IntN(2)],
		}
	}},
	{"a supersonic shock", 1, 6, func(s sampler) kinetic.FunctionRequest {
		m := typedLaw(s.between(200, 500), nil, "w_t = v_x", "v_t = (w - w^3)_x + eps*v_xx + alpha*eps^2*v_xxt")
		if s.IntN(2) == 0 {
			return kinetic.FunctionRequest{Model: m, States: []float64{s.between(0.25, 0.33)}, Side: kinetic.KnownLeft}
		}
		return kinetic.FunctionRequest{Model: m, Speeds: []float64{s.oneOf(-1, 1) * s.between(0.94, 0.97)}}
	}},
}

func TestFunctionOfAnyLawIsWithinItsEstimateOfTheWave(t *testing.T) {
	skipIfShort(t)
	for i, family := range lawFamilies {
		t.Run(family.name, func(t *testing.T) {
			t.Parallel()
			s, count := sampler{rand.New(rand.NewPCG(11, uint64(i)))}, family.count
			if os.Getenv("KINETIC_LONG_TESTS") != "" {
				count = family.long
			}
			for range count {
				request := family.draw(s)
				request.Tol = s.logBetween(3e-5, 3e-3)
				points := findFunction(t, request)
				t.Logf("%+v", request)
				checkMeasured(t, points[0], points[1].Minus, points[1].Plus, request.Tol)
			}
		})
	}
}

// With w_t = 2v_x the velocity is half the elastic bar's, and it comes first.
func TestFunctionOfAPSystemDoesNotDependOnHowItIsTyped(t *testing.T) {
	skipIfShort(t)
	typed := typedLaw(1, nil, "v_t = (w^3 - w)_x/2 + eps*v_xx - alpha*eps^2*w_xxx/2", "w_t = 2*v_x")
	request := kinetic.FunctionRequest{Model: typed, States: []float64{elasticPlus}, Side: kinetic.KnownRight}
	if field, side := request.Given(); field != "w" || side != kinetic.KnownRight {
		t.Errorf("the states are those of %s on the %s", field, side)
	}
	jump := -0.3 * (elasticPlus - elasticMinus) / 2
	for _, request := range []kinetic.FunctionRequest{
		{Model: typed, Speeds: []float64{0.3}},
		{Model: typed, States: []float64{elasticMinus}, Side: kinetic.KnownLeft},
		{Model: typed, Jumps: []float64{jump}, TauLeft: elasticMinus, TauRight: elasticPlus},
	} {
		points := findFunction(t, request)
		checkMeasured(t, points[0], elasticMinus, elasticPlus, 1e-4)
		if wave := points[1]; math.Abs(points[0].Speed-0.3) > 1e-4 || pointDistance(wave, points[0]) > 1e-4 ||
			math.Abs(points[0].Dissipation/wave.Dissipation-1) > 1e-3 {
			t.Errorf("got %+v", points)
		}
	}
}

func TestFunctionChoosesTheElasticBarsPhasesForItsJumps(t *testing.T) {
	for _, c := range []struct{ m, want float64 }{{-4, 2}, {9, 3}} {
		bar := kinetic.Model{Equation: kinetic.Elastic, Alpha: 1, Params: map[string]float64{"m": c.m}}
		left, right, err := kinetic.FunctionRequest{Model: bar, Jumps: []float64{0}}.Volumes()
		if err != nil || math.Abs(left+c.want) > 1e-9 || math.Abs(right-c.want) > 1e-9 {
			t.Errorf("at m = %g got %g and %g, %v, want ∓%g", c.m, left, right, err, c.want)
		}
	}
}

// The cubic's classical shock from u₋ ends at −u₋/2, so that which ends at u₊ comes from −2u₊.
func TestFunctionGivesTheClassicalShockThatSendsAStateOut(t *testing.T) {
	skipIfShort(t)
	for _, p := range findFunction(t, kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 1}, States: []float64{-0.3}, Side: kinetic.KnownRight,
	}) {
		if p.Kind != kinetic.PointClassical || math.Abs(p.Minus-0.6) > 1e-12 || p.Plus != -0.3 || p.Dissipation >= 0 {
			t.Errorf("got %+v, want the classical shock 0.6 → −0.3", p)
		}
	}
}

func TestFunctionOfAConvexFluxIsClassical(t *testing.T) {
	for _, equation := range []kinetic.Equation{kinetic.Burgers, kinetic.KdV} {
		request := kinetic.FunctionRequest{Model: kinetic.Model{Equation: equation}, States: []float64{1}}
		for _, p := range findFunction(t, request) {
			if p.Kind != kinetic.PointClassical || p.Reason == "" || !math.IsNaN(p.Plus) {
				t.Errorf("%s: got %+v", equation, p)
			}
		}
	}
}

func TestFunctionSaysWhyAnEquationOrASideWillNotDo(t *testing.T) {
	type request = kinetic.FunctionRequest
	one := []float64{1}
	coupled := typedLaw(0, nil, "a_t + (a*b)_x = 0", "b_t + (b^2)_x = b_xx")
	supersonic := typedLaw(0, nil, "w_t = v_x", "v_t = (w + w^3)_x + v_xx + v_xxt")
	for want, r := range map[string]request{
		"cannot be written as u_t + F_x = 0": {Model: typedLaw(0, nil, "u_t = u_xx + u"), States: one},
		"it depends on x or t":               {Model: typedLaw(0, nil, "u_t + (x*u^3)_x = u_xx"), States: one},
		"it has 3 fields":                    {Model: typedLaw(0, nil, "a_t = b_x", "b_t = c_x", "c_t = c_xx"), Speeds: one},
		"neither of its equations":           {Model: coupled, Jumps: one},
		"must be left or right":              {Model: elasticBar, States: one, Side: kinetic.KnownSpeed},
		"needs a side":                       {Model: elasticBar, States: one},
		"belongs to states":                  {Model: elasticBar, Speeds: one, Side: kinetic.KnownLeft},
		"in place of speeds":                 {Model: elasticBar, Speeds: one, States: one},
		"supersonic":                         {Model: supersonic, Jumps: one},
	} {
		_, err := r.Cost()
		if _, ok := errors.AsType[*kinetic.InputError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an input error with %q", err, want)
		}
	}
}
