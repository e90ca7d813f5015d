// Package cpu is the tuned backend for processors: AVX-512, AVX2 and NEON kernels in
// generated assembly, and the same kernels in Go for every other processor.
//
// A mesh is cut into as many lanes as a vector has, and row i holds node i of
// each lane, so that a neighbour is the next vector in memory. A mesh too large
// for the cache is cut into overlapping tiles, each taken through many steps at once.
package cpu

//go:generate go -C _generate run . ..

import (
	"fmt"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/kernels"
)

type instructionSet struct {
	name      string
	supported bool
	kernels   func() *kernelSet
	// multiplyAdd runs rounds of fused multiply-adds and returns how many it did, or is nil.
	multiplyAdd func(rounds int) int
	// add and mixed do the same for additions, and for both kinds in turn. They are nil where the same units do both.
	add, mixed func(rounds int) int
}

var portableSet = instructionSet{name: "portable", supported: true, kernels: sync.OnceValue(kernelsPortable)}

// Available lists the backends that this processor and build can run, fastest first.
func Available() []string {
	var names []string
	for _, set := range instructionSets {
		if set.supported {
			names = append(names, set.name)
		}
	}
	return names
}

// New returns the backend "avx512", "avx2", "neon" or "portable", working on up to the given number of threads.
func New(name string, threads int) (kernels.Backend, error) {
	if !slices.Contains([]string{"avx512", "avx2", "neon", "portable"}, name) {
		return nil, fmt.Errorf("there is no processor backend %q", name)
	}
	if threads < 1 {
		return nil, fmt.Errorf("a backend needs at least one thread, not %d", threads)
	}
	for _, set := range instructionSets {
		if set.name == name && set.supported {
			return &backend{set: set, threads: threads, tileBytes: tileBytes}, nil
		}
	}
	return nil, fmt.Errorf("%s cannot run here: %s", name, whyMissing)
}

// MultiplyAdds keeps one core's FMA units full for a moment, and returns the number
// of float64 multiply-adds done. Timing it gives the peak of a backend from New.
// It returns 0 for a backend without vector instructions.
func MultiplyAdds(b kernels.Backend) int {
	if tuned, ok := b.(*backend); ok && tuned.set.multiplyAdd != nil {
		return tuned.set.multiplyAdd(unitRounds)
	}
	return 0
}

type backend struct {
	set       instructionSet
	threads   int
	tileBytes int
}

func (b *backend) Name() string { return b.set.name }
func (b *backend) Close() error { return nil }

func (b *backend) Load(problems []kernels.Problem) (kernels.Batch, error) {
	loaded := &batch{set: &b.set}
	tasks := len(problems)
	for i, p := range problems {
		if err := p.Validate(); err != nil {
			return nil, fmt.Errorf("problem %d: %w", i, err)
		}
		m, err := newMesh(b, p)
		if err != nil {
			return nil, fmt.Errorf("problem %d: %w", i, err)
		}
		loaded.meshes = append(loaded.meshes, m)
		tasks = max(tasks, m.tiles)
	}
	loaded.crew = newCrew(min(b.threads, tasks))
	return loaded, nil
}
