package bisect

import (
	"math"
	"testing"
)

func TestEdgeIsTheLastNumberThatHolds(t *testing.T) {
	if got := Edge(0, 5, func(x float64) bool { return x <= math.Pi }); got != math.Pi {
		t.Errorf("upwards: got %v", got)
	}
	if got := Edge(5, 0, func(x float64) bool { return x > math.Pi }); got != math.Nextafter(math.Pi, 5) {
		t.Errorf("downwards: got %v", got)
	}
	if got := Edge(1, -1, func(x float64) bool { return x > 0 }); !(got > 0 && got < 1e-29) {
		t.Errorf("at zero: got %v", got)
	}
}
