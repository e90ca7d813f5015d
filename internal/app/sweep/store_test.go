package sweep

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
	"testing"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
	"github.com/nonclassical/kinetic/internal/app/sweep/sweeptest"
)

// With one swept number there is no plot, which would take most of these tests' time.
const smallCase = `model = "cubic"
eps = 0.1
right = -1
domain = [-1, 3]
nodes = 64
t-end = 0.5
[sweep]
left = [3, 1, 6, 2, 5, 4]
`

var must = sweeptest.Must

func testProgram(t *testing.T) Program {
	return Program{Version: "test", Warn: func(message string) { t.Log("warning:", message) }}
}

func prepare(t *testing.T, text, path, dir string) (*Folder, error) {
	c, err := settings.Parse(text, path)
	must(t, err)
	s, err := New(c)
	if err != nil {
		return nil, err
	}
	return Prepare(t.Context(), s, dir, testProgram(t))
}

func create(t *testing.T, text, dir string) *Folder {
	t.Helper()
	f, err := prepare(t, text, "case.toml", dir)
	must(t, err)
	must(t, f.Store(t.Context()))
	return f
}

// pretend runs a shard on one worker with a stand-in for the solver, whose result is the left
// state squared unless fault gives an error. It returns the left states in the order they ran.
func pretend(ctx context.Context, f *Folder, shard Shard, fault func(left float64) error) (ran []float64, err error) {
	_, err = f.run(ctx, shard, 1, func(Progress) {}, func(_ context.Context, c settings.Settings, _ func(float64)) (record, error) {
		left := c.Number("left")
		ran = append(ran, left)
		return record{Status: statusOK, Rows: []row{{"speed": fmt.Sprint(left * left)}}}, fault(left)
	})
	return ran, err
}

func noFault(float64) error { return nil }

func merged(t *testing.T, f *Folder) (Summary, string) {
	t.Helper()
	summary, err := f.Merge(t.Context(), nil)
	must(t, err)
	return summary, sweeptest.Read(t, f.dir, resultsFile)
}

func wantRefusal(t *testing.T, err error, text string) {
	t.Helper()
	if _, ok := errors.AsType[*RefusalError](err); !ok || !strings.Contains(err.Error(), text) {
		t.Errorf("got %v, want a refusal with %q", err, text)
	}
}

func TestLongestRunsFirstAndTheTableKeepsItsOrder(t *testing.T) {
	f := create(t, smallCase, t.TempDir())
	if ran, err := pretend(t.Context(), f, Whole, noFault); err != nil || !slices.Equal(ran, []float64{6, 5, 4, 3, 2, 1}) {
		t.Errorf("ran %v, %v", ran, err)
	}
	_, table := merged(t, f)
	want := "case,left,status,structure,resolved,u_minus,u_plus,speed,eps,nodes,t,steps,backend,reason,warning\n"
	for i, left := range []int{3, 1, 6, 2, 5, 4} {
		want += fmt.Sprintf("%d,%d,ok,,,,,%d,,,,,,,\n", i+1, left, left*left)
	}
	if table != want {
		t.Errorf("got\n%s\nwant\n%s", table, want)
	}
}

func TestOnlyACasesOwnFailureIsAResult(t *testing.T) {
	f := create(t, smallCase, t.TempDir())
	ctx, interrupt := context.WithCancel(t.Context())
	defer interrupt()
	_, err := pretend(ctx, f, Whole, func(left float64) error {
		if left == 2 {
			interrupt()
		}
		return map[float64]error{
			6: &kinetic.BlowUpError{T: 1, X: 2, Cause: "a cause"},
			5: errors.New("device lost"),
			4: &kinetic.InputError{Setting: "nodes", Reason: "too many for this machine"},
		}[left]
	})
	summary, table := merged(t, f)
	if !errors.Is(err, context.Canceled) || summary.Failed != 1 || !slices.Equal(summary.Missing, []int{2, 4, 5, 6}) {
		t.Errorf("got %v and %+v", err, summary)
	}
	if !strings.Contains(table, `3,6,failed,,,,,,,,,,,"the solution blew up at t = 1, x = 2: a cause",`) || !strings.Contains(table, "\n5,5,missing,") {
		t.Errorf("the table is\n%s", table)
	}

	ran, err := pretend(t.Context(), f, Whole, func(left float64) error { return map[float64]error{5: errors.New("device lost")}[left] })
	if !slices.Equal(ran, []float64{5, 4, 2, 1}) || err == nil || err.Error() != "case 5 (left = 5): device lost" {
		t.Errorf("ran %v, %v", ran, err)
	}
}

