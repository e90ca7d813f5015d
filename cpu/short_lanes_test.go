//go:build unix

package cpu

import (
	"slices"
	"syscall"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/scheme"
)

func processorTime(b *testing.B) time.Duration {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		b.Fatal(err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
}

// BenchmarkShortLanes reports the speed on the kinetic function's meshes as a share of that on 2,000 nodes.
// The two take turns, in CPU time, and the share is the median over the rounds.
func BenchmarkShortLanes(b *testing.B) {
	const nodeSteps = 1 << 20 // in a turn
	for _, name := range Available() {
		b.Run(name, func(b *testing.B) {
			backend, err := New(name, 1)
			if err != nil {
				b.Fatal(err)
			}
			turn := func(nodes int) float64 {
				p := wavy(testModels()[0], scheme.Scheme{Order: 10, RK: 4, Wide: true}, scheme.Fixed, nodes)
				batch, err := backend.Load([]kernels.Problem{p})
				if err != nil {
					b.Fatal(err)
				}
				steps, start := nodeSteps/nodes, processorTime(b)
				if batch.Advance([]kernels.Stride{{Dt: 0.02, Steps: steps}}) != nil || batch.Close() != nil {
					b.Fatal("the batch failed")
				}
				return float64(nodes*steps) / (processorTime(b) - start).Seconds()
			}
			var shares []float64
			for b.Loop() {
				shares = append(shares, turn(128)/turn(2000))
			}
			slices.Sort(shares)
			b.ReportMetric(shares[len(shares)/2], "share")
		})
	}
}
