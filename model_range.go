package kinetic

import (
	"cmp"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/formula"
	"github.com/nonclassical/kinetic/model"
)

// lawRange is where the user's flux or pressure holds. Beyond it the solver follows a
// straight line, so that ripples do no harm, and a result that rests on that line is flagged.
type lawRange struct {
	formula.Range
	typed *formula.Formula // before it was continued
	field string
}

// Shares of the spread of the states by which they may lie beyond a law's range.
const (
	roundingShare = 1e-9
	// plateauShare is the accuracy to which the states of waves are read.
	plateauShare = 2e-3
)

// startShare is the part of a run's time in which a sharp step overshoots by a tenth or so on any mesh, and recovers.
const startShare = 0.1

// rangeOf returns the range of a model that m has built. Only a user's table has one before the data is known.
func (m Model) rangeOf(built *model.Model) lawRange {
	r := lawRange{Range: formula.Everywhere(), typed: built.Parts().Law, field: built.Fields()[0]}
	if m.Table != nil && r.typed != nil && r.typed.Table() != nil {
		r.Range = r.typed.Table().Range()
	}
	return r
}

func (r lawRange) String() string {
	ends := fmt.Sprintf("%s from %s to %s", r.field, shortNumber(r.Lo), shortNumber(r.Hi))
	if !finite(r.Lo) {
		ends = fmt.Sprintf("%s up to %s", r.field, shortNumber(r.Hi))
	} else if !finite(r.Hi) {
		ends = fmt.Sprintf("%s from %s up", r.field, shortNumber(r.Lo))
	}
	if r.typed.Table() != nil {
		return "the table, which covers " + ends
	}
	return fmt.Sprintf("the range in which %s is used as typed, %s", r.typed, ends)
}

// shortNumber prints an end of a range without the rounding error that was left as room.
func shortNumber(x float64) string { return fmt.Sprintf("%.6g", toUnit(x, -11, math.Round)+0) }

// check refuses given states that lie beyond the range by more than some slack and their own rounding.
func (r lawRange) check(setting string, slack float64, states ...float64) error {
	if value, distance := r.Farthest(states...); distance > slack+roundingShare*math.Abs(value) {
		return badInput(setting, "%s = %.9g is outside %v; check the units, or extend the law", r.field, value, r)
	}
	return nil
}

// doubt explains why a shock between two states is not the law's, or returns "". They are known to an accuracy.
func (r lawRange) doubt(accuracy float64, states ...float64) string {
	if value, distance := r.Farthest(states...); distance > accuracy {
		return fmt.Sprintf("the state %s = %.6g is outside %v, so it rests on a straight continuation of the law",
			r.field, value, r)
	}
	return ""
}

// checkRequest refuses the given states of a kinetic function that lie beyond the range.
func (r lawRange) checkRequest(request FunctionRequest) error {
	err := r.check("states", 0, request.States...)
	if request.TauLeft != 0 {
		err = cmp.Or(err, r.check("left", 0, request.TauLeft))
	}
	if request.TauRight != 0 {
		err = cmp.Or(err, r.check("right", 0, request.TauRight))
	}
	return err
}

// judgePoint withdraws trust from a point of a kinetic function that has a state beyond the law.
func (r lawRange) judgePoint(p *Point) {
	accuracy := roundingShare * math.Abs(p.Plus-p.Minus)
	if p.ErrorEstimate > accuracy {
		accuracy = p.ErrorEstimate
	}
	doubt := r.doubt(accuracy, p.Minus, p.Plus)
	for _, state := range []float64{p.Minus, p.Plus} {
		if finite(state) && !finite(r.typed.At(state)) {
			doubt = fmt.Sprintf("%s has no value at the state %s = %.6g, "+
				"so it rests on a straight continuation of the law",
				r.typed, r.field, state)
		}
	}
	if doubt != "" {
		p.Resolved, p.Warning = false, joinWarnings(doubt, p.Warning)
	} else if p.Kind == PointClassical {
		p.Reason = r.around(p.Minus).qualify(p.Reason)
	}
}

// around narrows the range to where an expression has a value, on each side of a state.
func (r lawRange) around(state float64) lawRange {
	if math.IsNaN(state) {
		return r // a point that was given by its speed has none
	}
	const sizes = 10 // of the state, or of 1
	reach := sizes * max(math.Abs(state), 1)
	if end := r.typed.EndTowards(state, state-reach); !end.Steep {
		r.Lo = max(r.Lo, end.At)
	}
	if end := r.typed.EndTowards(state, state+reach); !end.Steep {
		r.Hi = min(r.Hi, end.At)
	}
	return r
}

