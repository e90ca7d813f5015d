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

// copyBlock is how many rows are copied in each lane in turn, so that they stay in the L1 cache.
const copyBlock = 128

// scatter copies values into an array, as the nodes from first on.
func (l layout) scatter(array []float64, first int, values []float64) {
	for top := 0; top < l.rows; top += copyBlock {
		for lane := range l.lanes {
			start := l.start(lane) - first
			from, to := max(start+top, 0), min(start+min(top+copyBlock, l.rows), len(values))
			if from >= to {
				continue
			}
			at := (from-start)*l.lanes + lane
			for _, v := range values[from:to] {
				array[at] = v
				at += l.lanes
			}
		}
	}
}

// gather fills values from an array, with the nodes from first on.
func (l layout) gather(values, array []float64, first int) {
	for top := 0; top < l.rows; top += copyBlock {
		for lane := range l.lanes {
			start := l.start(lane) - first
			from, to := max(start+top, 0), min(start+top+copyBlock, l.start(lane+1)-first, len(values))
			if from >= to {
				continue
			}
			at, piece := (from-start)*l.lanes+lane, values[from:to]
			for i := range piece {
				piece[i] = array[at]
				at += l.lanes
			}
		}
	}
}
