package march

import (
	"cmp"
	"errors"
	"fmt"
	"slices"
	"time"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// Gather returns the engine that keeps the jobs of all its callers in one batch, as a GPU needs.
//
// Each job still marches on its caller's goroutine, under its own context, as with Direct.
// Only its strides are passed on, to be taken together with the others'.
func Gather(backend kernels.Backend, width int) Engine {
	g := &gatherer{backend: backend, requests: make(chan func()), stopped: make(chan struct{})}
	go g.serve()
	return Direct(g, width)
}

const (
	// Admitting jobs means reading and loading the whole batch again. Unless they would double
	// it, they wait until it has run for this many times as long as the last admission took.
	admissionPause = 4
	// shortestRound is the number of steps below which a round is mostly overhead.
	shortestRound = 32
	// patience is how long a round waits for jobs that are busy between strides.
	patience = 2 * time.Millisecond
)

var errClosed = errors.New("the solver is closed")

// gatherer is a backend whose batches, of one problem each, are seats in one batch of another.
type gatherer struct {
	backend  kernels.Backend
	requests chan func()
	stopped  chan struct{}

	// The rest belongs to the goroutine that serves the requests.
	batch         kernels.Batch
	seats         []*seat // by problem of the batch; nil once left
	taken         int     // seats that are not nil
	striding      int     // seats with steps to take
	arrivals      []*seat
	nextAdmission time.Time
}

type seat struct {
	gatherer *gatherer
	problem  kernels.Problem // its State is out of date while it is in the batch
	reply    chan error

	index  int
	stride kernels.Stride // what is left of it
	bounds model.Bounds
	lost   error // the fault that cost the seat its place
}

func (g *gatherer) Name() string { return g.backend.Name() }

func (g *gatherer) Close() error {
	select {
	case g.requests <- nil:
		<-g.stopped
		return g.backend.Close()
	case <-g.stopped:
		return nil
	}
}

func (g *gatherer) Load(problems []kernels.Problem) (kernels.Batch, error) {
	if len(problems) != 1 {
		return nil, fmt.Errorf("gathered problems come one at a time, not %d", len(problems))
	}
	if err := problems[0].Validate(); err != nil {
		return nil, err
	}
	s := &seat{gatherer: g, problem: problems[0], reply: make(chan error, 1)}
	if err := s.ask(func() { g.arrivals = append(g.arrivals, s) }); err != nil {
		return nil, err
	}
	return s, nil
}

// ask has the gatherer run a request, and waits for the reply, which may come rounds later.
func (s *seat) ask(request func()) error {
	select {
	case <-s.gatherer.stopped:
		return errClosed
	case s.gatherer.requests <- func() {
		if s.lost != nil {
			s.reply <- s.lost
			return
		}
		request()
	}:
		return <-s.reply
	}
}

func (s *seat) Advance(strides []kernels.Stride) error {
	if err := kernels.CheckStrides(strides, 1); err != nil || strides[0].Steps == 0 {
		return err
	}
	return s.ask(func() {
		s.stride = strides[0]
		s.gatherer.striding++
	})
}

func (s *seat) Bounds(bounds []model.Bounds) error {
	bounds[0] = s.bounds
	return nil
}

func (s *seat) Read(_ int, fields [][]float64) error {
	return s.ask(func() { s.reply <- s.gatherer.batch.Read(s.index, fields) })
}

func (s *seat) Close() error {
	var closeErr error
	// A seat that was lost has had its error, and has nothing left to release.
	_ = s.ask(func() {
		g := s.gatherer
		g.seats[s.index], s.lost = nil, errors.New("the batch is closed")
		if g.taken--; g.taken == 0 {
			closeErr = g.unload()
		}
		s.reply <- nil
	})
	return closeErr
}

func (g *gatherer) serve() {
	defer close(g.stopped)
	for g.collect() {
		start := time.Now()
		if len(g.arrivals) > 0 && (g.striding == 0 || len(g.arrivals) >= g.taken || start.After(g.nextAdmission)) {
			g.admit()
			g.nextAdmission = time.Now().Add(admissionPause * time.Since(start))
		} else if err := g.round(); err != nil {
			g.evacuate(err)
		}
	}
	g.evacuate(errClosed)
	for _, s := range g.arrivals {
		s.reply <- errClosed
	}
}

// collect serves requests until there is work, and then for as long as it is worth
// waiting for more. It returns false once the gatherer is closed.
func (g *gatherer) collect() bool {
	var deadline <-chan time.Time
	for {
		if deadline == nil && g.striding+len(g.arrivals) > 0 {
			deadline = time.After(patience)
		}
		var request func()
		if g.taken > 0 && g.striding == g.taken {
			select {
			case request = <-g.requests:
			default:
				return true
			}
		} else {
			select {
			case request = <-g.requests:
			case <-deadline:
				return true
			}
		}
		if request == nil {
			return false
		}
		request()
	}
}

// round takes the median stride, so that at least half the jobs work throughout,
// and those with short strides are not held to the pace of the longest.
func (g *gatherer) round() error {
	var lengths []int
	for _, s := range g.seats {
		if s != nil && s.stride.Steps > 0 {
			lengths = append(lengths, s.stride.Steps)
		}
	}
	slices.Sort(lengths)
	length := max(lengths[len(lengths)/2], shortestRound)

	strides, bounds := make([]kernels.Stride, len(g.seats)), make([]model.Bounds, len(g.seats))
	for i, s := range g.seats {
		if s != nil {
			strides[i] = kernels.Stride{Dt: s.stride.Dt, Steps: min(s.stride.Steps, length), T: s.stride.T}
		}
	}
	if err := g.batch.Advance(strides); err != nil {
		return err
	}
	if err := g.batch.Bounds(bounds); err != nil {
		return err
	}
	for i, s := range g.seats {
		if strides[i].Steps == 0 {
			continue
		}
		if s.stride = s.stride.After(strides[i].Steps); s.stride.Steps == 0 {
			s.bounds = bounds[i]
			g.striding--
			s.reply <- nil
		}
	}
	return nil
}

// admit loads a new batch of the seated jobs and the arrivals.
func (g *gatherer) admit() {
	if err := g.vacate(); err != nil {
		g.evacuate(err)
	}
	arrivals := g.arrivals
	g.arrivals = nil
	bounds, err := g.load(arrivals)
	if err != nil {
		// One job that cannot be loaded, such as a mesh that does not fit, must not fail the rest.
		arrivals = slices.DeleteFunc(arrivals, g.refused)
		bounds, err = g.load(arrivals)
	}
	if err != nil {
		g.evacuate(err)
	}
	for _, s := range arrivals {
		if err == nil {
			s.bounds = bounds[s.index]
		}
		s.reply <- err
	}
}

// vacate brings the seated jobs' states back from the batch, and closes it.
func (g *gatherer) vacate() error {
	for i, s := range g.seats {
		if s == nil {
			continue
		}
		s.problem.State = emptyLike(s.problem.State)
		if err := g.batch.Read(i, s.problem.State); err != nil {
			return err
		}
	}
	g.seats = slices.DeleteFunc(g.seats, func(s *seat) bool { return s == nil })
	return g.unload()
}

func (g *gatherer) load(arrivals []*seat) (bounds []model.Bounds, err error) {
	seats := slices.Concat(g.seats, arrivals)
	if len(seats) == 0 {
		return nil, nil
	}
	problems := make([]kernels.Problem, len(seats))
	for i, s := range seats {
		problems[i], s.index = s.problem, i
	}
	if g.batch, err = g.backend.Load(problems); err != nil {
		return nil, err
	}
	bounds = make([]model.Bounds, len(seats))
	if err := g.batch.Bounds(bounds); err != nil {
		return nil, cmp.Or(err, g.unload())
	}
	g.seats, g.taken = seats, len(seats)
	return bounds, nil
}

// refused tries an arrival alone, and tells it if that fails.
func (g *gatherer) refused(s *seat) bool {
	batch, err := g.backend.Load([]kernels.Problem{s.problem})
	if err == nil {
		err = batch.Close()
	}
	if err != nil {
		s.reply <- err
	}
	return err != nil
}

// evacuate fails every seated job, whose states are lost with the batch.
func (g *gatherer) evacuate(cause error) {
	cause = cmp.Or(cause, g.unload())
	for _, s := range g.seats {
		if s == nil {
			continue
		}
		if s.lost = cause; s.stride.Steps > 0 {
			s.reply <- cause
		}
	}
	g.seats, g.taken, g.striding = nil, 0, 0
}

func (g *gatherer) unload() error {
	batch := g.batch
	if g.batch = nil; batch == nil {
		return nil
	}
	return batch.Close()
}
