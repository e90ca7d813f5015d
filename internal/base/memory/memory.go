// Package memory knows how much memory the process may use, and shares it among runs that overlap.
package memory

import (
	"context"
	"fmt"
	"math"
	"runtime"
	"sync"

	"github.com/KimMachineGun/automemlimit/memlimit"
	"golang.org/x/sync/semaphore"
)

// Limit is an amount of memory, and what sets it.
type Limit struct {
	Bytes float64 // +Inf if no limit is known
	Cause string  // such as "ulimit -v"; empty for the machine's own memory
}

// String completes a sentence such as "it needs 5 GB, and ...".
func (l Limit) String() string {
	if l.Cause == "" {
		return "there are " + Size(l.Bytes)
	}
	return l.Cause + " leaves " + Size(l.Bytes)
}

// Size writes a number of bytes for a message.
func Size(bytes float64) string { return fmt.Sprintf("%.3g GB", bytes/1e9) }

// Available returns the least of the machine's memory, the cgroup's, and what the process's resource
// limits left at the first call.
var Available = sync.OnceValue(func() Limit {
	limits := resourceLimits()
	if bytes, err := memlimit.FromSystem(); err == nil {
		limits = append(limits, Limit{Bytes: float64(bytes)})
	}
	if bytes, err := memlimit.FromCgroup(); err == nil {
		limits = append(limits, Limit{float64(bytes), "the limit of the job or container"})
	}
	least := Limit{Bytes: math.Inf(1)}
	for _, limit := range limits {
		if limit.Bytes < least.Bytes {
			least = limit
		}
	}
	return least
})

// pool makes runs wait for one another if together they would not fit.
type pool struct {
	bytes int64
	free  *semaphore.Weighted
}

func newPool(bytes float64) *pool {
	size := int64(min(bytes, 1<<62))
	return &pool{size, semaphore.NewWeighted(size)}
}

var shared = sync.OnceValue(func() *pool { return newPool(Available().Bytes) })

// Reserve waits until the other runs of the process leave room for one that needs so many bytes. Work
// under the returned context counts as part of that run, and so never waits for it.
func Reserve(ctx context.Context, bytes float64) (_ context.Context, release func(), err error) {
	return shared().reserve(ctx, bytes)
}

func (p *pool) reserve(ctx context.Context, bytes float64) (_ context.Context, release func(), err error) {
	if ctx.Value(p) != nil {
		return ctx, func() {}, nil
	}
	need := int64(min(bytes, float64(p.bytes)))
	// A run that need not wait starts even if its context has ended, so that it can leave a checkpoint.
	if !p.free.TryAcquire(need) {
		if err := p.free.Acquire(ctx, need); err != nil {
			return ctx, nil, err
		}
	}
	// A large allocation does not wait for the collector, so the arrays of earlier runs are freed first.
	const largeShare = 32
	if need > p.bytes/largeShare {
		runtime.GC()
	}
	return context.WithValue(ctx, p, true), func() { p.free.Release(need) }, nil
}
