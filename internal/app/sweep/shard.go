package sweep

import (
	"cmp"
	"container/heap"
	"fmt"
	"slices"
	"strconv"
	"strings"
)

// MaxShards limits the number of parts of a sweep.
const MaxShards = 1_000_000

// Shard is part Index, counted from 1, of Count parts of a sweep.
type Shard struct{ Index, Count int }

// Whole is the shard that holds every case.
var Whole = Shard{1, 1}

// ParseShard reads "i/n".
func ParseShard(text string) (Shard, error) {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(strings.TrimSpace(before))
	count, countErr := strconv.Atoi(strings.TrimSpace(after))
	if indexErr != nil || countErr != nil || index < 1 || index > count || count > MaxShards {
		return Shard{}, fmt.Errorf("must be i/n, with i from 1 to n and n at most %d, not %q", MaxShards, text)
	}
	return Shard{index, count}, nil
}

func (s Shard) String() string { return fmt.Sprintf("%d/%d", s.Index, s.Count) }

// costs holds each case's estimated work in node-steps, from 1 to maxCost.
type costs []float32

const maxCost = 1e30

// deal yields the cases longest first, each with the index of its shard, which is the one that
// has least work so far. It only adds and compares, so every machine deals alike.
func (c costs) deal(shards int, yield func(index, shard int)) {
	order := make([]int32, len(c))
	for i := range order {
		order[i] = int32(i)
	}
	slices.SortFunc(order, func(i, j int32) int { return cmp.Or(cmp.Compare(c[j], c[i]), cmp.Compare(i, j)) })
	loads := make(loadHeap, min(shards, len(c)))
	for i := range loads {
		loads[i].shard = i + 1
	}
	for _, index := range order {
		yield(int(index), loads[0].shard)
		loads[0].work += float64(c[index])
		heap.Fix(&loads, 0)
	}
}

type load struct {
	work  float64
	shard int
}

// loadHeap is a heap of fixed size, with the lightest shard first.
type loadHeap []load

func (h loadHeap) Len() int      { return len(h) }
func (h loadHeap) Swap(i, j int) { h[i], h[j] = h[j], h[i] }
func (h loadHeap) Less(i, j int) bool {
	return h[i].work < h[j].work || h[i].work == h[j].work && h[i].shard < h[j].shard
}
func (h *loadHeap) Push(x any) { *h = append(*h, x.(load)) }
func (h *loadHeap) Pop() any {
	last := (*h)[len(*h)-1]
	*h = (*h)[:len(*h)-1]
	return last
}

// Unfinished lists the indices of the shards, out of count, that lack a case.
func (f *Folder) Unfinished(survey *Survey, count int) []int {
	lacking := make([]bool, count+1)
	f.costs.deal(count, func(index, shard int) { lacking[shard] = lacking[shard] || !survey.Done[index] })
	var shards []int
	for shard, lacks := range lacking {
		if lacks {
			shards = append(shards, shard)
		}
	}
	return shards
}

// pending returns the shard's unfinished cases, longest first, and the count of its finished ones.
func (f *Folder) pending(shard Shard) (indices []int32, done int, err error) {
	survey := &Survey{Done: make([]bool, f.cases)}
	if f.dir != "" {
		if survey, err = f.Survey(); err != nil {
			return nil, 0, err
		}
	}
	f.costs.deal(shard.Count, func(index, owner int) {
		if owner == shard.Index && survey.Done[index] {
			done++
		} else if owner == shard.Index {
			indices = append(indices, int32(index))
		}
	})
	return indices, done, nil
}

func (c costs) sum(indices []int32) (total float64) {
	for _, index := range indices {
		total += float64(c[index])
	}
	return total
}
