package plot

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg/draw"
)

// drawHeat interpolates between the rows along the paths of their fronts. Holding each row, or
// fading from one to the next, would draw a moving front as a staircase.
func (p *panelLayout) drawHeat(c draw.Canvas) {
	m := p.Heat
	columns, rows := int(pixelsPerPoint*p.size.X), int(pixelsPerPoint*p.size.Y)
	places := placesUnder(p.x, m.X, edges(p.X, m.X), columns)
	heights := placesUnder(p.y, m.Y, m.Y, rows)
	var (
		pairs   [][2]int
		matched = -1 // the lower of the two rows that pairs joins
		values  []float64
	)
	p.drawPixels(c, columns, rows, func(i, j int) color.NRGBA {
		if math.IsNaN(heights[j]) {
			return white
		}
		if row := int(heights[j]); i == 0 {
			next := min(row+1, len(m.Values)-1)
			if row != matched {
				pairs, matched = matchCells(m.Values[row], m.Values[next], p.heat.hi-p.heat.lo), row
			}
			values = morph(m.Values[row], m.Values[next], pairs, heights[j]-float64(row), places)
		}
		return heatColour(p.heat.share(values[i]))
	})
}

// placesUnder returns the fractional index among the centres of each pixel along a scale, or NaN beyond the bounds.
func placesUnder(s scale, centres, bounds []float64, pixels int) []float64 {
	places := make([]float64, pixels)
	for i := range places {
		v := s.value((float64(i) + 0.5) / float64(pixels))
		switch after, _ := slices.BinarySearch(centres, v); {
		case len(bounds) == 0 || v < bounds[0] || v > bounds[len(bounds)-1]:
			places[i] = math.NaN()
		case after == 0 || after == len(centres):
			places[i] = float64(max(after-1, 0))
		default:
			places[i] = float64(after-1) + (v-centres[after-1])/(centres[after]-centres[after-1])
		}
	}
	return places
}

// matchCells pairs the cells of two rows, in order, so that paired values are as close as can be.
// This is dynamic time warping within a band (Sakoe and Chiba, 1978). The values span the given range.
func matchCells(a, b []float64, span float64) (pairs [][2]int) {
	const (
		// bandShare lets a front cross the picture six times in a hundred rows. A faster one fades from row to row.
		bandShare = 1.0 / 16
		// stretchCost, as a share of the span, keeps plateaus from sliding for the sake of a ripple.
		stretchCost = 0.002
	)
	n := len(a)
	band := int(bandShare*float64(n)) + 1
	// costs has a border of infinities, before the first row and on both sides of the band.
	width := 2*band + 3
	costs := slices.Repeat([]float32{float32(math.Inf(1))}, (n+1)*width)
	at := func(i, j int) int { return (i+1)*width + j - i + band + 1 }
	costs[at(-1, -1)] = 0
	step := func(i, j int) (fromI, fromJ int, cost float32) {
		gap := float32(math.Abs(a[i]-b[j]) / span)
		if !(gap <= 1) {
			gap = 1
		}
		both, down, across := costs[at(i-1, j-1)]+2*gap, costs[at(i-1, j)]+gap+stretchCost, costs[at(i, j-1)]+gap+stretchCost
		switch {
		case both <= down && both <= across:
			return i - 1, j - 1, both
		case down <= across:
			return i - 1, j, down
		}
		return i, j - 1, across
	}
	for i := range n {
		for j := max(i-band, 0); j <= min(i+band, n-1); j++ {
			_, _, costs[at(i, j)] = step(i, j)
		}
	}
	for i, j := n-1, n-1; i >= 0; i, j, _ = step(i, j) {
		pairs = append(pairs, [2]int{i, j})
	}
	slices.Reverse(pairs)
	return pairs
}

// morph returns the row a share of the way from a to b, at rising places. Each pair moves along a straight line.
func morph(a, b []float64, pairs [][2]int, share float64, places []float64) []float64 {
	point := func(k int) (place, value float64) {
		i, j := pairs[k][0], pairs[k][1]
		return float64(i) + share*float64(j-i), a[i] + share*(b[j]-a[i])
	}
	values, k := make([]float64, len(places)), 0
	for i, place := range places {
		if values[i] = math.NaN(); math.IsNaN(place) {
			continue
		}
		for ; k+1 < len(pairs); k++ {
			if next, _ := point(k + 1); next > place {
				break
			}
		}
		from, value := point(k)
		if values[i] = value; k+1 < len(pairs) {
			to, next := point(k + 1)
			values[i] += (next - value) * (place - from) / (to - from)
		}
	}
	return values
}
