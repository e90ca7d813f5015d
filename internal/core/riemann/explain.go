package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

// explain returns the waves that join two plateaus and that move as the solution was seen to, or nil.
func (r *reader) explain(left, right plateau) []Wave {
	if r.sameState(left, right) {
		return nil
	}
	waves := r.physics.Classical(left.state, right.state, r.slack)
	if waves != nil && !r.shocksOverlap(waves) && r.confirm(waves, left, right) {
		return waves
	}
	if waves := r.loneShock(left, right); waves != nil {
		return waves
	}
	return r.hiddenPlateau(left, right)
}

// shocksOverlap reports whether two classical shocks are so close that capillarity may hold them together.
// They may then be one travelling wave, which viscosity alone would not allow.
func (r *reader) shocksOverlap(waves []Wave) bool {
	shocks := slices.DeleteFunc(slices.Clone(waves), func(w Wave) bool { return w.Kind == physics.Rarefaction })
	for i := 1; i < len(shocks) && r.physics.Capillary(); i++ {
		a, b := shocks[i-1], shocks[i]
		if (b.Speed()-a.Speed())*r.end <
			min(4*(r.physics.Width(a)+r.physics.Width(b)), r.diffusionLength(b.Left[0])) {
			return true
		}
	}
	return false
}

// loneShock returns the one steady shock that joins two plateaus, or the fan that has yet to open in its place, or nil.
func (r *reader) loneShock(left, right plateau) []Wave {
	w, ok := r.physics.Jump(left.state, right.state, r.slack)
	waves := []Wave{w}
	if !ok || r.isExpansionShock(w) || r.mayYetSplit(w) || !r.confirm(waves, left, right) {
		return nil
	}
	if w.Kind != physics.Undercompressive || hull.Bends(r.physics.Flux, w.Left[0], w.Right[0]) {
		return waves
	}
	fan := r.physics.Classical(left.state, right.state, r.slack)
	if len(fan) != 1 {
		return nil
	}
	fan[0].Seen, fan[0].Positions = waves[0].Seen, r.edges(fan[0])
	return fan
}

// isExpansionShock reports whether characteristics visibly leave a jump on both sides.
// It is then no shock: a fan is opening within it.
func (r *reader) isExpansionShock(w Wave) bool {
	leftGap, rightGap := r.physics.Gaps(w)
	return w.Kind != physics.Stationary && min(-leftGap, rightGap)*r.end >
		min(r.diffusionLength(w.Left[0]), r.diffusionLength(w.Right[0]))/2
}

// mayYetSplit reports whether a classical shock that viscosity alone would split has had too little time to show it.
func (r *reader) mayYetSplit(w Wave) bool {
	parts := r.physics.Classical(w.Left, w.Right, r.slack)
	if w.Kind != physics.Classical || len(parts) < 2 {
		return false
	}
	return (parts[len(parts)-1].Speeds[1]-parts[0].Speeds[0])*r.span < 4*max(r.physics.Width(w), r.cell)
}

// admissible holds a group that seemed classical against the model's travelling waves. If the model has an
// undercompressive shock in its place, it is either that shock, or waves that have not yet separated.
func (r *reader) admissible(group []Wave, left, right plateau) []Wave {
	c, found := r.nonclassicalInPlaceOf(group)
	switch {
	case !found:
		return r.withDecayingShock(group, left, right)
	case r.matches(c, left, right):
		return r.loneShock(left, right)
	}
	group = r.hiddenPlateau(left, right)
	if _, found := r.nonclassicalInPlaceOf(group); found {
		return nil
	}
	return group
}

func (r *reader) nonclassicalInPlaceOf(group []Wave) (travel.Wave, bool) {
	for _, w := range group {
		if c, found := r.physics.NonclassicalInPlace(w, r.physics.Anchor(w)); found && !r.exact.Admits(w) {
			return c, true
		}
	}
	return travel.Wave{}, false
}

func (r *reader) matches(c travel.Wave, left, right plateau) bool {
	return c.Distance(left.state[0], right.state[0]) <= 2*r.slack[0]
}

// confirm reports whether each wave was seen to move at its speed, and sets its positions.
func (r *reader) confirm(waves []Wave, left, right plateau) bool {
	for i := range waves {
		w := &waves[i]
		if w.Kind != physics.Rarefaction && !r.confirmShock(w, len(waves) > 1, left, right) {
			return false
		}
	}
	for i := range waves {
		w := &waves[i]
		if w.Kind != physics.Rarefaction {
			continue
		}
		if !r.confirmFan(w, len(waves) > 1, left, right) {
			return false
		}
		// A fan that is attached to a shock ends on it.
		touches := func(edge int, other Wave) bool {
			return math.Abs(other.Speed()-w.Speeds[edge])*r.end < r.diffusionLength(w.Level(float64(edge)))
		}
		if i > 0 && touches(0, waves[i-1]) {
			w.Positions[0] = waves[i-1].Positions[1]
			w.Positions[1] = max(w.Positions[0], w.Positions[1])
		}
		if i+1 < len(waves) && touches(1, waves[i+1]) {
			w.Positions[1] = waves[i+1].Positions[0]
			w.Positions[0] = min(w.Positions[0], w.Positions[1])
		}
	}
	return r.fullyDeveloped(waves) && !r.oscillationsDominate(waves, left, right)
}

