package cpu

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// tileBytes is what a tile's arrays may take: half of a common L2 cache. It is
// not read from the processor, since a Camassa-Holm result's last bits depend on it.
const tileBytes = 512 << 10

// mesh is one loaded problem.
//
// If it fits in one tile, it stays in its arena. Otherwise each round copies a
// window into an arena, takes several steps, and copies the core of the window
// back. Every window is treated as a whole mesh with the problem's own boundary
// rule, which is wrong at an inner edge; the halo is as wide as that error can reach.
type mesh struct {
	problem  kernels.Problem // whose state gives only the size
	periodic bool
	nodes    int
	tiling

	plan        *plan
	arenas      [][]float64 // one for each worker
	state, next [][]float64
	round       kernels.Stride
	threads     bulk.Threads

	// The last round of a stride measures each tile's core, while that is in the cache.
	measuring  bool
	tileBounds []model.Bounds
	cores      [][][]float64 // each worker's room for the fields of a core
}

type tiling struct {
	tiles, core, halo int
	depth             int // steps in a round
}

func (t tiling) width() int { return t.core + 2*t.halo }

func newMesh(b *backend, p kernels.Problem) (*mesh, error) {
	form := formOf(p)
	m := &mesh{problem: p, periodic: p.Boundary == scheme.Periodic, nodes: p.Nodes(), threads: bulk.Threads(b.threads)}
	m.tiling = chooseTiling(p, m.nodes, form, b.tileBytes, b.threads)
	var err error
	if m.plan, err = newPlan(b.set.kernels(), p, form, m.width()); err != nil {
		return nil, err
	}
	for range min(b.threads, m.tiles) {
		m.arenas = append(m.arenas, m.plan.newArena())
		m.cores = append(m.cores, make([][]float64, len(p.State)))
	}
	for f, values := range p.State {
		m.state = append(m.state, m.threads.Clone(values))
		if m.tiles == 1 {
			m.plan.scatter(m.arenas[0][m.plan.state[f]:], 0, values)
		} else {
			m.next = append(m.next, bulk.Room(m.nodes))
		}
	}
	m.problem.State = slices.Clone(m.state)
	if m.tiles == 1 {
		m.plan.locate(m.arenas[0], &m.problem, 0)
	} else {
		m.tileBounds = make([]model.Bounds, m.tiles)
	}
	return m, nil
}

func chooseTiling(p kernels.Problem, nodes int, form form, budget, threads int) tiling {
	stages := len(p.Scheme.Tableau().B)
	arrays := 4
	if p.Scheme.RK != 4 {
		arrays = stages + 3
	}
	spread := stages * (form.reach + form.tail)
	width := max(budget/(8*arrays*len(p.State)), 8*spread)
	if nodes <= width {
		return tiling{tiles: 1, core: nodes}
	}
	// Copying a window in and out costs about a stage for each stage of RK4. This depth balances that against the halos.
	depth := int(min(max(math.Sqrt(float64(3*width)/float64(stages*spread)), 1), 32))
	if form.tail > 0 {
		// A solve couples the whole window, so its rounding must not depend on the threads or on where a call ends.
		depth, threads = 1, 4
	}
	t := tiling{halo: depth * spread, depth: depth}
	count := ceilDiv(nodes, width-2*t.halo)
	// Equal shares for the threads, unless that would make the tiles mostly halo.
	if even := ceilDiv(count, threads) * threads; even <= 2*count {
		count = even
	}
	t.core = ceilDiv(nodes, count)
	t.tiles = ceilDiv(nodes, t.core)
	return t
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }

// current returns the state in the order of the mesh.
func (m *mesh) current() [][]float64 {
	if m.tiles == 1 {
		for f, values := range m.state {
			m.plan.gather(values, m.arenas[0][m.plan.state[f]:], 0)
		}
	}
	return m.state
}

func (m *mesh) advanceTiles(c *crew, stride kernels.Stride) {
	for left := stride; left.Steps > 0; left = left.After(m.round.Steps) {
		m.round = left
		m.round.Steps = ceilDiv(left.Steps, ceilDiv(left.Steps, m.depth))
		m.measuring = m.round.Steps == left.Steps
		c.share(m, m.tiles, len(m.arenas))
		m.state, m.next = m.next, m.state
	}
}

func (m *mesh) do(worker, tile int) {
	arena, width := m.arenas[worker], m.width()
	first := tile * m.core
	start := first - m.halo
	if !m.periodic {
		start = min(max(start, 0), m.nodes-width)
	}
	for f, values := range m.state {
		// A periodic window may wrap round the ends.
		for filled := 0; filled < width; {
			from := (start + filled + m.nodes) % m.nodes
			piece := values[from:min(from+width-filled, m.nodes)]
			m.plan.scatter(arena[m.plan.state[f]:], filled, piece)
			filled += len(piece)
		}
	}
	m.plan.locate(arena, &m.problem, start)
	m.plan.advance(arena, m.round)
	for f, values := range m.next {
		m.plan.gather(values[first:min(first+m.core, m.nodes)], arena[m.plan.state[f]:], first-start)
	}
	if m.measuring {
		m.tileBounds[tile] = m.measure(worker, m.next, first, first+m.core)
	}
}

// measure returns the bounds of some nodes of a state.
func (m *mesh) measure(worker int, state [][]float64, from, to int) model.Bounds {
	for f, values := range state {
		m.cores[worker][f] = values[max(from, 0):min(to, m.nodes)]
	}
	return model.Measure(m.problem.Model, m.problem.H, m.cores[worker])
}

// measurement is the work of measuring the tiles of a mesh that has not moved yet.
type measurement mesh

func (w *measurement) do(worker, tile int) {
	m := (*mesh)(w)
	m.tileBounds[tile] = m.measure(worker, m.state, tile*m.core, (tile+1)*m.core)
}

// bounds returns what model.Measure gives for the whole mesh.
func (m *mesh) bounds(c *crew) model.Bounds {
	if m.tiles == 1 {
		return model.Measure(m.problem.Model, m.problem.H, m.current())
	}
	if !m.measuring {
		c.share((*measurement)(m), m.tiles, len(m.arenas))
	}
	whole := m.tileBounds[0]
	for tile := 1; tile < m.tiles; tile++ {
		// Some differences span the seam between two cores.
		seam := m.measure(0, m.state, tile*m.core-scheme.MaxDerivative, tile*m.core+scheme.MaxDerivative)
		widen(&whole, &seam, len(m.state))
		widen(&whole, &m.tileBounds[tile], len(m.state))
	}
	return whole
}

func widen(b, part *model.Bounds, fields int) {
	b.Finite, b.Strain = b.Finite && part.Finite, max(b.Strain, part.Strain)
	for f := range fields {
		b.Min[f], b.Max[f] = min(b.Min[f], part.Min[f]), max(b.Max[f], part.Max[f])
		for k, steepest := range part.Steepest[f] {
			b.Steepest[f][k] = max(b.Steepest[f][k], steepest)
		}
	}
}
