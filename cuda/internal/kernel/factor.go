package kernel

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/nonclassical/kinetic/scheme"
)

// This file prepares, once for a problem, the constants of the solve in recurrence.go.

const (
	maxBand    = 5
	scanLevels = 8 // log₂ maxThreads
)

// matrix has rows of even length, so that a kernel can load its entries in pairs.
type matrix [maxBand][maxBand + 1]float64

// stretch is what some nodes with no right-hand side do to the carries.
type stretch struct {
	Pass matrix // from a carry that enters to the one that leaves at the far end
	Echo matrix // from the forward carry that enters to the backward one that leaves
}

// powers holds the passes of 1, 2, 4, … threads' work, as far as they are not negligible.
type powers struct {
	Pass      [scanLevels]matrix
	Levels, _ int64
}

// factors is a constant, symmetric operator as a kernel reads it.
type factors struct {
	Gain     float64
	Feedback [maxBand]float64
	Runs     powers
	// Closure maps the carries that leave the mesh when none enters to those that must enter, by direction.
	Closure [2][2]matrix
	// The rest is for a mesh of several tiles.
	Tile, LastTile    stretch
	Tiles             powers
	TilesPerThread, _ int64
}

var errNotPositive = errors.New("the operator on the time derivative is not positive")

func newFactors(op *operator, p *Plan) (*factors, error) {
	sum, band := op.band[op.radius], make([]float64, op.radius+1)
	floats.ScaleTo(band, 1/sum, op.band[op.radius:])
	factor, err := spectralFactor(band)
	if err != nil {
		return nil, err
	}
	f := &factors{Gain: 1 / (sum * factor[0] * factor[0]), TilesPerThread: int64(ceilDiv(p.Tiles, maxThreads))}
	feedback := f.Feedback[:op.radius]
	floats.ScaleTo(feedback, -1/factor[0], factor[1:])

	var node stretch
	copy(node.Pass[0][:], feedback)
	node.Echo[0] = node.Pass[0]
	for k := 1; k < op.radius; k++ {
		node.Pass[k][k-1] = 1
	}
	f.Runs = doublings(node.repeated(p.run).Pass)
	if p.staged {
		f.Tile, f.LastTile = node.repeated(p.tileNodes), node.repeated(p.Nodes-(p.Tiles-1)*p.tileNodes)
		f.Tiles = doublings(f.Tile.repeated(int(f.TilesPerThread)).Pass)
	}
	f.Closure, err = closure(feedback, node.repeated(p.Nodes), p.boundary)
	return f, err
}

// spectralFactor returns the l for which L(z)·L(1/z) is a symmetric row with the sum 1, where L(z) = Σ l[k]·z^k has
// no root in the unit disc. Newton's method starts from the factor of the nearest 1 − b·D₂ on three points.
func spectralFactor(band []float64) ([]float64, error) {
	n, b := len(band), 0.0
	for lag, weight := range band {
		b -= weight * float64(lag*lag)
	}
	l := make([]float64, n)
	l[0] = (1 + math.Sqrt(1+4*b)) / 2
	l[1] = -b / l[0]
	for range 50 {
		// L(1) = 1 stands in for the equation of the central weight, where a large b would swamp the 1.
		jacobian, residual := mat.NewDense(n, n, nil), mat.NewVecDense(n, nil)
		for j := range n {
			jacobian.Set(0, j, l[0])
		}
		residual.SetVec(0, l[0]*(floats.Sum(l)-1))
		for lag := 1; lag < n; lag++ {
			residual.SetVec(lag, floats.Dot(l[:n-lag], l[lag:])-band[lag])
			for j := range n - lag {
				jacobian.Set(lag, j, jacobian.At(lag, j)+l[j+lag])
				jacobian.Set(lag, j+lag, jacobian.At(lag, j+lag)+l[j])
			}
		}
		var step mat.VecDense
		if err := step.SolveVec(jacobian, residual); err != nil {
			break
		}
		floats.Sub(l, step.RawVector().Data)
		// The error is the square of the last step.
		if mat.Norm(&step, 1) < 1e-10*l[0] {
			return l, nil
		}
	}
	return nil, errNotPositive
}

