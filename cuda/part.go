//go:build cuda

package cuda

import (
	"cmp"
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// member is one problem of a batch. Its State is nil while it is on the device.
type member struct {
	kernels.Problem
	plan *kernel.Plan

	index  int // in the batch
	part   *part
	slot   int // in the part
	bounds model.Bounds
}

// part is members that are on the device together, or else wait on the host together.
// As long as all fits, a batch has one part on each device, and it never leaves.
type part struct {
	members []*member
	image   *image // nil on the host
}

func newPart(members []*member) *part {
	p := &part{members: members}
	for slot, m := range members {
		m.part, m.slot = p, slot
	}
	return p
}

// share is a batch's problems on one device. Its methods run on that device's thread.
type share struct {
	gpu   *gpu
	parts []*part
	nodes int
}

// advance takes the strides. It passes over parts that stand still, unless they are new and need measuring.
func (s *share) advance(strides []kernels.Stride, isNew bool) error {
	// Those on the device go first, before others push them out.
	slices.SortStableFunc(s.parts, func(a, b *part) int {
		return slices.Index(s.gpu.resident, b) - slices.Index(s.gpu.resident, a)
	})
	for i := 0; i < len(s.parts); {
		p := s.parts[i]
		if !isNew && !slices.ContainsFunc(p.members, func(m *member) bool { return strides[m.index].Steps > 0 }) {
			i++
			continue
		}
		switch err := s.gpu.admit(p); {
		case outOfMemory(err) && len(p.members) > 1:
			half := len(p.members) / 2
			s.parts = slices.Replace(s.parts, i, i+1, newPart(p.members[:half]), newPart(p.members[half:]))
			continue
		case outOfMemory(err):
			return refusal{fmt.Errorf("a mesh of %d nodes does not fit: %w", p.members[0].plan.Nodes, err)}
		case err != nil:
			return err
		}
		if err := p.image.advance(strides); err != nil {
			return err
		}
		i++
	}
	return nil
}

func (s *share) close() (err error) {
	for _, p := range s.parts {
		err = cmp.Or(err, s.gpu.release(p))
	}
	return err
}

// admit puts a part on the device, and sends others to the host until there is room.
func (g *gpu) admit(p *part) (err error) {
	for p.image == nil {
		if p.image, err = newImage(g, p.members); err == nil {
			break
		}
		if !outOfMemory(err) || len(g.resident) == 0 {
			return err
		}
		if err := g.evict(g.resident[0]); err != nil {
			return err
		}
	}
	for _, m := range p.members {
		m.State = nil
	}
	g.forget(p)
	g.resident = append(g.resident, p)
	return nil
}

func (g *gpu) evict(p *part) error {
	for slot, m := range p.members {
		m.State = make([][]float64, m.plan.Fields)
		for f := range m.State {
			m.State[f] = make([]float64, m.plan.Nodes)
		}
		if err := p.image.read(slot, m.State); err != nil {
			return err
		}
	}
	return g.release(p)
}

func (g *gpu) release(p *part) error {
	if p.image == nil {
		return nil
	}
	err := p.image.held.free()
	p.image = nil
	g.forget(p)
	return err
}

func (g *gpu) forget(p *part) {
	g.resident = slices.DeleteFunc(g.resident, func(other *part) bool { return other == p })
}

func (m *member) read(fields [][]float64) error {
	if m.part.image != nil {
		return m.part.image.read(m.slot, fields)
	}
	for f := range fields {
		copy(fields[f], m.State[f])
	}
	return nil
}
