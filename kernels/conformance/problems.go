package conformance

import (
	"math"
	"math/rand/v2"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// With this spacing, every term of an equation is of about the same size.
const spacing, eps, beta = 0.7, 0.4, 0.3

// Problems start away from x = 0 and t = 0, so that a backend which forgets either is caught.
const origin, startTime = -3.1, 0.6

func withFlux(flux *formula.Formula) []*model.Model {
	return []*model.Model{model.ViscousDispersive.Model(flux, eps, beta), model.Lubrication.Model(flux, eps, beta), model.CamassaHolm.Model(flux, eps, beta)}
}

func flux(text string) *formula.Formula { return formula.Must(text, "u", nil) }

// usualModels returns each model with its usual law.
func usualModels() []*model.Model {
	return []*model.Model{
		model.ViscousDispersive.Model(model.CubicFlux, eps, beta),
		model.Lubrication.Model(model.FilmFlux, eps, beta),
		model.CamassaHolm.Model(model.CubicFlux, eps, beta),
		model.ViscousCapillary.Model(model.RTPressure(0.9), eps, beta),
	}
}

// modelVariants returns a model for each path that a backend is likely to tune.
func modelVariants() []*model.Model {
	return append(usualModels(),
		model.ViscousDispersive.Model(flux("u^5 - 2*u^3 + 0.3*u^2 + u + 1"), eps, -beta),
		model.ViscousDispersive.Model(flux("u^2/(u^2 + 0.5*(1 - u)^2)"), eps, beta),
		model.ViscousDispersive.Model(flux("u*abs(u)"), 0, beta),
		model.Lubrication.Model(model.CubicFlux, eps, beta),
		model.ViscousCapillary.Model(model.PiecewisePressure(), eps, 0),
	)
}

// everyLaw returns the models under laws that between them use every operation.
func everyLaw() []*model.Model {
	models := []*model.Model{
		model.ViscousCapillary.Model(model.RTPressure(1.005), eps, 0),
		model.ViscousCapillary.Model(model.ZetaPressure(8, 1.4), eps, beta),
		model.ViscousCapillary.Model(model.PiecewisePressure(), eps, beta),
		model.ViscousCapillary.Model(formula.Must("exp(-tau) + 1/tau^5", "tau", nil), eps, beta),
		model.Lubrication.Model(model.FilmFlux, eps, 0),
		model.Lubrication.Model(model.FilmFlux, 0, beta),
		model.Lubrication.Model(model.FilmFlux, 1e-310, 0),
		model.CamassaHolm.Model(model.CubicFlux, eps, 0),
		model.CamassaHolm.Model(model.CubicFlux, eps, 40),
	}
	for _, text := range []string{
		"u", "2", "-u^2/2", "u^7 - u^6 + u", "u^9", "(u - 3)^3/30", "1/(1 + u^2)", "u^4/(1 + u^4)", "u^3/(2 + u^7)",
		"sqrt(1 + u^2)", "exp(u) - 2", "log(2 + u)/3", "3 - abs(u - 0.5)", "min(u, 0.5) + max(u^2, 1 - u)",
		"sin(20*u)/20", "cos(3*u)*u", "tanh(4*u - 2)", "cosh(u)", "(1 + u)^1.5", "2^u", "(1 + u)^u",
		"(2 + sin(u))^-3", "(sin(u) - cos(u))/(exp(u) + sqrt(2 + u)*log(3 + u))",
		"atan(8*u - 4)", "erfc(6*u - 3)", "erf(u)", "floor(5*u - 3)/50 + u", "heaviside(u - 0.5)*(u - 0.5)^2",
		"u > 0.5 ? (u - 0.5)^1.5 : u - 0.5",
	} {
		models = append(models, withFlux(flux(text))...)
	}
	// The data crosses both ends of this law's domain, which are not exact in binary.
	corey := flux("((u - 0.3)/0.4)^2.5/(((u - 0.3)/0.4)^2.5 + 0.5*(1 - (u - 0.3)/0.4)^1.5)")
	_, continued, err := model.ContinueLaw(model.ViscousDispersive.Model(corey, eps, beta), formula.Range{Lo: 0.3, Hi: 0.7})
	if err != nil {
		panic("conformance: " + err.Error())
	}
	models = append(models, withFlux(continued.Parts().Law)...)
	for _, count := range []int{2, 9, 300} {
		models = append(models, withFlux(table(count))...)
	}
	return models
}

func schemes(m *model.Model) []scheme.Scheme {
	var all []scheme.Scheme
	for _, order := range scheme.Orders {
		for _, rk := range scheme.RKOrders {
			for _, wide := range []bool{false, true} {
				if s := (scheme.Scheme{Order: order, RK: rk, Wide: wide}); m.CheckScheme(s) == nil {
					all = append(all, s)
				}
			}
		}
	}
	return all
}

// physical maps a level in [0, 1] to a state that suits the model; the fluid's crosses its elliptic region.
func physical(m *model.Model, field int, level float64) float64 {
	if m.Shape() == model.ViscousCapillary && field == 0 {
		return 0.7 + 4*level*level
	}
	return 0.2 + 0.7*level
}

// shaped returns a problem whose fields take their levels from shape.
func shaped(m *model.Model, s scheme.Scheme, boundary scheme.Boundary, nodes int, shape func(field, node int) float64) kernels.Problem {
	p := kernels.Problem{Model: m, Scheme: s, Boundary: boundary, H: spacing, Origin: origin}
	for f := range m.Fields() {
		values := make([]float64, nodes)
		for i := range values {
			values[i] = physical(m, f, shape(f, i))
		}
		p.State = append(p.State, values)
		p.SetGhosts(f, physical(m, f, shape(f, -1)), physical(m, f, shape(f, nodes)))
	}
	return p
}

// rough returns a problem with random data, on which every weight and ghost value shows.
func rough(m *model.Model, s scheme.Scheme, boundary scheme.Boundary, nodes int) kernels.Problem {
	random := rand.New(rand.NewPCG(uint64(nodes), uint64(s.Order)))
	return shaped(m, s, boundary, nodes, func(int, int) float64 { return random.Float64() })
}

// smooth returns one period of a sine wave.
func smooth(m *model.Model, s scheme.Scheme, nodes int, h float64) kernels.Problem {
	p := shaped(m, s, scheme.Periodic, nodes, func(field, node int) float64 {
		return 0.5 + 0.1*math.Sin(2*math.Pi*float64(node)/float64(nodes)+float64(field))
	})
	p.H = h
	return p
}
