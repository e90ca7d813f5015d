// Package sweep runs the product of lists of settings, as Riemann problems or as points of
// kinetic functions, in a folder that keeps each finished case through any crash.
// docs/sweeps.md gives the folder's format.
package sweep

import (
	"context"
	"errors"
	"fmt"
	"runtime"
	"slices"
	"strings"
	"sync/atomic"

	"golang.org/x/sync/errgroup"

	"github.com/nonclassical/kinetic"
	"github.com/nonclassical/kinetic/internal/app/settings"
)

// MaxCases limits the size of a sweep.
const MaxCases = 10_000_000

// RefusalError reports a sweep or a folder that cannot be used. It is bad input.
type RefusalError struct{ Reason string }

func (e *RefusalError) Error() string { return e.Reason }

func refuse(format string, args ...any) error { return &RefusalError{fmt.Sprintf(format, args...)} }

// Sweep is a list of cases: every combination of its axes' values, with the last axis changing
// fastest. Cases are made when they are needed. Their indices count from 0, and their numbers,
// which users see, from 1.
type Sweep struct {
	kind   kind
	base   settings.Settings
	axes   []axis
	cases  int
	fields []string
	// defaults is the version of the rules that complete each case.
	defaults int
}

type axis struct {
	settings.Axis
	labels []string // the values as the user wrote them
	stride int      // cases from one value to the next
}

func (a axis) position(index int) int { return index / a.stride % len(a.Values) }

// New returns the sweep of a case file.
func New(c settings.Case) (*Sweep, error) {
	s := &Sweep{kind: riemann{}, base: c.Settings, cases: 1, defaults: kinetic.LatestDefaults}
	axes := slices.Clone(c.Sweep)
	for _, key := range functionInputs {
		swept := slices.ContainsFunc(axes, func(a settings.Axis) bool { return a.Key == key })
		// Each point of a function is a case of its own, wherever the points are listed.
		if !swept && s.base.Has(key) {
			axes, swept = append(axes, settings.Axis{Key: key, Values: strings.Split(s.base.Text(key), ",")}), true
		}
		if swept {
			s.kind = function{}
		}
	}
	switch i := slices.IndexFunc(axes, func(a settings.Axis) bool { return a.Key == "method" }); {
	case i >= 0 && slices.Contains(axes[i].Values, exactMethod):
		return nil, refuse("[sweep] cannot vary method to exact; give it above the table, in a sweep of its own")
	case s.base.Text("method") == exactMethod && s.kind == riemann{}:
		s.kind = new(exact)
	}
	if len(axes) == 0 {
		return nil, refuse(`there is nothing to sweep: the case file needs a [sweep] table, with lines such as alpha = [1, 4] or left = "1:5:9" that no flag overrides`)
	}
	s.axes = make([]axis, len(axes))
	for i, a := range slices.Backward(axes) {
		if key, _ := settings.Lookup(a.Key); !key.IsResult() {
			return nil, refuse("[sweep] cannot vary %s, which does not change what is computed", a.Key)
		}
		if len(a.Values) > MaxCases/s.cases {
			return nil, refuse("the sweep has more than the limit of %d cases; split it", MaxCases)
		}
		s.axes[i] = axis{Axis: a, labels: a.Values, stride: s.cases}
		s.cases *= len(a.Values)
		s.base = s.base.Without(a.Key)
	}
	first, err := s.settings(0)
	if err != nil {
		return nil, err
	}
	model, err := first.Model()
	if s.fields = model.Fields(); s.kind == (function{}) {
		s.fields = settings.LawFields(model)
	}
	return s, s.inCase(0, err)
}

// Cases returns the number of cases.
func (s *Sweep) Cases() int { return s.cases }

// String describes the sweep's shape, as in "12 Riemann problems: 3 left × 4 right".
func (s *Sweep) String() string {
	parts := make([]string, len(s.axes))
	for i, a := range s.axes {
		parts[i] = fmt.Sprintf("%d %s", len(a.Values), a.Key)
	}
	return fmt.Sprintf("%s, as %s: %s", Count(s.cases, "case"), s.kind, strings.Join(parts, " × "))
}

