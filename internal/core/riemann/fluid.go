package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

type fluid struct{ model.Fluid }

// sound is zero where the fluid is elliptic.
func (m fluid) sound(tau float64) float64 { return math.Sqrt(max(-m.Law.Slope(tau), 0)) }

func (m fluid) characteristic(tau, speed float64) float64 { return math.Copysign(m.sound(tau), speed) }

// orientation treats a family as a scalar law: its speeds are ±√(-p′), and du = -speed·dτ along it.
func (m fluid) orientation(left, right []float64) float64 {
	return -math.Copysign(1, m.ShockSpeed(left, right))
}

func (fluid) slope(speed float64) float64 { return speed * math.Abs(speed) }

func (m fluid) join(left, right []float64, pieces []piece, slack []float64) []Wave {
	direction := -m.orientation(left, right)
	var waves []Wave
	state, fastest := left, 0.0
	for _, p := range pieces {
		w := Wave{Kind: p.kind(), Left: state}
		for edge, slope := range p.slopes {
			if direction*slope <= 0 {
				return nil
			}
			w.Speeds[edge] = direction * math.Sqrt(direction*slope)
			fastest = max(fastest, math.Abs(w.Speeds[edge]))
		}
		speed := w.Speed()
		if !p.chord {
			speed = direction * m.meanSound(p.from, p.to)
		}
		state = []float64{p.to, state[1] - speed*(p.to-p.from)}
		w.Right = state
		waves = append(waves, w)
	}
	if math.Abs(state[1]-right[1]) > slack[1]+fastest*slack[0]+hugoniotShare*math.Abs(right[1]-left[1]) {
		return nil
	}
	waves[len(waves)-1].Right = right
	return waves
}

func (m fluid) meanSound(a, b float64) float64 {
	const intervals = 64
	sum := 0.0
	for i := range intervals {
		sum += m.sound(a + (b-a)*(float64(i)+0.5)/intervals)
	}
	return sum / intervals
}

// hugoniotShare is the part of a jump by which its states may miss the Hugoniot curve.
const hugoniotShare = 0.01

func (m fluid) jump(left, right, slack []float64) (Wave, bool) {
	s, width := m.ShockSpeed(left, right), right[0]-left[0]
	leftSound, rightSound := m.sound(left[0]), m.sound(right[0])
	w := Wave{Kind: shockKind(m.characteristic(left[0], s)-s, m.characteristic(right[0], s)-s), Left: left,
		Right: right, Speeds: [2]float64{s, s}}
	const slowest = 2e-3
	if math.Abs(s) < slowest*max(leftSound, rightSound) && math.Abs(s) < 0.05*min(leftSound, rightSound) {
		w.Kind = Stationary
	}
	residual := m.Law.At(right[0]) - m.Law.At(left[0]) + s*s*width
	// Ripples are sound waves, so the slack in u also bounds that in the pressure.
	pressureSlack := func(sound float64) float64 { return sound * min(sound*slack[0], slack[1]) }
	allowed := pressureSlack(leftSound) + pressureSlack(rightSound) +
		2*math.Abs(s)*(slack[1]+hugoniotShare*math.Abs(s*width))
	return w, math.Abs(residual) <= allowed
}

func (m fluid) tail(w Wave, tau float64) balance {
	s := w.Speed()
	return balance{gap: math.Abs(m.Law.Slope(tau) + s*s), viscous: m.Eps * math.Abs(s), capillary: m.Beta, power: 2}
}

func (m fluid) diffusionLength(tau, t float64) float64 {
	// The second term is the dispersion of sound, which becomes that of a beam where there is no sound.
	speed := 2*m.sound(tau) + math.Sqrt(math.Sqrt(m.Beta)/t) + math.SmallestNonzeroFloat64
	return math.Sqrt(m.Eps*t/2) + math.Cbrt(m.Beta*t/speed)
}

func (fluid) rippleRange(_, _ float64) float64 { return 0 }

