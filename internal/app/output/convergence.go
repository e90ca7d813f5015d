package output

import "github.com/nonclassical/kinetic"

// Convergence returns the runs of a convergence study, a row for each.
func Convergence(c *kinetic.Convergence, provenance Provenance) Document {
	type run = kinetic.ConvergenceRun
	column := func(name string, of func(run) float64) Column {
		return Column{Name: name, Number: func(i int) float64 { return of(c.Runs[i]) }}
	}
	table := Table{Rows: len(c.Runs), Columns: []Column{
		column("order", func(r run) float64 { return float64(r.Order) }),
		column("nodes", func(r run) float64 { return float64(r.Nodes) }),
		column("h", func(r run) float64 { return r.H }),
		column("error", func(r run) float64 { return r.Error }),
		column("observed_order", func(r run) float64 { return r.ObservedOrder }),
		column("mean_error", func(r run) float64 { return r.MeanError }),
		column("dt", func(r run) float64 { return r.Dt }),
		column("cpu_seconds", func(r run) float64 { return r.Seconds }),
	}}
	var referenceNodes *int
	if c.ReferenceNodes > 0 {
		referenceNodes = &c.ReferenceNodes
	}
	return Document{Provenance: provenance, Table: table, summary: object{
		{"backend", c.Backend}, {"t", c.Problem.TEnd}, {"reference_nodes", referenceNodes},
		{"runs", table.byRow()}, {"notes", append([]string{}, c.Notes...)},
	}}
}
