package kinetic

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/plateau"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	defaultTol = 1e-4
	// leastTol is about what rounding leaves of a plateau after a million steps.
	leastTol = 1e-12
	// largestInput keeps the high powers of a state, in lengths and steps, within float64.
	largestInput      = 1e30
	maxFunctionInputs = 1_000_000
)

// functionPlan is a checked request, with its defaults filled in.
type functionPlan struct {
	model   *model.Model
	law     lawRange
	inputs  []float64
	source  shockSource
	method  Method
	schemes []scheme.Scheme // empty if the PDE is not asked for
	tol     float64         // 0 if none was given
	h       float64         // 0 unless the mesh is pinned
}

func (r FunctionRequest) plan() (*functionPlan, error) {
	p := &functionPlan{method: cmp.Or(r.Method, MethodBoth), tol: r.Tol}
	if !slices.Contains([]Method{MethodPDE, MethodWave, MethodBoth}, p.method) {
		return nil, badInput("method", "must be pde, wave or both, not %q", r.Method)
	}
	err := cmp.Or(checkNotNegative("tol", r.Tol), checkNotNegative("c", r.C), checkNotNegative("h", r.H))
	if err != nil {
		return nil, err
	}
	if r.Tol != 0 && r.Tol < leastTol {
		return nil, badInput("tol", "must be at least %g, which is what rounding allows, not %g", leastTol, r.Tol)
	}
	if p.model, p.h, err = r.modelAndSpacing(); err != nil {
		return nil, err
	}
	if p.inputs, p.source, err = r.inputs(p.model); err != nil {
		return nil, err
	}
	p.law = r.Model.rangeOf(p.model)
	if err = p.law.checkRequest(r); err != nil {
		return nil, err
	}
	if p.schemes, err = r.schemes(p.model); err != nil {
		return nil, err
	}
	if p.method == MethodWave {
		p.schemes = nil
	}
	return p, nil
}

func (r FunctionRequest) modelAndSpacing() (m *model.Model, h float64, err error) {
	defaultEps := 1.0
	if r.C > 0 && r.H > 0 {
		if defaultEps = r.C * r.H; !finite(defaultEps) {
			return nil, 0, badInput("c", "c·h is too large to hold")
		}
	}
	if m, err = r.Model.build(defaultEps); err != nil {
		return nil, 0, err
	}
	// A constant in the law changes no solution, and would only cost the runs digits.
	m = m.WithLaw(m.Parts().Law.WithoutConstant())
	terms, h := m.Parts(), r.H
	epsIsOpen := r.Model.EpsIsOpen()
	switch {
	case r.C > 0 && terms.Eps == 0:
		return nil, 0, badInput("c", "is eps/h, and this model has no eps; give h instead")
	case r.C > 0 && h > 0 && math.Abs(r.C*h-terms.Eps) > 1e-9*terms.Eps:
		return nil, 0, badInput("c", "is eps/h, which is %g and not %g; give only one of c and h", terms.Eps/h, r.C)
	case r.C == 0 && h > 0 && epsIsOpen:
		return nil, 0, badInput("h", "means nothing without eps, since only eps/h matters; give eps too, or c")
	case r.C > 0 && h == 0:
		h = terms.Eps / r.C
	}
	if (r.C > 0 || r.H > 0) && !(h >= 1e-60 && h <= 1e60) {
		setting := "h"
		if r.H == 0 {
			setting = "c"
		}
		return nil, 0, badInput(setting, "a spacing of %g is beyond what float64 can hold", h)
	}
	return m, h, nil
}

