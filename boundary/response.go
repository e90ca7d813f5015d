package boundary

import (
	"math"
	"slices"
)

// Response imposes the ends on a field whose operator is constant, after a backend has solved with a time derivative
// of 0 beyond them. That is wrong in only a few rows, so the true solution differs by the operator's inverse on
// those rows' residuals, which is worked out once and dies away from the end.
type Response struct {
	closure *Closure
	field   int
	sides   [2]sideResponse
}

type sideResponse struct {
	// changes holds each row's weights as by closedRow, less those of the backend's operator.
	changes [][]float64
	reads   int // the nodes from the end, beyond which every change is 0
	// columns holds the solution for a unit in each row, from the end as far as it is above rounding. Far from the
	// end they all decay alike, so each but the lead is stored less its share of the lead, and is short.
	columns [][]float64
	lead    int
	shares  []float64
}

// NewResponse returns the response of a field with a constant band.
func (c *Closure) NewResponse(field int, b Band) *Response {
	r, n := &Response{closure: c, field: field}, b.nodes()
	scratch := make([]float64, c.Scratch(b.Radius, n))
	for side, e := range c.Edges {
		if b.Radius == 0 && e.seals[field] == nil || e.end.Rule == Fixed {
			continue
		}
		s := &r.sides[side]
		for row := range b.endRows() {
			change := make([]float64, e.Window+len(e.end.Conditions))
			e.closedRow(change, field, b, row)
			for node := max(row-b.Radius, 0); node <= row+b.Radius; node++ {
				change[node] -= b.at(e.end.Side, row, node)
			}
			for node, weight := range change[:e.Window] {
				if weight != 0 {
					s.reads = max(s.reads, node+1)
				}
			}
			column := make([]float64, n)
			c.eliminate(scratch, field, b, column, func(at *Edge, _ []float64, i int) float64 {
				if at == e && i == row {
					return 1
				}
				return 0
			})
			if e.end.Side == Right {
				slices.Reverse(column)
			}
			s.changes, s.columns = append(s.changes, change), append(s.columns, column)
		}
		s.shorten()
	}
	return r
}

func (s *sideResponse) shorten() {
	// The parts of a column at the scale of the mesh fall by more than e a node.
	const far, rounding = 40, 1e-15
	at := min(far, len(s.columns[0])-1)
	sizes := make([]float64, len(s.columns))
	for i, column := range s.columns {
		sizes[i] = max(slices.Max(column), -slices.Min(column))
		if math.Abs(column[at]) > math.Abs(s.columns[s.lead][at]) {
			s.lead = i
		}
	}
	s.shares = make([]float64, len(s.columns))
	lead := s.columns[s.lead]
	for i, column := range s.columns {
		if i != s.lead && lead[at] != 0 {
			s.shares[i] = column[at] / lead[at]
			for j := range column {
				column[j] -= s.shares[i] * lead[j]
			}
		}
		for len(column) > 0 && math.Abs(column[len(column)-1]) <= rounding*sizes[i] {
			column = column[:len(column)-1]
		}
		s.columns[i] = slices.Clone(column)
	}
}

// Length returns the number of nodes that the response changes at an end.
func (r *Response) Length(side Side) (nodes int) {
	for _, column := range r.sides[side].columns {
		nodes = max(nodes, len(column))
	}
	return nodes
}

// Leak is a wall's whole response, for a field without an operator. Once a stage has set out = base + scale·w, the
// last node changes by Factor·scale·work[At], and by Σ Weights[j]·(out − base) over the nodes j from the end.
type Leak struct {
	At      int
	Factor  float64
	Weights []float64
}

// Leak returns an end's response in that form, if it has it. It is then the same as Residuals and Correct.
func (r *Response) Leak(side Side) (leak Leak, ok bool) {
	s, seal := &r.sides[side], r.closure.Edges[side].seals[r.field]
	if seal == nil || r.closure.model.Discrete().Rates[r.field].Operator != nil {
		return leak, false
	}
	leak = Leak{At: seal.leak, Factor: -s.columns[0][0]}
	for _, change := range s.changes[0][:s.reads] {
		leak.Weights = append(leak.Weights, leak.Factor*change)
	}
	return leak, true
}

// Reads returns the number of nodes from which an end's residuals are measured.
func (r *Response) Reads(side Side) int { return r.sides[side].reads }

// Rows returns the number of an end's residuals.
func (r *Response) Rows(side Side) int { return len(r.sides[side].columns) }

// Residuals measures an end's rows in out = base + scale·w, where w is the backend's solution at a stage.
// Node j from the end is at places[j]. Both ends are measured before either is corrected.
func (r *Response) Residuals(residuals, work []float64, side Side, stage int, scale float64,
	out, base []float64, places []int,
) {
	e, s := r.closure.Edges[side], &r.sides[side]
	for row, change := range s.changes {
		sum := scale * e.forcing(work, change, stage, r.field, row)
		for j, place := range places[:s.reads] {
			sum -= change[j] * (out[place] - base[place])
		}
		residuals[row] = sum
	}
	for row, share := range s.shares {
		residuals[s.lead] += share * residuals[row]
	}
}

// Correct adds to out the response to an end's residuals.
func (r *Response) Correct(out, residuals []float64, side Side, places []int) {
	for row, column := range r.sides[side].columns {
		residual := residuals[row]
		for j, place := range places[:len(column)] {
			out[place] += residual * column[j]
		}
	}
}
