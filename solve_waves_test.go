package kinetic_test

import (
	"math"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func paperFilm(left, right, dt, end float64) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, Left: state(left), Right: state(right),
		Jump: 100, Width: 1, Domain: [2]float64{0, 1000}, Nodes: 1000, Dt: dt, TEnd: end,
	}
}

func paperFluid(alpha, left, right float64, order int) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 3e-5, Alpha: alpha}, Left: state(0.8, left), Right: state(2, right),
		Domain: [2]float64{-0.5, 0.5}, Nodes: 2000, TEnd: 0.5, Order: order,
	}
}

func paperPiecewise(left float64, order int) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1e-3, Pressure: "piecewise"}, Left: state(0.9, left), Right: state(4, 1),
		Domain: [2]float64{-0.5, 0.5}, Nodes: 2000, TEnd: 0.12, Order: order,
	}
}

func paperCubic(equation kinetic.Equation, eps, alpha, left, end float64) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: equation, Eps: eps, Alpha: alpha}, Left: state(left), Right: state(-left),
		Jump: 100, Domain: [2]float64{0, 1000}, Nodes: 1000, TEnd: end,
	}
}

func bare(m kinetic.Model, left, right []float64) kinetic.Problem {
	return kinetic.Problem{Model: m, Left: left, Right: right}
}

// structure gives each wave's initial: r, c, u or s.
func structure(r *kinetic.Result) (initials string) {
	for _, w := range r.Waves {
		initials += string(w.Kind[:1])
	}
	return initials
}

type reading struct {
	name      string
	problem   kinetic.Problem
	structure string
	// plateaus holds the first field between the waves, from the left. NaN stands for a value that is not known.
	plateaus []float64
	within   float64
	warnings []kinetic.WarningKind
}

var (
	coarse   = []kinetic.WarningKind{kinetic.WarnUnderResolved}
	spurious = []kinetic.WarningKind{kinetic.WarnSpurious, kinetic.WarnUnderResolved}
)

// inaccurateProfiles names the runs whose waves are right, though a finer mesh changes their profiles by over 1%.
var inaccurateProfiles = []string{
	"bare Camassa-Holm", "Camassa-Holm at large alpha", "fan that has yet to open",
	"fluid without capillarity", "bare piecewise law", "quintic with a sonic shock",
}

func checkReadings(t *testing.T, readings []reading) {
	skipIfShort(t)
	for _, c := range readings {
		t.Run(c.name, func(t *testing.T) {
			t.Parallel()
			solve := mustSolve
			if slices.Contains(inaccurateProfiles, c.name) {
				solve = readOnly
			}
			r := solve(t, c.problem)
			if structure(r) != c.structure || !slices.Equal(warningKinds(r), c.warnings) || r.Resolved != !slices.Contains(c.warnings, kinetic.WarnUnderResolved) {
				t.Fatalf("want %s with %v, got %s", c.structure, c.warnings, describe(r))
			}
			if c.warnings == nil && !r.WavesComplete {
				t.Error("the waves are not complete")
			}
			for i, want := range c.plateaus {
				if got := r.Waves[i].Right[0]; math.Abs(got-want) > c.within {
					t.Errorf("plateau %d is %.7g, want %.7g", i+1, got, want)
				}
			}
			checkChain(t, r)
			for i, w := range r.Waves {
				if w.Mismatch > 0.03 {
					t.Errorf("wave %d has the mismatch %g", i+1, w.Mismatch)
				}
			}
		})
	}
}

// checkChain checks that the waves join up in order, and that each shock is where the profile jumps.
func checkChain(t *testing.T, r *kinetic.Result) {
	t.Helper()
	p := &r.Problem
	for i, w := range r.Waves {
		if i > 0 && (!slices.Equal(r.Waves[i-1].Right, w.Left) || r.Waves[i-1].Positions[1] > w.Positions[0]) {
			t.Errorf("wave %d does not follow on: %+v", i+1, r.Waves)
		}
		node := int((w.Positions[0] - p.Domain[0]) / (p.X(1) - p.X(0)))
		near, middle := r.State[0][max(node-3, 0):min(node+4, p.Nodes)], (w.Left[0]+w.Right[0])/2
		if w.Kind == kinetic.WaveUndercompressive && (slices.Min(near) > middle || slices.Max(near) < middle) {
			t.Errorf("wave %d is marked at x = %g, where the profile is %v", i+1, w.Positions[0], near)
		}
	}
}

