package kinetic

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/plateau"
	"github.com/nonclassical/kinetic/internal/core/travel"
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
	model *model.Model // a law in standard form
	eps   float64      // 0 if it has none
	// disperses is false if the regularisation has only first derivatives, so that every moving shock is classical.
	disperses bool
	law       lawRange
	inputs    []float64
	source    shockSource
	method    Method
	schemes   []scheme.Scheme // empty if the PDE is not asked for
	tol       float64         // 0 if none was given
	h         float64         // 0 unless the mesh is pinned
	// mayMove is set if neither the stencils nor a GPU were asked for, so that a moving mesh may stand in for them.
	mayMove bool
}

func (r FunctionRequest) plan() (*functionPlan, error) {
	p := &functionPlan{method: cmp.Or(r.Method, MethodBoth), tol: r.Tol, mayMove: len(r.Orders) == 0}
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
	law, h, err := r.lawAndSpacing()
	if err != nil {
		return nil, err
	}
	// A constant in the flux changes no solution, and would only cost the runs digits.
	p.model = law.Model.WithLaw(law.Flux.WithoutConstant())
	p.h, p.eps, p.disperses = h, viscosityOf(law), law.Order > 1
	if p.inputs, p.source, err = r.inputs(p.model, law); err != nil {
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

// viscosityOf returns the value of eps in the equations, or 0.
func viscosityOf(law *model.Law) float64 { return law.Model.Definition().Params["eps"] }

func (r FunctionRequest) lawAndSpacing() (law *model.Law, h float64, err error) {
	defaultEps := 1.0
	if r.C > 0 && r.H > 0 {
		if defaultEps = r.C * r.H; !finite(defaultEps) {
			return nil, 0, badInput("c", "c·h is too large to hold")
		}
	}
	if law, err = r.law(defaultEps); err != nil {
		return nil, 0, err
	}
	eps, h := viscosityOf(law), r.H
	switch {
	case r.C > 0 && eps == 0:
		return nil, 0, badInput("c", "is eps/h, and this model has no eps; give h instead")
	case r.C > 0 && h > 0 && math.Abs(r.C*h-eps) > 1e-9*eps:
		return nil, 0, badInput("c", "is eps/h, which is %g and not %g; give only one of c and h", eps/h, r.C)
	case r.C == 0 && h > 0 && r.Model.EpsIsOpen():
		return nil, 0, badInput("h", "means nothing without eps, since only eps/h matters; give eps too, or c")
	case r.C > 0 && h == 0:
		h = eps / r.C
	}
	if (r.C > 0 || r.H > 0) && !(h >= 1e-60 && h <= 1e60) {
		setting := "h"
		if r.H == 0 {
			setting = "c"
		}
		return nil, 0, badInput(setting, "a spacing of %g is beyond what float64 can hold", h)
	}
	return law, h, nil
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
			return badInput(setting, "must each be 0 or of a size from %g to %g, but one is %g",
				1/largestInput, largestInput, input)
		}
	}
	return nil
}

// inputs returns the places to evaluate, and how to find a shock of m at each. The typed law gave m.
func (r FunctionRequest) inputs(m *model.Model, typed *model.Law) ([]float64, shockSource, error) {
	err := cmp.Or(checkFunctionInputs("states", r.States), checkFunctionInputs("speeds", r.Speeds),
		checkFunctionInputs("jumps", r.Jumps))
	hasStates, hasSpeeds, hasJumps := len(r.States) > 0, len(r.Speeds) > 0, len(r.Jumps) > 0
	const forSystems = "belongs to a p-system, such as van-der-waals or elastic; %s takes states"
	switch {
	case err != nil:
	case !hasJumps && (r.TauLeft != 0 || r.TauRight != 0):
		err = badInput("jumps", "is needed with the left and right volumes, which mean nothing without it")
	case r.Side != "" && r.Side != KnownLeft && r.Side != KnownRight:
		err = badInput("side", "must be left or right, not %q", r.Side)
	case !typed.System && hasSpeeds:
		err = badInput("speeds", forSystems, m.Name())
	case !typed.System && hasJumps:
		err = badInput("jumps", forSystems, m.Name())
	case hasStates && (hasSpeeds || hasJumps):
		err = badInput("states", "stands in place of speeds or jumps, so give one of them")
	case hasSpeeds && hasJumps:
		err = badInput("jumps", "stands in place of speeds, so give one of them")
	case r.Side != "" && (hasSpeeds || hasJumps):
		err = badInput("side", "belongs to states, not to speeds or jumps")
	case hasSpeeds:
		return r.Speeds, speedSource{m}, nil
	case hasJumps:
		source, err := r.jumpSource(m, typed)
		return r.Jumps, source, err
	case !hasStates && typed.System && r.Side == "":
		err = badInput("speeds", "is needed, or else jumps, or states with a side: the places at which to find "+
			"the kinetic function")
	case !hasStates:
		err = badInput("states", "is needed: the states at which to find the kinetic function")
	case typed.System && r.Side == "":
		err = badInput("states", "needs a side, left or right, in a p-system; or give speeds or jumps")
	}
	if err != nil {
		return nil, nil, err
	}
	for _, state := range r.States {
		if err := m.CheckRange(state); err != nil {
			return nil, nil, badInput("states", "%v", err)
		}
	}
	source := stateSource{m, travel.Left}
	if r.side(typed) == KnownRight {
		source.known = travel.Right
	}
	if typed.System {
		return r.States, systemStateSource{source}, nil
	}
	return r.States, source, nil
}

func (r FunctionRequest) jumpSource(m *model.Model, typed *model.Law) (shockSource, error) {
	if r.Method == MethodWave {
		return nil, badInput("jumps", "sets up Riemann problems, which the wave method does not solve; give speeds")
	}
	source := jumpSource{m, r.TauLeft, r.TauRight, typed.ToStandard([]float64{1, 1})[1]}
	if r.TauLeft == 0 || r.TauRight == 0 {
		tauLeft, tauRight, err := plateau.Volumes(m)
		if err != nil && len(r.Model.Equations) > 0 {
			return nil, badInput("equation", "%v", err)
		} else if err != nil {
			return nil, badInput("pressure", "%v", err)
		}
		source.tauLeft, source.tauRight = cmp.Or(r.TauLeft, tauLeft), cmp.Or(r.TauRight, tauRight)
	}
	for i, tau := range []float64{source.tauLeft, source.tauRight} {
		setting := []string{"left", "right"}[i]
		if !finite(tau) {
			return nil, badInput(setting, "must be finite, but is %g", tau)
		}
		if err := m.CheckRange(tau); err != nil {
			return nil, badInput(setting, "%v", err)
		}
	}
	if _, err := source.problem(0, nil); err != nil {
		return nil, badInput("left", "%v", err)
	}
	// The sign of the dispersion is the same at every speed but 0.
	if err := plateau.CheckSubsonic(m, source.tauLeft, 1); err != nil {
		return nil, badInput("jumps", "cannot be used: %v", err)
	}
	return source, nil
}
