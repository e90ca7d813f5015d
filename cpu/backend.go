// Package cpu is the tuned backend for processors.
package cpu

import (
	"fmt"

	"github.com/nonclassical/kinetic/kernels"
)

// Available lists the backends that this processor and build can run, fastest first.
func Available() []string { return []string{"scalar"} }

// New returns the named backend.
func New(name string, _ int) (kernels.Backend, error) {
	if name != "scalar" {
		return nil, fmt.Errorf("%s is not built", name)
	}
	return kernels.Reference(), nil
}
