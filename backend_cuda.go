//go:build cuda

package kinetic

import (
	"fmt"
	"strings"

	"github.com/nonclassical/kinetic/cuda"
	"github.com/nonclassical/kinetic/internal/core/march"
)

// jobsPerMultiprocessor keeps each one busy while some jobs are between strides.
const jobsPerMultiprocessor = 4

func gpuInfo() BackendInfo {
	devices, err := cuda.Devices()
	if err != nil {
		return BackendInfo{Name: "cuda", Detail: "no GPU can be used: " + err.Error()}
	}
	var names []string
	for _, d := range devices {
		names = append(names, fmt.Sprintf("%s (%d multiprocessors, %.0f GiB)", d.Name, d.Multiprocessors, float64(d.Memory)/(1<<30)))
	}
	return BackendInfo{Name: "cuda", Available: true, Detail: strings.Join(names, ", ")}
}

func openGPUEngine() (march.Engine, error) {
	devices, err := cuda.Devices()
	if err != nil {
		return nil, badInput("backend", "no GPU can be used: %v", err)
	}
	backend, err := cuda.New(devices)
	if err != nil {
		return nil, err
	}
	width := 0
	for _, d := range devices {
		width += jobsPerMultiprocessor * d.Multiprocessors
	}
	return march.Gather(backend, width), nil
}
