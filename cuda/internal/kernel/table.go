package kernel

import (
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/integrate/quad"

	"github.com/nonclassical/kinetic/formula"
)

// Table is a function in pieces, as a kernel reads it: their number, and then the columns of each.
type Table struct {
	// Of tells tables apart, so that problems can share one.
	Of    formula.Function
	Words []uint64
}

// The columns of a piece. It holds the arguments above its start, up to the next one's.
const (
	pieceStart = iota
	pieceBase  // an argument
	pieceValue // the value there
	pieceSlope
	pieceWords
)

type piece [pieceWords]float64

func (g *graph) call(e *formula.Expr) *node {
	argument, _ := e.Operands()
	f := e.Function()
	law, _ := f.(*formula.Formula)
	if law != nil && law.Table() == nil {
		// A ratio takes one division, however many it was typed with.
		if numerator, denominator, ok := law.Rational(); ok && len(denominator) > 1 {
			x := g.convert(argument)
			return g.binary(formula.Div, g.horner(numerator, x), g.horner(denominator, x))
		}
		return g.convert(e.Inlined())
	}
	x := g.convert(argument)
	if law != nil {
		entry := g.locate(f, x, func() []piece { return linearPieces(law.Table()) })
		run := g.sum(term{value: x}, term{negative: true, value: entry(pieceBase)})
		return g.sum(term{value: entry(pieceValue)}, term{factor: entry(pieceSlope), value: run})
	}
	if steps, ok := f.(interface{ Breaks() []float64 }); ok {
		return g.locate(f, x, func() []piece { return constantPieces(f, steps.Breaks()) })(pieceValue)
	}
	return g.primitive(f, x)
}

// locate returns the columns of the piece that holds x.
func (g *graph) locate(f formula.Function, x *node, pieces func() []piece) (entry func(column int) *node) {
	index := slices.IndexFunc(g.tables, func(t *Table) bool { return t.Of == f })
	if index < 0 {
		all := pieces()
		table := &Table{Of: f, Words: []uint64{uint64(len(all))}}
		for _, p := range all {
			table.Words = appendFloats(table.Words, p[:]...)
		}
		index, g.tables = len(g.tables), append(g.tables, table)
	}
	found := g.add(node{op: opLocate, a: x, index: index})
	return func(column int) *node { return g.add(node{op: opEntry, a: found, index: column}) }
}

func linearPieces(t *formula.Table) []piece {
	pieces := make([]piece, len(t.Slopes))
	for i, slope := range t.Slopes {
		pieces[i] = piece{t.X[i], t.X[i], t.Y[i], slope}
	}
	return pieces
}

// constantPieces tabulates the slope of a table.
func constantPieces(f formula.Function, breaks []float64) []piece {
	pieces := []piece{{pieceValue: f.At(math.Inf(-1))}}
	for _, x := range breaks {
		pieces = append(pieces, piece{pieceStart: x, pieceValue: f.At(math.Nextafter(x, math.Inf(1)))})
	}
	return pieces
}

const gaussPoints = 8

// primitive evaluates an integral with no closed form: from a table up to a knot, and by one Gauss rule from there.
func (g *graph) primitive(f formula.Function, x *node) *node {
	integrand := formula.Of(f, formula.Var(0)).Partial(0)
	entry := g.locate(f, x, func() []piece {
		pieces, err := primitivePieces(f, integrand.Formula(""))
		g.err = errors.Join(g.err, err)
		return pieces
	})
	var places, weights [gaussPoints]float64
	quad.Legendre{}.FixedLocations(places[:], weights[:], 0, 1)
	length, outer := g.sum(term{value: x}, term{negative: true, value: entry(pieceBase)}), g.converted
	var samples []term
	for i, place := range places {
		// Each sample converts the integrand anew, with its variable taken for the Gauss point.
		variable := formula.Var(0)
		g.converted = map[*formula.Expr]*node{
			variable: g.sum(term{value: entry(pieceBase)}, term{factor: g.constant(place), value: length}),
		}
		sample := g.convert(integrand.Substitute(func(int) *formula.Expr { return variable }))
		samples = append(samples, term{factor: g.constant(weights[i]), value: sample})
	}
	g.converted = outer
	return g.sum(term{value: entry(pieceValue)}, term{factor: length, value: g.sum(samples...)})
}

// primitivePieces cuts the line, outwards from a point where f has a value, until the rule is exact to rounding.
// Beyond the last knots, f is NaN.
func primitivePieces(f formula.Function, integrand *formula.Formula) ([]piece, error) {
	const farthest, firstLength, maxHalvings, maxPieces, tolerance = 1 << 20, 0.25, 40, 1 << 12, 2e-15
	starts := []float64{0.5, 1, 2, -0.5, 10, -10, 0}
	start := slices.IndexFunc(starts, func(x float64) bool { return !math.IsNaN(f.At(x)) })
	if start < 0 {
		return []piece{{}}, fmt.Errorf("the integral of a coefficient has no value at any of %v", starts)
	}
	rule := func(a, b float64) float64 {
		if b < a {
			return -quad.Fixed(integrand.At, b, a, gaussPoints, quad.Legendre{}, 0)
		}
		return quad.Fixed(integrand.At, a, b, gaussPoints, quad.Legendre{}, 0)
	}
	var sides [2][]piece
	for side, direction := range []float64{-1, 1} {
		at, ended := starts[start], false
		var cover func(to float64, halvings int)
		cover = func(to float64, halvings int) {
			if ended = ended || len(sides[side]) >= maxPieces; ended || to == at {
				return
			}
			middle, value := (at+to)/2, f.At(at)
			left, right := rule(at, middle), rule(middle, to)
			miss := math.Abs(left + right - rule(at, to))
			size := math.Abs(value) + math.Abs(left) + math.Abs(right)
			// Where the integrand starts from 0 as a power, no piece is accurate relative to itself.
			onwards := math.Abs(rule(at, at+direction*firstLength)) / maxHalvings
			if halvings > 0 && !(miss <= tolerance*size || miss <= tolerance*onwards) {
				cover(middle, halvings-1)
				cover(to, halvings-1)
				return
			}
			sides[side] = append(sides[side], piece{pieceStart: min(at, to), pieceBase: at, pieceValue: value})
			at, ended = to, math.IsNaN(miss+value)
		}
		for length := firstLength; length <= farthest; length *= 2 {
			cover(starts[start]+direction*length, maxHalvings)
		}
		sides[side] = append(sides[side], piece{pieceStart: at, pieceValue: math.NaN()})
	}
	slices.Reverse(sides[0])
	return slices.Concat(sides[0], sides[1]), nil
}
