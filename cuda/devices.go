//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"time"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

// Device describes a visible GPU.
type Device struct {
	Name            string
	Multiprocessors int
	Memory          int64 // in bytes

	ordinal int
	handle  cu.Device
	speed   kernel.Speed
	fault   error // why it cannot be opened
}

func (d Device) String() string {
	return fmt.Sprintf("GPU %d (%s)", d.ordinal, cmp.Or(d.Name, "unknown"))
}

// StandIn reports whether the device is the test driver's, whose speed means nothing.
func (d Device) StandIn() bool { return d.Name == "Kinetic stand-in" }

// Devices lists the visible GPUs, without opening them. It is an error if there are none.
// One that cannot be used is listed too, and says why when it is opened.
func Devices() ([]Device, error) {
	if err := driver.Start(); err != nil {
		return nil, err
	}
	count, err := cu.NumDevices()
	if err != nil {
		return nil, driver.Failure("cuDeviceGetCount", err)
	}
	if count == 0 {
		return nil, ErrAbsent
	}
	devices := make([]Device, count)
	for i := range devices {
		devices[i].ordinal = i
		devices[i].fault = devices[i].describe()
	}
	return devices, nil
}

func (d *Device) describe() (err error) {
	if d.handle, err = cu.GetDevice(d.ordinal); err != nil {
		return driver.Failure("cuDeviceGet", err)
	}
	if d.Name, err = d.handle.Name(); err != nil {
		return driver.Failure("cuDeviceGetName", err)
	}
	if d.Memory, err = d.handle.TotalMem(); err != nil {
		return driver.Failure("cuDeviceTotalMem", err)
	}
	var major, minor, kilohertz, float64Ratio int
	for attribute, value := range map[cu.DeviceAttribute]*int{
		cu.MultiprocessorCount: &d.Multiprocessors, cu.ClockRate: &kilohertz,
		cu.ComputeCapabilityMajor: &major, cu.ComputeCapabilityMinor: &minor,
		cu.SingleToDoublePrecisionPerfRatio: &float64Ratio,
	} {
		if *value, err = d.handle.Attribute(attribute); err != nil {
			return driver.Failure("cuDeviceGetAttribute", err)
		}
	}
	if major < 7 {
		return fmt.Errorf("its compute capability is %d.%d, and the kernels need 7.0 or more", major, minor)
	}
	// A multiprocessor has 64 lanes for float32 up to compute capability 8.0, and 128 from 8.6 on.
	lanes := 128.0
	if 10*major+minor <= 80 {
		lanes = 64
	}
	d.speed = kernel.Speed{
		Multiprocessors: d.Multiprocessors, Lanes: lanes / float64(max(float64Ratio, 1)), Hertz: 1e3 * float64(kilohertz),
	}
	return nil
}

// Check opens the device, and has it compile and run a small kernel.
func (d Device) Check() error {
	_, err := d.measurePeak(1)
	return err
}

// PeakFlops measures the rate of float64 operations that the device reaches on
// nothing but multiply-adds, each counted as two. It refuses for the stand-in.
func (d Device) PeakFlops() (float64, error) {
	if d.StandIn() {
		return 0, errors.New("the stand-in driver has no speed to measure")
	}
	return d.measurePeak(1 << 12)
}

func (d Device) measurePeak(rounds int) (peak float64, err error) {
	g, err := openGPU(d)
	if err != nil {
		return 0, err
	}
	defer func() { err = cmp.Or(err, g.close()) }()
	err = g.do(func() (err error) {
		launch, blocks := kernel.PeakLaunch(), 8*d.Multiprocessors
		module, err := compile(kernel.PeakSource())
		if err != nil {
			return err
		}
		out, err := allocate(ptx.Word * blocks * launch.Threads)
		if err != nil {
			return err
		}
		defer func() { err = cmp.Or(err, out.free()) }()
		// The best of several, since the clock takes a moment to rise.
		for range min(rounds, 5) {
			start := time.Now()
			if err := module.launch(launch, blocks, cu.NoStream, uint64(out.start), uint64(rounds)); err != nil {
				return err
			}
			if err := cu.Synchronize(); err != nil {
				return driver.Failure("cuCtxSynchronize", err)
			}
			peak = max(peak, 2*kernel.PeakRound*float64(blocks*launch.Threads)*float64(rounds)/time.Since(start).Seconds())
		}
		return nil
	})
	return peak, err
}
