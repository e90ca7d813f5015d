package travel

import (
	"errors"
	"fmt"
	"math"
	"slices"
)

// limit answers a query whose state is a barrier, such as a dry medium is for a mobility. No orbit of the equation
// ends there, so it takes the limit of the waves whose states tend to the barrier, from each side that is well posed.
func (e *equation) limit(q query) ([]Wave, error) {
	var (
		waves   []Wave
		verdict = noWave("the equation is ill-posed on both sides of %s = %g", e.field(), q.value)
		tried   bool
	)
	for _, side := range [...]float64{1, -1} {
		jumps := directionOf(0, side)
		if q.known == Right {
			jumps = directionOf(side, 0)
		}
		// The nearest landmark or other barrier gives the scale of the states.
		marks := findLandmarks(e.flux, q.value, e.floor)
		marks.places = append(marks.places, e.barriers...)
		scale, _ := marks.span(q.value)
		if scale == 0 {
			scale = 1
		}
		if q.jumps&jumps == 0 || e.Model.CheckRange(q.value+side*1e-2*scale) != nil {
			continue
		}
		w, err := e.approach(query{q.known, q.value, jumps}, side*scale)
		switch {
		case err == nil:
			waves = append(waves, w)
		case !tried:
			verdict, tried = err, true
		default:
			verdict = weightier(verdict, err)
		}
	}
	if waves == nil {
		return nil, verdict
	}
	return withDoubt(waves, verdict), nil
}

// approach follows the first wave as its given state tends to a barrier, from a tenth of a scale away.
func (e *equation) approach(q query, scale float64) (Wave, error) {
	const (
		ratio   = 4    // of one distance from the barrier to the next
		nearest = 1e-8 // share of the scale: a hundred times the margin that chords keep
		// The states count as settling if each move is under this share of the last. What is left is then under 3
		// moves.
		contraction = 0.75
	)
	var (
		waves []Wave
		last  error
		steps = searchSteps / 2 // all the searches on one side share half of the usual budget
	)
	for share := 0.1; share > nearest; share /= ratio {
		s := newSearch(e, q.known, q.value+share*scale)
		s.steps = steps
		found, err := s.answer(q.jumps)
		steps = s.steps
		if _, none := errors.AsType[*NoWaveError](err); none {
			waves = nil
		} else if err != nil {
			last = err
			break // as when the other state has come too near a barrier of its own
		}
		if last = err; err == nil {
			waves = append(waves, found[0])
		}
	}
	if _, none := errors.AsType[*NoWaveError](last); none {
		return Wave{}, noWave("the regularisation vanishes at %s = %g, and beside that state "+
			"no orbit joins the ends of an undercompressive shock", e.field(), q.value)
	} else if waves == nil {
		if doubt, ok := errors.AsType[*doubtError](last); ok {
			last = &doubtError{q, doubt.cause}
		}
		return Wave{}, last
	}
	slices.Reverse(waves)
	other := func(w *Wave) *float64 { return [...]*float64{Left: &w.Right, Right: &w.Left}[q.known] }
	move := func(i int) float64 { return math.Abs(*other(&waves[i]) - *other(&waves[i+1])) }
	w := waves[0]
	if len(waves) < 4 || move(0) > contraction*move(1)+w.Noise || move(1) > contraction*move(2)+w.Noise {
		return Wave{}, &doubtError{q, fmt.Errorf("the regularisation vanishes at that state, and the waves beside it "+
			"do not settle as it is approached (the last goes from %.6g to %.6g)", w.Left, w.Right)}
	}
	w.Limit, w.nearby, w.Noise = true, [3]float64{w.Left, w.Right, w.Speed}, w.Noise+3*move(0)
	w.Width = 0
	end := *other(&w)
	if barrier := e.nearestBarrier(end); math.Abs(end-barrier) < w.Noise {
		end = barrier
	}
	w.Left, w.Right = q.value, q.value
	*other(&w) = end
	c := newChord(e.flux, w.Left, w.Right)
	w.Speed = math.Copysign(e.speed(c.fullSlope()), w.Speed)
	return w, nil
}
