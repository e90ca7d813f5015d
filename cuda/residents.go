//go:build cuda

package cuda

import (
	"container/list"
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// member is one problem of a batch. The device's thread has it while its share waits for a reply, and once that is
// closed. That thread alone changes where its state lies.
type member struct {
	kernels.Problem // its State is nil while it is on the device
	plan            *kernel.Plan
	share           *share
	index           int // in the batch

	stride kernels.Stride // what is left of it
	bounds model.Bounds

	held    allocation
	memory  kernel.Memory
	buffer  int64 // that holds the state
	module  *module
	place   *list.Element // among the residents, or nil
	inRound bool          // that is being put together
}

// residents is what lies in a device's memory. A problem goes there with its first stride,
// and stays until its batch is closed, or until others need the room.
type residents struct {
	members list.List // in the order of their last use
	tables  map[formula.Function]*sharedTable
}

// oldest returns nil if there is none.
func (r *residents) oldest() *member {
	if r.members.Len() == 0 {
		return nil
	}
	return r.members.Front().Value.(*member)
}

// sharedTable is one that problems have in common.
type sharedTable struct {
	held  allocation
	users int
}

func (m *member) threads() int { return m.plan.Tiles * m.plan.Threads() }

// fields returns a parcel for each field of the member's state on the device.
func (m *member) fields(to []parcel, state [][]float64) []parcel {
	for f, values := range state {
		to = append(to, parcel{wordsOf(values), after(m.memory.State[m.buffer], f*m.plan.Nodes)})
	}
	return to
}

// admit finds a member room on the device, and appends what must be sent there.
func (g *gpu) admit(m *member, parcels []parcel) (_ []parcel, err error) {
	if m.module, err = g.compile(m.plan.Signature, m.plan.Source); err != nil {
		return parcels, err
	}
	var size arena
	m.plan.Claim(size.take)
	if m.held, err = g.claim(int(size.next)); err != nil {
		return parcels, err
	}
	m.memory, m.buffer = m.plan.Claim((&arena{m.held.start}).take), 0
	for _, t := range m.plan.Tables() {
		address, err := g.useTable(t)
		if err != nil {
			g.release(m)
			return parcels, err
		}
		m.memory.Tables = append(m.memory.Tables, address)
	}
	parcels = m.fields(append(parcels, parcel{m.plan.AppendRecord(nil, &m.Problem, m.memory), m.memory.Record}), m.State)
	m.State, m.place = nil, g.residents.members.PushBack(m)
	return parcels, nil
}

func (g *gpu) useTable(t *kernel.Table) (kernel.Address, error) {
	shared := g.residents.tables[t.Of]
	if shared == nil {
		held, err := g.claim(ptx.Word * len(t.Words))
		if err != nil {
			return 0, err
		}
		if err := upload(held.start, t.Words); err != nil {
			g.pool.giveBack(held)
			return 0, err
		}
		shared = &sharedTable{held: held}
		g.residents.tables[t.Of] = shared
	}
	shared.users++
	return shared.held.start, nil
}

func (g *gpu) claim(bytes int) (held allocation, err error) {
	err = g.withRoom(func() error {
		held, err = g.pool.take(bytes)
		return err
	})
	return held, err
}

// withRoom tries again for as long as memory is short and more can be freed:
// first what is spare, and then by sending problems that are not in the round to the host.
func (g *gpu) withRoom(allocate func() error) error {
	for tries := 0; ; tries++ {
		shortage := allocate()
		if !outOfMemory(shortage) {
			return shortage
		}
		var err error
		// Another process may have held the memory for a moment, so the first failure is never the last.
		if g.pool.spareBytes > 0 || tries == 0 {
			err = g.pool.freeSpare()
		} else if oldest := g.residents.oldest(); oldest == nil || oldest.inRound {
			return shortage
		} else {
			err = g.evict(oldest)
		}
		if err != nil {
			return err
		}
	}
}

func (g *gpu) evict(m *member) error {
	state := slices.Collect(slices.Chunk(make([]float64, m.plan.Fields*m.plan.Nodes), m.plan.Nodes))
	for _, p := range m.fields(nil, state) {
		if err := download(p.host, p.device); err != nil {
			return err
		}
	}
	m.State = state
	g.release(m)
	return nil
}

func (g *gpu) release(m *member) {
	if m.held.bytes == 0 {
		return
	}
	for _, t := range m.plan.Tables()[:len(m.memory.Tables)] {
		shared := g.residents.tables[t.Of]
		if shared.users--; shared.users == 0 {
			g.pool.giveBack(shared.held)
			delete(g.residents.tables, t.Of)
		}
	}
	if g.pool.giveBack(m.held); m.place != nil {
		g.residents.members.Remove(m.place)
	}
	m.held, m.memory, m.place = allocation{}, kernel.Memory{}, nil
}

func doesNotFit(m *member, shortage error) error {
	return refusal{fmt.Errorf("a mesh of %d nodes does not fit: %w", m.plan.Nodes, shortage)}
}
