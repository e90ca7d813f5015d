package boundary

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// Guard keeps a field's ghost values near its nodes. A polynomial through a jump, as when the data does not meet
// the conditions or a shock arrives, swings to many times its height, which a nonlinear term would not survive.
// On a smooth solution a ghost value differs from the last node by O(h), so the guard is then idle.
// A linear equation has none, and so keeps its order even if the data does not meet the conditions.
//
// It acts once a ghost value is more than Spread from the last node, or too near the Floor. It then moves them all by
// one share of the way to the end's own value, until none is beyond the range of that value and the fit's nodes by more
// than a margin: the greatest of Spread, that range, and each Lever times its defect.
type Guard struct {
	Spread     float64   // of the data and the conditions
	Floor      float64   // that the field stays above, or −Inf
	FloorShare float64   // of the lowest node's height above the floor, which a ghost value keeps
	Given      int       // the condition that gives the field's value, or −1
	Lever      []float64 // for each condition, how far a unit of its defect may move a ghost value
}

func newGuards(p *Pair, e *Edge) []Guard {
	m, end := e.closure.model, e.end
	b, guards := p.Widen(model.Bounds{Min: end.Min, Max: end.Max}), make([]Guard, len(end.State))
	if isLinear(m, b) {
		return nil
	}
	for f := range guards {
		g := Guard{Spread: b.Max[f] - b.Min[f], Floor: math.Inf(-1), FloorShare: 0.1, Given: -1}
		for i, c := range end.Conditions {
			// This is the condition's value for a ripple as long as the ghost nodes reach. The lever is doubled
			// to leave room for curvature.
			size := 0.0
			for k, weight := range c.Weights[f] {
				size += math.Abs(weight) / math.Pow(float64(e.Reach)*e.closure.h, float64(k))
			}
			g.Lever = append(g.Lever, 0)
			if field, order, single := c.Single(); single && field == f && order == 0 {
				g.Given = i
			} else if size > 0 {
				g.Lever[i] = 2 / size
			}
		}
		guards[f] = g
	}
	guards[0].Floor, _ = m.Floor()
	if negative := end.StateAt(0); b.Min[0] >= 0 && !finite(guards[0].Floor) {
		// A typed mobility such as u³ has a floor too.
		if negative[0] = -b.Max[0] / 2; m.CheckState(negative, end.X, 0) != nil {
			guards[0].Floor = 0
		}
	}
	return guards
}

func isLinear(m *model.Model, data model.Bounds) bool {
	const coordinates formula.Variables = 1<<model.X | 1<<model.T
	var linear func(e *formula.Expr) bool
	linear = func(e *formula.Expr) bool {
		known := func(e *formula.Expr) bool { return e.Variables()&^coordinates == 0 }
		switch a, b := e.Operands(); {
		case known(e) || e.Op() == formula.Variable:
			return true
		case e.Op() == formula.DerivativeX:
			return linear(a)
		case e.Op() == formula.Call:
			return isStraight(e.Function(), data) && linear(a)
		case e.Op() == formula.Add || e.Op() == formula.Sub:
			return linear(a) && linear(b)
		case e.Op() == formula.Mul && known(a):
			return linear(b)
		case e.Op() == formula.Mul || e.Op() == formula.Div:
			return known(b) && linear(a)
		}
		return false
	}
	return !slices.ContainsFunc(m.Balances(), func(b model.Balance) bool { return !linear(b.Flux) || !linear(b.Rest) })
}

// isStraight reports whether a law has one slope, over the data and as far beyond it as a polynomial may swing.
func isStraight(law formula.Function, b model.Bounds) bool {
	const swing, samples, rounding = 300, 16, 1e-12
	spread, slope := cmp.Or(b.Max[0]-b.Min[0], 1), law.Jet(b.Min[0]).Slope
	for i := -samples; i <= samples; i++ {
		for _, reach := range []float64{spread, swing * spread} {
			other := law.Jet(b.Min[0] + reach*float64(i)/samples).Slope
			if !(math.Abs(other-slope) <= rounding*math.Abs(slope)) {
				return false
			}
		}
	}
	return true
}

func (g *Guard) limit(ghosts, values []float64, places []int, defects []float64) {
	last := values[places[0]]
	lo, hi := last-g.Spread, last+g.Spread
	if lowest := g.Floor + g.FloorShare*(last-g.Floor); lowest > lo {
		lo = lowest
	}
	for _, v := range ghosts {
		if v < lo || v > hi {
			g.shrink(ghosts, values, places, defects)
			return
		}
	}
}

// shrink moves all the ghost values by one share of the way to the end's own value, as Zhang and Shu's limiter does.
// To cut off only those that stray would undo the cancelling between them, and shorten the stable step.
func (g *Guard) shrink(ghosts, values []float64, places []int, defects []float64) {
	centre := values[places[0]]
	if g.Given >= 0 {
		centre += defects[g.Given]
	}
	least, greatest := centre, centre
	for _, place := range places {
		// Comparisons are several times faster here than min and max, which must look for NaN.
		if v := values[place]; v < least {
			least = v
		} else if v > greatest {
			greatest = v
		}
	}
	margin := max(g.Spread, greatest-least)
	for i, lever := range g.Lever {
		margin = max(margin, lever*math.Abs(defects[i]))
	}
	lo, hi, share := least-margin, greatest+margin, 1.0
	if least >= g.Floor && finite(g.Floor) {
		lo = max(lo, g.Floor+g.FloorShare*(least-g.Floor))
	}
	for _, v := range ghosts {
		if v < lo {
			share = min(share, (lo-centre)/(v-centre))
		} else if v > hi {
			share = min(share, (hi-centre)/(v-centre))
		}
	}
	for k := 0; k < len(ghosts) && share < 1; k++ {
		ghosts[k] = centre + share*(ghosts[k]-centre)
	}
}
