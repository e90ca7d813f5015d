package bench

import (
	"errors"
	"math"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

// script returns a program that prints a text.
func script(t *testing.T, text string) string {
	t.Helper()
	if runtime.GOOS == "windows" {
		t.Skip("needs a shell")
	}
	path := filepath.Join(t.TempDir(), "kinetic")
	if err := os.WriteFile(path, []byte("#!/bin/sh\nprintf '"+text+"'\n"), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCommandSaysWhyItHasNoRatio(t *testing.T) {
	r, own := quickRunner(t), script(t, "")
	alone, err := r.Command(t.Context(), "waves", Programs{Own: own})
	if err != nil || alone.Ratio != 0 || !strings.Contains(alone.NoRatio, "earlier") || alone.Own.Wall == 0 {
		t.Errorf("got %+v, %v", alone, err)
	}
	if both, err := r.Command(t.Context(), "waves", Programs{Own: own, Earlier: own}); err != nil || both.Ratio == 0 {
		t.Errorf("got %+v, %v", both, err)
	}
	t.Setenv("CC", script(t, "error: no cvode.h'; false '"))
	film, err := r.Command(t.Context(), "film", Programs{Own: script(t, `x,u\n0,0.77\n200,0.77\n`)})
	if err != nil || !strings.Contains(film.NoRatio, "SUNDIALS") || math.Abs(film.Own.Error-0.0023903) > 1e-12 {
		t.Errorf("got %+v, %v", film, err)
	}
	if _, err := r.Command(t.Context(), "fast", Programs{Own: own}); !errors.As(err, new(*kinetic.InputError)) {
		t.Errorf("got the error %v", err)
	}
}

func TestCommandThatGivesUpIsNotTimed(t *testing.T) {
	for name, output := range map[string]string{
		"large": `{"steps": 100, "resolved": false}`, "small": `{"resolved": true}`, "cubic": `{"resolved": false}`,
		"film": `x,u\n0,0.5\n`, "point-0.01": "",
	} {
		r := quickRunner(t)
		r.NoBaseline = true
		if result, err := r.Command(t.Context(), name, Programs{Own: script(t, output)}); err == nil {
			t.Errorf("%s: got %+v", name, result)
		}
	}
}

func TestKineticIsFoundWithoutAClone(t *testing.T) {
	installed := script(t, "")
	t.Setenv("PATH", filepath.Dir(installed))
	if found, err := findKinetic(t.Context(), t.TempDir()); found != installed {
		t.Errorf("got %q, %v", found, err)
	}
	t.Setenv("PATH", t.TempDir())
	if _, err := findKinetic(t.Context(), t.TempDir()); err == nil || !strings.Contains(err.Error(), "--kinetic") {
		t.Errorf("got the error %v", err)
	}
}
