package report

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

const (
	paperEps, paperH  = 0.00003, 0.0005
	tauLeft, tauRight = 0.8, 2
)

// fluidJumps are the values of u_R − u_L: those of u_L from 0.95 down to 0, with u_R = 1.
var fluidJumps = list{0.05, 0.15, 0.25, 0.4, 0.6, 0.8, 1}

func fluid(alpha float64) kinetic.Model {
	return kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: alpha}
}

func fluidProblem(eps, uLeft, uRight float64, nodes int) kinetic.Problem {
	m := fluid(0)
	m.Eps = eps
	return kinetic.Problem{
		Model: m, Left: []float64{tauLeft, uLeft}, Right: []float64{tauRight, uRight}, Domain: [2]float64{-0.5, 0.5}, Nodes: nodes, TEnd: 0.5,
	}
}

// fluidFunction reads the shock of each jump on the mesh ε/h = c, or on a resolved one if c is 0.
func (l *lab) fluidFunction(alpha, c float64, jumps list, orders ...int) points {
	request := kinetic.FunctionRequest{Model: fluid(alpha), Jumps: jumps, TauLeft: tauLeft, TauRight: tauRight, C: c, Orders: orders}
	if c == 0 {
		request.Tol = 1e-3
	}
	return l.pde(request)
}

var fluidWaves = Experiment{
	Name: "vdw-waves", Title: "The waves of a viscous van der Waals fluid",
	Figures: "Figures 19 to 21",
	Claim:   "With viscosity alone, the fluid's Riemann problems have nonclassical shocks.",
	Method: "The rt law at T = 1.005, α = 0, τ from 0.8 to 2, u_L = 0.35, h = 0.0005, ε = 0.00003, 2000 nodes. We chose order 6 and t = 0.5. " +
		"The resolved runs have ε = 0.00012 and 10000 nodes, so that ε/h = 1.2.",
	run: func(l *lab) (o outcome) {
		for _, uRight := range []float64{0.5, 1.5, 2} {
			paper := l.solve(fluidProblem(paperEps, 0.35, uRight, 2000))
			resolved := l.solve(fluidProblem(paperEps*4, 0.35, uRight, 10000))
			for field, name := range []string{"τ", "u"} {
				p := panel(fmt.Sprintf("right velocity %g", uRight), "x", name, paper.profile("the paper's mesh", field), resolved.profile("resolved", field))
				p.Series[1].Colour = plot.Black
				o.panels = append(o.panels, p)
			}
			near := o.panels[len(o.panels)-2]
			near.Title, near.X.Min, near.X.Max, near.Y.Min, near.Y.Max = "in front of the shock", -0.42, -0.14, 0.78, 0.94
			o.panels, o.columns = append(o.panels, near), 3
			for i, record := range []func(bool, string, ...any){o.inScheme, o.inModel} {
				r := []run{paper, resolved}[i]
				w := r.shock()
				record(r.undercompressive() > 0, "u_R = %g gives an undercompressive shock. Its main shock, from τ = %.4f to %.4f, is %s.", uRight, w.Left[0], w.Right[0], w.Kind)
			}
		}
		return o
	},
}