func TestABrokenBackendEndsTheRun(t *testing.T) {
	f := create(t, strings.Replace(smallCase, "[3, 1, 6, 2, 5, 4]", `"1:2:30"`, 1), t.TempDir())
	if ran, err := pretend(t.Context(), f, Whole, func(float64) error { return errors.New("device lost") }); len(ran) != maxFaults || err == nil {
		t.Errorf("ran %d cases, %v", len(ran), err)
	}
}

func TestDamageCostsOnlyTheRecordsItTouches(t *testing.T) {
	f := create(t, smallCase, t.TempDir())
	_, err := pretend(t.Context(), f, Whole, noFault)
	must(t, err)
	_, want := merged(t, f)
	journals := f.path(journalsFolder)
	whole := sweeptest.Read(t, journals, "*.log")
	replace := func(text string) {
		must(t, os.RemoveAll(journals))
		must(t, os.Mkdir(journals, 0o777))
		sweeptest.Write(t, journals, "0.log", text)
	}
	check := func(text string, kept int) {
		t.Helper()
		replace(text)
		if _, done, err := f.pending(Whole); err != nil || done != kept {
			t.Fatalf("%.400q: %d records count (%v), want %d", text, done, err, kept)
		}
	}
	step := 1
	if testing.Short() {
		step = 97
	}
	header := strings.Index(whole, "\n") + 1
	for at := 0; at < len(whole); at += step {
		check(whole[:at], max(strings.Count(whole[:at], "\n")-1, 0))
		if at >= header && whole[at] != '\n' {
			check(whole[:at]+"\x00"+whole[at+1:], 5)
		}
	}
	check(whole[:header]+strings.Repeat("\x00", maxRecordSize+9)+"\n"+whole[header:], 6)

	replace(whole[:len(whole)-9])
	must(t, os.Truncate(f.path(costsFile), 5))
	f = create(t, smallCase, f.dir)
	ran, err := pretend(t.Context(), f, Whole, noFault)
	if _, got := merged(t, f); err != nil || len(ran) != 1 || got != want {
		t.Errorf("after a torn write, ran %v (%v), and the table is\n%s", ran, err, got)
	}
}

func TestShardsMayOverlapInTimeButNotInCases(t *testing.T) {
	f := create(t, smallCase, t.TempDir())
	_, err := pretend(t.Context(), f, Shard{1, 3}, func(left float64) error {
		if left < 6 {
			return nil
		}
		var others sync.WaitGroup
		for _, shard := range []Shard{{1, 3}, {2, 4}, Whole} {
			others.Go(func() {
				_, err := pretend(t.Context(), f, shard, noFault)
				wantRefusal(t, err, "another process is working on")
			})
		}
		others.Wait()
		_, err := pretend(t.Context(), f, Shard{2, 3}, noFault)
		return err
	})
	must(t, err)
	if s, _ := merged(t, f); s.Shards != 3 || !slices.Equal(s.MissingShards, []int{3}) || len(s.Missing) != 6-sweeptest.Records(t, f.dir) {
		t.Errorf("got %+v", s)
	}
}

func TestShardsAreBalancedAndCoverEachCaseOnce(t *testing.T) {
	for seed := range uint64(20) {
		r := rand.New(rand.NewPCG(seed, 0))
		c, loads := make(costs, 1+r.IntN(300)), make([]float64, 1+r.IntN(20))
		for i := range c {
			c[i] = float32(1 + 1e6*r.ExpFloat64()*r.ExpFloat64())
		}
		seen := make([]int, len(c))
		lightest := make([]float64, len(loads))
		c.deal(len(loads), func(index, shard int) {
			seen[index]++
			loads[shard-1] += float64(c[index])
			lightest[shard-1] = float64(c[index])
		})
		// Moving a shard's shortest case to another shard could not help.
		for i, load := range loads {
			if load-lightest[i] > slices.Min(loads)*(1+1e-12) {
				t.Errorf("seed %d: the loads are %v", seed, loads)
			}
		}
		if slices.Min(seen) != 1 || slices.Max(seen) != 1 {
			t.Errorf("seed %d: the cases were dealt %v times", seed, seen)
		}
	}
}

