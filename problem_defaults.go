package kinetic

import (
	"cmp"
	"math"
	"strconv"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/sizing"
	"github.com/nonclassical/kinetic/model"
)

const fewestDefaultNodes = 200

// setup is a complete and checked Problem, with what was built from it.
type setup struct {
	Problem
	model *model.Model
	law   lawRange
	domainEnds
	initial initialData
	outline outline
	threads bulk.Threads // for passes over the mesh
	steps   float64      // an estimate
	epsFrom []string     // the settings that an open ε was chosen to suit

	// With a tolerance, Nodes is only the size of a mesh on which the data is looked at.
	// Then outputNodes is what was given, and evenNodes is the size of an even mesh that resolves the waves.
	outputNodes int
	evenNodes   float64
}

func (p Problem) prepare() (*setup, error) { return p.prepareWith((*setup).checkDataRange) }

// prepareWith takes the check of the data, which a run that has begun already is spared.
func (p Problem) prepareWith(checkData func(*setup) error) (*setup, error) {
	s := &setup{Problem: p}
	s.Defaults = cmp.Or(s.Defaults, LatestDefaults)
	var err error
	// Until ε is chosen it is 1, so that lengths and times come out as multiples of it.
	if s.model, err = p.Model.build(1); err != nil {
		return nil, err
	}
	if err = cmp.Or(s.checkSettings(), s.beginTol()); err != nil {
		return nil, err
	}
	if err = s.checkBoundary(); err != nil {
		return nil, err
	}
	if err = s.model.CheckScheme(s.scheme()); err != nil {
		return nil, badInput("order", "%v", err)
	}
	if s.initial, err = s.data(s.model); err != nil {
		return nil, err
	}
	if err = s.outlineWithEnds(); err != nil {
		return nil, err
	}
	s.law = p.Model.rangeOf(s.model)
	if err = checkData(s); err != nil {
		return nil, err
	}
	if s.defaultsSince(2) {
		if err = s.continueLaw(); err != nil {
			return nil, err
		}
	}
	if err = s.chooseEps(); err != nil {
		return nil, err
	}
	if err = s.chooseMesh(); err != nil {
		return nil, err
	}
	if p.Nodes == 0 && p.Tol == 0 && s.defaultsSince(2) {
		s.seeData()
	}
	// A resumed run sees the data only on the final mesh, and must see the same.
	if len(s.Initial) > 0 || s.closed {
		if err = s.outlineWithEnds(); err != nil {
			return nil, err
		}
	}
	if err = cmp.Or(s.continueLaw(), checkData(s)); err != nil {
		return nil, err
	}
	s.Model, s.model = s.Model.withLawNamed(), s.model.Over(s.Domain, s.TEnd)
	if err = cmp.Or(s.checkPosedness(), s.checkEnds()); err != nil {
		return nil, err
	}
	return s, s.checkSize()
}

// chooseEps picks the viscosity, if it was left open, to suit whatever else was given.
func (s *setup) chooseEps() error {
	if !s.Model.EpsIsOpen() {
		return nil
	}
	sc, err := s.scales()
	if err != nil {
		return err
	}
	eps := 0.01
	switch {
	case !s.epsSetsTheScale():
	case s.hasDomain() && s.Nodes != 0:
		eps, s.epsFrom = s.spacing()/sc.Spacing, []string{"domain", "nodes"}
	case s.TEnd != 0:
		eps, s.epsFrom = s.TEnd/sc.Time, []string{"t-end"}
	case s.hasDomain() && s.isRiemann():
		s.epsFrom = []string{"domain"}
		eps = s.timeInside(sc, 0) / (sc.Time + sc.Margin(sc.Time)/max(-sc.Slowest, sc.Fastest))
	case !s.isRiemann():
		eps, s.epsFrom = s.dataLength()/(1000*sc.Spacing), []string{"initial"}
		if s.hasDomain() {
			s.epsFrom = []string{"domain"}
		}
	}
	s.Model.Eps = twoDigits(eps, math.Ceil)
	if s.model, err = s.Model.build(0); err != nil {
		return err
	}
	if s.law.typed = s.model.Parts().Law; s.defaultsSince(2) {
		return s.continueLaw()
	}
	return nil
}

func (s *setup) dataLength() float64 {
	if s.hasDomain() {
		return s.Domain[1] - s.Domain[0]
	}
	return s.outline.to - s.outline.from
}

// timeInside is how long the waves of Riemann data stay a margin away from the ends of the domain.
func (s *setup) timeInside(sc sizing.Scales, margin float64) float64 {
	leftRoom, rightRoom := s.Jump-s.Domain[0], s.Domain[1]-s.Jump
	leftRoom, rightRoom = max(leftRoom-margin, leftRoom/2), max(rightRoom-margin, rightRoom/2)
	return min(leftRoom/max(-sc.Slowest, 0), rightRoom/max(sc.Fastest, 0))
}

