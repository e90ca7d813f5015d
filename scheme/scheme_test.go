package scheme

import (
	"math"
	"math/big"
	"math/cmplx"
	"strings"
	"testing"
)

// The weights at offsets 0 and up from the appendix of LeFloch and Mohammadian (2008).
// From order 6 on it prints those of u_xx/2 and u_xxx/6.
var appendix = []struct {
	order   int
	weights [3]string
}{
	{4, [3]string{"0 2/3 -1/12", "-5/2 4/3 -1/12", "0 -1 1/2"}},
	{6, [3]string{"0 3/4 -3/20 1/60", "-49/36 3/4 -3/40 1/180", "0 -13/48 1/6 -1/48"}},
	{8, [3]string{"0 4/5 -1/5 4/105 -1/280", "-205/144 4/5 -1/10 4/315 -1/1120", "0 -61/180 169/720 -1/20 7/1440"}},
	{10, [3]string{
		"0 5/6 -5/21 5/84 -5/504 1/1260",
		"-5269/3600 5/6 -5/42 5/252 -5/2016 1/6300",
		"0 -1669/4320 4369/15120 -541/6720 1261/90720 -41/36288",
	}},
}

func TestWeightsMatchTheAppendix(t *testing.T) {
	for _, row := range appendix {
		st := Scheme{Order: row.order, RK: 4}.Stencils()
		for d, got := range [][]float64{st.D1, st.D2, st.D3} {
			for offset, text := range strings.Fields(row.weights[d]) {
				want, _ := new(big.Rat).SetString(text)
				if row.order > 4 {
					want.Mul(want, big.NewRat([]int64{1, 2, 6}[d], 1))
				}
				rounded, _ := want.Float64()
				var points []int64
				for point := -row.order / 2; point <= row.order/2; point++ {
					points = append(points, int64(point))
				}
				if exact := lagrangeWeight(d+1, points, int64(offset)); exact.Cmp(want) != 0 || got[offset] != rounded {
					t.Errorf("order %d, D%d, offset %d: got %v (%v), want %v", row.order, d+1, offset, exact, got[offset], want)
				}
			}
		}
	}
}

func TestSymbolMaxima(t *testing.T) {
	for order, want := range map[int][4]float64{
		4: {1.372, 5.333, 2.598, 3.450}, 6: {1.586, 6.044, 4.609, 7.088},
		8: {1.731, 6.502, 6.170, 10.373}, 10: {1.837, 6.827, 7.425, 13.275},
	} {
		var got [4]float64
		for _, k := range (Scheme{Order: order}).Stencils().Symbols {
			got = [4]float64{max(got[0], k.K1), max(got[1], k.K2), max(got[2], k.K3), max(got[3], k.K1*k.K3)}
		}
		for i := range want {
			if math.Abs(got[i]/want[i]-1) > 1e-3 {
				t.Errorf("order %d: the maxima are %v, want %v", order, got, want)
			}
		}
	}
}

func growth(t Tableau, z complex128) float64 {
	slopes, result := make([]complex128, len(t.B)), complex128(1)
	for i, weights := range t.A {
		y := complex128(1)
		for j, a := range weights {
			y += complex(a, 0) * slopes[j]
		}
		slopes[i] = z * y
		result += complex(t.B[i], 0) * slopes[i]
	}
	return cmplx.Abs(result)
}

func TestStabilityLimitsHoldAndAreTight(t *testing.T) {
	for _, rk := range RKOrders {
		tableau := Scheme{RK: rk}.Tableau()
		worstInDisc := func(radius float64) float64 {
			worst := 0.0
			for r := radius; r > 0; r -= 0.02 {
				for degrees := 90; degrees <= 180; degrees++ {
					worst = max(worst, growth(tableau, cmplx.Rect(r, float64(degrees)*math.Pi/180)))
				}
			}
			return worst
		}
		if inside, outside := worstInDisc(tableau.DiscLimit), worstInDisc(1.05*tableau.DiscLimit); inside > 1+1e-12 || outside <= 1+1e-12 {
			t.Errorf("RK%d: growth is %v in the half disc, and %v just beyond", rk, inside, outside)
		}
		for x := tableau.RealLimit; x > 0; x -= 0.01 {
			if g := growth(tableau, complex(-x, 0)); g > 1 {
				t.Errorf("RK%d: growth is %v at -%v", rk, g, x)
			}
		}
		if g := growth(tableau, complex(-1.01*tableau.RealLimit, 0)); g <= 1 {
			t.Errorf("RK%d: still stable beyond the real limit", rk)
		}
	}
}
