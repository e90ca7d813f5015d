package adaptive

import "math"

// stage is the solution at one time in a step.
type stage struct {
	shift           shifts
	stretch, widths []float64
	means           []float64
	gained          []float64 // the change in h·ū since the start of the step
	residual        []float64
}

// stepper takes steps of the Radau method on the masses h·ū and the anchors' shifts. Since the masses are the
// unknowns, every Newton iterate conserves them to rounding.
type stepper struct {
	*system
	motion motion
	state  *State
	dt     float64

	stages [stages]stage
	// tolerances holds the error in space that each value may have. The other tolerances are multiples of it.
	tolerances []float64
	// shiftTolerance is the same for an anchor's position.
	shiftTolerance float64
	// floor is the value that the first field stays above, or −Inf.
	floor float64

	newton
	gain, scratch []float64
}

// predict starts the stages from the trend at the end of the last step.
func (s *stepper) predict() bool {
	st := s.state
	size := len(st.Means)
	s.gain, s.scratch = resize(s.gain, size), resize(s.scratch, size)
	for i := range s.stages {
		stage, elapsed := &s.stages[i], radau.nodes[i]*s.dt
		stage.stretch, stage.widths = resize(stage.stretch, s.cells), resize(stage.widths, s.cells)
		stage.means, stage.gained = resize(stage.means, size), resize(stage.gained, size)
		stage.residual, stage.shift = resize(stage.residual, size), shifts{}
		for k, speed := range st.Speeds {
			stage.shift[k] = elapsed * speed
		}
		for j, mean := range st.Means {
			stage.means[j] = mean + elapsed*(st.Rates[j]+elapsed/2*st.Accelerations[j])
		}
		for j, mean := range st.Means[:s.cells] {
			if !s.isGhost(j) && stage.means[j]-s.floor < (mean-s.floor)/2 {
				stage.means[j] = (mean + s.floor) / 2
			}
		}
		s.join(stage.means)
		if !s.place(stage) {
			return false
		}
		s.weigh(stage)
	}
	return true
}

// place finds a stage's mesh from its shifts. It is false if a cell has all but closed.
func (s *stepper) place(stage *stage) bool {
	const narrowest = 0.2
	s.motion.stretch(s.system, stage.stretch, &stage.shift)
	for j, width := range s.state.Widths {
		if stage.widths[j] = width + stage.stretch[j]; !(stage.widths[j] > narrowest*width) {
			return false
		}
	}
	return true
}

// weigh finds the masses that a stage has gained, without the cancellation of a difference of masses.
func (s *stepper) weigh(stage *stage) {
	for f := range s.fields {
		gained, means, before := s.field(stage.gained, f), s.field(stage.means, f), s.field(s.state.Means, f)
		for j := range gained {
			gained[j] = stage.widths[j]*(means[j]-before[j]) + before[j]*stage.stretch[j]
		}
	}
}

// combine returns a sum over the stages' shifts, and puts the same sum of their gains in s.gain.
func (s *stepper) combine(weights *[stages]float64, divisor float64) (sum shifts) {
	a, b, c := weights[0]/divisor, weights[1]/divisor, weights[2]/divisor
	first, second, third := s.stages[0].gained, s.stages[1].gained[:len(s.gain)], s.stages[2].gained[:len(s.gain)]
	for j, gained := range first[:len(s.gain)] {
		s.gain[j] = a*gained + b*second[j] + c*third[j]
	}
	for k := range s.motion.anchors {
		sum[k] = a*s.stages[0].shift[k] + b*s.stages[1].shift[k] + c*s.stages[2].shift[k]
	}
	return sum
}

// enter makes a stage the system's state, and returns the anchors' speeds there.
func (s *stepper) enter(i int) shifts {
	stage := &s.stages[i]
	speeds := s.combine(&radau.slopes[i], s.dt)
	if len(s.motion.anchors) > 0 {
		s.setMesh(stage.widths, s.state.Origin+s.motion.first(s.system, &stage.shift))
	}
	s.motion.move(s.system, s.velocity, &speeds)
	s.reconstruct(stage.means, s.state.T+radau.nodes[i]*s.dt)
	return speeds
}

