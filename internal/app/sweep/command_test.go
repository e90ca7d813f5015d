package sweep_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/internal/app/cli"
	"github.com/nonclassical/kinetic/internal/app/sweep/sweeptest"
)

func TestMain(m *testing.M) { os.Exit(sweeptest.Main(m, cli.Main)) }

// The larger step blows up.
const mixedCase = `model = "cubic"
alpha = 1
eps = 0.05
right = -1.5
domain = [-1, 4]
nodes = 400
t-end = 0.4
[sweep]
left = "1.5:2.5:30"
dt = [1e-4, 0.1]
`

func results(t *testing.T, dir string) (rows []map[string]string) {
	t.Helper()
	lines, err := csv.NewReader(strings.NewReader(sweeptest.Read(t, dir, "results.csv"))).ReadAll()
	sweeptest.Must(t, err)
	for _, line := range lines[1:] {
		cells := map[string]string{}
		for i, name := range lines[0] {
			cells[name] = line[i]
		}
		rows = append(rows, cells)
	}
	return rows
}

func number(cells map[string]string, column string) float64 {
	value, err := strconv.ParseFloat(cells[column], 64)
	if err != nil {
		return math.NaN()
	}
	return value
}

func TestKilledAndShardedRunsEqualAnUnbrokenOne(t *testing.T) {
	t.Chdir(t.TempDir())
	file := sweeptest.Write(t, ".", "case.toml", mixedCase)
	sweeptest.Run(t, []string{"sweep", file, "--dir", "unbroken"}, 0, "30 ok, 30 failed, 0 missing", "case 2 (left = 1.5, dt = 0.1): the solution blew up")
	same := func(dir string) {
		t.Helper()
		if got, want := sweeptest.Read(t, dir, "*.csv"), sweeptest.Read(t, "unbroken", "*.csv"); got != want {
			t.Errorf("%s has\n%s\nwant\n%s", dir, got, want)
		}
		if records := sweeptest.Records(t, dir); records != 60 {
			t.Errorf("%s has %d records of 60 cases", dir, records)
		}
	}

	// The first kills fall about the making of the folder, and the later ones among the cases.
	r, midway := rand.New(rand.NewPCG(1, 2)), 0
	for round := range 16 {
		command := sweeptest.Command(t, "sweep", file, "--dir", "killed", "--threads", "1")
		before := sweeptest.Records(t, "killed")
		sweeptest.Must(t, command.Start())
		sweeptest.Await(t, "the moment to kill", time.Millisecond/4, func() bool {
			_, err := os.Stat("killed")
			return err == nil && (round < 6 || sweeptest.Records(t, "killed") > min(before, 59))
		})
		time.Sleep(time.Duration(r.IntN(3000)) * time.Microsecond)
		_ = command.Process.Kill() // It may have ended.
		_ = command.Wait()
		if after := sweeptest.Records(t, "killed"); after > before && after < 60 {
			midway++
		}
	}
	if midway == 0 {
		t.Error("no kill came in the middle of the sweep")
	}
	sweeptest.Run(t, []string{"sweep", file, "--dir", "killed"}, 0, "done before")
	same("killed")

	var shards []*exec.Cmd
	for _, shard := range []string{"1/3", "3/3"} {
		shards = append(shards, sweeptest.Command(t, "sweep", file, "--dir", "sharded", "--shard", shard))
		sweeptest.Must(t, shards[len(shards)-1].Start())
	}
	for _, shard := range shards {
		sweeptest.Must(t, shard.Wait())
	}
	sweeptest.Run(t, []string{"merge", "sharded"}, 1, "missing 20 of 60 cases: ", "unfinished shards: 2 of 3")
	sweeptest.Run(t, []string{"sweep", "--dir", "sharded", "--shard", "2/3"}, 0, "Ran 20 cases")
	sweeptest.Run(t, []string{"merge", "sharded", "--plot", "map.svg"}, 0, "map.svg")
	same("sharded")
}

func TestBusyFolderIsRefusedAndAnInterruptStoresNothing(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("cannot send an interrupt")
	}
	t.Chdir(t.TempDir())
	args := []string{"sweep", sweeptest.Write(t, ".", "case.toml", mixedCase), "--dir", "run", "--dt", "1e-9", "--threads", "1"}
	first := sweeptest.Command(t, args...)
	var stderr strings.Builder
	first.Stderr = &stderr
	sweeptest.Must(t, first.Start())
	sweeptest.Await(t, "the run to start", time.Millisecond, func() bool { return sweeptest.Read(t, "run/journals", "*") != "" })
	sweeptest.Run(t, args, 2, "another process is working on run")
	sweeptest.Must(t, first.Process.Signal(os.Interrupt))
	_ = first.Wait()
	if first.ProcessState.ExitCode() != 1 || !strings.Contains(stderr.String(), "interrupted; 0 of 30 cases are kept") || sweeptest.Records(t, "run") != 0 {
		t.Errorf("%v: %s", first.ProcessState, &stderr)
	}
}