// mayHideAnotherFamily reports whether a characteristic of another family, drawn from the origin, ends between
// some waves and a plateau of theirs. A weak wave on it would be taken for part of them, and would shift their states.
func (r *reader) mayHideAnotherFamily(waves []Wave, left, right plateau) bool {
	for side, p := range [2]plateau{left, right} {
		w := waves[side*(len(waves)-1)]
		from, to := r.x(float64(left.to)), w.Positions[0]
		if side == 1 {
			from, to = w.Positions[1], r.x(float64(right.from))
		}
		slowest, fastest := r.Model.Speeds(p.state)
		own := r.physics.Characteristic(p.state[0], w.Speed())
		other := slowest
		if math.Abs(own-slowest) < math.Abs(own-fastest) {
			other = fastest
		}
		if x := r.Origin + other*r.end; slowest < fastest && from < x && x < to {
			return true
		}
	}
	return false
}

// oscillationsDominate reports whether the solution between two plateaus swings far
// more than the waves and their ripples could.
func (r *reader) oscillationsDominate(waves []Wave, left, right plateau) bool {
	between, allowed := r.mean[0][left.to:right.from+1], 0.25*r.size[0]
	for _, w := range waves {
		allowed += 3 * w.Strength()
	}
	return slices.Max(between)-slices.Min(between) > allowed
}

// fullyDeveloped reports whether the run was long enough for its agreement with the waves to mean something.
func (r *reader) fullyDeveloped(waves []Wave) bool {
	const (
		enough = 10 // widths that the characteristics must have crossed
		away   = 6  // diffusion lengths from the start, at which a tail has fallen to 1e-4
	)
	// A shock on the edge of a stronger fan that has opened is known from the fan.
	opened := 0.0
	for _, w := range waves {
		if (w.Speeds[1]-w.Speeds[0])*r.end > enough*max(r.diffusionLength(w.Level(0.5)), r.cell) {
			opened = max(opened, w.Strength())
		}
	}
	return !slices.ContainsFunc(waves, func(w Wave) bool {
		gap, travelled := r.physics.TopGap(w)*r.end, math.Abs(w.Speed())*r.end
		switch {
		case len(waves) > 1 && (w.Kind == physics.Rarefaction || w.Kind == physics.Classical && w.Strength() < opened):
			return false
		case len(waves) == 1 && !hull.Bends(r.physics.Flux, w.Left[0], w.Right[0]):
			return max(gap, travelled) < enough*r.cell
		}
		// A weak wave near an inflection point is slow to form, but it is clear of the others long before.
		return gap < enough*max(r.physics.Width(w), r.cell) &&
			travelled < away*max(r.diffusionLength(w.Level(0.5)), r.cell)
	})
}

func (r *reader) confirmShock(w *Wave, attached bool, left, right plateau) bool {
	seen := r.follow(w.Level(0.5), left, right)
	w.Positions, w.Seen = [2]float64{seen.x, seen.x}, seen.speed
	leftGap, rightGap := r.physics.Gaps(*w)
	gap := r.physics.TopGap(*w)
	// Over the profiles, a steady shock keeps to its speed within this share of its thickness.
	share, thickness := 0.3, r.physics.Width(*w)
	// A shock with a sonic side, as next to a fan, gains on its speed by about that side's thickness times log t.
	if attached || min(math.Abs(leftGap), math.Abs(rightGap)) < 0.1*gap {
		sonicSide := w.Left[0]
		if math.Abs(rightGap) < math.Abs(leftGap) {
			sonicSide = w.Right[0]
		}
		share, thickness = 1, max(thickness, r.physics.WidthAt(*w, sonicSide))
	}
	thickness = min(thickness, max(r.diffusionLength(w.Left[0]), r.diffusionLength(w.Right[0])))
	// The slack in the states allows an error in the speed,
	// and a weak shock is long in catching up with what the start left.
	doubt := min(r.slack[0]/w.Strength(), 1)
	if w.Kind == physics.Classical && w.Strength() < 0.05*r.size[0] {
		doubt = max(doubt, 0.5)
	}
	allowed := share*max(thickness, r.cell) + 2*min(seen.scatter, 2*r.cell) + doubt*gap*r.span
	return math.Abs(seen.speed-w.Speed())*r.span <= allowed
}

func (r *reader) confirmFan(w *Wave, attached bool, left, right plateau) bool {
	opening, drift := w.Speeds[1]-w.Speeds[0], 0.0
	shares := []float64{0.25, 0.5, 0.75}
	for _, share := range shares {
		level := w.Level(share)
		seen, speed := r.follow(level, left, right), r.physics.Characteristic(level, w.Speed())
		diffusion := r.diffusionLength(level)
		if attached {
			diffusion *= 2
		}
		if math.Abs(seen.speed-speed)*r.span >
			0.05*opening*r.span+0.3*(diffusion+r.Spread)+r.cell+2*min(seen.scatter, diffusion) {
			return false
		}
		drift += (seen.speed - speed) / float64(len(shares))
	}
	w.Seen, w.Positions = w.Speed()+drift, r.edges(*w)
	return true
}

// edges returns where a fan's speeds have taken its two edges.
func (r *reader) edges(w Wave) (positions [2]float64) {
	for edge, speed := range w.Speeds {
		positions[edge] = min(max(r.Origin+speed*r.end, r.Domain[0]), r.Domain[1])
	}
	return positions
}
