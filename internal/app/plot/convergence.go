package plot

import (
	"math"
	"strconv"

	"github.com/nonclassical/kinetic"
)

// Convergence draws the error of each order against the spacing, with the slope that it should have, and against the cost.
func Convergence(c *kinetic.Convergence) Figure {
	errorAxis := Axis{Label: "largest error", Log: true}
	bySpacing := Panel{X: Axis{Label: "spacing h", Log: true}, Y: errorAxis}
	byCost := Panel{X: Axis{Label: "CPU seconds", Log: true}, Y: errorAxis}
	for i, r := range c.Runs {
		if i == 0 || c.Runs[i-1].Order != r.Order {
			n := len(byCost.Series)
			style := Series{Label: "order " + strconv.Itoa(r.Order), Colour: NthColour(n), Marker: NthMarker(n)}
			bySpacing.Series, byCost.Series = append(bySpacing.Series, style), append(byCost.Series, style)
		}
		spacing, cost := &bySpacing.Series[len(byCost.Series)-1], &byCost.Series[len(byCost.Series)-1]
		spacing.X, spacing.Y = append(spacing.X, r.H), append(spacing.Y, r.Error)
		cost.X, cost.Y = append(cost.X, r.Seconds), append(cost.Y, r.Error)
	}
	first := 0
	for _, s := range bySpacing.Series {
		coarse, fine, order := s.X[0], s.X[len(s.X)-1], float64(c.Runs[first].Order)
		bySpacing.Series = append(bySpacing.Series, Series{
			Label: "slope of the order", X: []float64{coarse, fine}, Y: []float64{s.Y[0], s.Y[0] * math.Pow(fine/coarse, order)},
			Line: Dotted, Colour: Grey, Guide: true,
		})
		first += len(s.X)
	}
	return Figure{Title: Describe(c.Problem.Model), Panels: []Panel{bySpacing, byCost}}
}
