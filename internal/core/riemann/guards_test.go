package riemann

import (
	"math"
	"testing"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// madeUpFluid is madeUp for a fluid without capillarity, whose pressure is the same at τ = 1 and at τ = 3.
func madeUpFluid(tau, u func(x, t float64, cell int) float64) Run {
	run, velocity := madeUp(0, tau), madeUp(0, u)
	run.Model = model.ViscousCapillary.Model(formula.Must("(tau-2) - (tau-2)^3", "tau", nil), 1, 0)
	for k, p := range velocity.Late {
		run.Late[k].State = append(run.Late[k].State, p.State[0])
	}
	return run
}

// shock is the cubic model's from 1 to 0.5, whose speed is 1.75.
func shock(x, t float64, _ int) float64 { return front(x-1.75*t, 1, 0.5) }

// Each made-up run here is misread if one guard of the reader is taken away. The runs of the solver that do
// the same for the other guards are in the root package's TestRunsThatNeedAGuard.
func TestProfilesThatNeedAGuard(t *testing.T) {
	twoProfiles := madeUp(0, shock)
	twoProfiles.Late = twoProfiles.Late[len(twoProfiles.Late)-2:]
	// At this pace the shock would move by a hundredth of a cell, so that any speed agrees with it.
	instant := madeUp(0, func(x, _ float64, _ int) float64 { return front(x, 1, 0.5) })
	for k := range instant.Late {
		instant.Late[k].T *= 1e-4
	}
	rounding := madeUp(0, func(x, _ float64, _ int) float64 { return front(x, 1, 1+1e-14) })
	tallPulse := madeUp(0, func(x, t float64, _ int) float64 {
		return shock(x, t, 0) + 0.3*math.Exp(-math.Abs(x-4*t)/10)
	})
	ripples := madeUp(0, func(x, t float64, _ int) float64 {
		return shock(x, t, 0) + 0.1*math.Sin(x/2+t)*math.Exp(-(x-800)*(x-800)/1e4)
	})
	wideShock := madeUp(0, func(x, t float64, _ int) float64 { return front(x-2.5*t, 1, 0.999) })
	// The second shock's speed is 2.27.
	lagging := madeUp(2, func(x, t float64, _ int) float64 {
		return front(x-1.17*t, 1.2, -0.9) + front(x-2.19*t, 0, 0.06)
	})
	standing := madeUpFluid(func(x, _ float64, _ int) float64 { return front(x, 1, 3) },
		func(x, t float64, _ int) float64 { return 1e-6 * math.Sin(x/50+t/100) })
	velocityStep := madeUpFluid(func(float64, float64, int) float64 { return 1 },
		func(x, _ float64, _ int) float64 { return front(x, 0, 1) })
	for name, c := range map[string]struct {
		run    Run
		waves  string // the initial of each
		unread int
	}{
		"two profiles fit any speed":             {twoProfiles, "", 1},
		"a shock that had no time to move":       {instant, "", 1},
		"rounding is no wave":                    {rounding, "", 0},
		"a pulse between equal states":           {tallPulse, "c", 1},
		"ripples between equal states":           {ripples, "c", 0},
		"a very weak shock at the wrong speed":   {wideShock, "", 1},
		"a weak shock that is still catching up": {lagging, "uc", 0},
		"a standing jump with faint sound":       {standing, "s", 0},
		"a step in the velocity alone":           {velocityStep, "", 1},
	} {
		reading, waves := Read(c.run), ""
		for _, w := range reading.Waves {
			waves += string(w.Kind[:1])
		}
		if waves != c.waves || len(reading.Unread) != c.unread {
			t.Errorf("%s: got %+v", name, reading)
		}
	}
}

func TestSplitLeavesNoWaveTooWeakToReport(t *testing.T) {
	r, ends := newReader(madeUp(0, func(x, t float64, _ int) float64 { return front(x-0.75*t, 1, -0.502) }))
	plateaus := r.findPlateaus(ends)
	if waves := r.split(plateaus[0], plateaus[1], -0.5, true); waves != nil {
		t.Errorf("got %+v", waves)
	}
}

func TestJudgeWithoutCapillarity(t *testing.T) {
	s := scheme.Scheme{Order: 6, RK: 4}
	// The characteristics run into this shock, but its chord cuts the flux, against Oleinik's condition.
	quartic := model.ViscousDispersive.Model(formula.Must("u^4 - 2*u^2", "u", nil), 1, 0)
	w, _ := physics.Of(quartic).Jump([]float64{1.2}, []float64{-1.2}, nil)
	if v := Judge(quartic, s, 0.01, w); w.Kind != physics.Classical || v.Fault != Spurious {
		t.Errorf("got %+v for %+v", v, w)
	}
	fluid := madeUpFluid(shock, shock).Model
	standing := Wave{Kind: physics.Stationary, Left: []float64{1, 0}, Right: []float64{3, 0}}
	if v := Judge(fluid, s, 100, standing); v.Fault != Sound {
		t.Errorf("got %+v for a true discontinuity", v)
	}
}

// A family of travelling waves ends at a sonic state, so that a search from exactly there finds none.
func TestShockFromASonicStateIsNotSpurious(t *testing.T) {
	m := model.ViscousDispersive.Model(formula.Must("u^5 - 5*u^3 + 4*u", "u", nil), 1, 1.12)
	w, _ := physics.Of(m).Jump([]float64{-0.59017}, []float64{1.82}, nil)
	w.Kind = physics.Undercompressive
	if _, miss, err := physics.Of(m).Counterpart(w); err != nil || miss > physics.SimilarShare {
		t.Errorf("no wave was found for %+v", w)
	}
}
