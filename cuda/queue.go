//go:build cuda

package cuda

import (
	"sync"
	"time"
)

// patience is how long an idle device waits for batches whose callers are busy, if the rest would not fill it.
const patience = 2 * time.Millisecond

// queue holds the requests of a device's callers, and says when a round is worth starting.
// It wakes the scheduler only then, since that costs more than serving a request.
type queue struct {
	wake chan struct{}
	full int // the threads that fill the device

	mu       sync.Mutex
	requests []func()
	counts   change
	urgent   bool
	// fresh holds from the first batch on an empty device until its first round, since others are likely to follow it.
	fresh bool
}

// change is what is added to a queue's counts.
type change struct {
	open    int // batches
	waiting int // those with work that is in no round yet
	threads int // that this work takes
	running int // rounds
}

func newQueue(full int) *queue { return &queue{wake: make(chan struct{}, 1), full: full} }

// put counts a change, with a request for the scheduler unless that is nil. It returns the open batches.
func (q *queue) put(c change, request func()) (open int) {
	q.mu.Lock()
	defer q.mu.Unlock()
	wasIdling, n := q.idles(), q.counts
	q.fresh = q.fresh || n.open == 0 && c.open > 0
	q.counts = change{n.open + c.open, n.waiting + c.waiting, n.threads + c.threads, n.running + c.running}
	if request != nil {
		q.requests = append(q.requests, request)
	}
	if q.isReady() || q.idles() && !wasIdling {
		q.signal()
	}
	return q.counts.open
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

// idles reports that the device does nothing, though it has work.
func (q *queue) idles() bool { return q.counts.waiting > 0 && q.counts.running == 0 }

func (q *queue) isFull() bool { return q.counts.threads >= q.full }

func (q *queue) isReady() bool {
	return q.urgent || q.counts.waiting > 0 && (q.isFull() || q.counts.waiting >= q.counts.open && !q.fresh)
}

// take waits until a round is worth starting. It returns the requests, and whether their work fills the device.
func (q *queue) take() (requests []func(), full bool) {
	q.mu.Lock()
	defer q.mu.Unlock()
	var deadline <-chan time.Time
	for late := false; !late && !q.isReady(); {
		if deadline == nil && q.idles() {
			deadline = time.After(patience)
		}
		q.mu.Unlock()
		select {
		case <-q.wake:
		case <-deadline:
			late = true
		}
		q.mu.Lock()
	}
	requests, q.requests = q.requests, make([]func(), 0, len(q.requests))
	q.urgent, q.fresh = false, q.fresh && q.counts.waiting == 0
	return requests, q.isFull()
}
