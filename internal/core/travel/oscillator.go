package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/roots"
)

const (
	// maxTurns limits the branches, of which weak damping between two walls has very many.
	maxTurns = 16
	// maxSteps bounds a shot, which usually takes under a hundred.
	maxSteps = 50000
)

// oscillator is an orbit of a second-order equation, mass(u)·u″ + drag(u, u′) = force(u): a ball
// that rolls off one hilltop and must come to rest on another. It heads the way in which it is damped.
type oscillator struct {
	heading
	land *survey
	// toMass and toDamping are the coefficients of u″ and u′ at the target, and everywhere if the equation is uniform.
	toMass, toDamping float64
	// undamped and driven say that the drag nowhere takes energy out, and that somewhere it puts energy in.
	undamped, driven bool
	// hasEnergy says that the drag is damping(u)·u′ + mass′(u)·u′²/2, so that mass·u′²/2 − ∫force only falls.
	hasEnergy bool
	// crossing is where the mass vanishes, if it is negative at the start, and otherwise NaN.
	crossing float64
}

func (e *equation) oscillator(c chord, land *survey) *oscillator {
	o := &oscillator{heading: newHeading(e, c, false), land: land, crossing: math.NaN()}
	forwards, backwards := o.examineDrag()
	o.undamped, o.driven = !forwards && !backwards, forwards && backwards
	if o.undamped {
		// It heads as it would with a little viscosity.
		backwards = o.sign < 0
		if e.System {
			backwards = math.Signbit(c.speed) == (o.sign < 0)
		}
	}
	o.heading = newHeading(e, c, backwards && !forwards)
	target := o.linearised(o.to, 0)
	o.toMass, o.toDamping = target[2], target[1]
	if !e.uniformLead && o.toMass > 0 && o.mass(o.from) < 0 {
		o.crossing = roots.Brent(o.from, o.to, o.mass(o.from), o.toMass, 0, o.mass)
	}
	return o
}

// examineDrag samples the drag along the chord, at the slopes that a wave may have. It reports
// whether the drag damps somewhere as x rises, and as x falls, and sets hasEnergy.
func (o *oscillator) examineDrag() (forwards, backwards bool) {
	if o.eq.uniform {
		o.hasEnergy = true
		damping := o.linearised(o.left, 0)[1]
		return damping > 0, damping < 0
	}
	const (
		samples = 4
		agreed  = 1e-5 // relative; a difference quotient stands for mass′
	)
	o.hasEnergy = o.eq.quasilinear
	for i := range samples {
		u, h := o.left+(o.right-o.left)*(float64(i)+0.5)/samples, 1e-5*o.jump()
		mass := o.mass(u)
		v := o.jump() * math.Sqrt(o.stiffness()/math.Abs(mass))
		ahead, behind := o.drag(u, v), o.drag(u, -v)
		odd, even := (ahead-behind)/2, (ahead+behind)/2
		if math.Abs(odd) > 64*roundoff*math.Abs(even) {
			forwards, backwards = forwards || odd > 0, backwards || odd < 0
		}
		if o.hasEnergy {
			inertial, scale := (o.mass(u+h)-o.mass(u-h))/(4*h)*v*v, o.stiffness()*o.jump()
			o.hasEnergy = math.Abs(even-inertial) <= agreed*(math.Abs(even)+scale) &&
				math.Abs(o.term(o.eq.lead, point{u: u, v: v})-mass) <= agreed*math.Abs(mass)
		}
	}
	return forwards, backwards
}

// mass, damping and drag are in the heading's coordinate, with the signs of the oscillator's equation.
func (o *oscillator) mass(u float64) float64 { return o.term(o.eq.linear[2], point{u: u}) }
func (o *oscillator) damping(u float64) float64 {
	return o.direction * o.term(o.eq.linear[1], point{u: u})
}
func (o *oscillator) drag(u, v float64) float64 { return o.term(o.eq.lower, point{u: u, v: v}) }

