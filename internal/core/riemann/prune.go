package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/physics"
)

// prune drops the plateaus that do not lie between two separate waves, narrowest
// first. It returns the rest, and the waves between each two, or nil where none fit.
func (r *reader) prune(plateaus []plateau) ([]plateau, [][]Wave) {
	explained := map[[4]int][]Wave{}
	for {
		groups, worst := make([][]Wave, len(plateaus)-1), 0
		for i := range groups {
			left, right := plateaus[i], plateaus[i+1]
			key := [4]int{left.from, left.to, right.from, right.to}
			if _, done := explained[key]; !done {
				explained[key] = r.explain(left, right)
			}
			groups[i] = explained[key]
			if i == 0 || worst > 0 && left.width() >= plateaus[worst].width() {
				continue
			}
			if !r.isConstantState(plateaus[i-1], left, right, groups[i-1], groups[i]) {
				worst = i
			}
		}
		if worst == 0 {
			return plateaus, groups
		}
		plateaus = r.drop(plateaus, worst)
	}
}

// isConstantState reports whether the plateau p is more than the crest of a ripple, the mean of an
// oscillating tail or a slow part of a fan. The waves before and after it are nil if none were found.
func (r *reader) isConstantState(left, p, right plateau, before, after []Wave) bool {
	switch {
	case r.isWideRidge(left, p, right):
		return true
	case before != nil && after != nil:
		return r.separatesWaves(p, before[len(before)-1], after[0])
	}
	return !r.isCrest(p) && !r.inOscillatingTail(left, p, right)
}

// separatesWaves reports whether the speeds of two waves have taken them out of reach of each other's tails.
func (r *reader) separatesWaves(p plateau, before, after Wave) bool {
	reach := func(w Wave) float64 {
		diffusion := r.diffusionLength(p.state[0])
		if w.Kind == physics.Rarefaction {
			return diffusion
		}
		return min(diffusion, 2*r.physics.Width(w))
	}
	return (after.Speeds[0]-before.Speeds[1])*r.end > reach(before)+reach(after)
}

// isWideRidge reports whether a plateau lies above both its neighbours or below both, with flanks too far apart to be
// the overshoot of one shock. They are then two shocks even if their speeds are equal: the data set them apart.
func (r *reader) isWideRidge(left, p, right plateau) bool {
	// Over this many decay lengths a tail falls to 2%. The overshoot of a film's shock is about two long.
	const tails = 4
	top := p.state[0]
	if (top-left.state[0])*(top-right.state[0]) <= 0 {
		return false
	}
	var places [2]float64
	reach := 0.0
	for i, flank := range [2][2]plateau{{left, p}, {p, right}} {
		w, _ := r.physics.Jump(flank[0].state, flank[1].state, r.slack)
		if r.isExpansionShock(w) {
			return false // the crest at the edge of a fan
		}
		places[i] = r.follow(w.Level(0.5), flank[0], flank[1]).x
		reach += max(r.physics.DecayLength(w, top), r.cell)
	}
	return places[1]-places[0] > tails*reach
}

// inOscillatingTail reports whether the ripples that cross a plateau are taller than its step to a neighbour.
// Ripples shift the mean of a nonlinear law, so that such a step is no wave.
func (r *reader) inOscillatingTail(left, p, right plateau) bool {
	last, ripple := r.Late[len(r.Late)-1].State[0], 0.0
	for i := p.from; i <= p.to; i++ {
		ripple = max(ripple, math.Abs(smoothAt(last, i)-r.mean[0][i]))
	}
	return ripple > min(math.Abs(p.state[0]-left.state[0]), math.Abs(p.state[0]-right.state[0]))
}

// isCrest reports whether a plateau is no wider than the crest of a ripple: a few diffusion lengths, or a few cells.
func (r *reader) isCrest(p plateau) bool {
	return float64(p.width())*r.cell < 4*r.diffusionLength(p.state[0])+8*r.cell
}

// drop removes an inner plateau, and joins its neighbours if they are one state.
func (r *reader) drop(plateaus []plateau, i int) []plateau {
	before, after := plateaus[i-1], plateaus[i+1]
	if !r.sameState(before, after) {
		return slices.Delete(plateaus, i, i+1)
	}
	joined := plateau{before.from, after.to, before.state}
	if i+2 == len(plateaus) || i > 1 && after.width() > before.width() {
		joined.state = after.state
	}
	return slices.Replace(plateaus, i-1, i+2, joined)
}

func (r *reader) sameState(a, b plateau) bool {
	for f, slack := range r.slack {
		if math.Abs(a.state[f]-b.state[f]) > slack {
			return false
		}
	}
	return true
}
