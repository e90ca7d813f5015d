package travel

import (
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonclassical/kinetic/internal/core/tail"
	"github.com/nonclassical/kinetic/model"
)

// A fourth-order equation may have two unstable directions, so that no single orbit is there to follow. Its waves
// are sought as a boundary-value problem: multiple shooting with projection boundary conditions (Beyn, IMA J. Numer.
// Anal. 10, 1990), solved by a damped Newton's method from a tanh. That finds simple fronts, and rules nothing out.

const frontDoubt = "its equation is of the fourth order, " +
	"for which the search can find a simple front, but not every wave"

const (
	// tailFolds is the number of e-foldings that each tail gets. The ends then err by the square of e⁻¹², 4e-11.
	tailFolds = 12
	// segmentFolds is how many a segment may give its fastest mode: Newton's method sees errors grow twentyfold.
	segmentFolds = 3
	// maxSegments keeps the dense solve of a Newton step to some hundredths of a second.
	maxSegments = 120
	// stepsPerFastest is the number of Runge-Kutta steps in 1/|λ| of the fastest mode, which then errs by 1e-9 a step.
	stepsPerFastest = 1.5
)

// phase is a value with its first three derivatives.
type phase [model.MaxWaveOrder]float64

// front is the boundary-value problem of a family's wave. Its unknowns are the phase at each node,
// with each derivative in units of the jump and the width, and last the family's parameter.
type front struct {
	search          *search
	family          family
	lo, hi          float64 // the range of the parameter
	unit            phase
	length          float64 // of a segment
	steps           int     // in a segment
	segments        int
	middle, growing int // the node at which the profile is halfway, and the number of unstable modes
}

// seekFronts starts Newton's method from a few chords of a stretch.
func (s *search) seekFronts(f family, parameters []float64) {
	const starts = 6
	lo, hi := parameters[0], parameters[len(parameters)-1]
	for i := range starts {
		p := &front{search: s, family: f, lo: lo, hi: hi}
		z := p.guess(parameters[(2*i+1)*len(parameters)/(2*starts)])
		if z == nil || !p.newton(z) {
			continue
		}
		// The mesh must suit the wave's own tails, and a second solve with half the step shows the error.
		if z = p.remeshed(z); z == nil || !p.newton(z) {
			continue
		}
		coarse := f.at(z[len(z)-1])
		if p.steps *= 2; p.newton(z) && p.accept(z, coarse) {
			return
		}
	}
}

// layOut chooses the mesh for a chord. It is false if the ends cannot be joined, or their scales lie too far apart.
func (p *front) layOut(c chord) bool {
	if !p.search.admits(c) {
		return false
	}
	h := newHeading(p.search.eq, c, false)
	left, right := h.linearised(c.left, h.fromExcess).Rates(), h.linearised(c.right, h.toExcess).Rates()
	p.growing = unstable(left)
	if len(left) != len(p.unit) || len(right) != len(left) || unstable(right) != p.growing || p.growing%len(left) == 0 {
		return false
	}
	middle := (c.left + c.right) / 2
	var fastest, steepest float64
	for _, rate := range slices.Concat(left, right, h.linearised(middle, h.sign*c.gapSlope(middle)).Rates()) {
		fastest, steepest = max(fastest, cmplx.Abs(rate)), max(steepest, math.Abs(real(rate)))
	}
	leaving, entering := left[len(left)-p.growing], right[len(right)-p.growing-1]
	// The slowest modes at the two ends give the front its width, and no segment is longer than that.
	width := 2 / max(cmplx.Abs(leaving), cmplx.Abs(entering))
	p.length = min(segmentFolds/steepest, width)
	before, after := math.Ceil(tailFolds/real(leaving)/p.length), math.Ceil(-tailFolds/real(entering)/p.length)
	if !(before+after <= maxSegments) {
		return false
	}
	p.middle, p.segments = int(before)+1, int(before+after)+2
	p.steps = int(math.Ceil(stepsPerFastest * max(fastest, 4/width) * p.length))
	for k := range p.unit {
		p.unit[k] = c.jump() / math.Pow(width, float64(k))
	}
	return true
}

func unstable(rates []complex128) (count int) {
	for _, rate := range rates {
		if real(rate) > 0 {
			count++
		}
	}
	return count
}

