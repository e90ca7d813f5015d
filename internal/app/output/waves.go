package output

import (
	"slices"

	"github.com/nonclassical/kinetic"
)

// Waves returns travelling waves with their profiles, one after another, or the reason why there are none.
// The profiles may be left out of a document that is only printed.
func Waves(model kinetic.Model, waves []kinetic.TravellingWave, profiles []kinetic.WaveProfile, reason string, provenance Provenance) Document {
	names := slices.Concat([]string{"x"}, model.Fields(), []string{"slope", "wave"})
	tableOf := func(columns [][]float64) Table {
		t := Table{Rows: len(columns[0])}
		for i, values := range columns {
			t.Columns = append(t.Columns, Numbers(names[i], values))
		}
		return t
	}
	joined, apart := make([][]float64, len(names)), []Table{}
	for i, p := range profiles {
		columns := slices.Concat([][]float64{p.X}, p.Fields, [][]float64{p.Slope})
		apart = append(apart, tableOf(columns))
		for k, values := range append(columns, slices.Repeat([]float64{float64(i + 1)}, len(p.X))) {
			joined[k] = append(joined[k], values...)
		}
	}
	summaries := []object{}
	for _, w := range waves {
		summaries = append(summaries, object{
			{"kind", kinetic.WaveUndercompressive}, {"left", w.Left}, {"right", w.Right}, {"speed", number(w.Speed)},
			{"dissipation", number(w.Dissipation)}, {"branch", w.Turns}, {"width", number(w.Width)},
			{"error_estimate", number(w.ErrorEstimate)}, {"warning", w.Warning},
		})
	}
	return Document{
		Provenance: provenance, Table: tableOf(joined),
		summary: object{{"fields", model.Fields()}, {"waves", summaries}, {"reason", reason}},
		bulk:    object{{"profiles", list{len(apart), func(i int) any { return apart[i].byColumn() }}}},
	}
}
