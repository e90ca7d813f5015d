package kinetic_test

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func exactly(t *testing.T, m kinetic.Model, k kinetic.Kinetics, left, right []float64) *kinetic.RiemannResult {
	t.Helper()
	solver, err := kinetic.NewRiemannSolver(m, k)
	if err != nil {
		t.Fatal(err)
	}
	r, err := solver.Solve(left, right)
	if err != nil {
		t.Fatalf("%+v from %v to %v: %v", m, left, right, err)
	}
	return r
}

// initials spells each solution with a letter for each wave.
func initials(r *kinetic.RiemannResult) string {
	var words []string
	for _, solution := range r.Solutions {
		word := ""
		for _, w := range solution.Waves {
			word += string(w.Kind[:1])
		}
		words = append(words, word)
	}
	return strings.Join(words, " ")
}

func listExact(r *kinetic.RiemannResult) (text string) {
	for _, solution := range r.Solutions {
		text += "\n  exact:"
		for _, w := range solution.Waves {
			text += fmt.Sprintf(" %s at %.5g to %.7g;", w.Kind, w.Speeds, w.Right)
		}
	}
	return text
}

// checkExactSolver holds a run that was read against the exact solver: one solution must have, to 1% of the range,
// each state beside a wave of over 2% that the run has, and no other.
func checkExactSolver(t *testing.T, run *kinetic.Result) {
	t.Helper()
	p := run.Problem
	r, err := p.Model.Riemann(p.Left, p.Right)
	if err != nil {
		t.Errorf("%v\n%s", err, describe(run))
		return
	}
	near := func(some, others []kinetic.Wave) bool {
		for f, values := range run.State {
			size := max(slices.Max(values)-slices.Min(values), 0.1*(slices.Max(run.State[0])-slices.Min(run.State[0])))
			for _, w := range some {
				if math.Abs(w.Right[f]-w.Left[f]) > 0.02*size &&
					!slices.ContainsFunc(others, func(o kinetic.Wave) bool {
						return max(math.Abs(o.Left[f]-w.Left[f]), math.Abs(o.Right[f]-w.Right[f])) <= 0.01*size
					}) {
					return false
				}
			}
		}
		return true
	}
	if !slices.ContainsFunc(r.Solutions, func(s kinetic.ExactSolution) bool {
		return near(s.Waves, run.Waves) && near(run.Waves, s.Waves)
	}) {
		t.Errorf("the run differs from the exact solution: %s%s", describe(run), listExact(r))
	}
}

func TestExactCubicIsTheClosedForm(t *testing.T) {
	skipIfShort(t)
	rng := rand.New(rand.NewPCG(14, 1))
	for range sampleSize(100, 3000) {
		alpha, size := randomAlpha(rng, 100), logUniform(rng, 0.1, 10)
		left, right := uniform(rng, -size, size), uniform(rng, -size, size)
		// A third of the problems have a very weak wave beside the undercompressive shock.
		if d := math.Sqrt(2 / (9 * alpha)); rng.IntN(3) == 0 && math.Abs(left) > 2*d {
			right = math.Copysign(d, left) - left + math.Copysign(logUniform(rng, 1e-7, 1e-3), rng.Float64()-0.5)*size
		}
		r := exactly(t, kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha}, kinetic.Kinetics{}, state(left),
			state(right))
		want := exactCubic(alpha, left, right)
		same := func(a, b kinetic.Wave) bool {
			return a.Kind == b.Kind && math.Abs(a.Right[0]-b.Right[0]) < 1e-8 &&
				math.Abs(a.Speed-b.Speed) < 1e-8*(1+size)
		}
		if len(r.Solutions) != 1 || !slices.EqualFunc(r.Solutions[0].Waves, want, same) || r.Warnings != nil {
			t.Errorf("α = %v, %v to %v: want\n%sgot %q%s", alpha, left, right, describeWaves(want), r.Warnings,
				listExact(r))
		}
	}
}

