package roots

import (
	"cmp"
	"math"
	"math/cmplx"
	"slices"
)

// Polynomial returns the roots of Σ c[k]·zᵏ, with their real parts rising. Leading zeros lower
// the degree. A real root has no imaginary part at all. It is meant for the low degrees.
func Polynomial(c ...float64) []complex128 {
	for len(c) > 0 && c[len(c)-1] == 0 {
		c = c[:len(c)-1]
	}
	var found []complex128
	for len(c) > 1 && c[0] == 0 {
		found, c = append(found, 0), c[1:]
	}
	switch {
	case len(c) == 2:
		found = append(found, complex(-c[0]/c[1], 0))
	case len(c) == 3:
		lower, upper := Quadratic(c[0], c[1], c[2])
		found = append(found, lower, upper)
	case len(c) > 3:
		found = append(found, aberth(c)...)
	}
	slices.SortFunc(found, func(a, b complex128) int {
		return cmp.Or(cmp.Compare(real(a), real(b)), cmp.Compare(imag(a), imag(b)))
	})
	return found
}

// Quadratic returns the roots of c0 + c1·z + c2·z², with their real parts
// rising. It takes the form of the formula in which no digits cancel.
func Quadratic(c0, c1, c2 float64) (lower, upper complex128) {
	discriminant := c1*c1 - 4*c2*c0
	if discriminant < 0 {
		root := complex(-c1/(2*c2), math.Sqrt(-discriminant)/(2*c2))
		return root, cmplx.Conj(root)
	}
	q := -(c1 + math.Copysign(math.Sqrt(discriminant), c1)) / 2
	return complex(min(q/c2, c0/q), 0), complex(max(q/c2, c0/q), 0)
}

// aberth is the Ehrlich-Aberth iteration, started on the circles that the Newton polygon of the
// coefficients gives, so that roots of any sizes are found alike (Bini, Numerical Algorithms 13, 1996).
func aberth(c []float64) []complex128 {
	const (
		maxSweeps = 60    // five or six do, unless a root is multiple
		settled   = 1e-10 // a relative step; convergence is cubic, so the next would be lost in rounding
		realShare = 1e-7  // of a root: below it an imaginary part is rounding, even at a double root
		skew      = 0.7   // radians, to start off the real axis
	)
	degree := len(c) - 1
	z := make([]complex128, 0, degree)
	for i := 0; i < degree; {
		next, radius := degree, math.Inf(1)
		for j := i + 1; j <= degree; j++ {
			if r := math.Pow(math.Abs(c[i]/c[j]), 1/float64(j-i)); r <= radius {
				next, radius = j, r
			}
		}
		for k := range next - i {
			z = append(z, cmplx.Rect(radius, skew*float64(i+1)+2*math.Pi*float64(k)/float64(next-i)))
		}
		i = next
	}
	size := func(z complex128) float64 { return math.Abs(real(z)) + math.Abs(imag(z)) }
	for sweep, moved := 0, true; moved && sweep < maxSweeps; sweep++ {
		moved = false
		for i := range z {
			var value, slope, repulsion complex128
			for _, coefficient := range slices.Backward(c) {
				value, slope = value*z[i]+complex(coefficient, 0), slope*z[i]+value
			}
			for j := range z {
				if j != i {
					repulsion += 1 / (z[i] - z[j])
				}
			}
			if value != 0 {
				step := value / (slope - value*repulsion)
				z[i] -= step
				moved = moved || size(step) > settled*size(z[i])
			}
		}
	}
	for i, root := range z {
		if math.Abs(imag(root)) < realShare*math.Abs(real(root)) {
			z[i] = complex(real(root), 0)
		}
	}
	return z
}
