package adaptive

import "math"

// linearisedStage is where the Jacobian is taken: near the middle of the step.
const linearisedStage = 1

// newton holds the two linear systems of a step's simplified Newton iteration.
type newton struct {
	single bordered[float64]
	pair   bordered[complex128]
	scales []float64 // of the rows
	// bySpeed and byShift hold the residual's derivatives in each anchor's speed, and in its shift.
	bySpeed, byShift [][]float64
	// The state at which all that was taken.
	widthsAtJacobian, meansAtJacobian []float64

	singleSide []float64
	pairSide   []complex128
	widened    []float64
}

// solved returns the range of the cells that have unknowns of their own.
func (s *system) solved() (from, to int) {
	if s.periodic() {
		return s.reach, s.cells - s.reach
	}
	return 0, s.cells
}

// factor linearises the step's equations, and leaves the residual of that stage in it.
func (s *stepper) factor() bool {
	stage := &s.stages[linearisedStage]
	speeds := s.enter(linearisedStage)
	s.linearise(s.gain)
	s.balance(stage.residual, stage.means, s.gain)
	s.widthsAtJacobian = copyTo(s.widthsAtJacobian, stage.widths)
	s.meansAtJacobian = copyTo(s.meansAtJacobian, stage.means)
	s.lineariseMotion(stage, &speeds)

	single, pair := real(radau.real.value)/s.dt, radau.pair.value/complex(s.dt, 0)
	anchors, width := len(s.motion.anchors), 2*s.half+1
	s.single.reset(s.unknowns, s.half, anchors)
	s.pair.reset(s.unknowns, s.half, anchors)
	s.scales = resize(s.scales, s.unknowns)
	s.singleSide, s.pairSide = resize(s.singleSide, s.unknowns+anchors), resize(s.pairSide, s.unknowns+anchors)
	for row := range s.scales {
		stiffness, mass := s.stiffness[row*width:][:width], s.mass[row*width:][:width]
		size := 0.0
		for c, entry := range stiffness {
			size += math.Abs(entry) + single*math.Abs(mass[c])
		}
		scale, at := 1/size, s.single.index(row, row-s.half)
		s.scales[row] = scale
		singles, pairs := s.single.entries[at:][:width], s.pair.entries[at:][:width]
		for c, entry := range stiffness {
			entry, inertia := scale*entry, scale*mass[c]
			singles[c], pairs[c] = entry+single*inertia, complex(entry+real(pair)*inertia, imag(pair)*inertia)
		}
	}
	from, to := s.solved()
	for k, phase := range s.motion.phases {
		for f := range s.fields {
			for j := from; j < to; j++ {
				row, i := s.slots[j]+f, f*s.cells+j
				shift, speed := s.scales[row]*s.byShift[k][i], s.scales[row]*s.bySpeed[k][i]
				s.single.columns[k][row] = shift + single*speed
				s.pair.columns[k][row] = complex(shift+real(pair)*speed, imag(pair)*speed)
				s.single.rows[k][row], s.pair.rows[k][row] = phase[i], complex(phase[i], 0)
			}
		}
		s.single.corner[k], s.pair.corner[k] = s.motion.stiffness[k], complex(s.motion.stiffness[k], 0)
	}
	return s.single.factor() && s.pair.factor()
}

// lineariseMotion differences the residual in each anchor's speed, in which it is linear, and in its shift.
func (s *stepper) lineariseMotion(stage *stage, speeds *shifts) {
	// nudge is the share of its width by which a cell is stretched: far above rounding, and still linear.
	const nudge = 1e-6
	anchors, size := len(s.motion.anchors), len(stage.means)
	s.bySpeed, s.byShift = resizeRows(s.bySpeed, anchors, size), resizeRows(s.byShift, anchors, size)
	s.widened = resize(s.widened, s.cells)
	difference := func(column, gain []float64, change float64) {
		s.balance(column, stage.means, gain)
		for i, base := range stage.residual {
			column[i] = (column[i] - base) / change
		}
	}
	for k, column := range s.bySpeed {
		var change shifts
		change[k] = s.motion.room(s.system, stage.widths, k) / s.dt
		s.motion.stretch(s.system, s.widened, &change)
		for f := range s.fields {
			for j, widened := range s.widened {
				i := f*s.cells + j
				s.scratch[i] = s.gain[i] + stage.means[i]*widened
			}
		}
		faster := *speeds
		faster[k] += change[k]
		s.motion.move(s.system, s.velocity, &faster)
		difference(column, s.scratch, change[k])
	}
	s.motion.move(s.system, s.velocity, speeds)
	for k, column := range s.byShift {
		shift, change := stage.shift, nudge*s.motion.room(s.system, stage.widths, k)
		shift[k] += change
		s.motion.stretch(s.system, s.widened, &shift)
		for j, width := range s.state.Widths {
			s.widened[j] += width
		}
		s.setMesh(s.widened, s.state.Origin+s.motion.first(s.system, &shift))
		s.reconstruct(stage.means, s.t)
		difference(column, s.gain, change)
	}
}

