package travel

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/model"
)

// Orbits follows single orbits of a law's travelling-wave equation, to tell which compressive shocks have a profile.
// It is safe for concurrent use.
type Orbits struct {
	eq        *equation
	symmetric bool
}

// OrbitsOf returns those of a model that is a law.
func OrbitsOf(m *model.Model) Orbits {
	eq := equationOf(m)
	return Orbits{eq, eq.Order > 1 && eq.mirrorSymmetric()}
}

// From is [Find] for a state, without the look-up of the equation. Waves and their mirror images share one search.
func (o Orbits) From(side Known, state float64) ([]Wave, error) {
	if side == Left || !o.symmetric {
		return o.eq.find(query{side, state, rising | falling})
	}
	waves, err := o.From(Left, state)
	for i, w := range waves {
		waves[i].Left, waves[i].Right, waves[i].Speed = w.Right, w.Left, -w.Speed
	}
	return waves, err
}

// UniformLead reports whether the coefficient of the highest derivative is the same in every constant state.
func (o Orbits) UniformLead() bool { return o.eq.uniformLead }

// Around returns rising states that show the law's features, on the stretch about a state where it is finite.
func (o Orbits) Around(state, other float64) []float64 {
	land := newSurvey(o.eq.flux, state, o.eq.floor, other)
	return slices.DeleteFunc(land.u, func(u float64) bool { return !land.unbroken(state, u) })
}

// Landing is where an orbit of a second-order equation comes to rest.
type Landing struct {
	// At is the index of that equilibrium, their number if the orbit runs past them all, or −1 if none sets out.
	At int
	// Grazed is that of another which it all but stopped at, after so many Turns, or −1.
	Grazed, Turns int
}

// Land follows the orbit that leaves a saddle or a sonic state, on one side of a shock, towards the other equilibria
// of that speed, which are listed nearest first. It reports false if it could not tell, as at a singularity.
func (o Orbits) Land(side Known, from, speed float64, equilibria []float64) (Landing, bool) {
	// The farthest gives the chord's slope best.
	c := newChord(o.eq.flux, from, equilibria[len(equilibria)-1])
	c.speed, c.right = speed, equilibria[0]
	h := newHeading(o.eq, c, false)
	if side == Right {
		h.direction = -1
	}
	h.rough = true
	landing, ok := h.land(equilibria)
	if !ok || landing.Grazed >= 0 {
		h.rough = false
		return h.land(equilibria)
	}
	return landing, ok
}

// overdamping is 4·mass·stiffness/damping² at a state. Well under 1, an orbit creeps and cannot overshoot.
func (h *heading) overdamping(u float64) float64 {
	c := h.eq.Linearised(u, h.speed)
	return 4 * math.Abs(h.gapSlope(u)*c[2]) / (c[1] * c[1])
}

func (h *heading) creepsBetween(a, b float64) bool {
	const samples, clearly = 8, 0.5
	for i := range samples + 1 {
		if !(h.overdamping(a+(b-a)*float64(i)/samples) < clearly) {
			return false
		}
	}
	return true
}

// leave returns a point on the unstable manifold of the heading's start, or on its centre manifold if that is sonic.
func (h *heading) leave() point {
	// Where the orbit creeps it forgets its start, so a slow one is skipped.
	const nearest, farthest, forgets = 1e-3, 0.1, 0.02
	offset := nearest * (h.to - h.from)
	for math.Abs(2*offset) < farthest*h.jump() && h.overdamping(h.from+2*offset) < forgets {
		offset *= 2
	}
	c := h.eq.Linearised(h.from, h.speed)
	damping := h.direction * c[1] / c[2]
	stiffness := -h.gap(h.from+offset) / offset / c[2]
	return point{u: h.from + offset, v: offset * 2 * stiffness / (damping + math.Sqrt(damping*damping+4*stiffness))}
}

