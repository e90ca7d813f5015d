package kinetic

import (
	"context"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/convergence"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/scheme"
)

// ConvergenceRequest asks for one problem on several meshes and at several orders.
type ConvergenceRequest struct {
	// Problem is completed once, as for the coarsest mesh, so that ε, the domain and the time are the same in every run.
	Problem Problem
	// Nodes lists the meshes. The default is the problem's own, with half and twice as many nodes.
	Nodes []int
	// Orders lists the orders of the stencils. The default is the problem's own.
	Orders []int
	// Reference is the exact solution: for each field, an expression in x and t. Without it, a finer run serves.
	Reference []string
	// Progress, if set, is called often with the share of the work that is done.
	Progress func(share float64)
}

// Convergence is the error of a problem's runs.
type Convergence struct {
	// Problem holds the full settings, with the coarsest mesh and the first order.
	Problem Problem
	Chosen  []Choice
	// Runs has a run for each order and each mesh, from coarse to fine within an order.
	Runs []ConvergenceRun
	// ReferenceNodes is the mesh of the run that served as the reference, at order 10 and wide, or 0 if none did.
	ReferenceNodes int
	Backend        string
	// Notes say what holds the observed order down, and the cure.
	Notes []string
}

// ConvergenceRun is one run of a [Convergence].
type ConvergenceRun struct {
	Order, Nodes int
	H, Dt        float64
	// Error is the largest difference from the reference at the final time, over the nodes
	// and the fields, and MeanError the mean one. They are NaN if the run blew up.
	Error, MeanError float64
	// ObservedOrder is the power of H with which Error fell from the mesh before. It is NaN for the first.
	ObservedOrder float64
	// Seconds is the processor time that the process used during the run.
	Seconds float64
}

// Converge solves a problem on each mesh at each order, one run after another.
// An automatic time step is shortened until its error is a small part of the whole.
func (s *Solver) Converge(ctx context.Context, request ConvergenceRequest) (*Convergence, error) {
	base, nodes, orders, err := request.plan()
	if err != nil {
		return nil, err
	}
	given := request.Problem
	given.Nodes = slices.Max(append([]int{given.Nodes}, request.Nodes...))
	result := &Convergence{Problem: base.Problem, Chosen: base.choices(&given)}
	study := convergence.Study{Engine: s.engine, Progress: request.Progress, Job: base.jobOn}
	if study.Exact, err = base.exactSolution(request.Reference); err != nil {
		return nil, err
	}
	var meshes []convergence.Mesh
	for _, order := range orders {
		for _, n := range nodes {
			meshes = append(meshes, convergence.Mesh{Nodes: n, Scheme: scheme.Scheme{Order: order, RK: base.RK, Wide: base.Wide}})
		}
	}
	found, err := study.Run(ctx, meshes)
	if err != nil {
		return nil, err
	}
	result.ReferenceNodes, result.Backend = found.ReferenceNodes, found.Backend
	for _, r := range found.Runs {
		result.Runs = append(result.Runs, ConvergenceRun{
			Order: r.Scheme.Order, Nodes: r.Nodes, H: r.H, Dt: r.Dt,
			Error: r.Error, MeanError: r.MeanError, ObservedOrder: r.ObservedOrder, Seconds: r.Seconds,
		})
	}
	result.Notes = base.convergenceNotes(found)
	return result, nil
}

func (r ConvergenceRequest) plan() (base *setup, nodes, orders []int, err error) {
	p := r.Problem
	if len(p.Values) > 0 {
		return nil, nil, nil, badInput("initial", "must be an expression, since a table holds the data on one mesh only")
	}
	nodes, orders = slices.Compact(slices.Sorted(slices.Values(r.Nodes))), slices.Compact(slices.Sorted(slices.Values(r.Orders)))
	if len(nodes) > 0 {
		p.Nodes = nodes[0]
	}
	if len(orders) > 0 {
		p.Order = orders[0]
	}
	p.Snapshots, p.History = nil, false
	if p.Tol != 0 {
		return nil, nil, nil, badInput("tol", "chooses its own mesh, so it has no order of convergence to measure")
	}
	if base, err = p.prepare(); err != nil {
		return nil, nil, nil, err
	}
	if len(nodes) == 0 {
		nodes = []int{max(base.Nodes/2, minNodes), base.Nodes, 2 * base.Nodes}
	}
	if len(orders) == 0 {
		orders = []int{base.Order}
	}
	return base, nodes, orders, nil
}

