package sweep

import (
	"fmt"
	"slices"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/nonclassical/kinetic/internal/app/plot"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

func figureOf(t *testing.T, text string, rows func(c settings.Settings) []row) plot.Figure {
	f, err := prepare(t, text, "case.toml", "")
	must(t, err)
	p := f.kind.plotter(f.Sweep)
	for index := range f.cases {
		c, err := f.settings(index)
		must(t, err)
		p.add(index, record{Status: statusOK, Rows: rows(c)})
	}
	return p.figure()
}

// A periodic problem has no exact solution, so the runs themselves give the colours.
func TestMapPutsEachCaseInItsCell(t *testing.T) {
	const text = "model = 'cubic'\nboundary = 'periodic'\neps = 0.1\ndomain = [-1, 1]\nnodes = 16\nt-end = 1\n[sweep]\nright = [2, 0, 1]\nalpha = [1, 4]\nleft = [3, 1]"
	figure := figureOf(t, text, func(c settings.Settings) []row {
		return []row{{"structure": fmt.Sprint(c.Text("alpha"), c.Text("left"), c.Text("right")), "resolved": fmt.Sprint(c.Number("right") != 2)}}
	})
	if figure.Title != "Cubic model, ε = 0.1" || len(figure.Panels) != 2 {
		t.Fatalf("got %q with %d panels", figure.Title, len(figure.Panels))
	}
	panel := figure.Panels[1]
	var got []string
	for y, cells := range panel.Categories.Cells {
		for x, cell := range cells {
			got = append(got, fmt.Sprintf("%g,%g: %s", panel.Categories.X[x], panel.Categories.Y[y], panel.Categories.Names[cell]))
		}
	}
	want := []string{"1,0: 410", "3,0: 430", "1,1: 411", "3,1: 431", "1,2: 412 (under-resolved)", "3,2: 432 (under-resolved)"}
	if diff := cmp.Diff(want, got); diff != "" || panel.Title != "α = 4" || panel.X.Label != "left state" {
		t.Errorf("panel %q over %q:\n%s", panel.Title, panel.X.Label, diff)
	}
}

func TestMapMarksRunsOverTheExactRegions(t *testing.T) {
	if testing.Short() {
		t.Skip("solves thousands of Riemann problems")
	}
	figure := figureOf(t, "model = 'cubic'\n[sweep]\nleft = [1.3, 2]\nright = [1, 2.4]", func(settings.Settings) []row {
		return []row{{"structure": "classical", "resolved": "true"}}
	})
	panel := figure.Panels[0]
	regions := panel.Categories
	x, _ := slices.BinarySearch(regions.X, 1.3)
	y, _ := slices.BinarySearch(regions.Y, 1.5)
	if cell := regions.Cells[y][x]; regions.Names[cell] != "rarefaction" || regions.Colours[cell][0] != plot.Sky {
		t.Errorf("from 1.3 to 1.5 it shows %s in %v", regions.Names[cell], regions.Colours[cell])
	}
	if s := panel.Series; len(s) != 2 || len(s[0].X) != 2 || s[1].Label != "run: classical" || s[1].Y[0] != 2.4 {
		t.Errorf("the runs are marked as %+v", s)
	}
}

func TestOrdersAndMeshesAreNoSidesOfAMap(t *testing.T) {
	const text = "model = 'cubic'\nleft = 2\nright = -2\n[sweep]\norder = [4, 6]\nnodes = [100, 200, 400]"
	panel := figureOf(t, text, func(settings.Settings) []row { return []row{{}} }).Panels[0]
	if panel.Categories != nil || !slices.Equal(panel.X.Ticks, []float64{100, 200, 400}) {
		t.Errorf("got %+v", panel)
	}
}

func TestFunctionsHaveAColourForEachModel(t *testing.T) {
	if testing.Short() {
		t.Skip("finds the bounds of many models")
	}
	figure := figureOf(t, "model = 'cubic'\nmethod = 'wave'\nstates = [2, 3]\n[sweep]\nalpha = '1:15:15'", func(c settings.Settings) []row {
		return []row{{
			"method": "wave", "kind": "undercompressive", "input": c.Text("states"), "u_minus": c.Text("states"),
			"u_plus": fmt.Sprint(-c.Number("alpha")), "speed": "1", "dissipation": "-1",
		}}
	})
	if want := "Cubic model (8 of the 15 choices of α)"; figure.Title != want {
		t.Errorf("the title is %q, want %q", figure.Title, want)
	}
	series := figure.Panels[0].Series
	for alpha := 1.0; alpha <= 15; alpha += 2 {
		key := slices.IndexFunc(series, func(s plot.Series) bool { return s.Label == fmt.Sprint("α = ", alpha) })
		curve := slices.IndexFunc(series, func(s plot.Series) bool { return slices.Equal(s.Y, []float64{-alpha, -alpha}) })
		if key < 0 || curve < 0 || series[key].Colour != series[curve].Colour {
			t.Errorf("α = %g has the key %d and the curve %d", alpha, key, curve)
		}
	}
}

func TestOneStateIsDrawnAgainstTheParameter(t *testing.T) {
	figure := figureOf(t, "model = 'thin-film'\nmethod = 'wave'\nstates = 0.1\n[sweep]\ndelta = [0.5, 0.25]", func(c settings.Settings) []row {
		return []row{{"method": "wave", "kind": "undercompressive", "input": "0.1", "u_plus": "0.1", "u_minus": fmt.Sprint(1 + c.Number("delta"))}}
	})
	panel := figure.Panels[0]
	if s := panel.Series[0]; panel.X.Label != "δ" || !slices.Equal(s.X, []float64{0.25, 0.5}) || !slices.Equal(s.Y, []float64{1.25, 1.5}) {
		t.Errorf("got %+v", panel)
	}
}
