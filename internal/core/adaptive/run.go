package adaptive

import (
	"fmt"
	"math"
	"slices"
)

// State is a run at one accuracy, between two steps. It is plain data, and with the problem it decides the rest.
type State struct {
	// Accuracy is the local error that the run allows, as a share of each field's range.
	Accuracy float64
	// Ranges holds the range to assume of each field whose data is constant, and is 0 for the others.
	Ranges []float64

	T, Dt float64
	Steps int64
	// Work counts cells times fields times attempted steps. MarkedWork and MarkedT are from when it last doubled.
	Work, MarkedWork int64
	MarkedT          float64

	// The mesh and the solution are as in a Profile, with one field after the other.
	// Rates and Accelerations are the derivatives of the Means in time.
	Origin                      float64
	Widths                      []float64
	Means, Rates, Accelerations []float64
	// Anchors are the faces that follow fronts, at their Speeds.
	Anchors []int
	Speeds  []float64
	Ramp    Ramp
	// Roughness is the largest at the last step, in tolerances.
	Roughness float64
	// Lowest and Highest are each field's extremes so far.
	Lowest, Highest []float64

	// Stops and Frames hold the solution at those of the problem's times that have passed.
	Stops, Frames []*Profile
}

// run solves a problem at one accuracy.
type run struct {
	stepper
	mesher
	problem   *Problem
	survey    *survey
	smoothing smoothing
	// accuracy is the state's, eased while errors matter less.
	accuracy float64
}

func newRun(p *Problem) (*run, error) {
	sys, err := newSystem(p)
	if err != nil {
		return nil, err
	}
	r := &run{problem: p, survey: p.survey()}
	r.system, r.floor = sys, r.survey.floor(p)
	r.single, r.pair = newBordered(math.Abs), newBordered(complexSize)
	return r, nil
}

// take makes a state the run's own, and starts it if it has no mesh yet.
func (r *run) take(st *State) error {
	r.state, r.smoothing = st, r.survey.smoothing(r.problem, st.Accuracy, !finite(r.floor))
	if r.ramp = &st.Ramp; st.Widths == nil {
		return r.start()
	}
	r.setMesh(st.Widths, st.Origin)
	return nil
}

// finestShare of the domain is the narrowest cell. Positions have only a few more digits than that.
const finestShare = 1e-12

// finest returns the least spacing. It is larger in the first steps, since data may have corners and cusps
// that the equations have yet to smooth.
func (r *run) finest() float64 {
	const cellsPerJump, shrinking = 40, 0.9
	return max(r.smoothing.width/cellsPerJump*math.Pow(shrinking, float64(min(r.state.Steps, 1000))), finestShare*r.length())
}

// mostCells bounds the memory: the matrices take about 100 MB, and the profiles that are kept at most 130 MB.
func (r *run) mostCells() int {
	const unknowns, keptValues = 1 << 15, 8 << 20
	fields := len(r.fields)
	return min(unknowns/(fields*fields), keptValues/((fields+1)*(len(r.problem.Stops)+len(r.problem.Frames))))
}

func (r *run) nextStop() float64 {
	return r.problem.Stops[min(len(r.state.Stops), len(r.problem.Stops)-1)]
}

