package cli

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/nonclassical/kinetic/internal/app/checkpoint"
)

// invoke runs the command in this process.
func invoke(ctx context.Context, args ...string) (stdout, stderr string, code int) {
	var out, errs strings.Builder
	code = run(ctx, args, &out, &errs)
	return out.String(), errs.String(), code
}

func succeed(t *testing.T, args ...string) (stdout, stderr string) {
	t.Helper()
	stdout, stderr, code := invoke(t.Context(), args...)
	if code != 0 {
		t.Fatalf("%v exits with %d: %s", args, code, stderr)
	}
	return stdout, stderr
}

func contentOf(t *testing.T, path string) []byte {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return data
}

// interruptedWhen is a context that is cancelled as soon as a condition holds, so that no test races a run.
type interruptedWhen struct {
	context.Context
	cancel    context.CancelFunc
	condition func() bool
}

func interruptWhen(t *testing.T, condition func() bool) context.Context {
	ctx, cancel := context.WithCancel(t.Context())
	return interruptedWhen{ctx, cancel, condition}
}

func (c interruptedWhen) Err() error {
	if c.Context.Err() == nil && c.condition() {
		c.cancel()
	}
	return c.Context.Err()
}

func after(looks int) func() bool {
	return func() bool {
		looks--
		return looks < 0
	}
}

var resumeHint = regexp.MustCompile(`interrupted at t = .*; to go on: kinetic solve --resume (\S+)\n$`)

func interrupt(ctx context.Context, t *testing.T, args ...string) (path string) {
	t.Helper()
	stdout, stderr, code := invoke(ctx, args...)
	hint := resumeHint.FindStringSubmatch(stderr)
	if code != exitFailed || hint == nil || stdout != "" {
		t.Fatalf("%v exits with %d: %s%s", args, code, stdout, stderr)
	}
	return hint[1]
}

func TestResumingEqualsTheUnbrokenRun(t *testing.T) {
	if testing.Short() {
		t.Skip("makes several whole runs")
	}
	for name, flags := range map[string]string{
		"cubic":  "--model cubic --alpha 4 --eps 0.05 --left 2 --right -2 --domain -1,9 --nodes 500 --t-end 0.5",
		"film":   "--model thin-film --delta 0.1 --left 0.5 --right 0.1 --width 1 --domain -20,60 --nodes 100 --t-end 100 --dt 0.07",
		"fluid":  "--model van-der-waals --alpha 1 --left 0.8,0.6 --right 2,1 --nodes 400 --t-end 1 --rk 6",
		"tables": "--model camassa-holm --flux flux.csv --eps 1 --alpha 1 --initial data.csv --boundary periodic --t-end 100",
	} {
		t.Run(name, func(t *testing.T) {
			dir := t.TempDir()
			t.Chdir(dir)
			if err := errors.Join(os.WriteFile("flux.csv", []byte("0,0\n1,1\n2,4\n"), 0o666),
				os.WriteFile("data.csv", []byte("x,u\n0,1\n1,2\n2,1.5\n3,0\n4,0.1\n5,0\n6,1\n7,1\n"), 0o666)); err != nil {
				t.Fatal(err)
			}
			args := strings.Fields("solve --snapshots 0,0.1,0.45 --out u.json --history h.csv " + flags)
			wantPrinted, _ := succeed(t, args...)
			want := contentOf(t, "u.json")

			path := filepath.Join(dir, interrupt(interruptWhen(t, after(40)), t, args...))
			// The same command may be repeated, but nothing but the checkpoint is needed, from anywhere.
			interrupt(interruptWhen(t, after(50)), t, append(args, "--resume", path)...)
			if err := errors.Join(os.Remove("u.json"), os.Remove("flux.csv"), os.Remove("data.csv")); err != nil {
				t.Fatal(err)
			}
			t.Chdir(t.TempDir())
			if printed, stderr := succeed(t, "solve", "--resume", path, "--threads", "1"); printed != wantPrinted || strings.Contains(stderr, "unbroken") {
				t.Errorf("got\n%s%s\nwant\n%s", printed, stderr, wantPrinted)
			}
			if !bytes.Equal(contentOf(t, filepath.Join(dir, "u.json")), want) {
				t.Error("the resumed run's result differs from the unbroken run's")
			}
		})
	}
}

var smallRun = strings.Fields("solve --model cubic --eps 0.1 --left 1 --right 0 --domain -2,2 --nodes 20 --t-end 0.2 --dt 0.01")

