package kernels

import (
	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// Closure returns what imposes the problem's Ends on its mesh, or nil if it has none.
func (p *Problem) Closure() (*boundary.Closure, error) {
	if p.Ends == nil {
		return nil, nil
	}
	return p.Ends.Close(p.Model, p.Scheme, p.H, p.Nodes())
}

// Step returns a stable time step for a state within b, which allows for the problem's ends.
func (p *Problem) Step(b model.Bounds) float64 {
	if p.Ends == nil {
		return p.Model.Step(p.Scheme, p.H, b)
	}
	return p.Ends.Step(p.Model, p.Scheme, p.H, p.Nodes(), b)
}

// MeetEnds changes the State, which is taken for initial data, by the layer that forms at once
// where an equation with a term such as u_xxt does not meet its conditions. It leaves any other as it is.
func (p *Problem) MeetEnds() error {
	if err := p.Validate(); err != nil || p.Ends == nil {
		return err
	}
	var e *equations
	for f, rate := range p.Model.Discrete().Rates {
		if rate.Operator == nil {
			continue
		}
		if e == nil {
			e = newEquations(p)
		}
		e.differentiate(p.State, 0, 0)
		e.ends.Meet(f, e.band(f), p.State)
	}
	return nil
}

// closedEnds is a closure with its work.
type closedEnds struct {
	*boundary.Closure
	work, scratch []float64
	bands         [model.MaxFields]*boundary.Band // those that are constant
}

// newClosedEnds returns nil for a valid problem without Ends.
func newClosedEnds(p *Problem) *closedEnds {
	closure, _ := p.Closure()
	if closure == nil {
		return nil
	}
	c := &closedEnds{Closure: closure, work: make([]float64, closure.Work)}
	c.Init(c.work)
	return c
}

// window returns a copy of the nodes next to an end, and where each lies in a field.
func (c *closedEnds) window(side int, state [][]float64) (view *boundary.View, node func(j int) int) {
	view, node = &boundary.View{}, func(j int) int { return [2]int{j, len(state[0]) - 1 - j}[side] }
	for j := range c.Edges[side].Window {
		view.Places = append(view.Places, j)
	}
	for _, values := range state {
		view.Starts = append(view.Starts, len(view.Data))
		for j := range view.Places {
			view.Data = append(view.Data, values[node(j)])
		}
	}
	return view, node
}

func (c *closedEnds) filter(state [][]float64, dt float64) {
	for side, edge := range c.Edges {
		view, node := c.window(side, state)
		edge.Filter(view, dt)
		for f, start := range view.Starts {
			for j := range view.Places {
				state[f][node(j)] = view.Data[start+j]
			}
		}
	}
}

// extendEnds replaces the values beyond the ends by those of the closure.
func (e *equations) extendEnds(state [][]float64, stage int) {
	for side, edge := range e.ends.Edges {
		view, node := e.ends.window(side, state)
		edge.Extend(e.ends.work, stage, view)
		for f := range state {
			for k := range e.pad {
				e.variables[f][e.pad+node(-1-k)] = e.ends.work[edge.Ghost(f, k)]
			}
		}
	}
}

// band returns the operator on a field's time derivative, at the state that was last differentiated.
func (e *equations) band(field int) boundary.Band {
	if known := e.ends.bands[field]; known != nil {
		return *known
	}
	constant := true
	band := e.ends.NewBand(field, e.problem.Nodes(), func(coefficient *formula.Expr) func(int) float64 {
		values := e.evaluate(coefficient)
		constant = constant && coefficient.Op() == formula.Const
		return func(place int) float64 { return values[place+e.pad] }
	})
	if constant {
		e.ends.bands[field] = &band
	}
	return band
}

// solveWithEnds replaces a field's explicit rates by its time derivative.
func (e *equations) solveWithEnds(field, stage int, rates []float64) {
	if !e.ends.Couples(field) {
		return
	}
	band := e.band(field)
	if size := e.ends.Scratch(band.Radius, len(rates)); len(e.ends.scratch) < size {
		e.ends.scratch = make([]float64, size)
	}
	e.ends.Solve(e.ends.work, e.ends.scratch, stage, field, band, rates)
}
