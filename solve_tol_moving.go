package kinetic

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/internal/core/adaptive"
	"github.com/nonclassical/kinetic/internal/core/riemann"
	"github.com/nonclassical/kinetic/model"
)

// movingResult turns a solution on the moving mesh into a result, with its record and its waves.
func (r *tolRun) movingResult(solution *adaptive.Solution) *Result {
	// The waves are read from means over equal cells: as many as would resolve them, within these limits.
	const fewestCells, mostCells = 1 << 10, 1 << 14
	cells := int(min(max(r.evenNodes, fewestCells), mostCells))
	r.record, r.late = Record{}, nil
	for _, frame := range solution.Frames {
		r.observeFrame(frame.Curve(r.Domain), cells)
	}
	result := &Result{Backend: adaptive.Name, T: r.TEnd, Steps: solution.Steps, Dt: solution.Dt, Record: r.record}
	result.State = r.late[len(r.late)-1].State
	r.readWaves(result)

	profiles := solution.Stops
	if len(r.Snapshots) > 0 && r.Snapshots[0] == 0 {
		profiles = slices.Concat(solution.Frames[:1], profiles)
	}
	shown := r.show(profiles)
	result.X, result.State, result.Snapshots = shown[len(shown)-1].X, shown[len(shown)-1].State, shown[:len(r.Snapshots)]
	r.judgeTol(result, solution.Estimate, solution.Shortfall)
	r.judgeLawRange(result)
	return result
}

// observeFrame records what [solveRun.observe] does on an even mesh.
func (r *tolRun) observeFrame(curve *adaptive.Curve, cells int) {
	if r.clock.T = curve.T; r.History {
		r.keepTotals(curve)
	}
	// The other frames are there only for the history, which must not change the result.
	intervals := int(math.Round(curve.T / r.TEnd * historyIntervals))
	if intervals == 0 || intervals%(historyIntervals/riemann.LateIntervals) != 0 {
		return
	}
	if float64(intervals)/historyIntervals >= riemann.LateStart {
		r.late = append(r.late, Snapshot{T: curve.T, State: curve.Averages(cells)})
	}
	nodes := curve.Nodes(1)
	state := curve.Sample(nodes)
	bounds := model.Measure(r.model, r.spacing(), state)
	r.watchLawRange(bounds)
	for _, extreme := range []float64{bounds.Min[0], bounds.Max[0]} {
		// Less than the tolerance beyond the range is only the run's error.
		slack := r.Tol * (bounds.Max[0] - bounds.Min[0])
		err := r.model.CheckRange(min(max(extreme, bounds.Min[0]+slack), bounds.Max[0]-slack))
		if err != nil && !r.record.warned(WarnRange) {
			r.record.warn(WarnRange, "the solution left the physical range by t = %.6g, at x = %.6g: %v",
				curve.T, nodes[max(slices.Index(state[0], extreme), 0)], err)
		}
	}
	if !slices.Contains(r.rules[:], Fixed) || r.record.warned(WarnBoundary) {
		return
	}
	near := r.nearEnds(curve, (r.Domain[1]-r.Domain[0])/r.evenNodes)
	if x, found := r.disturbedEnd(near, bounds, Fixed); found {
		r.record.warn(WarnBoundary, "a wave reached the fixed boundary at x = %g by t = %.3g; "+
			"use a wider domain, an earlier t-end or the outflow boundary", x, curve.T)
	}
}

// nearEnds returns the state at the outermost nodes of an even mesh, with those in between left out.
func (r *tolRun) nearEnds(curve *adaptive.Curve, spacing float64) [][]float64 {
	const eachEnd = 16
	near := make([]float64, 2*eachEnd)
	for i := range eachEnd {
		depth := min((float64(i)+0.5)*spacing, r.Domain[1]-r.Domain[0])
		near[i], near[len(near)-1-i] = r.Domain[0]+depth, r.Domain[1]-depth
	}
	return curve.Sample(near)
}

func (r *tolRun) keepTotals(curve *adaptive.Curve) {
	totals := Totals{T: curve.T, Mass: curve.Masses()}
	points, lengths := adaptive.Quadrature(curve)
	values, state := curve.Sample(points), make([]float64, len(totals.Mass))
	for i, length := range lengths {
		for f := range state {
			state[f] = values[f][i]
		}
		totals.Entropy += length * r.model.Entropy(state)
	}
	r.addFlows(&totals, func(end *boundary.End) []float64 {
		spacing := curve.Widths[curve.Ghosts+int(end.Side)*(curve.Cells()-1)] / 2
		return end.Inflow(r.model, spacing, r.nearEnds(curve, spacing), curve.T)
	})
	r.record.History = append(r.record.History, totals)
	r.record.Frames = append(r.record.Frames, Snapshot{T: curve.T, State: curve.Averages(frameCells)})
}

// outputMesh returns the centres of equal cells that fill the domain.
func (s *setup) outputMesh(nodes int) []float64 {
	mesh, x := Problem{Domain: s.Domain, Nodes: nodes}, make([]float64, nodes)
	for i := range x {
		x[i] = mesh.X(i)
	}
	return x
}

// show samples some profiles on the output mesh, or else each on its own nodes. It adds nodes to those that have
// fewer than others, so that snapshots make a table.
func (r *tolRun) show(profiles []*adaptive.Profile) []Snapshot {
	shown, most := make([]Snapshot, len(profiles)), 0
	even := r.outputMesh(r.outputNodes)
	for i, profile := range profiles {
		if shown[i] = (Snapshot{T: profile.T, X: even}); r.outputNodes == 0 {
			// Straight lines between the nodes then stay well within the tolerance.
			shown[i].X = profile.Curve(r.Domain).Nodes(r.Tol / 4)
		}
		most = max(most, len(shown[i].X))
	}
	for i, profile := range profiles {
		shown[i].X = subdivided(shown[i].X, most)
		shown[i].State = profile.Curve(r.Domain).Sample(shown[i].X)
		// The data's jumps were smoothed for the run, but are shown as they were given.
		for f := 0; profile.T == 0 && f < len(shown[i].State); f++ {
			for j, x := range shown[i].X {
				if value := r.dataAt(f, x); finite(value) {
					shown[i].State[f][j] = value
				}
			}
		}
	}
	return shown
}

// subdivided returns some points in order, with as many more between them as make up a count.
func subdivided(points []float64, count int) []float64 {
	if count == len(points) {
		return points
	}
	all, gaps := make([]float64, 0, count), len(points)-1
	for i, left := range points[:gaps] {
		parts := (i+1)*(count-1)/gaps - i*(count-1)/gaps
		for k := range parts {
			all = append(all, left+(points[i+1]-left)*float64(k)/float64(parts))
		}
	}
	return append(all, points[gaps])
}
