// Package cuda is the backend for NVIDIA GPUs. It is built only under the tag
// cuda, which `make cuda` sets. Programs that solve problems use the root package.
//
// It has been tested on a stand-in for the driver that runs the kernels' source,
// and has not yet run on a GPU.
package cuda
