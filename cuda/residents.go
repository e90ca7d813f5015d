//go:build cuda

package cuda

import (
	"container/list"
	"slices"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
)

// residents is what lies in a device's memory. A problem goes there with its first stride,
// and stays until its batch is closed, or until others need the room.
type residents struct {
	pool pool
	// round is the number of the one that is being put together, whose problems must stay.
	round   int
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

// admit finds a member room on the device, and appends what must be sent there.
func (r *residents) admit(m *member, parcels []parcel) (_ []parcel, err error) {
	var size arena
	m.plan.Claim(size.take)
	if m.held, err = r.claim(int(size.next)); err != nil {
		return parcels, err
	}
	m.memory, m.buffer = m.plan.Claim((&arena{m.held.start}).take), 0
	for _, t := range m.plan.Tables() {
		address, err := r.useTable(t)
		if err != nil {
			r.release(m)
			return parcels, err
		}
		m.memory.Tables = append(m.memory.Tables, address)
	}
	parcels = m.fields(append(parcels, parcel{m.plan.AppendRecord(nil, &m.Problem, m.memory), m.memory.Record}), m.State)
	m.State, m.place, m.round = nil, r.members.PushBack(m), r.round
	return parcels, nil
}

// keep holds a resident on the device for this round.
func (r *residents) keep(m *member) {
	m.round = r.round
	r.members.MoveToBack(m.place)
}

func (r *residents) useTable(t *kernel.Table) (kernel.Address, error) {
	shared := r.tables[t.Of]
	if shared == nil {
		held, err := r.claim(ptx.Word * len(t.Words))
		if err != nil {
			return 0, err
		}
		if err := r.pool.gpu.do(func() error { return upload(held.start, t.Words) }); err != nil {
			r.pool.giveBack(held)
			return 0, err
		}
		shared = &sharedTable{held: held}
		r.tables[t.Of] = shared
	}
	shared.users++
	return shared.held.start, nil
}

func (r *residents) claim(bytes int) (held allocation, err error) {
	err = r.withRoom(func() error {
		held, err = r.pool.take(bytes)
		return err
	})
	return held, err
}

// withRoom tries again for as long as memory is short and more can be freed:
// first what is spare, and then by sending problems that are not in the round to the host.
func (r *residents) withRoom(allocate func() error) error {
	for tries := 0; ; tries++ {
		failure := allocate()
		if !outOfMemory(failure) {
			return failure
		}
		var err error
		// Another process may have held the memory for a moment, so the first failure is never the last.
		if r.pool.spareBytes > 0 || tries == 0 {
			err = r.pool.freeSpare()
		} else if oldest := r.oldest(); oldest == nil || oldest.round == r.round {
			return failure
		} else {
			err = r.evict(oldest)
		}
		if err != nil {
			return err
		}
	}
}

func (r *residents) evict(m *member) error {
	state := slices.Collect(slices.Chunk(make([]float64, m.plan.Fields*m.plan.Nodes), m.plan.Nodes))
	g := r.pool.gpu
	err := g.do(func() error {
		// After a fault, what lies there may be no state at all.
		if g.fault != nil {
			return g.fault
		}
		return each(m.fields(nil, state), parcel.download)
	})
	if err != nil {
		return err
	}
	m.State = state
	r.release(m)
	return nil
}

func (r *residents) release(m *member) {
	if m.held.bytes == 0 {
		return
	}
	for _, t := range m.plan.Tables()[:len(m.memory.Tables)] {
		shared := r.tables[t.Of]
		if shared.users--; shared.users == 0 {
			r.pool.giveBack(shared.held)
			delete(r.tables, t.Of)
		}
	}
	if r.pool.giveBack(m.held); m.place != nil {
		r.members.Remove(m.place)
	}
	m.held, m.memory, m.place = allocation{}, kernel.Memory{}, nil
}