// correct takes one Newton step for all stages, and returns its size in tolerances.
func (s *stepper) correct() (size float64, ok bool) {
	from, to := s.solved()
	single, pair := &radau.real, &radau.pair
	split := func(row int, scale, a, b, c float64) {
		a, b, c = -scale*a, -scale*b, -scale*c
		s.singleSide[row] = real(single.left[0])*a + real(single.left[1])*b + real(single.left[2])*c
		s.pairSide[row] = complex(real(pair.left[0])*a+real(pair.left[1])*b+real(pair.left[2])*c,
			imag(pair.left[0])*a+imag(pair.left[1])*b+imag(pair.left[2])*c)
	}
	for f := range s.fields {
		for j := from; j < to; j++ {
			row, i := s.slots[j]+f, f*s.cells+j
			split(row, s.scales[row], s.stages[0].residual[i], s.stages[1].residual[i], s.stages[2].residual[i])
		}
	}
	for k, phase := range s.motion.phases {
		var drift [stages]float64
		for i := range drift {
			sum, means := s.motion.stiffness[k]*s.stages[i].shift[k], s.stages[i].means[:len(phase)]
			for j, before := range s.state.Means[:len(phase)] {
				sum += phase[j] * (means[j] - before)
			}
			drift[i] = sum
		}
		split(s.unknowns+k, 1, drift[0], drift[1], drift[2])
	}
	s.single.solve(s.singleSide)
	s.pair.solve(s.pairSide)
	for i := range s.stages {
		stage, a, b := &s.stages[i], real(single.right[i]), 2*pair.right[i]
		change := func(row int) float64 {
			return a*s.singleSide[row] + real(b)*real(s.pairSide[row]) - imag(b)*imag(s.pairSide[row])
		}
		var moved shifts
		for k := range s.motion.anchors {
			moved[k] = change(s.unknowns + k)
			stage.shift[k] += moved[k]
			size = max(size, math.Abs(moved[k])/s.shiftTolerance)
		}
		if !s.place(stage) {
			return 0, false
		}
		s.motion.stretch(s.system, s.widened, &moved)
		for f := range s.fields {
			means, linearised, tolerances := s.field(stage.means, f), s.field(s.meansAtJacobian, f), s.field(s.tolerances, f)
			for j := from; j < to; j++ {
				// The mass changes exactly as the linear equations say.
				step := (s.widthsAtJacobian[j]*change(s.slots[j]+f) + (linearised[j]-means[j])*s.widened[j]) / stage.widths[j]
				if means[j] += step; !(math.Abs(step) <= size*tolerances[j]) && !s.isGhost(j) {
					size = max(size, math.Abs(step)/tolerances[j])
				}
			}
		}
		s.join(stage.means)
		s.weigh(stage)
	}
	return size, true
}

// filter solves the real system for a defect, adds the result to some means, and returns its size in tolerances.
func (s *stepper) filter(defect, means []float64) (size float64) {
	from, to := s.solved()
	for f := range s.fields {
		for j := from; j < to; j++ {
			s.singleSide[s.slots[j]+f] = -s.scales[s.slots[j]+f] * defect[f*s.cells+j]
		}
	}
	clear(s.singleSide[s.unknowns:])
	s.single.solve(s.singleSide)
	for _, moved := range s.singleSide[s.unknowns:] {
		size = max(size, math.Abs(moved)/s.shiftTolerance)
	}
	for f := range s.fields {
		for j := from; j < to; j++ {
			i, change := f*s.cells+j, s.singleSide[s.slots[j]+f]
			if means[i] += change; !s.isGhost(j) {
				size = max(size, math.Abs(change)/s.tolerances[i])
			}
		}
	}
	s.join(means)
	return size
}

// closeEnds solves the conditions for the ghost cells, by Newton's method with the other cells held.
func (s *stepper) closeEnds() {
	st := s.state
	s.guessGhosts(st.Means)
	if !s.hasConditions() {
		return
	}
	const iterations = 3
	s.gain, s.scratch = resize(s.gain, len(st.Means)), resize(s.scratch, len(st.Means))
	clear(s.gain)
	clear(s.velocity)
	for range iterations {
		s.reconstruct(st.Means, st.T)
		s.clearJacobian()
		s.single.reset(s.unknowns, s.half, 0)
		s.singleSide = resize(s.singleSide, s.unknowns)
		for f := range s.fields {
			s.prepare(f, s.gain)
			s.lineariseEnds(f)
			s.endResiduals(f, s.scratch, s.field(st.Means, f))
			for j, slot := range s.slots {
				row, width := slot+f, 2*s.half+1
				if !s.isGhost(j) {
					s.single.entries[s.single.index(row, row)], s.singleSide[row] = 1, 0
					continue
				}
				size := 0.0
				for _, entry := range s.stiffness[row*width:][:width] {
					size += math.Abs(entry)
				}
				for c, entry := range s.stiffness[row*width:][:width] {
					s.single.entries[s.single.index(row, row-s.half+c)] = entry / size
				}
				s.singleSide[row] = -s.scratch[j] / size
			}
		}
		if !s.single.factor() {
			return
		}
		s.single.solve(s.singleSide)
		for f := range s.fields {
			for j, slot := range s.slots {
				if s.isGhost(j) {
					st.Means[f*s.cells+j] += s.singleSide[slot+f]
				}
			}
		}
	}
}
