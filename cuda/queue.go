//go:build cuda

package cuda

import (
	"sync"
	"time"
)

// patience is how long a round that does not fill the device waits for batches whose callers are busy.
const patience = 2 * time.Millisecond

// queue holds the requests of a device's callers, and says when a round is worth starting.
// It wakes the device's thread only then, since that costs more than serving a request.
type queue struct {
	wake chan struct{}
	full int // the threads that fill the device

	mu       sync.Mutex
	requests []func()
	urgent   bool
	// fresh holds from the first batch on an idle device until its first round, since others are likely to follow it.
	fresh bool
	// Of the open batches, some are waiting for a reply. Their problems with steps left take some threads.
	open, waiting, threads int
}

func newQueue(full int) *queue { return &queue{wake: make(chan struct{}, 1), full: full} }

// change is what happens to a queue's counts.
type change struct{ open, waiting, threads int }

// put counts a change, with a request for the device's thread unless that is nil. It returns the open batches.
func (q *queue) put(c change, request func()) (open int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	first := q.waiting == 0 && c.waiting > 0
	q.fresh = q.fresh || q.open == 0 && c.open > 0
	q.open, q.waiting, q.threads = q.open+c.open, q.waiting+c.waiting, q.threads+c.threads
	if request != nil {
		q.requests = append(q.requests, request)
	}
	if first || q.isReady() {
		q.signal()
	}
	return q.open
}

// urge puts a request that does not wait for others.
func (q *queue) urge(request func()) {
	q.mu.Lock()
	defer q.mu.Unlock()
	q.requests, q.urgent = append(q.requests, request), true
	q.signal()
}

func (q *queue) signal() {
	select {
	case q.wake <- struct{}{}:
	default:
	}
}

func (q *queue) isReady() bool {
	return q.urgent || q.waiting > 0 && (q.waiting >= q.open && !q.fresh || q.threads >= q.full)
}

// take returns the requests if a round is worth starting, or if it is forced, and whether it would fill the device.
func (q *queue) take(forced bool) (requests []func(), ready, full bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	if !forced && !q.isReady() {
		return nil, false, false
	}
	requests, q.requests, q.urgent = q.requests, make([]func(), 0, len(q.requests)), false
	q.fresh = q.fresh && q.waiting == 0
	return requests, true, q.threads >= q.full
}

// await returns once a round is worth starting, or a batch has waited long enough.
func (q *queue) await() {
	var deadline <-chan time.Time
	for {
		q.mu.Lock()
		ready, waiting := q.isReady(), q.waiting
		q.mu.Unlock()
		if ready {
			return
		}
		if deadline == nil && waiting > 0 {
			deadline = time.After(patience)
		}
		select {
		case <-q.wake:
		case <-deadline:
			return
		}
	}
}
