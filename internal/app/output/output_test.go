package output

import (
	"bytes"
	"encoding/csv"
	"encoding/json"
	"flag"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"codeberg.org/sbinet/npyio/npz"
	"github.com/google/go-cmp/cmp"
	"pgregory.net/rapid"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/table"
)

func TestMain(m *testing.M) {
	_ = flag.Set("rapid.seed", "1")
	_ = flag.Set("rapid.nofailfile", "true")
	os.Exit(m.Run())
}

var provenance = Provenance{Version: "v9", Command: "solve", Backend: "avx2", Settings: map[string]any{"model": "van-der-waals", "nodes": 2}}

func fluidResult() *kinetic.Result {
	return &kinetic.Result{
		Problem: kinetic.Problem{Model: kinetic.Model{Equation: kinetic.VanDerWaals}, Domain: [2]float64{0, 2}, Nodes: 2},
		Backend: "avx2", T: 0.5, Steps: 7, State: [][]float64{{1, 0.1}, {-3, 4e-20}},
		Record: kinetic.Record{
			Snapshots: []kinetic.Snapshot{{T: 0, State: [][]float64{{1, 2}, {3, 4}}}, {T: 0.25, State: [][]float64{{5, 6}, {7, 8}}}},
			History:   []kinetic.Totals{{T: 0, Mass: []float64{1, 2}, Entropy: math.NaN()}},
		},
	}
}

func save(t *testing.T, d Document, name string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := d.Save(path); err != nil {
		t.Fatal(err)
	}
	return path
}

func readFile(t *testing.T, path string) string {
	t.Helper()
	data, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(data)
}

func TestCSVWithItsCompanions(t *testing.T) {
	path := save(t, Solution(fluidResult(), provenance), "u.csv")
	const record = "model = 'van-der-waals'\nnodes = 2\n\n[provenance]\nformat = 1\nversion = 'v9'\ncommand = 'solve'\nbackend = 'avx2'\n"
	want := map[string]string{
		"u.csv":           "x,tau,u\n0.5,1,-3\n1.5,0.1,4e-20\n",
		"u-snapshots.csv": "t,x,tau,u\n0,0.5,1,3\n0,1.5,2,4\n0.25,0.5,5,7\n0.25,1.5,6,8\n",
		"u.csv.toml":      record, "u-snapshots.csv.toml": record,
	}
	listed, _ := Files(path, true)
	written, _ := filepath.Glob(filepath.Join(filepath.Dir(path), "*"))
	if slices.Sort(listed); !slices.Equal(listed, written) {
		t.Errorf("Files lists %v, but Save wrote %v", listed, written)
	}
	got := map[string]string{}
	for _, file := range written {
		got[filepath.Base(file)] = readFile(t, file)
	}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestJSONFile(t *testing.T) {
	const want = `{"backend":"avx2","t":0.5,"steps":7,"dt":0,"fields":["tau","u"],"resolved":false,"nodes_to_resolve":null,"waves_complete":false,"waves":[],"warnings":[],"chosen":[],` +
		`"provenance":{"format":1,"version":"v9","command":"solve","backend":"avx2","settings":{"model":"van-der-waals","nodes":2}},` +
		`"x":[0.5,1.5],"tau":[1,0.1],"u":[-3,4e-20],"snapshots":[{"t":0,"tau":[1,2],"u":[3,4]},{"t":0.25,"tau":[5,6],"u":[7,8]}],` +
		`"history":{"t":[0],"mass_tau":[1],"mass_u":[2],"entropy":[null]}}` + "\n"
	if diff := cmp.Diff(want, readFile(t, save(t, Solution(fluidResult(), provenance), "u.JSON"))); diff != "" {
		t.Error(diff)
	}
}

func TestAnotherReaderOpensNPZ(t *testing.T) {
	archive, err := npz.Open(save(t, Solution(fluidResult(), provenance), "u.npz"))
	if err != nil {
		t.Fatal(err)
	}
	defer func() { _ = archive.Close() }()
	for name, want := range map[string][]float64{
		"x": {0.5, 1.5}, "u": {-3, 4e-20}, "snapshots_t": {0, 0.25}, "snapshots_tau": {1, 2, 5, 6}, "history_mass_u": {2},
	} {
		var got []float64
		if err := archive.Read(name+".npy", &got); err != nil || !slices.Equal(got, want) {
			t.Errorf("%s is %v, %v; want %v", name, got, err, want)
		}
	}
	if shape := archive.Header("snapshots_u.npy").Descr.Shape; !slices.Equal(shape, []int{2, 2}) {
		t.Errorf("the snapshots have the shape %v", shape)
	}
}

func TestSolutionsReadBackExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("writes hundreds of files")
	}
	dir := t.TempDir()
	rapid.Check(t, func(t *rapid.T) {
		from := float64(rapid.IntRange(-999, 999).Draw(t, "from")) / 100
		r := &kinetic.Result{State: [][]float64{rapid.SliceOfN(rapid.Float64(), 4, 40).Draw(t, "u")}}
		r.Problem = kinetic.Problem{Nodes: len(r.State[0]), Domain: [2]float64{from, float64(rapid.IntRange(100, 999).Draw(t, "to")) / 10}}
		f := rapid.SampledFrom([]format{asCSV, asTSV, asNPY}).Draw(t, "format")
		var data bytes.Buffer
		path := filepath.Join(dir, "u"+string(f))
		if err := Solution(r, provenance).write(&data, f); err != nil || os.WriteFile(path, data.Bytes(), 0o666) != nil {
			t.Fatal("cannot write", err)
		}
		back, _, err := table.Reader{}.Profile(path, []string{"u"})
		if err != nil || back.Domain != r.Problem.Domain || !slices.Equal(back.Fields[0], r.State[0]) {
			t.Fatalf("got %v, %v", back, err)
		}
	})
}

