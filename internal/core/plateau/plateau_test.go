package plateau

import (
	"context"
	"errors"
	"math"
	"os"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func newEngine(t *testing.T) march.Engine {
	t.Helper()
	if testing.Short() {
		t.Skip("solves Riemann problems")
	}
	backend, err := cpu.New(cpu.Available()[0], 1)
	if err != nil {
		t.Fatal(err)
	}
	engine := march.Direct(backend, 1)
	t.Cleanup(func() {
		if err := engine.Close(); err != nil {
			t.Error(err)
		}
	})
	return engine
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

const testTol = 1e-4

func refine(t *testing.T, engine march.Engine, p *Problem) Result {
	t.Helper()
	return must(p.Refine(t.Context(), engine, BestScheme(p.law.Model, 4), testTol))
}

func shockOf(w travel.Wave) Shock { return Shock{{w.Left}, {w.Right}} }

// An offset of a few tolerances is the one that a run which had not settled would echo unnoticed.
func TestWrongGuideGivesTheSameValue(t *testing.T) {
	onlyIfLong(t)
	engine := newEngine(t)
	for name, c := range map[string]struct {
		model *model.Model
		state float64
	}{
		"cubic":                    {model.ViscousDispersive.Model(model.CubicFlux, 1, 4), 3},
		"cubic near its threshold": {model.ViscousDispersive.Model(model.CubicFlux, 1, 1), 0.95},
		"film":                     {model.Lubrication.Model(model.FilmFlux, 0.1, 1), 0.2},
		"weak film":                {model.Lubrication.Model(model.FilmFlux, 0.1, 1), 0.27},
		"camassa-holm":             {model.CamassaHolm.Model(model.CubicFlux, 1, 1000), -0.25},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			wave := must(travel.Find(c.model, travel.Argument(c.model), c.state))[0]
			guides := []*travel.Wave{nil}
			for _, offset := range []float64{3 * testTol, -3 * testTol, 0.05 * (wave.Right - wave.Left), -0.1 * (wave.Right - wave.Left)} {
				guide := wave
				if wave.Left == c.state {
					guide.Right += offset
				} else {
					guide.Left -= offset
				}
				guide.Speed = shockOf(guide).speed(c.model)
				guides = append(guides, &guide)
			}
			for _, guide := range guides {
				result := refine(t, engine, must(ForState(c.model, travel.Argument(c.model), c.state, guide)))
				if result.Kind != Undercompressive || !(result.Shock.distance(shockOf(wave)) <= result.Estimate && result.Estimate <= testTol) {
					t.Errorf("guided by %+v, got %+v, want %+v", guide, result, wave)
				}
			}
		})
	}
}

func TestGuideCannotInventAWave(t *testing.T) {
	m := model.ViscousDispersive.Model(model.CubicFlux, 1, 1)
	guide := travel.Wave{Left: 0.9, Right: -0.46}
	guide.Speed = shockOf(guide).speed(m)
	if result := refine(t, newEngine(t), must(ForState(m, travel.Left, 0.9, &guide))); result.Kind != Classical || math.Abs(result.Shock[right][0]+0.45) > 1e-12 {
		t.Errorf("got %+v, want the classical shock to -0.45", result)
	}
}

// The fluid's data decides which of its waves appears, so a wrong guide gives another point of the same curve.
func TestWrongGuideKeepsTheFluidOnItsCurve(t *testing.T) {
	engine := newEngine(t)
	m := model.ViscousCapillary.Model(model.RTPressure(1.005), 1, 1)
	for _, offset := range []float64{3 * testTol, -0.02} {
		guide := must(travel.Find(m, travel.Speed, -0.38))[0]
		guide.Left += offset
		result := refine(t, engine, must(ForSpeed(m, guide.Speed, &guide)))
		wave := must(travel.Find(m, travel.Right, result.Shock[right][0]))[0]
		if result.Kind != Undercompressive || !(result.Shock.distance(shockOf(wave)) <= result.Estimate && result.Estimate <= testTol) {
			t.Errorf("guided by %+v, got %+v, want %+v", guide, result, wave)
		}
	}
}

