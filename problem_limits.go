package kinetic

import (
	"math"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"

	"github.com/nonclassical/kinetic/internal/model"
)

const (
	minNodes     = 2
	maxNodes     = math.MaxInt32
	maxSteps     = 1e10
	maxSnapshots = 100_000

	// tiledBytes, for each node and field, covers the backend's arrays, the initial state and the state read back.
	tiledBytes = 48
	// untiledBytes also covers the stages and factors of a solve that reaches too far for small tiles.
	untiledBytes = 240
)

// memoryLimit is the lesser of the machine's memory and the cgroup's, or +Inf if neither is known.
var memoryLimit = sync.OnceValue(func() float64 {
	limit := math.Inf(1)
	for _, source := range []memlimit.Provider{memlimit.FromSystem, memlimit.FromCgroup} {
		if bytes, err := source(); err == nil {
			limit = min(limit, float64(bytes))
		}
	}
	return limit
})

// checkMemory refuses a mesh, or snapshots of it, that need more than limit bytes.
func checkMemory(nodes, fields, snapshots int, bytesPerValue, limit float64) error {
	const gigabyte = 1e9
	values := float64(nodes) * float64(fields)
	if need := values * bytesPerValue; need > limit {
		return badInput("nodes", "%d nodes need %.3g GB of memory, and there are %.3g GB", nodes, need/gigabyte, limit/gigabyte)
	}
	if need := values * (bytesPerValue + 8*float64(snapshots)); need > limit {
		return badInput("snapshots", "%d snapshots of %d nodes need %.3g GB of memory, and there are %.3g GB",
			snapshots, nodes, need/gigabyte, limit/gigabyte)
	}
	return nil
}

func (s *setup) bytesPerValue() float64 {
	if m, ok := s.model.(model.CamassaHolm); ok && math.Sqrt(m.Beta) > 1e-5*(s.Domain[1]-s.Domain[0]) {
		return untiledBytes
	}
	return tiledBytes
}

// checkSize refuses a complete problem that cannot be held, or that would never end.
func (s *setup) checkSize() error {
	if err := checkMemory(s.Nodes, len(s.model.Fields()), len(s.Snapshots), s.bytesPerValue(), memoryLimit()); err != nil {
		return err
	}
	h := s.spacing()
	if reach := max(-s.Domain[0], s.Domain[1]); h < 1e-13*reach || h < 1e-60 || h > 1e60 {
		return badInput("domain", "a spacing of %g on %g,%g is beyond what float64 can hold", h, s.Domain[0], s.Domain[1])
	}
	dt, setting := s.Dt, "dt"
	if dt == 0 {
		dt, setting = s.model.Step(s.scheme(), h, s.outline.bounds), "t-end"
	}
	if s.steps = max(math.Ceil(s.TEnd/dt), 1); !(s.steps <= maxSteps) {
		return badInput(setting, "reaching t = %g in steps of %.3g takes %.2g of them, and the limit is %.0g", s.TEnd, dt, s.steps, maxSteps)
	}
	return nil
}
