package report

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

func film(delta float64) kinetic.Model {
	return kinetic.Model{Equation: kinetic.ThinFilm, Delta: delta}
}

// filmFront is the paper's problem: h = 1, and a smooth step at x = 100.
func filmFront(left, right float64, nodes int, dt, end float64) kinetic.Problem {
	return kinetic.Problem{
		Model: film(0.1), Left: []float64{left}, Right: []float64{right}, Jump: 100, Width: 1,
		Domain: [2]float64{0, float64(nodes)}, Nodes: nodes, Dt: dt, TEnd: end,
	}
}

var filmWaves = Experiment{
	Name: "film-waves", Title: "The waves of the thin film",
	Figures: "Figures 6 to 10",
	Claim: "An undercompressive shock forms for u_R = 0.1, and for u_R above 0.4 if u_L is small, ahead of a fan or a second shock. " +
		"Near the inflection at 1/3, or for u_R = 0.6 with a large u_L, the waves are classical.",
	Method: "δ = 0.1, h = 1, 1000 nodes, order 6, a tanh step at x = 100, and the paper's steps and final times. " +
		"We chose the values of u_L for u_R = 0.3, and t = 2148 for u_L = 0.05. The paper is not definite about u_R = 0.4, so it is drawn but not judged.",
	run: func(l *lab) (o outcome) {
		for _, group := range []struct {
			right, dt, end float64
			lefts          list
			expected       string // undercompressive shocks, by the paper
		}{
			{0.1, 0.6481, 1037, list{0.5, 0.6}, "one"},
			{0.3, 0.388, 698, list{0.1, 0.5, 0.6}, "no"},
			{0.4, 0.37, 2148, list{0.05}, ""},
			{0.5, 0.37, 2148, list{0.05}, "one"},
			{0.6, 0.37, 2148, list{0.05, 0.1, 0.2}, "one"},
			{0.6, 0.37, 2148, list{0.5, 0.68}, "no"},
		} {
			p := panel(fmt.Sprintf("right state %g, t = %g", group.right, group.end), "x", "u")
			wave := l.exact(film(0.1), group.right).where(isUndercompressive).minus().at(0)
			var found, predicted list
			var r run
			for _, left := range group.lefts {
				r = l.solve(filmFront(left, group.right, 1000, group.dt, group.end))
				p.Series = append(p.Series, r.profile(fmt.Sprintf("from %g", left), 0))
				found, predicted = append(found, r.undercompressive()), append(predicted, 0)
				// The wave appears if u_L lies beyond the third state at which its chord meets the flux.
				if middle := 1 - group.right - wave; (left-middle)*(wave-middle) > 0 {
					predicted[len(predicted)-1] = 1
				}
			}
			if predicted.greatest() > 0 {
				p.Series = append(p.Series, r.exactPlateau(wave))
			}
			o.panels = append(o.panels, p)
			expected, judged := map[string]float64{"no": 0, "one": 1}[group.expected]
			if !judged {
				continue
			}
			all := func(counts list) bool { return counts.least() == expected && counts.greatest() == expected }
			const statement = "With u_R = %g there is %s undercompressive shock for u_L = %g: %s give %g."
			o.inScheme(all(found), statement, group.right, group.expected, group.lefts, "the runs", found)
			o.inModel(all(predicted), statement, group.right, group.expected, group.lefts, "the travelling waves", predicted)
			if found.greatest() > 0 {
				o.note("For u_R = %g the plateau is %.5f, and the model's is %.5f.", group.right, r.shock().Left[0], wave)
			}
		}
		return o
	},
}

var filmStates = list{0.05, 0.1, 0.15, 0.2, 0.25, 0.45, 0.5, 0.6, 0.7, 0.8}

