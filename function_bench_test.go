package kinetic_test

import (
	"testing"

	"github.com/nonclassical/kinetic"
)

// BenchmarkFunction is for profiles of whole requests, on one thread.
func BenchmarkFunction(b *testing.B) {
	fluid := kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}
	readme := kinetic.FunctionRequest{Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}}
	for i := range 19 {
		readme.States = append(readme.States, 1+float64(i)/2)
	}
	for name, request := range map[string]kinetic.FunctionRequest{
		"readme": readme,
		"speeds": {Model: fluid, Speeds: []float64{-0.39, -0.38, -0.37}},
		"jumps":  {Model: fluid, Jumps: []float64{0.2, 0.4, 0.6}, TauLeft: 0.8, TauRight: 2},
	} {
		b.Run(name, func(b *testing.B) {
			solver, err := kinetic.NewSolver(kinetic.Options{Threads: 1})
			if err != nil {
				b.Fatal(err)
			}
			var work int64
			for b.Loop() {
				points, err := solver.Function(b.Context(), request)
				if err != nil {
					b.Fatal(err)
				}
				work = 0
				for _, p := range points {
					work += p.NodeSteps
				}
			}
			b.ReportMetric(float64(work), "node-steps/op")
			if err := solver.Close(); err != nil {
				b.Fatal(err)
			}
		})
	}
}
