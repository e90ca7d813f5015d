package kinetic

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/plateau"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// shockSource turns one kind of input, a state, a speed or a jump, into shocks.
type shockSource interface {
	// waves returns the model's waves at an input, or nil and no error if only a run can place it.
	waves(input float64) ([]travel.Wave, error)
	// problem returns Riemann data for an input. The guide may be nil.
	problem(input float64, guide *travel.Wave) (*plateau.Problem, error)
	// nearest returns the wave to hold a run's result against, given what waves returned.
	nearest(result plateau.Result, waves []travel.Wave, err error) (travel.Wave, error)
	// blank returns a point that holds what the input alone says.
	blank(input float64) Point
	// classical returns the point of an input that has no undercompressive wave.
	classical(input float64) Point
}

// aimedSource is a shockSource whose input a run may have to read, in place of holding it fixed.
type aimedSource interface {
	// inputOf returns the input that a shock belongs to.
	inputOf(shock plateau.Shock) float64
	// inputScale returns a change of the input over which a wave changes much.
	inputScale(w travel.Wave) float64
}

func unknownPoint(input float64) Point {
	nan := math.NaN()
	return Point{
		Input: input, Kind: PointUnresolved, Minus: nan, Plus: nan, Speed: nan, Dissipation: nan, ErrorEstimate: nan,
	}
}

// withShock returns p with the states of a shock, and what follows from them.
func (p Point) withShock(m *model.Model, kind PointKind, left, right []float64) Point {
	p.Kind, p.Resolved, p.Minus, p.Plus = kind, true, left[0], right[0]
	p.Speed, p.Dissipation = m.ShockSpeed(left, right), m.Dissipation(left, right)
	return p
}

// stateSource takes the state on one side of a scalar law's shock.
type stateSource struct {
	model *model.Model
	known travel.Known
}

func (s stateSource) waves(state float64) ([]travel.Wave, error) {
	return travel.Find(s.model, s.known, state)
}

func (s stateSource) problem(state float64, guide *travel.Wave) (*plateau.Problem, error) {
	return plateau.ForState(s.model, s.known, state, guide)
}

func (stateSource) nearest(result plateau.Result, waves []travel.Wave, err error) (travel.Wave, error) {
	if err != nil {
		return travel.Wave{}, err
	}
	return nearestWave(waves, result.Shock[0][0], result.Shock[1][0]), nil
}

func (s stateSource) inputOf(shock plateau.Shock) float64 {
	state, _ := s.ends(shock[0][0], shock[1][0])
	return state
}

func (stateSource) inputScale(w travel.Wave) float64 { return math.Abs(w.Right - w.Left) }

func (s stateSource) ends(state, other float64) (minus, plus float64) {
	if s.known == travel.Right {
		return other, state
	}
	return state, other
}

func (s stateSource) blank(state float64) Point {
	p := unknownPoint(state)
	p.Minus, p.Plus = s.ends(state, math.NaN())
	return p
}

func (s stateSource) classical(state float64) Point {
	p := s.blank(state)
	p.Kind, p.Resolved = PointClassical, true
	if shock, ok := plateau.ClassicalShock(s.model, s.known, state); ok {
		p = p.withShock(s.model, PointClassical, shock[0][:], shock[1][:])
		p.ErrorEstimate = travel.Blur(s.model, p.Minus, p.Plus)
	}
	return p
}

// systemStateSource takes the state on one side of a p-system's shock.
type systemStateSource struct{ stateSource }

// classical gives no partner, since that depends on which way the shock runs.
func (s systemStateSource) classical(state float64) Point {
	p := s.blank(state)
	p.Kind, p.Resolved = PointClassical, true
	return p
}

// speedSource takes the speed of a p-system's shock.
type speedSource struct{ model *model.Model }

func (s speedSource) waves(speed float64) ([]travel.Wave, error) {
	return travel.Find(s.model, travel.Speed, speed)
}

func (s speedSource) problem(speed float64, guide *travel.Wave) (*plateau.Problem, error) {
	return plateau.ForSpeed(s.model, speed, guide)
}

func (s speedSource) nearest(result plateau.Result, waves []travel.Wave, err error) (travel.Wave, error) {
	switch {
	case result.Kind == plateau.Undercompressive:
		return nearestSystemWave(s.model, result, waves)
	case err != nil:
		return travel.Wave{}, err
	}
	return waves[0], nil
}

func (s speedSource) inputOf(shock plateau.Shock) float64 {
	return s.model.ShockSpeed(shock[0][:], shock[1][:])
}

// inputScale is the speed of sound at the softer end, which the wave cannot pass.
func (s speedSource) inputScale(w travel.Wave) float64 {
	_, left := s.model.Speeds([]float64{w.Left})
	_, right := s.model.Speeds([]float64{w.Right})
	return min(left, right)
}

func (speedSource) blank(speed float64) Point {
	p := unknownPoint(speed)
	p.Speed = speed
	return p
}

func (s speedSource) classical(speed float64) Point {
	p := s.blank(speed)
	p.Kind, p.Resolved = PointClassical, true
	return p
}

// jumpSource takes the jump in velocity of a p-system's Riemann problem.
type jumpSource struct {
	model             *model.Model
	tauLeft, tauRight float64
	// unit is the velocity of the standard form, for a unit of the one that was typed.
	unit float64
}

func (jumpSource) waves(float64) ([]travel.Wave, error) { return nil, nil }

func (s jumpSource) problem(jump float64, _ *travel.Wave) (*plateau.Problem, error) {
	return plateau.ForJump(s.model, s.tauLeft, s.tauRight, s.unit*jump)
}

func (s jumpSource) nearest(result plateau.Result, _ []travel.Wave, _ error) (travel.Wave, error) {
	if result.Kind != plateau.Undercompressive {
		return travel.Wave{}, errNoMeasuredShock
	}
	return nearestSystemWave(s.model, result, nil)
}

func (jumpSource) blank(jump float64) Point { return unknownPoint(jump) }

func (jumpSource) classical(jump float64) Point {
	p := unknownPoint(jump)
	p.Kind, p.Resolved = PointClassical, true
	return p
}

// nearestSystemWave returns the model's wave that is nearest to a measured shock. One that lies within the
// shock's own error is as near as can be told, so the cheap places come first: among the waves that are
// known, and then at the shock's speed. A search through each of its states takes ten times as long.
func nearestSystemWave(m *model.Model, result plateau.Result, known []travel.Wave) (travel.Wave, error) {
	left, right := result.Shock[0][0], result.Shock[1][0]
	speed := m.ShockSpeed(result.Shock[0][:], result.Shock[1][:])
	matches := func(w travel.Wave) bool { return w.Distance(left, right) <= result.Estimate }
	if i := slices.IndexFunc(known, matches); i >= 0 {
		return known[i], nil
	}
	// If this search fails, so does the one that follows, which says why.
	atSpeed, _ := travel.Find(m, travel.Speed, speed)
	if i := slices.IndexFunc(atSpeed, matches); i >= 0 {
		return atSpeed[i], nil
	}
	return travel.Nearest(m, left, right, speed)
}
