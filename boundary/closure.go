package boundary

import (
	"fmt"
	"math"
	"slices"
)

// Closure imposes a [Pair] on an even mesh of cell centres. It is immutable: all that changes is in a slice of
// Work float64s, which its user provides, and fills once by [Closure.Init].
//
// A step starts with [Closure.Begin] and [Edge.Filter].
// At each stage [Edge.Extend] gives the values beyond each end, from which the
// rates follow as in the interior. Then, for each field that [Closure.Couples], the rates next to the ends go through
// [Closure.Solve], or through a [Response] if the operator on them is constant.
type Closure struct {
	Edges [2]*Edge
	Work  int

	closureKey
	fields  int
	presets []preset
	times   schedule
}

type preset struct {
	at    int
	value float64
}

// Edge is one end of a [Closure]. It counts nodes from the end inwards, and ghost nodes from the end outwards.
type Edge struct {
	// Window is the number of nodes that it reads, and Reach the number of ghost nodes.
	Window, Reach int

	closure    *Closure
	end        *End
	extensions []extension // for each field
	guards     []Guard     // for each field; nil if the equations are linear
	seals      []*seal     // for each field, or nil
	filter     *Filter     // or nil
	stepShare  float64     // of the interior's stable step

	// These are places in the work. The values and the rates of the conditions are by stage, then by condition.
	ghosts, values, rates, defects, lastSample int
}

// View says where the nodes next to an end lie: node j of field f is Data[Starts[f]+Places[j]].
type View struct {
	Data           []float64
	Starts, Places []int
}

func newClosure(p *Pair, key closureKey) (*Closure, error) {
	c := &Closure{closureKey: key, fields: len(key.model.Fields())}
	c.times = newSchedule(c)
	for side := range c.Edges {
		e := &Edge{closure: c, end: p.ends[side].withImplied(key.model), stepShare: 1, seals: make([]*seal, c.fields)}
		e.Reach = max(key.model.Discrete().Reach(key.scheme), 1)
		c.Edges[side] = e
	}
	for _, e := range c.Edges {
		if err := e.build(p); err != nil {
			return nil, fmt.Errorf("at the %s end, %w", e.end.Side, err)
		}
	}
	return c, nil
}

func (e *Edge) build(p *Pair) error {
	c, end := e.closure, e.end
	e.Window = max(e.Reach, len(endCorrections))
	for f, rate := range c.model.Discrete().Rates {
		e.Window = max(e.Window, 2*operatorRadius(c.scheme, rate.Operator))
		for _, condition := range end.Conditions {
			if rate.Operator != nil && condition.Order(f) >= 0 && !condition.holdsOnly(f) {
				return fmt.Errorf("a condition on %s may hold no other field, since it has a mixed derivative",
					c.model.Fields()[f])
			}
		}
	}
	if end.fitted() {
		if err := e.chooseFit(p.probeStates(end.Side)); err != nil {
			return err
		}
		e.guards = newGuards(p, e)
		if e.filter = newFilter(e, end.StateAt(0)); e.filter != nil {
			e.Window = max(e.Window, e.filter.nodes())
		}
	} else {
		e.extensions = e.copies()
	}
	for _, x := range e.extensions {
		e.Window = max(e.Window, x.nodes)
	}
	count := len(end.Conditions) * len(c.scheme.Tableau().B)
	e.ghosts, e.values, e.rates = c.reserve(c.fields*e.paddedReach()), c.reserve(count), c.reserve(count)
	e.defects, e.lastSample = c.reserve(len(end.Conditions)), c.reserve(2*len(end.Conditions))
	for i, condition := range end.Conditions {
		c.presets = append(c.presets, preset{e.lastSample + 2*i, math.NaN()})
		for at := i; at < count; at += len(end.Conditions) {
			c.presets = append(c.presets, preset{e.values + at, condition.At(0)})
		}
	}
	for f := range e.seals {
		if end.seals(f) {
			e.seals[f] = newSeal(e, f)
		}
	}
	return nil
}

// fitted reports whether the values beyond the end come from a polynomial.
func (e *End) fitted() bool { return e.Rule == Given || e.Rule == Wall && !e.mirror }

// seals reports whether a field's flux is set to 0. That of a mirror image is 0 by itself.
func (e *End) seals(field int) bool { return !e.mirror && slices.Contains(e.Sealed, field) }

func (c *Condition) holdsOnly(field int) bool {
	for f := range c.Weights {
		if f != field && c.Order(f) >= 0 {
			return false
		}
	}
	return true
}

func (c *Closure) reserve(count int) (at int) {
	at, c.Work = c.Work, c.Work+count
	return at
}

// Init prepares the work for its first use.
func (c *Closure) Init(work []float64) {
	clear(work[:c.Work])
	for _, p := range c.presets {
		work[p.at] = p.value
	}
}

// Ghost returns the place in the work where [Edge.Extend] puts a field's k-th ghost value.
func (e *Edge) Ghost(field, k int) int { return e.ghosts + field*e.paddedReach() + k }

