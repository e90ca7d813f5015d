package cpu

import "github.com/nonclassical/kinetic/scheme"

// arguments holds the number of rows, then the places in the arena of the
// constants and of each array. The generator says what each kernel expects.
type arguments = [12]int

// kernel is a generated loop over rows.
type kernel struct {
	run func(arena []float64, args *arguments)
	// warmUp is the number of rows before the first that it needs to fill its registers.
	// It writes rubbish to those rows of its output.
	warmUp int
	// overrun is the number of rows after the last that it may read and write, since it takes overrun+1 at a time.
	overrun int
	// arithmetic is that of one pass of its loop.
	arithmetic arithmetic
}

type byRadius [scheme.MaxRadius + 1]kernel

// kernelSet holds every kernel for one instruction set.
type kernelSet struct {
	lanes int

	// A stage sets out = base + scale·R(in), and a close also forms the base that ends a step of RK4.
	cubicStage, cubicClose, cubicStoredStage, cubicStoredClose byRadius
	filmStage, filmClose, filmFlux, filmStoredFlux             byRadius
	fluidStage, fluidClose, fluidStress                        byRadius
	// These do in one pass what otherwise takes two. A set has them where they fit in its registers.
	wholeFilmStage, wholeFilmClose, wholeFluidStage, wholeFluidClose byRadius

	camassaHolmRate, forwardSweep, backwardSweep, joinLanes, correctAndUpdate byRadius

	// These are by the half-width of a band that varies. A set with one lane has none.
	fillRecords, eliminate, substitute, addSolution [10]kernel

	closingBase, ghosts kernel
	combine             [7]kernel // by the number of slopes

	multiply, divide, minimum, maximum        kernel
	abs, sqrt, exp, log, sin, cos, tanh       kernel
	fill, reciprocal, firstHinges, moreHinges kernel
	step, mask, expTimes                      kernel    // a set may lack these
	polynomial, ratio                         [8]kernel // by degree
	// polynomialTimes is P(a)·b, and polynomialTimesPlus is P(a)·b + Q(a), from degree 2.
	polynomialTimes, polynomialTimesPlus [5]kernel // by degree

	// These are by the number of summands besides the products.
	sumWith0Products, sumWith1Products, sumWith2Products [4]kernel
	// Stencils are by the number of pairs of points. A set has all of addOdd and addEven, and the usual of the rest.
	interpolate, odd, addOdd, addEven, addOddOdd, addEvenOdd [scheme.MaxRadius + 2]kernel
	addOddOfProduct, addEvenOfSum                            [scheme.MaxRadius + 2]kernel
}
