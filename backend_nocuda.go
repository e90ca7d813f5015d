//go:build !cuda

package kinetic

import "github.com/nonclassical/kinetic/internal/core/march"

const hasCUDA = false

const howToGetCUDA = "this build has no CUDA; on a machine with the CUDA toolkit, run `make cuda` and use bin/kinetic"

func newGPUPool() *gpuPool { return nil }

func gpuInfo() BackendInfo { return BackendInfo{Name: "cuda", Detail: howToGetCUDA} }

func openGPUEngine() (march.Engine, error) { return nil, badInput("backend", howToGetCUDA) }
