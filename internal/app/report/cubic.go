package report

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

func cubic(alpha float64) kinetic.Model { return kinetic.Model{Equation: kinetic.Cubic, Alpha: alpha} }

// visible is the least difference, as a share of the values drawn, that a figure would show.
const visible = 0.01

var cubicWaves = Experiment{
	Name: "cubic-waves", Title: "The two nonclassical solutions of the cubic model",
	Figures: "Figure 1",
	Claim:   "An undercompressive shock leads to a plateau, and then comes either a fan or a second shock.",
	Method: "α = 4, h = 0.005, ε = 5h, 2000 nodes, order 6. We chose u_L = 2 with u_R = −2 and −1.2, and fixed boundaries. " +
		"The paper gives no settings for this figure, so the mesh is that of its kinetic functions.",
	run: func(l *lab) (o outcome) {
		m := cubic(4)
		m.Eps = 0.025
		exact := l.exact(m, 2).plus().at(0)
		for _, c := range []struct {
			right, end float64
			second     kinetic.WaveKind
			name       string
		}{{-2, 0.6, kinetic.WaveRarefaction, "fan"}, {-1.2, 1, kinetic.WaveClassical, "classical shock"}} {
			r := l.solve(kinetic.Problem{Model: m, Left: []float64{2}, Right: []float64{c.right}, Domain: [2]float64{-1, 9}, Nodes: 2000, TEnd: c.end})
			plateau := r.shock().Right[0]
			o.inScheme(r.undercompressive() == 1 && r.waves(c.second) == 1, "u_R = %g gives one undercompressive shock (found %g) and one %s (found %g).",
				c.right, r.undercompressive(), c.name, r.waves(c.second))
			o.inModel(math.Abs(plateau/exact-1) < visible, "With u_R = %g the plateau %.5f is within 1%% of the travelling wave's %.5f.", c.right, plateau, exact)
			o.panels = append(o.panels, panel(fmt.Sprintf("a %s follows, t = %g", c.name, c.end), "x", "u", r.profile("order 6", 0), r.exactPlateau(exact)))
		}
		return o
	},
}

var cubicAlpha = Experiment{
	Name: "cubic-alpha", Title: "The plateau against capillarity",
	Figures: "Figure 2",
	Claim:   "The computed plateau nears the exact one as α or the order grows, and from α = 10 on even order 4 is adequate.",
	Method:  "u₋ = 10, c = ε/h = 5, orders 4 to 10. Only c matters, so h = 0.001 need not be set. We take adequate to mean within 1%.",
	run: func(l *lab) (o outcome) {
		alphas, dense := list{1, 2, 4, 6, 10, 14}, evenly(1, 14, 40)
		var pde, exact, curve points
		for _, alpha := range alphas {
			pde = append(pde, l.pde(kinetic.FunctionRequest{Model: cubic(alpha), States: list{10}, C: 5, Orders: allOrders})...)
			exact = append(exact, l.exact(cubic(alpha), 10)...)
		}
		for _, alpha := range dense {
			curve = append(curve, l.exact(cubic(alpha), 10)...)
		}
		o.panels = sweepPanels("α", alphas, pde, exact, exactCurve(dense, curve.plus()))
		checkSweep(&o, "α", alphas, pde, exact)
		atTen := pde.order(4).plus().gaps(exact.plus()).at(4)
		o.inModel(atTen < 10*visible, "At α = 10 order 4 is within 1%% of the travelling wave: it is off by %.2g.", atTen)
		return o
	},
}

var cubicC = Experiment{
	Name: "cubic-c", Title: "The plateau against resolution",
	Figures: "Figures 4 and 5",
	Claim:   "As c = ε/h grows every order tends to the exact value, order 10 fastest, and order 6 with c = 10 is a fair compromise.",
	Method: "u₋ = 10 and α = 1 for c from 1 to 40; then the kinetic function at c = 10. We take a fair compromise to mean within 1%. " +
		"The time step is the stable one, since the paper's CFL number of 0.5 ignores dispersion.",
	run: func(l *lab) (o outcome) {
		cs := list{1, 2, 5, 10, 20, 40}
		var pde, exact points
		for _, c := range cs {
			pde = append(pde, l.pde(kinetic.FunctionRequest{Model: cubic(1), States: list{10}, C: c, Orders: allOrders})...)
			exact = append(exact, l.exact(cubic(1), 10)...)
		}
		for _, p := range sweepPanels("c", cs, pde, exact, exactCurve(cs, exact.plus())) {
			o.panels = append(o.panels, logX(p))
		}
		checkSweep(&o, "c", cs, pde, exact)
		worst := cubicFunction(l, &o, 1, 10).at(1)
		o.inModel(worst < 10*visible, "At c = 10 order 6 is within 1%% of the largest state: its worst error is %.2g.", worst)

		const h, topSpeed = 0.005, 300
		m := cubic(1)
		m.Eps = 20 * h
		_, blowUp := l.attempt(kinetic.Problem{
			Model: m, Left: []float64{10}, Right: []float64{-10}, Domain: [2]float64{-1, 9}, Nodes: 2000, TEnd: 0.01, Dt: 0.5 * h / topSpeed,
		})
		if blowUp != nil {
			o.note("The paper finds that too large a c spoils the results. With its CFL number, c = 20 blows up at t = %.2g; with a stable step it does not.", blowUp.T)
		}
		return o
	},
}

