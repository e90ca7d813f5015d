package kinetic

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/adaptive"
	"github.com/nonclassical/kinetic/scheme"
)

// Problem is an initial-value problem. It needs a Model and one kind of data:
// Left and Right, or Initial, or Values. Any other field left at zero gets a default.
type Problem struct {
	Model Model

	// Left and Right are Riemann states, with a value for each of the model's fields.
	Left, Right []float64
	// Jump is where the states meet. They are joined by tanh((x − Jump)/Width), or by a sharp step if Width is zero.
	Jump, Width float64
	// Initial holds an expression in x for each field. It may use the model's Params.
	Initial []string
	// Values holds each field's value at each node, and needs a Domain. It is not copied or written to.
	Values [][]float64

	// Domain is the interval. The default holds the waves until TEnd.
	Domain [2]float64
	// Nodes is the size of the mesh. The default resolves the shocks.
	Nodes int
	// Boundary is Fixed by default.
	Boundary Boundary
	// AtLeft and AtRight replace the rule at an end by conditions, such as "u = 1 + sin(t)" or "u - 2*u_x = 0".
	// They are linear in the fields and their derivatives, hold at the very end, and may use the model's Params.
	AtLeft, AtRight []string

	// Tol, if it is above 0, has the solver choose the mesh and the steps. It bounds the mean absolute error over the
	// domain, and the error of each plateau, as shares of the solution's range, at TEnd and at each snapshot.
	// Nodes is then only the size of an even mesh for the result, which is otherwise on the solver's own nodes.
	// Order and Wide are not used.
	Tol float64

	// Order is that of the stencils: 4, 6 (the default), 8 or 10.
	Order int
	// RK is the order in time: 4 (the default), 6 or 8.
	RK int
	// Wide gives the third derivative the full Order, with one more node on each side.
	Wide bool

	// TEnd is the final time. The default is the last snapshot, or else long enough for the waves to separate.
	TEnd float64
	// Dt is the time step, shortened only to land on TEnd or a snapshot. The default is a stable step that follows the state.
	Dt float64
	// Snapshots are times from 0 to TEnd at which to keep the state.
	Snapshots []float64
	// History asks for the Result's History and Frames. It does not change the solution.
	History bool

	// Defaults is the version of the rules that choose ε, the domain, the nodes and the final time,
	// and that put a jump on the mesh.
	// Zero means [LatestDefaults]. Store it with a problem that is not complete, to get the same one in a later release.
	Defaults int
}

// LatestDefaults is the newest version of the defaults. Version 1 is that of the first release.
const LatestDefaults = 2

// defaultsSince reports whether p takes the rules that came with a version of the defaults.
// The rules of a released version never change: the tests in compat hold them.
func (p *Problem) defaultsSince(version int) bool {
	return cmp.Or(p.Defaults, LatestDefaults) >= version
}

// Complete checks p, and returns it with every default filled in. Completing it again changes nothing.
func (p Problem) Complete() (Problem, error) {
	s, err := p.prepare()
	if err != nil {
		return Problem{}, err
	}
	return s.complete(), nil
}

// Cost checks p, and estimates its work as nodes times steps.
func (p Problem) Cost() (nodeSteps float64, err error) {
	s, err := p.prepare()
	if err != nil {
		return 0, err
	}
	if s.Tol > 0 {
		return float64(len(s.model.Fields())) * adaptive.UsualCost(s.Tol), nil
	}
	return float64(s.Nodes) * s.steps, nil
}

// X returns the position of a node of a complete problem. Nodes are the centres of equal cells.
func (p *Problem) X(node int) float64 {
	// The conversion forbids a fused multiply-add, so that the mesh is the same on every CPU.
	return p.Domain[0] + float64((float64(node)+0.5)*p.spacing())
}

func (p *Problem) spacing() float64 { return (p.Domain[1] - p.Domain[0]) / float64(p.Nodes) }

func (p *Problem) hasDomain() bool { return p.Domain != [2]float64{} }

func (p *Problem) isRiemann() bool { return len(p.Left) > 0 || len(p.Right) > 0 }

func (p *Problem) scheme() scheme.Scheme {
	return scheme.Scheme{Order: p.Order, RK: p.RK, Wide: p.Wide}
}

// checkSettings checks what does not depend on the model, and fills in the constant defaults.
func (p *Problem) checkSettings() error {
	p.Order, p.RK, p.Boundary = cmp.Or(p.Order, 6), cmp.Or(p.RK, 4), cmp.Or(p.Boundary, Fixed)
	a, b := p.Domain[0], p.Domain[1]
	switch {
	case !slices.Contains(scheme.Orders, p.Order):
		return badInput("order", "must be 4, 6, 8 or 10, not %d", p.Order)
	case !slices.Contains(scheme.RKOrders, p.RK):
		return badInput("rk", "must be 4, 6 or 8, not %d", p.RK)
	case p.hasDomain() && !(finite(b-a) && a < b):
		return badInput("domain", "must be two finite numbers, the smaller first, not %g,%g", a, b)
	case p.Nodes != 0 && (p.Nodes < minNodes || p.Nodes > maxNodes):
		return badInput("nodes", "must be from %d to %d, not %d", minNodes, maxNodes, p.Nodes)
	case !p.defaultsSince(1) || p.defaultsSince(LatestDefaults+1):
		return badInput("defaults", "must be a version from 1 to %d, not %d", LatestDefaults, p.Defaults)
	case !finite(p.Jump):
		return badInput("jump", "must be finite, but is %g", p.Jump)
	}
	return cmp.Or(checkNotNegative("width", p.Width), checkNotNegative("t-end", p.TEnd),
		checkNotNegative("dt", p.Dt), p.checkSnapshots())
}

func (p *Problem) checkSnapshots() error {
	if len(p.Snapshots) == 0 {
		return nil
	}
	if len(p.Snapshots) > maxSnapshots {
		return badInput("snapshots", "has %d times, and the limit is %d", len(p.Snapshots), maxSnapshots)
	}
	for _, t := range p.Snapshots {
		if err := checkNotNegative("snapshots", t); err != nil {
			return err
		}
	}
	p.Snapshots = slices.Compact(slices.Sorted(slices.Values(p.Snapshots)))
	last := math.Abs(p.Snapshots[len(p.Snapshots)-1])
	if p.TEnd = cmp.Or(p.TEnd, last); last > p.TEnd {
		return badInput("snapshots", "the time %g is after t-end, %g", last, p.TEnd)
	}
	return nil
}
