// Package cuda is the backend for NVIDIA GPUs. Programs that solve problems use the root package.
//
// It is built only under the tag cuda, and needs the header cuda.h of CUDA 11, 12 or 13. The script compat/env.sh finds
// that, and prints the environment to build in. So in a module that requires this one:
//
//	eval "$(sh "$(go list -m -f '{{.Dir}}' github.com/nonclassical/kinetic)/cuda/compat/env.sh")"
//	go build -tags cuda
//
// The program then opens the driver when it first needs a GPU, and starts on a machine that has none.
//
// It has been tested on a stand-in for the driver that executes its kernels, and has not yet run on a GPU.
package cuda
