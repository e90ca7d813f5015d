package settings

import (
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/pelletier/go-toml/v2"

	"github.com/nonclassical/kinetic/internal/app/table"
)

func TestConstantsStandForNumbers(t *testing.T) {
	for _, c := range []struct {
		key, text string
		want      []float64
	}{
		{"domain", "0,2*pi", []float64{0, 2 * math.Pi}},
		{"domain", "[-1,9]", []float64{-1, 9}},
		{"domain", "[-pi pi]", []float64{-math.Pi, math.Pi}},
		{"domain", "(-1, max(2, 9))", []float64{-1, 9}},
		{"domain", "(1 - 2)*(3),(4)", []float64{-3, 4}},
		{"left", "1/3", []float64{1.0 / 3}},
		{"states", "2pi, 1 < 2 ? 3 : 4", []float64{2 * math.Pi, 3}},
		{"left", "1 - 2", []float64{-1}},
		{"eps", "1e-2/4", []float64{0.0025}},
		{"nodes", "2^10", []float64{1024}},
		{"states", "1/2:3/2:1+2, sqrt(16)", []float64{0.5, 1, 1.5, 4}},
	} {
		if s, err := (Settings{}).With(c.key, c.text); err != nil || !slices.Equal(s.Numbers(c.key), c.want) {
			t.Errorf("%s %s: got %v, %v", c.key, c.text, s.Numbers(c.key), err)
		}
	}
	if s := mustGive(t, "param=a=1/2,b=max(1,2) checkpoint-every=5*60"); s.Number("param.a") != 0.5 ||
		s.Number("param.b") != 2 || s.Duration("checkpoint-every").Minutes() != 5 {
		t.Errorf("got %v", s.Document())
	}
	c, err := Parse(`[sweep]
alpha = ["1/4", "0:1/2:2"]
domain = ["[0, max(1,2)]", ["-1/2", 1]]
left = "[max(1,2), 0:1:2]"`, "case.toml")
	want := []Axis{
		{"alpha", []string{"0.25", "0", "0.5"}}, {"domain", []string{"0,2", "-0.5,1"}}, {"left", []string{"2,0", "2,1"}},
	}
	if diff := cmp.Diff(want, c.Sweep); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestSlipsAreNotTakenForArithmetic(t *testing.T) {
	for _, text := range []string{"1 -2", "1 2 3", "1-5", "1e", "1e -3", "1 e-3", "1/0", "sqrt(-1)", "x", "10 000"} {
		if s, err := (Settings{}).With("states", text); err == nil {
			t.Errorf("%q was read as %v", text, s.Numbers("states"))
		}
	}
}

func TestExpressionsAreSplitAndToldFromFiles(t *testing.T) {
	for text, want := range map[string][]string{
		"max(x, 1), 0": {"max(x, 1)", "0"}, "Max[x, 1], x<0 ? 1 : 2": {"Max[x, 1]", "x<0 ? 1 : 2"},
		"[1+x, 0]": {"1+x", "0"}, "(1+x), (0)": {"(1+x)", "(0)"}, "(x)": {"(x)"}, "x*np.pi": {"x*np.pi"},
		"x.^2, np.e": {"x.^2", "np.e"}, "np.exp(x)": {"np.exp(x)"}, "x/math.pi": {"x/math.pi"},
	} {
		s, err := mustGive(t, "model=cubic").With("initial", text)
		if err != nil {
			t.Fatal(err)
		}
		if p, err := s.Problem(); err != nil || !slices.Equal(p.Initial, want) {
			t.Errorf("%q: got %q, %v", text, p.Initial, err)
		}
	}
}

func TestMATLABRangesAreWarnedOf(t *testing.T) {
	for words, want := range map[string]string{
		"snapshots=0:0.1:3": "write 0:3:31", "states=1:1:5": "write 1:5:5", "states=7,5:-1:2": "write 5:2:4",
		"states=0:0.5:4": "write 0:4:9", "snapshots=0:1:4 t-end=4": "write 0:4:5", "snapshots=0:1:4 t-end=1": "",
		"states=1:10:19": "", "states=0:1:11": "", "states=-1:1:5": "", "states=0.05:0.8:16": "", "states=2:10:5": "",
	} {
		got := strings.Join(mustGive(t, words).Warnings(Solve|Function), "")
		if !strings.Contains(got, want) || (got == "") != (want == "") {
			t.Errorf("%s: got %q, want %q", words, got, want)
		}
	}
	if _, err := given("states=0:0.1:0.5"); err == nil || !strings.Contains(err.Error(), "write 0:0.5:6") {
		t.Errorf("got %v", err)
	}
	c, err := Parse("states = '1:1:5'\n[sweep]\nalpha = '0:0.5:4'\nleft = '1,0:1:3'", "case.toml")
	if warnings := c.SweepWarnings(); err != nil || len(warnings) != 3 {
		t.Errorf("got %q, %v", warnings, err)
	}
}

func TestSuggestionsDoNotMislead(t *testing.T) {
	for word, want := range map[string]string{
		"nx": "nodes", "N": "nodes", "tmax": "t-end", "t_final": "t-end", "Tend": "t-end", "nu": "eps", "bc": "boundary",
		"xmin": "domain", "cfl": "dt", "output": "out", "uL": "left", "alhpa": "alpha", "node": "nodes", "lfet": "left",
		"verbose": "", "version": "", "limiter": "", "units": "", "mass": "", "ny": "", "resume": "", "run": "",
	} {
		if got := Nearest(word, keyNames()); got != want {
			t.Errorf("%s: got %q, want %q", word, got, want)
		}
	}
}

func TestSyntaxIsExplainedInOurWords(t *testing.T) {
	for text, want := range map[string]string{
		"left = 1/3":                  `expressions in "quotes"`,
		"model: cubic":                lineForm,
		"model = \"cubic":             "a quote is not closed",
		"model = “cubic”":             `use straight "quotes"`,
		"domain = [0, 1\n\nnodes = 3": `line 1: "domain = [0, 1" is not TOML; a bracket is not closed`,
		"domain = [0, 1\n":            "a bracket is not closed",
		`flux = "C:\data\law.csv"`:    "write a path with /",
		"alpha =\u00a04":              "no-break",
		"alpha = 4;":                  "a line ends after its value",
		"t end = 4":                   `a key is one word`,
		"alpha = 1\nalpha = 2":        "for the second time",
		"[param]\na = 1\n[param]":     "for the second time",
	} {
		if _, err := Parse(text, "case.toml"); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestColumnsReachTheirTable(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "wide.csv", "a,b,c\n1,5,7\n2,6,9\n")
	s := mustGive(t, "model=cubic flux=wide.csv initial=wide.csv columns=b,c,1,3")
	text, err := toml.Marshal(s.Document())
	if err != nil {
		t.Fatal(err)
	}
	stored, err := Parse(string(text), "")
	if err != nil {
		t.Fatal(err)
	}
	p, err := stored.Settings.Problem()
	if err != nil || !cmp.Equal(p.Model.Table, [][2]float64{{5, 7}, {6, 9}}) || !cmp.Equal(p.Values, [][]float64{{7, 9}}) {
		t.Errorf("got %+v, %v", p, err)
	}
	for words, want := range map[string]string{
		"flux=wide.csv initial=wide.csv columns=1,2": "there are two tables",
		"flux=wide.csv columns=1,2,3":                "needs 2 columns",
	} {
		if _, err := mustGive(t, "model=cubic "+words).Problem(); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v", words, err)
		}
	}
	if unused := mustGive(t, "flux=u initial=wide.csv columns=1,2").Unused(Wave); !slices.Contains(unused, "columns") {
		t.Errorf("only %q are unused", unused)
	}
}

func TestASweepKeepsItsTableAsItWasRead(t *testing.T) {
	t.Chdir(t.TempDir())
	for _, text := range []string{"fw,Sw\n0,0.2\n1,0.8\n", "0,1\n0.2,0.0\n0.5,0.4\n0.8,1.0\n"} {
		then, _, err := table.Reader{Literal: true}.Points(writeFile(t, "law.csv", text), "u", "flux")
		var rows [][]float64
		for i := range then {
			rows = append(rows, then[i][:])
		}
		now, _ := mustGive(t, "model=cubic flux=law.csv").Model()
		if err != nil || cmp.Equal(then, now.Table) {
			t.Fatalf("%q is read as it was: %v", text, err)
		}
		copied := filepath.Join(".", strings.TrimPrefix(digest(rows), DigestPrefix)+".table")
		if err := os.Rename("law.csv", copied); err != nil {
			t.Fatal(err)
		}
		s := mustGive(t, "model=cubic flux="+copied)
		if m, err := s.Model(); err != nil || !cmp.Equal(m.Table, then) || len(s.Warnings(Solve)) != 1 {
			t.Errorf("%q: got %v, %v, %q", text, m.Table, err, s.Warnings(Solve))
		}
	}
}
