package kinetic_test

import (
	"go/parser"
	"go/token"
	"io/fs"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// layers lists the packages from the top down, as docs/architecture.md does.
// A package may import from its own line and those below. "." is the root package.
var layers = [][]string{
	{"cmd", "compat"},
	{"internal/app"},
	{"bench"},
	{"."},
	{"internal/core"},
	{"cpu", "cuda"},
	{"kernels"},
	{"boundary"},
	{"model"},
	{"scheme", "formula"},
	{"internal/base"},
}

func layerOf(t *testing.T, folder string) int {
	t.Helper()
	layer := slices.IndexFunc(layers, func(names []string) bool {
		return slices.ContainsFunc(names, func(name string) bool { return folder == name || strings.HasPrefix(folder, name+"/") })
	})
	if layer < 0 {
		t.Errorf("%s is in no layer", folder)
	}
	return layer
}

func TestImportsPointDown(t *testing.T) {
	const module = "github.com/nonclassical/kinetic"
	err := filepath.WalkDir(".", func(path string, _ fs.DirEntry, err error) error {
		if err == nil && slices.Contains([]string{".git", "build", "dist", "testdata"}, filepath.Base(path)) {
			return filepath.SkipDir
		}
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.ImportsOnly)
		if err != nil {
			return err
		}
		for _, spec := range file.Imports {
			name, err := strconv.Unquote(spec.Path.Value)
			if err != nil {
				return err
			}
			if rest, ours := strings.CutPrefix(name, module); ours {
				if layerOf(t, filepath.ToSlash(filepath.Clean("."+rest))) < layerOf(t, filepath.ToSlash(filepath.Dir(path))) {
					t.Errorf("%s imports %s, which lies above it", path, name)
				}
			}
		}
		return nil
	})
	if err != nil {
		t.Fatal(err)
	}
}
