package adaptive

import (
	"cmp"
	"math"
	"slices"
)

const (
	// maxAnchors bounds the border of the linear systems. Further fronts cross the mesh, in shorter steps.
	maxAnchors = 16
	// prominence is the factor by which the cells must widen on both sides of a place for it to count as a front.
	prominence = 1.6
)

// motion makes the mesh follow the fronts. An anchor is a face where the mesh is finest. Its shift during a step is
// an unknown, fixed by a phase condition that keeps the front still on the mesh, as in the freezing method of Beyn
// and Thümmler. Between two anchors the cells stretch as springs do, the widest ones most, so fronts move rigidly.
type motion struct {
	anchors []int
	// For each cell: the anchors on its left and right, and its share of their moving apart.
	// The ends of the domain are the anchor len(anchors), which stays where it is.
	left, right []int
	shares      []float64
	// firstShare is how far the first face is along the stretch that holds it.
	firstShare float64

	// The phase condition of anchor k is phases[k]·Δū + stiffness[k]·shift = 0.
	phases    [][]float64
	stiffness []float64
}

// shifts holds a value for each anchor, and then 0 for the ends.
type shifts [maxAnchors + 1]float64

// findAnchors returns the faces at which the mesh is finest, in order.
func (s *system) findAnchors(anchors []int, widths []float64) []int {
	inner := widths[s.reach : len(widths)-s.reach]
	n := len(inner)
	// standsOut walks from a cell until it meets one that is much wider, or a narrower one, or an end.
	standsOut := func(cell, step int) bool {
		for i := cell + step; i != cell+step*n; i += step {
			if !s.periodic() && (i < 0 || i >= n) {
				return false
			}
			switch other := (i + n) % n; {
			case inner[other] < inner[cell], inner[other] == inner[cell] && other < cell:
				return false
			case inner[other] > prominence*inner[cell]:
				return true
			}
		}
		// The finest place of a periodic mesh: the whole solution may travel.
		return true
	}
	anchors = anchors[:0]
	for i := range n {
		if standsOut(i, 1) && standsOut(i, -1) {
			anchors = append(anchors, s.reach+i)
		}
	}
	if len(anchors) > maxAnchors {
		slices.SortStableFunc(anchors, func(a, b int) int { return cmp.Compare(widths[a], widths[b]) })
		anchors = anchors[:maxAnchors]
		slices.Sort(anchors)
	}
	return anchors
}

// connect shares out the stretch between each two anchors, by the squares of the widths.
func (m *motion) connect(s *system, anchors []int, widths []float64) {
	n, count := len(widths), len(anchors)
	m.anchors, m.firstShare = anchors, 0
	m.left, m.right, m.shares = resize(m.left, n), resize(m.right, n), resize(m.shares, n)
	var (
		totals [maxAnchors + 1]float64
		next   int
		beyond float64
	)
	for j := range n {
		if next < count && anchors[next] == j {
			next++
		}
		m.left[j], m.right[j], m.shares[j] = (next+count)%(count+1), next, 0
		if s.periodic() && count > 0 {
			m.left[j], m.right[j] = (next+count-1)%count, next%count
		}
		if !s.isGhost(j) {
			m.shares[j] = widths[j] * widths[j]
			totals[m.left[j]] += m.shares[j]
			if next == count {
				beyond += m.shares[j]
			}
		}
	}
	for j := range n {
		if m.shares[j] > 0 {
			m.shares[j] /= totals[m.left[j]]
		}
	}
	if s.periodic() && count > 0 {
		m.firstShare = beyond / totals[count-1]
	}
}

// stretch returns how much each cell widens when the anchors shift.
func (m *motion) stretch(s *system, out []float64, by *shifts) {
	for j, share := range m.shares {
		out[j] = share * (by[m.right[j]] - by[m.left[j]])
	}
	s.join(out)
}

// first returns how far the domain's first face moves.
func (m *motion) first(s *system, by *shifts) float64 {
	if count := len(m.anchors); s.periodic() && count > 0 {
		return by[count-1] + m.firstShare*(by[0]-by[count-1])
	}
	return 0
}

// move returns how far each face of the domain moves.
func (m *motion) move(s *system, out []float64, by *shifts) {
	from, to := s.reach, len(out)-s.reach
	out[from] = m.first(s, by)
	for j := from; j < to; j++ {
		out[j+1] = out[j] + m.shares[j]*(by[m.right[j]]-by[m.left[j]])
	}
	out[to] = out[from]
}

// setPhases weights each anchor's phase condition by the slope of the solution near it. The condition is the
// least-squares fit of a translation to the change in ū. Where the last step's rates were no translation, it is
// regularised so that the anchor moves no faster than about a typical speed.
func (m *motion) setPhases(s *system, widths, means, rates, tolerances []float64, typicalSpeed float64) {
	n := s.cells - 2*s.reach
	m.phases, m.stiffness = resizeRows(m.phases, len(m.anchors), len(means)), resize(m.stiffness, len(m.anchors))
	wrapped := func(cell int) int { return s.reach + (cell-s.reach+n)%n }
	for k, anchor := range m.anchors {
		// The anchor's part of the mesh reaches to the widest cell before each of its neighbours.
		limits := [2]int{s.reach, s.reach + n - 1}
		if count := len(m.anchors); s.periodic() {
			limits = [2]int{m.anchors[count-1] - n, m.anchors[0] + n - 1}
		}
		if k > 0 {
			limits[0] = m.anchors[k-1]
		}
		if k+1 < len(m.anchors) {
			limits[1] = m.anchors[k+1] - 1
		}
		widest := [2]int{anchor, anchor}
		for cell := limits[0]; cell <= limits[1]; cell++ {
			if side := min(max(cell-anchor, 0), 1); widths[wrapped(cell)] > widths[wrapped(widest[side])] {
				widest[side] = cell
			}
		}
		phase := m.phases[k]
		clear(phase)
		var slopes, mixed, changes float64
		for cell := widest[0]; cell <= widest[1]; cell++ {
			j := wrapped(cell)
			for i := j; i < len(means); i += s.cells {
				slope := (means[i+1] - means[i-1]) / (widths[j] + (widths[j-1]+widths[j+1])/2)
				weight := min(widths[anchor]/widths[j], 1) / tolerances[i]
				weight *= weight
				phase[i] += weight * slope
				slopes, mixed, changes = slopes+weight*slope*slope, mixed+weight*slope*rates[i], changes+weight*rates[i]*rates[i]
			}
		}
		if m.stiffness[k] = 1; slopes > 0 && finite(1/slopes) {
			m.stiffness[k] = max(changes-mixed*mixed/slopes, 0) / slopes / (typicalSpeed * typicalSpeed)
			for i := range phase {
				phase[i] /= slopes
			}
		}
	}
}

// longestStep keeps each cell within a factor of about 1.6 of its width, at the anchors' present speeds.
func (m *motion) longestStep(widths []float64, speeds *shifts) float64 {
	const mostStretch, mostSqueeze = 0.6, 0.35
	fastest := 0.0
	for j, share := range m.shares {
		rate := share * (speeds[m.right[j]] - speeds[m.left[j]]) / widths[j]
		fastest = max(fastest, rate/mostStretch, -rate/mostSqueeze)
	}
	return 1 / math.Abs(fastest)
}

// room returns how far an anchor can shift alone before a cell closes, or the domain's length if that is less.
func (m *motion) room(s *system, widths []float64, anchor int) float64 {
	room := s.length()
	for j, share := range m.shares {
		if (m.left[j] == anchor || m.right[j] == anchor) && share*room > widths[j] {
			room = widths[j] / share
		}
	}
	return room
}
