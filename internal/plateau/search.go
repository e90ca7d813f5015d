package plateau

import "math"

// firstWhere returns the first point on the way from one value to another at which test holds, or NaN.
func firstWhere(from, to float64, test func(float64) bool) float64 {
	const samples = 256
	for i, step := 1.0, (to-from)/samples; i < samples; i++ {
		if x := from + step*i; test(x) {
			return bisect(x-step, x, test)
		}
	}
	return math.NaN()
}

// bisect returns the point between no and yes at which test changes its answer.
func bisect(no, yes float64, test func(float64) bool) float64 {
	for range 60 {
		if mid := (no + yes) / 2; test(mid) {
			yes = mid
		} else {
			no = mid
		}
	}
	return (no + yes) / 2
}