var filmKinetic = Experiment{
	Name: "film-kinetic", Title: "The kinetic function of the thin film",
	Figures: "Figure 11",
	Claim:   "The film has a decreasing kinetic function u₋(u₊), and the schemes' functions converge as the order rises.",
	Method:  "δ = 0.1, h = 1, orders 6, 8 and 10. The resolved runs refine the mesh until the plateau is good to 0.001.",
	run: func(l *lab) (o outcome) {
		m := film(0.1)
		pde := l.pde(kinetic.FunctionRequest{Model: m, States: filmStates, H: 1, Orders: filmOrders})
		resolved := l.pde(kinetic.FunctionRequest{Model: m, States: filmStates, Tol: 1e-3})
		exact, curve := l.exact(m, filmStates...), l.exact(m, evenly(0.04, 0.82, 40)...)
		refined := func(x, y func(points) list) []plot.Series {
			return []plot.Series{resolvedMarks(x(resolved), y(resolved)), exactCurve(x(curve), y(curve))}
		}
		errors := byOrder(filmOrders, func(q int) (x, y list) { return filmStates, pde.order(q).minus().gaps(exact.minus()) })
		o.panels = []plot.Panel{
			panel("the paper's mesh, h = 1", "u₊", "u₋", compared(pde, curve, filmOrders, points.plus, points.minus)...),
			panel("resolved", "u₊", "u₋", refined(points.plus, points.minus)...),
			panel("dissipation at h = 1", "speed s", "4 × dissipation / s²", compared(pde, curve, filmOrders, points.speed, points.scaledDissipation)...),
			logY(panel("distance from the exact value", "u₊", "error in u₋", append(errors, resolvedMarks(filmStates, resolved.minus().gaps(exact.minus())))...)),
		}
		for _, q := range filmOrders {
			o.inScheme(pde.order(q).minus().falls(), "Order %d's function decreases: %.3f.", q, pde.order(q).minus())
		}
		worst := pde.worstByOrder(filmOrders, exact, points.minus)
		o.inScheme(worst.falls(), "The worst error falls with the order: %.3g.", worst)
		o.inModel(curve.minus().falls(), "The exact function decreases, from %.4f to %.4f.", curve.minus().at(0), curve.minus().last())
		miss := resolved.minus().gaps(exact.minus()).greatest()
		o.inModel(miss < 1e-3, "Resolved runs follow it to 0.001: they miss by at most %.2g.", miss)
		o.note("At u₊ = 0.8 the three orders give %.4f, and the model %.4f.", pde.input(0.8).minus(), exact.minus().last())
		if _, blowUp := l.attempt(filmFront(0.05, 0.85, 1000, 0, 2000)); blowUp != nil {
			o.note("With u_R = 0.85 the run at h = 1 blows up at t = %.3g.", blowUp.T)
		}
		for _, state := range []float64{0.1, 0.6, 0.8} {
			errors := pde.input(state).worstByOrder(filmOrders, exact.input(state), points.minus)
			o.conjecture = append(o.conjecture, orderErrors{fmt.Sprintf("Thin film, δ = 0.1, h = 1, u₊ = %g", state), errors})
		}
		return o
	},
}

