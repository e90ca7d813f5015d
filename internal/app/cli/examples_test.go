package cli

import (
	"encoding/json"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

var examplesDir = filepath.Join("..", "..", "..", "examples")

// exampleResult holds the members of every command's JSON that the examples are checked by.
type exampleResult struct {
	Resolved bool
	Waves    []struct {
		Kind        string
		Left, Right []float64
		Speed       float64
	}
	X, U, Tau, H []float64
	Points       []struct {
		Method, Kind string
		Plus         float64 `json:"u_plus"`
	}
}

// riemann checks the kinds of the waves, and the first field on both sides of the undercompressive one.
func riemann(kinds string, left, right, tolerance float64) func(*testing.T, exampleResult) {
	return func(t *testing.T, r exampleResult) {
		var got []string
		for _, w := range r.Waves {
			got = append(got, w.Kind)
			if w.Kind == "undercompressive" && max(math.Abs(w.Left[0]-left), math.Abs(w.Right[0]-right)) > tolerance {
				t.Errorf("the shock joins %v to %v, want %g to %g", w.Left, w.Right, left, right)
			}
		}
		if strings.Join(got, " ") != kinds || !r.Resolved {
			t.Errorf("the waves are %v (resolved: %t), want %s", got, r.Resolved, kinds)
		}
	}
}

func soliton(t *testing.T, r exampleResult) {
	worst := math.Inf(1)
	if len(r.X) == 240 {
		worst = 0
	}
	for i, x := range r.X {
		worst = max(worst, math.Abs(r.U[i]-2/math.Pow(math.Cosh(x), 2)))
	}
	if !(worst < 1e-5) {
		t.Errorf("the soliton is %g from the exact one", worst)
	}
}

func closedTube(t *testing.T, r exampleResult) {
	length := 0.0
	for _, tau := range r.Tau {
		length += tau / float64(len(r.Tau))
	}
	if want := 3 - 0.5*0.06*math.Sqrt(math.Pi); !(math.Abs(length-want) < 1e-12) || !r.Resolved {
		t.Errorf("the tube's length is %.15g (resolved: %t), want %.15g", length, r.Resolved, want)
	}
}

// coleHopf holds Burgers' solution from sin x against its integral formula.
func coleHopf(t *testing.T, r exampleResult) {
	const eps, end = 0.02, 3
	worst := 0.0
	for i, x := range r.X {
		var sum, weights float64
		for y := x - 5; y < x+5; y += 0.01 {
			weight := math.Exp((math.Cos(y) - (x-y)*(x-y)/(2*end)) / (2 * eps))
			sum, weights = sum+weight*math.Sin(y), weights+weight
		}
		worst = max(worst, math.Abs(r.U[i]-sum/weights))
	}
	if len(r.X) == 0 || !(worst < 1e-4) || !r.Resolved {
		t.Errorf("%d nodes are %g from the exact solution (resolved: %t)", len(r.X), worst, r.Resolved)
	}
}

// damBreak checks the depth between the fan and the bore, against that without viscosity.
func damBreak(t *testing.T, r exampleResult) {
	const inviscid = 1.453841
	if i, _ := slices.BinarySearch(r.X, 0.5); !(math.Abs(r.H[i]-inviscid) < 1e-3) || !r.Resolved {
		t.Errorf("the depth is %g (resolved: %t), want %g", r.H[i], r.Resolved, inviscid)
	}
}

// elasticBar takes the phase boundary's states from the formula of its travelling wave, at the speed of the run.
func elasticBar(t *testing.T, r exampleResult) {
	if len(r.Waves) != 3 {
		t.Fatalf("got the waves %v, want three", r.Waves)
	}
	s := -r.Waves[1].Speed
	mean, half := s*math.Sqrt2/6, math.Sqrt(s*s*5/6+1)
	riemann("rarefaction undercompressive classical", mean-half, mean+half, 1e-4)(t, r)
}

func quintic(t *testing.T, r exampleResult) {
	want := []float64{-1.568730, -1.781679, -2.004946, -2.225126}
	if len(r.Points) != 2*len(want) {
		t.Fatalf("got %d points, want one of each method at %d states", len(r.Points), len(want))
	}
	for i, p := range r.Points {
		if tolerance := map[string]float64{"pde": 1e-4, "wave": 1e-6}[p.Method]; p.Kind != "undercompressive" || math.Abs(p.Plus-want[i/2]) > tolerance {
			t.Errorf("got %+v, want %g", p, want[i/2])
		}
	}
}

// The states are those of the travelling waves, which the runs must come near.
var examples = map[string]func(*testing.T, exampleResult){
	"cubic.toml":            riemann("undercompressive rarefaction", 2, -2+math.Sqrt(2.0/36), 1e-4),
	"thin-film.toml":        riemann("rarefaction undercompressive", 0.558355, 0.1, 1e-3),
	"camassa-holm.toml":     riemann("undercompressive rarefaction", -0.25, 0.1476195, 1e-4),
	"van-der-waals.toml":    riemann("rarefaction undercompressive classical", 0.85936, 1.91181, 2e-4),
	"buckley-leverett.toml": riemann("classical undercompressive", 0.685323, 0, 1e-4),
	"tabulated.toml":        riemann("classical undercompressive classical", 0.70880, 3.24263, 3e-4),
	"core-flood.toml":       riemann("classical undercompressive", 0.9824759, 0, 1e-4),
	"film-from-bath.toml":   riemann("rarefaction undercompressive", 0.558355, 0.1, 1e-3),
	"slipping-film.toml":    riemann("rarefaction undercompressive", 0.5609736, 0.1, 1e-3),
	"elastic-bar.toml":      elasticBar,
	"dam-break.toml":        damBreak,
	"burgers.toml":          coleHopf,
	"closed-tube.toml":      closedTube,
	"kdv-soliton.toml":      soliton,
	"quintic.toml":          quintic,
}

// Each example is run by the command that its own comment gives.
func TestExamples(t *testing.T) {
	if testing.Short() {
		t.Skip("makes resolved runs")
	}
	for name, check := range examples {
		t.Run(name, func(t *testing.T) {
			path, out := filepath.Join(examplesDir, name), filepath.Join(t.TempDir(), "result.json")
			words := strings.Fields(string(contentOf(t, path)))
			command := words[slices.Index(words, "examples/"+name)-1]
			if _, stderr := succeed(t, command, path, "--out", out, "--quiet"); stderr != "" {
				t.Error(stderr)
			}
			var result exampleResult
			if err := json.Unmarshal(contentOf(t, out), &result); err != nil {
				t.Fatal(err)
			}
			check(t, result)
		})
	}
}

func TestEveryExampleIsChecked(t *testing.T) {
	paths, _ := filepath.Glob(filepath.Join(examplesDir, "*.toml"))
	for _, path := range paths {
		if examples[filepath.Base(path)] == nil && !strings.Contains(string(contentOf(t, path)), "[sweep]") {
			t.Errorf("%s has no check", path)
		}
	}
}
