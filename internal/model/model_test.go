package model

import (
	"math"
	"testing"

	"github.com/nonclassical/kinetic/internal/formula"
	"github.com/nonclassical/kinetic/internal/scheme"
)

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

func TestShocksMatchTheClosedForms(t *testing.T) {
	const a, b = 0.6, -0.2
	left, right := []float64{a}, []float64{b}
	cubic, film := NewCubic(CubicFlux, 1, 1), NewFilm(FilmFlux, 1, 1)
	near(t, "the cubic speed", cubic.ShockSpeed(left, right), a*a+a*b+b*b, 1e-15)
	near(t, "the cubic dissipation", cubic.Dissipation(left, right), (b-a)*(b-a)*(b*b-a*a)/4, 1e-15)
	near(t, "the film's dissipation", film.Dissipation(left, right), (a-b)*(a-b)*(a-b)*(3*a+3*b-2)/12, 1e-15)

	fluid := NewFluid(RTPressure(1.005), 1, 1)
	p := fluid.Law.At
	speed := -math.Sqrt(-(p(1.9) - p(0.86)) / (1.9 - 0.86))
	left, right = []float64{0.86, 0.3}, []float64{1.9, 0.3 - speed*(1.9-0.86)}
	near(t, "the fluid's speed", fluid.ShockSpeed(left, right), speed, 1e-15)
	balance := -speed*(fluid.Entropy(right)-fluid.Entropy(left)) + p(1.9)*right[1] - p(0.86)*left[1]
	near(t, "the fluid's dissipation", fluid.Dissipation(left, right), balance, 1e-13)
}

func TestPressureLaws(t *testing.T) {
	for _, inflection := range []float64{1.01026, 1.85114} {
		near(t, "p″", RTPressure(1.005).Jet(inflection).Curvature, 0, 1e-4)
	}
	for tau, want := range map[float64]float64{0.5: 6.5, 1.5: 5, 3: 4.5, 20: -1.2} {
		near(t, "the piecewise law", PiecewisePressure().At(tau), want, 1e-14)
	}
	for law, floor := range map[*formula.Formula]float64{
		RTPressure(0.9): 1.0 / 3, ZetaPressure(8, 1.4): 1.0 / 3,
		formula.Must("8/(3*tau - 1) - 3/tau^2", "tau", nil): 1.0 / 3, formula.Must("tau^-1.4", "tau", nil): 0,
	} {
		if m := NewFluid(law, 1, 1); !m.Pole || m.Floor != floor || m.CheckRange(floor) == nil || m.CheckRange(floor+0.01) != nil {
			t.Errorf("%v: the pole at %v was not found", law, floor)
		}
	}
}

func TestFilmRefusals(t *testing.T) {
	film := NewFilm(FilmFlux, 0.1, 1)
	if film.CheckRange(-1e-3) == nil || film.CheckScheme(scheme.Scheme{Order: 4, RK: 4}) == nil {
		t.Error("a negative height or order 4 was accepted")
	}
}

func TestMeasure(t *testing.T) {
	fluid := NewFluid(RTPressure(1), 1, 1)
	got := Measure(fluid, 0.5, [][]float64{{4.0 / 3, 5.0 / 6, 2}, {0, 3, 1}})
	if !got.Finite || got.Min != [2]float64{5.0 / 6, 0} || got.Max != [2]float64{2, 3} {
		t.Errorf("got %+v", got)
	}
	near(t, "the strain", got.Strain, 8, 1e-14)
	for _, bad := range []float64{math.NaN(), math.Inf(1), math.Inf(-1)} {
		if Measure(fluid, 1, [][]float64{{1, 1, 1}, {0, bad, 1}}).Finite {
			t.Errorf("%v passed as finite", bad)
		}
	}
}
