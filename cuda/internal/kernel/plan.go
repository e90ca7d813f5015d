// Package kernel writes the GPU's kernels: for each run, PTX that holds its equation, stencils, Runge-Kutta method
// and boundary rule, and nothing else. The numbers stay data, so that a sweep over them compiles once.
//
// [Prepare] turns a model's [model.Discrete] into a graph of operations, and cuts the mesh into tiles. A block of
// threads takes a tile, and each thread keeps a run of consecutive nodes in registers. The package needs no driver.
package kernel

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"unique"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	warp       = 32
	maxThreads = 256
	// maxSharedWords is what a block may have on any device without asking for more.
	maxSharedWords = 48 << 10 / ptx.Word
	// longestRun is odd, like the others, so that the runs of a warp start in different banks of shared memory.
	longestRun = 13
	// runWords is how many float64s of its runs a thread may keep, and still have no more than 128 registers.
	runWords = 45
	// residentSteps keeps a launch far below the few seconds that a GPU with a display allows.
	residentSteps = 1024
	// haloShare is the largest part of a tile that each halo may take, when more than one step is fused.
	haloShare = 1.0 / 16
	// cheapOperand is the most instructions for which working out a neighbour's value beats fetching it.
	cheapOperand = 4
)

// design is all that a kernel's text depends on.
type design struct {
	*graph
	rates     []*node     // for each field
	operators []*operator // for each field, or nil
	exchanges []exchange
	boundary  scheme.Boundary
	ends      *ends // if each has its own rule or conditions
	tableau   scheme.Tableau
	measures  []measure

	run, reach   int
	liveRuns     int // that a thread keeps at once
	ghostThreads int // at each end of a tile
	threadWords  int // of shared memory
	// staged says that each stage takes launches of its own, as it must if a node depends on other tiles at once.
	staged bool
}

// exchange is some quantities that threads show each other across one barrier.
type exchange struct {
	nodes []*node
	spans map[*node]span
}

// span is the offsets that are read of a quantity.
type span struct{ least, greatest int }

// Plan is how a problem is run. It depends on nothing but the problem, so neither do the results. It is immutable.
type Plan struct {
	*design
	// Signature is the same for two plans only if their Source is.
	Signature     unique.Handle[string]
	Nodes, Fields int
	Tiles         int
	// FusedSteps is the most steps in one round of launches.
	FusedSteps int

	tileNodes, halo int
	data            []uint64 // the constant part of the record
}

// Prepare plans a valid problem. It reads neither the state, but for its size, nor the ghost states.
func Prepare(p *kernels.Problem) (*Plan, error) {
	plan, err := Outline(p)
	if err != nil {
		return nil, err
	}
	return plan, plan.fillData(p)
}

// Outline is Prepare without the problem's constants, which is enough for [Plan.StepSeconds] and [Plan.Source].
func Outline(p *kernels.Problem) (*Plan, error) {
	// Positions, a halo beyond the end included, have 32 bits.
	if p.Nodes() > math.MaxInt32/2 {
		return nil, fmt.Errorf("a mesh of %d nodes is too large for a GPU", p.Nodes())
	}
	closure, err := p.Closure()
	if err != nil {
		return nil, err
	}
	discrete := p.Model.Discrete()
	d := &design{
		graph: newGraph(discrete, p.Scheme, p.H), boundary: p.Boundary, tableau: p.Scheme.Tableau(),
		reach: discrete.Reach(p.Scheme), measures: measuresOf(p.Model),
	}
	for _, rate := range discrete.Rates {
		d.rates, d.operators = append(d.rates, d.convert(rate.Explicit)), append(d.operators, d.operator(rate.Operator))
	}
	if d.ends = d.newEnds(closure); d.err != nil {
		return nil, d.err
	}
	d.findExchanges()
	plan := &Plan{design: d, Nodes: p.Nodes(), Fields: len(d.rates)}
	if err := plan.cut(); err != nil {
		return nil, err
	}
	for f, rate := range d.rates {
		fmt.Fprintf(&d.signature, "rate %d %t;", rate.id, d.operators[f] != nil)
	}
	fmt.Fprint(&d.signature, p.Scheme.RK, d.boundary, d.measures, d.run, d.ghostThreads, d.staged)
	plan.Signature = unique.Make(d.signature.String())
	d.known, d.converted, d.constants = nil, nil, nil
	return plan, nil
}

