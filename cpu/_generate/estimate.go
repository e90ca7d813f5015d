package main

import (
	"cmp"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"
)

// The estimate sets the loops of a step of RK4 beside those that GCC makes of a C baseline, on llvm-mca's models
// of two cores. It leaves out ghost rows, the start of each loop and the caches, on both sides.

var estimatedCores = []string{"apple-m1", "neoverse-n2"}

var estimatedModels = []struct {
	name, source string
	family       string // of kernels: a step is three of its stages and a close
	loops        int    // in a step of the C program
	orders       []int
}{
	{"cubic", "cubic_rk4.c", "cubic", 4, []int{4, 6, 8, 10}},
	{"thin film", "film_rk4.c", "wholeFilm", 8, []int{6, 8, 10}},
	{"fluid, without its pressure", "fluid_rk4.c", "wholeFluid", 4, []int{6, 8, 10}},
}

// loop is the body of one, in Arm's syntax.
type loop struct {
	text  string
	nodes int // in one pass
	times int // in a step
}

func estimate(out io.Writer, baselines string) error {
	w := tabwriter.NewWriter(out, 0, 0, 2, ' ', 0)
	fmt.Fprintln(w, "Estimated cycles a node-step. Nothing here is measured.")
	fmt.Fprintln(w, "model\torder\tcore\tNEON\tC\tC over NEON")
	for _, m := range estimatedModels {
		for _, order := range m.orders {
			ours := []loop{kernelLoop(m.family+"Stage", order/2, 3), kernelLoop(m.family+"Close", order/2, 1)}
			theirs, err := baselineLoops(filepath.Join(baselines, m.source), order)
			if err != nil {
				return err
			}
			if len(theirs) != m.loops {
				return fmt.Errorf("%s has %d vector loops at order %d, not %d", m.source, len(theirs), order, m.loops)
			}
			for _, core := range cores() {
				var sides [2]float64
				for i, loops := range [][]loop{ours, theirs} {
					if sides[i], err = cyclesPerNodeStep(core, loops); err != nil {
						return err
					}
				}
				fmt.Fprintf(w, "%s\t%d\t%s\t%.1f\t%.1f\t%.2f\n", m.name, order, core, sides[0], sides[1], sides[1]/sides[0])
			}
		}
	}
	return w.Flush()
}

func cores() []string {
	if named := strings.Fields(os.Getenv("CORES")); len(named) > 0 {
		return named
	}
	return estimatedCores
}

func kernelLoop(field string, radius, times int) loop {
	all := allKernels()
	f := assembleNEON(all[slices.IndexFunc(all, func(k kernel) bool { return k.field == field && k.index == radius })])
	var text strings.Builder
	for _, s := range f.loop {
		if s.arm != "" {
			text.WriteString(s.arm + "\n")
		}
	}
	return loop{text.String(), f.rows * neon.lanes, times}
}

var (
	labelPattern  = regexp.MustCompile(`(?m)^(\.L\d+):\n`)
	stridePattern = regexp.MustCompile(`\tadd\tx\d+, x\d+, (\d+)\n|\], (\d+)\n`)
)

// baselineLoops returns the innermost vector loops of a C program, but for those that divide, which are a pressure's.
func baselineLoops(source string, order int) ([]loop, error) {
	assembly, err := runTool("", tool("ARM_CC", "aarch64-linux-gnu-gcc"), "-O3", "-ffast-math", "-march=armv8.2-a",
		"-mtune=neoverse-n2", fmt.Sprint("-DORDER=", order), "-S", "-o", "-", source)
	if err != nil {
		return nil, err
	}
	var loops []loop
	blocks := labelPattern.Split(assembly, -1)[1:]
	for i, label := range labelPattern.FindAllStringSubmatch(assembly, -1) {
		body, _, loopsBack := strings.Cut(blocks[i], "\t"+label[1]+"\n")
		if !loopsBack || !strings.Contains(body, ".2d") || strings.Contains(body, "fdiv") {
			continue
		}
		// A pass moves an index or a pointer by the bytes of its nodes.
		strides := stridePattern.FindAllStringSubmatch(body, -1)
		if len(strides) == 0 {
			return nil, fmt.Errorf("%s: cannot tell how many nodes the loop at %s takes", source, label[1])
		}
		last := strides[len(strides)-1]
		bytes, _ := strconv.Atoi(last[1] + last[2])
		// After a loop that it has unrolled, GCC may put a short one, with a counter, for the last few nodes.
		if len(loops) > 0 && loops[len(loops)-1].nodes > bytes/8 && strings.Contains(body, "\tcmp\tw") && bytes == 16 {
			continue
		}
		loops = append(loops, loop{body + "\tloop\n", bytes / 8, 1})
	}
	return loops, nil
}

var cyclesPattern = regexp.MustCompile(`Total Cycles: +(\d+)`)

func cyclesPerNodeStep(core string, loops []loop) (float64, error) {
	const nodes = 2000
	sum := 0.0
	for _, l := range loops {
		passes := nodes / l.nodes
		report, err := runTool(l.text, tool("LLVM_MCA", "llvm-mca-16"), "-mtriple=aarch64", "-mcpu="+core,
			fmt.Sprint("-iterations=", passes), "-all-views=false", "-summary-view")
		if err != nil {
			return 0, err
		}
		match := cyclesPattern.FindStringSubmatch(report)
		if match == nil {
			return 0, fmt.Errorf("llvm-mca gave no count of cycles for %s: %s", core, report)
		}
		cycles, _ := strconv.Atoi(match[1])
		sum += float64(l.times*cycles) / float64(passes*l.nodes)
	}
	return sum, nil
}

// tool returns the program that an environment variable names, or else the usual one.
func tool(variable, usual string) string { return cmp.Or(os.Getenv(variable), usual) }

func runTool(input, program string, args ...string) (string, error) {
	var complaints strings.Builder
	command := exec.Command(program, args...)
	command.Stdin, command.Stderr = strings.NewReader(input), &complaints
	output, err := command.Output()
	if err != nil {
		return "", fmt.Errorf("%s: %w %s", program, err, &complaints)
	}
	return string(output), nil
}
