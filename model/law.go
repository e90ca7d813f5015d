package model

import (
	"errors"
	"fmt"
	"math"

	"github.com/nonclassical/kinetic/formula"
)

// Law is a model in one of the two forms whose shocks have a kinetic function. Call its first field w.
//
//	a scalar conservation law   w_t + (f(w) + R)_x = 0
//	a p-system                  w_t − v_x = 0,  v_t + (f(w) + R)_x = 0
//
// The regularisation R vanishes with the derivatives, and in a p-system does not hold v itself.
// A travelling wave w(x − st) solves f(w) − Slope(s)·w + R = constant.
type Law struct {
	// Model is the model in the form above. It differs from the one that was typed only
	// for a p-system whose fields come in the other order, or which has w_t = c·v_x with c ≠ 1.
	Model  *Model
	System bool
	// Flux is f: the flux, or the pressure.
	Flux *formula.Formula
	// Regularisation is R on a travelling wave, in the variables Jet(0, k) and Speed.
	Regularisation *formula.Expr
	// Order is that of the highest derivative in Regularisation, from 0 to MaxWaveOrder.
	Order int

	linear      [MaxWaveOrder + 1]*formula.Expr
	regulariser *formula.Expr    // R as it was typed
	curved      *formula.Formula // Flux less a straight line, whose rounding error would drown a chord's
	slope       float64          // of that line
	swapped     bool             // the typed model has the velocity first
	velocity    float64          // v over the typed velocity
}

// MaxWaveOrder is the highest order of the equation of a travelling wave.
const MaxWaveOrder = 4

// Law returns the model as a scalar conservation law or a p-system, or says why it is neither.
func (m *Model) Law() (*Law, error) { return m.law, m.notLaw }

func (m *Model) findLaw() (*Law, error) {
	if len(m.fields) > 2 {
		return nil, fmt.Errorf("it has %d fields", len(m.fields))
	}
	if !m.Autonomous() {
		return nil, errors.New("it depends on x or t")
	}
	for i, b := range m.balances {
		if !b.conserves() {
			return nil, fmt.Errorf("the equation of %s cannot be written as %[1]s_t + F_x = 0", m.fields[i])
		}
	}
	if len(m.fields) == 1 {
		return m.standardLaw(m.balances[0].Flux)
	}
	for volume, b := range m.balances {
		velocity, momentum := 1-volume, m.balances[1-volume].Flux
		flux, ok := expandInJets(b.Flux)
		if !ok || len(flux) != 1 || flux[0].key() != atom(formula.Var(velocity), 1)[0].key() {
			continue
		}
		if jets, _ := InJets(momentum); jets.Variables().Has(velocity) {
			return nil, fmt.Errorf("the flux of %s depends on %[1]s itself, which in a p-system it does not", m.fields[velocity])
		}
		if c := -flux[0].coefficient; volume == 1 || c != 1 {
			return m.restated(volume, c)
		}
		return m.standardLaw(momentum)
	}
	return nil, errors.New("neither of its equations has the form w_t = v_x of a p-system")
}

// restated returns the law of a p-system with w_t = c·v_x, in which w is either field.
func (m *Model) restated(volume int, c float64) (*Law, error) {
	momentum := m.balances[1-volume].Flux.Substitute(func(variable int) *formula.Expr {
		switch variable {
		case volume:
			return formula.Var(0)
		case 1 - volume:
			return formula.Var(1).Scaled(1 / c)
		}
		return formula.Var(variable).Scaled(1 / c)
	})
	standard, err := m.withFluxes([]string{m.fields[volume], m.fields[1-volume]}, momentum.Scaled(c))
	if err != nil {
		return nil, err
	}
	if standard.law == nil {
		return nil, standard.notLaw
	}
	law := *standard.law
	law.swapped, law.velocity = volume == 1, c
	return &law, nil
}

// withFluxes builds a model in standard form, given the flux of its last field.
func (m *Model) withFluxes(fields []string, flux *formula.Expr) (*Model, error) {
	rate := formula.Var(Jet(Rate, 0))
	balances := []Balance{{formula.Var(1).Scaled(-1), rate}, {flux, rate}}
	return fromBalances(m.definition, fields, balances[2-len(fields):])
}

func (m *Model) standardLaw(flux *formula.Expr) (*Law, error) {
	law := &Law{Model: m, System: len(m.fields) == 2, regulariser: formula.Number(0), velocity: 1}
	inviscid := formula.Number(0)
	for _, s := range summands(flux) {
		still := atRest(s.expr())
		inviscid = inviscid.Plus(still)
		if s.part.Holds(formula.DerivativeX) || s.part.Variables()&rateVariable != 0 {
			law.regulariser = law.regulariser.Plus(s.expr().Minus(still))
		}
	}
	law.Flux = inviscid.Formula("the equation")
	law.curved, law.slope = law.Flux.Curved()
	jets, ok := InJets(law.regulariser)
	if !ok {
		return nil, fmt.Errorf("its travelling waves take more than %d operations", formula.MaxSize)
	}
	// On a wave ∂/∂t is −s·∂/∂x, and so v′ is −s·w′.
	backwards := formula.Var(Speed).Scaled(-1)
	law.Regularisation = jets.Substitute(func(variable int) *formula.Expr {
		field, order, _ := jetOf(variable)
		factor := formula.Number(1)
		if field == Rate {
			field, order, factor = len(m.fields)-1, order+1, backwards
		}
		return factor.Times(backwards.Raised(float64(field))).Times(formula.Var(Jet(0, order)))
	})
	for k := 1; k <= MaxWaveOrder; k++ {
		law.linear[k] = law.Regularisation.Partial(Jet(0, k)).Without(jetVariables)
		if law.Regularisation.Variables().Has(Jet(0, k)) {
			law.Order = k
		}
	}
	return law, nil
}