// outputs returns what a stage works out at each node.
func (d *design) outputs() []*node {
	outputs := slices.Clone(d.rates)
	for _, op := range d.operators {
		if op != nil {
			outputs = append(outputs, op.row...)
		}
	}
	return outputs
}

// findExchanges shows each operand of a stencil as soon as it is known, unless its fields will do.
func (d *design) findExchanges() {
	var operands grouped[*node, term]
	walk(d.outputs(), func(n *node) {
		for _, t := range n.terms {
			if t.looksAside() {
				operands.add(t.value, t)
			}
		}
	})
	var shownFields formula.Variables = 1 << model.T
	for _, n := range operands.keys {
		if n.op == formula.Variable && n.index < model.MaxFields {
			shownFields |= n.variables
		}
	}
	for _, operand := range operands.keys {
		for len(d.exchanges) <= operand.level {
			d.exchanges = append(d.exchanges, exchange{spans: map[*node]span{}})
		}
		x := &d.exchanges[operand.level]
		show := func(n *node) {
			s, shown := x.spans[n]
			if !shown {
				x.nodes = append(x.nodes, n)
			}
			for _, t := range operands.values[operand] {
				s = span{min(s.least, t.at, t.less), max(s.greatest, t.at, t.less)}
			}
			x.spans[n] = s
		}
		if operand.level > 0 || operand.variables&^shownFields != 0 || cost(operand) > cheapOperand {
			show(operand)
			continue
		}
		walk([]*node{operand}, func(n *node) {
			if n.op == formula.Variable && n.index < model.MaxFields {
				show(n)
			}
		})
	}
}

// keptSlopes returns the most slopes that a step keeps at once for later stages.
func keptSlopes(t scheme.Tableau) (most int) {
	for stage := range t.A {
		kept := 0
		for j := range stage {
			if slices.ContainsFunc(t.A[stage+1:], func(row []float64) bool { return row[j] != 0 }) {
				kept++
			}
		}
		most = max(most, kept)
	}
	return most
}

// chooseRun takes the longest run that leaves room in the registers, and lays out a thread's shared memory.
func (p *Plan) chooseRun() {
	// Each field has its state, its stage and the sum of its slopes.
	live, widest := p.Fields*(3+keptSlopes(p.tableau)), 0
	for _, x := range p.exchanges {
		live, widest = live+len(x.nodes), max(widest, len(x.nodes))
	}
	// A scan costs the same for a run of any length, so a longer one is worth its registers there.
	run, budget := longestRun-4, runWords
	if p.hasRecurrences() {
		run, budget = longestRun, runWords+20
	}
	p.run, p.liveRuns = run, live
	for p.run > 1 && (p.run > p.Nodes || p.run > 3 && p.run*live > budget) {
		p.run -= 2
	}
	p.threadWords = widest * p.run
	// If there is room for two banks, they take turns, and the barrier of each guards the other.
	if p.blockWords()+maxThreads*(2*p.threadWords+1) <= maxSharedWords {
		p.threadWords *= 2
	}
	for _, op := range p.operators {
		if op != nil && op.band != nil {
			p.threadWords = max(p.threadWords, 2*op.radius)
		}
	}
	p.threadWords |= 1
	if p.boundary != scheme.Periodic && len(p.exchanges) > 0 {
		p.ghostThreads = ceilDiv(p.reach, p.run)
	}
}

// mostThreads returns the size of the largest block.
func (d *design) mostThreads() int {
	return min((maxSharedWords-d.blockWords())/d.threadWords/warp*warp, maxThreads)
}

