package plot

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/nonclassical/kinetic"
)

// Function draws a kinetic function between its bounds, and its dissipation against speed.
// The PDE's points are markers. The travelling waves in exact are joined into a curve.
// The states on the given side, which is the model's usual one if it is empty, take the horizontal axis.
func Function(model kinetic.Model, side kinetic.Known, points, exact []kinetic.Point) Figure {
	field, side := kinetic.FunctionRequest{Model: model, Side: side}.Given()
	given, found := symbol(field)+"₋", symbol(field)+"₊"
	states := func(p kinetic.Point) (x, y float64) { return p.Minus, p.Plus }
	if side == kinetic.KnownRight {
		given, found = found, given
		states = func(p kinetic.Point) (x, y float64) { return p.Plus, p.Minus }
	}
	function := Panel{Title: "kinetic function", X: Axis{Label: given}, Y: Axis{Label: found}}
	dissipation := Panel{Title: "entropy dissipation", X: Axis{Label: "shock speed s"}, Y: Axis{Label: "dissipation"}}
	for _, g := range append(exactCurves(exact), pointSets(points)...) {
		function.Series = append(function.Series, g.series(states))
		dissipation.Series = append(dissipation.Series,
			g.series(func(p kinetic.Point) (x, y float64) { return p.Speed, p.Dissipation }))
	}
	lacksAState := func(p kinetic.Point) bool { return !finite(p.Minus + p.Plus) }
	shocks := slices.DeleteFunc(slices.Concat(points, exact), lacksAState)
	switch {
	case len(shocks) == 0:
		function.Title = "no shock was found"
	case len(model.Fields()) == 1:
		addBounds(&function, model, scalarBounds(model, side, shocks))
	default:
		// A p-system's bounds are those seen from the smaller volume.
		x, y := states(shocks[0])
		if x > y {
			function.transpose()
		}
		if addBounds(&function, model, systemBounds(model, shocks)); x > y {
			function.transpose()
		}
	}
	return Figure{Title: Describe(model), Panels: []Panel{function, dissipation}}
}

func (p *Panel) transpose() {
	p.X, p.Y = p.Y, p.X
	for i, s := range p.Series {
		p.Series[i].X, p.Series[i].Y = s.Y, s.X
	}
}

// pointGroup is points that share a style.
type pointGroup struct {
	style  Series
	points []kinetic.Point
}

var gap = kinetic.Point{Minus: math.NaN(), Plus: math.NaN(), Speed: math.NaN(), Dissipation: math.NaN()}

func (g pointGroup) series(place func(kinetic.Point) (x, y float64)) Series {
	s := g.style
	var inputs []float64
	for _, p := range g.points {
		x, y := place(p)
		s.X, s.Y, inputs = append(s.X, x), append(s.Y, y), append(inputs, p.Input)
	}
	if s.Line == NoLine {
		return s
	}
	return breakAtLeaps(s, inputs)
}

// The PDE's points take colours from the other end of the palette.
var branchColours = []Colour{Orange, Sky, Brown, Purple, Green, Red, Blue}

// exactCurves joins the waves of each branch, with a gap where the branch is missing or leaps.
func exactCurves(exact []kinetic.Point) []pointGroup {
	type branch struct{ turns, rank int }
	var inputs []float64
	found := map[branch]map[float64]kinetic.Point{}
	for _, p := range exact {
		inputs = append(inputs, p.Input)
		b := branch{turns: p.Branch}
		for found[b][p.Input].Kind != "" && found[b][p.Input] != p && p.Kind == kinetic.PointUndercompressive {
			b.rank++
		}
		if found[b] == nil {
			found[b] = map[float64]kinetic.Point{}
		}
		found[b][p.Input] = p
	}
	slices.Sort(inputs)
	inputs = slices.Compact(inputs)
	var groups []pointGroup
	byTurns := func(a, b branch) int { return cmp.Or(a.turns-b.turns, a.rank-b.rank) }
	for _, b := range slices.SortedFunc(maps.Keys(found), byTurns) {
		g := pointGroup{style: Series{Label: "exact (travelling wave)", Colour: Black}}
		if b.turns > 0 {
			g.style.Label = fmt.Sprintf("exact, branch %d", b.turns)
			g.style.Colour = branchColours[(b.turns-1)%len(branchColours)]
		}
		for _, input := range inputs {
			p, ok := found[b][input]
			if !ok || p.Kind == kinetic.PointUnresolved {
				p = gap
			}
			g.points = append(g.points, p)
		}
		groups = append(groups, g)
	}
	return groups
}

