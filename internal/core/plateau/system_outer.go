package plateau

import (
	"cmp"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bisect"
	"github.com/nonclassical/kinetic/internal/core/hull"
	"github.com/nonclassical/kinetic/model"
)

// systemOuter joins each plateau of a p-system to its Riemann state by classical waves.
type systemOuter struct {
	law  *model.Law
	data Shock
}

func (o systemOuter) gap(tau, speed float64) float64 { return gap(o.law, tau, speed) }

func (o systemOuter) floor() float64 {
	floor, _ := o.law.Model.Floor()
	return floor
}

func (o systemOuter) beyond(read Shock) (far Shock) {
	speed := read.speed(o.law.Model)
	for side := range far {
		// Waves slower than the shock cannot leave it, so the outer solution is cut at its speed.
		pace := max(outward[side]*speed, 0)
		from, to := o.data[side][0], read[side][0]
		chord := chordShare * min(from-o.floor(), read.jump())
		path := o.path(from, to, int(min(math.Abs(to-from)/chord, pathPoints)))
		sign := math.Copysign(1, to-from)
		end := slices.MinFunc(path, func(a, b vertex) int {
			return cmp.Compare(sign*(a.p+pace*pace*a.tau), sign*(b.p+pace*pace*b.tau))
		})
		far[side] = [2]float64{end.tau, o.velocity(side, path[:slices.Index(path, end)+1])}
	}
	return far
}

// Chords stand for a fan to about 1e-7 if there are pathPoints of them, or if each spans chordShare of the
// distance over which the pressure changes: the jump, or the way to the pressure's pole.
const pathPoints, chordShare = 512, 4e-4

// vertex is a point on the graph of the pressure.
type vertex struct{ tau, p float64 }

func (o systemOuter) vertex(tau float64) vertex { return vertex{tau, o.law.Flux.At(tau)} }

func speedSquared(a, b vertex) float64 { return -(b.p - a.p) / (b.tau - a.tau) }

// path returns the graph from one volume to another: its ends, and a table's breaks or so many points between.
func (o systemOuter) path(from, to float64, points int) []vertex {
	path := append(make([]vertex, 0, points+2), o.vertex(from))
	if table := o.law.Flux.Table(); table != nil {
		for _, tau := range table.Breaks() {
			if (tau-from)*(tau-to) < 0 {
				path = append(path, o.vertex(tau))
			}
		}
		if to < from {
			slices.Reverse(path[1:])
		}
	} else {
		for i := range points {
			path = append(path, o.vertex(from+(to-from)*float64(i+1)/float64(points+1)))
		}
	}
	return append(path, o.vertex(to))
}

// envelope returns the chords that classical waves follow along a path (Wendroff's construction):
// each is slower than the last.
func envelope(path []vertex) []vertex {
	corners := hull.Corners(len(path), 0, func(i, j int) float64 { return -speedSquared(path[i], path[j]) })
	chords := make([]vertex, len(corners))
	for i, corner := range corners {
		chords[i] = path[corner]
	}
	return chords
}

// velocity returns u at the end of a path that starts from one side's Riemann state.
func (o systemOuter) velocity(side int, path []vertex) float64 {
	u, chords := o.data[side][1], envelope(path)
	for i, v := range chords[1:] {
		step := v.tau - chords[i].tau
		u -= outward[side] * math.Copysign(math.Sqrt(max(-(v.p-chords[i].p)*step, 0)), step)
	}
	return u
}

// excess looks for a sonic state no further off than about a third of the jump.
func (o systemOuter) excess(read Shock) (excess [2]float64) {
	speed := read.speed(o.law.Model)
	for side, state := range read {
		subsonic := o.gap(state[0], speed) > 0
		differs := func(logDistance float64) bool {
			distance := read.jump() * math.Exp(logDistance)
			return o.gap(state[0]-distance, speed) > 0 != subsonic || o.gap(state[0]+distance, speed) > 0 != subsonic
		}
		logDistance := -24.0
		for logDistance < -1 && !differs(logDistance) {
			logDistance++
		}
		if excess[side] = read.jump() * math.Exp(bisect.Edge(logDistance, logDistance-1, differs)); !subsonic {
			excess[side] *= -1
		}
	}
	// With a fan behind the shock the speed that was read is not its own, and says nothing of the front.
	if back := 1 - frontOf(speed); excess[back] < 0 {
		excess[1-back] = excess[back]
	}
	return excess
}

func (systemOuter) withPlateau(read Shock, estimate float64) Result {
	return Result{Kind: Undercompressive, Shock: read, Estimate: estimate}
}

func (o systemOuter) withoutPlateau(read Shock) Result {
	speed := read.speed(o.law.Model)
	front := frontOf(speed)
	ahead, behind := read[front], read[1-front][0]
	if o.gap(behind, speed) > 0 {
		return o.classical(front, behind)
	}
	// A fan trails the shock, which ends where its chord touches the pressure.
	chordSpeed := func(tau float64) float64 {
		return math.Copysign(math.Sqrt(speedSquared(o.vertex(ahead[0]), o.vertex(tau))), speed)
	}
	tau := firstWhere(behind, ahead[0], func(tau float64) bool { return o.gap(tau, chordSpeed(tau)) > 0 })
	if !(o.gap(ahead[0], chordSpeed(tau)) > 0) {
		return Result{Reason: "fans are attached to both sides of the shock, so it has no plateau"}
	}
	result := Result{Kind: Undercompressive, Estimate: math.Abs(tau - behind)}
	result.Shock[front], result.Shock[1-front] = ahead, [2]float64{tau, ahead[1] - chordSpeed(tau)*(tau-ahead[0])}
	return result
}

// classical returns the strongest shock that runs to one side in the classical solution, whose middle volume is
// near a guess. Once the runs have shown the kind, the pressure alone fixes the states.
func (o systemOuter) classical(front int, guess float64) Result {
	tooLarge := func(tau float64) bool {
		from := func(side int) float64 { return o.velocity(side, o.path(o.data[side][0], tau, pathPoints)) }
		return from(left) > from(right)
	}
	room := min(guess-o.floor(), o.data.jump())
	middle := bisect.Edge(guess+3*room, guess-0.75*room, tooLarge)

	const points = 1 << 16
	chords := envelope(o.path(o.data[front][0], middle, points))
	strength := func(i int) float64 { return math.Abs(chords[i+1].tau - chords[i].tau) }
	best := 0
	for i := range len(chords) - 1 {
		if strength(i) > strength(best) {
			best = i
		}
	}
	result := Result{Kind: Classical, Estimate: 2 * math.Abs(middle-o.data[front][0]) / points, Reason: noPlateau}
	for i, side := range [2]int{front, 1 - front} {
		result.Shock[side] = [2]float64{chords[best+i].tau, o.velocity(front, chords[:best+i+1])}
	}
	return result
}

// frontOf returns the side towards which a shock moves.
func frontOf(speed float64) int {
	if speed < 0 {
		return left
	}
	return right
}
