//go:build nvidia

package kernel

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// The tests in this file give the kernels to NVIDIA's own assembler, which `make check-ptx` installs.

func tool(t *testing.T, name string, arguments ...string) (output string, took time.Duration) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), filepath.Join(os.Getenv("KINETIC_NVIDIA"), name), arguments...)
	out, err := cmd.CombinedOutput()
	if err != nil || bytes.Contains(out, []byte("warning")) {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, out)
	}
	return string(out), cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
}

// assemble returns the machine code's file, and the assembler's report. CUDA 13 no longer knows sm_70.
func assemble(t *testing.T, text, architecture string) (file, report string, took time.Duration) {
	t.Helper()
	source, ptxas := filepath.Join(t.TempDir(), "kernel.ptx"), "13/nvidia/cu13/bin/ptxas"
	if architecture == "sm_70" {
		ptxas = "12/nvidia/cuda_nvcc/bin/ptxas"
	}
	if err := os.WriteFile(source, []byte(text), 0o600); err != nil {
		t.Fatal(err)
	}
	report, took = tool(t, ptxas, "-v", "-arch", architecture, source, "-o", source+".cubin")
	return source + ".cubin", report, took
}

func number(t *testing.T, pattern, text string) int {
	t.Helper()
	found := regexp.MustCompile(pattern).FindStringSubmatch(text)
	if found == nil {
		t.Fatalf("nothing like %s in:\n%s", pattern, text)
	}
	n, _ := strconv.Atoi(found[1])
	return n
}

// resources returns what the assembler's report says of the kernel that takes the steps.
func resources(t *testing.T, report string) (registers, stack int) {
	t.Helper()
	_, report, _ = strings.Cut(report, "entry function 'advance'")
	return number(t, `Used (\d+) registers`, report), number(t, `(\d+) bytes stack frame`, report)
}

var instruction = regexp.MustCompile(`(?m)^\s+/\*([0-9a-f]{4,})\*/\s+(?:@!?U?P\w+ )?([A-Z0-9]+)[^;]*?(?:0x([0-9a-f]+))?\s*;`)

// stepLoop counts the instructions in the longest loop of a listing, on whichever side of a branch they lie.
// Those of the next longest count as many times as that runs in a step.
func stepLoop(t *testing.T, listing string, innerRounds int) (all, floats int) {
	t.Helper()
	code := instruction.FindAllStringSubmatch(listing, -1)
	address := func(text string) int64 {
		n, _ := strconv.ParseInt(text, 16, 64)
		return n
	}
	type loop struct{ from, to int64 }
	var loops []loop
	for _, in := range code {
		if in[2] == "BRA" {
			loops = append(loops, loop{address(in[3]), address(in[1])})
		}
	}
	slices.SortFunc(loops, func(a, b loop) int { return cmp.Compare(b.to-b.from, a.to-a.from) })
	for i, rounds := range []int{1, innerRounds - 1} {
		for _, in := range code {
			if at := address(in[1]); at < loops[i].from || at > loops[i].to {
				continue
			}
			if all += rounds; in[2] == "DFMA" || in[2] == "DADD" || in[2] == "DMUL" {
				floats += rounds
			}
		}
	}
	if floats == 0 {
		t.Fatalf("no loop of arithmetic in:\n%s", listing)
	}
	return all, floats
}

