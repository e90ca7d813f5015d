package adaptive

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// jacobian holds the derivatives of the residual in ū, and in dū/dt, as band matrices. Their unknowns go cell by
// cell. A periodic domain is folded in two, so that its ends are neighbours and the matrices stay banded.
type jacobian struct {
	unknowns, half  int
	slots           []int // the first unknown of each cell
	stiffness, mass []float64

	// coefficients holds the derivatives of the term in hand in each jet, and orders how many of them each field has.
	coefficients [model.Rate + 1][scheme.MaxDerivative + 2]float64
	orders       [model.Rate + 1]int

	// higherSpeeds holds, for each face, the speed that derivatives in the flux give to the mesh's short waves.
	higherSpeeds []float64
}

// share is a row, and how much of a term goes into it.
type share struct {
	cell   int
	factor float64
}

// clearJacobian numbers the unknowns of the mesh, and makes both matrices 0.
func (s *system) clearJacobian() {
	fields, cells, half := len(s.fields), s.cells, s.reach+s.mostConditions
	s.slots = resize(s.slots, s.cells)
	for j := range s.slots {
		s.slots[j] = j * fields
	}
	if s.periodic() {
		cells, half = s.cells-2*s.reach, 2*s.reach
		for j := range s.slots {
			i := (j - s.reach + cells) % cells
			s.slots[j] = min(2*i, 2*(cells-i)-1) * fields
		}
	}
	s.unknowns, s.half = cells*fields, (half+1)*fields-1
	s.stiffness, s.mass = resize(s.stiffness, s.unknowns*(2*s.half+1)), resize(s.mass, s.unknowns*(2*s.half+1))
	clear(s.stiffness)
	clear(s.mass)
}

// add adds to the row of field f in a cell, in the columns of field g from the cell `first` on.
func (s *system) add(matrix []float64, f, cell, g, first int, factor float64, weights []float64) {
	row := matrix[(s.slots[cell]+f)*2*s.half+s.half+g:]
	for i, slot := range s.slots[first:][:len(weights)] {
		row[slot] += factor * weights[i]
	}
}

// gather takes a term's derivatives at a point. The mesh's motion near a face turns those in u_t into ones in u.
func (s *system) gather(t *term, point, f, face int) {
	for field, orders := range s.orders {
		clear(s.coefficients[field][:orders])
		s.orders[field] = 0
	}
	if t == nil {
		return
	}
	for i, j := range t.jets {
		slope := t.slopes[i][point]
		s.coefficients[j.field][j.order] += slope
		s.orders[j.field] = max(s.orders[j.field], j.order+1)
		if j.field == model.Rate {
			s.coefficients[f][j.order+1] -= slope * s.velocity[face] * float64(j.order+2)
			s.orders[f] = max(s.orders[f], j.order+2)
		}
	}
}

// scatter adds what was gathered to rows of field f, through the stencil of a face.
func (s *system) scatter(f, face int, offset, damping float64, rows ...share) {
	for field, orders := range s.orders {
		if orders == 0 {
			continue
		}
		matrix, column, rough := s.stiffness, field, 0.0
		switch field {
		case model.Rate:
			matrix, column = s.mass, f
		case f:
			rough = damping
		}
		w := s.weights(face, offset, s.coefficients[field][:orders], rough)
		for _, row := range rows {
			s.add(matrix, f, row.cell, column, face-s.reach, row.factor, w[:2*s.reach])
		}
	}
}

// linearise finds the damping and the Jacobian at the state that was reconstructed, from the equations' derivatives.
func (s *system) linearise(gain []float64) {
	s.clearJacobian()
	from, to := s.faces()
	for f, eq := range s.fields {
		s.prepare(f, gain)
		if eq.flux != nil {
			eq.flux.differentiate(&s.atFaces, from, to)
		}
		if eq.rest != nil {
			eq.rest.differentiate(&s.inCells, len(gaussPoints)*from, len(gaussPoints)*(to-1))
		}
		s.lineariseEnds(f)
	}
	s.chooseDamping()
	for f, eq := range s.fields {
		s.lineariseFlux(f)
		for cell := from; cell < to-1; cell++ {
			width := s.widths()[cell]
			s.mass[(s.slots[cell]+f)*(2*s.half+1)+s.half] += width
			for g := 0; eq.rest != nil && g < len(gaussPoints); g++ {
				for side := range 2 {
					s.gather(eq.rest, len(gaussPoints)*cell+g, f, cell+side)
					s.scatter(f, cell+side, (gaussPoints[g]-float64(side))*width, 0, share{cell, gaussWeights[g] * width / 2})
				}
			}
		}
	}
}