// breakAtLeaps parts neighbours that lie far further apart, for their step in
// the parameter, than the pairs on both sides of them.
func breakAtLeaps(s Series, parameter []float64) Series {
	rate := func(i int) float64 {
		if i < 1 || i >= len(s.X) {
			return math.NaN()
		}
		return math.Hypot(s.X[i]-s.X[i-1], s.Y[i]-s.Y[i-1]) / (parameter[i] - parameter[i-1])
	}
	isLeap := func(i int) bool {
		limit, before, after := rate(i)/4, rate(i-1), rate(i+1)
		if !finite(before + after) {
			return before < limit || after < limit
		}
		// Looking past the next pair catches a lone stray point, which makes two leaps in a row.
		return (before < limit || rate(i-2) < limit) && (after < limit || rate(i+2) < limit)
	}
	var xs, ys []float64
	for i := range s.X {
		if isLeap(i) {
			xs, ys = append(xs, math.NaN()), append(ys, math.NaN())
		}
		xs, ys = append(xs, s.X[i]), append(ys, s.Y[i])
	}
	s.X, s.Y = xs, ys
	return s
}

// pointSets groups the PDE's points by their order. With none, it marks the waves that were asked for.
func pointSets(points []kinetic.Point) []pointGroup {
	byOrder := map[int][]kinetic.Point{}
	var waves, doubtful []kinetic.Point
	for _, p := range points {
		switch {
		case p.Kind == kinetic.PointUnresolved:
		case p.Method == kinetic.MethodWave:
			waves = append(waves, p)
		default:
			if byOrder[p.Order] = append(byOrder[p.Order], p); !p.Resolved {
				doubtful = append(doubtful, p)
			}
		}
	}
	if len(byOrder) == 0 {
		return []pointGroup{{Series{Line: NoLine, Marker: Dot, Colour: Black}, waves}}
	}
	var groups []pointGroup
	for i, order := range slices.Sorted(maps.Keys(byOrder)) {
		style := Series{Label: fmt.Sprintf("PDE, order %d", order), Line: NoLine, Marker: NthMarker(i), Colour: NthColour(i)}
		groups = append(groups, pointGroup{style, byOrder[order]})
	}
	return append(groups, pointGroup{Series{Label: "under-resolved", Line: NoLine, Marker: Cross, Colour: Grey}, doubtful})
}

// classicalBounds says which of a state's two partners in a classical shock bound the kinetic function.
type classicalBounds struct{ tangent, sonic bool }

// boundsByVote asks a few shocks. One that votes above 0 wants the sonic partner, and one below 0 the tangent one.
func boundsByVote(shocks []kinetic.Point, vote func(kinetic.Point) int) (b classicalBounds) {
	const voters = 8
	for i := 0; i < len(shocks); i += 1 + len(shocks)/voters {
		v := vote(shocks[i])
		b.tangent, b.sonic = b.tangent || v < 0, b.sonic || v > 0
	}
	b.tangent = b.tangent || !b.sonic
	return b
}

// scalarBounds picks the tangent state if the given one runs into the shock, and the sonic one if it is sent out.
func scalarBounds(model kinetic.Model, side kinetic.Known, shocks []kinetic.Point) classicalBounds {
	built, err := model.Build()
	return boundsByVote(shocks, func(p kinetic.Point) int {
		if err != nil {
			return 0
		}
		onLeft, _ := built.Speeds([]float64{p.Minus})
		onRight, _ := built.Speeds([]float64{p.Plus})
		// Characteristics pass through the shock from left to right if they are faster than it.
		rightwards := cmp.Compare((onLeft+onRight)/2, built.ShockSpeed([]float64{p.Minus}, []float64{p.Plus}))
		if side == kinetic.KnownRight {
			return rightwards
		}
		return -rightwards
	})
}

