// Package formula represents a function of one variable, given as an expression
// or as a piecewise-linear table: a flux, a pressure law, or initial data.
// It evaluates it with exact derivatives, and compiles it for the backends.
package formula

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Formula is an immutable function of one variable.
type Formula struct {
	text  string
	root  *node  // nil for a table
	table *Table // nil for an expression
}

// Op is an operation of an expression or of a Program.
type Op int

// The operations that a Program may hold. Those from Add to Max take two operands.
const (
	Const Op = iota
	Add
	Sub
	Mul
	Div
	Min
	Max
	Abs
	Sqrt
	Exp
	Log
	Sin
	Cos
	Tanh

	// Compiling rewrites the rest.
	variable
	power
	cosh
)

type node struct {
	op    Op
	a, b  *node
	value float64
}

func constant(value float64) *node { return &node{op: Const, value: value} }

func (f *Formula) String() string { return f.text }

// Table returns the pieces of a piecewise-linear formula, or nil for an expression.
func (f *Formula) Table() *Table { return f.table }

// At returns f(x).
func (f *Formula) At(x float64) float64 {
	if f.table != nil {
		return f.table.At(x)
	}
	return f.root.at(x)
}

// Slope returns f′(x).
func (f *Formula) Slope(x float64) float64 { return f.Jet(x).Slope }

// Jet returns f with its first two derivatives. At a kink they are one-sided.
func (f *Formula) Jet(x float64) Jet {
	if f.table != nil {
		return Jet{Value: f.table.At(x), Slope: f.table.Slopes[f.table.piece(x)]}
	}
	return f.root.jet(x)
}

// SlopeRange returns the extremes of f′ over [lo, hi]: exactly for a table, and
// from samples for an expression, passing over points where it is not finite.
func (f *Formula) SlopeRange(lo, hi float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	if f.table != nil {
		for _, slope := range f.table.Slopes[f.table.piece(lo) : f.table.piece(hi)+1] {
			least, greatest = min(least, slope), max(greatest, slope)
		}
		return least, greatest
	}
	const intervals = 48
	for i := 0; i <= intervals; i++ {
		if slope := f.Slope(lo + (hi-lo)*float64(i)/intervals); finite(slope) {
			least, greatest = min(least, slope), max(greatest, slope)
		}
	}
	if least > greatest {
		return 0, 0
	}
	return least, greatest
}

// Integral returns the integral of f from a to b.
func (f *Formula) Integral(a, b float64) float64 {
	if f.table != nil {
		return f.table.integral(a, b)
	}
	whole := f.gauss(a, b)
	scale := math.Abs(whole) + math.Abs(b-a)*(math.Abs(f.At(a))+math.Abs(f.At(b)))
	const maxHalvings = 20
	return f.refineIntegral(a, b, whole, 1e-14*scale, maxHalvings)
}

var gaussNodes, gaussWeights = func() (nodes, weights [8]float64) {
	quad.Legendre{}.FixedLocations(nodes[:], weights[:], 0, 1)
	return nodes, weights
}()

func (f *Formula) gauss(a, b float64) float64 {
	sum := 0.0
	for i, t := range gaussNodes {
		sum += gaussWeights[i] * f.At(a+(b-a)*t)
	}
	return sum * (b - a)
}

func (f *Formula) refineIntegral(a, b, whole, tol float64, halvings int) float64 {
	mid := (a + b) / 2
	left, right := f.gauss(a, mid), f.gauss(mid, b)
	if halvings == 0 || !(math.Abs(left+right-whole) > tol) {
		return left + right
	}
	return f.refineIntegral(a, mid, left, tol, halvings-1) + f.refineIntegral(mid, b, right, tol, halvings-1)
}

func finite(x float64) bool { return !math.IsNaN(x) && !math.IsInf(x, 0) }
