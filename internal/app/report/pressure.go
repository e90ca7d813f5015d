package report

import (
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/model"
)

// pressureLaws are the paper's three, as it prints them.
type pressureLaws struct {
	rt, zeta  *formula.Formula
	lastPiece func(tau float64) float64 // of the piecewise law, beyond τ = 4
}

var printedLaws = pressureLaws{model.RTPressure(1.005), model.ZetaPressure(1, 1.4), func(tau float64) float64 { return 4.0/15 - tau/5 }}

var fluidPressure = Experiment{
	Name: "vdw-pressure", Title: "The pressure laws",
	Figures: "Figures 18 and 27",
	Claim:   "The three laws, as printed, have the van der Waals shape: positive and continuous, and for the rt law with inflections at 1.00996 and 1.8515.",
	Method: "The laws are evaluated, not solved. The rt law has T = 1.005, and we chose γ = 1.4 for the zeta law. " +
		"Every other experiment uses the corrected laws: K = 8 in place of 1, and 14/5 in place of 4/15.",
	run: func(l *lab) outcome {
		for _, name := range []string{"rt", "zeta", "piecewise"} {
			l.systems = append(l.systems, system{"The " + name + " law, as we use it", []string{pressureTexts[name]}})
		}
		return printedLaws.examine()
	},
}

func (laws pressureLaws) examine() (o outcome) {
	taus, wide := evenly(0.55, 4, 346), evenly(0.5, 6, 551)
	corrected := model.PiecewisePressure()
	printed := func(tau float64) float64 {
		if tau > 4 {
			return laws.lastPiece(tau)
		}
		return corrected.At(tau)
	}
	bends := inflections(laws.rt, taus)
	pair := func(taus list, printed, corrected func(float64) float64) []plot.Series {
		return []plot.Series{
			{Label: "corrected", X: taus, Y: each(taus, corrected), Colour: plot.Black},
			{Label: "as printed", X: taus, Y: each(taus, printed), Colour: plot.Red, Line: plot.Dashed},
		}
	}
	o.panels = []plot.Panel{
		panel("rt, T = 1.005", "τ", "p", plot.Series{X: taus, Y: each(taus, laws.rt.At), Colour: plot.Black},
			plot.Series{Label: "inflections", X: bends, Y: each(bends, laws.rt.At), Line: plot.NoLine, Marker: plot.Circle}),
		panel("zeta, γ = 1.4", "τ", "p", pair(taus, laws.zeta.At, model.ZetaPressure(8, 1.4).At)...),
		panel("piecewise", "τ", "p", pair(wide, printed, corrected.At)...),
	}
	o.columns = 3
	o.panels[1].Y.Min, o.panels[1].Y.Max = -2, 2
	o.inScheme(len(bends) == 2 && bends.gaps(list{1.00996, 1.8515}).greatest() < 1e-3, "The rt law has two inflections, within 0.001 of the printed ones: at %.5f.", bends)
	least := each(taus, laws.zeta.At).least()
	o.inScheme(least > 0, "The zeta law is positive for τ from 0.55 to 4: its least value is %.3g.", least)
	o.inScheme(math.Abs(laws.lastPiece(4)-corrected.At(4)) < 1e-12, "The piecewise law is continuous at τ = 4: its two sides are %.4g and %.4g.", corrected.At(4), laws.lastPiece(4))
	return o
}

// inflections returns the zeros of a law's curvature, each between two of the given points.
func inflections(law *formula.Formula, taus list) (zeros list) {
	convex := func(tau float64) bool { return law.Jet(tau).Curvature > 0 }
	for i := range len(taus) - 1 {
		if lo, hi := taus[i], taus[i+1]; convex(lo) != convex(hi) {
			for hi-lo > 1e-9 {
				if mid := (lo + hi) / 2; convex(mid) == convex(lo) {
					lo = mid
				} else {
					hi = mid
				}
			}
			zeros = append(zeros, lo)
		}
	}
	return zeros
}