func (s *system) lineariseFlux(f int) {
	from, to := s.faces()
	for face := from; face < to; face++ {
		both := [2]share{{face - 1, 1}, {face, -1}}
		rows := both[:]
		switch {
		case face == from && s.ends[0].closed(f), face == to-1 && s.ends[1].closed(f):
			continue
		case face == from:
			rows = both[1:]
		case face == to-1:
			rows = both[:1]
		}
		s.gather(s.fields[f].flux, face, f, face)
		s.coefficients[f][0] -= s.velocity[face]
		s.orders[f] = max(s.orders[f], 1)
		s.scatter(f, face, 0, s.damping[f][face], rows...)
	}
}

// dampedWavenumber, over a cell's width, is where the damping takes the speed of dispersive waves. Waves that short
// are no longer resolved.
const dampedWavenumber = 1.5

// Where the mesh is graded a stencil leans to its finer side. For a wave that runs into the fine cells that is
// downwind, and unstable. So the damping and its wavenumber rise by these multiples of how lopsided the stencil is:
// the difference of its halves' widths over their sum.
const lopsidedDamping, lopsidedWavenumber = 10, 3

// speedMatrix bounds the speed at which each field's short waves drive each other field.
type speedMatrix [model.MaxFields][model.MaxFields]float64

// The parts of the flux that speeds are summed over.
const (
	advective  = iota // the terms without derivatives
	undamped          // those of even order, which include them
	everyOrder        // all
)

// chooseDamping sets the damping as in the local Lax-Friedrichs flux: to a bound on the speeds, relative to the mesh,
// that the odd derivatives give to short waves. Even derivatives damp those waves themselves.
func (s *system) chooseDamping() {
	from, to := s.faces()
	fields := len(s.fields)
	s.damping, s.higherSpeeds = resizeRows(s.damping, fields, s.cells), resize(s.higherSpeeds, s.cells)
	sign := float64(1 - 2*(s.reach%2))
	var (
		speeds  [everyOrder + 1]speedMatrix
		inertia [model.MaxFields]float64
	)
	for face := from; face < to; face++ {
		cell, left, right := min(face, to-2), s.spans[s.reach-1][face-s.reach], s.spans[s.reach-1][face]
		lopsided := math.Abs(right-left) * s.inverses[2*s.reach-1][face-s.reach]
		wavenumber := (dampedWavenumber + lopsidedWavenumber*lopsided) * 2 * s.inverses[1][face-1]
		for f, eq := range s.fields {
			inertia[f] = 1
			for part := range speeds {
				speeds[part][f] = [model.MaxFields]float64{}
			}
			if eq.rest != nil {
				s.gather(eq.rest, len(gaussPoints)*cell+1, f, face)
				inertia[f] += s.coefficients[model.Rate][0]
				s.addSpeeds(&speeds, f, 1, wavenumber, inertia[f])
			}
			s.gather(eq.flux, face, f, face)
			s.coefficients[f][0] -= s.velocity[face]
			s.orders[f] = max(s.orders[f], 1)
			s.addSpeeds(&speeds, f, 0, wavenumber, inertia[f])
		}
		fastest := (1 + lopsidedDamping*lopsided) * spectralRadius(&speeds[undamped], fields)
		for f := range fields {
			s.damping[f][face] = sign * inertia[f] * fastest
		}
		s.higherSpeeds[face] = spectralRadius(&speeds[everyOrder], fields) - spectralRadius(&speeds[advective], fields)
	}
	for f := 0; s.periodic() && f < fields; f++ {
		s.damping[f][to-1] = s.damping[f][from]
	}
}

// addSpeeds adds the phase speeds that the gathered coefficients give to field f. Those of an order are advective.
func (s *system) addSpeeds(speeds *[everyOrder + 1]speedMatrix, f, first int, wavenumber, inertia float64) {
	for g := range s.fields {
		power := 1 / math.Abs(inertia)
		for order := first; order < s.orders[g]; order++ {
			speed := math.Abs(s.coefficients[g][order]) / factorials[order+1] * power
			if speeds[everyOrder][f][g] += speed; (order-first)%2 == 0 {
				speeds[undamped][f][g] += speed
			}
			if power *= wavenumber; order == first {
				speeds[advective][f][g] += speed
			}
		}
	}
}

// spectralRadius estimates that of a matrix with no negative entry, from its diagonal and the cycles off it.
// Unlike a norm, it does not depend on the units of the fields.
func spectralRadius(matrix *speedMatrix, n int) float64 {
	if n == 1 {
		return matrix[0][0]
	}
	var diagonal, cycles float64
	for i := range n {
		diagonal, matrix[i][i] = max(diagonal, matrix[i][i]), 0
	}
	if n == 2 {
		return diagonal + math.Sqrt(matrix[0][1]*matrix[1][0])
	}
	power := *matrix
	for length := 2.0; length <= float64(n); length++ {
		var (
			next  speedMatrix
			trace float64
		)
		for i := range n {
			for j := range n {
				for k := range n {
					next[i][j] += power[i][k] * matrix[k][j]
				}
			}
			trace += next[i][i]
		}
		power, cycles = next, max(cycles, math.Pow(trace/length, 1/length))
	}
	return diagonal + cycles
}
