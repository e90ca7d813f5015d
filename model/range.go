package model

import (
	"fmt"
	"math"
)

// floor is the value that the first field must not fall below.
type floor struct {
	exists bool
	value  float64
	pole   bool // the flux is infinite there
}

// findFloor looks for a pole of a pressure at the van der Waals covolume 1/3
// and at 0, so that a user's law is guarded like ours.
func (m *Model) findFloor() {
	m.floor.exists = m.definition.Positive || shapes[m.shape].degenerate
	for _, pole := range []float64{1.0 / 3, 0} {
		if m.law.System && math.IsInf(m.law.Flux.At(pole), 0) {
			m.floor = floor{true, pole, true}
			return
		}
	}
}

// Floor returns the value that the first field stays above, or −Inf, and whether the flux has a pole there.
func (m *Model) Floor() (value float64, pole bool) {
	if !m.floor.exists {
		return math.Inf(-1), false
	}
	return m.floor.value, m.floor.pole
}

// CheckRange explains why a value of the first field is not physical, or returns nil.
// It cannot tell unless the model is a [Law] in standard form, or has one field and is autonomous.
func (m *Model) CheckRange(value float64) error {
	name, degenerate := m.fields[0], shapes[m.shape].degenerate
	switch {
	case degenerate && value < 0:
		return fmt.Errorf("the film height %.6g is negative, where the equation is ill-posed", value)
	case degenerate || !m.floor.exists:
	case value <= m.floor.value && m.floor.value > 0:
		return fmt.Errorf("%s = %.6g is not above 1/3, where the pressure is infinite", name, value)
	case value <= 0:
		return fmt.Errorf("the specific volume %s = %.6g is not positive", name, value)
	}
	if law := m.parts.Law; law != nil && !finite(law.At(value)) {
		return fmt.Errorf("%s is not finite at %s = %g", law, name, value)
	}
	if m.shape == General && m.Autonomous() && (len(m.fields) == 1 || m.parts.Law != nil) {
		return m.checkPosedness([]float64{value}, 0, 0)
	}
	return nil
}

// CheckState explains why the equations cannot be solved from a state, at a place and a time, or returns nil.
// It takes some microseconds.
func (m *Model) CheckState(state []float64, x, t float64) error {
	if err := m.CheckRange(state[0]); err != nil {
		return err
	}
	at := pointAt(state, x, t)
	for i, b := range m.balances {
		operator, _ := rateOperator(b.whole())
		switch {
		case !finite(atRest(b.Flux).At(at[:]) + atRest(b.Rest).At(at[:])):
			return fmt.Errorf("the equation of %s is not finite at the state %g", m.fields[i], state)
		case atRest(operator.plain()).At(at[:]) == 0:
			return fmt.Errorf("the coefficient of %s_t is 0 at the state %g", m.fields[i], state)
		}
	}
	return m.checkPosedness(state, x, t)
}
