package cli

import (
	"errors"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const smallTable = "x,u\n0,1\n1,2\n2,1.5\n3,0\n4,0.1\n5,0\n6,1\n7,1\n"

var tableRun = strings.Fields("solve --model cubic --eps 1 --t-end 0.01 --initial")

// The shell's name for the working folder then differs from the system's.
func TestPathsBeneathASymbolicLink(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs symbolic links")
	}
	root := t.TempDir()
	data := filepath.Join(root, "deep", "data.csv")
	if err := errors.Join(os.MkdirAll(root+"/deep/real", 0o777), os.Symlink("deep/real", root+"/link"), os.WriteFile(data, []byte(smallTable), 0o666)); err != nil {
		t.Fatal(err)
	}
	t.Chdir(root + "/link")
	succeed(t, append(tableRun, "../data.csv", "--out", "u.csv")...)
	succeed(t, "solve", "u.csv.toml")
	for _, paths := range [][2]string{{"../data.csv", data}, {data, "../data.csv"}} {
		if _, stderr, code := invoke(t.Context(), append(tableRun, paths[0], "--out", paths[1])...); code != exitBadInput || !strings.Contains(stderr, "is an input") {
			t.Errorf("%v exits with %d: %s", paths, code, stderr)
		}
	}
}

func TestARecordNoticesThatItsTableChanged(t *testing.T) {
	t.Chdir(t.TempDir())
	write := func(path, text string) {
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	warns := func(want bool, flags ...string) {
		t.Helper()
		if _, stderr := succeed(t, append([]string{"solve", "u.csv.toml"}, flags...)...); strings.Contains(stderr, "data.csv has changed") != want {
			t.Errorf("%v: want a warning = %v, got %s", flags, want, stderr)
		}
	}
	write("data.csv", smallTable)
	succeed(t, append(tableRun, "data.csv", "--out", "u.csv")...)
	write("data.csv", strings.ReplaceAll(smallTable, ",", "\t"))
	warns(false)
	write("data.csv", strings.ReplaceAll(smallTable, "1.5", "1.6"))
	warns(true)
	warns(false, "--initial", "data.csv")
}
