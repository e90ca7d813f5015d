// Package kernels defines Backend, through which every Runge-Kutta step is
// taken, and the scalar reference that specifies what a backend computes.
// Programs that solve problems use the root package, which picks a backend.
package kernels

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// Backend advances batches of problems. It is safe for concurrent use.
type Backend interface {
	// Name returns the name by which a user asks for the backend.
	Name() string
	// Load copies the problems into the backend's own layout. They need have nothing in common.
	// The error for a model that the backend has no kernels for wraps [errors.ErrUnsupported].
	Load(problems []Problem) (Batch, error)
	// Close releases the backend, once its batches are closed.
	Close() error
}

// Batch is a set of loaded problems, for one goroutine at a time.
//
// On one backend, a problem's state depends only on its data and on the sequence
// of steps: not on the thread count, on the rest of the batch, on how the steps
// are split over calls, or on whether it was read and loaded again in between.
type Batch interface {
	// Advance takes strides[i] on problem i. A state that stops being finite is no error.
	Advance(strides []Stride) error
	// Bounds sets bounds[i] to what model.Measure gives for problem i.
	Bounds(bounds []model.Bounds) error
	// Read copies a problem's state into fields, which has the shape of its State.
	Read(problem int, fields [][]float64) error
	// Close releases the batch.
	Close() error
}

// Stride is a number of equal Runge-Kutta steps, which may be zero.
type Stride struct {
	Dt    float64
	Steps int
	// T is the time at its start, which only a model that depends on t reads. Each step adds Dt to it.
	T float64
}

// After returns what is left of s after some of its steps.
func (s Stride) After(steps int) Stride {
	for range steps {
		s.T += s.Dt
	}
	s.Steps -= steps
	return s
}

// Problem is a state on an even mesh, with the equation and the scheme that advance it.
type Problem struct {
	Model    *model.Model
	Scheme   scheme.Scheme
	Boundary scheme.Boundary
	H        float64
	State    [][]float64 // for each field, its value at each node
	// Origin is the x of the domain's left end, which only a model that depends on x reads.
	Origin float64
	// Ends, if set, gives each end its own rule or conditions, in place of Boundary, which must then be Fixed.
	// A backend imposes them through [Problem.Closure], or refuses to load the problem.
	Ends *boundary.Pair
	// Left and Right are the ghost states of a fixed boundary, for the first two fields. See [Problem.Ghosts].
	Left, Right           [2]float64
	laterLeft, laterRight [model.MaxFields - 2]float64
}

// Ghosts returns a field's values beyond the ends of a fixed boundary.
func (p *Problem) Ghosts(field int) (left, right float64) {
	l, r := p.ghosts(field)
	return *l, *r
}

// SetGhosts sets a field's values beyond the ends of a fixed boundary.
func (p *Problem) SetGhosts(field int, left, right float64) {
	l, r := p.ghosts(field)
	*l, *r = left, right
}

func (p *Problem) ghosts(field int) (left, right *float64) {
	if later := field - len(p.Left); later >= 0 {
		return &p.laterLeft[later], &p.laterRight[later]
	}
	return &p.Left[field], &p.Right[field]
}

// X returns the position of a node or a face, which may lie beyond the ends. A periodic mesh wraps round.
func (p *Problem) X(i int, place scheme.Place) float64 {
	if p.Boundary == scheme.Periodic {
		i, _ = p.Boundary.Source(i, p.Nodes())
	}
	// The conversion forbids a fused multiply-add, so that the mesh is the same on every processor.
	return p.Origin + float64((float64(i)+0.5*float64(1+place))*p.H)
}

// Nodes returns the size of the mesh.
func (p *Problem) Nodes() int { return len(p.State[0]) }

// PinEnds sets the ghost states to the states at the end nodes.
func (p *Problem) PinEnds() {
	for f, values := range p.State {
		p.SetGhosts(f, values[0], values[len(values)-1])
	}
}

// Validate reports whether a backend can load p. Without Ends, any mesh of one node or more will do.
func (p *Problem) Validate() error {
	if p.Model == nil {
		return errors.New("the problem has no model")
	}
	if err := p.Model.CheckScheme(p.Scheme); err != nil {
		return err
	}
	if p.Boundary < scheme.Fixed || p.Boundary > scheme.Periodic {
		return fmt.Errorf("unknown %v", p.Boundary)
	}
	if !(p.H > 0) || math.IsInf(p.H, 0) {
		return fmt.Errorf("the mesh spacing %g is not positive and finite", p.H)
	}
	if want := len(p.Model.Fields()); len(p.State) != want {
		return fmt.Errorf("the state has %d fields, and %s needs %d", len(p.State), p.Model.Name(), want)
	}
	if p.Nodes() == 0 {
		return errors.New("the mesh is empty")
	}
	if p.Ends != nil && p.Boundary != scheme.Fixed {
		return fmt.Errorf("a problem with Ends cannot also have the boundary %v", p.Boundary)
	}
	if _, err := p.Closure(); err != nil {
		return err
	}
	return CheckShape(p.State, len(p.State), p.Nodes())
}

// CheckShape reports whether fields holds count slices of the given number of nodes.
func CheckShape(fields [][]float64, count, nodes int) error {
	if len(fields) != count {
		return fmt.Errorf("got %d fields, want %d", len(fields), count)
	}
	for f, values := range fields {
		if len(values) != nodes {
			return fmt.Errorf("field %d has %d nodes, want %d", f, len(values), nodes)
		}
	}
	return nil
}

// CheckStrides reports whether strides suits a batch of the given number of problems.
func CheckStrides(strides []Stride, problems int) error {
	if len(strides) != problems {
		return fmt.Errorf("got %d strides for %d problems", len(strides), problems)
	}
	for i, s := range strides {
		if s.Steps < 0 || s.Steps > 0 && (!(s.Dt > 0) || math.IsInf(s.Dt, 0)) {
			return fmt.Errorf("problem %d cannot take %d steps of %g", i, s.Steps, s.Dt)
		}
	}
	return nil
}
