package cpu

// layout deals a window's nodes into lanes of equal height. Where the count does
// not divide, the first lanes are short: their last row repeats the next lane's first node.
type layout struct {
	nodes, lanes, rows int
	short              int // the number of short lanes
}

func newLayout(nodes, lanes int) layout {
	rows := ceilDiv(nodes, lanes)
	return layout{nodes: nodes, lanes: lanes, rows: rows, short: rows*lanes - nodes}
}

// start returns the node in a lane's first row.
func (l layout) start(lane int) int { return lane*l.rows - min(lane, l.short) }

// place returns where the lane that owns a node keeps it, counted from row 0.
func (l layout) place(node int) int {
	lane := l.lanes - 1
	for l.start(lane) > node {
		lane--
	}
	return (node-l.start(lane))*l.lanes + lane
}

// rowSpan is the rows from one up to another.
type rowSpan struct{ from, to int }

// spanOf returns which of a lane's first rows hold the count nodes from first on.
func (l layout) spanOf(lane, rows, first, count int) rowSpan {
	offset := l.start(lane) - first
	return rowSpan{max(-offset, 0), min(rows, count-offset)}
}

// abreast is how many lanes are copied together, which shares the cost of the loop and of the cache's misses.
const abreast = 4

// sharedSpan returns the rows, if any, in which a lane and those abreast of it all own some of the nodes.
func (l layout) sharedSpan(lane, first, count int) rowSpan {
	last := lane + abreast - 1
	if last >= l.lanes {
		return rowSpan{}
	}
	shared := rowSpan{l.spanOf(lane, l.rows, first, count).from, l.spanOf(last, l.rows-1, first, count).to}
	if shared.from >= shared.to {
		return rowSpan{}
	}
	return shared
}

// without returns the parts of s before and after another span.
func (s rowSpan) without(other rowSpan) [2]rowSpan {
	return [2]rowSpan{{s.from, min(s.to, other.from)}, {max(s.from, other.to), s.to}}
}

// pieces returns the values of a span in a lane and in those abreast of it.
func (l layout) pieces(values []float64, first, lane int, s rowSpan) (a, b, c, d []float64) {
	piece := func(lane int) []float64 { return values[l.start(lane)-first+s.from:][:s.to-s.from] }
	return piece(lane), piece(lane + 1), piece(lane + 2), piece(lane + 3)
}

// scatter copies values into an array, as the nodes from first on.
func (l layout) scatter(array []float64, first int, values []float64) {
	for group := 0; group < l.lanes; group += abreast {
		shared := l.sharedSpan(group, first, len(values))
		if shared.to > 0 {
			a, b, c, d := l.pieces(values, first, group, shared)
			interleave(array[shared.from*l.lanes+group:], l.lanes, a, b, c, d)
		}
		for lane := group; lane < min(group+abreast, l.lanes); lane++ {
			offset := l.start(lane) - first
			for _, s := range l.spanOf(lane, l.rows, first, len(values)).without(shared) {
				for row := s.from; row < s.to; row++ {
					array[row*l.lanes+lane] = values[offset+row]
				}
			}
		}
	}
}

// gather fills values from an array, with the nodes from first on.
func (l layout) gather(values, array []float64, first int) {
	for group := 0; group < l.lanes; group += abreast {
		shared := l.sharedSpan(group, first, len(values))
		if shared.to > 0 {
			a, b, c, d := l.pieces(values, first, group, shared)
			separate(array[shared.from*l.lanes+group:], l.lanes, a, b, c, d)
		}
		for lane := group; lane < min(group+abreast, l.lanes); lane++ {
			offset, owned := l.start(lane)-first, l.start(lane+1)-l.start(lane)
			for _, s := range l.spanOf(lane, owned, first, len(values)).without(shared) {
				for row := s.from; row < s.to; row++ {
					values[offset+row] = array[row*l.lanes+lane]
				}
			}
		}
	}
}

func interleave(array []float64, lanes int, a, b, c, d []float64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	for i := range a {
		row := array[i*lanes : i*lanes+abreast]
		row[0], row[1], row[2], row[3] = a[i], b[i], c[i], d[i]
	}
}

func separate(array []float64, lanes int, a, b, c, d []float64) {
	b, c, d = b[:len(a)], c[:len(a)], d[:len(a)]
	for i := range a {
		row := array[i*lanes : i*lanes+abreast]
		a[i], b[i], c[i], d[i] = row[0], row[1], row[2], row[3]
	}
}
