// Package sweeptest lets tests run the kinetic command as real processes, which they can kill.
package sweeptest

import (
	"bytes"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
	"time"
)

const asCommand = "KINETIC_TEST_AS_COMMAND"

// Main runs the tests, or command if [Command] started this process or an ancestor of it.
func Main(m *testing.M, command func() int) int {
	if os.Getenv(asCommand) != "" {
		return command()
	}
	return m.Run()
}

// Command returns the kinetic command with some arguments.
func Command(t *testing.T, args ...string) *exec.Cmd {
	t.Helper()
	if testing.Short() {
		t.Skip("starts processes, which is slow and which an emulator may not allow")
	}
	self, err := os.Executable()
	Must(t, err)
	command := exec.CommandContext(t.Context(), self, args...)
	command.Env = append(os.Environ(), asCommand+"=1")
	return command
}

// Run runs the command, and checks its exit code and that its output has each of the wanted texts.
func Run(t *testing.T, args []string, code int, wanted ...string) string {
	t.Helper()
	command := Command(t, args...)
	out, err := command.CombinedOutput()
	if command.ProcessState.ExitCode() != code {
		t.Fatalf("kinetic %q: %v, want exit code %d\n%s", args, err, code, out)
	}
	for _, text := range wanted {
		if !strings.Contains(string(out), text) {
			t.Errorf("kinetic %q: the output lacks %q\n%s", args, text, out)
		}
	}
	return string(out)
}

// Must ends the test on an error.
func Must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Write makes a file, and returns its path.
func Write(t *testing.T, dir, name, text string) string {
	t.Helper()
	path := filepath.Join(dir, name)
	Must(t, os.WriteFile(path, []byte(text), 0o777))
	return path
}

// Read returns the text of all the files in dir whose names match a pattern.
func Read(t *testing.T, dir, pattern string) string {
	t.Helper()
	var text bytes.Buffer
	entries, _ := os.ReadDir(dir)
	for _, entry := range entries {
		if matched, _ := filepath.Match(pattern, entry.Name()); matched {
			data, err := os.ReadFile(filepath.Join(dir, entry.Name()))
			Must(t, err)
			text.Write(data)
		}
	}
	return text.String()
}

// Records counts the records in a sweep's journals, repeats included.
func Records(t *testing.T, dir string) int {
	t.Helper()
	return strings.Count(Read(t, filepath.Join(dir, "journals"), "*.log"), `{"status":`)
}

// Await polls at an interval until a condition holds.
func Await(t *testing.T, what string, interval time.Duration, holds func() bool) {
	t.Helper()
	for deadline := time.Now().Add(2 * time.Minute); !holds(); time.Sleep(interval) {
		if time.Now().After(deadline) {
			t.Fatalf("gave up waiting for %s", what)
		}
	}
}