// Osher's formula gives Oleinik's solution on each ray, as the state at which f(u) − ξu is extreme.
func TestExactWithoutCapillarityIsOleiniks(t *testing.T) {
	skipIfShort(t)
	fluxes := map[string]func(float64) float64{
		"u^5 - 5*u^3 + 4*u":       func(u float64) float64 { return u * (u*u - 1) * (u*u - 4) },
		"sin(4*u) + u^2/4":        func(u float64) float64 { return math.Sin(4*u) + u*u/4 },
		"u^2/(u^2 + 2*(1 - u)^2)": func(u float64) float64 { return u * u / (u*u + 2*(1-u)*(1-u)) },
		"u^4 - 2*u^2":             func(u float64) float64 { return u * u * (u*u - 2) },
		"cos(5*u)":                func(u float64) float64 { return math.Cos(5 * u) },
		"u^2 - abs(u - 0.5)":      func(u float64) float64 { return u*u - math.Abs(u-0.5) },
	}
	for text, f := range fluxes {
		rng := rand.New(rand.NewPCG(14, 2))
		solver, err := kinetic.NewRiemannSolver(kinetic.Model{Equation: kinetic.Cubic, Flux: text}, kinetic.Kinetics{})
		if err != nil {
			t.Fatal(err)
		}
		for range sampleSize(6, 150) {
			left, right := uniform(rng, -2.5, 2.5), uniform(rng, -2.5, 2.5)
			r, err := solver.Solve(state(left), state(right))
			if err != nil || len(r.Solutions) != 1 {
				t.Errorf("%s from %v to %v: %v %+v", text, left, right, err, r)
				continue
			}
			for _, w := range r.Solutions[0].Waves {
				for _, ray := range []float64{w.Speeds[0] - 1e-4, w.Speed + 1e-7, w.Speeds[1] + 1e-4} {
					height := func(u float64) float64 { return math.Copysign(1, right-left) * (f(u) - ray*u) }
					got := r.Solutions[0].At(ray, 1)[0]
					for i := range 2001 {
						if u := left + (right-left)*float64(i)/2000; height(u) < height(got)-1e-11 {
							t.Fatalf("%s from %v to %v: on the ray %v, %v beats %v%s", text, left, right, ray, u, got,
								listExact(r))
						}
					}
				}
			}
		}
	}
}

// Data is made from the formula for a phase boundary, with a weak shock or fan on each side. The solver must find it.
func TestExactElasticBarIsTheFormula(t *testing.T) {
	skipIfShort(t)
	rng := rand.New(rand.NewPCG(14, 3))
	for range sampleSize(5, 150) {
		alpha, m := logUniform(rng, 0.3, 10), -logUniform(rng, 0.5, 2)
		s := uniform(rng, 0.01, 0.6) * math.Sqrt(-m)
		sum, difference := -s*math.Sqrt(2/alpha)/3, 2*math.Sqrt(s*s*(1-1/(6*alpha))-m)
		behind, ahead := (sum-difference)/2, (sum+difference)/2
		// speed is that of a shock between two strains, and rise the integral of the speed of sound.
		speed := func(a, b float64) float64 { return math.Sqrt(a*a + a*b + b*b + m) }
		rise := func(w float64) float64 {
			return w*speed(w, w)/2 + m/(2*math.Sqrt(3))*math.Log(math.Sqrt(3)*w+speed(w, w))
		}
		outerLeft, outerRight := behind*uniform(rng, 0.9, 0.999), ahead*uniform(rng, 1.001, 1.2)
		left := state(outerLeft, speed(outerLeft, behind)*(outerLeft-behind))
		right := state(outerRight, -s*difference-(rise(outerRight)-rise(ahead)))
		bar := kinetic.Model{Equation: kinetic.Elastic, Alpha: alpha, Params: map[string]float64{"m": m}}
		r := exactly(t, bar, kinetic.Kinetics{}, left, right)
		if initials(r) != "cur" {
			t.Errorf("%+v from %v to %v:%s", bar, left, right, listExact(r))
			continue
		}
		w := r.Solutions[0].Waves[1]
		if max(math.Abs(w.Left[0]-behind), math.Abs(w.Right[0]-ahead), math.Abs(w.Speed-s),
			math.Abs(w.Left[1])) > 1e-8 {
			t.Errorf("%+v: want %v to %v at %v, got %+v", bar, behind, ahead, s, w)
		}
	}
}