// chooseMesh fills in the final time, the domain and the number of nodes.
func (s *setup) chooseMesh() error {
	if s.evenNodes = float64(s.Nodes); s.TEnd != 0 && s.hasDomain() && s.Nodes != 0 {
		return nil
	}
	sc, err := s.scales()
	if err != nil && s.Tol > 0 && s.TEnd != 0 && s.hasDomain() {
		// A tolerance needs no forecast.
		s.Nodes, s.evenNodes = probeNodes, probeNodes
		return nil
	} else if err != nil {
		return err
	}
	if s.TEnd == 0 {
		s.TEnd = twoDigits(s.chooseTime(sc), math.Floor)
	}
	free := !s.hasDomain()
	if free {
		margin := sc.Margin(s.TEnd)
		// Given nodes are better spent on the shocks than on room for ripples.
		if s.Nodes == 0 && s.isRiemann() && s.Width == 0 {
			margin = max(margin, sc.RippleRange(s.TEnd))
		}
		if s.Tol > 0 {
			// Room costs a moving mesh nothing, and the plateaus at the ends need some to be read.
			margin = max(margin, 0.02*(max(sc.Fastest, 0)-min(sc.Slowest, 0))*s.TEnd)
		}
		from := s.outline.from + min(sc.Slowest, 0)*s.TEnd - margin
		to := s.outline.to + max(sc.Fastest, 0)*s.TEnd + margin
		unit := math.Floor(math.Log10(to-from)) - 1
		if s.Domain = [2]float64{toUnit(from, unit, math.Floor), toUnit(to, unit, math.Ceil)}; !finite(s.Domain[1] - s.Domain[0]) {
			return badInput("t-end", "no domain can hold the waves until t = %g", s.TEnd)
		}
	}
	if s.Nodes == 0 {
		const perDetail = 16
		nodes := twoDigits(max((s.Domain[1]-s.Domain[0])/min(sc.Spacing, s.outline.detail/perDetail), fewestDefaultNodes), math.Ceil)
		if s.evenNodes = nodes; s.Tol > 0 {
			s.Nodes = int(min(nodes, probeNodes))
			return nil
		}
		if !(nodes <= maxNodes) {
			return badInput("nodes", "resolving the shocks on %g,%g takes %.2g nodes, and the limit is %d; give tol, nodes, a larger eps or a shorter t-end",
				s.Domain[0], s.Domain[1], nodes, maxNodes)
		}
		s.Nodes = int(nodes)
		if free && s.isRiemann() && s.Width == 0 {
			s.centreJump()
		}
	}
	return nil
}

// centreJump widens the domain a little to put a node on a sharp step, which then sets off almost no grid sawtooth.
func (s *setup) centreJump() {
	h := twoDigits(s.spacing(), math.Ceil)
	unit := math.Floor(math.Log10(h)) - 2
	from := s.Jump - (math.Ceil((s.Jump-s.Domain[0])/h)+0.5)*h
	s.Domain = [2]float64{from, from + float64(s.Nodes)*h}
	if s.Jump == toUnit(s.Jump, unit, math.Round) {
		s.Domain = [2]float64{toUnit(s.Domain[0], unit, math.Round), toUnit(s.Domain[1], unit, math.Round)}
	}
}

func (s *setup) chooseTime(sc sizing.Scales) float64 {
	speed := max(-sc.Slowest, sc.Fastest)
	switch {
	case !s.sizedByWaves() && (!s.isRiemann() || speed == 0):
		return sc.Time
	case !s.isRiemann():
		return s.dataLength() / (2 * speed)
	case s.hasDomain():
		return min(s.timeInside(sc, sc.Margin(min(s.timeInside(sc, 0), 4*sc.Time))), 4*sc.Time)
	case s.Nodes != 0:
		// A shorter run, within reason, lets the given nodes resolve the shocks.
		t := sc.Time
		for t > sc.Time/16 && sc.Length(t) > 0.8*sc.Coarsest*float64(s.Nodes) {
			t *= 0.9
		}
		return t
	}
	return sc.Time + 50*s.Width/speed
}

// twoDigits rounds a positive number to two significant digits, so that a default is easy to read and to type.
func twoDigits(x float64, round func(float64) float64) float64 {
	return toUnit(x, math.Floor(math.Log10(x))-1, round)
}

// toUnit rounds x to a multiple of 10^exponent.
func toUnit(x, exponent float64, round func(float64) float64) float64 {
	// Going through decimal gives the float64 that a user would get by typing the number.
	text := strconv.FormatFloat(round(x/math.Pow(10, exponent)), 'f', 0, 64) + "e" + strconv.FormatFloat(exponent, 'f', 0, 64)
	if rounded, err := strconv.ParseFloat(text, 64); err == nil {
		return rounded
	}
	return x
}
