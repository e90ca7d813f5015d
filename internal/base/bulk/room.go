package bulk

import (
	"sync"
	"unsafe"
	"weak"
)

// large is the length from which the first touch of an array's pages costs several times as much as filling it.
const large = 1 << 20

// released holds arrays by their lengths. It does not keep them from the collector, as a sync.Pool would.
var released = struct {
	sync.Mutex
	arrays map[int][]weak.Pointer[float64]
}{arrays: map[int][]weak.Pointer[float64]{}}

// Room returns an array that may hold anything. A large one is
// one that was released, or else has huge pages where the system offers them.
func Room(count int) []float64 {
	if count < large {
		return make([]float64, count)
	}
	if first := takeReleased(count); first != nil {
		return unsafe.Slice(first, count)
	}
	array := make([]float64, count)
	adviseHugePages(array)
	return array
}

func takeReleased(count int) (first *float64) {
	released.Lock()
	defer released.Unlock()
	arrays := released.arrays[count]
	for ; first == nil && len(arrays) > 0; arrays = arrays[:len(arrays)-1] {
		first = arrays[len(arrays)-1].Value()
	}
	released.arrays[count] = arrays
	return first
}

// Release offers arrays to Room. Nothing may use them afterwards.
func Release(arrays ...[]float64) {
	for _, array := range arrays {
		if count := len(array); count >= large {
			released.Lock()
			released.arrays[count] = append(released.arrays[count], weak.Make(&array[0]))
			released.Unlock()
		}
	}
}
