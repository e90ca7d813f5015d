package plot

import (
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic"
)

// exactSeries returns a field of an exact solution at a problem's final time, with upright shocks.
func exactSeries(p kinetic.Problem, solution kinetic.ExactSolution, field int) (s Series) {
	const fanIntervals = 200
	add := func(x, value float64) { s.X, s.Y = append(s.X, x), append(s.Y, value) }
	waves := solution.WavesAt(p.Jump, p.TEnd)
	from, to := p.Domain[0], p.Domain[1]
	if len(waves) > 0 {
		from, to = min(from, waves[0].Positions[0]), max(to, waves[len(waves)-1].Positions[1])
	}
	add(from, solution.At(math.Inf(-1), 1)[field])
	for _, w := range waves {
		add(w.Positions[0], w.Left[field])
		for i := 1; i < fanIntervals && w.Kind == kinetic.WaveRarefaction; i++ {
			x := w.Positions[0] + (w.Positions[1]-w.Positions[0])*float64(i)/fanIntervals
			add(x, solution.At(x-p.Jump, p.TEnd)[field])
		}
		add(w.Positions[1], w.Right[field])
	}
	add(to, solution.At(math.Inf(1), 1)[field])
	return s
}

// Riemann draws each field of the exact solutions of a problem, with their waves marked, in a column for each.
func Riemann(p kinetic.Problem, r *kinetic.RiemannResult) Figure {
	const most = 3
	shown := r.Solutions[:min(len(r.Solutions), most)]
	figure := Figure{Title: Describe(p.Model) + ": exact solution at t = " + Number(p.TEnd), Columns: len(shown)}
	for f, field := range p.Model.Fields() {
		for i, solution := range shown {
			series := exactSeries(p, solution, f)
			series.Colour = Black
			panel := Panel{
				X: Axis{Label: "x", Min: p.Domain[0], Max: p.Domain[1]}, Y: Axis{Label: symbol(field)},
				Series: []Series{series},
			}
			if f == 0 && len(r.Solutions) > 1 {
				panel.Title = fmt.Sprintf("solution %d of %d", i+1, len(r.Solutions))
			}
			markWaves(&panel, solution.WavesAt(p.Jump, p.TEnd), f)
			figure.Panels = append(figure.Panels, panel)
		}
	}
	return figure
}

// ProfileOverExact is [Profile], with the nearest exact solution drawn under the run's.
func ProfileOverExact(r *kinetic.Result, c kinetic.Comparison) Figure {
	figure := Profile(r)
	for f := range r.State {
		series := exactSeries(r.Problem, c.Solutions[c.Nearest], f)
		series.Label, series.Colour = "exact, as ε → 0", Blue
		panel := &figure.Panels[f]
		panel.Series = slices.Insert(panel.Series, max(len(panel.Series)-1, 0), series)
	}
	return figure
}