// Describe names a case by its number and its values.
func (s *Sweep) Describe(index int) string {
	parts := make([]string, len(s.axes))
	for i, a := range s.axes {
		parts[i] = a.Key + " = " + a.labels[a.position(index)]
	}
	return fmt.Sprintf("case %d (%s)", index+1, strings.Join(parts, ", "))
}

func (s *Sweep) inCase(index int, err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("%s: %w", s.Describe(index), err)
}

func (s *Sweep) settings(index int) (_ settings.Settings, err error) {
	c := s.base
	for _, a := range s.axes {
		if c, err = c.With(a.Key, a.Values[a.position(index)]); err != nil {
			return c, err
		}
	}
	return c, nil
}

// combinations returns a case for each combination of the sources and of one more key. The other axes
// stay at their first values.
func (s *Sweep) combinations(key string) []int {
	indices := []int{0}
	for _, a := range s.axes {
		if slices.Contains(sources, a.Key) || a.Key == key {
			for _, index := range indices {
				for position := 1; position < len(a.Values); position++ {
					indices = append(indices, index+position*a.stride)
				}
			}
		}
	}
	return indices
}

// Warnings lists, once each, the input that the cases may read otherwise than their user meant.
func (s *Sweep) Warnings() (warnings []string) {
	for _, index := range s.combinations("boundary") {
		c, _ := s.settings(index) // A value that is wrong is reported when its case is priced.
		for _, warning := range c.Warnings(s.kind.command()) {
			if !slices.Contains(warnings, warning) {
				warnings = append(warnings, warning)
			}
		}
	}
	return warnings
}

// Unused lists the keys, swept or not, that have no effect on any case.
func (s *Sweep) Unused() []string {
	var unused []string
	// Only the sources and the method decide whether another key is used.
	for _, index := range s.combinations("method") {
		c, _ := s.settings(index) // A value that is wrong is reported when its case is priced.
		here := c.Unused(s.kind.command())
		if index == 0 {
			unused = here
		}
		unused = slices.DeleteFunc(unused, func(key string) bool { return !slices.Contains(here, key) })
	}
	return unused
}

// price checks every case, and estimates its cost. It reports the first case that is wrong.
func (s *Sweep) price(ctx context.Context, report func(done, cases int)) (costs, error) {
	unused := s.Unused()
	for _, a := range s.axes {
		if slices.Contains(unused, a.Key) {
			return nil, refuse("[sweep] varies %s, which has no effect on these %s", a.Key, s.kind)
		}
	}
	priceCase := func(index int) (float64, error) {
		c, err := s.settings(index)
		if err != nil {
			return 0, s.inCase(index, err)
		}
		cost, err := s.kind.cost(c, s.defaults)
		return cost, s.inCase(index, err)
	}
	const unpriced = -1
	prices := slices.Repeat(costs{unpriced}, s.cases)
	var next atomic.Int64
	group, running := errgroup.WithContext(ctx)
	for range runtime.GOMAXPROCS(0) {
		group.Go(func() error {
			for running.Err() == nil {
				index := int(next.Add(1) - 1)
				if index >= s.cases {
					return nil
				}
				if report != nil {
					report(index, s.cases)
				}
				cost, err := priceCase(index)
				if err != nil {
					return err
				}
				prices[index] = float32(min(max(cost, 1), maxCost))
			}
			return running.Err()
		})
	}
	err := group.Wait()
	if report != nil {
		report(s.cases, s.cases)
	}
	if _, isInput := errors.AsType[*kinetic.InputError](err); isInput {
		// Another goroutine may have met an earlier fault a moment later.
		if _, first := priceCase(slices.Index(prices, unpriced)); first != nil {
			err = first
		}
	}
	return prices, err
}
