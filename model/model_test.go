package model

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/scheme"
)

var testParams = map[string]float64{"eps": 0.5, "alpha": 3, "g": 9.8}

// typed reads equations that are parted by semicolons.
func typed(text string) (*Model, error) {
	return New(Definition{Equations: strings.Split(text, ";"), Params: testParams})
}

func must(t *testing.T, text string) *Model {
	t.Helper()
	m, err := typed(text)
	if err != nil {
		t.Fatalf("%s: %v", text, err)
	}
	return m
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestShapesAreFoundHoweverTheyAreTyped(t *testing.T) {
	for text, want := range map[string]struct {
		shape           Shape
		eps, beta, flux float64 // the flux is f(2)
	}{
		"u_t + (u^3)_x = eps*u_xx + alpha*eps^2*u_xxx":                         {ViscousDispersive, 0.5, 0.75, 8},
		"2*u_t + 6*u^2*u_x = (u_x + 3u_xx)_x":                                  {ViscousDispersive, 0.5, 1.5, 8},
		"q_t + 6q q_x + q_xxx = 0":                                             {ViscousDispersive, 0, -1, 12},
		"h_t + (h^2 - h^3)_x = -(h^3*(h_xxx - eps*h_x))_x":                     {Lubrication, 0.5, 1, -4},
		"h_t + h_x + 3*h^2*h_x*h_xxx + h^3*h_xxxx = 0":                         {Lubrication, 0, 1, 2},
		"u_t - u_xxt + 3*u*u_x = 2*u_x*u_xx + u*u_xxx":                         {CamassaHolm, 0, 1, 6},
		"(u - u_xx)_t + (u^3)_x = eps*u_xx + (u*u_xx + u_x^2/2)_x":             {CamassaHolm, 0.5, 1, 8},
		"w_t = v_x; v_t = (w^3 - w)_x + eps*v_xx - alpha*eps^2*w_xxx":          {ViscousCapillary, 0.5, 0.75, -6},
		"w_t = v_x; v_t = (w^3)_x + w_xt":                                      {ViscousCapillary, 1, 0, -8},
		"h_t + (h^2 - h^3)_x = -((h^3 + 0.1*h^2)*h_xxx)_x":                     {General, 0.5, 0, -4},
		"h_t + (h^2)_x = -(abs(h)^3*h_xxx)_x":                                  {General, 0.5, 0, 4},
		"u_t + (u^3)_x = eps*u_xx + u_xxt":                                     {General, 0.5, 0, 8},
		"u_t - u_xxt + (u^3)_x = 3*u_x*u_xx + u*u_xxx":                         {General, 0.5, 0, 8},
		"u_t + (u^3)_x = ((1 + u^2)*u_x)_x + ((1 + u^2/2)*(exp(u/2)*u_x)_x)_x": {General, 0.5, 0, 8},
	} {
		m := must(t, text)
		if p := m.Parts(); m.Shape() != want.shape || p.Eps != want.eps || p.Beta != want.beta || p.Law.At(2) != want.flux {
			t.Errorf("%s: got shape %d with %v, %v and %v, want %v", text, m.Shape(), p.Eps, p.Beta, p.Law.At(2), want)
		}
	}
}

// jetsAt evaluates an expression with derivatives at a fixed, unremarkable point.
func jetsAt(t *testing.T, e *formula.Expr) float64 {
	t.Helper()
	jets, ok := InJets(e)
	if !ok {
		t.Fatal("the expression is too large")
	}
	var at point
	for i := range at {
		at[i] = 0.5 + 0.4*math.Sin(float64(i*i+1))
	}
	return jets.At(at[:])
}

func TestConservationForm(t *testing.T) {
	for text, conserves := range map[string]bool{
		"u_t + u*u_x = 0":                                true,
		"u_t + u_x/(1 + u^2) = 0":                        true,
		"u_t + u*exp(-u^2)*u_x = u_xx":                   true,
		"u_t = u_xx/(1 + u^2) - 2*u*u_x^2/(1 + u^2)^2":   true,
		"u_t = (2 + sin(u))*u_xx + cos(u)*u_x^2":         true,
		"u_t + u*u_xxx = 0":                              true,
		"u_t = u_xx/(1 + u_x^2)":                         true,
		"u_t + sin(x)*u_x + cos(x)*u = 0":                true,
		"u_t + (1 + t)*u*u_x = 0":                        true,
		"u_t = (1 + u^2)*u_xxt + 2*u*u_x*u_xt":           true,
		"h_t + h*u_x + u*h_x = 0; u_t + u*u_x + g*h_x=0": true,
		"u_t + u_x^2 = u_xx":                             false,
		"u_t + x*u_x = 0":                                false,
		"u_t + u*u_x = u^2*u_xx":                         false,
		"u_t = max(u - 100, 0)*u_xx":                     false,
		"u_t + u*u_x = -u":                               false,
		"v_t + w*v_x = 0; w_t = 0":                       false,
	} {
		m := must(t, text)
		if m.Conserves(0) != conserves {
			t.Errorf("%s: conserves is %v", text, !conserves)
		}
		sys, _ := readSystem(m.definition)
		asTyped := formula.Number(0)
		for _, term := range sys.terms[0] {
			e, _ := sys.withRates(term.Expr, []*formula.Expr{formula.Var(Jet(Rate, 0)), nil})
			asTyped = asTyped.Plus(e)
		}
		near(t, text, jetsAt(t, m.balances[0].whole()), jetsAt(t, asTyped), 1e-13)
	}
}

func TestRefusalsNameTheTerm(t *testing.T) {
	for text, cause := range map[string]string{
		"u_t + u*u_x = -eps*u_xx":                   "ill-posed: the term eps*u_xx",
		"u_t + u_xx = u_xxxx + u_xxxxx":             "ill-posed: the term u_xxxx ",
		"u_t + u_xxt + u_x = 0":                     "ill-posed: the term u_xxt",
		"w_t = v_x; v_t = -w_x":                     "ill-posed: the term w_x",
		"w_t = v_x; v_t = w_x + v_xx + w_xxx":       "ill-posed: the term w_xxx",
		"a_t = b_x; b_t = -a_x; c_t = 0":            "ill-posed: the term a_x",
		"u_t = u_xxxxxx":                            "the term u_xxxxxx has a derivative of order 6",
		"u_t = (u*(u*u_xxx)_xx)_x":                  "has a derivative of order 6",
		"u_tt = u_xx":                               "the term u_tt has a second time derivative",
		"u_t = u_xxxt":                              "the term u_xxxt has more than 2",
		"u_t + u_t^2 = 0":                           "the term u_t^2 is not linear",
		"u_xt = u":                                  "no term in u_t",
		"u_x = u":                                   "no time derivative",
		"u_t + u*u_x":                               "no = sign",
		"u_t = nu*u_xx":                             `unknown name "nu"`,
		"u_t = v_x":                                 `unknown name "v"`,
		"u_t = (c(u)*u_x)_x":                        `unknown function "c"`,
		"u_t = eps_x":                               "eps is a constant",
		"u_t = 0; u_t = 1":                          "in equation 2, u has an equation already",
		"u_t + v_t = 0; u_t - v_t = 1":              "time derivatives of u and v",
		"u_t = u_xxt; v_t = u_t":                    "only a solve can give",
		"a_t = 0; b_t = 0; c_t = 0; d_t = 0; f_t=0": "from 1 to 4 equations",
	} {
		if _, err := typed(text); err == nil || !strings.Contains(err.Error(), cause) {
			t.Errorf("%s: got %v, want %q", text, err, cause)
		}
	}
}

func TestPosednessFollowsTheState(t *testing.T) {
	for _, text := range []string{
		"u_t + u*u_x + u_xx + u_xxxx = 0", "u_t + u_xxx - u_xxxxx = 0", "u_t = u_xxt - u_xx", "u_t = u*(1 - u)",
		"v_t = w_xx; w_t = -v_xx", "w_t = v_x; v_t = -w_x + v_xx", "a_t = b_x; b_t = a_x; c_t + c_x = a",
		"v_t + ((v^2 + w^2)*v)_x = 0.1*w_xx; w_t + ((v^2 + w^2)*w)_x = -0.1*v_xx",
		"h_t + (h*u)_x = 0; (h*u)_t + (h*u^2 + g*h^2/2)_x = (h*u_x)_x",
	} {
		m := must(t, text)
		if err := m.CheckState([]float64{0.7, 0.2, 0.1}[:len(m.fields)], 0, 0); err != nil {
			t.Errorf("%s: %v", text, err)
		}
	}
	m := must(t, "u_t + u_x = ((u - 1)*u_x)_x")
	err := m.CheckRange(0.5)
	if m.CheckRange(2) != nil || err == nil || !strings.Contains(err.Error(), "at u = 0.5: the term ((u - 1)*u_x)_x") {
		t.Errorf("got %v", err)
	}
}

func TestLaws(t *testing.T) {
	const value, speed = 0.7, 0.3
	for text, want := range map[string][MaxWaveOrder + 1]float64{
		"u_t + (u^3)_x = eps*u_xx + 2*u_xxt":                   {0, -0.5, 2 * speed},
		"u_t + (u^2)_x = -(u^2*u_xxx)_x":                       {0, 0, 0, value * value},
		"u_t + (u^2)_x = u_xxt + 2*u_x*u_xx + u*u_xxx":         {0, 0, speed - value},
		"w_t = v_x; v_t + (1/w)_x = (v_x/w)_x - 2*w_xxx":       {0, speed / value, 2},
		"v_t - (0.5/w)_x = (v_x/w)_x + w_xxx; w_t + 2*v_x = 0": {0, speed / value, 2},
	} {
		law, err := must(t, text).Law()
		if err != nil {
			t.Fatalf("%s: %v", text, err)
		}
		for k, c := range law.Linearised(value, speed) {
			near(t, text, c, want[k], 1e-15)
		}
		state := []float64{3, 4}[:len(law.Model.fields)]
		if !slices.Equal(law.FromStandard(law.ToStandard(state)), state) || law.System && law.Flux.At(2) != 0.5 {
			t.Errorf("%s: the standard form is wrong", text)
		}
	}
	for text, reason := range map[string]string{
		"u_t + u*u_x = sin(x)": "depends on x", "u_t + u*u_x = -u": "cannot be written as u_t + F_x",
		"h_t + q_x = 0; q_t + (q^2/h + h^2)_x = 0": "depends on q itself", "v_t = w_xx; w_t = -v_xx": "neither",
	} {
		if _, err := must(t, text).Law(); err == nil || !strings.Contains(err.Error(), reason) {
			t.Errorf("%s: got %v, want %q", text, err, reason)
		}
	}
}

func TestShocksMatchTheClosedForms(t *testing.T) {
	const a, b = 0.6, -0.2
	left, right := []float64{a}, []float64{b}
	cubic, film := must(t, "u_t + (u^3)_x = 0"), must(t, "u_t + (u^2 - u^3)_x = 0")
	near(t, "the cubic speed", cubic.ShockSpeed(left, right), a*a+a*b+b*b, 1e-15)
	near(t, "the cubic dissipation", cubic.Dissipation(left, right), (b-a)*(b-a)*(b*b-a*a)/4, 1e-15)
	near(t, "the film's dissipation", film.Dissipation(left, right), (a-b)*(a-b)*(a-b)*(3*a+3*b-2)/12, 1e-15)

	fluid := ViscousCapillary.Model(RTPressure(1.005), 1, 1)
	p := fluid.law.Flux.At
	speed := -math.Sqrt(-(p(1.9) - p(0.86)) / (1.9 - 0.86))
	left, right = []float64{0.86, 0.3}, []float64{1.9, 0.3 - speed*(1.9-0.86)}
	near(t, "the fluid's speed", fluid.ShockSpeed(left, right), speed, 1e-15)
	balance := -speed*(fluid.Entropy(right)-fluid.Entropy(left)) + p(1.9)*right[1] - p(0.86)*left[1]
	near(t, "the fluid's dissipation", fluid.Dissipation(left, right), balance, 1e-13)
}

func TestPressureLaws(t *testing.T) {
	for _, inflection := range []float64{1.01026, 1.85114} {
		near(t, "p″", RTPressure(1.005).Jet(inflection).Curvature, 0, 1e-4)
	}
	for tau, want := range map[float64]float64{0.5: 6.5, 1.5: 5, 3: 4.5, 20: -1.2} {
		near(t, "the piecewise law", PiecewisePressure().At(tau), want, 1e-14)
	}
	for law, want := range map[*formula.Formula]float64{
		RTPressure(0.9): 1.0 / 3, ZetaPressure(8, 1.4): 1.0 / 3,
		formula.Must("8/(3*tau - 1) - 3/tau^2", "tau", nil): 1.0 / 3, formula.Must("tau^-1.4", "tau", nil): 0,
	} {
		m := ViscousCapillary.Model(law, 1, 1)
		if floor, pole := m.Floor(); !pole || floor != want || m.CheckRange(floor) == nil || m.CheckRange(floor+0.01) != nil {
			t.Errorf("%v: the pole at %v was not found", law, want)
		}
	}
}

func TestFilmRefusals(t *testing.T) {
	film := must(t, "u_t + (u^2 - u^3)_x = -(u^3*u_xxx)_x")
	if film.CheckRange(-1e-3) == nil || film.CheckScheme(scheme.Scheme{Order: 4, RK: 4}) == nil {
		t.Error("a negative height or order 4 was accepted")
	}
}

func TestMeasure(t *testing.T) {
	fluid := ViscousCapillary.Model(RTPressure(1), 1, 1)
	got := Measure(fluid, 0.5, [][]float64{{4.0 / 3, 5.0 / 6, 2}, {0, 3, 1}})
	if !got.Finite || got.Min != [MaxFields]float64{5.0 / 6, 0} || got.Max != [MaxFields]float64{2, 3} {
		t.Errorf("got %+v", got)
	}
	near(t, "the strain", got.Strain, 8, 1e-14)
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if Measure(fluid, 1, [][]float64{{1, 1, 1}, {0, bad, 1}}).Finite {
			t.Errorf("%v passed as finite", bad)
		}
	}
	got = Measure(must(t, "u_t + u_xx^2 = u_xx"), 0.5, [][]float64{{5, 6, 9, 8}})
	near(t, "the largest second difference", got.Steepest[0][1], 16, 0)
}

