package report

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// Verdict is what a run makes of a claim.
type Verdict string

// The verdicts.
const (
	Holds       Verdict = "holds"
	SchemeOnly  Verdict = "holds only for the scheme"
	DoesNotHold Verdict = "does not hold"
	// Undecided stands in for a verdict when a number that it needs is missing.
	Undecided Verdict = "no verdict"
)

// Evidence is a claim, broken into statements that the run's numbers make true or false.
type Evidence struct {
	Scheme []Check  // at the paper's settings
	Model  []Check  // by resolved runs and travelling waves
	Notes  []string // what else was measured; it has no part in the verdict
}

// Check is a statement with its numbers.
type Check struct {
	Text  string
	State State
}

// State is whether a check's statement is true.
type State string

// The states.
const (
	True    State = "true"
	False   State = "false"
	Unknown State = "unknown"
)

// check quotes the numbers that decide a statement. If one is NaN, the statement is neither true nor false.
func check(holds bool, format string, args ...any) Check {
	c := Check{Text: fmt.Sprintf(format, args...), State: False}
	if holds {
		c.State = True
	}
	for _, arg := range args {
		values, _ := arg.(list)
		if value, ok := arg.(float64); ok {
			values = list{value}
		}
		if slices.ContainsFunc(values, math.IsNaN) {
			c.State = Unknown
		}
	}
	return c
}

func (e *Evidence) inScheme(holds bool, format string, args ...any) {
	e.Scheme = append(e.Scheme, check(holds, format, args...))
}

func (e *Evidence) inModel(holds bool, format string, args ...any) {
	e.Model = append(e.Model, check(holds, format, args...))
}

func (e *Evidence) note(format string, args ...any) {
	e.Notes = append(e.Notes, fmt.Sprintf(format, args...))
}

func (e *Evidence) verdict() Verdict {
	has := func(checks []Check, state State) bool {
		return slices.ContainsFunc(checks, func(c Check) bool { return c.State == state })
	}
	switch {
	case has(e.Scheme, False):
		return DoesNotHold
	case has(e.Scheme, Unknown) || len(e.Scheme)+len(e.Model) == 0:
		return Undecided
	case has(e.Model, False):
		return SchemeOnly
	case has(e.Model, Unknown):
		return Undecided
	}
	return Holds
}

// list is numbers that a format's verb prints one by one, with commas between.
type list []float64

// Format implements fmt.Formatter.
func (l list) Format(f fmt.State, verb rune) {
	texts := make([]string, len(l))
	for i, value := range l {
		texts[i] = fmt.Sprintf(fmt.FormatString(f, verb), value)
	}
	fmt.Fprint(f, strings.Join(texts, ", "))
}

func each[T any](items []T, number func(T) float64) list {
	values := make(list, len(items))
	for i, item := range items {
		values[i] = number(item)
	}
	return values
}

func evenly(from, to float64, count int) list {
	values := make(list, count)
	for i := range values {
		values[i] = from + (to-from)*float64(i)/float64(count-1)
	}
	return values
}

// at is NaN beyond the end, as after a run that failed.
func (l list) at(i int) float64 {
	if i < 0 || i >= len(l) {
		return math.NaN()
	}
	return l[i]
}

func (l list) last() float64 { return l.at(len(l) - 1) }

// greatest is NaN if the list is empty or has a NaN.
func (l list) greatest() float64 {
	if len(l) == 0 {
		return math.NaN()
	}
	return slices.Max(l)
}

func (l list) least() float64 { return -each(l, func(v float64) float64 { return -v }).greatest() }

func (l list) spread() float64 { return l.greatest() - l.least() }

func (l list) gaps(m list) list {
	gaps := make(list, len(l))
	for i, value := range l {
		gaps[i] = math.Abs(value - m.at(i))
	}
	return gaps
}

// fallsTo reports whether each value is less than the one before, or already below a floor.
func (l list) fallsTo(floor float64) bool {
	for i := 1; i < len(l); i++ {
		if !(l[i] < max(l[i-1], floor)) {
			return false
		}
	}
	return len(l) > 1
}

func (l list) falls() bool { return l.fallsTo(math.Inf(-1)) }

func count[T any](items []T, counts func(T) bool) (n int) {
	for _, item := range items {
		if counts(item) {
			n++
		}
	}
	return n
}
