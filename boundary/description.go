package boundary

import (
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/nonclassical/kinetic/formula"
)

// Description is an [Edge] as numbers and expressions, for a backend that cannot call its methods, such as a GPU.
// It must not be written to. Nodes count from the end inwards, and ghost nodes from the end outwards.
type Description struct {
	// Conditions include those that the equations imply. A condition's defect is its value at a stage,
	// less Σ Weights[field][0]·(the field's last node).
	Conditions []Condition
	Until      float64 // where a condition has no value beyond this time, it keeps the one that it has here
	Schedule   Schedule
	Filter     *Filter // or nil
	Fields     []FieldDescription
}

// FieldDescription says what an end does to one field.
//
// Ghost k is Constant + Last·u[0] + Σ Nodes[field][j][k]·(field[j] − field[0]) + Σ Defects[i][k]·defect[i].
// That of the time derivative w is Σ Nodes[own field][j][k]·w[j] + Σ Defects[i][k]·(the rate of condition i).
type FieldDescription struct {
	Constant, Last float64
	Nodes          [][][]float64
	Defects        [][]float64
	Guard          *Guard // or nil

	// Sealed says that a wall takes the leak, which is the sum of some terms, back from the last node's explicit rate.
	Sealed bool
	Leak   []LeakTerm
	// MassCorrections are added to the weights of the last nodes in the mass that the wall keeps.
	MassCorrections []float64
}

// LeakTerm is Σ Weights[j]·Operand at the place First+j. Places count as nodes do, and ghost k is at −1−k.
// The operand is in the variables of the model's [model.Discrete]. Beyond the edge's Window, the state reads as constant.
type LeakTerm struct {
	Operand *formula.Expr
	First   int
	Weights []float64
}

// Describe returns what [Closure.Begin], [Edge.Filter] and [Edge.Extend] do at this end.
func (e *Edge) Describe() Description {
	d := Description{Conditions: e.end.Conditions, Until: e.end.Until, Schedule: e.closure.times.describe(), Filter: e.filter}
	for f := range e.extensions {
		field := e.describeGhosts(f)
		if e.guards != nil {
			field.Guard = &e.guards[f]
		}
		if s := e.seals[f]; s != nil {
			if field.Sealed, field.Leak = true, s.terms; e.end.correctsMass(f) {
				field.MassCorrections = endCorrections[:]
			}
		}
		d.Fields = append(d.Fields, field)
	}
	return d
}

func (e *Edge) describeGhosts(own int) (d FieldDescription) {
	x := &e.extensions[own]
	switch {
	case x.blocks != nil:
		d.Last = 1
	case x.sources != nil:
		d.Last = x.sign
	default:
		d.Constant = e.end.State[own]
	}
	d.Nodes, d.Defects = make([][][]float64, len(e.extensions)), make([][]float64, len(e.end.Conditions))
	for i := range d.Defects {
		d.Defects[i] = make([]float64, e.Reach)
	}
	for k := range e.Reach {
		x.eachWeight(own, k, func(field, node int, weight float64) {
			for len(d.Nodes[field]) <= node {
				d.Nodes[field] = append(d.Nodes[field], make([]float64, e.Reach))
			}
			d.Nodes[field][node][k] = weight
		})
		for i := 0; x.given != nil && i < len(d.Defects); i++ {
			d.Defects[i][k] = x.given[k/together][i][k%together]
		}
	}
	return d
}

// Correction is one part of a [Response]. It adds Column[j]·residual to a backend's solution w at node j from the end,
// where the residual is −Σ Nodes[j]·w[j] − Σ Rates[i]·(the rate of condition i) − Leak·leak.
type Correction struct {
	Nodes, Rates []float64
	Leak         float64
	Column       []float64
}

// Describe returns what [Response.Residuals] and [Response.Correct] do at an end.
func (r *Response) Describe(side Side) []Correction {
	e, s := r.closure.Edges[side], &r.sides[side]
	parts := make([]Correction, len(s.columns))
	for row, change := range s.changes {
		parts[row] = Correction{
			Nodes: slices.Clone(change[:s.reads]), Rates: slices.Clone(change[e.Window:]), Column: s.columns[row],
		}
		if row == 0 && e.seals[r.field] != nil {
			parts[row].Leak = 1
		}
	}
	for row, share := range s.shares {
		lead := &parts[s.lead]
		floats.AddScaled(lead.Nodes, share, parts[row].Nodes)
		floats.AddScaled(lead.Rates, share, parts[row].Rates)
		lead.Leak += share * parts[row].Leak
	}
	return parts
}
