package plateau

import (
	"context"
	"errors"
	"math"
)

const (
	// leastAge is two flushes: one to clear the data from the zones, and one to see them hold still.
	leastAge = 2
	// patience is the number of flushes after which readings that still wander get a longer window.
	patience = 8
	// growth is the factor by which it is lengthened: enough for a tail to show that it helped.
	growth = 1.6
	// leastInterval is the age between readings that are kept, and slack covers rounding in their sum.
	leastInterval, slack = 1.0 / 32, 1e-9
	// thresholdShare is how near the sonic state, as a share of the jump, the kind of a shock is still pursued.
	thresholdShare = 1e-3
)

// level is the outcome of one mesh.
type level struct {
	Shock
	h           float64
	excess      float64 // the lesser of the two sides'
	flat        [2]bool // the sides that should have a plateau
	defect      [2]float64
	uncertainty float64 // of the scheme's own value
	settled     bool
}

// history holds the readings since the window last changed its mesh or its reach.
type history []reading

func (h history) age() float64 { return h[len(h)-1].age }

// span returns the readings that cover the ages from older to newer flushes ago.
func (h history) span(older, newer float64) history {
	first, last := 0, len(h)-1
	for first < last && h[first+1].age <= h.age()-older+slack {
		first++
	}
	for last > first && h[last].age > h.age()-newer+slack {
		last--
	}
	return h[first : last+1]
}

func (h history) mean() (mean Shock) {
	for _, r := range h {
		for side := range mean {
			for f := range mean[side] {
				mean[side][f] += r.Shock[side][f] / float64(len(h))
			}
		}
	}
	return mean
}

func (h history) trend() float64 { return h[0].distance(h[len(h)-1].Shock) }

func (h history) scatter(about Shock) (scatter float64) {
	for _, r := range h {
		scatter = max(scatter, r.distance(about))
	}
	return scatter
}

func (h history) worstDefect(side int) (worst float64) {
	for _, r := range h {
		worst = max(worst, r.defect[side])
	}
	return worst
}

// drift bounds how far the readings may still move from value: by
// their scatter over the last flush, and by the rest of a geometric series.
func (h history) drift(value Shock) float64 {
	// slowest is the ratio taken if the readings show none below it, and makes the rest nine times the last move.
	const slowest = 0.9
	before, last, ratio := h.span(2, 1), h.span(1, 0), slowest
	if moved := before.scatter(last[0].Shock); last.trend() < slowest*moved {
		ratio = last.trend() / moved
	}
	return last.scatter(value) + last.trend()*ratio/(1-ratio)
}

// settle runs the window until its readings are good to target(reading), lengthening a side that
// will not come flat. After spending effort, or the budget, it returns what it has, unsettled.
func (r *run) settle(ctx context.Context, target func(Shock) float64, effort float64) (level, error) {
	best := level{h: r.window.h, uncertainty: math.Inf(1)}
	floor := r.budget - effort
	past, unrecorded := history{{Shock: r.read}}, 0.0
	for {
		if len(past) == 1 && unrecorded == 0 && !(leastAge*r.flushCost(r.window.h) < r.budget) {
			return best, best.orFail(errTooCostly)
		}
		now, err := r.leg(ctx)
		if errors.Is(err, errTooCostly) {
			return best, best.orFail(err)
		} else if err != nil {
			return best, err
		}
		// A weak, fast shock takes thousands of legs to a flush, and only some are worth keeping.
		if unrecorded += now.age; unrecorded < leastInterval {
			continue
		}
		now.age, unrecorded = past.age()+unrecorded, 0
		if past = append(past, now); now.age < leastAge-slack {
			continue
		}
		past = past.span(leastAge, 0)
		l := r.assess(past)
		if err := r.checkSpeed(l.Shock, l.uncertainty, earlySpeedShare); err != nil && r.refining && l.excess > 0 {
			return l, err
		}
		goal := l.goal(target(now.Shock))
		l.settled = l.uncertainty <= goal
		if l.settled {
			return l, nil
		}
		if l.uncertainty < best.uncertainty || best.distance(l.Shock) > best.uncertainty+l.uncertainty {
			best = l
		}
		if r.budget < floor {
			return best, nil
		}
		if r.lengthen(past, goal, l.flat) {
			past = history{{Shock: r.read}}
		}
	}
}

// scout finds out roughly what shock the data makes, by short coarse runs, each sized for what the last one showed.
func (r *run) scout(ctx context.Context) error {
	// The effort of each round is in node-steps: some milliseconds, and a small part of the runs that follow.
	const rounds, effort = 4, 1e6
	for round := 0; r.rough && round < rounds; round++ {
		core, tol := r.scales.core, loosestShare*r.expected.jump()
		err := r.start(core, tol)
		if err == nil {
			_, err = r.settle(ctx, func(Shock) float64 { return tol }, effort)
		}
		r.room = [2]float64{}
		if _, ok := errors.AsType[unreadable](err); ok {
			break // the runs that follow will say why
		} else if err != nil {
			return err
		}
		r.expect(r.far)
		r.rough = math.Abs(math.Log(r.scales.core/core)) > 0.3
	}
	return nil
}

// goal adjusts a target to the excess, whose sign must be sure, and which is all that matters without a plateau.
func (l level) goal(target float64) float64 {
	sure, near := math.Abs(l.excess)/8, thresholdShare*l.jump()
	goal := min(target, max(sure, near/8))
	if l.excess < 0 {
		return max(goal, min(sure, near))
	}
	return goal
}

func (l level) orFail(err error) error {
	if finite(l.uncertainty) {
		return nil
	}
	return err
}

func (r *run) assess(past history) level {
	recent := past.span(0.5, 0)
	l := level{Shock: recent.mean(), h: r.window.h}
	excess := r.excess(l.Shock)
	for side := range excess {
		// A side that falls short has a fan attached, and is never flat.
		if l.flat[side] = excess[side] >= 0; l.flat[side] {
			l.defect[side] = recent.worstDefect(side)
		}
	}
	l.excess, l.uncertainty = min(excess[left], excess[right]), past.drift(l.Shock)+max(l.defect[left], l.defect[right])
	return l
}

// lengthen grows each side that has stopped getting flatter, and reports whether there was one.
func (r *run) lengthen(past history, goal float64, flat [2]bool) (grown bool) {
	if past.age() < leastAge+1 {
		return false // the first flush still shows the data, so it says nothing of progress
	}
	before, last := past.span(2, 1), past.span(1, 0)
	stuck := past.age() >= patience && last.trend() > 0.7*before.trend()
	for side := range r.window.reach {
		defect := last.worstDefect(side)
		stalled := defect > goal/2 && defect > 0.7*before.worstDefect(side)
		if flat[side] && (stalled || stuck && defect >= last.worstDefect(1-side)) {
			r.window.reach[side] *= growth
			r.room[side] = r.window.reach[side]
			grown = true
		}
	}
	return grown
}
