package kinetic

import (
	"context"
	"math"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/internal/base/memory"
)

const (
	minNodes     = 2
	maxNodes     = math.MaxInt32
	maxSteps     = 1e10
	maxSnapshots = 100_000

	// libraryBytes, for each node and field, covers the initial state, the state
	// read back, and the two states that are kept for the check of accuracy.
	libraryBytes = 48
)

// bytesNeeded is the memory for a mesh and for snapshots of it.
func bytesNeeded(nodes, fields, snapshots int, bytesPerValue float64) float64 {
	return float64(nodes) * float64(fields) * (bytesPerValue + 8*float64(snapshots))
}

// checkMemory refuses a mesh, or snapshots of it, that need more than the limit.
func checkMemory(nodes, fields, snapshots int, bytesPerValue float64, limit memory.Limit) error {
	if need := bytesNeeded(nodes, fields, 0, bytesPerValue); need > limit.Bytes {
		return badInput("nodes", "%d nodes need %s of memory, and %v", nodes, memory.Size(need), limit)
	}
	if need := bytesNeeded(nodes, fields, snapshots, bytesPerValue); need > limit.Bytes {
		return badInput("snapshots", "%d snapshots of %d nodes need %s of memory, and %v",
			snapshots, nodes, memory.Size(need), limit)
	}
	return nil
}

// reserveMemory waits until the runs that overlap with this one, as in a sweep, leave room for it.
func (s *setup) reserveMemory(ctx context.Context) (_ context.Context, release func(), err error) {
	return memory.Reserve(ctx, bytesNeeded(s.Nodes, len(s.model.Fields()), len(s.Snapshots), s.bytesPerValue()))
}

func (s *setup) bytesPerValue() float64 {
	return libraryBytes + cpu.BytesPerNode(s.model, s.scheme(), s.spacing(), s.Nodes)/float64(len(s.model.Fields()))
}

// checkSize refuses a complete problem that cannot be held, or that would never end.
func (s *setup) checkSize() error {
	fields := len(s.model.Fields())
	if err := checkMemory(s.Nodes, fields, len(s.Snapshots), s.bytesPerValue(), memory.Available()); err != nil {
		return err
	}
	h := s.spacing()
	if reach := max(-s.Domain[0], s.Domain[1]); h < 1e-13*reach || h < 1e-60 || h > 1e60 {
		return badInput("domain", "a spacing of %g on %g,%g is beyond what float64 can hold", h, s.Domain[0], s.Domain[1])
	}
	if s.Tol > 0 {
		return checkMemory(s.outputNodes, fields, len(s.Snapshots), libraryBytes, memory.Available())
	}
	dt, setting := s.Dt, "dt"
	if dt == 0 {
		dt, setting = s.stableStep(s.outline.bounds), "t-end"
	}
	if s.steps = max(math.Ceil(s.TEnd/dt), 1); !(s.steps <= maxSteps) {
		return badInput(setting, "reaching t = %g in steps of %.3g takes %.2g of them, and the limit is %.0g; "+
			"with tol the steps are implicit, and far fewer", s.TEnd, dt, s.steps, maxSteps)
	}
	return nil
}
