package kinetic

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"strings"

	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// Known names what is given of a travelling wave. The zero value is the model's usual
// choice: a p-system's speed, the right state for a film or dynamic capillarity, and otherwise the left state.
type Known string

// What may be given. A state is a value of u, or of a p-system's volume or strain.
const (
	KnownLeft  Known = "left"
	KnownRight Known = "right"
	KnownSpeed Known = "speed"
)

// TravellingWave is an undercompressive shock that the model itself has, found with no mesh.
type TravellingWave struct {
	// Left and Right hold each field's end state. The fluid's velocity is zero on the left.
	Left, Right []float64
	Speed       float64
	// Dissipation is −s[entropy] + [entropy flux], for u²/2 or the fluid's energy.
	Dissipation float64
	// Turns counts the profile's turning points, a decaying ripple apart.
	Turns int
	// Width is the shortest length in the profile: w for a profile like tanh(x/w).
	Width float64
	// ErrorEstimate bounds the error in the states of the first field.
	ErrorEstimate float64
	// Warning says that rounding has blurred the states, that there may be more waves than
	// were found, or that the wave leaves the law's table.
	Warning string

	model *model.Model // in standard form
	typed *model.Law   // of the model as it was typed, or nil if that is the standard form
	wave  travel.Wave
}

// NoWaveError says why a model has no undercompressive wave of the kind asked for.
// It is an answer, where any other error is bad input or a search that could not tell.
type NoWaveError struct{ Reason string }

func (e *NoWaveError) Error() string { return "no undercompressive wave: " + e.Reason }

// TravellingWaves returns every undercompressive wave with the given state or speed, or a
// [*NoWaveError]. The monotone ones come first, and among them the weakest. If m leaves ε open, it is 1.
//
// For a given speed, the fluid's waves are those in which τ rises from left to right, or, if there
// is no such wave, those in which it falls. Each is the mirror image of a wave of the opposite speed.
func (m Model) TravellingWaves(known Known, value float64) ([]TravellingWave, error) {
	form, err := m.waveLaw("travelling waves")
	if err != nil {
		return nil, err
	}
	built := form.Model
	given, err := known.resolve(built, value)
	if err != nil {
		return nil, err
	}
	law := m.rangeOf(built)
	if err := law.check("state", 0, value); err != nil && given != travel.Speed {
		return nil, err
	}
	found, err := travel.Find(built, given, value)
	if none, ok := errors.AsType[*travel.NoWaveError](err); ok {
		if given != travel.Speed {
			law = law.around(value)
		}
		return nil, &NoWaveError{Reason: law.qualify(none.Reason)}
	} else if err != nil {
		return nil, err
	}
	waves := make([]TravellingWave, len(found))
	for i, w := range found {
		waves[i] = newTravellingWave(built, w)
		law.judgeWave(&waves[i])
		waves[i] = waves[i].typedAs(form)
	}
	return waves, nil
}

// waveLaw returns m as a scalar conservation law or a p-system, or says why it has none of what is wanted.
func (m Model) waveLaw(wanted string) (*model.Law, error) {
	built, err := m.build(1)
	if err != nil {
		return nil, err
	}
	law, err := built.Law()
	if err != nil {
		return nil, badInput("equation", "must be a scalar conservation law or a p-system to have %s, but %v",
			wanted, err)
	}
	return law, nil
}

func (k Known) resolve(m *model.Model, value float64) (travel.Known, error) {
	given, ok := map[Known]travel.Known{
		"": travel.Argument(m), KnownLeft: travel.Left, KnownRight: travel.Right, KnownSpeed: travel.Speed,
	}[k]
	switch {
	case !ok:
		return 0, badInput("known", "must be left, right or speed, not %q", k)
	case given != travel.Speed:
		return given, checkWaveState(m, value)
	case !finite(value):
		return 0, badInput("speed", "must be finite, but is %g", value)
	}
	return given, nil
}

func checkWaveState(m *model.Model, state float64) error {
	if !finite(state) {
		return badInput("state", "must be finite, but is %g", state)
	}
	if err := m.CheckRange(state); err != nil {
		return badInput("state", "%v", err)
	}
	return nil
}

func newTravellingWave(m *model.Model, w travel.Wave) TravellingWave {
	t := TravellingWave{Speed: w.Speed, Turns: w.Turns, Width: w.Width, model: m, wave: w}
	t.Left, t.Right = t.stateAt(w.Left), t.stateAt(w.Right)
	t.Dissipation, t.ErrorEstimate = m.Dissipation(t.Left, t.Right), waveAccuracy(w)
	var warnings []string
	if isBlurred(w) && !w.Limit {
		warnings = append(warnings,
			fmt.Sprintf("rounding blurs the wave's states, which are known only to %.1e", w.Noise))
	}
	if w.Unsearched != "" {
		warnings = append(warnings, "the list of waves may not be complete: "+w.Unsearched)
	}
	if w.Limit {
		warnings = append(warnings, "the regularisation vanishes at the given state, so no smooth wave ends there: "+
			"this is the limit of the waves whose states tend to it")
	}
	t.Warning = strings.Join(warnings, "; ")
	return t
}

