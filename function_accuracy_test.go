package kinetic_test

import (
	"math"
	"math/rand/v2"
	"os"
	"testing"

	"github.com/nonclassical/kinetic"
)

func findFunction(t *testing.T, request kinetic.FunctionRequest) []kinetic.Point {
	t.Helper()
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		t.Fatal(err)
	}
	defer func() {
		if err := solver.Close(); err != nil {
			t.Error(err)
		}
	}()
	points, err := solver.Function(t.Context(), request)
	if err != nil {
		t.Fatal(err)
	}
	return points
}

func pointDistance(a, b kinetic.Point) float64 {
	return max(math.Abs(a.Minus-b.Minus), math.Abs(a.Plus-b.Plus))
}

// sampler draws the settings of a request.
type sampler struct{ *rand.Rand }

func (s sampler) between(lo, hi float64) float64 { return lo + (hi-lo)*s.Float64() }

func (s sampler) logBetween(lo, hi float64) float64 {
	return math.Exp(s.between(math.Log(lo), math.Log(hi)))
}

func (s sampler) oneOf(values ...float64) float64 { return values[s.IntN(len(values))] }

// scheme leaves the order to the solver half of the time.
func (s sampler) scheme(r kinetic.FunctionRequest, orders ...float64) kinetic.FunctionRequest {
	if s.IntN(2) == 0 {
		r.Orders, r.Wide = []int{int(s.oneOf(orders...))}, s.IntN(2) == 0
	}
	return r
}

type functionFamily struct {
	name        string
	count, long int // the number of samples, and that in a long run
	draw        func(s sampler) kinetic.FunctionRequest
}

var functionFamilies = []functionFamily{
	{"cubic", 40, 300, func(s sampler) kinetic.FunctionRequest {
		alpha := s.logBetween(0.05, 100)
		state := s.oneOf(-1, 1) * math.Sqrt(8/(9*alpha)) * (1 + s.logBetween(0.02, 40))
		return s.scheme(kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha}, States: []float64{state}, Tol: s.logBetween(1e-5, 1e-2),
		}, 6, 8, 10)
	}},
	{"cubic to many digits", 5, 40, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: s.between(1, 10)}, States: []float64{s.between(1.1, 10)}, Tol: s.logBetween(1e-7, 1e-5),
		}
	}},
	{"cubic at order 4", 3, 20, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Alpha: s.between(2, 20)},
			States: []float64{s.between(1, 5)}, Tol: s.logBetween(5e-4, 1e-2), Orders: []int{4}, RK: int(s.oneOf(4, 6, 8)),
		}
	}},
	{"thin film", 8, 60, func(s sampler) kinetic.FunctionRequest {
		return s.scheme(kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.ThinFilm, Delta: s.between(0, 0.3)},
			States: []float64{s.oneOf(s.between(0.14, 0.23), s.between(0.45, 0.65))}, Tol: s.logBetween(3e-5, 1e-2),
		}, 8, 10)
	}},
	{"thin film with a weak shock", 4, 40, func(s sampler) kinetic.FunctionRequest {
		return s.scheme(kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.ThinFilm, Delta: s.between(0, 0.05)},
			States: []float64{s.oneOf(s.between(0.22, 0.3), s.between(0.38, 0.45))}, Tol: s.logBetween(1e-5, 1e-3),
		}, 6, 8, 10)
	}},
	{"camassa-holm", 4, 30, func(s sampler) kinetic.FunctionRequest {
		return s.scheme(kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: s.logBetween(1000, 5000)},
			States: []float64{s.between(-0.33, -0.24)}, Tol: s.logBetween(1e-5, 1e-2),
		}, 6, 8, 10)
	}},
	{"fluid", 8, 60, func(s sampler) kinetic.FunctionRequest {
		return s.scheme(kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: s.between(1, 6)},
			Speeds: []float64{s.between(-0.4, -0.3)}, Tol: s.logBetween(1e-5, 1e-2),
		}, 6, 8, 10)
	}},
	{"fluid with two phases", 3, 25, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: s.between(0.7, 2), Temperature: s.between(0.88, 0.97)},
			Speeds: []float64{s.between(-0.15, 0.2)}, Tol: s.logBetween(3e-5, 1e-2),
		}
	}},
	{"fluid by jumps", 3, 25, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: s.between(1, 4)},
			Jumps: []float64{s.between(0.1, 0.9)}, Tol: s.logBetween(1e-5, 1e-2),
		}
	}},
	{"quintic flux", 5, 40, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Alpha: s.between(1.5, 5), Flux: "u^5 - 5*u^3 + 4*u"},
			States: []float64{s.oneOf(-1, 1) * s.oneOf(s.between(0.2, 0.8), s.between(1.6, 2.5))}, Tol: s.logBetween(1e-6, 1e-2),
		}
	}},
	{"buckley-leverett flux", 5, 40, func(s sampler) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Alpha: -s.between(2, 8), Flux: "u^2/(u^2 + (1-u)^2/2)"},
			States: []float64{s.between(0.6, 0.9)}, Tol: s.logBetween(1e-6, 1e-2),
		}
	}},
	{"tabled flux", 2, 20, func(s sampler) kinetic.FunctionRequest {
		var table [][2]float64
		for u := -3.0; u <= 3; u += 0.25 {
			table = append(table, [2]float64{u, u * u * u})
		}
		return kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.Cubic, Alpha: s.between(2, 8), Table: table},
			States: []float64{s.between(1, 2.5)}, Tol: s.logBetween(1e-4, 1e-2),
		}
	}},
	// The stable step of such a shock hardly depends on the mesh.
	{"camassa-holm with a fast shock", 3, 30, func(s sampler) kinetic.FunctionRequest {
		return s.scheme(kinetic.FunctionRequest{
			Model:  kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: s.logBetween(0.3, 3), Flux: "u^3 - 30*u"},
			States: []float64{s.oneOf(-1, 1) * s.between(0.8, 2)}, Tol: s.logBetween(1e-4, 1e-3),
		}, 6, 8, 10)
	}},
}

