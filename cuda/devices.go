//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"gorgonia.org/cu"
)

// Device describes a visible GPU.
type Device struct {
	Name            string
	Multiprocessors int
	Memory          int64 // in bytes

	handle cu.Device
}

// StandIn reports whether the device is the test driver's, whose speed means nothing.
func (d Device) StandIn() bool { return d.Name == "Kinetic stand-in" }

// Devices lists the visible GPUs. It is an error if there are none.
func Devices() ([]Device, error) {
	if err := initDriver(); err != nil {
		return nil, err
	}
	count, err := cu.NumDevices()
	if err != nil {
		return nil, failure("cuDeviceGetCount", err)
	}
	if count == 0 {
		return nil, errors.New("no GPU is visible")
	}
	devices := make([]Device, count)
	for i := range devices {
		if devices[i], err = describe(i); err != nil {
			return nil, fmt.Errorf("GPU %d: %w", i, err)
		}
	}
	return devices, nil
}

func describe(ordinal int) (d Device, err error) {
	if d.handle, err = cu.GetDevice(ordinal); err != nil {
		return d, failure("cuDeviceGet", err)
	}
	if d.Name, err = d.handle.Name(); err != nil {
		return d, failure("cuDeviceGetName", err)
	}
	if d.Multiprocessors, err = d.handle.Attribute(cu.MultiprocessorCount); err != nil {
		return d, failure("cuDeviceGetAttribute", err)
	}
	d.Memory, err = d.handle.TotalMem()
	return d, failure("cuDeviceTotalMem", err)
}

// PeakFlops measures the rate of float64 operations that the device reaches on
// nothing but multiply-adds, each counted as two. It refuses for the stand-in.
func (d Device) PeakFlops() (float64, error) {
	if d.StandIn() {
		return 0, errors.New("the stand-in driver has no speed to measure")
	}
	return d.measurePeak(1 << 15)
}

func (d Device) measurePeak(rounds int) (peak float64, err error) {
	g, err := openGPU(d)
	if err != nil {
		return 0, err
	}
	defer func() { err = cmp.Or(err, g.close()) }()
	err = g.do(func() (err error) {
		shape := launch{kernel: "multiply_add", blocks: 8 * d.Multiprocessors, threads: maxThreads}
		var held allocations
		defer func() { err = cmp.Or(err, held.free()) }()
		out, err := held.allocate(word * shape.blocks * shape.threads)
		if err != nil {
			return err
		}
		// The best of several, since the clock takes a moment to rise.
		for range 5 {
			start := time.Now()
			if err := g.launch(shape, cu.NoStream, uint64(out), uint64(rounds)); err != nil {
				return err
			}
			if err := cu.Synchronize(); err != nil {
				return failure("cuCtxSynchronize", err)
			}
			peak = max(peak, 2*float64(shape.blocks*shape.threads*runLength*rounds)/time.Since(start).Seconds())
		}
		return nil
	})
	return peak, err
}
