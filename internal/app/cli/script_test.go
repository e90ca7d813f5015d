package cli

import (
	"errors"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"kinetic": func() { os.Exit(Main()) }})
}

func TestScripts(t *testing.T) {
	if testing.Short() {
		t.Skip("starts many processes, which is slow under the race detector and impossible under emulation")
	}
	testscript.Run(t, testscript.Params{
		Dir: filepath.Join("testdata", "script"), RequireExplicitExec: true,
		Cmds: map[string]func(*testscript.TestScript, bool, []string){"exits": exits, "near": near, "await": await},
	})
}

// exits CODE PATTERN ARGS... runs kinetic, which must fail with that code and one line that matches.
func exits(ts *testscript.TestScript, _ bool, args []string) {
	failure, ok := errors.AsType[*exec.ExitError](ts.Exec("kinetic", args[2:]...))
	if !ok || strconv.Itoa(failure.ExitCode()) != args[0] {
		ts.Fatalf("got %v, want exit status %s", failure, args[0])
	}
	if stderr := ts.ReadFile("stderr"); strings.Count(stderr, "\n") != 1 || !regexp.MustCompile("^kinetic: "+args[1]).MatchString(stderr) {
		ts.Fatalf("want one line that matches %q", args[1])
	}
}

// near FILE PATTERN VALUE TOLERANCE checks the number that the pattern's group captures.
func near(ts *testscript.TestScript, _ bool, args []string) {
	match := regexp.MustCompile("(?m)" + args[1]).FindStringSubmatch(ts.ReadFile(args[0]))
	if match == nil {
		ts.Fatalf("nothing matches %q", args[1])
	}
	var numbers [3]float64
	for i, text := range []string{match[1], args[2], args[3]} {
		var err error
		numbers[i], err = strconv.ParseFloat(text, 64)
		ts.Check(err)
	}
	if !(math.Abs(numbers[0]-numbers[1]) <= numbers[2]) {
		ts.Fatalf("got %s", match[1])
	}
}

// await FILE waits for a command in the background to write the file.
func await(ts *testscript.TestScript, _ bool, args []string) {
	for deadline := time.Now().Add(time.Minute); !exists(ts.MkAbs(args[0])); time.Sleep(time.Millisecond) {
		if time.Now().After(deadline) {
			ts.Fatalf("%s never appeared", args[0])
		}
	}
}
