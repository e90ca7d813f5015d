package travel

import (
	"errors"
	"fmt"
	"math"
	"math/cmplx"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/model"
)

const (
	buckleyLeverett = "u^2/(u^2 + 0.5*(1-u)^2)"
	quintic         = "u^5 - 5*u^3 + 4*u"
)

func wantAmong(t *testing.T, waves []Wave, left, right, tolerance float64) Wave {
	t.Helper()
	i := slices.IndexFunc(waves, func(w Wave) bool { return w.Distance(left, right) <= tolerance })
	if i < 0 {
		t.Fatalf("got %+v, want %.11g → %.11g among them", waves, left, right)
	}
	return waves[i]
}

// Each flux is made for the profile u′ = v(u), which joins two given states at speed 0.3.
func TestManufacturedWaves(t *testing.T) {
	skipIfShort(t)
	const (
		v, dv, ddv = "((u-1)*(u-2)*(1+u/4))", "(0.75*u^2 + 0.5*u - 2.5)", "(1.5*u + 0.5)"
		filmFlux   = "u^3*(2*" + v + " - " + v + "*(" + dv + "^2 + " + v + "*" + ddv + "))"
		gentle     = "((u-1)*(u-2))"
	)
	for name, c := range map[string]struct {
		m           *model.Model
		left, right float64
	}{
		"quintic":             {model.ViscousDispersive.Model(flux("0.3*u + "+v+"*(1 + 2*"+dv+")"), 1, 2), 2, 1},
		"negative dispersion": {model.ViscousDispersive.Model(flux("0.3*u - "+v+"*(1 + 2*"+dv+")"), 1, -2), 1, 2},
		"saddles above s":     {model.CamassaHolm.Model(flux("0.3*u + "+v+"*(1 + 2*((u-0.3)*"+dv+" + "+v+"/2))"), 1, 2), 2, 1},
		"saddles below s":     {model.CamassaHolm.Model(flux("3*u - "+v+"*(1 - 2*((u-3)*"+dv+" + "+v+"/2))"), 1, 2), 1, 2},
		"film":                {model.Lubrication.Model(flux("0.3*u + "+filmFlux), 2, 1), 2, 1},
		"mirrored film":       {model.Lubrication.Model(flux("0.3*u - "+filmFlux), 2, 1), 1, 2},
		"no viscosity":        {model.ViscousDispersive.Model(flux("0.3*u + "+gentle+"*(2*u-3)"), 0, 1), 2, 1},
	} {
		t.Run(name, func(t *testing.T) {
			w := wantAmong(t, find(t, c.m, Left, c.left), c.left, c.right, 1e-9)
			wantAmong(t, find(t, c.m, Right, c.right), c.left, c.right, 1e-9)
			wantAmong(t, find(t, c.m, Speed, w.Speed), c.left, c.right, 1e-9)
			checkPortrait(t, c.m, w)
		})
	}
}

// checkPortrait holds a profile to its ends, to its own slopes, and to the
// entropy that the shock must lose, which only a true wave gets right.
func checkPortrait(t *testing.T, m *model.Model, w Wave) {
	t.Helper()
	portrait, err := Draw(m, w)
	if err != nil {
		t.Fatalf("%+v: %v", w, err)
	}
	p, jump := portrait.Profile, math.Abs(w.Right-w.Left)
	if ends := w.Distance(p.Value[0], p.Value[len(p.X)-1]); ends > 1e-3*jump || !slices.IsSorted(p.X) {
		t.Errorf("%+v: the profile ends %g away, or its x does not rise", w, ends)
	}
	law, _ := m.Law()
	rise, lost := 0.0, 0.0
	// The viscosity's work, which is all that is lost if the coefficients are constant.
	work := func(i int) float64 { return law.Linearised(p.Value[i], w.Speed)[1] * p.Slope[i] * p.Slope[i] }
	for i := 1; i < len(p.X); i++ {
		rise += (p.X[i] - p.X[i-1]) * (p.Slope[i] + p.Slope[i-1]) / 2
		lost += (p.X[i] - p.X[i-1]) * (work(i) + work(i-1)) / 2
	}
	if math.Abs(rise-(w.Right-w.Left)) > 0.02*jump {
		t.Errorf("%+v: the slopes add up to %g", w, rise)
	}
	if law.Order != 2 || !equationOf(m).uniform && m.Shape() != model.CamassaHolm {
		return // u²/2 obeys no such balance
	}
	if law.System {
		lost *= -w.Speed
	}
	left, right := []float64{w.Left, 0}, []float64{w.Right, -w.Speed * (w.Right - w.Left)}
	if want := law.Model.Dissipation(left, right); math.Abs(lost-want) > 0.01*math.Abs(want)+1e-9 {
		t.Errorf("%+v: the profile dissipates %g, the shock %g", w, lost, want)
	}
}

