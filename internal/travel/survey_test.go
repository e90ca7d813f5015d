package travel

import (
	"errors"
	"math"
	"testing"

	"github.com/nonclassical/kinetic/internal/model"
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
			w := find(t, model.NewCubic(flux(c.flux), 1, 4/(c.unit*c.unit)), Left, c.centre+2*c.unit)[0]
			if miss := math.Abs(w.Right - c.centre - right*c.unit); miss > max(1e-9*c.unit, w.Noise) || w.Noise > 1e-3*c.unit {
				t.Errorf("%+v is off by %.2g", w, miss)
			}
		})
	}
}

func TestLawLostInRoundingIsNotCalledClassical(t *testing.T) {
	_, err := Find(model.NewCubic(flux("u^3 + 1e14"), 1, 4), Left, 2)
	if _, none := errors.AsType[*NoWaveError](err); none || err == nil {
		t.Errorf("got the error %v", err)
	}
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
	m := model.NewCubic(flux("sin(u)"), 1, 3)
	waves, shifted := find(t, m, Left, 1), find(t, m, Left, 1+shift)
	if len(waves) != len(shifted) {
		t.Fatalf("got %d waves, and %d when shifted", len(waves), len(shifted))
	}
	for _, w := range waves {
		wantAmong(t, shifted, w.Left+shift, w.Right+shift, 1e-8)
	}
}