// settled is the share of the tolerance that Newton's method may leave of its error. Any more would show as
// roughness, and refine the mesh.
const settled = 0.03

// attempt solves for the stages of a step, and returns the Newton iterations that it took, or false.
func (s *stepper) attempt(dt float64) (iterations int, ok bool) {
	const maxIterations = 10
	s.dt = dt
	s.setMesh(s.state.Widths, s.state.Origin)
	if !s.predict() || !s.factor() {
		return 0, false
	}
	previous := math.Inf(1)
	for iterations = 1; iterations <= maxIterations; iterations++ {
		for i := range s.stages {
			if iterations > 1 || i != linearisedStage {
				s.enter(i)
				s.balance(s.stages[i].residual, s.stages[i].means, s.gain)
			}
		}
		change, ok := s.correct()
		rate := change / previous
		switch {
		case !ok || !finite(change):
			return iterations, false
		case change <= settled, iterations > 1 && rate < 1 && change*max(rate, 0.05)/(1-rate) <= settled:
			return iterations, s.staysAboveFloor()
		case iterations > 2 && (rate >= 0.9 || change*math.Pow(rate, float64(maxIterations-iterations+1)) > settled):
			// Rounding can keep a change that small from getting smaller.
			return iterations, change < 10*settled && s.staysAboveFloor()
		}
		previous = change
	}
	return iterations, false
}

func (s *stepper) staysAboveFloor() bool {
	for _, mean := range s.stages[stages-1].means[s.reach : s.cells-s.reach] {
		if !(mean > s.floor) {
			return false
		}
	}
	return true
}

// estimate returns the step's error in tolerances: the defect of the cubic at the start of the step, filtered by
// Newton's matrix. If that is above a limit it is filtered once more, which takes out what the stiff components
// forget within the step, such as the traces of a new mesh.
func (s *stepper) estimate(limit float64) float64 {
	st := s.state
	speeds := s.combine(&radau.startSlope, s.dt)
	s.setMesh(st.Widths, st.Origin)
	s.motion.move(s.system, s.velocity, &speeds)
	defect := s.stages[0].residual
	copy(s.scratch, st.Means)
	for filtered := 0; ; filtered++ {
		s.reconstruct(s.scratch, st.T)
		s.balance(defect, s.scratch, s.gain)
		size := s.filter(defect, s.scratch)
		if size <= limit || filtered == 1 || !finite(size) {
			return size
		}
	}
}

// accept moves the state to the end of the step.
func (s *stepper) accept(t float64) {
	st, last := s.state, &s.stages[stages-1]
	speeds := s.combine(&radau.slopes[stages-1], s.dt)
	copy(st.Speeds, speeds[:])
	for j, before := range st.Means {
		var slope, curvature float64
		for i := range s.stages {
			change := s.stages[i].means[j] - before
			slope, curvature = slope+radau.slopes[stages-1][i]*change, curvature+radau.endCurvature[i]*change
		}
		st.Rates[j], st.Accelerations[j] = slope/s.dt, curvature/s.dt/s.dt
	}
	st.Origin = s.wrap(st.Origin + s.motion.first(s.system, &last.shift))
	copy(st.Widths, last.widths)
	copy(st.Means, last.means)
	st.T = t
	st.Steps++
}

// interpolate returns the solution at a time within the step that is about to be accepted.
func (s *stepper) interpolate(t float64) *Profile {
	weights := radau.interpolation((t - s.state.T) / s.dt)
	shift := s.combine(&weights, 1)
	p := s.profile(s.state)
	p.T, p.Origin = t, s.wrap(p.Origin+s.motion.first(s.system, &shift))
	stretch := s.scratch[:s.cells]
	s.motion.stretch(s.system, stretch, &shift)
	for j := range p.Widths {
		p.Widths[j] += stretch[j]
		for f, means := range p.Means {
			means[j] += (s.gain[f*s.cells+j] - means[j]*stretch[j]) / p.Widths[j]
		}
	}
	return p
}
