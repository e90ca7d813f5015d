package cpu

import (
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// countInAssembly returns the floating-point operations in one row of an AVX2 kernel's loop.
func countInAssembly(t *testing.T, text, name string) float64 {
	t.Helper()
	_, body, found := strings.Cut(text, "TEXT ·"+name+"AVX2(")
	_, body, _ = strings.Cut(body, "loop:")
	body, _, _ = strings.Cut(body, "DECQ")
	if !found {
		t.Fatal("there is no kernel", name)
	}
	count := func(instruction string) int { return strings.Count(body, "\t"+instruction) }
	return float64(count("VADDPD") + count("VSUBPD") + count("VMULPD") + 2*count("VFMADD"))
}

func TestLimitCountsWhatTheAssemblyDoes(t *testing.T) {
	i := slices.IndexFunc(instructionSets, func(s instructionSet) bool { return s.name == "avx2" && s.supported })
	if i < 0 {
		t.Skip("needs AVX2")
	}
	text, err := os.ReadFile("avx2_amd64.s")
	if err != nil {
		t.Fatal(err)
	}
	const nodes = 4000
	stage, last := countInAssembly(t, string(text), "cubicStage3"), countInAssembly(t, string(text), "cubicClose3")
	want, cubic := nodes*(3*stage+last), model.ViscousDispersive.Model(model.CubicFlux, 1, 1)
	p := wavy(cubic, scheme.Scheme{Order: 6, RK: 4}, scheme.Periodic, nodes)
	got, seconds := Limit(load(t, &backend{set: instructionSets[i], threads: 1, tileBytes: tileBytes}, p))
	if got < want || got > 1.01*want || !(seconds > 0) {
		t.Errorf("got %g operations in %g s, want %g", got, seconds, want)
	}
}
