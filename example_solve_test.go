package kinetic_test

import (
	"context"
	"errors"
	"fmt"
	"log"

	"github.com/nonclassical/kinetic"
)

func ExampleSolver_Solve() {
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	problem := kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4},
		Left:  []float64{2},
		Right: []float64{-2},
		Nodes: 600, // if it is left out too, the solver takes more, for more digits
	}
	result, err := solver.Solve(context.Background(), problem, kinetic.Monitor{})
	if err := errors.Join(err, solver.Close()); err != nil {
		log.Fatal(err)
	}
	for _, wave := range result.Waves {
		fmt.Printf("%s from %.2f to %.2f\n", wave.Kind, wave.Left[0], wave.Right[0])
	}
	fmt.Println("resolved:", result.Resolved)
	// Output:
	// undercompressive from 2.00 to -1.76
	// rarefaction from -1.76 to -2.00
	// resolved: true
}

func ExampleSolver_Resume() {
	solver, err := kinetic.NewSolver(kinetic.Options{})
	if err != nil {
		log.Fatal(err)
	}
	problem := kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.Cubic, Eps: 0.1},
		Initial: []string{"sin(x)"}, Domain: [2]float64{0, 6.283185307179586}, Boundary: kinetic.Periodic, Nodes: 64, TEnd: 1,
	}

	// Stop halfway, as Ctrl-C would. A program would store the checkpoint, and resume from it another day.
	ctx, cancel := context.WithCancel(context.Background())
	var saved kinetic.Checkpoint
	_, err = solver.Solve(ctx, problem, kinetic.Monitor{
		Progress: func(p kinetic.Progress) {
			if p.T > p.TEnd/2 {
				cancel()
			}
		},
		Checkpoint: func(c *kinetic.Checkpoint) error {
			saved = *c
			saved.State = [][]float64{append([]float64(nil), c.State[0]...)}
			return nil
		},
	})
	cancel()
	fmt.Printf("%v at t = %.1f\n", err, saved.T)

	result, err := solver.Resume(context.Background(), &saved, kinetic.Monitor{})
	if err := errors.Join(err, solver.Close()); err != nil {
		log.Fatal(err)
	}
	fmt.Println("finished at t =", result.T)
	// Output:
	// context canceled at t = 0.5
	// finished at t = 1
}

func ExampleProblem_Complete() {
	problem, err := kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals},
		Left:  []float64{0.8, 0.6},
		Right: []float64{2, 1},
	}.Complete()
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(problem.Model.Eps, problem.Model.Pressure, problem.Order, problem.Boundary)

	problem.Left[0] = 0.3
	_, err = problem.Complete()
	fmt.Println(err)
	// Output:
	// 0.01 rt 6 fixed
	// left: tau = 0.3 is not above 1/3, where the pressure is infinite
}
