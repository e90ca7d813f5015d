package travel

import (
	"math"

	"github.com/nonclassical/kinetic/internal/base/bisect"
)

// film is βu‴ = εu′ - gap(u)/u³.
type film struct{ scalar }

func (film) argument() Known     { return Right }
func (film) floor() float64      { return 0 }
func (film) admits(c chord) bool { return c.undercompressive(c.leftExcess) && min(c.left, c.right) > 0 }

func (e film) orbit(c chord, _ *survey) orbit {
	return &filmOrbit{heading: newHeading(c, c.leftExcess > 0), eps: e.Eps, beta: e.Beta}
}

func (film) obstacle() string {
	return "no shock between positive heights is undercompressive"
}

// filmOrbit is βu‴ = εu′ + force(u)/u³. Each end has one unstable direction, so near
// the target an orbit is thrown off with its offset, slope and curvature all of one sign.
type filmOrbit struct {
	heading
	eps, beta float64
}

func (o *filmOrbit) rate(y point) point {
	return point{y.v, y.w, (o.eps*y.v + o.force(y.u)/(y.u*y.u*y.u)) / o.beta}
}

// growth returns the positive root of βλ³ = ελ + forceSlope/u³.
func (o *filmOrbit) growth(u, forceSlope float64) float64 {
	c := forceSlope / (u * u * u)
	above := math.Sqrt(o.eps/o.beta) + math.Cbrt(c/o.beta)
	return bisect.Edge(2*above, 0, func(l float64) bool { return o.beta*l*l*l > o.eps*l+c })
}

// The film has no energy that falls along an orbit, and no overdamped limit.
func (*filmOrbit) shortfall() float64 { return 0 }
func (*filmOrbit) inertia() float64   { return math.Inf(1) }

func (o *filmOrbit) size() float64 { return min(o.jump(), o.from, o.to) }

// leave starts the orbit that leaves an end, on the side given by a share of its size.
func (o *filmOrbit) leave(end, forceSlope, share float64) *flow {
	offset, growth := share*min(o.jump(), end), o.growth(end, forceSlope)
	frequency := o.growth(min(o.from, o.to), o.stiffness())
	f := newFlow(o.rate, point{end + offset, growth * offset, growth * growth * offset}, o.size(), frequency, o.tolerance(o.size()))
	f.step = min(f.step, 1/growth)
	return f
}

// start must clear the law's rounding error, which could send the orbit the wrong way.
func (o *filmOrbit) start() *flow {
	return o.leave(o.from, o.fromExcess, o.toward*min(max(1e-6, o.tolerance(o.jump())), 0.1))
}

func (o *filmOrbit) shoot(pen *Curve) shot { return o.fate(*o.start().record(pen)) }

func (o *filmOrbit) fate(f flow) shot {
	for range maxSteps {
		before := f.y.u
		moved := f.advance()
		y := point{}.plus(o.toward, f.y.plus(-1, point{u: o.to}))
		switch {
		case y.u > 0 && (!moved || y.v > 0 && y.w > 0):
			return shot{passes: 1, close: o.alone(o.to, before)}
		case !moved || y.u < 0 && y.v < 0 && y.w < 0:
			return shot{close: o.alone(o.to, before)}
		}
	}
	return shot{undecided: true}
}

func (o *filmOrbit) lengths() (shortest, longest float64) {
	leaving, thrown := o.growth(o.from, o.fromExcess), o.growth(o.to, o.toExcess)
	// The target's other two eigenvalues have the sum -thrown and this product.
	product := o.toExcess / (o.to * o.to * o.to * o.beta * thrown)
	entering := (thrown - math.Sqrt(max(thrown*thrown-4*product, 0))) / 2
	return 2 / max(leaving, thrown), 1 / min(leaving, entering)
}

// profile cannot be one shot: errors grow faster than the orbit settles. So whenever they
// may have grown by some thousands, it nudges the curvature back between the two fates.
func (o *filmOrbit) profile() (Curve, error) {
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
		if grown += (f.x - x) * o.growth(u, math.Abs(o.gapSlope(u))+3*math.Abs(o.gap(u))/u); grown > 8 && o.alone(o.to, f.y.u) {
			if grown = 0; !o.nudge(f) {
				break
			}
		}
	}
	return Curve{}, errLost
}

func (o *filmOrbit) nudge(f *flow) bool {
	passes := func(change float64) bool {
		trial := *f
		trial.pen, trial.y.w = nil, trial.y.w+o.toward*change
		return o.fate(trial).passes > 0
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
func (o *filmOrbit) separatrices(_ int, frame frame) []Curve {
	const share = 1e-3
	return []Curve{
		o.unmirror(frame.follow(o.leave(o.from, o.fromExcess, -share*o.toward))),
		o.unmirror(frame.follow(o.leave(o.to, o.toExcess, share))),
		o.unmirror(frame.follow(o.leave(o.to, o.toExcess, -share))),
	}
}
