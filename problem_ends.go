package kinetic

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Boundary is the rule at the ends of the domain: one for both, or two from [Sides].
type Boundary string

// The boundary rules.
const (
	// Fixed keeps the initial end states beyond the ends.
	Fixed Boundary = "fixed"
	// Outflow copies each end node outwards, so that waves leave.
	Outflow Boundary = "outflow"
	// Periodic joins the ends.
	Periodic Boundary = "periodic"
	// Wall lets no mass through. It reflects a fluid or a bar, and closes a film or a core.
	Wall Boundary = "wall"
	// Free imposes nothing, at an end where the equations need no condition since every wave leaves.
	Free Boundary = "free"
)

// Sides gives each end its own rule.
func Sides(left, right Boundary) Boundary {
	if left == right {
		return left
	}
	return left + "," + right
}

// rules returns the rule of each end.
func (b Boundary) rules() (rules [2]Boundary, err error) {
	names := strings.Split(string(b), ",")
	for side := range rules {
		rules[side] = Boundary(strings.TrimSpace(names[side*(len(names)-1)]))
		if len(names) > 2 || !slices.Contains([]Boundary{Fixed, Outflow, Wall, Free, Periodic}, rules[side]) {
			return rules, badInput("boundary",
				"must be fixed, outflow, wall, free or periodic, or two of them as LEFT,RIGHT, not %q", b)
		}
	}
	if (rules[0] == Periodic) != (rules[1] == Periodic) {
		return rules, badInput("boundary", "periodic joins the two ends, so it must be the rule of both")
	}
	return rules, nil
}

// domainEnds is what a setup knows of its ends.
type domainEnds struct {
	rules [2]Boundary // empty where conditions replace the rule
	// rule is that of both ends, unless they are closed: by a wall, by conditions or by two rules.
	rule   scheme.Boundary
	closed bool
	sides  *boundary.Pair // if closed
	inlet  *boundary.End  // the end that sends waves into constant data, or nil
}

var conditionSettings = [2]string{"at-left", "at-right"}

func (p *Problem) conditions() [2][]string { return [2][]string{p.AtLeft, p.AtRight} }

// checkBoundary finds the rule of each end.
func (s *setup) checkBoundary() (err error) {
	if s.rules, err = s.Boundary.rules(); err != nil {
		return err
	}
	s.Boundary = Sides(s.rules[0], s.rules[1])
	for side, conditions := range s.conditions() {
		if len(conditions) > 0 && s.Boundary == Periodic {
			return badInput(conditionSettings[side], "needs an end, and a periodic domain has none")
		} else if len(conditions) > 0 {
			s.rules[side] = ""
		}
	}
	for _, rule := range scheme.Boundaries {
		if s.rules == [2]Boundary{Boundary(rule.String()), Boundary(rule.String())} {
			s.rule = rule
			return nil
		}
	}
	if s.closed = true; !s.hasDomain() && (s.imposes(0) || s.imposes(1)) {
		return badInput("domain", "is needed, to say where the walls or the conditions are")
	}
	return nil
}

// imposes reports whether an end is part of the problem, and not just where the mesh stops.
func (s *setup) imposes(side int) bool {
	return !slices.Contains([]Boundary{Fixed, Outflow, Periodic}, s.rules[side])
}

// outlineWithEnds looks at the data, and builds the ends for it. Whatever they feed in counts as data too.
func (s *setup) outlineWithEnds() (err error) {
	if s.outline, err = s.initial.outline(s.Problem, s.model); err != nil || !s.closed || !s.hasDomain() {
		return err
	}
	var ends [2]boundary.End
	for side, conditions := range s.conditions() {
		rule, setting := boundary.Rule(s.rules[side]), "boundary"
		if s.rules[side] == Free {
			rule = boundary.Given
		} else if len(conditions) > 0 {
			rule, setting = boundary.Given, conditionSettings[side]
		}
		if ends[side], err = boundary.New(s.model, s.site(side), rule, conditions); err != nil {
			return badInput(setting, "%v", err)
		}
		if s.TEnd == 0 && !ends[side].Steady() {
			return badInput("t-end", "is needed with a condition that changes in time")
		}
	}
	if s.sides, err = boundary.NewPair(ends[0], ends[1]); err != nil {
		return err
	}
	data := s.outline.bounds
	s.outline.bounds, s.inlet = s.sides.Widen(data), s.findInlet()
	switch fields := len(s.outline.left); {
	case s.inlet != nil:
		states := [2][]float64{s.inlet.State, s.inlet.State}
		states[s.inlet.Side] = s.inlet.StateAt(0)
		s.outline.left, s.outline.right = states[0], states[1]
	case s.outline.bounds != data:
		widened := s.outline.bounds
		s.outline.left, s.outline.right = widened.Max[:fields], widened.Min[:fields]
	}
	return nil
}