// With -v this prints the table of docs/cuda.md.
func TestRegistersStackAndShareOfArithmetic(t *testing.T) {
	for _, c := range []struct {
		name      string
		model     *model.Model
		registers int
		share     float64
		perNode   float64 // float64 instructions in a step, or 0 for any number
	}{
		{"cubic", model.ViscousDispersive.Model(model.CubicFlux, 0.4, 0.3), 128, 0.75, 85},
		{"film", model.Lubrication.Model(model.FilmFlux, 0.4, 0.3), 128, 0.75, 92},
		{"fluid", model.ViscousCapillary.Model(model.RTPressure(0.9), 0.4, 0.3), 168, 0.6, 0},
		{"camassa-holm", model.CamassaHolm.Model(model.CubicFlux, 0.4, 0.3), 168, 0.6, 0},
		{"typed", typed(t, "u_t + (u^3)_x = 0.4*((1 + u^2)*u_x)_x + 0.3*((1 + u^2/2)*((2 + u)*u_x)_x)_x"), 168, 0.6, 0},
	} {
		for _, boundary := range scheme.Boundaries {
			for _, architecture := range []string{"sm_80", "sm_90"} {
				t.Run(fmt.Sprint(c.name, "/", boundary, "/", architecture), func(t *testing.T) {
					t.Parallel()
					p := plan(t, c.model, scheme.Scheme{Order: 6, RK: 4}, boundary, 500)
					file, report, took := assemble(t, p.Source(), architecture)
					registers, stack := resources(t, report)
					listing, _ := tool(t, "13/nvidia/cu13/bin/cuobjdump", "-sass", "-fun", "advance", file)
					innerRounds := 1
					if p.loopsOverStages() {
						innerRounds = len(p.tableau.B)
					}
					all, floats := stepLoop(t, listing, innerRounds)
					share, perNode := float64(floats)/float64(all), float64(floats)/float64(p.run)
					t.Logf("run %d, %d registers, stack %d, float64 share %.3f, %.0f a node, %d bytes shared, %.2f s",
						p.run, registers, stack, share, perNode, 8*(p.blockWords()+p.mostThreads()*p.threadWords), took.Seconds())
					if registers > c.registers || stack > 0 || share < c.share || c.perNode > 0 && perNode > c.perNode {
						t.Errorf("want at most %d registers, no stack, a share of %g and %g a node", c.registers, c.share, c.perNode)
					}
				})
			}
		}
	}
}

func TestKernelsWithEndsKeepTheirValuesInRegisters(t *testing.T) {
	cubic, film := model.ViscousDispersive.Model(model.CubicFlux, 0.4, 0.3), model.Lubrication.Model(model.FilmFlux, 0.4, 0.3)
	core := typed(t, "u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = 0.4*u_xx + 0.3*u_xxt")
	for _, c := range []struct {
		name      string
		model     *model.Model
		left      []string // or else two walls
		registers int
	}{
		{"cubic inlet", cubic, []string{"u = 0.6", "u_x = 0"}, 128},
		{"cubic walls", cubic, nil, 128},
		{"film inlet", film, []string{"u = 0.6", "u_xx = 0"}, 128},
		{"film walls", film, nil, 128},
		{"fluid walls", model.ViscousCapillary.Model(model.RTPressure(0.9), 0.4, 0.3), nil, 168},
		{"core inlet", core, []string{"u = 0.6 + sin(t)/9"}, 168},
		{"core walls", core, nil, 168},
	} {
		for _, architecture := range []string{"sm_80", "sm_90"} {
			t.Run(c.name+"/"+architecture, func(t *testing.T) {
				t.Parallel()
				_, report, took := assemble(t, planWithEnds(t, c.model, 500, c.left).Source(), architecture)
				registers, stack := resources(t, report)
				t.Logf("%d registers, stack %d, %.2f s", registers, stack, took.Seconds())
				if registers > c.registers || stack > 0 {
					t.Errorf("want at most %d registers, and no stack", c.registers)
				}
			})
		}
	}
}