// shootingAccuracy is what shooting is good to if the law is exact: 1e-8, but from 1e-10 to 1e-6 of the jump.
func shootingAccuracy(w travel.Wave) float64 {
	jump := math.Abs(w.Right - w.Left)
	return min(max(1e-8, 1e-10*jump), 1e-6*jump)
}

func waveAccuracy(w travel.Wave) float64 { return max(shootingAccuracy(w), w.Noise) }

func isBlurred(w travel.Wave) bool { return w.Noise > shootingAccuracy(w) }

// stateAt completes a value of the first field. The fluid's velocity follows from τ_t = u_x.
func (w TravellingWave) stateAt(value float64) []float64 {
	state := []float64{value, w.Speed*w.wave.Left - w.Speed*value}[:len(w.model.Fields())]
	if w.typed != nil {
		state = w.typed.FromStandard(state)
		for i := range state {
			state[i] += 0 // a velocity of the other sign would print as −0
		}
	}
	return state
}

// typedAs gives the wave's states in the fields of a law as it was typed.
func (w TravellingWave) typedAs(law *model.Law) TravellingWave {
	w.typed = law
	w.Left, w.Right = w.stateAt(w.wave.Left), w.stateAt(w.wave.Right)
	return w
}

// StateField returns the index of the field that a wave's equation is written in: u, or a p-system's volume or
// strain. Given states, ErrorEstimate, and a profile's Slope, Equilibria and Separatrices are those of that field.
func (w TravellingWave) StateField() int {
	if w.typed != nil && w.typed.System && w.typed.FromStandard([]float64{1, 0})[0] == 0 {
		return 1
	}
	return 0
}

// WaveProfile is the shape of a travelling wave, and its phase portrait.
type WaveProfile struct {
	// X increases, and is zero where the profile first is halfway between its ends.
	X []float64
	// Fields holds each field's values at X, and Slope the first field's derivative.
	Fields [][]float64
	Slope  []float64
	// Equilibria are the first field's constant states near the orbit, its two ends included.
	Equilibria []float64
	// Separatrices are the other orbits that leave or enter the two ends, as points (value, slope).
	Separatrices [][][2]float64
}

// Profile traces a wave that [Model.TravellingWaves] returned.
func (w TravellingWave) Profile() (WaveProfile, error) {
	if w.model == nil {
		return WaveProfile{}, errors.New("only a wave from Model.TravellingWaves has a profile")
	}
	portrait, err := travel.Draw(w.model, w.wave)
	if err != nil {
		return WaveProfile{}, err
	}
	p := WaveProfile{X: portrait.Profile.X, Slope: portrait.Profile.Slope, Equilibria: portrait.Equilibria}
	p.Fields = make([][]float64, len(w.model.Fields()))
	for _, value := range portrait.Profile.Value {
		for f, v := range w.stateAt(value) {
			p.Fields[f] = append(p.Fields[f], v)
		}
	}
	for _, curve := range portrait.Separatrices {
		points := make([][2]float64, len(curve.Value))
		for i, value := range curve.Value {
			points[i] = [2]float64{value, curve.Slope[i]}
		}
		p.Separatrices = append(p.Separatrices, points)
	}
	return p, nil
}

// ShockBounds holds the partners of a given state that bound a kinetic function, nearest first. It usually
// lies between the first two, or between the last two if the shock sends the given state out. Each is NaN if there
// is none.
type ShockBounds struct {
	// Tangent is where the chord from the given state touches the flux or pressure, as in the classical solution.
	Tangent float64
	// ZeroDissipation is where the shock dissipates no entropy.
	ZeroDissipation float64
	// Sonic is where the tangent at the given state meets the flux or pressure again.
	Sonic float64
}

// ShockBounds returns the bounds for a value of u, or of the fluid's τ.
func (m Model) ShockBounds(state float64) (bounds ShockBounds, err error) {
	form, err := m.waveLaw("bounds on a kinetic function")
	if err != nil {
		return bounds, err
	}
	built := form.Model
	if err := cmp.Or(checkWaveState(built, state), m.rangeOf(built).check("state", 0, state)); err != nil {
		return bounds, err
	}
	bounds.Tangent, bounds.ZeroDissipation, bounds.Sonic = travel.Bounds(built, state)
	return bounds, nil
}
