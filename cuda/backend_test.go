//go:build cuda

package cuda

import (
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/kernels/conformance"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func visible(t *testing.T) []Device {
	t.Helper()
	devices, err := Devices()
	check(t, err)
	return devices
}

func TestConformance(t *testing.T) {
	devices := visible(t)
	// Devices take the place of threads.
	conformance.Run(t, func(threads int) kernels.Backend {
		backend, err := New(devices[:min(threads, len(devices))])
		check(t, err)
		return backend
	})
}