// jobOn returns the march of the whole problem on another mesh.
func (s *setup) jobOn(mesh convergence.Mesh) (march.Job, error) {
	p := s.Problem
	p.Nodes, p.Order, p.Wide = mesh.Nodes, mesh.Scheme.Order, mesh.Scheme.Wide
	if mesh.IsReference {
		p.Dt = 0
	}
	other, err := p.prepare()
	if err != nil {
		return march.Job{}, err
	}
	run := &solveRun{setup: other, stepShare: 1}
	state, err := run.begin()
	return run.job(state), err
}

// exactSolution returns the final value of each field as a function of x, or nil if there are no expressions.
func (s *setup) exactSolution(texts []string) (func(field int, x float64) float64, error) {
	if len(texts) == 0 {
		return nil, nil
	}
	if err := checkFieldCount("reference", s.model, len(texts)); err != nil {
		return nil, err
	}
	exact := make([]*formula.Expr, len(texts))
	for f, text := range texts {
		var err error
		if exact[f], err = (formula.Scope{Variables: []string{"x", "t"}, Params: s.Model.expressionParams()}).Parse(text); err != nil {
			return nil, badInput("reference", "%v", err)
		}
		for i := range s.Nodes {
			if value := exact[f].At([]float64{s.X(i), s.TEnd}); !finite(value) {
				return nil, badInput("reference", "is %g at x = %.6g, t = %g", value, s.X(i), s.TEnd)
			}
		}
	}
	return func(field int, x float64) float64 { return exact[field].At([]float64{x, s.TEnd}) }, nil
}

func (s *setup) convergenceNotes(found *convergence.Findings) (notes []string) {
	note := func(format string, args ...any) {
		if text := fmt.Sprintf(format, args...); !slices.Contains(notes, text) {
			notes = append(notes, text)
		}
	}
	for i, r := range found.Runs {
		isFinest := i+1 == len(found.Runs) || found.Runs[i+1].Scheme != r.Scheme
		order := float64(r.Scheme.Order)
		// An observed order wavers by a few tenths about the true one.
		const slack = 0.5
		switch {
		case math.IsNaN(r.Error):
			note("the run at order %d on %d nodes blew up: %s", r.Scheme.Order, r.Nodes, r.Failure)
		case !isFinest:
		case r.AtRounding:
			note("the finest runs are at the level of rounding error, so their observed order means little")
		case !(r.ObservedOrder < order-slack):
		case found.Exact && r.ObservedOrder < slack:
			note("the error does not fall: check that the reference solves this problem, up to its ends")
		case r.TimeBound:
			note("the error in time holds the order down; try a shorter dt or a higher rk")
		case s.isRiemann() && s.Width == 0 && r.ObservedOrder < order-2-slack:
			note("a sharp step in the data holds the order down to about 2; a width is the cure")
		default:
			derivative := convergence.Reduced(s.model, r.Scheme)
			if derivative > 0 {
				note("the %s derivative holds the order down: its stencil has two orders less than the others, "+
					"and --wide is the cure", [...]string{3: "third", "fourth", "fifth"}[min(derivative, 5)])
			}
			if r.ObservedOrder < order-2-slack || derivative == 0 {
				note("at order %d the observed order is %.1f: the meshes may be too coarse, the data not smooth, "+
					"or the ends may matter", r.Scheme.Order, r.ObservedOrder)
			}
		}
	}
	return notes
}
