package kbench

import (
	"cmp"
	"io"
	"slices"
	"strconv"

	"github.com/nonclassical/kinetic/bench"
	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/safefile"
)

// drawThroughput draws a curve over the mesh size for each kind of case, with its baseline dashed.
func drawThroughput(path string, results []bench.Result) error {
	format, err := plot.FormatOf(path)
	if err != nil {
		return err
	}
	results = slices.SortedStableFunc(slices.Values(results), func(a, b bench.Result) int { return cmp.Compare(a.Nodes, b.Nodes) })
	panel := plot.Panel{X: plot.Axis{Label: "nodes", Log: true}, Y: plot.Axis{Label: "millions of node-steps a second"}}
	curves := map[bench.Case]int{}
	for _, r := range results {
		kind := r.Case
		kind.Nodes = 0
		at, seen := curves[kind]
		if !seen {
			at = len(panel.Series)
			curves[kind] = at
			colour, label := plot.NthColour(at/2), describe(kind)
			panel.Series = append(panel.Series,
				plot.Series{Label: label, Colour: colour, Marker: plot.NthMarker(at / 2)},
				plot.Series{Label: "C baseline for " + label, Colour: colour, Line: plot.Dashed})
		}
		for i, rate := range []float64{r.Rate, r.BaselineRate} {
			if curve := &panel.Series[at+i]; rate > 0 {
				curve.X, curve.Y = append(curve.X, float64(r.Nodes)), append(curve.Y, rate/1e6)
				panel.Y.Max = max(panel.Y.Max, 1.4*rate/1e6)
			}
		}
	}
	panel.Series = slices.DeleteFunc(panel.Series, func(s plot.Series) bool { return len(s.X) == 0 })
	figure := plot.Figure{Panels: []plot.Panel{panel}, Source: "kbench on " + processor()}
	return safefile.Write(path, func(w io.Writer) error { return figure.Render(w, format) })
}

func describe(c bench.Case) string {
	label := c.Backend + ", " + c.Model + ", order " + strconv.Itoa(c.Order)
	if c.Problems > 1 {
		label += ", " + strconv.Itoa(c.Problems) + " problems"
	}
	if c.Threads > 1 {
		label += ", " + strconv.Itoa(c.Threads) + " threads"
	}
	return label
}
