package roots

import (
	"math"
	"math/cmplx"
	"slices"
	"testing"
)

func TestScanFindsEachZeroInOrder(t *testing.T) {
	zeros := All(Grid(10, -1, 11), math.Sin) // 0 is on the grid
	if !slices.EqualFunc(zeros, []float64{3, 2, 1, 0}, func(z, k float64) bool { return math.Abs(z-k*math.Pi) < 1e-14 }) {
		t.Errorf("got %v", zeros)
	}
	if zero, _ := First(Grid(-1, 1, 4), math.Sqrt); !math.IsNaN(zero) {
		t.Errorf("got %v, though the sign never changes", zero)
	}
	flat := func(x float64) float64 { return min(x-1, 0) + max(x-2, 0) }
	if zero, passed := First([]float64{0, 5}, flat); math.Abs(zero-1.5) > 1e-14 || passed != 1 {
		t.Errorf("got %v after %d points", zero, passed)
	}
}

func TestBrentIsQuickOnASmoothFunctionAndSureOnAStep(t *testing.T) {
	for most, f := range map[int]func(float64) float64{
		10:  func(x float64) float64 { return x*x*x - 2 },
		120: func(x float64) float64 { return math.Copysign(1+x, x*x*x-2) },
	} {
		calls := 0
		zero := Brent(0, 2, f(0), f(2), 1e-14, func(x float64) float64 { calls++; return f(x) })
		if math.Abs(zero-math.Cbrt(2)) > 2e-14 || calls > most {
			t.Errorf("got %v after %d calls, want at most %d", zero, calls, most)
		}
	}
}

func TestPolynomialRootsOfAnySize(t *testing.T) {
	for _, want := range [][]complex128{
		{-2}, {0, 3}, {-1e9, 1e-9}, {-1 - 2i, -1 + 2i}, {-1e-8, 1, 1e8}, {-1 - 1i, -1 + 1i, 1e-20, 5e10},
		{-1 - 1i, -1 + 1i, 1 - 1i, 1 + 1i},
	} {
		product := []complex128{1}
		for _, root := range want {
			product = append([]complex128{0}, product...)
			for k := range len(product) - 1 {
				product[k] -= root * product[k+1]
			}
		}
		c := make([]float64, len(product)+1)
		for k := range product {
			c[k] = real(product[k])
		}
		got := Polynomial(c...)
		for _, root := range want {
			if len(got) != len(want) || !slices.ContainsFunc(got, func(z complex128) bool {
				return cmplx.Abs(z-root) <= 1e-13*cmplx.Abs(root) && (imag(z) == 0) == (imag(root) == 0)
			}) {
				t.Errorf("got %v, want %v", got, want)
			}
		}
	}
}
