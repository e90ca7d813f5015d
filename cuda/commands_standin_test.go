//go:build cuda && standin

package cuda

import (
	"strings"
	"testing"
)

// The tests in this file run the programs on machines that the stand-in plays.

func TestProgramsOnOtherMachines(t *testing.T) {
	const (
		small = "kinetic solve --json --model cubic --alpha 1 --left 1 --right -1"
		// It takes a core a few seconds, so a large GPU is tried. That then fails, since the stand-in would take hours.
		large = "kinetic solve --json --threads 1 --model cubic --alpha 1 --eps 1 --initial 0 --domain 0,200000 " +
			"--nodes 200000 --dt 0.01 --t-end 80"
		noDriver, old = "LD_LIBRARY_PATH=", "KINETIC_STANDIN_VERSION=10020"
		broken        = "KINETIC_STANDIN_FAIL=cuModuleLoadDataEx"
		log           = "the stand-in was told to fail"
	)
	for _, c := range []struct {
		line, machine string
		fails         bool
		says, silent  string
	}{
		{"kinetic --help", noDriver, false, "solve", "driver"},
		{small, noDriver, false, "waves", "driver"},
		{small + " --backend cuda", noDriver, true, "driver is not installed", "waves"},
		{small + " --backend cuda", old, true, "CUDA 10.2, and 11.0 is needed: update it", "waves"},
		{small + " --backend cuda", broken, true, log, "waves"},
		{"kinetic info", broken, false, log, "multiprocessors"},
		{"kinetic info", "", false, "2 multiprocessors", "CUDA_ERROR"},
		{small, "KINETIC_STANDIN_FAIL=cuInit", false, "waves", "cuInit"},
		{"kinetic function --model cubic --alpha 4 --states 2:3:3 --method wave --backend cuda",
			"KINETIC_STANDIN_FAIL=cuCtxCreate", false, "", "cuCtxCreate"},
		{large, broken + " KINETIC_STANDIN_MULTIPROCESSORS=108", false, log, `"cuda"`},
	} {
		cmd := command(t, t.TempDir(), c.line)
		cmd.Env = append(cmd.Environ(), strings.Fields(c.machine)...)
		out, err := cmd.CombinedOutput()
		if text := string(out); (err != nil) != c.fails || !strings.Contains(text, c.says) || strings.Contains(text, c.silent) {
			t.Errorf("%s, with %s, gave %v:\n%s", c.line, c.machine, err, out)
		}
	}
}
