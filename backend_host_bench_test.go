//go:build cuda && standin

package kinetic_test

import (
	"fmt"
	"hash/maphash"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"sync/atomic"
	"syscall"
	"testing"
	"time"
	"unsafe"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/cuda"
	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/internal/app/sweep"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// BenchmarkHostOfAGPU times what the host does for each case of a large sweep, beside an A100's estimated time.
//
// The sweep and the cuda backend are the real ones, on a stand-in that runs no kernel. The states that they see are
// played back from a first sweep on the processor, whose cases the large one repeats.
func BenchmarkHostOfAGPU(b *testing.B) {
	const multiprocessors, repeats = 108, 120
	report := filepath.Join(b.TempDir(), "report")
	b.Setenv("KINETIC_STANDIN_IDLE", report)
	b.Setenv("KINETIC_STANDIN_MULTIPROCESSORS", fmt.Sprint(multiprocessors))
	for _, c := range []struct{ name, settings, axes string }{
		{"cubic", "model = 'cubic'\neps = 0.1\nt-end = 3", "left = '1.3:2.05:5'\nright = '-1.85:0.9:5'"},
		{"thin-film", "model = 'thin-film'\ndelta = 0.1", "left = '0.3:0.6:5'\nright = '0.1:0.2:5'"},
		{"camassa-holm", "model = 'camassa-holm'\neps = 0.1", "left = '0.8:1.2:5'\nright = '-1:0.5:5'"},
		{"camassa-holm-long", "model = 'camassa-holm'\neps = 0.1\nt-end = 52", "left = '0.8:1.2:5'\nright = '-1:0.5:5'"},
		{"van-der-waals", "model = 'van-der-waals'\nleft = [0.6, 0]", "right = [[2.2, 0], [2.6, 0], [3, 0], [3.4, 0], [3.8, 0]]"},
	} {
		b.Run(c.name, func(b *testing.B) {
			file := func(copies int) string {
				return fmt.Sprintf("%s\n[sweep]\n%s\nrk = [%s]", c.settings, c.axes, strings.Repeat("4, ", copies))
			}
			devices, err := cuda.Devices()
			succeed(b, err)
			host, err := cpu.New(cpu.Available()[0], 1)
			succeed(b, err)
			tape := &tape{Backend: host, device: devices[0], seed: maphash.MakeSeed(), recording: true}
			runSweep(b, file(1), tape, 1)
			deviceSeconds, nodeSteps := repeats*float64(tape.devicePicoseconds.Load())/1e12, repeats*float64(tape.nodeSteps.Load())

			var all, alone time.Duration
			var cases, calls, bytes int
			for tape.recording = false; b.Loop(); {
				tape.Backend, err = cuda.New(devices[:1])
				succeed(b, err)
				count, took := runSweep(b, file(repeats), tape, kinetic.JobsPerMultiprocessor*multiprocessors)
				text, err := os.ReadFile(report)
				succeed(b, err)
				var seconds float64
				_, err = fmt.Sscan(string(text), &seconds, &calls, &bytes)
				succeed(b, err)
				cases, all, alone = count, all+took, alone+time.Duration(seconds*1e9)
			}
			for unit, total := range map[string]float64{
				"host-ms": 1e3 * all.Seconds() / float64(b.N), "device-thread-ms": 1e3 * alone.Seconds() / float64(b.N),
				"A100-ms": 1e3 * deviceSeconds, "driver-calls": float64(calls), "copied-kB": float64(bytes) / 1e3,
				"node-steps": nodeSteps,
			} {
				b.ReportMetric(total/float64(cases), unit+"/case")
			}
		})
	}
}

func succeed(b *testing.B, err error) {
	b.Helper()
	if err != nil {
		b.Fatal(err)
	}
}

// runSweep returns the number of cases, and the processor time that running and storing them took on all threads.
func runSweep(b *testing.B, file string, backend kernels.Backend, width int) (cases int, took time.Duration) {
	b.Helper()
	c, err := settings.Parse(file, "sweep.toml")
	succeed(b, err)
	s, err := sweep.New(c)
	succeed(b, err)
	folder, err := sweep.Prepare(b.Context(), s, b.TempDir(), sweep.Program{})
	succeed(b, err)
	succeed(b, folder.Store(b.Context()))
	used := func() time.Duration {
		var usage syscall.Rusage
		succeed(b, syscall.Getrusage(syscall.RUSAGE_SELF, &usage))
		return time.Duration(usage.Utime.Nano() + usage.Stime.Nano())
	}
	solver, before := kinetic.NewSolverOn(backend, width), used()
	_, err = folder.Run(b.Context(), solver, sweep.Whole, func(sweep.Progress) {})
	succeed(b, err)
	succeed(b, solver.Close())
	return s.Cases(), used() - before
}

// tape passes every call on to a backend. It records the answers, or else replaces them by those that it has recorded.
type tape struct {
	kernels.Backend
	device    cuda.Device
	seed      maphash.Seed
	recording bool

	starts                       sync.Map // of *moment, by a hash of the problem
	devicePicoseconds, nodeSteps atomic.Int64
}

// moment is a state, with those to which the recorded strides led from it.
type moment struct {
	bounds model.Bounds
	state  [][]float64
	stride kernels.Stride // that led here
	// Those that follow are a list, which is most often of one.
	next, sibling *moment
}

type tapedBatch struct {
	kernels.Batch
	tape        *tape
	now         *moment
	nodes       int
	stepSeconds float64
}

// Load takes one problem, as the solver gives it.
func (t *tape) Load(problems []kernels.Problem) (kernels.Batch, error) {
	batch, err := t.Backend.Load(problems)
	if err != nil {
		return nil, err
	}
	p := &problems[0]
	key := maphash.Comparable(t.seed, [4]float64{p.H, float64(p.Scheme.Order), float64(p.Scheme.Radius()), p.Origin})
	for _, values := range p.State {
		key = 31*key + maphash.Bytes(t.seed, unsafe.Slice((*byte)(unsafe.Pointer(&values[0])), 8*len(values)))
	}
	start, _ := t.starts.LoadOrStore(key, &moment{})
	taped := &tapedBatch{Batch: batch, tape: t, now: start.(*moment), nodes: p.Nodes()}
	if t.recording {
		estimate, err := cuda.NewEstimate(p)
		if err != nil {
			return nil, err
		}
		full := 4 * t.device.Multiprocessors
		taped.stepSeconds = estimate.StepSeconds(t.device, full) / float64(full)
	}
	return taped, nil
}

func (b *tapedBatch) Advance(strides []kernels.Stride) error {
	stride := strides[0]
	if b.tape.recording {
		b.tape.devicePicoseconds.Add(int64(1e12 * b.stepSeconds * float64(stride.Steps)))
		b.tape.nodeSteps.Add(int64(b.nodes * stride.Steps))
	}
	next := &b.now.next
	for *next != nil && (*next).stride != stride {
		next = &(*next).sibling
	}
	if *next == nil && !b.tape.recording {
		return fmt.Errorf("the stride %+v was not recorded", stride)
	} else if *next == nil {
		*next = &moment{stride: stride}
	}
	b.now = *next
	return b.Batch.Advance(strides)
}

func (b *tapedBatch) Bounds(bounds []model.Bounds) error {
	err := b.Batch.Bounds(bounds)
	if b.tape.recording {
		b.now.bounds = bounds[0]
	}
	bounds[0] = b.now.bounds
	return err
}

func (b *tapedBatch) Read(problem int, fields [][]float64) error {
	err := b.Batch.Read(problem, fields)
	for f, values := range fields {
		if b.tape.recording && len(b.now.state) == f {
			b.now.state = append(b.now.state, slices.Clone(values))
		}
		copy(values, b.now.state[f])
	}
	return err
}
