package kinetic

import (
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/model"
)

// initialData gives a field's value at a place x of a mesh. It is not called for data that is given at the nodes.
type initialData func(mesh *Problem, field int, x float64) float64

func (d initialData) field(mesh *Problem, f int, values []float64) accuracy.Field {
	at := func(x float64) float64 { return d(mesh, f, x) }
	return accuracy.Field{At: at, Domain: mesh.Domain, Values: values, Periodic: mesh.Boundary == Periodic}
}

// data checks that p has one kind of data, of the shape that m needs.
func (p *Problem) data(m *model.Model) (initialData, error) {
	switch expressions, values := len(p.Initial) > 0, len(p.Values) > 0; {
	case p.isRiemann() && (expressions || values):
		return nil, badInput("initial", "replaces left and right, so give it or them")
	case expressions && values:
		return nil, badInput("initial", "is given both as expressions and as values")
	case !expressions && !values:
		return p.riemannData(m)
	case p.Jump != 0:
		return nil, badInput("jump", "belongs to left and right, not to initial")
	case p.Width != 0:
		return nil, badInput("width", "belongs to left and right, not to initial")
	case expressions:
		return p.expressionData(m)
	}
	return p.givenData(m)
}

func checkFieldCount(setting string, m *model.Model, count int) error {
	if fields := m.Fields(); count != len(fields) {
		return badInput(setting, "%s needs %s, but %d given", m.Name(), strings.Join(fields, ","), count)
	}
	return nil
}

func checkRiemannState(setting string, m *model.Model, state []float64) error {
	if len(state) == 0 {
		return badInput(setting, "is missing: give left and right, or initial")
	}
	if err := checkFieldCount(setting, m, len(state)); err != nil {
		return err
	}
	for _, v := range state {
		if !finite(v) {
			return badInput(setting, "must be finite, but is %g", v)
		}
	}
	if err := checkDatum(m, state[0], roundingShare*math.Abs(state[0])); err != nil {
		return badInput(setting, "%v", err)
	}
	return nil
}

func (p *Problem) riemannData(m *model.Model) (initialData, error) {
	if err := checkRiemannState("left", m, p.Left); err != nil {
		return nil, err
	}
	if err := checkRiemannState("right", m, p.Right); err != nil {
		return nil, err
	}
	if p.hasDomain() && (p.Jump <= p.Domain[0] || p.Jump >= p.Domain[1]) {
		return nil, badInput("jump", "the states meet at %g, which is not inside the domain %g,%g", p.Jump, p.Domain[0], p.Domain[1])
	}
	return func(mesh *Problem, field int, x float64) float64 {
		left, right := mesh.Left[field], mesh.Right[field]
		switch blend := mesh.blend(x - mesh.Jump); blend {
		case -1:
			return left
		case 1:
			return right
		default:
			return left + (right-left)*(1+blend)/2
		}
	}, nil
}

// blend runs from −1 to 1 across the jump. A cell that holds a sharp jump takes its mean, since
// the value at its centre would move the jump, and every wave from it, by up to half a cell.
func (p *Problem) blend(offset float64) float64 {
	const (
		sharp    = 0.25 // the width, in cells, below which the nodes miss the shape of the jump
		rounding = 1e-6 // of a cell
	)
	// From 20 widths on, tanh rounds to ±1.
	if far := 20 * p.Width; math.Abs(offset) > far && math.Abs(offset)*float64(p.Nodes) > p.Domain[1]-p.Domain[0] {
		return math.Copysign(1, offset)
	}
	h := p.spacing()
	switch cells := math.Abs(offset / h); {
	case !p.defaultsSince(2):
		return math.Tanh(offset / max(p.Width, rounding*h))
	case p.Width >= sharp*h:
		return math.Tanh(offset / p.Width)
	case cells < rounding:
		return 0
	case cells > 0.5-rounding:
		return math.Copysign(1, offset)
	}
	return 2 * offset / h
}

func (p *Problem) expressionData(m *model.Model) (initialData, error) {
	if err := checkFieldCount("initial", m, len(p.Initial)); err != nil {
		return nil, err
	}
	formulas := make([]*formula.Formula, len(p.Initial))
	for f, text := range p.Initial {
		var err error
		if formulas[f], err = formula.Parse(text, "x", p.Model.expressionParams()); err != nil {
			return nil, badInput("initial", "%v", err)
		}
	}
	return func(_ *Problem, field int, x float64) float64 { return formulas[field].At(x) }, nil
}

func (p *Problem) givenData(m *model.Model) (initialData, error) {
	if err := checkFieldCount("initial", m, len(p.Values)); err != nil {
		return nil, err
	}
	nodes := len(p.Values[0])
	switch {
	case slices.ContainsFunc(p.Values, func(v []float64) bool { return len(v) != nodes }):
		return nil, badInput("initial", "the fields have different numbers of values")
	case nodes < minNodes:
		return nil, badInput("initial", "needs at least %d nodes, but has %d", minNodes, nodes)
	case p.Nodes != 0 && p.Nodes != nodes:
		return nil, badInput("nodes", "is %d, but the initial data has %d", p.Nodes, nodes)
	case !p.hasDomain():
		return nil, badInput("domain", "is needed with data given at nodes")
	}
	p.Nodes = nodes
	return nil, nil
}

