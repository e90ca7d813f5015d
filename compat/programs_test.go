//go:build compat

package compat

import (
	"bytes"
	"errors"
	"flag"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
)

var (
	bin    = flag.String("bin", "../bin", "the `folder` of the built kinetic and kbench")
	freeze = flag.String("freeze", "",
		"write flags.txt and want/ for the `release` of this name, in place of checking them")
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// run runs a built program in a folder, and returns what it printed.
func run(t *testing.T, dir string, exitCode int, words ...string) (stdout []byte) {
	t.Helper()
	program, err := filepath.Abs(filepath.Join(*bin, words[0]))
	must(t, err)
	var stderr bytes.Buffer
	command := exec.CommandContext(t.Context(), program, words[1:]...)
	command.Dir, command.Stderr = dir, &stderr
	if stdout, err = command.Output(); command.ProcessState.ExitCode() != exitCode {
		t.Fatalf("%s: want exit code %d, got %v\n%s", strings.Join(words, " "), exitCode, err, &stderr)
	}
	return stdout
}

// The programs are built in a module of their own, which cannot see internal packages.
func TestOldGoProgramsRun(t *testing.T) {
	root, err := filepath.Abs("..")
	must(t, err)
	eachRelease(t, func(t *testing.T, folder string) {
		dir := t.TempDir()
		goTool := func(args ...string) {
			t.Helper()
			command := exec.CommandContext(t.Context(), "go", args...)
			command.Dir = dir
			if output, err := command.CombinedOutput(); err != nil {
				t.Fatalf("go %s: %v\n%s", strings.Join(args, " "), err, output)
			}
		}
		goTool("mod", "init", "example.com/user")
		goTool("work", "init", ".", root)
		for _, name := range []string{"names", "program"} {
			must(t, os.CopyFS(filepath.Join(dir, name), os.DirFS(filepath.Join(folder, name))))
			goTool("run", "./"+name)
		}
	})
}

var (
	flagLine    = regexp.MustCompile(`(?m)^ +(?:-\w, )?(--[\w-]+)( \S)?`)
	commandList = regexp.MustCompile(`(?s)Commands:\n.*?\n\n`)
	commandLine = regexp.MustCompile(`(?m)^  (\w+)`)
)

// listFlags returns a line for each flag in the help, such as "kinetic solve --nodes VALUE".
func listFlags(t *testing.T) (lines []string) {
	t.Helper()
	commands := []string{"kbench", "kinetic"}
	for _, match := range commandLine.FindAllSubmatch(commandList.Find(run(t, "", 0, "kinetic", "--help")), -1) {
		commands = append(commands, "kinetic "+string(match[1]))
	}
	for _, command := range commands {
		help := run(t, "", 0, strings.Fields(command+" --help")...)
		for _, match := range flagLine.FindAllStringSubmatch(string(help), -1) {
			line := command + " " + match[1]
			if match[2] != "" {
				line += " VALUE"
			}
			lines = append(lines, line)
		}
	}
	return lines
}

func TestOldFlagsRemain(t *testing.T) {
	flags := listFlags(t)
	eachRelease(t, func(t *testing.T, folder string) {
		if filepath.Base(folder) == *freeze {
			must(t, os.WriteFile(filepath.Join(folder, "flags.txt"), []byte(strings.Join(flags, "\n")+"\n"), 0o666))
		}
		for _, line := range readLines(t, folder, "flags.txt") {
			if !slices.Contains(flags, line) {
				t.Errorf("the help no longer has %s", line)
			}
		}
	})
}

func TestOldCommandsGiveTheSameResults(t *testing.T) {
	eachRelease(t, func(t *testing.T, folder string) {
		for _, line := range readLines(t, folder, "commands.txt") {
			if words := strings.Fields(line); len(words) > 0 && words[0] != "#" {
				t.Run(words[0], func(t *testing.T) { checkCommand(t, folder, words[0], check(words[1]), words[2:]) })
			}
		}
	})
}

func checkCommand(t *testing.T, folder, name string, c check, command []string) {
	t.Helper()
	dir, stored := t.TempDir(), filepath.Join(folder, "stored")
	copyStored(t, stored, dir)
	if stdout := run(t, dir, c.exitCode(), command...); bytes.HasPrefix(stdout, []byte("{")) {
		must(t, os.WriteFile(filepath.Join(dir, "stdout.json"), stdout, 0o666))
	}
	wantFile := filepath.Join(folder, "want", name+".txt")
	if filepath.Base(folder) == *freeze {
		must(t, os.MkdirAll(filepath.Dir(wantFile), 0o777))
		must(t, os.WriteFile(wantFile, txtar.Format(newResults(t, stored, dir, c)), 0o666))
	}
	want, err := txtar.ParseFile(wantFile)
	must(t, err)
	if len(want.Files) == 0 {
		t.Fatalf("%s holds no results", wantFile)
	}
	for _, file := range want.Files {
		got, err := c.read(filepath.Join(dir, file.Name))
		must(t, err)
		if err := c.compare(got, file.Data); err != nil {
			t.Errorf("%s: %v", file.Name, err)
		}
	}
}

// copyStored also gives records the absolute paths by which they name tables.
func copyStored(t *testing.T, stored, dir string) {
	t.Helper()
	must(t, os.CopyFS(dir, os.DirFS(stored)))
	records, err := filepath.Glob(filepath.Join(dir, "*-record.toml"))
	must(t, err)
	for _, path := range records {
		text, err := os.ReadFile(path)
		must(t, err)
		must(t, os.WriteFile(path, bytes.ReplaceAll(text, []byte("$STORED"), []byte(dir)), 0o666))
	}
}

// newResults gathers the tables that a command has added to a copy of the stored files.
func newResults(t *testing.T, stored, dir string, c check) *txtar.Archive {
	t.Helper()
	var archive txtar.Archive
	must(t, fs.WalkDir(os.DirFS(dir), ".", func(name string, _ fs.DirEntry, err error) error {
		_, missing := os.Stat(filepath.Join(stored, name))
		if err != nil || !errors.Is(missing, fs.ErrNotExist) ||
			!slices.Contains([]string{".csv", ".json", ".npz"}, filepath.Ext(name)) {
			return err
		}
		data, err := c.read(filepath.Join(dir, name))
		archive.Files = append(archive.Files, txtar.File{Name: name, Data: data})
		return err
	}))
	return &archive
}
