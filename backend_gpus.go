package kinetic

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync"

	"github.com/nonclassical/kinetic/internal/core/march"
	"github.com/nonclassical/kinetic/kernels"
)

// card is a GPU, which is opened when a job first needs it.
type card struct {
	index, width int
	open         func() (march.Engine, error)

	opening sync.Once
	engine  march.Engine
	openErr error
	// These are under the pool's lock.
	jobs  int
	fault error
}

// gpuCost is an estimate for one problem.
type gpuCost struct {
	instructions float64 // in float64, for a node and a step
	// stepSeconds is for some problems like it side by side. A nil card is one that is faster than any.
	stepSeconds func(c *card, problems int) float64
}

// gpuPool is the engine that gives each job to the least busy GPU. One that fails is reported and left,
// and its jobs start again on the others.
type gpuPool struct {
	list     func() ([]*card, error)
	estimate func(*kernels.Problem) (gpuCost, error)
	isFault  func(error) bool
	warn     func(message string)

	listing sync.Once // put off, since starting the driver takes longer than most runs
	mu      sync.Mutex
	cards   []*card
}

var errNoGPULeft = errors.New("no GPU can be used")

// working returns the cards that have not failed.
func (p *gpuPool) working() []*card {
	p.listing.Do(func() {
		var err error
		if p.cards, err = p.list(); err != nil {
			p.warn(fmt.Sprintf("%v: %v", errNoGPULeft, err))
		}
	})
	p.mu.Lock()
	defer p.mu.Unlock()
	return slices.DeleteFunc(slices.Clone(p.cards), func(c *card) bool { return c.fault != nil })
}

func (p *gpuPool) Width() (width int) {
	for _, c := range p.working() {
		width += c.width
	}
	return max(width, 1)
}

// take seats a job on a card, or says why there is none.
func (p *gpuPool) take() (*card, error) {
	cards := p.working()
	p.mu.Lock()
	defer p.mu.Unlock()
	if len(cards) == 0 {
		err := errNoGPULeft
		if len(p.cards) > 0 {
			err = fmt.Errorf("%w: %w", err, p.cards[0].fault)
		}
		return nil, err
	}
	c := slices.MinFunc(cards, func(a, b *card) int { return cmp.Compare(a.jobs*b.width, b.jobs*a.width) })
	c.jobs++
	return c, nil
}

func (p *gpuPool) leave(c *card, fault error) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if c.jobs--; fault != nil && c.fault == nil {
		c.fault = fault
		p.warn(fmt.Sprintf("a GPU has failed, and gets no more work: %v", fault))
	}
}

func (p *gpuPool) Run(ctx context.Context, job march.Job) (outcome march.Outcome, backend string) {
	restart := repeatable(&job)
	for {
		c, err := p.take()
		if err != nil {
			return march.Outcome{Clock: job.Start, Err: err}, "cuda"
		}
		if c.opening.Do(func() { c.engine, c.openErr = c.open() }); c.openErr != nil {
			p.leave(c, c.openErr)
			continue
		}
		if outcome, backend = c.engine.Run(ctx, job); !p.isFault(outcome.Err) {
			p.leave(c, nil)
			return outcome, backend
		}
		p.leave(c, outcome.Err)
		restart()
	}
}

// repeatable changes a job so that it may be started again after a call of restart.
// Its Watch is then not shown the times that it has seen.
func repeatable(job *march.Job) (restart func()) {
	watch, seen, hidden := job.Watch, math.Inf(-1), math.Inf(-1)
	if watch != nil {
		job.Watch = func(pause march.Pause) error {
			if pause.T <= hidden {
				return nil
			}
			// A pause whose state could not be read has not been seen.
			err := watch(pause)
			if err == nil {
				seen = pause.T
			}
			return err
		}
	}
	return func() { hidden = seen }
}

// Close leaves out the errors of a card that has failed, which say nothing new.
func (p *gpuPool) Close() (err error) {
	p.listing.Do(func() {})
	for _, c := range p.cards {
		c.opening.Do(func() { c.openErr = errors.New("the solver is closed") })
		if c.engine == nil {
			continue
		}
		closeErr := c.engine.Close()
		if slices.Contains(p.working(), c) {
			err = errors.Join(err, closeErr)
		}
	}
	return err
}
