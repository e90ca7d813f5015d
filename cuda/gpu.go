//go:build cuda

package cuda

import (
	"cmp"
	_ "embed"
	"fmt"
	"runtime"
	"unsafe"

	"gorgonia.org/cu"
)

//go:embed kernels.ptx
var ptx string

// streamCount is the number of different kernels that may run at once.
const streamCount = 16

// gpu is an open device. A context is current on one thread only,
// so all that calls the driver is passed to do, which runs it there.
type gpu struct {
	Device
	work chan func()

	// The rest belongs to that thread.
	context  cu.CUContext
	module   cu.Module
	streams  [streamCount]cu.Stream
	kernels  map[string]cu.Function
	resident []*part // in the order of their last use
}

func openGPU(d Device) (*gpu, error) {
	g := &gpu{Device: d, work: make(chan func()), kernels: make(map[string]cu.Function)}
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
	context, err := g.handle.MakeContext(cu.SchedAuto)
	if err != nil {
		return failure("cuCtxCreate", err)
	}
	g.context = context
	if g.module, err = cu.LoadData(ptx); err != nil {
		return failure("cuModuleLoadData of kernels for compute capability 7.0 and up", err)
	}
	for i := range g.streams {
		if g.streams[i], err = cu.MakeStream(cu.DefaultStream); err != nil {
			return failure("cuStreamCreate", err)
		}
	}
	return nil
}

// close destroys the context, and with it the module and the streams.
func (g *gpu) close() error {
	defer close(g.work)
	return g.do(func() error {
		if g.context == (cu.CUContext{}) {
			return nil
		}
		return failure("cuCtxDestroy", g.context.Destroy())
	})
}

func (g *gpu) do(task func() error) error {
	done := make(chan error)
	g.work <- func() { done <- task() }
	if err := <-done; err != nil {
		return fmt.Errorf("GPU %d (%s): %w", int(g.handle), g.Name, err)
	}
	return nil
}

// launch is a kernel with the shape of its grid.
type launch struct {
	kernel                       string
	blocks, threads, sharedWords int
}

func (g *gpu) launch(l launch, stream cu.Stream, arguments ...uint64) error {
	function, found := g.kernels[l.kernel]
	if !found {
		var err error
		if function, err = g.module.Function(l.kernel); err != nil {
			return failure("cuModuleGetFunction of "+l.kernel, err)
		}
		g.kernels[l.kernel] = function
	}
	pointers := make([]unsafe.Pointer, len(arguments))
	for i := range arguments {
		pointers[i] = unsafe.Pointer(&arguments[i])
	}
	if err := function.Launch(l.blocks, 1, 1, l.threads, 1, 1, word*l.sharedWords, stream, pointers); err != nil {
		return failure("cuLaunchKernel of "+l.kernel, err)
	}
	return nil
}
