package kinetic

import (
	"errors"
	"strings"
	"testing"
)

func TestBackendOpensIfAndOnlyIfListedAsAvailable(t *testing.T) {
	for _, info := range append(Backends(), BackendInfo{Name: "sse2"}) {
		solver, err := NewSolver(Options{Backend: info.Name})
		if info.Available && err == nil {
			err = solver.Close()
		}
		if input, refused := errors.AsType[*InputError](err); info.Available && err != nil || !info.Available && (!refused || input.Setting != "backend") {
			t.Errorf("%+v gave %v", info, err)
		}
		if info.Name == "cuda" && !info.Available && !strings.Contains(err.Error(), info.Detail) {
			t.Errorf("%q does not say %q", err, info.Detail)
		}
	}
}
