package output

import (
	"github.com/nonclassical/kinetic"
)

// Solution returns the final state of a run, with its waves, snapshots and history.
func Solution(r *kinetic.Result, provenance Provenance) Document {
	fields, nodes := r.Problem.Model.Fields(), len(r.State[0])
	d := Document{Provenance: provenance, summary: summarise(r)}
	d.Table = Table{Rows: nodes, Columns: []Column{{Name: "x", Number: r.Node}}}
	for f, name := range fields {
		d.Table.Columns = append(d.Table.Columns, Numbers(name, r.State[f]))
	}
	if count := len(r.Snapshots); count > 0 {
		x := func(i int) float64 {
			if own := r.Snapshots[i/nodes].X; own != nil {
				return own[i%nodes]
			}
			return r.Node(i % nodes)
		}
		d.snapshots = &Table{Rows: count * nodes, Columns: []Column{
			{Name: "t", Number: func(i int) float64 { return r.Snapshots[i/nodes].T }},
			{Name: "x", Number: x},
		}}
		d.arrays = []array{Column{Name: "snapshots_t", Number: func(i int) float64 { return r.Snapshots[i].T }}.array(count)}
		if r.X != nil {
			d.arrays = append(d.arrays, Column{Name: "snapshots_x", Number: x}.array(count, nodes))
		}
		for f, name := range fields {
			at := func(i int) float64 { return r.Snapshots[i/nodes].State[f][i%nodes] }
			d.snapshots.Columns = append(d.snapshots.Columns, Column{Name: name, Number: at})
			d.arrays = append(d.arrays, Column{Name: "snapshots_" + name, Number: at}.array(count, nodes))
		}
	}
	if len(r.History) > 0 {
		d.arrays = append(d.arrays, historyTable(r).arrays("history_")...)
	}
	d.bulk = append(d.Table.byColumn(), recorded(r)...)
	return d
}

func waveObjects(all []kinetic.Wave) []object {
	waves := []object{}
	for _, w := range all {
		waves = append(waves, object{
			{"kind", w.Kind}, {"left", w.Left}, {"right", w.Right}, {"speed", number(w.Speed)},
			{"speeds", []number{number(w.Speeds[0]), number(w.Speeds[1])}},
			{"positions", []number{number(w.Positions[0]), number(w.Positions[1])}},
			{"mismatch", number(w.Mismatch)},
		})
	}
	return waves
}

func summarise(r *kinetic.Result) object {
	waves, warnings := waveObjects(r.Waves), []object{}
	for _, w := range r.Warnings {
		warnings = append(warnings, object{{"kind", w.Kind}, {"message", w.Message}})
	}
	chosen := []object{}
	for _, c := range r.Chosen {
		chosen = append(chosen, object{{"setting", c.Setting}, {"from", append([]string{}, c.From...)}})
	}
	var nodesToResolve *int
	if r.NodesToResolve > 0 {
		nodesToResolve = &r.NodesToResolve
	}
	summary := object{
		{"backend", r.Backend}, {"t", r.T}, {"steps", r.Steps}, {"dt", number(r.Dt)}, {"fields", r.Problem.Model.Fields()},
		{"resolved", r.Resolved}, {"nodes_to_resolve", nodesToResolve}, {"waves_complete", r.WavesComplete},
		{"waves", waves}, {"warnings", warnings}, {"chosen", chosen},
	}
	if r.Problem.Tol > 0 {
		summary = append(summary, member{"error_estimate", number(r.ErrorEstimate)})
	}
	return summary
}

func recorded(r *kinetic.Result) object {
	var members object
	if len(r.Snapshots) > 0 {
		members = append(members, member{"snapshots", list{len(r.Snapshots), func(i int) any {
			state := Table{Rows: len(r.State[0])}
			if x := r.Snapshots[i].X; x != nil {
				state.Columns = append(state.Columns, Numbers("x", x))
			}
			for f, name := range r.Problem.Model.Fields() {
				state.Columns = append(state.Columns, Numbers(name, r.Snapshots[i].State[f]))
			}
			return append(object{{"t", r.Snapshots[i].T}}, state.byColumn()...)
		}}})
	}
	if len(r.History) > 0 {
		members = append(members, member{"history", historyTable(r).byColumn()})
	}
	return members
}

// History returns the mass, the entropy and the flows through the ends of a run against time.
func History(r *kinetic.Result, provenance Provenance) Document {
	table := historyTable(r)
	return Document{Provenance: provenance, Table: table, bulk: table.byColumn()}
}

func historyTable(r *kinetic.Result) Table {
	columns := []Column{{Name: "t", Number: func(i int) float64 { return r.History[i].T }}}
	for f, name := range r.Problem.Model.Fields() {
		columns = append(columns, Column{Name: "mass_" + name, Number: func(i int) float64 { return r.History[i].Mass[f] }})
	}
	columns = append(columns, Column{Name: "entropy", Number: func(i int) float64 { return r.History[i].Entropy }})
	for f, name := range r.Problem.Model.Fields() {
		if len(r.History) == 0 || r.History[0].Imbalance == nil {
			break
		}
		for side, end := range []string{"left", "right"} {
			flow := func(i int) kinetic.Flow { return r.History[i].Flows[side] }
			columns = append(columns,
				Column{Name: "inflow_" + end + "_" + name, Number: func(i int) float64 { return flow(i).Total[f] }},
				Column{Name: "flux_" + end + "_" + name, Number: func(i int) float64 { return flow(i).Rate[f] }})
		}
		columns = append(columns,
			Column{Name: "imbalance_" + name, Number: func(i int) float64 { return r.History[i].Imbalance[f] }})
	}
	return Table{Rows: len(r.History), Columns: columns}
}
