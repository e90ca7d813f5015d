package cpu

import (
	"slices"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	// stripBytes is what the arrays of one strip may take: a little over a common L1 cache, since
	// few of them are in use at once. From 32 to 64 KiB the speed changes by under a tenth.
	stripBytes = 48 << 10
	// A strip has at least minStripRows, or calls and margins would cost more than the cache saves.
	minStripRows = 32
	// maxStrips keeps the list of calls short on a mesh that cannot be tiled.
	maxStrips = 32
)

// output asks for the array in a slot to be set to value. With a base, it is set to base + fraction·dt·value.
type output struct {
	value combination
	slot  int
	base  *node
}

// program takes a window through all its passes strip by strip, so that what
// they hand on stays in the L1 cache. Strips overlap where a stencil needs it.
type program struct {
	*plan
	passes    []*pass
	stripRows int
	scratch   []int // row 0 of each scratch array
	zeros     int
}

// compile chooses the passes for some outputs of one graph, and gives them their arrays.
func (p *plan) compile(outputs []output) *program {
	if p.positions == nil {
		p.positions = map[scheme.Place]int{}
	}
	s := selector{plan: p, done: map[*node]read{}, uses: map[*node]int{}}
	for _, o := range outputs {
		for _, t := range o.value.terms {
			s.countUses(t.node)
		}
	}
	for _, o := range outputs {
		var base read
		if o.base != nil {
			base = s.value(o.base)
		}
		before := len(s.passes)
		result := s.sum(o.value, base, o.base != nil)
		shared := len(o.value.terms) == 1 && s.uses[o.value.terms[0].node] > 1 && s.done[o.value.terms[0].node] == result
		if len(s.passes) == before || result.static || result.shift != 0 || shared {
			result = s.pass(p.set.polynomial[1], constants(false, 0, 1), result)
		}
		result.home, result.place, result.static = inSlot, o.slot, false
	}
	for _, user := range slices.Backward(s.passes) {
		for _, r := range user.reads {
			r.pass.above, r.pass.below = max(r.pass.above, user.above+r.above), max(r.pass.below, user.below+r.below)
		}
	}
	prog := &program{plan: p, passes: slices.DeleteFunc(slices.Clone(s.passes), func(q *pass) bool { return q.static })}
	prog.hoist(slices.DeleteFunc(s.passes, func(q *pass) bool { return !q.static }))
	prog.makeScratch()
	return prog
}

// shareScratch numbers the scratch arrays of some passes, by linear scan, and returns how many there are.
func shareScratch(passes []*pass) (count int) {
	lastUser := map[*pass]*pass{}
	for _, user := range passes {
		for _, r := range user.reads {
			lastUser[r.pass] = user
		}
	}
	var free []int
	for _, user := range passes {
		// A pass may write over an array that it reads for the last time, unless it looks at other rows of it.
		release := func(inPlace bool) {
			for _, r := range user.reads {
				looksAside := func(o read) bool { return o.pass == r.pass && (o.above != 0 || o.below != 0) }
				stillRead := inPlace && slices.ContainsFunc(user.reads, looksAside)
				if r.home == inScratch && lastUser[r.pass] == user && !stillRead {
					free, lastUser[r.pass] = append(free, r.place), nil
				}
			}
		}
		release(true)
		if user.home == inScratch {
			if len(free) == 0 {
				free, count = append(free, count), count+1
			}
			user.place, free = free[len(free)-1], free[:len(free)-1]
		}
		release(false)
	}
	return count
}

// hoist works out the passes that depend on x alone when a window is located, and not at every stage.
func (prog *program) hoist(static []*pass) {
	if len(static) == 0 {
		return
	}
	p := prog.plan
	for _, user := range prog.passes {
		for _, r := range user.reads {
			if r.static && r.home == inScratch {
				r.home, r.place = inArray, p.newArray()
			}
		}
	}
	whole := program{plan: p, passes: static, stripRows: p.rows, zeros: p.newArray()}
	whole.scratch = p.newFields(shareScratch(static))
	p.calls, p.placing = p.placing, p.calls
	whole.emit(nil, 0, p.rows, 0)
	p.calls, p.placing = p.placing, p.calls
}

func (prog *program) makeScratch() {
	count, streamed, margin := shareScratch(prog.passes), map[*pass]bool{}, 0
	for _, q := range prog.passes {
		for _, r := range append([]read{{pass: q}}, q.reads...) {
			if margin = max(margin, r.pass.above, r.pass.below); r.home != inScratch {
				streamed[r.pass] = true
			}
		}
	}
	const group = spareRows + 1 // no kernel overruns a strip that is a multiple of this
	rows := prog.rows + 2*prog.reach
	strips := ceilDiv(rows, max(stripBytes/(8*prog.lanes*(count+len(streamed))), minStripRows))
	if len(prog.passes) == 1 {
		strips = 1
	}
	prog.stripRows = ceilDiv(ceilDiv(rows, min(strips, maxStrips)), group) * group
	newStrip := func() int {
		// The portable stencils read their base as they warm up.
		above := (margin + 2*scheme.MaxRadius) * prog.lanes
		return prog.reserve(above+(prog.stripRows+margin+spareRows)*prog.lanes) + above
	}
	for range count {
		prog.scratch = append(prog.scratch, newStrip())
	}
	for q := range streamed {
		if q.home == inZeros && prog.zeros == 0 {
			prog.zeros = newStrip()
		}
	}
}

// emit appends the program's calls on some rows, with an array for each slot.
func (prog *program) emit(slots []int, first, rows int, fraction float64) {
	constantsAt := make([]int, len(prog.passes))
	for i, q := range prog.passes {
		constantsAt[i] = prog.placeConstants(q, fraction)
	}
	for top := first; top < first+rows; top += prog.stripRows {
		// array returns the place of the strip's first row.
		array := func(q *pass) int {
			switch q.home {
			case inScratch:
				return prog.scratch[q.place]
			case inZeros:
				return prog.zeros
			case inSlot:
				return slots[q.place] + top*prog.lanes
			}
			return q.place + top*prog.lanes
		}
		for i, q := range prog.passes {
			arrays := []int{array(q)}
			for _, r := range q.reads {
				arrays = append(arrays, array(r.pass)+r.shift*prog.lanes)
			}
			prog.addFrom(q.kernel, -q.above, min(prog.stripRows, first+rows-top)+q.above+q.below, constantsAt[i], arrays)
		}
	}
}

func (prog *program) placeConstants(q *pass, fraction float64) int {
	values := make([]float64, len(q.constants))
	at := prog.constants(values...)
	for i, c := range q.constants {
		if values[i] = c.value; c.stepped {
			prog.scaled = append(prog.scaled, perStep{at + i, fraction * c.value})
		}
	}
	if uniform := q.uniform; uniform != nil {
		clock, abscissa, variables := prog.clock, prog.abscissa, prog.reserve(model.T+1)
		prog.add(kernel{run: func(arena []float64, _ *arguments) {
			arena[variables+model.T] = arena[clock] + abscissa*arena[clock+1]
			arena[at] = uniform.At(arena[variables:])
		}}, 0, 0)
	}
	return at
}
