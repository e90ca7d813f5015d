package cpu

import (
	"runtime"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// BytesPerNode returns the memory that a processor backend takes for each node of a mesh, beyond a few megabytes
// for each thread. It is 16 for each field, unless a solve for u_t reaches too far for small tiles.
func BytesPerNode(m *model.Model, s scheme.Scheme, h float64, nodes int) float64 {
	const (
		smallWindow = 1 << 16 // nodes
		smallArena  = 5 << 19 // bytes: the few megabytes
		sampleNodes = 1 << 12 // enough for what does not grow with the window to count for little
	)
	state := make([][]float64, len(m.Fields()))
	bytes := float64(2 * 8 * len(state))
	p := kernels.Problem{Model: m, Scheme: s, Boundary: scheme.Periodic, H: h, State: state}
	if nodes <= smallWindow || m.CheckScheme(s) != nil {
		return bytes
	}
	form, threads := formOf(p), runtime.GOMAXPROCS(0)
	t := chooseTiling(p, nodes, form, tileBytes, threads)
	if form.tail == 0 && t.width() <= smallWindow {
		return bytes
	}
	largest := 0
	for _, set := range instructionSets {
		// A problem that cannot be planned is refused when it is loaded.
		if sample, err := newPlan(set.kernels(), p, form, sampleNodes); err == nil {
			largest = max(largest, sample.size)
		}
	}
	arena := 8 * float64(largest) / sampleNodes * float64(t.width())
	if t.tiles > 1 && arena <= smallArena {
		return bytes
	}
	return bytes + arena*float64(min(t.tiles, threads))/float64(nodes)
}
