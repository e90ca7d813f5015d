// Package bisect finds where a condition on a number changes.
package bisect

// Edge returns the last number, on the way from inside to outside, at which a condition holds.
// It must hold at inside and not at outside; neither is tested.
func Edge(inside, outside float64, holds func(float64) bool) float64 {
	// An edge at zero would otherwise be chased through a thousand exponents.
	const maxHalvings = 100
	for range maxHalvings {
		mid := inside + (outside-inside)/2
		switch {
		case mid == inside || mid == outside:
			return inside
		case holds(mid):
			inside = mid
		default:
			outside = mid
		}
	}
	return inside
}
