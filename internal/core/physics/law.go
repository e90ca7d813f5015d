// Package physics holds what follows for shocks and fans from the terms of a scalar law or a p-system: their
// speeds and jump conditions, and the lengths that the regularisation gives them.
//
// A value is one of the first field, and a state is in the law's standard form.
package physics

import (
	"math"

	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/model"
)

// Law is a model's law, with the theory of its waves.
type Law struct{ *model.Law }

// Of returns the law of a model. It panics unless the model has one.
func Of(m *model.Model) Law {
	law, err := m.Law()
	if err != nil {
		panic("physics: the model is no law, since " + err.Error())
	}
	return Law{law}
}

// Capillary reports whether the regularisation is more than a viscosity, so that shocks need not be classical.
func (l Law) Capillary() bool { return l.Order > 1 }

// Sound returns a p-system's speed of sound, which is zero where it is elliptic.
func (l Law) Sound(value float64) float64 { return math.Sqrt(max(-l.Flux.Slope(value), 0)) }

// Elliptic reports whether the law is a p-system that has no sound somewhere between two values.
func (l Law) Elliptic(lo, hi float64) bool {
	_, greatest := l.Flux.SlopeRange(lo, hi)
	return l.System && greatest > 0
}

// Characteristic returns the speed at a value of the family that a wave of the given speed belongs to.
func (l Law) Characteristic(value, speed float64) float64 {
	if l.System {
		return math.Copysign(l.Sound(value), speed)
	}
	return l.Flux.Slope(value)
}

// Orientation returns the sign that makes f the scalar flux of the family that could join two states.
// A family of a p-system has the speeds ±√(−f′), and dv = −speed·dw along it.
func (l Law) Orientation(left, right []float64) float64 {
	if l.System {
		return -math.Copysign(1, l.Model.ShockSpeed(left, right))
	}
	return 1
}

// FamilySlope returns the slope of that flux that goes with a speed.
func (l Law) FamilySlope(speed float64) float64 {
	if l.System {
		return speed * math.Abs(speed)
	}
	return speed
}

// Classical returns the waves of one family that join two states in the limit of viscosity alone, or nil.
// slack holds the uncertainty of each field.
func (l Law) Classical(left, right, slack []float64) []Wave {
	return l.Join(left, right, hull.Envelope(l.Flux, l.Orientation(left, right), left[0], right[0], slack[0]), slack)
}

// hugoniotShare is the part of a jump by which its states may miss the Hugoniot curve.
const hugoniotShare = 0.01

// Join returns the waves that pieces of a family's flux stand for, or nil if they do not lead from left to right.
func (l Law) Join(left, right []float64, pieces []hull.Piece, slack []float64) []Wave {
	waves := make([]Wave, len(pieces))
	for i, p := range pieces {
		waves[i] = Wave{Kind: Rarefaction, Left: []float64{p.From}, Right: []float64{p.To}, Speeds: p.Slopes}
		if p.Chord {
			waves[i].Kind = Classical
		}
	}
	if !l.System {
		return waves
	}
	direction, state, fastest := -l.Orientation(left, right), left, 0.0
	for i, p := range pieces {
		w := &waves[i]
		for edge, slope := range p.Slopes {
			if direction*slope <= 0 {
				return nil
			}
			w.Speeds[edge] = direction * math.Sqrt(direction*slope)
			fastest = max(fastest, math.Abs(w.Speeds[edge]))
		}
		gain := w.Speed() * (p.To - p.From)
		if !p.Chord {
			gain = direction * l.SoundIntegral(p.From, p.To)
		}
		w.Left, w.Right = state, []float64{p.To, state[1] - gain}
		state = w.Right
	}
	if math.Abs(state[1]-right[1]) > slack[1]+fastest*slack[0]+hugoniotShare*math.Abs(right[1]-left[1]) {
		return nil
	}
	waves[len(waves)-1].Right = right
	return waves
}

// Jump returns the one shock that joins two states, and whether they meet Rankine-Hugoniot.
func (l Law) Jump(left, right, slack []float64) (Wave, bool) {
	s := hull.ChordSlope(l.Flux, left[0], right[0])
	if l.System {
		s = l.Model.ShockSpeed(left, right)
	}
	w := Wave{Kind: Undercompressive, Left: left, Right: right, Speeds: [2]float64{s, s}}
	if leftGap, rightGap := l.Gaps(w); leftGap >= 0 && rightGap <= 0 {
		w.Kind = Classical
	}
	if !l.System {
		return w, true
	}
	// A jump stands if it is slower than these shares of the faster and of the slower sound.
	const ofFaster, ofSlower = 2e-3, 0.05
	leftSound, rightSound, width := l.Sound(left[0]), l.Sound(right[0]), right[0]-left[0]
	if math.Abs(s) < ofFaster*max(leftSound, rightSound) && math.Abs(s) < ofSlower*min(leftSound, rightSound) {
		w.Kind = Stationary
	}
	residual := l.Flux.At(right[0]) - l.Flux.At(left[0]) + s*s*width
	// Ripples are sound waves, so the slack in the velocity also bounds that in the pressure.
	pressureSlack := func(sound float64) float64 { return sound * min(sound*slack[0], slack[1]) }
	allowed := pressureSlack(leftSound) + pressureSlack(rightSound) +
		2*math.Abs(s)*(slack[1]+hugoniotShare*math.Abs(s*width))
	return w, math.Abs(residual) <= allowed
}

// Gaps returns how much faster than a shock the characteristics on its two sides are.
func (l Law) Gaps(w Wave) (left, right float64) {
	s := w.Speed()
	return l.Characteristic(w.Left[0], s) - s, l.Characteristic(w.Right[0], s) - s
}

// TopGap returns the most by which a characteristic in a wave differs from its speed.
func (l Law) TopGap(w Wave) (gap float64) {
	for _, value := range w.levels() {
		gap = max(gap, math.Abs(l.Characteristic(value, w.Speed())-w.Speed()))
	}
	return gap
}
