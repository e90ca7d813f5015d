package adaptive

// A face's stencil has reach cells on each side, and the mesh has as many ghost cells beyond each end.
const (
	usualReach = 4
	maxReach   = 5
	maxStencil = 2 * maxReach
)

// grid reconstructs a function from its means over cells of any widths. Cell j lies between faces j and j+1.
//
// At each face, the primitive U of the function is interpolated over the stencil in Newton's form, as in ENO
// schemes but always centred. The result is the Taylor coefficients q of U: with y the distance from the face,
// U = Σ q[k]·y^(k+1), so that the k-th derivative of the function is (k+1)!·q[k].
type grid struct {
	reach       int
	spans       [][]float64 // spans[m][j] is the width of the m+1 cells from j on
	inverses    [][]float64 // of spans
	differences [][]float64 // the divided differences of U, laid out as spans is
	// bias turns a face's highest divided difference into the change in its value that a shift of the stencil makes.
	bias []float64
}

// expansion holds the Taylor coefficient q[k] of each face, and the roughness: bias times the highest difference.
type expansion struct {
	q     [][]float64
	rough []float64
}

func (g *grid) widths() []float64 { return g.spans[0] }

// faces returns the range [from, to) of the faces that have a whole stencil: those of the domain.
func (g *grid) faces() (from, to int) { return g.reach, len(g.spans[0]) - g.reach + 1 }

func (g *grid) set(widths []float64) {
	n, stencil := len(widths), 2*g.reach
	g.spans, g.inverses = resizeRows(g.spans, stencil, n), resizeRows(g.inverses, stencil, n)
	g.differences, g.bias = resizeRows(g.differences, stencil, n), resize(g.bias, n)
	copy(g.spans[0], widths)
	for m := 1; m < stencil; m++ {
		added := widths[m:]
		span, inverse, shorter := g.spans[m][:len(added)], g.inverses[m][:len(added)], g.spans[m-1][:len(added)]
		for j, width := range added {
			span[j] = shorter[j] + width
			inverse[j] = 1 / span[j]
		}
	}
	from, to := g.faces()
	bias := g.bias[from:to]
	for i, whole := range g.spans[stencil-1][:len(bias)] {
		bias[i] = whole / 2
	}
	for m := 1; m < g.reach; m++ {
		right, left := g.spans[m-1][from:][:len(bias)], g.spans[m-1][from-m:][:len(bias)]
		for i := range bias {
			bias[i] *= right[i] * left[i]
		}
	}
}

// node returns the distances from face `from`, and those after it, to the l-th node of Newton's form, and their
// sign. The nodes are the face itself, and then in turn the next on the right and on the left.
func (g *grid) node(l, from int) (distances []float64, sign float64) {
	if l%2 == 1 {
		return g.spans[l/2][from:], 1
	}
	return g.spans[l/2-1][from-l/2:], -1
}

// expand finds the first terms of each face's expansion.
func (g *grid) expand(means []float64, terms int, e *expansion) {
	stencil := 2 * g.reach
	e.q, e.rough = resizeRows(e.q, terms, len(means)), resize(e.rough, len(means))
	copy(g.differences[0], means)
	for m := 1; m < stencil; m++ {
		out := g.differences[m][:len(means)-m]
		left, right, inverse := g.differences[m-1][:len(out)], g.differences[m-1][1:][:len(out)], g.inverses[m][:len(out)]
		for j := range out {
			out[j] = (right[j] - left[j]) * inverse[j]
		}
	}
	from, to := g.faces()
	highest := g.differences[stencil-1][:to-from]
	for i, bias := range g.bias[from:to] {
		e.rough[from+i] = bias * highest[i]
	}
	// Horner's rule on polynomials: Q ← c + (y − z)·Q.
	copy(e.q[0][from:to], highest)
	for l, degree := stencil-1, 0; l >= 1; l, degree = l-1, degree+1 {
		distances, sign := g.node(l, from)
		if degree+1 < terms {
			copy(e.q[degree+1][from:to], e.q[degree][from:to])
		}
		for k := min(degree, terms-1); k > 0; k-- {
			hornerStep(e.q[k][from:to], e.q[k-1][from:], distances, sign)
		}
		hornerStep(e.q[0][from:to], g.differences[l-1][from-l/2:], distances, sign)
	}
}