func TestEveryWaveHasItsProfile(t *testing.T) {
	skipIfShort(t)
	for i, c := range []struct {
		m     *model.Model
		value float64
		count int
	}{
		{cubicModel(4), 2, 1},
		{cubicModel(1), 0.943, 1},
		{filmModel(0), 0.1, 1},
		{filmModel(4.7), 0.8, 1},
		{filmModel(0.1), 0.95, 1},
		{camassaModel(5000), -0.25, 1},
		{fluidModel(0.9, 1), 0, 1},
		{fluidModel(1.005, 4), -0.3, 1},
		{fluidModel(0.9, 100), 0.307, 3},
		{model.ViscousCapillary.Model(model.PiecewisePressure(), 1, 12), 0.25, 1},
		{model.ViscousCapillary.Model(model.PiecewisePressure(), 1, 25), -0.09, 1},
		{model.ViscousCapillary.Model(model.ZetaPressure(8, 1.4), 1, 10), 0.03, 1},
		{model.ViscousCapillary.Model(model.ZetaPressure(8, 1.4), 1, 2), 0.033, 1},
		{model.ViscousCapillary.Model(model.PiecewisePressure(), 1, 1), -0.4, 1},
		{model.ViscousDispersive.Model(flux(buckleyLeverett), 1, -10), 0.7, 1},
		{model.ViscousDispersive.Model(flux(quintic), 1, 10), 2, 2},
		{model.ViscousDispersive.Model(flux(quintic), 1, -10), 1, 2},
	} {
		t.Run(fmt.Sprint(i, c.m.Name()), func(t *testing.T) {
			waves := find(t, c.m, Argument(c.m), c.value)
			if len(waves) != c.count {
				t.Errorf("got %d waves, want %d", len(waves), c.count)
			}
			for _, w := range waves {
				checkPortrait(t, c.m, w)
				other := find(t, c.m, Right, w.Right)
				if back := wantAmong(t, other, w.Left, w.Right, 1e-7); back.Turns != w.Turns {
					t.Errorf("from its right state %+v became %+v", w, back)
				}
			}
		})
	}
}

func TestFluidBranchWithATurningPoint(t *testing.T) {
	m := fluidModel(0.9, 10)
	waves := find(t, m, Speed, 0.32)
	if w := wantAmong(t, waves, 0.57993684, 3.23524220, 1e-8); w.Turns != 1 {
		t.Errorf("got %+v, want one turning point", w)
	}
}

// On each piece of the law the equation is linear, so the orbit is known in closed form.
func TestPiecewiseWaveMatchesItsExactOrbit(t *testing.T) {
	const alpha, s = 2, 0.5
	w := find(t, model.ViscousCapillary.Model(model.PiecewisePressure(), 1, alpha), Speed, s)[0]
	root := func(slope, sign float64) complex128 {
		return (complex(sign, 0)*cmplx.Sqrt(complex(s*s-4*alpha*(slope+s*s), 0)) - s) / (2 * alpha)
	}
	middle := (10 - 7*w.Left + s*s*w.Left + 1) / (4 + s*s)
	spiral, v := root(4, 1), real(root(-7, 1))*(1-w.Left)
	amplitude := complex(1-middle, (real(spiral)*(1-middle)-v)/imag(spiral))
	at := func(x float64) complex128 { return amplitude * cmplx.Exp(spiral*complex(x, 0)) }
	x := 0.0
	for middle+real(at(x)) < 2 && x < 10 {
		x += 0.01
	}
	x = bisect.Edge(x-0.01, x, func(x float64) bool { return middle+real(at(x)) < 2 })
	if got, want := real(spiral*at(x)), real(root(-2.5, -1))*(2-w.Right); math.Abs(got-want) > 1e-8 {
		t.Errorf("%+v reaches tau = 2 with the slope %.11g, but needs %.11g", w, got, want)
	}
}

func TestTableOfTheCubicGivesNearlyItsWave(t *testing.T) {
	skipIfShort(t)
	var points [][2]float64
	for u := -3.0; u <= 3; u += 1.0 / 16 {
		points = append(points, [2]float64{u, u * u * u})
	}
	law, err := formula.Interpolate(points)
	if err != nil {
		t.Fatal(err)
	}
	wantOnly(t, find(t, model.ViscousDispersive.Model(law, 1, 4), Left, 2), 2, -2+math.Sqrt(2.0/36), 1e-3)
}

