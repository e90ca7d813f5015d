package formula

import (
	"math"
	"testing"
)

func TestTilted(t *testing.T) {
	table, err := Interpolate([][2]float64{{0, 1}, {1, 3}, {2, 2}})
	if err != nil {
		t.Fatal(err)
	}
	for _, f := range []*Formula{Must("u^3 + sin(u)", "u", nil), table} {
		tilted := f.Tilted(0.5, 4)
		for _, x := range []float64{-1, 0.3, 1.7, 5} {
			if math.Abs(tilted.At(x)-tilted.At(0)-4*(f.At(x)-f.At(0)-x/2)) > 1e-12 || math.Abs(tilted.Slope(x)-4*(f.Slope(x)-0.5)) > 1e-12 {
				t.Errorf("%s at %g: got %+v from %+v", tilted, x, tilted.Jet(x), f.Jet(x))
			}
		}
	}
}
