package accuracy

import (
	"math"
	"testing"
)

func sampled(nodes int, u func(x float64) float64) [][]float64 {
	values := make([]float64, nodes)
	for i := range values {
		values[i] = u((float64(i) + 0.5) / float64(nodes))
	}
	return [][]float64{values}
}

func TestShockMayBeDisplacedByAQuarterOfItsWidth(t *testing.T) {
	const nodes, width = 400, 0.02
	shock := func(widths, height float64) [][]float64 {
		return sampled(nodes, func(x float64) float64 { return height * math.Tanh(2*((x-0.5)/width-widths)) })
	}
	target, scale := shock(0, 1), []float64{2}
	for _, c := range []struct {
		widths, height float64
		right          bool
	}{{0.24, 1, true}, {-0.24, 1, true}, {0.3, 1, false}, {0.1, 1.03, false}} {
		moved := align(shock(c.widths, c.height), target, scale, []Shock{{To: nodes}}, 1)
		if off := new(Run).distance(moved, target, scale); (off < Tolerance) != c.right {
			t.Errorf("%+v is off by %g", c, off)
		}
	}
}

func TestResampleIsFarWithinTheTolerance(t *testing.T) {
	wave := func(x float64) float64 { return math.Sin(2*math.Pi*8*x + 1) }
	if off := new(Run).distance(Resample(sampled(75, wave), 50, true), sampled(50, wave), []float64{2}); off > 1e-5 {
		t.Errorf("a wave of nine nodes is off by %g", off)
	}
	line := func(x float64) float64 { return x }
	if off := new(Run).distance(Resample(sampled(20, line), 30, false), sampled(30, line), []float64{1}); off > 1e-12 {
		t.Errorf("a line is off by %g", off)
	}
}
