package cpu

import "slices"

// spikeBand solves with a matrix that changes at every stage, in all lanes at once, by one level of nested dissection.
//
// A lane's first rows, as many as the band's half-width, are its top values. As many from its last row on, which
// run into the next lane, are its bottom values. These are the separators. The vector kernels write each row between
// them in terms of them, in a record: see _generate/varying.go. The separators' own equations then form a small
// system, the Schur complement, which is also where the boundary rule comes in.
type spikeBand struct {
	lanes, radius int
	diagonals     []int
	records, ends int // places, as are the two below
	// matrix holds a row of the small system for each separator, with its right side last.
	matrix, solution int

	separators []separator
	unknowns   []int // for each place in ends, its separator, or -1 where the value is 0
}

type separator struct {
	place   int
	columns []column
}

// column is a node that a separator's equation holds.
type column struct {
	diagonal int // the array of its entry
	place    int
	unknown  int // its number if it is a separator too, and otherwise -1
}

func (b *spikeBand) recordSize() int { return (3*b.radius + 1) * b.lanes }

// minRowsPerRadius is the length of a lane, in half-widths of the band,
// below which the separators cost more than the vectors save.
const minRowsPerRadius = 4

// spikeSolver returns nil if the set has no kernels for the band, or the lanes are too short for it.
func (p *plan) spikeSolver(diagonals []int) solver {
	r := len(diagonals) / 2
	if r >= len(p.set.eliminate) || p.set.eliminate[r].run == nil || p.rows < minRowsPerRadius*r {
		return nil
	}
	b := &spikeBand{lanes: p.lanes, radius: r, diagonals: diagonals}
	b.findSeparators(p)
	size, count, last := b.recordSize(), len(b.separators), p.rows-1
	b.records, b.ends = p.reserve((last+r)*size), p.reserve(2*r*p.lanes)
	b.matrix, b.solution = p.reserve(count*(count+1)), p.reserve(count)
	top, own, bottom := r*p.lanes, 2*r*p.lanes, (2*r+1)*p.lanes
	ones := slices.Repeat([]float64{1}, p.lanes)
	for j := range r {
		p.preset = append(p.preset,
			preset{b.records + j*size + top + j*p.lanes, ones}, preset{b.records + (last+j)*size + bottom + j*p.lanes, ones})
	}
	return func(out, base, x int, fraction float64) {
		first, rows := b.records+r*size, last-r
		fill := func(place, array int) { p.add(p.set.fillRecords[r], rows, 0, first+place, array+r*p.lanes) }
		for k := range r {
			fill(k*p.lanes, diagonals[r+1+k])
			fill(top+k*p.lanes, diagonals[r-1-k])
		}
		fill(own, x)
		fill(bottom, diagonals[r])
		p.add(p.set.eliminate[r], rows, 0, first)
		p.add(p.set.substitute[r], rows, 0, first+(rows-1)*size)
		p.add(kernel{run: b.solveSeparators}, 0, 0, x)
		p.add(p.set.addSolution[r], p.rows, p.stepConstants(fraction), out, base, b.records, b.ends)
		p.copySharedNodes(out)
	}
}

func (b *spikeBand) findSeparators(p *plan) {
	var nodes []int
	for lane := range p.lanes {
		for row := range b.radius {
			nodes = append(nodes, p.start(lane)+row)
		}
		if lane >= p.short {
			nodes = append(nodes, p.start(lane)+p.rows-1)
		}
	}
	for _, node := range nodes {
		s := separator{place: p.place(node)}
		for k, diagonal := range b.diagonals {
			if source, ok := p.problem.Boundary.Source(node+k-b.radius, p.nodes); ok {
				s.columns = append(s.columns, column{diagonal, p.place(source), slices.Index(nodes, source)})
			}
		}
		b.separators = append(b.separators, s)
	}
	for i := range 2 * b.radius * p.lanes {
		row, unknown := i/p.lanes, -1
		if row >= b.radius {
			row += p.rows - 1 - b.radius
		}
		if source, ok := p.problem.Boundary.Source(p.start(i%p.lanes)+row, p.nodes); ok {
			unknown = slices.Index(nodes, source)
		}
		b.unknowns = append(b.unknowns, unknown)
	}
}

// solveSeparators fills ends. Its array is the right side.
func (b *spikeBand) solveSeparators(arena []float64, args *arguments) {
	n := len(b.separators)
	matrix, solution := arena[b.matrix:][:n*(n+1)], arena[b.solution:][:n]
	clear(matrix)
	for i, s := range b.separators {
		row := matrix[i*(n+1):][:n+1]
		row[n] = arena[args[2]+s.place]
		for _, c := range s.columns {
			if entry := arena[c.diagonal+s.place]; c.unknown >= 0 {
				row[c.unknown] += entry
			} else {
				b.addRecord(row, entry, arena, c.place)
			}
		}
	}
	solveSparse(solution, matrix)
	for i, unknown := range b.unknowns {
		if unknown >= 0 {
			arena[b.ends+i] = solution[unknown]
		}
	}
}

// addRecord adds a multiple of a node between separators to an equation.
func (b *spikeBand) addRecord(row []float64, entry float64, arena []float64, place int) {
	lane, half := place%b.lanes, b.radius*b.lanes
	record := arena[b.records+place/b.lanes*b.recordSize()+half:]
	row[len(row)-1] -= entry * record[half+lane]
	for i := lane; i < half; i += b.lanes {
		row[b.unknowns[i]] += entry * record[i]
		if unknown := b.unknowns[half+i]; unknown >= 0 {
			row[unknown] += entry * record[half+b.lanes+i]
		}
	}
}

// solveSparse is Gaussian elimination that passes over zeros. Each row of the matrix ends with its right side.
// It needs no pivoting, since a Schur complement of a definite matrix is definite.
func solveSparse(solution, matrix []float64) {
	const maxSeparators = 8 * 10
	n := len(solution)
	var filled [maxSeparators + 1]int
	for i := range n {
		pivot, count := matrix[i*(n+1):][:n+1], 0
		inverse := 1 / pivot[i]
		for j := i + 1; j <= n; j++ {
			if pivot[j] != 0 {
				pivot[j] *= inverse
				filled[count], count = j, count+1
			}
		}
		for below := i + 1; below < n; below++ {
			if entry := matrix[below*(n+1)+i]; entry != 0 {
				row := matrix[below*(n+1):][:n+1]
				for _, j := range filled[:count] {
					row[j] -= entry * pivot[j]
				}
			}
		}
	}
	for i := n - 1; i >= 0; i-- {
		row := matrix[i*(n+1):][:n+1]
		sum := row[n]
		for j := n - 1; j > i; j-- {
			if row[j] != 0 {
				sum -= row[j] * solution[j]
			}
		}
		solution[i] = sum
	}
}