func TestDryRunAndBadInputWriteNothing(t *testing.T) {
	t.Chdir(t.TempDir())
	file := sweeptest.Write(t, ".", "case.toml", mixedCase)
	// A case takes 400 nodes times 4000 steps.
	sweeptest.Run(t, []string{"sweep", file, "--dir", "run", "--dry-run", "--left", "2"}, 0, "2 cases", "about 1.6e+06 node-steps", "time:   about")
	for flags, message := range map[string]string{
		"":                              "--dir: is missing",
		"--dir run --shard 0/3":         "--shard: must be i/n",
		"--dir run --shard 1/3 --slurm": "--shard: cannot go with --slurm",
		"--dir run --partition a":       "--partition: belongs to --slurm",
		"--dir run --backend none":      "--backend: must be",
		"--dir run --order 5":           "case 1 (left = 1.5, dt = 0.0001): --order: must be",
		"--dir run --plot a.gif":        "--plot: ",
		"--dir run --plot run/a.gif":    "--plot: ",
		"--dir run --plot run/b/a.png":  "--plot: cannot write",
		"--dir case.toml":               "case.toml",
	} {
		sweeptest.Run(t, append([]string{"sweep", file}, strings.Fields(flags)...), 2, message)
	}
	sweeptest.Run(t, []string{"merge", "run"}, 2, "holds no sweep")
	if entries, _ := os.ReadDir("."); len(entries) != 1 {
		t.Errorf("the folder holds %v", entries)
	}
}

// cubicPlus is the cubic model's exact u₊ where it has an undercompressive shock.
func cubicPlus(minus, alpha float64) float64 { return -minus + math.Sqrt(2/alpha)/3 }

func TestExampleOfFunctions(t *testing.T) {
	dir := t.TempDir()
	sweeptest.Run(t, []string{"sweep", "../../../examples/sweep-functions.toml", "--dir", dir}, 0, "12 ok", "functions.png")
	rows := results(t, dir)
	for _, cells := range rows {
		tolerance := map[string]float64{"pde": 1e-3, "wave": 1e-8}[cells["method"]]
		if want := cubicPlus(number(cells, "states"), number(cells, "alpha")); !(math.Abs(number(cells, "u_plus")-want) < tolerance) {
			t.Errorf("want u_plus = %g in %v", want, cells)
		}
	}
	if len(rows) != 24 {
		t.Errorf("got %d rows", len(rows))
	}
}

func TestExampleOfAMap(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "runs", "new")
	args := []string{"sweep", "../../../examples/sweep-map.toml", "--dir", dir, "--plot", filepath.Join(dir, "map.svg")}
	sweeptest.Run(t, args, 0, "0 failed, 0 missing", "map.png", "map.svg")
	for _, cells := range results(t, dir) {
		left, right := number(cells, "left"), number(cells, "right")
		plus, want := cubicPlus(left, 1), "undercompressive + rarefaction"
		switch {
		case right > left:
			want = "rarefaction"
		case right > -left-plus:
			want = "classical"
		case right > plus:
			want = "undercompressive + classical"
		}
		if cells["structure"] != want || strings.HasPrefix(want, "under") && !(math.Abs(number(cells, "u_plus")-plus) < 0.02) {
			t.Errorf("want %s, with u_plus = %g, in %v", want, plus, cells)
		}
	}
}

func TestManyCasesRunInBoundedMemory(t *testing.T) {
	if os.Getenv("KINETIC_LONG_TESTS") != "1" || runtime.GOOS != "linux" {
		t.Skip("needs Linux and KINETIC_LONG_TESTS=1")
	}
	peak := func(cases int) (kilobytes int) {
		dir := t.TempDir()
		text := "model = 'cubic'\neps = 0.1\ndomain = [-1, 1]\nnodes = 16\nt-end = 0.001\nboundary = 'periodic'\n[sweep]\nleft = '1:2:100'\nright = '-1:0:%d'"
		command := sweeptest.Command(t, "sweep", sweeptest.Write(t, dir, "case.toml", fmt.Sprintf(text, cases/100)), "--dir", dir, "--threads", "2")
		sweeptest.Must(t, command.Start())
		// An ended process has no memory to show.
		sweeptest.Await(t, "the sweep to end", 5*time.Millisecond, func() bool {
			status, _ := os.ReadFile(filepath.Join("/proc", strconv.Itoa(command.Process.Pid), "status"))
			_, rest, running := strings.Cut(string(status), "VmHWM:")
			_, _ = fmt.Sscan(rest, &kilobytes)
			return !running
		})
		sweeptest.Must(t, command.Wait())
		if rows := strings.Count(sweeptest.Read(t, dir, "results.csv"), ",ok,"); rows != cases {
			t.Errorf("got %d rows of %d", rows, cases)
		}
		return kilobytes
	}
	// Keeping the records would take about 100 MB more.
	if few, many := peak(1000), peak(100_000); few == 0 || many > few+20_000 {
		t.Errorf("the peak memory grew from %d kB to %d kB", few, many)
	}
}
