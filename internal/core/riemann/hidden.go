package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/physics"
)

// hiddenPlateau explains a group as a shock that is not classical, with waves so close that no plateau shows between.
func (r *reader) hiddenPlateau(left, right plateau) []Wave {
	if waves := r.shockAndFan(left, right); waves != nil {
		return waves
	}
	return r.doubleShock(left, right)
}

// doubleShock explains a ridge as a shock that is not classical and goes past the far
// state, with a classical one that comes back. The state between them follows from the first one's speed.
func (r *reader) doubleShock(left, right plateau) []Wave {
	law, sign := r.physics.Flux, r.physics.Orientation(left.state, right.state)
	for _, shockFirst := range []bool{true, false} {
		from, to := left.state[0], right.state[0]
		if !shockFirst {
			from, to = to, from
		}
		ridge := r.extreme(left, right, to-from)
		flank, top := [2]plateau{left, ridge}, ridge.state[0]
		if !shockFirst {
			flank = [2]plateau{ridge, right}
		}
		seen := r.physics.FamilySlope(r.follow((from+top)/2, flank[0], flank[1]).speed)
		slower := func(u float64) bool { return sign*hull.ChordSlope(law, from, u) < seen }
		// The ridge's top is the state itself, give or take the overshoot of the second shock.
		near, far := top-(top-to)/2, top+(top-to)/2
		if slower(near) == slower(far) {
			continue
		}
		foot := bisect.Edge(near, far, func(u float64) bool { return slower(u) == slower(near) })
		if waves := r.split(left, right, foot, shockFirst); waves != nil && r.footIsReliable(waves, shockFirst) {
			return waves
		}
	}
	return nil
}

// extreme returns the highest cell between two plateaus if direction is positive, and otherwise the lowest.
func (r *reader) extreme(left, right plateau, direction float64) plateau {
	values := r.mean[0][left.to : right.from+1]
	value := slices.Min(values)
	if direction > 0 {
		value = slices.Max(values)
	}
	cell := left.to + slices.Index(values, value)
	return r.plateauOn(cell, cell)
}

// shockAndFan explains a group as a shock that is not classical,
// with a fan so close to it that no plateau shows between.
func (r *reader) shockAndFan(left, right plateau) []Wave {
	law, sign := r.physics.Flux, r.physics.Orientation(left.state, right.state)
	for _, shockFirst := range []bool{true, false} {
		from, to, ahead := left.state[0], right.state[0], 1.0
		if !shockFirst {
			from, to, ahead = to, from, -1
		}
		// lead is least where the chord is a tangent, and grows as the shock draws away from the fan.
		lead := func(u float64) float64 { return ahead * sign * hull.ChordSlope(law, from, u) }
		states := hull.Samples(law, from, to)
		for i := 2; i+1 < len(states); i++ {
			if least := lead(states[i]); least >= lead(states[i-1]) || least > lead(states[i+1]) {
				continue
			}
			tangent := states[i]
			if law.Table() == nil {
				tangent = hull.TangentPoint(law, from, tangent, states[i+1]-tangent)
			}
			seen := ahead * r.physics.FamilySlope(r.follow((from+tangent)/2, left, right).speed)
			if lead(tangent) < seen && seen < lead(to) {
				foot := bisect.Edge(tangent, to, func(u float64) bool { return lead(u) < seen })
				if waves := r.split(left, right, foot, shockFirst); waves != nil &&
					r.footIsReliable(waves, shockFirst) {
					return waves
				}
			}
			if waves := r.splitAtShoulder(left, right, (from+tangent)/2, shockFirst); waves != nil {
				return waves
			}
			if shockFirst && hull.Crosses(law, sign, from, tangent, r.slack[0]) ||
				!shockFirst && hull.Crosses(law, sign, tangent, from, r.slack[0]) {
				if waves := r.split(left, right, tangent, shockFirst); waves != nil {
					return waves
				}
			}
		}
	}
	return nil
}

// splitAtShoulder takes a shock's foot from the profile, where it is flattest between the shock at a
// level and the fan. Near the tangent, that is much better than the speed. It must be the model's state too.
func (r *reader) splitAtShoulder(left, right plateau, level float64, shockFirst bool) []Wave {
	shock := r.follow(level, left, right)
	var slopes, values []float64
	for _, p := range r.Late {
		if slope, value, found := r.shoulder(p, shock, left, right, shockFirst); found {
			slopes, values = append(slopes, slope), append(values, value)
		}
	}
	if len(values) == 0 {
		return nil
	}
	// The shoulder flattens into the plateau as time goes on, so its value is also extrapolated to a slope of zero.
	// The curve bends on the way, so that a straight line goes too far: by a sixth, in default runs of the film.
	const share = 0.85
	last := values[len(values)-1]
	flat, _, _ := fitLine(slopes, values)
	for _, foot := range []float64{last, last + share*(flat-last)} {
		if math.IsNaN(foot) {
			continue
		}
		waves := r.split(left, right, foot, shockFirst)
		i := slices.IndexFunc(waves, func(w Wave) bool { return w.Kind == physics.Undercompressive })
		if i >= 0 && r.isTravellingWave(waves[i]) {
			return waves
		}
	}
	return nil
}

