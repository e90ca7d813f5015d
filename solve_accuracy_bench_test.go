package kinetic_test

import (
	"testing"

	"github.com/nonclassical/kinetic"
)

// BenchmarkAccuracyCheck times default runs with the check of accuracy and without it.
func BenchmarkAccuracyCheck(b *testing.B) {
	for name, p := range map[string]kinetic.Problem{
		"cubic":        bare(kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, state(2), state(-2)),
		"camassa-holm": bare(kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: 1}, state(1), state(-1)),
		"fluid":        bare(kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, state(0.8, 0.6), state(2, 1)),
		"film":         bare(kinetic.Model{Equation: kinetic.ThinFilm, Delta: 0.1}, state(0.5), state(0.2)),
		"smooth":       {Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 1}, Initial: []string{"2*exp(-x^2)"}},
	} {
		solver := oneThread(b)
		b.Run(name+"/unchecked", func(b *testing.B) {
			for b.Loop() {
				if _, err := solver.ReadWaves(b.Context(), p); err != nil {
					b.Fatal(err)
				}
			}
		})
		b.Run(name+"/checked", func(b *testing.B) {
			for b.Loop() {
				if _, err := solver.Solve(b.Context(), p, kinetic.Monitor{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