func TestAnotherSweepsFolderIsRefused(t *testing.T) {
	dir := t.TempDir()
	f := create(t, smallCase, dir)
	for _, c := range []struct{ old, new, refusal string }{
		{"eps = 0.1", "# again\neps = 1e-1\nthreads = 1\nout = 'u.csv'", ""},
		{"eps = 0.1", "eps = 0.2", "eps is 0.1 there and 0.2 here"},
		{"eps = 0.1", "eps = 0.1\nalpha = 1", "alpha is given here but not there"},
		{"eps = 0.1", "", "eps is given there but not here"},
		{"5, 4]", "5]", "left has 6 values there and 5 here"},
		{"5, 4]", "4, 5]", "left is 5 there and 4 here"},
	} {
		if _, err := prepare(t, strings.Replace(smallCase, c.old, c.new, 1), "case.toml", dir); c.refusal == "" {
			must(t, err)
		} else {
			wantRefusal(t, err, c.refusal)
		}
	}

	// Both find the folder empty, and the second is still refused.
	contested := t.TempDir()
	late, err := prepare(t, smallCase, "case.toml", contested)
	must(t, err)
	other := create(t, "alpha = 1\n"+smallCase, contested)
	wantRefusal(t, late.Store(t.Context()), "holds another sweep")

	_, err = pretend(t.Context(), other, Whole, noFault)
	must(t, err)
	must(t, os.Rename(other.path(journalsFolder), f.path(journalsFolder)))
	_, err = f.Merge(t.Context(), nil)
	wantRefusal(t, err, "belongs to another sweep")

	sweeptest.Write(t, dir, manifestFile, `{"format": "kinetic-sweep", "version": 3, "axes": 7}`)
	_, err = Open(t.Context(), dir, testProgram(t))
	wantRefusal(t, err, "format version 3")
	sweeptest.Write(t, dir, manifestFile, `{"format": "kinetic-sweep", "version": 2, "defaults": 99}`)
	_, err = Open(t.Context(), dir, testProgram(t))
	wantRefusal(t, err, "version 99 of the defaults")
	must(t, os.Remove(f.path(manifestFile)))
	_, err = prepare(t, smallCase, "case.toml", dir)
	wantRefusal(t, err, "has journals but no sweep.json")
}

func TestTablesArePartOfTheSweep(t *testing.T) {
	const text = "model = 'cubic'\neps = 0.1\nt-end = 0.01\ninitial = 'u.csv'\n[sweep]\nflux = ['=law.csv', '-u^2']\n"
	inputs, dir := t.TempDir(), t.TempDir()
	sweeptest.Write(t, inputs, "u.csv", "0,1\n1,1\n2,0\n3,0\n")
	sweeptest.Write(t, inputs, "=law.csv", "0,0\n1,2\n")
	again := func() (*Folder, error) { return prepare(t, text, filepath.Join(inputs, "case.toml"), dir) }
	f, err := again()
	must(t, err)
	must(t, f.Store(t.Context()))

	sweeptest.Write(t, inputs, "=law.csv", "u;flux\r\n0,0;0\r\n1;2\r\n")
	_, err = again()
	must(t, err)
	sweeptest.Write(t, inputs, "=law.csv", "0,0\n1,3\n")
	_, err = again()
	wantRefusal(t, err, "the table for flux is not the same")
	sweeptest.Write(t, inputs, "u.csv", "0,1\n1,1\n2,0\n3,0.5\n")
	sweeptest.Write(t, inputs, "=law.csv", "0,0\n1,2\n")
	_, err = again()
	wantRefusal(t, err, "the table for initial is not the same")

	// The folder has its own copies, and the user's names, which stay text in a spreadsheet.
	must(t, os.RemoveAll(inputs))
	f, err = Open(t.Context(), dir, testProgram(t))
	must(t, err)
	if _, table := merged(t, f); !strings.Contains(table, "\n1,'=law.csv,missing") || !strings.Contains(table, "\n2,'-u^2,missing") {
		t.Errorf("the table is\n%s", table)
	}
	copies, _ := filepath.Glob(f.path(inputsFolder, "*"))
	must(t, os.WriteFile(copies[0], []byte("0,5\n1,6\n"), 0o666))
	_, err = Open(t.Context(), dir, testProgram(t))
	wantRefusal(t, err, "is damaged")
}

