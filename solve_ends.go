package kinetic

import (
	"math"
	"slices"

	"github.com/nonclassical/kinetic/boundary"
	"github.com/nonclassical/kinetic/internal/core/riemann"
	"github.com/nonclassical/kinetic/model"
)

// Flow is what passes through one end of the domain, for each field. It is positive inwards.
type Flow struct {
	// Rate is the flux at one time, and Total its integral from t = 0.
	Rate, Total []float64
}

// accountForEnds sets the masses of some totals to those that walls keep, and adds the flows since the last.
func (r *solveRun) accountForEnds(totals *Totals, state [][]float64) {
	for f := 0; f < len(state) && r.sides != nil; f++ {
		totals.Mass[f] = r.sides.Mass(f, state[f], r.spacing())
	}
	r.addFlows(totals, func(end *boundary.End) []float64 { return end.Inflow(r.model, r.spacing(), state, totals.T) })
}

// end returns an end of a domain that is not periodic.
func (r *solveRun) end(side int) *boundary.End {
	if r.sides != nil {
		return r.sides.End(boundary.Side(side))
	}
	site := boundary.Site{Side: boundary.Side(side), X: r.Domain[side], State: r.ends[side]}
	return &boundary.End{Site: site, Rule: boundary.Rule(r.rules[side])}
}

// addFlows measures the rate of each flow, and finds its total by the trapezoidal rule. What that leaves of the change
// of mass is the imbalance. The scheme conserves, so for a conservation law it is the rule's own error, as where a
// front passes between two rows. It is put right at each end by how much the rate changed there.
func (r *solveRun) addFlows(totals *Totals, rate func(*boundary.End) []float64) {
	history, fields := r.record.History, len(totals.Mass)
	// A history that was stored without flows goes on without them.
	if r.Boundary == Periodic || len(history) > 0 && !history[len(history)-1].hasFlows(fields) {
		return
	}
	for side := range totals.Flows {
		totals.Flows[side] = Flow{Rate: rate(r.end(side)), Total: make([]float64, fields)}
	}
	totals.Imbalance = make([]float64, fields)
	for f := 0; f < fields && len(history) > 0; f++ {
		last := history[len(history)-1]
		missing, doubts := totals.Mass[f]-last.Mass[f], [2]float64{}
		for side, now := range totals.Flows {
			before := last.Flows[side]
			passed := (totals.T - last.T) * (before.Rate[f] + now.Rate[f]) / 2
			now.Total[f], missing = before.Total[f]+passed, missing-passed
			if !slices.Contains(r.end(side).Sealed, f) {
				doubts[side] = max(math.Abs(now.Rate[f]-before.Rate[f]), math.SmallestNonzeroFloat64)
			}
		}
		totals.Imbalance[f] = last.Imbalance[f] + missing
		for side, doubt := range doubts {
			if doubt > 0 && r.model.Conserves(f) {
				totals.Flows[side].Total[f] += missing * (doubt / (doubts[0] + doubts[1]))
			}
		}
	}
}

func (t *Totals) hasFlows(fields int) bool {
	lists := [][]float64{t.Mass, t.Imbalance, t.Flows[0].Rate, t.Flows[0].Total, t.Flows[1].Rate, t.Flows[1].Total}
	return !slices.ContainsFunc(lists, func(list []float64) bool { return len(list) != fields })
}

// readBetweenEnds reads the waves of a jump in the data, or of an inlet, unless they have met a wall or a condition.
func (r *solveRun) readBetweenEnds(result *Result, run riemann.Run) (reading riemann.Reading, readable bool) {
	bounds := model.Measure(r.model, r.spacing(), result.State)
	for side, rule := range r.rules {
		switch {
		case r.inlet != nil && side == int(r.inlet.Side), rule == Fixed:
		case r.imposes(side) && (r.jumpsAt(boundary.Side(side)) || !r.sides.End(boundary.Side(side)).Steady()):
			result.warn(WarnUnread, "the waves are not read, since the end at x = %g sends out its own", r.Domain[side])
			return reading, false
		case !r.disturbed(side, result.State, bounds):
		case rule == Outflow || rule == Free:
			run.Ends[side] = nil
			for _, values := range result.State {
				run.Ends[side] = append(run.Ends[side], values[side*(len(values)-1)])
			}
			result.warn(WarnUnread, "waves have left the domain, so those reported are not all; "+
				"use a wider domain or an earlier t-end")
		default:
			result.warn(WarnUnread, "the waves are not read, since they have reached the end at x = %g; "+
				"to read them use an earlier t-end", r.Domain[side])
			return reading, false
		}
	}
	for _, profile := range r.late {
		run.Late = append(run.Late, riemann.Profile{T: profile.T, State: profile.State})
	}
	if r.inlet != nil && len(run.Late) > 0 {
		run = r.inletRun(run)
	}
	return riemann.Read(run), true
}