func (s *setup) site(side int) boundary.Site {
	site := boundary.Site{
		Side: boundary.Side(side), X: s.Domain[side], Until: cmp.Or(s.TEnd, 1),
		Min: s.outline.bounds.Min, Max: s.outline.bounds.Max, Params: s.Model.expressionParams(),
	}
	mesh := s.Problem
	mesh.Nodes = cmp.Or(mesh.Nodes, probeNodes)
	for f, node := 0, side*(mesh.Nodes-1); f < len(s.outline.left); f++ {
		if len(s.Values) > 0 {
			site.State = append(site.State, s.Values[f][node])
		} else {
			site.State = append(site.State, s.initial(&mesh, f, mesh.X(node)))
		}
	}
	return site
}

// jumpsAt reports whether an end's conditions start at another state than the data has there.
func (s *setup) jumpsAt(side boundary.Side) bool {
	// The data's last node is half a cell from the end, over which smooth data changes by less than this.
	const share = 0.05 // of a field's range
	end, b := s.sides.End(side), s.sides.Widen(s.outline.bounds)
	for f, value := range end.StateAt(0) {
		if math.Abs(value-end.State[f]) > share*(b.Max[f]-b.Min[f]) {
			return true
		}
	}
	return false
}

// findInlet returns the one end that holds another state against constant data, if there is one.
func (s *setup) findInlet() *boundary.End {
	left, right := s.sides.End(boundary.Left), s.sides.End(boundary.Right)
	switch {
	case left.Min != left.Max || !left.Steady() || !right.Steady() || s.jumpsAt(left.Side) == s.jumpsAt(right.Side):
		return nil
	case s.jumpsAt(left.Side):
		return left
	}
	return right
}

// onMesh returns the problem that a backend takes, for a state on any mesh of the domain.
func (s *setup) onMesh(state [][]float64) kernels.Problem {
	h := s.spacing()
	if state != nil {
		h = (s.Domain[1] - s.Domain[0]) / float64(len(state[0]))
	}
	return kernels.Problem{
		Model: s.model, Scheme: s.scheme(), Boundary: s.rule, Ends: s.sides, Origin: s.Domain[0], H: h, State: state,
	}
}

// stableStep returns the automatic step for a state within some bounds.
func (s *setup) stableStep(b model.Bounds) float64 {
	if s.sides == nil {
		return s.model.Step(s.scheme(), s.spacing(), b)
	}
	return s.sides.Step(s.model, s.scheme(), s.spacing(), s.Nodes, b)
}

// checkEnds refuses a mesh that cannot be closed.
func (s *setup) checkEnds() error {
	if s.sides == nil {
		return nil
	}
	if fewest := boundary.FewestNodes(s.model, s.scheme()); s.Nodes < fewest {
		return badInput("nodes", "must be at least %d with walls, conditions or two rules, not %d", fewest, s.Nodes)
	}
	if _, err := s.sides.Close(s.model, s.scheme(), s.spacing(), s.Nodes); err != nil {
		return badInput("boundary", "%v", err)
	}
	return nil
}

// startOn returns the state from which a run on a mesh of the domain starts.
func (s *setup) startOn(nodes int) ([][]float64, error) {
	data, err := s.dataOn(nodes)
	if err != nil || s.sides == nil {
		return data, err
	}
	problem := s.onMesh(slices.Clone(data))
	for f, values := range data {
		problem.State[f] = slices.Clone(values)
	}
	return problem.State, problem.MeetEnds()
}
