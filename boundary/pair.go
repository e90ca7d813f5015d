package boundary

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Pair is both ends of a domain. It is safe for concurrent use, and keeps the closures that it has built.
type Pair struct {
	ends [2]End
	// lowest and highest bound the values that the conditions give each field.
	lowest, highest [model.MaxFields]float64
	longestStep     float64

	mutex    sync.Mutex
	closures map[closureKey]*Closure
}

type closureKey struct {
	model  *model.Model
	scheme scheme.Scheme
	h      float64
	nodes  int // up to probeNodes, beyond which a closure does not depend on them
}

// NewPair joins two ends.
func NewPair(left, right End) (*Pair, error) {
	if left.Side != Left || right.Side != Right || len(left.State) != len(right.State) {
		return nil, errors.New("a pair needs a left end and a right end of one model")
	}
	p := &Pair{ends: [2]End{left, right}, longestStep: math.Inf(1), closures: map[closureKey]*Closure{}}
	for f := range left.State {
		leftLow, leftHigh := left.Range(f)
		rightLow, rightHigh := right.Range(f)
		p.lowest[f], p.highest[f] = min(leftLow, rightLow), max(leftHigh, rightHigh)
	}
	for _, e := range p.ends {
		for _, c := range e.Conditions {
			p.longestStep = min(p.longestStep, e.stepToFollow(&c))
		}
	}
	return p, nil
}

// End returns one of the ends.
func (p *Pair) End(side Side) *End { return &p.ends[side] }

// stepToFollow returns the longest step that follows a condition's value.
func (e *End) stepToFollow(c *Condition) float64 {
	// A condition can start a flow in a state at rest, whose own stable step says nothing.
	const fewestSteps, radiansInAStep = 100, 0.3
	rate := Condition{Value: c.Value.Partial(model.T)}
	lo, hi, fastest := math.Inf(1), math.Inf(-1), 0.0
	e.eachTime(timeSamples, func(t float64) {
		lo, hi = min(lo, c.At(t)), max(hi, c.At(t))
		if change := math.Abs(rate.At(t)); finite(change) {
			fastest = max(fastest, change)
		}
	})
	if fastest == 0 || lo == hi {
		return e.Until / fewestSteps
	}
	return min(e.Until/fewestSteps, radiansInAStep*(hi-lo)/2/fastest)
}

// Widen returns bounds that also hold the values which the conditions give.
func (p *Pair) Widen(b model.Bounds) model.Bounds {
	for f := range p.ends[Left].State {
		b.Min[f], b.Max[f] = min(b.Min[f], p.lowest[f]), max(b.Max[f], p.highest[f])
	}
	return b
}

// Step is [model.Model.Step] on a mesh with these ends.
func (p *Pair) Step(m *model.Model, s scheme.Scheme, h float64, nodes int, b model.Bounds) float64 {
	step := m.Step(s, h, p.Widen(b))
	if c, err := p.Close(m, s, h, nodes); err == nil {
		step *= min(c.Edges[Left].stepShare, c.Edges[Right].stepShare)
	}
	return min(step, p.longestStep)
}

// FewestNodes returns the size of the smallest mesh that can be closed.
func FewestNodes(m *model.Model, s scheme.Scheme) int {
	const fewest = 16 // as many as the widest fit needs to be stable
	d, nodes := m.Discrete(), fewest
	for _, rate := range d.Rates {
		nodes = max(nodes, 2*operatorRadius(s, rate.Operator))
	}
	return max(nodes, d.Reach(s)+1)
}

// Close returns the closure of an even mesh. The first call for a mesh takes some milliseconds.
func (p *Pair) Close(m *model.Model, s scheme.Scheme, h float64, nodes int) (*Closure, error) {
	key := closureKey{m, s, h, min(nodes, probeNodes)}
	p.mutex.Lock()
	defer p.mutex.Unlock()
	if fewest := FewestNodes(m, s); nodes < fewest {
		return nil, fmt.Errorf("these ends need at least %d nodes, not %d", fewest, nodes)
	}
	if c, known := p.closures[key]; known {
		return c, nil
	}
	if len(m.Fields()) != len(p.ends[Left].State) {
		return nil, fmt.Errorf("the ends have %d fields, and %s has %d",
			len(p.ends[Left].State), m.Name(), len(m.Fields()))
	}
	c, err := newClosure(p, key)
	if err == nil {
		p.closures[key] = c
	}
	return c, err
}

// probeStates returns the states that an end may well meet: its own first, then the extremes of the data.
func (p *Pair) probeStates(side Side) [][]float64 {
	e := &p.ends[side]
	b := p.Widen(model.Bounds{Min: e.Min, Max: e.Max})
	states := [][]float64{e.StateAt(0)}
	for _, extreme := range [][]float64{b.Min[:len(e.State)], b.Max[:len(e.State)]} {
		state := slices.Clone(extreme)
		for f := range state {
			if lo, hi := e.Range(f); lo <= hi {
				state[f] = min(max(state[f], lo), hi)
			}
		}
		if !slices.ContainsFunc(states, func(known []float64) bool { return slices.Equal(known, state) }) {
			states = append(states, state)
		}
	}
	return states
}