// The plateaus here come from independent programs, run at the same settings.
func TestPlateausAtThePapersSettings(t *testing.T) {
	onlyIfLong(t)
	oneStep := paperFilm(0.05, 0.7, 0.27, 18792)
	oneStep.Domain[1], oneStep.Nodes = 4600, 4600
	twoSteps := oneStep
	twoSteps.Left, twoSteps.Right, twoSteps.Jump, twoSteps.Width = nil, nil, 0, 0
	twoSteps.Initial = []string{"0.05 + 0.15*(1 + tanh(x - 80)) + 0.175*(1 + tanh(x - 130))"}
	negative := append([]kinetic.WarningKind{kinetic.WarnRange}, spurious...)
	checkReadings(t, []reading{
		{"film double shock", paperFilm(0.5, 0.1, 0.6481, 1037), "cu", state(0.53900), 2e-5, coarse},
		{"film fan and shock", paperFilm(0.6, 0.1, 0.6481, 1037), "ru", state(0.53900), 2e-5, coarse},
		{"film attached fan", paperFilm(0.6, 0.3, 0.388, 698), "rc", state(0.35), 1e-6, nil},
		{"film 0.4", paperFilm(0.05, 0.4, 0.37, 2148), "", nil, 0, []kinetic.WarningKind{kinetic.WarnUnderResolved, kinetic.WarnUnread}},
		{"film 0.5", paperFilm(0.05, 0.5, 0.37, 2148), "ru", state(0.2263), 1e-4, coarse},
		{"film 0.6", paperFilm(0.1, 0.6, 0.37, 2148), "ru", state(0.16113), 2e-5, coarse},
		{"film 0.6 double shock", paperFilm(0.2, 0.6, 0.37, 2148), "cu", state(0.16113), 2e-5, coarse},
		{"film 0.6 one shock", paperFilm(0.5, 0.6, 0.37, 2148), "c", nil, 0, nil},
		{"film 0.6 one fan", paperFilm(0.68, 0.6, 0.37, 2148), "r", nil, 0, nil},
		{"film 0.8", paperFilm(0.05, 0.8, 0, 2148), "cu", state(-0.0134), 1e-4, negative},
		{"film from one step", oneStep, "ru", state(0.07578), 1e-5, coarse},
		{"film from two steps", twoSteps, "rcu", state(math.NaN(), 0.07578), 1e-5, coarse},
		{"fluid 0.5", paperFluid(0, 0.35, 0.5, 6), "rurc", state(0.8646, 1.646), 5e-4, spurious},
		{"fluid 1.5", paperFluid(0, 0.35, 1.5, 6), "rur", state(0.8257, 2.755), 5e-4, spurious},
		{"fluid 2", paperFluid(0, 0.35, 2, 6), "rurr", state(0.8254, 2.73), 5e-3, spurious},
		{"fluid order 10", paperFluid(0, 0.6, 1, 10), "ruc", state(0.8360), 5e-4, spurious},
		{"fluid capillarity", paperFluid(1, 0.6, 1, 10), "ruc", state(0.8278), 5e-4, coarse},
		{"regime B", paperPiecewise(1, 8), "cuc", state(0.893, 3.432), 5e-4, spurious},
		// The shock ends on the law's corner at 4; a mean taken beyond it gives 4.02, from the tail of the next wave.
		{"regime C", paperPiecewise(-2, 8), "cucc", state(0.935, 4), 5e-4, spurious},
		{"Camassa-Holm large", paperCubic(kinetic.CamassaHolm, 0.005, 1, 0.5, 1000), "ur", nil, 0, spurious},
		{"Camassa-Holm small", paperCubic(kinetic.CamassaHolm, 0.1, 4, 1, 250), "cr", nil, 0, coarse},
		{"cubic small", paperCubic(kinetic.Cubic, 0.1, 4, 1, 250), "ur", state(-0.692), 1e-3, coarse},
	})
}

