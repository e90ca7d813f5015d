package kbench

import (
	"encoding/json"
	"fmt"
	"io"
	"runtime"
	"slices"
	"strings"

	"github.com/klauspost/cpuid/v2"

	"github.com/nonclassical/kinetic/bench"
)

// printer writes results: as they come, or at the end.
type printer interface {
	row(bench.Result)
	finish([]bench.Result) error
}

var printers = map[string]func(io.Writer) printer{
	"table":     newTable,
	"json":      func(w io.Writer) printer { return jsonPrinter{w} },
	"benchstat": newBenchstat,
}

func processor() string {
	return fmt.Sprintf("%s (family %d, model %d)", strings.TrimSpace(cpuid.CPU.BrandName), cpuid.CPU.Family, cpuid.CPU.Model)
}

type table struct{ w io.Writer }

const caseColumns, figureColumns = "%-8s %-19s %5v %8v %8v %7v", " %9s %7s %7s %7s %6s %8s %11s\n"

func newTable(w io.Writer) printer {
	fmt.Fprintf(w, "%s, %d cores, %s\n\n", processor(), runtime.GOMAXPROCS(0), runtime.Version())
	fmt.Fprintf(w, caseColumns+figureColumns, "backend", "model", "order", "nodes", "problems", "threads",
		"Msteps/s", "GFLOP/s", "of peak", "C base", "x C", "x cubic", "x 1 thread")
	return table{w}
}

// cell formats a figure, where zero means that there is none.
func cell(format string, value float64) string {
	if value == 0 {
		return "-"
	}
	return fmt.Sprintf(format, value)
}

func (t table) row(r bench.Result) {
	fmt.Fprintf(t.w, caseColumns, r.Backend, r.Model, r.Order, r.Nodes, r.Problems, r.Threads)
	if r.NoSpeed != "" {
		fmt.Fprintf(t.w, "  agrees with the reference; no speed: %s\n", r.NoSpeed)
		return
	}
	fmt.Fprintf(t.w, figureColumns, cell("%.0f", r.Rate/1e6), cell("%.1f", r.GFLOPS), cell("%.0f%%", 100*r.PeakShare),
		cell("%.0f", r.BaselineRate/1e6), cell("%.2f", r.RatioToBaseline), cell("%.2f", r.RatioToCubic), cell("%.2f", r.RatioToOneThread))
}

func (t table) finish(results []bench.Result) error {
	worst := 0.0
	for _, r := range results {
		worst = max(worst, r.Difference)
	}
	_, err := fmt.Fprintf(t.w, "\nMsteps/s and C base are millions of node-steps a second; the C baseline has one thread.\n"+
		"The peak is what the add and multiply units allow, for the operations that the kernels do.\n"+
		"Every case agrees with the scalar reference, to %.1e at worst.\n", worst)
	if !slices.ContainsFunc(results, func(r bench.Result) bool { return r.BaselineRate > 0 }) {
		fmt.Fprintln(t.w, "No C baseline ran: it needs a C compiler, and a model that has one.")
	}
	return err
}

func writeJSON[T any](w io.Writer, report T) error {
	encoder := json.NewEncoder(w)
	encoder.SetIndent("", "  ")
	return encoder.Encode(report)
}

type jsonPrinter struct{ w io.Writer }

func (jsonPrinter) row(bench.Result) {}

func (p jsonPrinter) finish(results []bench.Result) error {
	return writeJSON(p.w, struct {
		CPU     string         `json:"cpu"`
		Go      string         `json:"go"`
		Results []bench.Result `json:"results"`
	}{processor(), runtime.Version(), results})
}

type benchstat struct{ w io.Writer }

func newBenchstat(w io.Writer) printer {
	fmt.Fprintf(w, "goos: %s\ngoarch: %s\ncpu: %s\n", runtime.GOOS, runtime.GOARCH, processor())
	return benchstat{w}
}

func (b benchstat) row(r bench.Result) {
	for _, rate := range r.Rates {
		fmt.Fprintf(b.w, "BenchmarkStep/backend=%s/model=%s/order=%d/nodes=%d/problems=%d/threads=%d 1 %.6g ns/op %.6g node-steps/s\n",
			r.Backend, r.Model, r.Order, r.Nodes, r.Problems, r.Threads, 1e9*float64(r.Nodes*r.Problems)/rate, rate)
	}
}

func (benchstat) finish([]bench.Result) error { return nil }
