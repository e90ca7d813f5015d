package kinetic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic"
)

// oleinik returns the waves of the hull of f from a to b, and the integral of weight(slope) along it.
func oleinik(f func(float64) float64, a, b float64, weight func(slope float64) float64) (waves []kinetic.Wave, integral float64) {
	const intervals = 4000
	at := func(i int) float64 { return a + (b-a)*float64(i)/intervals }
	slope := func(i, j int) float64 { return (f(at(j)) - f(at(i))) / (at(j) - at(i)) }
	hull := []int{0}
	for i := 1; i <= intervals; i++ {
		for n := len(hull); n > 1 && slope(hull[n-2], hull[n-1]) >= slope(hull[n-1], i); n-- {
			hull = hull[:n-1]
		}
		hull = append(hull, i)
	}
	for k, j := range hull[1:] {
		i, kind := hull[k], kinetic.WaveClassical
		speed := weight(slope(i, j))
		integral += speed * (at(j) - at(i))
		if j == i+1 {
			kind = kinetic.WaveRarefaction
		}
		if n := len(waves); n == 0 || kind == kinetic.WaveClassical || waves[n-1].Kind != kind {
			waves = append(waves, kinetic.Wave{Kind: kind, Left: state(at(i)), Speeds: [2]float64{speed}})
		}
		w := &waves[len(waves)-1]
		w.Right, w.Speeds[1] = state(at(j)), speed
	}
	return waves, integral
}

// liu returns the waves in τ of the fluid at T = 1.005, in the limit of viscosity alone.
func liu(left, right []float64) (waves []kinetic.Wave) {
	pressure := func(tau float64) float64 { return 8*1.005/(3*tau-1) - 3/(tau*tau) }
	lo, hi := 0.34, 100.0
	for range 30 {
		middle := (lo + hi) / 2
		back, backGain := oleinik(pressure, left[0], middle, func(slope float64) float64 { return -math.Sqrt(-slope) })
		ahead, aheadGain := oleinik(func(tau float64) float64 { return -pressure(tau) }, middle, right[0], math.Sqrt)
		if waves = slices.Concat(back, ahead); left[1]-backGain-aheadGain < right[1] {
			lo = middle
		} else {
			hi = middle
		}
	}
	return waves
}

// randomFlux returns a problem without capillarity, and its exact solution.
func randomFlux(rng *rand.Rand) (kinetic.Problem, []kinetic.Wave) {
	c := 0.3 + 1.5*rng.Float64()
	cases := []struct {
		model  kinetic.Model
		f      func(float64) float64
		lo, hi float64
	}{
		{kinetic.Model{Equation: kinetic.ThinFilm, Eps: 1}, func(u float64) float64 { return u*u - u*u*u }, 0.2, 0.9},
		{kinetic.Model{Equation: kinetic.Cubic, Flux: fmt.Sprintf("u^2/(u^2 + %v*(1 - u)^2)", c)}, func(u float64) float64 { return u * u / (u*u + c*(1-u)*(1-u)) }, 0, 1},
		{kinetic.Model{Equation: kinetic.Cubic, Flux: fmt.Sprintf("u^4 - %v*u^2", 2*c)}, func(u float64) float64 { return u*u*u*u - 2*c*u*u }, -1.8, 1.8},
		{kinetic.Model{Equation: kinetic.Cubic, Flux: "u^5 - 5*u^3 + 4*u"}, func(u float64) float64 { return u*u*u*u*u - 5*u*u*u + 4*u }, -2, 2},
		{kinetic.Model{Equation: kinetic.CamassaHolm, Flux: fmt.Sprintf("sin(%v*u)", 2*c)}, func(u float64) float64 { return math.Sin(2 * c * u) }, -2, 2},
	}
	k := cases[rng.IntN(len(cases))]
	left, right := k.lo+(k.hi-k.lo)*rng.Float64(), k.lo+(k.hi-k.lo)*rng.Float64()
	want, _ := oleinik(k.f, left, right, func(slope float64) float64 { return slope })
	return bare(k.model, state(left), state(right)), want
}