// guess lays out the mesh, and returns the unknowns of a tanh between the ends of a chord, or nil.
func (p *front) guess(parameter float64) (z []float64) {
	c := p.family.at(parameter)
	if !p.layOut(c) {
		return nil
	}
	half := math.Copysign(0.5, c.right-c.left)
	for i := range p.segments + 1 {
		t := math.Tanh(float64(i-p.middle) * p.length * p.unit[1] / p.unit[0])
		slope := half * (1 - t*t)
		z = append(z, (c.left+c.right)/2/p.unit[0]+half*t, slope, -2*t*slope, (6*t*t-2)*slope)
	}
	return append(z, parameter)
}

// remeshed carries a solution over to the mesh that suits its own chord.
func (p *front) remeshed(z []float64) []float64 {
	old, parameter := *p, z[len(z)-1]
	h, fresh := newHeading(p.search.eq, p.family.at(parameter), false), p.guess(parameter)
	for i := 0; fresh != nil && i <= p.segments; i++ {
		place := float64(i-p.middle)*p.length/old.length + float64(old.middle)
		if node, share := math.Modf(place); place >= 0 && int(node) < old.segments {
			y := old.cross(&h, old.node(z, int(node)), share*old.length, nil)
			for k := range y {
				fresh[len(y)*i+k] = y[k] / p.unit[k]
			}
		}
	}
	return fresh
}

func (p *front) node(z []float64, i int) (y phase) {
	for k := range y {
		y[k] = z[len(y)*i+k] * p.unit[k]
	}
	return y
}

// cross follows the equation over a length in equal steps, so that the result is smooth in y. It may visit each.
func (p *front) cross(h *heading, y phase, length float64, visit func(phase)) phase {
	var slopes [16]phase
	method, step := shotPair(), length/float64(p.steps)
	along := func(weights []weight) phase {
		at := y
		for _, w := range weights {
			for k := range at {
				at[k] += step * w.value * slopes[w.stage][k]
			}
		}
		return at
	}
	for range p.steps {
		for i, weights := range method.stages[:len(method.stages)-1] {
			at := along(weights)
			h.at[3] = at[3]
			slopes[i] = phase{at[1], at[2], at[3], h.highest(point{at[0], at[1], at[2]})}
		}
		if y = along(method.result); visit != nil {
			visit(y)
		}
	}
	return y
}

// residual returns the gaps between the segments, the conditions at the two ends, and the one that fixes the phase.
// It returns nil if the chord is not one that the mesh was laid out for.
func (p *front) residual(z []float64) (r []float64) {
	c := p.family.at(z[len(z)-1])
	if !p.search.admits(c) {
		return nil
	}
	h := newHeading(p.search.eq, c, false)
	for i := range p.segments {
		for k, value := range p.cross(&h, p.node(z, i), p.length, nil) {
			r = append(r, value/p.unit[k]-z[len(p.unit)*(i+1)+k])
		}
	}
	ends := p.endConditions(&h, z)
	if ends == nil {
		return nil
	}
	return append(r, ends...)
}

func (p *front) endConditions(h *heading, z []float64) []float64 {
	left, right := h.linearised(h.left, h.fromExcess).Rates(), h.linearised(h.right, h.toExcess).Rates()
	if len(left) != len(right) || unstable(left) != p.growing || unstable(right) != p.growing {
		return nil
	}
	// An offset is made of some modes alone if the product of their D − λ annihilates it.
	outside := func(node int, state float64, modes []complex128) (conditions []float64) {
		var y []complex128
		for _, value := range z[len(p.unit)*node:][:len(p.unit)] {
			y = append(y, complex(value, 0))
		}
		y[0] -= complex(state/p.unit[0], 0)
		for _, rate := range modes {
			for k := range len(y) - 1 {
				y[k] = y[k+1] - rate*complex(p.unit[0]/p.unit[1], 0)*y[k]
			}
			y = y[:len(y)-1]
		}
		for _, value := range y {
			conditions = append(conditions, real(value))
		}
		return conditions
	}
	stable := len(left) - p.growing
	return slices.Concat(outside(0, h.left, left[stable:]), outside(p.segments, h.right, right[:stable]),
		[]float64{z[len(p.unit)*p.middle] - (h.left+h.right)/2/p.unit[0]})
}