func TestFunctionErrorIsWithinItsEstimateAndTheEstimateWithinTol(t *testing.T) {
	onlyIfLong(t)
	for seed, family := range functionFamilies {
		t.Run(family.name, func(t *testing.T) {
			t.Parallel()
			count, s := family.count, sampler{rand.New(rand.NewPCG(uint64(seed), 1))}
			if os.Getenv("KINETIC_LONG_TESTS") == "1" {
				count = family.long
			}
			worst, work := 0.0, int64(0)
			for range count {
				request := family.draw(s)
				points := findFunction(t, request)
				pde, trueError := points[0], math.Inf(1)
				for _, wave := range points[1:] {
					trueError = min(trueError, pointDistance(pde, wave))
				}
				if pde.Kind != kinetic.PointUndercompressive || !pde.Resolved || pde.Warning != "" ||
					!(trueError <= pde.ErrorEstimate && pde.ErrorEstimate <= request.Tol) {
					t.Errorf("the error is %.2g for %+v:\n%+v", trueError, request, pde)
				}
				worst, work = max(worst, trueError/pde.ErrorEstimate), work+pde.NodeSteps
			}
			t.Logf("%d samples, %.1e node-steps; the error was at most %.2f of its estimate", count, float64(work), worst)
		})
	}
}

func TestFunctionOfTheCubicMatchesItsFormula(t *testing.T) {
	skipIfShort(t)
	const alpha = 4
	request := kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha}, Method: kinetic.MethodPDE}
	for state := 1.0; state <= 10; state += 0.5 {
		request.States = append(request.States, state)
	}
	for i, p := range findFunction(t, request) {
		minus := request.States[i]
		plus := -minus + math.Sqrt(2.0/(9*alpha))
		if p.Minus != minus || !(math.Abs(p.Plus-plus) <= p.ErrorEstimate && p.ErrorEstimate <= 1e-4) {
			t.Errorf("got %+v, want %g → %g", p, minus, plus)
		}
		speed := minus*minus + minus*p.Plus + p.Plus*p.Plus
		dissipation := (p.Plus - minus) * (p.Plus - minus) * (p.Plus*p.Plus - minus*minus) / 4
		if math.Abs(p.Speed/speed-1) > 1e-12 || math.Abs(p.Dissipation/dissipation-1) > 1e-9 {
			t.Errorf("got the speed %g and dissipation %g, want %g and %g", p.Speed, p.Dissipation, speed, dissipation)
		}
	}
}