// shoulder returns the least slope of a profile, per cell, between a shock and the fan beside it, and the value there.
// The shock is the first of the two if it is on the left.
func (r *reader) shoulder(p Profile, shock track, left, right plateau, first bool) (slope, value float64, ok bool) {
	values, ahead := p.State[0], 1
	if !first {
		ahead = -1
	}
	cell := int((shock.x - shock.speed*(r.end-p.T) - r.Domain[0]) / r.cell)
	from, to := int(r.along(float64(left.to), p.T)), int(r.along(float64(right.from), p.T))
	inside := func() bool { return cell > max(from, 1) && cell < min(to, r.cells-2) }
	slopeAt := func(i int) float64 { return math.Abs(smoothAt(values, i+1)-smoothAt(values, i-1)) / 2 }
	for inside() && slopeAt(cell+ahead) > slopeAt(cell) {
		cell += ahead
	}
	for inside() && slopeAt(cell+ahead) < slopeAt(cell) {
		cell += ahead
	}
	if !inside() {
		return 0, 0, false
	}
	// A parabola through three slopes places the least between the cells.
	before, at, after := slopeAt(cell-1), slopeAt(cell), slopeAt(cell+1)
	shift := (before - after) / max(2*(before-2*at+after), math.SmallestNonzeroFloat64)
	return at, smoothAt(values, cell) + shift*(smoothAt(values, cell+1)-smoothAt(values, cell-1))/2, true
}

// isTravellingWave reports whether a shock has the states of one of the model's travelling waves.
func (r *reader) isTravellingWave(w Wave) bool {
	_, miss, err := r.physics.Counterpart(w)
	return err == nil && miss <= physics.AccurateShare
}

// split returns a shock on one side of the value foot and classical waves on the other, if they were seen.
func (r *reader) split(left, right plateau, foot float64, shockFirst bool) []Wave {
	law, sign := r.physics.Flux, r.physics.Orientation(left.state, right.state)
	a, b, shock := left.state[0], right.state[0], 0
	// A foot at either end would leave a wave too weak to report.
	if min(math.Abs(foot-a), math.Abs(foot-b)) < r.slack[0] {
		return nil
	}
	var pieces []hull.Piece
	if shockFirst {
		pieces = slices.Concat([]hull.Piece{hull.Chord(law, sign, a, foot)},
			hull.Envelope(law, sign, foot, b, r.slack[0]))
	} else {
		pieces = append(hull.Envelope(law, sign, a, foot, r.slack[0]), hull.Chord(law, sign, foot, b))
		shock = len(pieces) - 1
	}
	waves := r.physics.Join(left.state, right.state, pieces, r.slack)
	if waves == nil || r.isExpansionShock(waves[shock]) {
		return nil
	}
	if (foot-a)*(foot-b) > 0 {
		// The flanks of a ridge cross the same levels, so each is followed on its own side.
		ridge, k := r.extreme(left, right, foot-a), max(shock, 1)
		if !r.confirm(waves[:k], left, ridge) || !r.confirm(waves[k:], ridge, right) {
			return nil
		}
	} else if !r.confirm(waves, left, right) {
		return nil
	}
	waves[shock].Kind = physics.Undercompressive
	return waves
}

// footIsReliable reports whether a shock's speed can be trusted for the state at its foot:
// if the next wave is far from it, or if that state and speed are those of the model's wave.
func (r *reader) footIsReliable(waves []Wave, shockFirst bool) bool {
	before, after, shock := waves[0], waves[1], waves[0]
	if !shockFirst {
		before, after = waves[len(waves)-2], waves[len(waves)-1]
		shock = after
	}
	foot := after.Left[0]
	apart, reach := (after.Speeds[0]-before.Speeds[1])*r.end, r.diffusionLength(foot)
	if before.Kind != physics.Rarefaction && after.Kind != physics.Rarefaction {
		apart = after.Positions[0] - before.Positions[1]
		reach = min(reach, r.physics.DecayLength(before, foot)+r.physics.DecayLength(after, foot))
	}
	// At four times their reach the tails have fallen to 2%. Within it the two are still one wave.
	return apart > 4*reach || apart > reach && r.isTravellingWave(shock)
}

// withDecayingShock adds the small, decaying shock that ends a fan which runs past its plateau, as
// data with more than one step can leave. It returns nil if that does not explain the overshoot.
func (r *reader) withDecayingShock(group []Wave, left, right plateau) []Wave {
	if len(group) != 1 || group[0].Kind != physics.Rarefaction {
		return group
	}
	fan := group[0]
	rise := math.Copysign(1, fan.Right[0]-fan.Left[0])
	for edge, outward := range []float64{-1, 1} {
		apex := r.extreme(left, right, rise*outward)
		excess := math.Abs(apex.state[0] - [2]plateau{left, right}[edge].state[0])
		// The ripples at a fan's edge overshoot too, but within a few diffusion lengths of it.
		beyond := outward * (r.x(float64(apex.from)) - fan.Positions[edge])
		if excess < 10*r.slack[0] || beyond < 3*r.diffusionLength(apex.state[0])+16*r.cell {
			continue
		}
		if before, after := r.explain(left, apex), r.explain(apex, right); before != nil && after != nil {
			// The shock lags the ray through the apex, and the fan ends on it.
			if edge == 1 {
				before[len(before)-1].Positions[1] = after[0].Positions[0]
			} else {
				after[0].Positions[0] = before[len(before)-1].Positions[1]
			}
			return append(before, after...)
		}
		return nil
	}
	return group
}
