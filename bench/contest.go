package bench

import (
	"context"
	"errors"
	"io"
	"slices"
	"time"

	"github.com/nonclassical/kinetic/kernels"
	"github.com/nonclassical/kinetic/model"
)

// contest times its entrants in turns, so that a noisy machine slows them alike.
type contest struct {
	ctx      context.Context
	sample   time.Duration
	entrants []*entrant
	closers  []io.Closer
	err      error // from entering
}

type entrant struct {
	measure func() (rate float64, err error)
	rates   []float64
	batch   kernels.Batch // if it is a backend
}

func (c *contest) enter(measure func() (float64, error)) *entrant {
	c.entrants = append(c.entrants, &entrant{measure: measure})
	return c.entrants[len(c.entrants)-1]
}

// enterPaced enters a run whose number of steps follows its last speed, so that it lasts about one sample.
func (c *contest) enterPaced(nodes, fewestSteps int, run func(steps int) (rate float64, err error)) *entrant {
	rate := 5e7
	return c.enter(func() (_ float64, err error) {
		const mostSteps = 1 << 24
		rate, err = run(max(int(min(rate*c.sample.Seconds()/float64(nodes), mostSteps)), fewestSteps))
		return rate, err
	})
}

func (c *contest) enterBaseline(program baseline, nodes int) *entrant {
	return c.enterPaced(nodes, 4, func(steps int) (float64, error) {
		rate, _, err := program.run(c.ctx, nodes, steps)
		return rate, err
	})
}

func (c *contest) enterBackend(backend kernels.Backend, w workload, of Case) *entrant {
	batch, err := backend.Load(slices.Repeat([]kernels.Problem{w.problem(of.Order, of.Nodes)}, of.Problems))
	if c.err = errors.Join(c.err, err); err == nil {
		c.closers = append(c.closers, batch)
	}
	// The shortest stride of a run in progress. The reference gains nothing from a long one.
	fewestSteps := 32
	if backend.Name() == "scalar" {
		fewestSteps = 1
	}
	nodes, bounds := of.Nodes*of.Problems, make([]model.Bounds, of.Problems)
	e := c.enterPaced(nodes, fewestSteps, func(steps int) (float64, error) {
		strides := slices.Repeat([]kernels.Stride{{Dt: w.dt, Steps: steps}}, of.Problems)
		start := time.Now()
		err := batch.Advance(strides)
		elapsed := max(time.Since(start), time.Microsecond)
		if err := errors.Join(err, batch.Bounds(bounds)); err != nil {
			return 0, err
		}
		if !bounds[0].Finite {
			return 0, errors.New("the timed run blew up")
		}
		return float64(nodes) * float64(steps) / elapsed.Seconds(), nil
	})
	e.batch = batch
	return e
}

// run takes the rounds, after one that warms up and sets the pace.
func (c *contest) run(rounds int) error {
	for round := 0; round <= rounds; round++ {
		for _, e := range c.entrants {
			if err := errors.Join(c.err, c.ctx.Err()); err != nil {
				return err
			}
			rate, err := e.measure()
			if err != nil {
				return err
			}
			if round > 0 {
				e.rates = append(e.rates, rate)
			}
		}
	}
	return nil
}

func (c *contest) close() error {
	var err error
	for _, closer := range slices.Backward(c.closers) {
		err = errors.Join(err, closer.Close())
	}
	return err
}

// over returns the median ratio of e's rate to another's, or 0 if there is no other.
func (e *entrant) over(other *entrant) float64 {
	if other == nil {
		return 0
	}
	ratios := make([]float64, len(e.rates))
	for i, rate := range e.rates {
		ratios[i] = rate / other.rates[i]
	}
	return median(ratios)
}

func median(values []float64) float64 {
	sorted := slices.Sorted(slices.Values(values))
	return (sorted[(len(sorted)-1)/2] + sorted[len(sorted)/2]) / 2
}
