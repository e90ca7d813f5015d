package kinetic_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"testing"

	"github.com/nonclassical/kinetic"
)

// exactCubic returns the cubic model's nonclassical Riemann solution.
func exactCubic(alpha, left, right float64) []kinetic.Wave {
	sign := math.Copysign(1, left)
	wave := func(kind kinetic.WaveKind, a, b float64) kinetic.Wave {
		speed := a*a + a*b + b*b
		if kind == kinetic.WaveRarefaction {
			speed = 1.5 * (a*a + b*b)
		}
		return kinetic.Wave{Kind: kind, Left: []float64{sign * a}, Right: []float64{sign * b}, Speed: speed}
	}
	a, b, d := sign*left, sign*right, math.Sqrt(2/(9*alpha))
	switch {
	case b > a:
		return []kinetic.Wave{wave(kinetic.WaveRarefaction, a, b)}
	case b >= -min(d, a/2):
		return []kinetic.Wave{wave(kinetic.WaveClassical, a, b)}
	case a <= 2*d:
		return []kinetic.Wave{wave(kinetic.WaveClassical, a, -a/2), wave(kinetic.WaveRarefaction, -a/2, b)}
	case b < d-a:
		return []kinetic.Wave{wave(kinetic.WaveUndercompressive, a, d-a), wave(kinetic.WaveRarefaction, d-a, b)}
	}
	return []kinetic.Wave{wave(kinetic.WaveUndercompressive, a, d-a), wave(kinetic.WaveClassical, d-a, b)}
}

// sameWaves compares two solutions, but for the waves that are too weak to matter.
func sameWaves(got, want []kinetic.Wave, size float64) bool {
	weak := func(w kinetic.Wave) bool { return math.Abs(w.Right[0]-w.Left[0]) < 6e-3*size }
	same := func(a, b kinetic.Wave) bool {
		return a.Kind == b.Kind && math.Abs(a.Left[0]-b.Left[0]) < 4e-3*size && math.Abs(a.Right[0]-b.Right[0]) < 4e-3*size &&
			math.Abs(a.Speed-b.Speed) < 0.01*(b.Speed+size*size)
	}
	covers := func(these, those []kinetic.Wave) bool {
		return !slices.ContainsFunc(those, func(b kinetic.Wave) bool {
			return !weak(b) && !slices.ContainsFunc(these, func(a kinetic.Wave) bool { return same(a, b) })
		})
	}
	return covers(got, want) && covers(want, got)
}

func randomCubic(rng *rand.Rand) kinetic.Problem {
	p := kinetic.Problem{
		Model: kinetic.Model{Equation: kinetic.Cubic},
		Left:  []float64{6*rng.Float64() - 3}, Right: []float64{6*rng.Float64() - 3},
		Order: []int{4, 6, 6, 8, 10}[rng.IntN(5)],
	}
	if rng.IntN(6) > 0 {
		p.Model.Alpha = logUniform(rng, 0.1, 20)
	}
	return p
}

func logUniform(rng *rand.Rand, lo, hi float64) float64 { return lo * math.Pow(hi/lo, rng.Float64()) }

func sampleSize(usual, long int) int {
	if os.Getenv("KINETIC_LONG_TESTS") == "1" {
		return long
	}
	return usual
}

// checkAgainstExact fails if a run with no warning has the wrong waves, and reports whether it had no warning.
func checkAgainstExact(t *testing.T, p kinetic.Problem) (confident bool) {
	t.Helper()
	result := readOnly(t, p)
	if len(result.Warnings) > 0 {
		return false
	}
	checkExactCubic(t, result)
	return true
}

func checkExactCubic(t *testing.T, result *kinetic.Result) {
	t.Helper()
	p := result.Problem
	want, size := exactCubic(p.Model.Alpha, p.Left[0], p.Right[0]), 0.0
	for _, w := range want {
		size = max(size, math.Abs(w.Right[0]-w.Left[0]), math.Abs(p.Right[0]-p.Left[0]))
	}
	if !sameWaves(result.Waves, want, size) {
		t.Errorf("%swant\n%s", describe(result), describeWaves(want))
	}
}

func TestRandomCubicProblemsWithDefaultsAreRead(t *testing.T) {
	skipIfShort(t)
	rng, count, read := rand.New(rand.NewPCG(1, 2)), sampleSize(12, 200), 0
	for range count {
		if checkAgainstExact(t, randomCubic(rng)) {
			read++
		}
	}
	t.Logf("%d of %d were read with no warning", read, count)
	if read < count*9/10 {
		t.Errorf("only %d of %d problems were read with no warning", read, count)
	}
}

// The runs here are short, coarse or cramped, so that many cannot be read. None may be read wrongly.
func TestRandomCubicProblemsAreNeverMisread(t *testing.T) {
	skipIfShort(t)
	rng, count, read := rand.New(rand.NewPCG(3, 4)), sampleSize(300, 3000), 0
	for range count {
		p, err := randomCubic(rng).Complete()
		if err != nil {
			t.Fatal(err)
		}
		shorter := logUniform(rng, 0.01, 0.6)
		room := math.Sqrt(shorter) * logUniform(rng, 0.5, 1)
		p.TEnd *= shorter
		p.Domain = [2]float64{room * p.Domain[0], room * p.Domain[1]}
		p.Nodes = min(int(float64(p.Nodes)*room*logUniform(rng, 0.15, 0.7)), 1000)
		p.Width = rng.Float64() * float64(rng.IntN(2)) * -p.Domain[0] / 10
		p.Boundary = []kinetic.Boundary{kinetic.Fixed, kinetic.Outflow}[rng.IntN(2)]
		if checkAgainstExact(t, p) {
			read++
		}
	}
	t.Logf("%d of %d were read with no warning", read, count)
	if read < count/3 {
		t.Errorf("only %d of %d problems were read with no warning", read, count)
	}
}

func describe(r *kinetic.Result) string {
	p := r.Problem
	text := fmt.Sprintf("%s alpha=%g eps=%g %v|%v width=%g domain=%v nodes=%d t=%g order=%d %s\n",
		p.Model.Equation, p.Model.Alpha, p.Model.Eps, p.Left, p.Right, p.Width, p.Domain, p.Nodes, p.TEnd, p.Order, p.Boundary)
	if p.Model.Params != nil || p.Model.Temperature != 0 || p.Model.Delta != 0 {
		text += fmt.Sprintf("  %v T=%v delta=%v\n", p.Model.Params, p.Model.Temperature, p.Model.Delta)
	}
	for _, w := range r.Warnings {
		text += fmt.Sprintf("  %s: %s\n", w.Kind, w.Message)
	}
	return text + describeWaves(r.Waves)
}

func describeWaves(waves []kinetic.Wave) (text string) {
	for _, w := range waves {
		text += fmt.Sprintf("  %s %.6g → %.6g at %.6g\n", w.Kind, w.Left, w.Right, w.Speed)
	}
	return text
}