func functionDocument(reason string) Document {
	nan := math.NaN()
	return Function("tau", []kinetic.Point{
		{Method: kinetic.MethodWave, Kind: kinetic.PointUnresolved, Input: -1, Minus: nan, Plus: nan, Speed: -1, Dissipation: nan, ErrorEstimate: nan, Reason: reason},
	}, provenance)
}

func TestUsersTextStaysText(t *testing.T) {
	for reason, want := range map[string]string{
		"=1+1": "'=1+1", "-u^3 is not finite": "'-u^3 is not finite", " @SUM(A1)": "' @SUM(A1)", "+x": "'+x", "a, \"b\"\nτ": "a, \"b\"\nτ",
	} {
		d := functionDocument(reason)
		rows, err := csv.NewReader(strings.NewReader(readFile(t, save(t, d, "phi.csv")))).ReadAll()
		if err != nil || rows[1][slices.Index(rows[0], "reason")] != want || strings.Join(rows[1][:8], ",") != "wave,,unresolved,,,-1,," {
			t.Errorf("%q: got %q, %v", reason, rows, err)
		}
		var printed struct{ Points []map[string]any }
		if err := json.Unmarshal([]byte(readFile(t, save(t, d, "phi.json"))), &printed); err != nil || printed.Points[0]["reason"] != reason || printed.Points[0]["tau_minus"] != nil {
			t.Errorf("%q: got %v, %v", reason, printed, err)
		}
	}
}

func TestRecordArray(t *testing.T) {
	var got bytes.Buffer
	err := Table{Rows: 2, Columns: []Column{
		{Name: "kind", Text: func(i int) string { return []string{"τa", ""}[i] }},
		Numbers("s", []float64{1, -2}),
		{Name: "ok", Truth: func(i int) bool { return i == 0 }},
	}}.array().writeNPY(&got)
	const header = "{'descr': [('kind', '<U2'), ('s', '<f8'), ('ok', '|b1')], 'fortran_order': False, 'shape': (2,), }"
	want := "\x93NUMPY\x01\x00\x76\x00" + header + strings.Repeat(" ", 0x76-1-len(header)) + "\n" +
		"\xc4\x03\x00\x00a\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\xf0\x3f" + "\x01" +
		"\x00\x00\x00\x00\x00\x00\x00\x00" + "\x00\x00\x00\x00\x00\x00\x00\xc0" + "\x00"
	if err != nil || got.String() != want {
		t.Errorf("got %q, %v\nwant %q", got.String(), err, want)
	}
}

type writerFunc func([]byte) (int, error)

func (f writerFunc) Write(data []byte) (int, error) { return f(data) }

func TestJSONIsWrittenAsItIsMade(t *testing.T) {
	const rows = 5000
	made, lastWrite, mostHeld := 0, 0, 0
	table := Table{Rows: rows, Columns: []Column{{Name: "x", Number: func(row int) float64 { made++; return float64(row) / 7 }}}}
	err := Document{Table: table, bulk: table.byColumn()}.write(writerFunc(func(data []byte) (int, error) {
		mostHeld, lastWrite = max(mostHeld, made-lastWrite), made
		return len(data), nil
	}), asJSON)
	if err != nil || made != rows || mostHeld > rows/10 {
		t.Errorf("made %d numbers and held %d of them at once, with %v", made, mostHeld, err)
	}
}
