package physics

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/internal/core/travel"
)

// Shares of a jump by which its states may be off the model's: to count as right, and to count as the same wave.
const (
	AccurateShare = 2e-3
	SimilarShare  = 0.08
)

// Anchor returns the side of a shock that decides its profile: that from which characteristics enter the
// undercompressive shocks that are like it. A profile of second order is the one orbit that leaves the saddle there.
func (l Law) Anchor(w Wave) travel.Known {
	s := w.Speed()
	left, right := l.linear(w.Left[0], s)[2], l.linear(w.Right[0], s)[2]
	fromRight := left+right > 0
	switch {
	case l.System:
		fromRight = s < 0
	case l.Order != 2 || l.canBeSingular(w):
		// Either side could, so the flux decides: it is where the characteristics run in faster.
		leftGap, rightGap := l.Gaps(w)
		fromRight = leftGap+rightGap < 0
	}
	if fromRight {
		return travel.Right
	}
	return travel.Left
}

// Ends returns a shock's value on one side, and on the other.
func (w Wave) Ends(side travel.Known) (from, to float64) {
	if side == travel.Right {
		return w.Right[0], w.Left[0]
	}
	return w.Left[0], w.Right[0]
}

// anchored returns the model's undercompressive waves that share a shock's anchor and go the same way. A family
// of them ends at a sonic state, so if the anchor is one, it is moved inwards by each share of the jump in turn.
func (l Law) anchored(w Wave, side travel.Known, shares ...float64) (waves []travel.Wave) {
	const sonicShare = 0.02 // of the greatest gap
	from, to := w.Ends(side)
	if !(math.Abs(l.Characteristic(from, w.Speed())-w.Speed()) <= sonicShare*l.TopGap(w)) {
		shares = nil
	}
	for _, share := range append([]float64{0}, shares...) {
		// If the search cannot tell, the shock stands on the evidence of the run.
		found, _ := travel.Find(l.Model, side, from+share*(to-from))
		for _, c := range found {
			slope := l.Orientation(w.Left, w.Right) * hull.ChordSlope(l.Flux, c.Left, c.Right)
			if l.FamilySlope(c.Speed)*slope >= 0 && (c.Right-c.Left)*(w.Right[0]-w.Left[0]) > 0 {
				waves = append(waves, c)
			}
		}
		if waves != nil {
			break
		}
	}
	return waves
}

// Travelled returns a travelling wave as a shock, with the first field alone.
func Travelled(c travel.Wave) Wave {
	return Wave{Kind: Undercompressive, Left: []float64{c.Left}, Right: []float64{c.Right},
		Speeds: [2]float64{c.Speed, c.Speed}}
}

// NonclassicalInPlace returns the undercompressive wave from one side whose speed a classical shock has passed,
// if any. That usually takes the classical shock's place.
func (l Law) NonclassicalInPlace(w Wave, side travel.Known) (travel.Wave, bool) {
	if w.Kind != Classical || !l.Capillary() || !hull.Bends(l.Flux, w.Left[0], w.Right[0]) {
		return travel.Wave{}, false
	}
	_, to := w.Ends(side)
	for _, c := range l.anchored(w, side, 0.03, 0.1) {
		from, far := Travelled(c).Ends(side)
		if c.Turns > 0 || math.Abs(far-from) < math.Abs(to-from) {
			continue
		}
		// As a shock grows, its chord turns away from the tangent at the anchor, passes the wave's,
		// and turns back at a tangent.
		slope := hull.ChordSlope(l.Flux, from, far)
		past := func(u float64) float64 {
			return (slope - hull.ChordSlope(l.Flux, from, u)) * math.Copysign(1, l.Flux.Slope(from)-slope)
		}
		if past(to) > 0 {
			return c, true
		}
	}
	return travel.Wave{}, false
}

// Counterpart returns the model's wave that a shock stands for, and how far off the shock's states are,
// as a share of its jump.
func (l Law) Counterpart(w Wave) (wave travel.Wave, miss float64, err error) {
	off := func(c travel.Wave) float64 { return c.Distance(w.Left[0], w.Right[0]) / w.Strength() }
	candidates := l.anchored(w, l.Anchor(w), 0.75*AccurateShare, 0.01, 0.04)
	miss = math.Inf(1)
	for _, c := range candidates {
		if off(c) < miss {
			wave, miss = c, off(c)
		}
	}
	if miss <= SimilarShare {
		return wave, miss, nil
	}
	// Past the end of a family, a wave with another anchor may be much closer.
	nearest, err := travel.Nearest(l.Model, w.Left[0], w.Right[0], w.Speed())
	if err == nil && off(nearest) < miss/3 {
		return nearest, off(nearest), nil
	}
	if len(candidates) > 0 {
		err = nil
	}
	return wave, miss, err
}
