package adaptive

import (
	"math"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// system is the finite-volume scheme on a moving mesh. With h a cell's width, ū its mean and v a face's velocity,
//
//	d(h·ū)/dt + [flux − v·u + damping·roughness] + ∫ rest = 0,
//
// where [·] is the difference between the cell's faces. The ghost cells are unknowns too, with the equations of
// the ends. A vector holds each field in turn, with a value for each cell.
type system struct {
	*equations
	domain [2]float64
	ends   [2]End
	ramp   *Ramp

	grid
	cells    int       // with the ghosts
	velocity []float64 // of each face
	t        float64

	u, rate     []expansion // of each field, and of its time derivative if its equation holds that
	atFaces     inputs
	inCells     inputs // at the Gauss points
	flux, means []float64
	slope       expansion
	// damping is the speed, for each field and face, that makes the scheme upwind. It is fixed during a step.
	damping [][]float64

	jacobian
}

func newSystem(p *Problem) (*system, error) {
	eq, err := newEquations(p.Model, p.Ends)
	if err != nil {
		return nil, err
	}
	s := &system{equations: eq, domain: p.Domain, ends: p.Ends, grid: grid{reach: eq.stencilReach()}}
	s.u, s.rate = make([]expansion, len(eq.fields)), make([]expansion, len(eq.fields))
	return s, nil
}

func (s *system) periodic() bool { return s.ends[0].Rule == scheme.Periodic }

func (s *system) length() float64 { return s.domain[1] - s.domain[0] }

func (s *system) field(vector []float64, f int) []float64 { return vector[f*s.cells : (f+1)*s.cells] }

// wrap brings a position into a periodic domain.
func (s *system) wrap(x float64) float64 {
	if !s.periodic() {
		return x
	}
	return x - s.length()*math.Floor((x-s.domain[0])/s.length())
}

// setMesh takes the widths of all cells, and the position of the domain's first face.
func (s *system) setMesh(widths []float64, origin float64) {
	s.cells = len(widths)
	s.set(widths)
	s.velocity = resize(s.velocity, s.cells)
	if !s.holdsX {
		return
	}
	from, to := s.faces()
	x := resize(s.atFaces[model.X], s.cells)
	inner := resize(s.inCells[model.X], len(gaussPoints)*s.cells)
	for i := from; i < to; i++ {
		x[i] = s.wrap(origin)
		for g, point := range gaussPoints {
			inner[len(gaussPoints)*i+g] = s.wrap(origin + point*widths[i])
		}
		origin += widths[i]
	}
	if x[to-1] = s.domain[1]; s.periodic() {
		x[to-1] = x[from]
	}
	s.atFaces[model.X], s.inCells[model.X] = x, inner
}

// reconstruct expands each field at the faces.
func (s *system) reconstruct(means []float64, t float64) {
	s.t = t
	for f := range s.fields {
		s.expand(s.field(means, f), s.terms, &s.u[f])
		for k, q := range s.u[f].q[:min(s.terms, scheme.MaxDerivative+1)] {
			s.atFaces[model.Jet(f, k)] = q
		}
	}
	if s.holdsT {
		s.atFaces[model.T] = resize(s.atFaces[model.T], s.cells)
		s.inCells[model.T] = resize(s.inCells[model.T], len(gaussPoints)*s.cells)
		fill(s.atFaces[model.T], t)
		fill(s.inCells[model.T], t)
	}
}

// reconstructRate expands u_t, at a fixed x, from the rate at which each cell gains mass.
func (s *system) reconstructRate(f int, gain []float64) {
	from, to := s.faces()
	widths, u, v, rate := s.widths(), &s.u[f], s.velocity, &s.rate[f]
	s.means = resize(s.means, s.cells)
	for j := range s.means {
		if s.means[j] = gain[j] / widths[j]; j >= from && j < to-1 {
			s.means[j] -= (v[j+1]*u.q[0][j+1] - v[j]*u.q[0][j]) / widths[j]
		}
	}
	s.join(s.means)
	s.expand(s.means, s.terms, rate)
	// Those means hold −v·u_x as a difference of face values. Exchanging it for the face's own u_x keeps the stencil
	// of a travelling front narrow.
	clear(s.means)
	for j := from; j < to-1; j++ {
		s.means[j] = (u.q[0][j+1] - u.q[0][j]) / widths[j]
	}
	s.join(s.means)
	s.expand(s.means, s.terms, &s.slope)
	if !s.periodic() {
		from, to = from+s.reach, to-s.reach
	}
	for k, q := range rate.q {
		for i := from; i < to; i++ {
			if q[i] += v[i] * s.slope.q[k][i]; k+1 < s.terms {
				q[i] -= v[i] * float64(k+2) * u.q[k+1][i]
			}
		}
	}
}

// prepare sets the inputs of a field's terms.
func (s *system) prepare(f int, gain []float64) {
	eq := &s.fields[f]
	if eq.holdsRate {
		s.reconstructRate(f, s.field(gain, f))
		for k, q := range s.rate[f].q[:min(s.terms, scheme.MaxDerivative+1)] {
			s.atFaces[model.Jet(model.Rate, k)] = q
		}
	}
	if eq.rest == nil {
		return
	}
	from, to := s.faces()
	for _, j := range eq.rest.jets {
		e := &s.rate[f]
		if j.field != model.Rate {
			e = &s.u[j.field]
		}
		values := resize(s.inCells[j.variable()], len(gaussPoints)*s.cells)
		for cell := from; cell < to-1; cell++ {
			width := s.widths()[cell]
			for g, point := range gaussPoints {
				values[len(gaussPoints)*cell+g] = (e.at(cell, point*width, j.order) + e.at(cell+1, (point-1)*width, j.order)) / 2
			}
		}
		s.inCells[j.variable()] = values
	}
}

// balance returns the residual of each equation, for the means that were reconstructed and a d(h·ū)/dt.
func (s *system) balance(residual, means, gain []float64) {
	from, to := s.faces()
	s.flux = resize(s.flux, s.cells)
	for f := range s.fields {
		s.prepare(f, gain)
		eq, flux := &s.fields[f], s.flux[from:to]
		u, rough := s.u[f].q[0][from:to], s.u[f].rough[from:to]
		velocity, damping := s.velocity[from:to], s.damping[f][from:to]
		for i := range flux {
			flux[i] = damping[i]*rough[i] - velocity[i]*u[i]
		}
		if eq.flux != nil {
			for i, value := range eq.flux.evaluate(&s.atFaces, from, to)[from:to] {
				flux[i] += value
			}
		}
		for side, face := range [2]int{from, to - 1} {
			if s.ends[side].closed(f) {
				s.flux[face] = 0
			}
		}
		out, own := s.field(residual, f)[from:to-1], s.field(gain, f)[from:to-1]
		for j := range out {
			out[j] = own[j] + (flux[j+1] - flux[j])
		}
		if eq.rest != nil {
			values := eq.rest.evaluate(&s.inCells, len(gaussPoints)*from, len(gaussPoints)*(to-1))
			for j := range out {
				out[j] += s.widths()[from+j] * dot(gaussWeights[:], values[len(gaussPoints)*(from+j):])
			}
		}
		s.endResiduals(f, s.field(residual, f), s.field(means, f))
	}
}
