package boundary

import (
	"errors"
	"math"

	"gonum.org/v1/gonum/mat"
)

// design is a way to fit a polynomial to the nodes next to an end, by weighted least squares under the conditions.
//
// Plain interpolation is the most accurate, but its ghost values are so sensitive that the stable step falls up to
// 80 times. Spare nodes cure that, and weights that fall with distance keep waves from growing as they reflect.
type design struct {
	degree int     // beyond the highest derivative in a condition; the order of accuracy is one more
	spare  int     // nodes beyond those that determine the polynomial
	decay  float64 // of a node's weight, from each to the next
	// reflects adds the mirror image of what the fit leaves over, which suits waves that nothing damps.
	reflects bool
}

// designs come from a study of the eigenvalues of model problems, from advection to fifth derivatives, at every
// order. None suits them all, so each end takes the first that is stable for its own equations. See [Edge.chooseFit].
var designs = []design{
	{4, 4, 0.45, false}, {4, 7, 0.6, false}, {4, 7, 0.6, true}, {4, 10, 0.75, false}, {4, 10, 0.75, true},
	{4, 14, 0.82, false}, {3, 7, 0.6, false}, {3, 10, 0.75, false}, {3, 10, 0.75, true}, {3, 7, 0.45, true},
	{4, 7, 0.45, true}, {3, 2, 0.3, false}, {4, 0, 1, false},
}

// fit returns each field's extension by a design, on a mesh of spacing h.
func (e *Edge) fit(d design, h float64) ([]extension, error) {
	conditions, fields := e.end.Conditions, e.closure.fields
	fewest := len(conditions)
	for f := range fields {
		count := 0
		for _, c := range conditions {
			if c.Order(f) >= 0 {
				count++
			}
		}
		if fields > 1 {
			count = min(count, 1)
		}
		fewest = min(fewest, count)
	}
	terms := d.degree + e.end.highestOrder() + 1
	nodes := min(terms-fewest+d.spare, e.closure.nodes)
	if d.spare == 0 && fields > 1 {
		nodes = terms
	}
	coefficients, err := e.leastSquares(d, terms, nodes, h)
	if err != nil {
		return nil, err
	}
	extensions := make([]extension, fields)
	for f := range extensions {
		// valueAt returns the fit at a distance from the end, as weights of every node and then of every condition.
		valueAt := func(distance float64) *mat.VecDense {
			powers, weights := mat.NewVecDense(fields*terms, nil), &mat.VecDense{}
			for k := range terms {
				powers.SetVec(f*terms+k, math.Pow(distance/float64(nodes), float64(k)))
			}
			weights.MulVec(coefficients.T(), powers)
			return weights
		}
		ghosts := make([][]float64, e.paddedReach())
		for k := range ghosts {
			ghost := valueAt(-float64(k) - 0.5)
			if sign := e.end.naturalParity(f); d.reflects && k < nodes {
				ghost.AddScaledVec(ghost, -sign, valueAt(float64(k)+0.5))
				ghost.SetVec(f*nodes+k, ghost.AtVec(f*nodes+k)+sign)
			}
			ghosts[k] = ghost.RawVector().Data
		}
		extensions[f] = extension{nodes: nodes, given: grouped(ghosts, fields*nodes, len(conditions))}
		for source := range fields {
			if e.end.joins(f, source) {
				extensions[f].blocks = append(extensions[f].blocks, block{source, grouped(ghosts, source*nodes, nodes)})
			}
		}
	}
	return extensions, nil
}

// leastSquares returns the map from each field's nodes, and then the conditions' values, to each field's polynomial
// in the distance from the end over the length of the window. It uses the null space of the conditions.
func (e *Edge) leastSquares(d design, terms, nodes int, h float64) (*mat.Dense, error) {
	conditions, fields := e.end.Conditions, e.closure.fields
	unknowns, data, count := fields*terms, fields*nodes, len(conditions)
	basis, right := mat.NewDense(data, unknowns, nil), mat.NewDense(data, data+count, nil)
	for row := range data {
		f, j := row/nodes, row%nodes
		weight := math.Pow(d.decay, float64(j))
		right.Set(row, row, weight)
		for k := range terms {
			basis.Set(row, f*terms+k, weight*math.Pow((float64(j)+0.5)/float64(nodes), float64(k)))
		}
	}
	var coefficients mat.Dense
	if count == 0 {
		return &coefficients, coefficients.Solve(basis, right)
	}
	length := float64(nodes) * h * e.end.inwards()
	constraints, values := mat.NewDense(count, unknowns, nil), mat.NewDense(count, data+count, nil)
	for i, c := range conditions {
		row := make([]float64, unknowns)
		for f := range fields {
			for k, factor := 0, 1.0; k <= c.Order(f); k, factor = k+1, factor*float64(k+1)/length {
				row[f*terms+k] = c.Weights[f][k] * factor
			}
		}
		size := mat.Norm(mat.NewVecDense(unknowns, row), 2)
		for j, entry := range row {
			constraints.Set(i, j, entry/size)
		}
		values.Set(i, data+i, 1/size)
	}
	var (
		qr                          mat.QR
		q, particular, free, fitted mat.Dense
	)
	qr.Factorize(constraints.T())
	qr.QTo(&q)
	nullSpace := q.Slice(0, unknowns, count, unknowns)
	if qr.SolveTo(&particular, true, values) != nil {
		return nil, errors.New("the conditions are too nearly the same")
	}
	fitted.Mul(basis, &particular)
	right.Sub(right, &fitted)
	var reduced mat.Dense
	reduced.Mul(basis, nullSpace)
	if err := free.Solve(&reduced, right); err != nil {
		return nil, err
	}
	coefficients.Mul(nullSpace, &free)
	coefficients.Add(&coefficients, &particular)
	return &coefficients, nil
}

// grouped lays out some columns of each ghost's weights as an extension reads them.
func grouped(ghosts [][]float64, first, count int) [][][together]float64 {
	groups := make([][][together]float64, len(ghosts)/together)
	for k, weights := range ghosts {
		if k%together == 0 {
			groups[k/together] = make([][together]float64, count)
		}
		for j := range count {
			groups[k/together][j][k%together] = weights[first+j]
		}
	}
	return groups
}

// highestOrder returns the highest derivative in any condition.
func (e *End) highestOrder() (highest int) {
	for _, c := range e.Conditions {
		for f := range c.Weights {
			highest = max(highest, c.Order(f))
		}
	}
	return highest
}

// inwards returns the sign of a step in x away from the end.
func (e *End) inwards() float64 { return 1 - 2*float64(e.Side) }

// naturalParity is −1 for a field whose lowest condition an odd function meets, and otherwise 1.
func (e *End) naturalParity(field int) float64 {
	lowest := math.MaxInt
	for _, c := range e.Conditions {
		if order := c.Order(field); order >= 0 {
			lowest = min(lowest, order)
		}
	}
	return float64(lowest%2*2 - 1)
}

// joins reports whether a chain of conditions leads from one field to another.
func (e *End) joins(from, to int) bool {
	reached := 1 << from
	for range e.Conditions {
		for _, c := range e.Conditions {
			held := 0
			for f := range c.Weights {
				if c.Order(f) >= 0 {
					held |= 1 << f
				}
			}
			if held&reached != 0 {
				reached |= held
			}
		}
	}
	return reached>>to&1 == 1
}
