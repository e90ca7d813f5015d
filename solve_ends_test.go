package kinetic_test

import (
	"errors"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func onUnitInterval(equation, initial string, nodes int, end float64) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equations: []string{equation}}, Initial: []string{initial},
		Domain: [2]float64{0, 1}, Nodes: nodes, TEnd: end, History: true,
	}
}

func largestError(r *kinetic.Result, exact func(x float64) float64) (largest float64) {
	for i, u := range r.State[0] {
		largest = max(largest, math.Abs(u-exact(r.Problem.X(i))))
	}
	return largest
}

func TestHeatLeavesThroughBothEnds(t *testing.T) {
	skipIfShort(t)
	p := onUnitInterval("u_t = u_xx", "sin(pi*x) + x", 32, 0.1)
	p.AtLeft, p.AtRight, p.Model.Params = []string{"u = 0"}, []string{"u = hot"}, map[string]float64{"hot": 1}
	r, decay := mustSolve(t, p), math.Exp(-math.Pi*math.Pi*p.TEnd)
	if e := largestError(r, func(x float64) float64 { return decay*math.Sin(math.Pi*x) + x }); e > 1e-6 || !r.Resolved {
		t.Errorf("the error is %g, with the warnings %v", e, r.Warnings)
	}
	last := r.History[len(r.History)-1]
	if want := 0.5 + 2*decay/math.Pi; math.Abs(last.Mass[0]-want) > 1e-6 {
		t.Errorf("the mass is %.9f, want %.9f", last.Mass[0], want)
	}
	for side, through := range []float64{-1, 1} {
		flow, rate, total := last.Flows[side], through-math.Pi*decay, through*p.TEnd-(1-decay)/math.Pi
		if math.Abs(flow.Rate[0]-rate) > 1e-4 || math.Abs(flow.Total[0]-total) > 1e-5 {
			t.Errorf("the flow at end %d is %v, want %g and %g", side, flow, rate, total)
		}
	}
}

// The solution is that of Ogata and Banks (1961).
func TestInletIntoDataThatDoesNotMeetIt(t *testing.T) {
	skipIfShort(t)
	const d, end = 0.01, 0.4
	p := onUnitInterval("u_t + u_x = 0.01*u_xx", "0", 200, end)
	p.AtLeft, p.Boundary = []string{"u = 1"}, kinetic.Outflow
	r, width := mustSolve(t, p), math.Sqrt(4*d*end)
	exact := func(x float64) float64 {
		return (math.Erfc((x-end)/width) + math.Exp(x/d)*math.Erfc((x+end)/width)) / 2
	}
	if e := largestError(r, exact); e > 1e-6 || !r.Resolved {
		t.Errorf("the error is %g, with the warnings %v", e, r.Warnings)
	}
	if entered := r.History[len(r.History)-1].Flows[0].Total[0]; math.Abs(entered-(end+d)) > 1e-5 {
		t.Errorf("%g has entered, want %g", entered, end+d)
	}
}

// A shock of speed 1 leaves at t = 0.5, between two rows.
func TestFixedAndOutflowEndsHaveFlowsToo(t *testing.T) {
	skipIfShort(t)
	for _, rule := range []kinetic.Boundary{kinetic.Fixed, kinetic.Outflow} {
		for end, left := range map[float64]float64{0.2: 0.2 / 8, 0.8: 0.5/8 + 0.3*9/8} {
			if rule == kinetic.Fixed && end > 0.5 {
				continue
			}
			r := mustSolve(t, kinetic.Problem{
				Model: kinetic.Model{Equation: kinetic.Burgers, Eps: 0.004}, Left: state(1.5), Right: state(0.5),
				Jump: 0.5, Domain: [2]float64{0, 1}, TEnd: end, Boundary: rule, History: true,
			})
			last := r.History[len(r.History)-1]
			in, out := last.Flows[0].Total[0], -last.Flows[1].Total[0]
			if math.Abs(in-end*9/8) > 1e-4 || math.Abs(out-left) > 1e-4 {
				t.Errorf("%s, t = %g: %g entered and %g left, want %g and %g", rule, end, in, out, end*9/8, left)
			}
		}
	}
}

func TestTheImbalanceShowsWhatTheFluxesLeaveOut(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		equation, left string
		least, most    float64
	}{
		{"u_t = 0.1*u_xx", "u = t^2", 0, 1e-4},
		{"u_t = 0.1*u_xx + 2", "u_x = 0", 2 - 1e-9, 2 + 1e-9},
		// The rows cannot follow this flux, whose integral never passes 0.0016.
		{"u_t = 0.1*u_xx", "u_x = -10*cos(200*pi*t)", 0.01, 1},
	} {
		p := onUnitInterval(c.equation, "0", 32, 1)
		p.AtLeft, p.Boundary = []string{c.left}, kinetic.Wall
		history := mustSolve(t, p).History
		if size := math.Abs(history[len(history)-1].Imbalance[0]); !(size >= c.least && size <= c.most) {
			t.Errorf("%s with %s: the imbalance is %g", c.equation, c.left, size)
		}
	}
}

// Under u_xxt the jump makes a layer at once, which nothing then changes.
func TestAJumpAtAnEndMakesItsLayerAtOnce(t *testing.T) {
	skipIfShort(t)
	p := onUnitInterval("u_t = 0.01*u_xxt", "0", 100, 1)
	p.AtLeft, p.AtRight = []string{"u = 1"}, []string{"u = 0"}
	layer := func(x float64) float64 { return math.Sinh(10*(1-x)) / math.Sinh(10) }
	if e := largestError(mustSolve(t, p), layer); e > 1e-5 {
		t.Errorf("the error is %g", e)
	}
}