// damped returns the oscillator with its drag multiplied by a factor.
func (o *oscillator) damped(factor float64) *oscillator {
	other, eq := *o, *o.eq
	eq.lower = func(j *jet) float64 { return factor * o.eq.lower(j) }
	eq.linear[1] = func(j *jet) float64 { return factor * o.eq.linear[1](j) }
	other.eq, other.toDamping = &eq, factor*o.toDamping
	return &other
}

func (o *oscillator) rate(y point) point {
	if o.eq.uniform {
		return point{u: y.v, v: (o.force(y.u) - y.v*o.toDamping) / o.toMass}
	}
	return point{u: y.v, v: o.highest(y)}
}

func (o *oscillator) flow(start point) *flow {
	return o.newFlow(o.rate, start, math.Sqrt(o.stiffness()/max(o.toMass, math.Abs(o.mass(o.from)))))
}

// eigenvalues returns the rates at which orbits leave and enter a saddle.
func (o *oscillator) eigenvalues(u, forceSlope float64) (leaving, entering float64) {
	lower, upper := roots.Quadratic(-forceSlope, o.damping(u), o.mass(u))
	return real(upper), real(lower)
}

// crosses reports whether the orbit starts beyond the line where the mass vanishes. It then
// starts at a source, and can cross that line with one slope only, as in Camassa-Holm.
func (o *oscillator) crosses() bool { return !math.IsNaN(o.crossing) }

// headStart is how far along its tangent an orbit may begin, as a share of the way. The
// flow squeezes the error out by the given power of it, so a stiff start is skipped.
func (o *oscillator) headStart(squeeze float64) float64 {
	return min(1e-2, math.Pow(o.finest()/100, 1/(1+squeeze)))
}

// start returns a first point of the orbit, no farther than the given share of the way.
func (o *oscillator) start(farthest float64) point {
	if o.crosses() {
		return o.besideCrossing(o.to, farthest)
	}
	leaving, entering := o.eigenvalues(o.from, o.fromExcess)
	room := min(o.jump(), o.eq.room(o.from, o.from))
	// The start must clear the law's rounding error, which could send the orbit the wrong way.
	clearance := min(4*o.blur()/room, 0.02)
	offset := o.toward * room * max(min(farthest, o.headStart(-entering/leaving)), clearance)
	// Next to a sonic state the force's curvature outweighs its slope.
	leaving, _ = o.eigenvalues(o.from, max(o.force(o.from+offset)/offset, o.fromExcess/2))
	return point{u: o.from + offset, v: leaving * offset}
}

// afterCreeping skips the start of a long orbit for as far as it is overdamped, which would take many steps.
// There it keeps near the slow manifold, where damping balances the force, and forgets how it came.
func (o *oscillator) afterCreeping(start point) point {
	const folds = 50 // by which the error of the new start must fall before the creeping ends
	if !o.eq.uniform || o.undamped || !o.land.isLong(o.jump()) {
		return start
	}
	land, step, critical := o.land, int(o.toward), o.toDamping*o.toDamping/(4*o.toMass)
	first, _ := slices.BinarySearch(land.u, start.u)
	first += step
	creeps := func(i int) bool {
		return i >= 0 && i < len(land.u) && (o.to-land.u[i])*o.toward > 0 &&
			o.force(land.u[i])*o.toward > 0 && math.Abs(land.slope[i]-o.slope) < critical/2
	}
	end := first
	for creeps(end) {
		end += step
	}
	for i, fallen := end-step, 0.0; (i-first)*step > 0; i -= step {
		u := land.u[i-step]
		push := max(math.Abs(o.force(u)), math.Abs(o.force(land.u[i])))
		if fallen += 4 * critical * math.Abs(land.u[i]-u) / push; fallen > folds {
			return point{u: u, v: o.force(u) / o.toDamping}
		}
	}
	return start
}