func (r FunctionRequest) schemes(m *model.Model) ([]scheme.Scheme, error) {
	rk, orders := cmp.Or(r.RK, 4), r.Orders
	if !slices.Contains(scheme.RKOrders, rk) {
		return nil, badInput("rk", "must be 4, 6 or 8, not %d", r.RK)
	}
	if len(orders) == 0 {
		if r.C == 0 && r.H == 0 {
			best := plateau.BestScheme(m, rk)
			best.Wide = best.Wide || r.Wide
			return []scheme.Scheme{best}, nil
		}
		orders = []int{6}
	}
	var schemes []scheme.Scheme
	for _, order := range orders {
		s := scheme.Scheme{Order: order, RK: rk, Wide: r.Wide}
		if err := m.CheckScheme(s); err != nil {
			return nil, badInput("order", "%v", err)
		}
		if slices.Contains(schemes, s) {
			return nil, badInput("order", "lists %d twice", order)
		}
		schemes = append(schemes, s)
	}
	return schemes, nil
}

func checkFunctionInputs(setting string, inputs []float64) error {
	if len(inputs) > maxFunctionInputs {
		return badInput(setting, "lists %d values, and the limit is %d", len(inputs), maxFunctionInputs)
	}
	for _, input := range inputs {
		if size := math.Abs(input); size != 0 && !(size >= 1/largestInput && size <= largestInput) {
			return badInput(setting, "must each be 0 or of a size from %g to %g, but one is %g", 1/largestInput, largestInput, input)
		}
	}
	return nil
}

func (r FunctionRequest) inputs(m *model.Model) ([]float64, shockSource, error) {
	err := cmp.Or(checkFunctionInputs("states", r.States), checkFunctionInputs("speeds", r.Speeds), checkFunctionInputs("jumps", r.Jumps))
	if err != nil {
		return nil, nil, err
	}
	if len(r.Jumps) == 0 && (r.TauLeft != 0 || r.TauRight != 0) {
		return nil, nil, badInput("jumps", "is needed with the left and right volumes, which mean nothing without it")
	}
	if fluid, ok := model.AsFluid(m); ok {
		return r.fluidInputs(fluid)
	}
	switch {
	case len(r.Speeds) > 0:
		return nil, nil, badInput("speeds", "belongs to van-der-waals; %s takes states", m.Name())
	case len(r.Jumps) > 0:
		return nil, nil, badInput("jumps", "belongs to van-der-waals; %s takes states", m.Name())
	case len(r.States) == 0:
		return nil, nil, badInput("states", "is needed: the states at which to find the kinetic function")
	}
	for _, state := range r.States {
		if err := m.CheckRange(state); err != nil {
			return nil, nil, badInput("states", "%v", err)
		}
	}
	return r.States, stateSource{m}, nil
}

func (r FunctionRequest) fluidInputs(m model.Fluid) ([]float64, shockSource, error) {
	switch {
	case len(r.States) > 0:
		return nil, nil, badInput("states", "belongs to the scalar models; the fluid takes speeds or jumps, since one volume may have two partners")
	case len(r.Speeds) > 0 && len(r.Jumps) > 0:
		return nil, nil, badInput("jumps", "stands in place of speeds, so give one of them")
	case len(r.Speeds) > 0:
		return r.Speeds, speedSource{m}, nil
	case len(r.Jumps) == 0:
		return nil, nil, badInput("speeds", "is needed, or else jumps: the places at which to find the fluid's kinetic function")
	case r.Method == MethodWave:
		return nil, nil, badInput("jumps", "sets up Riemann problems, which the wave method does not solve; give speeds")
	}
	source := jumpSource{m, r.TauLeft, r.TauRight}
	if r.TauLeft == 0 || r.TauRight == 0 {
		tauLeft, tauRight, err := plateau.Volumes(m)
		if err != nil {
			return nil, nil, badInput("pressure", "%v", err)
		}
		source.tauLeft, source.tauRight = cmp.Or(r.TauLeft, tauLeft), cmp.Or(r.TauRight, tauRight)
	}
	for i, tau := range []float64{source.tauLeft, source.tauRight} {
		setting := []string{"left", "right"}[i]
		if err := checkNotNegative(setting, tau); err != nil {
			return nil, nil, err
		}
		if err := m.CheckRange(tau); err != nil {
			return nil, nil, badInput(setting, "%v", err)
		}
	}
	if _, err := source.problem(0, nil); err != nil {
		return nil, nil, badInput("left", "%v", err)
	}
	return r.Jumps, source, nil
}
