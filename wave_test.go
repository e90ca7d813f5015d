package kinetic_test

import (
	"errors"
	"fmt"
	"log"
	"math"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic"
)

func ExampleModel_TravellingWaves() {
	film := kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}
	for _, right := range []float64{0.1, 0.3} {
		waves, err := film.TravellingWaves(kinetic.KnownRight, right)
		if _, none := errors.AsType[*kinetic.NoWaveError](err); none {
			fmt.Printf("only classical shocks end at %g\n", right)
			continue
		} else if err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%.8f → %g at speed %.6f\n", waves[0].Left[0], right, waves[0].Speed)
	}
	// Output:
	// 0.55835522 → 0.1 at speed 0.280759
	// only classical shocks end at 0.3
}

func ExampleTravellingWave_Profile() {
	fluid := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.9, Alpha: 10}
	waves, err := fluid.TravellingWaves(kinetic.KnownSpeed, 0.32)
	if err != nil {
		log.Fatal(err)
	}
	profile, err := waves[0].Profile()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("tau goes from %.6f to %.6f\n", waves[0].Left[0], waves[0].Right[0])
	fmt.Printf("with %d turning point, at %.1f\n", waves[0].Turns, slices.Max(profile.Fields[0]))
	// Output:
	// tau goes from 0.579937 to 3.235242
	// with 1 turning point, at 4.5
}

func ExampleModel_ShockBounds() {
	bounds, err := kinetic.Model{Equation: kinetic.Cubic}.ShockBounds(3)
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%.6f %.6f %.6f\n", bounds.Tangent, bounds.ZeroDissipation, bounds.Sonic)
	// Output: -1.500000 -3.000000 -6.000000
}

func TestTravellingWaveOfTheFluidObeysBothJumpConditions(t *testing.T) {
	waves, err := kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1, Eps: 0.01}.TravellingWaves("", -0.35)
	if err != nil {
		t.Fatal(err)
	}
	w := waves[0]
	pressure := func(state []float64) float64 { return 8*1.005/(3*state[0]-1) - 3/(state[0]*state[0]) }
	mass := w.Speed*(w.Right[0]-w.Left[0]) + w.Right[1] - w.Left[1]
	momentum := w.Speed*(w.Right[1]-w.Left[1]) - pressure(w.Right) + pressure(w.Left)
	if math.Abs(mass)+math.Abs(momentum) > 1e-12 || w.Dissipation >= 0 || w.Width > 0.1 {
		t.Errorf("%+v leaves %g of mass and %g of momentum", w, mass, momentum)
	}
}

func TestTravellingWavesRefuseBadInput(t *testing.T) {
	for _, c := range []struct {
		equation kinetic.Equation
		known    kinetic.Known
		value    float64
		setting  string
	}{
		{kinetic.Cubic, "middle", 1, "known"},
		{kinetic.Cubic, "", math.NaN(), "state"},
		{kinetic.ThinFilm, "", -0.1, "state"},
		{kinetic.VanDerWaals, kinetic.KnownLeft, 0.3, "state"},
		{kinetic.VanDerWaals, "", math.Inf(1), "speed"},
	} {
		_, err := kinetic.Model{Equation: c.equation}.TravellingWaves(c.known, c.value)
		if bad, ok := errors.AsType[*kinetic.InputError](err); !ok || bad.Setting != c.setting {
			t.Errorf("%+v: got %v", c, err)
		}
	}
	if _, err := (kinetic.TravellingWave{}).Profile(); err == nil {
		t.Error("the zero wave has a profile")
	}
}