func FuzzNew(f *testing.F) {
	for _, seed := range []string{
		"u_t + (u^3)_x = eps*u_xx + alpha*eps^2*u_xxx", "w_t = v_x; v_t = (w^3)_x + (v_x/w)_x", "u_t = (u*(u_x + u_xt))_x",
		"h_t + (h*u)_x = 0; (h*u)_t = sin(x - t)", "u_t = u*(u*u_xt)_x + exp(u_x)*u_xx", "(u - u_xx)_t = max(u, 0)*u_x", "u_t = (x)_xx",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := typed(text)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the error has several lines: %q", err)
			}
			return
		}
		state := [][]float64{{1, 2, 1}, {0, 1, 3}, {1, 1, 1}, {2, 1, 0}}[:len(m.fields)]
		s := scheme.Scheme{Order: 6, RK: 4}
		if dt := m.Over([2]float64{0, 1}, 1).Step(s, 0.1, Measure(m, 0.1, state)); dt < 0 || m.discrete.Reach(s) < 0 {
			t.Errorf("the step is %v", dt)
		}
		if err := m.CheckState([]float64{1, 2, 3, 4}[:len(m.fields)], 0, 0); err != nil && err.Error() == "" {
			t.Error("the refusal is empty")
		}
	})
}

func BenchmarkNew(b *testing.B) {
	flux := formula.Must("u^3", "u", nil)
	for b.Loop() {
		ViscousDispersive.Model(flux, 1, 4)
	}
}