func TestWindowAgreesWithTheWholeDomain(t *testing.T) {
	onlyIfLong(t)
	engine := newEngine(t)
	s := scheme.Scheme{Order: 6, RK: 4}
	for _, c := range []struct {
		model       *model.Model
		state, past float64
	}{
		{model.ViscousDispersive.Model(model.CubicFlux, 2, 8), 5, -5},
		{model.CamassaHolm.Model(model.CubicFlux, 0.1, 0.04), 1, -0.6},
		{model.CamassaHolm.Model(model.CubicFlux, 0.1, 0.04), 2, -1.5},
	} {
		result := must(must(ForState(c.model, travel.Argument(c.model), c.state, nil)).Pinned(t.Context(), engine, s, 1, testTol))
		speed, plateau := result.Shock.speed(c.model), result.Shock[right][0]

		// Run until the plateau has grown to 300 nodes, from a sharp step.
		const width, margin = 300, 200
		end := width / (3*plateau*plateau - speed)
		u := make([]float64, margin+int(3.3*c.past*c.past*end))
		for i := range u {
			if u[i] = c.past; i < margin {
				u[i] = c.state
			}
		}
		job := march.Job{Problem: kernels.Problem{Model: c.model, Scheme: s, H: 1, State: [][]float64{u}}, End: end}
		job.Problem.PinEnds()
		outcome, _ := engine.Run(t.Context(), job)
		whole := window{h: 1, fields: must(outcome.State, outcome.Err), shock: margin + speed*end, reach: [2]float64{right: width / 2}}
		if got := whole.read(right).mean[0]; result.Kind != Undercompressive || math.Abs(got-plateau) > 3*testTol {
			t.Errorf("%s at %g: the window gives %+v, and the whole domain %g", c.model.Name(), c.state, result, got)
		}
	}
}

type brokenEngine struct {
	march.Engine
	err error
}

func (e brokenEngine) Run(context.Context, march.Job) (march.Outcome, string) {
	return march.Outcome{Err: e.err}, "broken"
}

func TestBackendFaultIsAnErrorAndABlowUpIsNot(t *testing.T) {
	p := must(ForState(model.ViscousDispersive.Model(model.CubicFlux, 1, 4), travel.Left, 2, nil))
	s, fault := BestScheme(p.law.Model, 4), errors.New("out of memory")
	for name, solve := range map[string]func(march.Engine) (Result, error){
		"refined": func(e march.Engine) (Result, error) { return p.Refine(t.Context(), e, s, testTol) },
		"pinned":  func(e march.Engine) (Result, error) { return p.Pinned(t.Context(), e, s, 1, testTol) },
	} {
		if _, err := solve(brokenEngine{err: fault}); !errors.Is(err, fault) {
			t.Errorf("%s: got the error %v, want %v", name, err, fault)
		}
		result, err := solve(brokenEngine{err: &march.BlowUp{Cause: "too coarse"}})
		if err != nil || result.Kind != Unresolved || !strings.Contains(result.Reason, "too coarse") {
			t.Errorf("%s: got %+v, %v, want it unresolved", name, result, err)
		}
	}
}

func TestEstimateCoversTheError(t *testing.T) {
	for name, c := range map[string]struct {
		order  float64
		errors [3]float64
	}{
		"at the scheme's order":  {4, [3]float64{1.6e-3, 4e-4, 1e-4}},
		"at a lower order":       {10, [3]float64{4e-4, 2.8e-4, 2e-4}},
		"through a maximum":      {10, [3]float64{-2.2e-4, 5.4e-5, 5.6e-5}},
		"at second order":        {2, [3]float64{4e-2, 2e-2, 1e-2}},
		"that is not converging": {6, [3]float64{1e-3, 2e-3, 3e-3}},
	} {
		s := series{order: c.order}
		for i, e := range c.errors {
			if estimate := s.estimate(); finite(estimate) {
				t.Errorf("%s: %d levels gave the estimate %g", name, i, estimate)
			}
			s.levels = append(s.levels, level{Shock: Shock{{1}, {e}}})
		}
		estimate, converging := s.estimate(), c.errors[2] != 3e-3
		if estimate < c.errors[2] || converging && estimate > 4*c.errors[2] || !converging && finite(estimate) {
			t.Errorf("%s: the errors %g gave the estimate %g", name, c.errors, estimate)
		}
	}
}

