package kinetic_test

import (
	"math"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic"
)

// The film's plateaus are those of its travelling waves, and the cubic model's are exact.
func TestWavesThatAreEasilyMissed(t *testing.T) {
	// In this frame both shocks are nearly at rest, so only the data sets them apart.
	pair := kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.ThinFilm, Flux: "u^2-u^3-0.27864671*u"},
		Initial: []string{"0.3323+(0.6-0.3323)/2*(1+tanh(x))-0.25*(1+tanh(x-20))"},
		Domain:  [2]float64{-40, 40}, Nodes: 400, TEnd: 1000,
	}
	ridge := bare(kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, state(0.45), state(0.1))
	ridge.Width, ridge.Domain, ridge.Nodes, ridge.TEnd = 1, [2]float64{-20, 120}, 560, 300
	cubic := func(alpha, left, right float64) kinetic.Problem {
		return bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha}, state(left), state(right))
	}
	viscousFilm := bare(kinetic.Model{Equation: kinetic.ThinFilm, Delta: 2}, state(0.7), state(0.2))
	camassaHolm := bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 6.877}, state(-5.683), state(-4.051))
	checkReadings(t, []reading{
		{"two shocks of one speed", pair, "cu", state(0.568), 1e-4, nil},
		{"double shock with no plateau yet", ridge, "cu", state(0.5584), 6e-4, nil},
		{"sonic shock of a viscous film", viscousFilm, "rc", state(0.4), 1e-6, nil},
		{"long oscillating tail", cubic(69.8, 7.74, 2.88), "c", nil, 0, nil},
		{"oscillating tail of Camassa-Holm", camassaHolm, "c", nil, 0, nil},
		{"weak shock beside a wide fan", cubic(37.9, -0.28, 2.48), "ur", state(0.203427), 1e-4, nil},
	})
}

func TestWeakWaveOfTheOtherFamilyIsFoundOrDoubted(t *testing.T) {
	skipIfShort(t)
	m := kinetic.Model{Equation: kinetic.VanDerWaals, Temperature: 0.889, Alpha: 3.09}
	p := bare(m, state(0.609, 0), state(2.88, 0.278))
	p.Nodes, p.Order = 2000, 8
	// So few nodes allow only a short run, in which the third wave is still lost in the pulse from the start.
	if r := mustSolve(t, p); r.WavesComplete || !slices.Contains(warningKinds(r), kinetic.WarnUnread) {
		t.Error(describe(r))
	}
	p.Nodes = 0
	r := mustSolve(t, p)
	if len(r.Waves) != 3 || !r.WavesComplete ||
		math.Abs(r.Waves[1].Speed+0.138208) > 2e-4 || math.Abs(r.Waves[1].Right[0]-2.889245) > 1e-3 {
		t.Error(describe(r))
	}
}
