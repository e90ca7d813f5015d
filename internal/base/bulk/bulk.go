// Package bulk allocates arrays of millions of numbers, and shares passes over them among threads.
// No result depends on the number of threads.
package bulk

import (
	"math"
	"runtime"
	"slices"
	"sync"
)

// Threads is how many threads a pass may use. Zero means one.
type Threads int

// leastShare is the number of items, about 100 µs of a light pass, that repays starting a thread.
const leastShare = 1 << 17

// Split calls pass on intervals that cover 0 up to count, at the same time, and returns its results in their order.
func Split[T any](threads Threads, count int, pass func(from, to int) T) []T {
	parts := min(int(threads), count/leastShare)
	if parts <= 1 {
		return []T{pass(0, count)}
	}
	parts = min(parts, runtime.GOMAXPROCS(0))
	results := make([]T, parts)
	var others sync.WaitGroup
	for i := 1; i < parts; i++ {
		others.Go(func() { results[i] = pass(i*count/parts, (i+1)*count/parts) })
	}
	results[0] = pass(0, count/parts)
	others.Wait()
	return results
}

// Each is Split for a pass with no result.
func (t Threads) Each(count int, pass func(from, to int)) {
	Split(t, count, func(from, to int) struct{} {
		pass(from, to)
		return struct{}{}
	})
}

// Max returns the greatest result of Split.
func (t Threads) Max(count int, pass func(from, to int) float64) float64 {
	return slices.Max(Split(t, count, pass))
}

// Copy copies values into an array that is no shorter.
func (t Threads) Copy(array, values []float64) {
	if len(values) < leastShare {
		copy(array, values)
		return
	}
	t.Each(len(values), func(from, to int) {
		for ; from < to; from += leastShare {
			copyPiece(array[from:], values[from:min(from+leastShare, to)])
		}
	})
}

// copyPiece is a call of its own since a copy cannot be preempted, and the collector spins while it waits.
//
//go:noinline
func copyPiece(array, values []float64) { copy(array, values) }

// Clone returns a copy of values.
func (t Threads) Clone(values []float64) []float64 {
	array := Room(len(values))
	t.Copy(array, values)
	return array
}

// Extremes is the function of that name, on several threads.
func (t Threads) Extremes(values []float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	for _, part := range Split(t, len(values), func(from, to int) (part [2]float64) {
		part[0], part[1] = Extremes(values[from:to])
		return part
	}) {
		least, greatest = min(least, part[0]), max(greatest, part[1])
	}
	return least, greatest
}

// Extremes returns the least and the greatest value. Both are NaN if any value is.
func Extremes(values []float64) (least, greatest float64) {
	least, greatest = math.Inf(1), math.Inf(-1)
	// Most values widen nothing, and one test shows that for four of them. NaN fails it too.
	for ; len(values) >= 4; values = values[4:] {
		a, b, c, d := values[0], values[1], values[2], values[3]
		if !(a >= least && a <= greatest && b >= least && b <= greatest &&
			c >= least && c <= greatest && d >= least && d <= greatest) {
			least, greatest = min(least, min(min(a, b), min(c, d))), max(greatest, max(max(a, b), max(c, d)))
		}
	}
	for _, v := range values {
		least, greatest = min(least, v), max(greatest, v)
	}
	return least, greatest
}
