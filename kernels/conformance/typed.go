package conformance

import (
	"errors"
	"math"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// typed tests the models that have no fused kernel.
func (s suite) typed(t *testing.T) {
	batch, err := s.backend(t, 1).Load([]kernels.Problem{rough(usualTypedModels()[0], usualScheme, scheme.Fixed, 9)})
	if errors.Is(err, errors.ErrUnsupported) {
		t.Skip(err)
	}
	check(t, err)
	check(t, batch.Close())
	with := func(models ...[]*model.Model) suite {
		all := slices.Concat(models...)
		return suite{open: s.open, usual: all, variants: all}
	}
	usual, forced := usualTypedModels(), otherTypedModels()[:1]
	conservative := with(usual, conservativeModels())
	t.Run("EveryStencil", with(conservative.usual, otherTypedModels()).everyStencil)
	// Dynamic capillarity and the forced equation have the tiles that are hardest to get right.
	tiled := with(usual[2:3], forced)
	if long() {
		tiled = with(usual, forced)
	}
	t.Run("LargeSizes", tiled.largeSizes)
	t.Run("Reproducible", tiled.reproducible)
	t.Run("ConstantState", conservative.constantState)
	t.Run("Mass", conservative.mass)
	t.Run("OrderInSpace", with(sample(usual, 2, 2)).orderInSpace)
	t.Run("OrderInTime", with(sample(usual, 2, 9), forced).orderInTime)
	t.Run("StableStep", conservative.stableStep)
}

// stencilSchemes returns a scheme for each set of stencils, or in a long run every scheme. The turn picks the methods.
func stencilSchemes(m *model.Model, turn int) []scheme.Scheme {
	return slices.DeleteFunc(schemes(m), func(s scheme.Scheme) bool {
		return !long() && s.RK != []int{4, 6, 4, 4, 8}[(turn+s.Order/2+s.Radius())%5]
	})
}

// everyStencil takes meshes from fewer nodes than lanes to several strips.
func (s suite) everyStencil(t *testing.T) {
	var problems []kernels.Problem
	for turn, m := range s.variants {
		for _, sch := range stencilSchemes(m, turn) {
			i := len(problems)
			nodes := []int{131, 3, 29, 64, 1, 83, 10, 45, 7, 101, 1203}[i%11]
			problems = append(problems, rough(m, sch, scheme.Boundaries[i%3], nodes))
		}
	}
	s.agree(t, sample(problems, 1, 12), 2)
}

// stableStep takes the whole of the model's step on noise, which holds every wave, on a coarse mesh and a fine one.
func (s suite) stableStep(t *testing.T) {
	const steps, noise = 60, 1e-3
	var problems []kernels.Problem
	for turn, m := range s.variants {
		for _, sch := range stencilSchemes(m, turn) {
			p := rough(m, sch, scheme.Periodic, 24)
			for _, values := range p.State {
				for i := range values {
					values[i] = 0.7 + noise*values[i]
				}
			}
			p.H = []float64{spacing, spacing / 20, spacing / 5}[len(problems)%3]
			problems = append(problems, p)
		}
	}
	problems = sample(problems, 1, 12)
	strides := stable(problems, steps)
	for i := range strides {
		strides[i].Dt *= 2
	}
	for i, state := range advance(t, s.backend(t, 1), problems, strides) {
		if moved := distance(state, problems[i].State); !(moved < 10*noise) {
			t.Errorf("%s, h = %g: noise of %g grew to %g", describe(problems[i]), problems[i].H, noise, moved)
		}
	}
}

// typed returns the model of some equations, which have no Shape. They may call a short table f and a long one g.
func typed(equations ...string) *model.Model {
	m, err := model.New(model.Definition{
		Name: strings.Join(equations, ", "), Equations: equations, Params: map[string]float64{"eps": eps, "beta": beta},
		Functions: map[string]*formula.Formula{"f": table(9), "g": table(300)},
	})
	if err != nil {
		panic("conformance: " + strings.Join(equations, ", ") + ": " + err.Error())
	}
	if m.Shape() != model.General {
		panic("conformance: " + m.Name() + " has a fused kernel")
	}
	return m.Over([2]float64{origin, origin + 100}, 1000)
}

func table(count int) *formula.Formula {
	points := make([][2]float64, count)
	for i := range points {
		x := 0.3 + 0.4*float64(i)/float64(count)
		points[i] = [2]float64{x, math.Sin(5*x) / 3}
	}
	f, err := formula.Interpolate(points)
	if err != nil {
		panic("conformance: " + err.Error())
	}
	return f
}

// usualTypedModels returns state-dependent coefficients, Hall MHD, dynamic capillarity, and that with a mobility.
var usualTypedModels = sync.OnceValue(func() []*model.Model {
	return []*model.Model{
		typed("u_t + (u^3)_x = eps*((1 + u^2)*u_x)_x + beta*((1 + u^2/2)*(exp(u/2)*u_x)_x)_x"),
		typed("v_t + ((v^2 + w^2)*v)_x = eps*v_xx + beta*w_xx", "w_t + ((v^2 + w^2)*w)_x = eps*w_xx - beta*v_xx"),
		typed("u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = eps*u_xx + beta*u_xxt"),
		typed("u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = (u^2*(1 - u)^2/(u^2 + 2*(1 - u)^2)*(eps*u_x + 9*beta*u_xt))_x"),
	}
})

// conservativeModels returns conservation laws, free of x and t, that between them take every difference.
var conservativeModels = sync.OnceValue(func() []*model.Model {
	return []*model.Model{
		typed("u_t + u*u_x + u_xxx = beta*u_xxxxx"),
		typed("u_t + u*u_x + u_xx + u_xxxx = 0"),
		typed("h_t + (h^2 - h^3)_x = -((h^3 + 0.1*h^2)*h_xxx)_x"),
		typed("u_t = ((1 + u)*u_x)_xx - ((1 + u^2)*u_x)_xxx + eps*u_xx"),
		typed("u_t = (u*u_x)_xxxx/9 + (u^2*u_xxxx)_x/9 - u_xxxx"),
		typed("u_t = eps*u_xx - (u*u_xxx + u_x*u_xx/9)_x"),
		typed("u_t + u_x + u*u_x = u_xxt"),
		typed("u_t + (u^2)_x + 0.2*u_xt = eps*u_xx + beta*u_xxt"),
		typed("u_t + exp(-u^2)*u_x = eps*((1 + u)*u_x)_x"),
		typed("h_t + q_x = eps*h_xx", "q_t + (q^2/h + h^2/2)_x = eps*(h*(q/h)_x)_x"),
		typed("a_t + (a*b)_x = eps*a_xx", "b_t + c_x = eps*b_xx + b_xxt", "c_t + (b + d^2/9)_x = eps*(a*c_x)_x",
			"d_t + (d^3)_x = eps*d_xx + (a*d_xt)_x"),
	}
})

// otherTypedModels returns equations with sources, coefficients in x and t, tables, and operators of every kind.
// The first is forced in x and t.
var otherTypedModels = sync.OnceValue(func() []*model.Model {
	return []*model.Model{
		typed("u_t + (u^2)_x = eps*u_xx + sin(x - 2*t)/3 + exp(-t)*cos(x)^2 - u^3*cos(t) + (sin(x))_xx"),
		typed("u_t = u*(1 - u)"),
		typed("u_t = 1"),
		typed("u_t = sin(x)", "v_t = u", "w_t = cos(t)"),
		typed("u_t + ((1 + sin(x)/2)*u)_x = ((2 + cos(x))*(1 + sin(t)/2)*u_x)_x/5 + tanh(x)^3 + x*u/1e5"),
		typed("u_t + f(u)_x = ((1 + g(u))*u_x)_x + f(u_x)"),
		typed("u_t = (u > 0.5 ? (u - 0.5)^1.5 : 0)*u_x + (sqrt(1 + u_x^2)*u_x)_x/3 + min(u, 0.5)*atan(u_x) - u^9"),
		typed("u_t = u*v + u_x*v_x/9 + u*v_x + v*u_x + u^2 - v^3 - u - 2*v + u_x + v_xx/9 + u_xx + 0.1",
			"v_t = v_xx - u/(1 + v)"),
		typed("(1 + u^2)*u_t + u*u_x = eps*u_xx"),
		typed("u_t + 0.2*u_xt + u*u_x = eps*u_xx"),
		typed("u_t + u*u_x = eps*u_xx + u*u_xxt + 0.1*u*u_xt"),
		typed("u_t + u*u_x = ((2 + sin(x))*u_xt)_x + sin(t)"),
		typed("u_t + u*u_x = (2 + sin(t))*u_xxt"),
	}
})