var filmEta = Experiment{
	Name: "film-eta", Title: "Tuning the film's diffusion",
	Figures: "Figures 12 to 14",
	Claim:   "Raising η = δ/h brings the schemes together on a limiting value, so the film's kinetic function is best computed with η tuned to each state.",
	Method: "u_R = 0.8, h = 1, orders 6, 8 and 10; the profiles have u_L = 0.05 and t = 3000. The paper gives no rule for the best η. Ours is the one of 0.1, 0.5, 1, 2, 3, 4 and 4.7 " +
		"that has a travelling wave and brings order 10 closest to that wave.",
	run: func(l *lab) (o outcome) {
		etas, states := list{0.1, 0.5, 1, 2, 3, 4, 4.7}, list{0.1, 0.5, 0.6, 0.7, 0.8}
		var pde, exact, best, bestExact points
		for _, state := range states {
			least := math.Inf(1)
			var chosen, chosenExact points
			for _, eta := range etas {
				wave := l.exact(film(eta), state).where(isUndercompressive)
				if len(wave) == 0 {
					continue
				}
				found := l.pde(kinetic.FunctionRequest{Model: film(eta), States: list{state}, H: 1, Orders: filmOrders})
				if miss := found.order(10).minus().gaps(wave.minus()).greatest(); miss < least {
					least, chosen, chosenExact = miss, found, wave
				}
				if state == 0.8 {
					pde, exact = append(pde, found...), append(exact, wave...)
				}
			}
			best, bestExact = append(best, chosen...), append(bestExact, chosenExact...)
		}

		sample := panel("η = 4.7, below the front", "x", "u")
		sample.Y.Min, sample.Y.Max = 0.03, 0.15
		var r run
		for _, q := range filmOrders {
			problem := filmFront(0.05, 0.8, 1000, 0, 3000)
			problem.Model, problem.Order = film(4.7), q
			r = l.solve(problem)
			profile := r.profile(fmt.Sprintf("order %d", q), 0)
			profile.Colour = orderColour(q)
			sample.Series = append(sample.Series, profile)
		}
		sample.Series = append(sample.Series, r.exactPlateau(exact.minus().last()))
		original := l.exact(film(0.1), evenly(0.08, 0.82, 38)...)
		tuned := compared(best, original, filmOrders, points.plus, points.minus)
		tuned[len(tuned)-1].Label = "exact for δ = 0.1"
		plateaus := byOrder(filmOrders, func(q int) (x, y list) { return etas, pde.order(q).minus() })
		shifts := bestExact.minus().gaps(l.exact(film(0.1), states...).minus())
		o.panels = []plot.Panel{
			sample,
			panel("u₊ = 0.8", "η", "u₋", append(plateaus, exactCurve(etas, exact.minus()))...),
			panel("the best η for each state", "u₊", "u₋", tuned...),
			logY(panel("distance from the exact value", "η", "error in u₋",
				byOrder(filmOrders, func(q int) (x, y list) { return etas, pde.order(q).minus().gaps(exact.minus()) })...)),
		}

		errors := func(i int) list {
			return each(filmOrders, func(q int) float64 { return pde.order(q).minus().gaps(exact.minus()).at(i) })
		}
		first, last := errors(0), errors(len(etas)-1)
		o.inScheme(last.greatest() < first.least(), "From η = 0.1 to 4.7 every order comes closer to the exact value for its η: from %.2g to %.2g.", first, last)
		o.inScheme(last.falls(), "At η = 4.7 the error falls with the order: %.2g.", last)
		o.inModel(exact.minus().spread() < visible*exact.minus().at(0), "There is one limiting value: the exact ones at η = 0.1 and 4.7, %.5f and %.5f, agree to 1%%.",
			exact.minus().at(0), exact.minus().last())
		o.note("δ is a coefficient of the equation, so each η is another film. Tuning it moves the exact function itself by up to %.2g.", shifts.greatest())
		o.conjecture = []orderErrors{{"Thin film, δ = 4.7, h = 1, u₊ = 0.8", last}}
		return o
	},
}

var filmInitial = Experiment{
	Name: "film-initial", Title: "The film's initial profile",
	Figures: "Figure 15",
	Claim:   "Two initial profiles between the same end states lead to different solutions.",
	Method: "u_L = 0.05, u_R = 0.7, δ = 0.1, from one step, and from two by way of 0.35. At h = 1 the step is 0.27 and t = 18792, " +
		"which needs 4600 nodes where the paper has 1000. The finer runs have h = 0.5 and t = 6000.",
	run: func(l *lab) (o outcome) {
		exact := l.exact(film(0.1), 0.7).minus().at(0)
		compare := func(title string, problem kinetic.Problem, record func(bool, string, ...any)) {
			one := l.solve(problem)
			problem.Left, problem.Right, problem.Jump, problem.Width = nil, nil, 0, 0
			problem.Initial = []string{"0.05 + 0.15*(1 + tanh(x - 80)) + 0.175*(1 + tanh(x - 130))"}
			two := l.solve(problem)
			p := panel(title, "x", "u", one.profile("one step", 0), two.profile("two steps", 0), one.exactPlateau(exact))
			p.Y.Min, p.Y.Max = 0, 0.25
			o.panels = append(o.panels, p)
			shocks := list{one.waves(kinetic.WaveClassical), two.waves(kinetic.WaveClassical)}
			record(shocks.spread() > 0, "With %s the two solutions differ in their number of classical shocks: %g.", title, shocks)
			o.note("With %s their plateaus are %.5f, and the model's is %.5f.", title, list{one.shock().Left[0], two.shock().Left[0]}, exact)
		}
		compare("h = 1", filmFront(0.05, 0.7, 4600, 0.27, 18792), o.inScheme)
		finer := filmFront(0.05, 0.7, 1700, 0, 6000)
		finer.Nodes *= 2
		compare("h = 0.5", finer, o.inModel)
		return o
	},
}
