package cpu

import (
	"math"
	"testing"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func TestTilesGiveTheBoundsOfTheWholeMesh(t *testing.T) {
	for _, m := range allTestModels() {
		p := wavy(m, scheme.Scheme{Order: 6, RK: 4}, scheme.Fixed, 9001)
		b := &backend{set: portableSet, threads: 2, tileBytes: 20_000}
		tiled := load(t, b, p).meshes[0]
		if tiled.tiles == 1 {
			continue
		}
		// The steepest place is a step between two cores.
		for _, values := range p.State {
			for i := tiled.core; i < len(values); i++ {
				values[i] += 0.1
			}
		}
		loaded, got := load(t, b, p), make([]model.Bounds, 1)
		for _, steps := range []int{0, 1, 0, tiled.depth + 1} {
			advance(t, loaded, kernels.Stride{Dt: 1e-5, Steps: steps})
			want := model.Measure(m, p.H, loaded.meshes[0].current())
			if err := loaded.Bounds(got); err != nil || got[0] != want {
				t.Errorf("%s after %d steps: got %+v, %v, want %+v", m.Name(), steps, got[0], err, want)
			}
		}
		p.State[0][5000] = math.NaN()
		if err := load(t, b, p).Bounds(got); err != nil || got[0].Finite {
			t.Errorf("%s: a NaN was missed: %v", m.Name(), err)
		}
	}
}
