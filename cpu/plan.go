package cpu

import (
	"unsafe"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/scheme"
)

// plan is one Runge-Kutta step of one window, as a list of kernel calls. The
// calls name places in an arena, so any number of workers can share a plan.
type plan struct {
	layout
	set     *kernelSet
	problem kernels.Problem // without its state
	reach   int             // ghost rows on each side of a stage's input

	calls   []call
	placing []call    // work out what depends on x alone, once a window has its positions
	size    int       // of an arena
	preset  []preset  // what an arena holds at the start
	scaled  []perStep // the constants that follow the step
	state   fieldSet
	masks   int
	edges   [][2]int // for each field, the rows that hold a fixed boundary's states

	clock     int                  // the place of the time at which the step starts, which dt follows
	abscissa  float64              // the share of the step at which the stage that is being planned lies
	positions map[scheme.Place]int // the arrays of x that the model reads
	ends      *ends                // or nil
}

// fieldSet is the place of row 0 of an array for each field.
type fieldSet []int

type call struct {
	run        func(arena []float64, args *arguments)
	args       arguments
	arithmetic arithmetic // of each of its passes
}

type preset struct {
	at     int
	values []float64
}

type perStep struct {
	at     int
	factor float64
}

const (
	cacheLine = 8 // float64s
	spareRows = 3 // below the ghost rows, for a kernel that reads ahead or overruns
)

func newPlan(set *kernelSet, problem kernels.Problem, form form, nodes int) (*plan, error) {
	fields := len(problem.State)
	closure, err := problem.Closure()
	if err != nil {
		return nil, err
	}
	problem.State = nil
	p := &plan{layout: newLayout(nodes, set.lanes), set: set, problem: problem, reach: form.reach}
	p.clock = p.reserve(2)
	p.prepareGhosts(fields)
	p.state = p.newFields(fields)
	p.ends = newEnds(p, closure, fields)
	stages, err := form.stages(p)
	if err != nil {
		return nil, err
	}
	if problem.Scheme.RK == 4 {
		p.classicalStep(stages)
	} else {
		p.generalStep(stages, problem.Scheme.Tableau())
	}
	return p, nil
}

// classicalStep keeps the stage values of RK4 in place of the slopes, so that a stage is one pass.
func (p *plan) classicalStep(s stages) {
	u, y1, y2, y3 := p.state, p.newFields(len(p.state)), p.newFields(len(p.state)), p.newFields(len(p.state))
	p.stage(s, y1, u, u, 1.0/2, 0)
	p.stage(s, y2, u, y1, 1.0/2, 1.0/2)
	p.stage(s, y3, u, y2, 1, 1.0/2)
	if s.close != nil {
		p.abscissa = 1
		p.fillGhosts(y3)
		base := p.ends.closingBase(u, y1, y2, y3)
		s.close(u, y1, y2, y3, 1.0/6)
		p.ends.correct(u, base, 1.0/6)
		return
	}
	for f := range u {
		p.overRows(p.set.closingBase, 0, y1[f], u[f], y1[f], y2[f], y3[f])
	}
	p.stage(s, u, y1, y3, 1.0/6, 1)
}

func (p *plan) generalStep(s stages, tableau scheme.Tableau) {
	u, y, zero := p.state, p.newFields(len(p.state)), p.newFields(len(p.state))
	var slopes []fieldSet
	for i, weights := range tableau.A {
		in := u
		if i > 0 {
			in = y
			p.combine(y, u, weights, slopes)
		}
		slopes = append(slopes, p.newFields(len(u)))
		p.stage(s, slopes[i], zero, in, 1, tableau.Abscissa(i))
	}
	p.combine(u, u, tableau.B, slopes)
}

func (p *plan) stage(s stages, out, base, in fieldSet, fraction, abscissa float64) {
	p.abscissa = abscissa
	p.fillGhosts(in)
	s.stage(out, base, in, fraction)
	p.ends.correct(out, base, fraction)
}

