package sizing

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// This file is FROZEN. It holds what only version 1 of the defaults does, for the four models of the first release.
// A sweep's folder from then must get the same ε, mesh and time for ever. The tests in compat hold it to that.

// Version1 is [FromWaves] as the first release had it.
func Version1(m *model.Model, s scheme.Scheme, left, right []float64) Scales {
	p := physics.Of(m)
	switch {
	case m.Shape() == model.General || p.Model != m:
		return FromWaves(m, s, left, right, false)
	case p.System:
		return estimate(p, s, systemForecast(p, left, right, m.With(1, 1))).Scales
	}
	side := travel.Left
	if m.Shape() == model.Lubrication || m.Parts().Beta < 0 {
		side = travel.Right
	}
	anchor := func(physics.Wave) travel.Known { return side }
	return estimate(p, s, scalarForecast(p, left[0], right[0], firstWaves(p, left, right, anchor, 2))).Scales
}

// firstWaves returns the classical solution, with up to depth of its shocks replaced by undercompressive ones.
func firstWaves(p physics.Law, left, right []float64, anchor func(physics.Wave) travel.Known,
	depth int) []physics.Wave {
	if left[0] == right[0] {
		return nil
	}
	slack := []float64{weakShare * math.Abs(right[0]-left[0])}
	waves := p.Classical(left, right, slack)
	for _, w := range waves {
		if depth == 0 {
			break
		}
		c, ok := p.NonclassicalInPlace(w, anchor(w))
		if !ok {
			continue
		}
		shock, _ := p.Jump([]float64{c.Left}, []float64{c.Right}, slack)
		var before, after []physics.Wave
		if math.Abs(c.Left-left[0]) > slack[0] {
			before = firstWaves(p, left, shock.Left, anchor, depth-1)
		}
		if math.Abs(c.Right-right[0]) > slack[0] {
			after = firstWaves(p, shock.Right, right, anchor, depth-1)
		}
		return slices.Concat(before, []physics.Wave{shock}, after)
	}
	return waves
}
