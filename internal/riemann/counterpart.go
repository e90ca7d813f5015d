package riemann

import (
	"math"

	"github.com/nonclassical/kinetic/internal/model"
	"github.com/nonclassical/kinetic/internal/travel"
)

// bare returns the model that p embeds, whose type package travel goes by.
func bare(p physics) model.Model { return p.With(p.Parts().Eps, p.Parts().Beta) }

// anchored returns the model's undercompressive waves that share a shock's anchor and jump
// the same way, with the shock's value there and on its other side.
func anchored(p physics, w Wave) (waves []travel.Wave, from, to float64) {
	side, _ := p.anchor(w)
	from, to = w.Left[0], w.Right[0]
	if side == travel.Right {
		from, to = to, from
	}
	// If the search cannot tell, the shock stands on the evidence of the run.
	found, _ := travel.Find(bare(p), side, from)
	for _, c := range found {
		if (c.Right-c.Left)*(w.Right[0]-w.Left[0]) > 0 && p.slope(c.Speed)*p.orientation(w.Left, w.Right)*chordSlope(p.Parts().Law, c.Left, c.Right) >= 0 {
			waves = append(waves, c)
		}
	}
	return waves, from, to
}

// rival returns the undercompressive wave that the model has in place of a classical shock, if any.
func rival(p physics, w Wave, leeway float64) (travel.Wave, bool) {
	law := p.Parts().Law
	if w.Kind != Classical || p.Parts().Beta == 0 || !bends(law, w.Left[0], w.Right[0]) {
		return travel.Wave{}, false
	}
	candidates, from, to := anchored(p, w)
	for _, c := range candidates {
		far := c.Left + c.Right - from
		if c.Turns > 0 || math.Abs(far-from) < math.Abs(to-from) {
			continue
		}
		// As a shock grows, its chord turns away from the tangent at the anchor, passes the wave's, and turns back at a tangent.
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

// counterpart returns the model's wave that a shock stands for, and how far off the shock's states are, as a share of its jump.
func counterpart(p physics, w Wave) (wave travel.Wave, miss float64, err error) {
	off := func(c travel.Wave) float64 { return c.Distance(w.Left[0], w.Right[0]) / w.strength() }
	candidates, _, _ := anchored(p, w)
	miss = math.Inf(1)
	for _, c := range candidates {
		if off(c) < miss {
			wave, miss = c, off(c)
		}
	}
	if miss <= accurateShare {
		return wave, miss, nil
	}
	// Where the kinetic function is steep, or near its end, a wave with another anchor may be much closer.
	nearest, err := travel.Nearest(bare(p), w.Left[0], w.Right[0], w.Speed())
	if err == nil && off(nearest) < miss/3 {
		return nearest, off(nearest), nil
	}
	if len(candidates) > 0 {
		err = nil
	}
	return wave, miss, err
}
