package march

import (
	"context"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic/cpu"
	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func fastest(t *testing.T) kernels.Backend {
	t.Helper()
	backend, err := cpu.New(cpu.Available()[0], 1)
	if err != nil {
		t.Fatal(err)
	}
	return backend
}

func marchOne(ctx context.Context, t *testing.T, job Job) Outcome {
	t.Helper()
	outcome, _ := Direct(fastest(t), 1).Run(ctx, job)
	return outcome
}

const jumpNode = 70

// sharpJump returns a Riemann problem with h = 1.
func sharpJump(m *model.Model, left, right []float64) kernels.Problem {
	p := kernels.Problem{Model: m, Scheme: scheme.Scheme{Order: 6, RK: 4}, H: 1}
	for f := range left {
		p.State = append(p.State, slices.Concat(slices.Repeat(left[f:f+1], jumpNode), slices.Repeat(right[f:f+1], 130)))
	}
	p.PinEnds()
	return p
}

func cubicJump() kernels.Problem {
	return sharpJump(model.ViscousDispersive.Model(model.CubicFlux, 2, 16), []float64{1}, []float64{-1})
}

func TestLandsOnTimesExactly(t *testing.T) {
	var times []float64
	outcome := marchOne(t.Context(), t, Job{Problem: cubicJump(), End: 1, Stops: []float64{0.1, 1.0 / 3}, Watch: func(p Pause) error {
		times = append(times, p.T)
		return nil
	}})
	if outcome.Err != nil || outcome.T != 1 || !slices.Contains(times, 0.1) || !slices.Contains(times, 1.0/3) {
		t.Errorf("ended at %v with %v, by way of %v", outcome.T, outcome.Err, times)
	}
}

func TestGivenStepIsUsedAsGiven(t *testing.T) {
	for end, want := range map[float64]int64{1: 100, 0.3: 30, 1.004: 101, 0.001: 1} {
		if got := marchOne(t.Context(), t, Job{Problem: cubicJump(), End: end, Dt: 0.01}); got.Steps != want || got.T != end {
			t.Errorf("to t = %v: %d steps to %v, want %d", end, got.Steps, got.T, want)
		}
	}
}

func TestInterruptedJobGoesOnBitForBit(t *testing.T) {
	job := Job{Problem: sharpJump(model.ViscousCapillary.Model(model.RTPressure(0.9), 1, 1), []float64{0.6, 1}, []float64{3, 0}), End: 10}
	want := marchOne(t.Context(), t, job)

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	job.Watch = func(p Pause) error {
		if p.Steps > 30 {
			cancel()
		}
		return nil
	}
	first := marchOne(ctx, t, job)
	if !errors.Is(first.Err, context.Canceled) || first.T >= job.End {
		t.Fatalf("the job went on to %v with %v", first.T, first.Err)
	}
	job.Start, job.Problem.State = first.Clock, first.State
	got := marchOne(t.Context(), t, job)
	if got.Clock != want.Clock || !slices.Equal(slices.Concat(got.State...), slices.Concat(want.State...)) {
		t.Errorf("resumed to %+v, and unbroken to %+v, or the states differ", got.Clock, want.Clock)
	}
}

func TestAutomaticStepIsStable(t *testing.T) {
	problems := []kernels.Problem{
		cubicJump(),
		sharpJump(model.ViscousDispersive.Model(model.CubicFlux, 40, 1600), []float64{10}, []float64{-10}),
		sharpJump(model.Lubrication.Model(model.FilmFlux, 0.4, 64), []float64{0.6}, []float64{0.2}),
		sharpJump(model.CamassaHolm.Model(model.CubicFlux, 0.3, 400), []float64{-0.25}, []float64{0.15}),
		sharpJump(model.ViscousCapillary.Model(model.RTPressure(1.005), 2, 4), []float64{0.8, 3}, []float64{2, 0}),
		sharpJump(model.ViscousCapillary.Model(model.PiecewisePressure(), 2, 0), []float64{0.9, 1}, []float64{4, 1}),
	}
	orders, steps := []int{6, 10}, 3000.0
	if testing.Short() {
		orders, steps = orders[:1], 30
	}
	var jobs []Job
	for _, p := range problems {
		for _, order := range orders {
			for _, rk := range scheme.RKOrders {
				p.Scheme = scheme.Scheme{Order: order, RK: rk, Wide: order == 10}
				jobs = append(jobs, Job{Problem: p, End: steps * p.Model.Step(p.Scheme, p.H, model.Measure(p.Model, p.H, p.State))})
			}
		}
	}
	ended := 0
	Batch(t.Context(), fastest(t), jobs, func(i int, o Outcome) {
		ended++
		if p := jobs[i].Problem; o.Err != nil || o.T != jobs[i].End {
			t.Errorf("%s, %v: stopped at %v: %v", p.Model.Name(), p.Scheme, o.T, o.Err)
		}
	})
	if ended != len(jobs) {
		t.Errorf("%d of %d jobs were reported", ended, len(jobs))
	}
}

func TestBlowUpIsLocatedAndSparesTheBatch(t *testing.T) {
	// Reading the state as it grows must not change the advice.
	read := func(p Pause) error {
		_, err := p.Read()
		return err
	}
	jobs := []Job{{Problem: cubicJump(), End: 10, Dt: 0.06, Watch: read}, {Problem: cubicJump(), End: 10}}
	outcomes := make([]Outcome, 2)
	Batch(t.Context(), fastest(t), jobs, func(i int, o Outcome) { outcomes[i] = o })
	blowUp, ok := errors.AsType[*BlowUp](outcomes[0].Err)
	if !ok || outcomes[0].State != nil || outcomes[1].Err != nil {
		t.Fatalf("the errors are %v and %v", outcomes[0].Err, outcomes[1].Err)
	}
	if math.Abs(float64(blowUp.Node-jumpNode)) > 12 || blowUp.T <= 0 || blowUp.T > 1 {
		t.Errorf("wrong time or place: %v", blowUp)
	}
	_, text, _ := strings.Cut(blowUp.Cause, "a stable one is ")
	advised, err := strconv.ParseFloat(text, 64)
	if err != nil || advised < 0.01 {
		t.Fatalf("no useful step is advised: %v", blowUp)
	}
	if got := marchOne(t.Context(), t, Job{Problem: cubicJump(), End: 10, Dt: advised}); got.Err != nil {
		t.Errorf("the advised step fails: %v", got.Err)
	}
}

func TestStateThatOutrunsItsStrideIsRetaken(t *testing.T) {
	// A shock strikes the fixed end of a coarse mesh, and the speeds leap within one stride.
	quintic := formula.Must("u^5 - 5*u^3 + 4*u", "u", nil)
	p := sharpJump(model.ViscousDispersive.Model(quintic, 0.2, 0), []float64{1.7}, []float64{0.8})
	var last Clock
	outcome := marchOne(t.Context(), t, Job{Problem: p, End: 100, Watch: func(p Pause) error {
		if p.T <= last.T || p.Steps <= last.Steps {
			t.Errorf("the clock went from %v to %v", last, p.Clock)
		}
		last = p.Clock
		return nil
	}})
	if outcome.Err != nil || outcome.T != 100 {
		t.Errorf("ended at %v with %v", outcome.T, outcome.Err)
	}
}

func TestUnstableStepFailsBeforeItOverflows(t *testing.T) {
	p := cubicJump()
	stable := p.Model.Step(p.Scheme, p.H, model.Measure(p.Model, p.H, p.State))
	outcome := marchOne(t.Context(), t, Job{Problem: p, Dt: 1.4 * stable, End: 2.8 * stable})
	blowUp, ok := errors.AsType[*BlowUp](outcome.Err)
	if !ok || outcome.State != nil || !strings.Contains(blowUp.Cause, "is too long") || math.Abs(float64(blowUp.Node-jumpNode)) > 5 {
		t.Errorf("two unstable steps ended with %v", outcome.Err)
	}
	for name, job := range map[string]Job{
		"a step that the end cuts short":    {Problem: p, Dt: 100 * stable, End: stable / 2},
		"a long step that has done no harm": {Problem: sharpJump(p.Model, []float64{1}, []float64{1}), Dt: 2 * stable, End: 4 * stable},
	} {
		if outcome := marchOne(t.Context(), t, job); outcome.Err != nil || outcome.State == nil {
			t.Errorf("%s ended with %v", name, outcome.Err)
		}
	}
}
