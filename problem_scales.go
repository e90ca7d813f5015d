package kinetic

import (
	"cmp"
	"math"
	"math/cmplx"

	"github.com/nonclassical/kinetic/internal/core/physics"
	"github.com/nonclassical/kinetic/internal/core/sizing"
	"github.com/nonclassical/kinetic/model"
)

// waveLaw returns the model's law, if its solutions from this data are made of shocks and fans.
func (s *setup) waveLaw() (law physics.Law, ok bool) {
	if law.Law, _ = s.model.Law(); law.Law == nil {
		return law, false
	}
	return law, law.Order == 0 || law.Regularised(law.ToStandard(s.outline.left)[0], law.ToStandard(s.outline.right)[0])
}

// sizedByWaves reports whether those shocks have a width, from which the run can be sized.
func (s *setup) sizedByWaves() bool {
	law, ok := s.waveLaw()
	return ok && law.HasWidths(law.ToStandard(s.outline.left)[0], law.ToStandard(s.outline.right)[0])
}

// estimate forecasts the run from its Riemann problem, or else from linear theory.
func (s *setup) estimate() sizing.Scales { return s.forecast(false) }

func (s *setup) forecast(prolong bool) sizing.Scales {
	switch {
	case !s.sizedByWaves():
	case s.defaultsSince(2):
		return sizing.FromWaves(s.model, s.scheme(), s.outline.left, s.outline.right, prolong)
	default:
		return sizing.Version1(s.model, s.scheme(), s.outline.left, s.outline.right)
	}
	data := sizing.Data{Left: s.outline.left, Right: s.outline.right, X: (s.Domain[0] + s.Domain[1]) / 2, End: s.TEnd}
	if s.hasDomain() || !s.isRiemann() {
		data.Length = s.dataLength()
	}
	return sizing.FromLinearTheory(s.model.Over(s.Domain, cmp.Or(s.TEnd, 1)), s.scheme(), data)
}

// scales returns the estimate, if defaults can be made from it.
func (s *setup) scales() (sizing.Scales, error) {
	// Given nodes, or a given time or domain, leave no room for a longer run.
	sc := s.forecast(s.defaultsSince(2) && s.isRiemann() && s.Nodes == 0 && s.TEnd == 0 && !s.hasDomain())
	if !finite(sc.Spacing+sc.Time+sc.Margin(sc.Time)+sc.Fastest-sc.Slowest) || sc.Spacing <= 0 || sc.Time <= 0 {
		return sc, badInput(s.dataSetting(), "the waves of this data are too fast or too slow for float64; "+
			"look for a pole of the law between its states, or rescale the data and the coefficients")
	}
	return sc, nil
}

// epsSetsTheScale reports whether doubling ε only doubles every length and time of a law's solutions,
// so that it can be chosen to suit them. The setup's model has ε = 1.
func (s *setup) epsSetsTheScale() bool {
	if !s.sizedByWaves() {
		return false
	}
	if len(s.Model.Equations) == 0 {
		return true
	}
	doubled, err := s.Model.build(2)
	if err != nil {
		return false
	}
	for _, state := range [][]float64{s.outline.left, s.outline.right} {
		for _, k := range []float64{0.7, 3} {
			rate, slower := s.model.Dispersion(state, 0, 0, k)[0], doubled.Dispersion(state, 0, 0, k/2)[0]
			if math.Abs(cmplx.Abs(rate)-2*cmplx.Abs(slower)) > 1e-9*cmplx.Abs(rate) {
				return false
			}
		}
	}
	return true
}

// checkPosedness refuses data at which a typed equation is ill-posed or has no value, at the start and later on.
func (s *setup) checkPosedness() error {
	// These many places show a coefficient that changes sign, and take a few milliseconds.
	const places, times = 128, 4
	if s.model.Shape() != model.General {
		return nil
	}
	state := make([]float64, len(s.outline.left))
	for i := range places + 1 {
		share := float64(i) / places
		node := int(share * float64(s.Nodes-1))
		for f := range state {
			switch {
			case len(s.Values) > 0:
				state[f] = s.Values[f][node]
			case s.isRiemann() && len(state) == 1:
				// A scalar solution passes through every state between the two.
				state[f] = s.Left[f] + share*(s.Right[f]-s.Left[f])
			default:
				state[f] = s.initial(&s.Problem, f, s.X(node))
			}
		}
		for j := 0; j <= times && (j == 0 || !s.model.Autonomous()); j++ {
			if err := s.model.CheckState(state, s.X(node), s.TEnd*float64(j)/times); err != nil {
				return badInput(s.dataSetting(), "%v", err)
			}
		}
	}
	return nil
}
