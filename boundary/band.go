package boundary

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

func operatorRadius(s scheme.Scheme, terms []model.OperatorTerm) (radius int) {
	for _, t := range terms {
		radius = max(radius, -s.Stencil(t.Outer).First-s.Stencil(t.Inner).First)
	}
	return radius
}

// Couples reports whether the ends change a field's rates by more than its ghost values:
// it has an operator on its time derivative, or a wall holds its flux back.
func (c *Closure) Couples(field int) bool {
	return c.model.Discrete().Rates[field].Operator != nil || c.Edges[Left].seals[field] != nil ||
		c.Edges[Right].seals[field] != nil
}

// Band is the operator on a field's time derivative, as in the interior: Entries[i·(2·Radius+1)+k] weighs node
// i+k−Radius in row i, even if that lies beyond an end. Without an operator it is a 1 in each row.
type Band struct {
	Radius  int
	Entries []float64
}

// NewBand returns a field's operator on some nodes. coefficient gives a term's coefficient at a node or a face.
func (c *Closure) NewBand(field, nodes int, coefficient func(e *formula.Expr) func(place int) float64) Band {
	terms := c.model.Discrete().Rates[field].Operator
	if terms == nil {
		return Band{Entries: slices.Repeat([]float64{1}, nodes)}
	}
	b := Band{Radius: operatorRadius(c.scheme, terms)}
	b.Entries = make([]float64, nodes*(2*b.Radius+1))
	for _, t := range terms {
		outer, inner, at := c.scheme.Stencil(t.Outer), c.scheme.Stencil(t.Inner), coefficient(t.Coefficient)
		scale := math.Pow(c.h, float64(t.Outer.Derivative+t.Inner.Derivative))
		for i := range nodes {
			for k, outerWeight := range outer.Weights {
				factor, row := outerWeight*at(i+outer.First+k)/scale, b.row(i)[b.Radius+outer.First+k+inner.First:]
				for l, innerWeight := range inner.Weights {
					row[l] += factor * innerWeight
				}
			}
		}
	}
	return b
}

func (b Band) row(i int) []float64 { return b.Entries[i*(2*b.Radius+1):][:2*b.Radius+1] }

func (b Band) nodes() int { return len(b.Entries) / (2*b.Radius + 1) }

// at returns an entry by its row and its node, both counted from an end.
func (b Band) at(side Side, row, node int) float64 {
	if side == Right {
		return b.row(b.nodes() - 1 - row)[b.Radius+row-node]
	}
	return b.row(row)[b.Radius+node-row]
}

// endRows is the number of rows that an end changes.
func (b Band) endRows() int { return max(b.Radius, 1) }

// closedRow sets weights to a row of the operator with the end imposed, by node from the end, and then by condition.
// The time derivative has the same ghost weights as the field, with the conditions' rates for their values.
func (e *Edge) closedRow(weights []float64, field int, b Band, row int) {
	clear(weights)
	x, side := &e.extensions[field], e.end.Side
	add := func(node int, entry float64) {
		if node >= 0 {
			weights[node] += entry
			return
		}
		k := -1 - node
		x.eachWeight(field, k, func(_, j int, weight float64) { weights[j] += entry * weight })
		for i := 0; x.given != nil && i < len(e.end.Conditions); i++ {
			weights[e.Window+i] += entry * x.given[k/together][i][k%together]
		}
	}
	for node := row - b.Radius; node <= row+b.Radius; node++ {
		add(node, b.at(side, row, node))
	}
	if row > 0 || e.seals[field] == nil {
		return
	}
	// The operator's own flux through the wall is the sum of its rows, less the plain time derivative.
	for node := -b.Radius; node < b.Radius; node++ {
		sum := 0.0
		for i := max(node-b.Radius, 0); i <= node+b.Radius; i++ {
			sum += b.at(side, i, node)
		}
		if node >= 0 {
			sum--
		}
		add(node, -sum)
	}
	for j := 0; j < len(endCorrections) && e.end.correctsMass(field); j++ {
		weights[j] += endCorrections[j]
	}
}

// forcing returns what the end adds to the right side of a row, whose weights closedRow gave.
func (e *Edge) forcing(work, weights []float64, stage, field, row int) (sum float64) {
	count := len(e.end.Conditions)
	for i, rate := range work[e.rates+stage*count:][:count] {
		sum -= weights[e.Window+i] * rate
	}
	if s := e.seals[field]; s != nil && row == 0 {
		sum -= work[s.leak]
	}
	return sum
}

