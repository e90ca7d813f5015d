package kernels_test

import (
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/kernels/conformance"
)

func TestReferenceConforms(t *testing.T) {
	conformance.Run(t, func(int) kernels.Backend { return kernels.Reference() })
}
