package kernel

import (
	"slices"

	"github.com/nonclassical/kinetic/cuda/internal/ptx"
	"github.com/nonclassical/kinetic/model"
	"github.com/nonclassical/kinetic/scheme"
)

// stepper writes Runge-Kutta steps, with every stage of many steps fused into one launch.
// A small problem is one tile with no halo, and a fine mesh is many that overlap.
type stepper struct {
	*exchanger
	closer  *closer       // or nil
	solvers []*recurrence // for each field, or nil
	state   []run
	dt      ptx.Float
	shares  map[float64]ptx.Float // of dt
}

// bounds caps a thread's registers where its values fit, since the compiler otherwise takes more than it needs.
// A multiprocessor has 65,536: 128 each for two whole blocks, or 168 each for one and a half.
func (d *design) bounds() ptx.Bounds {
	const forTwoBlocks, forOneAndAHalf, inALoop = 54, 72, 76 // float64s
	switch kept := d.run*d.liveRuns + len(d.parameters); {
	case kept <= forTwoBlocks && !d.hasRecurrences():
		return ptx.Bounds{Threads: maxThreads, Blocks: 2}
	case kept <= forOneAndAHalf, kept <= inALoop && d.loopsOverStages():
		return ptx.Bounds{Threads: maxThreads * 3 / 2, Blocks: 1}
	}
	return ptx.Bounds{Threads: maxThreads, Blocks: 1}
}

func (d *design) writeAdvance(m *ptx.Module) {
	d.kernel(m, "advance", d.bounds(), func(b *block) {
		fused := b.fusedSteps()
		taken := b.round.Times(fused)
		steps := b.steps().Minus(taken).Min(fused)
		b.If(b.Int(0).Less(steps), func() {
			s := &stepper{exchanger: newExchanger(b.tileFrame()), dt: b.dt(), shares: map[float64]ptx.Float{}}
			s.closer = s.newCloser()
			from := b.stateAfter(b.round)
			for f := range d.rates {
				s.state, s.solvers = append(s.state, s.load(b.field(from, f), f)), append(s.solvers, s.newRecurrence(f))
			}
			for _, weights := range slices.Concat(d.tableau.A, [][]float64{d.tableau.B[:1]}) {
				if j, alone := soleWeight(weights); alone {
					s.shares[weights[j]] = s.dt.Times(b.Float(weights[j]))
				}
			}
			t := b.timeAfter(taken)
			b.Times(steps, func(ptx.Int) {
				s.step(t)
				b.claim(b.firstWords)
				t.Set(t.Plus(s.dt))
			})
			to := b.stateAfter(b.round.Plus(b.Int(1)))
			for f, r := range s.state {
				s.store(b.field(to, f), r)
			}
		})
	})
}

// soleWeight returns the place of the only weight that is not 0, if there is just one.
func soleWeight(weights []float64) (j int, alone bool) {
	counts := func(w float64) bool { return w != 0 }
	j = slices.IndexFunc(weights, counts)
	return j, j >= 0 && !slices.ContainsFunc(weights[j+1:], counts)
}

func (s *stepper) step(t ptx.Float) {
	if s.closer != nil {
		s.closer.beginStep(s.state, t)
	}
	if s.loopsOverStages() {
		s.stagesInALoop(t)
	} else {
		s.stagesInARow(t)
	}
}

// loopsOverStages reports whether a stage is written once. One with a solve is long, and compiles far faster so.
// Each stage must then need only the slope before it, as in RK4, since a loop cannot choose among registers.
func (d *design) loopsOverStages() bool {
	for stage, weights := range d.tableau.A[1:] {
		if j, alone := soleWeight(weights); !alone || j != stage {
			return false
		}
	}
	return d.hasRecurrences()
}

