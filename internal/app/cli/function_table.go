package cli

import (
	"cmp"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/plot"
)

// pairing is a row of the table: a point of the PDE beside the nearest travelling wave. Either may be absent.
type pairing struct{ pde, wave kinetic.Point }

var absent = kinetic.Point{
	Minus: math.NaN(), Plus: math.NaN(), Speed: math.NaN(), Dissipation: math.NaN(), ErrorEstimate: math.NaN(),
}

// main is the point that a row's other columns describe.
func (p pairing) main() kinetic.Point {
	if p.pde.Method != "" {
		return p.pde
	}
	return p.wave
}

// distance is the larger difference between the two methods' states.
func (p pairing) distance() float64 {
	return max(math.Abs(p.pde.Minus-p.wave.Minus), math.Abs(p.pde.Plus-p.wave.Plus))
}

// pairPoints relies on the library's order: for each input, the PDE's points and then the waves.
func pairPoints(points []kinetic.Point) []pairing {
	var rows []pairing
	for len(points) > 0 {
		take := func(input float64, method kinetic.Method) []kinetic.Point {
			end := 0
			for end < len(points) && points[end].Input == input && points[end].Method == method {
				end++
			}
			taken := points[:end]
			points = points[end:]
			return taken
		}
		input := points[0].Input
		pdes, waves := take(input, kinetic.MethodPDE), take(input, kinetic.MethodWave)
		paired := make([]bool, len(waves))
		for _, pde := range pdes {
			row, nearest := pairing{pde, absent}, 0
			for i, wave := range waves {
				if other := (pairing{pde, wave}); i == 0 || other.distance() < row.distance() {
					row, nearest = other, i
				}
			}
			if rows = append(rows, row); len(waves) > 0 {
				paired[nearest] = true
			}
		}
		for i, wave := range waves {
			if !paired[i] {
				rows = append(rows, pairing{absent, wave})
			}
		}
	}
	return rows
}

// functionNames says what a request's states and inputs are called.
type functionNames struct{ field, input string }

func namesOf(r kinetic.FunctionRequest) functionNames {
	switch field, side := r.Given(); {
	case r.Jumps != nil:
		return functionNames{field, "jump"}
	case r.Speeds != nil:
		return functionNames{field, "speed"}
	case side == kinetic.KnownRight:
		return functionNames{field, field + "_plus"}
	default:
		return functionNames{field, field + "_minus"}
	}
}

type functionColumn struct {
	name string
	cell func(pairing) string
}

func functionColumns(r kinetic.FunctionRequest, names functionNames, rows []pairing) []functionColumn {
	hasPDE, hasWave := r.Method != kinetic.MethodWave, r.Method != kinetic.MethodPDE
	var columns []functionColumn
	add := func(shown bool, name string, cell func(pairing) string) {
		if shown {
			columns = append(columns, functionColumn{name, cell})
		}
	}
	decimals := 8
	if hasPDE {
		decimals = min(max(2-int(math.Floor(math.Log10(cmp.Or(r.Tol, 1e-4)))), 6), 12)
	}
	add(true, names.input, func(p pairing) string { return strconv.FormatFloat(p.main().Input, 'g', 8, 64) })
	add(hasPDE, "order", func(p pairing) string { return countText(p.pde.Order) })
	add(true, "kind", kindText)
	add(slices.ContainsFunc(rows, func(p pairing) bool { return p.main().Branch > 0 }), "branch",
		func(p pairing) string { return strconv.Itoa(p.main().Branch) })
	for i, side := range []string{"_minus", "_plus"} {
		name := names.field + side
		state := func(p kinetic.Point) string { return fixed([]float64{p.Minus, p.Plus}[i], decimals) }
		add(hasPDE && name != names.input, name+" (pde)", func(p pairing) string { return state(p.pde) })
		add(hasWave && name != names.input, name+" (wave)", func(p pairing) string { return state(p.wave) })
	}
	add(hasPDE && hasWave, "difference", func(p pairing) string { return rough(p.distance()) })
	add(hasPDE, "estimate", func(p pairing) string { return rough(p.pde.ErrorEstimate) })
	add(r.Speeds == nil, "speed", func(p pairing) string { return fixed(p.main().Speed, 5) })
	add(r.Speeds != nil && hasPDE, "measured", func(p pairing) string { return fixed(p.pde.Speed, 5) })
	add(true, "dissipation", func(p pairing) string {
		if d := p.main().Dissipation; !math.IsNaN(d) {
			return fmt.Sprintf("%#.5g", d+0)
		}
		return unknown
	})
	return columns
}