func TestRegimeAIsStationary(t *testing.T) {
	skipIfShort(t)
	for _, order := range []int{4, 8} {
		r := mustSolve(t, paperPiecewise(2, order))
		if structure(r) != "csc" || math.Abs(r.Waves[1].Right[0]-(0.8+2.8*r.Waves[1].Left[0])) > 1e-4 {
			t.Error(describe(r))
		}
	}
}

func TestCamassaHolmAtThePapersSettingsIsNeverTrusted(t *testing.T) {
	skipIfShort(t)
	for _, left := range []float64{0.5, 1, 2} {
		for eps, alpha := range map[float64]float64{0.005: 1, 0.1: 4} {
			if r := mustSolve(t, paperCubic(kinetic.CamassaHolm, eps, alpha, left, 250/(left*left))); r.Resolved || !strings.Contains(describe(r), "nodes (a spacing of") {
				t.Error(describe(r))
			}
		}
	}
}

// The plateaus here are the models' exact ones.
func TestResolvedRunsHaveNoWarning(t *testing.T) {
	onlyIfLong(t)
	design := bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 4, Eps: 0.025}, state(2), state(-2))
	design.Domain, design.Nodes, design.TEnd = [2]float64{-1, 9}, 2000, 0.5
	fluid := func(alpha float64) kinetic.Problem {
		p := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 1, Alpha: alpha}, state(0.8, 0.6), state(2, 1))
		p.Domain, p.Nodes, p.TEnd = [2]float64{-3000, 2000}, 5000, 3000
		return p
	}
	camassaHolm := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Eps: 1, Alpha: 5000}, state(-0.25), state(0.15))
	camassaHolm.TEnd, camassaHolm.Domain, camassaHolm.Nodes = 6e5, [2]float64{-3000, 51000}, 6000
	const buckleyLeverett, quintic = "u^2/(u^2 + (1 - u)^2/2)", "u^5 - 5*u^3 + 4*u"
	golden := (1 + math.Sqrt(5)) / 2
	checkReadings(t, []reading{
		{"cubic", design, "ur", state(math.Sqrt(2.0/36) - 2), 3e-5, nil},
		{"fluid", fluid(1), "ruc", state(0.85936, 1.91181), 5e-5, nil},
		{"fluid without capillarity", fluid(0), "rcc", nil, 0, nil},
		{"Camassa-Holm at large alpha", camassaHolm, "ur", state(0.1476195), 1e-4, nil},
		{"bare cubic", bare(kinetic.Model{Equation: kinetic.Cubic}, state(2), state(-2)), "cr", state(-1), 1e-6, nil},
		{"bare cubic with two shocks", bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, state(2), state(-1)), "uc", state(math.Sqrt(2.0/36) - 2), 1e-4, nil},
		{"bare cubic near the threshold", bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 1}, state(1), state(-2.3)), "ur", state(math.Sqrt(2.0/9) - 1), 3e-3, nil},
		// The plateau here is the limit under refinement.
		{"bare piecewise law", bare(kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "piecewise", Alpha: 1}, state(0.9, 1), state(4, 1)), "cuc", state(0.7088, 3.24265), 1e-3, nil},
		{"bare Camassa-Holm", bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 4}, state(2), state(-2)), "cr", state(-1), 1e-6, nil},
		{"bare film", bare(kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, state(0.05), state(0.8)), "ru", state(0.0699), 3e-4, nil},
		{"bare fluid", bare(kinetic.Model{Equation: kinetic.VanDerWaals}, state(0.8, 0), state(2, 0)), "rcrc", nil, 0, nil},
		{"user's pressure", bare(kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "1/tau"}, state(1, 0), state(1, 1)), "rr", state(math.Exp(0.5)), 1e-3, nil},
		{"Buckley-Leverett", bare(kinetic.Model{Equation: kinetic.Cubic, Flux: buckleyLeverett}, state(1), state(0)), "rc", state(math.Sqrt(1.0 / 3)), 1e-6, nil},
		{"quintic", bare(kinetic.Model{Equation: kinetic.Cubic, Flux: quintic}, state(0.75), state(-2)), "rcr", state(golden-1, -golden), 1e-6, nil},
		{"quintic with a sonic shock", bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 0.5, Flux: quintic}, state(0.75), state(-1.94)), "rur", nil, 0, nil},
		{"ripples of a large alpha", bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 300}, state(1.67), state(-0.64)), "uc", state(math.Sqrt(2.0/2700) - 1.67), 1e-4, nil},
		{"ripples of Camassa-Holm", bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 1e4}, state(-0.4), state(-0.06)), "c", nil, 0, nil},
		{"fan that has yet to open", bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 5000}, state(-0.25), state(0.15)), "ur", state(0.1476195), 1e-4, nil},
		{"ripple on a plateau", bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 10, Flux: "0.3*u^5 - u^3"}, state(1.94), state(-1.84)), "u", nil, 0, nil},
		{"table", bare(kinetic.Model{Equation: kinetic.Cubic, Table: [][2]float64{{0, 0}, {1, 1}, {2, 4}}}, state(0), state(2)), "cc", state(1), 1e-3, nil},
	})
}

