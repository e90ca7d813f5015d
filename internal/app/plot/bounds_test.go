package plot

import (
	"slices"
	"sort"
	"testing"

	"github.com/nonclassical/kinetic"
)

func TestFunctionLiesBetweenItsBounds(t *testing.T) {
	if testing.Short() {
		t.Skip("too many bounds to find for a short run")
	}
	for _, c := range []struct {
		model  kinetic.Model
		states [][2]float64
	}{
		{kinetic.Model{Equation: kinetic.Cubic, Alpha: 4}, [][2]float64{{2, -1.7643}, {3, -2.7643}}},
		{kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 1}, [][2]float64{{0.8823, 1.5863}, {0.8992, 1.4530}}},
		{kinetic.Model{Equation: kinetic.VanDerWaals, Alpha: 4}, [][2]float64{{0.8294, 1.2525}, {0.8517, 1.1983}}},
	} {
		var points []kinetic.Point
		for _, s := range c.states {
			points = append(points, kinetic.Point{Method: kinetic.MethodPDE, Kind: kinetic.PointUndercompressive, Minus: s[0], Plus: s[1], Resolved: true})
		}
		var bounds []float64
		for _, s := range Function(c.model, "", points, nil).Panels[0].Series {
			if s.Guide {
				bounds = append(bounds, s.Y[sort.SearchFloat64s(s.X, points[0].Minus)])
			}
		}
		if y := points[0].Plus; len(bounds) != 2 || !(slices.Min(bounds) < y && y < slices.Max(bounds)) {
			t.Errorf("%+v: %v is not between the bounds %v", c.model, y, bounds)
		}
	}
}
