package cpu

import (
	"slices"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/formula"
)

// ends imposes a problem's Ends around the kernels, which run as for a fixed boundary. Before a stage it overwrites
// the ghost values beyond the domain; after it, it corrects the nodes that a wall or an operator couples to them.
type ends struct {
	*boundary.Closure
	plan *plan
	work int // the place of the closure's work
	// holds is the place of a flag for each side: 1 if the window reaches that end of the domain.
	holds  int
	places [2][]int // of the nodes in an array, from each end
	stage  int      // that is being planned

	responses []*boundary.Response // for each field, or nil
	residuals int
}

// mostRows bounds the residuals of an end: the radius of an operator.
const mostRows = 16

// newEnds returns nil for a problem without Ends.
func newEnds(p *plan, closure *boundary.Closure, fields int) *ends {
	if closure == nil {
		return nil
	}
	e := &ends{Closure: closure, plan: p, holds: p.reserve(2), residuals: p.reserve(2 * mostRows)}
	work := make([]float64, closure.Work)
	closure.Init(work)
	e.work, e.responses = p.constants(work...), make([]*boundary.Response, fields)
	for f, rate := range p.problem.Model.Discrete().Rates {
		if _, constant := constantOperator(rate.Operator); closure.Couples(f) && (constant || rate.Operator == nil) {
			band := closure.NewBand(f, p.nodes, func(c *formula.Expr) func(int) float64 {
				return func(int) float64 { return c.Value() }
			})
			e.responses[f] = closure.NewResponse(f, band)
		}
	}
	for side, edge := range closure.Edges {
		count := edge.Window
		for _, r := range e.responses {
			if r != nil {
				count = max(count, r.Length(boundary.Side(side)))
			}
		}
		for j := range count {
			e.places[side] = append(e.places[side], p.place([2]int{j, p.nodes - 1 - j}[side]))
		}
	}
	if !closure.Steady() {
		e.add(func(arena []float64) { closure.Begin(arena[e.work:], arena[p.clock], arena[p.clock+1]) })
	}
	if closure.Filters() {
		e.filter()
	}
	return e
}

func (e *ends) filter() {
	p := e.plan
	e.add(func(arena []float64) {
		for side, edge := range &e.Edges {
			if arena[e.holds+side] != 0 {
				edge.Filter(&boundary.View{Data: arena, Starts: p.state, Places: e.places[side]}, arena[p.clock+1])
			}
		}
	})
	for _, array := range p.state {
		p.copySharedNodes(array)
	}
}

func (e *ends) add(run func(arena []float64)) {
	e.plan.add(kernel{run: func(arena []float64, _ *arguments) { run(arena) }}, 0, 0)
}

// locate notes which ends of a mesh a window reaches. At any other the fixed states stand, within the halo.
func (e *ends) locate(arena []float64, start, meshNodes int) {
	if e == nil {
		return
	}
	for side, holds := range [2]bool{start == 0, start+e.plan.nodes == meshNodes} {
		if arena[e.holds+side] = 0; holds {
			arena[e.holds+side] = 1
		}
	}
}

// extend appends the call that gives a stage's input its values beyond the domain.
func (e *ends) extend(in fieldSet) {
	if e == nil {
		return
	}
	p, stage := e.plan, e.stage
	var moves [2][]move
	for f, array := range in {
		for lane := range p.lanes {
			for _, first := range [2]int{-p.reach, p.rows} {
				for row := first; row < first+p.reach; row++ {
					node := p.start(lane) + row
					for side, k := range [2]int{-1 - node, node - p.nodes} {
						if edge := e.Edges[side]; k >= 0 && k < edge.Reach {
							to := array + row*p.lanes + lane
							moves[side] = append(moves[side], move{to, e.work + edge.Ghost(f, k)})
						}
					}
				}
			}
		}
	}
	p.add(kernel{run: func(arena []float64, _ *arguments) {
		view := boundary.View{Data: arena, Starts: in}
		for side, edge := range &e.Edges {
			if arena[e.holds+side] == 0 {
				continue
			}
			view.Places = e.places[side]
			edge.Extend(arena[e.work:], stage, &view)
			for _, m := range moves[side] {
				arena[m.to] = arena[m.from]
			}
		}
	}}, 0, 0)
}

