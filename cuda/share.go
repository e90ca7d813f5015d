//go:build cuda

package cuda

import (
	"github.com/nonclassical/kinetic/kernels"
)

// share is a batch's problems on one device. It makes one request at a time.
type share struct {
	gpu     *gpu
	device  int // among the backend's
	members []*member

	asked bool
	reply chan struct{}
	// The rest belongs to the device's thread until it replies.
	striding int         // members with steps left
	into     [][]float64 // for a read
	err      error
}

func newShare(g *gpu, device int) *share {
	g.queue.put(change{open: 1}, nil)
	return &share{gpu: g, device: device, reply: make(chan struct{}, 1)}
}

// startStrides takes those of the whole batch.
func (s *share) startStrides(strides []kernels.Stride) {
	threads := 0
	for _, m := range s.members {
		if m.stride = strides[m.index]; m.stride.Steps > 0 {
			s.striding, threads = s.striding+1, threads+m.threads()
		}
	}
	if s.asked = s.striding > 0; !s.asked {
		return
	}
	s.gpu.queue.put(change{waiting: 1, threads: threads}, func() {
		for _, m := range s.members {
			if m.stride.Steps > 0 {
				s.gpu.moving = append(s.gpu.moving, m)
			}
		}
	})
}

func (s *share) startRead(m *member, into [][]float64) {
	s.into, s.asked = into, true
	s.gpu.queue.put(change{waiting: 1}, func() { s.gpu.reading = append(s.gpu.reading, m) })
}

func (s *share) wait() error {
	if !s.asked {
		return nil
	}
	select {
	case <-s.reply:
	case <-s.gpu.stopped:
		return errClosed
	}
	err := s.err
	s.asked, s.into, s.err = false, nil, nil
	return s.gpu.blame(err)
}

// close does not wait, unless it leaves the device with no batch, which then frees all its memory.
func (s *share) close() error {
	g := s.gpu
	open := g.queue.put(change{open: -1}, func() {
		for _, m := range s.members {
			g.release(m)
		}
	})
	if open > 0 {
		return nil
	}
	return g.do(g.freeSpare)
}