func TestAdvisedMeshSettlesTheRun(t *testing.T) {
	onlyIfLong(t)
	film := paperFilm(0.6, 0.1, 0, 400)
	film.Domain, film.Nodes = [2]float64{80, 240}, 160
	fluid := paperFluid(0, 0.6, 1, 6)
	fluid.Domain, fluid.Nodes, fluid.TEnd = [2]float64{-0.1, 0.07}, 340, 0.1
	for _, p := range []kinetic.Problem{film, fluid, paperCubic(kinetic.CamassaHolm, 0.1, 4, 2, 10)} {
		if p.Model.Equation == kinetic.CamassaHolm {
			p.Domain, p.Nodes = [2]float64{50, 250}, 200
		}
		r := mustSolve(t, p)
		if r.Resolved {
			t.Fatal(describe(r))
		}
		p.Nodes = r.NodesToResolve
		if r = readOnly(t, p); !r.Resolved || len(r.Warnings) > 0 {
			t.Error(describe(r))
		}
	}
}

func TestWeakWaveIsNotLostInAPhaseBoundary(t *testing.T) {
	skipIfShort(t)
	p := bare(kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.9, Alpha: 2, Eps: 0.01}, state(0.57, -0.64), state(3.46, 0))
	p.TEnd, p.Domain, p.Nodes, p.Order = 0.5, [2]float64{-14.23, 4.743}, 3040, 10
	if r := mustSolve(t, p); structure(r) != "r" || !slices.Contains(warningKinds(r), kinetic.WarnUnread) {
		t.Error(describe(r))
	}
}

func TestOpeningFanIsNotReadAsAShock(t *testing.T) {
	skipIfShort(t)
	p := bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 2, Flux: "0.3*u^5 - u^3"}, state(-0.99), state(2.18))
	if r := mustSolve(t, p); slices.Contains(warningKinds(r), kinetic.WarnSpurious) {
		t.Error(describe(r))
	}
}

// These shocks are several times slower than sound in the data.
func TestDefaultTimeAllowsForTheSlowestSound(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	checkReadings(t, []reading{
		{"expansion", bare(kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, state(0.67, 0), state(0.62, 0.9)), "ruur", nil, 0, nil},
		{"compression", bare(kinetic.Model{Equation: kinetic.VanDerWaals}, state(0.75, 0), state(2, -0.64)), "cc", nil, 0, nil},
	})
}

func TestWavesThatHaveNotSeparatedAreNotReported(t *testing.T) {
	skipIfShort(t)
	// The classical solution is one shock, and the model's is two that part slowly.
	closePair := bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 4, Eps: 1}, state(2), state(-0.3))
	closePair.TEnd = 20
	// With no viscosity a jump becomes a wave train, never a shock.
	train := bare(kinetic.Model{Equation: kinetic.Cubic, Flux: "u^2/2", Dispersion: -1}, state(1), state(0))
	train.TEnd, train.Width = 200, 2
	// Three shocks of a quintic flux, seen when they still look like one, and like two.
	one := bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 1, Eps: 0.01, Flux: "u^5 - 5*u^3 + 4*u"}, state(1.92), state(-1.36))
	two := one
	one.TEnd, two.TEnd = 0.007, 0.029
	for _, p := range []kinetic.Problem{closePair, train, one, two} {
		if r := readOnly(t, p); len(r.Waves) > 0 || !slices.Contains(warningKinds(r), kinetic.WarnUnread) || !r.Resolved || r.WavesComplete {
			t.Error(describe(r))
		}
	}
}
