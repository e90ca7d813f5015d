package formula

import (
	"math"
	"slices"
	"testing"
)

func TestCurvedDropsTheStraightTerms(t *testing.T) {
	for _, c := range []struct {
		text        string
		rest, slope float64 // the rest is at u = 0.5
	}{
		{"u^3", 0.125, 0},
		{"1e15 - u^3 + 3*u", -0.125, 3},
		{"2*(u^3 + 1e15 - (u + 4)/8)/4", 0.0625, -0.0625},
		{"-(u^2 - 1e15) + u^3", -0.125, 0},
		{"(u + 1)^2", 2.25, 0},
		{"7*u + 1", 0, 7},
	} {
		if rest, slope := Must(c.text, "u", nil).Curved(); rest.At(0.5) != c.rest || slope != c.slope {
			t.Errorf("%s: got the rest %g and the slope %g, want %+v", c.text, rest.At(0.5), slope, c)
		}
	}
}

func TestOrigins(t *testing.T) {
	got := Must("tanh(2*(u - 5000)) + u^2/(3*u + 6)", "u", nil).Origins()
	if !slices.Equal(got, []float64{-2, 0, 5000}) {
		t.Errorf("got %v", got)
	}
}

func TestRoundingSeesDigitsCancel(t *testing.T) {
	f, worst := Must("1e9*log(1 + 1e-9*u)", "u", nil), 0.0
	for x := 1.0; x < 2; x += 0.01 {
		worst = max(worst, math.Abs(f.At(x)-1e9*math.Log1p(1e-9*x))/f.Rounding(x))
	}
	if worst < 0.5 || worst > 1.1 {
		t.Errorf("the worst error is %g of its estimate", worst)
	}
}
