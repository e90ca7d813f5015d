package kinetic_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

// referenceShock is a value of a kinetic function from an independent program, or from a formula.
type referenceShock struct {
	name        string
	request     kinetic.FunctionRequest
	minus, plus float64
	quick       bool // it runs by default
}

func referenceRows(t *testing.T, name string) (rows [][]float64) {
	t.Helper()
	data, err := os.ReadFile(filepath.Join("internal", "core", "travel", "testdata", "wave-"+name+".csv"))
	if err != nil {
		t.Fatal(err)
	}
	records, err := csv.NewReader(strings.NewReader(string(data))).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, cell := range record {
			if row[i], err = strconv.ParseFloat(cell, 64); err != nil {
				t.Fatal(err)
			}
		}
		rows = append(rows, row)
	}
	return rows
}

func typedLaw(alpha float64, params map[string]float64, equations ...string) kinetic.Model {
	return kinetic.Model{Equations: equations, Alpha: alpha, Params: params}
}

func referenceShocks(t *testing.T) (shocks []referenceShock) {
	type params = map[string]float64
	add := func(name string, r kinetic.FunctionRequest, minus, plus float64, quick bool) {
		shocks = append(shocks, referenceShock{name: name, request: r, minus: minus, plus: plus, quick: quick})
	}
	atState := func(m kinetic.Model, state, tol float64) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{Model: m, States: []float64{state}, Tol: tol}
	}
	atSpeed := func(m kinetic.Model, speed, tol float64) kinetic.FunctionRequest {
		return kinetic.FunctionRequest{Model: m, Speeds: []float64{speed}, Tol: tol}
	}
	// The dearer families get a looser tolerance. The error must be within the estimate all the same.
	const usual, loose = 1e-4, 2e-3
	for _, r := range referenceRows(t, "buckley-leverett") {
		m := kinetic.Model{Equation: kinetic.BuckleyLeverett, Params: params{"M": r[0], "tau": r[1]}}
		add(fmt.Sprint("buckley-leverett ", r[:2]), atState(m, 0, usual), r[2], 0, r[1] == 2)
	}
	for _, r := range referenceRows(t, "mobility") {
		m := typedLaw(0, params{"M": r[0], "tau": r[1]},
			"u_t + (u^2/(u^2 + M*(1-u)^2))_x = (u^2*(1-u)^2/(u^2 + M*(1-u)^2)*(eps*u_x + tau*eps^2*u_xt))_x")
		add(fmt.Sprint("mobility ", r[:3]), atState(m, r[2], loose), r[3], r[2], false)
	}
	for _, r := range referenceRows(t, "state-dependent") {
		m := typedLaw(r[0], nil, "u_t + (u^3)_x = eps*((1 + u^2)*u_x)_x + alpha*eps^2*((1 + u^2/2)*(exp(u/2)*u_x)_x)_x")
		add(fmt.Sprint("state-dependent ", r[:2]), atState(m, r[1], loose), r[1], r[2], r[0] == 4 && r[1] == 1)
	}
	for _, r := range referenceRows(t, "korteweg") {
		m := typedLaw(r[1], params{"T": r[0]}, "tau_t = u_x",
			"u_t + (8*T/(3*tau - 1) - 3/tau^2)_x = eps*(u_x/tau)_x - alpha*eps^2*(tau^(-2.5)*(tau^(-2.5)*tau_x)_x)_x")
		add(fmt.Sprint("korteweg ", r[:3]), atSpeed(m, r[2], loose), r[3], r[4], false)
	}
	for _, r := range referenceRows(t, "camassa-holm") {
		m := kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: r[0]}
		add(fmt.Sprint("camassa-holm ", r[:2]), atState(m, r[1], loose), r[1], r[2], false)
	}
	for _, r := range referenceRows(t, "thin-film") {
		m := kinetic.Model{Equation: kinetic.ThinFilm, Delta: r[0]}
		add(fmt.Sprint("thin-film ", r[:2]), atState(m, r[1], loose), r[2], r[1], false)
	}
	for _, r := range referenceRows(t, "van-der-waals") {
		m := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: r[0], Alpha: r[1]}
		add(fmt.Sprint("van-der-waals ", r[:2], r[4]), atSpeed(m, r[4], loose), r[2], r[3], false)
	}
	bbm := typedLaw(0, params{"tau": 6}, "u_t + (u - u^3)_x = eps*u_xx + tau*eps^2*u_xxt")
	add("bbm-burgers", atState(bbm, -0.8, usual), 0.5287607139, -0.8, true)
	for _, film := range []struct {
		equation string
		minus    float64
	}{
		{"u_t + (u^2 - u^3)_x = -u_xxxx", 0.5122674744},
		{"u_t + (u^2 - u^3)_x = -((u^3 + 0.1*u^2)*u_xxx)_x", 0.5609735719},
		{"u_t - (u^3)_x = -u_xxxx", -0.07668606047},
	} {
		isPlain := strings.HasSuffix(film.equation, "u_xxxx")
		add(film.equation, atState(typedLaw(0, nil, film.equation), 0.1, usual), film.minus, 0.1, isPlain)
	}
	add("elastic", atSpeed(elasticBar, 0.3, usual), elasticMinus, elasticPlus, true)
	return shocks
}

// The elastic bar's wave of the speed 0.3.
var elasticBar = kinetic.Model{Equation: kinetic.Elastic, Alpha: 1}

const elasticMinus, elasticPlus = -1.1075327458, 0.9661113895

func TestFunctionOfThePDEIsWithinItsEstimateOfEveryReferenceValue(t *testing.T) {
	skipIfShort(t)
	for _, c := range referenceShocks(t) {
		if !c.quick && os.Getenv("KINETIC_LONG_TESTS") == "" {
			continue
		}
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			c.request.Method = kinetic.MethodPDE
			p := findFunction(t, c.request)[0]
			checkMeasured(t, p, c.minus, c.plus, c.request.Tol)
		})
	}
}

// checkMeasured wants an undercompressive shock from runs, with error ≤ estimate ≤ tol.
func checkMeasured(t *testing.T, p kinetic.Point, minus, plus, tol float64) {
	t.Helper()
	miss := math.Max(math.Abs(p.Minus-minus), math.Abs(p.Plus-plus))
	if p.Kind != kinetic.PointUndercompressive || !p.Resolved || p.NodeSteps == 0 ||
		!(miss <= p.ErrorEstimate && p.ErrorEstimate <= tol) {
		t.Errorf("got %+v, which is %.1e from %.8g → %.8g", p, miss, minus, plus)
	}
}
