package adaptive

import (
	"math"
	"slices"
	"sort"
)

// Profile is the solution at one time, as the means over the cells of the solver's own mesh. It is plain data.
type Profile struct {
	T float64
	// Ghosts is the number of cells beyond each end, which Widths and Means include.
	Ghosts int
	// Origin is the position of the first face after them. It moves only on a periodic domain.
	Origin float64
	Widths []float64
	Means  [][]float64
}

func (s *system) profile(st *State) *Profile {
	p := &Profile{T: st.T, Ghosts: s.reach, Origin: st.Origin, Widths: slices.Clone(st.Widths)}
	for means := range slices.Chunk(st.Means, len(st.Widths)) {
		p.Means = append(p.Means, slices.Clone(means))
	}
	return p
}

// Cells returns the number of cells in the domain.
func (p *Profile) Cells() int { return len(p.Widths) - 2*p.Ghosts }

// Masses returns the integral of each field.
func (p *Profile) Masses() (masses []float64) {
	for _, means := range p.Means {
		masses = append(masses, dot(p.Widths[p.Ghosts:][:p.Cells()], means[p.Ghosts:]))
	}
	return masses
}

// Curve is a profile as a function of x, to the order of the scheme.
type Curve struct {
	*Profile
	domain [2]float64
	faces  []float64 // of the domain's cells
	fields []expansion
}

// Curve reconstructs a profile on its domain.
func (p *Profile) Curve(domain [2]float64) *Curve {
	c := &Curve{Profile: p, domain: domain, fields: make([]expansion, len(p.Means))}
	c.faces = positions(nil, p.Origin, p.Widths[p.Ghosts:][:p.Cells()])
	g := grid{reach: p.Ghosts}
	g.set(p.Widths)
	for f, means := range p.Means {
		g.expand(means, 2*g.reach, &c.fields[f])
	}
	return c
}

// positions appends the faces of some cells. The sum is compensated, so a face near 0 has all its digits.
func positions(faces []float64, origin float64, widths []float64) []float64 {
	faces = append(faces, origin)
	lost := 0.0
	for _, width := range widths {
		sum := origin + width
		added := sum - origin
		origin, lost = sum, lost+(origin-(sum-added))+(width-added)
		faces = append(faces, origin+lost)
	}
	return faces
}

// locate returns the cell that holds a point of the domain, and the distance from its left face.
func (c *Curve) locate(x float64) (cell int, distance float64) {
	if x < c.Origin {
		x += c.domain[1] - c.domain[0]
	}
	i := max(sort.SearchFloat64s(c.faces[:c.Cells()], x)-1, 0)
	return c.Ghosts + i, x - c.faces[i]
}

// Sample returns each field's value at some points of the domain.
func (c *Curve) Sample(points []float64) [][]float64 {
	values := resizeExactly(len(c.fields), len(points))
	for i, x := range points {
		cell, distance := c.locate(x)
		for f := range values {
			values[f][i] = c.fields[f].value(cell, c.Widths[cell], distance)
		}
	}
	return values
}

func resizeExactly(rows, n int) [][]float64 {
	table := make([][]float64, rows)
	for i := range table {
		table[i] = make([]float64, n)
	}
	return table
}

// Averages returns each field's means over equal cells that fill the domain.
func (c *Curve) Averages(cells int) [][]float64 {
	values, width := resizeExactly(len(c.fields), cells), (c.domain[1]-c.domain[0])/float64(cells)
	for f, out := range values {
		means := c.Means[f]
		cell, used := c.locate(c.domain[0])
		excess := c.fields[f].excess(cell, c.Widths[cell], means[cell], used)
		for i := range out {
			near, wanted, mass := means[cell], width, 0.0
			for wanted > c.Widths[cell]-used && (cell+1 < c.Ghosts+c.Cells() || c.Origin > c.domain[0]) {
				mass += (c.Widths[cell]-used)*(means[cell]-near) - excess
				wanted -= c.Widths[cell] - used
				cell, used, excess = c.Ghosts+(cell+1-c.Ghosts)%c.Cells(), 0, 0
			}
			used += wanted
			next := c.fields[f].excess(cell, c.Widths[cell], means[cell], used)
			out[i], excess = near+(mass+wanted*(means[cell]-near)+next-excess)/width, next
		}
	}
	return values
}

// breaks returns the faces, brought into the domain, and its ends, in order.
func (c *Curve) breaks() []float64 {
	breaks := []float64{c.domain[0], c.domain[1]}
	for _, x := range c.faces[:c.Cells()] {
		if x > c.domain[1] {
			x -= c.domain[1] - c.domain[0]
		}
		breaks = append(breaks, x)
	}
	slices.Sort(breaks)
	return slices.Compact(breaks)
}

// Nodes returns points that show the curve: the centre of each cell, or more points in a cell where a straight line
// between them would be off by more than a share of a field's range. The ends of the domain are among them.
func (c *Curve) Nodes(share float64) []float64 {
	// mostPerCell bounds the size of the output. It is enough for a share of about 1e-6.
	const mostPerCell = 64
	breaks, nodes := c.breaks(), []float64{c.domain[0]}
	ranges := make([]float64, len(c.Means))
	for f, means := range c.Means {
		ranges[f] = max(slices.Max(means)-slices.Min(means), roundingShare*math.Abs(means[0]), math.SmallestNonzeroFloat64)
	}
	for i, left := range breaks[:len(breaks)-1] {
		width, count := breaks[i+1]-left, 1.0
		cell, _ := c.locate(left + width/2)
		for f, e := range c.fields {
			curvature := factorials[3] * max(math.Abs(e.q[2][cell]), math.Abs(e.q[2][cell+1]))
			count = max(count, min(math.Ceil(width*math.Sqrt(curvature/ranges[f]/(8*share))), mostPerCell))
		}
		for k := 0.5; k < count; k++ {
			nodes = append(nodes, left+width*k/count)
		}
	}
	return slices.Compact(append(nodes, c.domain[1]))
}

// Quadrature returns points and weights that integrate a function of the curve, or of several, over the domain.
func Quadrature(curves ...*Curve) (points, weights []float64) {
	var breaks []float64
	for _, c := range curves {
		breaks = append(breaks, c.breaks()...)
	}
	slices.Sort(breaks)
	for i, left := range breaks[:len(breaks)-1] {
		for g, point := range gaussPoints {
			if width := breaks[i+1] - left; width > 0 {
				points, weights = append(points, left+point*width), append(weights, gaussWeights[g]*width)
			}
		}
	}
	return points, weights
}
