package report

import (
	"fmt"
	"slices"

	"github.com/nonclassical/kinetic/internal/app/plot"
)

func panel(title, x, y string, series ...plot.Series) plot.Panel {
	return plot.Panel{Title: title, X: plot.Axis{Label: x}, Y: plot.Axis{Label: y}, Series: series}
}

func logY(p plot.Panel) plot.Panel {
	p.Y.Log = true
	return p
}

func logX(p plot.Panel) plot.Panel {
	p.X.Log = true
	return p
}

func marked(label string, style int, x, y list) plot.Series {
	return plot.Series{Label: label, X: x, Y: y, Line: plot.Dotted, Marker: plot.NthMarker(style), Colour: plot.NthColour(style)}
}

// byOrder draws each order in the style that it has in every figure.
func byOrder(orders []int, curve func(q int) (x, y list)) []plot.Series {
	var series []plot.Series
	for _, q := range orders {
		x, y := curve(q)
		series = append(series, marked(fmt.Sprintf("order %d", q), slices.Index(allOrders, q), x, y))
	}
	return series
}

// compared draws one quantity against another, for the exact points and for each order.
func compared(pde, exact points, orders []int, x, y func(points) list) []plot.Series {
	series := byOrder(orders, func(q int) (list, list) { return x(pde.order(q)), y(pde.order(q)) })
	for i := range series {
		series[i].Line = plot.NoLine // a chord between two markers would look like an error
	}
	return append(series, exactCurve(x(exact), y(exact)))
}

func exactCurve(x, y list) plot.Series {
	return plot.Series{Label: "exact", X: x, Y: y, Colour: plot.Black}
}

// exactPlateau draws a state of the model across a run's domain.
func (r run) exactPlateau(value float64) plot.Series {
	return plot.Series{Label: "exact plateau", X: r.Problem.Domain[:], Y: list{value, value}, Line: plot.Dashed, Colour: plot.Black, Guide: true}
}

func (r run) profile(label string, field int) plot.Series {
	return plot.Series{Label: label, X: r.x(), Y: r.State[field]}
}

func orderColour(q int) plot.Colour { return plot.NthColour(slices.Index(allOrders, q)) }

func resolvedMarks(x, y list) plot.Series {
	return plot.Series{Label: "resolved runs", X: x, Y: y, Line: plot.NoLine, Marker: plot.Circle, Colour: plot.Brown}
}
