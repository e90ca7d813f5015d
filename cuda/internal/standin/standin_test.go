//go:build cuda && standin

package standin

import (
	"errors"
	"runtime"
	"slices"
	"strings"
	"testing"
	"unsafe"

	"gorgonia.org/cu"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
)

const words = 8

// rig is a context with an allocation that nothing has written.
type rig struct {
	t       *testing.T
	context cu.CUContext
	data    cu.DevicePtr
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

func newRig(t *testing.T, device cu.Device) *rig {
	t.Helper()
	Use(t)
	runtime.LockOSThread()
	r := &rig{t: t, context: must(device.MakeContext(cu.SchedAuto)), data: must(cu.MemAlloc(8 * words))}
	// Most tests leave a leak or a ruined context on purpose.
	t.Cleanup(func() { _ = r.context.Destroy() })
	return r
}

type grid struct{ blocks, threads, sharedBytes int }

var oneBlock = grid{1, words, 8 * words}

// faulty holds kernels with one fault each. Their arguments are an allocation and a number.
var faulty = map[string]func(b *ptx.Body, data ptx.Pointer, n ptx.Int){
	// Each thread takes its neighbour's number, across a barrier if n is not 0.
	"rotate": func(b *ptx.Body, data ptx.Pointer, n ptx.Int) {
		b.Shared().Index(b.Thread()).Store(ptx.ToFloat(b.Thread()))
		b.If(b.Int(0).Less(n), func() { b.Barrier("test") })
		data.Index(b.Thread()).Store(b.Shared().Index(ptx.Modulo(b.Thread().Plus(b.Int(1)), b.Threads())).Load())
	},
	// All read a word, which thread n then overwrites.
	"overwrite_after_read": func(b *ptx.Body, data ptx.Pointer, n ptx.Int) {
		b.Shared().Index(b.Thread()).Store(b.Float(1))
		b.Barrier("test")
		data.Index(b.Thread()).Store(b.Shared().Load())
		b.If(b.Thread().Equals(n), func() { b.Shared().Store(b.Float(2)) })
	},
	"divergent_barrier": func(b *ptx.Body, _ ptx.Pointer, _ ptx.Int) {
		b.If(b.Thread().Equals(b.Int(1)), func() { b.Barrier("test") })
	},
	"write_global": func(b *ptx.Body, data ptx.Pointer, n ptx.Int) { data.Index(n).Store(b.Float(1)) },
	"read_global":  func(_ *ptx.Body, data ptx.Pointer, n ptx.Int) { data.Index(n).Load() },
	"read_pair":    func(_ *ptx.Body, data ptx.Pointer, n ptx.Int) { data.Index(n).LoadPair() },
	"write_shared": func(b *ptx.Body, _ ptx.Pointer, n ptx.Int) { b.Shared().Index(n).Store(b.Float(1)) },
	"read_shared":  func(b *ptx.Body, _ ptx.Pointer, n ptx.Int) { b.Shared().Index(n).Load() },
}

func (r *rig) function(kernel string, threads int) cu.Function {
	m := ptx.NewModule()
	m.Kernel(kernel, ptx.Bounds{Threads: threads, Blocks: 1}, 2, func(b *ptx.Body, arguments []ptx.Long) {
		faulty[kernel](b, ptx.Global(arguments[0]), ptx.Narrow(arguments[1]))
	})
	return must(must(cu.LoadDataEx(m.String())).Function(kernel))
}

func (r *rig) launch(f cu.Function, g grid, n int64) error {
	if err := f.Launch(g.blocks, 1, 1, g.threads, 1, 1, g.sharedBytes, cu.NoStream, []unsafe.Pointer{unsafe.Pointer(&r.data), unsafe.Pointer(&n)}); err != nil {
		return err
	}
	return cu.Synchronize()
}

func (r *rig) run(kernel string, g grid, n int64) error {
	return r.launch(r.function(kernel, 1024), g, n)
}

func (r *rig) read(count int) ([]float64, error) {
	values := make([]float64, count)
	return values, cu.MemcpyDtoH(unsafe.Pointer(&values[0]), r.data, int64(8*count))
}

func (r *rig) expect(got, want error, fault string) {
	r.t.Helper()
	if caught := TakeFault(); !errors.Is(got, want) || !strings.Contains(caught, fault) {
		r.t.Errorf("got %v (%q), want %v (%q)", got, caught, want, fault)
	}
}

func TestSoundKernelRuns(t *testing.T) {
	r := newRig(t, 0)
	r.expect(r.run("rotate", oneBlock, 1), nil, "")
	if got := must(r.read(words)); !slices.Equal(got, []float64{1, 2, 3, 4, 5, 6, 7, 0}) {
		t.Errorf("got %v", got)
	}
	r.expect(errors.Join(cu.MemFree(r.data), r.context.Destroy()), nil, "")
}

func TestFaultsOfKernels(t *testing.T) {
	oneThread := grid{1, 1, 8 * words}
	for _, c := range []struct {
		kernel string
		grid   grid
		n      int64
		want   error
		fault  string
	}{
		{"rotate", grid{1, 2, 16}, 0, cu.LaunchFailed, "a barrier is missing"},
		{"read_pair", oneThread, 1, cu.MisalignedAddress, "misaligned"},
		{"overwrite_after_read", oneBlock, words - 1, cu.LaunchFailed, "a barrier is missing"},
		{"overwrite_after_read", oneBlock, 0, cu.LaunchFailed, "a barrier is missing"},
		{"divergent_barrier", oneBlock, 0, cu.LaunchFailed, "same barrier"},
		{"write_shared", oneBlock, 0, cu.LaunchFailed, "race in shared memory"},
		{"write_global", oneBlock, 0, cu.LaunchFailed, "race in global memory: a barrier"},
		{"write_global", grid{2, 1, 0}, 0, cu.LaunchFailed, "between two blocks"},
		{"write_global", oneThread, words, cu.IllegalAddress, "bounds of any allocation"},
		{"read_global", oneThread, -1, cu.IllegalAddress, "bounds of any allocation"},
		{"write_shared", oneThread, words, cu.IllegalAddress, "bounds of shared memory"},
		{"read_shared", oneThread, -1, cu.IllegalAddress, "bounds of shared memory"},
		{"read_global", oneThread, 0, cu.LaunchFailed, "uninitialised global"},
		{"read_shared", oneThread, 0, cu.LaunchFailed, "uninitialised shared"},
		{"rotate", grid{1, 1025, 0}, 1, cu.InvalidValue, "number of threads"},
		{"rotate", grid{0, 1, 0}, 1, cu.InvalidValue, "number of blocks"},
		{"rotate", grid{1, 1, 48<<10 + 8}, 1, cu.InvalidValue, "shared memory is beyond"},
	} {
		t.Run(c.kernel+"/"+c.fault, func(t *testing.T) {
			r := newRig(t, 0)
			r.expect(r.run(c.kernel, c.grid, c.n), c.want, c.fault)
		})
	}
}

func TestFaultRuinsContext(t *testing.T) {
	r := newRig(t, 0)
	r.expect(r.run("write_global", oneBlock, -1), cu.IllegalAddress, "bounds")
	_, err := cu.MemAlloc(8)
	r.expect(err, cu.IllegalAddress, "")
}

func TestLaunchBoundsComeFromPTX(t *testing.T) {
	r := newRig(t, 0)
	r.expect(r.launch(r.function("rotate", 4), oneBlock, 1), cu.InvalidValue, "number of threads")
	_, err := must(cu.LoadDataEx(ptx.NewModule().String())).Function("rotate")
	r.expect(err, cu.NotFound, "")
}

func TestUnknownCodeIsRefused(t *testing.T) {
	r := newRig(t, 0)
	for _, line := range []string{"rcp.approx.f64 %d1, 0d0000000000000000;", "neg.f64 %d1, %d2;"} {
		_, err := cu.LoadDataEx(".visible .entry k()\n{\n" + line + "\n}\n")
		r.expect(err, cu.InvalidPtx, "")
	}
}

func TestFaultsOfCopies(t *testing.T) {
	r := newRig(t, 0)
	_, err := r.read(1)
	r.expect(err, cu.InvalidValue, "uninitialised")
	_, err = r.read(words + 1)
	r.expect(err, cu.InvalidValue, "bounds")
	r.expect(cu.MemcpyHtoD(r.data+8, unsafe.Pointer(new([words]float64)), 8*words), cu.InvalidValue, "bounds")
}

func TestUseAfterFree(t *testing.T) {
	r := newRig(t, 0)
	r.expect(cu.MemFree(r.data), nil, "")
	r.expect(cu.MemFree(r.data), cu.InvalidValue, "not allocated")
	r.expect(r.run("rotate", oneBlock, 1), cu.IllegalAddress, "bounds")
}

func TestLeak(t *testing.T) {
	r := newRig(t, 0)
	if Allocations() != 1 {
		t.Errorf("%d allocations, want 1", Allocations())
	}
	r.expect(r.context.Destroy(), cu.IllegalState, "leak of 64 bytes")
}

func TestWrongThread(t *testing.T) {
	r, result := newRig(t, 0), make(chan error)
	go func() { result <- cu.Synchronize() }()
	r.expect(<-result, cu.InvalidContext, "no current context")
}

func TestDevicesAreApart(t *testing.T) {
	first := newRig(t, 0)
	foreign := first.function("rotate", 1024)
	second := newRig(t, 1)
	second.expect(second.launch(foreign, oneBlock, 1), cu.InvalidHandle, "another context")
	second.data = first.data
	second.expect(second.run("rotate", oneBlock, 1), cu.IllegalAddress, "not this device's")
}

func TestFailureOnDemand(t *testing.T) {
	r := newRig(t, 0)
	Fail("cuCtxSynchronize", 1, 1, "CUDA_ERROR_LAUNCH_TIMEOUT")
	for _, want := range []error{nil, cu.LaunchTimeout, nil} {
		r.expect(cu.Synchronize(), want, "")
	}
	SetMemory(1000)
	_, err := cu.MemAlloc(1000 - 8*words + 8)
	r.expect(err, cu.OutOfMemory, "")
	_, err = cu.MemAlloc(1000 - 8*words)
	r.expect(err, nil, "")
}
