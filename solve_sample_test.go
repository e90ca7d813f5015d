package kinetic_test

import (
	"math"
	"math/rand/v2"
	"os"
	"strconv"
	"testing"

	"github.com/nonclassical/kinetic"
)

func uniform(rng *rand.Rand, lo, hi float64) float64 { return lo + (hi-lo)*rng.Float64() }

// randomAlpha is zero one time in six.
func randomAlpha(rng *rand.Rand, greatest float64) float64 {
	if rng.IntN(6) == 0 {
		return 0
	}
	return logUniform(rng, 0.1, greatest)
}

func ordinaryCubicFlux(equation kinetic.Equation) func(*rand.Rand) kinetic.Problem {
	return func(rng *rand.Rand) kinetic.Problem {
		m, size := kinetic.Model{Equation: equation, Alpha: randomAlpha(rng, 100)}, logUniform(rng, 0.1, 10)
		return bare(m, state(uniform(rng, -size, size)), state(uniform(rng, -size, size)))
	}
}

func ordinaryFilm(rng *rand.Rand) kinetic.Problem {
	m := kinetic.Model{Equation: kinetic.ThinFilm, Delta: 2 * math.Pow(rng.Float64(), 2)}
	left, right := uniform(rng, 0.1, 0.9), uniform(rng, 0.1, 0.9)
	// Half are fronts that advance on a thin layer, which is where the double shocks are.
	if rng.IntN(2) == 0 {
		left, right = uniform(rng, 0.3, 0.8), uniform(rng, 0.1, 0.25)
	}
	return bare(m, state(left), state(right))
}

// ordinaryFluid draws both states where the fluid is hyperbolic. Below T = 1 it has capillarity, which a phase
// boundary needs to have a width.
func ordinaryFluid(rng *rand.Rand) kinetic.Problem {
	m := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: uniform(rng, 0.85, 1.15),
		Alpha: randomAlpha(rng, 10)}
	if m.Temperature < 1 {
		m.Alpha = logUniform(rng, 0.1, 10)
	}
	draw := func() []float64 {
		for {
			if tau := logUniform(rng, 0.55, 4); 4*m.Temperature*tau*tau*tau > (3*tau-1)*(3*tau-1) {
				return state(tau, uniform(rng, -0.3, 0.3))
			}
		}
	}
	return bare(m, draw(), draw())
}

// ordinaryBuckleyLeverett floods an almost empty medium half of the time.
func ordinaryBuckleyLeverett(rng *rand.Rand) kinetic.Problem {
	params := map[string]float64{"M": logUniform(rng, 0.5, 5), "tau": randomAlpha(rng, 10)}
	left, right := rng.Float64(), rng.Float64()
	if rng.IntN(2) == 0 {
		left, right = uniform(rng, 0.3, 1), max(uniform(rng, -0.1, 0.1), 0)
	}
	return bare(kinetic.Model{Equation: kinetic.BuckleyLeverett, Params: params}, state(left), state(right))
}

// ordinaryElastic draws strains of either sign where the bar is hyperbolic. One with two phases has capillarity.
func ordinaryElastic(rng *rand.Rand) kinetic.Problem {
	m, alpha, least := -1.0, logUniform(rng, 0.1, 10), 0.7
	if rng.IntN(3) == 0 {
		m, alpha, least = 1, randomAlpha(rng, 10), 0
	}
	draw := func() []float64 {
		return state(math.Copysign(uniform(rng, least, 1.6), rng.Float64()-0.5), uniform(rng, -0.5, 0.5))
	}
	return bare(kinetic.Model{Equation: kinetic.Elastic, Alpha: alpha, Params: map[string]float64{"m": m}}, draw(),
		draw())
}

// ordinaryProblems draws Riemann problems that give only the model and the two states.
var ordinaryProblems = map[string]func(*rand.Rand) kinetic.Problem{
	"cubic":        ordinaryCubicFlux(kinetic.Cubic),
	"camassa-holm": ordinaryCubicFlux(kinetic.CamassaHolm),
	"film":         ordinaryFilm,
	"fluid":        ordinaryFluid,

	"buckley-leverett": ordinaryBuckleyLeverett,
	"elastic":          ordinaryElastic,
	"burgers": func(rng *rand.Rand) kinetic.Problem {
		size := logUniform(rng, 0.1, 10)
		return bare(kinetic.Model{Equation: kinetic.Burgers}, state(uniform(rng, -size, size)),
			state(uniform(rng, -size, size)))
	},
}

// readOrSolve skips the check of accuracy unless the waves are left in doubt. Under u_xxt the stable step can be too
// long to be accurate, and it is that check which shortens it.
func readOrSolve(t *testing.T, p kinetic.Problem) *kinetic.Result {
	t.Helper()
	r := readOnly(t, p)
	if !r.Resolved || r.WavesComplete {
		return r
	}
	r, err := oneThread(t).Solve(t.Context(), p, kinetic.Monitor{})
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	return r
}

// A run is read if it is resolved and its waves are complete. The cubic model's are held against its exact solution.
func TestOrdinaryDefaultRunsAreRead(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" {
		t.Skip("set KINETIC_LONG_TESTS=1")
	}
	count := 14
	if given, err := strconv.Atoi(os.Getenv("KINETIC_SAMPLE")); err == nil {
		count = given
	}
	for name, draw := range ordinaryProblems {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, read := rand.New(rand.NewPCG(11, 14)), 0
			for range count {
				r := readOrSolve(t, draw(rng))
				if !r.Resolved || !r.WavesComplete {
					t.Log(describe(r))
					continue
				}
				read++
				checkChain(t, r)
				checkExactSolver(t, r)
				if r.Problem.Model.Equation == kinetic.Cubic {
					checkExactCubic(t, r)
				}
			}
			t.Logf("%d of %d were read", read, count)
			if 100*read < 97*count {
				t.Error("that is under 97 in 100")
			}
		})
	}
}
