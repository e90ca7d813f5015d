package kinetic

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/internal/core/exact"
	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/travel"
	"github.com/nonclassical/kinetic/model"
)

// Kinetics replaces the kinetic function that a model's travelling waves give. The zero value replaces nothing.
//
// The function is of the state from which characteristics enter an undercompressive shock, and gives that on its
// other side. For a p-system it is of the volume or strain behind the shock. Expressions name the state as the
// model does, or u, and may use the model's Params.
type Kinetics struct {
	// Kinetic is the function as an expression. Where it does not pass the tangent, the shock is classical.
	Kinetic string
	// Table gives it as shocks: the left and the right state of each, or for a p-system those behind and ahead.
	Table [][2]float64
	// Side says which state of a scalar law it is a function of, if not the usual one.
	Side Known
	// Nucleation is an expression in that state. A jump that is no larger keeps its classical solution.
	Nucleation string
}

// RiemannSolver gives exact solutions of a model's Riemann problems, in the limit as ε → 0.
// It keeps what they share, and is safe for concurrent use.
type RiemannSolver struct {
	model  *model.Model
	law    *model.Law
	limits lawRange
	solver *exact.Solver
}

// RiemannResult holds the exact solutions of a Riemann problem.
type RiemannResult struct {
	// Solutions has at least one, and the simplest first. If there are more, the shape of the data decides.
	Solutions []ExactSolution
	// Warnings says why there may be more, or why a state is less sure than usual.
	Warnings []string
}

// ExactSolution is a function of x/t, for data that jumps at x = 0.
type ExactSolution struct {
	// Waves runs from left to right. Their Positions are those at t = 1.
	Waves []Wave

	law      *model.Law
	solution exact.Solution
}

// UndecidedError says why the exact solution of a Riemann problem could not be found. There may yet be one.
type UndecidedError struct{ Reason string }

func (e *UndecidedError) Error() string { return "could not tell the exact solution: " + e.Reason }

// Riemann solves one Riemann problem with the model's own kinetic function. See [RiemannSolver.Solve].
func (m Model) Riemann(left, right []float64) (*RiemannResult, error) {
	solver, err := NewRiemannSolver(m, Kinetics{})
	if err != nil {
		return nil, err
	}
	return solver.Solve(left, right)
}

// NewRiemannSolver takes a scalar conservation law or a p-system. The error is an [*InputError].
func NewRiemannSolver(m Model, k Kinetics) (*RiemannSolver, error) {
	built, err := m.build(1)
	if err != nil {
		return nil, err
	}
	law, err := built.Law()
	if err != nil {
		return nil,
			badInput("equation", "an exact Riemann solution takes a scalar conservation law or a p-system, and %v", err)
	}
	rules, err := k.rules(physics.Law{Law: law}, m.expressionParams())
	if err != nil {
		return nil, err
	}
	return &RiemannSolver{built, law, m.rangeOf(law.Model), exact.New(built, rules)}, nil
}

func (k Kinetics) rules(law physics.Law, params map[string]float64) (rules exact.Rules, err error) {
	switch {
	case k.Kinetic == "" && k.Table == nil && k.Nucleation == "":
		return rules, nil
	case k.Kinetic != "" && k.Table != nil:
		return rules, badInput("kinetic", "is given both as an expression and as a table")
	}
	if rules.Anchor, err = k.anchor(law); err != nil {
		return rules, err
	}
	var function exact.Function
	if k.Nucleation != "" {
		threshold, err := parseInState("nucleation", k.Nucleation, law, params)
		if err != nil {
			return rules, err
		}
		rules.Nucleation = threshold.At
	}
	if k.Kinetic != "" {
		f, err := parseInState("kinetic", k.Kinetic, law, params)
		if err != nil {
			return rules, err
		}
		function = func(state float64) (float64, error) { return f.At(state), nil }
	} else if k.Table != nil {
		points := slices.Clone(k.Table)
		for i, p := range points {
			points[i] = [2]float64{p[rules.Anchor], p[1-rules.Anchor]}
		}
		if function, err = exact.Interpolate(points); err != nil {
			return rules, badInput("kinetic", "the table %v", err)
		}
	}
	if rules.Kinetic[rules.Anchor] = function; law.System {
		rules.Kinetic[travel.Right] = function
	}
	return rules, nil
}

// anchor returns the side of the state that the function takes. A p-system's are spoken of as moving to the right.
func (k Kinetics) anchor(law physics.Law) (travel.Known, error) {
	side, given := map[Known]travel.Known{KnownLeft: travel.Left, KnownRight: travel.Right}[k.Side]
	switch {
	case k.Side != "" && !given:
		return 0, badInput("side", "must be left or right, not %q", k.Side)
	case given && law.System:
		return 0,
			badInput("side", "belongs to scalar laws; a p-system's kinetic function is of the state behind the shock")
	case given || law.System:
		return side, nil
	}
	for _, p := range k.Table {
		w, _ := law.Jump(p[:1], p[1:], nil)
		// A shock at the tangent says nothing.
		const clearly = 1e-3
		if left, right := law.Gaps(w); left*right > clearly*max(left*left, right*right) {
			return map[bool]travel.Known{true: travel.Left, false: travel.Right}[left > 0], nil
		}
	}
	return exact.UsualSide(law.Model), nil
}

