//go:build cuda

package cuda

import (
	"fmt"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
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
				for strides := stable(problems, steps); b.Loop(); {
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

// BenchmarkHost times what the host does for a problem, apart from the driver: once, and at each admission.
func BenchmarkHost(b *testing.B) {
	for i, m := range models {
		p := rough(m, usual, scheme.Fixed, 1900)
		b.Run(fmt.Sprint("prepare/model ", i), func(b *testing.B) {
			for b.Loop() {
				_, err := kernel.Prepare(&p)
				check(b, err)
			}
		})
		b.Run(fmt.Sprint("admit/model ", i), func(b *testing.B) {
			var (
				known  plans
				record []uint64
			)
			for b.Loop() {
				plan, err := known.of(&p)
				check(b, err)
				record = plan.AppendRecord(record[:0], &p, plan.Claim(new(arena).take))
			}
		})
	}
}
