package formula

import (
	"math"

	"github.com/nonclassical/kinetic/internal/base/bisect"
)

// Range is an interval of the variable. Either end may be infinite.
type Range struct{ Lo, Hi float64 }

// Everywhere is the range of a formula that has no end.
func Everywhere() Range { return Range{math.Inf(-1), math.Inf(1)} }

// Range returns the interval that the table's points cover.
func (t *Table) Range() Range { return Range{t.X[0], t.X[len(t.X)-1]} }

// Size returns the length of r.
func (r Range) Size() float64 { return r.Hi - r.Lo }

// Farthest returns the value that lies farthest outside r, and how far. The distance is 0 if all are inside.
func (r Range) Farthest(values ...float64) (value, distance float64) {
	for _, v := range values {
		if d := max(r.Lo-v, v-r.Hi); d > distance {
			value, distance = v, d
		}
	}
	return value, distance
}

// An End is where an expression stops having a value, or has a pole.
type End struct {
	// At is the last place with a value. It is infinite if there is no end.
	At float64
	// Steep means that the slope grows without bound there, as at a pole or for sqrt(x).
	Steep bool
}

const (
	// nearestShare of the way to the limit is where the search for an end starts. Its steps then grow by searchGrowth.
	nearestShare = 1e-7
	searchGrowth = 1.15
	// poleHeight is how many times the values nearby a peak must exceed to be taken for a pole.
	poleHeight = 1e6
	// steepGrowth is how many times a slope must grow over the last six decades before an end to count
	// as unbounded. That of x^0.9 does.
	steepGrowth = 3
)

// EndTowards returns the first end of f on the way from a place where it has a value to a limit.
func (f *Formula) EndTowards(from, limit float64) End {
	way := limit - from
	none := End{At: math.Copysign(math.Inf(1), way)}
	if f.table != nil || way == 0 || !f.Jet(from).finite() {
		return none
	}
	for a, share := from, nearestShare; a != limit; share *= searchGrowth {
		b := limit
		if share < 1 {
			b = from + share*way
		}
		if !f.Jet(b).finite() {
			at := bisect.Edge(a, b, func(x float64) bool { return f.Jet(x).finite() })
			near, far := f.Slope(at-1e-9*way), f.Slope(at-1e-3*way)
			return End{At: at, Steep: math.Abs(near) > steepGrowth*math.Abs(far)}
		}
		if at, found := f.PoleBetween(a, b); found {
			return End{At: at, Steep: true}
		}
		a = b
	}
	return none
}

func (j Jet) finite() bool { return finite(j.Value) && finite(j.Slope) }

// jetBeside mends a jet whose slope came out as 0·∞, as at 0 for x·sqrt(abs(x)) or 1/(1 + 1/x).
func (f *Formula) jetBeside(x float64, jet Jet) Jet {
	nudge := max(1e-12*math.Abs(x), 1e-30)
	for _, beside := range [...]float64{x + nudge, x - nudge} {
		if near := f.root.jet(beside); near.finite() {
			return Jet{jet.Value, near.Slope, near.Curvature}
		}
	}
	return jet
}

// PoleBetween closes in on the place where f stops moving as it does at a: a pole, or else a plain extremum.
func (f *Formula) PoleBetween(a, b float64) (at float64, found bool) {
	start := f.Jet(a)
	goesOn := func(x float64) bool {
		jet := f.Jet(x)
		return jet.finite() && jet.Slope*start.Slope > 0 && (jet.Value-start.Value)*start.Slope*(b-a) >= 0
	}
	if start.Slope == 0 || goesOn(b) {
		return 0, false
	}
	at = bisect.Edge(a, b, goesOn)
	return at, math.Abs(f.At(at)) > poleHeight*(math.Abs(start.Value)+math.Abs(f.At(b)))
}

// Continued returns the expression that is f within r, and follows f's tangents beyond. It is made of min
// and max, so a backend needs nothing new for it. f must have a value and a slope at each finite end of r.
func (f *Formula) Continued(r Range) *Formula {
	if f.table != nil || r == Everywhere() {
		return f
	}
	x := Var(0)
	clamped, tangents := x, Number(0)
	for _, end := range []struct {
		at            float64
		clamp, excess Op
	}{{r.Lo, Max, Min}, {r.Hi, Min, Max}} {
		if finite(end.at) {
			at := Number(end.at)
			clamped = Binary(end.clamp, clamped, at)
			tangents = tangents.Plus(Binary(end.excess, x, at).Minus(at).Scaled(f.Slope(end.at)))
		}
	}
	continued := &Formula{text: f.text, root: f.root.Substitute(func(int) *Expr { return clamped }).Plus(tangents)}
	if continued.Program().Registers > MaxRegisters {
		return f
	}
	return continued
}

// Surroundings says how far a solution may stray from its data.
type Surroundings struct {
	// Data holds the data's values, and Reach all that the solution might take.
	Data, Reach Range
	// SteepReach is the distance from the data within which a steep end does harm.
	SteepReach float64
	// SteepShare is the share of the way from the data to such an end over which f is kept.
	SteepShare float64
}

const (
	// RippleShare is how far data may lie beyond a law's range, as a share of its own spread: the output of one
	// run, with its ripples, may be the data of the next.
	RippleShare = 0.01
	// insetShare keeps a range this far inside an end, as a share of the values' size, since a
	// backend may round (x − a)/b otherwise than the reference, and to just below zero.
	insetShare = 1e-13
)

// SafeRange returns the range around some data over which a solver can use f as it is. Beyond it, ripples would
// meet no value or a huge slope. It fails, with the place, if the data itself reaches an infinite slope.
func (f *Formula) SafeRange(s Surroundings) (safe Range, steepAt float64, ok bool) {
	ripple := RippleShare * s.Data.Size()
	var ends [2]float64
	sides := [2]struct{ datum, limit, outward float64 }{{s.Data.Lo, s.Reach.Lo, -1}, {s.Data.Hi, s.Reach.Hi, 1}}
	for i, side := range sides {
		// The search starts a little inside the data, which may lie on an end, or a ripple beyond it.
		if !f.Jet(side.datum).finite() {
			side.limit = side.datum // which may be a single point, as 0 is for sin(x)/x
		}
		end := f.EndTowards(side.datum-2*ripple*side.outward, side.limit)
		inset := insetShare * max(math.Abs(end.At), math.Abs(s.Data.Lo), math.Abs(s.Data.Hi))
		switch room := (end.At - side.datum) * side.outward; {
		case !finite(end.At), end.Steep && room > s.SteepReach:
			ends[i] = math.Copysign(math.Inf(1), side.outward)
		case end.Steep && room <= inset:
			return Everywhere(), end.At, false
		case end.Steep:
			ends[i] = side.datum + s.SteepShare*room*side.outward
		default:
			ends[i] = end.At - inset*side.outward
		}
	}
	return Range{ends[0], ends[1]}, 0, true
}