// besideCrossing returns a point of the one orbit that is smooth where the mass vanishes.
// There the drag alone balances the force, and the derivative of that balance gives the orbit's bend.
func (o *oscillator) besideCrossing(side, farthest float64) point {
	u, push := o.crossing, o.force(o.crossing)
	imbalance := func(v float64) float64 { return o.drag(u, v) - push }
	// The balance is sought outwards, from a slope far below any wave's.
	const doublings = 120
	below, above := 0.0, o.toward*roundoff*o.jump()*math.Sqrt(o.stiffness()/o.toMass)
	for i := 0; i < doublings && o.toward*imbalance(above) < 0; i += 4 {
		below, above = above, 16*above
	}
	if !(o.toward*imbalance(above) >= 0) {
		return point{u: math.NaN()}
	}
	slope := roots.Brent(below, above, imbalance(below), imbalance(above), 0, imbalance)
	du, dv := 1e-5*o.jump(), 1e-5*slope
	massSlope := (o.mass(u+du) - o.mass(u-du)) / (2 * du)
	dragInU, dragInV := (o.drag(u+du, slope)-o.drag(u-du, slope))/(2*du),
		(imbalance(slope+dv)-imbalance(slope-dv))/(2*dv)
	bend := (o.sign*o.gapSlope(u) - dragInU) / (dragInV + massSlope*slope)
	offset := (side - u) * min(farthest, o.headStart(1+dragInV/(massSlope*slope)))
	return point{u: u + offset, v: slope + bend*offset}
}

func (o *oscillator) glance() shot {
	rough := *o
	rough.rough = true
	return rough.shoot()
}

func (o *oscillator) shoot() shot {
	if zeros := o.leadZeros(); zeros > 1 || zeros == 1 && !o.crosses() {
		return shot{undecided: true, doubt: singularDoubt}
	}
	start := o.start(1)
	if math.IsNaN(start.u) {
		return shot{} // no slope balances the force at the crossing
	}
	s := o.roll(o.flow(o.afterCreeping(start)))
	if o.undamped && o.hasEnergy && s.close && !o.crosses() {
		// Energy decides a near miss exactly, so a standing wave is found from one of its two sides.
		excess := 4*o.noise*o.jump() - o.climb(o.from)
		if s.passes, s.miss = 0, math.Abs(excess)/o.energyScale(); excess >= 0 {
			s.passes = 1
		}
	}
	if o.driven {
		s.doubt = "the damping changes sign, so an orbit that falls short may yet arrive"
	}
	return s
}

// energyScale makes an energy about as large as the splitting function that goes with it.
func (o *oscillator) energyScale() float64 { return 2 * o.toExcess * o.jump() * o.jump() }

func (o *oscillator) roll(f *flow) (s shot) {
	var (
		lo, hi            = math.Inf(-1), math.Inf(1)
		fastest, hardest  float64
		passedSinceTurned bool
		nearest           point
	)
	defer func() { s.miss, s.flow = o.splitting(nearest), f }()
	// An orbit that is off by a small share passes a saddle at about the root of that share.
	near := min(max(1e-3, 10*math.Sqrt(o.finest()), math.Sqrt(o.tolerance(o.jump()))), 0.03)
	for steps := range maxSteps {
		// The check costs as much as a few steps, and seldom succeeds while the orbit gathers speed.
		if (steps%8 == 0 && steps < 64 && math.Abs(f.y.v) < fastest || steps%32 == 0 && steps < 256 ||
			steps%256 == 0) && o.spent(f.y, s.close) {
			if steps == 0 {
				nearest = f.y
			}
			return s
		}
		before := f.y
		if !f.advance() {
			return s
		}
		u, v := f.y.u, f.y.v
		push, distance := math.Abs(o.force(u)), math.Abs(u-o.to)/o.jump()
		fastest, hardest = max(fastest, math.Abs(v)), max(hardest, push)
		if nearness := 1 / (distance + math.Abs(v)/fastest); nearness > s.nearness {
			s.nearness, nearest = nearness, f.y
		}
		// Beside a barrier an orbit stops or passes within a step, at a slope that is not yet small.
		turned := (v > 0) != (before.v > 0)
		s.close = s.close || distance < near && (math.Abs(v) < 10*near*fastest || turned ||
			o.eq.barriers != nil && o.eq.room(o.to, o.to) < near*o.jump())
		if (u > o.to) != (before.u > o.to) {
			if s.passes++; s.passes == 1 {
				lo, hi = o.land.walls(&o.heading)
			}
			passedSinceTurned = true
		}
		if turned {
			// Each swing is shorter than the last, so one that falls short is final.
			if !passedSinceTurned {
				return s
			}
			passedSinceTurned = false
		}
		stalled := math.Abs(v) < 1e-6*fastest && push < 1e-6*hardest && distance > 1e-2
		escaped := u < lo || u > hi || s.passes > 0 && o.meetsSingularity(before.u, u)
		if stalled || escaped || s.passes > maxTurns || s.passes > 0 && o.undamped {
			return s
		}
	}
	s.undecided = true
	return s
}

