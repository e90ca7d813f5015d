package model

import (
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/formula"
)

// Where a law is continued. Distances are shares of the data's spread.
const (
	// steepReach is the distance within which a pole does harm: a sharp step with dispersion overshoots by 0.27.
	steepReach = 0.3
	// scalarSteepShare of the way to a simple pole, the slope has not quite doubled, and so the step is still long.
	scalarSteepShare = 0.25
	// systemSteepShare is larger, since waves of a system may truly go beyond its data, as a fluid is compressed.
	systemSteepShare = 0.9
)

// ContinueLaw returns m with its law continued along its tangents wherever, near the
// data of the first field, it has no value or a pole. It also returns the range that is kept as it was.
func ContinueLaw(m *Model, data formula.Range) (formula.Range, *Model, error) {
	law := m.Parts().Law
	safe, steepAt, ok := law.SafeRange(surroundings(m, data))
	if !ok {
		return safe, m, fmt.Errorf("%s has an infinite slope at %s = %.6g, which the data reaches, so its waves are "+
			"infinitely fast; keep the data a little away from there",
			law, m.Fields()[0], math.Round(steepAt*1e12)/1e12+0)
	}
	safe, m = m.WithLaw(law.Continued(safe)).continueCoefficients(data, safe)
	return safe, m, nil
}

// ContinueLawWhereUndefined is ContinueLaw without the cuts before poles, so it changes no value that the law has.
func ContinueLawWhereUndefined(m *Model, data formula.Range) *Model {
	law, around := m.Parts().Law, surroundings(m, data)
	around.SteepReach = 0
	safe, _, _ := law.SafeRange(around)
	_, m = m.WithLaw(law.Continued(safe)).continueCoefficients(data, safe)
	return m
}

// continueCoefficients continues each function of the first field in a law's regularisation, such as a
// mobility u^1.5, where it has no value. It narrows a range to where they are as they were.
func (m *Model) continueCoefficients(data, kept formula.Range) (formula.Range, *Model) {
	around := surroundings(m, data)
	around.SteepReach = 0
	var continued func(e *formula.Expr) *formula.Expr
	continued = func(e *formula.Expr) *formula.Expr {
		if e.Variables() != 1 || e.Holds(formula.DerivativeX) {
			return e.Map(continued)
		}
		coefficient := e.Formula("")
		safe, _, _ := coefficient.SafeRange(around)
		if safe == formula.Everywhere() {
			return e
		}
		kept = formula.Range{Lo: max(kept.Lo, safe.Lo), Hi: min(kept.Hi, safe.Hi)}
		// It is held at its last value, since a tangent could change its sign.
		above := formula.Binary(formula.Max, formula.Var(0), formula.Number(max(safe.Lo, -math.MaxFloat64)))
		return formula.Of(coefficient, formula.Binary(formula.Min, above, formula.Number(min(safe.Hi, math.MaxFloat64))))
	}
	if m.shape != General {
		return kept, m
	}
	regulariser := continued(m.law.regulariser)
	if regulariser == m.law.regulariser {
		return kept, m
	}
	return kept, rebuilt(m.withFluxes(m.fields, formula.Of(m.law.Flux, formula.Var(0)).Plus(regulariser)))
}

func surroundings(m *Model, data formula.Range) formula.Surroundings {
	spread, share := data.Size(), scalarSteepShare
	if len(m.Fields()) > 1 {
		// The other fields may set a constant first field moving.
		spread, share = max(spread, math.Abs(data.Lo), math.Abs(data.Hi)), systemSteepShare
	}
	reach := formula.Range{Lo: data.Lo - spread, Hi: data.Hi + spread}
	if m.floor.exists && m.law.System {
		// The step guards this pole, so the search stops just short of it.
		reach.Lo = max(reach.Lo, m.floor.value+1e-3*(data.Lo-m.floor.value))
	}
	return formula.Surroundings{Data: data, Reach: reach, SteepReach: steepReach * spread, SteepShare: share}
}
