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

	model *model.Model
	regularisation
	outer
	data Shock
	// expected is the shock that meshes and windows are sized for. If rough is set, it is only the data.
	expected Shock
	rough    bool
	// marker is a value of the first field that only the shock passes through.
	marker float64
	// comoving, if set, is the problem in a frame that nearly keeps up with the shock. It has the same limit, but not the same scheme.
	comoving *Problem
}

// outer stands for the part of the Riemann solution that lies outside the window.
type outer interface {
	// beyond returns the states just outside a window whose plateaus read as given.
	beyond(read Shock) Shock
	// gap is the slope, at a value of the first field, of the travelling-wave equation's
	// driving term. It is zero where a characteristic moves with the shock.
	gap(value, speed float64) float64
	// excess is how far each side is past its sonic state: negative if it falls short, as in a classical shock.
	excess(read Shock) [2]float64
	// withPlateau returns what a settled reading stands for if both excesses are positive.
	withPlateau(read Shock, estimate float64) Result
	// withoutPlateau returns what a settled reading stands for if an excess is negative.
	withoutPlateau(read Shock) Result
}

// spread returns the largest gap across a shock.
func (p *Problem) spread(s Shock) (spread float64) {
	const samples = 16
	speed := s.speed(p.model)
	for i := range samples + 1 {
		value := s[left][0] + (s[right][0]-s[left][0])*float64(i)/samples
		spread = max(spread, math.Abs(p.gap(value, speed)))
	}
	return spread
}

// widths returns the length over which the shock varies near each of its ends.
func (p *Problem) widths(s Shock) (widths [2]float64) {
	speed, spread := s.speed(p.model), p.spread(s)
	for side := range widths {
		widths[side] = p.width(s[side][0], speed, spread)
	}
	return widths
}

// core returns the shortest length in a shock.
func (p *Problem) core(s Shock) float64 {
	widths := p.widths(s)
	return min(widths[left], widths[right])
}

// escape returns the speed at which the outermost characteristic on one side
// leaves the shock behind. It is negative where all run into the shock.
func (p *Problem) escape(s Shock, side int, speed float64) float64 {
	slowest, fastest := p.model.Speeds(s[side][:])
	if math.IsNaN(slowest) {
		return 0
	}
	return outward[side] * ([2]float64{slowest, fastest}[side] - speed)
}

// folds is the number of times that a tail must fall by a factor e to come within tol.
func (p *Problem) folds(tol float64) float64 {
	return min(max(math.Log(p.expected.jump()/tol), 7.5), 30)
}

func (p *Problem) firstSpacing(tol float64) float64 {
	return p.core(p.expected) / p.firstNodes(p.expected, p.folds(tol))
}

// convergence returns the power of h that a scheme's error goes with.
func (p *Problem) convergence(s scheme.Scheme) float64 {
	if p.model.Parts().Law.Table() != nil {
		return 2 // the kinks of the law allow no more
	}
	return float64(p.order(s))
}

// BestScheme returns the stencils that reach a tolerance with the least work. The work grows with
// the fourth power of the resolution, so the highest order wins wherever the law is smooth.
func BestScheme(m *model.Model, rk int) scheme.Scheme {
	s := scheme.Scheme{Order: 10, RK: rk, Wide: true}
	if m.Parts().Law.Table() != nil {
		s.Order = 6
	}
	if reg, narrow := regularisationOf(m), (scheme.Scheme{Order: s.Order, RK: rk}); reg.order(narrow) == reg.order(s) {
		return narrow
	}
	return s
}

// Affordable reports whether a mesh of spacing h seems to be within the work allowed for one point.
func (p *Problem) Affordable(s scheme.Scheme, h, tol float64) bool {
	return p.Cost(s, h, tol) < p.newRun(nil, s).budget
}

// Cost returns a rough estimate of the node-steps that p takes on a mesh of spacing h, or to tol if h is 0.
func (p *Problem) Cost(s scheme.Scheme, h, tol float64) float64 {
	if h == 0 {
		p = cmp.Or(p.comoving, p)
		h = min(p.firstSpacing(tol)/1.6, p.core(p.expected)*math.Pow(10*tol/p.expected.jump(), 1/p.convergence(s)))
	}
	r := p.newRun(nil, s)
	if r.start(h, tol) == nil {
		if cost := 2 * leastAge * r.flushCost(h); cost < r.budget {
			return cost
		}
	}
	return r.budget
}