// closure returns the map from the carries that leave a mesh when none enters, to those that the boundary lets in.
//
// The carries that enter are (y[-1], …, y[-r]) and (x[n], …, x[n+r-1]), and those that leave are
// (y[n-1], …, y[n-r]) and (x[0], …, x[r-1]). The rule is  entering = rule·leaving + self·entering,
// and the recurrences give  leaving = through·entering + what leaves when none enters.
func closure(feedback []float64, mesh stretch, boundary scheme.Boundary) (blocks [2][2]matrix, err error) {
	r := len(feedback)
	square := func() *mat.Dense { return mat.NewDense(2*r, 2*r, nil) }
	rule, system, through := square(), square(), square() // system is I - self
	for j := range r {
		system.Set(j, j, 1)
		system.Set(r+j, r+j, 1)
		for k := range r {
			through.Set(j, k, mesh.Pass[j][k])
			through.Set(r+j, k, mesh.Echo[j][k])
			through.Set(r+j, r+k, mesh.Pass[j][k])
		}
		if boundary == scheme.Periodic {
			rule.Set(j, j, 1)
			rule.Set(r+j, r+j, 1)
			continue
		}
		// y[i] = x[i] - Σ feedback[k]·x[i+1+k] at i = -1-j, where a ghost x is 0 or x[0].
		for k := -1; k < r; k++ {
			weight := 1.0
			if k >= 0 {
				weight = -feedback[k]
			}
			if node := k - j; node >= 0 || boundary == scheme.Outflow {
				column := r + max(node, 0)
				rule.Set(j, column, rule.At(j, column)+weight)
			}
		}
		if boundary == scheme.Outflow {
			// x[n+j] = x[n-1] = y[n-1] + Σ feedback[k]·x[n+k]
			rule.Set(r+j, 0, 1)
			floats.Sub(system.RawRowView(r + j)[r:], feedback)
		}
	}
	var loop, solution mat.Dense
	loop.Mul(rule, through)
	system.Sub(system, &loop)
	if err := solution.Solve(system, rule); err != nil {
		return blocks, errors.New("the operator on the time derivative is singular to rounding error on this mesh")
	}
	for row := range 2 * r {
		for column := range 2 * r {
			blocks[row/r][column/r][row%r][column%r] = solution.At(row, column)
		}
	}
	return blocks, nil
}

// doublings returns m, m², m⁴, … for as long as they can change a carry.
func doublings(m matrix) (p powers) {
	const negligible = 1e-20
	for ; p.Levels < scanLevels && m.largest() > negligible; p.Levels++ {
		p.Pass[p.Levels], m = m, m.times(m)
	}
	return p
}

// repeated returns count copies of s in a row.
func (s stretch) repeated(count int) stretch {
	if count == 1 {
		return s
	}
	half := s.repeated(count / 2)
	if count%2 == 1 {
		return half.then(half).then(s)
	}
	return half.then(half)
}

func (s stretch) then(right stretch) stretch {
	joined := stretch{Pass: s.Pass.times(right.Pass), Echo: s.Pass.times(right.Echo).times(s.Pass)}
	for row := range joined.Echo {
		floats.Add(joined.Echo[row][:], s.Echo[row][:])
	}
	return joined
}

func (m matrix) times(other matrix) (product matrix) {
	for row := range m {
		for k, entry := range m[row][:maxBand] {
			floats.AddScaled(product[row][:], entry, other[k][:])
		}
	}
	return product
}

func (m matrix) largest() (size float64) {
	for row := range m {
		size = max(size, floats.Norm(m[row][:], math.Inf(1)))
	}
	return size
}
