package output

import (
	"slices"

	"github.com/nonclassical/kinetic"
)

// Riemann returns the exact solutions of a problem, with their profiles on its mesh at its final time, one after
// another. The problem needs only its Model, Jump, Domain, Nodes and TEnd.
func Riemann(p kinetic.Problem, r *kinetic.RiemannResult, provenance Provenance) Document {
	tableOf := func(first, count int) Table {
		t := Table{Rows: count * p.Nodes,
			Columns: []Column{{Name: "x", Number: func(i int) float64 { return p.X(i % p.Nodes) }}}}
		for f, name := range p.Model.Fields() {
			t.Columns = append(t.Columns, Column{Name: name, Number: func(i int) float64 {
				return r.Solutions[first+i/p.Nodes].At(p.X(i%p.Nodes)-p.Jump, p.TEnd)[f]
			}})
		}
		return t
	}
	all, first := tableOf(0, len(r.Solutions)), tableOf(0, 1)
	if len(r.Solutions) > 1 {
		all.Columns = append(all.Columns,
			Column{Name: "solution", Number: func(i int) float64 { return float64(1 + i/p.Nodes) }})
	}
	profiles := list{len(r.Solutions), func(i int) any { return tableOf(i, 1).byColumn() }}
	return Document{
		Provenance: provenance, Table: all,
		summary: slices.Concat(object{{"t", p.TEnd}, {"fields", p.Model.Fields()}}, exactMembers(p, r, 0)),
		bulk:    append(first.byColumn(), member{"profiles", profiles}),
	}
}

// exactMembers gives the waves of one solution, and then those of all.
func exactMembers(p kinetic.Problem, r *kinetic.RiemannResult, chosen int) object {
	wavesOf := func(i int) []object { return waveObjects(r.Solutions[i].WavesAt(p.Jump, p.TEnd)) }
	solutions, warnings := []object{}, []object{}
	for i := range r.Solutions {
		solutions = append(solutions, object{{"waves", wavesOf(i)}})
	}
	for _, message := range r.Warnings {
		warnings = append(warnings, object{{"kind", "exact"}, {"message", message}})
	}
	return object{{"waves", wavesOf(chosen)}, {"unique", len(solutions) == 1}, {"solutions", solutions},
		{"warnings", warnings}}
}

// WithExact adds to the document of a run the exact solution that is nearest to it, and their distance.
func (d Document) WithExact(run *kinetic.Result, c kinetic.Comparison) Document {
	p := run.Problem
	members := append(exactMembers(p, &c.RiemannResult, c.Nearest),
		member{"distance", c.Distance}, member{"mean_difference", number(c.Share)})
	d.summary = append(slices.Clip(d.summary), member{"exact", members})
	exact := Table{Rows: d.Table.Rows}
	for f, name := range p.Model.Fields() {
		exact.Columns = append(exact.Columns, Column{Name: name + "_exact", Number: func(i int) float64 {
			return c.Solutions[c.Nearest].At(run.Node(i)-p.Jump, p.TEnd)[f]
		}})
	}
	d.Table.Columns, d.bulk = slices.Concat(d.Table.Columns, exact.Columns), slices.Concat(d.bulk, exact.byColumn())
	return d
}
