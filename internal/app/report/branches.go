package report

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/model"
)

var fluidBranches = Experiment{
	Name: "vdw-branches", Title: "Several solutions of one Riemann problem",
	Claim: "With two inflections and strong capillarity, one Riemann problem has several solutions whose shocks have travelling-wave profiles.",
	Method: "The paper shows no experiment. We take the rt law at T = 0.9 and α = 100, and follow the travelling waves with 0 to 4 turning points. " +
		"Two fans join each wave to τ_L = 0.55 and to τ_R at the law's outer inflection, which makes it part of the solution for one u_R − u_L.",
	run: func(l *lab) (o outcome) {
		const temperature, left, mostTurns = 0.9, 0.55, 4
		m := fluid(100)
		m.Temperature = temperature
		law := model.RTPressure(temperature)
		right := inflections(law, evenly(1, 5, 41)).last()
		fan := func(from, to float64) float64 {
			return (to - from) * quad.Fixed(func(t float64) float64 { return math.Sqrt(-law.Slope(from + t*(to-from))) }, 0, 1, 16, nil, 0)
		}
		jump := func(p kinetic.Point) float64 {
			return fan(left, p.Minus) - p.Speed*(p.Plus-p.Minus) - fan(p.Plus, right)
		}

		waves := l.exactAtSpeeds(m, evenly(0.24, 0.345, 211))
		states, jumps := panel("travelling waves", "speed s", "τ₊"), panel("the Riemann problem that each solves", "jump in velocity", "τ₊")
		profiles := panel("profiles", "x / ε", "τ")
		var ranges []list
		for turns := range mostTurns + 1 {
			branch := waves.where(func(p kinetic.Point) bool { return p.Branch == turns })
			if len(branch) == 0 {
				continue
			}
			// A branch can fold back in speed, but not in τ₊.
			slices.SortFunc(branch, func(a, b kinetic.Point) int { return cmp.Compare(a.Plus, b.Plus) })
			style := func(x, y list) plot.Series {
				return plot.Series{Label: fmt.Sprintf("turning points: %d", turns), X: x, Y: y, Colour: plot.NthColour(turns)}
			}
			states.Series = append(states.Series, style(branch.speed(), branch.plus()))
			jumps.Series = append(jumps.Series, style(each(branch, jump), branch.plus()))
			profiles.Series = append(profiles.Series, style(l.profile(m, branch[len(branch)/2])))
			ranges = append(ranges, each(branch, jump))
		}
		o.panels, o.columns = []plot.Panel{states, jumps, profiles}, 3

		all := slices.Concat(ranges...)
		tried := evenly(all.least(), all.greatest(), 200)
		solutions := slices.Max(each(tried, func(value float64) float64 { return crossings(ranges, value) }))
		tried = slices.DeleteFunc(tried, func(value float64) bool { return crossings(ranges, value) < solutions })
		where := tried.at(len(tried) / 2)
		o.panels[1].Bands = []plot.Band{{Label: fmt.Sprintf("%g solutions", solutions), From: where, To: where, Colour: plot.Grey}}
		o.inScheme(len(ranges) >= 3, "There are at least three branches of travelling waves: %d have up to %d turning points.", len(ranges), mostTurns)
		o.inScheme(solutions > 1, "Some Riemann problem has several such solutions: u_R − u_L = %.4f has %g.", where, solutions)
		return o
	},
}

// crossings counts how often the curves pass a value.
func crossings(curves []list, value float64) (n float64) {
	for _, curve := range curves {
		for i := 1; i < len(curve); i++ {
			if (curve[i-1] < value) != (curve[i] < value) {
				n++
			}
		}
	}
	return n
}

// profile traces the fluid's wave at a point.
func (l *lab) profile(m kinetic.Model, p kinetic.Point) (x, tau list) {
	waves, err := m.TravellingWaves(kinetic.KnownSpeed, p.Speed)
	var profile kinetic.WaveProfile
	if i := slices.IndexFunc(waves, func(w kinetic.TravellingWave) bool { return w.Turns == p.Branch }); i >= 0 {
		if profile, err = waves[i].Profile(); err == nil {
			return profile.X, profile.Fields[0]
		}
	}
	l.err = cmp.Or(l.err, err)
	return nil, nil
}
