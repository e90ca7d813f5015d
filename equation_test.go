package kinetic_test

import (
	"encoding/csv"
	"errors"
	"math"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

var timeZero = regexp.MustCompile(`(\d|\b)t\b`)

func typedModel(params map[string]float64, equations ...string) kinetic.Model {
	return kinetic.Model{Equations: equations, Params: params}
}

func onLine(m kinetic.Model, reach, end float64) kinetic.Problem {
	return kinetic.Problem{Model: m, Domain: [2]float64{-reach, reach}, TEnd: end}
}

func TestTypedEquationsConvergeToExactSolutions(t *testing.T) {
	skipIfShort(t)
	type params = map[string]float64
	hall := typedModel(params{"eps": 0, "a": 0.3, "A": 0.7, "omega": 2*0.49 - 4*0.3},
		"v_t + ((v^2 + w^2)*v)_x = eps*v_xx + a*w_xx", "w_t + ((v^2 + w^2)*w)_x = eps*w_xx - a*v_xx")
	for name, c := range map[string]struct {
		problem kinetic.Problem
		nodes   int
		exact   string
	}{
		"Cole-Hopf": {
			periodic(kinetic.Model{Equation: kinetic.Burgers, Eps: 0.3}, 1), 48,
			"2*eps*exp(-eps*t)*sin(x)/(2 + exp(-eps*t)*cos(x))",
		},
		"KdV": {onLine(kinetic.Model{Equation: kinetic.KdV}, 30, 1), 300, "0.5*sech((x - t)/2)^2"},
		"BBM": {
			onLine(typedModel(params{"c": 0.5}, "u_t + u_x + u*u_x = u_xxt"), 50, 3), 260,
			"3c*sech(sqrt(c/(1 + c))/2*(x - (1 + c)*t))^2",
		},
		"Kawahara": {
			onLine(typedModel(nil, "u_t + u*u_x + u_xxx - u_xxxxx = 0"), 60, 2), 160,
			"105/169*sech((x - 36/169*t)/(2*sqrt(13)))^4",
		},
		"Hall MHD": {periodic(hall, 1), 48, "A*cos(2x - omega*t); A*sin(2x - omega*t)"},
		"a source": {
			periodic(typedModel(nil, "u_t + u*u_x = 0.1*u_xx + sin(x - 3t)*(cos(x - 3t) + 0.1) - 3cos(x - 3t)"), 1), 32,
			"sin(x - 3t)",
		},
		"coefficients in x and t": {
			periodic(typedModel(nil, "u_t = ((2 + sin(x))*(1 + t)*u_x)_x + 2(1 + t)*sin(x)*exp(-t) - (1 + t)*cos(2x)*exp(-t) - u"), 0.5), 32,
			"sin(x)*exp(-t)",
		},
		"a mobility on u_xt": {
			periodic(typedModel(nil, "u_t = (u*u_xt)_x + sin(x)*(3 + 2t*sin(x)) - t*cos(x)^2 - t*sin(x)^2"), 0.5), 32,
			"2 + t*sin(x)",
		},
		"u_xt alone": {periodic(typedModel(nil, "u_t + u_xt = -2*u"), 1), 32, "exp(-t)*sin(x + t)"},
		"four fields": {
			periodic(typedModel(nil, "a_t = b_x", "b_t = a_x", "c_t = d", "d_t = -c + a_xxxx - a"), 1), 32,
			"sin(x + t); sin(x + t); cos(t); -sin(t)",
		},
	} {
		request := kinetic.ConvergenceRequest{Problem: c.problem, Nodes: []int{c.nodes, c.nodes * 3 / 2}, Reference: strings.Split(c.exact, ";")}
		for _, text := range request.Reference {
			request.Problem.Initial = append(request.Problem.Initial, timeZero.ReplaceAllString(text, "${1}(0)"))
		}
		request.Problem.Wide = true
		if got := converge(t, request).Runs[1]; !(got.Error < 2e-6 && got.ObservedOrder > 5.3) {
			t.Errorf("%s: the error is %.2g, at the order %.2f", name, got.Error, got.ObservedOrder)
		}
	}
}

func TestATypedEquationIsItsNamedModel(t *testing.T) {
	skipIfShort(t)
	for name, equations := range map[kinetic.Equation][]string{
		kinetic.Cubic:       {"u_t + 3*u^2*u_x = eps*u_xx + alpha*eps^2*u_xxx"},
		kinetic.ThinFilm:    {"h_t + (h^2 - h^3)_x = (h^3*(eps*h_x - alpha*eps^2*h_xxx))_x"},
		kinetic.CamassaHolm: {"u_t + (u^3)_x = eps*u_xx + alpha*eps^2*(u_xxt + 2*u_x*u_xx + u*u_xxx)"},
		kinetic.VanDerWaals: {"tau_t = u_x", "u_t + (8*1.005/(3*tau - 1) - 3/tau^2)_x = eps*u_xx - alpha*eps^2*tau_xxx"},
	} {
		p := periodic(kinetic.Model{Equation: name, Eps: 0.3, Alpha: 2}, 0.2, []string{"0.8 + 0.1*sin(x)", "0"}[:len(equations)]...)
		p.Nodes = 40
		named := mustSolve(t, p)
		p.Model.Equation, p.Model.Equations = "", equations
		got := mustSolve(t, p)
		for i, want := range named.State[0] {
			if math.Abs(got.State[0][i]-want) > 1e-13 || got.Steps != named.Steps {
				t.Fatalf("%s: node %d is %v after %d steps, want %v after %d", name, i, got.State[0][i], got.Steps, want, named.Steps)
			}
		}
	}
}

func TestProductsThatAreDerivativesKeepTheirMass(t *testing.T) {
	skipIfShort(t)
	for _, equation := range []string{
		"u_t + u*exp(u)*u_x = (1 + u^2)*u_xx + 2*u*u_x^2", "u_t + u*u_x + u_xx + u_xxxx = 0",
		"u_t + (u^2)_x = (u^2*(0.1*u_x + u_xt))_x", "u_t + cos(x)*u_x - sin(x)*u = 0.1*u_xx",
	} {
		p := periodic(typedModel(nil, equation), 0.2, "1 + 0.5*sin(x) + 0.2*cos(2x)")
		p.Nodes, p.History = 32, true
		history := mustSolve(t, p).History
		if drift := history[len(history)-1].Mass[0] - history[0].Mass[0]; !(math.Abs(drift) < 1e-13) {
			t.Errorf("%s: the mass changed by %g", equation, drift)
		}
	}
}

func TestAFractionalMobilityRunsFromDryData(t *testing.T) {
	skipIfShort(t)
	// Barenblatt's solution of u_t = (u^m)_xx with m = 2.5, from t = 1 to 2.
	const barenblatt = "(T + 1)^(-2/7)*max(1 - 3/35*x^2*(T + 1)^(-4/7), 0)^(2/3)"
	p := onLine(typedModel(nil, "u_t = (2.5*u^1.5*u_x)_x"), 6, 1)
	p.Initial = []string{strings.ReplaceAll(barenblatt, "T", "0")}
	request := kinetic.ConvergenceRequest{Problem: p, Nodes: []int{200}, Reference: []string{strings.ReplaceAll(barenblatt, "T", "t")}}
	if got := converge(t, request).Runs[0]; !(got.MeanError < 1e-3) {
		t.Errorf("got %+v", got)
	}
}

func TestSmoothDataWithoutDissipationGetsAModestMesh(t *testing.T) {
	p, err := periodic(typedModel(nil, "u_t + u*u_x = 0.002*u_xxt"), 6, "sin(x)").Complete()
	if perLength := float64(p.Nodes) * math.Sqrt(0.002) / (2 * math.Pi); err != nil || perLength < 2 || perLength > 10 {
		t.Errorf("got %d nodes, %v", p.Nodes, err)
	}
}

func TestDamBreakWithEveryDefault(t *testing.T) {
	onlyIfLong(t)
	// The middle depth from 2 to 1 solves 2(√2 − √h) = (h − 1)·√((h + 1)/(2h)).
	const middle = 1.4538409
	for _, equations := range [][]string{
		{"h_t + q_x = 0", "q_t + (q^2/h + h^2/2)_x = eps*q_xx"},
		{"h_t + (h*u)_x = 0", "(h*u)_t + (h*u^2 + h^2/2)_x = eps*(h*u_x)_x"},
	} {
		r := mustSolve(t, kinetic.Problem{Model: typedModel(nil, equations...), Left: state(2, 0), Right: state(1, 0)})
		node := int((0.3*r.T - r.Problem.Domain[0]) / (r.Problem.X(1) - r.Problem.X(0)))
		if got := r.State[0][node]; math.Abs(got-middle) > 1e-3 || !r.Resolved || r.Warnings != nil || r.WavesComplete {
			t.Errorf("%s: the depth is %v, want %v; resolved %t, %v", equations[1], got, middle, r.Resolved, r.Warnings)
		}
	}
}

// The reference is from an independent spectral program, and is good to 2e-5.
func TestDynamicCapillarityProfile(t *testing.T) {
	skipIfShort(t)
	file, err := os.ReadFile("testdata/profile-buckley-leverett.csv")
	if err != nil {
		t.Fatal(err)
	}
	rows, err := csv.NewReader(strings.NewReader(string(file))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	// The mesh is shifted by half a cell, so that every tenth node is a point of the table.
	const nodes, shift = 6000, 0.00025
	r := mustSolve(t, kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.BuckleyLeverett, Eps: 0.001, Params: map[string]float64{"tau": 5}},
		Initial: []string{"0.45*(tanh((x - 0.75)/0.005) - tanh((x - 2.25)/0.005))"},
		Domain:  [2]float64{-shift, 3 - shift}, Boundary: kinetic.Periodic, Nodes: nodes, Order: 10, TEnd: 0.5, Dt: 2e-4,
	})
	for i, row := range rows[1:] {
		if want, err := strconv.ParseFloat(row[1], 64); err != nil || !(math.Abs(r.State[0][10*i]-want) < 4e-5) {
			t.Errorf("at x = %s, got %v, want %s", row[0], r.State[0][10*i], row[1])
		}
	}
}

