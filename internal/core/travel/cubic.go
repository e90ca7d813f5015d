package travel

import "math"

// cubic is βu″ + εu′ = gap(u). With β < 0 the damping acts from right to left.
type cubic struct{ scalar }

func (e cubic) admits(c chord) bool { return c.undercompressive(e.Beta) }

func (e cubic) orbit(c chord, land *survey) orbit {
	return &oscillator{heading: newHeading(c, e.Beta < 0), land: land, baseMass: math.Abs(e.Beta), damping: e.Eps}
}

func (e cubic) obstacle() string {
	if e.Beta < 0 {
		return "negative dispersion needs a shock faster than its characteristics, and the flux has none"
	}
	return "positive dispersion needs a shock slower than its characteristics, and the flux has none"
}
