//go:build cuda

package cuda

import (
	"fmt"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// BenchmarkKernels times each kind of kernel on a real GPU, beside the estimate by which "auto" chooses.
func BenchmarkKernels(b *testing.B) {
	devices, err := Devices()
	if err != nil || devices[0].StandIn() {
		b.Skip("needs a GPU")
	}
	backend, err := New(devices[:1])
	check(b, err)
	defer func() { check(b, backend.Close()) }()
	for i, m := range slices.Concat(models, []*model.Model{
		typed(b, "u_t + (u^3)_x = ((1 + u^2)*u_x)_x + ((1 + u^2/2)*(exp(u/2)*u_x)_x)_x"),
		typed(b, "u_t + u*u_x = (u*(u_x + u_xt))_x"),
	}) {
		for _, shape := range [][2]int{{64, 124}, {4 * devices[0].Multiprocessors, 1900}, {1, 200_000}} {
			b.Run(fmt.Sprintf("model %d/%d of %d nodes", i, shape[0], shape[1]), func(b *testing.B) {
				problems := slices.Repeat([]kernels.Problem{rough(m, usual, scheme.Periodic, shape[1])}, shape[0])
				estimate, err := NewEstimate(&problems[0])
				check(b, err)
				// A stride takes about 10 ms.
				expected := estimate.StepSeconds(devices[0], shape[0])
				steps := int(1 + 0.01/expected)
				batch, err := backend.Load(problems)
				check(b, err)
				// The first stride also compiles the kernel, and copies the problems.
				strides := stable(problems, steps)
				check(b, batch.Advance(strides))
				for b.Loop() {
					check(b, batch.Advance(strides))
				}
				seconds := b.Elapsed().Seconds() / float64(b.N*steps)
				b.ReportMetric(float64(shape[0]*shape[1])/seconds, "node-steps/s")
				b.ReportMetric(seconds/expected, "time/estimate")
				check(b, batch.Close())
			})
		}
	}
}
