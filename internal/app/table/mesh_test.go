package table

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"slices"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"
)

func nodes(domain [2]float64, n int) []float64 {
	x, h := make([]float64, n), (domain[1]-domain[0])/float64(n)
	for i := range x {
		x[i] = domain[0] + float64((float64(i)+0.5)*h)
	}
	return x
}

func readMesh(x []float64, format string) ([2]float64, error) {
	var text strings.Builder
	for _, value := range x {
		fmt.Fprintf(&text, format+",1\n", value)
	}
	profile, err := profileOf([]byte(text.String()), scalar)
	return profile.Domain, err
}

func forSeeds(t *testing.T, check func(*testing.T, *rand.Rand)) {
	count := uint64(300)
	if testing.Short() {
		count = 10
	}
	for seed := range count {
		if check(t, rand.New(rand.NewPCG(seed, 1))); t.Failed() {
			t.Fatalf("seed %d", seed)
		}
	}
}

// typedDomain has ends with one decimal.
func typedDomain(r *rand.Rand) [2]float64 {
	a := r.IntN(200) - 150
	return [2]float64{float64(a) / 10, float64(a+10+r.IntN(200)) / 10}
}

func TestOurOwnMeshReadsBackExactly(t *testing.T) {
	forSeeds(t, func(t *testing.T, r *rand.Rand) {
		n, typed := 8+r.IntN(200), typedDomain(r)
		if got, err := readMesh(nodes(typed, n), "%v"); err != nil || got != typed {
			t.Errorf("%d nodes on %v: got %v, %v", n, typed, got, err)
		}
		// Where the ends use every bit, several domains may share the same nodes.
		a := r.NormFloat64() * math.Pow10(r.IntN(7)-3) * float64(r.IntN(4))
		domain := [2]float64{a, a + (0.1+r.Float64())*math.Pow10(r.IntN(7)-3)}
		x := nodes(domain, n)
		if got, err := readMesh(x, "%v"); err != nil || !slices.Equal(nodes(got, n), x) {
			t.Errorf("%d nodes on %v: got %v, %v", n, domain, got, err)
		}
	})
}

func TestRoundedMeshGivesTheCleanDomain(t *testing.T) {
	forSeeds(t, func(t *testing.T, r *rand.Rand) {
		n, domain := 8+r.IntN(200), typedDomain(r)
		format := []string{"%.3f", "%.4f", "%.6f", "%.5g", "%.6e", "%.12g"}[r.IntN(6)]
		x := nodes(domain, n)
		got, err := readMesh(x, format)
		// By chance a rounded column may be exactly even, and then it is taken as it is.
		asWritten := slices.EqualFunc(nodes(got, n), x, func(read, original float64) bool {
			written, _ := strconv.ParseFloat(fmt.Sprintf(format, original), 64)
			return math.Abs(read-written) < 1e-13
		})
		if err != nil || got != domain && !asWritten {
			t.Errorf("%d nodes on %v as %s: got %v, %v", n, domain, format, got, err)
		}
	})
}

func TestRoundedLinspaceGivesTheCleanDomain(t *testing.T) {
	x := make([]float64, 300)
	for i := range x {
		x[i] = -1 + float64(i)*(3.0/299)
	}
	want, _ := readMesh(x, "%v")
	if got, err := readMesh(x, "%.4f"); err != nil || math.Abs(got[0]-want[0])+math.Abs(got[1]-want[1]) > 1e-15 {
		t.Errorf("got %v, %v; want %v", got, err, want)
	}
}

func TestUnevenMeshIsRefusedAtItsLine(t *testing.T) {
	forSeeds(t, func(t *testing.T, r *rand.Rand) {
		x := nodes(typedDomain(r), 10+r.IntN(100))
		row, format := 1+r.IntN(len(x)-2), "%.3f"
		if r.IntN(2) == 0 {
			x = slices.Delete(x, row, row+1)
		} else {
			x[row], format = x[row]+(x[1]-x[0])*math.Pi/100, "%v"
		}
		if _, err := readMesh(x, format); err == nil || !strings.HasPrefix(err.Error(), fmt.Sprintf("line %d: the mesh is uneven", row+1)) {
			t.Errorf("row %d of %d: got %v", row+1, len(x), err)
		}
	})
}

func FuzzProfile(f *testing.F) {
	for _, text := range sameAsClean {
		f.Add([]byte(text[:min(len(text), 300)]))
	}
	for _, c := range refused {
		f.Add([]byte(c.text[:min(len(c.text), 300)]))
	}
	archive, err := os.ReadFile("testdata/compressed.npz")
	if err != nil {
		f.Fatal(err)
	}
	f.Add(archive)
	f.Add([]byte(`{"x": [0.5, 1.5], "u": [1, 2]}`))
	f.Fuzz(func(t *testing.T, data []byte) {
		if text, err := DecodeText(data); err == nil && (!utf8.ValidString(text) || strings.Contains(text, "\r")) {
			t.Errorf("decoded as %q", text)
		}
		profile, err := profileOf(data, scalar)
		if err != nil {
			if strings.Contains(err.Error(), "\n") {
				t.Errorf("the message is not one line: %q", err)
			}
			return
		}
		width := profile.Domain[1] - profile.Domain[0]
		if len(profile.Fields[0]) < 2 || width <= 0 {
			t.Errorf("accepted as %v", profile)
		}
		for _, value := range append(profile.Fields[0], width) {
			if math.IsNaN(value) || math.IsInf(value, 0) {
				t.Errorf("accepted as %v", profile)
			}
		}
	})
}
