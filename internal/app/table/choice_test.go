package table

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

const wideRows = "9 -0.75 7 2\n9 -0.25 7 1.5\n9 0.25 7 -0.125\n9 0.75 7 -2\n"

func TestChosenColumns(t *testing.T) {
	for _, c := range []struct{ text, columns, fault string }{
		{wideRows, "2,4", ""},
		{"t X u U\n" + wideRows, "x,U", ""},
		{"# t pos(m) a b\n" + wideRows, "pos,4", ""},
		{"% t   x   u (1) @ t=0   u (1) @ t=1\n" + wideRows, "x,u (1) @ t=1", ""},
		{"t x u(0) u(1)\n" + wideRows, "x,u(1)", ""},
		{"0 1 2 3\n" + wideRows, "2,4", ""},
		{"t x tau u\n" + wideRows, "x,u", ""},
		{`{"z": [-0.75, -0.25, 0.25, 0.75], "h": [2, 1.5, -0.125, -2]}`, "z,h", ""},
		{fixture("rows.npy"), "1,2", ""},
		{fixture("transposed.npy"), "1,2", ""},
		{wideRows, "0,1", "counts from 1"},
		{wideRows, "2,5", "has no column 5"},
		{wideRows, "x,u", "has no header"},
		{"t x a b\n" + wideRows, "x,2", "column 2 twice"},
		{"t x a b\n" + wideRows, "x,c", `no column is named "c"; the header has "t, x, a, b"`},
		{"t x a a\n" + wideRows, "x,a", "two columns are named"},
		{fixture("rows.npy"), "1,3", "has no column 3"},
	} {
		got, _, err := parseProfile([]byte(c.text), Reader{Columns: strings.Split(c.columns, ",")}.forProfile(scalar))
		if c.fault == "" && (err != nil || !cmp.Equal(got, cleanProfile)) ||
			c.fault != "" && (err == nil || !strings.Contains(err.Error(), c.fault)) {
			t.Errorf("%.40q with %s: got %v, %v; want the fault %q", c.text, c.columns, got, err, c.fault)
		}
	}
	_, notes, _ := parseProfile([]byte(",x,u\n0,0.5,3\n1,1.5,4\n"), Reader{Columns: []string{"1", "2"}}.forProfile(scalar))
	if len(notes) != 1 || !strings.Contains(notes[0], "only numbers the rows") {
		t.Errorf("an index was taken for x with the notes %q", notes)
	}
}

func TestLawsAreReadAsMeantOrWithANote(t *testing.T) {
	const rows, swapped = "0.2,0.0\n0.5,0.4\n0.8,1.0\n", "0.0,0.2\n0.4,0.5\n1.0,0.8\n"
	flow := [][2]float64{{0.2, 0}, {0.5, 0.4}, {0.8, 1}}
	for _, c := range []struct {
		text string
		want [][2]float64
		note string
	}{
		{"Sw,fw\n" + rows, flow, ""},
		{"x,y\n" + rows, flow, ""},
		{"f(S),S\n" + swapped, flow, ""},
		{"fw,Sw\n" + swapped, flow, `"Sw" for u, "fw" for flux`},
		{"Water cut,Water saturation\n" + swapped, flow, `"Water saturation" for u`},
		{"q,rho\n" + swapped, flow, `"rho" for u`},
		{"a,b\n" + rows, flow, `"a" for u, "b" for flux`},
		{"x,u\n" + swapped, flow, `"u" for u, "x" for flux`},
		{"0.5,0.4\n0.2,0\n0.8,1\n", flow, "the rows were sorted by u"},
		{"0,1\n" + rows, flow, "0,1 was taken for the header"},
		{"0,1\n0.0,0.0\n0.5,0.4\n", [][2]float64{{0, 0}, {0.5, 0.4}}, ""},
		{"0,1\n0,0\n1,4\n", [][2]float64{{0, 0}, {1, 4}}, "0,1 was taken for the header"},
		{"0,1\n0.2,0.1\n0.5,0.2\n", [][2]float64{{0, 1}, {0.2, 0.1}, {0.5, 0.2}}, "0,1 was taken for a point"},
		{"0,1\n0.5,0.5\n1.0,0.0\n", [][2]float64{{0, 1}, {0.5, 0.5}, {1, 0}}, "0,1 was taken for a point"},
		{"0,1\n0.1,0.905\n0.2,0.819\n", [][2]float64{{0, 1}, {0.1, 0.905}, {0.2, 0.819}}, ""},
		{"0,1\n0.5,0\n1,2\n", [][2]float64{{0, 1}, {0.5, 0}, {1, 2}}, ""},
		{"0.0,1\n" + rows, append([][2]float64{{0, 1}}, flow...), ""},
	} {
		got, notes, err := parsePoints([]byte(c.text), Reader{}.forLaw("u", "flux"))
		note := strings.Join(notes, "; ")
		if err != nil || !cmp.Equal(got, c.want) || !strings.Contains(note, c.note) || (note == "") != (c.note == "") {
			t.Errorf("%q: got %v, %q, %v; want %v, %q", c.text, got, note, err, c.want, c.note)
		}
	}
}

func TestRepeatedEndOfAPeriod(t *testing.T) {
	shapes := map[string]func(phase float64) float64{
		"sine": math.Sin, "cosine": math.Cos,
		"mixed": func(p float64) float64 { return 4 + math.Sin(p+1) + math.Cos(3*p)/3 },
		"pulse": func(p float64) float64 { return math.Exp(-10 * (p - math.Pi) * (p - math.Pi)) },
		"box":   func(p float64) float64 { return max(0, math.Copysign(1, 1-math.Abs(p-3))) },
	}
	for name, shape := range shapes {
		for _, period := range []float64{1, 40, 2 * math.Pi} {
			for _, cells := range []int{49, 64, 100, 399} {
				for _, mesh := range []struct {
					offset float64
					extra  int
				}{{0, 1}, {0, 0}, {0.5, 0}} {
					var text strings.Builder
					for i := range cells + mesh.extra {
						share := (float64(i) + mesh.offset) / float64(cells)
						fmt.Fprintf(&text, "%.12e,%.12e\n", share*period, shape(2*math.Pi*share))
					}
					profile, err := profileOf([]byte(text.String()), scalar)
					if err != nil || profile.RepeatsEnd() != (mesh.extra == 1) {
						t.Errorf("%s, %d cells in %g, %+v: misjudged, or %v", name, cells, period, mesh, err)
					}
				}
			}
		}
	}
}
