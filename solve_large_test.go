package kinetic_test

import (
	"reflect"
	"slices"
	"testing"
	"time"

	"github.com/nonclassical/kinetic"
)

// A mesh of this size takes long strides, and shares its passes among the threads.
func TestLargeMeshIgnoresThreadsHistoryAndResuming(t *testing.T) {
	if testing.Short() {
		t.Skip("has a million nodes")
	}
	const nodes = 1 << 20
	problem := kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic, Eps: 5, Alpha: 1}, Left: []float64{1}, Right: []float64{-0.5},
		Width: 20, Domain: [2]float64{-nodes / 2, nodes / 2}, Nodes: nodes, TEnd: 0.25,
	}
	open := func(threads int) *kinetic.Solver {
		solver, err := kinetic.NewSolver(kinetic.Options{Threads: threads})
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { _ = solver.Close() })
		return solver
	}
	var saved []kinetic.Checkpoint
	plain, err := open(1).Solve(t.Context(), problem, kinetic.Monitor{
		CheckpointEvery: time.Nanosecond,
		Checkpoint: func(c *kinetic.Checkpoint) error {
			saved = append(saved, *c)
			saved[len(saved)-1].State = [][]float64{slices.Clone(c.State[0])}
			return nil
		},
	})
	if err != nil || len(saved) != 3 {
		t.Fatalf("got %v after %d pauses, want 3", err, len(saved))
	}
	resumed, err := open(3).Resume(t.Context(), &saved[1], kinetic.Monitor{})
	if err != nil || !reflect.DeepEqual(resumed, plain) {
		t.Errorf("the resumed run differs: %v", err)
	}
	problem.History = true
	recorded, err := open(2).Solve(t.Context(), problem, kinetic.Monitor{})
	if err != nil || !reflect.DeepEqual(recorded.State, plain.State) {
		t.Fatalf("recording changed the run: %v", err)
	}
	if len(recorded.History) != int(plain.Steps)+1 {
		t.Errorf("%d steps left %d entries in the history", plain.Steps, len(recorded.History))
	}
}