// setTolerances finds the error that each value of the state may have.
func (r *run) setTolerances() {
	const (
		// An error made early, in a small part of the domain, is a small part of the final mean error, since the
		// scheme conserves mass. The accuracy is eased for it, but not beyond loosest, nor beyond mostEased times its
		// root, so that a finer run is finer at all times.
		loosest, mostEased = 1e-3, 0.2
		// Near a floor, errors count against this multiple of the height above it.
		heights = 4
		// roundingErrors of a value are what the scheme's differences cannot tell from roughness.
		roundingErrors = 200 * 0x1p-53
	)
	st := r.state
	r.tolerances = resize(r.tolerances, len(st.Means))
	active := 0.0
	for f := range r.fields {
		inner := r.field(st.Means, f)[r.reach : r.cells-r.reach]
		lowest, highest := slices.Min(inner), slices.Max(inner)
		st.Lowest[f], st.Highest[f] = min(st.Lowest[f], lowest), max(st.Highest[f], highest)
		scale := max(highest-lowest, fadedShare*(st.Highest[f]-st.Lowest[f]), st.Ranges[f])
		fill(r.field(r.tolerances, f), scale)
		length := 0.0
		for j, mean := range inner[1:] {
			if math.Abs(mean-inner[j]) > st.Accuracy*scale {
				length += st.Widths[r.reach+j]
			}
		}
		active = max(active, length/r.length())
	}
	if r.holdsX || r.holdsT {
		active = 1
	}
	eased := st.Accuracy / max(active, st.T/r.nextStop())
	r.accuracy = max(st.Accuracy, min(eased, loosest, mostEased*math.Sqrt(st.Accuracy)))
	for i, mean := range st.Means {
		if i < r.cells {
			cell := min(max(i, r.reach), r.cells-r.reach-1)
			r.tolerances[i] = min(r.tolerances[i], heights*(st.Means[cell]-r.floor))
		}
		r.tolerances[i] = max(r.accuracy*r.tolerances[i], roundingErrors*math.Abs(mean))
	}
	r.shiftTolerance = r.accuracy * r.length() / 10
}

// advance takes one step, and renews the mesh if it no longer suits.
func (r *run) advance() error {
	st := r.state
	r.setTolerances()
	r.motion.connect(r.system, st.Anchors, st.Widths)
	r.motion.setPhases(r.system, st.Widths, st.Means, st.Rates, r.tolerances, r.survey.speed)
	t, err := r.findStep()
	if err != nil {
		return err
	}
	for times := r.problem.Frames; len(st.Frames) < len(times) && times[len(st.Frames)] <= t; {
		st.Frames = append(st.Frames, r.interpolate(times[len(st.Frames)]))
	}
	r.accept(t)
	if t == r.nextStop() {
		st.Stops = append(st.Stops, r.profile(st))
	}
	if r.done() {
		return nil
	}
	if err := r.checkResolved(); err != nil {
		return err
	}
	switch cells := r.design(); {
	case cells > float64(r.mostCells()):
		return r.tooManyCells()
	case !r.suits(cells):
		r.remesh(cells)
	}
	return nil
}

func (r *run) done() bool { return len(r.state.Stops) == len(r.problem.Stops) }

