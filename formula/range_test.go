package formula

import (
	"math"
	"testing"
)

func TestSafeRange(t *testing.T) {
	inf := math.Inf(1)
	for _, c := range []struct {
		text       string
		data, want Range
	}{
		{"u^3 - u", Range{0, 1}, Range{-inf, inf}},
		{"sin(40*u) + abs(u + 0.1)^1.5", Range{0, 1}, Range{-inf, inf}},
		{"u^2/(u^2 + 0.5*(1 - u)^2)", Range{0, 1}, Range{-inf, inf}},
		{"u^1.5", Range{0, 1}, Range{0, inf}},
		{"u^1.5", Range{-1e-4, 1}, Range{0, inf}},
		{"u^1.5", Range{5, 6}, Range{-inf, inf}},
		{"u + u^1.1", Range{0.1, 1}, Range{0, inf}},
		{"(5001 - u)^1.5 + (u - 5000)^2.5", Range{5000.2, 5001}, Range{5000, 5001}},
		{"1/(1 + ((1 - u)/u)^2)", Range{0, 1}, Range{-inf, inf}},
		{"1/(1 + (1 - u)/(20*u))", Range{0, 1}, Range{-0.25 / 19, inf}},
		{"u*sqrt(abs(u))", Range{0, 1}, Range{-inf, inf}},
		{"sin(u)/u", Range{0, 1}, Range{0, inf}},
		{"1/(1 + (1 - u)^1.5/u^2.5)", Range{0, 1}, Range{0, 1}},
		{"20*u/(1 + 19*u)", Range{0, 1}, Range{-0.25 / 19, inf}},
		{"u/(1 + u)", Range{0, 1}, Range{-inf, inf}},
		{"1/(u^2 - 2.4*u + 1.44 - 1e-3*(u - 1.2)^2)", Range{0, 1}, Range{-inf, 1.05}},
		{"1/(u + 2e-7)^2", Range{0, 1e-6}, Range{-5e-8, inf}},
		{"sqrt(u)", Range{0.1, 1}, Range{0.075, inf}},
		{"log(u)", Range{0.1, 1}, Range{0.075, inf}},
	} {
		f, size := Must(c.text, "u", nil), c.data.Size()
		got, _, ok := f.SafeRange(Surroundings{c.data, Range{c.data.Lo - size, c.data.Hi + size}, 0.3 * size, 0.25})
		near := func(a, b float64) bool { return a == b || math.Abs(a-b) < 1e-7*size }
		if !ok || !near(got.Lo, c.want.Lo) || !near(got.Hi, c.want.Hi) {
			t.Errorf("%s on %v: got %v, want %v", c.text, c.data, got, c.want)
			continue
		}
		continued := f.Continued(got)
		for i := -20; i <= 40; i++ {
			x := c.data.Lo + size*float64(i)/41*2
			inside := min(max(x, got.Lo), got.Hi)
			want := f.At(inside) + f.Slope(inside)*(x-inside)
			if value := continued.At(x); value != want && !(math.Abs(value-want) <= 1e-12*math.Abs(want)) {
				t.Errorf("%s at %g: got %g, want %g", c.text, x, value, want)
			}
		}
	}
}

func TestDataAtAnInfiniteSlopeHasNoSafeRange(t *testing.T) {
	_, at, ok := Must("sqrt(1 - u)", "u", nil).SafeRange(Surroundings{Range{0, 1}, Range{-1, 2}, 0.3, 0.25})
	if ok || math.Abs(at-1) > 1e-12 {
		t.Errorf("got %g, %t", at, ok)
	}
}