func TestModelsRefuseWhatIsNotTheirs(t *testing.T) {
	for want, m := range map[string]kinetic.Model{
		"equation: stands in place of model":           {Equation: kinetic.Cubic, Equations: []string{"u_t = 0"}},
		"equation: the equation is ill-posed":          {Equations: []string{"u_t + u*u_x + eps*u_xx = 0"}},
		"left: the equation is ill-posed at u":         {Equations: []string{"u_t = ((u^2 - 0.25)*u_x)_x"}},
		"t = 1: the term (0.9 - t)*u_xx":               {Equations: []string{"u_t = (0.9 - t)*u_xx"}},
		"param: with these values the equation is ill": {Equation: kinetic.BuckleyLeverett, Params: map[string]float64{"tau": -1}},
		"alpha: is not in the equation of buckley":     {Equation: kinetic.BuckleyLeverett, Alpha: 1},
		"eps: is not in the equation of kdv":           {Equation: kinetic.KdV, Eps: 1},
		"flux: replaces an f(u)":                       {Equation: kinetic.Burgers, Flux: "u^3"},
		"dispersion: stands for a named model's":       {Equations: []string{"u_t = eps*u_xx"}, Dispersion: 1},
	} {
		_, err := kinetic.Problem{Model: m, Left: state(1), Right: state(-1), TEnd: 1}.Complete()
		if _, isInput := errors.AsType[*kinetic.InputError](err); !isInput || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

func TestEpsIsFittedOnlyIfItSetsTheScale(t *testing.T) {
	for equation, fitted := range map[string]bool{
		"u_t + (u^3)_x = eps*u_xx + eps^2*u_xxx": true, "u_t + (u^3)_x = eps*u_xx + 1e-4*u_xxx": false,
	} {
		p, err := kinetic.Problem{Model: typedModel(nil, equation), Left: state(1), Right: state(-1), TEnd: 30}.Complete()
		if err != nil || (p.Model.Eps != 0.01) != fitted || !slices.Equal(p.Model.Fields(), []string{"u"}) {
			t.Errorf("%s: ε is %g, %v", equation, p.Model.Eps, err)
		}
	}
}
