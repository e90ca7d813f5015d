//go:build cuda

package cuda

import (
	"bytes"
	"cmp"
	"fmt"
	"runtime"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
)

// streamCount is the number of different kernels that may run at once.
const streamCount = 16

// gpu is an open device. A context is current on one thread only,
// so all that calls the driver is passed to do, which runs it there.
type gpu struct {
	Device
	work chan func()

	// The rest belongs to that thread.
	context cu.CUContext
	streams [streamCount]cu.Stream
	// fault is why a round failed. Later ones would read what it left, so they fail too, until the device is empty.
	fault error
}

func openGPU(d Device) (*gpu, error) {
	if d.fault != nil {
		return nil, fmt.Errorf("%v: %w", d, d.fault)
	}
	g := &gpu{Device: d, work: make(chan func())}
	go func() {
		// Never unlocked, so that the thread ends with the goroutine.
		runtime.LockOSThread()
		for task := range g.work {
			task()
		}
	}()
	if err := g.do(g.start); err != nil {
		return nil, cmp.Or(err, g.close())
	}
	return g, nil
}

func (g *gpu) start() error {
	// The thread sleeps while it waits, and leaves its core to other work.
	context, err := g.handle.MakeContext(cu.SchedBlockingSync)
	if err != nil {
		return driver.Failure("cuCtxCreate", err)
	}
	g.context = context
	for i := range g.streams {
		if g.streams[i], err = cu.MakeStream(cu.DefaultStream); err != nil {
			return driver.Failure("cuStreamCreate", err)
		}
	}
	return nil
}

// close destroys the context, and with it the modules and the streams.
func (g *gpu) close() error {
	defer close(g.work)
	return g.do(func() error {
		if g.context == (cu.CUContext{}) {
			return nil
		}
		return driver.Failure("cuCtxDestroy", g.context.Destroy())
	})
}

func (g *gpu) do(task func() error) error {
	done := make(chan error)
	g.work <- func() { done <- task() }
	return g.blame(<-done)
}

func (g *gpu) blame(err error) error {
	if err != nil {
		return fmt.Errorf("%v: %w", g.Device, err)
	}
	return nil
}

// module is compiled PTX.
type module struct {
	cu.Module
	kernels map[string]cu.Function
}

// compile has the driver compile a module. The driver keeps a cache on disk.
func compile(source string) (*module, error) {
	const logBytes = 1 << 14
	log := make([]byte, logBytes)
	// cu passes the log's address as a number, so nothing else holds it in place.
	var pinner runtime.Pinner
	pinner.Pin(&log[0])
	defer pinner.Unpin()
	loaded, err := cu.LoadDataEx(source, &cu.JITErrorLogBuffer{Buffer: log})
	if err = driver.Failure("cuModuleLoadDataEx", err); err != nil {
		if log, _, _ = bytes.Cut(log, []byte{0}); len(log) > 0 {
			err = fmt.Errorf("the compiler says %q: %w", bytes.TrimSpace(log), err)
		}
		return nil, err
	}
	return &module{loaded, map[string]cu.Function{}}, nil
}

func (m *module) launch(l kernel.Launch, blocks int, stream cu.Stream, arguments ...uint64) error {
	function, found := m.kernels[l.Kernel]
	if !found {
		var err error
		if function, err = m.Function(l.Kernel); err != nil {
			return driver.Failure("cuModuleGetFunction of "+l.Kernel, err)
		}
		m.kernels[l.Kernel] = function
	}
	pointers := make([]unsafe.Pointer, len(arguments))
	for i := range arguments {
		pointers[i] = unsafe.Pointer(&arguments[i])
	}
	if err := function.Launch(blocks, 1, 1, l.Threads, 1, 1, l.SharedBytes, stream, pointers); err != nil {
		return driver.Failure("cuLaunchKernel of "+l.Kernel, err)
	}
	return nil
}
