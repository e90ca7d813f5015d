//go:build cuda

package cuda

import (
	"bytes"
	"cmp"
	"fmt"
	"runtime"
	"unique"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/driver"
	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/formula"
)

const (
	// streamCount is the number of different kernels that may run at once.
	streamCount = 16
	// threadsPerMultiprocessor is how many its registers hold.
	threadsPerMultiprocessor = 512
)

// gpu is an open device. A context is current on one thread only,
// so all that calls the driver goes through the queue, which that thread serves.
type gpu struct {
	Device
	queue   *queue
	stopped chan struct{} // is closed when that thread has ended

	// The rest belongs to that thread.
	context   cu.CUContext
	streams   [streamCount]cu.Stream
	modules   map[unique.Handle[string]]*module // by signature
	pool      pool
	residents residents
	mail      mail
	// moving and reading hold the problems that have steps to take, and those whose state is wanted.
	moving, reading []*member
	onlyRead        bool // in the last round
	closed          bool
}

func openGPU(d Device) (*gpu, error) {
	if d.fault != nil {
		return nil, fmt.Errorf("%v: %w", d, d.fault)
	}
	g := &gpu{
		Device: d, queue: newQueue(threadsPerMultiprocessor * d.Multiprocessors),
		stopped: make(chan struct{}),
		modules: map[unique.Handle[string]]*module{}, residents: residents{tables: map[formula.Function]*sharedTable{}},
	}
	go func() {
		// Never unlocked, so that the thread ends with the goroutine.
		runtime.LockOSThread()
		g.serve()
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

// close destroys the context, and with it the modules and the streams. A batch that is still open gets errClosed.
func (g *gpu) close() error {
	return g.do(func() error {
		if g.closed = true; g.context == (cu.CUContext{}) {
			return nil
		}
		for g.residents.members.Len() > 0 {
			g.release(g.residents.oldest())
		}
		return cmp.Or(g.freeSpare(), driver.Failure("cuCtxDestroy", g.context.Destroy()))
	})
}

// freeSpare frees all the memory that no problem holds.
func (g *gpu) freeSpare() error { return cmp.Or(g.pool.freeSpare(), g.mail.box.free()) }

// do runs a task on the device's thread, between two rounds.
func (g *gpu) do(task func() error) error {
	done := make(chan error, 1)
	g.queue.urge(func() { done <- task() })
	select {
	case err := <-done:
		return g.blame(err)
	case <-g.stopped:
	}
	// The task that closes the device may have been answered too.
	select {
	case err := <-done:
		return g.blame(err)
	default:
		return errClosed
	}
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

// compile has the driver compile a module, the first time that it is asked for. The driver keeps a cache on disk.
func (g *gpu) compile(signature unique.Handle[string], source func() string) (*module, error) {
	if m := g.modules[signature]; m != nil {
		return m, nil
	}
	const logBytes = 1 << 14
	log := make([]byte, logBytes)
	// cu passes the log's address as a number, so nothing else holds it in place.
	var pinner runtime.Pinner
	pinner.Pin(&log[0])
	defer pinner.Unpin()
	loaded, err := cu.LoadDataEx(source(), &cu.JITErrorLogBuffer{Buffer: log})
	if err = driver.Failure("cuModuleLoadDataEx", err); err != nil {
		if log, _, _ = bytes.Cut(log, []byte{0}); len(log) > 0 {
			err = fmt.Errorf("the compiler says %q: %w", bytes.TrimSpace(log), err)
		}
		return nil, err
	}
	g.modules[signature] = &module{loaded, map[string]cu.Function{}}
	return g.modules[signature], nil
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