// closingBase returns the base of RK4's last stage, which its kernel does not store.
// It is worked out only at the few nodes that a correction reads.
func (e *ends) closingBase(u, y1, y2, y3 fieldSet) fieldSet {
	if e == nil {
		return nil
	}
	bases := slices.Clone(u)
	for f, r := range e.responses {
		if r == nil || r.Reads(boundary.Left)+r.Reads(boundary.Right) == 0 {
			continue
		}
		places := slices.Concat(e.places[0][:r.Reads(boundary.Left)], e.places[1][:r.Reads(boundary.Right)])
		bases[f] = e.plan.newArray()
		base, u, y1, y2, y3 := bases[f], u[f], y1[f], y2[f], y3[f]
		e.add(func(arena []float64) {
			for _, at := range places {
				first := arena[u+at]
				arena[base+at] = first + (arena[y1+at]-first+2*(arena[y2+at]-first)+(arena[y3+at]-first))/3
			}
		})
	}
	return bases
}

// correct appends the calls that follow out = base + fraction·dt·R, and moves on to the next stage.
func (e *ends) correct(out, base fieldSet, fraction float64) {
	if e == nil {
		return
	}
	stage := e.stage
	e.stage++
	for f, r := range e.responses {
		if r == nil {
			continue
		}
		if !e.takeBackLeaks(r, out[f], base[f], fraction) {
			e.respond(r, out[f], base[f], stage, fraction)
		}
		if max(r.Length(boundary.Left), r.Length(boundary.Right)) >= e.plan.rows-1 {
			e.plan.copySharedNodes(out[f])
		}
	}
}

func (e *ends) respond(r *boundary.Response, out, base, stage int, fraction float64) {
	e.add(func(arena []float64) {
		scale, residuals := fraction*arena[e.plan.clock+1], arena[e.residuals:]
		for side, places := range &e.places {
			if arena[e.holds+side] != 0 {
				r.Residuals(residuals[side*mostRows:], arena[e.work:], boundary.Side(side), stage, scale,
					arena[out:], arena[base:], places)
			}
		}
		for side, places := range &e.places {
			if arena[e.holds+side] != 0 {
				r.Correct(arena[out:], residuals[side*mostRows:], boundary.Side(side), places)
			}
		}
	})
}

// takeBackLeaks is respond for a field whose only response is that of walls to their leaks, and false for any other.
func (e *ends) takeBackLeaks(r *boundary.Response, out, base int, fraction float64) bool {
	type wall struct {
		boundary.Leak
		holds  int
		places []int
	}
	var walls []wall
	for side, places := range e.places {
		if leak, ok := r.Leak(boundary.Side(side)); ok {
			leak.At, leak.Factor = e.work+leak.At, fraction*leak.Factor
			walls = append(walls, wall{leak, e.holds + side, places})
		} else if r.Rows(boundary.Side(side)) > 0 {
			return false
		}
	}
	dt := e.plan.clock + 1
	e.plan.add(kernel{run: func(arena []float64, _ *arguments) {
		for i := range walls {
			if w := &walls[i]; arena[w.holds] != 0 {
				change := w.Factor * arena[dt] * arena[w.At]
				for j, weight := range w.Weights {
					change += weight * (arena[out+w.places[j]] - arena[base+w.places[j]])
				}
				arena[out+w.places[0]] += change
			}
		}
	}}, 0, 0)
	return true
}

// varyingSolver is the plan's, for a field's operator with the ends imposed. Such a mesh is one tile.
func (e *ends) varyingSolver(field int, diagonals []int) solver {
	p, radius := e.plan, len(diagonals)/2
	entries, rates := p.reserve(p.nodes*len(diagonals)), p.reserve(p.nodes)
	scratch := p.reserve(e.Scratch(radius, p.nodes))
	return func(out, base, x int, fraction float64) {
		stage := e.stage
		e.add(func(arena []float64) {
			band := boundary.Band{Radius: radius, Entries: arena[entries:][:p.nodes*len(diagonals)]}
			at := entries
			for lane := range p.lanes {
				for row := range p.start(lane+1) - p.start(lane) {
					for _, diagonal := range diagonals {
						arena[at] = arena[diagonal+row*p.lanes+lane]
						at++
					}
				}
			}
			p.gather(arena[rates:][:p.nodes], arena[x:], 0)
			e.Solve(arena[e.work:], arena[scratch:], stage, field, band, arena[rates:][:p.nodes])
			p.scatter(arena[x:], 0, arena[rates:][:p.nodes])
		})
		p.overRows(p.set.combine[1], p.stepConstants(fraction), base, out, x)
	}
}
