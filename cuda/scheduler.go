//go:build cuda

package cuda

import (
	"cmp"
	"slices"
	"sync"
	"unique"

	"github.com/nonclassical/kinetic/cuda/internal/kernel"
	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/formula"
)

const (
	// threadsPerMultiprocessor is how many its registers hold.
	threadsPerMultiprocessor = 512
	// shortestRound is the number of steps below which a round is mostly overhead.
	shortestRound = 32
)

// scheduler gathers the requests of all the batches on a device into rounds. It puts
// one together while the device runs another, and a third may be having its answers.
type scheduler struct {
	gpu     *gpu
	queue   *queue
	stopped chan struct{} // is closed when the last answer has been given
	rounds  sync.WaitGroup
	spent   chan *round

	// The rest belongs to the goroutine that serves the queue.
	residents residents
	modules   map[unique.Handle[string]]*module // by signature
	mailbox   allocation
	// moving and reading hold the problems that have steps to take, and those whose state is wanted.
	moving, reading []*member
	onlyRead        bool // in the last round
	closed          bool
}

func newScheduler(d Device) (*scheduler, error) {
	g, err := openGPU(d)
	if err != nil {
		return nil, err
	}
	s := &scheduler{
		gpu: g, queue: newQueue(threadsPerMultiprocessor * d.Multiprocessors), stopped: make(chan struct{}),
		spent: make(chan *round, 4), modules: map[unique.Handle[string]]*module{},
	}
	s.residents.pool.gpu, s.residents.tables = g, map[formula.Function]*sharedTable{}
	go s.serve()
	return s, nil
}

func (s *scheduler) serve() {
	defer close(s.stopped)
	defer s.rounds.Wait()
	for {
		requests, full := s.queue.take()
		for _, request := range requests {
			if request(); s.closed {
				return
			}
		}
		if len(s.moving)+len(s.reading) > 0 {
			// While the device is not full, readers go first, so that their next strides are in time for the others'.
			s.onlyRead = !full && len(s.reading) > 0 && !s.onlyRead
			s.startRound()
		}
	}
}

// do runs a task on the scheduler's goroutine.
func (s *scheduler) do(task func() error) (err error) {
	done := make(chan struct{})
	s.queue.urge(func() {
		err = task()
		close(done)
	})
	select {
	case <-done:
	case <-s.stopped:
	}
	return err
}

// tidy frees all the memory that no problem holds.
func (s *scheduler) tidy() error {
	empty := s.residents.oldest() == nil
	return cmp.Or(s.residents.pool.freeSpare(), s.gpu.do(func() error {
		if empty {
			s.gpu.fault = nil
		}
		return s.mailbox.free()
	}))
}

// close closes the device. A batch that is still open then gets errClosed.
func (s *scheduler) close() error {
	return s.do(func() error {
		for s.closed = true; s.residents.oldest() != nil; {
			s.residents.release(s.residents.oldest())
		}
		return cmp.Or(s.tidy(), s.gpu.close())
	})
}

// startRound returns once the device has taken the round up.
func (s *scheduler) startRound() {
	r := newRound(s.gpu, s.spent)
	s.residents.round++
	for _, m := range s.reading {
		if r.settle(m, nil); m.place != nil {
			s.residents.keep(m)
			r.fetched = m.fields(r.fetched, m.share.into)
		}
		for f, values := range m.State {
			copy(m.share.into[f], values)
		}
	}
	var seated []*member
	if s.reading = s.reading[:0]; !s.onlyRead {
		seated = s.seat(r)
	}
	r.err = s.pack(r, seated)
	s.queue.put(r.change, nil)
	s.rounds.Add(1)
	s.gpu.work <- func() {
		r.run()
		s.queue.put(change{running: -1}, nil)
		go func() {
			defer s.rounds.Done()
			r.answer()
			select {
			case s.spent <- r:
			default:
			}
		}()
	}
}

