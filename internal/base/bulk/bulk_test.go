package bulk

import (
	"math"
	"slices"
	"testing"
)

func TestExtremesSeeEveryPlace(t *testing.T) {
	for _, odd := range []float64{-3, 5, math.NaN(), math.Inf(-1)} {
		for i := range 11 {
			values := slices.Repeat([]float64{1}, 11)
			values[i] = odd
			least, greatest := Extremes(values)
			if slices.Compare([]float64{least, greatest}, []float64{min(odd, 1), max(odd, 1)}) != 0 {
				t.Errorf("%v has the extremes %v and %v", values, least, greatest)
			}
		}
	}
}

func TestThreadsCoverTheWholeArray(t *testing.T) {
	values := make([]float64, large+3)
	Threads(3).Each(len(values), func(from, to int) {
		for i := from; i < to; i++ {
			values[i] += float64(i + 1)
		}
	})
	least, greatest := Threads(3).Extremes(values)
	if least != 1 || greatest != float64(len(values)) || !slices.IsSorted(values) {
		t.Errorf("the values run from %v to %v, or are out of order", least, greatest)
	}
	if !slices.Equal(Threads(2).Clone(values), values) {
		t.Error("the copy differs")
	}
}

func TestAReleasedArrayIsGivenOutOnce(t *testing.T) {
	array := Room(large)
	Release(array)
	if longer, again, next := Room(large+1), Room(large), Room(large); &again[0] != &array[0] ||
		&next[0] == &array[0] || &longer[0] == &array[0] {
		t.Error("the array was lost, or given twice, or given for another length")
	}
}
