package safefile

import (
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func wantContent(t *testing.T, path, want string) {
	t.Helper()
	got, err := os.ReadFile(path)
	if err != nil || string(got) != want {
		t.Errorf("%s holds %.40q (%v), want %q", path, got, err, want)
	}
}

func needUnix(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("needs Unix links, modes and devices")
	}
}

func TestFailureKeepsTheOldFile(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "u.csv")
	must(t, WriteBytes(path, []byte("old")))
	must(t, Check(path))
	full := errors.New("disk full")
	err := Write(path, func(w io.Writer) error {
		fmt.Fprint(w, strings.Repeat("new", 1<<16))
		wantContent(t, path, "old")
		return full
	})
	if !errors.Is(err, full) {
		t.Errorf("got %v, want %v", err, full)
	}
	wantContent(t, path, "old")
	if entries, _ := os.ReadDir(dir); len(entries) != 1 {
		t.Errorf("left behind: %v", entries)
	}
}

func TestLinksAndModesAreKept(t *testing.T) {
	needUnix(t)
	t.Chdir(t.TempDir())
	must(t, os.MkdirAll("a/b", 0o777))
	must(t, os.Symlink("a/b", "folder"))
	must(t, os.Symlink("../real", "folder/link"))
	must(t, WriteBytes("folder/link", []byte("first")))
	must(t, os.Chmod("a/real", 0o660))
	must(t, WriteBytes("folder/link", []byte("second")))
	wantContent(t, "a/real", "second")
	if info, _ := os.Stat("a/real"); info.Mode().Perm() != 0o660 {
		t.Errorf("the mode became %v", info.Mode())
	}
	if _, err := os.Readlink("folder/link"); err != nil {
		t.Errorf("the link is gone: %v", err)
	}
}

func TestStreamsAreWrittenInPlace(t *testing.T) {
	needUnix(t)
	must(t, WriteBytes(os.DevNull, []byte("x")))

	path := filepath.Join(t.TempDir(), "redirected")
	file, err := os.Create(path)
	must(t, err)
	stdout := os.Stdout
	os.Stdout = file
	fmt.Print("before ")
	err = WriteBytes(fmt.Sprintf("/dev/fd/%d", file.Fd()), []byte("data"))
	fmt.Print(" after")
	os.Stdout = stdout
	must(t, errors.Join(err, file.Close()))
	wantContent(t, path, "before data after")
}

func TestErrorsNameTheUsersPath(t *testing.T) {
	t.Chdir(t.TempDir())
	for path, want := range map[string]string{
		"none/u.csv": "cannot write none/u.csv: the folder none does not exist",
		".":          "cannot write .: it is a folder",
		"":           "cannot write : the name is empty",
	} {
		for _, err := range []error{Check(path), WriteBytes(path, nil)} {
			if err == nil || err.Error() != want {
				t.Errorf("got %v, want %s", err, want)
			}
		}
	}
}

func TestProtectedFileIsRefused(t *testing.T) {
	if os.Geteuid() == 0 {
		t.Skip("root may write to any file")
	}
	path := filepath.Join(t.TempDir(), "u.csv")
	must(t, os.WriteFile(path, []byte("old"), 0o444))
	if err := WriteBytes(path, []byte("new")); !errors.Is(err, os.ErrPermission) {
		t.Errorf("got %v, want a refusal", err)
	}
	wantContent(t, path, "old")
}

func TestAbsoluteLeadsWhereThePathDoes(t *testing.T) {
	needUnix(t)
	root, err := filepath.EvalSymlinks(t.TempDir())
	must(t, err)
	must(t, os.MkdirAll(root+"/deep/real", 0o777))
	must(t, os.Symlink("deep/real", root+"/link"))
	t.Chdir(root + "/link")
	for path, want := range map[string]string{
		"u.csv": "/link/u.csv", "../u.csv": "/deep/u.csv", "..": "/deep", "../../link/new/u.csv": "/link/new/u.csv",
		root + "/link/../u.csv": "/deep/u.csv",
	} {
		if got := Absolute(path); got != root+want {
			t.Errorf("%s gave %s, want %s", path, got, root+want)
		}
	}
}