func TestBadSweepsAreRefusedBeforeAnyRun(t *testing.T) {
	for _, c := range []struct{ text, message string }{
		{"model = 'cubic'", "nothing to sweep"},
		{smallCase + "threads = [1, 2]", "cannot vary threads"},
		{smallCase + "h = [1, 2]", "varies h, which has no effect"},
		{smallCase + "param.K = [1, 2]", "varies param.K, which has no effect"},
		{smallCase + "order = [4, 5, 7]", "case 2 (left = 3, order = 5): order: must be"},
		{smallCase + "alpha = '0:1:200'\njump = '0:1:200'\nwidth = '0:1:200'", "more than the limit"},
	} {
		if _, err := prepare(t, c.text, "case.toml", ""); !strings.Contains(cmp.Or(err, errors.New("")).Error(), c.message) {
			t.Errorf("got %v, want %s", err, c.message)
		}
	}
}

// The fixture was written by version 1, and must never be made again. It has a failed case, a
// table, two shards of three, and a torn last line.
func TestVersion1FolderOpens(t *testing.T) {
	dir := t.TempDir()
	must(t, os.CopyFS(dir, os.DirFS("testdata/version1")))
	want := sweeptest.Read(t, dir, resultsFile)
	must(t, os.Remove(filepath.Join(dir, resultsFile)))
	f, err := prepare(t, sweeptest.Read(t, dir, "case.toml"), filepath.Join(dir, "case.toml"), dir)
	must(t, err)
	opened, err := Open(t.Context(), dir, testProgram(t))
	must(t, err)
	summary, got := merged(t, opened)
	if got != want || summary.Failed == 0 || !slices.Equal(summary.MissingShards, []int{1, 2}) {
		t.Errorf("got %+v and\n%s\nwant\n%s", summary, got, want)
	}
	if ran, err := pretend(t.Context(), f, Whole, noFault); err != nil || len(ran) != len(summary.Missing) {
		t.Errorf("ran %v (%v) to fill in %v", ran, err, summary.Missing)
	}
}

func FuzzFolder(f *testing.F) {
	const fixture = "testdata/version1/"
	names, _ := filepath.Glob(fixture + journalsFolder + "/*")
	manifest, _ := os.ReadFile(fixture + manifestFile)
	journal, _ := os.ReadFile(names[0])
	f.Add(string(manifest), string(journal))
	f.Fuzz(func(t *testing.T, manifest, journal string) {
		dir := t.TempDir()
		must(t, os.CopyFS(dir, os.DirFS(fixture)))
		sweeptest.Write(t, dir, manifestFile, manifest)
		sweeptest.Write(t, filepath.Join(dir, journalsFolder), "0.log", journal)
		folder, err := Open(t.Context(), dir, testProgram(t))
		if err != nil {
			return
		}
		// Damage may lose records, but never changes one.
		if _, err := folder.Merge(t.Context(), nil); err == nil && sweeptest.Read(t, dir, wavesFile) != sweeptest.Read(t, fixture, wavesFile) {
			t.Errorf("the waves became\n%s", sweeptest.Read(t, dir, wavesFile))
		}
	})
}

func TestCheckingReportsProgress(t *testing.T) {
	c, err := settings.Parse(smallCase, "case.toml")
	must(t, err)
	s, err := New(c)
	must(t, err)
	heard := make(chan int, 100)
	_, err = Prepare(t.Context(), s, "", Program{Checking: func(done, _ int) { heard <- done }})
	must(t, err)
	close(heard)
	var counts []int
	for done := range heard {
		counts = append(counts, done)
	}
	if slices.Sort(counts); !slices.Equal(counts, []int{0, 1, 2, 3, 4, 5, 6}) {
		t.Errorf("heard of %v cases", counts)
	}
}