var fluidKinetic = Experiment{
	Name: "vdw-kinetic", Title: "The kinetic function of the viscous fluid",
	Figures: "Figures 22 to 25",
	Claim:   "The viscous fluid has a decreasing, single-valued kinetic function τ₊(τ₋), on which the schemes converge as the order rises.",
	Method: "The rt law at T = 1.005, α = 0, τ from 0.8 to 2, ε/h = 0.06, orders 4 to 10, u_R = 1 with u_L from 0 to 0.95, and up to 2 for the profiles at t = 0.25. " +
		"The resolved runs refine the mesh until the kind of shock is sure.",
	run: func(l *lab) (o outcome) {
		pde, resolved := l.fluidFunction(0, paperEps/paperH, fluidJumps, allOrders...), l.fluidFunction(0, 0, fluidJumps)
		cs := list{0.06, 0.08, 0.1, 0.125, 0.25, 0.5}
		var refined points
		for _, c := range cs {
			refined = append(refined, l.fluidFunction(0, c, list{0.4}, allOrders...)...)
		}
		classical := resolved.input(0.4).minus().at(0)
		functions := compared(pde, resolved, allOrders, points.minus, points.plus)
		functions[len(allOrders)].Label = "resolved (classical)"
		o.panels = []plot.Panel{
			panel("the paper's mesh, c = 0.06", "τ₋", "τ₊", functions...),
			logX(panel("left velocity 0.6, on finer meshes", "c = ε/h", "τ₋", append(byOrder(allOrders, func(q int) (x, y list) { return cs, refined.order(q).minus() }),
				labelled("resolved (classical)", plot.Solid, exactCurve(list{cs[0], cs.last()}, list{classical, classical})))...)),
		}

		structures := []plot.Panel{panel("right velocity 1, order 6", "x", "τ"), panel("right velocity 1, order 6", "x", "u")}
		var nonclassical list
		for i, uLeft := range evenly(0, 2, 21) {
			problem := fluidProblem(paperEps, uLeft, 1, 2000)
			problem.TEnd = 0.25 // the strongest compression would reach the boundary later
			r := l.solve(problem)
			if r.undercompressive() > 0 {
				nonclassical = append(nonclassical, uLeft)
			}
			for field := 0; field < len(structures) && i%5 == 0; field++ {
				structures[field].Series = append(structures[field].Series, r.profile(fmt.Sprintf("left velocity %g", uLeft), field))
			}
		}
		o.panels = append(o.panels, structures...)
		o.note("Of u_L = 0, 0.1, …, 2 at order 6, the last to give an undercompressive shock is %.1f.", nonclassical.last())

		for _, q := range allOrders {
			ps := pde.order(q)
			sinking := each(ps.plus(), func(tau float64) float64 { return -tau })
			o.inScheme(ps.undercompressive() > 0 && ps.minus().falls() && sinking.falls(),
				"Order %d has undercompressive shocks (%g of %d), and τ₊ rises from %.3f to %.3f as τ₋ falls: %.3f.",
				q, ps.undercompressive(), len(fluidJumps), ps.plus().at(0), ps.plus().last(), ps.minus())
		}
		steps := each(allOrders[1:], func(q int) float64 { return pde.order(q).minus().gaps(pde.order(q - 2).minus()).greatest() })
		o.inScheme(steps.falls(), "Each rise in the order changes τ₋ less than the last: by %.2g.", steps)
		errors := pde.worstByOrder(allOrders, resolved, points.minus)
		o.inModel(resolved.undercompressive() > 0, "Resolved runs keep undercompressive shocks: %g of %d.", resolved.undercompressive(), len(fluidJumps))
		o.inModel(errors.falls(), "A higher order comes closer to the resolved τ₋: the distances are %.2g.", errors)

		plain, shifted := l.solve(fluidProblem(paperEps, 0.6, 1, 2000)), l.solve(fluidProblem(paperEps, 1.1, 1.5, 2000))
		o.note("The paper tests for a single value by repeating the runs with u_R = 1.5. That test cannot fail, since only u_R − u_L enters: "+
			"raising both by 0.5 changes τ by at most %.1g.", list(plain.State[0]).gaps(shifted.State[0]).greatest())
		o.conjecture = []orderErrors{{"Van der Waals, α = 0, c = 0.06, worst τ₋", errors}}
		return o
	},
}

var fluidCapillarity = Experiment{
	Name: "vdw-capillarity", Title: "The fluid with capillarity",
	Figures: "Figure 26",
	Claim:   "Capillarity lowers the kinetic function: for a given τ₋ it gives a smaller τ₊.",
	Method: "The rt law at T = 1.005, τ from 0.8 to 2, ε/h = 0.06, order 10, with α = 1 beside α = 0. Both functions decrease, so the claim is judged by τ₋ for the same Riemann data, " +
		"where τ₊ hardly differs. The resolved runs and the travelling waves are our addition.",
	run: func(l *lab) (o outcome) {
		viscous, capillary := l.fluidFunction(0, paperEps/paperH, fluidJumps, 10), l.fluidFunction(1, paperEps/paperH, fluidJumps, allOrders...)
		classical, resolved := l.fluidFunction(0, 0, fluidJumps), l.fluidFunction(1, 0, fluidJumps)
		curve := l.exactAtSpeeds(fluid(1), evenly(-0.4115, -0.32, 24))
		paper := panel("the paper's mesh, order 10", "τ₋", "τ₊",
			marked("α = 0", 0, viscous.minus(), viscous.plus()), marked("α = 1", 1, capillary.order(10).minus(), capillary.order(10).plus()))
		model := panel("resolved", "τ₋", "τ₊", marked("α = 0 (classical)", 0, classical.minus(), classical.plus()),
			labelled("α = 1", plot.NoLine, marked("", 1, resolved.minus(), resolved.plus())), labelled("α = 1, exact", plot.Solid, exactCurve(curve.minus(), curve.plus())))
		paper.X.Min, paper.X.Max = 0.8, 0.92
		model.X = paper.X
		o.panels = []plot.Panel{paper, model}

		inScheme, inModel := drops(viscous, capillary.order(10)), drops(classical, resolved)
		o.inScheme(inScheme.least() > 0, "Capillarity lowers τ₋ for every jump: by %.2g to %.2g.", inScheme.least(), inScheme.greatest())
		o.inModel(inModel.least() > 0, "It does so in resolved runs too: by %.2g to %.2g.", inModel.least(), inModel.greatest())
		errors := capillary.worstByOrder(allOrders, resolved, points.minus)
		o.note("At u_L = 0.6 the paper's mesh gives τ₋ = %.4f with capillarity and %.4f without, where resolved runs give %.4f and %.4f.",
			capillary.order(10).input(0.4).minus(), viscous.input(0.4).minus(), resolved.input(0.4).minus(), classical.input(0.4).minus())
		o.conjecture = []orderErrors{{"Van der Waals, α = 1, c = 0.06, worst τ₋", errors}}
		return o
	},
}

