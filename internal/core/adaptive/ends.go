package adaptive

import (
	"math"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// End is what holds at one end of the domain. If one end is periodic, both are.
type End struct {
	Rule scheme.Boundary
	// State is what a fixed end holds beyond it, or the one that the conditions give at first.
	State []float64
	// Conditions, unless it is nil, replaces the rule. It lists, for each field, expressions in jets and T that are 0
	// at the very end. Beyond the end, a field is the polynomial that meets its conditions and fits the nearest cells.
	Conditions [][]*formula.Expr
	// Closed says of each field, if it is not nil, that its flux through the end is exactly 0.
	Closed []bool
}

// EndOf returns an end of a model with some fields, in the form that this scheme takes.
func EndOf(given *boundary.End, fields int) End {
	switch given.Rule {
	case boundary.Fixed:
		return End{Rule: scheme.Fixed, State: given.State}
	case boundary.Outflow:
		return End{Rule: scheme.Outflow}
	}
	end := End{State: given.StateAt(0), Conditions: make([][]*formula.Expr, fields), Closed: make([]bool, fields)}
	for _, f := range given.Sealed {
		end.Closed[f] = true
	}
	// A condition that mixes fields goes last, to the one of them that has the fewest.
	for _, mixed := range []bool{false, true} {
		for _, c := range given.Conditions {
			if _, _, single := c.Single(); single == mixed {
				continue
			}
			owner, e := -1, c.Value.Scaled(-1)
			for f := range fields {
				for order, weight := range c.Weights[f] {
					e = e.Plus(formula.Var(model.Jet(f, order)).Scaled(weight))
				}
				if c.Order(f) >= 0 && (owner < 0 || len(end.Conditions[f]) < len(end.Conditions[owner])) {
					owner = f
				}
			}
			end.Conditions[owner] = append(end.Conditions[owner], e)
		}
	}
	return end
}

func (e *End) closed(field int) bool { return e.Closed != nil && e.Closed[field] }

// Ramp brings in the conditions smoothly, in case the data does not meet them. Its limit is what the equations mean
// by such data: under u_xxt a layer forms at once, which smoothing the data instead would miss.
type Ramp struct {
	// Time is how long it takes, about, and Spacing resolves the layer that forms meanwhile.
	Time, Spacing float64
	// Offsets holds the values of the conditions on the data, for each side and field. Until they are known it is nil,
	// and the data is extrapolated beyond the ends.
	Offsets [][]float64
}

func (r *Ramp) underWay(t float64) bool { return t < 4*r.Time }

// offsets returns the values of the conditions on the fields that were reconstructed.
func (s *system) offsets() (offsets [][]float64) {
	for side, fields := range s.conditions {
		for _, conditions := range fields {
			values := make([]float64, len(conditions))
			for i, condition := range conditions {
				values[i] = condition.evaluate(&s.atFaces, s.endFace(side), s.endFace(side)+1)[s.endFace(side)]
			}
			offsets = append(offsets, values)
		}
	}
	return offsets
}

// join fills the ghost cells of a periodic domain, in each field of a vector.
func (s *system) join(vector []float64) {
	if !s.periodic() {
		return
	}
	for ; len(vector) > 0; vector = vector[s.cells:] {
		joinEnds(vector[:s.cells], s.reach)
	}
}

func joinEnds(values []float64, reach int) {
	n := len(values)
	copy(values[:reach], values[n-2*reach:])
	copy(values[n-reach:], values[reach:])
}

// inward returns the cell that lies a number of cells inside the outermost ghost of a side.
func (s *system) inward(side, depth int) int {
	if side == 0 {
		return depth
	}
	return s.cells - 1 - depth
}

func (s *system) endFace(side int) int {
	if side == 0 {
		return s.reach
	}
	return s.cells - s.reach
}

// ghostEquation is Σ weights[i]·ū[first+i] = value, or else a condition.
type ghostEquation struct {
	first, count int
	weights      [maxStencil]float64
	value        float64
	condition    *term // whose value is then the offset
}

func (s *system) ghostEquation(side, f, depth int) (g ghostEquation) {
	end, conditions, cell := &s.ends[side], s.conditions[side][f], s.inward(side, depth)
	if s.ramp.Offsets == nil {
		conditions = nil
	}
	switch free := s.reach - len(conditions); {
	case end.Conditions == nil && end.Rule == scheme.Fixed:
		g.first, g.count, g.weights[0], g.value = cell, 1, 1, end.State[f]
	case end.Conditions == nil:
		g.first, g.count, g.weights[0], g.weights[1] = cell-side, 2, 1, -1
	case depth >= free:
		g.condition = conditions[depth-free]
		elapsed := s.t / s.ramp.Time
		g.value = s.ramp.Offsets[side*len(s.fields)+f][depth-free] * math.Exp(-elapsed*elapsed)
	default:
		// A divided difference that vanishes makes the function a polynomial of lower degree.
		level := s.reach + len(conditions)
		g.first, g.count, g.weights[0] = cell-side*level, level+1, 1
		for m := level; m > 0; m-- {
			s.spread(g.weights[:level-m+2], m, g.first)
		}
		own := g.weights[cell-g.first]
		for i := range g.count {
			g.weights[i] /= own
		}
	}
	return g
}

func (s *system) endResiduals(f int, residual, means []float64) {
	if s.periodic() {
		return
	}
	for side := range s.ends {
		for depth := range s.reach {
			g, face := s.ghostEquation(side, f, depth), s.endFace(side)
			if g.condition != nil {
				residual[s.inward(side, depth)] = g.condition.evaluate(&s.atFaces, face, face+1)[face] - g.value
			} else {
				residual[s.inward(side, depth)] = dot(g.weights[:g.count], means[g.first:]) - g.value
			}
		}
	}
}

func (s *system) lineariseEnds(f int) {
	if s.periodic() {
		return
	}
	for side := range s.ends {
		for depth := range s.reach {
			g, face, row := s.ghostEquation(side, f, depth), s.endFace(side), s.inward(side, depth)
			if g.condition == nil {
				s.add(s.stiffness, f, row, f, g.first, 1, g.weights[:g.count])
				continue
			}
			g.condition.differentiate(&s.atFaces, face, face+1)
			s.gather(g.condition, face, f, face)
			s.scatter(f, face, 0, 0, share{row, 1})
		}
	}
}

// guessGhosts gives the ghost cells of a new mesh their values, or under conditions a first guess.
func (s *system) guessGhosts(means []float64) {
	if s.periodic() {
		s.join(means)
		return
	}
	for f := range s.fields {
		values := s.field(means, f)
		for side, end := range s.ends {
			value := values[s.inward(side, s.reach)]
			if end.Conditions == nil && end.Rule == scheme.Fixed {
				value = end.State[f]
			}
			for depth := range s.reach {
				values[s.inward(side, depth)] = value
			}
		}
	}
}

func (s *system) isGhost(cell int) bool { return cell < s.reach || cell >= s.cells-s.reach }

func (s *system) hasConditions() bool {
	return s.ends[0].Conditions != nil || s.ends[1].Conditions != nil
}
