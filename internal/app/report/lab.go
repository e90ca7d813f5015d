package report

import (
	"context"
	"errors"
	"math"
	"slices"

	"github.com/nonclassical/kinetic"
)

// readingError is what a plateau is read to. Errors below it cannot be ranked.
const readingError = 1e-4

var (
	allOrders  = []int{4, 6, 8, 10}
	filmOrders = allOrders[1:]
)

// lab runs the problems of one experiment. After the first error it
// returns empty results, so that an experiment reads straight through.
type lab struct {
	ctx      context.Context
	solver   Solver
	err      error
	backends []string
	systems  []system
}

func (l *lab) solve(problem kinetic.Problem) run {
	r, blowUp := l.attempt(problem)
	if blowUp != nil {
		l.err = blowUp
	}
	return r
}

// attempt is solve for a problem that may well blow up.
func (l *lab) attempt(problem kinetic.Problem) (r run, blowUp *kinetic.BlowUpError) {
	l.note(problem.Model)
	var result *kinetic.Result
	if l.err == nil {
		if result, l.err = l.solver.Solve(l.ctx, problem, kinetic.Monitor{}); errors.As(l.err, &blowUp) {
			l.err = nil
		}
	}
	if result == nil {
		return run{&kinetic.Result{Problem: problem, State: make([][]float64, len(problem.Model.Fields()))}}, blowUp
	}
	l.backends = append(l.backends, result.Backend)
	return run{result}, nil
}

func (l *lab) function(method kinetic.Method, request kinetic.FunctionRequest) (found points) {
	l.note(request.Model)
	if request.Method = method; l.err == nil {
		found, l.err = l.solver.Function(l.ctx, request)
	}
	for _, p := range found {
		if p.Backend != "" {
			l.backends = append(l.backends, p.Backend)
		}
	}
	return found
}

func (l *lab) pde(request kinetic.FunctionRequest) points {
	return l.function(kinetic.MethodPDE, request)
}

// exact returns the model's own value at each state: its travelling wave, or else its classical shock.
func (l *lab) exact(model kinetic.Model, states ...float64) points {
	return l.function(kinetic.MethodWave, kinetic.FunctionRequest{Model: model, States: states})
}

// exactAtSpeeds returns the fluid's travelling waves in which τ rises.
func (l *lab) exactAtSpeeds(model kinetic.Model, speeds list) points {
	return l.function(kinetic.MethodWave, kinetic.FunctionRequest{Model: model, Speeds: speeds}).
		where(func(p kinetic.Point) bool { return isUndercompressive(p) && p.Minus < p.Plus })
}

type points []kinetic.Point

func (ps points) where(keep func(kinetic.Point) bool) points {
	return slices.DeleteFunc(slices.Clone(ps), func(p kinetic.Point) bool { return !keep(p) })
}

func (ps points) order(q int) points {
	return ps.where(func(p kinetic.Point) bool { return p.Order == q })
}

func (ps points) input(value float64) points {
	return ps.where(func(p kinetic.Point) bool { return p.Input == value })
}

func (ps points) minus() list { return each(ps, func(p kinetic.Point) float64 { return p.Minus }) }
func (ps points) plus() list  { return each(ps, func(p kinetic.Point) float64 { return p.Plus }) }
func (ps points) speed() list { return each(ps, func(p kinetic.Point) float64 { return p.Speed }) }

// scaledDissipation is what the paper plots: four times that of u²/2, over the speed squared.
func (ps points) scaledDissipation() list {
	return each(ps, func(p kinetic.Point) float64 { return 4 * p.Dissipation / (p.Speed * p.Speed) })
}

// worstByOrder returns each order's greatest distance from the exact values at the same inputs.
func (ps points) worstByOrder(orders []int, exact points, value func(points) list) list {
	return each(orders, func(q int) float64 { return value(ps.order(q)).gaps(value(exact)).greatest() })
}

func isUndercompressive(p kinetic.Point) bool { return p.Kind == kinetic.PointUndercompressive }

// undercompressive counts such points. It is NaN if there is none but some could not be read.
func (ps points) undercompressive() float64 {
	n := count(ps, isUndercompressive)
	if n == 0 && count(ps, func(p kinetic.Point) bool { return p.Kind == kinetic.PointUnresolved }) > 0 {
		return math.NaN()
	}
	return float64(n)
}

type run struct{ *kinetic.Result }

func (r run) x() list {
	x := make(list, len(r.State[0]))
	for i := range x {
		x[i] = r.Problem.X(i)
	}
	return x
}

// shock returns the strongest wave that is not a fan. Its numbers are NaN if none was read.
func (r run) shock() kinetic.Wave {
	nan := []float64{math.NaN(), math.NaN()}
	best, strongest := kinetic.Wave{Left: nan, Right: nan, Speed: math.NaN()}, 0.0
	for _, w := range r.Waves {
		if jump := math.Abs(w.Right[0] - w.Left[0]); w.Kind != kinetic.WaveRarefaction && jump > strongest {
			best, strongest = w, jump
		}
	}
	return best
}

// waves counts those of a kind. It is NaN if no wave at all was read.
func (r run) waves(kind kinetic.WaveKind) float64 {
	if len(r.Waves) == 0 {
		return math.NaN()
	}
	return float64(count(r.Waves, func(w kinetic.Wave) bool { return w.Kind == kind }))
}

func (r run) undercompressive() float64 { return r.waves(kinetic.WaveUndercompressive) }
