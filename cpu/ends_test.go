package cpu

import (
	"math"
	"strings"
	"testing"
	"time"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// BenchmarkEnds reports the speed with each kind of end as a share of that with fixed ends, on 2,000 nodes.
// The two take turns, and each counts its best round. It also reports the share of the automatic step.
func BenchmarkEnds(b *testing.B) {
	const nodes, steps = 2000, 100
	const flood = "u_t + (u^2/(u^2 + 2*(1 - u)^2))_x = 2*u_xx + 20*u_xxt"
	core, err := model.New(model.Definition{Equations: []string{flood}})
	if err != nil {
		b.Fatal(err)
	}
	cubic := model.ViscousDispersive.Model(model.CubicFlux, 2, 16)
	film := model.Lubrication.Model(model.FilmFlux, 0, 300)
	fluid := model.ViscousCapillary.Model(formula.Must("7.2/(3*tau - 1) - 3/tau^2", "tau", nil), 2, 4)
	for _, c := range []struct {
		name  string
		model *model.Model
		ends  [2]string
	}{
		{"cubic-inlet", cubic, [2]string{"u = 0.6; u_x = 0", "outflow"}},
		{"cubic-given", cubic, [2]string{"u = 0.6; u_x = 0", "u = 0.6"}},
		{"cubic-in-time", cubic, [2]string{"u = 0.6 + sin(t/99)/9; u_x = 0", "outflow"}},
		{"cubic-walls", cubic, [2]string{"wall", "wall"}},
		{"film-inlet", film, [2]string{"u = 0.6; u_xx = 0", "outflow"}},
		{"film-walls", film, [2]string{"wall", "wall"}},
		{"fluid-walls", fluid, [2]string{"wall", "wall"}},
		{"core-inlet", core, [2]string{"u = 0.6", "outflow"}},
		{"core-walls", core, [2]string{"wall", "wall"}},
	} {
		b.Run(c.name, func(b *testing.B) {
			must := func(err error) {
				if err != nil {
					b.Fatal(err)
				}
			}
			fixed := kernels.Problem{Model: c.model, Scheme: scheme.Scheme{Order: 6, RK: 4}, H: 1}
			state := []float64{0.6, 0}[:len(c.model.Fields())]
			for _, level := range state {
				values := make([]float64, nodes)
				for i := range values {
					values[i] = level + 0.05*math.Pow(math.Sin(math.Pi*float64(i)/nodes), 2)
				}
				fixed.State = append(fixed.State, values)
			}
			fixed.PinEnds()
			bounds, closed := model.Measure(c.model, 1, fixed.State), fixed
			var ends [2]boundary.End
			for side, text := range c.ends {
				site := boundary.Site{
					Side: boundary.Side(side), X: float64(side * nodes), Until: 1e6,
					State: state, Min: bounds.Min, Max: bounds.Max,
				}
				if strings.Contains(text, "=") {
					ends[side], err = boundary.New(c.model, site, boundary.Given, strings.Split(text, ";"))
				} else {
					ends[side], err = boundary.New(c.model, site, boundary.Rule(text), nil)
				}
				must(err)
			}
			closed.Ends, err = boundary.NewPair(ends[0], ends[1])
			must(err)
			backend, err := New(Available()[0], 1)
			must(err)
			best := [2]time.Duration{time.Hour, time.Hour}
			strides := []kernels.Stride{{Dt: closed.Step(bounds) / 2, Steps: steps}}
			for b.Loop() {
				for i, p := range []kernels.Problem{fixed, closed} {
					batch, err := backend.Load([]kernels.Problem{p})
					must(err)
					start := time.Now()
					must(batch.Advance(strides))
					best[i] = min(best[i], time.Since(start))
					must(batch.Close())
				}
			}
			b.ReportMetric(float64(best[0])/float64(best[1]), "speed-share")
			b.ReportMetric(float64(best[1]-best[0])/steps, "extra-ns/step")
			b.ReportMetric(closed.Step(bounds)/fixed.Step(closed.Ends.Widen(bounds)), "step-share")
		})
	}
}