func (h *heading) land(equilibria []float64) (Landing, bool) {
	const grazing = 0.03 // share of the greatest slope, and of the way
	// passed counts the equilibria that lie behind a state.
	passed := func(u float64) (count int) {
		for count < len(equilibria) && (u-equilibria[count])*h.toward > 0 {
			count++
		}
		return count
	}
	lead, start := h.eq.leading(h.from, h.speed), h.leave()
	if h.gap(start.u)*h.toward*lead > 0 {
		return Landing{At: -1, Grazed: -1}, true
	} else if !(start.v*h.toward > 0) || !(h.direction*h.eq.Linearised(h.from, h.speed)[1]*lead > 0) {
		return Landing{}, false
	}
	rate := func(y point) point { return point{u: y.v, v: h.highest(y)} }
	f := h.newFlow(rate, start, math.Sqrt(h.stiffness()/math.Abs(lead)))
	landing, turnedAt := Landing{Grazed: -1}, 0
	turns, fastest, closest := 0, 0.0, grazing
	for range maxSteps {
		y, behind := f.y, passed(f.y.u)
		ahead := behind
		if y.v*h.toward < 0 {
			ahead--
		}
		force := -h.gap(y.u) / h.eq.leading(y.u, h.speed)
		switch pushed := force*y.v > 0 && ahead >= 0; {
		case !(h.eq.leading(y.u, h.speed)*lead > 0):
			return landing, false
		case pushed && ahead == len(equilibria):
			landing.At = ahead
			return landing, true
		case pushed && math.Abs(rate(y).v) < math.Abs(force)/2 && h.creepsBetween(y.u, equilibria[ahead]):
			landing.At = ahead
			return landing, true
		}
		if !f.advance() {
			return landing, false
		}
		fastest = max(fastest, math.Abs(f.y.v))
		for i, u := range equilibria {
			near := math.Abs((f.y.u-u)/(u-h.from)) + math.Abs(f.y.v)/fastest
			if near < closest && h.gapSlope(u)*lead < 0 {
				closest, landing.Grazed, landing.Turns = near, i, turns
			}
		}
		if (f.y.v > 0) == (y.v > 0) {
			continue
		}
		// Orbits in a plane do not cross, so each swing lies within the last. One over a single equilibrium is final.
		now := passed(f.y.u)
		if turns++; max(now, turnedAt)-min(now, turnedAt) <= 1 {
			landing.At = min(now, turnedAt)
			return landing, true
		}
		turnedAt = now
	}
	return landing, false
}

// Joins reports whether a compressive shock of a third-order equation has a profile. A surface of orbits leaves one
// state for the other, which is on the given side. Those that come near it are thrown on or back, and a profile lies
// between the two kinds. Some always go on, so it looks for one that comes back.
func (o Orbits) Joins(side Known, left, right, speed float64) bool {
	c := newChord(o.eq.flux, left, right)
	c.speed = speed
	h := newHeading(o.eq, c, side == Left)
	h.rough = true
	leaving := h.linearised(h.from, h.sign*h.gapSlope(h.from)).Rates()
	entering := h.linearised(h.to, h.sign*h.gapSlope(h.to)).Rates()
	if len(leaving) < 3 || len(entering) < 3 || !(real(leaving[1]) > 0) {
		return false
	}
	const start, near, lost = 1e-3, 0.1, 3 // shares of the jump, or of the room
	frequency := math.Sqrt(real(leaving[1] * leaving[2]))
	// rebound is the size of the growing mode where an orbit reaches the far state, and +Inf if it is thrown back.
	rebound := func(angle float64) float64 {
		u, v := start*h.size()*math.Cos(angle), start*h.size()*frequency*math.Sin(angle)
		f := h.newFlow(func(y point) point { return point{y.v, y.w, h.highest(y)} },
			point{h.from + u, v, real(leaving[1]+leaving[2])*v - frequency*frequency*u}, frequency)
		size := math.Inf(-1)
		for range maxSteps {
			last := f.y
			if !f.advance() {
				break
			}
			y := point{}.plus(-h.toward, f.y.plus(-1, point{u: h.to}))
			if level := near * h.size(); math.IsInf(size, -1) && y.u < level {
				before := point{}.plus(-h.toward, last.plus(-1, point{u: h.to}))
				at := y.plus((level-y.u)/(before.u-y.u), before.plus(-1, y))
				size = at.w - real(entering[0]+entering[1])*at.v + real(entering[0]*entering[1])*at.u
			}
			if !math.IsInf(size, -1) && y.u > h.jump() {
				return math.Inf(1)
			} else if y.u > lost*h.jump() || y.u < 0 && y.v < 0 && y.w < 0 {
				break
			}
		}
		return size
	}
	// Where two profiles are about to merge the window between them is narrow, so the best angle is refined.
	const first, zooms = 24, 10
	step, best, greatest := 2*math.Pi/first, 0.0, math.Inf(-1)
	comesBack := func(angle float64) bool {
		if size := rebound(angle); size > greatest {
			best, greatest = angle, size
		}
		return math.IsInf(greatest, 1)
	}
	for i := range first {
		if comesBack(float64(i) * step) {
			return true
		}
	}
	for range zooms {
		step /= 2
		if centre := best; comesBack(centre-step) || comesBack(centre+step) {
			return true
		}
	}
	return false
}
