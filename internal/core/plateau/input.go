package plateau

import (
	"fmt"
	"math"
)

// A shock is at another speed than was asked for if the two differ by more than
// these shares of the speed of sound, beyond what the reading's own error explains.
const (
	settledSpeedShare = 1e-3
	// earlySpeedShare leaves room for the error of the coarsest mesh.
	earlySpeedShare = 0.05
)

// strayed is the reason that runs were given up: their shock does not have the speed that was asked for.
type strayed struct{ speed float64 }

func (s strayed) Error() string {
	return fmt.Sprintf("no shock of this speed was found: the run made one of the speed %.3g", s.speed)
}

// checkSpeed returns a strayed error unless a shock, known to within estimate, has the speed asked for.
func (p *Problem) checkSpeed(s Shock, estimate, share float64) error {
	if p.Speed == nil {
		return nil
	}
	const safety = 10
	speed, sound := s.speed(p.law.Model), math.Sqrt(scalesOf(p.law, s).spread)
	if math.Abs(speed-*p.Speed) > sound*(share+safety*estimate/s.jump()) {
		return strayed{speed}
	}
	return nil
}

// AtSpeed returns the result if its shock has the speed that p was made for, and otherwise withdraws it.
func (p *Problem) AtSpeed(result Result) Result {
	if err := p.checkSpeed(result.Shock, result.Estimate, settledSpeedShare); err != nil {
		return result.Withdrawn(err.Error())
	}
	return result
}

// Withdrawn returns the result as unresolved, with its mesh and its work.
func (r Result) Withdrawn(reason string) Result {
	r.Kind, r.Shock, r.Estimate, r.Reason = Unresolved, Shock{}, 0, reason
	return r
}

// Hit returns the result of an indirect problem as the point at an input that it all but shows. The states
// change by steepness for a unit change in the input, and by shortfall between the run's input and this one.
func (p *Problem) Hit(result Result, input, steepness, shortfall float64) Result {
	if state := &result.Shock[p.inputSide]; p.Speed == nil {
		if p.law.System {
			state[1] -= result.Shock.speed(p.law.Model) * (input - state[0]) // which keeps the speed
		}
		// A state that was held is the answer, and is as uncertain as the one that was read makes it.
		// One that was read has its own error besides.
		if state[0] = input; p.ReadsBothStates() {
			steepness++
		}
		result.Estimate *= steepness
	}
	result.Estimate += shortfall
	return result
}
