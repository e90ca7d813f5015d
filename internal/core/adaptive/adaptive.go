// Package adaptive solves any model to a tolerance, on a mesh that follows the fronts.
//
// The scheme is one of finite volumes, with polynomials of degree 7 at the faces ([grid], [system]). The mesh moves
// with each front, whose position is an unknown of the step ([motion]), and is made anew when it no longer suits
// ([mesher]). The steps are those of the implicit Radau method of order 5 ([stepper]), with a banded Jacobian that
// is derived from the equations. [Solve] repeats the run at finer accuracies until two runs agree.
package adaptive

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sort"

	"github.com/nonclassical/kinetic/model"
)

// Problem is an initial-value problem, with no mesh.
type Problem struct {
	Model  *model.Model
	Domain [2]float64
	Ends   [2]End
	// Initial gives the data, which may have jumps.
	// Detail, if it is not 0, is the size of an even mesh that shows all of it.
	Initial func(field int, x float64) float64
	Detail  int

	// Stops are the times, above 0 and in order, at which the solution must meet the tolerance. The last is the end.
	Stops []float64
	// Frames are times, from 0 and in order, at which it is only looked at. They do not change the steps.
	Frames []float64
	// Tolerance bounds the [Distance] from the true solution.
	Tolerance float64
	// Distance, unless it is nil, takes the place of that: it compares the stops of two runs, as a share of the range.
	Distance func(coarse, fine []*Profile) float64
	// Budget is the most work to spend, as cells times fields times steps. Zero means DefaultBudget.
	Budget int64
}

const (
	// DefaultBudget is about twenty minutes' work.
	DefaultBudget = 1 << 29
	// MostDetail is the largest Detail that is heeded.
	MostDetail = 1 << 17
	// CellStepCost is the work of one implicit step on a cell, in node-steps of the explicit kernels.
	CellStepCost = 600
	// Name stands where a backend's would.
	Name = "moving-mesh"
	// Order is that of the scheme for advection.
	Order = 2*usualReach - 1
	// OrderInTime is that of the steps.
	OrderInTime = 2*stages - 1
)

// UsualCost estimates the node-steps that a field with a few fronts takes. It depends on little but the tolerance.
func UsualCost(tolerance float64) float64 {
	const usualWork, usualTolerance = 1e5, 1e-4 // cell-steps
	return CellStepCost * usualWork * math.Cbrt(usualTolerance/tolerance)
}

func (p *Problem) end() float64 { return p.Stops[len(p.Stops)-1] }

func (p *Problem) firstStop() float64 { return p.Stops[0] }

// Checkpoint is all that [Solve] needs to go on, bit for bit. It is plain data. The zero value is the start.
type Checkpoint struct {
	// Run is the run under way, and Last is the one that finished before it, or nil.
	Run, Last *State
	// Distances holds that of each finished run from the one before it.
	Distances []float64
	// Steps and Work are those of the runs before Run. Failures counts those that did not finish.
	Steps, Work int64
	Failures    int
	// Stall is the failure of a run that a finer one has yet to confirm.
	Stall Failure
}

// Check returns an error if a checkpoint that was stored does not have the shape of a problem's.
func (c *Checkpoint) Check(p *Problem) error {
	if c.Run == nil && c.Last == nil {
		return nil
	}
	sys, err := newSystem(p)
	if err != nil {
		return err
	}
	fields := len(sys.fields)
	suits := func(st *State) bool {
		cells := len(st.Widths)
		misshapen := func(profile *Profile) bool {
			return profile.Ghosts != sys.reach || profile.Cells() < fewestCells || len(profile.Means) != fields ||
				slices.ContainsFunc(profile.Means, func(means []float64) bool { return len(means) != len(profile.Widths) })
		}
		return cells >= fewestCells+2*sys.reach && st.Accuracy > 0 && st.T <= p.end() &&
			slices.Equal([]int{len(st.Means), len(st.Rates), len(st.Accelerations)}, slices.Repeat([]int{fields * cells}, 3)) &&
			slices.Equal([]int{len(st.Ranges), len(st.Lowest), len(st.Highest)}, slices.Repeat([]int{fields}, 3)) &&
			len(st.Anchors) == len(st.Speeds) && len(st.Ramp.Offsets) == 2*fields && len(st.Stops) <= len(p.Stops) &&
			len(st.Frames) == sort.Search(len(p.Frames), func(i int) bool { return p.Frames[i] > st.T }) &&
			!slices.ContainsFunc(slices.Concat(st.Stops, st.Frames), misshapen)
	}
	if c.Run == nil || !suits(c.Run) || c.Last != nil && (!suits(c.Last) || len(c.Last.Stops) < len(p.Stops)) {
		return errors.New("the checkpoint's moving mesh does not suit its settings")
	}
	return nil
}

