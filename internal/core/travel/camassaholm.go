package travel

// camassaHolm is β[(u-s)u″ + u′²/2] + εu′ = gap(u): an oscillator whose mass vanishes at u = s.
// The orbit must end at a saddle, where the mass is positive. It starts at another,
// or at a source on the far side of u = s, which it can cross with one slope only.
type camassaHolm struct{ scalar }

func (e camassaHolm) admits(c chord) bool {
	if !c.undercompressive(c.leftExcess) {
		return false
	}
	o := e.oscillator(c, nil)
	return o.mass(o.to) > 0 && (o.mass(o.from) > 0 || o.toward*o.force(c.speed) > 16*c.noise)
}

func (e camassaHolm) orbit(c chord, land *survey) orbit {
	o := e.oscillator(c, land)
	return &o
}

func (e camassaHolm) oscillator(c chord, land *survey) oscillator {
	h := newHeading(c, c.leftExcess < 0)
	return oscillator{heading: h, land: land, massSlope: h.sign * e.Beta, damping: e.Eps}
}

func (camassaHolm) obstacle() string {
	return "no smooth profile gets past the singularity where u equals the shock's speed"
}

func (camassaHolm) verdict() string {
	return "so the shocks are classical, unless one has a peaked profile, which is not sought"
}