// splitting splits a point's offset from the target into its two modes. The linearised flow keeps the product
// of the growing one with a power of the decaying one, so that measures the miss wherever it is taken.
func (o *oscillator) splitting(y point) float64 {
	leaving, entering := o.eigenvalues(o.to, o.toExcess)
	mode := func(other float64) float64 { return math.Abs(y.v-other*(y.u-o.to)) / ((leaving - entering) * o.jump()) }
	return mode(entering) * math.Pow(mode(leaving), -leaving/entering)
}

// meetsSingularity reports whether a step has all but brought the orbit to a zero of the mass, where it would end.
func (o *oscillator) meetsSingularity(before, u float64) bool {
	if o.eq.uniformLead {
		return false
	}
	const share = 1e-3 // of the way from the target
	mass := o.mass(u)
	return !(mass > 0) || mass*math.Abs(u-before) < share*math.Abs(u-o.to)*(o.mass(before)-mass)
}

// climb is the energy needed to get from u to the target.
func (o *oscillator) climb(u float64) float64 {
	return o.sign * (o.land.integral(o.to, u) - (u-o.to)*(o.base+o.slope*((u+o.to)/2-o.left)))
}

// shortfall is the energy that the orbit would lack to reach its target even without damping, or 0.
func (o *oscillator) shortfall() float64 {
	if !o.hasEnergy || o.driven {
		return 0
	}
	return max(o.climb(o.from), 0)
}

// inertia is below 1 if the orbit is overdamped halfway between its ends.
func (o *oscillator) inertia() float64 {
	middle := (o.from + o.to) / 2
	damping := o.damping(middle)
	return 4 * math.Abs(o.mass(middle)*o.gapSlope(middle)) / (damping * damping)
}

// spent reports that the orbit cannot reach its target any more.
func (o *oscillator) spent(y point, wasClose bool) bool {
	if o.hasEnergy && !o.driven {
		margin := 1e3 * o.noise * math.Abs(y.u-o.to)
		if !wasClose {
			// An orbit that only just fails must come close first, to show what it missed.
			margin += 1e3 * o.tolerance(o.jump()) * o.stiffness() * o.jump() * o.jump()
		}
		if o.mass(y.u)*y.v*y.v/2 < o.climb(y.u)-margin {
			return true
		}
	}
	return o.creeps(y)
}

// creeps reports whether the orbit is trapped below critical damping's line u′ = λ·(to − u). It is if the flow
// crosses that line inwards all the way to the target, which the stable manifold reaches more steeply.
func (o *oscillator) creeps(y point) bool {
	rate := o.toDamping / (2 * o.toMass)
	if !o.eq.uniform {
		rate = min(rate, o.damping(y.u)/(2*o.mass(y.u)))
	}
	if !(rate > 0) || math.Abs(y.v) > rate*math.Abs(y.u-o.to) {
		return false
	}
	const (
		samples = 48
		margin  = 1.1 // for what lies between them
	)
	escapes := func(u float64) bool {
		way := o.to - u
		return !(o.rate(point{u: u, v: rate * way}).v*way <= -margin*rate*rate*way*way)
	}
	for i := range samples {
		// A step that is prime to the count spreads the first samples over the way.
		if escapes(y.u + (o.to-y.u)*float64(i*19%samples)/samples) {
			return false
		}
	}
	// The survey's samples show a bump that is narrow beside the range.
	first, _ := slices.BinarySearch(o.land.u, min(y.u, o.to))
	last, _ := slices.BinarySearch(o.land.u, max(y.u, o.to))
	return !slices.ContainsFunc(o.land.u[first:last], func(u float64) bool {
		return math.Abs(u-o.to) > o.blur() && escapes(u)
	})
}