func randomFluid(rng *rand.Rand) (kinetic.Problem, []kinetic.Wave) {
	left, right := state(logUniform(rng, 0.6, 3), rng.Float64()), state(logUniform(rng, 0.6, 3), rng.Float64())
	return bare(kinetic.Model{Equation: kinetic.VanDerWaals}, left, right), liu(left, right)
}

// promisedShare is the accuracy that docs/reading.md gives for a run that is resolved and complete.
const promisedShare = 0.01

// worstState returns how far the states of two solutions are apart, as a share
// of their range. It is infinite if one has a strong wave that the other lacks.
func worstState(got, want []kinetic.Wave) (worst float64) {
	lo, hi := want[0].Left[0], want[0].Left[0]
	for _, w := range want {
		lo, hi = min(lo, w.Right[0]), max(hi, w.Right[0])
	}
	for _, pair := range [2][2][]kinetic.Wave{{got, want}, {want, got}} {
		for _, a := range pair[0] {
			nearest := math.Inf(1)
			for _, b := range pair[1] {
				if a.Kind == b.Kind {
					nearest = min(nearest, max(math.Abs(a.Left[0]-b.Left[0]), math.Abs(a.Right[0]-b.Right[0])))
				}
			}
			// A wave that is left out is wrong by its strength.
			worst = max(worst, min(nearest, math.Abs(a.Right[0]-a.Left[0]))/(hi-lo))
		}
	}
	return worst
}

// The runs are from a hundredth to half of the default length, and some are coarse.
func TestTrustedRunsMatchIndependentSolutions(t *testing.T) {
	onlyIfLong(t)
	for name, draw := range map[string]func(*rand.Rand) (kinetic.Problem, []kinetic.Wave){"Oleinik": randomFlux, "Liu": randomFluid} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			rng, count, trusted, worst := rand.New(rand.NewPCG(7, 8)), sampleSize(25, 400), 0, 0.0
			for range count {
				p, want := draw(rng)
				p, err := p.Complete()
				if err != nil {
					t.Fatal(err)
				}
				shorter := logUniform(rng, 0.01, 0.5)
				room := math.Sqrt(shorter)
				p.TEnd, p.Domain = shorter*p.TEnd, [2]float64{room * p.Domain[0], room * p.Domain[1]}
				p.Nodes = min(int(float64(p.Nodes)*room*logUniform(rng, 0.3, 1)), 3000)
				r := readOnly(t, p)
				if !r.Resolved || !r.WavesComplete {
					continue
				}
				miss := worstState(r.Waves, want)
				if trusted, worst = trusted+1, max(worst, miss); miss > promisedShare {
					t.Errorf("off by %.2g: %swant\n%s", miss, describe(r), describeWaves(want))
				}
			}
			t.Logf("%d of %d were trusted, and the worst state is off by %.2g of the range", trusted, count, worst)
			if trusted < count/4 {
				t.Errorf("only %d of %d were trusted", trusted, count)
			}
		})
	}
}

func TestFilmsShocksAreItsTravellingWaves(t *testing.T) {
	onlyIfLong(t)
	rng, worst := rand.New(rand.NewPCG(9, 10)), 0.0
	for range sampleSize(1, 12) {
		film := kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.3 * rng.Float64()}
		left, right := 0.7+0.1*rng.Float64(), 0.13+0.05*rng.Float64()
		want, err := film.TravellingWaves(kinetic.KnownRight, right)
		if err != nil {
			t.Fatal(err)
		}
		r := mustSolve(t, bare(film, state(left), state(right)))
		if structure(r) != "ru" || !r.Resolved || !r.WavesComplete {
			t.Fatal(describe(r))
		}
		worst = max(worst, math.Abs(r.Waves[1].Left[0]-want[0].Left[0])/(left-right))
	}
	t.Logf("the worst state is off by %.2g of the range", worst)
	if worst > 2e-3 {
		t.Error("that is too much")
	}
}