// WithLaw returns a [Law] in standard form with another f, and the same regularisation.
func (m *Model) WithLaw(flux *formula.Formula) *Model {
	switch {
	case flux == m.parts.Law:
		return m
	case m.shape != General:
		return rebuilt(m.shape.build(m.definition, m.fields, Terms{flux, m.parts.Eps, m.parts.Beta}))
	}
	return rebuilt(m.withFluxes(m.fields, formula.Of(flux, formula.Var(0)).Plus(m.law.regulariser)))
}

// With returns a model that has a [Shape] with other coefficients.
func (m *Model) With(eps, beta float64) *Model {
	return rebuilt(m.shape.build(m.definition, m.fields, Terms{m.parts.Law, eps, beta}))
}

// rebuilt returns a model with the very terms of one that was built before, which cannot fail.
func rebuilt(m *Model, err error) *Model {
	if err != nil {
		panic("model: " + err.Error())
	}
	return m
}

// Linearised returns c with R ≈ Σ c[k]·w⁽ᵏ⁾, on a wave of the given speed near a constant value. c[0] is 0.
func (l *Law) Linearised(value, speed float64) (c [MaxWaveOrder + 1]float64) {
	at := [Speed + 1]float64{0: value, Speed: speed}
	for k := 1; k <= l.Order; k++ {
		c[k] = l.linear[k].At(at[:])
	}
	return c
}

// GivesRightState reports whether a scalar law's kinetic function is usually one of the right state, and not of the
// left. It is for films and for dispersion through u_xxt, where a front runs into a given state and leaves a plateau.
func (l *Law) GivesRightState() bool {
	if l.System {
		return false
	}
	atRest := func(k int) *formula.Expr { return l.linear[k].Without(1 << Speed) }
	return l.Model.definition.RightState || l.Model.shape == Lubrication || l.Order == 3 || l.Order == 2 && atRest(2).Is(0)
}

// Slope returns that of the chord of f across a shock of the given speed.
func (l *Law) Slope(speed float64) float64 {
	if l.System {
		return -speed * speed
	}
	return speed
}

// ToStandard returns a state of the typed model as one of l.Model.
func (l *Law) ToStandard(state []float64) []float64 {
	switch {
	case !l.System:
		return []float64{state[0]}
	case l.swapped:
		return []float64{state[1], l.velocity * state[0]}
	}
	return []float64{state[0], l.velocity * state[1]}
}

// FromStandard is the inverse of ToStandard.
func (l *Law) FromStandard(state []float64) []float64 {
	switch {
	case !l.System:
		return []float64{state[0]}
	case l.swapped:
		return []float64{state[1] / l.velocity, state[0]}
	}
	return []float64{state[0], state[1] / l.velocity}
}

func (l *Law) speeds(value float64) (slowest, fastest float64) {
	slope := l.Flux.Slope(value)
	if l.System {
		return -math.Sqrt(-slope), math.Sqrt(-slope)
	}
	return slope, slope
}

// ShockSpeed returns the Rankine-Hugoniot speed of a jump of a [Law], between states in standard form.
func (m *Model) ShockSpeed(left, right []float64) float64 {
	l := m.law
	switch {
	case l.System:
		return -(right[1] - left[1]) / (right[0] - left[0])
	case left[0] == right[0]:
		return l.Flux.Slope(left[0])
	}
	return l.slope + (l.curved.At(right[0])-l.curved.At(left[0]))/(right[0]-left[0])
}

// Dissipation returns −s[entropy] + [entropy flux] across such a jump: negative where entropy is lost.
func (m *Model) Dissipation(left, right []float64) float64 {
	l := m.law
	if l.System {
		return -m.ShockSpeed(left, right) * m.AreaUnderChord(left[0], right[0])
	}
	return m.AreaUnderChord(left[0], right[0])
}

// AreaUnderChord returns the signed area between a [Law]'s f and its chord from a to b.
func (m *Model) AreaUnderChord(a, b float64) float64 {
	l := m.law
	return (b-a)*(l.curved.At(a)+l.curved.At(b))/2 - l.curved.Integral(a, b)
}

// Entropy returns the density of a p-system's energy, up to a constant, and otherwise half the sum of the squares.
func (m *Model) Entropy(state []float64) (entropy float64) {
	if m.law != nil && m.law.System {
		standard := m.law.ToStandard(state)
		return standard[1]*standard[1]/2 - m.law.Flux.Integral(1, standard[0])
	}
	for _, value := range state {
		entropy += value * value / 2
	}
	return entropy
}
