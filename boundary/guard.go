package boundary

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// guard keeps a field's ghost values near its nodes. A polynomial through a jump, as when the data does not meet
// the conditions or a shock arrives, swings to many times its height, which a nonlinear term would not survive.
// On a smooth solution a ghost value differs from the last node by O(h), so the guard is then idle.
// A linear equation has none, and so keeps its order even if the data does not meet the conditions.
type guard struct {
	spread float64   // of the data and the conditions
	floor  float64   // that the field stays above, or −Inf
	given  int       // the condition that gives the field's value, or −1
	lever  []float64 // for each condition, how far a unit of its defect may move a ghost value
}

func newGuards(p *Pair, e *Edge) []guard {
	m, end := e.closure.model, e.end
	b, guards := p.Widen(model.Bounds{Min: end.Min, Max: end.Max}), make([]guard, len(end.State))
	if isLinear(m, b) {
		return nil
	}
	for f := range guards {
		g := guard{spread: b.Max[f] - b.Min[f], floor: math.Inf(-1), given: -1}
		for i, c := range end.Conditions {
			// This is the condition's value for a ripple as long as the ghost nodes reach. The lever is doubled
			// to leave room for curvature.
			size := 0.0
			for k, weight := range c.Weights[f] {
				size += math.Abs(weight) / math.Pow(float64(e.Reach)*e.closure.h, float64(k))
			}
			g.lever = append(g.lever, 0)
			if field, order, single := c.Single(); single && field == f && order == 0 {
				g.given = i
			} else if size > 0 {
				g.lever[i] = 2 / size
			}
		}
		guards[f] = g
	}
	guards[0].floor, _ = m.Floor()
	if negative := end.StateAt(0); b.Min[0] >= 0 && !finite(guards[0].floor) {
		// A typed mobility such as u³ has a floor too.
		if negative[0] = -b.Max[0] / 2; m.CheckState(negative, end.X, 0) != nil {
			guards[0].floor = 0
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

// floorShare is how much of the lowest node's height above the floor a ghost value keeps.
const floorShare = 0.1

func (g *guard) limit(ghosts, values []float64, places []int, defects []float64) {
	last := values[places[0]]
	lo, hi := last-g.spread, last+g.spread
	if lowest := g.floor + floorShare*(last-g.floor); lowest > lo {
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
func (g *guard) shrink(ghosts, values []float64, places []int, defects []float64) {
	centre := values[places[0]]
	if g.given >= 0 {
		centre += defects[g.given]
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
	margin := max(g.spread, greatest-least)
	for i, lever := range g.lever {
		margin = max(margin, lever*math.Abs(defects[i]))
	}
	lo, hi, share := least-margin, greatest+margin, 1.0
	if least >= g.floor && finite(g.floor) {
		lo = max(lo, g.floor+floorShare*(least-g.floor))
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
