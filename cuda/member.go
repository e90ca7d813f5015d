//go:build cuda

package cuda

import (
	"container/list"
	"slices"
	"unique"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// member is one problem of a batch.
type member struct {
	plan     *kernel.Plan
	likeness likeness
	share    *share
	index    int // in the batch

	// A request hands the stride to the scheduler, and the reply hands back the bounds or an error.
	stride kernels.Stride // what is left of it
	bounds model.Bounds
	err    error

	// The rest belongs to the scheduler.
	module *module
	place  *list.Element // among the residents, or nil
	round  int           // in which it last took part
	buffer int64         // that holds the state
	memory kernel.Memory
	held   allocation

	kernels.Problem // its State is nil while it is on the device
}

// likeness is what the problems in one launch have in common.
type likeness struct {
	signature unique.Handle[string]
	threads   int
}

func newMember(p kernels.Problem, plan *kernel.Plan, index int) *member {
	p.State = slices.Collect(slices.Chunk(slices.Concat(p.State...), plan.Nodes))
	return &member{
		Problem: p, plan: plan, likeness: likeness{plan.Signature, plan.Threads()}, index: index,
		bounds: model.Measure(p.Model, p.H, p.State),
	}
}

func (m *member) threads() int { return m.plan.Tiles * m.likeness.threads }

// fields appends a parcel for each field of the member's state on the device.
func (m *member) fields(to []parcel, state [][]float64) []parcel {
	for f, values := range state {
		to = append(to, parcel{wordsOf(values), after(m.memory.State[m.buffer], f*m.plan.Nodes)})
	}
	return to
}
