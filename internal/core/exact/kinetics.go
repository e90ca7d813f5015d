package exact

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/interp"

	"github.com/nonclassical/kinetic/internal/core/travel"
)

// kinetics gives the undercompressive shocks that have a state on one side. Their Speed may be NaN, if only their
// states are known. An error means that it cannot tell.
type kinetics interface {
	from(side travel.Known, state float64) ([]travel.Wave, error)
}

// travelling is the model's own kinetic function.
type travelling struct{ travel.Orbits }

func (t travelling) from(side travel.Known, state float64) ([]travel.Wave, error) {
	waves, err := t.From(side, state)
	if _, none := errors.AsType[*travel.NoWaveError](err); none {
		return nil, nil
	}
	return waves, err
}

// Function gives the state on the far side of an undercompressive shock, from that on the side where the
// characteristics enter it. It returns an error for a state that it does not cover.
type Function func(state float64) (float64, error)

// givenKinetics is the user's kinetic function, for each side. One may be nil.
type givenKinetics [2]Function

func (g givenKinetics) from(side travel.Known, state float64) ([]travel.Wave, error) {
	if g[side] == nil {
		return nil, nil
	}
	far, err := g[side](state)
	switch {
	case err != nil:
		return nil, err
	case math.IsNaN(far) || math.IsInf(far, 0):
		return nil, fmt.Errorf("the kinetic function has no value at %.8g", state)
	case far == state:
		return nil, nil
	case side == travel.Left:
		return []travel.Wave{{Left: state, Right: far, Speed: math.NaN()}}, nil
	}
	return []travel.Wave{{Left: far, Right: state, Speed: math.NaN()}}, nil
}

// Interpolate returns the function through some points, in any order: Akima's spline,
// which a kink or a noisy point disturbs only nearby. It does not go beyond them.
func Interpolate(points [][2]float64) (Function, error) {
	points = slices.Clone(points)
	slices.SortFunc(points, func(a, b [2]float64) int { return cmp.Compare(a[0], b[0]) })
	var xs, ys []float64
	for i, p := range slices.Compact(points) {
		switch {
		case math.IsNaN(p[0]+p[1]) || math.IsInf(p[0]+p[1], 0):
			return nil, fmt.Errorf("has the point %g,%g, which is not finite", p[0], p[1])
		case i > 0 && p[0] == xs[i-1]:
			return nil, fmt.Errorf("has two values at the state %g", p[0])
		}
		xs, ys = append(xs, p[0]), append(ys, p[1])
	}
	var curve interp.FittablePredictor
	switch len(xs) {
	case 0:
		return nil, errors.New("has no points")
	case 1:
		// One point is a constant on an interval of no length.
		xs, ys = append(xs, math.Nextafter(xs[0], math.Inf(1))), append(ys, ys[0])
		fallthrough
	case 2:
		curve = new(interp.PiecewiseLinear)
	default:
		curve = new(interp.AkimaSpline)
	}
	if err := curve.Fit(xs, ys); err != nil {
		return nil, err
	}
	lo, hi := xs[0], xs[len(xs)-1]
	return func(state float64) (float64, error) {
		if slack := accuracy * max(hi-lo, math.Abs(state)); state < lo-slack || state > hi+slack {
			return 0, fmt.Errorf("the table of the kinetic function covers the states from %.8g to %.8g, "+
				"and its value at %.8g is needed", lo, hi, state)
		}
		return curve.Predict(state), nil
	}, nil
}