func TestReasonsForNoWave(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		m      *model.Model
		value  float64
		reason string
	}{
		{cubicModel(0), 2, "alpha is 0"},
		{cubicModel(1e-12), 2, "classical"},
		{cubicModel(-1), 2, "negative dispersion"},
		{cubicModel(1), 0, "positive dispersion"},
		{model.ViscousDispersive.Model(flux("u^2"), 1, 1), 2, "flux has none"},
		{model.ViscousDispersive.Model(flux("3*u"), 1, 1), 2, "flux has none"},
		{model.ViscousDispersive.Model(flux("u + 1/u"), 1, -20), 1.6, "flux has none"},
		{filmModel(0.1), 0.28862, "classical"},
		{filmModel(0.1), 0.37857, "classical"},
		{filmModel(5.66), 0.8, "classical"},
		{filmModel(0.1), 0, "positive heights"},
		{camassaModel(4), 0.5, "singular"},
		{camassaModel(5000), 2, "singular"},
		{camassaModel(4), -0.25, "classical"},
		{camassaModel(400), -0.4, "classical"},
		{fluidModel(1.005, 0), -0.35, "alpha = 0"},
		{fluidModel(1.005, 0.6), -0.35, "classical"},
		{fluidModel(1.005, 1), 5, "sound"},
	} {
		_, err := Find(c.m, Argument(c.m), c.value)
		wantNone(t, err, c.reason)
	}
	// Just outside those gaps there is a wave.
	find(t, filmModel(0.1), Right, 0.28860)
	find(t, filmModel(0.1), Right, 0.37859)
	find(t, filmModel(5.65), Right, 0.8)
}

func TestFailedSearchIsNotAnAnswer(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		m     *model.Model
		known Known
		value float64
	}{
		{model.ViscousDispersive.Model(flux("sin(u)"), 1, 1), Speed, 0.1},
		{fluidModel(0.9, 1e8), Speed, 0.3},
		{cubicModel(4), Left, 1e40},
		{filmModel(0), Right, 1e-320},
	} {
		_, err := Find(c.m, c.known, c.value)
		if _, none := errors.AsType[*NoWaveError](err); err == nil || none {
			t.Errorf("%+v: got %v, want a failure", c, err)
		}
	}
}

func TestColdFluidStandsBetweenItsMaxwellStates(t *testing.T) {
	m := fluidModel(0.3, 1)
	w, law := find(t, m, Speed, 0)[0], m.Parts().Law
	pressure := law.At(w.Right)
	if area := law.Integral(w.Left, w.Right) - pressure*(w.Right-w.Left); math.Abs(area) > 1e-8 || math.Abs(law.At(w.Left)-pressure) > 1e-10 {
		t.Errorf("%+v leaves an area of %g, between the pressures %g and %g", w, area, law.At(w.Left), pressure)
	}
}

func TestNearest(t *testing.T) {
	skipIfShort(t)
	piecewise := model.ViscousCapillary.Model(model.PiecewisePressure(), 1, 0)
	for _, c := range []struct {
		m                  *model.Model
		left, right, speed float64
		within             float64
	}{
		{cubicModel(4), 10, -9.729, 97.4, 0.036},
		{filmModel(0.1), 0.539, 0.1, 0.28, 0.02},
		{fluidModel(1.005, 1), 0.85938, 1.91181, -0.38433, 3e-5},
		{fluidModel(1.005, 1), 1.91181, 0.85938, 0.38433, 3e-5},
		{fluidModel(0.9, 10), 0.58, 3.235, 0.32, 1e-3},
		{piecewise, 0.8, 3.04, 1e-4, 1e-12},
	} {
		w, err := Nearest(c.m, c.left, c.right, c.speed)
		if err != nil || w.Distance(c.left, c.right) > c.within || math.Abs(w.Speed-c.speed) > 0.01*max(1, math.Abs(c.speed)) {
			t.Errorf("%+v: got %+v, %v", c, w, err)
		}
	}
	_, err := Nearest(piecewise, 0.893, 3.432, -0.361)
	wantNone(t, err, "alpha = 0")
	_, err = Nearest(camassaModel(4), 1, -0.566, 0.754)
	wantNone(t, err, "singular")
}

func TestBounds(t *testing.T) {
	for _, c := range []struct {
		m                    *model.Model
		state, tangent, zero float64
	}{
		{cubicModel(1), 3, -1.5, -3},
		{cubicModel(1), -0.01, 0.005, 0.01},
		{filmModel(0.1), 0.1, 0.45, 2.0/3 - 0.1},
		{filmModel(0.1), 0.8, 0.1, math.NaN()},
		{model.ViscousDispersive.Model(flux(buckleyLeverett), 1, 1), 0, math.Sqrt(1.0 / 3), 0.8341079766},
		{model.ViscousDispersive.Model(flux("u^2"), 1, 1), 1, math.NaN(), math.NaN()},
	} {
		same := func(a, b float64) bool { return math.Abs(a-b) < 1e-9 || math.IsNaN(a) && math.IsNaN(b) }
		if tangent, zero, _ := Bounds(c.m, c.state); !same(tangent, c.tangent) || !same(zero, c.zero) {
			t.Errorf("%+v: got %g and %g", c, tangent, zero)
		}
	}
}

// Every cold fluid has Maxwell states, however thin its vapour.
func TestAWaveOutOfReachIsNotDenied(t *testing.T) {
	for _, temperature := range []float64{0.2, 0.1} {
		_, err := Find(fluidModel(temperature, 1), Speed, 0)
		if _, denied := errors.AsType[*NoWaveError](err); denied {
			t.Errorf("at T = %g: %v", temperature, err)
		}
	}
}