func (fluid) anchor(w Wave) (side travel.Known, leeway float64) {
	if w.Speed() < 0 {
		return travel.Right, 0
	}
	return travel.Left, 0
}

// forecast bounds the waves by way of the middle state that two shocks would have. It does not name them.
func (m fluid) forecast(_ physics, left, right []float64) forecast {
	middle := m.middle(left, right)
	f := forecast{lo: min(left[0], right[0], middle), hi: max(left[0], right[0], middle), crossings: 2000}
	f.lo = min(f.lo, m.liquid(f.lo, f.hi))
	f.quiet = min(m.sound(left[0]), m.sound(right[0]))
	const intervals = 64
	stiffest, elliptic := f.lo, m.elliptic(f.lo, f.hi)
	for i := range intervals + 1 {
		tau := f.lo + (f.hi-f.lo)*float64(i)/intervals
		if math.Abs(m.Law.Slope(tau)) > math.Abs(m.Law.Slope(stiffest)) {
			stiffest = tau
		}
		if sound := m.sound(tau); !elliptic {
			f.quiet = min(f.quiet, sound)
		}
		f.slowest, f.fastest = min(f.slowest, -m.chordSpeed(left[0], tau)), max(f.fastest, m.chordSpeed(right[0], tau))
	}
	if f.gap = math.Sqrt(math.Abs(m.Law.Slope(stiffest))); f.gap == 0 {
		f.gap = 1
	}
	speed := min(f.gap/2, max(min(-f.slowest, f.fastest), f.gap/4), max(-f.slowest, f.fastest, f.gap/8))
	// A phase boundary is slow, which leaves viscosity little to widen it with.
	if elliptic {
		speed = f.gap / 8
	}
	f.typical = Wave{Left: []float64{stiffest}, Right: []float64{stiffest}, Speeds: [2]float64{speed, speed}}
	return f
}

func (m fluid) elliptic(lo, hi float64) bool {
	_, greatest := m.Law.SlopeRange(lo, hi)
	return greatest > 0
}

// Sharpens reports whether a solution has a phase boundary with only viscosity to widen it. Its width
// then goes with its speed, which falls as the mesh is refined, so one run cannot tell what mesh it needs.
func Sharpens(m *model.Model, values []float64) bool {
	f, ok := physicsOf(m).(fluid)
	return ok && f.Beta == 0 && f.elliptic(slices.Min(values), slices.Max(values))
}

// liquid returns a volume a little under the lower Maxwell state if the law is elliptic between lo and hi, or else lo.
func (m fluid) liquid(lo, hi float64) float64 {
	if !m.elliptic(lo, hi) {
		return lo
	}
	// The Maxwell states do not depend on the coefficients.
	waves, err := travel.Find(m.With(1, 1), travel.Speed, 0)
	if err != nil {
		return lo
	}
	return m.Floor + 0.95*(waves[0].Left-m.Floor)
}

func (m fluid) chordSpeed(a, b float64) float64 {
	if math.Abs(a-b) < 1e-9*a {
		return m.sound(a)
	}
	return math.Sqrt(max(-chordSlope(m.Law, a, b), 0))
}

func (m fluid) middle(left, right []float64) float64 {
	// The velocity gained across both shocks grows with the middle volume.
	excess := func(tau float64) float64 {
		return m.chordSpeed(left[0], tau)*(tau-left[0]) + m.chordSpeed(right[0], tau)*(tau-right[0]) -
			(right[1] - left[1])
	}
	lo, hi := m.Floor+(min(left[0], right[0])-m.Floor)/1000, 100*max(left[0], right[0])
	short := func(logRoom float64) bool { return excess(m.Floor+math.Exp(logRoom)) <= 0 }
	logRoom := bisect.Edge(math.Log(lo-m.Floor), math.Log(hi-m.Floor), short)
	return m.Floor + math.Exp(logRoom)
}
