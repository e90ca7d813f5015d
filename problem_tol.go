package kinetic

import (
	"fmt"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/adaptive"
)

// leastSolveTol is the least tolerance that rounding lets two runs show.
const leastSolveTol = 1e-12

// beginTol checks a tolerance. With one, the given Nodes are only those of the output, so they are put aside.
func (s *setup) beginTol() error {
	switch {
	case s.Tol == 0:
		return nil
	case !(s.Tol > 0 && s.Tol < 1):
		return badInput("tol", "is a share of the solution's range, so it must be between 0 and 1, not %g", s.Tol)
	case s.Tol < leastSolveTol:
		return badInput("tol", "%g cannot be met, since rounding errors are larger; the least is %g", s.Tol, leastSolveTol)
	case s.Dt != 0:
		return badInput("dt", "cannot be given with tol, which chooses the steps")
	}
	s.outputNodes, s.Nodes = s.Nodes, 0
	return nil
}

// complete returns the problem with its defaults.
func (s *setup) complete() Problem {
	p := s.Problem
	if p.Tol > 0 {
		p.Nodes = s.outputNodes
	}
	return p
}

// dataAt returns the initial data as a function of x, whatever the mesh.
func (s *setup) dataAt(field int, x float64) float64 {
	switch {
	case len(s.Values) > 0:
		return accuracy.Interpolate(s.Values[field], (x-s.Domain[0])/s.spacing()-0.5, s.Boundary == Periodic)
	case s.isRiemann():
		// On so narrow a domain no cell holds the jump, which is then as sharp as it was given.
		mesh := Problem{Left: s.Left, Right: s.Right, Jump: s.Jump, Width: s.Width, Domain: [2]float64{0, 1e-300}, Nodes: 1}
		return s.initial(&mesh, field, x)
	}
	return s.initial(&s.Problem, field, x)
}

// endState returns the data at an end of the domain, or just inside it if it has no value there, as sin(x)/x at 0.
func (s *setup) endState(side int) []float64 {
	const inside = 1e-9 // of the domain
	state := make([]float64, len(s.model.Fields()))
	for f := range state {
		if state[f] = s.dataAt(f, s.Domain[side]); !finite(state[f]) {
			state[f] = s.dataAt(f, s.Domain[side]+inside*(s.Domain[1-side]-s.Domain[side]))
		}
	}
	return state
}

// adaptiveEnds returns what holds at each end of a moving mesh.
func (s *setup) adaptiveEnds() (ends [2]adaptive.End) {
	for side := range ends {
		if ends[side] = (adaptive.End{Rule: s.rule}); s.sides != nil {
			ends[side] = adaptive.EndOf(s.sides.End(boundary.Side(side)), len(s.model.Fields()))
		}
		// An even mesh holds its last node's state, and this one the state at the very end.
		if ends[side].Conditions == nil {
			ends[side].State = s.endState(side)
		}
	}
	return ends
}

// notice says, of a run on an even mesh that will be unresolved or slow, that a tolerance is the cure.
func (s *setup) notice() string {
	// A core does about this many node-steps in a minute.
	const nodeStepsPerMinute = 1.5e10
	const cure = "; with --tol, such as --tol 1e-4, the mesh follows the fronts, " +
		"which is the cure unless ripples fill the domain"
	if minutes := float64(s.Nodes) * s.steps / nodeStepsPerMinute; minutes > 1 {
		return fmt.Sprintf("%d nodes and %.2g steps will take over a minute on one core", s.Nodes, s.steps) + cure
	}
	if s.isRiemann() && s.sizedByWaves() && s.spacing() > s.estimate().Coarsest {
		return fmt.Sprintf("%d nodes are too few for the shocks that this data can make", s.Nodes) + cure
	}
	return ""
}
