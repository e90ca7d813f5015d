package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// bare returns the model that p embeds, whose type package travel goes by.
func bare(p physics) *model.Model { return p.WithLaw(p.Parts().Law) }

// ends returns a shock's value at its anchor, and on its other side.
func ends(p physics, w Wave) (from, to float64) {
	if side, _ := p.anchor(w); side == travel.Right {
		return w.Right[0], w.Left[0]
	}
	return w.Left[0], w.Right[0]
}

// sonic reports whether a shock moves with the characteristics at its anchor.
func sonic(p physics, w Wave) bool {
	from, _ := ends(p, w)
	return math.Abs(p.characteristic(from, w.Speed())-w.Speed()) <= 0.02*topGap(p, w)
}

// anchored returns the model's undercompressive waves that share a shock's anchor and go the same way. A family
// of them ends at a sonic state, so if the anchor is one, it is moved inwards by each share of the jump in turn.
func anchored(p physics, w Wave, shares ...float64) (waves []travel.Wave) {
	side, _ := p.anchor(w)
	from, to := ends(p, w)
	if !sonic(p, w) {
		shares = nil
	}
	for _, share := range append([]float64{0}, shares...) {
		// If the search cannot tell, the shock stands on the evidence of the run.
		found, _ := travel.Find(bare(p), side, from+share*(to-from))
		for _, c := range found {
			sameFamily := p.slope(c.Speed)*p.orientation(w.Left, w.Right)*chordSlope(p.Parts().Law, c.Left,
				c.Right) >= 0
			if sameFamily && (c.Right-c.Left)*(w.Right[0]-w.Left[0]) > 0 {
				waves = append(waves, c)
			}
		}
		if waves != nil {
			break
		}
	}
	return waves
}

func travelled(c travel.Wave) Wave {
	return Wave{Kind: Undercompressive, Left: []float64{c.Left}, Right: []float64{c.Right},
		Speeds: [2]float64{c.Speed, c.Speed}}
}

// nonclassicalInPlace returns the undercompressive wave that the model has in place of a classical shock, if any.
func nonclassicalInPlace(p physics, w Wave, leeway float64) (travel.Wave, bool) {
	law := p.Parts().Law
	if w.Kind != Classical || p.Parts().Beta == 0 || !bends(law, w.Left[0], w.Right[0]) {
		return travel.Wave{}, false
	}
	_, to := ends(p, w)
	for _, c := range anchored(p, w, 0.03, 0.1) {
		from, far := ends(p, travelled(c))
		if c.Turns > 0 || math.Abs(far-from) < math.Abs(to-from) {
			continue
		}
		// As a shock grows, its chord turns away from the tangent at the anchor, passes the wave's,
		// and turns back at a tangent.
		slope := chordSlope(law, from, far)
		past := func(u float64) float64 {
			return (slope - chordSlope(law, from, u)) * math.Copysign(1, law.Slope(from)-slope)
		}
		furthest := 0.0
		for _, u := range samples(law, from, far) {
			furthest = max(furthest, past(u))
		}
		if past(to) > leeway*furthest {
			return c, true
		}
	}
	return travel.Wave{}, false
}

// counterpart returns the model's wave that a shock stands for, and how far off the shock's states are,
// as a share of its jump.
func counterpart(p physics, w Wave) (wave travel.Wave, miss float64, err error) {
	off := func(c travel.Wave) float64 { return c.Distance(w.Left[0], w.Right[0]) / w.strength() }
	candidates := anchored(p, w, 0.75*accurateShare, 0.01, 0.04)
	miss = math.Inf(1)
	for _, c := range candidates {
		if off(c) < miss {
			wave, miss = c, off(c)
		}
	}
	if miss <= similarShare {
		return wave, miss, nil
	}
	// Past the end of a family, a wave with another anchor may be much closer.
	nearest, err := travel.Nearest(bare(p), w.Left[0], w.Right[0], w.Speed())
	if err == nil && off(nearest) < miss/3 {
		return nearest, off(nearest), nil
	}
	if len(candidates) > 0 {
		err = nil
	}
	return wave, miss, err
}