// combine sets out = base + Σ weights·slopes.
func (p *plan) combine(out, base fieldSet, weights []float64, slopes []fieldSet) {
	for f := range out {
		arrays, used := []int{base[f], out[f]}, []float64{}
		for j, weight := range weights {
			if weight != 0 {
				arrays, used = append(arrays, slopes[j][f]), append(used, weight)
			}
			if len(used) == len(p.set.combine)-1 || len(used) > 0 && j == len(weights)-1 {
				p.overRows(p.set.combine[len(used)], p.constants(used...), arrays...)
				arrays, used = []int{out[f], out[f]}, nil
			}
		}
	}
}

// reserve returns the place of room for some float64s, on a cache line of its own.
func (p *plan) reserve(count int) int {
	at := p.size
	p.size += ceilDiv(count, cacheLine) * cacheLine
	return at
}

// newArray returns row 0 of an array, with room for ghost rows and for a kernel's warm-up.
func (p *plan) newArray() int {
	above := ceilDiv((3*p.reach+1)*p.lanes, cacheLine) * cacheLine
	return p.reserve(above+(p.rows+p.reach+spareRows)*p.lanes) + above
}

func (p *plan) newFields(count int) fieldSet {
	fields := make(fieldSet, count)
	for f := range fields {
		fields[f] = p.newArray()
	}
	return fields
}

func (p *plan) constants(values ...float64) int {
	at := p.reserve(len(values))
	p.preset = append(p.preset, preset{at, values})
	return at
}

// stepConstants is constants for a list that starts with factor·dt.
func (p *plan) stepConstants(factor float64, rest ...float64) int {
	at := p.constants(append([]float64{0}, rest...)...)
	p.scaled = append(p.scaled, perStep{at, factor})
	return at
}

// add appends a call on a number of rows.
func (p *plan) add(k kernel, rows, constants int, arrays ...int) {
	c := call{run: k.run, args: arguments{ceilDiv(rows, k.overrun+1), constants}}
	copy(c.args[2:], arrays)
	c.arithmetic = k.arithmetic
	p.calls = append(p.calls, c)
}

// overRows appends a call on the window's rows, with the kernel's warm-up before them.
func (p *plan) overRows(k kernel, constants int, arrays ...int) {
	p.addFrom(k, -k.warmUp, p.rows+k.warmUp, constants, arrays)
}

func (p *plan) addFrom(k kernel, first, rows, constants int, arrays []int) {
	p.add(k, rows, constants, arrays...)
	for i := range arrays {
		p.calls[len(p.calls)-1].args[2+i] += first * p.lanes
	}
}

func (p *plan) newArena() []float64 {
	room := make([]float64, p.size+cacheLine)
	skip := -int(uintptr(unsafe.Pointer(&room[0]))/8) & (cacheLine - 1)
	arena := room[skip : skip+p.size]
	for _, block := range p.preset {
		copy(arena[block.at:], block.values)
	}
	return arena
}

func (p *plan) advance(arena []float64, stride kernels.Stride) {
	for _, c := range p.scaled {
		arena[c.at] = c.factor * stride.Dt
	}
	defer restoreSubnormals(flushSubnormals())
	arena[p.clock], arena[p.clock+1] = stride.T, stride.Dt
	for range stride.Steps {
		run(p.calls, arena)
		arena[p.clock] += stride.Dt
	}
}

func run(calls []call, arena []float64) {
	for i := range calls {
		c := &calls[i]
		c.run(arena, &c.args)
	}
}

// locate tells an arena that its window starts at a node of the problem's mesh.
func (p *plan) locate(arena []float64, problem *kernels.Problem, start int) {
	p.ends.locate(arena, start, problem.Nodes())
	if len(p.positions) == 0 {
		return
	}
	for place, array := range p.positions {
		for lane := range p.lanes {
			for row := -p.reach; row < p.rows+p.reach; row++ {
				arena[array+row*p.lanes+lane] = problem.X(start+p.start(lane)+row, place)
			}
		}
	}
	defer restoreSubnormals(flushSubnormals())
	run(p.placing, arena)
}
