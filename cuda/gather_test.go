//go:build cuda && standin

package cuda_test

import (
	"reflect"
	"testing"
	"testing/synctest"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/cuda/internal/standin"
)

func TestFunctionFillsBatchesOnEveryDevice(t *testing.T) {
	standin.Use(t)
	// On the bubble's clock, a loaded machine cannot make a batch start early.
	synctest.Test(t, func(t *testing.T) {
		solver, err := kinetic.NewSolver(kinetic.Options{Backend: "cuda"})
		if err != nil {
			t.Fatal(err)
		}
		// Each stride of a batch waits once for each of its devices.
		function := func(states ...float64) (points []kinetic.Point, waits [2]int) {
			before := [2]int{standin.Calls("cuCtxSynchronize", 0), standin.Calls("cuCtxSynchronize", 1)}
			points, err := solver.Function(t.Context(), kinetic.FunctionRequest{
				Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, Method: kinetic.MethodPDE, States: states, C: 2, Tol: 1e-2,
			})
			if err != nil {
				t.Fatal(err)
			}
			for device := range waits {
				waits[device] = standin.Calls("cuCtxSynchronize", device) - before[device]
			}
			return points, waits
		}
		alone, waitsAlone := function(3)
		together, waits := function(3, 3, 3, 3, 3, 3, 3, 3)
		if most := waitsAlone[0] * 3 / 2; waits[0] == 0 || waits[1] == 0 || waits[0] > most || waits[1] > most {
			t.Errorf("the devices took %v rounds for eight points, and %v for one", waits, waitsAlone)
		}
		if !reflect.DeepEqual(together[7], alone[0]) {
			t.Errorf("in a batch the point is %+v, and alone %+v", together[7], alone[0])
		}
		if err := solver.Close(); err != nil {
			t.Error(err)
		}
	})
}
