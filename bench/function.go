package bench

import (
	"bytes"
	"cmp"
	"context"
	"encoding/csv"
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/scheme"
)

// The README's kinetic function.
const (
	functionCommand = "function --model cubic --alpha 4 --states 1:10:19"
	functionAlpha   = 4.0
	functionPoints  = 19
	functionTol     = 1e-4
)

func functionState(point int) float64 { return 1 + float64(point)/2 }

// Timing is a median over the rounds, in seconds.
type Timing struct {
	Wall float64 `json:"wall_seconds"`
	CPU  float64 `json:"cpu_seconds"`
}

// FunctionResult compares the README's kinetic function with what the C baseline needs for the same accuracy.
type FunctionResult struct {
	Command string `json:"command"`
	Cores   int    `json:"cores"`
	// Error is the largest in the command's values from the PDE.
	Error float64 `json:"error"`
	// Whole is the process with its travelling waves and plot, and PDE is that with --method pde and no plot.
	Whole Timing `json:"whole"`
	PDE   Timing `json:"pde"`

	// Runs holds the baseline's cheapest run for each state. Baseline is the processor
	// time of all their steps, and its Wall supposes that the cores share them perfectly.
	Runs     []FullDomain `json:"runs"`
	Baseline Timing       `json:"baseline"`
}

// Function checks the values that the kinetic command at the given path gives for the README's
// kinetic function, and then times it in turns with the C baseline. With no path it takes the kinetic
// beside this program, or else builds one if it is run in a clone, or else takes the one on the PATH.
func (r *Runner) Function(ctx context.Context, command string) (result FunctionResult, err error) {
	folder, err := os.MkdirTemp("", "kbench")
	if err != nil {
		return result, err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(folder)) }()
	if command == "" {
		if command, err = findKinetic(ctx, folder); err != nil {
			return result, err
		}
	}
	result = FunctionResult{Command: "kinetic " + functionCommand + " --plot kinetic.png", Cores: runtime.GOMAXPROCS(0)}
	if result.Error, err = checkFunction(ctx, command, filepath.Join(folder, "points.csv")); err != nil {
		return result, err
	}
	programs, err := r.cubicBaselines(ctx)
	if err != nil {
		return result, err
	}
	if result.Runs, err = chooseFullDomains(ctx, programs); err != nil {
		return result, err
	}

	entrants := []struct {
		median *Timing
		time   func() (Timing, error)
		rounds []Timing
	}{
		{median: &result.Whole, time: func() (Timing, error) {
			return timeFunction(ctx, command, "--plot", filepath.Join(folder, "kinetic.png"))
		}},
		{median: &result.PDE, time: func() (Timing, error) { return timeFunction(ctx, command, "--method", "pde") }},
		{median: &result.Baseline, time: func() (Timing, error) { return timeFullDomains(ctx, programs, result.Runs, result.Cores) }},
	}
	for range cmp.Or(r.Rounds, 7) {
		for i := range entrants {
			e := &entrants[i]
			timing, err := e.time()
			if err != nil {
				return result, err
			}
			e.rounds = append(e.rounds, timing)
			*e.median = medianTiming(e.rounds)
		}
	}
	return result, nil
}

func medianTiming(timings []Timing) Timing {
	var walls, cpus []float64
	for _, t := range timings {
		walls, cpus = append(walls, t.Wall), append(cpus, t.CPU)
	}
	return Timing{Wall: median(walls), CPU: median(cpus)}
}

func timeFunction(ctx context.Context, command string, flags ...string) (Timing, error) {
	timing, _, err := timeProcess(ctx, "", command, append(strings.Fields(functionCommand), flags...)...)
	return timing, err
}

// checkFunction returns the largest error of the command's values from the PDE, or fails if that is too large.
func checkFunction(ctx context.Context, command, path string) (float64, error) {
	if _, err := timeFunction(ctx, command, "--out", path); err != nil {
		return 0, err
	}
	data, err := os.ReadFile(path)
	if err != nil {
		return 0, err
	}
	return functionError(data)
}

func functionError(table []byte) (largest float64, err error) {
	rows, err := csv.NewReader(bytes.NewReader(table)).ReadAll()
	if err != nil || len(rows) == 0 {
		return 0, errors.Join(errors.New("kinetic wrote no table"), err)
	}
	method, plus := slices.Index(rows[0], "method"), slices.Index(rows[0], "u_plus")
	rows = slices.DeleteFunc(rows, func(row []string) bool { return method < 0 || plus < 0 || row[method] != "pde" })
	if len(rows) != functionPoints {
		return 0, fmt.Errorf("kinetic gave %d values from the PDE, not %d", len(rows), functionPoints)
	}
	for i, row := range rows {
		value, err := strconv.ParseFloat(row[plus], 64)
		exact := exactPlateau(functionState(i))
		if largest = max(largest, math.Abs(value-exact)); err != nil || !(largest <= functionTol) {
			return 0, fmt.Errorf("kinetic gave %q at the state %g, where the exact value is %.7f", row[plus], functionState(i), exact)
		}
	}
	return largest, nil
}

// cubicBaselines returns the C program for each order, built for the widest instructions that run here.
func (r *Runner) cubicBaselines(ctx context.Context) (map[int]baseline, error) {
	programs := map[int]baseline{}
	for _, order := range scheme.Orders {
		program, err := r.baseline(ctx, workloads()[0], Case{Order: order, Backend: cpu.Available()[0]})
		if err != nil {
			return nil, err
		}
		if program == "" {
			return nil, errors.New("the comparison needs the C baseline, and so a C compiler")
		}
		programs[order] = program
	}
	return programs, nil
}

func chooseFullDomains(ctx context.Context, programs map[int]baseline) (runs []FullDomain, err error) {
	rates := map[int]float64{}
	for order, program := range programs {
		const nodes, steps = 600, 10_000
		if rates[order], _, err = program.run(ctx, nodes, steps); err != nil {
			return nil, err
		}
	}
	backend, err := cpu.New(cpu.Available()[0], 1)
	if err != nil {
		return nil, err
	}
	defer func() { err = errors.Join(err, backend.Close()) }()
	runs = make([]FullDomain, functionPoints)
	for i := range runs {
		if runs[i], err = cheapestFullDomain(ctx, backend, functionState(i), rates); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

// timeFullDomains has the C program take each run's steps on as many nodes. Starting the program is not counted.
func timeFullDomains(ctx context.Context, programs map[int]baseline, runs []FullDomain, cores int) (t Timing, err error) {
	for _, run := range runs {
		rate, _, err := programs[run.Order].run(ctx, run.Nodes, run.Steps)
		if err != nil {
			return t, err
		}
		seconds := float64(run.Nodes) * float64(run.Steps) / rate
		t.CPU, t.Wall = t.CPU+seconds, max(t.Wall, seconds)
	}
	t.Wall = max(t.Wall, t.CPU/float64(cores))
	return t, nil
}