// systemBounds picks, for each shock, the one on its side of zero dissipation.
func systemBounds(model kinetic.Model, shocks []kinetic.Point) classicalBounds {
	return boundsByVote(shocks, func(p kinetic.Point) int {
		small, large := min(p.Minus, p.Plus), max(p.Minus, p.Plus)
		if b, err := model.ShockBounds(small); err == nil && finite(b.ZeroDissipation) {
			return cmp.Compare(large-small, math.Abs(b.ZeroDissipation-small))
		}
		return 0
	})
}

// addBounds draws the classical and zero-dissipation states across the panel, and makes
// room for them unless that would squeeze the function itself.
func addBounds(panel *Panel, model kinetic.Model, classical classicalBounds) {
	var xs, ys [][]float64
	for _, s := range panel.Series {
		xs, ys = append(xs, s.X), append(ys, s.Y)
	}
	across, up := fit(Axis{}, 0, xs...), fit(Axis{}, 0, ys...)
	bounds := [3]Series{
		{Label: "classical bound", Line: Dashed, Colour: Grey, Guide: true},
		{Label: "zero dissipation", Line: Dotted, Colour: Grey, Guide: true},
		{Line: Dashed, Colour: Grey, Guide: true}, // the second classical bound, if both are drawn
	}
	var near []float64
	for _, sample := range sampleBounds(up, func(share float64) boundsSample {
		state, none := across.value(share), math.NaN()
		switch b, err := model.ShockBounds(state); {
		case err != nil:
			return boundsSample{state, [3]float64{none, none, none}}
		case !classical.sonic:
			return boundsSample{state, [3]float64{b.Tangent, b.ZeroDissipation, none}}
		case !classical.tangent:
			return boundsSample{state, [3]float64{b.Sonic, b.ZeroDissipation, none}}
		default:
			return boundsSample{state, [3]float64{b.Tangent, b.ZeroDissipation, b.Sonic}}
		}
	}) {
		for k, y := range sample.partners {
			bounds[k].X, bounds[k].Y = append(bounds[k].X, sample.state), append(bounds[k].Y, y)
			if share := up.share(y); share > -4 && share < 5 {
				near = append(near, y)
			}
		}
	}
	up = fit(Axis{}, 0.06, append(ys, near)...)
	panel.Y.Min, panel.Y.Max = up.lo, up.hi
	for k, bound := range bounds {
		if k < 2 || classical.tangent && classical.sonic {
			panel.Series = append(panel.Series, breakAtLeaps(bound, bound.X))
		}
	}
}

// boundsSample holds the partners of a state that are drawn.
type boundsSample struct {
	state    float64
	partners [3]float64
}

// sampleBounds samples the bounds over shares of the panel's width from 0 to 1. Each sample takes a survey of the
// law, so an interval is halved again only if its middle is off its chord, or a bound ends in it.
func sampleBounds(up scale, at func(share float64) boundsSample) []boundsSample {
	const (
		firstIntervals, shortest = 4, 1.0 / 64 // of the width
		mostBend                 = 0.004       // of the height
	)
	samples := []boundsSample{at(0)}
	var fill func(from, to float64, last boundsSample)
	fill = func(from, to float64, last boundsSample) {
		half := (from + to) / 2
		first, middle, straight := samples[len(samples)-1], at(half), true
		for k, y := range middle.partners {
			a, b := first.partners[k], last.partners[k]
			absent := !finite(a) && !finite(y) && !finite(b)
			straight = straight && (absent || math.Abs(up.share(y)-up.share((a+b)/2)) <= mostBend)
		}
		if straight || to-half <= shortest {
			samples = append(samples, middle, last)
			return
		}
		fill(from, half, middle)
		fill(half, to, last)
	}
	for i := range firstIntervals {
		to := float64(i+1) / firstIntervals
		fill(float64(i)/firstIntervals, to, at(to))
	}
	return samples
}
