package table

import (
	"bytes"
	"iter"
	"math"
	"slices"
	"strconv"
)

// domain returns the ends of the even mesh whose nodes are the first column. Of the meshes that
// fit, it takes the one with the fewest digits, since that is the one that somebody typed.
func (c *columns) domain() ([2]float64, error) {
	x := c.values[0]
	n := len(x)
	scale := max(math.Abs(x[0]), math.Abs(x[n-1]))
	h := (x[n-1] - x[0]) / float64(n-1)
	if scale > 1e150 || h < 1e-150 {
		return [2]float64{}, c.errorAt(n-1, "x from %g to %g is too large or too small a range", x[0], x[n-1])
	}
	ends := [2]float64{x[0] - h/2, x[n-1] + h/2}

	// Our own output is reproduced to the last bit.
	exactly := func(int) float64 { return 0 }
	for _, candidates := range []iter.Seq[[2]float64]{simplest(ends, n), neighbours(ends, h)} {
		if domain, ok := firstFit(x, candidates, exactly); ok {
			return domain, nil
		}
	}
	// Another program's nodes differ from ours by its arithmetic.
	if domain, ok := firstFit(x, simplest(ends, n), func(int) float64 { return min(h/4, 0x1p-48*scale) }); ok {
		return domain, nil
	}
	// The column was rounded, or computed in single precision. Rounding must not be so coarse
	// that it could hide a missing row, and a few rows are weak evidence for it.
	rounding, most := roundingErrors(x), h*min(1.0/4, float64(n)/100)
	slack := func(i int) float64 { return min(most, rounding[i]+0x1p-22*scale) }
	fitted := leastSquares(x, ends)
	if domain, ok := firstFit(x, simplest(fitted, n), slack); ok {
		return domain, nil
	}
	if fits(x, fitted, func(i int) float64 { return min(most, 1.5*slack(i)) }) {
		return fitted, nil
	}
	return [2]float64{}, c.uneven()
}

func firstFit(x []float64, candidates iter.Seq[[2]float64], slack func(int) float64) ([2]float64, bool) {
	for domain := range candidates {
		if fits(x, domain, slack) {
			return domain, true
		}
	}
	return [2]float64{}, false
}

func fits(x []float64, domain [2]float64, slack func(int) float64) bool {
	a, h := domain[0], (domain[1]-domain[0])/float64(len(x))
	near := func(i int) bool { return math.Abs(a+float64((float64(i)+0.5)*h)-x[i]) <= slack(i) }
	// Visiting the nodes from coarse to fine rejects a wrong mesh within a few of them.
	for stride := 1 << 25; stride > 0; stride >>= 5 {
		for i := len(x) - 1; i >= 0; i -= stride {
			if !near(i) {
				return false
			}
		}
	}
	return h > 0
}

// simplest yields roundings of a domain, those with fewest digits first. It also rounds the
// first and last node in place of the ends, as in a table made with linspace.
func simplest(domain [2]float64, n int) iter.Seq[[2]float64] {
	const most = 20
	h := (domain[1] - domain[0]) / float64(n)
	top := int(math.Ceil(math.Log10(max(math.Abs(domain[0]), math.Abs(domain[1])))))
	var rounded [4][most + 1]float64
	for k, value := range []float64{domain[0], domain[1], domain[0] + h/2, domain[1] - h/2} {
		for digits := range rounded[k] {
			rounded[k][digits] = roundTo(value, top-digits)
		}
	}
	return func(yield func([2]float64) bool) {
		for total := range 2*most + 1 {
			for i := max(0, total-most); i <= min(total, most); i++ {
				first, last := rounded[2][i], rounded[3][total-i]
				half := (last - first) / float64(n-1) / 2
				if !yield([2]float64{rounded[0][i], rounded[1][total-i]}) || !yield([2]float64{first - half, last + half}) {
					return
				}
			}
		}
	}
}

// roundTo returns the float that a user gets by typing value to the nearest 10^exponent.
func roundTo(value float64, exponent int) float64 {
	digits := math.Round(value / math.Pow10(exponent))
	if digits == 0 {
		return 0
	}
	rounded, _ := strconv.ParseFloat(strconv.FormatFloat(digits, 'f', 0, 64)+"e"+strconv.Itoa(exponent), 64)
	return rounded
}

// neighbours yields the domains that differ from an estimate by its rounding errors.
func neighbours(domain [2]float64, h float64) iter.Seq[[2]float64] {
	around := func(value, size float64) []float64 {
		step := (math.Nextafter(size, math.Inf(1)) - size) / 16
		values := []float64{value}
		for k := 1.0; k <= 96; k++ {
			for _, next := range []float64{value - k*step, value + k*step} {
				if !slices.Contains(values, next) {
					values = append(values, next)
				}
			}
		}
		return values
	}
	a, b := domain[0], domain[1]
	lefts, rights := around(a, max(math.Abs(a), h)), around(b, max(math.Abs(b), b-a))
	// An end that is a round number is likely to be exactly that.
	lefts = slices.Insert(lefts, 0, roundTo(a, int(math.Log10(h))-8))
	return func(yield func([2]float64) bool) {
		for _, left := range lefts {
			for _, right := range rights {
				if !yield([2]float64{left, right}) {
					return
				}
			}
		}
	}
}

// roundingErrors bounds the error of each value, if the column was written with a fixed number
// of decimals or of significant digits. The longest value shows how many.
func roundingErrors(x []float64) []float64 {
	exponents := make([]float64, len(x))
	mostDigits, lastPlace := 0, math.MaxInt
	var text []byte
	for i, value := range x {
		if exponents[i] = math.Inf(-1); value == 0 {
			continue
		}
		text = strconv.AppendFloat(text[:0], math.Abs(value), 'e', -1, 64)
		mantissa, power, _ := bytes.Cut(text, []byte("e"))
		exponent, _ := strconv.Atoi(string(power))
		digits := max(1, len(mantissa)-1)
		exponents[i], mostDigits, lastPlace = float64(exponent), max(mostDigits, digits), min(lastPlace, exponent-digits+1)
	}
	for i, exponent := range exponents {
		exponents[i] = math.Pow10(int(max(float64(lastPlace), exponent-float64(mostDigits)+1))) / 2
	}
	return exponents
}

// leastSquares improves a domain by the straight line that best fits the nodes' offsets from it.
func leastSquares(x []float64, domain [2]float64) [2]float64 {
	n := float64(len(x))
	h := (domain[1] - domain[0]) / n
	var sum, moment float64
	for i, value := range x {
		centre := float64(i) + 0.5
		offset := value - (domain[0] + centre*h)
		sum, moment = sum+offset, moment+offset*(centre-n/2)
	}
	tilt := 6 * moment / (n*n - 1)
	return [2]float64{domain[0] + sum/n - tilt, domain[1] + sum/n + tilt}
}

// uneven names the first row whose step is about as far from the usual one as any.
func (c *columns) uneven() error {
	x := c.values[0]
	steps := make([]float64, len(x)-1)
	for i := range steps {
		steps[i] = x[i+1] - x[i]
	}
	sorted := slices.Sorted(slices.Values(steps))
	usual := sorted[(len(sorted)-1)/2]
	worst := max(usual-sorted[0], sorted[len(sorted)-1]-usual)
	i := slices.IndexFunc(steps, func(step float64) bool { return math.Abs(step-usual) >= 0.9*worst })
	return c.errorAt(i+1, "the mesh is uneven: x steps by %.6g to %g, but mostly by %.6g; x must be evenly spaced, with enough digits to show it",
		steps[i], x[i+1], usual)
}