func countText(n int) string {
	if n == 0 {
		return unknown
	}
	return strconv.Itoa(n)
}

func kindText(p pairing) string {
	text := string(p.main().Kind)
	if p.pde.Warning != "" || p.wave.Warning != "" {
		text += " (!)"
	}
	if p.pde.Method != "" && p.wave.Method != "" && p.pde.Kind != p.wave.Kind {
		text += ", wave " + string(p.wave.Kind)
	}
	return text
}

func printFunction(
	w io.Writer, r kinetic.FunctionRequest, names functionNames, points []kinetic.Point, backend string,
) {
	fmt.Fprintln(w, oneLine(plot.Describe(r.Model)))
	if backend != "" {
		backend = " on " + backend
	}
	switch {
	case r.Method == kinetic.MethodWave:
	case r.C > 0:
		fmt.Fprintf(w, "pde: the scheme's own values at c = %g%s\n", r.C, backend)
	case r.H > 0:
		fmt.Fprintf(w, "pde: the scheme's own values at h = %g%s\n", r.H, backend)
	default:
		fmt.Fprintf(w, "pde: Riemann problems refined to %g%s\n", r.Tol, backend)
	}
	if left, right, err := r.Volumes(); err == nil {
		fmt.Fprintf(w, "pde: %s is %s on the left and %s on the right\n",
			names.field, volumeText(left, r.TauLeft), volumeText(right, r.TauRight))
	}
	if r.Method != kinetic.MethodPDE {
		fmt.Fprintln(w, "wave: the model's exact values, from travelling waves")
	}
	fmt.Fprintln(w)
	pairs := pairPoints(points)
	rows := make([][]string, len(pairs)+1)
	for _, column := range functionColumns(r, names, pairs) {
		rows[0] = append(rows[0], column.name)
		for i, pair := range pairs {
			rows[i+1] = append(rows[i+1], column.cell(pair))
		}
	}
	printTable(w, rows)
	if notes := gatherNotes(r, names, points, func(p kinetic.Point) string {
		if p.Reason == "" {
			return ""
		}
		return fmt.Sprintf("%s %s: %s", p.Method, p.Kind, p.Reason)
	}); notes != nil {
		fmt.Fprintf(w, "\n%s\n", strings.Join(notes, "\n"))
	}
}

func volumeText(used, given float64) string {
	if given == 0 {
		return fmt.Sprintf("%.6g (chosen)", used)
	}
	return fmt.Sprintf("%g", given)
}

func warnOfPoints(cmd *cobra.Command, r kinetic.FunctionRequest, names functionNames, points []kinetic.Point) {
	for _, note := range gatherNotes(r, names, points, func(p kinetic.Point) string { return p.Warning }) {
		warn(cmd, "%s", note)
	}
	unresolved := 0
	for _, p := range points {
		if p.Kind == kinetic.PointUnresolved {
			unresolved++
		}
	}
	if unresolved > 0 {
		warn(cmd, "unresolved points: %d of %d", unresolved, len(points))
	}
}

// gatherNotes says each note once, after the inputs that it is about.
func gatherNotes(
	r kinetic.FunctionRequest, names functionNames, points []kinetic.Point, note func(kinetic.Point) string,
) []string {
	const mostNotes, mostInputs = 20, 6
	type topic struct {
		text  string
		order int
	}
	var topics []topic
	inputs := map[topic][]string{}
	for _, p := range points {
		t := topic{text: note(p)}
		if t.text == "" {
			continue
		}
		if len(r.Orders) > 1 {
			t.order = p.Order
		}
		if inputs[t] == nil {
			topics = append(topics, t)
		}
		inputs[t] = append(inputs[t], strconv.FormatFloat(p.Input, 'g', 8, 64))
	}
	var lines []string
	for _, t := range topics[:min(len(topics), mostNotes)] {
		at := inputs[t]
		if len(at) > mostInputs {
			at = []string{at[0], at[1], "...", at[len(at)-1]}
		}
		if t.order > 0 {
			at = append(at, fmt.Sprint("order ", t.order))
		}
		lines = append(lines, oneLine(fmt.Sprintf("%s = %s: %s", names.input, strings.Join(at, ", "), t.text)))
	}
	if len(topics) > mostNotes {
		lines = append(lines, fmt.Sprintf("and %d more, which --out or --json gives in full", len(topics)-mostNotes))
	}
	return lines
}
