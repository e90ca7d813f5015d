//go:build cuda

package kinetic

import (
	"errors"
	"fmt"
	"log/slog"
	"strings"

	"github.com/nonclassical/kinetic/cuda"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
)

const hasCUDA = true

// jobsPerMultiprocessor keeps each one busy, though a job is in only about a third of the rounds.
const jobsPerMultiprocessor = 12

// gpuInfo runs a small kernel on each GPU, so that one which is called available is.
func gpuInfo() BackendInfo {
	devices, err := cuda.Devices()
	if err != nil {
		return BackendInfo{Name: "cuda", Detail: err.Error()}
	}
	info, details := BackendInfo{Name: "cuda"}, make([]string, len(devices))
	for i, d := range devices {
		if err := d.Check(); err != nil {
			details[i] = err.Error()
			continue
		}
		info.Available = true
		details[i] = fmt.Sprintf("%s (%d multiprocessors, %.0f GiB)", d.Name, d.Multiprocessors, float64(d.Memory)/(1<<30))
	}
	info.Detail = strings.Join(details, "; ")
	return info
}

func openGPUEngine() (march.Engine, error) {
	if _, err := cuda.Devices(); err != nil {
		return nil, badInput("backend", "%v", err)
	}
	return newGPUPool(), nil
}

func newGPUPool() *gpuPool {
	var devices []cuda.Device
	list := func() (cards []*card, err error) {
		if devices, err = cuda.Devices(); errors.Is(err, cuda.ErrAbsent) {
			return nil, nil
		}
		for i, d := range devices {
			width := max(jobsPerMultiprocessor*d.Multiprocessors, 1)
			cards = append(cards, &card{index: i, width: width, open: func() (march.Engine, error) {
				backend, err := cuda.New(devices[i : i+1])
				if err != nil {
					return nil, err
				}
				return march.Direct(backend, width), nil
			}})
		}
		return cards, err
	}
	estimate := func(p *kernels.Problem) (gpuCost, error) {
		e, err := cuda.NewEstimate(p)
		if err != nil {
			return gpuCost{}, err
		}
		return gpuCost{e.Instructions(), func(c *card, problems int) float64 {
			if c == nil {
				return e.StepSeconds(cuda.Device{}, problems)
			}
			return e.StepSeconds(devices[c.index], problems)
		}}, nil
	}
	warn := func(message string) { slog.Warn(message) }
	return &gpuPool{list: list, estimate: estimate, isFault: cuda.IsFault, warn: warn}
}