// jacobian takes difference quotients. A segment's gap depends only on its two nodes and the parameter.
func (p *front) jacobian(z, r []float64) *mat.Dense {
	const nudge = 1e-7 // about the root of the rounding error
	n, size := len(z), len(p.unit)
	j, h, gaps := mat.NewDense(n, n, nil), newHeading(p.search.eq, p.family.at(z[n-1]), false), size*p.segments
	for column, value := range z[:n-1] {
		node := column / size
		z[column] += nudge
		if node > 0 {
			j.Set(column-size, column, -1)
		}
		if node < p.segments {
			for k, end := range p.cross(&h, p.node(z, node), p.length, nil) {
				row := size*node + k
				j.Set(row, column, (end/p.unit[k]-z[row+size]-r[row])/nudge)
			}
		}
		if node == 0 || node == p.middle || node == p.segments {
			for k, condition := range p.endConditions(&h, z) {
				j.Set(gaps+k, column, (condition-r[gaps+k])/nudge)
			}
		}
		z[column] = value
	}
	moved := slices.Clone(z)
	change := math.Copysign(nudge*(p.hi-p.lo), (p.lo+p.hi)/2-z[n-1])
	moved[n-1] += change
	for row, value := range p.residual(moved) {
		j.Set(row, n-1, (value-r[row])/change)
	}
	return j
}

// newton improves z in place, and reports whether it converged. A step is halved until it lessens the residual.
func (p *front) newton(z []float64) bool {
	const (
		maxIterations, maxHalvings = 25, 6
		converged                  = 1e-11 // of the residual's norm, in units of the jump
	)
	norm := func(r []float64) float64 {
		if r == nil {
			return math.NaN()
		}
		return mat.Norm(mat.NewVecDense(len(r), r), 2)
	}
	r := p.residual(z)
	for i := 0; i < maxIterations && norm(r) > converged; i++ {
		var step mat.VecDense
		if step.SolveVec(p.jacobian(z, r), mat.NewVecDense(len(r), r)) != nil {
			return false
		}
		trial := make([]float64, len(z))
		for halvings := 0; ; halvings++ {
			for k := range z {
				trial[k] = z[k] - math.Ldexp(step.AtVec(k), -halvings)
			}
			if parameter := trial[len(z)-1]; parameter > p.lo && parameter < p.hi {
				if better := p.residual(trial); norm(better) < norm(r) {
					r = better
					copy(z, trial)
					break
				}
			}
			if halvings == maxHalvings {
				return false
			}
		}
	}
	return norm(r) <= converged
}

// accept records a solution if it is a front that is halfway only once, and that has settled at both ends.
func (p *front) accept(z []float64, coarse chord) bool {
	const settled = 1e-3 // of the jump; its square, times the tail's own decay, is then below the accuracy
	s, c := p.search, p.family.at(z[len(z)-1])
	h, profile, halfway := newHeading(s.eq, c, false), &Curve{}, 0
	draw := func(y phase) {
		if last := len(profile.X) - 1; last >= 0 &&
			(2*y[0] > c.left+c.right) != (2*profile.Value[last] > c.left+c.right) {
			halfway++
		}
		profile.add(float64(len(profile.X))*p.length/float64(p.steps), point{u: y[0], v: y[1]})
	}
	for i := range p.segments {
		p.cross(&h, p.node(z, i), p.length, draw)
	}
	w := Wave{Left: c.left, Right: c.right, Speed: c.speed, profile: profile}
	if halfway != 1 || w.Distance(p.node(z, 0)[0], p.node(z, p.segments)[0]) > settled*c.jump() || !s.wellPosed(c) {
		return false
	}
	left, right := h.linearised(c.left, h.fromExcess), h.linearised(c.right, h.toExcess)
	w.Width = min(2*left.Shortest(), 2*right.Shortest(), c.jump()/(2*profile.steepest()))
	w.Tail = max(left.Decay(tail.Left), right.Decay(tail.Right))
	w.Noise = max(noiseGrowth*c.blur(), w.Distance(coarse.left, coarse.right))
	s.waves = append(s.waves, w)
	return true
}
