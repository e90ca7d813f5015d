package travel

import (
	"errors"
	"math"
	"slices"
)

const (
	// maxTurns limits the branches, of which weak damping between two walls has very many.
	maxTurns = 16
	maxSteps = 50000
)

// oscillator is mass(u)·u″ + mass′·u′²/2 + damping·u′ = force(u): a ball that rolls
// off one hilltop and must come to rest on another. Its energy only falls.
type oscillator struct {
	heading
	land                *survey
	baseMass, massSlope float64
	damping             float64
}

func (o *oscillator) mass(u float64) float64 { return o.baseMass + o.massSlope*(u-o.speed) }

// size is the change in u that must be resolved. A pole can make it much less than the jump.
func (o *oscillator) size() float64 { return min(o.jump(), min(o.left, o.right)-o.land.floor) }

func (o *oscillator) rate(y point) point {
	return point{u: y.v, v: (o.force(y.u) - y.v*(o.damping+o.massSlope*y.v/2)) / o.mass(y.u)}
}

func (o *oscillator) flow(start point) *flow {
	return newFlow(o.rate, start, o.size(), math.Sqrt(o.stiffness()/max(o.mass(o.to), math.Abs(o.mass(o.from)))), o.tolerance(o.size()))
}

// eigenvalues returns the rates at which orbits leave and enter a saddle.
func (o *oscillator) eigenvalues(u, forceSlope float64) (leaving, entering float64) {
	sum := o.damping + math.Sqrt(o.damping*o.damping+4*o.mass(u)*forceSlope)
	return 2 * forceSlope / sum, -sum / (2 * o.mass(u))
}

// crosses reports whether the orbit starts beyond the line where the mass vanishes.
func (o *oscillator) crosses() bool { return o.mass(o.from) <= 0 }

// headStart is how far along its tangent an orbit may begin, as a share of the way. The
// flow squeezes the error out by the given power of it, so a stiff start is skipped.
func headStart(squeeze float64) float64 { return min(1e-2, math.Pow(1e-13, 1/(1+squeeze))) }

// start returns a first point of the orbit, no farther than the given share of the way.
func (o *oscillator) start(farthest float64) point {
	if o.crosses() {
		return o.besideCrossing(o.to, farthest)
	}
	leaving, entering := o.eigenvalues(o.from, o.fromExcess)
	// The start must clear the law's rounding error, which could send the orbit the wrong way.
	clearance := min(4*o.blur()/o.size(), 0.02)
	offset := o.toward * o.size() * max(min(farthest, headStart(-entering/leaving)), clearance)
	// Next to a sonic state the force's curvature outweighs its slope.
	leaving, _ = o.eigenvalues(o.from, max(o.force(o.from+offset)/offset, o.fromExcess/2))
	return point{u: o.from + offset, v: leaving * offset}
}

// afterCreeping skips the start of a long orbit for as far as it is overdamped, which would take many steps.
// There it keeps near the slow manifold, where damping balances the force, and forgets how it came.
func (o *oscillator) afterCreeping(start point) point {
	const folds = 50 // by which the error of the new start must fall before the creeping ends
	if o.massSlope != 0 || o.damping == 0 || !o.land.isLong(o.jump()) {
		return start
	}
	land, step, critical := o.land, int(o.toward), o.damping*o.damping/(4*o.baseMass)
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
			return point{u: u, v: o.force(u) / o.damping}
		}
	}
	return start
}

// besideCrossing returns a point of the one orbit that is smooth where the mass vanishes.
func (o *oscillator) besideCrossing(side, farthest float64) point {
	push := o.force(o.speed)
	slope := 2 * push / (o.damping + math.Sqrt(o.damping*o.damping+2*o.massSlope*push))
	bend := o.sign * o.gapSlope(o.speed) / (o.damping + 2*o.massSlope*slope)
	offset := (side - o.speed) * min(farthest, headStart(2+o.damping/(o.massSlope*slope)))
	return point{u: o.speed + offset, v: slope + bend*offset}
}

