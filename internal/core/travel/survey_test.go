package travel

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// Each flux is the cubic in disguise, with α = 4 and u₋ = 2 in its own units.
func TestCubicWaveIsFoundInDisguise(t *testing.T) {
	right := -2 + math.Sqrt(2.0/36)
	for name, c := range map[string]struct {
		flux         string
		centre, unit float64
	}{
		"small, beside zero":  {"(u + 2e-8)^3", -2e-8, 1e-8},
		"small, beside one":   {"(u - 1)^3", 1, 1e-8},
		"ending at the wave":  {"u^3 + 0*sqrt(u + 1.765)", 0, 1},
		"on a large constant": {"u^3 + 1e12", 0, 1},
		"on a large slope":    {"u^3 + 1e9*u", 0, 1},
	} {
		t.Run(name, func(t *testing.T) {
			w := find(t, model.ViscousDispersive.Model(flux(c.flux), 1, 4/(c.unit*c.unit)), Left, c.centre+2*c.unit)[0]
			if miss := math.Abs(w.Right - c.centre - right*c.unit); miss > max(1e-9*c.unit, w.Noise) || w.Noise > 1e-3*c.unit {
				t.Errorf("%+v is off by %.2g", w, miss)
			}
		})
	}
}

// Each law hides a constant where no term can be dropped, so the cubic's wave is lost in rounding.
func TestLawLostInRoundingIsNotCalledClassical(t *testing.T) {
	for _, c := range []struct {
		flux         string
		alpha, value float64
		known        Known
	}{
		{"abs(u^3 + 1e16)", 4, 2, Left},
		{"abs(u^3 + 1e20)", 4, -1.7, Right},
		{"abs(u^3 + 1)", 1.6e9 * 1e4, 1e-6, Left},
		{"abs(u^3 + 1e20)", 4, 3.58, Speed},
		{"1e20*log(1 + 1e-20*u^3)", 4, 2, Left},
	} {
		_, err := Find(model.ViscousDispersive.Model(flux(c.flux), 1, c.alpha), c.known, c.value)
		if _, none := errors.AsType[*NoWaveError](err); none || err == nil {
			t.Errorf("%+v: got the error %v", c, err)
		}
	}
}

// However much rounding blurs the cubic, its wave is found to within Noise, or the search cannot tell.
func TestNoiseCoversTheError(t *testing.T) {
	skipIfShort(t)
	random, worst, untold := rand.New(rand.NewPCG(1, 2)), 0.0, 0
	count := 30
	if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		count = 600
	}
	for i := range count {
		alpha, constant := math.Pow(10, 3*random.Float64()-1), math.Pow(10, 6+10*random.Float64())
		d := math.Sqrt(2 / (9 * alpha))
		left := d * (2.1 + 10*random.Float64())
		right, known := d-left, Known(i%3)
		value := [...]float64{Left: left, Right: right, Speed: left*left + left*right + right*right}[known]
		waves, err := Find(model.ViscousDispersive.Model(flux(fmt.Sprintf("abs(u^3 + %g)", constant)), 1, alpha), known, value)
		if _, none := errors.AsType[*NoWaveError](err); none {
			t.Errorf("alpha %g, constant %g, %v at %g: %v", alpha, constant, known, value, err)
		} else if err != nil {
			untold++
		}
		for _, w := range waves {
			// Far out, abs makes waves of its own.
			if miss := min(w.Distance(left, right), w.Distance(-left, -right)); w.Distance(0, 0) < math.Cbrt(constant) {
				worst = max(worst, miss/max(w.Noise, 1e-9))
			}
		}
	}
	t.Logf("the worst error is %.2g of Noise; %d of %d could not tell", worst, untold, count)
	if worst > 1 || untold > count/2 {
		t.Fail()
	}
}

func TestAWaveIsListedOnce(t *testing.T) {
	wantOnly(t, find(t, fluidModel(0.9, 0.3), Speed, 0.3), 0.57905020, 1.87002484, 1e-8)
	wantOnly(t, find(t, model.ViscousDispersive.Model(flux(quintic), 1, -6), Left, 0.1), 0.1, -0.18654117, 1e-8)
}

// Each law is written about zero, and has its features far from there.
func TestFeaturesAreFoundWhereverTheyAre(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		plain, moved        string
		shift, alpha, speed float64
	}{
		{"u^3", "u^3 - 1500*u^2 + 750000*u", 500, 4, 3.58},
		{"u^4 - 6*u^2", "u^4 - 400*u^3 + 59994*u^2 - 3998800*u", 100, 4, 2},
	} {
		moved := find(t, model.ViscousDispersive.Model(flux(c.moved), 1, c.alpha), Speed, c.speed)
		for _, w := range find(t, model.ViscousDispersive.Model(flux(c.plain), 1, c.alpha), Speed, c.speed) {
			wantAmong(t, moved, w.Left+c.shift, w.Right+c.shift, moved[0].Noise)
		}
	}
}

