//go:build manual

package manual

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// cannotRun gives the reason why a command that holds these words is not run.
var cannotRun = map[string]string{
	"--resume":       "needs a run that was interrupted: see the cli package's tests",
	"--slurm":        "needs a cluster: see make test-slurm",
	"--backend cuda": "needs a GPU: see make test-cuda",
}

func reasonToSkip(command string) string {
	for words, reason := range cannotRun {
		if strings.Contains(command, words) {
			return reason
		}
	}
	return ""
}

// Each page gets a folder with examples/ and the files that the page shows. Its commands run there in order.
func TestCommandsSucceed(t *testing.T) {
	bin := t.TempDir()
	if out, err := exec.Command("go", "build", "-o", bin, root+"/cmd/kinetic").CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	env := append(os.Environ(), "PATH="+bin+string(os.PathListSeparator)+os.Getenv("PATH"))
	for _, p := range readPages(t) {
		t.Run(filepath.Base(p.name), func(t *testing.T) {
			t.Parallel()
			dir := scratchFolder(t, p)
			for _, command := range p.commands {
				if reason := reasonToSkip(command); reason != "" {
					t.Logf("not run, since it %s: %s", reason, command)
					continue
				}
				var stderr strings.Builder
				cmd := exec.CommandContext(t.Context(), "bash", "-o", "pipefail", "-c", command)
				cmd.Dir, cmd.Env, cmd.Stderr = dir, env, &stderr
				if err := cmd.Run(); err != nil {
					t.Errorf("%s\n%v\n%s", command, err, &stderr)
					continue
				}
				t.Logf("%.1f s of CPU: %s\n%s", cmd.ProcessState.UserTime().Seconds(), command, &stderr)
			}
			if *redraw {
				keepPictures(t, p, dir)
			}
		})
	}
}

func scratchFolder(t *testing.T, p page) string {
	t.Helper()
	dir := t.TempDir()
	if err := os.CopyFS(filepath.Join(dir, "examples"), os.DirFS(filepath.Join(root, "examples"))); err != nil {
		t.Fatal(err)
	}
	for name, text := range p.files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return dir
}
