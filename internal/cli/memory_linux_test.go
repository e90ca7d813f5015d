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
