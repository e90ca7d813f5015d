// Package formula reads, differentiates and evaluates expressions, and compiles them for the backends.
//
// An [Expr] is an expression in several variables, such as a term of an equation. A [Formula] is a function
// of one, given as an expression or as a piecewise-linear table: a flux, a pressure law, or initial data.
package formula

import (
	"math"

	"gonum.org/v1/gonum/integrate/quad"
)

// Formula is an immutable function of one variable.
type Formula struct {
	text  string
	root  *Expr  // nil for a table
	table *Table // nil for an expression

	asTyped bool // it must not be multiplied out
}

// Formula returns an expression in one variable, whichever that is, as a function that prints as text.
func (e *Expr) Formula(text string) *Formula {
	if f, ok := e.function.(*Formula); ok && e.a.op == Variable {
		return f
	}
	return &Formula{text: text, root: e.Inlined().Substitute(func(int) *Expr { return Var(0) })}
}

// Inlined returns e with each call of a Formula that is an expression written out.
func (e *Expr) Inlined() *Expr {
	e = e.Map((*Expr).Inlined)
	if f, ok := e.function.(*Formula); ok && f.root != nil {
		return f.root.Substitute(func(int) *Expr { return e.a })
	}
	return e
}

func (f *Formula) derivative(argument *Expr) *Expr {
	if f.table != nil {
		return Of(&tableSlope{f.table}, argument)
	}
	return f.root.Partial(0).Substitute(func(int) *Expr { return argument })
}

func (f *Formula) String() string { return f.text }

// Table returns the pieces of a piecewise-linear formula, or nil for an expression.
func (f *Formula) Table() *Table { return f.table }

// At returns f(x).
func (f *Formula) At(x float64) float64 {
	if f.table != nil {
		return f.table.At(x)
	}
	return f.root.At([]float64{x})
}

// Slope returns f′(x).
func (f *Formula) Slope(x float64) float64 { return f.Jet(x).Slope }

// Jet returns f with its first two derivatives. At a kink they are one-sided.
func (f *Formula) Jet(x float64) Jet {
	if f.table != nil {
		return Jet{Value: f.table.At(x), Slope: f.table.Slopes[f.table.piece(x)]}
	}
	jet := f.root.jet(x)
	if math.IsNaN(jet.Slope) && finite(jet.Value) {
		return f.jetBeside(x, jet)
	}
	return jet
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
