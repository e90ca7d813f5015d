package kinetic_test

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

// What a pinned mesh's warning should say.
const (
	noWarning     = ""
	underResolved = "under-resolved"
	schemesShock  = "the model does not have it"
)

type pinnedCase struct {
	name        string
	request     kinetic.FunctionRequest
	minus, plus float64
	within      float64
	warning     string
}

// pinnedCases holds schemes' own values, which an independent program found on whole domains.
func pinnedCases() (cases []pinnedCase) {
	cubic := func(alpha, c float64, order int, plus, within float64, warning string) {
		cases = append(cases, pinnedCase{fmt.Sprintf("cubic alpha=%g c=%g order=%d", alpha, c, order), kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha}, States: []float64{10}, C: c, Orders: []int{order},
		}, 10, plus, within, warning})
	}
	cubic(4, 5, 4, -9.585, 1.5e-3, underResolved)
	cubic(4, 5, 6, -9.729, 1e-3, underResolved)
	cubic(4, 5, 8, -9.750, 1e-3, underResolved)
	cubic(4, 5, 10, -9.756, 1e-3, underResolved)
	cubic(1, 5, 10, -9.149, 1.5e-3, underResolved)
	cubic(10, 5, 4, -9.839, 1e-3, underResolved)
	cubic(10, 5, 10, -9.8508, 1e-4, noWarning)
	cubic(1, 1, 6, -7.598, 3e-3, underResolved)
	cubic(1, 10, 6, -9.483, 1e-3, underResolved)
	cubic(1, 20, 6, -9.5267, 1e-4, noWarning)
	cubic(1, 40, 6, -9.5285, 1e-4, noWarning)

	film := func(plus, h float64, order int, minus, within float64) {
		cases = append(cases, pinnedCase{fmt.Sprintf("film u=%g h=%g order=%d", plus, h, order), kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, States: []float64{plus}, H: h, Orders: []int{order},
		}, minus, plus, within, underResolved})
	}
	const filmWave = 0.558355
	film(0.1, 1, 6, 0.53900, 5e-5)
	film(0.1, 0.5, 6, filmWave-6.2e-3, 1e-4)
	film(0.1, 0.25, 6, filmWave-6.2e-4, 3e-5)
	film(0.5, 1, 6, 0.2263, 1e-4)
	film(0.6, 1, 6, 0.16113, 1e-4)
	film(0.7, 1, 6, 0.07578, 5e-5)
	film(0.8, 1, 6, -0.0134, 1e-4)
	film(0.8, 1, 8, -0.0032, 1e-4)
	film(0.8, 1, 10, 0.0029, 1e-4)

	fluid := func(alpha, c, jump float64, order int, minus, plus, within float64, warning string) {
		cases = append(cases, pinnedCase{fmt.Sprintf("fluid alpha=%g c=%g jump=%g", alpha, c, jump), kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: alpha},
			Jumps: []float64{jump}, TauLeft: 0.8, TauRight: 2, C: c, H: 0.0005, Orders: []int{order},
		}, minus, plus, within, warning})
	}
	fluid(0, 0.06, 0.15, 6, 0.8646, 1.646, 5e-4, schemesShock)
	fluid(1, 0.06, 0.4, 10, 0.8278, 1.911, 1e-3, underResolved)
	fluid(1, 1, 0.4, 6, 0.85938, 1.91181, 5e-5, noWarning)

	return append(cases,
		pinnedCase{"piecewise fluid", kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "piecewise", Eps: 0.001},
			Jumps: []float64{0}, TauLeft: 0.9, TauRight: 4, H: 0.0005, Orders: []int{8}, Tol: 1e-3,
		}, 0.893, 3.432, 1e-3, schemesShock},
		pinnedCase{"piecewise fluid with a fan behind", kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "piecewise", Eps: 0.001},
			Jumps: []float64{3}, TauLeft: 0.9, TauRight: 4, H: 0.0005, Orders: []int{8},
		}, 0.935, 4, 1e-3, schemesShock},
		pinnedCase{"cubic at the settings for camassa-holm", kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 0.1, Alpha: 4}, States: []float64{2}, H: 1, Tol: 2e-3,
		}, 2, 2 * -0.742, 2e-3, underResolved},
		pinnedCase{"resolved camassa-holm", kinetic.FunctionRequest{
			Model: kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 5000}, States: []float64{-0.25}, C: 0.025,
		}, -0.25, 0.1476196, 2e-5, noWarning},
	)
}

func TestFunctionOnAPinnedMeshGivesTheSchemesValue(t *testing.T) {
	skipIfShort(t)
	for _, c := range pinnedCases() {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			p := findFunction(t, c.request)[0]
			if p.Kind != kinetic.PointUndercompressive || !(pointDistance(p, kinetic.Point{Minus: c.minus, Plus: c.plus}) <= c.within) {
				t.Errorf("got %+v, want %g → %g", p, c.minus, c.plus)
			}
			if resolved := c.warning == noWarning; p.Resolved != resolved || (p.Warning == "") != resolved || !strings.Contains(p.Warning, c.warning) {
				t.Errorf("got Resolved = %t and the warning %q, want %q", p.Resolved, p.Warning, c.warning)
			}
		})
	}
}

