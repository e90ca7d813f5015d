package plateau

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/scheme"
)

const (
	// loosestShare is the largest tolerance, as a share of the jump, that still tells one kind of shock from another.
	loosestShare = 0.01
	// vaguest is the largest uncertainty, as a share of the jump, with which a scheme's own value is given.
	vaguest = 0.05
	// maxFailures is the number of meshes that may give no reading.
	maxFailures = 4
)

// Refine solves p on finer and finer meshes until the error in the states is at most tol, as
// estimated from the differences between meshes (Richardson's estimate, with the observed rate).
// Only a cancelled context or a fault of the backend is an error.
func (p *Problem) Refine(ctx context.Context, engine march.Engine, s scheme.Scheme, tol float64) (Result, error) {
	r := cmp.Or(p.comoving, p).newRun(engine, s)
	if err := r.scout(ctx); err != nil {
		return Result{}, err
	}
	series := series{order: r.convergence(s), tol: min(tol, loosestShare*r.expected.jump())}
	h := r.firstSpacing(series.tol)
	r.refining = true
	for failures := 0; ; h /= series.refinement() {
		l, err := r.solve(ctx, h, &series)
		if reason, ok := errors.AsType[unreadable](err); ok {
			if failures++; reason == errTooCostly || failures == maxFailures {
				return r.unresolved(series.explain(reason)), nil
			}
			series.levels = nil
			continue
		} else if _, ok := errors.AsType[strayed](err); ok {
			return r.unresolved(err.Error()), nil
		} else if err != nil {
			return Result{}, err
		}
		series.levels = append(series.levels, l)
		switch estimate := series.estimate(); {
		case series.classical():
			return r.conclude(l, l.uncertainty, 0), nil
		case estimate <= series.tol && l.excess > estimate:
			return r.conclude(l, estimate, tol), nil
		case series.atThreshold():
			return r.unresolved(atThreshold), nil
		case finite(estimate) && l.excess > 0 && r.flushCost(series.spacingFor(estimate)) > 30*r.budget:
			return r.unresolved(series.explain(errTooCostly)), nil
		}
	}
}

// solve settles one mesh of a series. It starts from the last mesh's shock, unless that was classical:
// an undercompressive shock that a coarse mesh has lost need not come back by itself.
func (r *run) solve(ctx context.Context, h float64, s *series) (level, error) {
	if n := len(s.levels); n > 0 && s.levels[n-1].excess > 0 {
		r.trim(s.levels[n-1], s.finalTarget())
		r.window = r.window.resampled(h)
		r.window.reach = r.reach(h)
	} else if err := r.start(h, s.tol); err != nil {
		return level{}, err
	}
	// No estimate comes of fewer than three meshes, so do not start on what cannot be finished.
	toCome := float64(2 - len(s.levels))
	if toCome > 0 && leastAge*r.flushCost(h/math.Pow(s.refinement(), toCome)) > 2*r.budget {
		return level{}, errTooCostly
	}
	return r.settle(ctx, s.target, r.budget/4)
}

// trim shortens each side that is much flatter than it need be, supposing that its tail falls exponentially.
func (r *run) trim(l level, target float64) {
	for side, defect := range l.defect {
		if needed := math.Log(l.jump()/target) + 3; defect < l.jump()*math.Exp(-needed) {
			r.room[side] = min(r.room[side], r.window.reach[side]*max(needed/math.Log(l.jump()/defect), 1/growth))
		}
	}
}

// Pinned returns the scheme's own value on a mesh of spacing h, settled to tol if the mesh allows.
// Only a cancelled context or a fault of the backend is an error.
func (p *Problem) Pinned(ctx context.Context, engine march.Engine, s scheme.Scheme, h, tol float64) (Result, error) {
	r := p.newRun(engine, s)
	if err := r.scout(ctx); err != nil {
		return Result{}, err
	}
	tol = min(tol, loosestShare*r.expected.jump())
	// A mesh far too coarse may ring for ever, and its value is not worth the whole budget.
	effort := r.budget
	if h > r.scales.core {
		effort /= 40
	}
	var l level
	err := r.start(h, tol)
	if err == nil {
		l, err = r.settle(ctx, func(Shock) float64 { return tol / 2 }, effort)
	}
	switch reason, ok := errors.AsType[unreadable](err); {
	case ok:
		r.window.h = h
		return r.unresolved(string(reason)), nil
	case err != nil:
		return Result{}, err
	case !l.settled && l.uncertainty > vaguest*l.jump():
		return r.unresolved("no plateau forms under the oscillations"), nil
	case math.Abs(l.excess) <= l.uncertainty:
		return r.unresolved(atThreshold), nil
	}
	return r.conclude(l, l.uncertainty, vaguest*l.jump()), nil
}

func (r *run) unresolved(reason string) Result { return r.report(Result{Reason: reason}) }

// conclude returns the result of the last level. One with a fan attached may still be too vague to give.
func (r *run) conclude(l level, estimate, allowed float64) Result {
	if l.excess > 0 {
		return r.report(r.withPlateau(l.Shock, estimate))
	}
	result := r.withoutPlateau(l.Shock)
	if result.Kind != Undercompressive {
		return r.report(result)
	}
	// The fan's edge may lie on the reading itself, which is no better known for that.
	if result.Estimate += estimate; result.Estimate >= allowed {
		const reason = "a fan is attached behind the shock (about %.3g → %.3g), so it has no plateau on that side"
		return r.unresolved(fmt.Sprintf(reason, result.Shock[left][0], result.Shock[right][0]))
	}
	return r.report(result)
}

func (r *run) report(result Result) Result {
	result.H, result.NodeSteps, result.Backend = r.window.h, r.work, r.backend
	result.expected = r.expected
	return result
}
