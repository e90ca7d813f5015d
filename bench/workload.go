package bench

import (
	"fmt"
	"math"
	"strings"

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
	return []workload{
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
	}
}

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