func parseInState(setting, text string, law physics.Law, params map[string]float64) (*formula.Formula, error) {
	f, err := formula.Parse(text, law.Model.Fields()[0], params)
	if err == nil {
		return f, nil
	}
	if f, other := formula.Parse(text, "u", params); other == nil && !law.System {
		return f, nil
	}
	return nil, badInput(setting, "%v", err)
}

// Solve returns the solutions from a state on the left to one on the right, with a value for each field.
// The error is an [*InputError] or an [*UndecidedError].
func (s *RiemannSolver) Solve(left, right []float64) (*RiemannResult, error) {
	if err := cmp.Or(s.checkState("left", left), s.checkState("right", right)); err != nil {
		return nil, err
	}
	found, err := s.solver.Solve(s.law.ToStandard(left), s.law.ToStandard(right))
	if err != nil {
		return nil, &UndecidedError{err.Error()}
	}
	result := &RiemannResult{Warnings: found.Doubts}
	for _, solution := range found.Solutions {
		e := ExactSolution{law: s.law, solution: solution}
		for _, w := range solution.Waves {
			if !finite(w.Speeds[0] + w.Speeds[1] + w.Right[len(w.Right)-1]) {
				return nil, &UndecidedError{"its waves are too fast for float64"}
			}
			e.Waves = append(e.Waves, Wave{
				Kind: WaveKind(w.Kind), Left: s.law.FromStandard(w.Left), Right: s.law.FromStandard(w.Right),
				Speed: w.Speed(), Speeds: w.Speeds, Positions: w.Speeds,
			})
			if doubt := s.doubt(w); doubt != "" && !slices.Contains(result.Warnings, doubt) {
				result.Warnings = append(result.Warnings, doubt)
			}
		}
		result.Solutions = append(result.Solutions, e)
	}
	return result, nil
}

func (s *RiemannSolver) checkState(setting string, state []float64) error {
	if len(state) == 0 {
		return badInput(setting, "is missing: give the states on the left and on the right")
	}
	if err := checkFieldCount(setting, s.model, len(state)); err != nil {
		return err
	}
	standard := s.law.ToStandard(state)
	return cmp.Or(checkRiemannState(setting, s.law.Model, standard), s.limits.check(setting, 0, standard[0]))
}

// doubt says why a wave may not be physical, or returns "".
func (s *RiemannSolver) doubt(w physics.Wave) string {
	// This share of a shock's own scale is far above rounding.
	const clearly = 1e-6
	if w.Kind == physics.Undercompressive && s.solver.HasGivenKinetics() {
		scale := math.Pow(w.Strength(), 2) * physics.Law{Law: s.law}.TopGap(w)
		if s.law.Model.Dissipation(w.Left, w.Right) > clearly*scale {
			return fmt.Sprintf("the kinetic function's shock from %.6g to %.6g creates entropy", w.Left[0], w.Right[0])
		}
	}
	return s.limits.doubt(roundingShare*w.Strength(), w.Left[0], w.Right[0])
}

// At returns the value of each field at a place and a time above 0. On a shock it is that to the right.
func (e ExactSolution) At(x, t float64) []float64 { return e.law.FromStandard(e.solution.At(x / t)) }

// WavesAt returns the waves with their Positions at a time, for data that jumps at a place.
func (e ExactSolution) WavesAt(jump, t float64) []Wave {
	waves := slices.Clone(e.Waves)
	for i, w := range waves {
		waves[i].Positions = [2]float64{jump + w.Speeds[0]*t, jump + w.Speeds[1]*t}
	}
	return waves
}

// Comparison sets a run beside the exact solution of its Riemann problem.
type Comparison struct {
	RiemannResult
	// Nearest is the index of the solution that is closest to the run.
	Nearest int
	// Distance is the integral of each field's absolute difference from that, at the final time.
	Distance []float64
	// Share is the largest mean difference of a field over the domain, as a share of its range.
	Share float64
}

// Compare measures a run of Riemann data against the exact solutions of its model.
// The distance does not vanish with the mesh, but with ε.
func (r *RiemannResult) Compare(run *Result) Comparison {
	c, p := Comparison{RiemannResult: *r, Share: math.Inf(1)}, &run.Problem
	for k, solution := range r.Solutions {
		distance, share := make([]float64, len(run.State)), 0.0
		// Each node stands for the interval halfway to its neighbours, which need not be evenly spaced.
		from, nodes := p.Domain[0], len(run.State[0])
		for i := range nodes {
			to := p.Domain[1]
			if i+1 < nodes {
				to = (run.Node(i) + run.Node(i+1)) / 2
			}
			for f, value := range solution.At(run.Node(i)-p.Jump, run.T) {
				distance[f] += math.Abs(run.State[f][i]-value) * (to - from)
			}
			from = to
		}
		for f, values := range run.State {
			if size := slices.Max(values) - slices.Min(values); size > 0 {
				share = max(share, distance[f]/size/(p.Domain[1]-p.Domain[0]))
			}
		}
		if !(share >= c.Share) {
			c.Nearest, c.Distance, c.Share = k, distance, share
		}
	}
	return c
}
