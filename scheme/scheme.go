// Package scheme holds the discretisation: central stencils, their Fourier
// symbols, and explicit Runge-Kutta methods.
package scheme

import (
	"fmt"
	"slices"
)

// Orders lists the orders of the stencils.
var Orders = []int{4, 6, 8, 10}

// RKOrders lists the orders of the Runge-Kutta methods.
var RKOrders = []int{4, 6, 8}

// MaxRadius is the radius of the widest stencil.
const MaxRadius = 6

// Scheme names a discretisation.
type Scheme struct {
	Order int  // of D1 and D2; D3 has two orders less unless Wide
	RK    int  // order in time
	Wide  bool // D3 takes one more node on each side, and has the full order
}

// Validate reports whether s is one of the schemes on offer.
func (s Scheme) Validate() error {
	if !slices.Contains(Orders, s.Order) {
		return fmt.Errorf("the stencil order must be 4, 6, 8 or 10, not %d", s.Order)
	}
	if !slices.Contains(RKOrders, s.RK) {
		return fmt.Errorf("the Runge-Kutta order must be 4, 6 or 8, not %d", s.RK)
	}
	return nil
}

// Radius is the number of nodes that the widest stencil takes on each side.
func (s Scheme) Radius() int {
	if s.Wide {
		return s.Order/2 + 1
	}
	return s.Order / 2
}

func (s Scheme) String() string {
	name := fmt.Sprintf("order%d-rk%d", s.Order, s.RK)
	if s.Wide {
		name += "-wide"
	}
	return name
}

// Boundary is the rule that extends a state beyond the ends of the mesh.
type Boundary int

// The boundary rules.
const (
	Fixed    Boundary = iota // ghost nodes keep given states
	Outflow                  // ghost nodes copy the end node
	Periodic                 // ghost nodes copy the other end
)

// Boundaries lists every rule.
var Boundaries = []Boundary{Fixed, Outflow, Periodic}

func (b Boundary) String() string {
	switch b {
	case Fixed:
		return "fixed"
	case Outflow:
		return "outflow"
	case Periodic:
		return "periodic"
	}
	return fmt.Sprintf("boundary(%d)", int(b))
}

// Source returns the node whose value position i holds, on a mesh of n nodes.
// There is none for a ghost node of a fixed boundary.
func (b Boundary) Source(i, n int) (node int, ok bool) {
	switch {
	case i >= 0 && i < n:
		return i, true
	case b == Outflow:
		return min(max(i, 0), n-1), true
	case b == Periodic:
		return (i%n + n) % n, true
	}
	return 0, false
}
