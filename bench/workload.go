package bench

import (
	"fmt"
	"math"
	"strings"
	"sync"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// workload is a periodic problem with h = 1, under RK4. One with a baseline is the problem that its C program solves.
type workload struct {
	name  string
	model *model.Model
	dt    float64
	// initial returns a field's value at a phase from 0 to 1 along the mesh.
	initial func(field int, phase float64) float64
	// stageCost counts the operations at one node in one stage of the plain scheme, by its radius.
	stageCost func(radius int) operations
	source    string // of the C baseline, if there is one
	define    string
}

// operations counts float64 instructions: fused multiply-adds, and the rest.
type operations struct{ fused, plain int }

func sine(mean, amplitude float64) func(int, float64) float64 {
	return func(_ int, phase float64) float64 { return mean + amplitude*math.Sin(2*math.Pi*phase) }
}

// pulse is one hump on a quarter of the mesh. The rest is a tail of subnormal
// numbers, as is left where data has decayed almost to zero.
func pulse(_ int, phase float64) float64 {
	if phase < 0.25 {
		return math.Sin(4 * math.Pi * phase)
	}
	return 1e-310 * phase
}

func cubicWorkload(name string, flux *formula.Formula, law operations) workload {
	return workload{
		name: name, model: model.ViscousDispersive.Model(flux, 5, 25), dt: 0.002, initial: sine(0.3, 1),
		stageCost: func(r int) operations { return operations{4*r + 1 + law.fused, law.plain} },
	}
}

func fluidWorkload(name string, pressure *formula.Formula, law operations, define string) workload {
	fields := []func(int, float64) float64{sine(1.6, 0.8), sine(0, 0.2)}
	return workload{
		name: name, model: model.ViscousCapillary.Model(pressure, 5, 25), dt: 0.002, source: "fluid_rk4.c", define: define,
		initial:   func(field int, phase float64) float64 { return fields[field](field, phase) },
		stageCost: func(r int) operations { return operations{4*r + 1 + law.fused, 4*r + law.plain} },
	}
}

func workloads() []workload {
	cubic := cubicWorkload("cubic", model.CubicFlux, operations{0, 2})
	decaying := cubic
	cubic.source = "cubic_rk4.c"
	decaying.name, decaying.initial = "decaying", pulse
	return append([]workload{
		cubic,
		{
			name: "thin-film", model: model.Lubrication.Model(model.FilmFlux, 0.1, 1), dt: 0.2, initial: sine(0.4, 0.2), source: "film_rk4.c",
			stageCost: func(r int) operations { return operations{2*r + 1, 2*r + 2} },
		},
		{
			name: "camassa-holm", model: model.CamassaHolm.Model(model.CubicFlux, 5, 25), dt: 0.002, initial: sine(0.3, 0.2),
			source: "camassa_holm_rk4.c", stageCost: func(r int) operations { return operations{5*r + 2, 3*r + 4} },
		},
		fluidWorkload("van-der-waals", model.RTPressure(1.005), operations{1, 5}, ""),
		fluidWorkload("zeta", model.ZetaPressure(8, 1.4), operations{2, 5}, "ZETA"),
		fluidWorkload("piecewise", model.PiecewisePressure(), operations{4, 6}, "PIECEWISE"),
		cubicWorkload("quintic", formula.Must("u^5 - 1.5*u^3 + 0.5*u", "u", nil), operations{2, 2}),
		cubicWorkload("buckley-leverett", formula.Must("u^2/(u^2 + 0.5*(1 - u)^2)", "u", nil), operations{1, 4}),
		cubicWorkload("rational", formula.Must("u^4/(u^4 + 0.5*(1 - u)^4)", "u", nil), operations{1, 6}),
		decaying,
	}, typedWorkloads()...)
}

func typed(equations ...string) *model.Model {
	m, err := model.New(model.Definition{Equations: equations, Params: map[string]float64{"eps": 5, "beta": 25}})
	if err != nil {
		panic("bench: " + err.Error())
	}
	return m
}

// typedWorkloads are equations without a fused kernel.
var typedWorkloads = sync.OnceValue(func() []workload {
	hallFields := []func(int, float64) float64{sine(0.3, 1), sine(0.5, -0.4)}
	return []workload{{
		name: "state-dependent", source: "state_dependent_rk4.c", dt: 0.002, initial: sine(0.3, 1),
		model:     typed("u_t + (u^3)_x = eps*((1 + u^2)*u_x)_x + beta*((1 + u^2/2)*(exp(u/2)*u_x)_x)_x"),
		stageCost: func(r int) operations { return operations{5*r + 18, 5*r + 8} },
	}, {
		name: "hall-mhd", source: "hall_rk4.c", dt: 0.002,
		model:     typed("v_t + ((v^2 + w^2)*v)_x = eps*v_xx + 3*w_xx", "w_t + ((v^2 + w^2)*w)_x = eps*w_xx - 3*v_xx"),
		initial:   func(field int, phase float64) float64 { return hallFields[field](field, phase) },
		stageCost: func(r int) operations { return operations{4*r + 5, 4*r + 5} },
	}, {
		name: "dynamic-capillarity", source: "capillarity_rk4.c", dt: 0.002, initial: sine(0.5, 0.4),
		model:     typed("u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = eps*u_xx + beta*u_xxt"),
		stageCost: func(r int) operations { return operations{4*r + 2, 2*r + 5} },
	}}
})

// Models lists the names that Case.Model may have.
func Models() []string {
	var names []string
	for _, w := range workloads() {
		names = append(names, w.name)
	}
	return names
}

func findWorkload(name string) (workload, error) {
	for _, w := range workloads() {
		if w.name == name {
			return w, nil
		}
	}
	return workload{}, fmt.Errorf("must be one of %s, not %q", strings.Join(Models(), ", "), name)
}

func (w workload) problem(order, nodes int) kernels.Problem {
	p := kernels.Problem{Model: w.model, Scheme: scheme.Scheme{Order: order, RK: 4}, Boundary: scheme.Periodic, H: 1}
	for f := range w.model.Fields() {
		values := make([]float64, nodes)
		for i := range values {
			values[i] = w.initial(f, (float64(i)+0.5)/float64(nodes))
		}
		p.State = append(p.State, values)
	}
	return p
}
