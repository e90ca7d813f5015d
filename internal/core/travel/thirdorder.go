package travel

import (
	"math"
	"math/cmplx"
)

// thirdOrder is an orbit of an equation like the film's, βu‴ = εu′ + force(u)/u³. Each end has one unstable
// direction, so near the target an orbit is thrown off with its offset, slope and curvature all of one sign.
type thirdOrder struct {
	heading
	// The rates of the modes at the two ends, with their real parts rising. The last is real and positive.
	fromRates, toRates []complex128
}

// thirdOrder heads the way in which the product of the rates is positive.
func (e *equation) thirdOrder(c chord, _ *survey) *thirdOrder {
	o := &thirdOrder{heading: newHeading(e, c, c.leftExcess*e.leading(c.left, c.speed) > 0)}
	o.fromRates, o.toRates = o.linearised(o.from, o.fromExcess).Rates(), o.linearised(o.to, o.toExcess).Rates()
	return o
}

func (o *thirdOrder) rate(y point) point { return point{y.v, y.w, o.highest(y)} }

// growth bounds the rates at a state where the force has a given slope, to within a small factor (Fujiwara's bound).
func (o *thirdOrder) growth(u, forceSlope float64) float64 {
	c := o.linearised(u, forceSlope)
	return max(math.Cbrt(math.Abs(c[0]/c[3])), math.Sqrt(math.Abs(c[1]/c[3])), math.Abs(c[2]/c[3]))
}

// leave starts the orbit that leaves an end, on the side given by a share of the room there.
func (o *thirdOrder) leave(end float64, rates []complex128, share float64) *flow {
	offset, growth := share*min(o.jump(), o.eq.room(end, end)), real(rates[2])
	frequency := max(o.growth(o.from, o.stiffness()), o.growth(o.to, o.stiffness()))
	f := o.newFlow(o.rate, point{end + offset, growth * offset, growth * growth * offset}, frequency)
	f.step = min(f.step, 1/growth)
	return f
}

// start must clear the law's rounding error, which could send the orbit the wrong way.
func (o *thirdOrder) start() *flow {
	// The start errs by the square of this share, which the stable modes then damp by at least its root.
	share := 1e-6
	if o.rough {
		share = 1e-3
	}
	return o.leave(o.from, o.fromRates, o.toward*min(max(share, o.tolerance(o.jump())), 0.1))
}

func (o *thirdOrder) glance() shot {
	rough := *o
	rough.rough = true
	s := rough.shoot()
	s.close = s.close && !(s.miss > glanceMiss)
	return s
}

// glanceMiss is the splitting, as a share of the size, below which a glance is not trusted: a thousand times its error.
const glanceMiss = 1e3 * glanceTolerance

func (o *thirdOrder) shoot() shot {
	if len(o.fromRates) < 3 || len(o.toRates) < 3 || o.leadZeros() > 0 {
		return shot{undecided: true, doubt: singularDoubt}
	}
	// With a second-derivative term all three modes may grow. No orbit then enters that end, and very many leave it.
	if real(o.toRates[1]) > 0 {
		return shot{}
	} else if real(o.fromRates[1]) > 0 {
		return shot{undecided: true, doubt: "a family of orbits leaves one end state, and shooting follows one"}
	}
	f := o.start()
	s := o.fate(f)
	s.flow = f
	for _, end := range [...]float64{o.from, o.to} {
		if c := o.linearised(end, 0); c[1]*c[3] > 0 {
			s.doubt = "with a negative viscosity there may be waves of many turns, which shooting cannot count"
		}
	}
	return s
}

func (*thirdOrder) startsAtItsEnd() bool { return true }

func (o *thirdOrder) fate(f *flow) shot {
	for range maxSteps {
		before := f.y.u
		moved := f.advance()
		y := point{}.plus(o.toward, f.y.plus(-1, point{u: o.to}))
		switch {
		case y.u > 0 && (!moved || y.v > 0 && y.w > 0):
			return shot{passes: 1, close: o.alone(o.to, before), miss: o.splitting(y)}
		case !moved || y.u < 0 && y.v < 0 && y.w < 0:
			return shot{close: o.alone(o.to, before), miss: o.splitting(y)}
		}
	}
	return shot{undecided: true}
}

// splitting splits an offset from the target into its modes. The linearised flow keeps the product of the
// growing one with a power of the slowest decaying one, so that measures the miss wherever it is taken.
func (o *thirdOrder) splitting(y point) float64 {
	mode := func(own, a, b complex128) float64 {
		amplitude := complex(y.w, 0) - (a+b)*complex(y.v, 0) + a*b*complex(y.u, 0)
		return cmplx.Abs(amplitude/((own-a)*(own-b))) / o.size()
	}
	fast, slow, growing := o.toRates[0], o.toRates[1], o.toRates[2]
	// A nearly sonic mode hardly decays, and would take a power so high as to magnify every error.
	const highestPower = 4
	return mode(growing, fast, slow) * math.Pow(mode(slow, fast, growing), min(-real(growing)/real(slow), highestPower))
}

func (o *thirdOrder) lengths() (shortest, longest float64) {
	leaving, thrown, entering := real(o.fromRates[2]), real(o.toRates[2]), -real(o.toRates[1])
	return 2 / max(leaving, thrown), 1 / min(leaving, entering)
}

// profile cannot be one shot: errors grow faster than the orbit settles. So whenever they
// may have grown by some thousands, it nudges the curvature back between the two fates.
func (o *thirdOrder) profile() (Curve, error) {
	var c Curve
	f, grown := o.start().record(&c), 0.0
	for range maxSteps {
		x, u := f.x, f.y.u
		if !f.advance() {
			break
		}
		if math.Abs(f.y.u-o.to) < 1e-5*o.size() && math.Abs(f.y.v) < 1e-5*f.scale.v {
			return o.unmirror(c), nil
		}
		// A mobility like u³ adds to the force's slope, the more so near its zero.
		grown += (f.x - x) * o.growth(u, math.Abs(o.gapSlope(u))+3*math.Abs(o.gap(u))/o.eq.room(u, u))
		if grown > 8 && o.alone(o.to, f.y.u) {
			if grown = 0; !o.nudge(f) {
				break
			}
		}
	}
	return Curve{}, errLost
}

func (o *thirdOrder) nudge(f *flow) bool {
	passes := func(change float64) bool {
		trial := *f
		trial.pen, trial.y.w = nil, trial.y.w+o.toward*change
		return o.fate(&trial).passes > 0
	}
	scale := f.scale.w + math.Abs(f.y.w)
	for reach := 1e-8 * scale; reach < 1e-2*scale; reach *= 10 {
		if lo, hi := -reach, reach; passes(hi) && !passes(lo) {
			for hi-lo > 1e-12*scale {
				if mid := (lo + hi) / 2; passes(mid) {
					hi = mid
				} else {
					lo = mid
				}
			}
			f.y.w += o.toward * hi
			return true
		}
	}
	return false
}

// separatrices returns the unstable orbits only: the stable ones fill a surface.
func (o *thirdOrder) separatrices(_ int, frame frame) []Curve {
	const share = 1e-3
	return []Curve{
		o.unmirror(frame.follow(o.leave(o.from, o.fromRates, -share*o.toward))),
		o.unmirror(frame.follow(o.leave(o.to, o.toRates, share))),
		o.unmirror(frame.follow(o.leave(o.to, o.toRates, -share))),
	}
}
