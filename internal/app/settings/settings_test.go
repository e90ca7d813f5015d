package settings

import (
	"errors"
	"flag"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/pelletier/go-toml/v2"
	"pgregory.net/rapid"

	"github.com/nonclassical/kinetic"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

// given sets keys from words like "alpha=4".
func given(words string) (s Settings, err error) {
	for word := range strings.FieldsSeq(words) {
		key, text, _ := strings.Cut(word, "=")
		if s, err = s.With(key, text); err != nil {
			return s, err
		}
	}
	return s, nil
}

func mustGive(t *testing.T, words string) Settings {
	t.Helper()
	s, err := given(words)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestListsAndRanges(t *testing.T) {
	for text, want := range map[string][]float64{
		"1,2,5": {1, 2, 5}, "0.1:0.5:5": {0.1, 0.2, 0.3, 0.4, 0.5}, "-0.3:0.3:3, 7": {-0.3, 0, 0.3, 7},
		"2:-2:2": {2, -2}, "3:3:1": {3}, "−1e-3": {-0.001}, "0:1:4": {0, 1.0 / 3, 2.0 / 3, 1},
	} {
		if got, err := parseList(text); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestRangesKeepTheirEndsAndOrder(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		from, to := rapid.Float64Range(-1e6, 1e6).Draw(t, "from"), rapid.Float64Range(1e6, 1e7).Draw(t, "to")
		count := rapid.IntRange(2, 12).Draw(t, "count")
		got, err := parseList(formatNumber(from) + ":" + formatNumber(to) + ":" + formatNumber(float64(count)))
		if err != nil || len(got) != count || got[0] != from || got[count-1] != to || !slices.IsSorted(got) {
			t.Fatalf("got %v, %v", got, err)
		}
	})
}

func TestBadSettingsNameTheirKey(t *testing.T) {
	const cubic, film, fluid = "model=cubic left=1 right=0 ", "model=thin-film left=0.5 right=0.1 ", "model=van-der-waals "
	for words, want := range map[string]string{
		"":                                    "model: is missing",
		"model=cubik":                         "model: must be cubic,",
		"alpha=":                              "alpha: needs a value",
		"alpha=nan":                           "alpha: must be finite",
		"alpha=1e999":                         "alpha: must be finite",
		"alpha=0,5":                           "alpha: takes one number",
		"eps=1e-999":                          "eps: \"1e-999\" is too small",
		"eps=-1":                              "eps: must not be negative",
		"nodes=0":                             "nodes: must be above 0",
		"nodes=10.5":                          "nodes: must be a whole number",
		"nodes=1e30":                          "nodes: 1e+30 is too large",
		"tol=0":                               "tol: must be above 0",
		"t-end=0":                             "t-end: must be above 0",
		"dt=0":                                "dt: must be above 0",
		"c=0":                                 "c: must be above 0",
		"h=0":                                 "h: must be above 0",
		"rk=0":                                "rk: must be above 0",
		"order=4,0":                           "order: must be above 0",
		"temperature=0":                       "temperature: must be above 0",
		"domain=0,0":                          "domain: must be two numbers",
		"left=1:2:2":                          "left: is one state",
		"states=1,,2":                         "states: a number is missing",
		"states=1:10":                         "states: a range is from:to:count",
		"states=1:10:0.5":                     "states: in the range",
		"states=1:10:1":                       "states: in the range",
		"states=1:10:1e12":                    "states: a list may hold at most",
		"param=k":                             "param: must be NAME=NUMBER",
		"param=2k=1":                          "param: \"2k\" is not a name",
		"param=k=x":                           "param: k: \"x\" is not a number",
		"wide=yes":                            "wide: must be true or false",
		"checkpoint-every=0":                  "checkpoint-every: must be a time",
		cubic + "eps=0":                       "eps: must be above 0, unless",
		cubic + "eps=0 dispersion=0":          "eps: must be above 0, unless",
		cubic + "delta=0":                     "delta: belongs to the thin film",
		cubic + "alpha=0 dispersion=1":        "dispersion: stands for",
		cubic + "order=4,6":                   "order: solve takes one",
		cubic + "pressure=p.csv":              "pressure: belongs to van-der-waals",
		cubic + "flux=missing.csv":            "flux: missing.csv",
		film + "delta=0 eps=1":                "delta: stands for both",
		film + "alpha=0":                      "eps: the thin film needs",
		film + "dispersion=0":                 "eps: must be above 0, unless",
		fluid + "flux=u":                      "flux: belongs to the scalar",
		"model=cubic initial=exp(x) jump=0":   "initial: replaces jump",
		"model=cubic initial=missing-too.tsv": "initial: missing-too.tsv",
	} {
		s, err := given(words)
		if err == nil {
			_, err = s.Problem()
		}
		if _, ok := errors.AsType[*kinetic.InputError](err); !ok || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%s: got %v, want %s…", words, err, want)
		}
	}
}

func TestEveryKeyReachesTheLibrary(t *testing.T) {
	problem, err := mustGive(t, `model=van-der-waals eps=0.1 alpha=2 temperature=0.9 pressure=rt param=a=1,b=-2 initial=max(x,a),b
		domain=-1,9 nodes=2e3 boundary=periodic t-end=3 dt=0.5 snapshots=0:2:3 order=8 rk=6 wide=true history=h.csv`).Problem()
	want := kinetic.Problem{
		Model:   kinetic.Model{Equation: kinetic.VanDerWaals, Eps: 0.1, Alpha: 2, Temperature: 0.9, Pressure: "rt", Params: map[string]float64{"a": 1, "b": -2}},
		Initial: []string{"max(x,a)", "b"}, Domain: [2]float64{-1, 9}, Nodes: 2000, Boundary: kinetic.Periodic,
		TEnd: 3, Dt: 0.5, Snapshots: []float64{0, 1, 2}, Order: 8, RK: 6, Wide: true, History: true,
	}
	if diff := cmp.Diff(want, problem); err != nil || diff != "" {
		t.Error(err, diff)
	}
	request, err := mustGive(t, "model=van-der-waals dispersion=2 jumps=1,2 left=0.8 right=2 method=pde order=4,10 rk=8 wide=true tol=0.01 c=5 h=0.1").Function()
	wantRequest := kinetic.FunctionRequest{
		Model: kinetic.Model{Equation: kinetic.VanDerWaals, Dispersion: 2}, Jumps: []float64{1, 2}, TauLeft: 0.8, TauRight: 2,
		Method: kinetic.MethodPDE, Orders: []int{4, 10}, RK: 8, Wide: true, Tol: 0.01, C: 5, H: 0.1,
	}
	if diff := cmp.Diff(wantRequest, request); err != nil || diff != "" {
		t.Error(err, diff)
	}
}

func TestFlagsReplaceTheirRivalsInTheFile(t *testing.T) {
	file := mustGive(t, "model=van-der-waals alpha=1 temperature=0.9 left=1,0 right=2,0 width=1 nodes=10 param=a=1,b=2")
	got := file.Override(mustGive(t, "initial=x,a*b dispersion=2 pressure=zeta nodes=20 param=b=3"))
	want := "model dispersion pressure param.a param.b initial nodes"
	if names := strings.Join(got.Names(), " "); names != want || got.Number("nodes") != 20 || got.Number("param.b") != 3 {
		t.Errorf("got %s, want %s", names, want)
	}
	if file.Number("nodes") != 10 {
		t.Error("overriding changed the file's settings")
	}
}

func TestUnused(t *testing.T) {
	for _, c := range []struct {
		words   string
		command Command
		want    string
	}{
		{"flux=k*u param=k=1,kk=2 states=1 left=1", Solve, "param.kk states"},
		{"initial=k*x param=k=1 states=1 left=1 order=4", Function, "param.k left initial"},
		{"pressure=zeta param=K=8,k=1 jumps=1 left=1", Function, "param.k"},
		{"method=wave c=5 order=4 threads=1", Function, "c order"},
	} {
		if got := strings.Join(mustGive(t, c.words).Unused(c.command), " "); got != c.want {
			t.Errorf("%s: got %q, want %q", c.words, got, c.want)
		}
	}
}

func writeFile(t *testing.T, path, text string) string {
	t.Helper()
	if err := errors.Join(os.MkdirAll(filepath.Dir(path), 0o777), os.WriteFile(path, []byte(text), 0o666)); err != nil {
		t.Fatal(err)
	}
	return path
}

func TestCanonicalFormFollowsMeaningOnly(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFile(t, "a.csv", "0,0\n1,2\n")
	writeFile(t, "b.txt", "# flux\r\n0.0 0\r\n1e0 2\r\n")
	writeFile(t, "c.csv", "0,0\n1,3\n")
	canonical := func(words string) string {
		text, err := mustGive(t, words).Canonical(Function)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	base := canonical("model=cubic alpha=4 states=1:3:3 flux=a.csv")
	if got := canonical("flux=b.txt states=1,2.0,3e0 alpha=4.0 model=cubic threads=2 out=x.csv nodes=5"); got != base {
		t.Errorf("the same settings differ:\n%s\n%s", base, got)
	}
	if got := canonical("model=cubic alpha=4 states=1:3:3 flux=c.csv"); got == base {
		t.Error("another table gives the same form")
	}
}

func TestRecordedDefaultsAreTheLibrarys(t *testing.T) {
	for _, words := range []string{"model=van-der-waals", "model=van-der-waals pressure=zeta", "model=thin-film"} {
		bounds := func(s Settings) float64 {
			model, err := s.Model()
			if err != nil {
				t.Fatal(err)
			}
			bounds, err := model.ShockBounds(0.9)
			tangent := bounds.Tangent
			if err != nil {
				t.Fatal(err)
			}
			return tangent
		}
		if s := mustGive(t, words); bounds(s) != bounds(s.WithDefaults(Function)) {
			t.Errorf("%s: writing out the defaults changes the model", words)
		}
	}
}

func TestDocumentReadsBackExactly(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var s Settings
		for key, text := range map[string]string{
			"model":  "cubic",
			"alpha":  formatNumber(rapid.Float64().Draw(t, "alpha")),
			"states": formatNumber(rapid.Float64().Draw(t, "state")) + ",1",
			"wide":   rapid.SampledFrom([]string{"true", "false"}).Draw(t, "wide"),
			"flux":   "k*u" + rapid.StringMatching(`[ -\-0-~é−\n]{0,12}`).Draw(t, "flux"),
			"param":  "k=" + formatNumber(rapid.Float64().Draw(t, "k")),
		} {
			var err error
			if s, err = s.With(key, text); err != nil {
				t.Fatal(err)
			}
		}
		text, err := toml.Marshal(s.Document())
		if err != nil {
			t.Fatal(err)
		}
		back, err := Parse(string(text), "case.toml")
		if diff := cmp.Diff(s.Document(), back.Settings.Document()); err != nil || diff != "" {
			t.Fatal(err, diff)
		}
	})
}