// The fixture is smallRun, interrupted on the scalar backend after its first snapshot.
func TestVersion1CheckpointStillResumes(t *testing.T) {
	fixture := contentOf(t, filepath.Join("testdata", "version1.ckpt"))
	t.Chdir(t.TempDir())
	if err := os.WriteFile("old.ckpt", fixture, 0o666); err != nil {
		t.Fatal(err)
	}
	if _, stderr, code := invoke(t.Context(), "solve", "old.ckpt"); code != exitBadInput || !strings.Contains(stderr, "--resume old.ckpt") {
		t.Errorf("as a case file, it exits with %d: %s", code, stderr)
	}
	succeed(t, "solve", "--resume", "old.ckpt", "--out", "resumed.json")
	succeed(t, append(smallRun, "--backend", "scalar", "--snapshots", "0.05,0.19", "--out", "unbroken.json")...)
	var resumed, unbroken struct {
		U         []float64
		Snapshots []struct{ U []float64 }
	}
	if err := errors.Join(json.Unmarshal(contentOf(t, "resumed.json"), &resumed), json.Unmarshal(contentOf(t, "unbroken.json"), &unbroken)); err != nil {
		t.Fatal(err)
	}
	// Another processor may round differently from the one that made the fixture.
	if diff := cmp.Diff(unbroken, resumed, cmpopts.EquateApprox(0, 1e-12)); diff != "" || len(resumed.Snapshots) != 2 {
		t.Error("the runs differ:", diff)
	}
}

// In a user's case file, this parameter would be taken for a misplaced key.
func TestAnUnusedParameterDoesNotCostTheCheckpoint(t *testing.T) {
	t.Chdir(t.TempDir())
	succeed(t, "solve", "--resume", interrupt(interruptWhen(t, after(5)), t, append(smallRun, "--param", "delta=1")...))
}

func TestUnnamedCheckpointsAreOwnedByTheirRun(t *testing.T) {
	t.Chdir(t.TempDir())
	first, second := interrupt(interruptWhen(t, after(5)), t, smallRun...), interrupt(interruptWhen(t, after(2)), t, smallRun...)
	if first == second {
		t.Errorf("a new run replaced the checkpoint %s", first)
	}
	if testing.Short() {
		return
	}
	succeed(t, append(smallRun, "--checkpoint-every", "1ns")...)
	if left, _ := filepath.Glob("*"); len(left) != 2 {
		t.Errorf("a finished run should leave only the others' checkpoints, but there are %v", left)
	}
}

func TestARepeatedCommandKeepsTheCheckpointThatIsFurtherOn(t *testing.T) {
	t.Chdir(t.TempDir())
	args := slices.Concat(smallRun, []string{"--checkpoint", "run.ckpt"})
	first := contentOf(t, interrupt(interruptWhen(t, after(8)), t, args...))
	_, stderr, code := invoke(interruptWhen(t, after(3)), args...)
	if code != exitFailed || !strings.Contains(stderr, "from the earlier run") || !bytes.Equal(first, contentOf(t, "run.ckpt")) {
		t.Errorf("exit %d: %s", code, stderr)
	}
	further := contentOf(t, interrupt(interruptWhen(t, after(12)), t, args...))
	other := contentOf(t, interrupt(interruptWhen(t, after(3)), t, append(args, "--left", "0.9")...))
	if bytes.Equal(first, further) || bytes.Equal(further, other) {
		t.Error("neither a run that is further on nor another problem should be held back")
	}
}

func TestAFailedCheckpointCostsNeitherTheRunNorTheLastOne(t *testing.T) {
	t.Chdir(t.TempDir())
	// Moving the folder away makes every later write fail, as a full disk would.
	looks := 0
	ctx := interruptWhen(t, func() bool {
		if exists(filepath.Join("disk", "run.ckpt")) {
			_ = os.Rename("disk", "full")
		}
		looks++
		return looks > 10
	})
	if err := os.Mkdir("disk", 0o777); err != nil {
		t.Fatal(err)
	}
	_, stderr, code := invoke(ctx, append(smallRun, "--checkpoint", "disk/run.ckpt", "--checkpoint-every", "1ns")...)
	if code != exitFailed || strings.Count(stderr, "warning: the run goes on") != 1 || !strings.Contains(stderr, "the last good checkpoint") {
		t.Errorf("exit %d: %s", code, stderr)
	}
	if _, err := checkpoint.Load(filepath.Join("full", "run.ckpt")); err != nil {
		t.Error(err)
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, errors.New("no space left on device") }

func TestALostResultIsAFailure(t *testing.T) {
	if code := run(t.Context(), []string{"info"}, fullDisk{}, io.Discard); code != exitFailed {
		t.Errorf("exit %d, want %d", code, exitFailed)
	}
}