// seat returns the members with steps to take, as far as they fit on the device. The others wait for a later round.
func (s *scheduler) seat(r *round) (seated []*member) {
	var arriving []*member
	seated = make([]*member, 0, len(s.moving))
	for _, m := range s.moving {
		if m.place == nil {
			arriving = append(arriving, m)
			continue
		}
		s.residents.keep(m)
		seated = append(seated, m)
	}
	s.moving = s.moving[:0]
	for i, m := range arriving {
		var err error
		if m.module, err = s.compiled(m.plan.Signature, m.plan.Source); err == nil {
			r.sent, err = s.residents.admit(m, r.sent)
		}
		if outOfMemory(err) && len(seated)+len(r.fetched) > 0 {
			s.moving = append(s.moving, arriving[i:]...)
			return seated
		}
		// The mailbox may still have the size that many other problems needed.
		if outOfMemory(err) && s.mailbox.bytes > 0 {
			if err = s.gpu.do(s.mailbox.free); err == nil {
				r.sent, err = s.residents.admit(m, r.sent)
			}
		}
		if err != nil {
			r.turnAway(m, err)
		} else {
			seated = append(seated, m)
		}
	}
	return seated
}

// compiled has the driver compile a module the first time that it is asked for.
func (s *scheduler) compiled(signature unique.Handle[string], source func() string) (m *module, err error) {
	if s.modules[signature] == nil {
		text := source()
		err = s.gpu.do(func() (err error) {
			s.modules[signature], err = compile(text)
			return err
		})
	}
	return s.modules[signature], err
}

// cutStrides gives the round no more of each stride than the median, so that at least half
// the problems work throughout, and those with short strides are not held to the pace of the longest.
func (s *scheduler) cutStrides(r *round, members []*member) {
	if len(members) == 0 {
		return
	}
	// The longest start first, so that the blocks end at about the same time. The sort follows no pointer.
	order := make([]int64, len(members))
	for i, m := range members {
		order[i] = -int64(min(m.stride.Steps, 1<<30))<<32 | int64(i)
	}
	slices.Sort(order)
	median := int(-(order[(len(order)-1)/2] >> 32))
	for _, key := range order {
		m := members[uint32(key)]
		steps := min(m.stride.Steps, max(median, shortestRound))
		before := r.extremes
		r.move(m, steps)
		if m.buffer = m.plan.Buffer(m.buffer, steps); steps < m.stride.Steps {
			m.stride, s.moving = m.stride.After(steps), append(s.moving, m)
			continue
		}
		r.change.threads -= m.threads()
		r.settle(m, nil)
		r.measured = append(r.measured, measured{m, before, r.extremes})
	}
}

// pack gives the round the strides that the mailbox can be made to hold, and writes its mail.
func (s *scheduler) pack(r *round, seated []*member) (err error) {
	parcelWords := r.sortParcels(s.residents.pool.totalBytes / 128 / ptx.Word)
	for {
		if err = s.growMailbox(parcelWords + strideWords(seated)); !outOfMemory(err) {
			break
		}
		switch half := len(seated) / 2; {
		case parcelWords > 0:
			parcelWords = r.sortParcels(0)
		case half > 0:
			seated, s.moving = seated[:half], append(s.moving, seated[half:]...)
		default:
			r.turnAway(seated[0], err)
			seated = nil
		}
	}
	s.cutStrides(r, seated)
	if err == nil && len(r.sent)+len(r.fetched) > 0 {
		r.copier, err = s.compiled(unique.Make(kernel.CopyLaunch().Kernel), kernel.CopySource)
	}
	r.writeMail(s.mailbox.start)
	return err
}

// growMailbox keeps the old one if there is no room for a larger.
func (s *scheduler) growMailbox(words int) error {
	bytes := ptx.Word * words
	if bytes <= s.mailbox.bytes {
		return nil
	}
	return s.residents.withRoom(func() error {
		return s.gpu.do(func() error {
			larger, err := allocate(pooledSize(bytes + bytes/2))
			if err == nil {
				err = s.mailbox.free()
				s.mailbox = larger
			}
			return err
		})
	})
}