func TestExactStructures(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes many travelling waves")
	}
	film, cubic := kinetic.Model{Equation: kinetic.ThinFilm}, kinetic.Model{Equation: kinetic.Cubic}
	cold := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.9, Alpha: 1}
	viscous := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.9}
	quintic := kinetic.Model{Equation: kinetic.Cubic, Flux: "u^5 - 5*u^3 + 4*u", Alpha: 1.12}
	swapped := kinetic.Model{Equations: []string{"v_t = (w - w^3)_x + eps*v_xx + eps^2*w_xxx", "w_t = -v_x"}}
	flood := kinetic.Model{Equation: kinetic.BuckleyLeverett, Params: map[string]float64{"tau": 1}}
	own, linear := kinetic.Kinetics{}, kinetic.Kinetics{Kinetic: "-0.75*u"}
	for name, c := range map[string]struct {
		model       kinetic.Model
		kinetics    kinetic.Kinetics
		left, right []float64
		want        string
		first       float64 // the first field after the first wave, or 0 if it is not checked
	}{
		"equal states":      {cubic, own, state(1), state(1), "", 0},
		"a very weak shock": {cubic, own, state(1), state(1 - 1e-13), "c", 0},
		"a very weak fan":   {cubic, own, state(1), state(1 + 1e-13), "r", 0},
		"a contact": {kinetic.Model{Equation: kinetic.Cubic, Flux: "2*u"}, own, state(0), state(1),
			"c", 1},
		"a film below the range":       {film, own, state(0.33), state(0.1), "c", 0},
		"a film within it":             {film, own, state(0.3323), state(0.1), "c cu", 0},
		"a film above it":              {film, own, state(0.36), state(0.1), "cu", 0},
		"a flood":                      {flood, own, state(1), state(0), "ru", 0.8639460037},
		"a shock from a sonic state":   {quintic, own, state(-1), state(2), "rur", 0},
		"the Maxwell states":           {cold, own, state(0.6034019032, 0), state(2.3488423762, 0), "s", 2.3488423762},
		"a liquid that may boil":       {cold, own, state(0.6, 0), state(0.6, 0.3), "rr ruur", 0},
		"phases with viscosity alone":  {viscous, own, state(0.6, 0), state(2.5, 0), "rsc", 0},
		"a given function":             {cubic, linear, state(2), state(-1), "uc", -1.5},
		"a given function, not needed": {cubic, linear, state(2), state(-0.4), "c", 0},
		"a given function of the right state": {
			film, kinetic.Kinetics{Kinetic: "0.6"}, state(0.8), state(0.1), "ru", 0.6},
		"under the threshold": {
			cubic, kinetic.Kinetics{Kinetic: "-0.75*u", Nucleation: "1.4*abs(u)"}, state(2), state(-0.7), "c", 0},
		"over the threshold": {
			cubic, kinetic.Kinetics{Kinetic: "-0.75*u", Nucleation: "1.4*abs(u)"}, state(2), state(-0.9), "uc", -1.5},
		"a table": {
			cubic, kinetic.Kinetics{Table: [][2]float64{{1, -0.75}, {3, -2.25}, {4, -3}}}, state(2), state(-2), "ur",
			-1.5},
		"a system in another form": {swapped, own, state(0, -1.1075327458), state(0.62209324, 0.9661113895), "", 0},
	} {
		r := exactly(t, c.model, c.kinetics, c.left, c.right)
		if name == "a system in another form" {
			// Its data is one phase boundary, to eight digits.
			waves := slices.DeleteFunc(r.Solutions[0].Waves,
				func(w kinetic.Wave) bool { return math.Abs(w.Left[1]-w.Right[1]) < 1e-7 })
			if len(waves) != 1 || math.Abs(waves[0].Speed-0.3) > 1e-7 {
				t.Errorf("%s:%s", name, listExact(r))
			}
		} else if initials(r) != c.want || c.first != 0 && math.Abs(r.Solutions[0].Waves[0].Right[0]-c.first) > 1e-8 {
			t.Errorf("%s: want %q, got%s", name, c.want, listExact(r))
		}
	}
}

func TestExactSaysWhereItCannotTell(t *testing.T) {
	short := kinetic.Kinetics{Table: [][2]float64{{1, -0.75}, {1.5, -1.2}}}
	kawahara := kinetic.Model{Equations: []string{"u_t + (u^3)_x = u_xx + u_xxxxx"}}
	for want, c := range map[string]struct {
		model       kinetic.Model
		kinetics    kinetic.Kinetics
		left, right []float64
	}{
		"no viscosity": {kinetic.Model{Equation: kinetic.KdV}, kinetic.Kinetics{}, state(1), state(0)},
		"precursor":    {kinetic.Model{Equation: kinetic.ThinFilm}, kinetic.Kinetics{}, state(0.5), state(0)},
		"not hyperbolic": {kinetic.Model{Equation: kinetic.Elastic, Alpha: 1}, kinetic.Kinetics{}, state(0, 0),
			state(1, 0)},
		"covers":       {kinetic.Model{Equation: kinetic.Cubic}, short, state(2), state(-1)},
		"fourth order": {kawahara, kinetic.Kinetics{}, state(2), state(-1)},
		"pole": {kinetic.Model{Equation: kinetic.Cubic, Flux: "1/u"}, kinetic.Kinetics{}, state(1),
			state(-1)},
		"vacuum": {
			kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "1/tau^3"}, kinetic.Kinetics{}, state(1, 0),
			state(1, 9)},
	} {
		solver, err := kinetic.NewRiemannSolver(c.model, c.kinetics)
		if err != nil {
			t.Fatal(err)
		}
		_, err = solver.Solve(c.left, c.right)
		if _, undecided := errors.AsType[*kinetic.UndecidedError](err); !undecided ||
			!strings.Contains(err.Error(), want) {
			t.Errorf("want %q, got %v", want, err)
		}
	}
}

