package kinetic

import (
	"cmp"

	"github.com/nonclassical/kinetic/model"
)

// Method is a way to a kinetic function.
type Method string

// The methods.
const (
	// MethodPDE solves Riemann problems by finite differences and reads their plateaus.
	MethodPDE Method = "pde"
	// MethodWave finds the travelling waves of the model, which are its exact values.
	MethodWave Method = "wave"
	// MethodBoth gives the points of both.
	MethodBoth Method = "both"
)

// FunctionRequest asks for points of a kinetic function. Only the model and
// the places to evaluate it (States, Speeds or Jumps) have no default.
//
// The model must be a scalar conservation law, or a p-system such as the fluid. A state of a
// p-system is a value of the field w that has the equation w_t = v_x: a volume or a strain.
type FunctionRequest struct {
	Model Model

	// States lists the values on one side of the shock.
	States []float64
	// Side says which that is: KnownLeft or KnownRight. By default it is the left, but the right for films and
	// for dispersion through u_xxt. A p-system has no default.
	Side Known `json:",omitempty"`
	// Speeds lists the wave speeds for a p-system. The PDE method picks Riemann data for each,
	// and reports the speed that it then measures. If that is another speed, the point is unresolved.
	Speeds []float64
	// Jumps lists the values of u_R − u_L for a p-system's PDE method, in place of Speeds.
	// The wave method then gives the model's wave nearest to each shock that was measured.
	Jumps []float64
	// TauLeft and TauRight are the specific volumes, or strains, that go with Jumps.
	// Left at zero, they are chosen on either side of the pressure's inflections.
	TauLeft, TauRight float64

	// Method is MethodBoth by default.
	Method Method
	// Orders lists the orders of the stencils, each of which gets its own points. If it is
	// empty the solver takes the cheapest scheme for Tol, or order 6 on a pinned mesh.
	Orders []int
	// RK is the order in time: 4 (the default), 6 or 8.
	RK int
	// Wide gives the third derivative the full order. The solver's own choice of scheme may be wide without it.
	Wide bool
	// Tol is the absolute error in the state that the PDE method refines to. The default is 1e-4.
	Tol float64
	// C, which is ε/h, or the spacing H pins the mesh, and the PDE method then gives
	// the scheme's own value. With both, and no ε in the model, ε is C·H.
	C, H float64

	// Progress, if set, is called as work ends, by one goroutine at a time.
	Progress func(done, total int)
}

// Given returns the name of the field whose values are the points' Minus and Plus, and the side on which States lie.
// Without States that is the left. For a request that is not valid it returns a guess.
func (r FunctionRequest) Given() (field string, side Known) {
	law, err := r.law(1)
	if err != nil {
		return r.Model.Fields()[0], cmp.Or(r.Side, KnownLeft)
	}
	return law.Model.Fields()[0], r.side(law)
}

func (r FunctionRequest) side(law *model.Law) Known {
	if r.Side == "" && law.GivesRightState() {
		return KnownRight
	}
	return cmp.Or(r.Side, KnownLeft)
}

// law builds the model, with defaultEps for an open ε, and returns it as one whose shocks have a kinetic function.
func (r FunctionRequest) law(defaultEps float64) (*model.Law, error) {
	m, err := r.Model.build(defaultEps)
	if err != nil {
		return nil, err
	}
	law, err := m.Law()
	if err != nil {
		return nil, badInput("equation",
			"has no kinetic function, which needs a scalar conservation law or a p-system: %v", err)
	}
	return law, nil
}

// PointKind says what was found at a point of a kinetic function.
type PointKind string

// The kinds of point.
const (
	// PointUndercompressive is an undercompressive shock.
	PointUndercompressive PointKind = "undercompressive"
	// PointClassical means that there is no undercompressive shock. For a scalar model
	// the states are those of the strongest classical shock, whose chord is a tangent.
	PointClassical PointKind = "classical"
	// PointUnresolved means that no value could be read. The point's Reason says why.
	PointUnresolved PointKind = "unresolved"
)

// Point is one value of a kinetic function, by one method and one scheme.
// A number that is not known is NaN.
type Point struct {
	// Input is the state, speed or jump that was asked for.
	Input float64
	// Method is MethodPDE or MethodWave.
	Method Method
	Kind   PointKind
	// Minus and Plus are u, or the volume or strain of a p-system, on the left and on the right of the shock.
	Minus, Plus float64
	Speed       float64
	// Dissipation is that of u²/2, or of a p-system's energy. It is negative where entropy is lost.
	Dissipation float64
	// ErrorEstimate bounds the error in the states that were found. For the PDE method it comes from
	// the runs alone. On a pinned mesh it is the uncertainty of the scheme's own value.
	ErrorEstimate float64
	// Branch counts the turning points of a travelling wave, where an input has several.
	Branch int

	// Resolved is false if the point is unresolved, misses Tol, or is the scheme's more than the model's.
	Resolved bool
	// Reason says why the point is unresolved or classical.
	Reason string
	// Warning says that a pinned mesh is too coarse, or made a shock that
	// the model does not have, and what resolution would settle it. It also
	// says when a point misses Tol, and repeats the warning of a [TravellingWave].
	Warning string

	// Order, RK and Wide name the scheme. They and the rest are zero for the wave method.
	Order, RK int
	Wide      bool
	// C is ε/h on the finest mesh, and H is its spacing.
	C, H float64
	// NodeSteps is the work of all the runs: nodes times Runge-Kutta steps.
	NodeSteps int64
	Backend   string
}
