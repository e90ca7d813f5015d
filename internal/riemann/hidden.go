package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/bisect"
)

// shockAndFan explains a group as a shock that is not classical, with a fan so close to it that no plateau shows between.
func (r *reader) shockAndFan(left, right plateau) []Wave {
	law, sign := r.physics.Parts().Law, r.physics.orientation(left.state, right.state)
	for _, shockFirst := range []bool{true, false} {
		from, to, ahead := left.state[0], right.state[0], 1.0
		if !shockFirst {
			from, to, ahead = to, from, -1
		}
		// lead is least where the chord is a tangent, and grows as the shock draws away from the fan.
		lead := func(u float64) float64 { return ahead * sign * chordSlope(law, from, u) }
		states := samples(law, from, to)
		for i := 2; i+1 < len(states); i++ {
			if least := lead(states[i]); least >= lead(states[i-1]) || least > lead(states[i+1]) {
				continue
			}
			tangent := states[i]
			if law.Table() == nil {
				tangent = tangentPoint(law, from, tangent, states[i+1]-tangent)
			}
			seen := ahead * r.physics.slope(r.follow((from+tangent)/2, left, right).speed)
			if lead(tangent) < seen && seen < lead(to) {
				foot := bisect.Edge(tangent, to, func(u float64) bool { return lead(u) < seen })
				if waves := r.split(left, right, foot, shockFirst); waves != nil && r.detached(waves, shockFirst) {
					return waves
				}
			}
			if waves := r.splitAtShoulder(left, right, (from+tangent)/2, shockFirst); waves != nil {
				return waves
			}
			if shockFirst && crosses(law, sign, from, tangent, r.slack[0]) || !shockFirst && crosses(law, sign, tangent, from, r.slack[0]) {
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
	values, ahead := r.Late[len(r.Late)-1].State[0], 1
	if !shockFirst {
		ahead = -1
	}
	cell := int((r.follow(level, left, right).x - r.Domain[0]) / r.cell)
	inside := func() bool { return cell > max(left.to, 1) && cell < min(right.from, r.cells-2) }
	slope := func(i int) float64 { return math.Abs(smoothAt(values, i+1) - smoothAt(values, i-1)) }
	for inside() && slope(cell+ahead) > slope(cell) {
		cell += ahead
	}
	for inside() && slope(cell+ahead) < slope(cell) {
		cell += ahead
	}
	if !inside() {
		return nil
	}
	waves := r.split(left, right, smoothAt(values, cell), shockFirst)
	i := slices.IndexFunc(waves, func(w Wave) bool { return w.Kind == Undercompressive })
	if i < 0 {
		return nil
	}
	if leftGap, rightGap := gaps(r.physics, waves[i]); shockKind(leftGap, rightGap) != Undercompressive {
		return nil
	}
	if _, miss, err := counterpart(r.physics, waves[i]); err != nil || miss > accurateShare {
		return nil
	}
	return waves
}

// split returns a shock on one side of the value foot and classical waves on the other, if they were seen.
func (r *reader) split(left, right plateau, foot float64, shockFirst bool) []Wave {
	law, sign := r.physics.Parts().Law, r.physics.orientation(left.state, right.state)
	a, b, shock := left.state[0], right.state[0], 0
	if min(math.Abs(foot-a), math.Abs(foot-b)) < r.slack[0] {
		return nil
	}
	var pieces []piece
	if shockFirst {
		pieces = slices.Concat([]piece{chordPiece(law, sign, a, foot)}, envelope(law, sign, foot, b, r.slack[0]))
	} else {
		pieces = append(envelope(law, sign, a, foot, r.slack[0]), chordPiece(law, sign, foot, b))
		shock = len(pieces) - 1
	}
	waves := r.physics.join(left.state, right.state, pieces, r.slack)
	if waves == nil || r.opens(waves[shock]) || !r.confirm(waves, left, right) {
		return nil
	}
	waves[shock].Kind = Undercompressive
	return waves
}

// detached reports whether a shock's speed can be trusted for the state at its foot:
// if the fan is far from it, or if that state and speed are those of the model's wave.
func (r *reader) detached(waves []Wave, shockFirst bool) bool {
	before, after, shock := waves[0], waves[1], waves[0]
	if !shockFirst {
		before, after = waves[len(waves)-2], waves[len(waves)-1]
		shock = after
	}
	distance := (after.Speeds[0] - before.Speeds[1]) * r.end / r.physics.blur(after.Left[0], r.end)
	if distance > 4 {
		return true
	}
	if distance < 1 {
		return false
	}
	_, miss, err := counterpart(r.physics, shock)
	return err == nil && miss <= accurateShare
}

// overshoot adds the small, decaying shock that ends a fan which runs past its plateau, as
// data with more than one step can leave. It returns nil if that does not explain the overshoot.
func (r *reader) overshoot(group []Wave, left, right plateau) []Wave {
	if !r.Stepped || len(group) != 1 || group[0].Kind != Rarefaction {
		return group
	}
	fan, values := group[0], r.mean[0][left.to:right.from+1]
	rise := math.Copysign(1, fan.Right[0]-fan.Left[0])
	for edge, outward := range []float64{-1, 1} {
		extreme := slices.Max(values)
		if rise*outward < 0 {
			extreme = slices.Min(values)
		}
		cell := left.to + slices.Index(values, extreme)
		excess := math.Abs(extreme - [2]plateau{left, right}[edge].state[0])
		if excess < 10*r.slack[0] || outward*(r.x(float64(cell))-fan.Positions[edge]) < 3*r.physics.blur(extreme, r.end)+16*r.cell {
			continue
		}
		apex := r.plateauOn(cell, cell)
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
