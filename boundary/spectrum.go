package boundary

import (
	"errors"
	"math"
	"math/cmplx"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// probeNodes is the size of the mesh on which a closure's eigenvalues are found. A mode that an end
// makes dies away within a few nodes, and a reflection that gains shows the more, the shorter the mesh is.
const probeNodes = 24

// trial is what the eigenvalues of the frozen equations say of a design.
type trial struct {
	growth    float64 // the largest real part, over the largest modulus
	stepShare float64 // of the interior's stable step, at which the Runge-Kutta method is stable
}

func (t trial) worse(other trial) trial {
	return trial{max(t.growth, other.growth), min(t.stepShare, other.stepShare)}
}

// chooseFit takes the first design that is stable and costs little of the step, or failing that the least unstable.
// It must also suit finer meshes, so that refining a mesh does not lead to a less accurate design.
func (e *Edge) chooseFit(states [][]float64) error {
	const (
		noGrowth  = 1e-6 // rounding in a double eigenvalue
		goodShare = 0.9
		// Where the equations themselves let a ripple grow, every design shows about the same growth.
		sameGrowth = 1.5
	)
	var (
		fits   [][]extension
		trials []trial
		shares []float64 // of the step, on this mesh
		h, far = e.closure.h, e.opposite(states[0])
	)
	for _, d := range designs {
		fit, err := e.probe(d, h, far)
		if err != nil {
			continue
		}
		t := fit.try(states[0])
		ownShare := t.stepShare
		for _, refinement := range []float64{2, 4, 8, 1024} {
			if finer, err := e.probe(d, h/refinement, far); err == nil {
				t = t.worse(finer.try(states[0]))
			}
		}
		for _, state := range states[1:] {
			// The conditions need not suit the other states, which only the step allows for.
			ownShare = min(ownShare, probe{h, fit.ends[:1]}.try(state).stepShare)
		}
		t.stepShare = min(t.stepShare, ownShare)
		t.growth, shares = max(t.growth, noGrowth), append(shares, ownShare)
		fits, trials = append(fits, fit.ends[0].extensions), append(trials, t)
		if t.growth == noGrowth && t.stepShare >= goodShare {
			break
		}
	}
	if len(fits) == 0 {
		return errors.New("no polynomial can be fitted to the conditions")
	}
	least := math.Inf(1)
	for _, t := range trials {
		least = min(least, t.growth)
	}
	best := -1
	for i, t := range trials {
		if t.growth <= sameGrowth*least && (best < 0 || goodShare*t.stepShare > trials[best].stepShare ||
			t.stepShare >= goodShare && trials[best].stepShare < goodShare) {
			best = i
		}
	}
	e.extensions, e.stepShare = fits[best], shares[best]
	return nil
}

// probe is a short mesh with an end on trial. Its far end, if it has none of its own, holds 0 beyond it.
type probe struct {
	h    float64
	ends []probeEnd
}

type probeEnd struct {
	*Edge
	extensions []extension
}

// opposite returns the other edge if it can close a probe at a state. Waves that go to and fro are only seen with it.
func (e *Edge) opposite(state []float64) *Edge {
	other := e.closure.Edges[1-e.end.Side]
	count := len(other.end.Conditions) - other.end.implied
	if other.end.Parity == nil {
		count += len(other.end.Sealed)
	}
	need, _ := decayingModes(e.closure.model.Frozen(state, e.end.X, 0), len(state), other.end.Side)
	if other.end.Rule == Fixed || other.end.Rule == Outflow || count != need {
		return nil
	}
	return other
}

func (e *Edge) probe(d design, h float64, far *Edge) (p probe, err error) {
	p.h = h
	for _, edge := range []*Edge{e, far} {
		if edge == nil {
			break
		}
		var extensions []extension
		if !edge.end.fitted() {
			extensions = edge.copies()
		} else if extensions, err = edge.fit(d, h); err != nil {
			return p, err
		}
		p.ends = append(p.ends, probeEnd{edge, extensions})
	}
	return p, nil
}

// try finds the eigenvalues at a state.
func (p probe) try(state []float64) trial {
	c, h := p.ends[0].closure, p.h
	operator, explicit := p.matrices(c.model.Frozen(state, p.ends[0].end.X, 0))
	var (
		rates mat.Dense
		eigen mat.Eigen
	)
	if !finite(mat.Sum(explicit)+mat.Sum(operator)) || mat.Norm(explicit, 1) == 0 {
		return trial{stepShare: 1}
	}
	if err := rates.Solve(operator, explicit); err != nil {
		// A singular operator is the equations' own: it is refused when the data is checked.
		if _, nearly := errors.AsType[mat.Condition](err); !nearly || !finite(mat.Sum(&rates)) {
			return trial{stepShare: 1}
		}
	}
	if !eigen.Factorize(&rates, mat.EigenNone) {
		return trial{growth: 1, stepShare: 1}
	}
	b := model.Bounds{Finite: true}
	copy(b.Min[:], state)
	copy(b.Max[:], state)
	t, step, radius := trial{stepShare: 1}, c.model.Step(c.scheme, h, b), 0.0
	for _, rate := range eigen.Values(nil) {
		t.growth, radius = max(t.growth, real(rate)), max(radius, cmplx.Abs(rate))
		if finite(step) {
			z := complex(step*min(real(rate), 0), step*imag(rate))
			t.stepShare = min(t.stepShare, stableShare(c.scheme.Tableau(), z))
		}
	}
	t.growth /= max(radius, math.SmallestNonzeroFloat64)
	return t
}

// stableShare returns how much of z = λ·dt lies in a Runge-Kutta method's region of stability.
func stableShare(tableau scheme.Tableau, z complex128) float64 {
	// The room is for states between those that are tried. The interior's own eigenvalues need none.
	const room, cut = 1.05, 0.98
	size := cmplx.Abs(z)
	if size <= tableau.DiscLimit {
		return 1
	}
	share := min(1, 2*tableau.RealLimit/size)
	for share*size*room > tableau.DiscLimit && amplification(tableau, z*complex(share*room, 0)) > 1 {
		share *= cut
	}
	return share
}

func amplification(tableau scheme.Tableau, z complex128) float64 {
	var stages [scheme.MaxStages + 1]complex128
	for i, weights := range append(slices.Clip(tableau.A), tableau.B) {
		stages[i] = 1
		for j, weight := range weights {
			stages[i] += z * complex(weight, 0) * stages[j]
		}
	}
	return cmplx.Abs(stages[len(tableau.B)])
}

// matrices returns the two sides of operator·U_t = explicit·U, with the nodes of each field together.
func (p probe) matrices(terms []model.FrozenTerm) (operator, explicit *mat.Dense) {
	n, near := probeNodes, p.ends[0]
	size := n * near.closure.fields
	operator, explicit = mat.NewDense(size, size, nil), mat.NewDense(size, size, nil)
	for i := range size {
		operator.Set(i, i, 1)
	}
	// from numbers the nodes from one of the ends.
	from := func(end, node int) int { return [2]int{node, n - 1 - node}[end] }
	// add puts an entry in a row. One for a node beyond an end goes to those that give its value.
	add := func(row []float64, field, node int, entry float64) {
		if node >= 0 && node < n {
			row[field*n+node] += entry
		}
		for i, end := range p.ends {
			if k := -1 - from(i, node); k >= 0 && k < end.Reach {
				end.extensions[field].eachWeight(field, k, func(f, j int, weight float64) {
					row[f*n+from(i, min(j, n-1))] += entry * weight
				})
			}
		}
	}
	for i, e := range p.ends {
		for f := range near.closure.fields {
			for j := 0; j < len(endCorrections) && e.end.seals(f) && e.end.correctsMass(f); j++ {
				add(operator.RawRowView(f*n+from(i, 0)), f, from(i, j), endCorrections[j])
			}
		}
	}
	for _, term := range terms {
		matrix, weights := explicit, composed(near.closure.scheme, term.Chain)
		if term.OnRate {
			matrix = operator
		}
		radius, scale := len(weights)/2, term.Coefficient/math.Pow(p.h*near.end.inwards(), float64(term.Order))
		for k, weight := range weights {
			for row := range n {
				add(matrix.RawRowView(term.Row*n+row), term.Column, row+k-radius, scale*weight)
			}
			// A wall takes back the sum of the rows, in which all but the nodes within a radius of it cancel.
			for i, e := range p.ends {
				for row := 0; e.end.seals(term.Row) && term.Order > 0 && row < 2*radius; row++ {
					if node := from(i, row) + k - radius; from(i, node) < radius {
						add(matrix.RawRowView(term.Row*n+from(i, 0)), term.Column, node, -scale*weight)
					}
				}
			}
		}
	}
	return operator, explicit
}

// composed returns the weights of a chain of differences from nodes to nodes, which are centred.
func composed(s scheme.Scheme, chain []scheme.Difference) []float64 {
	weights := []float64{1}
	for _, d := range chain {
		stencil := s.Stencil(d)
		next := make([]float64, len(weights)+len(stencil.Weights)-1)
		for i, a := range weights {
			for j, b := range stencil.Weights {
				next[i+j] += a * b
			}
		}
		weights = next
	}
	return weights
}