// findStep attempts steps until one is good, chooses the next one's length, and returns the time at its end.
// It leaves the solution there reconstructed.
func (r *run) findStep() (t float64, err error) {
	const (
		maxAttempts = 40
		// The step grows and shrinks by at most these factors, and aims at a share of the allowed error.
		mostGrowth, mostShrinking, safety = 4, 0.1, 0.85
		// A step after which the mesh is this many tolerances too rough has outrun it.
		outrun = 30
		// fewestSteps keeps a source or a condition that changes in time from being stepped over.
		fewestSteps = 100
	)
	st, stop := r.state, r.nextStop()
	var speeds shifts
	copy(speeds[:], st.Speeds)
	dt := min(st.Dt, r.motion.longestStep(st.Widths, &speeds))
	if st.Ramp.underWay(st.T) {
		dt = min(dt, st.Ramp.Time/2)
	}
	if r.holdsT {
		dt = min(dt, r.problem.end()/fewestSteps*math.Pow(st.Accuracy/1e-3, 0.1))
	}
	// The estimate is of order 4 and the error of order 6, so the estimate may be larger than the accuracy.
	allowed, growth := 0.3*math.Pow(r.accuracy, -0.25), float64(mostGrowth)
	for attempt, outran := 0, 0; attempt < maxAttempts && st.T+dt/10 > st.T; attempt++ {
		if t = st.T + dt; st.T+1.05*dt >= stop {
			t = stop
		} else if st.T+2*dt > stop {
			t = (st.T + stop) / 2
		}
		dt = t - st.T
		st.Work += int64(len(st.Means))
		iterations, ok := r.attempt(dt)
		if !ok {
			dt, growth = dt/3, 1
			continue
		}
		size := r.estimate(allowed/2) / allowed
		factor := safety / math.Sqrt(math.Sqrt(size))
		if !(size <= 1) {
			if !(factor > mostShrinking) {
				factor = mostShrinking
			}
			dt, growth = dt*factor, 1
			continue
		}
		last := &r.stages[stages-1]
		r.setMesh(last.widths, st.Origin+r.motion.first(r.system, &last.shift))
		r.reconstruct(last.means, t)
		roughness := r.roughness()
		if roughness > max(outrun, 4*st.Roughness) && outran < 2 {
			dt, growth, outran = dt/2, 1, outran+1
			continue
		}
		if iterations > 5 || roughness > max(outrun/4, 2*st.Roughness) {
			growth = 1
		}
		if t != stop || factor < 1 {
			st.Dt = dt * min(factor, growth)
		}
		st.Roughness = roughness
		return t, nil
	}
	return 0, r.fail(Stalled, r.finestPlace(), "no step is short enough, so the solution may blow up or stop being smooth")
}

// checkResolved ends a run in which a front has become sharper than any mesh. Such a shock would be the scheme's.
// A jump at an end, where a condition holds against the flow, does no harm.
func (r *run) checkResolved() error {
	const jumpShare = 1e-3
	margin := 4 * r.reach
	for face := margin; face < r.cells-margin; face++ {
		for f := 0; f < len(r.fields) && r.state.Widths[face] < 4*finestShare*r.length(); f++ {
			if math.Abs(r.u[f].rough[face]) > jumpShare*(r.state.Highest[f]-r.state.Lowest[f]) {
				return r.fail(Stalled, r.finestPlace(), "a front has become sharper than any mesh, so the equation "+
					"needs more viscosity, or smoother data")
			}
		}
	}
	return nil
}

func (r *run) finestPlace() float64 {
	inner, x := r.state.Widths[r.reach:r.cells-r.reach], r.state.Origin
	for _, width := range inner[:slices.Index(inner, slices.Min(inner))] {
		x += width
	}
	return r.wrap(x)
}

func (r *run) fail(kind FailureKind, x float64, reason string) error {
	return &Failure{Kind: kind, T: r.state.T, X: x, Reason: reason}
}

func (r *run) tooManyCells() error {
	return r.fail(TooCostly, r.finestPlace(), fmt.Sprintf("the mesh would need more than %d cells", r.mostCells()))
}

// checkWork ends a run that has used up some work, or is sure to.
func (r *run) checkWork(budget int64) error {
	// The pace is judged each time that the work doubles, from about a second's on. While the time grows much
	// faster than the work, as it does after a jump, the pace tells nothing. Nor does it before a share of the run
	// is over, when the jump's ripples may yet die out, unless they have taken half a minute already.
	const leastJudged, steadyGrowth, begun, margin = 1 << 19, 2.5, 1e-3, 4
	st := r.state
	hopeless := st.Work > budget
	if st.Work >= max(2*st.MarkedWork, leastJudged) {
		pace := float64(st.Work-st.MarkedWork) / (st.T - st.MarkedT)
		steady := st.T < steadyGrowth*st.MarkedT && (st.T > begun*r.problem.end() || st.Work > DefaultBudget/32)
		hopeless = hopeless || steady && pace*(r.problem.end()-st.T) > margin*float64(budget)
		st.MarkedWork, st.MarkedT = st.Work, st.T
	}
	if hopeless {
		return r.fail(TooCostly, r.finestPlace(), "it would take too many steps")
	}
	return nil
}
