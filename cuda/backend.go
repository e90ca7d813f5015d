//go:build cuda

package cuda

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// New returns a backend that spreads each batch over the given devices.
// The batches of different goroutines share a device's launches, so a batch may well be one problem.
func New(devices []Device) (kernels.Backend, error) {
	if len(devices) == 0 {
		return nil, errors.New("the cuda backend needs a device")
	}
	b := &backend{nodes: make([]int, len(devices))}
	for _, d := range devices {
		s, err := newScheduler(d)
		if err != nil {
			return nil, cmp.Or(err, b.Close())
		}
		b.devices = append(b.devices, s)
	}
	return b, nil
}

type backend struct {
	plans plans

	mu      sync.Mutex
	devices []*scheduler
	nodes   []int // on each device, of all open batches
}

var errClosed = errors.New("the cuda backend is closed")

func (*backend) Name() string { return "cuda" }

func (b *backend) Close() (err error) {
	b.mu.Lock()
	defer b.mu.Unlock()
	for _, s := range b.devices {
		err = cmp.Or(err, s.close())
	}
	b.devices = nil
	return err
}

// Load does all its work on the caller's goroutine. A problem goes to its device with its first stride.
func (b *backend) Load(problems []kernels.Problem) (kernels.Batch, error) {
	bt := &batch{backend: b, members: make([]*member, len(problems))}
	for i, p := range problems {
		plan, err := b.plans.of(&p)
		if err != nil {
			return nil, fmt.Errorf("problem %d: %w", i, err)
		}
		bt.members[i] = newMember(p, plan, i)
	}
	if err := b.spread(bt); err != nil {
		return nil, err
	}
	return bt, nil
}

// spread gives each problem, largest first, to the device that has least.
func (b *backend) spread(bt *batch) error {
	b.mu.Lock()
	defer b.mu.Unlock()
	if len(b.devices) == 0 {
		return errClosed
	}
	shares := make([]*share, len(b.devices))
	largestFirst := func(x, y *member) int { return y.plan.Nodes - x.plan.Nodes }
	for _, m := range slices.SortedStableFunc(slices.Values(bt.members), largestFirst) {
		d := slices.Index(b.nodes, slices.Min(b.nodes))
		if shares[d] == nil {
			shares[d] = newShare(b.devices[d], d)
			bt.shares = append(bt.shares, shares[d])
		}
		m.share, shares[d].members = shares[d], append(shares[d].members, m)
		b.nodes[d] += m.plan.Nodes
	}
	return nil
}

type batch struct {
	backend *backend
	members []*member
	shares  []*share
	// broken is why the states can no longer be trusted.
	broken error
}

func (bt *batch) Advance(strides []kernels.Stride) error {
	if err := cmp.Or(bt.broken, kernels.CheckStrides(strides, len(bt.members))); err != nil {
		return err
	}
	for _, s := range bt.shares {
		s.startStrides(strides)
	}
	for _, s := range bt.shares {
		bt.broken = cmp.Or(bt.broken, s.wait())
	}
	return bt.broken
}

// Bounds needs no device: each Advance ends with the reductions, which saves waiting for it twice.
func (bt *batch) Bounds(bounds []model.Bounds) error {
	if len(bounds) != len(bt.members) {
		return fmt.Errorf("got room for %d bounds, want %d", len(bounds), len(bt.members))
	}
	for i, m := range bt.members {
		bounds[i] = m.bounds
	}
	return bt.broken
}

func (bt *batch) Read(problem int, fields [][]float64) error {
	if problem < 0 || problem >= len(bt.members) {
		return fmt.Errorf("the batch has no problem %d", problem)
	}
	m := bt.members[problem]
	if err := cmp.Or(bt.broken, kernels.CheckShape(fields, m.plan.Fields, m.plan.Nodes)); err != nil {
		return err
	}
	m.share.startRead(m, fields)
	return m.share.wait()
}

func (bt *batch) Close() (err error) {
	bt.backend.mu.Lock()
	for _, s := range bt.shares {
		for _, m := range s.members {
			bt.backend.nodes[s.device] -= m.plan.Nodes
		}
	}
	bt.backend.mu.Unlock()
	for _, s := range bt.shares {
		err = cmp.Or(err, s.close())
	}
	bt.shares, bt.broken = nil, errors.New("the batch is closed")
	return err
}
