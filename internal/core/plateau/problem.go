package plateau

import (
	"cmp"
	"errors"
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// ErrNoShock means that the law has no chord along which an undercompressive shock could lie.
var ErrNoShock = errors.New("every shock here is classical")

const noPlateau = "no plateau forms beyond the classical shock, whose states follow from the law and are not measured"

// Problem is a Riemann problem that holds a shock to measure.
type Problem struct {
	// Indirect is set if the runs cannot hold the input fixed, and have to read it:
	// it is a speed, or the state that the shock sends out.
	Indirect bool
	// Speed is the input, if that is a speed.
	Speed *float64

	law *model.Law
	outer
	data Shock
	// expected is the shock that meshes and windows are sized for. If rough is set, it is only the data.
	expected Shock
	scales   scales // of that shock
	rough    bool
	// marker is a value of the first field that only the shock passes through.
	marker float64
	// inputSide is the side of the state that is the input, if the problem is indirect and has no Speed.
	inputSide int
	// comoving, if set, is the problem in a frame that nearly keeps up with the shock.
	// It has the same limit, but not the same scheme.
	comoving *Problem
}

// outer stands for the part of the Riemann solution that lies outside the window.
type outer interface {
	// beyond returns the states just outside a window whose plateaus read as given.
	beyond(read Shock) Shock
	// excess is how far each side is past its sonic state: negative if it falls short, as in a classical shock.
	excess(read Shock) [2]float64
	// withPlateau returns what a settled reading stands for if both excesses are positive.
	withPlateau(read Shock, estimate float64) Result
	// withoutPlateau returns what a settled reading stands for if an excess is negative.
	withoutPlateau(read Shock) Result
}

// expect sizes meshes and windows for a shock.
func (p *Problem) expect(s Shock) { p.expected, p.scales = s, scalesOf(p.law, s) }

// ReadsBothStates reports whether the runs hold neither state of the shock fixed, as where it is subsonic.
func (p *Problem) ReadsBothStates() bool {
	_, subsonic := p.outer.(systemOuter)
	return subsonic
}

// escape returns the speeds at which the outermost and the innermost characteristics on one side
// leave behind a shock of the given speed. They are negative if they run into it.
func (p *Problem) escape(s Shock, side int, speed float64) (outer, inner float64) {
	slowest, fastest := p.law.Model.Speeds(s[side][:])
	if math.IsNaN(slowest) {
		return 0, 0
	}
	a, b := outward[side]*(slowest-speed), outward[side]*(fastest-speed)
	return max(a, b), min(a, b)
}

// folds is the number of times that a tail must fall by a factor e to come within tol.
func (p *Problem) folds(tol float64) float64 {
	// With fewer, a mesh does not show the shock's kind; more are lost in rounding.
	const fewest, most = 7.5, 30
	return min(max(math.Log(p.expected.jump()/tol), fewest), most)
}

func (p *Problem) firstSpacing(tol float64) float64 {
	return p.scales.core / p.firstNodes(p.folds(tol))
}

// convergence returns the power of h that a scheme's error goes with.
func (p *Problem) convergence(s scheme.Scheme) float64 {
	if p.law.Flux.Table() != nil {
		return 2 // the kinks of the law allow no more
	}
	return float64(order(p.law.Model, s))
}

// BestScheme returns the stencils that reach a tolerance with the least work. The work grows with
// the fourth power of the resolution, so the highest order wins wherever the law is smooth.
func BestScheme(m *model.Model, rk int) scheme.Scheme {
	s := scheme.Scheme{Order: 10, RK: rk, Wide: true}
	if lawOf(m).Flux.Table() != nil {
		s.Order = 6
	}
	if narrow := (scheme.Scheme{Order: s.Order, RK: rk}); order(m, narrow) == order(m, s) {
		return narrow
	}
	return s
}

// Affordable reports whether a mesh of spacing h seems to be within the work allowed for one point.
func (p *Problem) Affordable(s scheme.Scheme, h, tol float64) bool {
	return p.Cost(s, h, tol) < p.budgetFor(s)
}

// Cost returns a rough estimate of the node-steps that p takes on a mesh of spacing h, or to tol if h is 0.
func (p *Problem) Cost(s scheme.Scheme, h, tol float64) float64 {
	if h == 0 {
		p = cmp.Or(p.comoving, p)
		h = min(p.firstSpacing(tol)/1.6, p.scales.core*math.Pow(10*tol/p.expected.jump(), 1/p.convergence(s)))
	}
	r := &run{Problem: *p, model: p.law.Model, scheme: s, budget: p.budgetFor(s)}
	if r.start(h, tol) == nil {
		if cost := 2 * leastAge * r.flushCost(h); cost < r.budget {
			return cost
		}
	}
	return r.budget
}
