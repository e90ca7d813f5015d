//go:build cuda

package cuda

import (
	"encoding/csv"
	"encoding/json"
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// The tests in this file run the programs as `make cuda` builds them.

func command(t *testing.T, dir, line string, arguments ...string) *exec.Cmd {
	t.Helper()
	bin := os.Getenv("KINETIC_CUDA_BIN")
	if bin == "" {
		t.Skip("needs the programs that `make test-cuda` builds")
	}
	words := append(strings.Fields(line), arguments...)
	cmd := exec.CommandContext(t.Context(), filepath.Join(bin, words[0]), words[1:]...)
	cmd.Dir = dir
	return cmd
}

func output(t *testing.T, cmd *exec.Cmd) []byte {
	t.Helper()
	out, err := cmd.Output()
	if exit, ok := errors.AsType[*exec.ExitError](err); ok {
		t.Fatalf("%v: %v\n%s", cmd.Args, err, exit.Stderr)
	}
	check(t, err)
	return out
}

// sameAsProcessor runs a command on both backends, compares the tables that it writes, and returns the GPU's.
func sameAsProcessor(t *testing.T, line, table string, arguments ...string) [][]string {
	t.Helper()
	rowsFrom := func(backend string) [][]string {
		dir := t.TempDir()
		output(t, command(t, dir, line+" --backend "+backend, arguments...))
		text, err := os.ReadFile(filepath.Join(dir, table))
		check(t, err)
		rows, err := csv.NewReader(strings.NewReader(string(text))).ReadAll()
		check(t, err)
		return rows
	}
	got, want := rowsFrom("cuda"), rowsFrom("portable")
	if len(got) != len(want) || len(got) < 2 {
		t.Fatalf("got %d rows, want %d", len(got), len(want))
	}
	for i, row := range want {
		for j, cell := range row {
			x, xErr := strconv.ParseFloat(got[i][j], 64)
			y, yErr := strconv.ParseFloat(cell, 64)
			near := xErr == nil && yErr == nil && math.Abs(x-y) <= 1e-9*(1+math.Abs(y))
			if !near && got[i][j] != strings.ReplaceAll(cell, "portable", "cuda") {
				t.Fatalf("row %d has %s = %s, want %s", i, want[0][j], got[i][j], cell)
			}
		}
	}
	return got
}

func TestSolveCommand(t *testing.T) {
	for name, flags := range map[string]string{
		"cubic":        "--model cubic --alpha 4 --eps 0.025 --left 2 --right -2 --domain -1,5 --nodes 400 --t-end 0.3",
		"tiled":        "--model cubic --alpha 4 --eps 0.005 --left 2 --right -2 --domain -5,5 --nodes 5000 --t-end 0.002 --rk 6 --wide",
		"thin-film":    "--model thin-film --delta 0.1 --left 0.5 --right 0.1 --width 1 --domain -50,150 --nodes 200 --t-end 200",
		"camassa-holm": "--model camassa-holm --alpha 4 --eps 0.1 --left 1 --right -1 --domain -5,15 --nodes 300 --t-end 2 --boundary outflow",
		"fluid":        "--model van-der-waals --pressure zeta --alpha 1 --eps 0.01 --left 0.8,0.6 --right 2,1 --domain -2,2 --nodes 400 --t-end 0.4",
		"typed":        "--equation u_t+(u^2)_x=0.05*((1+u^2)*u_x)_x+sin(x-t) --initial sin(x) --domain 0,6.283 --nodes 200 --t-end 0.2",
		"inlet":        "--model buckley-leverett --param tau=5 --eps 0.01 --initial 0 --domain 0,1 --nodes 300 --at-left u=0.8+sin(9*t)/20 --boundary outflow --t-end 0.3",
		"walls":        "--model cubic --alpha 1 --eps 0.05 --initial 1+cos(x)/2 --domain 0,3 --nodes 200 --t-end 0.3 --boundary wall",
		"user's flux":  "--model cubic --flux tanh(u)*u^2 --alpha 1 --eps 0.05 --initial sin(x) --domain 0,6.283 --nodes 200 --t-end 1 --boundary periodic",
	} {
		t.Run(name, func(t *testing.T) { sameAsProcessor(t, "kinetic solve --out u.csv "+flags, "u.csv") })
	}
}

func TestFunctionCommand(t *testing.T) {
	rows := sameAsProcessor(t, "kinetic function --model cubic --alpha 4 --states 2:10:3 --method pde --out phi.csv", "phi.csv")
	column := func(row []string, name string) float64 {
		value, err := strconv.ParseFloat(row[slices.Index(rows[0], name)], 64)
		check(t, err)
		return value
	}
	for _, row := range rows[1:] {
		if got, want := column(row, "u_plus"), math.Sqrt(2.0/36)-column(row, "u_minus"); !(math.Abs(got-want) < 1e-4) {
			t.Errorf("u_plus is %v, and the exact value %v", got, want)
		}
	}
}

func TestSweepCommand(t *testing.T) {
	path, err := filepath.Abs("testdata/sweep.toml")
	check(t, err)
	sameAsProcessor(t, "kinetic sweep --dir runs", "runs/results.csv", path)
}

func TestAskingForAHiddenGPUIsAnError(t *testing.T) {
	cmd := command(t, t.TempDir(), "kinetic solve --model cubic --alpha 1 --left 1 --right -1 --backend cuda")
	cmd.Env = append(cmd.Environ(), "CUDA_VISIBLE_DEVICES=")
	out, _ := cmd.CombinedOutput()
	if message := string(out); cmd.ProcessState.ExitCode() != 2 || !strings.Contains(message, "--backend") || !strings.Contains(message, "cuInit: CUDA_ERROR_NO_DEVICE") {
		t.Errorf("exit %d: %s", cmd.ProcessState.ExitCode(), out)
	}
}

func TestKbenchValidatesAndTimesOnlyARealGPU(t *testing.T) {
	line := "kbench --backend cuda --model cubic,thin-film,camassa-holm,van-der-waals,rational --nodes 200,5000 --problems 2 --no-baseline --format json"
	var report struct {
		Results []struct {
			Difference float64
			NoSpeed    string  `json:"no_speed"`
			Rate       float64 `json:"node_steps_per_second"`
			PeakShare  float64 `json:"peak_share"`
		}
	}
	check(t, json.Unmarshal(output(t, command(t, t.TempDir(), line)), &report))
	if len(report.Results) != 10 {
		t.Fatalf("got %d results, want 10", len(report.Results))
	}
	timed := !visible(t)[0].StandIn()
	for _, r := range report.Results {
		if r.Difference > 1e-12 || (r.Rate > 0) != timed || (r.PeakShare > 0) != timed || (r.NoSpeed == "") != timed {
			t.Errorf("got %+v", r)
		}
	}
}
