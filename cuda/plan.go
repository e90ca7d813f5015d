//go:build cuda

package cuda

import (
	"errors"
	"fmt"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

const (
	warp = 32
	// maxSharedWords is what a block may have on any device, without asking for more by a call that cu lacks.
	maxSharedWords = 48 << 10 / word
	// residentSteps keeps a launch far below the few seconds that a GPU with a display allows.
	residentSteps = 1024
	// haloShare is the largest part of a tile that each halo may take, when more than one step is fused.
	haloShare = 1.0 / 16
)

// family is what the host must know of a model's kernels.
type family struct {
	name     string
	arrays   int // in shared memory
	radius   int
	reach    int // how far one stage looks
	implicit bool
}

func familyOf(p *kernels.Problem) (family, error) {
	r := p.Scheme.Radius()
	switch p.Model.Shape() {
	case model.ViscousDispersive:
		return family{name: "cubic", arrays: 2, radius: r, reach: r}, nil
	case model.Lubrication:
		return family{name: "film", arrays: 2, radius: r, reach: 2 * r}, nil
	case model.ViscousCapillary:
		return family{name: "fluid", arrays: 3, radius: r, reach: r}, nil
	case model.CamassaHolm:
		r = p.Scheme.Order / 2 // it has no D₃ to widen
		return family{name: "camassa_holm", arrays: 2, radius: r, reach: 2 * r, implicit: true}, nil
	}
	return family{}, fmt.Errorf("%w: the cuda backend has kernels only for equations of the shape of cubic, thin-film, "+
		"camassa-holm or van-der-waals, so %s needs a processor backend", errors.ErrUnsupported, p.Model.Name())
}

func (f family) kernel() string { return fmt.Sprintf("%s_%d", f.name, f.radius) }

func (f family) sharedWords(threads int) int {
	words := f.arrays * (threads*runLength + 2*f.radius)
	if f.implicit {
		words += 2 * f.radius
	}
	return words
}

// span returns the number of positions that the largest block holds.
func (f family) span() int {
	threads := maxThreads
	for f.sharedWords(threads) > maxSharedWords {
		threads -= warp
	}
	return threads * runLength
}

// plan is how a problem is cut into tiles. It depends on nothing but the problem,
// so neither do the results.
type plan struct {
	family
	nodes, fields, stages  int
	tiles, tileNodes, halo int
	fusedSteps             int
}

func newPlan(p *kernels.Problem) (plan, error) {
	f, err := familyOf(p)
	if err != nil {
		return plan{}, err
	}
	pl := plan{
		family: f, nodes: p.Nodes(), fields: len(p.State), stages: len(p.Scheme.Tableau().B),
		halo: f.reach, fusedSteps: residentSteps,
	}
	switch {
	case pl.nodes+2*f.reach <= f.span():
	case f.implicit:
		pl.fusedSteps = 1
	default:
		spoiledByStep := pl.stages * f.reach
		pl.fusedSteps = max(int(haloShare*float64(f.span()))/spoiledByStep, 1)
		pl.halo = pl.fusedSteps * spoiledByStep
	}
	pl.tileNodes = ceilDiv(pl.nodes, ceilDiv(pl.nodes, f.span()-2*pl.halo))
	pl.tiles = ceilDiv(pl.nodes, pl.tileNodes)
	return pl, nil
}

// staged reports whether each stage takes launches of its own.
func (p *plan) staged() bool { return p.implicit && p.tiles > 1 }

func (p *plan) threads() int { return max(ceilDiv(p.tileNodes+2*p.halo, runLength), 2*p.reach) }

// rounds returns the number of launches, or of staged steps, that a stride takes.
func (p *plan) rounds(steps int) int { return ceilDiv(steps, p.fusedSteps) }

func (p *plan) tile(problem, index int) tile {
	begin := index * p.tileNodes
	return tile{Problem: int64(problem), Origin: int64(begin - p.halo), Begin: int64(begin), End: int64(min(begin+p.tileNodes, p.nodes))}
}

// claim gives the problem's record the memory that the kernels write.
func (p *plan) claim(a *arena, record *problem) {
	state := word * p.fields * p.nodes
	record.State[0] = a.take(state)
	record.State[1] = record.State[0]
	record.Extremes = a.take(sizeOf[extremes](p.tiles))
	switch {
	case p.staged():
		record.Stage, record.Slopes, record.Joints = a.take(state), a.take(p.stages*state), a.take(word*jointWords*p.tiles)
	case p.tiles > 1:
		record.State[1] = a.take(state)
	}
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
