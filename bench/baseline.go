package bench

import (
	"cmp"
	"context"
	"embed"
	"errors"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/kernels"
)

//go:embed baseline
var sources embed.FS

// baselines builds the C programs on demand, in a scratch folder.
type baselines struct {
	compiler string // empty if there is none
	folder   string
	built    map[string]baseline
}

// baseline is the path of a built program.
type baseline string

// findCompiler returns the C compiler. One that CC names must exist.
func findCompiler() (string, error) {
	named := os.Getenv("CC")
	path, err := exec.LookPath(cmp.Or(named, "cc"))
	if err != nil && named != "" {
		return "", fmt.Errorf("CC: %w", err)
	}
	return path, nil
}

// get returns the baseline for a workload, built for the same instructions as a backend and checked against the reference.
func (b *baselines) get(ctx context.Context, w workload, order int, backend string) (baseline, error) {
	name := fmt.Sprintf("%s-%d-%s.exe", w.name, order, backend)
	if program, ok := b.built[name]; ok {
		return program, nil
	}
	if err := b.unpack(); err != nil {
		return "", err
	}
	program := filepath.Join(b.folder, name)
	args := []string{"-O3", "-ffast-math", "-DORDER=" + strconv.Itoa(order)}
	switch {
	case runtime.GOARCH == "arm64":
		args = append(args, "-mcpu=native") // Apple's compiler may refuse -march=native
	case backend == "avx512":
		args = append(args, "-march=native", "-mprefer-vector-width=512")
	case backend == "avx2":
		args = append(args, "-march=haswell")
	default:
		args = append(args, "-march=native")
	}
	if w.define != "" {
		args = append(args, "-D"+w.define)
	}
	args = append(args, filepath.Join(b.folder, "baseline", w.source), "-lm", "-o", program)
	if output, err := exec.CommandContext(ctx, b.compiler, args...).CombinedOutput(); err != nil {
		return "", fmt.Errorf("building the baseline %s: %w: %s", w.source, err, strings.TrimSpace(string(output)))
	}
	// A solve's warm-up goes round the smaller mesh several times, and fits in the larger.
	for _, nodes := range []int{fewestNodes, MinNodes} {
		if err := baseline(program).check(ctx, w, order, nodes); err != nil {
			return "", err
		}
	}
	b.built[name] = baseline(program)
	return baseline(program), nil
}

// unpack makes the folder, with the sources in it.
func (b *baselines) unpack() (err error) {
	if b.folder != "" {
		return nil
	}
	if b.folder, err = os.MkdirTemp("", "kbench"); err != nil {
		return err
	}
	b.built = map[string]baseline{}
	return os.CopyFS(b.folder, sources)
}

func (b *baselines) remove() error { return os.RemoveAll(b.folder) }

// check makes sure that the C program solves the same problem, or its speed would mean nothing.
func (b baseline) check(ctx context.Context, w workload, order, nodes int) error {
	const steps = 100
	want, referenceErr := solve(kernels.Reference(), []kernels.Problem{w.problem(order, nodes)}, kernels.Stride{Dt: w.dt, Steps: steps})
	_, got, err := b.run(ctx, nodes, steps)
	if err := errors.Join(referenceErr, err); err != nil {
		return err
	}
	if !(math.Abs(got-want[0][0][0]) <= agreement) {
		return fmt.Errorf("the baseline for %s gives %v, and the scalar reference %v", w.name, got, want[0][0][0])
	}
	return nil
}

// run returns the node-steps per second, and the final value at node 0.
func (b baseline) run(ctx context.Context, nodes, steps int) (rate, value float64, err error) {
	output, err := exec.CommandContext(ctx, string(b), strconv.Itoa(nodes), strconv.Itoa(steps)).Output()
	if err != nil {
		return 0, 0, fmt.Errorf("running the baseline: %w", err)
	}
	if _, err := fmt.Sscan(string(output), &rate, &value); err != nil {
		return 0, 0, fmt.Errorf("the baseline printed %q: %w", output, err)
	}
	return 1e6 * rate, value, nil
}
