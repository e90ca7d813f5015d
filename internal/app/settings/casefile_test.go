package settings

import (
	"errors"
	"path/filepath"
	"strings"
	"testing"
	"unicode/utf16"

	"github.com/google/go-cmp/cmp"

	"github.com/nonclassical/kinetic"
)

const sampleCase = `# ε and α
model = "cubic"
flux = "k * u^3"
domain = [-1, 9.5]
states = "1:2:3"
out = ["a,b.csv", "../c.json"]

[param]
k = 2

[sweep]
right = "0.8,0:1:2"
order = [4, 6.0]
left = [[0.8, 0], [0.9, -1]]
alpha = ["0.1:0.3:3", 7]
initial = ["one.csv", "min(x, 1)"]
param.k = "1,2:3:2"
`

func TestCaseFileAsPeopleSaveIt(t *testing.T) {
	wide := "\xff\xfe"
	for _, unit := range utf16.Encode([]rune(sampleCase)) {
		wide += string([]byte{byte(unit), byte(unit >> 8)})
	}
	dir := t.TempDir()
	for name, text := range map[string]string{
		"plain": sampleCase, "bom": "\ufeff" + sampleCase, "crlf": strings.ReplaceAll(sampleCase, "\n", "\r\n"), "utf-16": wide,
	} {
		c, err := Load(writeFile(t, filepath.Join(dir, "cases", name), text))
		if err != nil {
			t.Fatal(err)
		}
		want := map[string]any{
			"model": "cubic", "flux": "k * u^3", "domain": []any{int64(-1), 9.5}, "states": []any{int64(1), 1.5, int64(2)},
			"param": map[string]any{"k": int64(2)},
		}
		if diff := cmp.Diff(want, c.Settings.Without("out").Document()); diff != "" {
			t.Error(name, diff)
		}
		outs := c.Settings.Paths("out")
		if len(outs) != 2 || outs[0] != filepath.Join(dir, "cases", "a,b.csv") || filepath.Clean(outs[1]) != filepath.Join(dir, "c.json") {
			t.Errorf("%s: the outputs are %q", name, outs)
		}
	}
}

func TestSweepTable(t *testing.T) {
	c, err := Parse(sampleCase, filepath.Join("cases", "case.toml"))
	want := []Axis{
		{"right", []string{"0.8,0", "0.8,1"}}, {"order", []string{"4", "6"}}, {"left", []string{"0.8,0", "0.9,-1"}},
		{"alpha", []string{"0.1", "0.2", "0.3", "7"}}, {"initial", []string{"one.csv", "min(x, 1)"}}, {"param.k", []string{"1", "2", "3"}},
	}
	if diff := cmp.Diff(want, c.Sweep); err != nil || diff != "" {
		t.Fatal(err, diff)
	}
	if s, err := c.Settings.With("initial", "one.csv"); err != nil || s.Text("initial") != filepath.Join("cases", "one.csv") {
		t.Errorf("a swept path is %q, %v", s.Text("initial"), err)
	}
}

func TestEachPointOfASweptListIsAValue(t *testing.T) {
	for _, points := range []string{`"1, 2,3"`, `["1,2", 3]`, `"1,2:3:2"`} {
		c, err := Parse("[sweep]\nstates = "+points, "case.toml")
		if diff := cmp.Diff([]Axis{{"states", []string{"1", "2", "3"}}}, c.Sweep); err != nil || diff != "" {
			t.Error(points, err, diff)
		}
	}
}