func TestDistantFeaturesAreSeenFromAState(t *testing.T) {
	for _, c := range []struct {
		flux    string
		tangent float64
	}{
		{"min(u^2, 1e8 + u^2/100)", math.Sqrt(1e8 / 0.99)},
		// Just short of the top of a bump that is far narrower than its distance.
		{"exp(-(u - 5000)^2)", 4999.9999},
	} {
		if got := Tangent(model.ViscousDispersive.Model(flux(c.flux), 1, 1), 1); !(math.Abs(got-c.tangent) < 1e-5) {
			t.Errorf("%s: got the tangent state %v, want %v", c.flux, got, c.tangent)
		}
	}
}

// As the dispersion weakens, this wave's right state runs off to infinity, near α = −0.5605.
func TestAWaveFarLongerThanTheLawsBendIsFound(t *testing.T) {
	skipIfShort(t)
	m := model.ViscousDispersive.Model(flux(buckleyLeverett), 1, -0.566)
	w := find(t, m, Left, 1)[0]
	if math.Abs(w.Right+58.360208) > 1e-5 { // as a shot over the whole way gives
		t.Errorf("got %+v", w)
	}
	checkPortrait(t, m, w)
	// Two ways of shooting gave −713.53872 and −713.53876.
	if w := find(t, model.ViscousDispersive.Model(flux(buckleyLeverett), 1, -0.561), Left, 1)[0]; w.Noise < 4e-5 || w.Noise > 1e-3 {
		t.Errorf("got %+v", w)
	}
	// Here it lies beyond the search.
	_, err := Find(model.ViscousDispersive.Model(flux(buckleyLeverett), 1, -0.5606), Left, 1)
	if _, none := errors.AsType[*NoWaveError](err); none {
		t.Errorf("got the error %v", err)
	}
}

func TestASearchSaysWhereItStopped(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		m      *model.Model
		state  float64
		reason string
	}{
		{model.ViscousDispersive.Model(flux("sin(u)"), 1, 0.5), 1, "inflections"},
		{fluidModel(0.1, 1), 0, "where the search ends"},
	} {
		_, err := Find(c.m, Argument(c.m), c.state)
		if _, none := errors.AsType[*NoWaveError](err); none || err == nil || !strings.Contains(err.Error(), c.reason) {
			t.Errorf("%+v: got the error %v", c, err)
		}
	}
	if w := find(t, model.ViscousDispersive.Model(flux("sin(u)"), 1, 6), Left, 1)[0]; !strings.Contains(w.Unsearched, "inflections") {
		t.Errorf("got %+v", w)
	}
	// These chords go on without end, but the far ones creep (α < 0) or lack the energy (α > 0).
	for alpha, state := range map[float64]float64{-6: -1.9, 4: 0.8} {
		_, err := Find(model.ViscousDispersive.Model(flux(buckleyLeverett), 1, alpha), Left, state)
		wantNone(t, err, "classical")
	}
	_, err := Find(model.ViscousCapillary.Model(formula.Must("tau - tau^3", "tau", nil), 1, 1), Speed, 0.3)
	wantNone(t, err, "only tau > 0 was searched")
}

// At δ = 0 the film's weak waves are all alike, but for their size.
func TestWeakFilmWavesAreSimilar(t *testing.T) {
	const inflection = 1.0 / 3
	ratio := func(distance float64) float64 {
		return (find(t, filmModel(0), Right, inflection-distance)[0].Left - inflection) / distance
	}
	for _, distance := range []float64{1e-4, -5e-5} {
		if got, want := ratio(distance), ratio(4e-4); math.Abs(got-want) > 1e-3 {
			t.Errorf("at %g the ratio is %v, want %v", distance, got, want)
		}
		state := inflection - distance
		if got, want := Tangent(filmModel(0), state), (1-state)/2; math.Abs(got-want) > 2e-8 {
			t.Errorf("the tangent state of %v is %v, want %v", state, got, want)
		}
	}
}

func TestPeriodicFluxHasTheSameWavesInEachPeriod(t *testing.T) {
	skipIfShort(t)
	const shift = 200 * math.Pi
	m := model.ViscousDispersive.Model(flux("sin(u)"), 1, 3)
	waves, shifted := find(t, m, Left, 1), find(t, m, Left, 1+shift)
	if len(waves) != len(shifted) {
		t.Fatalf("got %d waves, and %d when shifted", len(waves), len(shifted))
	}
	for _, w := range waves {
		wantAmong(t, shifted, w.Left+shift, w.Right+shift, 1e-8)
	}
}
