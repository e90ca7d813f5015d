//go:build !cuda

package bench

import "errors"

func openGPU() (device, error) {
	return device{}, errors.New("this build has no CUDA; build it with `make cuda`")
}
