package kinetic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/internal/core/adaptive"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/internal/core/plateau"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/scheme"
)

// functionRun is the PDE method at one input, with one scheme.
type functionRun struct {
	*functionPlace
	scheme scheme.Scheme
	cost   float64

	point      Point
	nearest    travel.Wave
	nearestErr error
}

func (r *functionRun) solve(ctx context.Context, engine march.Engine) (err error) {
	var result plateau.Result
	switch {
	case errors.Is(r.noShock, plateau.ErrNoShock):
		r.point, result.Reason = r.source.classical(r.input), r.noShock.Error()
	case r.noShock != nil:
		r.point, result.Reason = r.source.blank(r.input), r.noShock.Error()
	default:
		if result, err = r.measure(ctx, engine); err != nil {
			return err
		}
		if result.Kind == plateau.Unresolved && r.problem.Speed != nil && isNoWave(r.waveErr) {
			result.Reason = "the model has no wave at this speed; " + result.Reason
		}
		r.record(result)
		r.qualify()
	}
	p := &r.point
	if math.IsNaN(p.Minus + p.Plus) {
		p.Speed = math.NaN() // no run measured it, even if it is the input
	}
	p.Method, p.Order, p.RK, p.Wide = MethodPDE, r.scheme.Order, r.scheme.RK, r.scheme.Wide
	if result.Backend == adaptive.Name {
		p.Order, p.RK, p.Wide = adaptive.Order, adaptive.OrderInTime, false
	}
	p.Reason, p.NodeSteps, p.Backend = result.Reason, result.NodeSteps, result.Backend
	if p.H = cmp.Or(r.h, result.H); p.H > 0 {
		p.C = r.eps / p.H
	}
	return nil
}

// record makes the point of a result, and holds it against the model.
func (r *functionRun) record(result plateau.Result) {
	r.point = r.source.blank(r.input)
	if result.Kind != plateau.Unresolved {
		kind := PointUndercompressive
		if result.Kind == plateau.Classical {
			kind = PointClassical
		}
		r.point = r.point.withShock(r.model, kind, result.Shock[0][:], result.Shock[1][:])
		if r.point.ErrorEstimate = result.Estimate; result.Estimate == 0 {
			r.point.ErrorEstimate = travel.Blur(r.model, r.point.Minus, r.point.Plus)
		}
	}
	// Refinement has already shown that such a result is not the mesh's.
	if r.h == 0 && result.Kind != plateau.Undercompressive && (result.Kind == plateau.Unresolved || r.waves == nil) {
		return
	}
	r.nearest, r.nearestErr = r.source.nearest(result, r.waves, r.waveErr)
	if result.Kind == plateau.Undercompressive && r.nearestErr == nil {
		r.point.Branch = r.nearest.Turns
	}
	tol := r.tol
	if r.h == 0 {
		tol = r.tolerance() + waveAccuracy(r.nearest)
	}
	if verdict := r.problem.Judge(result, r.scheme, tol, r.nearest, r.nearestErr); verdict.Fault != "" {
		r.point.Resolved = false
		r.point.Warning = fmt.Sprintf("%s; %s should settle it", verdict.Fault, r.resolution(verdict.Spacing))
		if r.h > 0 && !r.problem.Affordable(r.scheme, verdict.Spacing, r.tolerance()) {
			r.point.Warning += ", though it is less work to leave the order and the mesh to the solver"
		}
	}
}

// qualify warns of a point that is the model's, but is not all that was asked for.
func (r *functionRun) qualify() {
	switch p := &r.point; {
	case p.Warning != "":
	case p.Kind == PointUndercompressive && r.problem.Speed != nil && isNoWave(r.waveErr):
		p.Resolved = false
		p.Warning = fmt.Sprintf("the model has no wave at this speed; the run's shock has the speed %.6g", p.Speed)
	case r.h == 0 && p.ErrorEstimate > r.tolerance():
		p.Resolved = false
		p.Warning = fmt.Sprintf("the kind is settled, but the states are known only to %.1e, which misses tol",
			p.ErrorEstimate)
	}
}

// resolution names a spacing in the terms that pin a mesh.
func (p *functionPlan) resolution(h float64) string {
	if p.eps > 0 {
		return fmt.Sprintf("c = %g (h = %g)", twoDigits(p.eps/h, math.Ceil), twoDigits(h, math.Floor))
	}
	return fmt.Sprintf("h = %g", twoDigits(h, math.Floor))
}