// sample returns the data on a mesh, and refuses values that are not physical.
func (d initialData) sample(mesh *Problem, m *model.Model, threads bulk.Threads) ([][]float64, error) {
	state := mesh.Values
	if len(state) == 0 {
		state = make([][]float64, len(m.Fields()))
		for f := range state {
			values := bulk.Room(mesh.Nodes)
			threads.Each(len(values), func(from, to int) {
				for i := from; i < to; i++ {
					values[i] = d(mesh, f, mesh.X(i))
				}
			})
			state[f] = values
			if len(mesh.Initial) > 0 && mesh.defaultsSince(2) {
				d.field(mesh, f, state[f]).PlaceSteps()
			}
		}
	}
	if mesh.isRiemann() {
		return state, nil
	}
	for f, values := range state {
		for i, v := range values {
			if !finite(v) {
				return nil, badInput("initial", "%s is %g at x = %.6g", m.Fields()[f], v, mesh.X(i))
			}
		}
	}
	lowest, highest := threads.Extremes(state[0])
	ripple := formula.RippleShare * (highest - lowest)
	// A typed equation's check takes too long for every node, so it is shown the extremes.
	every := m.Shape() != model.General
	for i, v := range state[0] {
		if !every && v != lowest && v != highest || i > 0 && v == state[0][i-1] {
			continue
		}
		if err := checkDatum(m, v, ripple); err != nil {
			return nil, badInput("initial", "at x = %.6g, %v", mesh.X(i), err)
		}
	}
	return state, nil
}

// outline is what the defaults need to know of the data.
type outline struct {
	left, right []float64    // the two states that differ most
	bounds      model.Bounds // of the values
	from, to    float64      // the data is constant outside this interval
	detail      float64      // the shortest length over which it varies smoothly, or +Inf
}

func (p *Problem) riemannOutline() outline {
	o := outline{left: p.Left, right: p.Right, from: p.Jump - 8*p.Width, to: p.Jump + 8*p.Width, detail: math.Inf(1)}
	o.bounds.Finite = true
	for f := range p.Left {
		o.bounds.Min[f], o.bounds.Max[f] = min(p.Left[f], p.Right[f]), max(p.Left[f], p.Right[f])
	}
	return o
}

// probeNodes is the size of the mesh on which an expression is looked at before the real one is chosen.
const probeNodes = 4096

// outline looks at the data. An expression with no domain must settle to constants on both sides.
func (d initialData) outline(p Problem, m *model.Model) (outline, error) {
	if p.isRiemann() {
		return p.riemannOutline(), nil
	}
	if len(p.Values) == 0 && (p.Nodes == 0 || p.Nodes > probeNodes || !p.hasDomain()) {
		p.Nodes = probeNodes
	}
	if p.hasDomain() {
		return d.outlineOn(&p, m)
	}
	var found *outline
	for reach := 1.0; reach <= 1<<16; reach *= 2 {
		p.Domain = [2]float64{-reach, reach}
		o, err := d.outlineOn(&p, m)
		if err != nil && found == nil {
			return outline{}, err
		}
		// A wider look may show more data, but it may also step over what a closer one saw.
		if settled := err == nil && o.from < o.to && max(-o.from, o.to) < 0.9*reach; settled &&
			(found == nil || o.from < found.from-reach/8 || o.to > found.to+reach/8) {
			found = &o
		}
	}
	if found == nil {
		return outline{}, badInput("domain", "is needed, unless the initial data varies and then settles to a constant on each side")
	}
	return *found, nil
}

func (d initialData) outlineOn(mesh *Problem, m *model.Model) (outline, error) {
	state, err := d.sample(mesh, m, 1)
	if err != nil {
		return outline{}, err
	}
	o := outline{bounds: model.Measure(m, mesh.spacing(), state), from: math.Inf(1), to: math.Inf(-1), detail: math.Inf(1)}
	for f, values := range state {
		o.left, o.right = append(o.left, o.bounds.Max[f]), append(o.right, o.bounds.Min[f])
		size, steepest, last := o.bounds.Max[f]-o.bounds.Min[f], 0.0, len(values)-1
		for i, v := range values {
			if math.Abs(v-values[0]) > 1e-6*size {
				o.from = min(o.from, mesh.X(i-1))
			}
			if math.Abs(v-values[last]) > 1e-6*size {
				o.to = max(o.to, mesh.X(i+1))
			}
			steepest = max(steepest, math.Abs(values[min(i+1, last)]-v))
		}
		// A step is not a detail to be resolved.
		if steepest > 0 && steepest < size/8 {
			o.detail = min(o.detail, mesh.spacing()*size/steepest)
		}
	}
	return o, nil
}
