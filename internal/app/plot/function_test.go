package plot

import (
	"fmt"
	"testing"

	"github.com/nonclassical/kinetic"
)

func TestFilmFunctionRunsFromRightToLeft(t *testing.T) {
	skipIfShort(t)
	pde := kinetic.Point{Input: 0.1, Method: kinetic.MethodPDE, Kind: kinetic.PointUndercompressive, Order: 6, Resolved: true, Minus: 0.56, Plus: 0.1, Speed: 0.28}
	other := pde
	other.Input, other.Minus, other.Plus = 0.2, 0.44, 0.2
	figure := Function(kinetic.Model{Equation: kinetic.ThinFilm}, "", []kinetic.Point{pde, other}, nil)
	starts := map[string]string{}
	for _, s := range figure.Panels[0].Series {
		if len(s.X) > 0 {
			starts[s.Label] = fmt.Sprintf("%.4f, %.4f", s.X[0], s.Y[0])
		}
	}
	const want = "map[PDE, order 6:0.1000, 0.5600 classical bound:0.1000, 0.4500 zero dissipation:0.1000, 0.5667]"
	if got := fmt.Sprint(starts); got != want || figure.Panels[0].X.Label != "u₊" {
		t.Errorf("got %s over %s, want %s", got, figure.Panels[0].X.Label, want)
	}
	if entries := figure.layOut().panels[0].legend.entries; len(entries) != 3 {
		t.Errorf("the legend has %v, want only what is drawn", entries)
	}
}

func TestCurvesBreakAtLeapsAndNotAtCorners(t *testing.T) {
	x := []float64{0, 1, 2, 3, 4}
	for want, y := range map[string][]float64{
		"[0 1 NaN 20 21 22]":   {0, 1, 20, 21, 22},
		"[0 0 0 10 20]":        {0, 0, 0, 10, 20},
		"[0 1 NaN 50 NaN 3 4]": {0, 1, 50, 3, 4},
		"[30 NaN 1 2 3 4]":     {30, 1, 2, 3, 4},
	} {
		if got := fmt.Sprint(breakAtLeaps(Series{X: x, Y: y}, x).Y); got != want {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}
