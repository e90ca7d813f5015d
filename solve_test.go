package kinetic_test

import (
	"testing"

	"github.com/nonclassical/kinetic"
)

func skipIfShort(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("too many steps for a short run")
	}
}

func oneThread(t testing.TB) *kinetic.Solver {
	t.Helper()
	solver, err := kinetic.NewSolver(kinetic.Options{Threads: 1})
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := solver.Close(); err != nil {
			t.Error(err)
		}
	})
	return solver
}

func mustSolve(t *testing.T, p kinetic.Problem) *kinetic.Result {
	t.Helper()
	result, err := oneThread(t).Solve(t.Context(), p, kinetic.Monitor{})
	if err != nil {
		t.Fatalf("%+v: %v", p, err)
	}
	return result
}
