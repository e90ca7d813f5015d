package cpu

import (
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/kernels/conformance"
)

// eachBackend runs a test on every instruction set, and skips those that cannot run here.
func eachBackend(t *testing.T, test func(t *testing.T, open func(threads int) *backend)) {
	t.Helper()
	for _, name := range []string{"avx512", "avx2", "neon", "portable"} {
		t.Run(name, func(t *testing.T) {
			_, err := New(name, 1)
			if slices.Contains(Available(), name) == (err != nil) {
				t.Fatalf("Available lists %v, and New gave the error %v", Available(), err)
			}
			if err != nil {
				t.Skip(err)
			}
			test(t, func(threads int) *backend {
				b, err := New(name, threads)
				if err != nil {
					t.Fatal(err)
				}
				return b.(*backend)
			})
		})
	}
}

func TestConformance(t *testing.T) {
	eachBackend(t, func(t *testing.T, open func(int) *backend) {
		conformance.Run(t, func(threads int) kernels.Backend { return open(threads) })
	})
}