// together is the number of ghost values that are summed in one loop, which hides the latency of an addition.
const together = 3

func (e *Edge) paddedReach() int { return (e.Reach + together - 1) / together * together }

// Extend works out the ghost values of every field at a stage of the step, and what a wall must hold back.
func (e *Edge) Extend(work []float64, stage int, state *View) {
	conditions := e.end.Conditions
	defects := work[e.defects:][:len(conditions)]
	if e.end.fitted() {
		// The fit is taken relative to the last node, so that a constant is extended without rounding.
		for i, value := range work[e.values+stage*len(conditions):][:len(conditions)] {
			for f, start := range state.Starts {
				value -= conditions[i].Weights[f][0] * state.Data[start+state.Places[0]]
			}
			defects[i] = value
		}
	}
	for f := range e.extensions {
		x, ghosts, own := &e.extensions[f], work[e.Ghost(f, 0):][:e.paddedReach()], state.Data[state.Starts[f]:]
		switch {
		case x.blocks != nil:
			x.fit(ghosts, own[state.Places[0]], defects, state)
			if e.guards != nil {
				e.guards[f].limit(ghosts[:e.Reach], own, state.Places[:x.nodes], defects)
			}
		case x.sources != nil:
			for k, node := range x.sources {
				ghosts[k] = x.sign * own[state.Places[node]]
			}
		default:
			for k := range ghosts {
				ghosts[k] = e.end.State[f]
			}
		}
	}
	for _, s := range e.seals {
		if s != nil {
			s.measure(work, stage, state)
		}
	}
}

// extension gives a field's ghost values: from a fit, or as copies of nodes, or else as the end's first state.
type extension struct {
	nodes int // that it reads

	blocks []block
	// given[k/together][i][k%together] is the weight of condition i in ghost k.
	given [][][together]float64

	sources []int
	sign    float64
}

// block holds the weights of one field's nodes, laid out as an extension's given.
type block struct {
	field   int
	weights [][][together]float64
}

// copies returns the extensions of an end that needs no fit.
func (e *Edge) copies() []extension {
	extensions := make([]extension, e.closure.fields)
	for f := range extensions {
		x := &extensions[f]
		switch e.end.Rule {
		case Outflow:
			x.sources, x.sign = make([]int, e.Reach), 1
		case Wall:
			for k := range e.Reach {
				x.sources, x.sign = append(x.sources, k), e.end.Parity[f]
			}
		}
	}
	return extensions
}

func (x *extension) fit(ghosts []float64, last float64, defects []float64, state *View) {
	group := 0
	for ; group+1 < len(x.given); group += 2 {
		x.fitTwoGroups(chunkAt(ghosts, group*together), group, last, defects, state)
	}
	if group < len(x.given) {
		var a, b, c float64
		for i, defect := range defects {
			w := &x.given[group][i]
			a, b, c = a+w[0]*defect, b+w[1]*defect, c+w[2]*defect
		}
		for i := range x.blocks {
			values, weights := state.Data[state.Starts[x.blocks[i].field]:], x.blocks[i].weights[group]
			places := state.Places[:len(weights)]
			first := values[places[0]]
			for j := 1; j < len(weights); j++ {
				v, w := values[places[j]]-first, &weights[j]
				a, b, c = a+w[0]*v, b+w[1]*v, c+w[2]*v
			}
		}
		out := (*[together]float64)(ghosts[group*together:])
		out[0], out[1], out[2] = last+a, last+b, last+c
	}
}

// fitTwoGroups reads each node once for both.
func (x *extension) fitTwoGroups(out *chunk, group int, last float64, defects []float64, state *View) {
	var a, b, c, d, e, f float64
	for i, v := range defects {
		w, z := &x.given[group][i], &x.given[group+1][i]
		a, b, c, d, e, f = a+w[0]*v, b+w[1]*v, c+w[2]*v, d+z[0]*v, e+z[1]*v, f+z[2]*v
	}
	for i := range x.blocks {
		values, near := state.Data[state.Starts[x.blocks[i].field]:], x.blocks[i].weights[group]
		far, places := x.blocks[i].weights[group+1][:len(near)], state.Places[:len(near)]
		first := values[places[0]]
		for j := 1; j < len(near); j++ {
			v, w, z := values[places[j]]-first, &near[j], &far[j]
			a, b, c, d, e, f = a+w[0]*v, b+w[1]*v, c+w[2]*v, d+z[0]*v, e+z[1]*v, f+z[2]*v
		}
	}
	out[0], out[1], out[2], out[3], out[4], out[5] = last+a, last+b, last+c, last+d, last+e, last+f
}

// eachWeight visits the nodes of which ghost k is a sum. A fixed state is no part of it.
func (x *extension) eachWeight(own, k int, visit func(field, node int, weight float64)) {
	if x.sources != nil {
		visit(own, x.sources[k], x.sign)
	}
	for _, b := range x.blocks {
		for node := range b.weights[k/together] {
			visit(b.field, node, b.weights[k/together][node][k%together])
		}
	}
}