// Scratch returns the number of float64s that [Closure.Solve] needs for a band.
func (c *Closure) Scratch(radius, nodes int) int {
	widest := max(c.Edges[Left].Window, c.Edges[Right].Window)
	return nodes*(radius+2) + (widest+1)*widest + widest + model.MaxFields*scheme.MaxDerivative
}

// Solve replaces a field's explicit rates by its time derivative, once both ends have been extended at a stage.
func (c *Closure) Solve(work, scratch []float64, stage, field int, b Band, rates []float64) {
	c.eliminate(scratch, field, b, rates, func(e *Edge, weights []float64, row int) float64 {
		return e.forcing(work, weights, stage, field, row)
	})
}

// eliminate is Gaussian elimination, row by row. The rows of an end are as wide as its window, and so are those
// that they fill in. It does not pivot, since a well-posed operator is definite but for those few rows.
func (c *Closure) eliminate(scratch []float64, field int, b Band, x []float64,
	forcing func(e *Edge, weights []float64, row int) float64,
) {
	n, r, left, right := len(x), b.Radius, c.Edges[Left], c.Edges[Right]
	widest := max(left.Window, right.Window)
	row, wide, narrow := scratch[:n], scratch[n:][:widest*widest], scratch[n+widest*widest:][:n*r]
	weights := scratch[n+widest*widest+n*r:]
	// upper returns the entries right of a row's diagonal, over its pivot.
	upper := func(i int) []float64 {
		if i+r < left.Window-1 {
			return wide[i*widest:][:left.Window-1-i]
		}
		return narrow[i*r:][:min(r, n-1-i)]
	}
	for i := range n {
		own := upper(i)
		first, last := max(i-r, 0), i+len(own)
		switch fromRight := n - 1 - i; {
		case i < b.endRows():
			left.closedRow(weights[:left.Window+len(left.end.Conditions)], field, b, i)
			copy(row[:last+1], weights)
			x[i] += forcing(left, weights, i)
		case fromRight < b.endRows():
			right.closedRow(weights[:right.Window+len(right.end.Conditions)], field, b, fromRight)
			first = n - right.Window
			for j, weight := range weights[:right.Window] {
				row[n-1-j] = weight
			}
			x[i] += forcing(right, weights, fromRight)
		default:
			copy(row[first:], b.row(i))
			clear(row[i+r+1 : last+1])
		}
		value := x[i]
		for j := first; j < i; j++ {
			entry, above := row[j], upper(j)
			rest := row[j+1:][:len(above)]
			for k, factor := range above {
				rest[k] -= entry * factor
			}
			value -= entry * x[j]
		}
		inverse := 1 / row[i]
		for k := range own {
			own[k] = row[i+1+k] * inverse
		}
		x[i] = value * inverse
	}
	for i := n - 1; i >= 0; i-- {
		for k, factor := range upper(i) {
			x[i] -= factor * x[i+1+k]
		}
	}
}

// Meet changes a field of the initial data so that it meets the conditions, in the way that its operator prescribes.
// Under a term such as u_xxt a jump at an end does not diffuse away, but makes a layer at once.
func (c *Closure) Meet(field int, b Band, state [][]float64) {
	change := make([]float64, len(state[field]))
	c.eliminate(make([]float64, c.Scratch(b.Radius, len(change))), field, b, change,
		func(e *Edge, weights []float64, _ int) (sum float64) {
			for i := range e.end.Conditions {
				sum -= weights[e.Window+i] * e.end.mismatch(&e.end.Conditions[i], field, state[field], c.h)
			}
			return sum
		})
	for i := range change {
		state[field][i] += change[i]
	}
}

// mismatch returns a condition's first value, less that of the polynomial through a field's last nodes.
func (e *End) mismatch(c *Condition, field int, values []float64, h float64) float64 {
	points := []float64{0.5, 1.5, 2.5, 3.5, 4.5, 5.5, 6.5}
	mismatch := c.At(0) - c.Weights[field][0]*e.node(values, 0)
	for j := range points {
		for k, derivative := range lagrangeDerivatives(points, j)[:len(c.Weights[field])] {
			mismatch -= c.Weights[field][k] * derivative * (e.node(values, j) - e.node(values, 0)) /
				math.Pow(h*e.inwards(), float64(k))
		}
	}
	return mismatch
}
