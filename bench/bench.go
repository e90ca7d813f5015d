// Package bench measures throughput for the kbench command. It checks a backend
// against the scalar reference before timing it, and times it in turns with whatever it is compared to.
package bench

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"time"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/scheme"
)

// Limits on a Case.
const (
	// MinNodes is a size that every version takes. This one takes meshes from 32 nodes.
	MinNodes = 200
	MaxNodes = 1 << 24 // over all its problems

	fewestNodes = 32
)

// Case is one thing to measure.
type Case struct {
	Backend  string `json:"backend"`
	Model    string `json:"model"`
	Order    int    `json:"order"`
	Nodes    int    `json:"nodes"`
	Problems int    `json:"problems"` // in one batch
	Threads  int    `json:"threads"`
}

// Result is a measured Case. A figure that does not apply is zero.
type Result struct {
	Case
	// Difference is the largest difference from the scalar reference.
	Difference float64 `json:"difference"`
	// NoSpeed says why the case was checked and not timed, if so.
	NoSpeed string `json:"no_speed,omitempty"`

	// Rates holds the node-steps per second of each round, and Rate is their median.
	Rates  []float64 `json:"rates,omitempty"`
	Rate   float64   `json:"node_steps_per_second,omitempty"`
	GFLOPS float64   `json:"gflops,omitempty"`
	// PeakShare is Rate over the limit that the processor's add and multiply units set: see [cpu.Limit].
	// On a GPU it counts the plain scheme's operations, against the measured rate of multiply-adds.
	PeakShare float64 `json:"peak_share,omitempty"`

	// Each ratio is the median over the rounds of Rate divided by the other's rate.
	BaselineRate     float64 `json:"baseline_node_steps_per_second,omitempty"`
	RatioToBaseline  float64 `json:"ratio_to_baseline,omitempty"`
	RatioToCubic     float64 `json:"ratio_to_cubic,omitempty"`
	RatioToOneThread float64 `json:"ratio_to_one_thread,omitempty"`
}

// Check returns a *kinetic.InputError if c cannot be run.
func (c Case) Check() error {
	bad := func(setting string, err error) error {
		return &kinetic.InputError{Setting: setting, Reason: err.Error()}
	}
	w, err := findWorkload(c.Model)
	if err != nil {
		return bad("model", err)
	}
	if err := w.model.CheckScheme(scheme.Scheme{Order: c.Order, RK: 4}); err != nil {
		return bad("order", err)
	}
	const maxThreads = 4096
	switch {
	case c.Nodes < fewestNodes || c.Nodes > MaxNodes:
		return bad("nodes", fmt.Errorf("must be from %d to %d, not %d", fewestNodes, MaxNodes, c.Nodes))
	case c.Problems < 1 || c.Problems > MaxNodes/c.Nodes:
		return bad("problems", fmt.Errorf("must be from 1 to %d at this size, not %d", MaxNodes/c.Nodes, c.Problems))
	case c.Threads < 1 || c.Threads > maxThreads:
		return bad("threads", fmt.Errorf("must be from 1 to %d, not %d", maxThreads, c.Threads))
	}
	d, err := openDevice(c.Backend, c.Threads)
	if err != nil {
		return bad("backend", err)
	}
	return d.Close()
}

// Runner measures cases. The zero value is ready for use, and must be closed.
type Runner struct {
	Rounds int           // the default is 7
	Sample time.Duration // how long one timing aims to last; the default is 15 ms
	// NoBaseline leaves out the C programs, as does the lack of a compiler.
	NoBaseline bool

	baselines baselines
	kinetic   string       // the program, once it has been looked for
	expected  *expectation // the last one, since cases that share it come together
}

// Close removes the built baselines.
func (r *Runner) Close() error { return r.baselines.remove() }

// Run validates a case, and then times it. A mismatch with the reference is an error.
func (r *Runner) Run(ctx context.Context, c Case) (result Result, err error) {
	if err := c.Check(); err != nil {
		return Result{}, err
	}
	d, err := openDevice(c.Backend, c.Threads)
	if err != nil {
		return Result{}, err
	}
	defer func() { err = errors.Join(err, d.Close()) }()
	return r.runOn(ctx, c, d)
}

func (r *Runner) runOn(ctx context.Context, c Case, d device) (Result, error) {
	w, err := findWorkload(c.Model)
	if err != nil {
		return Result{}, err
	}
	if e := r.expected; e == nil || e.model != c.Model || e.order != c.Order || e.nodes != c.Nodes {
		if r.expected, err = newExpectation(w, c.Order, c.Nodes); err != nil {
			return Result{}, err
		}
	}
	result := Result{Case: c, NoSpeed: d.noSpeed}
	if result.Difference, err = r.expected.check(d, c.Problems); err != nil {
		return Result{}, fmt.Errorf("%s at order %d on %d nodes: %w", c.Model, c.Order, c.Nodes, err)
	}
	if d.noSpeed != "" {
		return result, nil
	}
	return result, r.measure(ctx, &result, w, d)
}

func (r *Runner) measure(ctx context.Context, result *Result, w workload, d device) (err error) {
	field := contest{ctx: ctx, sample: cmp.Or(r.Sample, 15*time.Millisecond)}
	defer func() { err = errors.Join(err, field.close()) }()
	c := result.Case
	subject := field.enterBackend(d, w, c)
	var flops float64
	limit := field.enter(func() (rate float64, _ error) {
		flops, rate = limitOf(subject.batch, d, w, c)
		return rate, nil
	})

	var inC, cubic, oneThread *entrant
	if w.source == "" {
		cubic = field.enterBackend(d, workloads()[0], c)
	} else if program, err := r.baseline(ctx, w, c); err != nil {
		return err
	} else if program != "" {
		inC = field.enterBaseline(program, c.Nodes)
	}
	if c.Threads > 1 && c.Backend != "cuda" {
		single, err := openDevice(c.Backend, 1)
		if err != nil {
			return err
		}
		field.closers = append(field.closers, single)
		oneThread = field.enterBackend(single, w, c)
	}
	if err := field.run(cmp.Or(r.Rounds, 7)); err != nil {
		return err
	}

	result.Rates, result.Rate = subject.rates, median(subject.rates)
	result.GFLOPS = result.Rate * flops / 1e9
	if best := slices.Max(limit.rates); best > 0 {
		result.PeakShare = result.Rate / best
	}
	result.RatioToBaseline, result.RatioToCubic, result.RatioToOneThread = subject.over(inC), subject.over(cubic), subject.over(oneThread)
	if inC != nil {
		result.BaselineRate = median(inC.rates)
	}
	return nil
}

// limitOf returns the floating-point operations in a node-step, and the most node-steps a second that they allow.
func limitOf(batch kernels.Batch, d device, w workload, c Case) (flops, rate float64) {
	operations, seconds := cpu.Limit(batch)
	if operations == 0 {
		const stages = 4
		cost := w.stageCost(c.Order / 2)
		return stages * float64(2*cost.fused+cost.plain), d.peak() / (stages * float64(cost.fused+cost.plain))
	}
	nodes := float64(c.Nodes * c.Problems)
	if seconds > 0 {
		rate = float64(min(c.Threads, runtime.NumCPU())) * nodes / seconds
	}
	return operations / nodes, rate
}

// baseline returns the C program for a case, or none.
func (r *Runner) baseline(ctx context.Context, w workload, c Case) (program baseline, err error) {
	if r.NoBaseline {
		return "", nil
	}
	if r.baselines.compiler, err = findCompiler(); r.baselines.compiler == "" {
		return "", err
	}
	return r.baselines.get(ctx, w, c.Order, c.Backend)
}
