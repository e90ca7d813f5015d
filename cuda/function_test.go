//go:build cuda && standin

package cuda_test

import (
	"reflect"
	"slices"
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
		// Each round of strides or reads ends with one copy to the host.
		function := func(states ...float64) (points []kinetic.Point, waits [2]int) {
			before := [2]int{standin.Calls("cuMemcpyDtoH", 0), standin.Calls("cuMemcpyDtoH", 1)}
			points, err := solver.Function(t.Context(), kinetic.FunctionRequest{
				Model: kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, Method: kinetic.MethodPDE, States: states, C: 2, Tol: 1e-2,
			})
			if err != nil {
				t.Fatal(err)
			}
			for device := range waits {
				waits[device] = standin.Calls("cuMemcpyDtoH", device) - before[device]
			}
			return points, waits
		}
		alone, waitsAlone := function(3)
		together, waits := function(slices.Repeat([]float64{3}, 32)...)
		// Each device has 16 points, which drift apart between their runs.
		if most := waitsAlone[0] * 3; waits[0] == 0 || waits[1] == 0 || waits[0] > most || waits[1] > most {
			t.Errorf("the devices took %v rounds for 32 points, and %v for one", waits, waitsAlone)
		}
		if !reflect.DeepEqual(together[31], alone[0]) {
			t.Errorf("in a batch the point is %+v, and alone %+v", together[31], alone[0])
		}
		if err := solver.Close(); err != nil {
			t.Error(err)
		}
	})
}