// Solution is the finest run that finished.
type Solution struct {
	Stops, Frames []*Profile
	// Estimate bounds the error, as far as the runs can tell. It is +Inf if they cannot.
	Estimate float64
	// Shortfall says why the tolerance is not met, and is empty if it is.
	Shortfall string
	// Costly says that the cause is the budget, or the limit on cells.
	Costly bool
	// Lowest and Highest are each field's extremes during the run.
	Lowest, Highest []float64
	// Steps and Dt are the count and the last length of that run's steps. Work is that of all runs.
	Steps, Work int64
	Dt          float64
}

// FailureKind says what ended a run.
type FailureKind int

// The kinds of failure.
const (
	// Stalled is a solution that no step or mesh can follow.
	Stalled FailureKind = iota
	// TooCostly is one that needs more cells or more work than is allowed.
	TooCostly
	// BadData is initial data that is not finite.
	BadData
)

// Failure is the error of a run that did not reach its end.
type Failure struct {
	Kind   FailureKind
	T, X   float64
	Reason string
}

func (f *Failure) Error() string { return fmt.Sprintf("at t = %.6g, x = %.6g, %s", f.T, f.X, f.Reason) }

const (
	// refinement is the factor in accuracy from one run to the next. It about doubles the work.
	refinement = 10
	// The first run's accuracy is firstAccuracy tolerances, but no coarser than coarsestAccuracy. Nor is it finer than
	// cheapAccuracy, so that cheap runs can tell whether a tight tolerance is within reach.
	firstAccuracy, coarsestAccuracy, cheapAccuracy = 100, 1e-3, 1e-5
	// finestAccuracy is where rounding takes over.
	finestAccuracy = 5e-14
	// sameTime is the share by which the times of two failures with one cause may differ.
	sameTime = 0.05
)

// Solve runs a problem at ever finer accuracies, from a checkpoint that it updates. It calls watch, unless that is nil,
// after each step. If it returns the error of watch or of the context, the checkpoint is good to go on from.
// Any other error is a [*Failure], or says that the equations are too large.
func Solve(ctx context.Context, p *Problem, c *Checkpoint, watch func() error) (*Solution, error) {
	r, err := newRun(p)
	if err != nil {
		return nil, err
	}
	if c.Run == nil {
		accuracy := min(max(firstAccuracy*p.Tolerance, cheapAccuracy), coarsestAccuracy)
		c.Run = &State{Accuracy: accuracy, Ranges: r.survey.assumedRanges(nil)}
	}
	budget := cmp.Or(p.Budget, DefaultBudget)
	for {
		err := r.take(c.Run)
		for err == nil && !r.done() {
			if err = cmp.Or(r.advance(), r.checkWork(budget-c.Work)); err == nil && watch != nil && !r.done() {
				err = watch()
			}
			if err == nil && !r.done() {
				err = ctx.Err()
			}
		}
		failure, failed := errors.AsType[*Failure](err)
		if err != nil && !failed {
			return nil, err
		}
		accuracy := c.Run.Accuracy / refinement
		c.Steps, c.Work = c.Steps+c.Run.Steps, c.Work+c.Run.Work
		switch {
		case !failed:
			if c.Last != nil && p.Distance != nil {
				c.Distances = append(c.Distances, p.Distance(c.Last.Stops, c.Run.Stops))
			} else if c.Last != nil {
				c.Distances = append(c.Distances, distance(p.Domain, c.Last.Stops, c.Run))
			}
			c.Last = c.Run
			if solution := c.judge(p, budget); solution != nil {
				return solution, nil
			}
		case failure.Kind == Stalled && c.Failures == 0 && accuracy >= finestAccuracy:
			// A coarse run may have strayed where the equations have no solution.
			c.Failures, c.Stall = 1, *failure
		case c.Last == nil && failure.Kind == TooCostly && math.Abs(failure.T-c.Stall.T) < sameTime*c.Stall.T:
			// The finer run has spent its work where the coarser one stalled, and so confirms it.
			return nil, &c.Stall
		case c.Last == nil || failure.Kind == Stalled && len(c.Distances) == 0:
			return nil, failure
		default:
			return c.solution("in a finer run, "+failure.Error(), failure.Kind == TooCostly), nil
		}
		c.Run = &State{Accuracy: accuracy, Ranges: r.survey.assumedRanges(c.Last)}
	}
}