func (o *oscillator) shoot(pen *Curve) shot {
	s := o.roll(o.flow(o.afterCreeping(o.start(1))).record(pen))
	if o.damping == 0 && s.close && !o.crosses() {
		// Energy decides a near miss exactly, so a standing wave is found from one of its two sides.
		if s.passes = 0; o.climb(o.from) <= 4*o.noise*o.jump() {
			s.passes = 1
		}
	}
	if pen != nil {
		s.close = s.close && (!o.crosses() || o.comesFromSource())
	}
	return s
}

func (o *oscillator) roll(f *flow) (s shot) {
	var (
		lo, hi            = math.Inf(-1), math.Inf(1)
		fastest, hardest  float64
		passedSinceTurned bool
	)
	// An orbit that is off by a small share passes a saddle at about the root of that share.
	near := min(max(1e-3, math.Sqrt(o.tolerance(o.jump()))), 0.03)
	for steps := range maxSteps {
		if steps%4 == 0 && o.spent(f.y, s.close) {
			return s
		}
		before := f.y
		if !f.advance() {
			return s
		}
		u, v := f.y.u, f.y.v
		push, distance := math.Abs(o.force(u)), math.Abs(u-o.to)/o.jump()
		fastest, hardest = max(fastest, math.Abs(v)), max(hardest, push)
		s.nearness = max(s.nearness, 1/(distance+math.Abs(v)/fastest))
		s.close = s.close || distance < near && math.Abs(v) < 10*near*fastest
		if (u > o.to) != (before.u > o.to) {
			if s.passes++; s.passes == 1 {
				lo, hi = o.land.walls(&o.heading)
			}
			passedSinceTurned = true
		}
		if (v > 0) != (before.v > 0) {
			// Each swing is shorter than the last, so one that falls short is final.
			if !passedSinceTurned {
				return s
			}
			passedSinceTurned = false
		}
		stalled := math.Abs(v) < 1e-6*fastest && push < 1e-6*hardest && distance > 1e-2
		escaped := u < lo || u > hi || v*o.massSlope < 0 && o.mass(u) < 1e-3*o.mass(o.to)
		if stalled || escaped || s.passes > maxTurns || s.passes > 0 && o.damping == 0 {
			return s
		}
	}
	s.undecided = true
	return s
}

// climb is the energy needed to get from u to the target.
func (o *oscillator) climb(u float64) float64 {
	return o.sign * (o.land.integral(o.to, u) - (u-o.to)*(o.base+o.slope*((u+o.to)/2-o.left)))
}

func (o *oscillator) shortfall() float64 { return max(o.climb(o.from), 0) }

func (o *oscillator) inertia() float64 {
	middle := (o.from + o.to) / 2
	return 4 * math.Abs(o.mass(middle)*o.gapSlope(middle)) / (o.damping * o.damping)
}

// spent reports that the orbit cannot reach its target any more.
func (o *oscillator) spent(y point, wasClose bool) bool {
	u, v := y.u, y.v
	distance := math.Abs(u - o.to)
	margin := 1e3 * o.noise * distance
	if !wasClose {
		// An orbit that only just fails must come close first, to show what it missed.
		margin += 1e3 * o.tolerance(o.jump()) * o.stiffness() * o.jump() * o.jump()
	}
	if o.mass(u)*v*v/2 < o.climb(u)-margin {
		return true
	}
	// Below critical damping's line v = λ·distance, with no stiffer spring ahead, it can only creep.
	mass := max(o.mass(u), o.mass(o.to)) + math.Abs(o.massSlope)*distance/2
	critical := o.damping * o.damping / (4 * mass)
	if 2*mass*math.Abs(v) > o.damping*distance || -o.sign*o.gapSlope((u+o.to)/2) > critical {
		return false
	}
	least, greatest := o.land.slopeRange(min(u, o.to), max(u, o.to))
	return max(o.sign*(o.slope-least), o.sign*(o.slope-greatest)) < 0.9*critical
}