func TestFunctionGivesNoWrongKindNearTheThreshold(t *testing.T) {
	skipIfShort(t)
	threshold := math.Sqrt(8.0 / 9)
	for _, c := range []struct {
		past float64
		want kinetic.PointKind
	}{
		{-0.9, kinetic.PointClassical}, {-0.3, kinetic.PointClassical}, {-0.01, kinetic.PointClassical},
		{-2e-5, kinetic.PointUnresolved}, {0, kinetic.PointUnresolved}, {1e-6, kinetic.PointUnresolved},
		{0.002, kinetic.PointUndercompressive}, {1 - threshold, kinetic.PointUndercompressive},
	} {
		state := threshold + c.past
		p := findFunction(t, kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 1}, States: []float64{state}})[0]
		wrong := math.Abs(p.Plus - min(-state/2, threshold/2-state))
		if unresolved := c.want == kinetic.PointUnresolved; p.Kind != c.want || p.Resolved == unresolved ||
			unresolved && (p.Reason == "" || !math.IsNaN(p.Plus)) || !unresolved && !(wrong <= p.ErrorEstimate+1e-12) {
			t.Errorf("%g past the threshold: got %+v, want it %s", c.past, p, c.want)
		}
	}
}

func TestFunctionIsClassicalWhereTheModelHasNoWave(t *testing.T) {
	skipIfShort(t)
	for _, request := range []kinetic.FunctionRequest{
		{Model: kinetic.Model{Equation: kinetic.Cubic}, States: []float64{2}},
		{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4, Flux: "u^2/(u^2 + (1-u)^2/2)"}, States: []float64{0.8}},
		{Model: kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, States: []float64{0.33}},
		{Model: kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 1}, States: []float64{1}},
		{Model: kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 4}, States: []float64{-0.5}},
	} {
		points := findFunction(t, request)
		pde, wave := points[0], points[1]
		if pde.Kind != kinetic.PointClassical || wave.Kind != kinetic.PointClassical || pde.NodeSteps == 0 ||
			pde.Warning != "" || !(pointDistance(pde, wave) < 1e-9) {
			t.Errorf("for %+v\ngot %+v\nand %+v", request, pde, wave)
		}
	}
}

func TestFunctionOfTheViscousFluidIsASonicShock(t *testing.T) {
	skipIfShort(t)
	p := findFunction(t, kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals}, Jumps: []float64{0.4}, TauLeft: 0.8, TauRight: 2,
	})[0]
	const temperature = 1.005
	pressure := func(tau float64) float64 { return 8*temperature/(3*tau-1) - 3/(tau*tau) }
	sound := math.Sqrt(24*temperature/((3*p.Minus-1)*(3*p.Minus-1)) - 6/(p.Minus*p.Minus*p.Minus))
	chord := math.Sqrt((pressure(p.Minus) - pressure(p.Plus)) / (p.Plus - p.Minus))
	if p.Kind != kinetic.PointClassical || math.Abs(p.Speed+chord) > 1e-9 || math.Abs(p.Speed+sound) > 1e-4 {
		t.Errorf("got %+v; its chord has the speed %g, and sound %g", p, chord, sound)
	}
}

func TestFunctionOfTheSchemeConvergesToTheWave(t *testing.T) {
	onlyIfLong(t)
	for _, c := range []struct {
		request kinetic.FunctionRequest
		coarse  float64
		order   float64
	}{
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 1, Alpha: 4}, States: []float64{3}}, 0.4, 4},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, States: []float64{0.5}}, 1, 4},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.CamassaHolm, Eps: 1, Alpha: 1000}, States: []float64{-0.25}, Orders: []int{4}}, 30, 4},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1, Alpha: 1}, Speeds: []float64{-0.38}}, 2.4, 4},
	} {
		t.Run(string(c.request.Model.Equation), func(t *testing.T) {
			t.Parallel()
			var errors []float64
			for _, h := range []float64{c.coarse, c.coarse / 1.5, c.coarse / 2.25} {
				request := c.request
				request.H, request.Tol = h, 2e-7
				points := findFunction(t, request)
				errors = append(errors, pointDistance(points[0], points[1]))
			}
			for i := range 2 {
				if order := math.Log(errors[i]/errors[i+1]) / math.Log(1.5); !(math.Abs(order-c.order) < 1) {
					t.Errorf("the errors %.2e fall at order %.2f, want %g", errors, order, c.order)
				}
			}
		})
	}
}
