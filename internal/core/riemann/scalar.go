package riemann

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
)

// scalar is the part of a model's physics that follows from its flux alone.
type scalar struct{ flux *formula.Formula }

func (scalar) orientation(_, _ []float64) float64 { return 1 }

func (scalar) slope(speed float64) float64 { return speed }

func (scalar) join(_, _ []float64, pieces []piece, _ []float64) []Wave {
	var waves []Wave
	for _, p := range pieces {
		waves = append(waves, Wave{Kind: p.kind(), Left: []float64{p.from}, Right: []float64{p.to}, Speeds: p.slopes})
	}
	return waves
}

func (p piece) kind() Kind {
	if p.chord {
		return Classical
	}
	return Rarefaction
}

func (s scalar) jump(left, right, _ []float64) (Wave, bool) {
	speed := chordSlope(s.flux, left[0], right[0])
	kind := shockKind(s.flux.Slope(left[0])-speed, s.flux.Slope(right[0])-speed)
	return Wave{Kind: kind, Left: left, Right: right, Speeds: [2]float64{speed, speed}}, true
}

func (s scalar) characteristic(value, _ float64) float64 { return s.flux.Slope(value) }

func (s scalar) gap(w Wave, value float64) float64 { return math.Abs(s.flux.Slope(value) - w.Speed()) }

func (s scalar) forecast(p physics, left, right []float64) forecast {
	waves := []Wave{}
	if left[0] != right[0] {
		waves = s.solve(p, left, right, 2)
	}
	f := forecast{waves: waves, lo: min(left[0], right[0]), hi: max(left[0], right[0])}
	for _, w := range waves {
		f.lo, f.hi = min(f.lo, w.Right[0]), max(f.hi, w.Right[0])
	}
	least, greatest := s.flux.SlopeRange(f.lo, f.hi)
	f.slowest, f.fastest = least, greatest
	if len(waves) > 0 {
		// Ripples from the start travel on along any characteristics that lead outwards.
		f.slowest, f.fastest = min(waves[0].Speeds[0], s.flux.Slope(left[0])),
			max(waves[len(waves)-1].Speeds[1], s.flux.Slope(right[0]))
	}
	// A wave much weaker than its speed would take too long to form, so it is sized like a stronger one.
	const weakest = 0.05
	f.gap = max((greatest-least)/2, weakest*max(-least, greatest))
	if f.gap == 0 {
		f.gap = 1
	}
	largest := []float64{f.hi}
	speed := s.flux.Slope(f.hi) - f.gap
	f.typical = Wave{Left: largest, Right: largest, Speeds: [2]float64{speed, speed}}
	f.crossings = 300
	return f
}

// solve returns the classical solution, with up to depth of its shocks replaced by the model's undercompressive ones.
func (s scalar) solve(p physics, left, right []float64, depth int) []Wave {
	slack := []float64{weakShare * math.Abs(right[0]-left[0])}
	waves := classical(p, left, right, slack)
	for _, w := range waves {
		if depth == 0 {
			break
		}
		c, ok := nonclassicalInPlace(p, w, 0)
		if !ok {
			continue
		}
		shock, _ := s.jump([]float64{c.Left}, []float64{c.Right}, slack)
		var before, after []Wave
		if math.Abs(c.Left-left[0]) > slack[0] {
			before = s.solve(p, left, shock.Left, depth-1)
		}
		if math.Abs(c.Right-right[0]) > slack[0] {
			after = s.solve(p, shock.Right, right, depth-1)
		}
		return slices.Concat(before, []Wave{shock}, after)
	}
	return waves
}