// typedRiemannProblems holds laws of every form that has no name.
func typedRiemannProblems() map[string]kinetic.Problem {
	typed := func(alpha float64, left, right []float64, equations ...string) kinetic.Problem {
		return bare(kinetic.Model{Equations: equations, Alpha: alpha}, left, right)
	}
	const flux = "u^2/(u^2 + 2*(1 - u)^2)"
	return map[string]kinetic.Problem{
		"mobility": typed(0, state(0.85), state(0.15),
			"u_t + ("+flux+")_x = ("+flux+"*(1 - u)^2*(eps*u_x + 0.5*eps^2*u_xt))_x"),
		"BBM-Burgers": typed(0, state(0.4), state(-0.8), "u_t + (u - u^3)_x = eps*u_xx + 6*eps^2*u_xxt"),
		"state-dependent": typed(4, state(1), state(-1),
			"u_t + (u^3)_x = eps*((1 + u^2)*u_x)_x + alpha*eps^2*((1 + u^2/2)*(exp(u/2)*u_x)_x)_x"),
		"another film":        typed(0, state(0.45), state(0.1), "u_t + (u^2 - u^3)_x = -((u^3 + 0.1*u^2)*u_xxx)_x"),
		"a constant mobility": typed(0, state(0.8), state(0.1), "u_t + (u^2 - u^3)_x = -u_xxxx"),
		"nonlinear diffusion": typed(0, state(1), state(-1), "u_t + (u^3)_x = eps*((1 + u^2)*u_x)_x"),
		"Korteweg": typed(1, state(1.2, 0), state(2, 0.2), "tau_t = u_x",
			"u_t + (8.8/(3*tau - 1) - 3/tau^2)_x = eps*(u_x/tau)_x - alpha*eps^2*(tau^(-5/2)*(tau^(-5/2)*tau_x)_x)_x"),
		"the other order and sign": typed(0, state(0, -1.2), state(0.5, 1),
			"v_t = (w - w^3)_x + eps*v_xx + eps^2*w_xxx", "w_t = -v_x"),
		"an inviscid fan": typed(0, state(0), state(1), "u_t + u*u_x = 0"),
	}
}

func TestTypedLawsAreRead(t *testing.T) {
	for name, p := range typedRiemannProblems() {
		t.Run(name, func(t *testing.T) {
			if quick := name == "nonlinear diffusion" || name == "an inviscid fan"; testing.Short() ||
				!quick && os.Getenv("KINETIC_LONG_TESTS") != "1" {
				t.Skip("set KINETIC_LONG_TESTS=1")
			}
			r := readOrSolve(t, p)
			if !r.Resolved || !r.WavesComplete {
				t.Error(describe(r))
			}
			checkExactSolver(t, r)
		})
	}
}

func TestATableNeedNotCoverTheShockAfterItsOwn(t *testing.T) {
	// φ(u) = −0.9u. Only a function that creates entropy could replace the shock from −1.8 to −1.
	table := kinetic.Kinetics{Table: [][2]float64{{1, -0.9}, {2, -1.8}, {3, -2.7}, {4, -3.6}}}
	solver, err := kinetic.NewRiemannSolver(kinetic.Model{Equation: kinetic.Cubic}, table)
	if err != nil {
		t.Fatal(err)
	}
	result, err := solver.Solve(state(2), state(-1))
	if err != nil {
		t.Fatal(err)
	}
	if waves := result.Solutions[0].WavesAt(0, 1); len(waves) != 2 || math.Abs(waves[1].Left[0]+1.8) > 1e-9 {
		t.Errorf("got %+v", waves)
	}
}
