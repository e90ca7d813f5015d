package bench

import (
	"time"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/kernels"
)

// device is a backend with what is known of its hardware.
type device struct {
	kernels.Backend
	// peak returns the float64 multiply-adds a second that it can do, or 0 if that is unknown.
	peak func() float64
	// noSpeed says why a timing would mean nothing, if so.
	noSpeed string
}

func openDevice(name string, threads int) (device, error) {
	switch name {
	case "scalar":
		return device{Backend: kernels.Reference(), peak: func() float64 { return 0 }}, nil
	case "cuda":
		return openGPU()
	}
	backend, err := cpu.New(name, threads)
	if err != nil {
		return device{}, err
	}
	return device{Backend: backend, peak: func() float64 {
		best := 0.0
		for range 5 {
			start := time.Now()
			count := cpu.MultiplyAdds(backend)
			best = max(best, float64(count)/max(time.Since(start), time.Microsecond).Seconds())
		}
		return best * float64(threads)
	}}, nil
}
