//go:build cuda

package bench

import (
	"sync"

	"github.com/nonclassical/kinetic/cuda"
)

// gpuPeak is measured once, since each measurement opens the device.
var gpuPeak = sync.OnceValues(func() (flops float64, err error) {
	devices, err := cuda.Devices()
	if err != nil {
		return 0, err
	}
	return devices[0].PeakFlops()
})

// openGPU takes the first visible device alone, so that one mesh and a batch are held to the same peak.
func openGPU() (device, error) {
	devices, err := cuda.Devices()
	if err != nil {
		return device{}, err
	}
	var (
		d     device
		flops float64
	)
	if devices[0].StandIn() {
		d.noSpeed = "the stand-in driver runs on the processor, and says nothing of a GPU's speed"
	} else if flops, err = gpuPeak(); err != nil {
		return device{}, err
	}
	d.peak = func() float64 { return flops / 2 }
	d.Backend, err = cuda.New(devices[:1])
	return d, err
}
