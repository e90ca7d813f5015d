package riemann

import (
	"math"
	"testing"

	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// madeUp returns a run of the cubic model at ε = 1 whose profiles come from a formula.
func madeUp(alpha float64, u func(x, t float64, cell int) float64) Run {
	const cells, end = 1200, 200.0
	run := Run{Model: model.ViscousDispersive.Model(model.CubicFlux, 1, alpha), Domain: [2]float64{-100, 1100}}
	for t := LateStart * end; t <= end; t += end / LateIntervals {
		values := make([]float64, cells)
		for i := range values {
			values[i] = u(float64(i)-99.5, t, i)
		}
		run.Late = append(run.Late, Profile{T: t, State: [][]float64{values}})
	}
	return run
}

func front(x, left, right float64) float64 { return left + (right-left)*(1+math.Tanh(x/2))/2 }

func TestReadsThroughRipplesAndSawtooth(t *testing.T) {
	const middle = -0.9
	reading := Read(madeUp(2, func(x, t float64, cell int) float64 {
		noise := 0.05*float64(1-2*(cell%2)) + 0.01*math.Sin(x+t)*math.Exp(-(x-300)*(x-300)/4e4)
		return noise + front(x-1.17*t, 1.2, middle) + front(x-1.71*t, 0, 0.3)
	}))
	if len(reading.Waves) != 2 || len(reading.Unread) > 0 {
		t.Fatalf("got %+v", reading)
	}
	first, second := reading.Waves[0], reading.Waves[1]
	if first.Kind != physics.Undercompressive || second.Kind != physics.Classical ||
		math.Abs(first.Right[0]-middle) > 2e-4 ||
		math.Abs(first.Positions[0]-234) > 0.2 || math.Abs(second.Seen-1.71) > 2e-3 {
		t.Errorf("got %+v", reading)
	}
}

func TestShockMustMoveAtItsRankineHugoniotSpeed(t *testing.T) {
	for speed, waves := range map[float64]int{1.75: 1, 1.8: 0} {
		reading := Read(madeUp(0, func(x, t float64, _ int) float64 { return front(x-speed*t, 1, 0.5) }))
		if len(reading.Waves) != waves || len(reading.Unread) != 1-waves {
			t.Errorf("at the speed %g, got %+v", speed, reading)
		}
	}
}

func TestJudgeHoldsAShockAgainstTheModel(t *testing.T) {
	exact := math.Sqrt(2.0/36) - 2
	for _, c := range []struct {
		alpha, h, right float64
		want            Fault
	}{
		{4, 0.2, exact, Sound}, {4, 1, exact, TooSharp}, {4, 0.6, exact + 0.02, Inaccurate},
		{4, 0.1, exact + 0.02, Unsettled}, {4, 1, -1.2, Spurious}, {0, 1, exact, Spurious},
	} {
		m := model.ViscousDispersive.Model(model.CubicFlux, 1, c.alpha)
		w, _ := physics.Of(m).Jump([]float64{2}, []float64{c.right}, nil)
		v := Judge(m, scheme.Scheme{Order: 6, RK: 4}, c.h, w)
		if v.Fault != c.want || v.Spacing < c.h != (c.want > Unsettled) {
			t.Errorf("%+v: got %+v", c, v)
		}
	}
}

func TestCoarseningKeepsTheMean(t *testing.T) {
	got := Coarsen([][]float64{{1, 3, 5, 7, 0, 1}}, 3)[0]
	if got[0] != 2 || got[1] != 6 || got[2] != 0.5 || Cells(1000) != 1000 || Cells(1<<15+2) != 1<<14+1 {
		t.Errorf("got %v", got)
	}
}