func TestReadingIgnoresTheSawtoothAndSeesATilt(t *testing.T) {
	u := make([]float64, 201)
	for i := range u {
		u[i] = 2 + 1e-3*float64(i-100) + 0.1*float64(1-2*(i%2))
	}
	w := window{h: 0.5, fields: [][]float64{u}, shock: 100.3, reach: [2]float64{40, 40}}
	z := w.read(right)
	centre, length := 0.3+80*(zoneStart+zoneEnd)/2, 80*(zoneEnd-zoneStart)
	if math.Abs(z.mean[0]-2-1e-3*centre) > 1e-7 || math.Abs(z.tilt-1e-3*length) > 1e-7 || math.Abs(z.variance-0.01) > 1e-4 {
		t.Errorf("got %+v", z)
	}
}

func TestResamplingKeepsASmoothShock(t *testing.T) {
	data := Shock{{1, 2}, {-1, 0}}
	fine := openWindow(data, 2, 0.1, 1, [2]float64{8, 8}).resampled(0.07)
	for f, values := range fine.fields {
		for i, v := range values {
			if want := float64(f) - math.Tanh((float64(i)-fine.shock)*fine.h); math.Abs(v-want) > 1e-7 {
				t.Fatalf("field %d at node %d is %g, want %g", f, i, v, want)
			}
		}
	}
}

func TestOuterWavesOfTheFluid(t *testing.T) {
	// In the liquid, a fall in τ is one shock and a rise is a fan.
	o := systemOuter{law: lawOf(model.ViscousCapillary.Model(model.RTPressure(1.005), 1, 1)), data: Shock{{0.7, 0}, {0.7, 0}}}
	far := o.beyond(Shock{{0.6, 0}, {0.9, 0}})
	shock, fan := -math.Sqrt(0.1*(o.law.Flux.At(0.6)-o.law.Flux.At(0.7))), 0.0
	for tau := 0.7 + 5e-6; tau < 0.9; tau += 1e-5 {
		fan -= 1e-5 * math.Sqrt(-o.law.Flux.Slope(tau))
	}
	if math.Abs(far[left][1]-shock) > 1e-12 || math.Abs(far[right][1]-fan) > 2e-7 {
		t.Errorf("got %v, want the velocities %g and %g", far, shock, fan)
	}
}

func TestDefaultVolumesStraddleTheInflection(t *testing.T) {
	for _, c := range []struct {
		law        *formula.Formula
		inflection float64
	}{
		{model.RTPressure(1.005), 1.01}, {model.RTPressure(0.8), 1}, {model.ZetaPressure(8, 1.4), 1.4}, {model.PiecewisePressure(), 1.5},
		{formula.Must("5 - 5.5*tau + 4*tau^2 - tau^3", "tau", nil), 4.0 / 3},
	} {
		m := model.ViscousCapillary.Model(c.law, 1, 1)
		tauLeft, tauRight, err := Volumes(m)
		if err == nil {
			_, err = ForJump(m, tauLeft, tauRight, 0)
		}
		if err != nil || tauLeft > c.inflection || tauLeft < c.inflection/3 || tauRight < c.inflection || tauRight > 5*c.inflection {
			t.Errorf("%s: got %g and %g, %v", c.law, tauLeft, tauRight, err)
		}
	}
}

// onlyIfLong keeps a test that takes seconds out of make test. make test-long runs it.
func onlyIfLong(t *testing.T) {
	t.Helper()
	if os.Getenv("KINETIC_LONG_TESTS") == "" {
		t.Skip("takes seconds; set KINETIC_LONG_TESTS=1")
	}
}
