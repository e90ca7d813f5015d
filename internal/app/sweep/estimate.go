package sweep

import (
	"context"
	"math"
	"sync"
	"time"

	"github.com/nonclassical/kinetic"
)

// Estimate is the cost of a shard's unfinished cases.
type Estimate struct {
	Done, Pending int
	// NodeSteps is their work, and Longest that of the longest one.
	NodeSteps, Longest float64
	// Seconds is their time with this solver, or 0 if no case got far enough to tell.
	Seconds float64
}

// Estimate times a sample of the cases for about as long as patience, and stores nothing.
func (f *Folder) Estimate(ctx context.Context, solver *kinetic.Solver, shard Shard, patience time.Duration) (Estimate, error) {
	pending, done, err := f.pending(shard)
	if err != nil || len(pending) == 0 {
		return Estimate{Done: done}, err
	}
	e := Estimate{Done: done, Pending: len(pending), NodeSteps: f.costs.sum(pending), Longest: float64(f.costs[pending[0]])}
	workers := min(solver.Concurrency(), len(pending))
	pace := f.pace(ctx, solver, f.sample(pending, min(len(pending), 64*workers)), workers, patience)
	if pace == 0 {
		pace = f.pace(ctx, solver, pending[len(pending)-workers:], workers, 2*patience)
	}
	e.Seconds = pace * max(e.NodeSteps/float64(workers), e.Longest)
	return e, ctx.Err()
}

// sample picks cases in proportion to their costs, so that the mean of their paces is the
// sweep's. Any first few of them are spread over all the costs.
func (f *Folder) sample(pending []int32, count int) []int32 {
	step := f.costs.sum(pending) / float64(count)
	ordered := make([]int32, 0, count)
	sum := 0.0
	for _, index := range pending {
		for sum += float64(f.costs[index]); len(ordered) < count && (float64(len(ordered))+0.5)*step < sum; {
			ordered = append(ordered, index)
		}
	}
	spread := make([]int32, len(ordered))
	for i := range spread {
		_, share := math.Modf(0.5 + float64(i)*math.Phi)
		spread[i] = ordered[int(share*float64(len(ordered)))]
	}
	return spread
}

// pace returns the mean seconds for a node-step while all the workers are busy, or 0.
func (f *Folder) pace(ctx context.Context, solver *kinetic.Solver, sample []int32, workers int, patience time.Duration) float64 {
	ctx, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	var (
		mutex        sync.Mutex
		sum, weights float64
		working      sync.WaitGroup
	)
	for worker := range workers {
		working.Go(func() {
			for i := worker; i < len(sample) && ctx.Err() == nil; i += workers {
				share, seconds := f.timeCase(ctx, solver, int(sample[i]))
				mutex.Lock()
				sum, weights = sum+seconds/float64(f.costs[sample[i]]), weights+share
				mutex.Unlock()
			}
		})
	}
	working.Wait()
	if weights == 0 {
		return 0
	}
	return sum / weights
}

// timeCase returns the share of a case that was done, and the time that took.
func (f *Folder) timeCase(ctx context.Context, solver *kinetic.Solver, index int) (share, seconds float64) {
	c, err := f.settings(index)
	if err != nil {
		return 0, 0
	}
	start := time.Now()
	reach := func(reached float64) { share, seconds = reached, time.Since(start).Seconds() }
	if _, err := f.kind.run(ctx, solver, c, f.defaults, reach); err == nil || isResult(err) {
		reach(1)
	}
	return share, seconds
}
