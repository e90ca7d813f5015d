package cpu

import (
	"sync"
	"sync/atomic"
)

// work is a set of numbered tasks. A worker's number picks its scratch space.
type work interface{ do(worker, task int) }

// crew shares tasks among standing goroutines and its caller, without allocating.
type crew struct {
	wake  []chan struct{}
	busy  sync.WaitGroup
	work  work
	tasks int
	next  atomic.Int64
}

func newCrew(workers int) *crew {
	c := &crew{}
	for worker := 1; worker < workers; worker++ {
		wake := make(chan struct{}, 1)
		c.wake = append(c.wake, wake)
		go func() {
			for range wake {
				c.drain(worker)
				c.busy.Done()
			}
		}()
	}
	return c
}

// share does all the tasks on at most the given number of workers.
func (c *crew) share(w work, tasks, workers int) {
	c.work, c.tasks = w, tasks
	c.next.Store(0)
	for _, wake := range c.wake[:min(len(c.wake), max(workers-1, 0))] {
		c.busy.Add(1)
		wake <- struct{}{}
	}
	c.drain(0)
	c.busy.Wait()
}

func (c *crew) drain(worker int) {
	for task := int(c.next.Add(1)) - 1; task < c.tasks; task = int(c.next.Add(1)) - 1 {
		c.work.do(worker, task)
	}
}

func (c *crew) dismiss() {
	for _, wake := range c.wake {
		close(wake)
	}
}
