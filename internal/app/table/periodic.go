package table

import (
	"math"
	"slices"
	"strconv"
)

// agreement is the share of a field's range within which two values are the same, as single precision has it.
const agreement = 1e-6

// RepeatsEnd reports whether the last row seems to be the first again, one period on, as when
// numpy.linspace samples a period with both its ends.
//
// Equal values alone do not show that, since data that is even about the ends has them at the centres of
// cells too. So it asks which reading joins the ends more smoothly, and if they are flat, which period is
// the rounder number.
func (p Profile) RepeatsEnd() bool {
	n := len(p.Fields[0])
	if n < 5 {
		return false
	}
	with, without, varies := agreement, agreement, false
	for _, u := range p.Fields {
		size := slices.Max(u) - slices.Min(u)
		if size == 0 {
			continue
		}
		if math.Abs(u[n-1]-u[0]) > agreement*size {
			return false
		}
		with, without, varies = with+seam(u)/size, without+seam(u[:n-1])/size, true
	}
	if !varies || max(with, without) > 2*min(with, without) {
		return without < with
	}
	period := p.Domain[1] - p.Domain[0]
	return digitsToType(period*float64(n-1)/float64(n)) < digitsToType(period)
}

// seam sums the third differences of periodic data across its ends.
func seam(u []float64) (sum float64) {
	joined := slices.Concat(u[len(u)-3:], u[:3])
	for i := range 3 {
		sum += math.Abs(joined[i+3] - 3*joined[i+2] + 3*joined[i+1] - joined[i])
	}
	return sum
}

// digitsToType counts the significant digits of a length, as a decimal or as a multiple of π.
func digitsToType(length float64) int {
	const most = 6
	for digits := 1; digits < most; digits++ {
		for _, value := range []float64{length, length / math.Pi} {
			rounded, _ := strconv.ParseFloat(strconv.FormatFloat(value, 'e', digits-1, 64), 64)
			if math.Abs(rounded-value) <= agreement*value {
				return digits
			}
		}
	}
	return most
}