// cut divides the mesh into tiles. The places at a tile's edge have no true neighbours,
// so each stage spoils reach more of them, and a halo has room for that.
func (p *Plan) cut() error {
	p.chooseRun()
	room := (p.mostThreads() - 2*p.ghostThreads) * p.run
	coupled := slices.ContainsFunc(p.operators, func(op *operator) bool { return op != nil })
	eliminates := slices.ContainsFunc(p.operators, func(op *operator) bool { return op != nil && op.row != nil })
	spoiledByStep := max(len(p.tableau.B)*p.reach, 1)
	window := 0
	if p.ends != nil {
		window = p.ends.window
	}
	p.Tiles, p.tileNodes, p.FusedSteps = 1, p.Nodes, residentSteps
	if p.staged = eliminates || p.Nodes > room && (coupled || 4*(spoiledByStep+window) > room); p.staged {
		p.FusedSteps = 1
	}
	if p.Nodes <= room {
		return nil
	}
	if p.halo = p.reach; !p.staged {
		p.FusedSteps = max(int(haloShare*float64(room))/spoiledByStep, 1)
		p.halo = p.FusedSteps * spoiledByStep
	}
	// The last tile must hold a whole run, and keep its neighbour's halo out of the nodes that an end reads.
	least := p.run
	if p.ends != nil {
		least = p.halo + window
	}
	if room-2*p.halo >= 4*p.run {
		for p.tileNodes = ceilDiv(p.Nodes, ceilDiv(p.Nodes, room-2*p.halo)); p.tileNodes >= least; p.tileNodes-- {
			if (p.Nodes-1)%p.tileNodes+1 >= least {
				p.Tiles = ceilDiv(p.Nodes, p.tileNodes)
				return nil
			}
		}
	}
	return errors.New("the equations take too many derivatives for a GPU's shared memory")
}

// Threads returns the size of a block that holds any of the tiles, in whole warps.
func (p *Plan) Threads() int {
	return ceilDiv(ceilDiv(p.tileNodes+2*p.halo, p.run)+2*p.ghostThreads, warp) * warp
}

// Rounds returns the number of rounds of launches that a stride takes.
func (p *Plan) Rounds(steps int) int { return ceilDiv(steps, p.FusedSteps) }

// Buffer returns which of the two buffers holds the state after a stride, given which held it before.
func (p *Plan) Buffer(before int64, steps int) int64 {
	if p.staged {
		return before
	}
	return (before + int64(p.Rounds(steps))) % 2
}

// Launch is a kernel with the shape of its blocks. Its arguments are the list of tiles,
// the list of strides, the round and the Stage.
type Launch struct {
	Kernel               string
	Threads, SharedBytes int
	Stage                int
	// PerMesh says that it has a block for the first tile of each mesh, and not for every tile.
	PerMesh bool
}

// Round lists the launches of one round, which take FusedSteps steps.
func (p *Plan) Round() []Launch {
	threads := p.Threads()
	shared := ptx.Word * (p.blockWords() + threads*p.threadWords)
	if !p.staged {
		return []Launch{{Kernel: "advance", Threads: threads, SharedBytes: shared}}
	}
	var launches []Launch
	for stage := range p.tableau.B {
		launches = append(launches,
			Launch{"begin_stage", threads, shared, stage, false},
			Launch{"join_tiles", maxThreads, ptx.Word * (sharedCells + maxThreads*joinWords), stage, true})
		if p.ends.responds() {
			launches = append(launches, Launch{"solve_stage", threads, shared, stage, false})
		}
		launches = append(launches, Launch{"end_stage", threads, shared, stage, false})
	}
	return launches
}

// Source returns the module of PTX that holds the plan's launches.
func (p *Plan) Source() string {
	m := ptx.NewModule()
	if p.staged {
		p.writeStaged(m)
	} else {
		p.writeAdvance(m)
	}
	p.writeMeasure(m)
	return m.String()
}

func ceilDiv(a, b int) int { return (a + b - 1) / b }
