package cpu

import (
	"errors"
	"fmt"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

var errClosed = errors.New("the batch is closed")

type batch struct {
	set     *instructionSet
	meshes  []*mesh
	crew    *crew // nil once closed
	strides []kernels.Stride
}

func (b *batch) Advance(strides []kernels.Stride) error {
	if b.crew == nil {
		return errClosed
	}
	if err := kernels.CheckStrides(strides, len(b.meshes)); err != nil {
		return err
	}
	// Threads share out the small meshes, and then the tiles of each large one.
	b.strides = strides
	b.crew.share(b, len(b.meshes), len(b.meshes))
	for i, m := range b.meshes {
		if m.tiles > 1 {
			m.advanceTiles(b.crew, strides[i])
		}
	}
	return nil
}

func (b *batch) do(_, problem int) {
	if m := b.meshes[problem]; m.tiles == 1 {
		m.plan.advance(m.arenas[0], b.strides[problem])
	}
}

func (b *batch) Bounds(bounds []model.Bounds) error {
	if b.crew == nil {
		return errClosed
	}
	if len(bounds) != len(b.meshes) {
		return fmt.Errorf("got room for %d bounds, want %d", len(bounds), len(b.meshes))
	}
	for i, m := range b.meshes {
		bounds[i] = m.bounds(b.crew)
	}
	return nil
}

func (b *batch) Read(problem int, fields [][]float64) error {
	if problem < 0 || problem >= len(b.meshes) {
		return fmt.Errorf("the batch has no problem %d", problem)
	}
	m := b.meshes[problem]
	if err := kernels.CheckShape(fields, len(m.state), m.nodes); err != nil {
		return err
	}
	for f, values := range m.current() {
		m.threads.Copy(fields[f], values)
	}
	return nil
}

func (b *batch) Close() error {
	if b.crew != nil {
		b.crew.dismiss()
	}
	for _, m := range b.meshes {
		bulk.Release(m.state...)
		bulk.Release(m.next...)
	}
	*b = batch{}
	return nil
}
