package kinetic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/internal/base/bulk"
	"github.com/nonclassical/kinetic/internal/core/accuracy"
	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/internal/core/riemann"
	"github.com/nonclassical/kinetic/model"
)

const (
	historyIntervals  = 100
	boundaryIntervals = 25
	frameCells        = 1024
)

// observe records whatever has fallen due since the last pause.
func (r *solveRun) observe(pause march.Pause) error {
	before := r.clock.T
	r.clock, r.lastStep = pause.Clock, min(pause.Dt, r.TEnd)
	r.watchLawRange(pause.Bounds)
	passed := func(intervals float64) bool {
		return math.Floor(pause.T/r.TEnd*intervals) > math.Floor(before/r.TEnd*intervals)
	}
	_, snapshot := slices.BinarySearch(r.Snapshots, pause.T)
	history := r.historyIsDue(pause.T)
	late := pause.T >= riemann.LateStart*r.TEnd && passed(riemann.LateIntervals)
	boundary := slices.Contains(r.rules[:], Fixed) && !r.record.warned(WarnBoundary) && passed(boundaryIntervals)
	outOfRange := !r.record.warned(WarnRange) && cmp.Or(r.model.CheckRange(pause.Bounds.Min[0]), r.model.CheckRange(pause.Bounds.Max[0])) != nil
	sample := r.samples.Due(before, pause.T, r.TEnd)
	if !sample && !snapshot && !history && !late && !boundary && !outOfRange {
		return nil
	}
	state, err := pause.Read()
	if err != nil {
		return err
	}
	r.keepSnapshot(state)
	if sample {
		r.keepSample(accuracy.Sample{T: pause.T, Steps: pause.Steps, State: state})
	}
	if history {
		r.keepHistory(state)
	}
	if late {
		r.late = append(r.late, Snapshot{T: pause.T, State: riemann.CoarsenOn(r.threads, state, riemann.Cells(r.Nodes))})
	}
	if outOfRange {
		r.warnOfRange(state[0], pause.Bounds)
	}
	if !boundary {
		return nil
	}
	if x, found := r.disturbedEnd(state, pause.Bounds, Fixed); found {
		r.record.warn(WarnBoundary, "a wave reached the fixed boundary at x = %g by t = %.3g; use a wider domain, an earlier t-end or the outflow boundary", x, pause.T)
	}
	return nil
}

// historyIsDue reports whether an interval of the history has ended since its last entry.
func (r *solveRun) historyIsDue(t float64) bool {
	if !r.History {
		return false
	}
	last := r.clock.T
	if entries := r.record.History; len(entries) > 0 {
		last = entries[len(entries)-1].T
	}
	return math.Floor(t/r.TEnd*historyIntervals) > math.Floor(last/r.TEnd*historyIntervals)
}

// glance keeps the history inside the long strides of a large mesh.
func (r *solveRun) glance(pause march.Pause) error {
	if !r.historyIsDue(pause.T) {
		return nil
	}
	state, err := pause.Read()
	if err != nil {
		return err
	}
	defer func(clock march.Clock) { r.clock = clock }(r.clock)
	r.clock = pause.Clock
	r.keepHistory(state)
	return nil
}

// keepSample frees the room of a sample that the new one displaces.
func (r *solveRun) keepSample(now accuracy.Sample) {
	before := r.samples.Sharpest
	if r.samples.Add(now, r.TEnd, r.fieldRanges(), r.threads); r.samples.Sharpest.T == before.T {
		return
	}
	if r.ownsSharpest {
		bulk.Release(before.State...)
	}
	r.ownsSharpest = true
}

func (r *solveRun) keepSnapshot(state [][]float64) {
	if _, due := slices.BinarySearch(r.Snapshots, r.clock.T); due {
		r.record.Snapshots = append(r.record.Snapshots, Snapshot{T: r.clock.T, State: riemann.Coarsen(state, r.Nodes)})
	}
}

func (r *solveRun) keepHistory(state [][]float64) {
	totals := Totals{T: r.clock.T, Mass: make([]float64, len(state))}
	point, entropy := make([]float64, len(state)), 0.0
	for i := range state[0] {
		// The fluid's entropy is an integral, so it is not taken again along a plateau.
		changed := i == 0
		for f, values := range state {
			changed = changed || point[f] != values[i]
			point[f] = values[i]
			totals.Mass[f] += values[i]
		}
		if changed {
			entropy = r.model.Entropy(point)
		}
		totals.Entropy += entropy
	}
	totals.Entropy *= r.spacing()
	for f := range totals.Mass {
		totals.Mass[f] *= r.spacing()
	}
	r.accountForEnds(&totals, state)
	r.record.History = append(r.record.History, totals)
	r.record.Frames = append(r.record.Frames, Snapshot{T: r.clock.T, State: riemann.Coarsen(state, min(r.Nodes, frameCells))})
}

func (r *Record) warned(kind WarningKind) bool {
	return slices.ContainsFunc(r.Warnings, func(w Warning) bool { return w.Kind == kind })
}

func (r *Record) warn(kind WarningKind, format string, args ...any) {
	r.Warnings = append(r.Warnings, Warning{Kind: kind, Message: fmt.Sprintf(format, args...)})
}

func (r *solveRun) warnOfRange(values []float64, bounds model.Bounds) {
	for _, extreme := range []float64{bounds.Min[0], bounds.Max[0]} {
		if err := r.model.CheckRange(extreme); err != nil {
			r.record.warn(WarnRange, "the solution left the physical range by t = %.6g, at x = %.6g: %v; a finer mesh or smoother data may keep it in range",
				r.clock.T, r.X(slices.Index(values, extreme)), err)
			return
		}
	}
}

// disturbedEnd returns an end of the domain, among those with a rule, next to which the nodes have moved away from its initial state.
func (r *solveRun) disturbedEnd(state [][]float64, bounds model.Bounds, rule Boundary) (x float64, found bool) {
	for end := range r.rules {
		if r.rules[end] == rule && r.disturbed(end, state, bounds) {
			return r.Domain[end], true
		}
	}
	return 0, false
}

func (r *solveRun) disturbed(end int, state [][]float64, bounds model.Bounds) bool {
	const nodes = 8
	for f, values := range state {
		count := min(nodes, (len(values)+3)/4)
		size := max(bounds.Max[f]-bounds.Min[f], r.outline.bounds.Max[f]-r.outline.bounds.Min[f])
		// The mean passes over the grid sawtooth, which runs ahead of the waves.
		shift := 0.0
		for _, v := range values[end*(len(values)-count):][:count] {
			shift += (v - r.ends[end][f]) / float64(count)
		}
		// Only a strong wave can come against the characteristics; what is weak there is the sawtooth's
		// echo. At an outflow end even that moves the state for good.
		share := 2e-3
		if r.rules[end] != Outflow && r.flowsIn(end, r.ends[end]) {
			share = 3e-2
		}
		if math.Abs(shift) > share*size+1e-12*math.Abs(r.ends[end][f]) {
			return true
		}
	}
	return false
}