// drops returns how far τ₋ falls from one function to the other, or NaN where the runs' own error hides the sign.
func drops(from, to points) list {
	values := make(list, min(len(from), len(to)))
	for i := range values {
		if values[i] = from[i].Minus - to[i].Minus; math.Abs(values[i]) <= from[i].ErrorEstimate+to[i].ErrorEstimate {
			values[i] = math.NaN()
		}
	}
	return values
}

func piecewiseProblem(uLeft float64, order, nodes int) kinetic.Problem {
	return kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals, Pressure: "piecewise", Eps: 0.001},
		Left:  []float64{0.9, uLeft}, Right: []float64{4, 1}, Domain: [2]float64{-0.5, 0.5}, Nodes: nodes, Order: order, TEnd: 0.12,
	}
}

var fluidRegimes = Experiment{
	Name: "vdw-regimes", Title: "Three regimes of a piecewise-linear pressure",
	Figures: "Figures 28 to 33",
	Claim: "As u_L falls, the phase boundary first stands still on a linear kinetic function (A), then moves as a nonclassical shock (B), " +
		"and at last keeps fixed states (C). Taken over u_L, its kinetic function is not monotone.",
	Method: "τ from 0.9 to 4, u_R = 1, ε = 0.001, α = 0, 2000 nodes, t = 0.12, orders 4 and 8, with the last piece of the law corrected. " +
		"Regime A is judged from u_L = 2.5 up, since where it starts depends on the scheme. The finer runs have 6000 nodes.",
	run: func(l *lab) (o outcome) {
		lefts := list{4, 3.5, 3, 2.5, 2, 1.5, 1, 0.5, 0, -0.5, -1, -1.5, -2, -2.5}
		const lastOfA, typicalB, firstOfC = 3, 6, 12
		shocks := map[int]points{}
		for _, q := range []int{4, 8} {
			for _, uLeft := range lefts {
				w := l.solve(piecewiseProblem(uLeft, q, 2000)).shock()
				shocks[q] = append(shocks[q], kinetic.Point{Minus: w.Left[0], Plus: w.Right[0], Speed: w.Speed})
			}
		}
		var finerB kinetic.Wave
		for _, uLeft := range []float64{1.5, 1, -2} {
			paper, finer := l.solve(piecewiseProblem(uLeft, 8, 2000)), l.solve(piecewiseProblem(uLeft, 8, 6000))
			p := panel(fmt.Sprintf("left velocity %s, order 8", plot.Number(uLeft)), "x", "τ", paper.profile("the paper's mesh", 0), finer.profile("three times finer", 0))
			p.Series[1].Colour = plot.Black
			if o.panels = append(o.panels, p); uLeft == lefts[typicalB] {
				finerB = finer.shock()
			}
		}
		standing := plot.Series{Label: "equal pressures (exact)", X: list{0.5, 1}, Y: list{2.2, 3.6}, Colour: plot.Black, Guide: true}
		o.panels = append(o.panels, panel("kinetic function", "τ₋", "τ₊",
			append(byOrder([]int{4, 8}, func(q int) (x, y list) { return shocks[q].minus(), shocks[q].plus() }), standing)...))

		a, b, c := shocks[8][:lastOfA+1], shocks[8][typicalB], shocks[8][firstOfC:]
		drift := each(a.speed(), math.Abs).greatest()
		offLine := a.plus().gaps(each(a.minus(), func(tau float64) float64 { return 0.8 + 2.8*tau })).greatest()
		o.inScheme(drift < 0.01 && offLine < 0.01, "A: the boundary stands (speed at most %.1g) on the line τ₊ = 0.8 + 2.8τ₋ (off by at most %.1g).", drift, offLine)
		o.inScheme(b.Speed < -0.1, "B: at u_L = 1 it moves left, from τ = %.3f to %.3f at speed %.3f.", b.Minus, b.Plus, b.Speed)
		o.inScheme(max(c.minus().spread(), c.plus().spread()/4) < visible, "C: at u_L = −2 and −2.5 its states agree to 1%%: τ₋ = %.3f and τ₊ = %.3f.", c.minus(), c.plus())
		minus := shocks[8].minus()
		retreat := each(evenly(1, float64(len(lefts)-1), len(lefts)-1), func(i float64) float64 { return minus[:int(i)].greatest() - minus[int(i)] }).greatest()
		o.inScheme(retreat > visible, "τ₋ is not monotone in u_L: it turns back by %.3f between A and B.", retreat)
		o.inModel(math.Abs(finerB.Speed/b.Speed-1) < 10*visible, "B's speed stays within 10%% on a mesh three times finer: it goes from %.3f to %.3f.", b.Speed, finerB.Speed)
		var waves points
		if !math.IsNaN(b.Speed) {
			waves = l.exactAtSpeeds(piecewiseProblem(1, 8, 0).Model, list{b.Speed})
		}
		o.inModel(len(waves) > 0, "The model has an undercompressive travelling wave of that speed: it has %d.", len(waves))
		return o
	},
}
