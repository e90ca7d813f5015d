package output

import (
	"math"

	"github.com/nonclassical/kinetic"
)

// Function returns the points of a kinetic function, a row for each. Their states are values of the field.
func Function(field string, points []kinetic.Point, provenance Provenance) Document {
	numbers := func(name string, of func(p *kinetic.Point) float64) Column {
		return Column{Name: name, Number: func(i int) float64 { return of(&points[i]) }}
	}
	// The wave method has no scheme and no mesh.
	ifAny := func(name string, of func(p *kinetic.Point) float64) Column {
		return numbers(name, func(p *kinetic.Point) float64 {
			if of(p) == 0 {
				return math.NaN()
			}
			return of(p)
		})
	}
	table := Table{Rows: len(points), Columns: []Column{
		{Name: "method", Text: func(i int) string { return string(points[i].Method) }},
		ifAny("order", func(p *kinetic.Point) float64 { return float64(p.Order) }),
		{Name: "kind", Text: func(i int) string { return string(points[i].Kind) }},
		numbers(field+"_minus", func(p *kinetic.Point) float64 { return p.Minus }),
		numbers(field+"_plus", func(p *kinetic.Point) float64 { return p.Plus }),
		numbers("speed", func(p *kinetic.Point) float64 { return p.Speed }),
		numbers("dissipation", func(p *kinetic.Point) float64 { return p.Dissipation }),
		numbers("error_estimate", func(p *kinetic.Point) float64 { return p.ErrorEstimate }),
		numbers("input", func(p *kinetic.Point) float64 { return p.Input }),
		numbers("branch", func(p *kinetic.Point) float64 { return float64(p.Branch) }),
		{Name: "resolved", Truth: func(i int) bool { return points[i].Resolved }},
		ifAny("rk", func(p *kinetic.Point) float64 { return float64(p.RK) }),
		{Name: "wide", Truth: func(i int) bool { return points[i].Wide }},
		ifAny("c", func(p *kinetic.Point) float64 { return p.C }),
		ifAny("h", func(p *kinetic.Point) float64 { return p.H }),
		{Name: "backend", Text: func(i int) string { return points[i].Backend }},
		{Name: "reason", Text: func(i int) string { return points[i].Reason }},
		{Name: "warning", Text: func(i int) string { return points[i].Warning }},
	}}
	return Document{Provenance: provenance, Table: table, summary: object{{"points", table.byRow()}}}
}