func (s *stepper) stagesInALoop(t ptx.Float) {
	var fields, totals []run
	for _, state := range s.state {
		fields = append(fields, s.each(func(i int) ptx.Float { return state[i].Copy() }))
		totals = append(totals, s.each(func(int) ptx.Float { return s.Float(0).Copy() }))
	}
	stages := len(s.tableau.B)
	s.Times(s.Int(stages), func(stage ptx.Int) {
		slopes := s.slopes(fields, stage, s.dt.Times(s.stageWeights(stage).Load()).Plus(t))
		weight := s.stageWeights(s.Int(stages - 1)).At(1).Index(stage).Load()
		onwards := s.dt.Times(s.stageWeights(stage).At(1).Index(stage).Load())
		for f, r := range slopes {
			for i, slope := range r {
				totals[f][i].Set(slope.TimesPlus(weight, totals[f][i]))
				fields[f][i].Set(slope.TimesPlus(onwards, s.state[f][i]))
			}
		}
		s.claim(s.firstWords)
	})
	s.addToState(totals, s.dt)
}

func (s *stepper) addToState(slopes []run, factor ptx.Float) {
	for f, state := range s.state {
		for i, value := range state {
			value.Set(slopes[f][i].TimesPlus(factor, value))
		}
	}
}

func (s *stepper) stagesInARow(t ptx.Float) {
	var slopes [][]run                  // by stage and field
	totals := make([]run, len(s.state)) // of the slopes, over the first one's weight
	for stage, weights := range s.tableau.A {
		fields := make([]run, len(s.state))
		for f, state := range s.state {
			fields[f] = s.each(func(i int) ptx.Float {
				return s.moved(state[i], weights, func(j int) ptx.Float { return slopes[j][f][i] })
			})
		}
		slopes = append(slopes, s.slopes(fields, s.Int(stage), s.dt.Times(s.Float(s.tableau.Abscissa(stage))).Plus(t)))
		for f, slope := range slopes[stage] {
			if weight := s.tableau.B[stage] / s.tableau.B[0]; stage == 0 {
				totals[f] = slope
			} else if weight != 0 {
				totals[f] = s.each(func(i int) ptx.Float { return slope[i].TimesPlus(s.Float(weight), totals[f][i]) })
			}
		}
	}
	s.addToState(totals, s.shares[s.tableau.B[0]])
}

// moved returns value + dt·Σ weights[j]·slope(j).
func (s *stepper) moved(value ptx.Float, weights []float64, slope func(j int) ptx.Float) ptx.Float {
	first, alone := soleWeight(weights)
	switch {
	case first < 0:
		return value
	case alone:
		return slope(first).TimesPlus(s.shares[weights[first]], value)
	}
	sum := slope(first).Times(s.Float(weights[first]))
	for j, weight := range weights {
		if j > first && weight != 0 {
			sum = slope(j).TimesPlus(s.Float(weight), sum)
		}
	}
	return sum.TimesPlus(s.dt, value)
}

func (s *stepper) slopes(fields []run, stage ptx.Int, t ptx.Float) []run {
	if s.ghosts > 0 && s.boundary == scheme.Outflow {
		s.copyEnds(fields)
	} else if s.closer != nil {
		s.closer.extend(fields, stage, t)
	}
	s.startStage(fields, t)
	slopes := make([]run, len(fields))
	for f, rate := range s.rates {
		slopes[f] = s.each(func(i int) ptx.Float { return s.evaluator.value(rate, i).Copy() })
	}
	for f, solver := range s.solvers {
		if solver != nil {
			slopes[f] = solver.solveWhole(slopes[f])
		}
	}
	if s.closer != nil {
		s.closer.respond(slopes, stage)
	}
	if s.ghosts > 0 && s.boundary == scheme.Fixed {
		s.If(s.isGhost, func() {
			for _, slope := range slices.Concat(slopes...) {
				slope.Set(s.Float(0))
			}
		})
	}
	return slopes
}

// copyEnds gives the ghost threads the values of the end nodes.
func (s *stepper) copyEnds(fields []run) {
	ends := s.cells.At(endCells)
	for f, r := range fields {
		s.If(s.rank.Equals(s.Int(0)), func() { ends.At(f).Store(r[0]) })
		s.If(s.isLast, func() { ends.At(model.MaxFields + f).Store(r[len(r)-1]) })
	}
	s.barrier("outflow")
	nearest := ends.Index(ptx.Select(s.rank.Less(s.Int(0)), s.Int(0), s.Int(model.MaxFields)))
	s.If(s.isGhost, func() {
		for f, r := range fields {
			for _, value := range r {
				value.Set(nearest.At(f).Reload())
			}
		}
	})
}