// inletRun turns a run into the Riemann problem whose waves an inlet has sent out.
// Next to the inlet a steady layer may lead to another state than its own, which is then the one that the waves see.
func (r *solveRun) inletRun(run riemann.Run) riemann.Run {
	const weak = 2e-3 // of a field's range, as for a wave
	side, last := int(r.inlet.Side), run.Late[len(run.Late)-1].State
	cells := len(last[0])
	cell := func(j int) int { return [2]int{j, cells - 1 - j}[side] }
	b := r.sides.Widen(model.Measure(r.model, r.spacing(), last))
	near := func(f int, u, v float64) bool { return math.Abs(u-v) <= weak*(b.Max[f]-b.Min[f]) }
	steady := cells
	for _, profile := range run.Late {
		for f, values := range profile.State {
			for j := 0; j < steady; j++ {
				if !near(f, values[cell(j)], last[f][cell(j)]) {
					steady = j
				}
			}
		}
	}
	// The plateau is read halfway between the layer and the first wave. A fan that starts at the inlet leaves none.
	plateau, state := steady/2, r.inlet.StateAt(0)
	for f, values := range last {
		const fewestCells, levelShare = 4, 0.1 // of the layer's height
		measured := values[cell(plateau)]
		level := plateau >= fewestCells &&
			math.Abs(values[cell(plateau*3/2)]-measured) < levelShare*math.Abs(measured-state[f])
		if given, _ := r.inlet.Range(f); !near(f, state[f], measured) && (level || !finite(given)) {
			state[f] = measured
		} else if !near(f, state[f], measured) {
			plateau = 0
		}
	}
	run.Origin, run.Spread, run.Ends[side] = r.Domain[side], 0, state
	for k, profile := range run.Late {
		run.Late[k].State = riemann.Coarsen(profile.State, cells)
		for f, values := range run.Late[k].State {
			for j := range plateau {
				values[cell(j)] = state[f]
			}
		}
	}
	return run
}

// warnOfDrift looks for an outflow end through which everything flows in. Nothing holds its state, which drifts.
func (r *solveRun) warnOfDrift(result *Result) {
	const share = 2e-3 // of the range, as for a wave
	b := model.Measure(r.model, r.spacing(), result.State)
	for side, rule := range r.rules {
		var now []float64
		for _, values := range result.State {
			now = append(now, values[side*(len(values)-1)])
		}
		if rule != Outflow || !r.flowsIn(side, r.ends[side]) || !r.flowsIn(side, now) {
			continue
		}
		for f, name := range r.model.Fields() {
			size := max(b.Max[f]-b.Min[f], r.outline.bounds.Max[f]-r.outline.bounds.Min[f])
			if first := r.ends[side][f]; math.Abs(now[f]-first) > share*size+1e-12*math.Abs(first) {
				result.warn(WarnBoundary, "the flow enters through the outflow boundary at x = %g, "+
					"where %s has drifted from %.5g to %.5g; "+
					"hold it with the rule fixed, or with %s \"%[2]s = %.5[3]g\"",
					r.Domain[side], name, first, now[f], conditionSettings[side])
				break
			}
		}
	}
}

// flowsIn reports whether every characteristic of a state enters through an end.
func (r *solveRun) flowsIn(side int, state []float64) bool {
	slowest, fastest := r.model.Speeds(state)
	return side == 0 && slowest > 0 || side == 1 && fastest < 0
}