func hornerStep(q, lower, distances []float64, sign float64) {
	lower, distances = lower[:len(q)], distances[:len(q)]
	if sign > 0 {
		for i := range q {
			q[i] = lower[i] - distances[i]*q[i]
		}
		return
	}
	for i := range q {
		q[i] = lower[i] + distances[i]*q[i]
	}
}

// at returns the coefficient q[order] at an offset from a face. The expansion must be whole.
func (e *expansion) at(face int, offset float64, order int) (q float64) {
	for k := len(e.q) - 1; k >= order; k-- {
		q = q*offset + binomials[k+1][order+1]*e.q[k][face]
	}
	return q
}

var binomials = func() (b [maxStencil + 1][maxStencil + 1]float64) {
	for n := range b {
		b[n][0] = 1
		for k := 1; k <= n; k++ {
			b[n][k] = b[n-1][k-1] + b[n-1][k]
		}
	}
	return b
}()

// weights returns the derivatives of Σ a[k]·q[k] + rough·roughness in the mean of each cell of a face's stencil,
// where q is taken at an offset from the face. It is expand run backwards.
func (g *grid) weights(face int, offset float64, a []float64, rough float64) (w [maxStencil]float64) {
	stencil := 2 * g.reach
	var (
		basis  [maxStencil + 1]float64
		newton [maxStencil]float64
	)
	basis[0], basis[1] = offset, 1
	for m := range stencil {
		if m > 0 {
			shift := offset
			if m%2 == 1 {
				shift -= g.spans[m/2][face]
			} else {
				shift += g.spans[m/2-1][face-m/2]
			}
			for k := len(a); k > 0; k-- {
				basis[k] = basis[k-1] + shift*basis[k]
			}
			basis[0] *= shift
		}
		for k, coefficient := range a {
			newton[m] += coefficient * basis[k+1]
		}
	}
	newton[stencil-1] += rough * g.bias[face]
	for m := stencil - 1; m > 0; m-- {
		w[g.reach-(m+1)/2] += newton[m]
		g.spread(w[:stencil-m+1], m, face-g.reach)
	}
	w[g.reach] += newton[0]
	return w
}

// spread turns weights on the differences of a level, from a cell on, into one more on those of the level below.
func (g *grid) spread(w []float64, level, cell int) {
	carried := 0.0
	for j, inverse := range g.inverses[level][cell:][:len(w)-1] {
		scaled := w[j] * inverse
		w[j], carried = carried-scaled, scaled
	}
	w[len(w)-1] = carried
}

// excess returns the integral of the function less its mean, from a cell's left face to a distance from it.
// Inside a cell the function is the mean of the polynomials of its two faces, so it keeps the cell's mass.
func (e *expansion) excess(cell int, width, mean, distance float64) float64 {
	var left, right float64
	for k := len(e.q) - 1; k >= 0; k-- {
		left, right = left*distance+e.q[k][cell], right*(distance-width)+e.q[k][cell+1]
	}
	return (distance*(left-mean) + (distance-width)*(right-mean)) / 2
}

// value returns the function at a distance from a cell's left face.
func (e *expansion) value(cell int, width, distance float64) float64 {
	return (e.at(cell, distance, 0) + e.at(cell+1, distance-width, 0)) / 2
}

// The Gauss-Legendre rule with three points, on [0, 1].
var (
	gaussPoints  = [...]float64{0.1127016653792583, 0.5, 0.8872983346207417}
	gaussWeights = [...]float64{5.0 / 18, 8.0 / 18, 5.0 / 18}
)
