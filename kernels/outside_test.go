package kernels_test

import (
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// The go command keeps another module out of internal/, so testdata/outside shows that the public packages are enough.
func TestOutsideModuleImplementsABackend(t *testing.T) {
	goCommand, err := exec.LookPath("go")
	if err != nil || testing.Short() {
		t.Skip("needs the go command, and a run that is not short")
	}
	read := func(path string) string {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		return string(text)
	}
	_, requirements, _ := strings.Cut(read("../go.mod"), "module github.com/nonclassical/kinetic\n")
	folder := t.TempDir()
	files := map[string]string{"go.mod": read("testdata/outside/go.mod") + requirements, "go.sum": read("../go.sum")}
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o600); err != nil {
			t.Fatal(err)
		}
	}
	command := exec.CommandContext(t.Context(), goCommand, "test", "-short", "-v", "-vet=off", "-count=1",
		"-modfile", filepath.Join(folder, "go.mod"))
	command.Dir, command.Env = "testdata/outside", append(os.Environ(), "GOPROXY=off", "GOWORK=off")
	output, err := command.CombinedOutput()
	for _, passed := range []string{"TestOwnProblem", "TestConformance", "TestConformance/Typed"} {
		if err != nil || !strings.Contains(string(output), "--- PASS: "+passed+" ") {
			t.Fatalf("%v\n%s", err, output)
		}
	}
}