var cubicKinetic = Experiment{
	Name: "cubic-kinetic", Title: "The kinetic function of the cubic model",
	Figures: "Figure 3",
	Claim:   "The scheme's kinetic function and its entropy dissipation approach the exact ones as the order rises.",
	Method:  "α = 1, 4 and 6, c = 5, orders 4 to 10. Each plateau is followed until it has settled, so the number of nodes is not fixed.",
	run: func(l *lab) (o outcome) {
		for _, alpha := range []float64{1, 4, 6} {
			cubicFunction(l, &o, alpha, 5)
		}
		return o
	},
}

// cubicFunction adds a kinetic function and its dissipation to an outcome, and returns each order's worst error.
func cubicFunction(l *lab, o *outcome, alpha, c float64) list {
	states := evenly(2, 10, 9)
	pde := l.pde(kinetic.FunctionRequest{Model: cubic(alpha), States: states, C: c, Orders: allOrders})
	exact, curve := l.exact(cubic(alpha), states...), l.exact(cubic(alpha), evenly(2, 10, 33)...)
	setting := fmt.Sprintf("α = %g, c = %g", alpha, c)
	o.panels = append(o.panels,
		panel(setting, "u₋", "u₊", compared(pde, curve, allOrders, points.minus, points.plus)...),
		panel(setting, "speed s", "4 × dissipation / s²", compared(pde, curve, allOrders, points.speed, points.scaledDissipation)...))
	errors, losses := pde.worstByOrder(allOrders, exact, points.plus), pde.worstByOrder(allOrders, exact, points.scaledDissipation)
	o.inScheme(errors.fallsTo(readingError) && losses.falls(),
		"At %s the worst error falls with the order, in u₊ (%.2g) and in the scaled dissipation (%.2g).", setting, errors, losses)
	o.conjecture = append(o.conjecture, orderErrors{"Cubic, " + setting + ", worst of u₋ = 2 to 10", errors})
	return errors
}

var cubicRK = Experiment{
	Name: "cubic-rk", Title: "The order in time",
	Claim:  "Raising the Runge-Kutta order from 4 to 6 or 8 changes nothing visible, while the order in space matters.",
	Method: "We chose α = 1, c = 5 and order 6, with each method at its own stable step. We take visible to mean 1% of u₋.",
	run: func(l *lab) (o outcome) {
		states := list{2, 4, 6, 8, 10}
		plateaus := func(order, rk int) list {
			return l.pde(kinetic.FunctionRequest{Model: cubic(1), States: states, C: 5, Orders: []int{order}, RK: rk}).plus()
		}
		rk4, rk6, rk8, finer := plateaus(6, 4), plateaus(6, 6), plateaus(6, 8), plateaus(8, 4)
		curve := l.exact(cubic(1), evenly(2, 10, 9)...)
		o.panels = append(o.panels,
			panel("order 6 in space", "u₋", "u₊", marked("RK4", 0, states, rk4), marked("RK6", 1, states, rk6), marked("RK8", 2, states, rk8),
				exactCurve(curve.minus(), curve.plus())),
			logY(panel("change from order 6 with RK4", "u₋", "change in u₊", marked("RK6", 1, states, rk6.gaps(rk4)),
				marked("RK8", 2, states, rk8.gaps(rk4)), marked("order 8 in space", 3, states, finer.gaps(rk4)))))
		inTime, inSpace := max(rk6.gaps(rk4).greatest(), rk8.gaps(rk4).greatest()), finer.gaps(rk4).greatest()
		o.inScheme(inTime < 10*visible, "The order in time moves no plateau visibly: at most by %.2g.", inTime)
		o.inScheme(inSpace > 10*inTime, "Going from order 6 to 8 in space moves one over ten times as far: by %.2g.", inSpace)
		return o
	},
}

// sweepPanels draws the plateau and its error against a parameter, of which each order has one point for each value.
func sweepPanels(name string, values list, pde, exact points, curve plot.Series) []plot.Panel {
	plateaus := byOrder(allOrders, func(q int) (x, y list) { return values, pde.order(q).plus() })
	errors := byOrder(allOrders, func(q int) (x, y list) { return values, pde.order(q).plus().gaps(exact.plus()) })
	return []plot.Panel{panel("u₋ = 10", name, "u₊", append(plateaus, curve)...), logY(panel("distance from the exact value", name, "error in u₊", errors...))}
}

// checkSweep asks that the error fall with the parameter at each order, and with the order at each value.
func checkSweep(o *outcome, name string, values list, pde, exact points) {
	errors := func(q int) list { return pde.order(q).plus().gaps(exact.plus()) }
	for _, q := range allOrders {
		o.inScheme(errors(q).fallsTo(readingError), "Order %d's error falls as %s goes from %g to %g: %.2g.", q, name, values.at(0), values.last(), errors(q))
	}
	ranked := 0
	for i := range values {
		if each(allOrders, func(q int) float64 { return errors(q).at(i) }).fallsTo(readingError) {
			ranked++
		}
	}
	o.inScheme(ranked == len(values), "The error falls with the order at every %s (%d of %d); each order's worst is %.2g.",
		name, ranked, len(values), pde.worstByOrder(allOrders, exact, points.plus))
}
