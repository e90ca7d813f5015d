package report

import (
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

func camassaHolm(alpha float64) kinetic.Model {
	return kinetic.Model{Equation: kinetic.CamassaHolm, Alpha: alpha}
}

func labelled(label string, style plot.Line, s plot.Series) plot.Series {
	s.Label, s.Line = label, style
	return s
}

var camassaHolmLarge = Experiment{
	Name: "camassa-holm-large", Title: "Camassa–Holm against the cubic model, for large states",
	Figures: "Figure 16",
	Claim:   "For large states the kinetic function of Camassa–Holm is larger than that of the cubic model.",
	Method: "h = 1, ε = 0.005, α = 1, 1000 nodes, CFL number 0.5, order 6. We chose u_R = −u_L for u_L from 2 to 10, and fixed boundaries. " +
		"No plateau settles on this mesh, so we take the mean between the shock and the fan, and its standard deviation as the noise.",
	run: func(l *lab) (o outcome) {
		states := list{2, 4, 6, 8, 10}
		var means, noises [2]list
		sample := panel("from 10 to −10 on the paper's mesh", "x", "u")
		for i, m := range []kinetic.Model{cubic(1), camassaHolm(1)} {
			m.Eps = 0.005
			var r run
			for _, u := range states {
				// The shock moves at about u², and the fan spans 2u² to 3u².
				const jump, travel = 200, 240
				r = l.solve(kinetic.Problem{
					Model: m, Left: []float64{u}, Right: []float64{-u}, Jump: jump, Domain: [2]float64{0, 1000}, Nodes: 1000,
					Dt: 0.5 / (3 * u * u), TEnd: travel / (u * u),
				})
				mean, noise := math.NaN(), math.NaN()
				if len(r.State[0]) > 0 {
					mean, noise = stat.MeanStdDev(r.State[0][jump+travel:jump+travel*7/4], nil)
				}
				means[i], noises[i] = append(means[i], mean), append(noises[i], noise/u)
			}
			sample.Series = append(sample.Series, r.profile([]string{"cubic", "Camassa–Holm"}[i], 0))
		}
		exactCubic, exactCH := l.exact(cubic(1), states...), l.exact(camassaHolm(1), states...)
		o.panels = []plot.Panel{sample, panel("kinetic functions", "u₋", "u₊",
			marked("cubic, the paper's mesh", 0, states, means[0]), marked("Camassa–Holm, the paper's mesh", 1, states, means[1]),
			labelled("cubic, exact", plot.Solid, exactCurve(states, exactCubic.plus())),
			labelled("Camassa–Holm, exact", plot.Dashed, exactCurve(states, exactCH.plus())))}

		top := states.last()
		ratios, noise := list{means[0].last() / top, means[1].last() / top}, max(noises[0].last(), noises[1].last())
		// The mean of a ripple is far surer than its size, so a tenth of the noise will do.
		o.inScheme(ratios[1]-ratios[0] > noise/10, "At u₋ = 10 Camassa–Holm's u₊/u₋, %.3f, is above the cubic model's, %.3f, by more than a tenth of the noise, %.2f.",
			ratios[1], ratios[0], noise)
		o.inModel(exactCH.undercompressive() > 0, "Camassa–Holm has undercompressive travelling waves at these states: it has %g.", exactCH.undercompressive())
		o.note("The models' own values of u₊/u₋ at u₋ = 10 are %.3f for the cubic model and %.3f for Camassa–Holm.", exactCubic.plus().last()/top, exactCH.plus().last()/top)
		return o
	},
}

var camassaHolmSmall = Experiment{
	Name: "camassa-holm-small", Title: "Camassa–Holm against the cubic model, for small states",
	Figures: "Figure 17",
	Claim:   "Camassa–Holm has undercompressive shocks, and for small states its kinetic function is that of the cubic model.",
	Method: "h = 1, ε = 0.1, α = 4, order 6, with each plateau followed until it has settled. We take small to mean u₋ ≤ 0.5, and the same to mean within 5% of u₋. " +
		"The runs at α = 5000 are our addition.",
	run: func(l *lab) (o outcome) {
		states, negative := list{0.25, 0.5, 1, 1.5, 2}, list{-0.3, -0.25, -0.2}
		coarse := func(m kinetic.Model, states list, orders ...int) points {
			return l.pde(kinetic.FunctionRequest{Model: m, States: states, C: 0.1, Orders: orders})
		}
		schemeCubic, schemeCH := coarse(cubic(4), states, 6), coarse(camassaHolm(4), states, 6)
		resolved := l.pde(kinetic.FunctionRequest{Model: camassaHolm(4), States: states, Tol: 1e-3})
		exactCubic, exactCH := l.exact(cubic(4), evenly(0.25, 2, 36)...), l.exact(camassaHolm(4), states...)
		strong, strongExact := l.pde(kinetic.FunctionRequest{Model: camassaHolm(5000), States: negative}), l.exact(camassaHolm(5000), negative...)
		strongCurve := l.exact(camassaHolm(5000), evenly(-0.66, -0.02, 65)...)
		byOrders := coarse(camassaHolm(4), list{2}, allOrders...)

		paper := panel("the paper's mesh, α = 4", "u₋", "u₊", marked("cubic", 0, states, schemeCubic.plus()), marked("Camassa–Holm", 1, states, schemeCH.plus()))
		model := panel("resolved, α = 4", "u₋", "u₊", labelled("cubic, exact", plot.Solid, exactCurve(exactCubic.minus(), exactCubic.plus())),
			labelled("Camassa–Holm, exact", plot.Dashed, exactCurve(states, exactCH.plus())), resolvedMarks(states, resolved.plus()))
		paper.Y.Min, paper.Y.Max = -1.9, 0
		model.Y = paper.Y
		o.panels = []plot.Panel{paper, model,
			panel("Camassa–Holm at u₋ = 2, α = 4", "order", "u₊", marked("the paper's mesh", 1, list{4, 6, 8, 10}, byOrders.plus()),
				labelled("exact (classical)", plot.Dashed, exactCurve(list{4, 10}, list{exactCH.plus().last(), exactCH.plus().last()}))),
			panel("Camassa–Holm at α = 5000", "u₋", "u₊", exactCurve(strongCurve.minus(), strongCurve.plus()), resolvedMarks(negative, strong.plus()),
				plot.Series{Label: "classical", X: list{-0.66, -0.02}, Y: list{0.33, 0.01}, Line: plot.Dotted, Colour: plot.Grey}),
		}
		o.panels[2].X.Ticks = list{4, 6, 8, 10}

		gaps := schemeCH.plus().gaps(schemeCubic.plus())
		apart := max(gaps.at(0)/states[0], gaps.at(1)/states[1])
		o.inScheme(schemeCH.undercompressive() > 0, "Camassa–Holm has undercompressive shocks: at %g of %d states.", schemeCH.undercompressive(), len(states))
		o.inScheme(apart < 0.05, "For small states the two functions agree: they differ by %.1f%% of u₋.", 100*apart)
		o.inModel(resolved.undercompressive() > 0, "Resolved runs keep undercompressive shocks: at %g of %d states.", resolved.undercompressive(), len(states))
		o.inModel(exactCH.undercompressive() > 0, "The model has travelling waves for them: at %g of %d states.", exactCH.undercompressive(), len(states))
		o.note("At α = 5000 and u₋ = %g, resolved runs give u₊ = %.6f, and the travelling waves %.6f; %g of these shocks are undercompressive.",
			negative, strong.plus(), strongExact.plus(), strong.undercompressive())
		o.conjecture = []orderErrors{{"Camassa–Holm, α = 4, c = 0.1, u₋ = 2", byOrders.worstByOrder(allOrders, exactCH.input(2), points.plus)}}
		return o
	},
}
