package kinetic_test

import (
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/nonclassical/kinetic"
)

func TestWavesOfAnEquationThatIsNoLawAreBadInput(t *testing.T) {
	for reason, equations := range map[string][]string{
		"cannot be written": {"u_t + u*u_x = u_xx + u"},
		"x or t":            {"u_t + (x*u)_x = u_xx"},
		"p-system":          {"h_t + m_x = h_xx", "m_t + (m^2/h + h^2/2)_x = m_xx"},
	} {
		m := kinetic.Model{Equations: equations}
		_, waveErr := m.TravellingWaves(kinetic.KnownLeft, 1)
		_, boundsErr := m.ShockBounds(1)
		for _, err := range []error{waveErr, boundsErr} {
			if _, bad := errors.AsType[*kinetic.InputError](err); !bad || !strings.Contains(err.Error(), reason) {
				t.Errorf("%s: got the error %v", equations, err)
			}
		}
	}
}

// The elastic bar, with the velocity first and of the other sign.
func TestWaveHasItsFieldsInTheTypedOrder(t *testing.T) {
	m := kinetic.Model{Equations: []string{"v_t + (w^3 - w)_x = v_xx + w_xxx", "w_t + v_x = 0"}}
	waves, err := m.TravellingWaves("", 0.3)
	if err != nil {
		t.Fatal(err)
	}
	const left, right = -1.1075327458, 0.9661113895
	w := waves[0]
	miss := math.Abs(w.Left[0]) + math.Abs(w.Left[1]-left) + math.Abs(w.Right[0]-0.3*(right-left)) + math.Abs(w.Right[1]-right)
	if !(miss < 1e-9) || w.StateField() != 1 || !(w.Dissipation < 0) {
		t.Errorf("got %+v", w)
	}
	profile, err := w.Profile()
	if last := len(profile.X) - 1; err != nil || math.Abs(profile.Fields[0][last]-w.Right[0]) > 1e-3 {
		t.Errorf("the profile does not end at %v: %v", w.Right, err)
	}
}