// Estimate bounds the error of the last of some runs, from the distances between them, if each run aimed at an error
// at least ten times less than the one before. The last distance is about the error of the run before the last, so
// it bounds the last one's as long as errors shrink at all fast. The distance before it guards against two runs that
// agree by chance, and against errors that shrink slowly.
func Estimate(distances []float64) float64 {
	// Errors are not trusted to shrink faster than fastest from run to run. Below noise they need not shrink at all.
	const margin, fastest, slowest, noise = 1.5, 1.0 / 30, 0.8, 1e-13
	n := len(distances)
	if n < 2 {
		return math.Inf(1)
	}
	before, last := distances[n-2], distances[n-1]
	if last <= noise {
		return max(noise, fastest*before)
	}
	// If errors shrink by a ratio, what is left is the sum of a geometric series.
	ratio := min(last/before, slowest)
	return max(margin*last*max(1, ratio/(1-ratio)), fastest*before)
}

// Stagnant reports whether finer runs have stopped agreeing any better.
func Stagnant(distances []float64) bool {
	n := len(distances)
	return n >= 4 && min(distances[n-1], distances[n-2]) > slices.Min(distances[:n-2])/2
}

// estimate claims no less than what each step's equations were solved to, however well two runs agree.
func (c *Checkpoint) estimate() float64 { return max(Estimate(c.Distances), settled*c.Last.Accuracy) }

// judge returns the solution, unless a finer run is worth its cost.
func (c *Checkpoint) judge(p *Problem, budget int64) *Solution {
	estimate, runs := c.estimate(), 1.0
	if finite(estimate) {
		runs = math.Ceil(math.Log(estimate/p.Tolerance) / math.Log(3*refinement))
	}
	switch {
	case estimate <= p.Tolerance:
		return c.solution("", false)
	case c.Last.Accuracy/refinement < finestAccuracy:
		return c.solution("rounding errors are as large as that", false)
	case Stagnant(c.Distances):
		return c.solution("finer runs agree no better, so the solution may be sensitive to rounding, or not smooth", false)
	case float64(c.Last.Work)*math.Pow(2, runs) > float64(budget-c.Work):
		return c.solution("finer runs would take too many steps", true)
	}
	return nil
}

func (c *Checkpoint) solution(shortfall string, costly bool) *Solution {
	last := c.Last
	return &Solution{
		Stops: last.Stops, Frames: last.Frames, Estimate: c.estimate(), Shortfall: shortfall, Costly: costly,
		Lowest: last.Lowest, Highest: last.Highest, Steps: last.Steps, Work: c.Work, Dt: last.Dt,
	}
}

// assumedRanges returns a State's Ranges: what an earlier run found, or else a guess.
func (s *survey) assumedRanges(earlier *State) []float64 {
	ranges, guess := make([]float64, len(s.lowest)), 0.0
	for f, lowest := range s.lowest {
		guess = max(guess, s.highest[f]-lowest)
	}
	for f, lowest := range s.lowest {
		switch size := math.Abs(lowest); {
		case s.highest[f]-lowest > roundingShare*size:
		case earlier != nil:
			ranges[f] = math.Inf(1)
			for _, stop := range earlier.Stops {
				now := slices.Max(stop.Means[f]) - slices.Min(stop.Means[f])
				ranges[f] = min(ranges[f], Scale(now, earlier.Lowest[f], earlier.Highest[f]))
			}
		default:
			ranges[f] = cmp.Or(guess, size, 1) / 10
		}
	}
	return ranges
}
