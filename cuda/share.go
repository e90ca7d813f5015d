//go:build cuda

package cuda

import (
	"cmp"
	"sync/atomic"

	"github.com/nonclassical/kinetic/kernels"
)

// share is a batch's problems on one device. It makes one request at a time.
type share struct {
	scheduler *scheduler
	device    int // among the backend's
	members   []*member

	asked bool
	into  [][]float64 // for a read
	// Of the members in the request, some have not had their last round, and some have not had its answer.
	unscheduled int
	unanswered  atomic.Int64
	reply       chan struct{}
}

func newShare(s *scheduler, device int) *share {
	s.queue.put(change{open: 1}, nil)
	return &share{scheduler: s, device: device, reply: make(chan struct{}, 1)}
}

// startStrides takes those of the whole batch.
func (s *share) startStrides(strides []kernels.Stride) {
	moving, threads := 0, 0
	for _, m := range s.members {
		if m.stride = strides[m.index]; m.stride.Steps > 0 {
			moving, threads = moving+1, threads+m.threads()
		}
	}
	s.ask(moving, threads, func() {
		for _, m := range s.members {
			if m.stride.Steps > 0 {
				s.scheduler.moving = append(s.scheduler.moving, m)
			}
		}
	})
}

func (s *share) startRead(m *member, into [][]float64) {
	s.into = into
	s.ask(1, 0, func() { s.scheduler.reading = append(s.scheduler.reading, m) })
}

func (s *share) ask(members, threads int, request func()) {
	if s.asked = members > 0; s.asked {
		s.unscheduled = members
		s.unanswered.Store(int64(members))
		s.scheduler.queue.put(change{waiting: 1, threads: threads}, request)
	}
}

// answer ends a member's part in the request.
func (s *share) answer(m *member, err error) {
	if m.err = err; s.unanswered.Add(-1) == 0 {
		s.reply <- struct{}{}
	}
}

func (s *share) wait() (err error) {
	if !s.asked {
		return nil
	}
	select {
	case <-s.reply:
	case <-s.scheduler.stopped:
		return errClosed
	}
	for _, m := range s.members {
		err, m.err = cmp.Or(err, m.err), nil
	}
	return err
}

// close does not wait, unless it leaves the device with no batch, which then frees all its memory.
func (s *share) close() error {
	open := s.scheduler.queue.put(change{open: -1}, func() {
		for _, m := range s.members {
			s.scheduler.residents.release(m)
		}
	})
	if open > 0 {
		return nil
	}
	return s.scheduler.do(s.scheduler.tidy)
}