func TestFlagsReplaceTheirRivalsInASweep(t *testing.T) {
	c, err := Parse(sampleCase, "case.toml")
	want := []Axis{{"order", []string{"4", "6"}}}
	if diff := cmp.Diff(want, c.Override(mustGive(t, "initial=x dispersion=1 param=k=1")).Sweep); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

var badCases = map[string]string{
	"model = 'cubic'\n\nalhpa = 4":        `line 3: unknown key "alhpa"; did you mean alpha?`,
	"t_end = 1":                           "did you mean t-end?",
	"epsilon = 1":                         "did you mean eps?",
	"Nodes = 1":                           "did you mean nodes?",
	"temp = 1":                            "did you mean temperature?",
	"\n[sweep]\nrigth = [1]":              `line 3: unknown key "rigth"; did you mean right?`,
	"\nsweep = {eps = [1], alpah = [2]}":  `line 2: unknown key "alpah"`,
	"[solver]\nnodes = 3":                 `line 1: unknown table "solver"`,
	"[param]\nk = 1\nnodes = 3":           "line 3: nodes is under [param]",
	"[provenance]\nformat = 1\nalpha = 3": "line 3: alpha is under [provenance]",
	"[provenance.tables]\nflux = 'u^3'":   "line 2: flux is under [provenance]",
	"model = cubic":                       `line 1: "model = cubic" is not TOML`,
	"\nalpha = 0,5":                       `line 2: "alpha = 0,5" is not TOML`,
	"states = 1:10:19":                    `"quotes"`,
	"states = 01:10:19":                   `"quotes"`,
	"alpha = 1\nalpha = 2":                "line 2",
	"alpha = [1, 2]":                      "line 1: alpha: takes one number",
	"alpha = nan":                         "alpha: must be finite",
	"states = []":                         "states: needs a value",
	"left = [[1]]":                        "flat list",
	"[sweep]\nalpha = '1,2'":              "line 2: alpha: a sweep lists its values as [1, 2.5]",
	"[sweep]\neps = []":                   "line 2: eps: the sweep gives it no values",
	"[sweep]\nnodes = '10:11:3'":          "line 2: nodes: must be a whole number",
	"[sweep]\nleft = '0:1:2000,0:1:2000'": "at most 1000000",
}

func TestFaultsInCaseFiles(t *testing.T) {
	for text, want := range badCases {
		_, err := Parse(text, "case.toml")
		if _, ok := errors.AsType[*CaseError](err); !ok || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want …%s…", text, err, want)
		}
	}
}

func TestLimitsOfCaseFiles(t *testing.T) {
	if testing.Short() {
		t.Skip("reads megabytes")
	}
	for text, want := range map[string]string{
		"left = " + strings.Repeat("[", MaxCaseBytes/2):  "not TOML",
		"param = " + strings.Repeat("{a=", 1<<20):        "not TOML",
		strings.Repeat("a.", 1<<20) + "a = 1":            "more than 1000 keys",
		strings.Repeat("[[a]]\n", 1<<20):                 "more than 1000 keys",
		strings.Repeat("# comment\n", MaxCaseBytes/10+1): "limit",
	} {
		_, err := Load(writeFile(t, filepath.Join(t.TempDir(), "case.toml"), text))
		if err == nil || !strings.Contains(err.Error(), want) || len(err.Error()) > 400 {
			t.Errorf("%.20q…: got %.400v, want …%s…", text, err, want)
		}
	}
}

func TestLocateNamesTheLineOnlyIfTheFileSetTheKey(t *testing.T) {
	c, err := Parse("\nalpha = -1\neps = 1", "case.toml")
	if err != nil {
		t.Fatal(err)
	}
	s := c.Settings.Override(mustGive(t, "eps=2"))
	for key, want := range map[string]string{"alpha": "case.toml, line 2: alpha: bad", "eps": "eps: bad"} {
		if got := s.Locate(&kinetic.InputError{Setting: key, Reason: "bad"}).Error(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

func FuzzCase(f *testing.F) {
	f.Add(sampleCase)
	for text := range badCases {
		if !strings.Contains(text, "2000") {
			f.Add(text)
		}
	}
	f.Fuzz(func(t *testing.T, text string) {
		c, err := Parse(text, filepath.Join("nowhere", "case.toml"))
		if err != nil {
			if _, ok := errors.AsType[*CaseError](err); !ok {
				t.Fatalf("%v is no CaseError", err)
			}
			return
		}
		for _, axis := range c.Sweep {
			if _, err := c.Settings.With(axis.Key, axis.Values[0]); err != nil {
				t.Fatalf("a value that was accepted is refused: %v", err)
			}
		}
		for _, name := range c.Settings.Names() {
			if c.Settings.Numbers(name) == nil {
				continue
			}
			if again, err := c.Settings.With(name, c.Settings.Text(name)); err != nil || again.Text(name) != c.Settings.Text(name) {
				t.Fatalf("%s = %s does not read back: %v", name, c.Settings.Text(name), err)
			}
		}
	})
}
