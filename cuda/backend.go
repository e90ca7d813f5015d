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
func New(devices []Device) (kernels.Backend, error) {
	if len(devices) == 0 {
		return nil, errors.New("the cuda backend needs a device")
	}
	b := &backend{nodes: make([]int, len(devices))}
	for _, d := range devices {
		g, err := openGPU(d)
		if err != nil {
			return nil, cmp.Or(err, b.Close())
		}
		b.gpus = append(b.gpus, g)
	}
	return b, nil
}

type backend struct {
	gpus []*gpu

	mu    sync.Mutex
	nodes []int // on each device, of all open batches
	plans plans
}

func (*backend) Name() string { return "cuda" }

func (b *backend) Close() (err error) {
	for _, g := range b.gpus {
		err = cmp.Or(err, g.close())
	}
	b.gpus = nil
	return err
}

func (b *backend) Load(problems []kernels.Problem) (kernels.Batch, error) {
	if len(b.gpus) == 0 {
		return nil, errors.New("the cuda backend is closed")
	}
	bt := &batch{backend: b, members: make([]*member, len(problems)), homes: make([]*gpu, len(problems))}
	for i, p := range problems {
		plan, err := b.plans.of(&p)
		if err != nil {
			return nil, fmt.Errorf("problem %d: %w", i, err)
		}
		bt.members[i] = &member{Problem: p, plan: plan, index: i}
	}
	b.spread(bt)
	still := make([]kernels.Stride, len(problems))
	if err := bt.everywhere(func(s *share) error { return s.advance(still, true) }); err != nil {
		return nil, cmp.Or(err, bt.Close())
	}
	return bt, nil
}

// spread gives each problem, largest first, to the device that has least.
func (b *backend) spread(bt *batch) {
	b.mu.Lock()
	defer b.mu.Unlock()
	given := make([][]*member, len(b.gpus))
	bt.shares = make([]share, len(b.gpus))
	largestFirst := func(x, y *member) int { return y.plan.Nodes - x.plan.Nodes }
	for _, m := range slices.SortedStableFunc(slices.Values(bt.members), largestFirst) {
		d := slices.Index(b.nodes, slices.Min(b.nodes))
		given[d], bt.homes[m.index] = append(given[d], m), b.gpus[d]
		b.nodes[d] += m.plan.Nodes
		bt.shares[d].nodes += m.plan.Nodes
	}
	for d, members := range given {
		if len(members) > 0 {
			bt.shares[d].gpu, bt.shares[d].parts = b.gpus[d], []*part{newPart(members)}
		}
	}
}

type batch struct {
	backend *backend
	members []*member
	homes   []*gpu  // of each member
	shares  []share // for each device
	// broken is why the states can no longer be trusted.
	broken error
}

// everywhere runs a task on all the batch's devices at once.
func (bt *batch) everywhere(task func(*share) error) error {
	errs := make([]error, len(bt.shares))
	var running sync.WaitGroup
	for d := range bt.shares {
		if s := &bt.shares[d]; s.gpu != nil {
			running.Go(func() { errs[d] = s.gpu.do(func() error { return task(s) }) })
		}
	}
	running.Wait()
	return cmp.Or(errs...)
}

func (bt *batch) Advance(strides []kernels.Stride) error {
	if err := cmp.Or(bt.broken, kernels.CheckStrides(strides, len(bt.members))); err != nil {
		return err
	}
	bt.broken = bt.everywhere(func(s *share) error { return s.advance(strides, false) })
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
	return bt.homes[problem].do(func() error { return m.read(fields) })
}

func (bt *batch) Close() error {
	err := bt.everywhere((*share).close)
	bt.backend.mu.Lock()
	defer bt.backend.mu.Unlock()
	for d, s := range bt.shares {
		bt.backend.nodes[d] -= s.nodes
	}
	bt.shares, bt.broken = nil, errors.New("the batch is closed")
	return err
}
