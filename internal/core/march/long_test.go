package march

import (
	"testing"

	"github.com/nonclassical/kinetic/model"
)

func TestLongStridesNeedALargeMeshAndASteadyStep(t *testing.T) {
	for _, c := range []struct {
		nodes     int
		amplitude float64
		long      bool
	}{{largeMesh, 0.5, true}, {largeMesh - 1, 0.5, false}, {largeMesh, 5, false}} {
		job := Job{Problem: cubicJump()}
		job.Problem.State = [][]float64{make([]float64, c.nodes)}
		bounds := model.Measure(job.Problem.Model, 1, [][]float64{{c.amplitude, -c.amplitude}})
		if long := job.takesLongStrides(bounds, job.Problem.Step(bounds)); long != c.long {
			t.Errorf("%+v: got %v", c, long)
		}
	}
}