func TestFunctionWarningNamesAMeshThatSettlesIt(t *testing.T) {
	onlyIfLong(t)
	advice := regexp.MustCompile(`h = ([0-9.e+-]+)\) should settle it$`)
	camassaHolm := kinetic.Model{Equation: kinetic.CamassaHolm, Eps: 0.1, Alpha: 4}
	fluid := kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 0.00003}
	capillary := kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 0.00003, Alpha: 1}
	for _, c := range []struct {
		request kinetic.FunctionRequest
		warning string
		settled kinetic.PointKind
	}{
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 1, Alpha: 4}, States: []float64{10}, H: 0.2, Orders: []int{4}}, underResolved, kinetic.PointUndercompressive},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 1, Alpha: 1}, States: []float64{10}, H: 0.2, Orders: []int{10}}, underResolved, kinetic.PointUndercompressive},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, States: []float64{0.6}, H: 1}, underResolved, kinetic.PointUndercompressive},
		{kinetic.FunctionRequest{Model: camassaHolm, States: []float64{0.5}, H: 1}, underResolved, kinetic.PointClassical},
		{kinetic.FunctionRequest{Model: camassaHolm, States: []float64{1}, H: 1}, schemesShock, kinetic.PointClassical},
		{kinetic.FunctionRequest{Model: camassaHolm, States: []float64{2}, H: 1}, schemesShock, kinetic.PointClassical},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.CamassaHolm, Eps: 0.005, Alpha: 1}, States: []float64{1}, H: 1, Tol: 0.01}, schemesShock, kinetic.PointClassical},
		{kinetic.FunctionRequest{Model: fluid, Jumps: []float64{0.4}, TauLeft: 0.8, TauRight: 2, H: 0.0005}, schemesShock, kinetic.PointClassical},
		{kinetic.FunctionRequest{Model: capillary, Jumps: []float64{0.4}, TauLeft: 0.8, TauRight: 2, H: 0.0005}, underResolved, kinetic.PointUndercompressive},
	} {
		coarse := findFunction(t, c.request)[0]
		match := advice.FindStringSubmatch(coarse.Warning)
		if coarse.Resolved || match == nil || !strings.Contains(coarse.Warning, c.warning) {
			t.Errorf("for %+v\ngot %+v, want the warning %q", c.request, coarse, c.warning)
			continue
		}
		var err error
		if c.request.H, err = strconv.ParseFloat(match[1], 64); err != nil {
			t.Fatal(err)
		}
		if fine := findFunction(t, c.request)[0]; fine.Kind != c.settled || !fine.Resolved || fine.Warning != "" {
			t.Errorf("after %q\ngot %+v, want it %s and resolved", coarse.Warning, fine, c.settled)
		}
	}
}

func TestFunctionSaysWhyItCannotRead(t *testing.T) {
	skipIfShort(t)
	film := kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}
	for _, c := range []struct {
		request kinetic.FunctionRequest
		reason  string
	}{
		{kinetic.FunctionRequest{Model: film, States: []float64{0.9}, H: 1}, "blew up"},
		{kinetic.FunctionRequest{Model: film, States: []float64{0}}, "no width"},
		{kinetic.FunctionRequest{Model: film, States: []float64{0.01}, Orders: []int{10}}, "more work"},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{1}, C: 1e4}, "more work"},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, States: []float64{1}, C: 1e12}, "more work"},
		{kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, Jumps: []float64{2}}, "a fan is attached"},
	} {
		p := findFunction(t, c.request)[0]
		if p.Kind != kinetic.PointUnresolved || p.Resolved || !strings.Contains(p.Reason, c.reason) || !math.IsNaN(p.Dissipation) {
			t.Errorf("got %+v, want it unresolved because %q", p, c.reason)
		}
		if p.NodeSteps > 2e7 {
			t.Errorf("it took %d node-steps to find that %s", p.NodeSteps, p.Reason)
		}
	}
}

func TestFilmsFunctionIsMeasuredOverItsWholeRange(t *testing.T) {
	skipIfShort(t)
	request := kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.ThinFilm}, States: []float64{1e-4, 0.01, 0.9}}
	for pair := range slices.Chunk(findFunction(t, request), 2) {
		pde, wave := pair[0], pair[1]
		if !pde.Resolved || !(pointDistance(pde, wave) <= pde.ErrorEstimate) || pde.NodeSteps > 2e8 {
			t.Errorf("the PDE gives %+v, and the wave %+v", pde, wave)
		}
	}
}
