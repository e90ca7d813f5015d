package bench

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"time"
)

// findKinetic returns the kinetic program that is installed beside this one. Failing
// that, it builds one in a folder if it is run in a clone, or else takes the one on the PATH.
func findKinetic(ctx context.Context, folder string) (string, error) {
	name := "kinetic"
	if runtime.GOOS == "windows" {
		name += ".exe"
	}
	if self, err := os.Executable(); err == nil {
		if target, err := filepath.EvalSymlinks(self); err == nil {
			self = target
		}
		if beside, err := exec.LookPath(filepath.Join(filepath.Dir(self), name)); err == nil {
			return beside, nil
		}
	}
	built := filepath.Join(folder, name)
	build := exec.CommandContext(ctx, "go", "build", "-o", built, "github.com/nonclassical/kinetic/cmd/kinetic")
	output, err := build.CombinedOutput()
	if err == nil {
		return built, nil
	}
	if onPath, err := exec.LookPath(name); err == nil {
		return onPath, nil
	}
	return "", fmt.Errorf("kinetic is neither beside kbench nor on the PATH, so name it with --kinetic; "+
		"building it failed too: %w: %s", err, bytes.TrimSpace(output))
}

// timeProcess runs a program in a folder, and returns its standard output.
func timeProcess(ctx context.Context, folder, program string, args ...string) (Timing, []byte, error) {
	path, err := exec.LookPath(program)
	if err == nil {
		path, err = filepath.Abs(path)
	}
	if err != nil {
		return Timing{}, nil, err
	}
	var stderr bytes.Buffer
	process := exec.CommandContext(ctx, path, args...)
	process.Dir, process.Stderr = folder, &stderr
	start := time.Now()
	output, err := process.Output()
	if err != nil {
		return Timing{}, nil, fmt.Errorf("running %s: %w: %s", program, err, bytes.TrimSpace(stderr.Bytes()))
	}
	used := process.ProcessState.UserTime() + process.ProcessState.SystemTime()
	return Timing{Wall: time.Since(start).Seconds(), CPU: used.Seconds()}, output, nil
}