func (o *oscillator) backFromCrossing() *flow {
	f := o.flow(o.besideCrossing(o.from, 1e-4))
	f.step = -f.step
	return f
}

// comesFromSource follows the orbit back, to its first turn, to see that it is caught by o.from.
func (o *oscillator) comesFromSource() bool {
	f := o.backFromCrossing()
	for range maxSteps {
		if !f.advance() {
			return false
		}
		if f.y.v*o.toward <= 0 || math.Abs(f.y.u-o.from) < 1e-3*math.Abs(o.speed-o.from) && math.Abs(f.y.v) < 1e-3*f.scale.v {
			return o.alone(o.from, f.y.u)
		}
	}
	return false
}

func (o *oscillator) lengths() (shortest, longest float64) {
	_, entering := o.eigenvalues(o.to, o.toExcess)
	leaving, _ := o.eigenvalues(o.from, o.fromExcess)
	fromMass := math.Abs(o.mass(o.from))
	if o.crosses() {
		leaving = (o.damping - math.Sqrt(max(o.damping*o.damping-4*fromMass*o.fromExcess, 0))) / (2 * fromMass)
	}
	shortest = math.Sqrt(8 * o.mass(o.to) / o.toExcess)
	if o.massSlope == 0 || fromMass > o.mass(o.to) {
		shortest = min(shortest, math.Sqrt(8*fromMass/o.fromExcess))
	}
	return shortest, 1 / min(leaving, -entering)
}

func (o *oscillator) profile() (Curve, error) {
	var c Curve
	f := o.flow(o.start(1e-5))
	if o.crosses() {
		if o.damping == 0 {
			return Curve{}, errors.New("without viscosity the ripple behind this wave never dies away")
		}
		back := o.backFromCrossing()
		back.x = (back.y.u - f.y.u) / f.y.v
		back.record(&c)
		// A weakly damped ripple is cut short, since no plot could show its crests.
		for steps := 0; steps < maxSteps/10 && o.remoteness(back, o.from) > 1e-4 && back.advance(); {
			steps++
		}
		c.reverse()
	}
	first := len(c.X)
	if !o.roll(f.record(&c)).close {
		return Curve{}, errLost
	}
	last, least := first, math.Inf(1)
	for i := first; i < len(c.X); i++ {
		f.y = point{u: c.Value[i], v: c.Slope[i]}
		if r := o.remoteness(f, o.to); r < least {
			last, least = i, r
		}
	}
	c = Curve{c.X[:last+1], c.Value[:last+1], c.Slope[:last+1]}
	return o.unmirror(c), nil
}

func (o *oscillator) remoteness(f *flow, end float64) float64 {
	return math.Abs(f.y.u-end)/o.jump() + math.Abs(f.y.v)/f.scale.v
}

func (o *oscillator) separatrices(turns int, frame frame) []Curve {
	var curves []Curve
	// A saddle has four, of which the wave is one.
	around := func(saddle, forceSlope float64, wave [2]float64) {
		leaving, entering := o.eigenvalues(saddle, forceSlope)
		branches := [][2]float64{{1, 1}, {1, -1}, {-1, 1}, {-1, -1}}
		for _, branch := range slices.DeleteFunc(branches, func(b [2]float64) bool { return b == wave }) {
			direction, offset, eigenvalue := branch[0], 1e-3*o.size()*branch[1], leaving
			if direction < 0 {
				eigenvalue = entering
			}
			f := o.flow(point{u: saddle + offset, v: eigenvalue * offset})
			f.step *= direction
			curves = append(curves, o.unmirror(frame.follow(f)))
		}
	}
	if !o.crosses() {
		around(o.from, o.fromExcess, [2]float64{1, o.toward})
	}
	around(o.to, o.toExcess, [2]float64{-1, o.toward * float64(2*(turns%2)-1)})
	return curves
}
