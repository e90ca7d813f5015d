// A program as a user of release c3b27d4 would write it. It panics at a wrong result.
package main

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/bench"
	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/kernels"
)

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func expect(ok bool, what ...any) {
	if !ok {
		panic(fmt.Sprintln(what...))
	}
}

func near(what string, got, want, tol float64) {
	expect(math.Abs(got-want) <= tol, what, "is", got, "and not", want)
}

var (
	ctx   = context.Background()
	cubic = kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}
	// The cubic model's exact kinetic function at u = 2.
	uPlus = -2 + math.Sqrt(2.0/4)/3
)

func main() {
	solver := must(kinetic.NewSolver(kinetic.Options{Threads: 1}))
	defer solver.Close()
	solveAndResume(solver)
	everyModel(solver)
	kineticFunction(solver)
	badInput(solver)
	backends()
}

func solveAndResume(solver *kinetic.Solver) {
	problem := kinetic.Problem{Model: cubic, Left: []float64{2}, Right: []float64{-1.2}, History: true}
	expect(must(problem.Cost()) > 0 && must(problem.Complete()).Nodes > 0, "no defaults")
	whole := must(solver.Solve(ctx, problem, kinetic.Monitor{}))
	expect(len(whole.Waves) == 2 && whole.Waves[0].Kind == kinetic.WaveUndercompressive, "waves:", whole.Waves)
	near("the plateau", whole.Waves[0].Right[0], uPlus, 0.01)

	var saved kinetic.Checkpoint
	short, stop := context.WithCancel(ctx)
	defer stop()
	_, err := solver.Solve(short, problem, kinetic.Monitor{
		Progress: func(p kinetic.Progress) {
			if p.T > p.TEnd/2 {
				stop()
			}
		},
		Checkpoint: func(c *kinetic.Checkpoint) error {
			saved = *c
			saved.State = [][]float64{append([]float64(nil), c.State[0]...)}
			return nil
		},
	})
	expect(errors.Is(err, context.Canceled) && saved.T > 0, "not interrupted:", err)
	resumed := must(solver.Resume(ctx, &saved, kinetic.Monitor{}))
	expect(len(resumed.History) == len(whole.History) && len(whole.History) > 0, "the history is not whole")
	for i, u := range whole.State[0] {
		near("the resumed state", resumed.State[0][i], u, 0)
	}
}

func everyModel(solver *kinetic.Solver) {
	for _, equation := range []kinetic.Equation{kinetic.Cubic, kinetic.ThinFilm, kinetic.CamassaHolm, kinetic.VanDerWaals} {
		p := kinetic.Problem{
			Model:  kinetic.Model{Equation: equation, Eps: 0.5, Alpha: 1},
			Domain: [2]float64{0, 2 * math.Pi}, Nodes: 32, Boundary: kinetic.Periodic, TEnd: 0.5, History: true,
		}
		for range p.Model.Fields() {
			values := make([]float64, p.Nodes)
			for i := range values {
				values[i] = 0.8 + 0.1*math.Sin(p.X(i))
			}
			p.Values = append(p.Values, values)
		}
		history := must(solver.Solve(ctx, p, kinetic.Monitor{})).History
		near(string(equation)+": the mass", history[len(history)-1].Mass[0], 1.6*math.Pi, 1e-6)
	}
}

func kineticFunction(solver *kinetic.Solver) {
	points := must(solver.Function(ctx, kinetic.FunctionRequest{Model: cubic, States: []float64{2}, Tol: 1e-3}))
	expect(len(points) == 2, "points:", points)
	for _, point := range points {
		expect(point.Kind == kinetic.PointUndercompressive && point.Resolved, point)
		near("u₊", point.Plus, uPlus, 1e-3)
	}
	wave := must(cubic.TravellingWaves(kinetic.KnownLeft, 2))[0]
	near("the wave's u₊", wave.Right[0], uPlus, 1e-7)
	profile := must(wave.Profile())
	near("the profile's start", profile.Fields[0][0], 2, 0.01)
	near("the tangent", must(cubic.ShockBounds(2)).Tangent, -1, 1e-7)
}

func badInput(solver *kinetic.Solver) {
	var input *kinetic.InputError
	_, err := solver.Solve(ctx, kinetic.Problem{Model: cubic, Left: []float64{1}, Right: []float64{0}, Order: 5}, kinetic.Monitor{})
	expect(errors.As(err, &input) && input.Setting == "order", err)
	var blowUp *kinetic.BlowUpError
	_, err = solver.Solve(ctx, kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 0.1}, Left: []float64{2}, Right: []float64{0}, TEnd: 50, Dt: 0.5,
		Domain: [2]float64{-1, 1}, Nodes: 100,
	}, kinetic.Monitor{})
	expect(errors.As(err, &blowUp), err)
	var noWave *kinetic.NoWaveError
	_, err = cubic.TravellingWaves(kinetic.KnownLeft, 0.1)
	expect(errors.As(err, &noWave), err)
}

func backends() {
	expect(len(kinetic.Backends()) > 0, "no backends")
	tuned := must(cpu.New(cpu.Available()[0], 1))
	problem := kernels.Problem{H: 0.1, State: [][]float64{{1, 2, 3}}}
	problem.Scheme.Order, problem.Scheme.RK, problem.Scheme.Wide = 6, 4, false
	problem.PinEnds()
	expect(problem.Nodes() == 3 && problem.Left[0] == 1 && problem.Right[0] == 3, problem)
	for _, backend := range []kernels.Backend{kernels.Reference(), tuned} {
		_, err := backend.Load([]kernels.Problem{problem})
		expect(err != nil && backend.Close() == nil, backend.Name(), "took a problem with no model")
	}
	expect(kernels.CheckShape(problem.State, 1, 3) == nil, "CheckShape")
	expect(kernels.CheckStrides([]kernels.Stride{{Dt: 0.1, Steps: 1}}, 1) == nil, "CheckStrides")

	runner := bench.Runner{Rounds: 1, Sample: 1, NoBaseline: true}
	defer runner.Close()
	for _, model := range []string{
		"cubic", "thin-film", "camassa-holm", "van-der-waals", "zeta", "piecewise", "quintic", "buckley-leverett", "rational", "decaying",
	} {
		c := bench.Case{Backend: "portable", Model: model, Order: 6, Nodes: bench.MinNodes, Problems: 1, Threads: 1}
		expect(must(runner.Run(ctx, c)).Rate > 0, model, "has no rate")
	}
}