// qualify limits a finding that there is no wave to the range in which the law is known.
func (r lawRange) qualify(reason string) string {
	if r.Range == formula.Everywhere() {
		return reason
	}
	return fmt.Sprintf("%s; this holds only within %v", reason, r)
}

// judgeWave warns of a travelling wave that leaves the range, at an end or at a turning point.
func (r lawRange) judgeWave(w *TravellingWave) {
	doubt := r.doubt(w.ErrorEstimate, w.Left[0], w.Right[0])
	if doubt == "" && r.Range != formula.Everywhere() {
		if profile, err := w.Profile(); err == nil {
			doubt = r.doubt(formula.RippleShare*math.Abs(w.Right[0]-w.Left[0]), profile.Fields[0]...)
		}
	}
	w.Warning = joinWarnings(doubt, w.Warning)
}

func joinWarnings(first, second string) string {
	if first == "" || second == "" {
		return first + second
	}
	return first + "; " + second
}

// checkDatum is m.CheckRange, but passes a value that is within slack of where the law has one.
func checkDatum(m *model.Model, value, slack float64) error {
	err := m.CheckRange(value)
	if err != nil && m.Parts().Law != nil && math.IsNaN(m.Parts().Law.At(value)) &&
		(m.CheckRange(value-slack) == nil || m.CheckRange(value+slack) == nil) {
		return nil
	}
	return err
}

func (s *setup) dataRange() formula.Range {
	return formula.Range{Lo: s.outline.bounds.Min[0], Hi: s.outline.bounds.Max[0]}
}

// continueLaw makes an expression safe for the ripples about the data.
func (s *setup) continueLaw() error {
	if s.Model.Table != nil || s.law.typed == nil {
		return nil
	}
	data := s.dataRange()
	safe, continued, err := model.ContinueLaw(s.model.WithLaw(s.law.typed.WithoutConstant().AccurateOn(data.Lo, data.Hi)), data)
	if err != nil {
		return badInput(s.dataSetting(), "%v", err)
	}
	s.law.Range, s.model = safe, continued
	return nil
}

func (s *setup) dataSetting() string {
	if s.isRiemann() {
		return "left"
	}
	return "initial"
}

// checkDataRange refuses data outside the law's range.
func (s *setup) checkDataRange() error {
	data := s.dataRange()
	if s.isRiemann() {
		slack := roundingShare * data.Size()
		return cmp.Or(s.law.check("left", slack, s.Left[0]), s.law.check("right", slack, s.Right[0]))
	}
	return s.law.check("initial", formula.RippleShare*data.Size(), data.Lo, data.Hi)
}

// watchLawRange warns once if the solution leaves the law's range by more than a ripple.
func (r *solveRun) watchLawRange(bounds model.Bounds) {
	if r.isRiemann() && r.clock.T < startShare*r.TEnd {
		return
	}
	if value, beyond := r.beyondLaw(bounds); beyond && !r.record.warned(WarnRange) {
		r.record.warn(WarnRange, "by t = %.6g the solution reached %s = %.6g, outside %v; "+
			"beyond it the law was continued as a straight line",
			r.clock.T, r.law.field, value, r.law)
	}
}

func (r *solveRun) beyondLaw(bounds model.Bounds) (value float64, beyond bool) {
	value, distance := r.law.Farthest(bounds.Min[0], bounds.Max[0])
	spread := max(bounds.Max[0]-bounds.Min[0], r.dataRange().Size())
	return value, distance > formula.RippleShare*spread+roundingShare*math.Abs(value)
}

// judgeLawRange withdraws trust from a result whose waves or final profile rest on the law's continuation.
func (r *solveRun) judgeLawRange(result *Result) {
	if r.law.Range == formula.Everywhere() {
		return
	}
	bounds := model.Measure(r.model, r.spacing(), result.State)
	var states []float64
	for _, w := range result.Waves {
		states = append(states, w.Left[0], w.Right[0])
	}
	doubt := r.law.doubt(plateauShare*(bounds.Max[0]-bounds.Min[0]), states...)
	if value, beyond := r.beyondLaw(bounds); beyond && doubt == "" {
		doubt = r.law.doubt(0, value)
	}
	if doubt != "" {
		result.Resolved = false
		result.warn(WarnRange, "at the final time %s; give the law there too, or move the data away from its end",
			doubt)
	}
}