func TestWallsKeepTheMass(t *testing.T) {
	skipIfShort(t)
	for _, p := range []kinetic.Problem{
		onUnitInterval("u_t + (u^2 - u^3)_x = -0.0001*(u^3*u_xxx)_x", "0.3 + 0.1*cos(2*pi*x)", 64, 0.3),
		onUnitInterval("u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = 0.2*u_xx + 0.01*u_xxt", "0.4", 64, 3),
	} {
		p.Boundary = kinetic.Wall
		r := mustSolve(t, p)
		for _, totals := range r.History {
			if lost := totals.Mass[0] - r.History[0].Mass[0]; math.Abs(lost) > 1e-13 || totals.Flows[1].Total[0] != 0 {
				t.Fatalf("%s: by t = %g the mass has changed by %g", p.Model.Equations, totals.T, lost)
			}
		}
		if u := r.State[0]; u[len(u)-1] < u[0]+0.05 {
			t.Errorf("%s: nothing has piled up at the right wall", p.Model.Equations)
		}
	}
}

func TestAnInletsWavesAreRead(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		equation, left, right string
		kinds                 []kinetic.WaveKind
		states                []float64
	}{
		{"u_t + u*u_x = 0.005*u_xx", "u = 1", "u = 0", []kinetic.WaveKind{kinetic.WaveClassical}, []float64{1, 0}},
		{"u_t + u*u_x = 0.005*u_xx", "u = 0", "u = -1", []kinetic.WaveKind{kinetic.WaveClassical}, []float64{0, -1}},
		{
			"u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = 0.002*u_xx", "u = 1", "u_x = 0",
			[]kinetic.WaveKind{kinetic.WaveRarefaction, kinetic.WaveClassical}, []float64{1, math.Sqrt(2.0 / 3), 0},
		},
	} {
		p := onUnitInterval(c.equation, "0", 0, 0.7)
		p.AtLeft, p.AtRight = []string{c.left}, []string{c.right}
		r := mustSolve(t, p)
		ok := r.WavesComplete && len(r.Waves) == len(c.kinds)
		for i, w := range r.Waves {
			ok = ok && w.Kind == c.kinds[i] && math.Abs(w.Left[0]-c.states[i])+math.Abs(w.Right[0]-c.states[i+1]) < 1e-3
		}
		if !ok {
			t.Errorf("%s, %s | %s: got %+v and %v", c.equation, c.left, c.right, r.Waves, r.Warnings)
		}
	}
}

func TestOnlyAnOutflowInletThatDriftsIsWarnedOf(t *testing.T) {
	skipIfShort(t)
	for jump, drifts := range map[float64]bool{0.02: true, 0.5: false} {
		p := kinetic.Problem{
			Model: kinetic.Model{Equation: kinetic.Burgers, Eps: 0.02}, Left: state(1), Right: state(0), Jump: jump,
			Domain: [2]float64{0, 1}, TEnd: 0.3, Boundary: kinetic.Sides(kinetic.Outflow, kinetic.Fixed),
		}
		r := mustSolve(t, p)
		ofDrift := func(w kinetic.Warning) bool { return strings.Contains(w.Message, "drifted") }
		if slices.ContainsFunc(r.Warnings, ofDrift) != drifts {
			t.Errorf("with the jump at %g the warnings are %v", jump, r.Warnings)
		}
	}
}

func TestBadEndsNameTheirSetting(t *testing.T) {
	for _, c := range []struct {
		spoil            func(*kinetic.Problem)
		setting, message string
	}{
		{func(p *kinetic.Problem) { p.Boundary = "wall,wall,wall" }, "boundary", "LEFT,RIGHT"},
		{func(p *kinetic.Problem) { p.Boundary = "periodic,wall" }, "boundary", "joins the two ends"},
		{func(p *kinetic.Problem) { p.Boundary = kinetic.Periodic }, "at-left", "periodic"},
		{func(p *kinetic.Problem) { p.Boundary = kinetic.Free }, "boundary", "needs 1 condition at the right end"},
		{func(p *kinetic.Problem) { p.AtRight = []string{"u = 0", "u_x = 0"} }, "at-right", "needs 1 condition"},
		{func(p *kinetic.Problem) { p.Domain = [2]float64{} }, "domain", "is needed"},
		{func(p *kinetic.Problem) { p.TEnd = 0 }, "t-end", "changes in time"},
		{func(p *kinetic.Problem) { p.Nodes = 8 }, "nodes", "at least 16"},
	} {
		p := onUnitInterval("u_t = u_xx", "0", 20, 1)
		p.AtLeft = []string{"u = t"}
		c.spoil(&p)
		_, err := p.Complete()
		if input, ok := errors.AsType[*kinetic.InputError](err); !ok || input.Setting != c.setting ||
			!strings.Contains(err.Error(), c.message) {
			t.Errorf("got %v, want %s: %s", err, c.setting, c.message)
		}
	}
}

// The check of accuracy would repeat these runs on a mesh, or with stencils, for which the ends need more nodes.
func TestWallsOnTheShortestMeshes(t *testing.T) {
	skipIfShort(t)
	for _, damping := range []string{"0.05*u_xx", "-0.001*(u*(u*(u*u_x)_x)_x)_x"} {
		for _, nodes := range []int{16, 19, 23} {
			p := onUnitInterval("u_t + (u^2/2)_x = "+damping, "0.3 + 0.1*sin(5*x)", nodes, 0.2)
			p.Boundary = "wall"
			r := mustSolve(t, p)
			if first, last := r.History[0], r.History[len(r.History)-1]; math.Abs(last.Mass[0]-first.Mass[0]) > 1e-14 {
				t.Errorf("on %d nodes the mass went from %g to %g", nodes, first.Mass[0], last.Mass[0])
			}
		}
	}
}