// Between them these take every operation, every kind of solve, and both ways of launching.
func TestEveryKindOfKernelAssembles(t *testing.T) {
	for i, m := range []*model.Model{
		model.ViscousDispersive.Model(model.CubicFlux, 0.4, 0.3),
		model.Lubrication.Model(model.FilmFlux, 0.4, 0.3),
		model.CamassaHolm.Model(model.CubicFlux, 0.4, 0.3),
		model.ViscousCapillary.Model(model.PiecewisePressure(), 0.4, 0.3),
		model.ViscousCapillary.Model(model.ZetaPressure(8, 1.4), 0.4, 0.3),
		typed(t, "u_t = u_xx + sin(x - t) + cos(u) + tanh(u)*atan(u) + erfc(u) + floor(x) + (u > 0 ? sqrt(u) : abs(u))"),
		typed(t, "u_t + exp(-u^2)*u_x = (min(u, 2)*max(u, 1)*sqrt(1 + u_x^2)*u_x)_x"),
		typed(t, "a_t + (a*b)_x = a_xx", "b_t + c_x = b_xx + b_xxt", "c_t + b_x = (a*c_x)_x", "d_t + d_x = (a*d_xt)_x"),
	} {
		for j, architecture := range []string{"sm_70", "sm_80", "sm_90", "sm_120"} {
			t.Run(fmt.Sprint(i, "/", architecture), func(t *testing.T) {
				t.Parallel()
				s := scheme.Scheme{Order: 6 + 2*((i+j)%3), RK: 4, Wide: j == 2}
				if i < 4 {
					s.RK = scheme.RKOrders[j%3]
				}
				assemble(t, plan(t, m, s, scheme.Boundaries[(i+j)%3], []int{300, 9000, 2}[j%3]).Source(), architecture)
			})
		}
	}
	for _, architecture := range []string{"sm_70", "sm_80", "sm_90"} {
		assemble(t, PeakSource(), architecture)
		assemble(t, CopySource(), architecture)
	}
	for i, c := range []struct {
		equation string
		left     []string
	}{
		{"u_t + u_x + u*u_x = u_xxt", []string{"u = 0.6 + sin(t)/9"}},
		{"u_t + (u^2)_x = (u*(u_x + u_xt))_x + cos(x - t)", nil},
	} {
		for j, architecture := range []string{"sm_70", "sm_80", "sm_90", "sm_120"} {
			assemble(t, planWithEnds(t, typed(t, c.equation), []int{300, 9000}[(i+j)%2], c.left).Source(), architecture)
		}
	}
}

func typed(t testing.TB, equations ...string) *model.Model {
	t.Helper()
	m, err := model.New(model.Definition{Equations: equations})
	if err != nil {
		t.Fatal(err)
	}
	return m
}

const spacing = 0.7

func plan(t testing.TB, m *model.Model, s scheme.Scheme, rule scheme.Boundary, nodes int) *Plan {
	t.Helper()
	return prepare(t, kernels.Problem{Model: m, Scheme: s, Boundary: rule, H: spacing}, nodes)
}

// planWithEnds has conditions at the left end and outflow at the right, or without conditions two walls.
func planWithEnds(t testing.TB, m *model.Model, nodes int, left []string) *Plan {
	t.Helper()
	rules := []boundary.Rule{boundary.Wall, boundary.Wall}
	if left != nil {
		rules = []boundary.Rule{boundary.Given, boundary.Outflow}
	}
	var ends [2]boundary.End
	for side, conditions := range [][]string{left, nil} {
		site := boundary.Site{
			Side: boundary.Side(side), X: float64(side*nodes) * spacing, Until: 100,
			State: []float64{0.6, 0}[:len(m.Fields())], Min: [model.MaxFields]float64{0.5}, Max: [model.MaxFields]float64{0.7},
		}
		var err error
		if ends[side], err = boundary.New(m, site, rules[side], conditions); err != nil {
			t.Fatal(err)
		}
	}
	pair, err := boundary.NewPair(ends[0], ends[1])
	if err != nil {
		t.Fatal(err)
	}
	return prepare(t, kernels.Problem{Model: m, Scheme: scheme.Scheme{Order: 6, RK: 4}, H: spacing, Ends: pair}, nodes)
}

func prepare(t testing.TB, problem kernels.Problem, nodes int) *Plan {
	t.Helper()
	for range problem.Model.Fields() {
		problem.State = append(problem.State, make([]float64, nodes))
	}
	p, err := Prepare(&problem)
	if err != nil {
		t.Fatal(err)
	}
	return p
}
