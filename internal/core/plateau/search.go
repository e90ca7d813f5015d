package plateau

import (
	"math"

	"github.com/nonclassical/kinetic/internal/base/bisect"
)

// firstWhere returns the first point on the way from one value to another at which test holds, or NaN.
func firstWhere(from, to float64, test func(float64) bool) float64 {
	const samples = 256
	for i, step := 1.0, (to-from)/samples; i < samples; i++ {
		if x := from + step*i; test(x) {
			return bisect.Edge(x, x-step, test)
		}
	}
	return math.NaN()
}
