package cli

import (
	"os/exec"
	"path/filepath"
	"strings"
	"syscall"
	"testing"
)

func TestOutputsKeepToTheMemoryLimit(t *testing.T) {
	if testing.Short() {
		t.Skip("it solves on four million nodes")
	}
	const nodes = 4_000_000
	args := strings.Fields("solve --model cubic --alpha 1 --eps 1 --left 1 --right 0 --domain -1e6,1e6 --nodes 4000000 --t-end 0.02")
	dir := t.TempDir()
	cmd := exec.CommandContext(t.Context(), "kinetic", append(args, "--out", filepath.Join(dir, "u.json"), "--plot", filepath.Join(dir, "u.png"))...)
	if out, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, out)
	}
	if perNode := cmd.ProcessState.SysUsage().(*syscall.Rusage).Maxrss * 1024 / nodes; perNode > 48 {
		t.Errorf("the process took %d bytes a node", perNode)
	}
}

func TestResourceLimitsAreMetWithARefusal(t *testing.T) {
	if testing.Short() {
		t.Skip("the race detector and emulators cannot start under these limits")
	}
	const solve = "kinetic solve --model cubic --left 1 --right 0 --eps 1e-8 --domain -1,1 --t-end 1e-9 --threads 1"
	// The nodes alone would fit in each limit, but not beside what the runtime has mapped.
	for limit, nodes := range map[string]string{"ulimit -v 4000000": "7e7", "ulimit -d 500000": "1e7"} {
		out, _ := exec.CommandContext(t.Context(), "sh", "-c", limit+" && exec "+solve+" --nodes "+nodes).CombinedOutput()
		if !strings.HasPrefix(string(out), "kinetic: --nodes: ") || !strings.Contains(string(out), limit[:9]+" leaves") {
			t.Errorf("%s: %.300s", limit, out)
		}
		if out, err := exec.CommandContext(t.Context(), "sh", "-c", limit+" && exec "+solve+" --nodes 1000").
			CombinedOutput(); err != nil {
			t.Errorf("%s, a small run: %v: %.300s", limit, err, out)
		}
	}
}
